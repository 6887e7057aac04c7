"""The commands that are written in braces."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.ahs import values
from livescore.dialects.ahs.figures import Ramp, Rhythm, SwingSetting, Turn
from livescore.dialects.ahs.tokens import LENGTH, NAME, NUMBER, TOKEN_IN_BRACES
from livescore.dialects.ahs.values import Command, Length
from livescore.dialects.builder import exact_number
from livescore.patterns.euclid import euclidean
from livescore.score.errors import ScoreError, UnfinishedError, did_you_mean
from livescore.score.events import Condition
from livescore.score.midi import BEND_CENTRE
from livescore.score.source import Span

_MOST_STEPS = 256
_INTEGER = r"[+-]?[0-9]+"


class _Arguments:
    """Takes the words that follow one command."""

    def __init__(self, command: Span, words: deque[Span]) -> None:
        self.span = command
        self.command = command.text
        self._example = COMMANDS[command.text].example
        self._words = words

    @property
    def has_number(self) -> bool:
        return bool(self._words) and self._words[0].text[0] in "+-0123456789"

    @property
    def has_plain_number(self) -> bool:
        """A control's name may begin with a digit."""
        return bool(self._words and re.fullmatch(r"[+-]?[0-9.]+", self._words[0].text))

    def word(self, pattern: str, wanted: str) -> Span:
        if not self._words:
            raise ScoreError(self.span, f"this needs {wanted}, as in {{ {self._example} }}")
        word = self._words.popleft()
        if not re.fullmatch(pattern, word.text):
            raise self.refusal(word, wanted)
        self.span = self.span._replace(end=word.end)
        return word

    def rest(self) -> Span | None:
        """All that is left in the braces."""
        if not self._words:
            return None
        rest = self._words[0]._replace(end=self._words[-1].end)
        self._words.clear()
        return rest

    def integers(self, pattern: str, what: str, lowest: int, highest: int) -> list[int]:
        wanted = f"{what} from {lowest} to {highest}"
        word = self.word(pattern, wanted)
        numbers = [values.whole_number(digits, word) for digits in word.text.split("..")]
        if not all(lowest <= number <= highest for number in numbers):
            raise self.refusal(word, wanted)
        return numbers

    def integer(self, what: str, lowest: int, highest: int) -> int:
        return self.integers(_INTEGER, what, lowest, highest)[0]

    def share(self, lowest: int, highest: int) -> Fraction:
        wanted = f"a percentage from {lowest} to {highest}"
        word = self.word(f"{NUMBER}%?", wanted)
        percent = exact_number(word.text.removesuffix("%"), word)
        if not lowest <= percent <= highest:
            raise self.refusal(word, wanted)
        return percent / 100

    def length(self) -> Length:
        word = self.word(LENGTH, "a length")
        length = values.length(word.text, word)
        if length.time < 1:
            raise self.refusal(word, "a length above zero")
        return length

    def refusal(self, word: Span, wanted: str) -> ScoreError:
        return ScoreError(
            word, f"{word.text} is not {wanted}; write it as in {{ {self._example} }}"
        )


def _channel(arguments: _Arguments) -> int:
    return arguments.integer("a channel", 1, 16)


def _program(arguments: _Arguments) -> int:
    return arguments.integer("a program", 0, 127)


def _name(arguments: _Arguments) -> str:
    return arguments.word(NAME, "a name of letters, digits, - and _").text


def _port(arguments: _Arguments) -> str:
    return arguments.word(r'"[^"]+"|[^"]+', "a port's name").text.strip('"')


def _instrument(arguments: _Arguments) -> str:
    return arguments.word(r'"[^"]+"', "a file's name in quotes").text.strip('"')


def _control(arguments: _Arguments) -> Ramp | Turn:
    if arguments.has_plain_number:
        return _ramp(arguments, arguments.integer("a controller", 0, 127), 0, 127)
    return _turn("a control's number or name")(arguments)


def _turn(*address: str) -> Callable[[_Arguments], Turn]:
    def read(arguments: _Arguments) -> Turn:
        words = tuple(arguments.word(NAME, wanted) for wanted in address)
        value = arguments.word(rf"{NAME}(?:\.\.{NAME})?", "a value")
        first, dots, last = value.text.partition("..")
        if not dots:
            return Turn(arguments.command, words, (value,), 0)
        ends = (
            value._replace(end=value.start + len(first)),
            value._replace(start=value.end - len(last)),
        )
        return Turn(arguments.command, words, ends, arguments.length().time)

    return read


def _bank(arguments: _Arguments) -> list[int]:
    halves = [arguments.integer("a bank", 0, 127)]
    return [*halves, arguments.integer("a bank", 0, 127)] if arguments.has_number else halves


def _bend(arguments: _Arguments) -> Ramp:
    return _ramp(arguments, None, -BEND_CENTRE, BEND_CENTRE - 1)


def _ramp(arguments: _Arguments, controller: int | None, lowest: int, highest: int) -> Ramp:
    ends = arguments.integers(rf"{_INTEGER}(?:\.\.{_INTEGER})?", "a value", lowest, highest)
    length = arguments.length().time if len(ends) > 1 else 0
    return Ramp(controller, ends[0], ends[-1], length)


