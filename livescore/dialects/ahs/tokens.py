"""What AHS text is made of, for the parser and the lexer alike."""

import re

NUMBER = r"[0-9]+(?:\.[0-9]+)?"
# Here and below, an empty choice is quicker than an optional group.
LENGTH = rf"[0-9]+(?:/[0-9]+|)(?:\.+|\*{NUMBER}|)"
NAME = r"[\w-]+"

# A repeated group costs the matcher memory each time round, so every one of them has a bound.
MOST_ECHOES = 999

_MARK = r"(?:[^\W_]+|-+){1,999}"
_PITCH_AND_LENGTH = rf"[#&]?[',]*(?:{LENGTH}|)(?:~{NUMBER}|)"
_ECHO = rf"{LENGTH}(?:~{NUMBER})?(?:[+-][0-9]+)?(?:@[0-9]+)?"
_COMMENT = r"//[^\n]*|/\*(?s:.*?)\*/"
_OPEN_COMMENT = r"/\*(?s:.*)"
_STRING = r'"[^"\n]*"'
_NO_BRACE = rf'{_STRING}|{_COMMENT}|{_OPEN_COMMENT}|["/]'


def _transforms(depth: int) -> str:
    """What follows `with`, where braces nest."""
    inner = rf"|\{{{_transforms(depth - 1)}\}}?" if depth else ""
    return rf'(?:[^{{}}"/]+|{_NO_BRACE}{inner}){{0,9999}}'


TOKENS = {
    "note": rf"[a-g]{_PITCH_AND_LENGTH}",
    "rest": rf"r{_PITCH_AND_LENGTH}",
    "zero_note": rf"z{_PITCH_AND_LENGTH}",
    "bar_line": r"\|",
    "group": r"<",
    "part": r";",
    "group_end": r">",
    "octave": r"o[0-9]+",
    "octave_step": r"o[+-][0-9]+",
    "volume": rf"v{NUMBER}",
    "volume_step": rf"v[+-]{NUMBER}",
    "transpose": r"t[+-]?[0-9]+",
    "staccato": rf"s{NUMBER}",
    "glissando": rf"l{LENGTH}",
    "arpeggiator": rf"x(?:{_ECHO}(?:,{_ECHO}){{0,{MOST_ECHOES}}})?",
    "tempo": rf"T{NUMBER}",
    "meter": r"M[0-9]+/[0-9]+",
    "block": r"\(",
    "repeat": r"\)\*[0-9]+",
    "definition": rf"\)={NAME}",
    "insertion": rf"\${NAME}",
    "include": r"`[^`\n]+`",
    "mark": rf"\^{_MARK}",
    "move_to_mark": rf"@{_MARK}",
    "check_mark": rf"!{_MARK}",
    "track": r"\\",
    # The closing brace is optional, so that the match never fails and never backtracks.
    "braces": rf'\{{(?:[^}}"/w]+|\bwith\b{_transforms(3)}|w|{_NO_BRACE}){{0,9999}}\}}?',
    "comment": _COMMENT,
    "open_comment": _OPEN_COMMENT,
    "stray": r"\S",
}

TOKENS_IN_BRACES = {
    "comment": _COMMENT,
    "open_comment": _OPEN_COMMENT,
    "brace": r"[{}]",
    "string": _STRING,
    "word": r'(?:[^\s{}"/]+|/(?![/*]))+',
    "stray": r"\S",
}


def _any_of(tokens: dict[str, str]) -> re.Pattern[str]:
    choices = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in tokens.items())
    # The lookahead saves trying every choice at every space.
    return re.compile(rf"(?=\S)(?:{choices})")


TOKEN = _any_of(TOKENS)
# Finding a token is quicker without its name, which is needed only the first time that it is met.
UNNAMED_TOKEN = re.compile(rf"(?=\S)(?:{'|'.join(TOKENS.values())})")
TOKEN_IN_BRACES = _any_of(TOKENS_IN_BRACES)
