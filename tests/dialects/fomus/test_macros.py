"""Macros, includes and blocks, and the limits on them."""

import mido
import pytest

from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context, Mode
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from tests.support.scores import error_in, onsets, pitches, read


def read_folder(folder, **files):
    for name, text in files.items():
        (folder / name.replace("_", ".")).write_text(text)
    return read_score(read_source(folder / "main.fms"), Context())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('macro k(a ab) "p@ab; t+ p@a;" k(60, 70)', [70, 60]),
        ('macro k(x) "t+ p @x;" k 60; K = c5 k: (d)', [60, 72, 74]),
        ('macro k() "t+ p50;" macro k(x) "t+ p@x;" k k(60) k t+ p70;', [50, 60, 50, 70]),
        ('macro k() "p50;" macro k() "p51;" k', [51]),
        ('macro k(x) "t+ p@x;" macro both(f) "@f(60) @f 62" both(k)', [60, 62]),
        ('macro again(x) "@x @x" again("t+ p60; t+ p61;")', [60, 61, 60, 61]),
        ('macro root() "g3" pitch root;', [55]),
        ('macro "Up"() "7" p60; t+ p +up; t+ p -up { p60; }', [60, 67, 53]),
        ('macro k() "p62;" p60; t+ k', [60, 62]),
        ('macro v1() "t+ p60;" macro v2() "t+ p62;" macro k(n) "v@n" k 2 k 1', [62, 60]),
        ('macro k() "j" macro j() "macro j() \'p60;\' k" k', [60]),
        ('macro high() "pitch +12 {" high p60; } t+ p60;', [72, 60]),
        ('macro say(x) "[x \\"@x\\"]" p60 say ";)";', [60]),
    ],
)
def test_macros_are_text(text, expected):
    assert pitches(read("fomus", f"dur 1 {text}")) == expected


@pytest.mark.parametrize(
    ("macros", "text", "written_out"),
    [
        ('k() "90"', "init-tempo k dyns yes d1 p60;", "init-tempo 90 dyns yes d1 p60;"),
        ('k() "3 4"', "|timesig (k)| d+ p60;", "|timesig (3 4)| d+ p60;"),
        ('k(n) "(@n 4)"', "|timesig k 3| d+ p60;", "|timesig (3 4)| d+ p60;"),
        ('k() "<measdur 3>"', "meas k d+ p60;", "meas <measdur 3> d+ p60;"),
        ('k() "2 3"', "voice (k) d1 p60;", "voice (2 3) d1 p60;"),
        ('k() "inst oboe"', "part <id x k> d1 p60;", "part <id x inst oboe> d1 p60;"),
        ('k(i) "<id x inst @i>"', "part k(oboe) d1 p60;", "part <id x inst oboe> d1 p60;"),
        ('k() "x"', "part <id k> part <id z> part k d1 p60;", "part <id x> d1 p60;"),
        ('k() "j" macro j() "ff"', "d1 p60 [k];", "d1 p60 [ff];"),
        ('k(n) "1/@n"', "d1 p60 [trem k(4)];", "d1 p60 [trem 1/4];"),
        ('k(n) "trem 1/@n"', "d1 p60 [k 4];", "d1 p60 [trem 1/4];"),
        ('k() "4"', "d1 p60; t + k p62;", "d1 p60; t4 p62;"),
        ('k() "p62;"', "d1 p60; t+1k t+1k", "d1 p60; t1 p62; t2 p62;"),
        ('k() "2"', "d1 p60; t1p+k; t2p+k;", "d1 p60; t1 p62; t2 p64;"),
    ],
)
def test_a_macro_may_stand_for_any_value(macros, text, written_out):
    assert heard(f"macro {macros} {text}") == heard(written_out)


