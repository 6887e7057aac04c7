"""The words and signs of FOMUS, for the reader and the lexer both."""

import re

SPELLINGS = {
    "time": ("time", "tim", "ti", "t"),
    "grace": ("grace", "gra", "gr", "g"),
    "dur": ("duration", "dur", "du", "d"),
    "pitch": ("pitch", "pit", "pi", "p"),
    "dyn": ("dynamic", "dyn", "dy", "y"),
    "voice": ("voice", "voi", "vo", "v"),
    "part": ("part", "par", "pa", "a"),
    "note": ("note", "not", "no", "n"),
    "rest": ("rest", "res", "re", "r"),
    "mark": ("mark", "mar", "ma", "m"),
    "measure": ("measure", "meas", "mea", "me", "e"),
}
NUMERIC = ("time", "grace", "dur", "pitch", "dyn")
EVENT_WORDS = ("note", "rest", "mark", "measure")
OBJECTS = ("inst", "percinst", "metapart", "measdef")
OBJECT_KEYS = (
    *("id", "inst", "template", "staves", "clefs", "percinsts", "imports", "export"),
    *("parts", "part", "metapart"),
)
INSTRUCTIONS = ("include", "macro")
KEYWORDS = {
    **{spelling: word for word, spellings in SPELLINGS.items() for spelling in spellings},
    **{word: word for word in (*OBJECTS, *INSTRUCTIONS)},
}
# Our addition, and so not a keyword: a part or a macro may have this name.
BLOCK = "block"

SETTINGS = frozenset(
    re.findall(
        r"\S+",
        """abbr acc acc-rule author beat beatdiv cautaccs clef clef-preference clip comp detach
        divgroup dot-notelevel double-accs doubledot-notelevel doubledots dump-api dyns
        dynsym-range extralong-8thbeams filename fill final-barline fmsin-tabchars from-voice
        grace-slurs group-single init-tempo init-tempo-text inst-defs instclef keysig layout left
        left-barline long-8thbeams markaliases meas-beatdiv meas-divs measdur measparts mono
        n-threads name open-strings output partmap-tpose ped-style percinst-defs presets
        print-notesymbol prune-type quartertones right right-barline shortlongshort-notelevel
        show-trillnote staff sul-style syncopated-notelevel timesig timesigs title to-voice
        tquant-engine transpose tremolo-style trems-to-trills trills-to-trems tripledots
        tuplet-divs tuplet-symbols tupletdur tupletrat tuplets untie untie-dur-range use-level
        verbose vertmax""",
    )
)
_SETTING_FAMILY = re.compile(
    "(?:accs|cautaccs|default|div|dur|dyn|dynphrase|harms|keysig|large|layout|ledgers|lily|mark"
    "|max|merge|midiin|midiout|min|mod|note|octs|peds|perc|quant|slurs|staves|texts|timesig"
    "|transpose|voices|wedges|write|xml)-(?:[a-z]|[0-9]+[a-z]{2})"
)


def is_setting(name: str) -> bool:
    return name in SETTINGS or bool(_SETTING_FAMILY.match(name))


def bare_word(stops: str) -> re.Pattern[str]:
    """Text with no quotes. It runs to a space, a comment or one of `stops`."""
    return re.compile(rf"(?:[^\s\\/{re.escape(stops)}]++|\\[\s\S]|/(?![/-]))++")


LINE_COMMENT = r"//[^\n]*+"
COMMENT_START = "/-"
COMMENT_END = "-/"
GAP = re.compile(rf"(?:\s++|{LINE_COMMENT})*+")
STRING = re.compile(r""""(?:[^"\\]++|\\[\s\S])*+"|'(?:[^'\\]++|\\[\s\S])*+'""")
NUMBER = re.compile(r"[0-9]++(?:[-+][0-9]++/[0-9]++|/[0-9]++|\.[0-9]*+)?+|\.[0-9]++")
NAME = re.compile(r"""[^\s;,=:(){}\[\]<>|"'+*/]++""")
# The keyword in `p62` or `t-1`.
TOUCHING_KEYWORD = re.compile(r"[a-z]++(?=-?[0-9.]|-$)")
LOOSE_WORD = bare_word(";,{}")
SYMBOL = bare_word(";{}[|")
ASSIGN = re.compile("[=:]")
OPERATOR = re.compile("[-+*/]")
ENTER = re.compile("[;,]")
REGION_START = re.compile(r"([\w-]{0,64}+)\{|\.\.\.?")
REGION_END = re.compile(r"\}([\w-]{0,64}+)")
MARK_START = re.compile(r"([-+]?)\s*+\[")
MARK_WORD = re.compile(r"""(?:[^\s,\]"\\]++|\\[\s\S])++""")
