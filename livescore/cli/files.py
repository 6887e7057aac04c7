"""The commands that read a file and make no sound."""

import gc
import sys
from argparse import Namespace

from livescore.cli.scores import (
    context_for,
    is_saved_set,
    options_from,
    played_set,
    print_remarks,
    source_at,
    written_out,
)
from livescore.cli.streams import complain
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import printable


def check(arguments: Namespace) -> int:
    from livescore.instruments import read_instrument
    from livescore.player.encoding import encode

    # A Score is many small tuples and no cycles: collecting would only walk it again and again.
    gc.disable()
    options, status = options_from(arguments), 0
    for path in arguments.files:
        context = context_for(path, options)
        try:
            if path.suffix.lower() == ".csv":
                read_instrument(source_at(path))
                continue
            if is_saved_set(path):
                played_set(source_at(path), context, bars=1)
                continue
            score = read_score(source_at(path), context, arguments.dialect)
            encode(score, score.loop_length)
            print_remarks(remark for remark in score.remarks if remark.is_warning)
        except ScoreError as error:
            complain(str(error))
            status = 1
    return status


def events(arguments: Namespace) -> int:
    import json

    from livescore.score.listing import records

    gc.disable()
    sys.stdout.writelines(f"{json.dumps(record)}\n" for record in records(_written_out(arguments)))
    return 0


def roll(arguments: Namespace) -> int:
    from livescore.ui.printing import print_roll

    gc.disable()
    print_roll(_written_out(arguments))
    return 0


def sort(arguments: Namespace) -> int:
    from livescore.dialects.csound.sort import sorted_text

    gc.disable()
    text, remarks = sorted_text(source_at(arguments.file), Context(options=options_from(arguments)))
    print_remarks(remarks)
    sys.stdout.write(text)
    return 0


def export(arguments: Namespace) -> int:
    from livescore.dialects.writing import Style
    from livescore.export import export
    from livescore.ui.progress import ProgressBar

    context = context_for(arguments.file, options_from(arguments))
    score = _written_out(arguments, context)
    with ProgressBar(str(arguments.output)) as bar:
        losses = export(
            score,
            arguments.output,
            style=Style(
                minify=arguments.minify, relative=arguments.relative, legato=arguments.legato
            ),
            grid=arguments.grid,
            inputs=[arguments.file, *context.files],
            on_progress=bar.show,
        )
    for loss in losses:
        complain(printable(f"{arguments.output}: {loss}"))
    return 0


def _written_out(arguments: Namespace, context: Context | None = None) -> Score:
    context = context or context_for(arguments.file, options_from(arguments))
    return written_out(source_at(arguments.file), context, arguments, arguments.seed or 0)
