"""A Score as AHS: a track at a time, a bar to a line."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count
from operator import attrgetter

from livescore.dialects.writing.bar_groups import (
    BarGroup,
    Directive,
    Item,
    RepeatedBars,
    bar_groups,
)
from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.chords import Chord, any_share, chords
from livescore.dialects.writing.figures import Figure, Figures, decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import Page, StickyWords, identifiers, one_line
from livescore.dialects.writing.parts import TrackPart, parts_by_track
from livescore.dialects.writing.repeats import folded
from livescore.dialects.writing.rounding import with_short_times
from livescore.dialects.writing.spelling import Speller, semitone
from livescore.dialects.writing.style import Style
from livescore.dialects.writing.tempos import stepped_tempos
from livescore.score.events import Message, Note
from livescore.score.meter import COMMON_TIME
from livescore.score.midi import BEND, BEND_CENTRE, CONTROL, PROGRAM, melodic_channel
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

_FIGURES = Figures(shortest=64, most_dots=2, tuplets=(3, 5))
_MULTIPLIED = [Figure(2**power, 0, tuplet) for tuplet in (1, 3, 5) for power in range(7)]
# A decimal multiplier and a triplet spell any multiple of this, so that bar checks hold.
_GRAIN = BEAT // (3 * 2**10 * 5**4)
_BRACES_WIDTH = 64
_STACCATO_TOLERANCE = BEAT // 10_000


def write(score: Score, style: Style, losses: Losses) -> str:
    losses.add_from(score, "microtones", "key signatures", "clefs", "marks", "grace notes")
    losses.add_from(score, "requests for MIDI clock", "tempo glides", "echoes past the end")
    score = with_short_times(score, _GRAIN)
    conducting = [] if style.fragment else _tempos_and_meters(score)
    writer = Writer(score, style, [directive.start for directive in conducting])
    writer.page.comment(score.title)
    writer.page.line(*(directive.text for directive in conducting if not directive.start))
    names = identifiers(track.name for track in score.tracks)
    for part, name in zip(parts_by_track(score), names, strict=True):
        directives = (
            [directive for directive in conducting if directive.start] if part.track == 0 else []
        )
        if not style.fragment:
            directives += _message_directives(part.messages, losses)
        writer.open_track(part, name, score.tracks[part.track].port)
        if part.notes or directives or part.track == 0:
            writer.track(part, sorted(directives, key=attrgetter("start")), score.end)
    return writer.page.text()


def _tempos_and_meters(score: Score) -> list[Directive]:
    meters = {meter.start: meter for meter in (COMMON_TIME, *score.meters)}
    directives = [
        Directive(step.start, f"T{decimal(step.bpm, 6)}") for step in stepped_tempos(score, 6)
    ]
    directives += [Directive(start, f"M{meter}") for start, meter in meters.items()]
    return sorted(directives, key=attrgetter("start"))


def _message_directives(messages: Iterable[Message], losses: Losses) -> list[Directive]:
    directives: list[Directive] = []
    for message in messages:
        data = message.data
        if message.kind == CONTROL:
            text = f"cc {data[1]} {data[2]}"
        elif message.kind == PROGRAM:
            text = f"program {data[1]}"
        elif message.kind == BEND:
            text = f"bend {(data[1] | data[2] << 7) - BEND_CENTRE}"
        else:
            losses.add_messages([message])
            continue
        directive = Directive(message.start, text, message.channel)
        if (
            directives
            and directives[-1]._replace(text=text) == directive
            and len(directives[-1].text) < _BRACES_WIDTH
        ):
            directive = directive._replace(text=f"{directives.pop().text}  {text}")
        directives.append(directive)
    return directives


class Writer:
    def __init__(self, score: Score, style: Style, changes: Sequence[Ticks]) -> None:
        self._style = style
        self.page = self._new_page()
        self._bars = BarLines(score.meters)
        self._speller = Speller(score)
        self._changes = changes
        self._sticky = StickyWords()

    def open_track(self, part: TrackPart, name: str, port: str | None) -> None:
        channel = f"ch {part.channel}"
        if self._style.fragment:
            self._sticky = StickyWords(channel=channel)
            self.page.add("t0")
            return
        self._sticky = StickyWords(
            channel=channel, octave="o5", length="4", volume="v0.75", staccato="s0.8"
        )
        if not self._style.minify:
            self._sticky.forget("octave", "length")
        self.page.gap()
        if name != part.name:
            self.page.comment(part.name)
        port = one_line(port or "").replace('"', "")
        is_default = part.channel == melodic_channel(part.track)
        self.page.line(
            "\\" if part.track else "",
            self._braces(
                name and f"name {name}", "" if is_default else channel, port and f'port "{port}"'
            ),
        )

    def track(self, part: TrackPart, directives: Sequence[Directive], end: Ticks) -> None:
        line = chords(part.notes, end, any_share)
        # One track is enough to carry the rests of an unfinished last bar.
        filled = self._bars.line_before(end) if part.track else end
        for repeat in folded(bar_groups(line, directives, self._bars, filled), self._changes):
            if repeat.times == 1:
                self._bar_groups(repeat.bar_groups)
            else:
                self._repeat(repeat)
            self.page.end_line()

    def _repeat(self, repeat: RepeatedBars) -> None:
        # A block is read afresh on each pass, so it must state whatever it changes.
        page, before = self.page, self._sticky.copy()
        self.page = self._new_page()
        self._bar_groups(repeat.bar_groups)
        self.page = page
        self._sticky.keep_common(before)
        page.open("(")
        self._bar_groups(repeat.bar_groups)
        page.close(f")*{repeat.times}")

    def _bar_groups(self, bar_groups: Sequence[BarGroup]) -> None:
        for bar_group in bar_groups:
            self.page.end_line()
            if len(bar_group.voices) == 1:
                self._voice(bar_group.voices[0], bar_group.end)
            else:
                self.page.open("<")
                for number, voice in enumerate(bar_group.voices):
                    if number:
                        self.page.reopen(";")
                    self._voice(voice, bar_group.end)
                self.page.close(">")
            if bar_group.end > bar_group.start:
                self._check_bar(bar_group.end)

    def _voice(self, voice: Sequence[Item], end: Ticks) -> None:
        notes = [note for item in voice if isinstance(item, Chord) for note in item.notes]
        octave = self._home_octave(notes)
        loudest = max((note.velocity for note in notes), default=0)
        for item in voice:
            if isinstance(item, Directive):
                self._directive(item)
            elif isinstance(item, Chord):
                self._chord(item, octave, loudest)
            else:
                self._rest(item.length)
            stop = item.start + item.length
            if item is not voice[-1] and self._bars.line_after(item.start) <= stop < end:
                self._check_bar(stop)
                self.page.end_line()

    def _home_octave(self, notes: Sequence[Note]) -> int:
        counts = Counter(semitone(note.pitch) // 12 for note in notes)
        current = int((self._sticky["octave"] or "o-1")[1:])
        if counts[current] and all(abs(octave - current) <= 1 for octave in counts):
            # Worth a few marks, so that `o` does not come on every line.
            counts[current] *= 2
        return max(counts, key=lambda octave: (counts[octave], octave == current), default=0)

    def _chord(self, chord: Chord, octave: int, loudest: int) -> None:
        stated = self._sticky.word
        length = stated("length", _length(chord.length))
        notes = []
        for note in chord.notes:
            name = self._speller.name(note)
            up = name.octave + 1 - octave
            marks = "'" * up + "," * -up
            notes.append(f"{name.spelt('#', '&')}{marks}{length}{_accent(note.velocity, loudest)}")
            length = ""
        self.page.add(
            self._braces(stated("channel", f"ch {chord.channel}")),
            stated("octave", f"o{octave}"),
            stated("volume", f"v{_level(loudest)}"),
            stated("staccato", _staccato(chord.duration, chord.length)),
            notes[0] if len(notes) == 1 else f"<{';'.join(notes)}>",
        )

    def _rest(self, length: Ticks) -> None:
        for part in [figure.length for figure in _FIGURES.tied(length, 2)] or [length]:
            self.page.add("r" + self._sticky.word("length", _length(part)))

    def _directive(self, directive: Directive) -> None:
        if directive.channel:
            self.page.add(
                self._braces(
                    self._sticky.word("channel", f"ch {directive.channel}"), directive.text
                )
            )
        else:
            self.page.add(directive.text)

    def _check_bar(self, time: Ticks) -> None:
        if self._style.is_laid_out and self._bars.ends_full_bar(time):
            self.page.attach(" |")

    def _braces(self, *commands: str) -> str:
        text = " ".join(filter(None, commands))
        return text and (f"{{{text}}}" if self._style.minify else f"{{ {text} }}")

    def _new_page(self) -> Page:
        return Page(self._style, "//", glue="")


@lru_cache(maxsize=4096)
def _length(length: Ticks) -> str:
    if figure := _FIGURES.named(length):
        return _figure(figure)
    for figure in _MULTIPLIED:
        if length % figure.length == 0:
            return f"{_figure(figure)}*{length // figure.length}"
    figure = Figure(4, 0, 3 if length % (3 * _GRAIN) else 1)
    return f"{_figure(figure)}*{decimal(Fraction(length, figure.length), 12)}"


def _figure(figure: Figure) -> str:
    tuplet = f"/{figure.tuplet}" if figure.tuplet > 1 else ""
    return f"{figure.value}{tuplet}{'.' * figure.dots}"


@lru_cache(maxsize=4096)
def _staccato(duration: Ticks, length: Ticks) -> str:
    share = Fraction(duration, length)
    tolerance = min(_STACCATO_TOLERANCE, duration // 1000)
    places = next(n for n in count() if abs(round(share, n) * length - duration) <= tolerance)
    return f"s{decimal(share, places)}"


@cache
def _accent(velocity: int, loudest: int) -> str:
    if velocity == loudest:
        return ""
    return f"~{_level(velocity, _level(loudest))}"


@cache
def _level(velocity: int, volume: str = "1") -> str:
    """The shortest number that, times `volume`, gives this velocity."""
    full = Fraction(volume) * 127
    levels = (decimal(velocity / full, places) for places in count())
    return next(text for text in levels if int(Fraction(text) * full + Fraction(1, 2)) == velocity)
