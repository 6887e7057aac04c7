"""Events come out as they were written."""

from fractions import Fraction

import pytest

from tests.support.scores import beats, error_in, pitches, read


def written(text):
    notes = [note for note in read("fomus", text).notes if not note.written.is_ornament]
    return sorted((beats(n.written.start), beats(n.length), n.pitch) for n in notes)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("dur 2 pitch 50; time + pitch 52, pitch 55;", [(0, 2, 50), (2, 2, 52), (2, 2, 55)]),
        ("T1+1/2 D=.5 P:61;t+p62;", [(1.5, 0.5, 61), (2, 0.5, 62)]),
        ("time 3-1/4 dur 2. pitch 60+1/2;", [(2.75, 2, 60.5)]),
        ("d1 p60;;; part default; time 9 pitch 70", [(0, 1, 60)]),
        ("d1 p60; /- a /- b -/ p1; -/ t2 p c5// p2;\n;", [(0, 1, 60), (2, 1, 72)]),
        ("d2 p60; d1 time + time + pitch -2;", [(0, 2, 60), (4, 1, 58)]),
        ("t4 d1 p60; t-1+1/2 d*3; t + 4 d/2;", [(2.5, 3, 60), (4, 1, 60), (6.5, 1.5, 60)]),
        ("d1 rest; t+ d2 mark; t+ || t+ p60;", [(5, 2, 60)]),
        ("d3 measure; time + dur 1 pitch c4, pitch e;", [(3, 1, 60), (3, 1, 64)]),
        ("t0 d+ p60; t3 d1 rest; t5 d+;", [(0, 3, 60), (5, 3, 60)]),
        ("timesig (3 4) t0 d+ p60; v2 t4 d1 p40;", [(0, 6, 60), (4, 1, 40)]),
        ("t3 d0 p60; t6 d1;", [(3, 1, 60), (6, 1, 60)]),
        ("t0 d1 p60; t3 d- p62; d- p65;", [(0, 1, 60), (1, 2, 62), (1, 2, 65)]),
        ("fill yes t0 d1/4 p60; t2;", [(0, 2, 60), (2, 2, 60)]),
        ("t0 d1/4 p60 fill on; t2;", [(0, 2, 60), (2, 0.25, 60)]),
        ("t0 fill yes { d1/4 p60; } t2;", [(0, 2, 60), (2, 0.25, 60)]),
        ("t+2{t*3{d1 t1 p60;}}", [(5, 1, 60)]),
        ("t*3{t+2{d1 t1 p60; t+1; t+;}}", [(9, 1, 60), (12, 1, 60), (13, 1, 60)]),
        ("d1 p60 p+5 { d 2 { t1; t2 d1 p60; } } t5;", [(1, 1, 60), (2, 2, 65), (5, 2, 65)]),
        ("d1 p+12 x{ t+4 { }x t0 p60; }t1 p60;", [(1, 1, 60), (4, 1, 60)]),
        (
            "d1 p60; p-12{ t1 p60; }t-1{ t5; }t9p70;",
            [(0, 1, 60), (1, 1, 48), (4, 1, 48), (9, 1, 70)],
        ),
        ("d1 p60; time += 2 pitch +: 3 dur *= 2;", [(0, 1, 60), (2, 2, 63)]),
        ("d1 p60 acc +; t+ acc + p62; t+ acc += (s);", [(0, 1, 60), (1, 1, 62), (2, 1, 62)]),
        ('measdef <id w measdur 3> meas "w" d+ p60;', [(0, 3, 60)]),
        ("d1 p-12 ... t+1 .. t0 p60;", [(1, 1, 48)]),
        ("layout-def = ([ a * ]) xml-foo <a (b 'c)')> d1 p60;", [(0, 1, 60)]),
        ("part <id t1> part <id p2> d1 t0 p60; t1 p61; p2 p62;", [(0, 1, p) for p in (60, 61, 62)]),
    ],
)
def test_times_lengths_and_pitches(text, notes):
    assert written(text) == notes


def test_odd_tuplets_do_not_drift():
    assert written("dur 1/17 pitch 60;" + "time +;" * 170)[-1][0] == 10


@pytest.mark.parametrize(
    ("symbols", "expected"),
    [
        ("a3 Bb2 b+3 dss4 en-4 g,, f'' e.", [57, 46, 60, 63.5, 63.5, 31, 77, 52]),
        ("g e c# b- c6 a", [55, 52, 49, 46, 84, 81]),
        ("f# c c f#", [66, 72, 72, 66]),
        ("Cowbell claves", [56, 75]),
    ],
)
def test_pitch_symbols(symbols, expected):
    text = "dur 1 " + "".join(f"time + pitch {symbol} ;" for symbol in symbols.split())
    assert pitches(read("fomus", text)) == expected


@pytest.mark.parametrize(
    ("symbol", "length"),
    [("w", 4), ("e.", "3/4"), ("q:", "7/4"), ("ett", "2/9"), ("h+s_x", "37/16"), ("sq", "1/5")],
)
def test_duration_symbols(symbol, length):
    assert written(f"dur {symbol} pitch 60;") == [(0, Fraction(length), 60)]


