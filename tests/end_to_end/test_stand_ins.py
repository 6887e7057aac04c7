"""Port names on macOS and Windows, through the real command, against stand-ins for both."""

import pytest

from tests.support.piped import Piped
from tests.support.stand_ins import CoreMidi, System, WinMM

LOOP = ":loop riff T240 c16 d e f"
on_both = pytest.mark.parametrize("system", [CoreMidi, WinMM], indirect=True)
on_macos = pytest.mark.parametrize("system", [CoreMidi], indirect=True)
on_windows = pytest.mark.parametrize("system", [WinMM], indirect=True)


@pytest.fixture
def system(request, monkeypatch):
    system = System(request.param)
    for name, value in system.environment.items():
        monkeypatch.setenv(name, value)
    yield system
    system.close()
    assert system.crashes == []


def plug(system, *names):
    return [system.plug(name) for name in names]


def looping(*arguments):
    running = Piped("--quantize", "now", *arguments)
    running.enter(LOOP)
    return running


@on_both
def test_an_accented_name_is_listed_and_matched_as_it_is_spelt(system, livescore):
    _, network = plug(system, "Juno", "Réseau")
    listed = livescore("ports").stdout.split()
    assert listed == [
        "outputs:",
        "Juno",
        "Réseau",
        "builtin",
        "screen",
        "inputs:",
        "Juno",
        "Réseau",
    ]
    with looping("--port", "RÉSEAU") as running:
        running.plays_to(network)


@on_both
def test_a_whole_name_wins_over_a_part_of_one(system):
    longer, whole = plug(system, "minilogue xd SOUND", "minilogue xd")
    with looping("--port", "Minilogue XD") as running:
        running.plays_to(whole)
    assert not longer.arrivals


@on_macos
def test_a_terminal_is_offered_a_choice_and_shown_how_to_keep_it(system, launch):
    din, sound = plug(system, "minilogue xd MIDI OUT", "minilogue xd SOUND")
    terminal = launch("--port", "minilogue", columns=120)
    terminal.wait_for("2  minilogue xd SOUND")
    terminal.enter(":port 2", LOOP)
    terminal.wait_for("--port 'minilogue xd SOUND'")
    terminal.wait_for(sound.ons)
    assert not din.arrivals


@on_both
def test_a_device_is_found_when_it_comes_and_again_when_it_comes_back(system):
    with looping("--port", "juno", "--in", "juno") as running:
        running.says("waiting for")
        running.enter(":thru juno 2")
        for place in (0, 1):
            juno = system.plug("Juno", place)
            running.plays_to(juno)
            running.wait_for(lambda juno=juno: juno.send([0x90, 40, 99]) or 40 in juno.pitches())
            system.unplug(juno)
            running.says("lost the input")
            system.plug(f"Other {place}")


@on_both
def test_a_device_that_is_back_before_the_next_scan_plays_on(system):
    juno = system.plug("Juno")
    with looping("--port", "juno") as running:
        running.plays_to(juno)
        system.unplug(juno)
        running.plays_to(system.plug("Juno"))


@on_windows
def test_an_index_is_no_part_of_a_name(system):
    # RtMidi calls these "loopMIDI Port 1" and "loopMIDI Port 1 2".
    _, plain, numbered = plug(
        system, "Microsoft GS Wavetable Synth", "loopMIDI Port", "loopMIDI Port 1"
    )
    with looping("--port", "loopMIDI Port 1") as running:
        running.plays_to(numbered)
    assert not plain.arrivals


@on_both
def test_another_device_leaving_cuts_no_note(system):
    keys, juno = plug(system, "Keys", "Juno")
    with Piped("--port", "juno", "--in", "keys") as running:
        running.enter(":loop drone c1*64")
        running.plays_to(juno, 1)
        running.wait_for(lambda: keys.is_listened_to)
        before = juno.messages()
        system.unplug(keys)
        running.says("lost the input")
        running.enter("{ ch 2 } g16")
        running.wait_for(lambda: 67 in juno.pitches())
        assert [data for data in juno.messages() if data[0] & 0x0F == 0] == before
    assert not juno.hanging()


@on_windows
def test_a_device_is_opened_once_however_it_was_spelt(system):
    juno = system.plug("Roland Juno")
    with looping("--port", "juno", "--in", "roland", "--clock-in", "JUNO") as running:
        running.enter(":route riff roland 2", ":thru Roland Juno 3")
        running.wait_for(lambda: juno.is_listened_to)
        juno.send([0xFA])
        running.wait_for(lambda: juno.send([0xF8]) or 2 in {on.channel for on in juno.ons()})
        running.wait_for(lambda: juno.send([0x90, 40, 99]) or 40 in juno.pitches())
    assert "cannot open" not in running.text


@on_windows
def test_a_port_that_is_no_longer_used_is_left_to_other_programs(system):
    juno, moog = plug(system, "Juno", "Moog")
    with looping("--port", "juno") as running:
        running.plays_to(juno)
        running.enter(":port moog")
        running.plays_to(moog)
        running.wait_for(lambda: not juno.clients, "Juno to be closed")
        assert not juno.hanging()
        running.enter(":port juno")
        running.plays_to(juno)


@on_windows
def test_a_busy_port_is_explained_and_taken_when_it_is_free(system):
    juno = system.plug("Juno")
    juno.is_held_by_another_program = True
    with looping("--port", "juno") as running:
        assert "another program" in running.says("cannot open Juno")
        juno.is_held_by_another_program = False
        running.plays_to(juno)


@on_windows
def test_with_no_virtual_ports_a_loopback_driver_is_named(system):
    with Piped("--port", "livescore") as running:
        running.says("loopMIDI")


@on_macos
def test_a_socket_rejoins_as_itself(system):
    first, second = plug(system, "M4U Port 1", "M4U Port 2")
    with looping("--port", "port 2") as running:
        running.plays_to(second)
        system.unplug(first)
        system.unplug(second)
        running.says("lost M4U Port 2")
        first = system.plug("M4U Port 1")
        running.wait_for(lambda: running.enter(":ports") or "\nM4U Port 1" in running.text)
        running.plays_to(system.plug("M4U Port 2"))
    assert not first.arrivals


@on_both
def test_two_devices_with_one_name_can_each_be_chosen(system, livescore):
    twins = plug(system, "USB MIDI", "USB MIDI")
    names = [line.strip() for line in livescore("ports").stdout.splitlines()[1:3]]
    with looping("--port", names[0]) as running:
        running.plays_to(twins[0])
        assert not twins[1].arrivals
        running.enter(f":port {names[1]}")
        running.plays_to(twins[1])


@on_macos
def test_a_standing_bus_is_not_the_only_device(system):
    *buses, juno = plug(system, "IAC Driver Bus 1", "Network Session 1", "Juno")
    with looping() as running:
        running.says("Juno, the only MIDI device")
        running.plays_to(juno)
    system.unplug(juno)
    with looping() as running:
        running.plays_to(running.wait_for(lambda: system.virtual.get("livescore")))
    assert not any(bus.arrivals for bus in buses)
