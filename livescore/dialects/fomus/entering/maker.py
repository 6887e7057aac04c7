"""The sticky values, the changes to them, and the entering of events."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from livescore.dialects.fomus.entering.definitions import (
    DEFAULT_PART,
    EVERY_PART,
    VOICES,
    Definer,
    VoiceRoute,
)
from livescore.dialects.fomus.entering.events import Event, Insertion, Measure, Performer
from livescore.dialects.fomus.entering.measures import measure_at
from livescore.dialects.fomus.entering.regions import NO_EFFECT, Effect, Regions, effect_of
from livescore.dialects.fomus.text.marks import Marks
from livescore.dialects.fomus.text.numbers import in_beats, tidy
from livescore.dialects.fomus.text.scanner import UnplacedError
from livescore.dialects.fomus.text.settings import NO_SETTINGS, Settings, style_of
from livescore.dialects.fomus.text.symbols import PitchSymbol
from livescore.score.limits import MAX_LENGTH
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT, Exact, Ticks

HIGHEST_PITCH = 128
_LATEST_GRACE = 1000 * BEAT
_TRITONE = 6
# Half the time of calling the class.
_new_event = partial(tuple.__new__, Event)


class StickyValues(NamedTuple):
    time: Exact = 0
    grace: Exact | None = None
    duration: Exact | None = None
    pitch: float | None = None
    # The percussion name that gave the pitch, if one did.
    drum: str = ""
    dynamic: Exact = 0
    voices: tuple[int, ...] = (1,)
    part: str = DEFAULT_PART
    # What `time +` adds: the duration of the last event.
    step: Exact = 0
    # A pitch with no octave lies nearest to this, and at a tritone keeps this direction.
    reference: float = 60
    is_rising: bool = True
    regions: Regions = ()
    score_settings: Settings = NO_SETTINGS

    @property
    def cursor(self) -> Ticks:
        return round(self.time if self.grace is not None else self.time + self.step)


class NextEvent(NamedTuple):
    """What has been given for the next event alone. It has a `kind` once a ; would enter it."""

    kind: str = ""
    has_grace: bool = False
    reach: str = ""
    marks: Marks = ()
    settings: Settings = NO_SETTINGS


class EventMaker:
    """The sticky values while text is read. Each change is a method of one argument."""

    def __init__(
        self, sticky: StickyValues, next_event: NextEvent, definer: Definer, *, is_typed: bool
    ) -> None:
        self.time, self.grace, self.duration, self.pitch, self.drum, self.dynamic = sticky[:6]
        self.voices, self.part, self.step, self.reference, self.is_rising = sticky[6:11]
        self.regions, self.score_settings = sticky[11:]
        self.kind, self.has_grace, self.reach, self.marks, self.settings = next_event
        self.events: list[Event] = []
        self.mark_events: list[Event] = []
        self.measures: list[Measure] = []
        self.insertions: list[Insertion] = []
        # The score-wide settings that this text states, and where.
        self.stated: dict[str, Span] = {}
        self.effect = effect_of(self.regions)
        self.definer = definer
        self._first_duration = BEAT if is_typed else None
        self._performers: dict[tuple[str, tuple[int, ...], str, str], list[Performer]] = {}

    def sticky(self) -> StickyValues:
        return StickyValues._make(getattr(self, field) for field in StickyValues._fields)

    def next_event(self) -> NextEvent:
        return NextEvent._make(getattr(self, field) for field in NextEvent._fields)

    def set_regions(self, regions: Regions) -> None:
        before, self.regions, self.effect = self.effect, regions, effect_of(regions)
        if before[1:] != self.effect[1:]:
            self.forget_performers()

    def forget_performers(self) -> None:
        """Call this when a part, a region or a setting has changed."""
        self._performers.clear()

    def set_time(self, time: Exact, is_as_written: bool = True) -> None:
        if self.regions and is_as_written:
            time = self.effect.placed("time", time)
        if not 0 <= time <= MAX_LENGTH:
            raise _out_of_range("time", time, MAX_LENGTH)
        self.time = time
        if not self.has_grace:
            self.grace = None

    def add_time(self, step: Exact) -> None:
        self.set_time(tidy(self.time + self.effect.stretched("time", step)), is_as_written=False)

    def next_time(self, _: object = None) -> None:
        if self.grace is None or self.has_grace:
            time = self.time + self.step
            self.set_time(time if type(time) is int else tidy(time), is_as_written=False)

    def set_grace(self, offset: Exact) -> None:
        self._grace_to(self.effect.placed("grace", offset))

    def add_grace(self, step: Exact) -> None:
        self._grace_to((self.grace or 0) + self.effect.stretched("grace", step))

    def next_grace(self, _: object) -> None:
        self._grace_to((self.grace or 0) + self.step)

    def _grace_to(self, offset: Exact) -> None:
        if not 0 <= offset <= _LATEST_GRACE:
            raise _out_of_range("grace", offset, _LATEST_GRACE)
        self.grace, self.has_grace = tidy(offset), True

    def set_duration(self, duration: Exact, is_as_written: bool = True) -> None:
        if self.regions and is_as_written:
            duration = self.effect.placed("dur", duration)
        if not 0 <= duration <= MAX_LENGTH:
            raise _out_of_range("dur", duration, MAX_LENGTH)
        self.duration, self.reach = duration, ""

    def add_duration(self, step: Exact) -> None:
        duration = self._known_duration() + self.effect.stretched("dur", step)
        self.set_duration(tidy(duration), is_as_written=False)

    def scale_duration(self, factor: Exact) -> None:
        self.set_duration(tidy(self._known_duration() * factor), is_as_written=False)

    def extend(self, sign: str) -> None:
        self.duration, self.reach = 0, sign

    def _known_duration(self) -> Exact:
        duration = self._first_duration if self.duration is None else self.duration
        if duration is None:
            raise UnplacedError("there is no duration yet; give one first, as in dur 1")
        return duration

    def set_pitch(self, pitch: float) -> None:
        if self.regions:
            pitch += self.effect.transposition
        self.pitch, self.drum = _checked_pitch(pitch), ""

    def add_pitch(self, semitones: float) -> None:
        self.pitch = _checked_pitch(self._known_pitch() + semitones)
        self.drum = ""

    def spell_pitch(self, symbol: PitchSymbol) -> None:
        pitch, has_octave = symbol
        if not has_octave:
            rise = (pitch - self.reference) % 12
            if rise > _TRITONE or (rise == _TRITONE and not self.is_rising):
                rise -= 12
            pitch += 12 * round((self.reference + rise - pitch) / 12)
            self.is_rising = rise > 0
        self.reference = pitch
        self.set_pitch(pitch)

    def strike(self, drum: str) -> None:
        self.pitch, self.drum = self.definer.drums[drum], drum

    def _known_pitch(self) -> float:
        if self.pitch is None:
            raise UnplacedError("there is no pitch yet; give one first, as in pitch c4")
        return self.pitch

    def set_dynamic(self, dynamic: Exact) -> None:
        self.dynamic = self.effect.placed("dyn", dynamic)

    def add_dynamic(self, step: Exact) -> None:
        self.dynamic = tidy(self.dynamic + self.effect.stretched("dyn", step))

    def scale_dynamic(self, factor: Exact) -> None:
        self.dynamic = tidy(self.dynamic * factor)

    def set_voices(self, voices: tuple[int, ...]) -> None:
        self.voices = voices

    def edit_voices(self, edit: Effect) -> None:
        self.voices = edit.voiced(self.voices)

    def set_part(self, part: str) -> None:
        self.part = part

    def set_kind(self, kind: str) -> None:
        self.kind = kind

    def edit_marks(self, edit: Effect) -> None:
        self.marks = edit.marked(self.marks)

    def enter(self, span: Span) -> None:
        kind, pitch, duration = self.kind, self.pitch, self.duration
        if kind == "measure":
            self.enter_measure({})
            return
        if duration is None:
            duration = 0 if kind == "mark" else self._known_duration()
        if kind != "note":
            pitch = None
        elif pitch is None:
            pitch = self._known_pitch()
        marks = self.marks
        if self.effect is not NO_EFFECT:
            marks = self.effect.marked(marks)
        start, length = self.time, duration
        if type(start) is not int or type(length) is not int:
            start, length = round(start), round(start + length) - round(start)
        events = self.mark_events if kind == "mark" else self.events
        performers = self._performers.get((self.part, self.voices, kind, self.drum))
        for performer in self._find_performers() if not performers or self.settings else performers:
            key = pitch
            if performer.semitones and pitch is not None:
                key = _checked_pitch(pitch + performer.semitones)
            fields = (
                start,
                length,
                key,
                span,
                performer,
                marks,
                self.grace,
                self.dynamic,
                self.reach,
            )
            events.append(_new_event(fields))
        self.step = duration
        self.clear_next_event()

    def plain_performer(self) -> Performer | None:
        """Who plays the next note, unless something would change its time, dur or pitch."""
        performers = self._performers.get((self.part, self.voices, "note", ""), [])
        is_plain = len(performers) == 1 and not (self.regions or performers[0].semitones)
        return performers[0] if is_plain else None

    def enter_plain(self, notes: Sequence[tuple[Ticks, Ticks, float, Span]], by: Performer) -> None:
        """Notes that give a start, a length and a pitch, each within its range, and no more."""
        rest = by, (), None, self.dynamic, ""
        self.events += map(_new_event, [note + rest for note in notes])
        self.time, self.duration, self.pitch, _ = notes[-1]
        self.step, self.grace, self.drum = self.duration, None, ""

    def enter_measure(self, settings: Settings) -> None:
        settings = {**self.effect.settings, **self.settings, **settings}
        self.step = self.duration or 0
        style = style_of(self.score_settings, settings)
        measure = measure_at(round(self.time), round(self.step), style)
        parts = self.definer.members(self.part)
        self.measures.append(measure._replace(settings=settings, parts=parts))
        self.clear_next_event()

    def insert(self, score: Score, at: Span) -> None:
        """It counts as an event, so that `time +` moves on by its length."""
        if (stretch := self.effect.stretched("time", 1)) != 1:
            if not stretch:
                raise UnplacedError("time *0 leaves no room for this; take it out of that region")
            score = score.retimed(lambda time: round(time * stretch))
        if semitones := self.effect.transposition:
            notes = (
                note._replace(pitch=min(_checked_pitch(note.pitch + semitones), 127))
                if note.channel != DRUM_CHANNEL
                else note
                for note in score.notes
            )
            score = score._replace(notes=tuple(notes))
        route = self._routes(self.effect.voiced(self.voices))[0]
        channel = self.definer.channel(route.part, route.voice)
        self.insertions.append(Insertion(score, round(self.time), route.part, channel, at))
        self.step, self.grace = score.end, None
        self.clear_next_event()

    def clear_next_event(self) -> None:
        self.kind = self.reach = ""
        self.has_grace, self.marks, self.settings = False, (), NO_SETTINGS

    def _routes(self, voices: tuple[int, ...]) -> list[VoiceRoute]:
        """Where a note goes: by its first voice that leads anywhere, untransposed first."""
        for voice in (*voices, *VOICES):
            if routes := self.definer.routes(self.part, voice):
                return sorted(routes, key=lambda route: route.semitones != 0)
        raise UnplacedError(f"{self.part} has no parts; give it some, as in parts (<part flute>)")

    def _find_performers(self) -> list[Performer]:
        voices = self.effect.voiced(self.voices)
        if self.part in self.definer.parts:
            performers = [
                self._performer(VoiceRoute(self.part, voices[0]), voices, is_doubling=False)
            ]
        else:
            routes = self._mark_routes(voices) if self.kind == "mark" else self._routes(voices)
            performers = [
                self._performer(route, (route.voice,), is_doubling=index > 0)
                for index, route in enumerate(routes)
            ]
        if not self.settings:
            self._performers[self.part, self.voices, self.kind, self.drum] = performers
        return performers

    def _mark_routes(self, voices: tuple[int, ...]) -> list[VoiceRoute]:
        routes = [route for voice in voices for route in self.definer.routes(self.part, voice)]
        if self.part == EVERY_PART:
            routes += [VoiceRoute(DEFAULT_PART, voice) for voice in voices]
        return list(dict.fromkeys(routes)) or self._routes(voices)

    def _performer(
        self, route: VoiceRoute, voices: tuple[int, ...], *, is_doubling: bool
    ) -> Performer:
        channel = None
        if self.kind == "note":
            channel = DRUM_CHANNEL if self.drum else self.definer.channel(route.part, route.voice)
        own = self.definer.parts[route.part].instrument.settings
        style = style_of(self.score_settings, own, self.effect.settings, self.settings)
        semitones = 0 if self.drum else route.semitones
        names = frozenset((*self.effect.settings, *self.settings))
        return Performer(route.part, voices, channel, style, semitones, is_doubling, names)


def _checked_pitch(pitch: float) -> float:
    if not 0 <= pitch <= HIGHEST_PITCH:
        raise UnplacedError(f"pitch comes to {pitch:g}; keep it from 0 to {HIGHEST_PITCH}")
    return pitch


def _out_of_range(parameter: str, time: Exact, limit: Ticks) -> UnplacedError:
    highest = f"{limit // BEAT:,}"
    return UnplacedError(f"{parameter} comes to {in_beats(time)}; keep it from 0 to {highest}")
