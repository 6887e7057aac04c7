"""All the tracks that are playing: whose turn is next, who is muted, and where each goes."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from heapq import heapify, heappop, heapreplace

from livescore.player.clock import NEVER
from livescore.player.encoding import EncodedTrack
from livescore.player.playing.catching_up import catch_up
from livescore.player.playing.clip import Clip
from livescore.player.playing.sounding import Sounding
from livescore.player.playing.track import Destination, Groove, TrackPlayer
from livescore.player.ports.port import Port
from livescore.player.protocol import Loop, Mix, Notice, Route, Swing, track_names
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.time import Ticks


class Mixer:
    def __init__(
        self,
        sounding: Sounding,
        ports_for: Callable[[str], tuple[Port, ...]],
        tell: Callable[[Notice], None],
    ) -> None:
        self.routes: Mapping[str, Route] = {}
        self.is_paused = False
        self._sounding = sounding
        self._ports_for = ports_for
        self._tell = tell
        self._clips: dict[Clip, None] = {}
        self._mix = Mix()
        self._swing = Swing()
        self._meter = COMMON_TIME
        # None when the time is straight, which is the quick path.
        self._groove: Groove | None = None
        self._bpm = 0.0
        # A heap of the audible players, made afresh when first needed after any change.
        self._turns: list[tuple[Ticks, int, TrackPlayer]] | None = []
        self._changed_at = 0

    @property
    def next_time(self) -> Ticks:
        turns = self._order()
        return turns[0][0] if turns else NEVER

    def heard(self, written: Ticks) -> Ticks:
        return self._groove.heard(written) if self._groove and written < NEVER else written

    def play(self, time: Ticks) -> None:
        turns = self._order()
        while turns and turns[0][0] <= time:
            _, rank, player = turns[0]
            player.play(time, self._groove, self._sounding)
            following = player.playhead.next_time
            if following < NEVER:
                heapreplace(turns, (max(time, self.heard(following)), rank, player))
            else:
                heappop(turns)

    def add(self, clip: Clip, time: Ticks) -> None:
        self._clips[clip] = None
        self._check_density(clip)
        self._seat([clip], time)

    def remove(self, clip: Clip, time: Ticks) -> None:
        del self._clips[clip]
        self._disturb(time)

    def swap(self, old: Clip, new: Clip | None, time: Ticks) -> None:
        """A track whose messages are as they were keeps hold even of its raw notes."""
        self.remove(old, time)
        twins = {each.owner: each for each in new.players} if new and new.start == old.start else {}
        unchanged = {
            player.owner
            for player in old.players
            if (twin := twins.get(player.owner))
            and not (twin.track.is_endless or player.track.is_endless)
            and (twin.track.cycle, twin.track.messages)
            == (player.track.cycle, player.track.messages)
            and self._destination(twin) == player.destination
        }
        self._sounding.let_go(lambda owner: owner.loop == old.name and owner not in unchanged, time)
        if new:
            self.add(new, time)

    def seek(self, time: Ticks, *, strikes_again: bool) -> None:
        """Bring every track in afresh, as after a stall or a pause."""
        for player in self._players():
            player.destination = Destination()
        self._seat(self._clips, time, strikes_again=strikes_again)

    def set_mix(self, mix: Mix, time: Ticks) -> None:
        self._mix = mix
        self._sounding.cut_off(lambda owner: not mix.is_audible(owner.loop, owner.label), time)
        self.reseat(time)

    def set_swing(self, swing: Swing, time: Ticks) -> None:
        self._swing = swing
        self._groove = None if 2 * swing.share == 1 else Groove(swing, self._meter.start)
        self._disturb(time)

    def set_grid(self, meter: Meter, time: Ticks) -> None:
        if meter != self._meter:
            self._meter = meter
            self.set_swing(self._swing, time)
            self.refresh([each for each in self._players() if each.track.is_endless], time)

    def refresh(self, players: list[TrackPlayer], time: Ticks) -> None:
        """The bar that these endless tracks are in has changed under them."""
        if not players:
            return
        written = self._groove.written(time) if self._groove else time
        starved = [player for player in players if player.is_starved]
        for player in players:
            player.playhead.seek(written)
        self._catch_up(players, written, time)
        for player in () if self.is_paused else starved:
            player.strike_again(player.destination.ports, time, self._groove, self._sounding)

    def set_tempo(self, bpm: float, time: Ticks) -> None:
        """A loop that a faster tempo makes too dense sits out, so that the others play on."""
        if bpm != self._bpm:
            self._bpm = bpm
            for clip in self._clips:
                if self._check_density(clip):
                    self._seat([clip], time)

    def reseat(self, time: Ticks) -> None:
        """Catch up with a change of mix, routes or ports."""
        self._seat(self._clips, time)

    def rejoin(self, port: Port, time: Ticks) -> None:
        """The port's device is back, and has its sounds, but holds none of its notes."""
        for player in () if self.is_paused else self._players():
            if port in player.destination.ports:
                player.strike_again([port], time, self._groove, self._sounding)

    def port_names(self, name: str, loop: Loop) -> Iterator[str]:
        """Where a loop would go, other than to the default port."""
        for track in loop.encoded.tracks:
            if port := self._route(name, track).port:
                yield port

    def _check_density(self, clip: Clip) -> bool:
        """Returns whether the verdict has changed."""
        top_bpm = clip.loop.encoded.top_bpm
        if clip.is_too_dense == (self._bpm > top_bpm):
            return False
        clip.is_too_dense = not clip.is_too_dense
        if clip.is_too_dense:
            text = f"{clip.name} is too dense for a port above {top_bpm:.0f} bpm, and rests there"
            self._tell(Notice(text, is_problem=True))
        return True

    def _seat(self, clips: Iterable[Clip], time: Ticks, *, strikes_again: bool = True) -> None:
        """Send each track where it should now go, and bring in those that this moves."""
        entering: dict[TrackPlayer, bool] = {}
        written = self._groove.written(time) if self._groove else time
        for clip in clips:
            for player in clip.players:
                destination = Destination() if clip.is_too_dense else self._destination(player)
                if destination != player.destination:
                    if player.destination.ports:
                        self._sounding.let_go(player.owner.__eq__, time)
                    entering[player] = not player.destination.ports and player.was_seated
                    player.destination = destination
                    player.playhead.seek(written if time > clip.start else time)
                player.was_seated = True
        self._catch_up(entering, written, time)
        if self.is_paused:
            return
        for player, was_silenced in entering.items():
            player.has_entered |= bool(player.destination.ports)
            if was_silenced and strikes_again:
                player.strike_again(player.destination.ports, time, self._groove, self._sounding)

    def _catch_up(self, entering: Collection[TrackPlayer], written: Ticks, time: Ticks) -> None:
        self._disturb(time)
        if not self.is_paused:
            playing = (player for player in self._players() if player.destination.ports)
            catch_up(entering, playing, written, time, self._sounding)

    def _players(self) -> Iterator[TrackPlayer]:
        return (player for clip in self._clips for player in clip.players)

    def _route(self, loop: str, track: EncodedTrack) -> Route:
        names = track_names(loop, track.label)
        route = next((self.routes[name] for name in names if name in self.routes), Route(""))
        return route if route.port else Route(track.port or "", route.channel)

    def _destination(self, player: TrackPlayer) -> Destination:
        if not self._mix.is_audible(player.owner.loop, player.owner.label):
            return Destination()
        route = self._route(player.owner.loop, player.track)
        return Destination(self._ports_for(route.port), route.channel)

    def _disturb(self, time: Ticks) -> None:
        self._turns, self._changed_at = None, time

    def _order(self) -> list[tuple[Ticks, int, TrackPlayer]]:
        if self._turns is None:
            self._turns = [
                # Less swing can put a note that is still to come into the past: it plays now.
                (max(self._changed_at, self.heard(player.playhead.next_time)), rank, player)
                for rank, player in enumerate(self._players())
                if player.destination.ports
            ]
            heapify(self._turns)
        return self._turns
