"""A Score as FOMUS: settings, measures and tempi, then a part at a time, a bar to a line."""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, groupby
from operator import attrgetter

from livescore.dialects.fomus.entering.definitions import DEFAULT_PART, EVERY_PART
from livescore.dialects.fomus.entering.instruments import DRUM_KEYS, INSTRUMENTS
from livescore.dialects.fomus.playing.dynamics import dynamic_name
from livescore.dialects.fomus.text.marks import VELOCITY_OF_DYNAMIC
from livescore.dialects.fomus.text.scanner import quoted
from livescore.dialects.fomus.text.settings import key_name
from livescore.dialects.fomus.tokens import KEYWORDS, SPELLINGS, is_setting
from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.chords import Chord, chords, no_share
from livescore.dialects.writing.figures import Figures, decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import Page, StickyWords, identifiers, one_line
from livescore.dialects.writing.parts import TrackPart, parts_by_channel
from livescore.dialects.writing.spelling import Speller
from livescore.dialects.writing.style import Style
from livescore.dialects.writing.tempos import stepped_tempos
from livescore.score.events import Message, Note
from livescore.score.midi import CONTROL, DRUM_CHANNEL, PROGRAM, SUSTAIN_PEDAL, melodic_channel
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

_FIGURES = Figures(shortest=64, most_dots=2, tuplets=(3,))
_SYMBOLS = {1: "w", 2: "h", 4: "q", 8: "e", 16: "s", 32: "t", 64: "x"}
_DOTS = ("", ".", ":")
_MARK_OF_QUARTERS_SOUNDED = {1: "[!]", 2: "[.]", 3: "[/.]", 4: ""}
_INSTRUMENT_OF_PROGRAM = {
    instrument.program: name
    for name, instrument in reversed(INSTRUMENTS.items())
    if name != DEFAULT_PART
}
_DRUM_OF_KEY: dict[float, str] = {key: name for name, key in DRUM_KEYS.items()}
_NAMED_PITCHES = range(12, 120)


def write(score: Score, style: Style, losses: Losses) -> str:
    losses.add_from(score, "ports", "requests for MIDI clock", "tempo glides")
    losses.add_from(score, "notes that ring past the end")
    marked = [note.written for note in score.notes if note.written]
    ornate = sum(bool(written.marks) or written.grace is not None for written in marked)
    losses.add("both marks and the notes made from them", ornate, "written as they are played")
    writer = Writer(score, style, losses)
    parts = [part for part in parts_by_channel(score) if part.notes]
    if style.fragment:
        for part in parts:
            writer.notes(part)
        return writer.page.text()
    writer.heading()
    programs, pedals = _programs_and_pedals(score, parts, losses)
    seated = _seated(parts, losses)
    for part, name in zip(seated, _ids(seated), strict=True):
        writer.part(part, name, programs.get(part.channel))
        if part.notes:
            writer.notes(part)
            writer.pedal(pedals.pop(part.channel, []))
    writer.rest_until(score.end)
    return writer.page.text().rstrip()


def _programs_and_pedals(
    score: Score, parts: Sequence[TrackPart], losses: Losses
) -> tuple[dict[int, int], dict[int, list[Ticks]]]:
    """For each channel its one program, and the times at which its pedal goes down and up."""
    programs: dict[int, int] = {}
    pedals: dict[int, list[Ticks]] = {part.channel: [] for part in parts}
    lost: list[Message] = []
    for message in score.messages:
        channel, data = message.channel or 0, message.data
        if channel not in pedals or channel == DRUM_CHANNEL:
            lost.append(message)
        elif message.kind == CONTROL and data[1] == SUSTAIN_PEDAL:
            if (data[2] >= 64) != len(pedals[channel]) % 2:
                pedals[channel].append(message.start)
        elif message.kind != PROGRAM or programs.setdefault(channel, data[1]) != data[1]:
            lost.append(message)
    losses.add_messages(lost)
    return programs, pedals


