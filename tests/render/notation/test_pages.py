import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from livescore.dialects import dialect_name_of
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.render.notation import musicxml, svg
from livescore.score.errors import LivescoreError
from livescore.score.events import Track
from livescore.score.passes import unrolled
from tests.render.music import note, score_of
from tests.render.notation.page import marked, needs_notation

pytestmark = needs_notation

EXAMPLES = sorted(filter(dialect_name_of, (Path(__file__).parents[3] / "examples").iterdir()))


def of_class(root, name):
    return [element for element in root.iter() if element.get("class") == name]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_example_is_drawn_whole_and_in_silence(path, capfd):
    score = unrolled(read_score(read_source(path), Context()))
    heads = ElementTree.fromstring(musicxml(score).data).findall(".//note")
    drawn = of_class(ElementTree.fromstring(svg(score).data), "note")
    assert len(drawn) == sum(head.find("rest") is None for head in heads) > 0
    assert capfd.readouterr() == ("", "")


def test_every_page_is_in_the_one_picture_under_the_last():
    root = ElementTree.fromstring(
        svg(score_of(*(note(b, 1, 60 + b % 12) for b in range(600)))).data
    )
    pages = of_class(root, "page")
    bottoms = [int(page.get("y")) + int(page.get("height")) for page in pages]
    assert len(pages) > 1
    assert [int(page.get("y")) for page in pages] == [0, *bottoms[:-1]]
    assert root.get("viewBox").endswith(f" {bottoms[-1]}")
    assert len(of_class(root, "note")) == 600


def test_an_empty_score_is_an_empty_bar():
    assert len(of_class(ElementTree.fromstring(svg(score_of()).data), "mRest")) == 1


@pytest.mark.parametrize("engrave", [musicxml, svg])
def test_text_stays_text(engrave):
    text = "<b>&amp;]]>--\"'\x00\x1b\ud800\ufffe"
    marks = [("x", text), ("*", text), ("tempo", text)]
    score = score_of(marked(0, 4, 60, *marks), title=text, tracks=(Track(text),))
    root = ElementTree.fromstring(engrave(score).data)
    assert "".join(root.itertext()).count("<b>&amp;]]>--\"'") == 5
    assert not [element for element in root.iter() if element.tag.split("}")[-1] == "b"]


def test_a_piece_too_long_for_paper_is_refused():
    with pytest.raises(LivescoreError, match="--bars"):
        musicxml(score_of(note(9_000_000, 1, 60)))


@pytest.mark.parametrize(("engrave", "package"), [(musicxml, "music21"), (svg, "verovio")])
def test_a_missing_extra_says_how_to_install_it(engrave, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(LivescoreError, match=rf'{package}.*pip install ".\[notation\]"'):
        engrave(score_of())
