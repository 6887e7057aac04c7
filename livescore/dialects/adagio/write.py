"""A Score as Adagio: a section for each tempo, a bar to a line.

With absolute times a section holds one track after another, and each line says when it starts.
With relative times all tracks are woven together and no line has a `T`.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from operator import attrgetter

from livescore.dialects.writing.bar_groups import Directive
from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.chords import Chord, chords
from livescore.dialects.writing.figures import Figure, Figures, decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import Page, StickyWords
from livescore.dialects.writing.parts import parts_by_track
from livescore.dialects.writing.spelling import Speller, semitone
from livescore.dialects.writing.style import Style
from livescore.dialects.writing.tempos import stepped_tempos
from livescore.score.events import Message, Note
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.midi import AFTERTOUCH, BEND, CONTROL, PROGRAM
from livescore.score.score import Score
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks

_FIGURES = Figures(shortest=64, most_dots=2, tuplets=(3,))
_CODES = {1: "W", 2: "H", 4: "Q", 8: "I", 16: "S", 32: "%", 64: "^"}
_DYNAMICS = {20: "ppp", 26: "pp", 34: "p", 44: "mp", 58: "mf", 75: "f", 98: "ff", 127: "fff"}
_CONTROL_LETTERS = {1: "M", 7: "X"}
# Above this, a tempo with two decimals could need a !RATE beyond the highest.
_FASTEST_IN_HUNDREDTHS = Fraction(590)
_BEND_STEP = 64
# Nyquist wants short lines, and each special command on a line of its own.
_MOST_SPACED_BYTES = 24
_SHORT_LINE = re.compile(r"![^;]+;?|[^!]{1,90}(?:[;,]|$)|[^;,]+")
_FINE_BEND = "Ev %1 ^1"
# A pitch with no octave is taken to be this near to the one before.
_NEAR_SEMITONES = 5

_Event = Chord | Directive


def write(score: Score, style: Style, losses: Losses) -> str:
    losses.add_from(score, "microtones", "meters", "key signatures", "clefs", "marks")
    losses.add_from(score, "grace notes", "ports", "tempo glides", "echoes past the end")
    # Adagio has no bars to round a loop up to.
    end = score.loop_length if score.meters or score.always_metered else score.end
    tempos = stepped_tempos(score, 2, _FASTEST_IN_HUNDREDTHS)
    score = score._replace(tempos=tempos[:1] if style.fragment else tempos)
    macros: dict[str, str] = {}
    sections = _sections(score, style, macros)
    writer = Writer(score, style)
    writer.page.comment(score.title)
    stops = [tempo.start for tempo in score.tempos[1:]]
    for tempo, stop, streams in zip(score.tempos, [*stops, None], sections, strict=True):
        writer.open_section(tempo.start, stop, tempo.bpm)
        for name, events in streams.values():
            writer.stream(name, events)
        writer.close_section(score.end if style.fragment else end)
    definitions = "".join(f"!DEF {name} {message}\n" for message, name in macros.items())
    text = writer.page.text().rstrip(";")
    if style.minify and not style.fragment:
        text = "\n".join(line.rstrip(";") for line in _SHORT_LINE.findall(text))
    return definitions + text


def _sections(
    score: Score, style: Style, macros: dict[str, str]
) -> list[dict[int, tuple[str, list[_Event]]]]:
    """For each tempo, the name and the events of each track, or of all tracks as one."""
    starts = [tempo.start for tempo in score.tempos]
    sections: list[dict[int, tuple[str, list[_Event]]]] = [{} for _ in starts]
    is_woven = style.relative or style.fragment
    for part in parts_by_track(score):
        key, name = (0, "") if is_woven else (part.track, part.name)
        directives = (
            [] if style.fragment else [_directive(message, macros) for message in part.messages]
        )
        events: list[_Event] = [*directives, *chords(part.notes, score.end, _is_whole_percent)]
        for event in events:
            section = sections[bisect_right(starts, event.start) - 1]
            section.setdefault(key, (name, []))[1].append(event)
    return sections


def _is_whole_percent(duration: Ticks, length: Ticks) -> bool:
    return duration * 100 % length == 0


def _directive(message: Message, macros: dict[str, str]) -> Directive:
    data = message.data
    if message.kind == CONTROL:
        letter = _CONTROL_LETTERS.get(data[1])
        text = f"{letter}{data[2]}" if letter else f"~{data[1]}({data[2]})"
    elif message.kind == PROGRAM:
        text = f"Z{data[1] + 1}"
    elif message.kind == AFTERTOUCH:
        text = f"O{data[1]}"
    elif message.kind == BEND and (value := data[1] | data[2] << 7) % _BEND_STEP == 0:
        text = f"Y{value // _BEND_STEP}"
    elif message.kind == BEND:
        text = f"~{macros.setdefault(_FINE_BEND, 'bend')}({value})"
    else:
        spelt = data.hex(" ") if len(data) <= _MOST_SPACED_BYTES else data.hex()
        text = f"~{macros.setdefault(spelt.upper(), f'raw{len(macros) + 1}')}()"
    return Directive(message.start, text, message.channel)


class Writer:
    def __init__(self, score: Score, style: Style) -> None:
        self.page = Page(style, "*", glue="")
        self._style = style
        self._is_relative = style.relative or style.fragment
        self._bars = BarLines(score.meters)
        self._speller = Speller(score)
        self._tempo_map = score.tempo_map
        # Without !CLOCK, a file's beats would stay those of its first tempo.
        self._has_clock = len(score.tempos) > 1 or score.clock_from is not None
        self._sticky = StickyWords(voice="V1", articulation="#100", rate="!RATE 100")
        if style.fragment:
            self._sticky = StickyWords(voice=f"V{score.notes[0].channel if score.notes else 1}")
        self._pitch: int | None = None
        self._origin = self._cursor = self._reach = 0
        self._stop: Ticks | None = None
        self._bpm, self._rate = score.default_bpm, 100

    def open_section(self, start: Ticks, stop: Ticks | None, bpm: Fraction) -> None:
        self._origin, self._stop, self._bpm = start, stop, bpm
        self._sticky.forget("duration")
        if self._style.fragment:
            return
        self.page.gap()
        tempo, rate = _tempo_and_rate(bpm)
        if rate != 100:
            self.page.comment(f"{decimal(bpm, 2)} beats a minute")
        # The new tempo at the old rate might be out of range, if only for an instant.
        is_safe = MIN_BPM <= Fraction(tempo * self._rate, 100) <= MAX_BPM
        self._rate = rate
        commands = [
            "" if is_safe else self._sticky.word("rate", "!RATE 100"),
            f"!TEMPO {tempo}",
            self._sticky.word("rate", f"!RATE {rate}"),
            "!CLOCK" if self._has_clock else "",
        ]
        for command in filter(None, commands):
            self._command(command)
            self._end_line()

    def close_section(self, end: Ticks) -> None:
        """Leave the cursor where the next tempo starts, or rest until the end of the piece."""
        if self._stop is None:
            if self._reach < end:
                self._rest_until(end)
        elif self._cursor < self._stop:
            self._rest_until(self._stop)
        elif self._cursor > self._stop:
            self._command(self._time(self._stop), "R", "N0")
            self._cursor = self._stop
        self._end_line()

    def stream(self, name: str, events: list[_Event]) -> None:
        if name:
            self.page.gap()
            self.page.comment(name)
        if self._style.is_laid_out:
            # So that an edit to one track does not change the next.
            self._sticky.forget("duration", "loudness")
            if self._sticky["articulation"] != "#100":
                self._sticky.forget("articulation")
        # At one time the shortest comes last, as it decides when the next begins.
        events.sort(key=lambda event: (event.start, isinstance(event, Chord), -event.length))
        moments = [(start, list(group)) for start, group in groupby(events, attrgetter("start"))]
        bar_end = -1
        for index, (start, together) in enumerate(moments):
            time = ""
            if start >= bar_end:
                bar_end = self._bars.line_after(start)
                time = self._start_line(start)
            self._rest_until(start)
            following = moments[index + 1][0] if index + 1 < len(moments) else self._stop
            # A line that says when it starts needs no help from the line before.
            if following is not None and following >= bar_end and not self._is_relative:
                following = None
            self._moment(time, together, following)
        self._end_line()

    def _start_line(self, start: Ticks) -> str:
        """The attribute that puts the line's first command at `start`, if it is to have one."""
        if self._is_relative:
            self._rest_until(start)
        self._end_line()
        self._cursor = start
        if self._style.is_laid_out:
            self._pitch = None
        return "" if self._is_relative else self._time(start)

    def _moment(self, time: str, events: Sequence[_Event], following: Ticks | None) -> None:
        start = events[0].start
        commands = [words for event in events for words in self._commands(event)]
        commands[0].insert(0, time)
        last = events[-1]
        step = self._as_read(last)[0] if isinstance(last, Chord) else 0
        if following is not None and not (step and _can_rest(following - start - step)):
            step = following - start
            commands[-1].append(f"N{_duration(step)}")
        elif not step:
            commands[-1].append("N0")
        self._cursor = start + step
        self._reach = max(self._reach, self._cursor)
        texts = [" ".join(filter(None, words)) for words in commands]
        # Nyquist refuses a comma straight after a bracket.
        joined = [f"{text} N0;" if text.endswith(")") else f"{text}," for text in texts[:-1]]
        self.page.add_together([*joined, f"{texts[-1]};"])

    def _commands(self, event: _Event) -> Iterable[list[str]]:
        stated = self._sticky.word
        voice = stated("voice", f"V{event.channel}") if event.channel else ""
        if isinstance(event, Directive):
            yield [voice, event.text]
            return
        length, percent = self._as_read(event)
        for note in event.notes:
            if len(event.notes) > 1 and self._style.is_laid_out:
                self._pitch = None
            yield [
                voice,
                self._name(note),
                stated("duration", _duration(length)),
                stated("articulation", f"#{percent}"),
                stated("loudness", f"L{_DYNAMICS.get(note.velocity, note.velocity)}"),
            ]
            voice = ""

    def _as_read(self, chord: Chord) -> tuple[Ticks, int]:
        """Its length and articulation. Adagio times all of a note by its first tempo."""
        end = chord.start + chord.duration
        if self._stop is None or end <= self._stop:
            return chord.length, chord.duration * 100 // chord.length
        seconds = self._tempo_map.seconds(end) - self._tempo_map.seconds(chord.start)
        return max(round(seconds * self._bpm / 60 * 36_000), 1) * (BEAT // 36_000), 100

    def _name(self, note: Note) -> str:
        name, pitch, previous = self._speller.name(note), semitone(note.pitch), self._pitch
        self._pitch = pitch
        if name.octave < 0:
            return f"P{pitch}"
        is_near = previous is not None and abs(pitch - previous) <= _NEAR_SEMITONES
        return name.spelt("s", "f").capitalize() + ("" if is_near else str(name.octave))

    def _rest_until(self, time: Ticks) -> None:
        if self._cursor < time:
            self._command("R", self._sticky.word("duration", _duration(time - self._cursor)))
            self._cursor = time
            self._reach = max(self._reach, time)

    def _time(self, time: Ticks) -> str:
        beats = Fraction(time - self._origin, BEAT)
        return f"T{_in_beats(beats)}" if beats else "T0"

    def _command(self, *words: str) -> None:
        self.page.add(" ".join(filter(None, words)) + ";")

    def _end_line(self) -> None:
        self.page.end_line(without=";")


def _can_rest(length: Ticks) -> bool:
    """Whether a gap reads better as a rest, or as nothing, than as an `N`."""
    return length == 0 or (length > 0 and bool(_FIGURES.tied(length, 1) or length % BEAT == 0))


def _tempo_and_rate(bpm: Fraction) -> tuple[int, int]:
    """Both are whole numbers, and the rate is a percentage."""
    hundredths = int(bpm * 100)
    # Nyquist loses precision at a high tempo, and not at a high rate.
    tempos = (tempo for tempo in range(1, 1000) if hundredths % tempo == 0)
    tempo = int(bpm) if bpm.denominator == 1 else min(tempos, key=lambda tempo: abs(tempo - bpm))
    return tempo, hundredths // tempo


@lru_cache(maxsize=4096)
def _duration(length: Ticks) -> str:
    if length > WHOLE_NOTE and length % WHOLE_NOTE == 0:
        return f"W{length // WHOLE_NOTE}"
    if figures := _FIGURES.tied(length, 2):
        return "+".join(map(_figure, figures))
    return _in_beats(Fraction(length, BEAT))


def _figure(figure: Figure) -> str:
    return _CODES[figure.value] + "T" * (figure.tuplet == 3) + "." * figure.dots


def _in_beats(beats: Fraction) -> str:
    return f"Q{beats}".replace("Q1/", "Q/") if beats != 1 else "Q"
