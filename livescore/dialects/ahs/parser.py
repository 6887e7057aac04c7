"""From text to commands. Blocks nest here; groups are left flat, since a block may hold a `;`."""

from collections.abc import Iterator
from typing import NamedTuple

from livescore.dialects.ahs import habits
from livescore.dialects.ahs.braces import COMMANDS, commands_in, unclosed_comment
from livescore.dialects.ahs.figures import Rhythm
from livescore.dialects.ahs.tokens import TOKEN, UNNAMED_TOKEN
from livescore.dialects.ahs.values import Command, value_of, whole_number
from livescore.dialects.context import Context
from livescore.dialects.size import check_nesting
from livescore.dialects.splicing import both
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.events import Condition, salt_of
from livescore.score.source import Span

_CHARACTERS_IN_A_BREATH = 8192
_PREFIXES = ("euclid", "condition")
_TAKES_A_PREFIX = ("note", "rest", "group", "repeat", "insertion", "include")
_BLOCK_ENDS = ("repeat", "definition")
_PHRASE_ENDS = ("part", "group_end", "track", *_BLOCK_ENDS)
_STRUCTURE = frozenset(("block", *_BLOCK_ENDS, *_PREFIXES))

_WAYS_OUT = {
    "o": "o needs an octave, as in o4 or o+1",
    "v": "v needs a volume, as in v0.8 or v-0.1",
    "t": "t needs semitones, as in t5 or t-12",
    "s": "s needs a share of the length, as in s0.5",
    "l": "l needs a length, as in l32, or l0 for none",
    "T": "T needs a tempo, as in T120",
    "M": "M needs a meter, as in M3/4",
    ")": ") needs *TIMES or =NAME straight after it, as in (c d)*2",
    "`": "` needs a file's name and another ` on the same line",
    "[": "[ ] is mini-notation; in AHS write shorter lengths, or switch with :dialect mini",
    "}": "this } closes nothing; take it out or add {",
    **{sign: f"{sign} needs a name straight after it, as in {sign}verse" for sign in "$^@!"},
    **{letter: f"no note {letter}; write {letter.lower()}" for letter in "ABCDEFGR"},
    **{sign: f"{sign} is out of place; a note is written as in c#'8.~0.5" for sign in "#&',.~*/"},
    **dict.fromkeys("0123456789", "this number belongs to nothing; join it on, as in c8 or o4"),
}


class Repetition(NamedTuple):
    body: list[Command]
    times: int


class Definition(NamedTuple):
    body: list[Command]
    name: str
    text: Span


class Euclid(NamedTuple):
    body: list[Command]
    rhythm: Rhythm


class Conditional(NamedTuple):
    body: list[Command]
    condition: Condition


def parse(text: Span, context: Context) -> tuple[list[Command], ScoreError | None]:
    """The commands up to the first syntax error, and that error."""
    commands: list[Command] = []
    tokens = _tokens(text, context)
    try:
        for command in tokens:
            if command[0] not in _STRUCTURE:
                commands.append(command)
            elif command[0] in _BLOCK_ENDS:
                raise ScoreError(command[2], "this ) closes nothing; add ( where the block starts")
            else:
                commands += _whole(command, tokens, 1)
    except ScoreError as error:
        return commands, error
    return commands, None


def _tokens(text: Span, context: Context) -> Iterator[Command]:
    source = text.source
    known: dict[str, tuple[str, object]] = {}
    new, next_breath = tuple.__new__, 0
    for match in UNNAMED_TOKEN.finditer(source.text, text.start, text.end):
        start, end = match.span()
        if start >= next_breath:
            context.breathe()
            next_breath = start + _CHARACTERS_IN_A_BREATH
        token, at = match[0], new(Span, (source, start, end))  # Half the cost of Span()
        if not (meaning := known.get(token)):
            named = TOKEN.match(source.text, start, text.end)
            kind = str(named and named.lastgroup)
            if kind == "braces":
                yield from commands_in(at)
            if kind in ("braces", "comment"):
                continue
            if kind in ("stray", "open_comment"):
                raise _stray(at) if kind == "stray" else unclosed_comment(at)
            meaning = known[token] = kind, value_of(kind, token, at)
        kind, value = meaning
        yield kind, value, at


