"""A long night: saves, a third of them broken, a song, a knob, and ports that come and go."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import pairwise
from time import perf_counter, sleep
from typing import NamedTuple

from benchmarks.figures import Onset, gap_errors, gaps_of, steps_of
from benchmarks.scores import Pulse
from benchmarks.studio import (
    BenchmarkError,
    Program,
    SendLog,
    Steal,
    Studio,
    megabytes_of,
    open_studio,
)
from livescore.score.midi import control
from tests.support.jack import PATIENT, SAMPLE_RATE, Listener, Sender
from tests.support.traffic import Arrival

# A bar lasts a second, so each save has a bar line of its own.
_PULSE = Pulse(bpm=240, notes_per_beat=4, keys=range(36, 100))
_EDITED_CHANNEL, _UNTOUCHED_CHANNEL, _CHORD_CHANNEL, _KNOB_CHANNEL, _SONG_CHANNEL = range(1, 6)
_PULSE_CHANNELS = {
    "the edited file": _EDITED_CHANNEL,
    "the untouched file": _UNTOUCHED_CHANNEL,
    "the pattern under the knob": _KNOB_CHANNEL,
    "the song": _SONG_CHANNEL,
}
_KNOB = 21
_TURNS_PER_SECOND = 20
# The song's two scenes, in two dialects, make one pulse between them.
_LOOPS_AND_SONG = f"""\
:loop tune {{ ch {_SONG_CHANNEL} }} {_PULSE._replace(keys=_PULSE.keys[:32]).as_ahs()}
:dialect mini
:loop turned run 64 | add 36 | slow 4 | ch {_KNOB_CHANNEL} | vel (knob {_KNOB} 1 127)
:scene verse
:loop tune run 32 | add 68 | slow 2 | ch {_SONG_CHANNEL} | vel (sine 40 110)
:scene chorus
:song verse 2 chorus 2"""
_CHORD_ROOTS = 12
_LONGEST_NOTE_SECONDS = 3
_GUESTS = ("guest", "visitor")
_VISIT_SECONDS = 4
# One sample a second, over a whole round of visits.
_WINDOW = _VISIT_SECONDS * (len(_GUESTS) + 1)
_LONGEST_WARM_UP_SECONDS = 120
_MOST_GROWTH_MEGABYTES = 2
_LEAST_SHARE_HEARD = 0.9


class Footprint(NamedTuple):
    megabytes: float
    threads: float
    descriptors: float


class Tally(NamedTuple):
    expected: int
    lost: int
    doubled: int


class _Night(NamedTuple):
    good_saves: int
    visits: int
    visits_heard: int
    ended_at: float
    # For each second, by process id.
    footprints: list[dict[int, Footprint]]


def tally(onsets: Sequence[Onset], pulse: Pulse, until: float) -> Tally:
    """What is expected comes from the time that passed, so falling silent loses notes too."""
    expected = int((until - onsets[0].seconds) / pulse.step_seconds) + 1
    steps = [step for step in steps_of(onsets, pulse) if step < expected]
    return Tally(
        expected, len(set(range(expected)).difference(steps)), len(steps) - len(set(steps))
    )


def count_hung(arrivals: Sequence[Arrival]) -> int:
    """Notes that were struck again while down, or released far too late, or never."""
    down: dict[tuple[int, int], float] = {}
    hung = 0
    for arrival in arrivals:
        if arrival.is_on or arrival.is_off:
            held = arrival.channel, arrival.data[1]
            if (since := down.pop(held, None)) is not None:
                hung += arrival.is_on or arrival.seconds - since > _LONGEST_NOTE_SECONDS
            if arrival.is_on:
                down[held] = arrival.seconds
    return hung + len(down)


def what_grew(start: Footprint, end: Footprint) -> list[str]:
    allowed = Footprint(_MOST_GROWTH_MEGABYTES, threads=0, descriptors=0)
    changes = zip(Footprint._fields, start, end, allowed, strict=True)
    return [name for name, before, after, slack in changes if after > before + slack]


def _set(version: int, *, is_broken: bool = False) -> str:
    """The chord rings over the bar line at which the next version, with other keys, comes in."""
    guests = "".join(f"\\ {{ port {guest} ch 16 loop }} o4 c8 e g\n" for guest in _GUESTS)
    return (
        f"// save {version}\n{_PULSE.as_ahs()}"
        f"\\ {{ ch {_CHORD_CHANNEL} loop }} t{version % _CHORD_ROOTS} o3 s1.5 <c1 ; g'>\n"
        f"{guests}{'c4 (e' if is_broken else ''}"
    )


def _save(studio: Studio, text: str, *, by_renaming: bool) -> None:
    if by_renaming:
        studio.save("set.ahs~", text).replace(studio.folder / "set.ahs")
    else:
        studio.save("set.ahs", text)


def _footprints(program: Program) -> dict[int, Footprint]:
    return {
        process.pid: Footprint(megabytes_of(process), process.num_threads(), process.num_fds())
        for process in program.processes()
    }


def _turn_the_knob(keys: Sender, began: float, second: int) -> None:
    """For a second, by a step that no two notes' velocities can round away."""
    for turn in range(second * _TURNS_PER_SECOND, (second + 1) * _TURNS_PER_SECOND):
        keys.send(
            control(1, _KNOB, turn * 3 % 128), round((began + turn / _TURNS_PER_SECOND) * 1e9)
        )


