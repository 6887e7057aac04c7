"""What sticks from one piece of AHS to the next."""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from livescore.dialects.ahs.patterns import Swing
from livescore.dialects.ahs.values import (
    FULL,
    HIGHEST_OCTAVE,
    Echo,
    Length,
    Level,
    Time,
    level_text,
)
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.source import Span
from livescore.score.time import BEAT, Ticks

# Each track's changes of channel, in the order written, for echoes that are sent to it.
Channels: TypeAlias = Mapping[int, tuple[tuple[Ticks, int], ...]]

DIALECT_NAME = "ahs"
DEFAULT_BPM = Fraction(120)


class Voice(NamedTuple):
    """One track's settings. A new track starts from these defaults."""

    track: int = 0
    channel: int = 1
    octave: int = 5
    length: Length = Length(BEAT, "4")
    volume: Level = FULL * 3 // 4
    transpose: int = 0
    staccato: Level = FULL * 4 // 5
    glissando: Length = Length(0, "0")
    echoes: tuple[Echo, ...] = ()
    swing: Swing | None = None
    name: str = ""
    port: str | None = None
    # Where the track says { loop }, if it does.
    loop: Span | None = None


class State(NamedTuple):
    voice: Voice = Voice()
    # The tempo and the meter last written, wherever they stand.
    bpm: Fraction = DEFAULT_BPM
    meter: Meter = COMMON_TIME
    cursor: Time = 0
    tempos: Mapping[Ticks, Fraction] = MappingProxyType({0: DEFAULT_BPM})
    meters: tuple[Meter, ...] = (COMMON_TIME,)
    marks: Mapping[str, Time] = MappingProxyType({})
    channels: Channels = MappingProxyType({})
    # How many conditions have been read, so that each throws its own dice.
    throws: int = 0


def at_the_start(voice: Voice, bpm: Fraction, meter: Meter) -> State:
    """These settings with nothing before them, and no claim to be a named or looping track."""
    meter = meter._replace(start=0)
    return State(voice._replace(name="", loop=None), bpm, meter, 0, {0: bpm}, (meter,))


def rewound(state: State) -> State:
    start = at_the_start(state.voice, state.bpm, state.meter)
    return start._replace(channels=latest_channels(state))


def latest_channels(state: State) -> Channels:
    return {track: ((0, changes[-1][1]),) for track, changes in state.channels.items()}


def described(state: State) -> str:
    voice, plain = state.voice, _settings(Voice())
    always, others = _settings(voice)[:3], _settings(voice)[3:]
    words = [*always, *(word for word in others if word not in plain)]
    if voice.track:
        words.insert(0, f"track {voice.track}")
    return " ".join([*words, _braces(voice)])


def restated(state: State) -> str:
    earlier = [
        f"{{ ch {state.channels[track][-1][1]} }} \\" if track in state.channels else "\\"
        for track in range(state.voice.track)
    ]
    tempo = f"T{level_text(int(state.bpm * FULL))} M{state.meter}"
    return " ".join([tempo, *earlier, _braces(state.voice), *_settings(state.voice)])


def _settings(voice: Voice) -> list[str]:
    nearest = min(max(voice.octave, 0), HIGHEST_OCTAVE)
    beyond = f" o{voice.octave - nearest:+}" if voice.octave != nearest else ""
    return [
        f"o{nearest}{beyond}",
        f"z{voice.length.text}",
        f"v{level_text(voice.volume)}",
        f"t{voice.transpose}",
        f"s{level_text(voice.staccato)}",
        f"l{voice.glissando.text}",
        "x" + ",".join(echo.text for echo in voice.echoes),
    ]


def _braces(voice: Voice) -> str:
    words = [
        voice.name and f"name {voice.name}",
        f"ch {voice.channel}",
        voice.port and f'port "{voice.port}"',
        voice.swing and voice.swing.text,
    ]
    return f"{{ {' '.join(word for word in words if word)} }}"
