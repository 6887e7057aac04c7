"""The choices that a musician has about how text is written."""

from typing import NamedTuple


class Style(NamedTuple):
    # No comments, and no more space than the dialect needs.
    minify: bool = False
    # Each time counted from the event before, in dialects that can also count from the start.
    relative: bool = False
    # Notes alone, to be typed at a prompt whose sticky values are unknown.
    fragment: bool = False
    # Every note sounds for its whole written length.
    legato: bool = False

    @property
    def is_laid_out(self) -> bool:
        """Whether there are comments, bar checks and a line for each bar."""
        return not (self.minify or self.fragment)


PLAIN = Style()
