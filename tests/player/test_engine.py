"""Whatever is asked of the player, in whatever order."""

from collections import Counter
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.player.protocol import (
    Change,
    Mix,
    PortSettings,
    Route,
    SetLatency,
    Settings,
    Status,
    Swing,
    UsePort,
)
from livescore.score.time import BEAT
from tests.support.loops import (
    PEDAL_DOWN,
    line,
    loop,
    message,
    meter,
    note,
    off,
    on,
    play,
    run,
    tempo,
)
from tests.support.simulation import SimulatedPlayer

beats = st.integers(0, 15).map(lambda thirds: Fraction(thirds, 3))
events = st.lists(
    st.builds(note, beats, st.sampled_from([60, 60.5, 61, 64.25]), beats)
    | st.builds(message, beats, st.sampled_from([PEDAL_DOWN, on(60), off(60), b"\xc0\x01"]))
    | st.builds(tempo, beats, st.sampled_from([60, 200]))
    | st.builds(meter, beats, st.sampled_from([3, 5])),
    max_size=6,
)
names = st.sampled_from("ab")
ports = st.sampled_from(["one", "two"])
quanta = st.sampled_from(["bar", "loop", "now", BEAT])
loops = st.none() | st.builds(loop, events, st.integers(1, 5), conducts=st.booleans())
mixes = st.builds(Mix, st.frozensets(names), st.frozensets(names))
routes = st.dictionaries(names, st.builds(Route, ports, st.just(2)))
swings = st.sampled_from([Swing(), Swing(Fraction(2, 3), BEAT)])


def changes(**fields):
    return st.fixed_dictionaries({"quantum": quanta, **fields}).map(lambda each: Change(**each))


commands = st.one_of(
    changes(loops=st.dictionaries(names, loops, min_size=1)),
    st.builds(line, events, beats, conducts=st.booleans()),
    changes(bpm=st.sampled_from([50, 300]), ramp=st.sampled_from([0, BEAT])),
    changes(mix=mixes) | changes(swing=swings) | changes(routes=routes),
    st.builds(UsePort, ports),
    st.builds(SetLatency, ports, st.sampled_from([-40, 0, 60])),
    st.sampled_from(["cancel", "hush", "pause", "resume"]),
)
steps = st.lists(st.tuples(commands, st.sampled_from([0, 0.001, 0.3, 0.5, 2, -1])), max_size=12)


@settings(max_examples=100)
@given(steps, st.sampled_from([0, 2_000_000]))
def test_every_note_gets_exactly_one_off_once_the_loops_have_stopped(steps, lead_ns):
    spares = {"two": PortSettings(clock_out=True, spare_channels=(15, 16))}
    player = SimulatedPlayer(Settings("one", ports=spares), ports=["one", "two"], lead_ns=lead_ns)
    for command, seconds in steps:
        player.send(command)
        if seconds < 0:
            player.stall(-seconds)
        else:
            player.advance(seconds=seconds)
    for command in ("resume", "cancel", play("now", 240, a=None, b=None)):
        player.send(command)
    player.advance(beats=16)
    assert not player.hanging()
    assert player.status.is_idle
    for port in player.ports.values():
        down = Counter()
        for arrival in port.arrivals:
            down[arrival.channel, arrival.data[1:2]] += arrival.is_on - arrival.is_off
            assert set(down.values()) <= {0, 1}


def test_the_status_follows_a_loop_from_pending_to_sounding_to_gone(player):
    first, second = loop(run(60)), loop(run(62))
    player.send(play(a=first))
    player.advance(beats=1)
    player.send(play(a=None, b=second))
    assert player.status.loops == {
        "a": (first.version, 0, True, None),
        "b": (None, 4 * BEAT, True, 4 * BEAT),
    }
    assert player.status.commands_taken == 2
    player.advance(beats=4.5)
    assert player.status.loops == {"b": (second.version, 4 * BEAT, False, None)}
    assert player.status.bar_and_beat(player.status.time_at(player.now_ns)) == (2, 2)


def test_no_status_is_sent_as_time_merely_passes(player):
    player.send(play(a=loop(run(60, 62))))
    player.reports.clear()
    player.advance(beats=64)
    assert not [report for report in player.reports if isinstance(report, Status)]


def test_it_is_not_idle_until_the_last_off_has_left_a_late_port():
    player = SimulatedPlayer(Settings(ports={"synth": PortSettings(latency_ms=200)}))
    player.send(line([note(0, 60, 1)], 1))
    player.advance(seconds=0.6)
    assert not player.status.is_idle
    player.advance(seconds=0.2)
    assert player.status.is_idle
    assert not player.hanging()


def test_nothing_starts_after_the_bars_asked_for_and_the_last_note_finishes():
    player = SimulatedPlayer(Settings(bars=2))
    waltz = [meter(0, 3), message(0, PEDAL_DOWN), note(0, 60), note(2, 64, 2)]
    player.send(play(a=loop(waltz, 3, conducts=True)))
    player.advance(beats=6.5)
    assert not player.status.is_finished
    player.send(line(run(72)))
    player.advance(beats=8)
    assert player.pitches() == [60, 64, 60, 64]
    assert player.port.times_of(off(64))[-1] == 3.5
    assert player.status.is_finished
    assert not player.hanging()


def test_panic_ends_each_note_and_then_silences_every_channel(player):
    player.send(play(a=loop([note(0, 60, 4)])))
    player.advance(beats=1)
    player.send("panic")
    sent = player.port.messages()
    assert sent[:2] == [on(60), off(60)]
    for status in range(0xB0, 0xC0):
        assert [data[1] for data in sent if data[0] == status] == [64, 66, 123, 120, 121]
    assert player.status.is_idle
