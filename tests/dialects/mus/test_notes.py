from fractions import Fraction

import pytest

from livescore.score.events import Clef, Key
from livescore.score.meter import Meter
from livescore.score.time import BEAT
from tests.support.scores import beats, onsets, pitches, read


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a b c", [69, 71, 60]),
        ("Eb2 b bb bbb g## e#b", [39, 47, 46, 45, 45, 40]),
        ("a2 r a <a a5> a", [45, 45, 45, 81, 81]),
        ("a' a a,, a',", [81, 81, 57, 57]),
        ("c0 c, g9", [12, 0, 127]),
        ("a |: a' :|", [69, 81, 81]),
        ("<< a2 a >> a", [45, 45, 45]),
        ("a/* b */a%{ b\n%}a% b\na", [69] * 4),
        ("/* /* */ a %{ b\na", [69, 69]),
    ],
)
def test_pitches(text, wanted):
    assert pitches(read("mus", text)) == wanted


@pytest.mark.parametrize(
    ("text", "lengths"),
    [
        ("a a:2. a a:128...", "1 3 3 15/256"),
        ("r8. a r:2 a R/500 a", "3/4 2 1/2"),
        ("<a b>:8 a <a>/62.5 a", "1/2 1/2 1/2 1/16 1/16"),
        (r"\triplet{a:2 a:8 <a>} a", "4/3 1/3 1/3 1/2"),
        (r"\swung a/400 a a", "3/5 1/5 2/5"),
    ],
)
def test_lengths_in_beats(text, lengths):
    score = read("mus", text)
    assert [beats(note.duration) for note in score.notes] == [*map(Fraction, lengths.split())]


@pytest.mark.parametrize(
    ("text", "starts", "end"),
    [
        ("a r:2", [0], 3),
        ("<< a:1 {b:4 b} >> a", [0, 0, 1, 4], 5),
        ("<<<a b> a>> a", [0, 0, 0, 1], 2),
        ("<<a <a b>>> a", [0, 0, 0, 1], 2),
        ("<<<<a b>> <<a <b>>>>>", [0, 0, 0, 0], 1),
        ("|:a:||:a:2:|(1)", [0, 1, 2], 4),
        ("|: |: a :| r :| /* twice */ (2)", [0, 1, 3, 4], 6),
        ("<< |: a :| (3) b >>", [0, 0, 1, 2], 3),
        ("|: r :| (3000000) a", [3_000_000], 3_000_001),
        ("<< >> |: :|", [], 0),
    ],
)
def test_brackets_place_notes_in_time(text, starts, end):
    score = read("mus", text)
    assert (onsets(score), beats(score.end)) == (starts, end)


@pytest.mark.parametrize(
    ("text", "channels"),
    [
        (r"a \voice 4 a \voice5 { a \voice 6 a } a", [1, 4, 5, 6, 4]),
        (r"<< { \voice 2 a } a >> a", [2, 2, 2]),
        (r"|: a \voice 2 a :|", [1, 2, 1, 2]),
    ],
)
def test_a_voice_is_a_channel_that_sticks_in_text_order(text, channels):
    assert [note.channel for note in read("mus", text).notes] == channels


def test_only_voices_that_play_are_tracks():
    score = read("mus", r"r \voice 7 a \voice 3 r \voice 10 a \voice 7 a")
    assert [track.name for track in score.tracks] == ["v7", "v10"]
    assert [note.track for note in score.notes] == [0, 1, 0]


def test_each_note_points_at_its_own_text():
    score = read("mus", r"&<x>{ g2 } a:8 <c e5>:2 \swung{ d f# } *<x>")
    assert [note.span.text for note in score.notes] == ["a:8", "c", "e5", "d", "f#", "g2"]


def test_notation_is_kept_for_export():
    score = read("mus", r"\time 6/8 \key bb a \voice 2 \timesig 2 / 2 \keysig C#m \clef alto a")
    assert score.meters == (Meter(0, 6, 8), Meter(BEAT, 2, 2))
    assert score.keys == (Key(0, -2), Key(BEAT, 4, True))
    assert score.clefs == (Clef(BEAT, "alto", track=1),)


@pytest.mark.parametrize(
    ("key", "sharps"), [("c", 0), ("am", 0), ("b", 5), ("bbm", -5), ("cb", -7), ("g#", -4)]
)
def test_a_key_is_counted_in_sharps(key, sharps):
    assert read("mus", rf"\key {key}").keys[0].sharps == sharps


def test_an_instrument_is_a_program_change_on_the_voice():
    [message] = read("mus", r"\voice 3 r \instrument 128").messages
    assert (message.start, message.data.hex()) == (BEAT, "c27f")