def _seated(parts: Sequence[TrackPart], losses: Losses) -> list[TrackPart]:
    """FOMUS gives each part but the drums the next channel, so there is one for every channel.

    An empty part stands in for a channel that is skipped.
    """
    drums = [part for part in parts if part.channel == DRUM_CHANNEL]
    waiting = [part for part in parts if part.channel != DRUM_CHANNEL]
    seated: list[TrackPart] = []
    while waiting:
        channel = melodic_channel(len(seated))
        sharers = [part for part in waiting if part.channel == channel]
        waiting = [part for part in waiting if part.channel != channel]
        losses.add("tracks that share a channel", len(sharers[1:]), "merged into the first")
        notes = sorted((note for part in sharers for note in part.notes), key=attrgetter("start"))
        empty = TrackPart(-1, channel, f"unused-{channel}", [], [])
        seated.append(sharers[0]._replace(notes=notes) if sharers else empty)
    return seated + drums


def _ids(parts: Sequence[TrackPart]) -> list[str]:
    """A bare id selects its part, so it must not be a word that means something else."""
    words = (identifiers([part.name])[0] or f"part{n}" for n, part in zip(count(1), parts))
    taken = (*KEYWORDS, DEFAULT_PART, EVERY_PART)
    return identifiers(
        f"the-{word}" if word.lower() in taken or is_setting(word.lower()) else word
        for word in words
    )


