"""What all tracks share: tempo, bar lines and marks.

A file has one kind of time. An entry at the prompt has two: its tracks all sound from where it
began, yet the state keeps each place as a file would count it, so that the marks of a file
still agree when it is piped in line by line.
"""

from bisect import bisect_right
from fractions import Fraction
from operator import attrgetter

from livescore.dialects.ahs.state import State
from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.meter import Meter, meter_at
from livescore.score.source import Span
from livescore.score.time import BEAT, Exact

# Moving this many meters along a list takes about as long as running one command.
_METERS_TO_A_COMMAND = 256
_by_start = attrgetter("start")


class BarsAndMarks:
    def __init__(self, state: State, builder: ScoreBuilder, context: Context) -> None:
        self.bpm = state.bpm
        self.meter = state.meter
        self._builder = builder
        self._context = context
        self._is_entry = context.mode is Mode.ENTRY
        # Where each new track starts.
        self.origin: Exact = state.cursor if self._is_entry else 0
        # How far the cursor is ahead of where a file would have it.
        self._lead: Exact = 0
        self._tempos = dict(state.tempos)
        self._meters = list(state.meters)
        self._marks = dict(state.marks)
        self._entry_meters = [state.meter._replace(start=round(self.origin))]
        self._entry_marks: dict[str, Exact] = {}

    def stored_in(self, state: State, cursor: Exact) -> State:
        return state._replace(
            bpm=self.bpm,
            meter=self.meter,
            cursor=cursor - self._lead,
            tempos=self._tempos,
            meters=tuple(self._meters),
            marks=self._marks,
        )

    def start_track(self) -> Exact:
        self._lead = self.origin
        return self.origin

    def set_tempo(self, cursor: Exact, bpm: Fraction, at: Span) -> None:
        self._builder.set_tempo(round(cursor), bpm, at)
        self.bpm = self._tempos[round(cursor - self._lead)] = bpm

    def set_meter(self, cursor: Exact, meter: Meter, at: Span) -> None:
        self.meter = meter
        self._builder.meters.append(meter._replace(start=round(cursor)))
        self._insert(self._meters, meter._replace(start=round(cursor - self._lead)), at)
        if self._is_entry:
            self._insert(self._entry_meters, self._builder.meters[-1], at)

    def check_bar_line(self, cursor: Exact, at: Span) -> None:
        meter, excess = _place_in_bar(
            self._entry_meters if self._is_entry else self._meters, cursor
        )
        if excess and not (self._is_entry and self._fits_the_file(cursor)):
            raise ScoreError(
                at,
                f"this bar line is {_count(excess, BEAT, 'beat')} into a bar of {meter}; "
                f"add {_count(meter.bar - excess, BEAT, 'beat')} or take some away",
            )

    def set_mark(self, cursor: Exact, name: str) -> None:
        self._marks[name] = cursor - self._lead
        self._entry_marks[name] = cursor

    def move_to_mark(self, cursor: Exact, name: str, at: Span) -> Exact:
        places = self._places_of(name, at)
        place = next((place for place in places if place >= cursor), None)
        if place is None:
            distance = self._distance(cursor, places[0])
            raise ScoreError(at, f"cannot move back: this is {distance} mark {name}; shorten it")
        self._lead = place - self._marks[name]
        return place

    def check_mark(self, cursor: Exact, name: str, at: Span) -> None:
        places = self._places_of(name, at)
        if cursor not in places:
            distance = self._distance(cursor, places[0])
            way_out = "shorten it" if cursor > places[0] else f"fill the gap or write @{name}"
            raise ScoreError(at, f"this is {distance} mark {name}; {way_out}")
        self._lead = cursor - self._marks[name]

    def _places_of(self, name: str, at: Span) -> list[Exact]:
        """Where the mark sounds, if this text set it, and where a file would have it."""
        if name not in self._marks:
            hint = did_you_mean(name, self._marks, f"set it earlier with ^{name}")
            raise ScoreError(at, f"no mark named {name}{hint}")
        in_a_file = self._marks[name] + self._lead
        return [self._entry_marks.get(name, in_a_file), in_a_file]

    def _fits_the_file(self, cursor: Exact) -> bool:
        """Whether the entry is whole bars of the meters that earlier tracks laid down."""
        ends = (max(0, self.origin - self._lead), cursor - self._lead)
        return not any(_place_in_bar(self._meters, time)[1] for time in ends)

    def _distance(self, cursor: Exact, place: Exact) -> str:
        meter, _ = _place_in_bar(self._meters, cursor - self._lead)
        measures = _count(max(cursor - place, place - cursor), meter.bar, "measure")
        return f"{measures} {'past' if cursor > place else 'short of'}"

    def _insert(self, meters: list[Meter], meter: Meter, at: Span) -> None:
        index = bisect_right(meters, meter.start, key=_by_start)
        if index and meters[index - 1].start == meter.start:
            meters[index - 1] = meter
        else:
            self._context.spend((len(meters) - index) // _METERS_TO_A_COMMAND, at)
            meters.insert(index, meter)


def _place_in_bar(meters: list[Meter], time: Exact) -> tuple[Meter, int]:
    tick = round(time)
    meter = meter_at(meters, tick)
    return meter, (tick - meter.start) % meter.bar


def _count(time: Exact, unit: int, noun: str) -> str:
    amount = Fraction(time, unit)
    return f"{float(amount):.6g} {noun}{'' if amount == 1 else 's'}"
