"""Music that has been read but not yet placed in time. Its size is known before it is played."""

from typing import NamedTuple, TypeAlias, TypeGuard

from livescore.dialects.context import Context, check_nesting
from livescore.dialects.mus.values import Length, TempoMark
from livescore.score.errors import ScoreError
from livescore.score.events import Key
from livescore.score.limits import MAX_EVENTS
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Span

# None inside a group, which plays on the voice in force where it is inserted.
Voice: TypeAlias = int | None
# A note, a chord, or with no pitches a rest. A bare tuple, as there may be a million.
Sound: TypeAlias = tuple[tuple[tuple[int, Span], ...], Length, Voice]


class Passage(NamedTuple):
    """A phrase in sequence: braces, a repeat, a group or an included file."""

    phrase: "Phrase"
    passes: int
    voice: Voice
    span: Span


class Parallel(NamedTuple):
    """Each item of the phrase is a branch."""

    phrase: "Phrase"
    span: Span


class Quotation(NamedTuple):
    """The notes of another dialect's block or file."""

    score: Score
    voice: Voice
    span: Span


class ClefMark(NamedTuple):
    name: str
    voice: Voice


class Instrument(NamedTuple):
    program: int
    voice: Voice
    span: Span


Mark: TypeAlias = TempoMark | Meter | Key | ClefMark | Instrument
Item: TypeAlias = Sound | Passage | Parallel | Quotation | Mark


class Phrase(NamedTuple):
    items: list[Item]
    commands: int
    events: int
    depth: int
    changes_tempo: bool
    has_milliseconds: bool


def is_sound(item: Item) -> TypeGuard[Sound]:
    return type(item) is tuple


def measured(items: list[Item], context: Context) -> Phrase:
    """The items as a Phrase, refused at the repeat or insertion that takes it past a limit."""
    commands, events, depth = len(items), 0, 0
    changes_tempo = has_milliseconds = False
    for item in items:
        if is_sound(item):
            pitches, length, _ = item
            events += len(pitches)
            has_milliseconds |= length.is_absolute
        elif isinstance(item, Passage | Parallel):
            inner, passes = item.phrase, item.passes if isinstance(item, Passage) else 1
            commands += passes * max(inner.commands, 1)
            events += passes * inner.events
            depth = max(depth, inner.depth + 1)
            changes_tempo |= inner.changes_tempo
            has_milliseconds |= inner.has_milliseconds
            check_nesting(depth, item.span)
            _check_size(commands, events, item.span, context)
        elif isinstance(item, Quotation):
            events += len(item.score.notes) + len(item.score.messages)
            _check_size(commands, events, item.span, context)
        else:
            events += 1
            changes_tempo |= isinstance(item, TempoMark)
    return Phrase(items, commands, events, depth, changes_tempo, has_milliseconds)


def _check_size(commands: int, events: int, at: Span, context: Context) -> None:
    context.foresee(commands, at)
    if events > MAX_EVENTS:
        raise ScoreError(
            at, f"this expands past {MAX_EVENTS:,} events; repeat it fewer times and let it loop"
        )
