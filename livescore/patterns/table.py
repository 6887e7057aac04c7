"""Every transform and source, once: for parsing, help, completion and the manual."""

import operator
from collections.abc import Callable, Sequence
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple

from livescore.patterns import controls, pitch, rhythm, signals, time
from livescore.patterns.pattern import (
    Chance,
    Kind,
    Pattern,
    PatternError,
    Steady,
    Time,
    Value,
    chosen,
    mapped,
    silence,
    stack,
    with_controls_of,
)
from livescore.score.errors import ScoreError
from livescore.score.midi import BANK_SELECT
from livescore.score.source import Span

MAX_NUMBER = 1_000_000


class Takes(Enum):
    """What an argument's words mean."""

    NUMBERS = auto()
    NOTES = auto()
    TRUTHS = auto()
    SCALES = auto()
    ARPEGGIOS = auto()
    TRANSFORM = auto()
    TEXT = auto()
    # A controller's number or name, and the values that the control takes.
    CONTROL = auto()
    SETTINGS = auto()


class Slot(NamedTuple):
    """A place for an argument. A number that is written outside its range is refused."""

    label: str
    takes: Takes = Takes.NUMBERS
    lowest: float = -MAX_NUMBER
    highest: float = MAX_NUMBER
    is_whole: bool = False
    # Whether `make` is handed each step's number in turn, rather than the pattern.
    is_by_step: bool = False
    is_optional: bool = False

    def number_of(self, value: Value) -> Time:
        """One that is worked out, as from a knob, is brought into range."""
        number = min(max(value.pitch, self.lowest), self.highest)
        return rhythm.nearest(number) if self.is_whole else _exact(number)


class Given(NamedTuple):
    """What a row may draw on besides its arguments."""

    span: Span
    chance: Chance
    # The control that its first arguments name, if they are plain.
    target: controls.Target | None = None

    def steady(self, number: float) -> Pattern:
        return Steady(Value(number, Kind.NUMBER, self.span))


class Transform(NamedTuple):
    """`make` takes the pattern so far, unless this is a source, and then the arguments."""

    name: str
    slots: tuple[Slot, ...]
    make: Callable[..., Pattern]
    help: str
    example: str
    group: str = ""
    # Whether `make` takes a Given before all else.
    needs_given: bool = False
    # Whether controls are its business, or pass it by.
    sees_controls: bool = False
    # How many of its last slots may come again and again.
    repeats: int = 0

    @property
    def form(self) -> str:
        labels = [slot.label for slot in self.slots if not slot.is_optional]
        if optional := [slot.label for slot in self.slots if slot.is_optional]:
            labels.append(f"[{' '.join(optional)}]")
        return " ".join([self.name, *labels, *["..."] * bool(self.repeats)])

    def slot(self, index: int) -> Slot | None:
        if index < len(self.slots):
            return self.slots[index]
        extra = index - len(self.slots)
        return self.slots[extra % self.repeats - self.repeats] if self.repeats else None

    def applied(self, source: Pattern | None, arguments: Sequence[Any], given: Given) -> Pattern:
        lead = [given] * self.needs_given + ([] if source is None else [source])
        try:
            result = self._by_step(lead, list(arguments), 0)
        except PatternError as error:
            raise ScoreError(given.span, str(error)) from None
        return result if source is None or self.sees_controls else with_controls_of(source, result)

    def _by_step(self, lead: list[Any], arguments: list[Any], first: int) -> Pattern:
        for index in range(first, len(arguments)):
            slot, argument = self.slot(index), arguments[index]
            if slot and slot.is_by_step and isinstance(argument, Steady):
                arguments[index] = slot.number_of(argument.value)
            elif slot and slot.is_by_step:
                return chosen(argument, partial(self._for_step, lead, arguments, index))
        return self.make(*lead, *arguments)

    def _for_step(self, lead: list[Any], arguments: list[Any], index: int, step: Value) -> Pattern:
        return self._by_step(
            lead, [*arguments[:index], Steady(step), *arguments[index + 1 :]], index
        )


