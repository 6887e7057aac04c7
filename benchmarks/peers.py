"""The other sequencers, each used as its own documentation shows. They play until terminated."""

import argparse
import threading
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

from benchmarks.load import keep_compiling
from benchmarks.scores import CLOCKS_PER_BEAT, GATE, SIXTEENTHS, THIRTY_SECONDS, Pulse

_SECONDS_IN_THE_MIDI_FILE = 30


class _Request(NamedTuple):
    port: str
    # The file that Subsequence watches.
    patterns: Path
    pulse: Pulse
    channels: range
    sends_clock: bool


def _isobar(request: _Request) -> None:
    import isobar

    bpm, notes_per_beat, keys = request.pulse
    device = isobar.MidiOutputDevice(request.port, send_clock=request.sends_clock)
    timeline = isobar.Timeline(bpm, output_device=device)
    for channel in request.channels:
        notes = {"note": isobar.PSequence(list(keys)), "duration": 1 / notes_per_beat}
        timeline.schedule(notes | {"gate": GATE, "channel": channel})
    timeline.run()


def _subsequence(request: _Request) -> None:
    """By default it spins before each pulse, and makes threads take turns every 0.2 ms."""
    import subsequence

    bpm, notes_per_beat, keys = request.pulse
    composition = subsequence.Composition(output_device=request.port, bpm=bpm)
    if request.sends_clock:
        composition.clock_output()
    for channel in request.channels:

        def pulse(pattern: Any) -> None:
            for step, key in enumerate(keys):
                pattern.note(key, beat=step / notes_per_beat, duration=GATE / notes_per_beat)

        # It knows a pattern by its function's name.
        pulse.__name__ = f"pulse{channel}"
        composition.pattern(channel=channel + 1, beats=len(keys) / notes_per_beat)(pulse)
    composition.watch(request.patterns)
    composition.play()


def _mido(request: _Request) -> None:
    import mido

    bpm, notes_per_beat, keys = request.pulse
    step = CLOCKS_PER_BEAT // notes_per_beat
    steps = round(_SECONDS_IN_THE_MIDI_FILE / request.pulse.step_seconds)
    file = mido.MidiFile(ticks_per_beat=CLOCKS_PER_BEAT)
    file.add_track().append(mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm)))
    sounding = round(step * GATE)
    for channel in request.channels:
        track = file.add_track()
        for number in range(steps):
            note = {"channel": channel, "note": keys[number % len(keys)]}
            track.append(mido.Message("note_on", time=step - sounding, **note))
            track.append(mido.Message("note_off", time=sounding, **note))
    if request.sends_clock:
        file.add_track().extend([mido.Message("clock", time=1)] * steps * step)
    # Merging is cached. Left to `play`, it would be done after the clock had started.
    _ = file.merged_track
    with mido.open_output(request.port) as output:
        for message in file.play(now=perf_counter):
            output.send(message)


PEERS: dict[str, Callable[[_Request], None]] = {
    "isobar": _isobar,
    "Subsequence": _subsequence,
    "mido": _mido,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("patterns", type=Path, help="the file that Subsequence watches")
    parser.add_argument("--clock-out", action="store_true")
    parser.add_argument("--loops", type=int, help="so many of sixteenths, not one of 32nds")
    parser.add_argument("--compile", type=Path, metavar="SCORE", help="over and over, in a thread")
    given = parser.parse_args()
    if given.compile:
        threading.Thread(target=keep_compiling, args=[given.compile], daemon=True).start()
    pulse, channels = SIXTEENTHS if given.loops else THIRTY_SECONDS, range(given.loops or 1)
    PEERS[given.peer](_Request(given.port, given.patterns, pulse, channels, given.clock_out))


if __name__ == "__main__":
    main()
