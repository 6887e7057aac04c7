"""Exported text is what a musician would have typed."""

from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from livescore.dialects import dialect_named
from livescore.dialects.context import Context, Mode
from livescore.dialects.writing import Style, write_text
from livescore.score.events import Clef, Key, Track
from livescore.score.meter import Meter
from livescore.score.source import Source
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT
from tests.export.pieces import (
    SCORE_DIALECTS,
    assert_same_notes,
    heard,
    message,
    note,
    piece,
    scores,
    through,
)
from tests.support.scores import read

WALTZ = "T90 M3/4 { name lead  program 73 } v0.755 s1 c4. d8 e8/3 f# g | <c2.;e;g> |"
WALTZ_IN = {
    "ahs": """\
T90 M3/4

{ name lead }
{ program 73 } o5 v0.756 s1 c4. d8 e8/3 f# g |
<c2.;e;g> |
""",
    "mus": """\
\\tempo 90 \\time 3/4

% lead
\\instrument 74 c4:4. d:8 \\triplet{e f# g}
<c e g>:2.
""",
    "adagio": """\
!TEMPO 90

* lead
T0 Z74, C4 Q. L96; D I; E IT; Fs; G
TQ3 C4 H., E4, G4
""",
    "fomus": """\
init-tempo 90
timesig (3 4)

part <id lead inst flute>
time 0 dur q. pitch c4 [f]; time + dur e pitch d4; time + dur et pitch e4; time + pitch f#4;
    time + pitch g4;
time 3 dur h. pitch c4; pitch e4; pitch g4;
""",
    "csound": """\
t 0 90

; lead
; livescore i1 pitch=p5:midi loud=p4:velocity channel=1
;   start  beats  vel  key
i1  0      1.5    96   60   ; C4   bar 1
i1  +      0.5    .    62   ; D4
i1  +      [1/3]  .    64   ; E4
i1  +      .      .    66   ; F#4
i1  +      .      .    67   ; G4
i1  3      3      96   60   ; C4   bar 2
i1  .      .      .    64   ; E4
i1  .      .      .    67   ; G4

e
""",
}


def text_of(ahs, dialect, **style):
    return write_text(read("ahs", ahs), dialect, Style(**style)).text


@pytest.mark.parametrize("dialect", SCORE_DIALECTS)
def test_a_tune_has_bars_chords_dots_and_tuplets(dialect):
    assert text_of(WALTZ, dialect) == WALTZ_IN[dialect]


@pytest.mark.parametrize(
    ("ahs", "dialect", "wanted"),
    [
        ("(c2 d | e f)*3", "ahs", "( o5 c2 d |\n  e f | )*3"),
        ("s1 (c2 d)*4", "mus", "|: c4:2 d :|(4)"),
        ("c1 r1*500 c1", "ahs", "( r | )*500"),
        ("<c'1; e2 f>", "ahs", "< o6 c1\n; o5 e2 f > |"),
        ("s1 <c'1; e2 f>", "mus", "<< { c5:1 }\n  { e4:2 f } >>"),
        ("s1 c4 T60 d", "mus", r"c4:4 \tempo 60 d"),
        ("c4 d~0.5", "ahs", "c4 d~0.5"),
        ("c16/5 d e f g", "ahs", "c16/5 d e f g"),
        ("c4*5", "adagio", "C4 W+Q #80"),
        ("v0.455 c", "adagio", "Lmf"),
        ("s0.5 c d", "fomus", "pitch c4 [.] [f]; time + pitch d4 [.];"),
        ("c d", "fomus", "dur *0.8 {\ntime 0 dur q pitch c4 [f]; time 1 pitch d4;\n}"),
        ("{ ch 10 } o3 d", "fomus", "pitch snare-drum"),
        ("f# g# a# b c# d# e", "ahs", "f#4 g# a# b |\nc# d# e"),
        ("d b& a c# d e f g", "ahs", "d4 b& a c# |"),
        ("g& a& b& c d& e& f", "ahs", "g&4 a& b& c |\nd& e& f"),
    ],
)
def test_each_dialect_is_written_in_its_own_idiom(ahs, dialect, wanted):
    assert wanted in text_of(ahs, dialect)