@lru_cache(maxsize=1024)
def _exact(number: float) -> Time:
    """A third, however it was written or worked out."""
    exact = Fraction(number).limit_denominator(MAX_NUMBER)
    return exact.numerator if exact.denominator == 1 else exact


def _number(label: str = "N", lowest: float = 0, highest: float = MAX_NUMBER) -> Slot:
    return Slot(label, Takes.NUMBERS, lowest, highest, is_by_step=True)


def _whole(label: str = "N", lowest: int = 1, highest: int = MAX_NUMBER) -> Slot:
    return _number(label, lowest, highest)._replace(is_whole=True)


def _values(lowest: float = -MAX_NUMBER, highest: float = MAX_NUMBER, label: str = "P") -> Slot:
    return Slot(label, Takes.NUMBERS, lowest, highest)


def _optional(slot: Slot) -> Slot:
    return slot._replace(is_optional=True)


def _row(form: str | tuple[Any, ...], make: Callable[..., Pattern], *words: str) -> Transform:
    name, *slots = (form,) if isinstance(form, str) else form
    return Transform(name, tuple(slots), make, words[0], words[1])


def _given(form: str | tuple[Any, ...], make: Callable[..., Pattern], *words: str) -> Transform:
    return _row(form, make, *words)._replace(needs_given=True)


def _group(name: str, *rows: Transform, sees_controls: bool = False) -> dict[str, Transform]:
    return {row.name: row._replace(group=name, sees_controls=sees_controls) for row in rows}


def _on_share(name: str, percent: int) -> Transform:
    return _given(
        (name, F),
        lambda given, p, f: rhythm.sometimes(p, given.steady(percent / 100), f, given.chance),
        f"F on {percent}% of the notes",
        f"c4*8 | {name} (add 12)",
    )


def _control(name: str, target: controls.Target, *words: str) -> Transform:
    values = _values(target.lowest, target.highest)
    return _row((name, values), lambda p, values: controls.sending(p, target, values), *words)


def _addressed(name: str, labels: str, *words: str) -> Transform:
    def make(given: Given, source: Pattern, *arguments: Any) -> Pattern:
        target = given.target or controls.controller(arguments[0])
        return controls.sending(source, target, arguments[-1])

    address = (_whole(label, 0, 127)._replace(takes=Takes.CONTROL) for label in labels.split())
    return _given((name, *address, Slot("P", Takes.SETTINGS, 0, 127)), make, *words)


def _bank(source: Pattern, *halves: Pattern) -> Pattern:
    fine = (
        halves[1] if len(halves) > 1 else mapped(halves[0], lambda f, _: f.value._replace(number=0))
    )
    for number, values in zip(BANK_SELECT, (halves[0], fine), strict=True):
        source = controls.sending(source, controls.controller(number), values)
    return source


def _signal(form: tuple[Any, ...], make: Callable[..., Pattern], *words: str) -> Transform:
    def between(given: Given, *arguments: Any) -> Pattern:
        own, bounds = arguments[: len(form) - 1], arguments[len(form) - 1 :]
        return signals.ranged(make(given, *own), *bounds) if bounds else make(given, *own)

    low, high = _optional(_values(label="LOW")), _optional(_values(label="HIGH"))
    return _given((*form, low, high), between, *words)


def _wave(name: str, words: str) -> Transform:
    example = f"hh*8 | vel ({name} 40 110)"
    return _signal((name,), lambda given: signals.wave(name, given.span), words, example)


def _run(given: Given, count: int) -> Pattern:
    return rhythm.grid(count, lambda n: Value(n, Kind.NUMBER, given.span)) if count else silence


def _arrange(*arguments: Any) -> Pattern:
    return time.arrange(*zip(arguments[::2], arguments[1::2], strict=True))


