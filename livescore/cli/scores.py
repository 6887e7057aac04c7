"""Reading the scores that a command line names."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from livescore.cli.streams import complain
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


def source_at(path: Path) -> Source:
    if str(path) == "-":
        return source_from_bytes("<stdin>", sys.stdin.buffer.read(MAX_FILE_BYTES + 1))
    return read_source(path)


def score_from(source: Source, context: Context, arguments: Namespace) -> Score:
    score = read_score(source, context, arguments.dialect)
    print_remarks(score.remarks)
    return (score.at_tempo(arguments.tempo) if arguments.tempo else score)._replace(remarks=())


def written_out(score: Score, bars: int | None, seed: int) -> Score:
    """Patterns have more to say once their bars are worked out."""
    score = unrolled(score, bars, seed)
    print_remarks(score.remarks)
    return score._replace(remarks=())


def print_remarks(remarks: Iterable[Remark]) -> None:
    for remark in remarks:
        complain(str(remark))
