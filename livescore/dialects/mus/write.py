"""A Score as MUS: a branch of `<< >>` for each part, a bar to a line."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import floor
from operator import attrgetter, itemgetter

from livescore.dialects.mus.state import VELOCITY
from livescore.dialects.mus.tokens import CLEFS
from livescore.dialects.writing.bar_groups import (
    BarGroup,
    Directive,
    Item,
    RepeatedBars,
    WrittenRest,
    bar_groups,
)
from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.chords import Chord, chords, no_share
from livescore.dialects.writing.figures import Figures, decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import Page, StickyWords
from livescore.dialects.writing.parts import TrackPart, parts_by_channel
from livescore.dialects.writing.repeats import folded
from livescore.dialects.writing.spelling import Speller, semitone, tonic
from livescore.dialects.writing.style import Style
from livescore.dialects.writing.tempos import stepped_tempos
from livescore.score.events import Note
from livescore.score.midi import PROGRAM
from livescore.score.score import Score
from livescore.score.time import WHOLE_NOTE, Ticks

_FIGURES = Figures(shortest=128, most_dots=3, tuplets=(3,))
_CHANGES = (r"\tempo", r"\time", r"\key")
_CONDUCTOR = TrackPart(0, 1, "tempo and meter", [], [])
_MOST_RESTS_IN_A_ROW = 4
_MOST_LAG_MICROSECONDS = 6
# Against 1 for a triplet, and 1 for each plain figure or half of a rest that it takes in.
_COST_OF_MILLISECONDS = 10
_SPACE_INSIDE_BRACKETS = re.compile(r"(?<=\{) |(?<=\|:) | (?=\}|:\|)|(?<=<<) (?!<)|(?<!>) (?=>>)")


def write(score: Score, style: Style, losses: Losses) -> str:
    _count_losses(score, losses)
    score = score._replace(tempos=stepped_tempos(score, 6))
    conducting = [] if style.fragment else _conducting(score)
    parts = _parts(score, style)
    writer = Writer(score, style, conducting)
    writer.piece(parts or [(_CONDUCTOR._replace(name=""), [])])
    if writer.has_moved_a_change:
        writer = Writer(score, style, conducting)
        writer.piece([(_CONDUCTOR, []), *parts])
    text = writer.page.text()
    return _SPACE_INSIDE_BRACKETS.sub("", text) if style.minify else text


def _count_losses(score: Score, losses: Losses) -> None:
    losses.add("velocities", sum(note.velocity != VELOCITY for note in score.notes))
    losses.add(
        "staccato",
        sum(n.duration != n.length and not _FIGURES.named(n.duration) for n in score.notes),
        "written in milliseconds (--legato writes their figures instead)",
    )
    losses.add_from(score, "microtones", "marks", "grace notes", "ports", "requests for MIDI clock")
    losses.add_from(score, "tempo glides", "notes that ring past the end")
    losses.add("some clefs", sum(clef.name not in CLEFS for clef in score.clefs))
    losses.add_messages(message for message in score.messages if message.kind != PROGRAM)


def _conducting(score: Score) -> list[Directive]:
    directives = [Directive(step.start, rf"\tempo {decimal(step.bpm, 6)}") for step in score.tempos]
    directives += [Directive(meter.start, rf"\time {meter}") for meter in score.meters]
    if score.always_metered and not score.meters:
        directives.append(Directive(0, r"\time 4/4"))
    directives += dict.fromkeys(
        Directive(key.start, rf"\key {tonic(key).spelt('#', 'b')}{'m' * key.is_minor}")
        for key in score.keys
    )
    return sorted(directives, key=attrgetter("start"))


def _parts(score: Score, style: Style) -> list[tuple[TrackPart, list[Directive]]]:
    """Each with its own commands."""
    programs = tuple(m for m in score.messages if m.kind == PROGRAM and not style.fragment)
    clefs = [clef for clef in score.clefs if clef.name in CLEFS and not style.fragment]
    parts = []
    for part in parts_by_channel(score._replace(messages=programs)):
        directives = [
            Directive(c.start, rf"\clef {c.name}") for c in clefs if c.track == part.track
        ]
        directives += [Directive(m.start, rf"\instrument {m.data[1] + 1}") for m in part.messages]
        parts.append((part, directives))
    return parts


class Writer:
    def __init__(self, score: Score, style: Style, conducting: Sequence[Directive]) -> None:
        self.page = Page(style, "%")
        self._style = style
        self._end = score.end
        self._bars = BarLines(score.meters)
        self._speller = Speller(score)
        self._tempo_map = score.tempo_map
        self._title = score.title
        self._conducting = conducting
        self._changes = [directive.start for directive in conducting]
        self._sticky = StickyWords()
        # How far rounding has left the reader behind. A later length in milliseconds makes it up.
        self._lag: Ticks = 0
        # Whether that lag took a change of tempo, meter or key off its beat.
        self.has_moved_a_change = False

    def piece(self, parts: Sequence[tuple[TrackPart, list[Directive]]]) -> None:
        """The first part carries the changes of tempo, meter and key."""
        page, (first, directives), others = self.page, parts[0], parts[1:]
        page.comment(self._title)
        page.line(*(directive.text for directive in self._conducting if not directive.start))
        page.gap()
        changes = [directive for directive in self._conducting if directive.start]
        if not others:
            self._part(first, changes + directives, in_braces=False)
            return
        page.line("<<")
        for part, own in [(first, changes + directives), *others]:
            page.gap()
            self._part(part, own, in_braces=True)
        page.gap()
        page.line(">>")

    def _part(self, part: TrackPart, directives: list[Directive], *, in_braces: bool) -> None:
        directives.sort(key=attrgetter("start"))
        self._lag = 0
        if not self._style.minify:
            self._sticky.forget("octave", "length", "voice")
        self.page.comment(part.name)
        if in_braces:
            self.page.open("{")
        if not self._style.fragment and (in_braces or part.channel != 1):
            self.page.line(self._sticky.word("voice", rf"\voice {part.channel}"))
        line = chords(part.notes, self._end, no_share)
        for repeat in folded(bar_groups(line, directives, self._bars, self._end), self._changes):
            self.page.end_line()
            self._repeat(repeat)
        if in_braces:
            self.page.close("}")
        self.page.end_line()

    def _repeat(self, repeat: RepeatedBars) -> None:
        if repeat.times == 1:
            self._bar_group(repeat.bar_groups[0])
            return
        lag, self._lag = self._lag, 0
        self.page.open("|:")
        for bar_group in repeat.bar_groups:
            self.page.end_line()
            self._bar_group(bar_group)
        self.page.close(":|" if repeat.times == 2 else f":|({repeat.times})")
        self._lag = lag + self._lag * repeat.times

    def _bar_group(self, bar_group: BarGroup) -> None:
        if len(bar_group.voices) == 1:
            self._voice(bar_group.voices[0])
            return
        lag, reaches = self._lag, []
        self.page.open("<<")
        for voice in bar_group.voices:
            self.page.end_line()
            self._lag = lag
            self.page.open("{")
            self._voice(voice)
            self.page.close("}")
            reaches.append(voice[-1].start + voice[-1].length - self._lag)
        self.page.close(">>")
        self._lag = bar_group.end - max(reaches)

    def _voice(self, voice: Sequence[Item]) -> None:
        items = [part for item in voice for part in _in_figures(item)]
        if any(_is_triplet(item.length) for item in items):
            items = [part for item in items for part in _undotted(item)]
        bar_end = self._bars.line_after(voice[0].start)
        for group in _triplets(items):
            if group[0].start >= bar_end:
                bar_end = self._bars.line_after(group[0].start)
                self.page.end_line()
            if len(group) == 1:
                self.page.add(self._item(group[0], _figure(group[0].length)))
            else:
                words = (self._item(item, _figure(item.length * 3 // 2)) for item in group)
                self.page.add(rf"\triplet{{{' '.join(words)}}}")

    def _item(self, item: Item, figure: str | None) -> str:
        if isinstance(item, Directive):
            self.has_moved_a_change |= bool(self._lag) and item.text.startswith(_CHANGES)
            return item.text
        if isinstance(item, WrittenRest) and not figure and item.length % WHOLE_NOTE == 0:
            return f"|: r{self._sticky.word('length', ':1')} :|({item.length // WHOLE_NOTE})"
        length = self._sticky.word("length", figure or self._milliseconds(item))
        if isinstance(item, WrittenRest):
            return f"r{length}"
        pitches = " ".join(map(self._pitch, item.notes))
        return f"{pitches}{length}" if len(item.notes) == 1 else f"<{pitches}>{length}"

    def _pitch(self, note: Note) -> str:
        name = self._speller.name(note)
        if name.octave < 0:
            return "c" + "b" * (12 - semitone(note.pitch)) + self._sticky.word("octave", "0")
        return name.spelt("#", "b") + self._sticky.word("octave", str(name.octave))

    def _milliseconds(self, item: Chord | WrittenRest) -> str:
        """Rounded down, as an end just past a bar line would add a bar to the loop."""
        seconds, end = self._tempo_map.seconds, item.start + item.length
        began = seconds(item.start - self._lag)
        room = (seconds(end) - began) * 1e6
        own = (seconds(end) - seconds(item.start)) * 1e6
        # Notes of one length should read alike, so a little lag is left for a rest to make up.
        patience = _MOST_LAG_MICROSECONDS // (2 if isinstance(item, WrittenRest) else 1)
        microseconds = max(floor((own if 0 <= room - own < patience else room) + 1e-3), 1)
        is_exact = abs(room - microseconds) < 1e-3
        self._lag = 0 if is_exact else end - self._tempo_map.time_at(began + microseconds / 1e6)
        return f"/{decimal(microseconds / 1000, 3)}"


@lru_cache(maxsize=4096)
def _figure(length: Ticks) -> str | None:
    figure = _FIGURES.named(length)
    return f":{figure.value}{'.' * figure.dots}" if figure and figure.tuplet == 1 else None


def _is_triplet(length: Ticks) -> bool:
    return not _figure(length) and bool(_figure(length * 3 // 2))


def _in_figures(item: Item) -> Iterator[Item]:
    """A rest as whole notes and then shorter figures, where those add up to it."""
    if not isinstance(item, WrittenRest) or _FIGURES.named(item.length):
        yield item
        return
    odd = item.length % WHOLE_NOTE
    figures = _FIGURES.tied(odd, _MOST_RESTS_IN_A_ROW)
    start = item.start
    for length in filter(None, [item.length - odd, *([f.length for f in figures] or [odd])]):
        yield WrittenRest(start, length)
        start += length


def _undotted(item: Item) -> Sequence[Item]:
    """A dotted rest as two, either of which can fill up a triplet."""
    figure = _FIGURES.named(item.length)
    if not isinstance(item, WrittenRest) or not figure or figure.dots != 1:
        return [item]
    dot = item.length // 3
    return [WrittenRest(item.start, 2 * dot), WrittenRest(item.start + 2 * dot, dot)]


def _triplets(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Singly or in threes, whichever way leaves the fewest lengths in milliseconds."""
    # For the items from each index on: what they cost, how many to take, and those as written.
    best: dict[int, tuple[int, int, Sequence[Item]]] = {len(items): (0, 0, [])}
    for index in reversed(range(len(items))):
        item = items[index]
        cost = 0 if _figure(item.length) or not item.length else _COST_OF_MILLISECONDS
        choices = [(best[index + 1][0] + cost, 1, items[index : index + 1])]
        for count in range(1, min(3, len(items) - index) + 1):
            if triplet := _as_triplet(items[index : index + count]):
                plain = sum(bool(_figure(each.length)) for each in triplet)
                choices.append((best[index + count][0] + 1 + plain + 3 - count, count, triplet))
        best[index] = min(choices, key=itemgetter(0))
    index = 0
    while index < len(items):
        _, count, written = best[index]
        yield written
        index += count


def _as_triplet(items: Sequence[Item]) -> Sequence[Item]:
    """A triplet has exactly three, so a rest is halved to make them up. Empty if that fails."""
    if not all(_figure(item.length * 3 // 2) for item in items):
        return []
    if len(items) == 3:
        return items
    for index, item in enumerate(items):
        if isinstance(item, WrittenRest):
            half = item.length // 2
            halves = [WrittenRest(item.start, half), WrittenRest(item.start + half, half)]
            return _as_triplet([*items[:index], *halves, *items[index + 1 :]])
    return []
