"""What is drawn under the prompt, at chosen moments of a simulated clock."""

import pytest

from livescore.ui.cells import wrapped
from livescore.ui.view import View
from tests.support.stage import SimulatedStage, eventually


class Screen:
    def __init__(self, stage):
        self.stage, self.type, self.view = stage, stage.evaluate, View(stage)

    def after(self, beats, width=80, height=12):
        self.stage.hear(beats)
        self.frame = self.view.frame(width, height, self.stage.player.now_ns)
        self.rows = ["".join(text for _, text in row) for row in self.frame.rows]
        self.toolbar = "".join(text for _, text in self.frame.toolbar)
        self.lit = [text for row in self.frame.rows for style, text in row if "lit" in style]
        return self


@pytest.fixture
def screen():
    with SimulatedStage() as stage:
        yield Screen(stage)


def test_a_row_shows_channel_place_and_the_sounding_token(screen):
    screen.type(":loop bass { ch 3 } s1 c4 e& g b&")
    assert [screen.after(beats).lit for beats in (0.5, 1, 1, 1, 1)] == [
        [token] for token in ("c4", "e&", "g", "b&", "c4")
    ]
    assert screen.after(2).rows[0].split()[:3] == ["bass", "ch3", "■■■■■■··"]
    assert screen.toolbar.startswith(" 120 bpm 4/4 │ bar 2 beat 3 │ synth")


def test_a_row_shows_what_is_muted_and_what_is_pending(screen):
    screen.type(":loop a c4\n:loop b e4")
    screen.after(1)
    screen.type(":mute a\n:loop b g4")
    assert [row.split()[3] for row in screen.after(0.5).rows] == ["muted", "pending"]
    assert screen.lit == ["e4"]
    assert screen.after(3).lit == ["g4"]


def test_a_token_is_lit_when_swing_lets_it_sound(screen):
    screen.type(":swing 75 8\n:loop a s1 c8 d")
    assert (screen.after(0.7).lit, screen.stage.player.pitches()) == (["c8"], [60])
    assert (screen.after(0.1).lit, screen.stage.player.pitches()) == (["d"], [60, 62])


@pytest.mark.parametrize(("swing", "columns"), [("off", 2), ("75 8", 3)])
def test_the_roll_draws_notes_where_they_are_heard(screen, swing, columns):
    screen.type(f":swing {swing}\n:loop a c8 d")
    screen.view.next_mode()
    second, first = screen.after(0.6).rows
    assert second.index("█") - first.index("█") == columns


def test_an_error_stays_under_the_rows_until_it_is_fixed(screen):
    screen.type("(c4)=riff\n:loop a o9 $riff")
    screen.type("(c''''4)=riff")
    assert "plays on as it was" in " ".join(screen.after(1).rows)
    screen.type(":undo")
    assert len(screen.after(4).rows) == 1


@pytest.mark.parametrize(("width", "height"), [(80, 5), (40, 3), (200, 20)])
def test_a_crowded_view_fits_and_says_what_it_left_out(screen, width, height):
    screen.type("\n".join(f":loop l{number} {'c d e f ' * 20}" for number in range(30)))
    screen.after(1, width, height)
    assert max(map(len, [*screen.rows, screen.toolbar])) <= width
    assert screen.rows[height - 1 :] == [f"and {31 - height} more"]


def test_the_view_says_where_the_song_is_and_counts_down_to_a_cue(screen):
    screen.type(":loop a c1\n:scene verse\n:scene chorus\n:song verse 4 chorus 2\n:cue 2 :mute a")
    screen.stage.hear(1)
    eventually(lambda: len(screen.after(0).rows) == 3)
    assert screen.rows[1:] == ["song: verse bar 1 of 4, then chorus", "in 2 bars: :mute a"]
    assert screen.after(4.5).rows[1:] == [
        "song: verse bar 2 of 4, then chorus",
        "in 3 beats: :mute a",
    ]


def test_a_row_gives_its_length_in_bars_or_else_in_beats(screen):
    screen.type(":loop a c1 d\n:loop b c4 d e\n:loop c c8 d e")
    assert [row.split()[3:5] for row in screen.after(0.1).rows] == [
        ["2", "bars"],
        ["3", "beats"],
        ["1.5", "beats"],
    ]


def test_a_long_line_is_cut_between_tokens_and_the_lit_one_stays_in_sight(screen):
    tokens = [f"{note}16~0.{volume}" for volume in range(1, 5) for note in ("c#", "d", "e&'", "f")]
    screen.type(":loop a s1 " + " ".join(tokens))
    screen.after(0.125)
    for token in tokens:
        assert screen.lit == [token]
        assert set(screen.rows[0].replace("…", " ").split()[5:]) <= {"s1", *tokens}
        assert len(screen.rows[0]) < 80
        screen.after(0.25)


def test_each_track_has_its_lane_in_the_roll_and_drums_their_names(screen):
    screen.type(":loop kit { ch 10 } o3 c4 d\n:loop bass o3 c2")
    screen.view.next_mode()
    assert [row[:14].split() for row in screen.after(1).rows] == [
        ["kit", "snare"],
        ["kick"],
        ["bass", "C2"],
    ]


@pytest.mark.parametrize(("height", "said"), [(5, "a row with +"), (2, "no room for 1 more track")])
def test_a_crowded_roll_says_so(screen, height, said):
    screen.type(":loop a c d e f g\n:loop b c d")
    screen.view.next_mode()
    assert len(screen.after(1, height=height).rows) == height
    assert screen.rows[-1].startswith(said)


def test_messages_wrap_between_words_and_carets_stay_under_their_text():
    text = "no block named chorus; define it first\n  c d e f g a b c d $chorus"
    assert wrapped(text, 20) == ["no block named", "chorus; define it", "first", text[39:]]
