"""A Score as mini: a bar to a line, with velocities and lengths as patterns beside the notes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from math import gcd
from operator import attrgetter
from typing import NamedTuple

from livescore.dialects.writing.figures import decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import identifiers, one_line
from livescore.dialects.writing.parts import TrackPart, parts_by_channel
from livescore.dialects.writing.rounding import with_short_times
from livescore.dialects.writing.spelling import Speller
from livescore.dialects.writing.style import Style
from livescore.patterns.drums import DRUMS
from livescore.score import midi
from livescore.score.events import Message, Note
from livescore.score.meter import COMMON_TIME, meter_at
from livescore.score.score import Score
from livescore.score.time import Ticks

_DRUM_WORDS = {key: word for word, key in reversed(DRUMS.items())}
# A bar is cut into at most this many parts, so that a step's length stays a short number.
_FINEST_GRID = 504_000
_MOST_CONTROLS = 48
_WIDTH = 80


class _Cell(NamedTuple):
    """A step, with what it is in each of a voice's patterns."""

    start: Ticks
    length: Ticks
    words: tuple[str, ...]


def write(score: Score, style: Style, losses: Losses) -> str:
    losses.add_from(score, "key signatures", "clefs", "marks", "grace notes")
    losses.add_from(score, "requests for MIDI clock", "echoes past the end")
    losses.add_messages(message for message in score.messages if not message.channel)
    losses.add("changes of meter", sum(meter.start > 0 for meter in score.meters), "left out")
    steady = score.at_steady_tempo()
    if steady is not score:
        losses.add("changes of tempo", len(score.tempos), "worked into the times of the notes")
        score = with_short_times(steady)
    writer = Writer(score, style, losses)
    parts = parts_by_channel(score)
    if style.fragment:
        return ", ".join(filter(None, (writer.voices(part) for part in parts))) or "~"
    lines = [f"// {one_line(score.title)}"] if score.title and style.is_laid_out else []
    lines += [f"tempo {decimal(score.opening_bpm, 6)}"]
    lines += [f"meter {writer.meter}"] * (writer.meter != COMMON_TIME) + [f"bars {writer.bars}"]
    names = identifiers(part.name.lstrip("_") or f"track{part.track}" for part in parts)
    for number, (part, name) in enumerate(zip(parts, names, strict=True)):
        chain = writer.chain(part, score.tracks[part.track].port)
        lines += [""] * style.is_laid_out + [f"{name.lstrip('_') or f'part{number}'}: {chain}"]
    return "\n".join(lines)


