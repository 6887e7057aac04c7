"""Columns are the editor's, whatever a Source drops or changes."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.lsp.buffer import Buffer, utf16_units
from livescore.lsp.lights import Lights
from livescore.score.source import Source, Span

PATH = Path("set.ahs")
AWKWARD = st.text("c \t\r\n\f\u200b\ufeff\xad\xa0\u2028\u201cé🎹", max_size=12)
UNITS = st.sampled_from([utf16_units, len, lambda text: len(text.encode())])


@given(AWKWARD, AWKWARD, UNITS)
def test_a_token_is_where_the_editor_has_it(before, after, units):
    buffer = Buffer(PATH, f"{before}X{after}", units=units)
    *above, line = before.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    offset = buffer.text.index("X")
    assert buffer.place(offset) == (len(above), units(line))
    assert buffer.place(offset + 1, is_end=True) == (len(above), units(line) + 1)
    assert buffer.offset(len(above), units(line)) == offset


def test_a_place_past_the_end_is_the_end():
    buffer = Buffer(PATH, "é d\ne")
    assert [buffer.offset(0, 99), buffer.offset(1, 99), buffer.offset(99, 0)] == [3, 5, 5]


@pytest.mark.parametrize(("line", "text"), [(0, "a\n b\n"), (1, "a\n b\n"), (2, None), (3, "c")])
def test_a_paragraph_lies_between_blank_lines(line, text):
    buffer = Buffer(PATH, "a\r\n b\r\n \t\r\nc")
    paragraph = buffer.paragraph_at(buffer.offset(line, 9))
    assert (paragraph and paragraph.text) == text


@pytest.mark.parametrize(
    ("edited", "place"),
    [
        ("c d\ne f8 g\n", (1, 2)),
        ("// new\n\nc d\ne f8 g\n", (3, 2)),
        ("c d\na a e f8 b\n", (1, 6)),
        ("x\nc d\ne f8 g\ny", (2, 2)),
        ("c d\ne f16 g\n", None),
        ("c d\n", None),
    ],
)
def test_a_light_follows_its_token_through_edits(edited, place):
    token, buffer = Span(Source("", "c d\ne f8 g\n", PATH), 6, 8), Buffer(PATH, edited)
    lit = Lights().in_buffer([token], buffer)
    assert [(buffer.place(s.start), s.text) for s in lit] == ([(place, "f8")] if place else [])


def test_of_two_paragraphs_alike_the_one_that_was_sent_is_lit():
    lights, buffer = Lights(), Buffer(PATH, "c d\n\nc d\n")
    part = buffer.paragraphs()[1]
    lights.note_sent(entry := buffer.entry(part), part)
    edited = Buffer(PATH, "e\nc d\n\nc d g\n")
    [lit] = lights.in_buffer([Span(entry, 2, 3)], edited)
    assert edited.place(lit.start) == (3, 2)


def test_another_file_with_the_same_text_is_not_lit():
    token = Source("", "c", Path("other.ahs")).span
    assert Lights().in_buffer([token], Buffer(PATH, "c")) == []
