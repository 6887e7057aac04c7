"""From text to a Phrase, settling the sticky octave, length and voice in text order."""

import re
from typing import TypeAlias

from livescore.dialects.context import Block, Context
from livescore.dialects.mus.commands import argument, number_after, read_mark
from livescore.dialects.mus.groups import Groups, group_name
from livescore.dialects.mus.guide import NAME
from livescore.dialects.mus.phrase import (
    Insertion,
    Item,
    Parallel,
    Phrase,
    Sound,
    Subphrase,
    VoiceNumber,
    measured,
)
from livescore.dialects.mus.scanner import CLOSER_OF, Scanner, Token, misplaced, unclosed
from livescore.dialects.mus.state import State
from livescore.dialects.mus.values import (
    Length,
    Pitch,
    Vocabulary,
    scaled,
    whole_number,
)
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.limits import MAX_EXPANSION
from livescore.score.source import Span

Sticky: TypeAlias = tuple[int, Length, VoiceNumber]

# What each note's length is multiplied by, as a numerator and a denominator.
_FIGURES = {r"\triplet": ((2, 3), (2, 3), (2, 3)), r"\swung": ((3, 2), (1, 2))}
_CHORD_END_AHEAD = re.compile(r"[^<>]*+(?:>>)*+>")
# Finding a file takes about as long as running this many commands.
_COST_OF_AN_INCLUDE = 1000


