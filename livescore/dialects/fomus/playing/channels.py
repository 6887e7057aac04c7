"""What is sent beside the notes: programs and the sustain pedal."""

from collections import Counter
from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple

from livescore.dialects.fomus.entering.events import written_end
from livescore.dialects.fomus.entering.instruments import BOWED_PROGRAMS, PIZZICATO_PROGRAM
from livescore.dialects.fomus.playing.voice import EARLIER, Extent, Voice
from livescore.score.events import Message
from livescore.score.midi import DRUM_CHANNEL, SUSTAIN_PEDAL, control, program
from livescore.score.source import Span
from livescore.score.time import Ticks


class VoiceProgram(NamedTuple):
    """A voice that has a channel, with the program that it wants there."""

    voice: Voice
    channel: int
    program: int
    track: int


class ProgramNeed(NamedTuple):
    start: Ticks
    channel: int
    program: int
    track: int
    span: Span


def programs_needed(voice_programs: list[VoiceProgram]) -> Iterator[ProgramNeed]:
    """One for each voice, or for each note where its channel's program may have changed."""
    sharers = Counter(player.channel for player in voice_programs)
    for voice, channel, usual, track in voice_programs:
        plucked = set(voice.marked("pizz")) if usual in BOWED_PROGRAMS else set()
        for index, event in enumerate(voice.events):
            if event.performer.channel == channel:
                wanted = PIZZICATO_PROGRAM if index in plucked else usual
                yield ProgramNeed(voice.starts[index], channel, wanted, track, event.span)
                if not plucked and sharers[channel] == 1:
                    break


def program_changes(
    needs: list[ProgramNeed], before: Mapping[int, int], origin: Ticks
) -> tuple[list[Message], dict[int, int]]:
    """With the programs that they leave. A channel's first is sent at `origin`, in good time."""
    messages, programs = [], dict(before)
    for start, channel, number, track, span in sorted(needs, key=itemgetter(0)):
        if channel != DRUM_CHANNEL and programs.get(channel) != number:
            time = start if channel in programs else min(start, origin)
            messages.append(Message(time, program(channel, number), track, span))
            programs[channel] = number
    return messages, programs


def pedalling(
    voice: Voice, extents: list[Extent], lift_at: Ticks | None
) -> Iterator[tuple[Ticks, bool, Span]]:
    """When the pedal goes down and up. One left down is lifted at `lift_at`, if that is given."""
    pedals = [stretch for stretch in extents if stretch.kind == "ped"]
    for (_, first, last), following in zip(pedals, [*pedals[1:], None], strict=False):
        if first != EARLIER:
            yield voice.starts[first], True, voice.events[first].span
        if last is not None:
            end = written_end(voice.events[last])
            if following and following.first != EARLIER:
                end = min(end, voice.starts[following.first])
            yield end, False, voice.events[last].span
        elif lift_at is not None:
            yield max(lift_at, voice.starts[first]), False, voice.events[first].span


def pedal(time: Ticks, channel: int, track: int, span: Span, *, is_down: bool) -> Message:
    return Message(time, control(channel, SUSTAIN_PEDAL, 127 if is_down else 0), track, span)
