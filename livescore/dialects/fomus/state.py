"""All that one piece of FOMUS text leaves for the next, and the ways of showing it."""

from collections.abc import Iterator
from typing import NamedTuple

from livescore.dialects.fomus.entering.definitions import DEFAULT_PART, Definitions
from livescore.dialects.fomus.entering.maker import NextEvent, StickyValues
from livescore.dialects.fomus.playing.dynamics import dynamic_name
from livescore.dialects.fomus.playing.memory import Memory
from livescore.dialects.fomus.text.macros import NO_MACROS, MacroTable
from livescore.dialects.fomus.text.numbers import in_beats, spelt
from livescore.dialects.fomus.text.scanner import quoted
from livescore.dialects.fomus.text.settings import EVENT_SETTINGS, key_name
from livescore.dialects.fomus.text.symbols import DEFAULT_TABLES, TIES, Tables
from livescore.score.pitch import pitch_name


class State(NamedTuple):
    sticky: StickyValues = StickyValues()
    next_event: NextEvent = NextEvent()
    definitions: Definitions = Definitions()
    tables: Tables = DEFAULT_TABLES
    macros: MacroTable = NO_MACROS
    memory: Memory = Memory()
    # Settings are score-wide until the first event word, object or macro call.
    is_heading: bool = True


def rewind(state: State) -> State:
    sticky = state.sticky._replace(time=0, step=0, grace=None)
    return state._replace(sticky=sticky, next_event=NextEvent(), memory=state.memory.timeless())


def names(state: State) -> dict[str, str]:
    definitions = state.definitions
    macros = {
        name: "macro " + " or ".join(f"({' '.join(m.parameters)})" for m in forms.values())
        for name, forms in state.macros.items()
    }
    return {
        **{name: f"drum, key {key}" for name, key in definitions.drums.items()},
        **dict.fromkeys(definitions.instruments, "instrument"),
        **dict.fromkeys(definitions.measdefs, "measure settings"),
        **dict.fromkeys(definitions.metaparts, "metapart"),
        **{part.id: "part" for part in definitions.parts.values()},
        **macros,
    }


def describe(state: State) -> str:
    sticky = state.sticky
    part = state.definitions.parts.get(sticky.part)
    words = [f"part {part.id if part else sticky.part}", _voices(sticky)]
    words.append(f"time {in_beats(sticky.time)}")
    if sticky.grace is not None:
        words.append(f"grace {in_beats(sticky.grace)}")
    words.append(f"dur {'1' if sticky.duration is None else in_beats(sticky.duration)}")
    if sticky.pitch is not None:
        words.append(f"pitch {sticky.drum or format(sticky.pitch, 'g')}")
    if sticky.dynamic:
        words.append(f"dyn {spelt(sticky.dynamic)}")
    return " ".join([*words, *(f"{region.heading} ..." for region in sticky.regions)])


def restate(state: State) -> str:
    """Macros come last, as they may take over any word."""
    lines = [
        *_score_settings(state),
        *state.definitions.recipe,
        *_reference(state.sticky),
        *_tables(state.tables),
        *_playing(state),
        *_sticky_values(state.sticky),
        *(f"{region.heading} ..." for region in state.sticky.regions),
        *(
            macro.definition(name)
            for name, forms in state.macros.items()
            for macro in forms.values()
        ),
    ]
    return "\n".join(lines)


def _score_settings(state: State) -> Iterator[str]:
    for name, setting in state.sticky.score_settings.items():
        yield f"{name} = {setting.text}"


def _reference(sticky: StickyValues) -> Iterator[str]:
    """The pitch that the next one lies nearest to. A repeated pitch turns the direction down."""
    if not sticky.is_rising:
        yield "pitch c4 pitch c"
    if sticky.reference != StickyValues().reference:
        key, quarter = divmod(round(2 * max(12, min(sticky.reference, 119))), 2)
        name = pitch_name(key).lower()
        yield f"pitch {name[:-1]:n<2}s{name[-1]}" if quarter else f"pitch {name}"


def _tables(tables: Tables) -> Iterator[str]:
    for name, table in tables.items():
        if table != DEFAULT_TABLES[name]:
            entries = (
                quoted(key) if name == TIES else f"{quoted(key)} {spelt(value)}"
                for key, value in table.items()
            )
            yield f"{name} = ({', '.join(entries)})"


def _playing(state: State) -> Iterator[str]:
    memory = state.memory.timeless()
    for measure in memory.measures:
        key = f"keysig {key_name(*measure.style.keysig)}" if measure.style.keysig else ""
        given = (name for name in EVENT_SETTINGS if name in measure.settings)
        settings = " ".join([key, *(f"{name} {measure.settings[name].text}" for name in given)])
        part = quoted(measure.parts[0] if measure.parts else DEFAULT_PART)
        yield f"part {part} dur {in_beats(measure.length or 0)} |timesig () measdur 0 {settings}|"
    for tempo in memory.tempos:
        yield f"mark [tempo {spelt(tempo.bpm)}];"
    for (part, number), voice in memory.voices.items():
        marks = [f"[{dynamic_name(velocity)}]" for _, velocity in voice.levels]
        marks += [f"[{kind}..]" for kind, _ in voice.slurs]
        if marks:
            yield f"part {quoted(part)} voice {number} dur 0 mark {''.join(marks)};"


def _sticky_values(sticky: StickyValues) -> Iterator[str]:
    if sticky._replace(regions=(), score_settings={}) == StickyValues():
        return
    pitch = "" if sticky.pitch is None else f" pitch {spelt(sticky.pitch)}"
    if sticky.drum:
        pitch = f" pitch {quoted(sticky.drum)}"
    # A mark event with no marks sets the step of `time +`, and does nothing else.
    yield f"part default{pitch} dur {in_beats(sticky.step)} mark;"
    duration = "1" if sticky.duration is None else in_beats(sticky.duration)
    dynamic = f" dyn {spelt(sticky.dynamic)}" if sticky.dynamic else ""
    yield f"part {quoted(sticky.part)} {_voices(sticky)} dur {duration}{dynamic}"


def _voices(sticky: StickyValues) -> str:
    voices = " ".join(map(str, sticky.voices))
    return f"voice ({voices})" if sticky.voices[1:] else f"voice {voices}"
