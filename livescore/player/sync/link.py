"""Ableton Link: tempo, the phase of the bar, and start and stop, shared with other machines."""

from collections.abc import Callable

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.playing.transport import Transport
from livescore.player.ports.devices import LinkSession
from livescore.player.protocol import Change, PlayOnce
from livescore.player.sync.internal import Sync
from livescore.score.errors import LivescoreError
from livescore.score.time import BEAT, round_up

_POLL_NS = 10 * MILLISECOND
# Peers take half a second to answer. To start before they do would mean a jump in the first bar.
_DISCOVERY_NS = SECOND
_CLOSE_ENOUGH_NS = MILLISECOND // 10
# Link carries a tempo in whole microseconds a beat.
_SAME_TEMPO = 1e-4


def join_link(bpm: float) -> LinkSession:
    try:
        import aalink
    except ImportError:
        raise LivescoreError(
            "playing without Link, which needs the aalink package; to get it, run "
            'pip install ".[link]" in the livescore folder'
        ) from None
    import asyncio

    # aalink wants an event loop at its birth, though only for callbacks, which are not used.
    async def made() -> LinkSession:
        link = aalink.Link(bpm)
        link.start_stop_sync_enabled = link.enabled = True
        session: LinkSession = link
        return session

    return asyncio.run(made())


class Link(Sync):
    name = "link"

    def __init__(self, transport: Transport, session: LinkSession, now: Callable[[], int]) -> None:
        super().__init__(transport)
        self._session = session
        self._now = now
        self._polled_ns = now()
        self._ready_ns = now() + _DISCOVERY_NS
        self._wants_to_start = False
        self._agreed_bpm = transport.clock.bpm
        self._was_playing = False
        # The bars that are lined up with the peers' are those that we started in.
        self._meter = transport.conductor.meter

    @property
    def next_poll_ns(self) -> int:
        clock, regular_ns = self._transport.clock, self._polled_ns + _POLL_NS
        return regular_ns if clock.bpm == self._agreed_bpm else min(regular_ns, clock.anchor_ns)

    def allows_tempo(self, command: Change | PlayOnce) -> bool:
        """One who joins takes the others' tempo, and does not bring a score's own."""
        is_typed = isinstance(command, Change) and not command.loops
        return is_typed or not (self.peers and self._transport.is_at_rest)

    def begin(self, now_ns: int) -> None:
        self._wants_to_start = True

    def end(self, now_ns: int) -> None:
        self._wants_to_start = False
        if self._transport.is_paused:
            self._transport.rewind(now_ns)

    def pause(self, now_ns: int) -> None:
        self._halt(now_ns)
        self._session.playing = self._was_playing = False

    def carry_on(self, now_ns: int) -> None:
        self._meter = self._transport.conductor.meter
        self._session.quantum = self._meter.bar / BEAT
        self._session.tempo = self._agreed_bpm = self._transport.clock.bpm

    def poll(self, now_ns: int) -> None:
        if now_ns < self.next_poll_ns:
            return
        self._polled_ns = now_ns
        if self._session.num_peers != self.peers:
            self.peers = self._session.num_peers
            self._transport.revision += 1
        self._share_tempo(now_ns)
        self._follow_start_and_stop(now_ns)
        if self._transport.clock.is_running:
            self._keep_phase()
        elif self._wants_to_start and (self.peers or now_ns >= self._ready_ns):
            self._start()

    def close(self) -> None:
        self._session.enabled = False

    def _halt(self, now_ns: int) -> None:
        self._wants_to_start = False
        self._transport.pause(now_ns)

    def _share_tempo(self, now_ns: int) -> None:
        transport = self._transport
        if transport.clock.bpm != self._agreed_bpm:
            self._session.tempo = transport.clock.bpm
        bpm = self._session.tempo
        if abs(bpm / transport.clock.bpm - 1) > _SAME_TEMPO:
            transport.conductor.adopt(round(bpm, 3))
            transport.settle(transport.present(now_ns), now_ns)
        self._agreed_bpm = transport.clock.bpm

    def _follow_start_and_stop(self, now_ns: int) -> None:
        if self._session.playing != self._was_playing:
            self._was_playing = not self._was_playing
            if self._was_playing:
                self.resume(now_ns)
            else:
                self._halt(now_ns)

    def _start(self) -> None:
        """Alone, at once. With peers, when their bar comes round to our place in ours."""
        transport, session = self._transport, self._session
        self._wants_to_start = False
        self._meter = meter = transport.conductor.meter
        session.quantum = meter.bar / BEAT
        place = (transport.present(self._now()) - meter.start) % meter.bar
        reach = transport.clock.ticks_in(transport.reach_ns + MILLISECOND)
        if not self.peers:
            session.request_beat((place - reach) / BEAT)
        beat, at_ns = round(session.beat * BEAT), self._now()
        wait = reach
        if self.peers:
            wait = place + round_up(beat + reach - place, meter.bar) - beat
        session.playing = self._was_playing = True
        transport.start(at_ns + self._nudged_ns + transport.clock.length_ns(wait))

    def _keep_phase(self) -> None:
        transport, clock, bar = self._transport, self._transport.clock, self._meter.bar
        before_ns, beat, at_ns = self._now(), self._session.beat, self._now()
        if at_ns - before_ns > _CLOSE_ENOUGH_NS:
            return
        time = clock.time_at(at_ns + self._nudged_ns)
        behind = (round(beat * BEAT) - time + self._meter.start + bar // 2) % bar - bar // 2
        behind_ns = transport.clock.length_ns(behind)
        if abs(behind_ns) > _CLOSE_ENOUGH_NS:
            transport.shift(-behind_ns, at_ns)
