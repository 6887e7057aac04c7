"""Colours. They are the terminal's own, and nothing depends on them alone, for NO_COLOR."""

_TRACK_COLOURS = ("ansicyan", "ansiyellow", "ansimagenta", "ansigreen", "ansibrightblue", "ansired")

STYLES = {
    "prompt": "bold",
    "toolbar": "reverse",
    "toolbar.alarm": "bold ansired",
    "problem": "ansired",
    "fault": "underline",
    "quiet": "ansibrightblack",
    "lit": "reverse bold",
    "pending": "bold ansiyellow",
    "auto-suggestion": "ansibrightblack underline",
    "completion-menu.completion.current": "noreverse bold bg:ansiblue ansiwhite reverse",
    "pygments.comment": "ansibrightblack italic",
    "pygments.comment.preproc": "ansimagenta noitalic",
    "pygments.error": "ansired",
    "pygments.keyword": "ansimagenta",
    "pygments.literal.number": "ansiyellow",
    "pygments.literal.string": "ansigreen",
    "pygments.name": "ansicyan",
    "pygments.name.function": "ansigreen",
    "pygments.name.label": "ansigreen",
    "pygments.name.variable": "ansigreen",
    "pygments.operator": "bold",
    "pygments.command": "bold ansibrightblue",
    **{f"track{index}": colour for index, colour in enumerate(_TRACK_COLOURS)},
}


def track_style(index: int) -> str:
    return f"class:track{index % len(_TRACK_COLOURS)}"
