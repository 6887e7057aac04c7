import pytest

from livescore.player.protocol import (
    Change,
    PortSettings,
    Route,
    SetLatency,
    Settings,
    Shown,
    UsePort,
)
from livescore.score.midi import PULSE, START
from livescore.score.time import BEAT
from tests.support.loops import PEDAL_DOWN, line, loop, message, note, off, on, play, run
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)


def states(player):
    return {port.name: port.state for port in player.status.ports}


def duet(**settings):
    player = SimulatedPlayer(Settings("one", **settings), ports=["one", "two"])
    loops = {"a": loop(QUARTERS), "b": loop(QUARTERS)}
    player.send(Change(loops=loops, routes={"b": Route("two")}))
    return player, player.ports["one"], player.ports["two"]


@pytest.mark.parametrize(
    ("wanted", "present", "chosen", "why"),
    [
        ("JUNO", ["Moog", "Juno-106 20:0"], ["Juno-106 20:0"], "as asked"),
        ("lead", ["Moog", "Juno"], ["Moog"], "as asked"),
        ("Synth", ["Synth Two 24:0", "Synth 20:0"], ["Synth 20:0"], "as asked"),
        ("Moog 28:0", ["Moog 20:0", "Juno"], ["Moog 20:0"], "as asked"),
        (None, ["Midi Through:Port-0 14:0", "Moog", "builtin"], ["Moog"], "the only MIDI device"),
        (None, ["builtin", "livescore"], ["builtin", "livescore"], "no MIDI device"),
        (None, ["Moog", "Juno", "builtin"], ["builtin"], "--port from Moog, Juno"),
        (None, [], ["screen"], "plug in a synth"),
    ],
)
def test_one_line_says_which_port_was_chosen_and_why(wanted, present, chosen, why):
    player = SimulatedPlayer(Settings(wanted, aliases={"Lead": "moog"}), ports=present)
    player.send(line(run(60)))
    player.advance(beats=1)
    assert list(states(player)) == chosen
    assert {name for name, port in player.ports.items() if port.pitches()} == {*chosen} - {"screen"}
    (notice,) = player.notices()
    assert why in notice


def test_with_no_port_at_all_the_notes_come_back_to_be_shown():
    player = SimulatedPlayer(ports=[])
    player.send(line(run(60, 62)))
    player.advance(beats=4)
    shown = [report for report in player.reports if isinstance(report, Shown)]
    assert shown == [(on(60), 0), (on(62), BEAT)]


def test_a_port_that_is_not_there_at_the_start_is_waited_for_and_misses_no_note():
    player = SimulatedPlayer(Settings("juno"), ports=["Moog", "Korg"])
    player.send(line(run(60, 62)))
    player.advance(seconds=10)
    assert states(player) == {"juno": "waiting"}
    assert sum("present: Moog, Korg" in text for text in player.notices()) == 1
    player.plug("Juno 20:0")
    player.advance(seconds=2)
    assert player.ports["Juno 20:0"].pitches() == [60, 62]


def test_twins_are_reported_and_never_guessed():
    player = SimulatedPlayer(Settings("synth"), ports=["Synth 20:0", "Synth 24:0"])
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=8)
    assert states(player) == {"synth": "ambiguous"}
    assert "matches 2 ports: Synth 20:0, Synth 24:0" in player.notices()[0]
    assert not any(port.arrivals for port in player.ports.values())


def test_the_twin_of_a_lost_port_is_not_taken_for_it():
    player = SimulatedPlayer(Settings("Synth 20:0"), ports=["Synth 20:0", "Synth 24:0"])
    player.send(play(a=loop(QUARTERS)))
    player.unplug("Synth 20:0")
    player.advance(beats=8)
    assert not player.ports["Synth 24:0"].arrivals
    player.plug("Synth 28:0")
    player.advance(beats=4)
    assert states(player) == {"Synth 28:0": "open"}


def test_an_unplugged_port_is_reported_within_two_seconds_and_the_others_play_on():
    player, one, _ = duet()
    player.advance(beats=0.25)
    player.unplug("two")
    player.advance(seconds=2)
    assert states(player) == {"one": "open", "two": "lost"}
    player.advance(beats=7)
    assert one.beats() == list(range(12))
    assert sum("two" in text for text in player.notices()) == 1


@pytest.mark.parametrize(("old", "new"), [("Synth 20:0", "Synth 24:0"), ("Synth", "Synth")])
def test_a_port_back_under_another_number_gets_its_sounds_and_rejoins_in_phase(old, new):
    player = SimulatedPlayer(ports=[old])
    sounds = [b"\xb0\x00\x02", b"\xc0\x11", b"\xb0\x07\x30"]
    player.send(line([*(message(0, data) for data in sounds), note(0, 40, 2)]))
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=0.75)
    player.unplug(old)
    player.advance(beats=5)
    player.port.clear()
    player.plug(new)
    player.advance(beats=1)
    # The last off before the cable came out may never have arrived.
    assert player.ports[new].messages() == [off(40), off(60), *sounds, on(62), off(62)]
    assert states(player) == {new: "open"}


