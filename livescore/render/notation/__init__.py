"""Staff notation, through the optional music21 and Verovio."""

from importlib.util import find_spec
from typing import NamedTuple

from livescore.dialects.writing.losses import Losses
from livescore.score.errors import LivescoreError
from livescore.score.score import Score


class Engraving(NamedTuple):
    """A file's bytes, and a line for each kind of thing that was rounded or left out."""

    data: bytes
    losses: tuple[str, ...]


def musicxml(score: Score) -> Engraving:
    _require("music21")
    from livescore.render.notation.engraver import engraved

    losses = Losses("staff notation")
    return Engraving(engraved(score, losses).encode(), losses.lines())


def svg(score: Score) -> Engraving:
    _require("verovio")
    from livescore.render.notation.pages import drawn_pages

    data, losses = musicxml(score)
    return Engraving(drawn_pages(data.decode()).encode(), losses)


def _require(package: str) -> None:
    if not find_spec(package):
        raise LivescoreError(
            f"staff notation needs {package}; in livescore's folder, run: "
            'pip install ".[notation]"'
        )
