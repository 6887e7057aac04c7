"""From mini's tree to patterns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from livescore.dialects.context import Block
from livescore.dialects.controls import control_named, instrument_file, instrument_in
from livescore.dialects.mini.parser import check_depth
from livescore.dialects.mini.sources import Library
from livescore.dialects.mini.state import DIALECT_NAME, State
from livescore.dialects.mini.tree import (
    Atom,
    Bracketed,
    Chain,
    Invocation,
    Modified,
    Term,
    Weighted,
)
from livescore.dialects.mini.words import Wanted, exact, number_value, word_values
from livescore.instruments import Control
from livescore.patterns.controls import Target
from livescore.patterns.pattern import (
    Chance,
    Kind,
    Pattern,
    Reshape,
    Steady,
    Time,
    Value,
    chosen,
    lit,
    silence,
    stack,
)
from livescore.patterns.pitch import keeping_controls, with_drums_marked
from livescore.patterns.rhythm import counted, one_of
from livescore.patterns.table import SOURCES, TRANSFORMS, Given, Slot, Takes
from livescore.patterns.time import sequence, slow
from livescore.patterns.track import Overlay
from livescore.score.errors import Remark, ScoreError
from livescore.score.events import Track
from livescore.score.source import Span

_SIGNS = {"*": "fast", "/": "slow", "(": "euclid", "?": "degradeBy"}
_FOR_THE_TRACK = ("port", "instrument")
_BOUND = Wanted(Slot("N", is_whole=True), is_argument=True)


class Maker:
    """Serves one track, and gathers what holds for the whole of it."""

    def __init__(self, library: Library, salt: int, track: Track) -> None:
        self.remarks: list[Remark] = []
        self._library = library
        self._context = library.context
        self._salt = salt
        self._name, self._port = track.name, track.port
        self._instrument = self._own_instrument = track.instrument
        self._askers = 0
        self._depth = 0
        self._knobs: set[int] = set()
        self._home: Pattern | None = None

    def overlay(self, chain: Chain) -> Overlay:
        if chain.source is None:
            self._take_settings(chain)
            with self._deeper(_weight(chain), chain.span):
                reshape = self._reshape(chain.transforms, Wanted())
        else:
            with self._deeper(_weight(chain), chain.span):
                reshape = partial(_stacked_on, self._chain(chain, Wanted()))
        knobs = frozenset(self._knobs)
        return Overlay(reshape, chain.span, knobs, self._port, self._home, self._instrument)

    def _pattern(self, term: Term, wanted: Wanted) -> Pattern:
        self._library.spend(1, term.span)
        if isinstance(term, Atom):
            return self._atom(term, wanted)
        with self._deeper(_weight(term) if isinstance(term, Chain) else 1, term.span):
            match term:
                case Bracketed():
                    return self._bracketed(term, wanted)
                case Modified():
                    return self._modified(term, wanted)
                case Invocation():
                    return self._source(term, wanted)
            pattern = self._chain(term, wanted)
        if self._home and any(call.row.name == "ch" for call in term.transforms):
            return keeping_controls(pattern, self._home)
        return pattern

    def _chain(self, chain: Chain, wanted: Wanted) -> Pattern:
        assert chain.source is not None, "the parser gives transforms alone only where they fit"
        self._take_settings(chain)
        inner = wanted._replace(is_final=wanted.is_final and not chain.transforms)
        source = self._pattern(chain.source, inner)
        return self._reshape(chain.transforms, inner)(source)

    @contextmanager
    def _deeper(self, levels: int, at: Span) -> Iterator[None]:
        self._depth += levels
        check_depth(self._depth, at)
        yield
        self._depth -= levels

    def _given(self, at: Span) -> Given:
        self._askers += 1
        return Given(at, Chance(self._salt, self._askers))

    def _take_settings(self, chain: Chain) -> None:
        for _, row, arguments in chain.transforms:
            if row.name == "port":
                self._port = _text(arguments[0])
            elif row.name == "instrument":
                file = arguments[0]
                self._own_instrument = instrument_file(_text(file), file.span, self._context)
        self._instrument = self._own_instrument or self._context.port_instrument(
            self._name, self._port, chain.span
        )

    def _atom(self, atom: Atom, wanted: Wanted) -> Pattern:
        at, word = atom.span, atom.span.text.lower()
        if atom.kind == "rest":
            return silence
        if atom.kind == "block":
            return self._block(self._context.block(at.text[1:], at), at, wanted)
        if atom.kind == "number":
            values = [number_value(exact(at), at, wanted)]
        elif self._is_signal(at, wanted):
            return self._source(Invocation(at, SOURCES[word], []), wanted)
        else:
            values = word_values(at, wanted, instrument_in(self._instrument))
        if wanted.slot.takes is Takes.NOTES and values[0].channel:
            self._home = self._home or Steady(Value(values[0].channel, Kind.NUMBER, at))
        return stack(*map(Steady, values))

    def _is_signal(self, at: Span, wanted: Wanted) -> bool:
        """The name of a value or a drum wins over a signal's."""
        row = SOURCES.get(at.text.lower())
        if not row or not row.slots[0].is_optional:
            return False
        if wanted.control and wanted.control.named_value(at) is not None:
            return False
        if wanted.slot.takes is Takes.NOTES and row.name in instrument_in(self._instrument).drums:
            return False
        if wanted.is_final and wanted.slot.highest in (127, 8191) and not wanted.slot.is_by_step:
            hint = f"{at.text} goes only from 0 to 1; give it a range, as in ({at.text} 20 110)"
            self.remarks.append(Remark(at, hint))
        return True

    def _block(self, block: Block, at: Span, wanted: Wanted) -> Pattern:
        if block.dialect != DIALECT_NAME:
            pattern, score = self._library.foreign(block, at)
            self.remarks += score.remarks
            if score.notes and wanted.slot.takes is Takes.NOTES:
                self._home = self._home or Steady(Value(score.notes[0].channel, Kind.NUMBER, at))
            self._knobs.update(*(track.pattern.knobs for track in score.tracks if track.pattern))
            return pattern
        layers, home = [], self._home
        make = self._track_of_a_file if block.path else self._pattern
        with self._context.reading(block, at):
            for name, chain, is_definition in self._library.lines(block):
                if name and is_definition:
                    self._context.define(Block(name.text, DIALECT_NAME, chain.span, State()))
                elif not (name and name.text.startswith("_")):
                    layers.append(make(chain, wanted))
        has_channels = self._home is not home or block.path
        return with_drums_marked(stack(*layers)) if has_channels else stack(*layers)

    def _track_of_a_file(self, chain: Term, wanted: Wanted) -> Pattern:
        """Its port, instrument and controls do not reach the file's other tracks, or this one."""
        outer = self._port, self._own_instrument, self._instrument
        home, self._home = self._home, None
        pattern = self._pattern(chain, wanted)
        channels = self._home or Steady(Value(1, Kind.NUMBER, chain.span))
        self._port, self._own_instrument, self._instrument = outer
        self._home = home or self._home
        return keeping_controls(pattern, channels)

    def _bracketed(self, term: Bracketed, wanted: Wanted) -> Pattern:
        first_length = _length(term.layers[0][0])
        layers = []
        for layer in term.layers:
            options = []
            for row in layer:
                pattern = sequence([step for each in row for step in self._steps(each, wanted)])
                options.append(pattern if term.opener == "[" else slow(pattern, _length(row)))
            if len(options) > 1:
                options = [one_of(options, self._given(term.span).chance)]
            layers += options
        if term.opener != "{":
            return stack(*layers)
        fast, given = TRANSFORMS["fast"], self._given(term.span)
        steps = given.steady(float(first_length))
        if term.steps_to_a_cycle:
            steps = self._pattern(term.steps_to_a_cycle, Wanted(fast.slots[0], is_argument=True))
        return fast.applied(stack(*layers), [steps], given)

    def _steps(self, step: Weighted, wanted: Wanted) -> list[tuple[Time, Pattern]]:
        """Each copy is made afresh, so that it throws dice of its own."""
        return [(step.weight, self._pattern(step.term, wanted)) for _ in range(step.copies)]

    def _modified(self, term: Modified, wanted: Wanted) -> Pattern:
        at, sign, inner, arguments = term
        if sign == "/" and wanted.is_argument and _is_number(inner) and _is_number(arguments[0]):
            if not (under := exact(arguments[0].span)):
                raise ScoreError(at, "a fraction cannot be over 0; write one such as 1/8")
            return Steady(number_value(exact(inner.span) / under, at, wanted))
        if sign == "..":
            first, last = (self._pattern(end, _BOUND) for end in (inner, *arguments))
            return chosen(first, lambda low: chosen(last, partial(counted, low)))
        source = self._pattern(inner, wanted)
        row = TRANSFORMS["degrade" if sign == "?" and not arguments else _SIGNS[sign]]
        return self._applier(Invocation(at, row, arguments), wanted)(source)

    def _source(self, call: Invocation, wanted: Wanted) -> Pattern:
        if call.row.name == "file":
            at = call.arguments[0].span
            block = self._context.file(_text(call.arguments[0]), at, DIALECT_NAME)
            return self._block(block, at, wanted)
        if call.row.name == "knob":
            if not _is_number(number := call.arguments[0]):
                raise ScoreError(number.span, "a knob is a plain number, as in knob 21")
            self._knobs.add(int(exact(number.span)))
        return self._applier(call, wanted)(None)

    def _reshape(self, transforms: Sequence[Invocation], wanted: Wanted) -> Reshape:
        appliers = [self._applier(call, wanted) for call in transforms]

        def reshape(pattern: Pattern) -> Pattern:
            for apply in appliers:
                pattern = apply(pattern)
            return pattern

        return reshape

    def _applier(self, call: Invocation, wanted: Wanted) -> "partial[Pattern]":
        row, given = call.row, self._given(call.span)
        self._library.spend(1, call.span)
        control = self._control(call)
        if control:
            given = given._replace(target=_target(control))
        arguments: list[Any] = []
        for index, term in enumerate(call.arguments):
            slot = row.slot(index)
            assert slot, "the parser takes no more arguments than there are slots"
            if slot.takes is Takes.TEXT or (control and slot.takes is Takes.CONTROL):
                arguments.append(given.steady(0))
            elif slot.takes is Takes.TRANSFORM:
                arguments.append(self._change(term, wanted))
            elif slot.takes is Takes.NOTES:
                # What is stacked, arranged or picked is of a kind with the chain that it joins.
                arguments.append(self._pattern(term, wanted._replace(is_argument=True)))
            else:
                arguments.append(self._pattern(term, Wanted(slot, True, True, control)))
        if row.name == "ch":
            self._home = arguments[0]
        if row.name == "vel" and _is_share(first := call.arguments[0]):
            self.remarks.append(Remark(first.span, "vel goes up to 127; for a share, write gain"))
        return partial(row.applied, arguments=arguments, given=given)

    def _control(self, call: Invocation) -> Control | None:
        if not call.row.slots or call.row.slots[-1].takes is not Takes.SETTINGS:
            return None
        address = call.arguments[:-1]
        if call.row.name == "cc" and not (
            isinstance(address[0], Atom) and address[0].kind in ("word", "number")
        ):
            return None
        words = tuple(term.span for term in address)
        return control_named(call.row.name, words, instrument_in(self._instrument))

    def _change(self, term: Term, wanted: Wanted) -> Reshape:
        assert isinstance(term, Chain), "the parser gives a chain for a transform"
        for at, row, _ in term.transforms:
            if row.name in _FOR_THE_TRACK:
                raise ScoreError(at, f"{row.name} holds for a whole track; move it to the end")
        home = self._home
        reshape = self._reshape(term.transforms, wanted)
        self._home = home
        names = [call.span for call in term.transforms]
        return lambda pattern: lit(reshape(pattern), *names)


def _stacked_on(pattern: Pattern, under: Pattern) -> Pattern:
    return pattern if under is silence else stack(under, pattern)


def _weight(chain: Chain) -> int:
    """How many transforms lie on its source, counting those that others apply."""
    changes = (a for call in chain.transforms for a in call.arguments if isinstance(a, Chain))
    return len(chain.transforms) + sum(_weight(inner) for inner in changes if inner.source is None)


def _length(row: list[Weighted]) -> Time:
    return sum(step.weight * step.copies for step in row)


def _is_number(term: Term) -> bool:
    return isinstance(term, Atom) and term.kind == "number"


def _is_share(term: Term) -> bool:
    """A number under 1, or a signal with no range."""
    return 0 < exact(term.span) < 1 if _is_number(term) else term.span.text.lower() in SOURCES


def _text(term: Term) -> str:
    if not (text := term.span.text.strip('"')).strip():
        raise ScoreError(term.span, "this name is empty; write it between the quotes")
    return text


def _target(control: Control) -> Target:
    is_bank = not control.choice and control.coarse in (0, 32)
    return Target(
        control[1:4], control.low, control.high, partial(control.messages, 1), -2 * is_bank
    )
