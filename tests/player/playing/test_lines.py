from livescore.score.events import Track
from livescore.score.time import BEAT
from tests.support.loops import PEDAL_DOWN, PEDAL_UP, line, loop, message, note, play, run, tempo


def test_a_line_plays_at_once_and_the_next_straight_after_it(player):
    player.advance(seconds=1.1)
    player.send(line(run(60, 62), 1.5))
    player.advance(beats=0.2)
    player.send(line(run(64), 1))
    assert [each.is_pending for each in player.status.lines] == [False, True]
    player.advance(beats=8)
    assert player.port.onsets() == [1.1, 1.6, 1.85]
    assert player.status.is_idle


def test_over_a_loop_a_line_waits_for_the_next_beat(player):
    player.send(play(a=loop([])))
    player.advance(beats=1.2)
    player.send(line(run(60), 1))
    player.advance(beats=8)
    assert player.port.beats() == [2]


def test_a_line_plays_once_with_its_echoes_and_no_cycle(player):
    player.send(line([note(0, 60), note(3, 61)], 1, tracks=(Track(cycle=BEAT // 2),)))
    player.send(line(run(70), 1))
    player.advance(beats=8)
    assert player.pitches() == [60, 70, 61]


def test_lines_of_no_length_all_arrive_in_order_before_the_next_note(player):
    player.engine.take(
        [line([message(0, b"\xc0\x01")], 0), line([message(0, b"\xc0\x02")], 0), line(run(60))]
    )
    player.advance(beats=0.1)
    assert [data[1] for data in player.port.messages()] == [1, 2, 60]


def test_cancel_drops_the_lines_and_leaves_the_loops(player):
    player.send(play(a=loop([note(0, 36, 3)])))
    player.send(line([message(0, PEDAL_DOWN), note(0, 60, 8), note(2, 61)]))
    player.send(line(run(70)))
    player.advance(beats=1)
    player.send("cancel")
    assert player.hanging() == {(1, 36)}
    player.advance(beats=7)
    assert player.pitches() == [36, 60, 36]


def test_a_pedal_lasts_from_line_to_line_but_not_beyond_the_last(player):
    player.send(play(a=loop([])))
    player.send(line([message(0, PEDAL_DOWN)], 1))
    player.send(line(run(60), 2))
    player.advance(beats=8)
    assert player.port.times_of(PEDAL_UP) == [1.5]


def test_the_tempo_of_a_line_comes_in_with_it(player):
    player.send(line(run(60), 2))
    player.send(line(run(61, 62), 2, bpm=60))
    player.advance(beats=8)
    assert player.port.onsets() == [0, 1, 2]


def test_the_last_tempo_of_a_conducting_line_stays(player):
    events = [tempo(0, 120), tempo(1, 60), tempo(2, 90), *run(60, 61)]
    player.send(line(events, 2, conducts=True))
    player.send(line(run(62), 1))
    player.advance(beats=8)
    assert player.port.onsets() == [0, 0.5, 1.5]
    assert player.status.bpm == 90
