"""Which bracket closes which, and whom to blame when one does not."""

from collections.abc import Sequence

from livescore.dialects.mus.scanner import Token
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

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
