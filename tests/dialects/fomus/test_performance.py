"""Marks are played."""

from fractions import Fraction

import pytest

from livescore.score.events import Clef, Key
from livescore.score.time import BEAT
from tests.support.scores import beats, error_in, read

# A tenth of a second at 120 beats a minute.
OVERLAP = Fraction(1, 5)


def melody(marks, heading=""):
    """One beat for each word of `marks`, where _ is a note with none."""
    notes = (f"time + pitch 60 {word.strip('_')};" for word in marks.split())
    return read("fomus", f"{heading} dur 1 {' '.join(notes)}")


def in_twelfths(text):
    return [
        (12 * beats(n.start), 12 * beats(n.duration), n.pitch) for n in read("fomus", text).notes
    ]


def sent(score):
    return [(beats(message.start), message.data.hex()) for message in score.messages]


@pytest.mark.parametrize(
    ("marks", "velocities"),
    [
        ("_ [pp] _ [ffff] [ppppp]", [80, 32, 32, 127, 1]),
        ("[p][<..] _ _ [..<][f] _", [48, 64, 80, 96, 96]),
        ("[>..] _ [..>] _", [80, 72, 64, 64]),
        ("[<..] _ [..<][>..] _ [..>]", [80, 88, 96, 88, 80]),
        ("[<..] _ _ [>..] [..>]", [80, 88, 96, 96, 80]),
        ("[pp][<..] _ [mp] _", [32, 48, 64, 64]),
        ("[>] [-] _ [ff][>]", [96, 88, 80, 127]),
        ("[pp][^] [sffz] [sfff] _ [f][sf]", [96, 112, 127, 32, 112]),
        ("[fp] _ [sfp][<..] _ [..<][mf]", [96, 48, 96, 64, 80]),
    ],
)
def test_dynamics_wedges_and_stress(marks, velocities):
    assert [note.velocity for note in melody(marks).notes] == velocities


@pytest.mark.parametrize(
    ("heading", "values", "velocities"),
    [
        ("", "0 1", [80, 80]),
        ("dyns yes", "0 0.5 0.99 1 7", [16, 64, 112, 127, 127]),
        ("dyns yes dyn-range (0 100) dynsym-range (p mp)", "49 50", [48, 64]),
    ],
)
def test_dyn_values_count_only_when_asked(heading, values, velocities):
    marks = " ".join(f"y{value}" for value in values.split())
    assert [note.velocity for note in melody(marks, heading).notes] == velocities


def test_a_dynamic_holds_for_its_own_voice_in_order_of_time():
    score = read("fomus", "d1 p60 t2; v2 t3; v1 t1 [p]; t0;")
    assert [note.velocity for note in score.notes] == [80, 48, 48, 80]


@pytest.mark.parametrize(
    ("marks", "lengths"),
    [
        ("[.] [spic] [!] [/.] [^] [ferm]", ["1/2", "1/2", "1/4", "3/4", "2/3", 1]),
        ("[-] [leg]", [1 + OVERLAP] * 2),
        ("[(..] _ [..)] _", [1 + OVERLAP, 1 + OVERLAP, 1, 1]),
        ("[(..] _ [(..] [..)]", [1 + OVERLAP, 1, 1 + OVERLAP, 1]),
        ("[dot((-..] [..dot))][dot((..] [..dot))]", [1 + OVERLAP, 1 + OVERLAP, 1]),
        ("[(..] [.(.] _ _", [1 + OVERLAP, 1, 1, 1]),
        ("_ [..)]", [1, 1]),
    ],
)
def test_articulation(marks, lengths):
    notes = melody(marks).notes
    assert [beats(note.duration) for note in notes] == [Fraction(length) for length in lengths]
    assert {note.length for note in notes} == {BEAT}


def test_legato_is_a_tenth_of_a_second_at_any_tempo():
    assert beats(melody("[-]", "init-tempo 60").notes[0].duration) == Fraction(11, 10)


