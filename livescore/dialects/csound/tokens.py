"""The words of a Csound score, for the reader and the lexer."""

STATEMENT_LETTERS = "aBbCdefimnqrstvwxy"

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NUMBER = rf"[-+]?{UNSIGNED}"
# How scsort prints times.
HEXADECIMAL = r"-?0x[0-9a-f]+(?:\.[0-9a-f]*)?p[-+][0-9]{1,4}"
# A backslash that ends a line joins the next to it, inside a string too.
JOIN = r"\\[ \t]*+(?:;[^\n]*+)?(?:\n|\Z)"
OPEN_STRING = rf'"(?:{JOIN}|\\.|[^"\\\n])*+'
STRING = rf'{OPEN_STRING}"'
REFERENCE = r"[np]p[0-9]+"
RAMP = r"[<>()~]"

LINE_COMMENT = r"(?:;|//)[^\n]*"
BLOCK_COMMENT = r"/\*[\s\S]*?(?:\*/|\Z)"
MACRO_USE = rf"\$({NAME})\.?"
INCLUDE = r"\#[ \t]*include(?:str)?"

# Our addition. A comment that merely begins with our name is still only a comment.
SETTINGS_COMMENT = r';+[ \t]*livescore[ \t]+(?:i[ \t]*([0-9]{1,400}|"[^"\n]*")[ \t]+)?(?=[a-z]+=)'