class Writer:
    def __init__(self, score: Score, style: Style, losses: Losses) -> None:
        self.meter = meter_at(score.meters, 0)
        self._bar = self.meter.bar
        starts = [events[-1].start + 1 for events in (score.notes, score.messages) if events]
        self.bars = -(-max(score.end, 1, *starts) // self._bar)
        self._break = "\n  " if style.is_laid_out else " "
        self._speller = Speller(score)
        self._losses = losses

    def chain(self, part: TrackPart, port: str | None) -> str:
        links = [self.voices(part) or "~", *self._controls(part.messages), f"ch {part.channel}"]
        if port := one_line(port or "").replace('"', ""):
            links.append(f'port "{port}"')
        return self._joined(links, "| ")

    def voices(self, part: TrackPart) -> str:
        """Notes that start together share a voice only if they are as long and as loud."""
        voices: list[list[list[Note]]] = []
        for _, together in groupby(part.notes, attrgetter("start")):
            chords = defaultdict(list)
            for note in together:
                chords[note.duration, note.velocity].append(note)
            voices += [[] for _ in range(len(chords) - len(voices))]
            for voice, chord in zip(voices, chords.values(), strict=False):
                voice.append(chord)
        texts = [self._voice(voice) for voice in voices]
        return texts[0] if len(texts) == 1 else f",{self._break}".join(f"({t})" for t in texts)

    def _voice(self, chords: list[list[Note]]) -> str:
        cells = []
        for chord, room in zip(chords, self._room([c[0] for c in chords]), strict=True):
            note = chord[0]
            # A note that is all but as long as the room that it has is given all of it.
            step = note.length if 0 < note.length < room * 7 // 8 else room
            pitches = ",".join(map(self._pitch, chord))
            share = _short(Fraction(note.duration, step))
            words = f"[{pitches}]" if len(chord) > 1 else pitches, str(note.velocity), share
            cells.append(_Cell(note.start, step, words))
        links = [self._pattern(cells, 0)]
        for index, (name, plain) in enumerate((("vel", "100"), ("legato", "1")), 1):
            values = {cell.words[index] for cell in cells}
            if len(values) > 1:
                links.append(f"{name} {self._pattern(cells, index)}")
            elif values != {plain}:
                links.append(f"{name} {values.pop()}")
        return self._joined(links, "| ")

    def _room(self, events: Sequence[Note | Message]) -> Iterator[Ticks]:
        """From each to the next, or to the end of its bar."""
        following = [event.start for event in events[1:]] + [self.bars * self._bar]
        for event, end in zip(events, following, strict=True):
            yield min(end - event.start, self._bar - event.start % self._bar)

    def _pitch(self, note: Note) -> str:
        if note.channel == midi.DRUM_CHANNEL and note.pitch in _DRUM_WORDS:
            return _DRUM_WORDS[int(note.pitch)]
        if note.pitch % 1 or note.pitch < 12 or note.channel == midi.DRUM_CHANNEL:
            return decimal(Fraction(note.pitch), 6)
        name = self._speller.name(note)
        return f"{name.spelt('#', 'b').lower()}{name.octave}"

    def _controls(self, messages: Iterable[Message]) -> Iterator[str]:
        """A transform for each control, and further ones to keep the order within a moment."""
        lanes: list[tuple[str, list[Message]]] = []
        for _, together in groupby(messages, attrgetter("start")):
            index = 0
            for message in together:
                form = _form(message)
                index = next(
                    (i for i in range(index, len(lanes)) if lanes[i][0] == form), len(lanes)
                )
                if not form or index == _MOST_CONTROLS:
                    self._losses.add_messages([message])
                    index = 0
                    continue
                lanes += [(form, [])] * (index == len(lanes))
                lanes[index][1].append(message)
                index += 1
        for form, lane in lanes:
            steps = zip(lane, self._room(lane), strict=True)
            cells = [_Cell(message.start, room, (_value(message),)) for message, room in steps]
            yield f"{form} {self._pattern(cells, 0)}"

    def _pattern(self, cells: list[_Cell], index: int) -> str:
        by_bar = {n: list(run) for n, run in groupby(cells, lambda cell: cell.start // self._bar)}
        bars = [self._steps(by_bar.get(number, []), index) for number in range(self.bars)]
        if len(set(bars)) == 1:
            return bars[0]
        return f"<{self._joined(_folded(bars), '')}>"

    def _steps(self, cells: list[_Cell], index: int) -> str:
        edges = [(c.start % self._bar, c.start % self._bar + c.length) for c in cells]
        unit = gcd(self._bar, *(edge for pair in edges for edge in pair))
        count = min(self._bar // unit, _FINEST_GRID)
        steps, cursor = [], 0
        for cell, (start, end) in zip(cells, edges, strict=True):
            first, last = (round(Fraction(edge * count, self._bar)) for edge in (start, end))
            first = max(first, cursor)
            steps += [("~", first - cursor), (cell.words[index], max(1, last - first))]
            cursor = first + steps[-1][1]
        steps.append(("~", count - cursor))
        words = [word if size == 1 else f"{word}@{size}" for word, size in steps if size > 0]
        return words[0] if len(words) == 1 and count == 1 else f"[{' '.join(_folded(words))}]"

    def _joined(self, pieces: list[str], sign: str) -> str:
        is_short = sum(len(piece) + 3 for piece in pieces) <= _WIDTH
        return f"{' ' if is_short else self._break}{sign}".join(pieces)


def _folded(words: list[str]) -> list[str]:
    runs = [(word, len(list(run))) for word, run in groupby(words)]
    folded = []
    for word, count in runs:
        is_worth_it = 2 < count <= 1000 and len(word) < 12
        folded += [f"{word}!{count}"] if is_worth_it else [word] * count
    return folded


def _short(share: Fraction) -> str:
    return str(share) if share.denominator in (3, 6, 7, 9, 12) else decimal(share, 6)


def _form(message: Message) -> str:
    if message.kind == midi.CONTROL:
        return f"cc {message.data[1]}"
    kinds = {midi.PROGRAM: "program", midi.BEND: "bend", midi.AFTERTOUCH: "pressure"}
    return kinds.get(message.kind, "")


def _value(message: Message) -> str:
    if message.kind == midi.BEND:
        return str(midi.fourteen_bit_value(message.data) - midi.BEND_CENTRE)
    return str(message.data[-1])
