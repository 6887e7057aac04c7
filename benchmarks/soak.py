"""A long night: a save every second, a third of them broken, and ports that come and go."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import pairwise
from math import isfinite
from time import perf_counter, sleep
from typing import NamedTuple

from benchmarks.figures import Onset, errors_ms, milliseconds, percentile, steps_of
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
from tests.support.jack import Listener
from tests.support.traffic import Arrival

# A bar lasts a second, so each save has a bar line of its own.
_PULSE = Pulse(bpm=240, notes_per_beat=4, keys=range(36, 100))
_PULSE_CHANNELS = {"the edited file": 1, "the untouched file": 2}
_CHORD_CHANNEL = 3
_CHORD_ROOTS = 12
_LONGEST_NOTE_SECONDS = 3
_GUESTS = ("guest", "visitor")
_VISIT_SECONDS = 4
# One sample a second, over a whole round of visits.
_WINDOW = _VISIT_SECONDS * (len(_GUESTS) + 1)
_LONGEST_WARM_UP_SECONDS = 120
_MOST_GROWTH_MEGABYTES = 2
_LEAST_SHARE_OF_SAVES_HEARD = 0.9
# The listener shares this interpreter. If it stalls for 50 ms, JACK by default goes on without
# it, and it then reads one period twice or not at all.
_PATIENT_JACK = ("--timeout", "100")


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
    guests = "".join(f"\\ {{ port {guest} loop }} o4 c8 e g\n" for guest in _GUESTS)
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


def _perform(studio: Studio, program: Program, seconds: int) -> _Night:
    first = program.wait_for(lambda: studio.arrivals(1), "the first note")[0].seconds
    good_saves, footprints, guests = 0, [], []
    with ExitStack() as visit:
        for second in range(seconds):
            # At every tenth of the bar in turn, but not so late as to miss its end.
            sleep(max(0, first + second + second % 10 / 12 - perf_counter()))
            footprints.append(_footprints(program))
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


def _report_notes(studio: Studio, night: _Night) -> Iterator[str]:
    """Prints the figures, and yields the faults."""
    print("| steady port | expected | lost | doubled | hung |\n|---|---|---|---|---|")
    hung = {
        channel: count_hung([a for a in studio.synth.arrivals if a.channel == channel])
        for channel in (*_PULSE_CHANNELS.values(), _CHORD_CHANNEL)
    }
    tallies = {
        name: (tally(studio.arrivals(channel), _PULSE, night.ended_at), hung[channel])
        for name, channel in _PULSE_CHANNELS.items()
    }
    # The root stands for its chord, and its key for the version.
    roots = [onset for onset in studio.arrivals(_CHORD_CHANNEL) if onset.key < 36 + _CHORD_ROOTS]
    bars = Pulse(_PULSE.bpm // 4, notes_per_beat=1, keys=range(1))
    chords = tally([root._replace(key=0) for root in roots], bars, night.ended_at)
    tallies["chords across each swap"] = chords, hung[_CHORD_CHANNEL]
    for name, (counts, hanging) in tallies.items():
        print(f"| {name} | {counts.expected:,} | {counts.lost} | {counts.doubled} | {hanging} |")
        if counts.lost or counts.doubled or hanging:
            yield f"notes lost, doubled or hung in {name}"

    saves_heard = sum(one.key != other.key for one, other in pairwise(roots))
    print(
        f"\n{len(night.footprints):,} saves, {night.good_saves:,} of them good and {saves_heard:,} "
        f"heard. {night.visits} ports came and went, and {night.visits_heard} were played.\n"
    )
    if saves_heard < night.good_saves * _LEAST_SHARE_OF_SAVES_HEARD:
        yield "good saves were not heard"
    if night.visits_heard < night.visits:
        yield "a port that came back was not played"


def _report_sends(sent: list[Onset], night: _Night) -> None:
    """Tells what livescore dropped or doubled from what happened on the way."""
    counts = tally(sent, _PULSE, night.ended_at)
    errors = [error for error in errors_ms(sent, _PULSE) if isfinite(error)]
    print(
        f"At the send call the edited file had {counts.lost} lost and {counts.doubled} doubled; "
        f"p99 error {milliseconds(percentile(errors, 99))}, worst {milliseconds(max(errors))}.\n"
    )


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
    with open_studio(*_PATIENT_JACK) as studio, SendLog(seconds + 60) as log:
        edited = studio.save("set.ahs", _set(0))
        untouched = studio.save("untouched.ahs", f"{{ ch 2 }} {_PULSE.as_ahs()}")
        try:
            watches = ("--watch", edited, "--watch", untouched)
            with studio.livescore(*watches, **log.environment) as program:
                night = _perform(studio, program, seconds)
        except BenchmarkError as error:
            sys.exit(str(error))
        studio.synth.wait_for_silence()
        faults = list(_report_notes(studio, night))
        _report_sends(log.onsets(1), night)
        faults += _report_footprints(night.footprints)
        print(f"\n{steal} JACK had {studio.synth.xruns} xruns.")
    if faults:
        sys.exit(f"\nFailed: {'; '.join(faults)}.")
    print("\nPassed.")


if __name__ == "__main__":
    main()
