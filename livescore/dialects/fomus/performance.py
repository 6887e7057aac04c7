"""From the events that were entered to the Score that is heard."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import chain, groupby
from operator import attrgetter

from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Context, Mode
from livescore.dialects.fomus.articulation import articulate
from livescore.dialects.fomus.channels import (
    Player,
    Wish,
    pedal,
    pedalling,
    program_changes,
    wishes_of,
)
from livescore.dialects.fomus.dynamics import play_dynamics
from livescore.dialects.fomus.entries import Event, latest_end, position, written_end
from livescore.dialects.fomus.instruments import DEFAULT_INSTRUMENT
from livescore.dialects.fomus.lengths import with_lengths
from livescore.dialects.fomus.mark_events import marked_voice, remembered
from livescore.dialects.fomus.measures import Barring, measure_at, meter_of
from livescore.dialects.fomus.memory import VoiceMemory, VoiceName
from livescore.dialects.fomus.ornaments import (
    check_shakes,
    play_graces,
    play_shake,
    roll_chords,
    shakes_in,
)
from livescore.dialects.fomus.reader import Reader
from livescore.dialects.fomus.settings import style_of
from livescore.dialects.fomus.state import State
from livescore.dialects.fomus.tempos import DEFAULT_BPM, bpm_of, opening_mark
from livescore.dialects.fomus.voice import Stretch, Voice
from livescore.score.events import Clef, Key, Track
from livescore.score.limits import MAX_LENGTH
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import TempoMap
from livescore.score.time import BEAT, Ticks, round_up

# A legato note runs on for a tenth of a second.
_OVERLAPS_A_MINUTE = 600


def perform(state: State, text: Span, context: Context) -> tuple[State, Score]:
    cursor = state.sticky.cursor
    bpm = context.bpm if context.mode is not Mode.FILE else None
    bpm = bpm or TempoMap(state.memory.tempos, DEFAULT_BPM).bpm_at(cursor)
    builder = ScoreBuilder(text, bpm, cursor)
    reader = Reader(state, context, builder)
    reader.read(text)
    if context.mode is not Mode.FILE:
        reader.finish_entry(text)
    performance = Performance(reader, state, builder, context)
    score = performance.score(bpm)
    return reader.state()._replace(memory=performance.memory), score


class Performance:
    def __init__(
        self, reader: Reader, state: State, builder: ScoreBuilder, context: Context
    ) -> None:
        self._reader, self._pen, self._parts = reader, reader.pen, reader.ensemble.parts
        self._builder, self._context = builder, context
        self._style = style_of(self._pen.score_settings)
        entered = chain(self._pen.events, self._pen.mark_events, self._pen.measures)
        starts = map(attrgetter("start"), chain(entered, reader.insertions))
        self._origin: Ticks = min(chain(starts, [state.sticky.cursor]))
        self.memory = state.memory
        if context.mode is Mode.ENTRY:
            # Going back in time at the prompt starts afresh.
            goes_back = self._origin < round(state.sticky.time)
            self.memory = self.memory.timeless() if goes_back else self.memory.heard_apart()
        self._tracks: dict[str, int] = {}
        self._barring = self._lay_out_bars()

    def score(self, default_bpm: Fraction) -> Score:
        self._set_tempos()
        written = self._written_voices()
        ends = {name: latest_end(events) for name, events in written.items()}
        self._check_length(written, ends)
        end = self._end(written, list(ends.values()))
        self._name_tracks(written)
        voices = self._marked_voices(written)
        stretches = {name: voice.stretches() for name, voice in voices.items()}
        self._play(voices, stretches, ends, self._tempo_map(default_bpm))
        self._send_programs(voices)
        self._send_pedals(voices, stretches, end)
        for score, start, part, channel, span in self._reader.insertions:
            self._builder.splice(score, start, self._tracks[part], channel, span)
        return self._builder.build(end)._replace(title=self._style.title)

    def _lay_out_bars(self) -> Barring:
        stated = self._pen.measures
        if not self._reader.stated.keys().isdisjoint(("timesig", "measdur", "keysig", "beat")):
            stated = [measure_at(self._origin, 0, self._style), *stated]
        keys = {m.start: m.style.keysig for m in stated if m.style.keysig}
        self._builder.keys += [Key(start, *keysig) for start, keysig in keys.items()]
        self._builder.meters += filter(None, map(meter_of, stated))
        barring = Barring([measure_at(0, 0, self._style), *self.memory.measures, *stated])
        if stated:
            self.memory = self.memory._replace(measures=tuple(barring.measures))
        return barring

    def _set_tempos(self) -> None:
        at = self._reader.stated.get("init-tempo") or self._reader.stated.get("init-tempo-text")
        if at and (opening := opening_mark(self._style)):
            self._builder.set_tempo(self._origin, bpm_of(opening, self._style), at)
        marked = [event for event in (*self._pen.events, *self._pen.mark_events) if event.marks]
        for event in marked:
            for mark in event.marks:
                if mark.name == "tempo" and not event.seat.is_doubling:
                    bars = self._barring.of_part(event.seat.part)
                    bpm = bpm_of(mark, bars.style_at(event.start))
                    self._builder.set_tempo(event.start, bpm, event.span)
        self._builder.tempos = list({t.start: t for t in self._builder.tempos}.values())

    def _written_voices(self) -> dict[VoiceName, list[Event]]:
        entered: dict[VoiceName, list[Event]] = defaultdict(list)
        for seat, run in groupby(self._pen.events, key=attrgetter("seat")):
            entered[seat.part, seat.voices[0]] += run

        @cache
        def last_tick() -> Ticks:
            last_onset = max(event.start for event in self._pen.events)
            return max(latest_end(self._pen.events) - 1, last_onset)

        written = {}
        for name, events in entered.items():
            bars, earlier_end = self._barring.of_part(name[0]), self._memory_of(name).end
            if bars is not self._barring.of_score:
                # Many parts may each have their own copy of many shared measures.
                self._context.spend(len(bars.measures), events[0].span)
            written[name] = with_lengths(bars.styled(events), earlier_end, bars, last_tick)
        return written

    def _check_length(
        self, written: dict[VoiceName, list[Event]], ends: dict[VoiceName, Ticks]
    ) -> None:
        """Before anything is played, which takes longer than the reading did."""
        for name, end in ends.items():
            if end > MAX_LENGTH:
                check_time(end, max(written[name], key=written_end).span)

    def _end(self, written: dict[VoiceName, list[Event]], ends: list[Ticks]) -> Ticks:
        """A loop runs on to a whole beat, unless it ends with a rest."""
        ends += [each.start + each.score.end for each in self._reader.insertions]
        end = max(ends, default=self._origin)
        if self._context.mode is not Mode.LOOP or not ends:
            return end
        rests = (event for event in chain(*written.values()) if event.pitch is None)
        return end if end in map(written_end, rests) else round_up(end, BEAT)

    def _name_tracks(self, written: dict[VoiceName, list[Event]]) -> None:
        heard = {each.part for each in self._reader.insertions}
        for (part, _), events in written.items():
            if any(event.seat.channel for event in events):
                heard.add(part)
        for name, (spelling, instrument) in self._parts.items():
            if name not in heard:
                continue
            track = self._tracks[name] = len(self._tracks)
            self._builder.tracks[track] = Track("-".join(spelling.split()))
            if keysig := style_of(instrument.settings).keysig:
                self._builder.keys.append(Key(self._origin, *keysig, track))
        self._set_clefs()

    def _set_clefs(self) -> None:
        clefs = {part: {self._origin: self._parts[part].instrument.clef} for part in self._tracks}
        for event in self._pen.events:
            if event.seat.style.clef and event.seat.channel:
                clefs[event.seat.part][event.start] = event.seat.style.clef
        for part, changes in clefs.items():
            current = ""
            for start, clef in sorted(changes.items()):
                if clef != current:
                    self._builder.clefs.append(Clef(start, clef, self._tracks[part]))
                    current = clef

    def _marked_voices(self, written: dict[VoiceName, list[Event]]) -> dict[VoiceName, Voice]:
        by_part: dict[str, list[Event]] = defaultdict(list)
        for event in (*self.memory.mark_events, *self._pen.mark_events):
            by_part[event.seat.part].append(event)
        for part, events in by_part.items():
            by_part[part] = self._barring.of_part(part).styled(events)
        marked = ((e.seat.part, voice) for e in self._pen.mark_events for voice in e.seat.voices)
        names = dict.fromkeys(chain(written, marked))
        for part, _ in names:
            if by_part[part]:
                # Every voice of a part looks at each of its mark events.
                self._context.spend(len(by_part[part]), by_part[part][-1].span)
        voices = {}
        for name in names:
            memory, events = self._memory_of(name), written.get(name, [])
            if memory.graces and events and events[0].start == memory.last_onset:
                events = sorted([*memory.graces, *events], key=position)
            voice = marked_voice(name[1], events, by_part[name[0]], memory, self._context)
            if voice.events:
                voices[name] = voice
        mark_events = remembered(chain(self.memory.mark_events, self._pen.mark_events))
        self.memory = self.memory._replace(mark_events=mark_events)
        return voices

    def _tempo_map(self, default_bpm: Fraction) -> TempoMap:
        stated = sorted(self._builder.tempos)
        tempos = sorted([*self.memory.tempos, *stated], key=attrgetter("start"))
        self.memory = self.memory._replace(tempos=tuple(tempos))
        if self._context.mode is Mode.FILE:
            return TempoMap(tempos, DEFAULT_BPM)
        return TempoMap(stated, default_bpm)

    def _play(
        self,
        voices: dict[VoiceName, Voice],
        stretches: dict[VoiceName, list[Stretch]],
        ends: dict[VoiceName, Ticks],
        tempo_map: TempoMap,
    ) -> None:
        def overlap(time: Ticks) -> Ticks:
            bpm = tempo_map.bpm_at(time)
            return bpm.numerator * BEAT // (bpm.denominator * _OVERLAPS_A_MINUTE)

        memories = dict(self.memory.voices)
        for name, voice in voices.items():
            self._context.breathe()
            levels = play_dynamics(voice, stretches[name])
            play_graces(voice)
            slurs = articulate(voice, stretches[name], overlap)
            roll_chords(voice)
            memories[name] = voice.remembered(levels, slurs, ends.get(name))
        self.memory = self.memory._replace(voices=memories)
        self._play_shakes(voices, tempo_map)
        for (part, _), voice in voices.items():
            self._builder.notes += voice.notes(self._parts[part].id, self._tracks.get(part, 0))

    def _play_shakes(self, voices: dict[VoiceName, Voice], tempo_map: TempoMap) -> None:
        shakes = [
            (voice, shake)
            for (part, _), voice in voices.items()
            for shake in shakes_in(voice, self._barring.of_part(part))
        ]
        strokes = len(self._pen.events)
        for voice, shake in shakes:
            strokes += shake.strokes // shake.every
            self._builder.make_room(strokes, voice.events[shake.note].span)
        check_shakes(shakes, tempo_map)
        for voice, shake in shakes:
            self._context.breathe()
            play_shake(voice, shake)

    def _program_of(self, part: str) -> int | None:
        """Typed notes with no instrument leave a synth on the sound that it has."""
        instrument = self._parts[part].instrument
        if instrument is DEFAULT_INSTRUMENT and self._context.mode is not Mode.FILE:
            return None
        return instrument.program

    def _send_programs(self, voices: dict[VoiceName, Voice]) -> None:
        players = [
            Player(voice, channel, program, self._tracks[part])
            for (part, number), voice in voices.items()
            if part in self._tracks and (program := self._program_of(part)) is not None
            if (channel := self._reader.ensemble.known_channel(part, number))
        ]
        wishes = list(wishes_of(players))
        for _, start, part, channel, span in self._reader.insertions:
            instrument = self._parts[part].instrument
            if instrument is not DEFAULT_INSTRUMENT and instrument.program is not None:
                wishes.append(Wish(start, channel, instrument.program, self._tracks[part], span))
        messages, programs = program_changes(wishes, self.memory.programs, self._origin)
        self._builder.messages += messages
        self.memory = self.memory._replace(programs=programs)

    def _send_pedals(
        self, voices: dict[VoiceName, Voice], stretches: dict[VoiceName, list[Stretch]], end: Ticks
    ) -> None:
        """A part has one pedal for all its voices."""
        lift_at = None if self._context.mode is Mode.ENTRY else end
        for (part, number), voice in voices.items():
            moves = list(pedalling(voice, stretches[part, number], lift_at))
            if not moves:
                continue
            channels = self._reader.ensemble.channels_of(part)
            self._builder.make_room(len(moves) * len(channels), moves[-1][-1])
            for channel in channels:
                self._builder.messages += (
                    pedal(time, channel, self._tracks.get(part, 0), span, is_down=is_down)
                    for time, is_down, span in moves
                )

    def _memory_of(self, name: VoiceName) -> VoiceMemory:
        return self.memory.voices.get(name, VoiceMemory())
