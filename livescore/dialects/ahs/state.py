"""What sticks from one piece of AHS to the next."""

import re
from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from livescore.dialects.ahs.figures import SwingSetting
from livescore.dialects.ahs.values import (
    FULL,
    HIGHEST_OCTAVE,
    Echo,
    Length,
    Level,
    level_text,
)
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.source import Span
from livescore.score.time import BEAT, Exact, Ticks

# Each track's changes of channel, in the order written, for echoes that are sent to it.
Channels: TypeAlias = Mapping[int, tuple[tuple[Ticks, int], ...]]

DEFAULT_BPM = Fraction(120)


class TrackSettings(NamedTuple):
    """A new track starts from these defaults."""

    track: int = 0
    channel: int = 1
    octave: int = 5
    length: Length = Length(BEAT, "4")
    volume: Level = FULL * 3 // 4
    transpose: int = 0
    staccato: Level = FULL * 4 // 5
    glissando: Length = Length(0, "0")
    echoes: tuple[Echo, ...] = ()
    swing: SwingSetting | None = None
    name: str = ""
    port: str | None = None
    # Where the track says { loop }, if it does.
    loop: Span | None = None
    # The whole path of its instrument file.
    instrument: str | None = None
    transforms: Span | None = None


class State(NamedTuple):
    settings: TrackSettings = TrackSettings()
    # The tempo and the meter last written, wherever they stand.
    bpm: Fraction = DEFAULT_BPM
    meter: Meter = COMMON_TIME
    cursor: Exact = 0
    tempos: Mapping[Ticks, Fraction] = MappingProxyType({0: DEFAULT_BPM})
    meters: tuple[Meter, ...] = (COMMON_TIME,)
    marks: Mapping[str, Exact] = MappingProxyType({})
    channels: Channels = MappingProxyType({})
    # How many conditions have been read, so that each throws its own dice.
    throws: int = 0


def at_the_start(settings: TrackSettings, bpm: Fraction, meter: Meter) -> State:
    """These settings with nothing before them, and no claim to be a named or looping track."""
    meter = meter._replace(start=0)
    return State(settings._replace(name="", loop=None), bpm, meter, 0, {0: bpm}, (meter,))


def rewound(state: State) -> State:
    start = at_the_start(state.settings, state.bpm, state.meter)
    return start._replace(channels=latest_channels(state))


def latest_channels(state: State) -> Channels:
    return {track: ((0, changes[-1][1]),) for track, changes in state.channels.items()}


def described(state: State) -> str:
    settings, plain = state.settings, _words(TrackSettings())
    always, others = _words(settings)[:3], _words(settings)[3:]
    words = [*always, *(word for word in others if word not in plain)]
    if settings.track:
        words.insert(0, f"track {settings.track}")
    return " ".join([*words, _braces(settings)])


def restated(state: State) -> str:
    earlier = [
        f"{{ ch {state.channels[track][-1][1]} }} \\" if track in state.channels else "\\"
        for track in range(state.settings.track)
    ]
    tempo = f"T{level_text(int(state.bpm * FULL))} M{state.meter}"
    return " ".join([tempo, *earlier, _braces(state.settings), *_words(state.settings)])


def names_in(state: State) -> Mapping[str, str]:
    return {
        f"{sign}{name}": f"{action} the mark, {float(time / BEAT):g} beats in"
        for name, time in state.marks.items()
        for sign, action in (("@", "move to"), ("!", "check the cursor against"))
    }


def _words(settings: TrackSettings) -> list[str]:
    nearest = min(max(settings.octave, 0), HIGHEST_OCTAVE)
    beyond = f" o{settings.octave - nearest:+}" if settings.octave != nearest else ""
    return [
        f"o{nearest}{beyond}",
        f"z{settings.length.text}",
        f"v{level_text(settings.volume)}",
        f"t{settings.transpose}",
        f"s{level_text(settings.staccato)}",
        f"l{settings.glissando.text}",
        "x" + ",".join(echo.text for echo in settings.echoes),
    ]


def _on_one_line(transforms: str) -> str:
    return re.sub(r'("[^"\n]*")|(?:\s|//.*)+', lambda found: found[1] or " ", transforms)


def _braces(settings: TrackSettings) -> str:
    words = [
        settings.name and f"name {settings.name}",
        f"ch {settings.channel}",
        settings.port and f'port "{settings.port}"',
        settings.swing and settings.swing.text,
        settings.instrument and f'instrument "{settings.instrument}"',
        settings.transforms and f"with {_on_one_line(settings.transforms.text)}",
    ]
    return f"{{ {' '.join(word for word in words if word)} }}"
