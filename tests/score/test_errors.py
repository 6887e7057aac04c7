"""How a mistake is shown."""

from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span


def shown(text, fault):
    start = text.index(fault)
    return str(ScoreError(Span(Source("f", text), start, start + len(fault)), "why")).split("\n")


def test_it_has_the_place_the_line_and_a_caret():
    assert shown("one\n\ttwo three\nfour", "three") == [
        "f:2:6: why",
        "   two three",
        "       ^^^^^",
    ]


def test_a_long_line_is_cut_around_the_fault():
    headline, line, caret = shown("a " * 500 + "X" + " b" * 500, "X")
    assert headline == "f:1:1001: why"
    assert len(line) < 80
    assert line.index("X") == caret.index("^")


def test_the_caret_allows_for_wide_characters():
    assert shown("音楽 X", "X")[2] == "       ^"


def test_escapes_in_the_line_cannot_act():
    assert "\x1b" not in "".join(shown("\x1b[2J X", "X"))