class Writer:
    def __init__(self, score: Score, style: Style, losses: Losses) -> None:
        self.page = Page(style, "//", glue="")
        self._score = score
        self._style = style
        self._losses = losses
        self._bars = BarLines(score.meters)
        self._speller = Speller(score)
        self._words = {
            word: spelt[-1] if style.minify else word for word, spelt in SPELLINGS.items()
        }
        self._sticky = StickyWords()
        self._reach: Ticks = 0

    def heading(self) -> None:
        score, line = self._score, self._line
        opening, *tempos = stepped_tempos(score, 6)
        if title := one_line(score.title):
            line("title", quoted(title))
        line("init-tempo", decimal(opening.bpm, 6))
        if any(note.pitch % 1 for note in score.notes):
            line("quartertones yes")
        changes = [(t.start, f"mark [tempo {decimal(t.bpm, 6)}];") for t in tempos]
        for start, settings in self._measures():
            if start:
                changes.append((start, f"|{settings}|"))
            else:
                line(settings)
        self.page.gap()
        for start, change in sorted(changes):
            line(self._words["time"], _beats(start), change)

    def _measures(self) -> Iterator[tuple[Ticks, str]]:
        score, bars = self._score, self._bars
        keys = {bars.line_before(key.start): key for key in score.keys if key.track is None}
        starts = {meter.start for meter in score.meters} | keys.keys()
        for start in sorted(starts | {0} if score.always_metered else starts):
            meter, key = bars.meter_at(start), keys.get(start)
            is_metered = start or score.meters or score.always_metered
            settings = [f"timesig ({meter.beats} {meter.unit})"] if is_metered else []
            settings += [f"keysig {key_name(key.sharps, key.is_minor)}"] if key else []
            yield start, " ".join(settings)

    def part(self, part: TrackPart, name: str, program: int | None) -> None:
        fields = [f"id {name}"]
        if part.notes and part.name not in ("", name):
            fields.append(f"name {quoted(one_line(part.name))}")
        if part.channel == DRUM_CHANNEL:
            fields.append("inst percussion")
        elif part.notes and program is not None:
            own = f"<export <midiout-prog {program}>>"
            fields.append(f"inst {_INSTRUMENT_OF_PROGRAM.get(program, own)}")
        keys = [key for key in self._score.keys if key.track == part.track]
        fields += [f"keysig {key_name(key.sharps, key.is_minor)}" for key in keys[:1]]
        self._losses.add("changes of key in one part", len(keys[1:]))
        self.page.gap()
        self._line(f"part <{' '.join(fields)}>")

    def notes(self, part: TrackPart) -> None:
        """If all sound for one share of their length, a region says so and keeps the figures."""
        shares = {(note.duration, note.length) for note in part.notes}
        share, *others = {Fraction(duration, length or duration) for duration, length in shares}
        if others or share * 4 in _MARK_OF_QUARTERS_SOUNDED or share * 100 % 1:
            self._chords(part, chords(part.notes, self._score.end, _has_a_mark), Fraction(1))
            return
        self._line(self._words["dur"], f"*{decimal(share, 2)}", "{")
        self._chords(part, chords(part.notes, self._score.end, no_share), share)
        self._line("}")

    def _chords(self, part: TrackPart, line: Sequence[Chord], share: Fraction) -> None:
        self._sticky = StickyWords() if self._style.fragment else StickyWords(dynamic="[mf]")
        clefs = deque(clef for clef in self._score.clefs if clef.track == part.track)
        previous: Chord | None = None
        for start, group in groupby(line, key=attrgetter("start")):
            together = list(group)
            opens_bar = not previous or start >= self._bars.line_after(previous.start)
            if opens_bar:
                self.page.end_line()
            # A dynamic mark holds for all that starts with it.
            velocities = [note.velocity for chord in together for note in chord.notes]
            velocity = _marked_velocity(max(velocities))
            self._losses.add(
                "every velocity",
                len(velocities) - velocities.count(velocity),
                "rounded to a dynamic mark",
            )
            opening = [self._time(start, previous, opens_bar=opens_bar)]
            closing = [self._sticky.word("dynamic", f"[{dynamic_name(velocity)}]")]
            while clefs and clefs[0].start <= start and not self._style.fragment:
                closing[1:] = [f"clef {quoted(clefs.popleft().name)}"]
            events = []
            for previous in together:
                for note in previous.notes:
                    events.append(_event(*opening, *self._note(previous, note, share), *closing))
                    opening = closing = []
                self._reach = max(self._reach, start + previous.length)
            self.page.add_together(events)
        self.page.end_line()

    def pedal(self, moves: Sequence[Ticks]) -> None:
        """On rests in a voice of their own, as it need not move with any note."""
        if not moves:
            return
        self.page.comment("the pedal")
        self._line(self._words["voice"], "2")
        for down, up in zip(moves[::2], [*moves[1::2], self._score.end], strict=False):
            if up > down:
                self._rest(down, up, "[ped..] [..ped]")
        self._line(self._words["voice"], "1")

    def rest_until(self, end: Ticks) -> None:
        if self._reach < end:
            self._rest(self._reach, end)

    def _rest(self, start: Ticks, end: Ticks, marks: str = "") -> None:
        time, dur = self._words["time"], self._words["dur"]
        self.page.line(_event(time, _beats(start), dur, _duration(end - start), "rest", marks))

    def _time(self, start: Ticks, previous: Chord | None, *, opens_bar: bool) -> str:
        word = self._words["time"]
        if not previous or (opens_bar and self._style.is_laid_out and not self._style.relative):
            return f"{word} {_beats(start)}"
        if start == previous.start + previous.length:
            return f"{word} +"
        if self._style.relative:
            return f"{word} +{_beats(start - previous.start)}"
        return f"{word} {_beats(start)}"

    def _note(self, chord: Chord, note: Note, share: Fraction) -> tuple[str, ...]:
        length = chord.length * share.denominator // share.numerator
        return (
            self._sticky.word("dur", f"{self._words['dur']} {_duration(length)}"),
            f"{self._words['pitch']} {self._pitch(note)}",
            _MARK_OF_QUARTERS_SOUNDED[chord.duration * 4 // chord.length],
        )

    def _pitch(self, note: Note) -> str:
        if note.channel == DRUM_CHANNEL and note.pitch in _DRUM_OF_KEY and self._style.is_laid_out:
            return _DRUM_OF_KEY[note.pitch]
        if note.pitch % 1 or int(note.pitch) not in _NAMED_PITCHES or self._style.minify:
            return decimal(note.pitch, 6)
        name = self._speller.name(note)
        return f"{name.spelt('#', 'b')}{name.octave}"

    def _line(self, *words: str) -> None:
        # Minifying leaves out the space after an event, but a setting needs its own.
        self.page.line(" ".join(words) + " " * self._style.minify)


def _event(*words: str) -> str:
    return " ".join(filter(None, words)) + ";"


def _has_a_mark(duration: Ticks, length: Ticks) -> bool:
    quarters, rest = divmod(duration * 4, length)
    return not rest and quarters in _MARK_OF_QUARTERS_SOUNDED


@cache
def _marked_velocity(velocity: int) -> int:
    return min(VELOCITY_OF_DYNAMIC.values(), key=lambda level: abs(level - velocity))


@lru_cache(maxsize=4096)
def _duration(length: Ticks) -> str:
    if figure := _FIGURES.named(length):
        return _SYMBOLS[figure.value] + _DOTS[figure.dots] + "t" * (figure.tuplet == 3)
    return _beats(length)


def _beats(time: Ticks) -> str:
    whole, part = divmod(time, BEAT)
    if part * 10**4 % BEAT == 0:
        return decimal(time / BEAT, 4)
    return f"{whole}+{Fraction(part, BEAT)}" if whole else str(Fraction(part, BEAT))
