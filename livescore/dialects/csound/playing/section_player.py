"""From sorted sections to a Score: what Csound does as it performs them."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from pathlib import PurePath
from typing import NamedTuple

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode
from livescore.dialects.csound.playing.instruments import Voicings
from livescore.dialects.csound.playing.notes import ENDLESS_BEATS, LAST_BEAT, Mute, NoteMaker
from livescore.dialects.csound.playing.times import SectionTimes, Skip
from livescore.dialects.csound.sorting.rows import instrument_of
from livescore.dialects.csound.sorting.sections import Insertion, Section
from livescore.dialects.csound.sorting.warp import DEFAULT_BPM, Warp
from livescore.dialects.size import events_in
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks, round_up

# Sums of floating-point beats must not spill over a beat and so lengthen a loop.
_FLOAT_ERROR = BEAT // 10**6


class Progress(NamedTuple):
    """Where the text so far has got to, and the `a` and `q` statements of its last section."""

    section_start: Ticks = 0
    cursor: Ticks = 0
    skips: tuple[Skip, ...] = ()
    mutes: tuple[Mute, ...] = ()

    def next_section(self, start: Ticks) -> "Progress":
        """Mutes outlast their section."""
        last = {mute.instrument: mute.is_on for mute in self.mutes}
        return Progress(start, start, (), tuple(Mute(0.0, i, True) for i, on in last.items() if on))


class SectionPlayer:
    def __init__(
        self, progress: Progress, voicings: Voicings, builder: ScoreBuilder, context: Context
    ) -> None:
        self.progress = progress
        self._notes = NoteMaker(voicings, builder, context)
        self._builder = builder
        self._context = context
        self._is_typed = context.is_typed
        self._has_stated_end = False

    def play(self, sections: Sequence[Section]) -> Score:
        self._foresee_insertions(sections)
        last = next((s for s in reversed(sections) if s.has_events), sections[-1])
        for section in sections:
            self._context.breathe()
            self._play_section(section, is_last=section is last)
        end = self.progress.cursor
        if self._context.mode is Mode.LOOP and not self._has_stated_end:
            end = round_up(end, BEAT)
        self._notes.release_all(end)
        return self._builder.build(end)

    def _play_section(self, section: Section, *, is_last: bool) -> None:
        cursor, times = self.progress.cursor, self._take_controls(section)
        stated = [times.time(beat) for beat in _stated_ends(section)]
        ends = stated + [self._insert(insertion, times) for insertion in section.insertions]
        if (reach := self._notes.play(section.notes, times, self.progress.mutes)) is not None:
            ends.append(reach)
        # An entry that goes back to beat 0 takes the cursor back with it.
        if not (self._is_typed and ends):
            ends.append(cursor)
        end = _tidied(max(ends))
        if section.has_events:
            end = self._notes.room_for_held(end)
            self._has_stated_end = end in map(_tidied, stated)
        self.progress = self.progress._replace(cursor=end)
        if section.tempo_span:
            self._set_tempo(section, section.tempo_span, times, cursor, is_last=is_last)
        elif section.has_events:
            self._reset_tempo(times.start)
        if section.closing_letter:
            self.progress = self.progress.next_section(end)

    def _take_controls(self, section: Section) -> SectionTimes:
        skips, mutes = list(self.progress.skips), list(self.progress.mutes)
        for row in section.others:
            if row.letter == "a" and len(row.fields) > 2:
                skips.append((row.beat, row.beat + float(row.fields[2])))
            elif row.letter == "q":
                is_on = not any(row.fields[2:3])
                mutes.append(Mute(row.beat, instrument_of(row.fields[0]), is_on))
        times = SectionTimes(self.progress.section_start, skips)
        mutes.sort(key=itemgetter(0))
        self.progress = self.progress._replace(skips=times.skips, mutes=tuple(mutes))
        return times

    def _foresee_insertions(self, sections: Sequence[Section]) -> None:
        """Blocks within blocks double quickly, so they are counted before any is laid."""
        events = 0
        for section in sections:
            for insertion in section.insertions:
                size = events_in(self._score_of(insertion))
                events += size
                self._builder.make_room(events, insertion.span)
                self._context.spend(size, insertion.span)

    def _score_of(self, insertion: Insertion) -> Score:
        context, name, at = self._context, insertion.name, insertion.span
        block = context.block(name, at) if insertion.is_block else context.file(name, at, "csound")
        return context.block_score(block, at)

    def _insert(self, insertion: Insertion, times: SectionTimes) -> Ticks:
        beat, name, is_block, channel, at = insertion
        if not 0 <= beat < LAST_BEAT:
            raise ScoreError(at, f"{name} would start at beat {beat:g}; move it into the score")
        score = self._score_of(insertion)
        track_name = name if is_block else "_".join(PurePath(name).stem.split())
        track = 0 if score.is_silent else self._notes.track(track_name)
        return self._builder.splice(score, times.time(beat), track, channel, at)

    def _set_tempo(
        self, section: Section, at: Span, times: SectionTimes, cursor: Ticks, *, is_last: bool
    ) -> None:
        if self._is_typed and (len(section.tempo) == 1 or not section.has_events):
            # A typed tempo begins with its entry, and must not drag that back to beat 0.
            beats = [row.beat for row in section.notes] + [i.beat for i in section.insertions]
            first = times.time(max(0.0, min(beats))) if beats else cursor
            times = SectionTimes(min(cursor, first), ())
        end: Ticks | None = self.progress.cursor
        if is_last:
            # An entry's glide runs on after its notes; a loop's is cut at the seam.
            end = None if self._context.mode is Mode.ENTRY else round_up(self.progress.cursor, BEAT)
        points = list(times.tempi(Warp(section.tempo), end))
        for (time, bpm), (next_time, next_bpm) in pairwise([*points, points[-1]]):
            glides = next_time > time and next_bpm != bpm
            self._builder.set_tempo(time, Fraction(str(bpm)), at, glides=glides)

    def _reset_tempo(self, time: Ticks) -> None:
        tempos = self._builder.tempos
        if tempos and tempos[-1].bpm != DEFAULT_BPM:
            tempos.append(Tempo(time, Fraction(DEFAULT_BPM)))


def _stated_ends(section: Section) -> list[float]:
    """The beats of its `f 0` and `s N`, but for those that mean "for ever"."""
    beats = [row.beat for row in section.others if row.letter == "f" and row.fields[0] == 0]
    return [beat for beat in (*beats, section.stated_end) if 0 < beat < ENDLESS_BEATS]


def _tidied(time: Ticks) -> Ticks:
    return time - time % BEAT if time > BEAT and time % BEAT < _FLOAT_ERROR else time