@pytest.mark.parametrize(
    ("macros", "text"),
    [
        ('timesig() "7"', "|timesig (3 4)|"),
        ('id() "7" macro oboe() "7"', "part <id x inst oboe>"),
        ('lead() "t+ p70;"', "part <id lead>"),
        ('lead() "part lead"', "part <id lead> part <id z> part lead"),
        ('riff() "t+ p70;" macro song() "riff riff"', "title song"),
        ('ff() "7"', "[ff]"),
        ('dolce() "[x dolce]"', "[x dolce]"),
        ('k() "7"', 'part <id "k"> [x "k"]'),
        ('k() "7" macro j(k) "k"', ""),
    ],
)
def test_a_word_that_means_something_where_it_stands_is_no_call(macros, text):
    assert heard(f"macro {macros} {text} d+ p60;") == heard(f"{text} d+ p60;")


def test_a_typed_setting_with_a_macro_for_its_value_belongs_to_the_note_on_its_line():
    text = 'macro k() "yes" d1 p60;\ndyns k t+ p60;\nt+ p60;'
    assert [note.velocity for note in read("fomus", text, mode=Mode.ENTRY).notes] == [80, 16, 80]


def heard(text):
    score = read("fomus", text)
    notes = [(*note[:6], note.written) for note in score.notes]
    return notes, [message.data for message in score.messages], [t.bpm for t in score.tempos]


@pytest.fixture
def low_limit(monkeypatch):
    """The real limit takes a second or two to reach."""
    monkeypatch.setattr("livescore.dialects.size.MAX_EXPANSION", 100_000)


def chain(body, first="t+ d1 p60;", links=40):
    macros = (f'macro k{n + 1}(x) "{body.replace("K", f"k{n}")}"' for n in range(links))
    return f'macro k0(x) "{first}" {" ".join(macros)}\nk{links}(1)'


# Each link calls the one before by a name that is put together from an argument.
NUMBERED_CHAIN = (
    "".join(f'macro k{n + 1}() "both({n})" ' for n in range(40))
    + 'macro k0() "t+ d1 p60;" macro both(n) "k@n k@n"\nk40'
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('macro k(x) ""\nk(1 2)', "k is given 2 arguments; give it 1"),
        ('macro k() "pitch 999"\nk', "pitch comes to 999"),
        ('macro k() "k"\nk', "k calls itself without end"),
        ('macro k() "j j" macro j() "k"\nk', "k calls itself without end"),
        ('macro k(x) "k(@x1)"\nk(1)', "more than 100 deep"),
        ('macro k(x) "k(@x@x)"\nk(1)', "expands past the limit"),
        (chain("K(@x) K(@x)"), "expands past the limit"),
        (chain("K(@x) K(@x)", first=""), "expands past the limit"),
        (chain("K(@x0) K(@x1)"), "expands past the limit"),
        (chain("K(@x) K(@x)", links=21), "expands past the limit"),
        (chain("K(@x) K(@x)", first="d1 p60" + "t+," * 1000, links=14), "expands past the limit"),
        (chain("K(@x) K(@x)", first="t+||" * 1000, links=14), "expands past the limit"),
        (chain("p c' K(@x) K(@x) p c'"), "expands past the limit"),
        (NUMBERED_CHAIN, "expands past the limit"),
        (chain("t+1K(1) t+1K(1)"), "expands past the limit"),
        (chain("K(1) K(1)", first="1").replace("k40(1)", "tuplets (k40(1))"), "expands past"),
        (chain("K(1) K(1)", first="t+ d1 p60 [trem];", links=10), "expands past the limit"),
        (f'macro k(x) "{"t+ d1 p60, " * 2000} k(@x1)"\nk(1)', "expands past the limit"),
        ('macro k() "t1 d10000000 p60;"\nk', "past 10,000,000 beats"),
        (chain("K(1) K(1)", first=f"d1 p60 {'t+ y*1 y*1 y*1;' * 64}", links=6), "expands past"),
        ('macro k() "k"\ntitle k', "k calls itself without end"),
    ],
    ids=range(21),
)
@pytest.mark.usefixtures("low_limit")
def test_a_macro_that_goes_wrong_is_refused_at_its_call(text, words):
    error = error_in("fomus", text)
    assert words in error.message
    assert error.span.line_number == 2


