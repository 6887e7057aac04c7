"""Lays the parser's Phrase out in time, as the events of a Score."""

from collections.abc import Sequence
from functools import partial

from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Context
from livescore.dialects.mus.branches import (
    BranchScheduler,
    Fork,
    Playing,
    WaitForBeat,
    WaitForClock,
)
from livescore.dialects.mus.groups import Groups
from livescore.dialects.mus.parser import Parser, read_group
from livescore.dialects.mus.phrase import (
    ClefMark,
    Insertion,
    Item,
    Mark,
    Parallel,
    ProgramMark,
    Subphrase,
    is_sound,
)
from livescore.dialects.mus.state import VELOCITY, State
from livescore.dialects.mus.values import TempoMark
from livescore.score.events import Clef, Key, Message, Note, Track
from livescore.score.meter import Meter
from livescore.score.midi import program
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import Tempo
from livescore.score.time import Exact

_ITEMS_PER_BREATH = 4096


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    parser = Parser(state, state.voice, context, Groups(context, partial(read_group, context)))
    phrase = parser.read(text)
    context.spend(phrase.size.commands, text)

    bpm = context.bpm_in_force(state.tempo.bpm)
    builder, scheduler = ScoreBuilder(text, bpm, round(state.time)), BranchScheduler(bpm)
    reader = Reader(builder, scheduler, context)
    end = scheduler.run(reader.play(phrase.items, state.time, state.voice, False))

    voice, tempo = parser.voice or state.voice, reader.last_tempo or state.tempo
    return State(parser.octave, parser.length, voice, tempo, end), builder.build(round(end))


class Reader:
    """In its methods, `is_shared` means that another branch may change the tempo at any time."""

    def __init__(self, builder: ScoreBuilder, scheduler: BranchScheduler, context: Context) -> None:
        self.last_tempo: TempoMark | None = None
        self._builder = builder
        self._scheduler = scheduler
        self._context = context
        self._tracks: dict[int, int] = {}
        self._played = 0

    def play(self, items: Sequence[Item], time: Exact, voice: int, is_shared: bool) -> Playing:
        for item in items:
            if is_sound(item):
                pitches, (ticks, is_absolute, _), own_voice = item
                if is_absolute and is_shared:
                    yield WaitForBeat(time)
                    end = yield WaitForClock(ticks)
                else:
                    end = time + (ticks * self._scheduler.bpm if is_absolute else ticks)
                if pitches:
                    self._sound(pitches, round(time), round(end), own_voice or voice)
                time = end
            elif isinstance(item, Subphrase):
                time = yield from self._subphrase(item, time, item.voice or voice, is_shared)
            elif isinstance(item, Parallel):
                time = yield from self._parallel(item, time, voice, is_shared)
            elif isinstance(item, Insertion):
                time = self._insert(item, time, item.voice or voice)
            elif isinstance(item, Mark):
                if is_shared:
                    yield WaitForBeat(time)
                self._mark(item, time, voice)
            self._played += 1
            if not self._played % _ITEMS_PER_BREATH:
                self._context.breathe()
        return time

    def _subphrase(self, subphrase: Subphrase, time: Exact, voice: int, is_shared: bool) -> Playing:
        phrase = subphrase.phrase
        # Milliseconds follow the tempo, so the first pass may differ, or in a branch any pass.
        typical_pass = 2 if phrase.has_milliseconds and phrase.changes_tempo else 1
        is_foreseeable = not (phrase.has_milliseconds and is_shared)
        for number in range(1, subphrase.passes + 1):
            start = time
            time = yield from self.play(phrase.items, time, voice, is_shared)
            if number == typical_pass and is_foreseeable:
                end = time + (time - start) * (subphrase.passes - number)
                check_time(end, subphrase.span)
                if not phrase.size.events:
                    return end
        return time

    def _parallel(self, parallel: Parallel, time: Exact, voice: int, is_shared: bool) -> Playing:
        items = parallel.phrase.items
        if items and (is_shared or parallel.phrase.changes_tempo):
            return (yield Fork(time, [self.play((item,), time, voice, True) for item in items]))
        end = time
        for item in items:
            end = max(end, (yield from self.play((item,), time, voice, False)))
        return end

    def _sound(self, pitches: Sequence[tuple[int, Span]], start: int, end: int, voice: int) -> None:
        length, track = end - start, self._track(voice)
        for pitch, span in pitches:
            self._builder.notes.append(
                Note(start, length, length, pitch, VELOCITY, voice, track, span)
            )

    def _insert(self, insertion: Insertion, time: Exact, voice: int) -> Exact:
        score = insertion.score
        if not score.is_silent:
            self._builder.splice(score, round(time), self._track(voice), voice, insertion.span)
        return time + score.end

    def _mark(self, mark: Mark, time: Exact, voice: int) -> None:
        builder, start = self._builder, round(time)
        match mark:
            case TempoMark(bpm):
                self.last_tempo = mark
                self._scheduler.set_tempo(time, bpm)
                builder.tempos.append(Tempo(start, bpm))
            case Meter():
                builder.meters.append(mark._replace(start=start))
            case Key():
                builder.keys.append(mark._replace(start=start))
            case ClefMark(name, own_voice):
                builder.clefs.append(Clef(start, name, self._track(own_voice or voice)))
            case ProgramMark(number, own_voice, span):
                voice = own_voice or voice
                data = program(voice, number)
                builder.messages.append(Message(start, data, self._track(voice), span))

    def _track(self, voice: int) -> int:
        if voice not in self._tracks:
            self._tracks[voice] = len(self._tracks)
            self._builder.tracks[self._tracks[voice]] = Track(f"v{voice}")
        return self._tracks[voice]
