"""Reading the scores that a command line names."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from livescore.cli.streams import complain
from livescore.config.for_scores import configured_instruments
from livescore.dialects.context import Context, Options
from livescore.dialects.reading import options_with, read_score
from livescore.files import read_source, source_from_bytes
from livescore.score.errors import Remark
from livescore.score.limits import MAX_FILE_BYTES
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source


def options_from(arguments: Namespace) -> Options:
    return options_with(arguments.plugin or (), classic_carry=arguments.carry == "classic")


def context_for(path: Path, options: Options, port: str | None = None) -> Context:
    return Context(options=options, instrument_for=configured_instruments(path, port))


def source_at(path: Path) -> Source:
    if str(path) == "-":
        return source_from_bytes("<stdin>", sys.stdin.buffer.read(MAX_FILE_BYTES + 1))
    return read_source(path)


def is_saved_set(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def played_set(source: Source, context: Context, bars: int | None, seed: int = 0) -> Score:
    from livescore.config.configuration import load_configuration
    from livescore.session.rendering import score_of_set

    return score_of_set(source, load_configuration(), context, bars=bars, seed=seed)


def written_out(source: Source, context: Context, arguments: Namespace, seed: int) -> Score:
    """One pass or `--bars` of a file or a saved set, with every pattern and chance worked out."""
    is_a_set = is_saved_set(arguments.file)
    if is_a_set:
        score = played_set(source, context, arguments.bars, seed)
    else:
        score = read_score(source, context, arguments.dialect)
    score = _with_remarks_printed(score.at_tempo(arguments.tempo) if arguments.tempo else score)
    return score if is_a_set else _with_remarks_printed(unrolled(score, arguments.bars, seed))


def _with_remarks_printed(score: Score) -> Score:
    print_remarks(score.remarks)
    return score._replace(remarks=())


def print_remarks(remarks: Iterable[Remark]) -> None:
    for remark in remarks:
        complain(str(remark))