def test_tables_are_replaced_or_added_to():
    tables = "note-symbols = (sa 0, ga: 4) note-accs += (komal = -1) dur-symbols += (matra 3)\n"
    assert written(tables + "dur matra. pitch gakomal4; dur q pitch sa#;") == [
        (0, 1, 61),
        (0, 4.5, 63),
    ]
    assert "c4 is not a value" in error_in("fomus", tables + "pitch c4").message


def test_grace_sticks_until_time_is_given_a_number():
    score = read("fomus", "t1 d1/4 g0 p60; p61; g+ p62; g3 t1 p63; t1 d1 p64;")
    assert [note.written.grace for note in score.notes] == [0, 0, 0.25, 3, None]


def test_a_note_with_no_room_becomes_a_grace_note():
    score = read("fomus", "t0 d2 p60; t2 d- p62;")
    assert [note.written.grace for note in score.notes] == [None, 0]


def test_voice_and_mark_regions_act_from_the_outside_in():
    text = "d1 p60 v(3 1) [.][>] { v+2 { -[.] { v-3 { t0 [.] [FF]; } } } } t1; v-(1 3) t2;"
    assert [(n.written.voices, n.written.marks) for n in read("fomus", text).notes] == [
        ((1, 2), (">", "ff")),
        ((1, 3), ()),
        ((1,), ()),
    ]


def test_a_voice_may_touch_its_brace_and_be_appended_to():
    score = read("fomus", "d1 p60; v2{ t1; } t2 voice += 3;")
    assert [note.written.voices for note in score.notes] == [(1,), (2,), (1, 3)]


def test_marks_keep_their_texts_and_those_of_mark_events_are_kept_apart():
    text = 'markaliases (short ".") d1 p60 [x, "a ] b"] [tempo "* = #" 90] [short]; mark [>];'
    (note,) = read("fomus", text).notes
    assert note.written.marks == (".", "tempo", "x")
    assert note.written.mark_texts == (("x", "a ] b"), ("tempo", "* = 90"), (">", ""))


def test_a_note_points_at_its_own_pitch():
    score = read("fomus", 'macro m() "p70;" dur 1 pitch c4 [.];\ntime + pitch e; p67; time 5; m()')
    assert [n.span.text for n in score.notes] == ["pitch c4", "pitch e", "p67", "time 5", "m()"]


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("d1 p60;\ntime 1 pitsh 62;", (2, 8), "did you mean pitch?"),
        ("pitch 60;", (1, 1), "no duration yet"),
        ("dur 1;", (1, 1), "no pitch yet"),
        ("d1 p60;\n  t+ p129;", (2, 3), "pitch comes to 129"),
        ("time -1", (1, 1), "time comes to -1"),
        ("dur 1 dur -2", (1, 7), "dur comes to -1"),
        ("grace 1001", (1, 1), "from 0 to 1,000"),
        ("voice (1 129)", (1, 10), "write 1 to 128"),
        ("time 1/0", (1, 1), "divides by zero"),
        ("dur /0 {", (1, 1), "divides by zero"),
        ("time " + "9" * 50, (1, 1), "at most 40 digits"),
        ("time \u0663", (1, 1), "not a value for time"),
        ("pitch *2 {", (1, 1), "cannot be scaled"),
        ("dur q {", (1, 1), "needs a number"),
        ("[.] { } }", (1, 9), "closes no region"),
        ("[pizzz]", (1, 2), "did you mean pizz?"),
        ("[. loud]", (1, 4), "cannot take loud"),
        ("".join(f"[x {n}]" for n in range(101)), (1, 1), "more than 100 marks"),
        ("[trem 0]", (1, 8), "every 0 beats"),
        ("part viola", (1, 6), "no part named viola"),
        ("part <id x\n inst flut>", (2, 7), "did you mean flute?"),
        ("part <id x instr flute>", (1, 12), "did you mean inst?"),
        ("|waltz|", (1, 2), "no measdef named waltz"),
        ("dyns perhaps", (1, 6), "one of yes"),
        ("d1 p60 [tempo 0];", (1, 4), "a tempo is from"),
        ("title 'open", (1, 7), "string is not closed"),
        ("/- /- -/", (1, 1), "comment is not closed"),
        ("tuplets " + "(" * 500, (1, 109), "nested more than 100"),
        ("[.]{" * 500, (1, 404), "nested more than 100"),
        ("d1 " + "d*1000 " * 9, (1, 18), "dur comes to"),
        ("d9999999 p60 [trem 1/64];", (1, 10), "more than 2,000,000 events"),
        ("d10 p60 [trem 1/190000];", (1, 5), "20,000 messages a second"),
        ("d2 p60 [trem 1/4000]; p64 [trem 1/4000];", (1, 23), "20,000 messages a second"),
        ("t9999999 d300000 p60 [longtr];", (1, 18), "past 10,000,000 beats"),
    ],
)
def test_a_mistake_is_named_at_its_place(text, place, words):
    error = error_in("fomus", text)
    assert words in error.message
    assert (error.span.line_number, error.span.column) == place