@pytest.mark.usefixtures("low_limit")
def test_the_doublings_of_a_metapart_count_towards_the_limit():
    parts = "".join(f"part <id x{n}> " for n in range(60))
    doubling = chain("K(1) K(1)", links=8)
    assert len(read("fomus", doubling).notes) == 256
    assert "expands past the limit" in error_in("fomus", f"{parts} all {doubling}").message


@pytest.mark.usefixtures("low_limit")
def test_what_is_written_out_does_not_count_towards_the_limit(tmp_path):
    main = 'macro bar(x) "t+ d1 p@x, p+4 { p@x, } t+ p@x," include long.fms ' + "bar(60) " * 1000
    score = read_folder(tmp_path, main_fms=main, long_fms="t+ d1 p60, " * 1000)
    assert len(score.notes) == 4000


@pytest.mark.long
def test_macros_may_make_twenty_thousand_calls_of_a_bar():
    bar = "t+ d1/2 p@x [.]; " * 8
    text = f'macro bar(x) "{bar}" macro page() "{"bar(60) " * 100}" macro all() "{"page " * 200}"'
    assert len(read("fomus", f"{text} all").notes) == 160_000


def test_an_included_file_shares_everything(tmp_path):
    main = 'p+2 { include "motif.fms" } t+ p e; more'
    score = read_folder(tmp_path, main_fms=main, motif_fms='d2 p c5; macro more() "t+;"')
    assert (pitches(score), onsets(score)) == ([74, 76, 76], [0, 2, 4])


def test_other_dialects_and_midi_files_come_in_at_the_sticky_time(tmp_path):
    track = [mido.Message("note_on", note=40), mido.Message("note_off", note=40, time=960)]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(tmp_path / "low.mid")
    main = "t1 include tune.gio t+ include low.mid t+ d1 p70;"
    score = read_folder(tmp_path, main_fms=main, tune_gio="C4 Q\nD4")
    assert (pitches(score), onsets(score)) == ([60, 62, 40, 70], [1, 2, 3, 5])


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"main_fms": "include gone.fms"}, "does not exist"),
        ({"main_fms": "include main.fms"}, "inserts itself"),
        (
            {"main_fms": "include f40.fms", "f0_fms": ""}
            | {f"f{n + 1}_fms": f"include f{n}.fms " * 2 for n in range(40)},
            "expands past the limit",
        ),
    ],
)
@pytest.mark.usefixtures("low_limit")
def test_an_include_that_goes_wrong_is_refused(tmp_path, files, words):
    with pytest.raises(ScoreError, match=words):
        read_folder(tmp_path, **files)


def blocks(dialect, text):
    return {
        "riff": Block("riff", dialect, Source("riff", text).span, dialect_named(dialect).initial)
    }


def test_a_block_plays_on_the_part_and_time_moves_on_by_its_length():
    text = "part <id one> part <id two> t1 block riff t+ p+7 { t*2 { block riff } } t+ d1 p50;"
    score = read("fomus", text, blocks=blocks("adagio", "C4 Q\nE4 I"))
    assert (pitches(score), onsets(score)) == ([60, 64, 67, 71, 50], [1, 2, 2.5, 4.5, 5.5])
    assert {(note.channel, score.tracks[note.track].name) for note in score.notes} == {(2, "two")}


def test_a_block_cannot_hold_itself():
    error = error_in("fomus", "block riff", blocks=blocks("fomus", "block riff"))
    assert "inserts itself" in error.message


def test_a_doubling_macro_is_refused_before_any_of_it_is_read():
    chain = "".join(f'macro k{n + 1} "k{n} k{n} "\n' for n in range(30))
    error = error_in("fomus", f'macro k0 "no-such-word"\n{chain}k30')
    assert ("expands past the limit" in error.message, error.span.text) == (True, "k30")


def test_a_macro_of_too_many_notes_is_refused_before_any_of_them_is_read():
    notes = "no-such-word " + "t+ d1 p60;" * 1000
    assert "expands past" in error_in("fomus", chain("K(1) K(1)", first=notes, links=9)).message
