"""Who plays: instruments, parts, metaparts and the channels that they are given."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from livescore.dialects.fomus.entering.instruments import (
    DEFAULT_INSTRUMENT,
    DRUM_KEYS,
    INSTRUMENTS,
    PERCUSSION,
    Inst,
    built_in,
)
from livescore.dialects.fomus.text.scanner import quoted
from livescore.dialects.fomus.text.settings import Settings, settings_in, style_of
from livescore.dialects.fomus.text.symbols import as_pitch
from livescore.dialects.fomus.text.values import (
    Group,
    Value,
    Word,
    fields_of,
    items_of,
    number_in,
    objects_of,
    text_of,
    whole_number_in,
)
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.limits import MAX_TRACKS
from livescore.score.midi import DRUM_CHANNEL, melodic_channel

DEFAULT_PART = "default"
EVERY_PART = "all"
VOICES = range(1, 129)
_MOST_DOUBLINGS = 64
_UNNAMED_DRUM_KEY = 60


class PartDefinition(NamedTuple):
    id: str
    instrument: Inst = DEFAULT_INSTRUMENT


class VoiceRoute(NamedTuple):
    """Where a metapart sends a voice."""

    part: str
    voice: int
    semitones: float = 0


class Definitions(NamedTuple):
    """All that has been defined, by lower-case id."""

    instruments: Mapping[str, Inst] = {}
    drums: Mapping[str, int] = DRUM_KEYS
    parts: Mapping[str, PartDefinition] = {DEFAULT_PART: PartDefinition(DEFAULT_PART)}
    metaparts: Mapping[str, Mapping[int, tuple[VoiceRoute, ...]]] = {}
    measdefs: Mapping[str, Settings] = {}
    # By part and voice. Voice 0 holds a part's channel for whichever voice plays first.
    channels: Mapping[tuple[str, int], int] = {}
    # FOMUS text that does all this again, in the order that gives the same channels.
    recipe: tuple[str, ...] = ()


class Definer:
    """Definitions while they are being added to."""

    def __init__(self, definitions: Definitions) -> None:
        self.instruments = dict(definitions.instruments)
        self.drums = dict(definitions.drums)
        self.parts = dict(definitions.parts)
        self.metaparts = dict(definitions.metaparts)
        self.measdefs = dict(definitions.measdefs)
        self._channels = dict(definitions.channels)
        self._recipe = list(definitions.recipe)
        self._members = {name: _parts_in(routes) for name, routes in self.metaparts.items()}

    def definitions(self) -> Definitions:
        objects = self.instruments, self.drums, self.parts, self.metaparts, self.measdefs
        return Definitions(*objects, self._channels, tuple(self._recipe))

    def define(self, kind: str, value: Value) -> str:
        """Define an object, and return its id."""
        if isinstance(value, Word):
            raise ScoreError(value.span, f"{kind} needs an object, as in {kind} <id {value}>")
        fields = fields_of(value)
        if "id" not in fields and kind != "part":
            raise ScoreError(value.span, f"this {kind} has no id; add one, as in <id one ...>")
        definers: dict[str, Callable[[Group], object]] = {
            "inst": self._instrument,
            "percinst": self._drum,
            "part": self._define_part,
            "metapart": self._define_metapart,
            "measdef": self.measure_settings,
        }
        defined = definers[kind](value)
        self._recipe.append(f"{kind} {value}")
        return text_of(fields["id"]).lower() if "id" in fields else str(defined)

    def has_part(self, name: str) -> bool:
        return name in self.parts or name in self.metaparts or name == EVERY_PART

    def has_id(self, name: str) -> bool:
        defined = self.instruments, self.drums, self.measdefs
        return self.has_part(name) or any(name in ids for ids in defined) or bool(built_in(name))

    def part(self, value: Value) -> str:
        """The part or metapart that an id names or an object defines."""
        if isinstance(value, Group):
            return self._define_part(value)
        if not self.has_part(name := value.text.lower()):
            way_out = f"define it first, as in part <id {value} inst piano>"
            hint = did_you_mean(name, [*self.parts, *self.metaparts], way_out)
            raise ScoreError(value.span, f"no part named {value}{hint}")
        return name

    def measure_settings(self, value: Group) -> Settings:
        """Those of a measure, which may begin with the id of a measdef."""
        inherited: Settings = {}
        first = value.items[0] if len(value.items) % 2 else None
        if isinstance(first, Word) and first.text.lower() in self.measdefs:
            inherited = self.measdefs[first.text.lower()]
            value = value._replace(items=value.items[1:])
        elif first and len(value.items) == 1:
            hint = did_you_mean(str(first), self.measdefs, "define it, or give it a value")
            raise ScoreError(first.span, f"no measdef named {first}{hint}")
        fields = fields_of(value)
        settings = {**inherited, **settings_in(fields)}
        if "id" in fields:
            self.measdefs[text_of(fields["id"]).lower()] = settings
        return settings

    def routes(self, name: str, voice: int) -> tuple[VoiceRoute, ...]:
        if name in self.parts:
            return (VoiceRoute(name, voice),)
        if name in self.metaparts:
            return self.metaparts[name].get(voice, ())
        defined = [part for part in self.parts if part != DEFAULT_PART]
        return tuple(VoiceRoute(part, voice) for part in defined or [DEFAULT_PART])

    def members(self, name: str) -> tuple[str, ...]:
        """The parts that a measure is entered for: none, meaning all, in `default` and `all`."""
        if name in (DEFAULT_PART, EVERY_PART):
            return ()
        return self._members.get(name, (name,))

    def channel(self, part: str, voice: int) -> int:
        """A voice keeps the channel that it is given when it first plays."""
        if self.parts[part].instrument.program is None:
            return DRUM_CHANNEL
        if (part, voice) not in self._channels:
            self._channels[part, voice] = self._channels.pop((part, 0), 0) or self._next_channel()
            self._recipe.append(f"part {quoted(part)} voice {voice} dur 1 pitch 60;")
        return self._channels[part, voice]

    def known_channel(self, part: str, voice: int) -> int | None:
        return self._channels.get((part, voice)) or self._channels.get((part, 0))

    def channels_of(self, part: str) -> list[int]:
        return sorted({channel for (owner, _), channel in self._channels.items() if owner == part})

    def _next_channel(self) -> int:
        return melodic_channel(len(self._channels))

    def _define_part(self, value: Group) -> str:
        fields = fields_of(value)
        if "parts" in fields:
            return self._define_metapart(value)
        spelling = text_of(fields["id"]) if "id" in fields else f"part{len(self.parts)}"
        name = spelling.lower()
        if len(self.parts) >= MAX_TRACKS:
            raise ScoreError(value.span, f"more than {MAX_TRACKS} parts; let some share one")
        instrument = self._instrument(fields["inst"]) if "inst" in fields else DEFAULT_INSTRUMENT
        instrument = _with_settings(instrument, fields)
        if instrument.program is not None and all(part != name for part, _ in self._channels):
            self._channels[name, 0] = self._next_channel()
        self.parts[name] = PartDefinition(spelling, instrument)
        return name

    def _define_metapart(self, value: Group) -> str:
        fields = fields_of(value)
        routes: dict[int, dict[VoiceRoute, None]] = {}
        for entry in objects_of(fields.get("parts"), self.parts):
            for voice, route in self._mapped(entry):
                routes.setdefault(voice, {})[route] = None
                if len(routes[voice]) > _MOST_DOUBLINGS:
                    message = f"this doubles a note over {_MOST_DOUBLINGS} times; use fewer parts"
                    raise ScoreError(entry.span, message)
        name = text_of(fields["id"]).lower() if "id" in fields else f"meta{len(self.metaparts)}"
        if name in self.parts:
            raise ScoreError(value.span, f"{name} is a part already; give the metapart another id")
        if routes or name != EVERY_PART:
            self.metaparts[name] = {voice: tuple(found) for voice, found in routes.items()}
            self._members[name] = _parts_in(self.metaparts[name])
        return name

    def _mapped(self, entry: Value) -> list[tuple[int, VoiceRoute]]:
        """Each voice that one entry of a metapart takes, and where it ends up."""
        fields = fields_of(entry) if isinstance(entry, Group) else {"part": entry}
        target = fields.get("part") or fields.get("metapart")
        if target is None:
            raise ScoreError(entry.span, "this names no part; add one, as in <part flute>")
        part = self.part(target)
        sources = voices_in(fields.get("from-voice")) or VOICES
        targets = voices_in(fields.get("to-voice")) or sources
        shift = fields.get("partmap-tpose")
        semitones = as_pitch(number_in(shift, -128, 128)) if shift else 0
        return [
            (voice, route._replace(semitones=route.semitones + semitones))
            for index, voice in enumerate(sources)
            for route in self.routes(part, targets[index % len(targets)])
        ]

    def _instrument(self, value: Value) -> Inst:
        if isinstance(value, Word):
            name = value.text.lower()
            if instrument := self.instruments.get(name) or built_in(name):
                return instrument
            hint = did_you_mean(name, [*self.instruments, *INSTRUMENTS], "define it with inst <>")
            raise ScoreError(value.span, f"no instrument named {value}{hint}")
        fields = fields_of(value)
        drums = [self._drum(drum) for drum in objects_of(fields.get("percinsts"), self.drums)]
        instrument = PERCUSSION if drums else DEFAULT_INSTRUMENT
        if "template" in fields:
            instrument = self._instrument(fields["template"])
        if "staves" in fields:
            instrument = instrument._replace(clef=_clef_of(objects_of(fields["staves"])))
        instrument = _with_settings(instrument, fields)
        if "id" in fields:
            self.instruments[text_of(fields["id"]).lower()] = instrument
        return instrument

    def _drum(self, value: Value) -> int:
        if isinstance(value, Word):
            if (name := value.text.lower()) in self.drums:
                return self.drums[name]
            hint = did_you_mean(name, self.drums, "define it with percinst <>")
            raise ScoreError(value.span, f"no percussion instrument named {value}{hint}")
        fields = fields_of(value)
        inherited = self._drum(fields["template"]) if "template" in fields else _UNNAMED_DRUM_KEY
        exported = style_of(_own_settings(fields)).midiout_note
        key = inherited if exported is None else exported
        if "id" in fields:
            self.drums[text_of(fields["id"]).lower()] = key
        return key


def voices_in(value: Value | None) -> list[int]:
    return [whole_number_in(item, VOICES[0], VOICES[-1]) for item in items_of(value)]


def _parts_in(metapart: Mapping[int, tuple[VoiceRoute, ...]]) -> tuple[str, ...]:
    return tuple({route.part: None for routes in metapart.values() for route in routes})


def _own_settings(fields: Mapping[str, Value]) -> Settings:
    settings = dict(settings_in(fields))
    for export in objects_of(fields.get("export")):
        settings.update(settings_in(fields_of(export)))
    return settings


def _with_settings(instrument: Inst, fields: Mapping[str, Value]) -> Inst:
    if not (settings := _own_settings(fields)):
        return instrument
    style = style_of(settings)
    program = instrument.program if style.midiout_prog is None else style.midiout_prog
    return Inst(program, style.clef or instrument.clef, {**instrument.settings, **settings})


def _clef_of(staves: tuple[Value, ...]) -> str:
    """The first clef of a single staff."""
    clefs = objects_of(fields_of(staves[0]).get("clefs")) if len(staves) == 1 else ()
    clef = fields_of(clefs[0]).get("instclef") if clefs and isinstance(clefs[0], Group) else None
    return text_of(clef).lower() if clef else ""