def _perform(studio: Studio, program: Program, keys: Sender, seconds: int) -> _Night:
    program.wait_for(lambda: program.prompted_at and studio.synth.ons(), "the first note")
    program.enter(_LOOPS_AND_SONG)
    first = program.wait_for(lambda: studio.arrivals(_SONG_CHANNEL), "the song")[0].seconds
    good_saves, footprints, guests = 0, [], []
    with ExitStack() as visit:
        for second in range(seconds):
            # At every tenth of the bar in turn, but not so late as to miss its end.
            sleep(max(0, first + second + second % 10 / 12 - perf_counter()))
            footprints.append(_footprints(program))
            _turn_the_knob(keys, first + 1, second)
            is_broken = second % 3 == 2
            good_saves += not is_broken
            _save(studio, _set(good_saves, is_broken=is_broken), by_renaming=second % 2 == 1)
            if second % _VISIT_SECONDS == 0:
                visit.close()
                turn = second % _WINDOW // _VISIT_SECONDS
                if turn < len(_GUESTS) and second + _VISIT_SECONDS <= seconds:
                    guests.append(visit.enter_context(Listener(_GUESTS[turn])))
    ended_at = perf_counter()
    # Time for the last save and the last notes to be heard.
    sleep(2)
    visits_heard = sum(bool(guest.ons()) for guest in guests)
    return _Night(good_saves, len(guests), visits_heard, ended_at, footprints)