class Parser:
    def __init__(self, state: State, voice: VoiceNumber, context: Context, groups: Groups) -> None:
        self.octave, self.length, self.voice = state.octave, state.length, voice
        self._state = state
        self._context = context
        self._groups = groups
        self._open: list[Span] = []
        self._vocabulary = Vocabulary()
        self._files_read: set[Span] = set()
        self._included: dict[tuple[Span, Sticky, int], tuple[Phrase, Sticky]] = {}

    def read(self, text: Span) -> Phrase:
        self._scanner = Scanner(text, self._context)
        return self._phrase(closer="")

    def _phrase(self, closer: str) -> Phrase:
        items: list[Item] = []
        take = self._scanner.take
        while True:
            kind, text, span = token = take()
            if kind == "word":
                items.append(self._note(text, span))
            elif text == closer:
                return measured(items, self._context)
            elif kind == "brace" and closer == ">>":
                items.append(Subphrase(self._bracketed(span), 1, None, span))
            elif text in _FIGURES and closer != ">>":
                items += self._figure(span)
            elif item := self._item(token):
                items.append(item)

    def _bracketed(self, opener: Span) -> Phrase:
        self._open.append(opener)
        with self._context.nested(opener):
            phrase = self._phrase(CLOSER_OF[opener.text])
        self._open.pop()
        return phrase

    def _item(self, token: Token) -> Item | None:
        kind, text, span = token
        match kind:
            case "chord":
                return self._chord(span)
            case "parallel":
                return Parallel(self._bracketed(span), span)
            case "repeat":
                return Subphrase(self._bracketed(span), self._passes(), None, span)
            case "insertion":
                return self._groups.insertion(span, self.voice, self._state.bindings)
            case "definition":
                self._define(span)
                return None
            case "command" if text in _FIGURES:
                return Subphrase(measured(self._figure(span), self._context), 1, None, span)
            case "command" if text == r"\voice":
                return self._switch_voice(span)
            case "command" if text == r"\include":
                return self._include(argument("string", span, self._scanner))
            case "command":
                return read_mark(span, self._scanner, self.voice)
        raise misplaced(token, self._open)

    def _note(self, text: str, at: Span) -> Sound:
        pitch, length = self._vocabulary.words.get(text) or self._vocabulary.learn(text, at)
        self.length = length or self.length
        return (self._placed(pitch, at),) if pitch else (), self.length, self.voice

    def _placed(self, pitch: Pitch, at: Span) -> tuple[int, Span]:
        semitones, octave, shift = pitch
        self.octave = octave = self.octave + shift if octave is None else octave
        number = 12 * (octave + 1) + semitones
        if not 0 <= number <= 127:
            raise ScoreError(
                at, f"{at.text} is pitch {number}, outside MIDI's 0 to 127; change its octave"
            )
        return number, at

    def _chord(self, opener: Span) -> Sound:
        pitches: list[tuple[int, Span]] = []
        while True:
            kind, text, span = self._scanner.take()
            if kind != "word":
                break
            pitch, length = self._vocabulary.words.get(text) or self._vocabulary.learn(text, span)
            if length or not pitch:
                break
            pitches.append(self._placed(pitch, span))
        if kind == "parallel_end":
            self._scanner.position -= 1  # The first > of >> is the chord's.
        elif kind != "chord_end":
            if not _CHORD_END_AHEAD.match(self._scanner.rest()):
                raise unclosed(opener, may_continue=kind == "end")
            raise ScoreError(span, f"a chord holds only pitches, not {text}; write <c e g>:4")
        else:
            self.length = self._vocabulary.length(text[1:], span) or self.length
        if not pitches:
            raise ScoreError(opener, "this chord is empty; give it pitches, or write r for a rest")
        return tuple(pitches), self.length, self.voice

    def _figure(self, command: Span) -> list[Item]:
        """A triplet or a swung pair, with or without its braces."""
        ratios = _FIGURES[command.text]
        brace = self._scanner.take_if("{")
        sounds: list[Item] = []
        for ratio in ratios:
            kind, text, span = token = self._scanner.take()
            if kind not in ("word", "chord"):
                raise _miscounted(command, brace, token)
            pitches, length, voice = self._note(text, span) if kind == "word" else self._chord(span)
            sounds.append((pitches, scaled(length, *ratio), voice))
        if brace and not self._scanner.take_if("}"):
            raise _miscounted(command, brace, self._scanner.take())
        return sounds

    def _passes(self) -> int:
        opener = self._scanner.take_if("(")
        if not opener:
            return 2
        usage = "a repeat's count is written as in :| (4)"
        count = self._scanner.expect("number", opener, usage)
        if not self._scanner.take_if(")"):
            raise ScoreError(opener, usage)
        return whole_number(count.text, MAX_EXPANSION, "a repeat's count", count)

    def _switch_voice(self, command: Span) -> Subphrase | None:
        outer, self.voice = self.voice, number_after(command, self._scanner, 16)
        brace = self._scanner.take_if("{")
        if not brace:
            return None
        subphrase = Subphrase(self._bracketed(brace), 1, None, brace)
        self.voice = outer
        return subphrase

    def _define(self, definition: Span) -> None:
        name = group_name(definition)
        usage = f"a group's notes go in braces, as in {definition.text}{{ c d }}"
        brace = self._scanner.expect("brace", definition, usage)
        state = State(self.octave, self.length, tempo=self._state.tempo)
        outer, self.voice = self.voice, None
        phrase = self._bracketed(brace)
        self.voice = outer
        body = Span(brace.source, brace.end, self._scanner.position - 1)
        self._groups.define(name, body, state, phrase)

    def _include(self, name: Span) -> Subphrase | Insertion:
        file = self._context.file(name.text[1:-1], name, NAME)
        if file.dialect != NAME:
            return Insertion(self._context.block_score(file, name), self.voice, name)
        # With the same sticky values and groups, a file need not be read again.
        key = file.body, (self.octave, self.length, self.voice), self._groups.definitions
        if key not in self._included:
            phrase = self._read_file(file, name)
            self._included[key] = phrase, (self.octave, self.length, self.voice)
        phrase, (self.octave, self.length, self.voice) = self._included[key]
        return Subphrase(phrase, 1, None, name)

    def _read_file(self, file: Block, at: Span) -> Phrase:
        if file.body in self._files_read:
            self._context.spend(file.body.end + _COST_OF_AN_INCLUDE, at)
        self._files_read.add(file.body)
        outer = self._scanner, self._open
        self._open = []
        with self._context.reading(file, at):
            phrase = self.read(file.body)
        self._scanner, self._open = outer
        return phrase


def read_group(context: Context, block: Block, groups: Groups) -> Phrase:
    return Parser(block.state, None, context, groups).read(block.body)


def _miscounted(command: Span, brace: Span | None, found: Token) -> ScoreError:
    kind, text, span = found
    if kind == "end" and brace:
        return unclosed(brace, may_continue=True)
    count = len(_FIGURES[command.text])
    usage = f"{command.text} takes exactly {count} notes, rests or chords"
    if kind == "end":
        return UnfinishedError(command, usage)
    if kind in ("word", "chord") or text in CLOSER_OF.values():
        return ScoreError(command, usage)
    return ScoreError(span, f"{text} cannot stand here; {usage}")
