"""From the events that were entered to the Score that is heard."""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import chain, groupby
from operator import attrgetter

from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Context, Mode
from livescore.dialects.fomus.entering.events import Event, latest_end, position, written_end
from livescore.dialects.fomus.entering.instruments import DEFAULT_INSTRUMENT
from livescore.dialects.fomus.entering.maker import EventMaker
from livescore.dialects.fomus.entering.measures import MeasuresByPart, measure_at, meter_of
from livescore.dialects.fomus.playing.articulation import articulate
from livescore.dialects.fomus.playing.channels import (
    ProgramNeed,
    VoiceProgram,
    pedal,
    pedalling,
    program_changes,
    programs_needed,
)
from livescore.dialects.fomus.playing.dynamics import play_dynamics
from livescore.dialects.fomus.playing.lengths import with_lengths
from livescore.dialects.fomus.playing.mark_events import marked_voice, remembered
from livescore.dialects.fomus.playing.memory import VoiceMemory, VoiceName
from livescore.dialects.fomus.playing.ornaments import (
    check_shakes,
    play_graces,
    play_shake,
    roll_chords,
    shakes_in,
)
from livescore.dialects.fomus.playing.tempos import DEFAULT_BPM, bpm_of, opening_mark
from livescore.dialects.fomus.playing.voice import Extent, Voice
from livescore.dialects.fomus.state import State
from livescore.dialects.fomus.text.settings import style_of
from livescore.score.events import Clef, Key, Track
from livescore.score.limits import MAX_LENGTH
from livescore.score.score import Score
from livescore.score.tempo import TempoMap
from livescore.score.time import BEAT, Ticks, round_up

# A legato note runs on for a tenth of a second.
_OVERLAPS_A_MINUTE = 600