def _stray(at: Span) -> ScoreError:
    line = at.line
    before = at.source.text[line.start : at.start].rpartition(" ")[2]
    word = before + at.source.text[at.start : line.end].partition(" ")[0]
    if word in COMMANDS:
        return ScoreError(at, f"{word} goes in braces, as in {{ {COMMANDS[word].example} }}")
    unknown = f"{at.text} means nothing here; notes are a to g, and a comment starts with //"
    return ScoreError(at, habits.equivalent(at) or _WAYS_OUT.get(at.text, unknown))


def _whole(first: Command, tokens: Iterator[Command], depth: int) -> list[Command]:
    """A command, with all that belongs to it."""
    kind, _, at = first
    if kind == "block":
        return [_block(at, tokens, depth)]
    return _prefixed(first, tokens, depth) if kind in _PREFIXES else [first]


def _block(opening: Span, tokens: Iterator[Command], depth: int) -> Command:
    check_nesting(depth, opening)
    body: list[Command] = []
    for command in tokens:
        kind, value, at = command
        if kind == "repeat":
            return kind, Repetition(body, whole_number(value[1:], at)), at
        if kind == "definition":
            return kind, Definition(body, value[1:], Span(at.source, opening.end, at.start)), at
        body += _whole(command, tokens, depth + 1)
    raise UnfinishedError(opening, "this ( is never closed; add )*TIMES or )=NAME")


def _group(opening: Command, tokens: Iterator[Command], depth: int) -> list[Command]:
    check_nesting(depth, opening[2])
    body, still_open = [opening], 1
    for command in tokens:
        if command[0] in _BLOCK_ENDS:
            raise ScoreError(opening[2], "this < is not closed inside its block; add >")
        body += _whole(command, tokens, depth + 1)
        still_open += (command[0] == "group") - (command[0] == "group_end")
        if not still_open:
            return body
    raise unclosed_group(opening[2])


def _prefixed(first: Command, tokens: Iterator[Command], depth: int) -> list[Command]:
    """The next note, group or block under its prefixes, after any settings on the way to it."""
    prefixes = [first]
    settings: list[Command] = []
    message = f"{first[2].text} has nothing to act on; put a note, a group or a block after it"
    for command in tokens:
        if command[0] in _PHRASE_ENDS:
            raise ScoreError(first[2], message)
        if command[0] in _PREFIXES:
            prefixes.append(command)
            check_nesting(len(prefixes), command[2])
            continue
        is_group = command[0] == "group"
        body = _group(command, tokens, depth) if is_group else _whole(command, tokens, depth)
        if body[0][0] in _TAKES_A_PREFIX:
            return [*settings, *_wrapped(body, prefixes)]
        settings += body
    raise UnfinishedError(first[2], message)


def _wrapped(body: list[Command], prefixes: list[Command]) -> list[Command]:
    """Conditions go innermost, so that each hit and each repetition throws its own dice."""
    condition = None
    for kind, value, _ in prefixes:
        if kind == "condition":
            condition = both(condition, value)
    if condition:
        body = [_conditional(body, condition, prefixes[0][2])]
    for kind, value, at in reversed(prefixes):
        if kind == "euclid":
            body = [(kind, Euclid(body, value), at)]
    return body


def _conditional(body: list[Command], condition: Condition, at: Span) -> Command:
    kind, value, first = body[0]
    # Salted by the text, or loops begun from one sticky state would all throw alike.
    text = at._replace(end=body[-1][2].end).text
    condition = condition._replace(salt=salt_of(text))
    if kind == "repeat":
        each_time: Command = ("condition", Conditional(value.body, condition), at)
        return kind, Repetition([each_time], value.times), first
    return "condition", Conditional(body, condition), at


def unclosed_group(at: Span) -> UnfinishedError:
    return UnfinishedError(at, "this < is never closed; add >")