@pytest.mark.parametrize(
    ("text", "played"),
    [
        ("t1 d1 g1 p62; g0 p64; t1 p60;", [(12, 2, 64), (14, 2, 62), (16, 8, 60)]),
        ("t0 d1/6 g0 p62; t0 p60;", [(0, 1, 62), (1, 1, 60)]),
        ("d1 p55; t1 g0 p62 [/]; t1 p60;", [(0, 10, 55), (10, 2, 62), (12, 12, 60)]),
        ("d1 g0 p62 [/]; t0 p60;", [(0, 2, 62), (2, 10, 60)]),
        ("midiout-gracedur 1/4 d1 g0 p62; t0 p60;", [(0, 3, 62), (3, 9, 60)]),
        ("t1 d1 p67 [arp]; p60; p64;", [(8, 16, 60), (10, 14, 64), (12, 12, 67)]),
        ("t0 d1 p60 [arp_]; p64;", [(0, 12, 64), (2, 10, 60)]),
        ("d1/2 p64 [longtr];", [(0, 2, 64), (2, 2, 65), (4, 2, 64)]),
        ("keysig dmaj d1/3 p64 [longtr];", [(0, 2, 64), (2, 2, 66)]),
        ("d1/2 p60 [longtr]; p63 [longtr2];", [(0, 2, 60), (2, 2, 63), (4, 2, 60)]),
        ("d1 p60 [trem 1/2];", [(0, 6, 60), (6, 6, 60)]),
        ("d3/4 p60 [trem 1/4]; p67 [trem2];", [(0, 3, 60), (3, 3, 67), (6, 3, 60)]),
    ],
)
def test_ornaments(text, played):
    assert in_twelfths(text) == played


def test_a_trill_is_two_written_notes_and_the_rest_ornaments():
    notes = read("fomus", "d1 p60 [longtr]; p62 [longtr2];").notes
    assert [note.written.is_ornament for note in notes] == [False] * 2 + [True] * 4
    assert [(note.written.start, note.length) for note in notes[:2]] == [(0, BEAT)] * 2


@pytest.mark.parametrize(
    ("mark_event", "shortened"),
    [
        ("t1 d2", [1, 2]),
        ("t1+1/2 d0", [1]),
        ("t1 d0", [1]),
        ("t1 d1 left touch right touch", [0, 1, 2]),
        ("t1/2 d2 left include right include", [1]),
        ("t0 d4 v2", []),
        ("all t3 d1", [3]),
    ],
)
def test_a_mark_event_reaches_the_notes_under_it(mark_event, shortened):
    notes = read("fomus", f"d1 p60; t+; t+; t+; mark {mark_event} [.];").notes
    assert [beats(note.start) for note in notes if note.duration < BEAT] == shortened


def test_a_mark_event_spans_its_notes_and_a_dynamic_needs_none():
    text = "t1 d1 p60; t+; t+; mark t0 d1/2 [p]; mark t1 d3 [<..][..<];"
    assert [note.velocity for note in read("fomus", text).notes] == [48, 56, 64]


@pytest.mark.parametrize(
    ("text", "tempos"),
    [
        ("d1 p60;", []),
        ("init-tempo 72 t2 d1 p60 [tempo 90];", [(0, 72), (2, 90)]),
        ('t1 mark [tempo "Lento"];', [(1, 60)]),
        ('all mark [tempo "*1/8* = #" 100];', [(0, 50)]),
        ('beat 1/8 mark [tempo "*3/8* = #" 40];', [(0, 120)]),
    ],
)
def test_tempo(text, tempos):
    assert [(beats(t.start), t.bpm) for t in read("fomus", text).tempos] == tempos


def test_the_pedal_serves_every_voice_of_its_part_and_is_lifted_at_the_end():
    score = read("fomus", "d1 p60 [ped..]; t+ [..ped]; t3 [ped..]; v2 t4;")
    for status in ("b0", "b1"):
        moves = [(time, data[2:]) for time, data in sent(score) if data.startswith(status)]
        assert moves == [(0, "407f"), (2, "4000"), (3, "407f"), (5, "4000")]


@pytest.mark.parametrize(
    ("instrument", "programs"),
    [
        ("cello", [(0, "c02a"), (1, "c02d"), (3, "c02a")]),
        ("eflat-clarinet", [(0, "c047")]),
        ("<template oboe export <midiout-prog 9>>", [(0, "c009")]),
        ("percussion", []),
    ],
)
def test_programs(instrument, programs):
    assert sent(melody("_ [pizz] [pizz] _", f"part <id x inst {instrument}>")) == programs


