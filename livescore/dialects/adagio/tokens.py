"""Adagio's tokens as regular expressions, for the reader and the lexer. Case never matters."""

COMMENT = r"\*[^\n]*"
STRING = r'"[^"\n]*"?'
CHARACTER = r"'[^\n]'"
NAME = r"[A-Z0-9_]+"
INTEGER = r"[-+]?[0-9]+"
SPECIAL = r"![A-Z]*"

ACCIDENTALS = r"[SFN]*"
PITCH = rf"P[0-9]+|[A-G]{ACCIDENTALS}(?:[0-9]+{ACCIDENTALS})?"
_DURATION_TERM = r"(?:U[0-9]+|[WHQIS%^](?:[T.0-9]|/[0-9])*)"
DURATION = rf"{_DURATION_TERM}(?:\+{_DURATION_TERM})*"
TIMING = rf"[TN](?:[0-9]+|{DURATION})"
LOUDNESS = r"L(?:[0-9]+|P{1,3}|M[PF]|F{1,3})"
VOICE = r"V[0-9]+"
ARTICULATION = r"#[0-9]+"
REST = r"R"
CONTROL_LETTERS = "KMOXYZ"
CONTROL = rf"[{CONTROL_LETTERS}][0-9]+"

# Inside !DEF: a digit, the voice, or the low or high seven bits of a parameter.
HEX_DIGIT = r"[0-9A-F]"
PLACEHOLDER = r"V|[%^][1-9]"

# Brackets and quotes need not close, so that these never fail and so never backtrack.
PARAMETERS = rf"\((?:{CHARACTER}|[^\s();])*+\)?"
WORD = rf'(?:[^\s,;("]+|{PARAMETERS}|{STRING})++'
# A star begins a comment only where a word could begin.
_WORDS = rf'(?!\*)(?:[^,;\n*("]+|{PARAMETERS}|{STRING}|(?<!\s)\*)*+'
# Its groups are the words, and the comma, semicolon or line end that follows them.
COMMAND = rf"\s*+(!DEF\b[^\n*]*|{_WORDS}|)(?:{COMMENT})?([,;\n]?)"
