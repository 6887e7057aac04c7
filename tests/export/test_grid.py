"""A played performance comes out in plain figures, and every hand stays on its channel."""

import random
import re
from fractions import Fraction

import pytest

from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.dialects.writing import Style, write_text
from livescore.export import export
from livescore.files import read_source
from livescore.score.grid import GRIDS, quantised
from livescore.score.meter import Meter
from livescore.score.time import BEAT, WHOLE_NOTE
from tests.export.pieces import assert_same_notes, heard, message, note, piece, through
from tests.support.scores import read

DIALECTS = {"ahs": ".ahs", "mus": ".mus", "adagio": ".gio", "fomus": ".fms", "csound": ".sco"}
DOWN, UP = [0xB0, 64, 127], [0xB0, 64, 0]
TUNE = [(0, 1, 72), (1, 0.5, 74), (1.5, 0.5, 76), (2, 1.5, 77), (3.5, 0.25, 76), (4, 4, 72)]
CHORDS = [(bar * 4, 4, pitch) for bar in (0, 1) for pitch in (48, 52, 55)]


def played():
    dice = random.Random(1)

    def loosely(start, beats, pitch, track):
        start = max(0, start + dice.uniform(-0.08, 0.08))
        return note(start, beats + dice.uniform(-0.1, 0.1), pitch, dice.randint(60, 99), 1, track)

    notes = [loosely(*row, 0) for row in TUNE] + [loosely(*row, 1) for row in CHORDS]
    moves = [(0.07, DOWN), (4.02, UP), (4.11, DOWN), (7.95, UP)]
    return piece(*notes, messages=tuple(message(*move, track=1) for move in moves))


def rows(score):
    return sorted((n.start / BEAT, n.duration / BEAT, n.pitch) for n in score.notes)


@pytest.mark.parametrize("suffix", [*DIALECTS.values(), ".mid", ".rmi", ".kar"])
def test_a_performance_is_exported_as_it_was_meant(tmp_path, suffix):
    path = tmp_path / f"played{suffix}"
    export(played(), path, grid=16)
    source = read_source(path)
    back = read_score(source, Context())
    assert rows(back) == sorted(TUNE + CHORDS)
    assert back.loop_length == 8 * BEAT
    assert not re.search(r"(?<![v~])\b\d+\.\d{3}|/\d{3}", source.text)
    assert source.data.startswith(b"RIFF") == (suffix == ".rmi")


@pytest.mark.parametrize("grid", GRIDS)
def test_all_lands_on_the_grid_and_stays_there(grid):
    once = quantised(played(), grid)
    times = [time for n in once.notes for time in (n.start, n.duration)]
    times += [once.end, *(m.start for m in once.messages)]
    assert not any(time % (WHOLE_NOTE // grid) for time in times)
    assert quantised(once, grid) == once


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        pytest.param([(0.01, 0.02, 60)], [(0, 0.25, 60)], id="a tap lasts a step"),
        pytest.param([(0, 1.2, 60), (1, 1, 62)], [(0, 1, 60), (1, 1, 62)], id="a slur"),
        pytest.param([(0, 1.25, 60), (1, 1, 62)], [(0, 1.25, 60), (1, 1, 62)], id="as written"),
        pytest.param([(0, 0.86, 60), (0, 1.04, 64)], [(0, 1, 60), (0, 1, 64)], id="a chord"),
        pytest.param([(0, 0.03, 60), (0.05, 1, 60)], [(0, 1, 60)], id="a key that bounces"),
        pytest.param([(0, 2.1, 60), (1, 1, 60)], [(0, 1, 60), (1, 1, 60)], id="struck again"),
    ],
)
def test_what_fingers_do(given, wanted):
    assert rows(quantised(piece(*(note(*row) for row in given)), 16)) == wanted


@pytest.mark.parametrize(("start", "beats"), [(2.1, 2.05), (1.95, 2.2), (2, 1.9)])
def test_a_late_release_adds_no_bar(start, beats):
    assert quantised(piece(note(start, beats, 60)), 16).loop_length == 4 * BEAT


def test_a_closing_rest_is_kept():
    assert quantised(piece(note(0, 0.9, 60), end=8 * BEAT), 16).end == 8 * BEAT


def test_steps_are_counted_from_each_bar_line():
    score = piece(note(3.45, 1, 60), note(4.6, 1, 62), meters=(Meter(0, 7, 8),))
    assert rows(quantised(score, 4)) == [(3.5, 1, 60), (4.5, 1, 62)]


def test_a_sweep_is_thinned_but_no_pedalling_or_parameter_is():
    rpn = [[0xB0, 101, 0], [0xB0, 100, 0], [0xB0, 6, 2], [0xB0, 100, 1], [0xB0, 6, 64]]
    sweeps = [[0xB0, 74, 1], [0xE0, 0, 1], [0xB0, 64, 40], UP, [0xB0, 74, 9], [0xE0, 0, 9], DOWN]
    messages = tuple(message(n / 200, data) for n, data in enumerate(rpn + sweeps))
    kept = quantised(piece(note(0, 1, 60), messages=messages), 16).messages
    assert [list(each.data) for each in kept] == rpn + sweeps[3:]


@pytest.mark.parametrize("ahs", ["c4/3 d8/3 e4 f2", "c4/3 d8/3 r2.", "r8/3 c4/3 d2."])
def test_mus_writes_uneven_triplets_in_figures(ahs):
    score = read("ahs", f"s1 {ahs}")
    text = write_text(score, "mus").text
    assert rows(through(score, "mus")) == rows(score)
    assert "/" not in text.replace("4/4", "")


@pytest.mark.parametrize("style", [Style(), Style(minify=True), Style(relative=True)])
@pytest.mark.parametrize("dialect", [*DIALECTS, "midi"])
@pytest.mark.parametrize("channel", [1, 3, 16])
def test_two_hands_keep_their_channel_and_its_pedal(dialect, style, channel):
    other = channel % 16 + 1
    hands = [note(*row, 80, channel, t) for t, line in enumerate((TUNE, CHORDS)) for row in line]
    moves = [(Fraction(1, 2), 127), (4, 0)]
    pedal = tuple(message(at, [0xAF + channel, 64, value], track=1) for at, value in moves)
    score = piece(*hands, note(0, 1, 36, 80, other, 2), messages=pedal)
    back = through(score, dialect, style)
    assert_same_notes(heard(back), heard(score))
    assert {(n.pitch, n.channel) for n in back.notes} == {(n.pitch, n.channel) for n in score.notes}
    if dialect in ("mus", "csound"):
        assert any("controllers: 2" in loss for loss in write_text(score, dialect).losses)
    else:
        assert [m[:2] for m in back.messages if m.kind == 0xB0] == [m[:2] for m in pedal]