def test_the_figures_behind_a_midi_file_are_found_again():
    assert "c4. d8 e2 |" in write_text(through(read("ahs", "c4. d8 e2"), "midi"), "ahs").text


def test_decimals_that_stand_for_triplets_become_triplets():
    score = read("csound", "i1 0 .333333 100 60\ni1 + . . 62\ni1 + . . 64")
    assert "c8/3 d e" in write_text(score, "ahs").text


def test_legato_trades_milliseconds_for_figures():
    assert "c4/400 r/100 d/400" in text_of("c d", "mus")
    assert "c4:4 d\n" in text_of("c d", "mus", legato=True)


def test_adagio_counts_from_the_start_or_from_the_note_before():
    duet = r"s1 v1 c1 d \ s1 v1 r2 e"
    assert text_of(duet, "adagio") == "!TEMPO 120\nT0 C4 W Lfff\nTQ4 D4\nTQ2 V2 E4 H Lfff\n"
    assert text_of(duet, "adagio", relative=True) == "!TEMPO 120\nC4 W Lfff NH; V2 E H\nV1 D4 W\n"


@pytest.mark.parametrize("dialect", SCORE_DIALECTS)
def test_minified_text_is_shorter_and_has_no_track_comments(dialect):
    text = text_of(WALTZ, dialect, minify=True)
    assert len(text) < len(WALTZ_IN[dialect])
    assert "\n\n" not in text
    assert ("lead" in text) == (dialect in ("ahs", "fomus"))


@pytest.mark.parametrize("dialect", SCORE_DIALECTS)
def test_a_loop_keeps_its_length(dialect):
    assert through(read("ahs", "M3/4 c2. | r | d4"), dialect).loop_length == 9 * BEAT


@pytest.mark.parametrize("dialect", SCORE_DIALECTS)
@pytest.mark.parametrize("bpm", [Fraction(400, 3), Fraction(155_443, 100)])
def test_an_awkward_tempo_does_not_drift(dialect, bpm):
    notes = (note(beat, 1, 60, sounds=Fraction(9, 10)) for beat in range(0, 4000, 7))
    score = piece(*notes, tempos=(Tempo(0, bpm),))
    assert_same_notes(heard(through(score, dialect)), heard(score))


@pytest.mark.parametrize("dialect", SCORE_DIALECTS)
@settings(max_examples=20)
@given(name=st.text())
@example(name='x" \u201c c4 \u201d \\')
@example(name="*/ %} -/ c4\u2028c4\nc4\r!END; G4")
@example(name="livescore i1 pitch=36 ; livescore i1 pitch=36 <CsScore> \\")
@example(name="{ c4")
@example(name="pitch")
def test_a_name_cannot_break_out_of_its_comment_or_string(dialect, name):
    score = piece(note(0, 1, 62), title=name, tracks=(Track(name, port=name),))
    assert heard(through(score, dialect)) == [(62, 0, 0.5)]


@pytest.mark.parametrize(
    ("dialect", "earlier"),
    [
        ("ahs", "M7/8 o2 s0.3 v0.1 c1*3 d16"),
        ("mus", "c7/130 d"),
        ("adagio", "T900 C1 U7 #20 Lppp"),
        ("fomus", "time 37 dur 1/7 pitch c1 [ppp];"),
        ("csound", "i1 9 7 20 30"),
    ],
)
def test_a_fragment_plays_the_same_after_anything(dialect, earlier):
    third = Fraction(1, 3)
    phrase = piece(
        *(note(0, 1, 60), note(0, 1, 64), note(1.5, 0.5, 67), note(1.5, 3, 48)),
        *(note(2 + n * third, third, 70 + n) for n in range(3)),
        title="Lost",
        tempos=(Tempo(0, Fraction(97)),),
    )
    text = write_text(phrase, dialect, Style(fragment=True)).text
    # Csound has one statement to a line, after one that says what their fields mean.
    assert text.count("\n") == (7 if dialect == "csound" else 0)
    language = dialect_named(dialect)
    state = language.initial
    for entry in (earlier, text):
        context = Context(Mode.ENTRY, bpm=Fraction(120))
        state, score = language.step(state, Source("typed", entry).span, context)
    played = score.from_zero()
    assert sorted((*n[:2], n.pitch) for n in played.notes) == sorted(
        (*n[:2], n.pitch) for n in phrase.notes
    )
    assert not played.tempos


