"""Music that has been read but not yet placed in time. Its size is known before it is played."""

from typing import NamedTuple, TypeAlias, TypeGuard

from livescore.dialects.context import Context
from livescore.dialects.mus.values import Length, TempoMark
from livescore.dialects.size import Size, check_nesting, events_in
from livescore.score.events import Key
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Span

# None inside a group, which plays on the voice in force where it is inserted.
VoiceNumber: TypeAlias = int | None
# A note, a chord, or with no pitches a rest. A bare tuple, as there may be a million.
Sound: TypeAlias = tuple[tuple[tuple[int, Span], ...], Length, VoiceNumber]


class Subphrase(NamedTuple):
    """A phrase in sequence: braces, a repeat, a group or an included file."""

    phrase: "Phrase"
    passes: int
    voice: VoiceNumber
    span: Span


class Parallel(NamedTuple):
    """Each item of the phrase is a branch."""

    phrase: "Phrase"
    span: Span


class Insertion(NamedTuple):
    """The notes of another dialect's block or file."""

    score: Score
    voice: VoiceNumber
    span: Span


class ClefMark(NamedTuple):
    name: str
    voice: VoiceNumber


class ProgramMark(NamedTuple):
    program: int
    voice: VoiceNumber
    span: Span


Mark: TypeAlias = TempoMark | Meter | Key | ClefMark | ProgramMark
Item: TypeAlias = Sound | Subphrase | Parallel | Insertion | Mark


class Phrase(NamedTuple):
    items: list[Item]
    size: Size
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
        elif isinstance(item, Subphrase | Parallel):
            inner, passes = item.phrase, item.passes if isinstance(item, Subphrase) else 1
            commands += passes * max(inner.size.commands, 1)
            events += passes * inner.size.events
            depth = max(depth, inner.depth + 1)
            changes_tempo |= inner.changes_tempo
            has_milliseconds |= inner.has_milliseconds
            check_nesting(depth, item.span)
            context.check_size(Size(commands, events), item.span)
        elif isinstance(item, Insertion):
            events += events_in(item.score)
            context.check_size(Size(commands, events), item.span)
        else:
            events += 1
            changes_tempo |= isinstance(item, TempoMark)
    return Phrase(items, Size(commands, events), depth, changes_tempo, has_milliseconds)
