"""Where the user's shell matters: how a word is quoted, and whether wildcards come expanded."""

import os
import re
import sys
from pathlib import Path

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:+-]+")


def quoted(word: str) -> str:
    """As it must be typed on a command line, for a hint."""
    # Git Bash and its kind set SHELL on Windows too.
    if sys.platform != "win32" or "SHELL" in os.environ:
        import shlex

        return shlex.quote(word)
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Double quotes serve both, but that PowerShell expands inside them. Only cmd sets PROMPT.
    if "PROMPT" not in os.environ and re.search("[$`]", word):
        return "'{}'".format(word.replace("'", "''"))
    return '"{}"'.format(word.replace('"', '""'))


def matching(pattern: Path) -> list[Path]:
    """The files that `*` and `?` stand for, which Windows' shells leave to us; else the name."""
    text = str(pattern)
    if not {"*", "?"} & set(text) or os.path.lexists(text):
        return [pattern]
    from glob import glob

    # Brackets are no wildcard in cmd, and are common in the names of folders.
    return sorted(map(Path, glob(text.replace("[", "[[]")))) or [pattern]  # noqa: PTH207
