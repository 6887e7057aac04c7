"""An endless track, played from the bars that the main process has worked out ahead."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from livescore.player.encoding import EncodedBar, EncodedTrack
from livescore.player.playing.playhead import Playhead, Stroke
from livescore.score.channel import ChannelState
from livescore.score.endless import ClockBar
from livescore.score.midi import PROGRAM, channel_of
from livescore.score.time import Ticks

# For the notes that still ring from them, and to go round if no more come.
_PAST_BARS_KEPT = 8
_BARS_REPEATED = 4


class BarStore:
    """The bars that one track has been fed. Bar 0 is kept, as the clock may start over."""

    def __init__(self) -> None:
        self.bars: dict[int, EncodedBar] = {}
        # Where the bars that have been dropped left each channel.
        self.earlier: dict[int, ChannelState] = defaultdict(ChannelState)
        # Those that have been dropped, but for a note that may still be sounding.
        self.ringing: list[EncodedBar] = []
        self._dropped_until = 0

    def add(self, bar: EncodedBar) -> None:
        self.bars[bar.number] = bar

    def to_play(self, number: int) -> EncodedBar | None:
        """That bar if it has come, or else one of the last few, round and round."""
        if number in self.bars:
            return self.bars[number]
        last = sorted(each for each in self.bars if each < number)[-_BARS_REPEATED:]
        return self.bars[last[(number - last[-1] - 1) % len(last)]] if last else None

    def move_to(self, number: int) -> None:
        if number < self._dropped_until:
            self.earlier.clear()
            self.ringing.clear()
            self._dropped_until = 0
        for old in sorted(each for each in self.bars if each < number)[:-_PAST_BARS_KEPT]:
            if old >= self._dropped_until:
                self._dropped_until = old + 1
                self.ringing = [
                    bar for bar in (*self.ringing, self.bars[old]) if _rings(bar, number)
                ]
                messages = self.bars[old].track.messages
                for data in map(messages.message, messages.lasting(len(messages.starts), 0)):
                    _apply_as_played(self.earlier[channel_of(data)], data)
            if old:
                del self.bars[old]

    def recent(self, number: int) -> Iterable[EncodedBar]:
        numbers = sorted(each for each in self.bars if self._dropped_until <= each < number)
        return [self.bars[each] for each in numbers]


class EndlessPlayhead:
    """Bars go by their numbers, so one that was worked out for another meter still fits."""

    def __init__(self, store: BarStore, bar_at: Callable[[Ticks], ClockBar]) -> None:
        self._store = store
        self._bar_at = bar_at
        self._has_had_a_program = False
        self.bar = ClockBar(0, 0, 0)
        self._playhead: Playhead | None = None

    @property
    def next_time(self) -> Ticks:
        end = self.bar.start + self.bar.length
        return min(end, self._playhead.next_time) if self._playhead else end

    @property
    def is_starved(self) -> bool:
        return self._playhead is None

    @property
    def has_messages(self) -> bool:
        bars = self._store.bars.values()
        return bool(self._store.earlier) or any(bar.track.messages.starts for bar in bars)

    def seek(self, time: Ticks) -> None:
        self.bar = self._bar_at(time)
        self._store.move_to(self.bar.number)
        fed = self._store.to_play(self.bar.number)
        self._playhead = fed and self._laid(fed, self.bar.start)
        if self._playhead:
            self._playhead.seek(time)

    def take_messages(self, time: Ticks) -> Iterator[tuple[bytes, bool]]:
        if time >= self.bar.start + self.bar.length:
            self.seek(time)
        for data, _ in self._playhead.take_messages(time) if self._playhead else ():
            is_first = data[0] & 0xF0 == PROGRAM and not self._has_had_a_program
            self._has_had_a_program |= is_first
            yield data, is_first

    def take_notes(self, time: Ticks) -> Iterator[Stroke]:
        return self._playhead.take_notes(time) if self._playhead else iter(())

    def settings_until(self, time: Ticks) -> Iterator[tuple[Ticks, bytes]]:
        playheads = list(self._playheads_until(time))
        states: dict[int, ChannelState] = defaultdict(ChannelState)
        for channel, state in self._store.earlier.items():
            states[channel] = state.copy()
            yield from ((-1, data) for data in state.messages())
        for playhead in playheads:
            for at, data in playhead.settings_until(time):
                if _apply_as_played(states[channel_of(data)], data):
                    yield at, data

    def long_notes_over(self, time: Ticks) -> Iterator[Stroke]:
        recent = list(self._playheads_until(time))
        for playhead in (*map(self._laid_in_the_past, self._store.ringing), *recent):
            yield from playhead.long_notes_over(time)

    def _playheads_until(self, time: Ticks) -> Iterator[Playhead]:
        if time >= self.bar.start + self.bar.length:
            self.seek(time)
        yield from map(self._laid_in_the_past, self._store.recent(self.bar.number))
        if self._playhead:
            yield self._playhead

    def _laid_in_the_past(self, fed: EncodedBar) -> Playhead:
        return self._laid(fed, self.bar.start - (self.bar.number - fed.number) * self.bar.length)

    def _laid(self, fed: EncodedBar, start: Ticks) -> Playhead:
        if fed.length == self.bar.length:
            return Playhead(fed.track, start, 0)
        return Playhead(_stretched(fed.track, fed.length, self.bar.length), start, 0)


def _rings(bar: EncodedBar, present: int) -> bool:
    notes, since = bar.track.notes, (present - bar.number) * bar.length
    return any(notes.starts[index] + notes.durations[index] > since for index in notes.long_ones)


def _apply_as_played(state: ChannelState, data: bytes) -> bool:
    """False for a program that is only repeated: that is not sent, so it wipes nothing out."""
    if data[0] & 0xF0 == PROGRAM and state.has(data):
        return False
    state.apply(data)
    return True


def _stretched(track: EncodedTrack, old: Ticks, new: Ticks) -> EncodedTrack:
    def scaled(times: Iterable[Ticks]) -> list[Ticks]:
        return [time * new // old for time in times]

    notes, messages = track.notes, track.messages
    return track._replace(
        notes=notes._replace(starts=scaled(notes.starts), durations=scaled(notes.durations)),
        messages=messages._replace(starts=scaled(messages.starts)),
    )