def _tallies(onsets_on: Callable[[int], list[Onset]], until: float) -> dict[int, Tally]:
    tallies = {ch: tally(onsets_on(ch), _PULSE, until) for ch in _PULSE_CHANNELS.values()}
    bars = Pulse(_PULSE.bpm // 4, notes_per_beat=1, keys=range(1))
    chords = [root._replace(key=0) for root in _roots(onsets_on(_CHORD_CHANNEL))]
    return tallies | {_CHORD_CHANNEL: tally(chords, bars, until)}


def _roots(onsets: list[Onset]) -> list[Onset]:
    """The root stands for its chord, and its key for the version."""
    return [onset for onset in onsets if onset.key < 36 + _CHORD_ROOTS]


def _report_notes(studio: Studio, log: SendLog, night: _Night) -> Iterator[str]:
    """Prints the figures, and yields the faults. The two counts tell whose fault each is."""
    print("| where sent / at the port | expected | lost | doubled | hung |\n|---|---|---|---|---|")
    sends, arrivals = (
        _tallies(log.onsets, night.ended_at),
        _tallies(studio.arrivals, night.ended_at),
    )
    for name, channel in (_PULSE_CHANNELS | {"chords across each swap": _CHORD_CHANNEL}).items():
        sent, heard = sends[channel], arrivals[channel]
        hung = count_hung([each for each in studio.synth.arrivals if each.channel == channel])
        print(
            f"| {name} | {heard.expected:,} | {sent.lost} / {heard.lost} "
            f"| {sent.doubled} / {heard.doubled} | {hung} |"
        )
        if sent.lost or sent.doubled:
            yield f"notes of {name} were lost or doubled where they were sent"
        if heard.lost or heard.doubled or hung:
            yield f"notes of {name} were lost, doubled or hung at the port"


def _report_changes(studio: Studio, night: _Night) -> Iterator[str]:
    """Prints the figures, and yields the faults."""
    saves_heard = _changes([root.key for root in _roots(studio.arrivals(_CHORD_CHANNEL))])
    velocities = [on.data[2] for on in studio.synth.ons() if on.channel == _KNOB_CHANNEL]
    # The knob starts a second after the pattern.
    notes_turned = round((len(night.footprints) - 1) / _PULSE.step_seconds)
    print(
        f"\n{len(night.footprints):,} saves, {night.good_saves:,} of them good and {saves_heard:,} "
        f"heard. {night.visits} ports came and went, and {night.visits_heard} were played. "
        f"The knob changed {_changes(velocities):,} of about {notes_turned:,} notes."
    )
    if saves_heard < night.good_saves * _LEAST_SHARE_HEARD:
        yield "good saves were not heard"
    if night.visits_heard < night.visits:
        yield "a port that came back was not played"
    if _changes(velocities) < notes_turned * _LEAST_SHARE_HEARD:
        yield "turns of the knob were not heard"


def _changes(values: Sequence[int]) -> int:
    return sum(one != other for one, other in pairwise(values))


def _report_timing(studio: Studio) -> None:
    ons = (on for on in studio.synth.ons() if on.channel == _EDITED_CHANNEL)
    frames = [round(on.seconds * SAMPLE_RATE) for on in ons]
    gaps = gaps_of([gap_errors(frames, _PULSE.step_seconds * SAMPLE_RATE)])
    print(f"The edited file's gaps were out by {gaps} frames (median / p95 / worst).\n")


def _report_footprints(footprints: list[dict[int, Footprint]]) -> Iterator[str]:
    """Prints the figures, and yields the faults."""
    if any(second.keys() != footprints[0].keys() for second in footprints):
        yield "a process came or went"
        return
    start, end = min(_LONGEST_WARM_UP_SECONDS, len(footprints) // 3), len(footprints) - _WINDOW
    print("| start / middle / end | memory, MB | threads | descriptors |\n|---|---|---|---|")
    for name, pid in zip(("prompt", "player"), footprints[0], strict=True):
        moments = [
            _settled([second[pid] for second in footprints[first : first + _WINDOW]])
            for first in (start, (start + end) // 2, end)
        ]
        columns = (" / ".join(f"{round(n, 1):g}" for n in c) for c in zip(*moments, strict=True))
        print(f"| {name} | {' | '.join(columns)} |")
        yield from (f"the {name}'s {what} grew" for what in what_grew(moments[0], moments[-1]))


def _settled(window: list[Footprint]) -> Footprint:
    """The least of each, since a reload borrows a thread and a visiting port a descriptor."""
    return Footprint(*map(min, zip(*window, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=30, help="(default: 30)")
    minutes = parser.parse_args().minutes
    if not minutes >= 1:
        parser.error("give at least 1 minute, to leave time after the warm-up")
    seconds, steal = round(minutes * 60), Steal()
    with open_studio(*PATIENT) as studio, SendLog(seconds + 60) as log, Sender() as keys:
        edited = studio.save("set.ahs", _set(0))
        untouched = studio.save("untouched.ahs", f"{{ ch {_UNTOUCHED_CHANNEL} }} {_PULSE.as_ahs()}")
        try:
            watches = ("--watch", edited, "--watch", untouched, "--in", keys.name)
            with studio.livescore(*watches, **log.environment) as program:
                night = _perform(studio, program, keys, seconds)
        except BenchmarkError as error:
            sys.exit(str(error))
        studio.synth.wait_for_silence()
        faults = [*_report_notes(studio, log, night), *_report_changes(studio, night)]
        _report_timing(studio)
        faults += _report_footprints(night.footprints)
        print(f"\n{steal} JACK had {studio.synth.xruns} xruns.")
    if faults:
        sys.exit(f"\nFailed: {'; '.join(faults)}.")
    print("\nPassed.")


if __name__ == "__main__":
    main()
