"""Hours of triplets and MIDI clock from the real session and engine, on a simulated clock."""

from collections.abc import Iterator

from benchmarks.figures import Row
from benchmarks.scores import CLOCK, CLOCKS_PER_BEAT
from benchmarks.studio import Studio
from livescore.player.clock import MINUTE
from livescore.player.protocol import Settings
from livescore.session.session import Session
from tests.support.simulation import SimulatedPlayer

_BPM = 133


class _Grid:
    """Compares each event with its exact time, in whole numbers."""

    def __init__(self, per_beat: int) -> None:
        self.per_minute = per_beat * _BPM
        self.count = 0
        self.worst_ns = 0.0

    def take(self, times_ns: list[int]) -> None:
        for at_ns in times_ns:
            error_ns = abs(at_ns * self.per_minute - self.count * MINUTE) / self.per_minute
            self.worst_ns = max(self.worst_ns, error_ns)
            self.count += 1


def drift(studio: Studio, rounds: int) -> Iterator[Row]:
    """Every run is the same, so each round is another hour."""
    minutes = 60 * rounds
    player = SimulatedPlayer(Settings(clock_out=True))
    session = Session(player, print)
    session.evaluate(f":tempo {_BPM}")
    session.evaluate(":loop triplets c8/3 e g")
    notes, pulses = _Grid(3), _Grid(CLOCKS_PER_BEAT)
    for _ in range(minutes):
        player.advance(seconds=60)
        notes.take([arrival.at_ns for arrival in player.port.ons()])
        pulses.take([arrival.at_ns for arrival in player.port.arrivals if arrival.data == CLOCK])
        player.port.clear()
    worst_ns = max(notes.worst_ns, pulses.worst_ns)
    astray = sum(abs(grid.count - grid.per_minute * minutes) for grid in (notes, pulses))
    yield Row(
        f"drift over {rounds} simulated hours at {_BPM} bpm",
        f"worst {worst_ns:.2f} ns in {notes.count:,} triplets and {pulses.count:,} pulses; "
        f"{astray} missing or extra",
        target="none: under the clock's 1 ns step",
        is_met=worst_ns < 1 and not astray,
    )
