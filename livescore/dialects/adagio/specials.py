"""The commands that begin with `!`."""

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from livescore.dialects.adagio.attributes import (
    Attribute,
    Duration,
    Invocation,
    Level,
    Timing,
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
from livescore.dialects.adagio.insertions import NAME, included_source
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


class Special(NamedTuple):
    run: Callable[["Reader", Command], None]
    # Its operands in capitals, then in brackets what else it may take.
    form: str
    help: str

    @property
    def operand_count(self) -> int:
        return len(self.form.partition("[")[0].split())


def run_special(reader: "Reader", span: Span) -> None:
    head, *words = words_in(span)
    name = head.text.upper()
    if name not in SPECIALS:
        hint = did_you_mean(name, SPECIALS, f"write one of {' '.join(SPECIALS)}")
        raise ScoreError(head, f"no command {head.text}{hint}")
    special = SPECIALS[name]
    operands, attributes = words[: special.operand_count], words[special.operand_count :]
    usage = f"{name} {special.form}".rstrip()
    if len(operands) < special.operand_count:
        raise ScoreError(span, f"{name} needs more; write {usage}")
    if attributes and "[" not in special.form and special.run is not _end:
        raise ScoreError(attributes[0], f"{attributes[0].text} is one word too many; write {usage}")
    special.run(reader, Command(span, operands, attributes))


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
        sender, first_values, _ = reader.change_for(first, first_word)
    with blame(last_word):
        _, last_values, _ = reader.change_for(last, last_word)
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


def _ramp_end(word: Span) -> Level | Invocation:
    end = _attribute(word)
    if isinstance(end, Invocation) or (isinstance(end, Level) and end.letter in "MOXY"):
        return end
    raise ScoreError(word, f"{word.text} cannot be ramped; use M, O, X, Y, ~n(value) or a macro")


def _control_name(control: Level | Invocation) -> str:
    return control.letter if isinstance(control, Level) else control.name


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
    reader.scales.refuse_excess()
    source = included_source(name, context)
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
    reader.scales.refuse_excess()
    _insert(reader, context.block_score(context.block(name.text, name), name), until_next, name)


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
            case Timing("T", time):
                reader.go_to(time)
            case Timing("N", wait):
                until_next = reader.length_of(wait)
            case Level("V", voice):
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


SPECIALS = {
    "!TEMPO": Special(_tempo, "BPM", "set the tempo, and count T from here"),
    "!RATE": Special(_rate, "PERCENT", "scale every time: 200 is twice as fast"),
    "!MSEC": Special(_milliseconds, "", "make the time unit a millisecond"),
    "!CSEC": Special(_centiseconds, "", "make the time unit a centisecond, as at first"),
    "!CLOCK": Special(_clock, "", "run MIDI clock from here at this tempo"),
    "!END": Special(_end, "", "ignore all that follows"),
    "!DEF": Special(_define, "NAME BYTES [BYTES]", "define a MIDI message, to send as ~NAME()"),
    "!RAMP": Special(_ramp, "FROM TO STEP [LENGTH] [T V N]", "move a control by steps"),
    "!CALL": Special(_call, "ROUTINE(...) [T V N]", "play trill, or a routine of a plug-in"),
    "!SETI": Special(_assign, "NAME VALUE [T V N]", "set a variable for routines"),
    "!SETV": Special(_assign, "NAME INDEX VALUE [T V N]", "set an element of an array"),
    "!INCLUDE": Special(_include, "FILE [T V N]", "play a file of any dialect, or a MIDI file"),
    "!BLOCK": Special(_block, "NAME [T V N]", "play a block of any dialect"),
}
