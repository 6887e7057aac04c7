"""Python routines for `!CALL`: what their authors use, and how they are run."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Integral, Real
from operator import attrgetter
from typing import NamedTuple, TypeAlias, TypeVar

from livescore.dialects.adagio.beats import MILLISECOND, Grains
from livescore.dialects.adagio.events import TimedEvents
from livescore.dialects.adagio.state import Assignment
from livescore.dialects.context import Context, OvertakenError
from livescore.score.errors import ScoreError
from livescore.score.midi import control
from livescore.score.source import Span

ROUTINE_MARK = "is_adagio_routine"

_LONGEST_MS = 10**12

_Function = TypeVar("_Function", bound=Callable[..., object])
_Number: TypeAlias = float | Fraction
_Variables: TypeAlias = Mapping[tuple[str, int | None], int]


def routine(function: _Function) -> _Function:
    """Offer a function to `!CALL` under its own name. It gets a Call, then the parameters."""
    setattr(function, ROUTINE_MARK, True)
    return function


class PendingCall(NamedTuple):
    """A `!CALL` that waits until every variable is known, as a later line may set one earlier."""

    time: Grains
    name: str
    values: tuple[int | Fraction, ...]
    voice: int
    loudness: int
    quarter: Grains
    span: Span


class Call:
    """One `!CALL`, as its routine sees it. `voice`, `loudness` and `beat_ms` are those in force."""

    def __init__(
        self, pending: PendingCall, variables: _Variables, events: TimedEvents, context: Context
    ) -> None:
        self.voice = pending.voice
        self.loudness = pending.loudness
        self.beat_ms = Fraction(pending.quarter, MILLISECOND)
        self._pending = pending
        self._variables = variables
        self._events = events
        self._context = context

    def variable(self, name: str, index: int | None = None, *, default: int = 0) -> int:
        """What `!SETI`, or with an index `!SETV`, had set by the time of this call."""
        return self._variables.get((name.lower(), index), default)

    def note(
        self,
        pitch: _Number,
        length_ms: _Number,
        *,
        after_ms: _Number = 0,
        loudness: _Number | None = None,
        voice: int | None = None,
    ) -> None:
        """Play a note, `after_ms` from the call. Pitch 60.5 is a quarter tone above middle C."""
        key = float(_within("pitch", pitch, 0, 127))
        length = _grains("length_ms", length_ms)
        velocity = _whole("loudness", self.loudness if loudness is None else loudness, 1, 127)
        time, channel = self._place(after_ms, voice)
        key = key if key % 1 else int(key)
        self._events.notes.append((time, length, length, key, velocity, channel, self._span, None))

    def control(
        self, number: int, value: _Number, *, after_ms: _Number = 0, voice: int | None = None
    ) -> None:
        """Set a controller, `after_ms` from the call."""
        time, channel = self._place(after_ms, voice)
        data = control(channel, _whole("number", number, 0, 127), _whole("value", value, 0, 127))
        self._events.messages.append((time, data, channel, self._span))

    @property
    def _span(self) -> Span:
        return self._pending.span

    def _place(self, after_ms: _Number, voice: int | None) -> tuple[Grains, int]:
        self._context.breathe()
        self._events.make_room(1, self._span)
        channel = _whole("voice", self.voice if voice is None else voice, 1, 16)
        return self._pending.time + _grains("after_ms", after_ms), channel


def run_calls(
    cues: Iterable[Assignment | PendingCall], events: TimedEvents, context: Context
) -> None:
    """In order of time, and at one time in the order written."""
    if context.is_preview:
        return
    variables: dict[tuple[str, int | None], int] = {}
    for cue in sorted(cues, key=attrgetter("time")):
        if isinstance(cue, Assignment):
            variables[cue.name, cue.element] = cue.value
            continue
        function = context.options.routines[cue.name]
        try:
            function(Call(cue, variables, events, context), *cue.values)
        except (ScoreError, OvertakenError):
            raise
        except (Exception, SystemExit) as error:
            code = getattr(function, "__code__", None)
            line = code and last_line_in(code.co_filename, error)
            place = f" at {code.co_filename}:{line}" if code and line else ""
            message = f"routine {cue.name} failed{place}: {summary_of(error)}"
            raise ScoreError(cue.span, message) from None


def last_line_in(file_name: str, error: BaseException) -> int | None:
    """The line of this file that was running when the error arose."""
    from traceback import walk_tb

    frames = walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == file_name]
    return lines[-1] if lines else None


def summary_of(error: BaseException) -> str:
    from traceback import format_exception_only

    return format_exception_only(error)[-1].strip()


def _within(name: str, value: _Number, least: int, most: int) -> _Number:
    if not isinstance(value, Real) or not least <= value <= most:
        raise ValueError(f"{name} is {value!r}; give a number from {least} to {most:,}")
    return value


def _whole(name: str, value: _Number, least: int, most: int) -> int:
    return round(float(_within(name, value, least, most)))


def _grains(name: str, milliseconds: _Number) -> Grains:
    value = _within(name, milliseconds, 0, _LONGEST_MS)
    if isinstance(value, Integral):
        return int(value) * MILLISECOND
    return round((value if isinstance(value, Fraction) else Fraction(float(value))) * MILLISECOND)
