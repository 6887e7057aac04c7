#!/usr/bin/env python3
"""Write the table of transforms and sources into docs/mini.md. Needs livescore installed."""

import re
from itertools import groupby
from pathlib import Path

from livescore.patterns.table import SOURCES, TRANSFORMS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "mini.md"
_PLACE = re.compile(r"(?s)(?<=transform_table.py -->\n).*(?=<!-- End of the table)")


def table():
    for group, rows in groupby({**TRANSFORMS, **SOURCES}.values(), lambda row: row.group):
        yield f"\n| {group.title()} | | Example |\n|---|---|---|\n"
        for row in rows:
            example = row.example.replace("|", r"\|")
            yield f"| `{row.form}` | {row.help} | `{example}` |\n"
    yield "\n"


def page():
    return _PLACE.sub(lambda _: "".join(table()), PAGE.read_text(encoding="utf-8"))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
