"""A terminal live-coding instrument for patterns and five classic text score languages.

The names in `__all__` are the whole public API; docs/python.md shows them at work.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from livescore.api.live import LiveSet
    from livescore.api.seq import Seq, SeqNote
    from livescore.dialects.adagio.routines import Call, routine
    from livescore.score.errors import LivescoreError, ScoreError

__version__ = "0.1.0"
__all__ = ["Call", "LiveSet", "LivescoreError", "ScoreError", "Seq", "SeqNote", "routine"]

# Imported on first use, so that the command and the player's process do not pay for them.
_HOMES = {
    "Call": "dialects.adagio.routines",
    "LiveSet": "api.live",
    "LivescoreError": "score.errors",
    "ScoreError": "score.errors",
    "Seq": "api.seq",
    "SeqNote": "api.seq",
    "routine": "dialects.adagio.routines",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
