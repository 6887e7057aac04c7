"""The limits of a Score, checked as its notes are read so that the rest need not be."""

from collections.abc import Sequence
from operator import attrgetter

from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.csound.playing.notes import ENDLESS_BEATS, LAST_BEAT
from livescore.dialects.csound.sorting.carry import FOR_EVER
from livescore.dialects.csound.sorting.rows import Row
from livescore.dialects.csound.sorting.sections import Section
from livescore.dialects.csound.text.fields import Instrument
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_TRACKS
from livescore.score.time import BEAT

_beat_of_row = attrgetter("beat")
_instrument_of_row = attrgetter("instrument")


class Bounds:
    def __init__(self, builder: ScoreBuilder) -> None:
        self._builder = builder
        self._instruments: set[Instrument] = set()
        self._notes = 0
        self._beats = 0.0
        # The section that was open at the last check, and how many notes it had.
        self._open_section = 0
        self._notes_in_open_section = 0

    def check(self, sections: Sequence[Section]) -> None:
        """Look at what has been added to them since the last check."""
        for section in sections[self._open_section : -1]:
            # Closing it has sorted its notes, so which are new is not known.
            self._notes -= self._notes_in_open_section
            self._notes_in_open_section = 0
            self._count(section.notes)
            self._measure(section)
        self._count(sections[-1].notes[self._notes_in_open_section :])
        self._open_section = len(sections) - 1
        self._notes_in_open_section = len(sections[-1].notes)

    def _count(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        self._notes += len(rows)
        self._builder.make_room(self._notes, rows[-1].span)
        if max(map(_beat_of_row, rows)) > LAST_BEAT:
            _check_starts(rows)
        if self._instruments.issuperset(filter(None, map(_instrument_of_row, rows))):
            return
        for row in rows:
            if row.instrument:
                self._instruments.add(row.instrument)
            if len(self._instruments) > MAX_TRACKS:
                raise ScoreError(
                    row.span, f"more than {MAX_TRACKS} instruments; let some share one"
                )

    def _measure(self, section: Section) -> None:
        """Add no more than the section's length, which only playing it settles."""
        if not section.notes or any(row.letter == "a" for row in section.others):
            return
        last = section.notes[-1]
        if 0 <= last.beat < LAST_BEAT:
            sounds = last.instrument and 0 < last.beats < ENDLESS_BEATS
            self._beats += last.beat + (last.beats if sounds else 0)
            check_time(int(self._beats) * BEAT, last.span)


def _check_starts(rows: Sequence[Row]) -> None:
    for row in rows:
        # A note at `z`, or after one that lasts that long, is meant never to come.
        if row.instrument and not 0 <= row.beat - FOR_EVER < LAST_BEAT:
            check_time(int(row.beat) * BEAT, row.span)
