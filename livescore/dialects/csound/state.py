"""The sticky state, and the ways of showing it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from livescore.dialects.csound.parser import Form
from livescore.dialects.csound.playing.instruments import Instruments
from livescore.dialects.csound.playing.section_player import Progress
from livescore.dialects.csound.sorting.carry import Carried
from livescore.dialects.csound.sorting.rows import instrument_of
from livescore.dialects.csound.sorting.sections import TextState
from livescore.dialects.csound.text.fields import Field, Statement, written
from livescore.dialects.csound.text.preprocessor import FOREIGN_FILE, SETTINGS
from livescore.dialects.csound.text.voicing import label

_FIELDS_ON_THE_TOOLBAR = 6


class State(NamedTuple):
    reading: TextState = TextState()
    instruments: Instruments = Instruments()
    progress: Progress = Progress()


def rewind(state: State) -> State:
    reading = state.reading._replace(
        form=Form(state.reading.form.marks),
        carried=state.reading.carried.rewound(),
        tempo=(),
        is_warped=False,
        latest={p1: row._replace(beat=0.0) for p1, row in state.reading.latest.items()},
    )
    return State(reading, state.instruments, state.progress.next_section(0))


def describe(state: State) -> str:
    """The note that a bare `i` would play, and how its pitch is read."""
    carried = state.reading.carried
    words = list(_modifiers(carried))
    if carried.last_p1 is not None:
        instrument = instrument_of(carried.last_p1)
        fields = carried.sources[instrument][0]
        words.insert(0, _statement("i", fields[:_FIELDS_ON_THE_TOOLBAR]))
        voicing = state.instruments.voicings.get(instrument)
        if voicing and voicing.pitch is not None:
            words.append(f"pitch={voicing.pitch}")
    if carried.is_classic:
        words.append("carry=classic")
    return "  ".join(words) or "nothing to carry"


def names(state: State) -> dict[str, str]:
    known = dict.fromkeys(state.reading.form.marks, "a marked section, for n to replay")
    for instrument, voicing in state.instruments.voicings.items():
        known[label(instrument)] = str(voicing)
    for name, macro in state.reading.macros.items():
        known[f"${name}"] = " ".join(macro.definition(name).split())
    return known


def restate(state: State) -> str:
    return "".join(f"{line}\n" for line in _restatement(rewind(state)))


def _restatement(state: State) -> Iterator[str]:
    reading, carried = state.reading, state.reading.carried
    for name, statements in reading.form.marks.items():
        yield f"m {name}"
        yield from filter(None, map(_restated_statement, statements))
        if not statements or statements[-1][0] not in ("s", "e"):
            yield "s"
    if reading.form.marks:
        yield from ("C 1", f"{SETTINGS} carry=modern")
    last = None if carried.last_p1 is None else instrument_of(carried.last_p1)
    for instrument in sorted(carried.sources, key=lambda instrument: instrument == last):
        fields = carried.sources[instrument][0]
        # A `+` stays a `+` only if it has a note to follow.
        yield _statement("i", [fields[0], 0.0, *fields[2:]])
        yield _statement("i", fields)
    for mute in state.progress.mutes:
        yield f"q {mute.instrument} 0 0"
    for instrument, voicing in state.instruments.voicings.items():
        yield f"{SETTINGS} {label(instrument)} {voicing}"
    if carried.is_classic:
        yield f"{SETTINGS} carry=classic"
    yield from _modifiers(carried)
    # Last, so that no `$` in a string above is taken for a use of one.
    for name, macro in reading.macros.items():
        yield macro.definition(name)


def _restated_statement(statement: Statement) -> str:
    """Nothing for a block or a file, which may be gone by the time that this is read."""
    letter, fields, _ = statement
    if letter == SETTINGS:
        return "" if "block=" in str(fields[0]) else str(fields[0])
    return "" if letter == FOREIGN_FILE else _statement("s" if letter == "e" else letter, fields)


def _modifiers(carried: Carried) -> Iterator[str]:
    if carried.offset:
        yield f"b{written(carried.offset)}"
    if carried.stretch != 1:
        yield f"v{written(carried.stretch)}"
    if not carried.fills_all:
        yield "C0"


def _statement(letter: str, fields: Sequence[Field]) -> str:
    return letter + " ".join(map(written, fields))