def _swing(arguments: _Arguments) -> SwingSetting | None:
    share = arguments.share(10, 90) if arguments.has_number else Fraction(2, 3)
    step = arguments.length() if arguments.has_number else values.length("8", arguments.span)
    words = (word.text for word in _words_in(arguments.span))
    return (
        None if share == Fraction(1, 2) else SwingSetting(share, round(step.time), " ".join(words))
    )


def _euclid(arguments: _Arguments) -> Rhythm:
    hits = arguments.integer("a number of hits", 0, _MOST_STEPS)
    steps = arguments.integer("a number of steps", max(1, hits), _MOST_STEPS)
    start = (
        arguments.integer("a rotation", -_MOST_STEPS, _MOST_STEPS) if arguments.has_number else 0
    )
    return Rhythm(euclidean(hits, steps, start), steps)


def _chance(arguments: _Arguments) -> Condition:
    return Condition(chance=float(arguments.share(0, 100)))


def _pass(arguments: _Arguments) -> Condition:
    turn = arguments.integer("a pass", 1, _MOST_STEPS)
    return Condition(
        turn=turn - 1, period=arguments.integer("a count of passes", turn, _MOST_STEPS)
    )


class BraceCommand(NamedTuple):
    kind: str
    read: Callable[[_Arguments], object]
    example: str
    help: str


COMMANDS = {
    "name": BraceCommand("name", _name, "name bass", "name the track, for :mute and :solo"),
    "loop": BraceCommand("loop", lambda _: None, "loop", "cycle the track at its own length"),
    "ch": BraceCommand("channel", _channel, "ch 10", "the track's MIDI channel"),
    "program": BraceCommand("program", _program, "program 33", "change sound, 0 to 127"),
    "port": BraceCommand("port", _port, 'port "Model D"', "send the track to a port"),
    "cc": BraceCommand("ramp", _control, "cc 74 20..120 1", "set a controller, or ramp it"),
    "cc14": BraceCommand("ramp", _turn("a controller"), "cc14 1 9000", "a 14-bit controller"),
    "nrpn": BraceCommand("ramp", _turn("a number", "a number"), "nrpn 1 20 9000", "set an NRPN"),
    "rpn": BraceCommand("ramp", _turn("a number", "a number"), "rpn 0 1 8300", "set an RPN"),
    "pressure": BraceCommand("ramp", _turn(), "pressure 0..90 2", "set channel pressure"),
    "bank": BraceCommand("bank", _bank, "bank 1 2", "choose the bank of the next program"),
    "instrument": BraceCommand(
        "instrument", _instrument, 'instrument "synth.csv"', "name controls as a file does"
    ),
    "with": BraceCommand("transforms", _Arguments.rest, "with every 4 rev", "transform the track"),
    "bend": BraceCommand("ramp", _bend, "bend -4096..0 8", "set the pitch bend, or ramp it"),
    "swing": BraceCommand("swing", _swing, "swing 58 16", "swing the track; 50 is straight"),
    "euclid": BraceCommand("euclid", _euclid, "euclid 3 8", "spread what follows: 3 hits in 8"),
    "chance": BraceCommand("condition", _chance, "chance 50", "play what follows half the time"),
    "pass": BraceCommand("condition", _pass, "pass 1 4", "play what follows on pass 1 of 4"),
    "midi_channel": BraceCommand("channel", _channel, "midi_channel 10", "ch, in full"),
    "midi_program": BraceCommand("program", _program, "midi_program 33", "program, in full"),
}


def commands_in(braces: Span) -> Iterator[Command]:
    opening, *inside = _words_in(braces)
    depth = sum((word.text == "{") - (word.text == "}") for word in inside)
    has_with = any(word.text == "with" for word in inside)
    if not inside or inside.pop().text != "}" or (has_with and depth >= 0):
        raise UnfinishedError(opening, "this { is never closed; add }")
    words = deque(inside)
    while words:
        word = words.popleft()
        if word.text not in COMMANDS:
            hint = did_you_mean(word.text, COMMANDS, f"write one of {', '.join(COMMANDS)}")
            raise ScoreError(word, f"no command {word.text} in braces{hint}")
        command, arguments = COMMANDS[word.text], _Arguments(word, words)
        value = command.read(arguments)
        yield command.kind, value, arguments.span


def unclosed_comment(at: Span) -> UnfinishedError:
    return UnfinishedError(at._replace(end=at.start + 2), "this comment is never closed; add */")


def _words_in(text: Span) -> Iterator[Span]:
    for match in TOKEN_IN_BRACES.finditer(text.source.text, text.start, text.end):
        word = Span(text.source, *match.span())
        if match.lastgroup == "open_comment":
            raise unclosed_comment(word)
        if match.lastgroup == "stray":
            raise ScoreError(word, 'this quote is never closed; add " on the same line')
        if match.lastgroup != "comment":
            yield word