@pytest.mark.parametrize("away", [UsePort("two"), Change("now", routes={"a": Route("two")})])
def test_a_port_that_was_left_while_unplugged_is_released_when_it_is_back(away):
    player = SimulatedPlayer(Settings("three"), ports=["one", "two", "three"])
    player.send(UsePort("one") if isinstance(away, UsePort) else Change(routes={"a": Route("one")}))
    player.send(play(a=loop([message(0, PEDAL_DOWN), note(0, 60, 64)], 64)))
    player.advance(beats=1)
    player.unplug("one")
    player.advance(beats=4)
    player.send(away)
    player.advance(beats=4)
    assert player.port.hanging() == {(1, 60), (1, "pedal 64")}
    player.plug("one")
    player.advance(beats=4)
    assert not player.port.hanging()
    assert "one" not in states(player)


def test_a_port_that_fails_and_recovers_is_reopened_with_no_restart(player):
    player.send(play(a=loop([message(0, PEDAL_DOWN), note(0, 60, 1)], 8)))
    player.advance(beats=0.5)
    player.port.is_failing = True
    player.advance(beats=1)
    player.send(play("now", a=loop(run(70), 8)))
    player.advance(beats=4)
    assert states(player) == {"synth": "lost"}
    player.port.is_failing = False
    player.advance(beats=4)
    assert states(player) == {"synth": "open"}
    assert player.pitches() == [60, 70]
    assert not player.hanging()
    assert player.port.connections == 1


def test_a_route_that_lands_on_the_bar_waits_for_its_port_and_frees_it_when_lifted(player):
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=1)
    player.send(Change(routes={"a": Route("juno")}))
    player.advance(beats=4)
    player.plug("Juno")
    player.advance(beats=2.5)
    assert player.ports["Juno"].pitches()[-2:] == [62, 63]
    assert sum("no port matches" in text for text in player.notices()) == 1
    player.send(Change(routes={}))
    player.advance(beats=4)
    assert states(player) == {"synth": "open"}


def test_two_names_for_one_device_share_its_table_of_notes(player):
    loops = {"a": loop([note(0, 60, 2)]), "b": loop([note(1, 60, 2)])}
    player.send(Change(loops=loops, routes={"b": Route("SYN")}))
    player.advance(beats=4)
    assert player.port.times_of(off(60)) == [0.5, 1.5]
    assert player.port.connections == len(player.status.ports) == 1


def test_another_default_port_takes_over_but_a_mistyped_one_does_not():
    player = SimulatedPlayer(Settings("one"), ports=["one", "two"])
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=0.25)
    player.send(UsePort("tow"))
    player.advance(beats=1)
    assert "no port matches 'tow' (present: one, two)" in player.notices()
    player.send(UsePort("two"))
    player.advance(beats=2.5)
    assert [port.pitches() for port in player.ports.values()] == [[60, 61], [62, 63]]
    assert states(player) == {"two": "open"}
    assert not player.hanging()


@pytest.mark.parametrize("latency_ms", [30, -30])
def test_a_latency_offset_shifts_notes_clock_and_start_alike(latency_ms):
    offsets = {"two": PortSettings(latency_ms)}
    player = SimulatedPlayer(
        Settings("one", ports=offsets, clock_out=True), ports=["one", "two"], lead_ns=2_000_000
    )
    player.send(Change(loops={n: loop(QUARTERS) for n in "ab"}, routes={"b": Route("two")}))
    player.advance(beats=4)
    one, two = player.ports.values()
    assert two.messages()[:3] == [START, PULSE, on(60)]
    shifts = {b.at_ns - a.at_ns for a, b in zip(one.arrivals, two.arrivals, strict=False)}
    assert shifts == {latency_ms * 1_000_000}


def test_changing_the_offset_while_playing_strands_no_note():
    player, _, two = duet()
    for latency_ms in [400, 0, -50, 300, 0] * 4:
        player.send(SetLatency("two", latency_ms))
        assert player.status.ports[1].latency_ms == latency_ms
        player.advance(seconds=0.27)
    player.send(play(a=None, b=None))
    player.advance(beats=8)
    assert two.messages() == [data for key in [60, 61, 62, 63] * 3 for data in (on(key), off(key))]


@pytest.mark.parametrize(("kilobytes", "is_sent"), [(1, True), (6, False), (20, False)])
def test_a_long_sysex_goes_whole_or_is_refused_aloud_and_the_notes_keep_time(kilobytes, is_sent):
    player, one, two = duet()
    dump = b"\xf0" + bytes(kilobytes * 1024) + b"\xf7"
    player.send(play(dump=loop([message(0, dump)], 1)))
    player.advance(beats=4)
    assert [data for data in one.messages() if data[0] == 0xF0] == [dump] * 4 * is_sent
    assert sum("was not sent" in text for text in player.notices()) == (not is_sent)
    assert two.onsets() == one.onsets() == [0, 0.5, 1, 1.5]
