"""A score to build, read, write and render from Python, after Adagio's SEQ type."""

from collections.abc import Iterable
from fractions import Fraction
from operator import attrgetter, index
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from warnings import warn

from livescore.config.for_scores import configured_instruments
from livescore.dialects.context import Context
from livescore.dialects.reading import options_with, read_score
from livescore.dialects.writing import Style, write_text
from livescore.export import export
from livescore.files import read_source
from livescore.score.errors import LivescoreError
from livescore.score.events import Note
from livescore.score.limits import MAX_BPM, MAX_LENGTH, MIN_BPM
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.time import tidied
from livescore.session import values

if TYPE_CHECKING:
    from livescore.render.audio import ControlFunction, NoteFunction, ValueFunction
    from livescore.render.wavetables import Samples

_INSERTED = Source("<inserted>", "").span


class SeqNote(NamedTuple):
    """Times are in seconds. Pitch 60 is middle C, and channels count from 1."""

    time: float
    duration: float
    pitch: float
    velocity: int
    channel: int


class Seq:
    """Starts empty. What is read or inserted is merged with what it holds, by time in seconds."""

    def __init__(self, tempo: float = 120, *, plugins: Iterable[str | PathLike[str]] = ()) -> None:
        _check("tempo", tempo, float(MIN_BPM), float(MAX_BPM))
        self._score = Score(default_bpm=Fraction(tempo))
        self._tempo_map = self._score.tempo_map
        self._inserted: list[Note] = []
        self._files: set[Path] = set()
        self._options = options_with(plugins)

    @property
    def notes(self) -> tuple[SeqNote, ...]:
        seconds = self._tempo_map.seconds
        return tuple(
            SeqNote(
                round(seconds(note.start), 9),
                round(seconds(note.start + note.duration) - seconds(note.start), 9),
                note.pitch,
                note.velocity,
                note.channel,
            )
            for note in self._whole().notes
        )

    def read(
        self, path: str | PathLike[str], dialect: str | None = None, *, seed: int = 0
    ) -> "Seq":
        """One pass of a file in any dialect, or of a MIDI file. Returns this Seq."""
        self._files.add(Path(path))
        return self._read(read_source(Path(path)), dialect, seed)

    def read_text(self, text: str, dialect: str = "ahs", *, seed: int = 0) -> "Seq":
        return self._read(Source("<text>", text), dialect, seed)

    def insert_note(
        self, time: float, duration: float, pitch: float, velocity: int = 100, channel: int = 1
    ) -> None:
        longest = self._tempo_map.seconds(MAX_LENGTH) / 2
        _check("time", time, 0, longest)
        _check("duration", duration, 0, longest)
        _check("pitch", pitch, 0, 127)
        _check("velocity", index(velocity), 1, 127)
        _check("channel", index(channel), 1, 16)
        start = self._ticks_at(time)
        length = self._ticks_at(time + duration) - start
        self._inserted.append(Note(start, length, length, pitch, velocity, channel, 0, _INSERTED))

    def to_text(self, dialect: str = "ahs", *, minify: bool = False, relative: bool = False) -> str:
        """Warns of anything that the dialect cannot hold."""
        style = Style(minify=minify, relative=relative)
        text, losses = write_text(self._whole(), values.dialect_in(dialect), style)
        for loss in losses:
            warn(loss, stacklevel=2)
        return text

    def write(
        self, path: str | PathLike[str], *, minify: bool = False, relative: bool = False
    ) -> tuple[str, ...]:
        """In the format that the extension names. Returns what that format could not hold."""
        style = Style(minify=minify, relative=relative)
        return export(self._whole(), Path(path), style=style, inputs=self._files)

    def render(
        self,
        *,
        sample_rate: int = 44_100,
        note: "NoteFunction | None" = None,
        control: "ControlFunction | None" = None,
        bend: "ValueFunction | None" = None,
        aftertouch: "ValueFunction | None" = None,
        program: "ValueFunction | None" = None,
    ) -> "Samples":
        """Stereo float32 samples. Each function takes its kind of event from the built-in synth."""
        from livescore.render.audio import render

        return render(
            self._whole(),
            sample_rate=sample_rate,
            note=note,
            control=control,
            bend=bend,
            aftertouch=aftertouch,
            program=program,
        )

    def _read(self, source: Source, dialect: str | None, seed: int) -> "Seq":
        context = Context(options=self._options, instrument_for=configured_instruments(source.path))
        score = read_score(source, context, dialect and values.dialect_in(dialect))
        self._files |= context.files
        score, held = unrolled(score, seed=seed), self._whole()
        if held.is_silent:
            self._score, self._tempo_map = score, score.tempo_map
        else:
            seconds = score.tempo_map.seconds
            self._score = _overlaid(held, score.retimed(lambda time: self._ticks_at(seconds(time))))
        return self

    def _ticks_at(self, seconds: float) -> int:
        return tidied(self._tempo_map.time_at(seconds))

    def _whole(self) -> Score:
        if self._inserted:
            end = max(note.start + note.length for note in self._inserted)
            notes = tuple(sorted((*self._score.notes, *self._inserted), key=attrgetter("start")))
            self._score = self._score._replace(notes=notes, end=max(end, self._score.end))
            self._inserted = []
        return self._score


def _overlaid(under: Score, over: Score) -> Score:
    """The second Score's tracks follow the first's, under the first's tempi and signatures."""
    shift, by_start = len(under.tracks), attrgetter("start")
    notes = (note._replace(track=note.track + shift) for note in over.notes)
    messages = (message._replace(track=message.track + shift) for message in over.messages)
    return under._replace(
        notes=tuple(sorted((*under.notes, *notes), key=by_start)),
        messages=tuple(sorted((*under.messages, *messages), key=by_start)),
        tracks=under.tracks + over.tracks,
        end=max(under.end, over.end),
    )


def _check(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise LivescoreError(f"{name} is from {low:g} to {high:g}, not {value}")