NOTATED = piece(
    note(0, 4, 60),
    note(4, 3, 62, channel=1),
    meters=(Meter(0, 4, 4), Meter(4 * BEAT, 3, 4)),
    keys=(Key(0, 2), Key(4 * BEAT, -4, is_minor=True)),
    clefs=(Clef(0, "alto", 0), Clef(4 * BEAT, "bass", 0)),
)
PEDAL = [[0xB0, 64, 127], [0xB0, 64, 0]]


@pytest.mark.parametrize("dialect", ["mus", "fomus"])
def test_meters_keys_and_clefs_come_back(dialect):
    back = through(NOTATED, dialect)
    assert (back.meters, back.keys, back.clefs) == (NOTATED.meters, NOTATED.keys, NOTATED.clefs)


@pytest.mark.parametrize(
    ("dialect", "held"),
    [
        ("ahs", [[0xC0, 9], [0xB0, 74, 1], [0xB3, 7, 2], [0xE0, 1, 70]]),
        ("adagio", [[0xC0, 9], [0xB3, 1, 2], [0xE0, 0, 70], [0xE0, 1, 70], [0xD0, 5]]),
        ("adagio", [[0xA0, 60, 3], [0xF0, *range(100), 0xF7], [0xB0, 65, 9], [0xF3, 1]]),
        ("mus", [[0xC0, 9], [0xC3, 10]]),
        ("fomus", [[0xC0, 99], *PEDAL]),
    ],
)
def test_the_messages_that_a_dialect_has_come_back(dialect, held):
    messages = tuple(message(Fraction(n, 2), data) for n, data in enumerate(held))
    score = piece(note(0, 4, 60, velocity=80 if dialect == "fomus" else 100), messages=messages)
    assert [m[:2] for m in through(score, dialect).messages] == [m[:2] for m in messages]
    assert not write_text(score, dialect).losses


def test_fomus_keeps_channels_that_are_not_in_a_row():
    score = piece(*(note(n, 1, 60, channel=c, track=n) for n, c in enumerate((12, 10, 3))))
    assert [each.channel for each in through(score, "fomus").notes] == [12, 10, 3]


@pytest.mark.parametrize("dialect", ["fomus", "csound"])
def test_microtones_stay_where_they_can(dialect):
    assert through(piece(note(0, 1, 60.25)), dialect).notes[0].pitch == 60.25


@pytest.mark.parametrize(
    ("dialect", "kinds"),
    [
        ("ahs", {"microtones: 1", "key signatures: 2", "clefs: 2", "system exclusive: 1"}),
        ("mus", {"microtones: 1", "velocities: 1", "controllers: 2", "system exclusive: 1"}),
        ("adagio", {"microtones: 1", "meters: 2", "key signatures: 2", "clefs: 2"}),
        ("fomus", {"every velocity: 2", "controllers: 2", "system exclusive: 1"}),
        (
            "csound",
            {"meters: 2", "key signatures: 2", "clefs: 2", "controllers: 2", "system exclusive: 1"},
        ),
    ],
)
def test_what_is_lost_is_told_once_with_a_count(dialect, kinds):
    score = NOTATED._replace(
        notes=(note(0, 4, 60.5), note(4, 3, 62, velocity=3)),
        messages=(message(0, [0xB0, 7, 1]), message(1, [0xB0, 7, 2]), message(1, [0xF0, 1, 0xF7])),
    )
    losses = write_text(score, dialect).losses
    opening = f"{dialect_named(dialect).title} cannot hold "
    assert len(losses) == len(kinds)
    assert all(any(line.startswith(f"{opening}{kind} ") for line in losses) for kind in kinds)


@settings(max_examples=20)
@given(score=scores())
def test_legato_moves_no_onset(score):
    def onsets(score):
        return [(pitch, start, start) for pitch, start, _ in heard(score)]

    for dialect in SCORE_DIALECTS:
        assert_same_notes(onsets(through(score, dialect, Style(legato=True))), onsets(score))
