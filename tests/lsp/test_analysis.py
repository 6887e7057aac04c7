"""Reading a buffer, with no server around it."""

from pathlib import Path

import pytest

from livescore.config.folders import configuration_file
from livescore.dialects.context import OvertakenError, never
from livescore.lsp import analysis
from livescore.lsp.analysis import analyse
from livescore.lsp.buffer import Buffer
from livescore.lsp.meanings import block_at, meanings

RUNAWAY = "((c64)*1000)*1000"


def read(text, dialect="ahs", is_overtaken=never):
    return analyse(Buffer(Path("set"), text, dialect), {}, is_overtaken)


def hover(dialect, text):
    """At the ¦."""
    found = meanings(read(text.replace("¦", ""), dialect), text.index("¦"))
    return "\n".join(each.text for each in found)


def test_a_runaway_is_given_up_with_a_warning(monkeypatch):
    monkeypatch.setattr(analysis, "READING_SECONDS", 0.01)
    [remark] = read(RUNAWAY).remarks
    assert remark.message.startswith("not checked")


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("ahs", "{ cc wobble 80 } c"),
        ("ahs", ":loop a { cc wobble 80 } c"),
        ("mini", "c | cc wobble 80"),
    ],
)
def test_controls_have_the_names_of_the_configured_instrument(dialect, text):
    assert read(text, dialect).errors
    configuration_file().with_name("old.csv").write_text("parameter_name,cc_msb\nWobble,43\n")
    configuration_file().write_text('[ports.old]\ninstrument = "old.csv"')
    assert not read(text, dialect).errors


def test_a_broken_configuration_is_no_fault_of_the_buffer():
    configuration_file().write_text("instrument = ")
    assert not read("{ cc cutoff 80 } c").errors


def test_a_newer_text_overtakes():
    with pytest.raises(OvertakenError):
        read(RUNAWAY, is_overtaken=lambda: True)


def test_a_routine_is_taken_on_trust_and_what_follows_is_checked():
    [error] = read("!CALL mine(1,2)\nC4 Lmff", "adagio").errors
    assert error.span.line_number == 2


def test_a_buffer_of_entries_is_checked_by_paragraph_and_does_nothing(tmp_path):
    saved = tmp_path / "set.toml"
    found = read(f":def x c\n\n:loop a $x ?\n\n:mute far\n:save {saved}\n:tempo 0\n\n:lop\n\n$x")
    assert [error.span.text for error in found.errors] == ["?", "0", ":lop"]
    assert not saved.exists()


@pytest.mark.parametrize(
    ("dialect", "text", "wanted"),
    [
        ("ahs", "M3/4 c2. M4/4 c1 c8 ¦f#", "F#4, key 66, at beat 7.5 (bar 3), length 0.5"),
        ("ahs", "(¦c d)*3", "again at 2, 4"),
        ("ahs", "{ ¦euclid 3 8 } c", "{ euclid"),
        ("ahs", ":¦loop a c", ":loop NAME CODE"),
        ("ahs", ":loop a c ¦e", "E4, key 64, at beat 1"),
        ("ahs", "(c d)=riff $r¦iff", "block riff, from set:1\nc d"),
        ("mus", "c4:4 ¦g", "G4, key 67, at beat 1"),
        ("mus", "\\te¦mpo 90 c", "\\tempo"),
        ("adagio", "C4 Q\n¦D4", "D4, key 62, at beat 1"),
        ("adagio", "!te¦mpo 90", "set the tempo"),
        ("fomus", "time 2 dur 1 pitch ¦61;", "C#4, key 61, at beat 2"),
        ("fomus", "¦dur 1 pitch 61;", "how long"),
        ("csound", "¦i1 3 1 .5 8.07", "G4, key 67, at beat 3"),
        ("csound", "¦t 0 90", "tempo"),
    ],
)
def test_hover(dialect, text, wanted):
    assert wanted in hover(dialect, text)


@pytest.mark.parametrize("text", ["c // ¦euclid", "c ¦ d", "¦"])
def test_there_is_no_hover_on_a_comment_or_a_space(text):
    assert hover("ahs", text) == ""


def test_a_block_that_is_defined_twice_is_the_one_above():
    text = "(c)=a $a (d)=a $a"
    assert [block_at(read(text), offset)[1].body.text for offset in (6, 16)] == ["c", "d"]


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("mus", "*<bass>"),
        ("adagio", "!block bass"),
        ("fomus", "block bass"),
        ("csound", "; livescore block=bass"),
    ],
)
def test_a_block_is_found_in_another_buffer(dialect, text):
    _, block = block_at(read(text, dialect), text.index("ss"), [read("(c d)=bass")])
    assert block.body.text == "c d"
