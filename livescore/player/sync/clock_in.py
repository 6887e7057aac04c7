"""Following another device's MIDI clock, by counting its pulses so that the phase never slips."""

from collections.abc import Callable

from livescore.player.clock import NEVER
from livescore.player.playing.transport import Transport
from livescore.player.protocol import Change, Notice, PlayOnce
from livescore.player.sync.internal import Sync
from livescore.player.sync.pulses import LONGEST_GAP_NS, PulseTracker
from livescore.score.midi import (
    CONTINUE,
    PULSE,
    PULSE_LENGTH,
    SIXTEENTH,
    SONG_POSITION,
    START,
    STOP,
    fourteen_bit_value,
)
from livescore.score.time import BEAT, Ticks, round_up

# Notes run on the smoothed beat, and so ahead of a pulse that is late, but only this far.
_MOST_AHEAD = 3 * PULSE_LENGTH


class ClockIn(Sync):
    name = "clock in"

    def __init__(self, transport: Transport, tell: Callable[[Notice], None]) -> None:
        super().__init__(transport)
        self._tell = tell
        self._tracker = PulseTracker(transport.clock.bpm)
        self._is_playing = False
        self._expected_by_ns = NEVER
        # Where the next pulse falls. After a restart of the player, only its time can tell.
        self._position: Ticks | None = 0

    @property
    def timing(self) -> tuple[float, int, int]:
        return self._tracker.shown_bpm, *super().timing[1:]

    @property
    def next_poll_ns(self) -> int:
        return self._expected_by_ns if self._transport.clock.is_running else NEVER

    def allows_tempo(self, command: Change | PlayOnce) -> bool:
        if isinstance(command, Change) and not command.loops:
            self._tell(Notice("the tempo comes from the outside clock; change it there"))
        return False

    def begin(self, now_ns: int) -> None:
        """It waits for Start."""

    def end(self, now_ns: int) -> None:
        """It goes on counting."""

    def pause(self, now_ns: int) -> None:
        self._tell(Notice("the outside clock starts and stops the music; use its buttons"))

    def resume(self, now_ns: int) -> None:
        self.pause(now_ns)

    def carry_on(self, now_ns: int) -> None:
        self._expected_by_ns = now_ns + LONGEST_GAP_NS
        clock = self._transport.clock
        self._is_playing = clock.is_running
        self._position = None if clock.is_running else round_up(clock.anchor_time, PULSE_LENGTH)

    def poll(self, now_ns: int) -> None:
        if now_ns >= self.next_poll_ns:
            self._transport.pause(now_ns)
            self._tell(Notice("the outside clock has gone; waiting for it", is_problem=True))

    def hear(self, data: bytes, at_ns: int) -> None:
        if data == PULSE:
            self._pulse(at_ns)
        elif data == STOP:
            self._is_playing = False
            self._transport.pause(at_ns)
        elif data == CONTINUE:
            self._is_playing = True
        elif data == START:
            self._is_playing = True
            self._locate(0, at_ns)
        elif data[0] == SONG_POSITION and len(data) == 3:
            self._locate(fourteen_bit_value(data) * SIXTEENTH, at_ns)

    def _locate(self, time: Ticks, at_ns: int) -> None:
        self._position = time
        self._transport.locate(time, at_ns)

    def _pulse(self, at_ns: int) -> None:
        transport, clock, tracker = self._transport, self._transport.clock, self._tracker
        shown_bpm = tracker.shown_bpm
        self._expected_by_ns = at_ns + LONGEST_GAP_NS
        tracker.hear(at_ns, may_jump=self._is_playing and not clock.is_running)
        if not self._is_playing:
            transport.revision += tracker.shown_bpm != shown_bpm
            return
        time = self._position
        if time is None:
            time = round(clock.time_at(at_ns) / PULSE_LENGTH) * PULSE_LENGTH
        self._position = time + PULSE_LENGTH
        clock.anchor(time, tracker.at_ns + self._nudged_ns, tracker.bpm)
        head_start = clock.ticks_in(transport.reach_ns + max(0, -self._nudged_ns))
        clock.limit = time + (_MOST_AHEAD + head_start if tracker.knows_tempo else 1)
        if not clock.is_running:
            transport.start(clock.anchor_ns, time)
        elif time % BEAT == 0:
            transport.settle(transport.present(at_ns), at_ns)