N, T, F = _number(), _number("T", -MAX_NUMBER), Slot("F", Takes.TRANSFORM)
NOTES, TRUTHS = Slot("P", Takes.NOTES), Slot("P", Takes.TRUTHS)
_PLACE, _SHARE = _number("T", 0, 1), _values(0, 1, "N")
_MOST_STEPS = 256

# One row to a line reads as the table that it is.
# fmt: off
TRANSFORMS = {
    **_group(
        "time",
        _row(("fast", N), time.fast, "N times as fast", "c4 e4 g4 | fast <1 2>"),
        _row(("slow", N), time.slow, "N times as slow", "c4 e4 g4 | slow 3/2"),
        _row(("early", T), time.early, "T bars sooner", "c4 e4 g4 | early 1/8"),
        _row(("late", T), time.late, "T bars later", "hh*4 | late 1/8"),
        _row("rev", time.rev, "each bar backwards", "c4 e4 g4 | rev"),
        _row("palindrome", rhythm.palindrome, "every second bar backwards",
             "c4 e4 g4 | palindrome"),
        _row(("iter", _whole()), time.iterated, "each bar starts 1/N further in",
             "c4 d4 e4 g4 | iter 4"),
        _row(("zoom", T, T), time.zoom, "that part of each bar, stretched over it",
             "c4 d4 e4 g4 | zoom 1/4 3/4"),
        _row(("linger", _number("T")), time.linger, "the first T of a bar, repeated",
             "c4 d4 e4 g4 | linger <1 1/4>"),
        _row(("ribbon", T, N), time.ribbon, "N bars from bar T, over and over; it freezes chance",
             "hh*16? | ribbon 7 2"),
        _given(("shuffle", _whole(highest=1024)), lambda g, p, n: time.shuffle(p, n, g.chance),
               "each bar's N parts in a random order", "c4 d4 e4 g4 | shuffle 4"),
        _row(("swing", _number("PERCENT", 25, 85), _optional(_whole("FIGURE", 4, 32))), time.swing,
             "swings sixteenths, or that figure; 50 is straight", "hh*8 | swing 62 8"),
        sees_controls=True,
    ),
    **_group(
        "rhythm",
        _row(("ply", _values(0, label="N")._replace(is_whole=True)), rhythm.ply,
             "each note N times within its step", "bd sd | ply <1 2>"),
        _row(("struct", TRUTHS), rhythm.struct, "P's true steps, each playing what sounds there",
             "c4'm7 | struct [x ~ x x]"),
        _row(("euclid", _whole("N", 0, _MOST_STEPS), _whole("N", 1, _MOST_STEPS),
              _optional(_whole("N", -_MOST_STEPS, _MOST_STEPS))), rhythm.euclid,
             "hits, spread over steps, starting so many steps in", "c3 | euclid 3 8"),
        _row(("segment", _whole()), rhythm.segment, "N equal steps, each playing what sounds there",
             "saw 60 72 | segment 4"),
        _row(("mask", TRUTHS), rhythm.mask, "keeps the notes that start where P is true",
             "hh*8 | mask <1 [1 0]>"),
        _given("degrade", lambda g, p: rhythm.thinned(p, g.steady(0.5), g.chance),
               "drops half of the notes", "hh*16 | degrade"),
        _given(("degradeBy", _SHARE), lambda g, p, n: rhythm.thinned(p, n, g.chance),
               "drops that share of the notes", "hh*16 | degradeBy 0.3"),
    ),
    **_group(
        "when",
        _row(("every", _whole(), F), rhythm.every, "F on the first of every N bars",
             "c4 e4 g4 | every 4 rev"),
        _row(("lastOf", _whole(), F), rhythm.last_of, "F on the last of every N bars",
             "bd sd | lastOf 4 (ply 2)"),
        _row(("when", TRUTHS, F), rhythm.when, "F where P is true", "c4*4 | when [0 1] (add 7)"),
        _row(("whenmod", _whole(), _whole("M", 0), F), rhythm.whenmod,
             "F on bars M to N-1 of every N", "bd sd | whenmod 4 2 (fast 2)"),
        _row(("chunk", _whole(), F), rhythm.chunk, "F on one of N parts of each bar, in turn",
             "c4*4 | chunk 4 (add 7)"),
        _row(("within", _PLACE, _PLACE, F), rhythm.within, "F on that part of each bar",
             "hh*8 | within 3/4 1 (ply 2)"),
        _on_share("sometimes", 50),
        _on_share("often", 75),
        _on_share("rarely", 25),
        _given(("sometimesBy", _SHARE, F), lambda g, p, n, f: rhythm.sometimes(p, n, f, g.chance),
               "F on that share of the notes", "hh*8 | sometimesBy 0.3 (ply 2)"),
        _given(("someCycles", F), lambda g, p, f: rhythm.some_cycles(p, f, g.chance),
               "F on half of the bars", "c4 e4 g4 | someCycles rev"),
        _row(("outside", N, F), rhythm.outside, "F on N bars as if they were one",
             "<c4 d4 e4 g4> | outside 2 rev"),
        _row(("inside", N, F), rhythm.inside, "F on each of a bar's N parts as if it were a bar",
             "c4 d4 e4 g4 | inside 2 rev"),
        sees_controls=True,
    ),
    **_group(
        "layers",
        _row(("stack", NOTES), stack, "adds P", "bd*2 | stack [~ cp]"),
        _row(("superimpose", F), rhythm.superimpose, "adds a changed copy",
             "c4 e4 | superimpose (add 7)"),
        _row(("off", T, F), rhythm.off, "adds a copy that is T late, then changed",
             "c4 g4 | off 1/8 (add 12)"),
        sees_controls=True,
    ),
    **_group(
        "layers",
        _row(("echo", _whole(highest=64), T, _number("G", 0, 4)), rhythm.echo,
             "N in all, T apart, each G times as loud as the last", "c4 ~ | echo 3 3/16 0.6"),
    ),
    **_group(
        "pitch",
        _row(("add", _values()), pitch.arithmetic(operator.add),
             "up by semitones, or by degrees before scale", "c4 e4 | add <0 5>"),
        _row(("sub", _values()), pitch.arithmetic(operator.sub),
             "down by semitones, or by degrees before scale", "c4 e4 | sub 12"),
        _row(("mul", _values()), pitch.arithmetic(operator.mul), "multiplies numbers",
             "c4*4 | add (0 .. 3 | mul 3)"),
        _row(("octave", _values(-10, 10)), pitch.octave, "up by octaves", "c*4 | octave [0 1]"),
        _row(("note", NOTES), pitch.note, "keeps the rhythm and takes P's pitches",
             "c(3,8) | note <c2 eb2>"),
        _row(("scale", Slot("ROOT:NAME", Takes.SCALES)), pitch.scale,
             "numbers become degrees, and pitches move to the nearest", "0 2 4 | scale c4:minor"),
        _given(("arp", Slot("P", Takes.ARPEGGIOS)), lambda g, p, o: pitch.arp(p, o, g.chance),
               "a chord's notes take turns: up, down, updown, random, or as P counts",
               "c4'm7 | arp updown"),
    ),
    **_group(
        "expression",
        _row(("vel", _values(0)), pitch.vel, "sets velocity, 1 to 127; 0 is a rest",
             "hh*4 | vel [110 60]*2"),
        _row(("gain", _values(0)), pitch.gain, "multiplies velocity", "hh*4 | gain [1 0.5]"),
        _row(("legato", _values(0)), pitch.legato, "the share of its step that a note sounds",
             "c4 e4 | legato 0.5"),
        _row(("clip", _values(0)), pitch.legato, "the same as legato", "c4 e4 | clip 0.5"),
        _given(("humanize", _number("MS", 0, 1000), _optional(_number("VELOCITY", 0, 127))),
               lambda g, p, *most: pitch.humanize(p, g.chance, *most),
               "moves each note by up to that much", "hh*8 | humanize 8 15"),
        _row(("range", _values(label="N"), _values(label="N")), signals.ranged,
             "turns 0 to 1 into that range", "hh*8 | vel (sine | range 40 110)"),
    ),
    **_group(
        "routing",
        _row(("ch", _values(1, 16)._replace(is_whole=True)), pitch.channel,
             "sets the channel, 1 to 16", "c4*4 | ch [1 2]"),
        _row(("port", Slot("NAME", Takes.TEXT)), lambda p, _: p, "sends the track to a port",
             'c4 e4 | port "Model D"'),
        _row(("instrument", Slot('"FILE"', Takes.TEXT)), lambda p, _: p,
             "takes the names of controls and drums from a CSV file",
             'c3*8 | instrument "synth.csv"'),
        _addressed("cc", "N", "sends a controller, by number or by name",
                   "c3*8 | cc cutoff (sine 20 110 | slow 4)"),
        _addressed("cc14", "N", "sends controller N and N+32, 0 to 16383",
                   "c3*8 | cc14 1 (saw 0 16383)"),
        _addressed("nrpn", "N N", "sends that NRPN, 0 to 16383", "c3*8 | nrpn 1 20 <0 9000>"),
        _addressed("rpn", "N N", "sends that RPN, 0 to 16383", "c3*8 | rpn 0 1 8300"),
        _addressed("pressure", "", "sends channel pressure, 0 to 127", "c3 | pressure (tri 0 127)"),
        _row(("bank", _values(0, 127), _optional(_values(0, 127))), _bank,
             "sends a bank's coarse and fine numbers, before any program",
             "c3*4 | bank 1 2 | program 5"),
        _control("bend", controls.BEND, "sends pitch bend, -8192 to 8191",
                 "c4 | bend (saw -4096 0)"),
        _control("program", controls.PROGRAM, "sends a program, 0 to 127", "c2*4 | program 33"),
        sees_controls=True,
    ),
}

