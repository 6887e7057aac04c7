"""However a synth has to catch up, it ends where playing the text from its top would leave it."""

import mido
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from livescore.player.protocol import Change, Mix, Record, Route, Settings
from livescore.score.events import Track
from livescore.score.midi import aftertouch, bend, control, program
from tests.support.loops import loop, message, note, play
from tests.support.simulation import SimulatedPlayer
from tests.support.synth import synth_after

LENGTH = 16


def cc(number, value):
    return control(1, number, value)


def parameter(choosers, number, *values):
    return [cc(choosers[0], 0), cc(choosers[1], number), *map(cc, (6, 38), values)]


small = st.integers(0, 2)
phrases = st.one_of(
    st.builds(lambda n, v: [cc(n, v)], st.sampled_from([0, 32, 1, 7, 39, 16, 48, 64, 74]), small),
    st.builds(lambda number: [program(1, number)], small),
    st.builds(lambda value: [bend(1, 8192 + value)], small),
    st.builds(lambda value: [aftertouch(1, value)], small),
    st.builds(parameter, st.sampled_from([(99, 98), (101, 100)]), small, small),
    st.builds(parameter, st.sampled_from([(99, 98), (101, 100)]), small, small, small),
    st.just([cc(121, 0)]),
)
texts = st.lists(st.tuples(st.integers(0, LENGTH - 1), phrases), max_size=10)

REPORTED = [
    [(0, [program(1, 5), cc(74, 20)])],
    [(0, [cc(0, 1), program(1, 5), cc(0, 0)])],
    [(0, [*parameter((101, 100), 0, 12, 0), cc(101, 127), cc(100, 127)])],
    [(0, parameter((99, 98), 20, 70, 40)), (1, parameter((99, 98), 21, 3))],
    [(0, [cc(74, 20), cc(11, 5), cc(121, 0)])],
]


def loop_of(text):
    events = [message(beat, data) for beat, phrase in text for data in phrase]
    return loop([note(0, 60), *events], LENGTH)


def from_the_top(text, beats):
    player = SimulatedPlayer()
    player.send(play(a=loop_of(text)))
    player.advance(beats=beats)
    return player.port.messages()


def by_a_swap(player, text, bars):
    player.send(play(a=loop([note(0, 60)], LENGTH)))
    player.advance(beats=4 * bars)
    player.send(play(a=loop_of(text)))


def by_a_route(player, text, bars):
    player.send(Change(loops={"a": loop_of(text)}, routes={"a": Route("other")}))
    player.advance(beats=4 * bars)
    player.send(Change(routes={}))


def by_an_unmute(player, text, bars):
    player.send(Change(loops={"a": loop_of(text)}))
    player.advance(beats=1.5)
    player.send(Change("now", mix=Mix(muted=frozenset("a"))))
    player.advance(beats=4 * bars - 1.5)
    player.send(Change("now", mix=Mix()))


def by_a_resume(player, text, bars):
    player.send(play(a=loop_of(text)))
    player.advance(beats=4 * bars)
    player.send("pause")
    player.send("resume")


def by_a_replug(player, text, bars):
    player.send(play(a=loop_of(text)))
    player.unplug("synth")
    player.advance(beats=4 * bars - 2)
    player.port.clear()
    player.plug("synth")
    player.advance(beats=2)


def assert_alike(got, wanted):
    for program_resets in (True, False):
        states = [synth_after(each, program_resets)[1].state for each in (got, wanted)]
        assert states[0] == states[1]


def with_reported(test):
    for text in REPORTED:
        test = example(text=text, bars=1)(test)
    return test


@pytest.mark.parametrize("way", [by_a_swap, by_a_route, by_an_unmute, by_a_resume, by_a_replug])
@with_reported
@example(text=[(2, [bend(1, 8193)]), (6, [program(1, 0), cc(32, 2)])], bars=4)
@example(text=[(4, [program(1, 0)]), (5, [cc(0, 2)]), (13, [program(1, 0)])], bars=6)
@given(text=texts, bars=st.sampled_from([1, 2, 3, 4, 6, 13]))
def test_a_synth_that_catches_up_is_where_the_text_says(way, text, bars):
    player = SimulatedPlayer(Settings("synth"), ports=["synth", "other"])
    way(player, text, bars)
    player.advance(beats=0.5)
    assert_alike(player.port.messages(), from_the_top(text, 4 * bars + 0.5))


@pytest.mark.parametrize("text", REPORTED)
def test_a_recording_opens_where_the_text_says(player, tmp_path, text):
    player.send(play(a=loop_of(text)))
    player.advance(beats=5)
    player.send(Record(str(tmp_path / "take.mid")))
    player.close()
    recorded = [bytes(each.bytes()) for each in mido.MidiFile(tmp_path / "take.mid")]
    assert_alike(recorded, from_the_top(text, 5))


@settings(max_examples=200)
@example(before=[(0, [cc(16, 80), cc(48, 100)])], after=[(0, [cc(16, 90), cc(48, 100)])])
@example(before=[(0, [cc(16, 90), cc(48, 100)])], after=[(0, [cc(16, 90)])])
@example(before=[(0, [program(1, 5), cc(74, 20)])], after=[(0, [program(1, 5)])])
@example(before=[(0, [program(1, 5), cc(74, 20)])], after=[(0, [cc(74, 20), program(1, 5)])])
@given(before=texts, after=texts)
def test_an_edit_leaves_what_sending_all_of_the_new_text_would(before, after):
    # With no bank stated, a program might rightly stay in the bank that it was chosen in.
    if any(phrase[0][:2] in (b"\xb0\x00", b"\xb0\x20") for _, phrase in before):
        after = [(0, [cc(0, 0), cc(32, 0)]), *after]
    player = SimulatedPlayer()
    player.send(play(a=loop_of(before)))
    player.advance(beats=8)
    let_go = [cc(1, 0), cc(64, 0), aftertouch(1, 0), bend(1, 8192)]
    wanted = [*player.port.messages(), *let_go, *from_the_top(after, 8.5)]
    player.send(play(a=loop_of(after)))
    player.advance(beats=0.5)
    assert_alike(player.port.messages(), wanted)


@example(text=[(0, [program(1, 0)]), (7, [cc(32, 1)]), (13, [cc(74, 1)])], bars=9)
@given(text=texts, bars=st.sampled_from([1, 2, 5, 9]))
def test_a_swap_that_changes_no_setting_sends_none(text, bars):
    player = SimulatedPlayer()
    player.send(play(a=loop_of(text)))
    player.advance(beats=4 * bars)
    player.send(play(a=loop_of(text)))
    player.advance(beats=0.5)
    assert player.port.messages() == from_the_top(text, 4 * bars + 0.5)


def test_tracks_that_share_a_channel_catch_up_in_the_order_of_time(player):
    events = [message(2, cc(74, 20), track=0), message(0, program(1, 5), track=1)]
    player.send(play(a=loop([], 8)))
    player.advance(beats=4)
    player.send(play(a=loop(events, 8, tracks=(Track(), Track()))))
    player.advance(beats=1)
    assert player.port.messages() == [program(1, 5), cc(74, 20)]