def test_parts_are_tracks_and_take_channels_as_they_are_defined():
    parts = "".join(f"part <id Q{number}>" for number in range(10))
    score = read("fomus", parts + "d1 p60; q1 t1; v2 t2; t3 p cowbell;")
    assert [note.channel for note in score.notes] == [11, 2, 12, 10]
    assert [score.tracks[note.track].name for note in score.notes] == ["Q9", "Q1", "Q1", "Q1"]
    assert len(score.tracks) == 2


def test_parts_that_share_a_channel_each_get_their_program():
    parts = "".join(
        f"part <id q{number} inst <export <midiout-prog {number}>>>" for number in range(16)
    )
    score = read("fomus", parts + "d1 p60; q0 t1; q15 t2;")
    assert sent(score) == [(0, "c00f"), (1, "c000"), (2, "c00f")]


def test_a_drum_takes_its_exported_key_then_its_templates_then_60():
    text = """percinst <id one template cowbell export <midiout-note 40>>
        part <id kit inst <percinsts (one <id two template guiro> <id three perc-note a3>)>>
        d1 p one; t+ p two; t+ p three; t+ p 38;"""
    assert [(n.pitch, n.channel) for n in read("fomus", text).notes] == [
        (key, 10) for key in (40, 73, 60, 38)
    ]


def test_a_part_needs_no_id():
    score = read("fomus", "part <inst flute> d1 p60; part <inst oboe> p62;")
    assert sent(score) == [(0, "c049"), (0, "c144")]


def test_a_list_of_drums_may_begin_with_one_that_is_named_like_a_setting():
    text = """percinst <id perc-hi template cowbell> percinst <id perc-lo>
        part <id kit inst <percinsts (perc-hi perc-lo)>> d1 p perc-hi;"""
    assert [note.pitch for note in read("fomus", text).notes] == [56]


def test_mark_events_count_once_for_each_voice_that_they_reach(monkeypatch):
    monkeypatch.setattr("livescore.dialects.size.MAX_EXPANSION", 20)
    assert "expands past" in error_in("fomus", "d1 v(1 2 3)" + "t+ mark [p];" * 7).message


def test_too_much_pedalling_is_refused_at_a_pedal_mark(monkeypatch):
    monkeypatch.setattr("livescore.dialects.size.MAX_EVENTS", 10)
    error = error_in("fomus", "d1 v2 p60; v1 p61 [ped..]; t+ p62 [ped..]; t+ v3 p63;")
    assert error.span.text == "p62"


def test_a_metapart_routes_voices_and_its_doublings_are_ornaments():
    text = """part <id hi> part <id lo>
        metapart <id pair parts (<part lo partmap-tpose -12 from-voice (1 2) to-voice (3 4)>
                                 <part hi from-voice 1>)>
        metapart <id outer parts <metapart pair>>
        d1 v(1 2) p60; v2 t1;"""
    pages = [(n.pitch, *n.written[1:3], n.written.is_ornament) for n in read("fomus", text).notes]
    assert pages == [(60, "hi", (1,), False), (48, "lo", (3,), True), (48, "lo", (4,), False)]


@pytest.mark.parametrize(
    ("text", "meters"),
    [
        ("d1 p60;", []),
        ("timesig (6 8)", [(0, "6/8")]),
        ("d3 || t6 d2+1/2 meas <>", [(0, "3/4"), (6, "5/8")]),
        ("measdef <id five measdur 5> t4 d1 |five|", [(4, "5/4")]),
        ("|timesig (6 8) comp yes|", [(0, "2/4")]),
        ("beat 1/8 |timesig (3 8)|", [(0, "3/4")]),
    ],
)
def test_meters_have_the_bar_lines_of_the_measures(text, meters):
    assert [(beats(m.start), str(m)) for m in read("fomus", text).meters] == meters


def test_title_keys_and_clefs_are_kept_for_the_page():
    score = read(
        "fomus",
        """title Two\\ keys keysig f+min part <id va inst viola>
        d4 p60.5; t4 |keysig b-maj| clef treble p72;""",
    )
    assert score.title == "Two keys"
    assert score.keys == (Key(0, 3, True), Key(4 * BEAT, -2))
    assert score.clefs == (Clef(0, "alto", 0), Clef(4 * BEAT, "treble", 0))
    assert score.notes[0].pitch == 60.5