SOURCES = _group(
    "sources",
    _wave("sine", "a signal that starts at 0.5, rising"),
    _wave("cosine", "a signal that falls from 1 and comes back"),
    _wave("saw", "a signal that rises from 0 to 1"),
    _wave("isaw", "a signal that falls from 1 to 0"),
    _wave("tri", "a signal that rises from 0 and comes back"),
    _wave("square", "a signal that is 0 for half a bar, then 1"),
    _signal(("rand",), lambda g: signals.rand(g.span, g.chance), "a random signal",
            "hh*8 | vel (rand 50 110)"),
    _signal(("perlin",), lambda g: signals.perlin(g.span, g.chance), "a smooth random signal",
            "hh*8 | vel (perlin 50 110)"),
    _given(("irand", _whole()), lambda g, n: signals.irand(g.span, g.chance, n),
           "a signal of random whole numbers under N", "irand 8 | segment 8 | scale c4:minor"),
    _signal(("knob", _whole("N", 0, 127)), lambda g, n: signals.knob(g.span, n),
            "a signal from controller N of the input", "hh*8 | vel (knob 21 27 127)"),
    _given(("run", _whole("N", 0)), _run, "0 .. N-1", "run 8 | scale c4:major"),
    _row(("arrange", N, NOTES), _arrange, "each pattern for its N bars, in turn",
         "arrange 3 [bd sd] 1 sd*8")._replace(repeats=2),
    _row(("pick", _values(), NOTES._replace(label="A")), rhythm.pick,
         "the pattern that P counts to, from 0", "pick <0 1> [bd sd] hh*8")._replace(repeats=1),
    _row(("file", Slot('"PATH"', Takes.TEXT)), lambda pattern: pattern,
         "a file in any dialect, or a MIDI file", 'file "lantern.mus" | every 4 rev'),
)
# fmt: on
