"""The other sequencers, each used as its own documentation shows. They play until terminated."""

import argparse
import gc
import threading
from collections.abc import Callable
from pathlib import Path
from time import perf_counter, sleep
from typing import Any

from benchmarks.scores import GATE, THIRTY_SECONDS

_BPM, _NOTES_PER_BEAT, _KEYS = THIRTY_SECONDS
_STEP_BEATS = 1 / _NOTES_PER_BEAT
_BARS_IN_THE_MIDI_FILE = 120


def _isobar(port: str, patterns: Path) -> None:
    import isobar

    timeline = isobar.Timeline(_BPM, output_device=isobar.MidiOutputDevice(port))
    timeline.schedule(
        {"note": isobar.PSequence(list(_KEYS)), "duration": _STEP_BEATS, "gate": GATE}
    )
    timeline.run()


def _subsequence(port: str, patterns: Path) -> None:
    """By default it spins before each pulse, and makes threads take turns every 0.2 ms."""
    import subsequence

    composition = subsequence.Composition(output_device=port, bpm=_BPM)

    @composition.pattern(channel=1, beats=len(_KEYS) * _STEP_BEATS)
    def pulse(pattern: Any) -> None:
        for step, key in enumerate(_KEYS):
            pattern.note(key, beat=step * _STEP_BEATS, duration=_STEP_BEATS * GATE)

    composition.watch(patterns)
    composition.play()


def _mido(port: str, patterns: Path) -> None:
    import mido

    file = mido.MidiFile()
    step = round(file.ticks_per_beat * _STEP_BEATS)
    sounding = round(step * GATE)
    track = file.add_track()
    track.append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(_BPM)))
    for key in list(_KEYS) * _BARS_IN_THE_MIDI_FILE:
        track.append(mido.Message("note_on", note=key, time=step - sounding))
        track.append(mido.Message("note_off", note=key, time=sounding))
    # Merging is cached. Left to `play`, it would be done after the clock had started.
    _ = file.merged_track
    with mido.open_output(port) as output:
        for message in file.play(now=perf_counter):
            output.send(message)


PEERS: dict[str, Callable[[str, Path], None]] = {
    "isobar": _isobar,
    "Subsequence": _subsequence,
    "mido": _mido,
}


def _keep_compiling(path: Path) -> None:
    """What livescore does with a saved file, from when the file appears."""
    from livescore.dialects.context import Context
    from livescore.dialects.reading import read_score
    from livescore.files import read_source
    from livescore.player.encoding import encode

    # In the peer's favour: a collection would stop its clock for as long as it took.
    gc.disable()
    while not path.exists():
        sleep(0.05)
    while True:
        score = read_score(read_source(path), Context())
        encode(score, score.loop_length)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("patterns", type=Path, help="the file that Subsequence watches")
    parser.add_argument("--compile", type=Path, metavar="SCORE", help="over and over, in a thread")
    arguments = parser.parse_args()
    if arguments.compile:
        threading.Thread(target=_keep_compiling, args=[arguments.compile], daemon=True).start()
    PEERS[arguments.peer](arguments.port, arguments.patterns)


if __name__ == "__main__":
    main()
