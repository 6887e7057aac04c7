"""Gathers a dialect's events into a Score, holding them to the limits on the way."""

from fractions import Fraction
from operator import attrgetter, itemgetter

from livescore.dialects.size import check_events, events_in
from livescore.dialects.splicing import Dice, spliced
from livescore.score.errors import Remark, ScoreError
from livescore.score.events import Clef, Key, Message, Note, Track
from livescore.score.limits import (
    MAX_BPM,
    MAX_DIGITS,
    MAX_LENGTH,
    MAX_TRACKS,
    MIN_BPM,
)
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks

_MOST_REMARKS = 50
_METER_UNITS = (1, 2, 4, 8, 16, 32, 64, 128)
_by_start = attrgetter("start")


class ScoreBuilder:
    """Append to its lists in any order of time, then `build`."""

    def __init__(self, text: Span, default_bpm: Fraction, start: Ticks = 0) -> None:
        self.notes: list[Note] = []
        self.messages: list[Message] = []
        self.tracks: dict[int, Track] = {}
        self.tempos: list[Tempo] = []
        self.meters: list[Meter] = []
        self.keys: list[Key] = []
        self.clefs: list[Clef] = []
        self._remarks: dict[Remark, None] = {}
        self._dice = Dice()
        self._text = text
        self._default_bpm = default_bpm
        self._start = start

    def set_tempo(self, time: Ticks, bpm: Fraction, at: Span, *, glides: bool = False) -> None:
        check_tempo(bpm, at)
        self.tempos.append(Tempo(time, bpm, glides))

    def set_meter(self, time: Ticks, beats: int, unit: int, at: Span) -> None:
        self.meters.append(checked_meter(time, beats, unit, at))

    def remark(self, at: Span, message: str, *, is_warning: bool = True) -> None:
        if len(self._remarks) < _MOST_REMARKS:
            self._remarks[Remark(at, message, is_warning)] = None

    def make_room(self, events: int, at: Span) -> None:
        """Refuse this many more events before they are built."""
        check_events(len(self.notes) + len(self.messages) + events, at)

    def splice(self, score: Score, time: Ticks, track: int, channel: int, at: Span) -> Ticks:
        """Lay another Score on `track` from `time`, and return where it ends."""
        self.make_room(events_in(score), at)
        notes, messages = spliced(score, time, track, channel, self._dice.throw(time, channel))
        self.notes += notes
        self.messages += messages
        for remark in score.remarks:
            self.remark(remark.span, remark.message, is_warning=remark.is_warning)
        return time + score.end

    def build(self, end: Ticks) -> Score:
        self.make_room(0, self.notes[-1].span if self.notes else self._text)
        score = Score(
            notes=tuple(sorted(self.notes, key=itemgetter(0))),
            messages=tuple(sorted(self.messages, key=itemgetter(0))),
            tracks=self._all_tracks(),
            tempos=tuple(sorted(self.tempos, key=_by_start)),
            default_bpm=self._default_bpm,
            meters=tuple(sorted({m.start: m for m in self.meters}.values(), key=_by_start)),
            keys=tuple(sorted(self.keys, key=_by_start)),
            clefs=tuple(sorted(self.clefs, key=_by_start)),
            start=self._start,
            end=end,
            remarks=tuple(self._remarks),
        )
        self._check_length(score)
        return score

    def _all_tracks(self) -> tuple[Track, ...]:
        track_of = attrgetter("track")
        last = max({0, *self.tracks, *map(track_of, self.notes), *map(track_of, self.messages)})
        if last >= MAX_TRACKS:
            at = next((note.span for note in self.notes if note.track == last), self._text)
            raise ScoreError(at, f"more than {MAX_TRACKS} tracks; let some share one")
        return tuple(self.tracks.get(number, Track()) for number in range(last + 1))

    def _check_length(self, score: Score) -> None:
        reaches = [(score.end, self._text)]
        reaches += [(note.start, note.span) for note in score.notes[-1:]]
        reaches += [(message.start, message.span) for message in score.messages[-1:]]
        reaches += [(tempo.start, self._text) for tempo in score.tempos[-1:]]
        if score.notes:
            longest = max(score.notes, key=attrgetter("duration"))
            reaches.append((longest.duration, longest.span))
        for time, at in reversed(reaches):
            check_time(time, at)


def check_time(time: Ticks | Fraction, at: Span) -> None:
    if time > MAX_LENGTH:
        raise ScoreError(at, f"this goes on past {MAX_LENGTH // BEAT:,} beats; make it shorter")


def check_tempo(bpm: Fraction, at: Span) -> None:
    if not MIN_BPM <= bpm <= MAX_BPM:
        limits = f"{float(MIN_BPM)} to {MAX_BPM}"
        raise ScoreError(at, f"a tempo is from {limits} beats a minute, not {_rounded(bpm)}")


def _rounded(number: Fraction) -> str:
    return f"{float(number):g}" if abs(number) < 10**MAX_DIGITS else "this many"


def checked_meter(time: Ticks, beats: int, unit: int, at: Span) -> Meter:
    if not 1 <= beats <= 255 or unit not in _METER_UNITS:
        raise ScoreError(at, "a meter is 1 to 255 over a power of two up to 128, such as 7/8")
    return Meter(time, beats, unit)


def exact_number(digits: str, at: Span) -> Fraction:
    """A decimal with no exponent, refused if it is long enough to bog arithmetic down."""
    if len(digits) > MAX_DIGITS:
        raise ScoreError(at, f"a number has at most {MAX_DIGITS} digits; shorten it")
    return Fraction(digits)
