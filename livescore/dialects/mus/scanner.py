"""Hands out the tokens of a text one at a time, passing over its comments, and pairs brackets."""

from collections.abc import Sequence
from typing import TypeAlias

from livescore.dialects.context import Context
from livescore.dialects.mus.tokens import TOKEN, Comments
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

# Its kind, its text and its place.
Token: TypeAlias = tuple[str, str, Span]

_CHARACTERS_PER_BREATH = 8192

CLOSER_OF = {"<<": ">>", "<": ">", "{": "}", "|:": ":|"}
_OPENER_OF = {closer: opener for opener, closer in CLOSER_OF.items()}

_WAYS_OUT = {
    "{": r"braces stand only directly inside << >>, or after \voice 2 or &<name>",
    "|": "MUS has no bar lines, only the repeat signs |: and :|",
    "(": "a count follows a repeat, as in |: c d :| (4)",
    "&": "define a group as in &<riff>{ c d }",
    "*": "insert a group as in *<riff>",
    ":": "a length follows its note with no space, as in c:8",
    "/": "a length follows its note with no space, as in c/250",
}


class Scanner:
    def __init__(self, text: Span, context: Context) -> None:
        self._source, self.position, self._end = text
        self._text = text.source.text
        self._comments = Comments(self._text, text.start, text.end)
        self._context = context
        self._next_breath = text.start + _CHARACTERS_PER_BREATH
        is_last = text.end == len(self._text)
        # A file's `%{` with no `%}` is a line comment, but a typist may have more to say.
        self._awaits_comments = context.is_typed and is_last and not text.source.path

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


def unclosed(opener: Span, *, may_continue: bool) -> ScoreError:
    error = UnfinishedError if may_continue else ScoreError
    return error(opener, f"this {opener.text} is never closed; add {CLOSER_OF[opener.text]}")


def misplaced(token: Token, open_brackets: Sequence[Span]) -> ScoreError:
    """The error for a token that cannot stand where it does."""
    kind, text, span = token
    opener = ">" if kind == "chord_end" else text
    opener = _OPENER_OF.get(opener, "")
    if kind == "end" or any(bracket.text == opener for bracket in open_brackets):
        return unclosed(open_brackets[-1], may_continue=kind == "end")
    way_out = "write a note such as f#4:8, a bracket or a command"
    if open_brackets and (opener or text == ")"):
        innermost = open_brackets[-1].text
        way_out = f"close the {innermost} with {CLOSER_OF[innermost]}"
    elif opener:
        way_out = f"take it out, or open it with {opener}"
    return ScoreError(span, f"{text} cannot stand here; {_WAYS_OUT.get(text, way_out)}")
