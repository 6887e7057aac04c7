"""Text that is being read: a file, a macro's body, or a repeat."""

from livescore.dialects.csound.macros import Scope
from livescore.score.source import Span


class Passage:
    def __init__(self, text: str, start: int, end: int, at: Span, scope: Scope) -> None:
        self.text = text
        self.start = self.position = start
        self.end = end
        self.at = at
        self.scope = scope
        # The macro or file that it is, which must not come again inside it.
        self.identity: object = None
        # Set for a macro's body, whose notes and mistakes are shown where the macro is used.
        self.is_macro = False
        self.passes = 1
        self.passes_done = 0
        self.counter: str | None = None
        # For an `r`, the statement that follows its last pass.
        self.closing_letter = ""
        self.spent_before_pass = 0

    @property
    def passes_left(self) -> int:
        return self.passes - self.passes_done

    def span(self, start: int, end: int) -> Span:
        return self.at if self.is_macro else Span(self.at.source, start, end)

    def part(self, start: int, end: int, at: Span) -> "Passage":
        part = Passage(self.text, start, end, at, self.scope)
        part.is_macro = self.is_macro
        return part
