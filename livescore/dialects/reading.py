"""A whole file as a Score, in whichever dialect it is."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from livescore.dialects import EXTENSIONS, TEXT_DIALECTS, dialect_name_in, dialect_named
from livescore.dialects.context import Context, Options, file_block
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Source

_SAMPLE_SIZE = 20_000


def options_with(plugins: Iterable[str | PathLike[str]], *, classic_carry: bool = False) -> Options:
    """Runs each plug-in, so these are only ever files that the user has named."""
    options, paths = Options(classic_carry), [Path(plugin) for plugin in plugins]
    if not paths:
        return options
    from livescore.dialects.adagio.plugins import load_routines

    return options._replace(routines=load_routines(paths))


def read_score(source: Source, context: Context, fallback: str | None = None) -> Score:
    """The dialect comes from the file's extension, else from `fallback`."""
    name = dialect_for(source, fallback)
    dialect = dialect_named(name)
    try:
        with context.reading(file_block(source, name), source.span):
            score = dialect.step(dialect.initial, source.span, context)[1]
    except ScoreError as error:
        raise ScoreError(error.span, error.message + _other_dialect_hint(source, name)) from None
    # Some dialects pass over what they do not understand, and so would play nothing in silence.
    if score.is_silent and score.remarks and (hint := _other_dialect_hint(source, name)):
        raise ScoreError(score.remarks[0].span, f"nothing here plays as {dialect.title}{hint}")
    return score


def dialect_for(source: Source, fallback: str | None) -> str:
    if name := dialect_name_in(source) or fallback:
        return name
    likely = _likeliest_dialect(source)
    way_out = f"it looks like {likely}, so add --dialect {likely}"
    if not likely:
        way_out = f"add --dialect with one of {', '.join(TEXT_DIALECTS)}"
    raise ScoreError(source.span._replace(end=0), f"no extension names its dialect; {way_out}")


def _other_dialect_hint(source: Source, name: str) -> str:
    likely = _likeliest_dialect(source, rather_than=name)
    if not likely:
        return ""
    return (
        f" (this file looks like {dialect_named(likely).title}: name it *{EXTENSIONS[likely][0]})"
    )


def _likeliest_dialect(source: Source, rather_than: str | None = None) -> str | None:
    sample = source.text[:_SAMPLE_SIZE]
    hits = {
        name: len(re.findall(dialect_named(name).signature, sample, re.MULTILINE))
        for name in TEXT_DIALECTS
    }
    best = max(hits, key=hits.__getitem__)
    # A typo must not be blamed on the dialect, so another has to fit far better.
    return best if hits[best] > (3 * hits[rather_than] + 1 if rather_than in hits else 0) else None
