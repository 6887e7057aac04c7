"""What playback keeps of earlier text, so that lines read one by one sound as a whole file."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.entering.events import Event, Measure
from livescore.dialects.fomus.entering.measures import MeasuresByPart
from livescore.score.tempo import Tempo
from livescore.score.time import Ticks

# A part, and one of its voices.
VoiceName: TypeAlias = tuple[str, int]
Level: TypeAlias = tuple[Ticks, int]
# The slurs that are still open: the kind of each, and the time that it began.
Slurs: TypeAlias = tuple[tuple[str, Ticks], ...]


class VoiceMemory(NamedTuple):
    # Each change of dynamic: its time and its velocity.
    levels: tuple[Level, ...] = ()
    slurs: Slurs = ()
    last_onset: Ticks = 0
    end: Ticks = 0
    # The grace notes at the last onset, which may yet delay a main note.
    graces: tuple[Event, ...] = ()


class Memory(NamedTuple):
    voices: Mapping[VoiceName, VoiceMemory] = {}
    mark_events: tuple[Event, ...] = ()
    measures: tuple[Measure, ...] = ()
    tempos: tuple[Tempo, ...] = ()
    # By channel.
    programs: Mapping[int, int] = {}

    def heard_apart(self) -> "Memory":
        """For a typed line, which cannot count on the sound of the one before."""
        voices = {name: voice._replace(graces=()) for name, voice in self.voices.items()}
        return self._replace(voices=voices, programs={})

    def timeless(self) -> "Memory":
        """Only what is in force at the end, as if it had been so from the start."""
        voices = {
            name: VoiceMemory(
                tuple((0, velocity) for _, velocity in voice.levels[-1:]),
                tuple((kind, 0) for kind, _ in voice.slurs),
            )
            for name, voice in self.voices.items()
        }
        return Memory(
            voices,
            measures=MeasuresByPart(self.measures).in_force() if self.measures else (),
            tempos=tuple(tempo._replace(start=0) for tempo in self.tempos[-1:]),
        )
