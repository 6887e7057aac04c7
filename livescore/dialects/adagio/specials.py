"""The commands that begin with `!`."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from livescore.dialects.adagio.attributes import (
    Attribute,
    Control,
    Duration,
    Inherited,
    Invocation,
    Next,
    Start,
    blame,
    is_name,
    read_attribute,
    read_integer,
    read_invocation,
)
from livescore.dialects.adagio.beats import Clock, Grains, grains
from livescore.dialects.adagio.commands import words_in
from livescore.dialects.adagio.controls import read_macro
from livescore.dialects.adagio.figures import Ramp, trill_of
from livescore.dialects.adagio.guide import FORMS, NAME
from livescore.dialects.adagio.insertions import included_source
from livescore.dialects.adagio.routines import PendingCall
from livescore.dialects.adagio.state import Assignment
from livescore.score.errors import Remark, ScoreError, did_you_mean
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.score import Score
from livescore.score.source import Span

if TYPE_CHECKING:
    from livescore.dialects.adagio.reader import Reader


class Command(NamedTuple):
    """A special command as written: its operands, and the attributes that follow them."""

    span: Span
    operands: list[Span]
    attributes: list[Span]


def run_special(reader: "Reader", span: Span) -> None:
    head, *words = words_in(span)
    name = head.text.upper()
    if name not in FORMS:
        hint = did_you_mean(name, FORMS, f"write one of {' '.join(FORMS)}")
        raise ScoreError(head, f"no command {head.text}{hint}")
    form, _ = FORMS[name]
    required, _, optional = form.partition("[")
    count = len(required.split())
    if len(words) < count:
        raise ScoreError(span, f"{name} needs more; write {name} {form}")
    if len(words) > count and not optional and name != "!END":
        extra, usage = words[count], f"{name} {form}".rstrip()
        raise ScoreError(extra, f"{extra.text} is one word too many; write {usage}")
    _ACTIONS[name](reader, Command(span, words[:count], words[count:]))


def _tempo(reader: "Reader", command: Command) -> None:
    _change_pace(reader, Fraction(_pace(command, "tempo")), reader.rate, command.span)
    if reader.is_typed:
        reader.clocks.append(Clock(reader.cursor, reader.tempo))


def _rate(reader: "Reader", command: Command) -> None:
    _change_pace(reader, reader.tempo, _pace(command, "rate"), command.span)


def _pace(command: Command, meaning: str) -> int:
    (word,) = command.operands
    if not 1 <= (value := _integer(word)) <= MAX_BPM:
        raise ScoreError(word, f"no {meaning} {value}; write a whole number from 1 to {MAX_BPM}")
    return value


def _change_pace(reader: "Reader", tempo: Fraction, rate: int, at: Span) -> None:
    reader.set_pace(tempo, rate, reader.unit_ms)
    reader.origin = reader.cursor
    if reader.opening_bpm is None:
        reader.states_opening_bpm = True
    if not reader.is_typed and not MIN_BPM <= reader.bpm <= MAX_BPM:
        raise ScoreError(
            at,
            f"tempo {tempo} at rate {rate} is {float(reader.bpm):g} beats a minute; "
            f"keep that from {float(MIN_BPM)} to {MAX_BPM}",
        )


def _milliseconds(reader: "Reader", _: Command) -> None:
    reader.set_pace(reader.tempo, reader.rate, 1)


def _centiseconds(reader: "Reader", _: Command) -> None:
    reader.set_pace(reader.tempo, reader.rate, 10)


def _clock(reader: "Reader", _: Command) -> None:
    reader.settle_beats()
    if not reader.is_typed:
        reader.clocks.append(Clock(reader.cursor, reader.bpm))
    if reader.clock_from is None or reader.cursor < reader.clock_from:
        reader.clock_from = reader.cursor


def _end(reader: "Reader", _: Command) -> None:
    reader.has_ended = True


def _define(reader: "Reader", command: Command) -> None:
    name, first_byte = command.operands
    if not is_name(name.text) or name.text.isdigit():
        raise ScoreError(
            name, f"{name.text} cannot name a macro; use letters, and digits with them"
        )
    reader.macros[name.text.lower()] = read_macro(first_byte._replace(end=command.span.end))


def _ramp(reader: "Reader", command: Command) -> None:
    first_word, last_word, step_word = command.operands
    first, last = _ramp_end(first_word), _ramp_end(last_word)
    with blame(first_word):
        sender, first_values = reader.change_for(first)
    with blame(last_word):
        _, last_values = reader.change_for(last)
    if _control_name(first) != _control_name(last) or len(first_values) != len(last_values):
        raise ScoreError(
            last_word,
            f"a ramp cannot go from {first_word.text} to {last_word.text}; "
            "give the same control at both ends",
        )
    step = _attribute(step_word)
    if not isinstance(step, Duration) or not reader.length_of(step):
        raise ScoreError(step_word, f"no step {step_word.text}; write a duration such as S or U5")
    until_next = _place(reader, command, takes_length=True)
    length = reader.length_of(reader.duration)
    ramp = Ramp(sender, first_values, last_values, reader.length_of(step), length)
    if len(ramp.differences) > 1:
        message = "only the first parameter that differs moves; make the others the same"
        reader.timeline.remarks.append(Remark(last_word, message))
    messages = ramp.messages(reader.cursor, reader.voice, command.span)
    reader.timeline.promise(ramp.size, command.span, messages=messages)
    reader.spend_on(sender, ramp.size, command.span)
    _take_time(reader, length, until_next)


def _ramp_end(word: Span) -> Control | Invocation:
    end = _attribute(word)
    if isinstance(end, Invocation) or (isinstance(end, Control) and end.letter in "MOXY"):
        return end
    raise ScoreError(word, f"{word.text} cannot be ramped; use M, O, X, Y, ~n(value) or a macro")


def _control_name(control: Control | Invocation) -> str:
    return control.letter if isinstance(control, Control) else control.name


def _call(reader: "Reader", command: Command) -> None:
    (word,) = command.operands
    until_next = _place(reader, command)
    routines, time, voice = reader.context.options.routines, reader.cursor, reader.voice
    with blame(word):
        name, parameters = read_invocation(word.text)
        values = tuple(map(reader.value_of, parameters))
        if name in routines:
            call = PendingCall(time, name, values, voice, reader.loudness, reader.quarter, word)
            reader.cues.append(call)
        elif name == "trill":
            trill = trill_of(values)
            reader.timeline.promise(trill.size, word, notes=trill.notes(time, voice, word))
            reader.reach = max(reader.reach, time + trill.length)
        else:
            hint = did_you_mean(name, [*routines, "trill"], "load one with --plugin FILE.py")
            raise ScoreError(word, f"no routine named {name}{hint}")
    reader.settle_beats()
    reader.advance(until_next or 0)


def _assign(reader: "Reader", command: Command) -> None:
    name, *numbers = command.operands
    *index, value = map(_integer, numbers)
    until_next = _place(reader, command)
    element = index[0] if index else None
    reader.cues.append(Assignment(reader.cursor, name.text.lower(), element, value))
    reader.advance(until_next or 0)


def _include(reader: "Reader", command: Command) -> None:
    (name,), context = command.operands, reader.context
    until_next = _place(reader, command)
    source = included_source(name, context)
    if not reader.is_rehearsal:
        reader.scales.refuse_excess()
    if context.is_foreign(source, NAME):
        _insert(reader, context.file_score(source, name), until_next, name)
        return
    began = reader.cursor
    with context.inside_file(source, name):
        reader.read(source.span)
    reader.has_ended = False
    if until_next is not None:
        reader.cursor = began
        reader.advance(until_next)


def _block(reader: "Reader", command: Command) -> None:
    (name,), context = command.operands, reader.context
    until_next = _place(reader, command)
    if not reader.is_rehearsal:
        reader.scales.refuse_excess()
        score = context.block_score(context.block(name.text, name), name)
        _insert(reader, score, until_next, name)


def _insert(reader: "Reader", score: Score, until_next: Grains | None, at: Span) -> None:
    if score.notes:
        reader.settle_beats()
    reader.timeline.insert(score, reader.cursor, reader.bpm, reader.voice, at)
    _take_time(reader, grains(score.end, reader.bpm), until_next)


def _take_time(reader: "Reader", length: Grains, until_next: Grains | None) -> None:
    reader.reach = max(reader.reach, reader.cursor + length)
    reader.advance(length if until_next is None else until_next)


def _place(reader: "Reader", command: Command, *, takes_length: bool = False) -> Grains | None:
    """Obey a command's `T` and `V`, and return its `N` if it has one."""
    until_next = None
    for word in command.attributes:
        attribute = _attribute(word) if takes_length or word.text[0] in "TVNtvn" else None
        match attribute:
            case Start(time):
                reader.go_to(reader.length_of(time))
            case Next(wait):
                until_next = reader.length_of(wait)
            case Inherited("voice", voice):
                reader.voice = voice
            case Duration() if takes_length:
                reader.duration = attribute
            case _:
                raise ScoreError(word, f"{word.text} does not belong here; only T, V and N follow")
    return until_next


def _attribute(word: Span) -> Attribute:
    with blame(word):
        return read_attribute(word.text)


def _integer(word: Span) -> int:
    with blame(word):
        return read_integer(word.text)


_ACTIONS: dict[str, Callable[["Reader", Command], None]] = {
    "!TEMPO": _tempo,
    "!RATE": _rate,
    "!MSEC": _milliseconds,
    "!CSEC": _centiseconds,
    "!CLOCK": _clock,
    "!END": _end,
    "!DEF": _define,
    "!RAMP": _ramp,
    "!CALL": _call,
    "!SETI": _assign,
    "!SETV": _assign,
    "!INCLUDE": _include,
    "!BLOCK": _block,
}
