"""The commands that begin with `!`."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.adagio.beats import ClockChange, Grains
from livescore.dialects.adagio.controls import read_macro
from livescore.dialects.adagio.figures import Ramp, trill_of
from livescore.dialects.adagio.guide import FORMS
from livescore.dialects.adagio.maker import EventMaker
from livescore.dialects.adagio.parser import (
    Attribute,
    ControlAttribute,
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
    words_in,
)
from livescore.dialects.adagio.routines import PendingCall
from livescore.dialects.adagio.state import Assignment
from livescore.score.errors import Remark, ScoreError, did_you_mean
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.source import Span


class Special(NamedTuple):
    """A special command as written: its operands, and the attributes that follow them."""

    name: str
    span: Span
    operands: list[Span]
    attributes: list[Span]


def read_special(span: Span) -> Special:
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
    return Special(name, span, words[:count], words[count:])


def _tempo(maker: EventMaker, command: Special) -> None:
    _change_pace(maker, Fraction(_pace(command, "tempo")), maker.rate, command.span)
    if maker.is_typed:
        maker.clocks.append(ClockChange(maker.cursor, maker.tempo))


def _rate(maker: EventMaker, command: Special) -> None:
    _change_pace(maker, maker.tempo, _pace(command, "rate"), command.span)


def _pace(command: Special, meaning: str) -> int:
    (word,) = command.operands
    if not 1 <= (value := _integer(word)) <= MAX_BPM:
        raise ScoreError(word, f"no {meaning} {value}; write a whole number from 1 to {MAX_BPM}")
    return value


def _change_pace(maker: EventMaker, tempo: Fraction, rate: int, at: Span) -> None:
    maker.set_pace(tempo, rate, maker.unit_ms)
    maker.origin = maker.cursor
    if maker.opening_bpm is None:
        maker.states_opening_bpm = True
    if not maker.is_typed and not MIN_BPM <= maker.bpm <= MAX_BPM:
        raise ScoreError(
            at,
            f"tempo {tempo} at rate {rate} is {float(maker.bpm):g} beats a minute; "
            f"keep that from {float(MIN_BPM)} to {MAX_BPM}",
        )


def _milliseconds(maker: EventMaker, _: Special) -> None:
    maker.set_pace(maker.tempo, maker.rate, 1)


def _centiseconds(maker: EventMaker, _: Special) -> None:
    maker.set_pace(maker.tempo, maker.rate, 10)


def _clock(maker: EventMaker, _: Special) -> None:
    maker.settle_beats()
    if not maker.is_typed:
        maker.clocks.append(ClockChange(maker.cursor, maker.bpm))
    if maker.clock_from is None or maker.cursor < maker.clock_from:
        maker.clock_from = maker.cursor


def _end(maker: EventMaker, _: Special) -> None:
    maker.has_ended = True


def _define(maker: EventMaker, command: Special) -> None:
    name, first_byte = command.operands
    if not is_name(name.text) or name.text.isdigit():
        raise ScoreError(
            name, f"{name.text} cannot name a macro; use letters, and digits with them"
        )
    maker.macros[name.text.lower()] = read_macro(first_byte._replace(end=command.span.end))


def _ramp(maker: EventMaker, command: Special) -> None:
    first_word, last_word, step_word = command.operands
    first, last = _ramp_end(first_word), _ramp_end(last_word)
    with blame(first_word):
        sender, first_values = maker.change_for(first)
    with blame(last_word):
        _, last_values = maker.change_for(last)
    if _control_name(first) != _control_name(last) or len(first_values) != len(last_values):
        raise ScoreError(
            last_word,
            f"a ramp cannot go from {first_word.text} to {last_word.text}; "
            "give the same control at both ends",
        )
    step = _attribute(step_word)
    if not isinstance(step, Duration) or not maker.length_of(step):
        raise ScoreError(step_word, f"no step {step_word.text}; write a duration such as S or U5")
    until_next = place(maker, command, takes_length=True)
    length = maker.length_of(maker.duration)
    ramp = Ramp(sender, first_values, last_values, maker.length_of(step), length)
    if len(ramp.differences) > 1:
        message = "only the first parameter that differs moves; make the others the same"
        maker.events.remarks.append(Remark(last_word, message))
    messages = ramp.messages(maker.cursor, maker.voice, command.span)
    maker.events.promise(ramp.size, command.span, messages=messages)
    maker.spend_on(sender, ramp.size, command.span)
    maker.take_time(length, until_next)


def _ramp_end(word: Span) -> ControlAttribute | Invocation:
    end = _attribute(word)
    if isinstance(end, Invocation) or (isinstance(end, ControlAttribute) and end.letter in "MOXY"):
        return end
    raise ScoreError(word, f"{word.text} cannot be ramped; use M, O, X, Y, ~n(value) or a macro")


def _control_name(control: ControlAttribute | Invocation) -> str:
    return control.letter if isinstance(control, ControlAttribute) else control.name


def _call(maker: EventMaker, command: Special) -> None:
    (word,) = command.operands
    until_next = place(maker, command)
    routines, time, voice = maker.context.options.routines, maker.cursor, maker.voice
    with blame(word):
        name, parameters = read_invocation(word.text)
        values = tuple(map(maker.value_of, parameters))
        if name in routines:
            call = PendingCall(time, name, values, voice, maker.loudness, maker.quarter, word)
            maker.cues.append(call)
        elif name == "trill":
            trill = trill_of(values)
            maker.events.promise(trill.size, word, notes=trill.notes(time, voice, word))
            maker.reach = max(maker.reach, time + trill.length)
        else:
            hint = did_you_mean(name, [*routines, "trill"], "load one with --plugin FILE.py")
            raise ScoreError(word, f"no routine named {name}{hint}")
    maker.settle_beats()
    maker.advance(until_next or 0)


def _assign(maker: EventMaker, command: Special) -> None:
    name, *numbers = command.operands
    *index, value = map(_integer, numbers)
    until_next = place(maker, command)
    element = index[0] if index else None
    maker.cues.append(Assignment(maker.cursor, name.text.lower(), element, value))
    maker.advance(until_next or 0)


def place(maker: EventMaker, command: Special, *, takes_length: bool = False) -> Grains | None:
    """Obey a command's `T` and `V`, and return its `N` if it has one."""
    until_next = None
    for word in command.attributes:
        attribute = _attribute(word) if takes_length or word.text[0] in "TVNtvn" else None
        match attribute:
            case Start(time):
                maker.go_to(maker.length_of(time))
            case Next(wait):
                until_next = maker.length_of(wait)
            case Inherited("voice", voice):
                maker.voice = voice
            case Duration() if takes_length:
                maker.duration = attribute
            case _:
                raise ScoreError(word, f"{word.text} does not belong here; only T, V and N follow")
    return until_next


def _attribute(word: Span) -> Attribute:
    with blame(word):
        return read_attribute(word.text)


def _integer(word: Span) -> int:
    with blame(word):
        return read_integer(word.text)


# The reader has `!INCLUDE` and `!BLOCK`, as they bring more text to read.
ACTIONS: dict[str, Callable[[EventMaker, Special], None]] = {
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
}
