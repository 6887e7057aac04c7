"""Hands out the tokens of a text one at a time, passing over its comments."""

from typing import TypeAlias

from livescore.dialects.context import Context, Mode
from livescore.dialects.mus.tokens import TOKEN, Comments
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

# Its kind, its text and its place.
Token: TypeAlias = tuple[str, str, Span]

_CHARACTERS_PER_BREATH = 8192


class Scanner:
    def __init__(self, text: Span, context: Context) -> None:
        self._source, self.position, self._end = text
        self._text = text.source.text
        self._comments = Comments(self._text, text.start, text.end)
        self._context = context
        self._next_breath = text.start + _CHARACTERS_PER_BREATH
        is_typed = context.mode is not Mode.FILE
        # A file's `%{` with no `%}` is a line comment, but a typist may have more to say.
        self._awaits_comments = is_typed and text.end == len(self._text) and not text.source.path

    def take(self) -> Token:
        while True:
            match = TOKEN.match(self._text, self.position, self._end)
            assert match, "any character is a token"
            kind = match.lastgroup or "other"
            start, self.position = match.span(kind)
            if start > self._next_breath:
                self._next_breath = start + _CHARACTERS_PER_BREATH
                self._context.breathe()
            span = Span(self._source, start, self.position)
            if kind != "comment":
                return kind, match[kind], span
            self._skip_comment(span)

    def take_if(self, wanted: str) -> Span | None:
        _, text, span = self.take()
        if text == wanted:
            return span
        self.position = span.start
        return None

    def expect(self, kind: str, after: Span, usage: str) -> Span:
        found, _, span = self.take()
        if found != kind:
            raise ScoreError(after if found == "end" else span, usage)
        return span

    def rest(self) -> str:
        return self._text[self.position : self._end]

    def _skip_comment(self, opener: Span) -> None:
        mark = opener.text
        end = self._comments.end_of_block(mark, opener.end)
        if not end and mark == "/*":
            raise UnfinishedError(opener, "this /* is never closed; end the comment with */")
        if not end and mark == "%{" and self._awaits_comments:
            raise UnfinishedError(opener, "this %{ is never closed; end the comment with %}")
        self.position = end or self._comments.end_of_line(opener.end)
