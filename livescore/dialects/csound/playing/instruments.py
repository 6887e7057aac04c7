"""The instruments of a score in MIDI: overridden, guessed or remembered."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.csound.playing.guessing import guess, hints_in
from livescore.dialects.csound.sorting.rows import Row
from livescore.dialects.csound.sorting.sections import Section
from livescore.dialects.csound.text.fields import Instrument
from livescore.dialects.csound.text.settings import Override
from livescore.dialects.csound.text.voicing import (
    Voicing,
    label,
)
from livescore.score.midi import melodic_channel

Voicings = Mapping[Instrument, Voicing]

_MELODIC_CHANNELS = 15


class Instruments(NamedTuple):
    overrides: Voicings = MappingProxyType({})
    # For each instrument that has played, what was chosen in the end.
    voicings: Voicings = MappingProxyType({})

    def overridden(self, overrides: Iterable[Override]) -> "Instruments":
        stated, voicings = dict(self.overrides), dict(self.voicings)
        for instrument, voicing in overrides:
            stated[instrument] = voicing.over(stated.get(instrument, Voicing()))
            earlier = voicings.get(instrument, Voicing())
            if voicing.pitch not in (None, earlier.pitch):
                # Loudness was guessed from where the pitch was thought to be.
                earlier = earlier._replace(loudness=None)
            voicings[instrument] = stated[instrument].over(earlier)
        return Instruments(stated, voicings)

    def with_guesses(
        self, sections: Iterable[Section], orchestra: str, builder: ScoreBuilder
    ) -> "Instruments":
        """With a voicing for each instrument of these sections. A new guess is remarked on."""
        notes, hints = _notes_by_instrument(sections), hints_in(orchestra)
        voicings = dict(self.voicings)
        taken = {voicing.channel for voicing in voicings.values()}
        # Numbers first, so that names take the channels that those leave free.
        for instrument in sorted(notes, key=lambda instrument: isinstance(instrument, str)):
            rows, known = notes[instrument], voicings.get(instrument, Voicing())
            voicing = guess([row.fields for row in rows], known, hints.get(instrument, Voicing()))
            voicing = voicing._replace(channel=known.channel or _channel(instrument, taken))
            taken.add(voicing.channel)
            if voicing[:2] != known[:2] or (voicing.pitch is None and voicing != known):
                builder.remark(rows[0].span, _announced(instrument, voicing), is_warning=False)
            voicings[instrument] = voicing
        return self._replace(voicings=voicings)


def _notes_by_instrument(sections: Iterable[Section]) -> dict[Instrument, list[Row]]:
    notes: defaultdict[Instrument, list[Row]] = defaultdict(list)
    for section in sections:
        for row in section.notes:
            if instrument := row.instrument:
                notes[instrument].append(row)
    return notes


def _channel(instrument: Instrument, taken: set[int | None]) -> int:
    if isinstance(instrument, int):
        return melodic_channel(instrument - 1)
    free = (c for c in map(melodic_channel, range(_MELODIC_CHANNELS)) if c not in taken)
    return next(free, 1)


def _announced(instrument: Instrument, voicing: Voicing) -> str:
    name = label(instrument)
    if voicing.pitch is None:
        example = f"; livescore {name} pitch=p4:midi"
        return f"{name} shows no pitch, so it plays middle C; to choose, write {example}"
    return f"guessed {name} {voicing}; to change that, write it in a comment after ; livescore"