class Performance:
    def __init__(
        self, maker: EventMaker, state: State, builder: ScoreBuilder, context: Context
    ) -> None:
        self._maker, self._parts = maker, maker.definer.parts
        self._builder, self._context = builder, context
        self._style = style_of(self._maker.score_settings)
        entered = chain(self._maker.events, self._maker.mark_events, self._maker.measures)
        starts = map(attrgetter("start"), chain(entered, maker.insertions))
        self._origin: Ticks = min(chain(starts, [state.sticky.cursor]))
        self.memory = state.memory
        if context.mode is Mode.ENTRY:
            # Going back in time at the prompt starts afresh.
            goes_back = self._origin < round(state.sticky.time)
            self.memory = self.memory.timeless() if goes_back else self.memory.heard_apart()
        self._tracks: dict[str, int] = {}
        self._measures = self._lay_out_bars()

    def score(self, default_bpm: Fraction) -> Score:
        self._set_tempos()
        written = self._written_voices()
        ends = {name: latest_end(events) for name, events in written.items()}
        self._check_length(written, ends)
        end = self._end(written, list(ends.values()))
        self._name_tracks(written)
        voices = self._marked_voices(written)
        extents = {name: voice.extents() for name, voice in voices.items()}
        self._play(voices, extents, ends, self._tempo_map(default_bpm))
        self._send_programs(voices)
        self._send_pedals(voices, extents, end)
        for score, start, part, channel, span in self._maker.insertions:
            self._builder.splice(score, start, self._tracks[part], channel, span)
        return self._builder.build(end)._replace(title=self._style.title)

    def _lay_out_bars(self) -> MeasuresByPart:
        stated = self._maker.measures
        if not self._maker.stated.keys().isdisjoint(("timesig", "measdur", "keysig", "beat")):
            stated = [measure_at(self._origin, 0, self._style), *stated]
        keys = {m.start: m.style.keysig for m in stated if m.style.keysig}
        self._builder.keys += [Key(start, *keysig) for start, keysig in keys.items()]
        self._builder.meters += filter(None, map(meter_of, stated))
        measures = MeasuresByPart([measure_at(0, 0, self._style), *self.memory.measures, *stated])
        if stated:
            self.memory = self.memory._replace(measures=tuple(measures.measures))
        return measures

    def _set_tempos(self) -> None:
        at = self._maker.stated.get("init-tempo") or self._maker.stated.get("init-tempo-text")
        if at and (opening := opening_mark(self._style)):
            self._builder.set_tempo(self._origin, bpm_of(opening, self._style), at)
        marked = [event for event in (*self._maker.events, *self._maker.mark_events) if event.marks]
        for event in marked:
            for mark in event.marks:
                if mark.name == "tempo" and not event.performer.is_doubling:
                    bars = self._measures.of_part(event.performer.part)
                    bpm = bpm_of(mark, bars.style_at(event.start))
                    self._builder.set_tempo(event.start, bpm, event.span)
        self._builder.tempos = list({t.start: t for t in self._builder.tempos}.values())

    def _written_voices(self) -> dict[VoiceName, list[Event]]:
        entered: dict[VoiceName, list[Event]] = defaultdict(list)
        for performer, run in groupby(self._maker.events, key=attrgetter("performer")):
            entered[performer.part, performer.voices[0]] += run

        @cache
        def last_tick() -> Ticks:
            last_onset = max(event.start for event in self._maker.events)
            return max(latest_end(self._maker.events) - 1, last_onset)

        written = {}
        for name, events in entered.items():
            bars, earlier_end = self._measures.of_part(name[0]), self._memory_of(name).end
            if bars is not self._measures.of_score:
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
        ends += [each.start + each.score.end for each in self._maker.insertions]
        end = max(ends, default=self._origin)
        if self._context.mode is not Mode.LOOP or not ends:
            return end
        rests = (event for event in chain(*written.values()) if event.pitch is None)
        return end if end in map(written_end, rests) else round_up(end, BEAT)

    def _name_tracks(self, written: dict[VoiceName, list[Event]]) -> None:
        heard = {each.part for each in self._maker.insertions}
        for (part, _), events in written.items():
            if any(event.performer.channel for event in events):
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
        for event in self._maker.events:
            if event.performer.style.clef and event.performer.channel:
                clefs[event.performer.part][event.start] = event.performer.style.clef
        for part, changes in clefs.items():
            current = ""
            for start, clef in sorted(changes.items()):
                if clef != current:
                    self._builder.clefs.append(Clef(start, clef, self._tracks[part]))
                    current = clef

    def _marked_voices(self, written: dict[VoiceName, list[Event]]) -> dict[VoiceName, Voice]:
        by_part: dict[str, list[Event]] = defaultdict(list)
        for event in (*self.memory.mark_events, *self._maker.mark_events):
            by_part[event.performer.part].append(event)
        for part, events in by_part.items():
            by_part[part] = self._measures.of_part(part).styled(events)
        marked = (
            (e.performer.part, voice)
            for e in self._maker.mark_events
            for voice in e.performer.voices
        )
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
        mark_events = remembered(chain(self.memory.mark_events, self._maker.mark_events))
        self.memory = self.memory._replace(mark_events=mark_events)
        return voices

    def _tempo_map(self, default_bpm: Fraction) -> TempoMap:
        stated = sorted(self._builder.tempos)
        tempos = sorted([*self.memory.tempos, *stated], key=attrgetter("start"))
        self.memory = self.memory._replace(tempos=tuple(tempos))
        if not self._context.is_typed:
            return TempoMap(tempos, DEFAULT_BPM)
        return TempoMap(stated, default_bpm)

    def _play(
        self,
        voices: dict[VoiceName, Voice],
        extents: dict[VoiceName, list[Extent]],
        ends: dict[VoiceName, Ticks],
        tempo_map: TempoMap,
    ) -> None:
        def overlap(time: Ticks) -> Ticks:
            bpm = tempo_map.bpm_at(time)
            return bpm.numerator * BEAT // (bpm.denominator * _OVERLAPS_A_MINUTE)

        memories = dict(self.memory.voices)
        for name, voice in voices.items():
            self._context.breathe()
            levels = play_dynamics(voice, extents[name])
            play_graces(voice)
            slurs = articulate(voice, extents[name], overlap)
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
            for shake in shakes_in(voice, self._measures.of_part(part))
        ]
        strokes = len(self._maker.events)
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
        if instrument is DEFAULT_INSTRUMENT and self._context.is_typed:
            return None
        return instrument.program

    def _send_programs(self, voices: dict[VoiceName, Voice]) -> None:
        voice_programs = [
            VoiceProgram(voice, channel, program, self._tracks[part])
            for (part, number), voice in voices.items()
            if part in self._tracks and (program := self._program_of(part)) is not None
            if (channel := self._maker.definer.known_channel(part, number))
        ]
        needs = list(programs_needed(voice_programs))
        for _, start, part, channel, span in self._maker.insertions:
            instrument = self._parts[part].instrument
            if instrument is not DEFAULT_INSTRUMENT and instrument.program is not None:
                needs.append(
                    ProgramNeed(start, channel, instrument.program, self._tracks[part], span)
                )
        messages, programs = program_changes(needs, self.memory.programs, self._origin)
        self._builder.messages += messages
        self.memory = self.memory._replace(programs=programs)

    def _send_pedals(
        self, voices: dict[VoiceName, Voice], extents: dict[VoiceName, list[Extent]], end: Ticks
    ) -> None:
        """A part has one pedal for all its voices."""
        lift_at = None if self._context.mode is Mode.ENTRY else end
        for (part, number), voice in voices.items():
            moves = list(pedalling(voice, extents[part, number], lift_at))
            if not moves:
                continue
            channels = self._maker.definer.channels_of(part)
            self._builder.make_room(len(moves) * len(channels), moves[-1][-1])
            for channel in channels:
                self._builder.messages += (
                    pedal(time, channel, self._tracks.get(part, 0), span, is_down=is_down)
                    for time, is_down, span in moves
                )

    def _memory_of(self, name: VoiceName) -> VoiceMemory:
        return self.memory.voices.get(name, VoiceMemory())
