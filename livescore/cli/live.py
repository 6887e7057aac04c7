"""The commands that make sound."""

import gc
import os
import sys
from argparse import Namespace
from pathlib import Path
from time import perf_counter_ns

from livescore.cli.scores import options_from, score_from, source_at
from livescore.config.configuration import load_configuration
from livescore.dialects.context import Context
from livescore.player.protocol import Status
from livescore.score.errors import LivescoreError
from livescore.score.passes import unrolled
from livescore.session.commands.rig import recording_to
from livescore.stage.stage import Happening, Opening, Stage
from livescore.ui.printing import print_happening

_PROGRESS_SECONDS = 0.1
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_SWITCH_SECONDS = 0.001


def perform(arguments: Namespace) -> int:
    # A Score is many small tuples; at its usual rate the collector would keep walking them.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    # An edit passes through five threads, and at each it may have to wait for the view's turn.
    sys.setswitchinterval(_SWITCH_SECONDS)
    if Path("-") in (arguments.watch or ()):
        raise LivescoreError("standard input cannot be watched; pipe lines in with no --watch")
    opening = _opening(arguments)._replace(files=tuple(arguments.watch or ()), bpm=arguments.tempo)
    with _stage(arguments, opening, arguments.bars) as stage:
        if os.isatty(0) and sys.stdout.isatty() and os.environ.get("TERM") != "dumb":
            from livescore.ui.prompt import Prompt

            Prompt(stage).run()
        else:
            from livescore.ui.piped import run_piped

            run_piped(stage)
    return 0


def play(arguments: Namespace) -> int:
    from livescore.ui.progress import ProgressBar

    opening, source = _opening(arguments), source_at(arguments.file)
    score = score_from(source, Context(options=opening.options), arguments)
    with _stage(arguments, opening, None) as stage, ProgressBar(source.name) as bar:

        def tell(happening: Happening) -> None:
            if not isinstance(happening, Status):
                bar.clear()
                print_happening(happening)

        score = unrolled(score, arguments.bars, stage.seed)
        stage.listen(tell)
        # It is played only once, so it waits for a port that is not there yet.
        while not stage.wait_for(
            lambda status: status.ports and status.ports[0].state == "open", 1
        ):
            pass
        with stage.session.editing() as draft:
            draft.play_score(score, source.span)
        tempo_map = score.tempo_map
        total = tempo_map.seconds(score.end) or 1
        while not stage.wait_for(lambda status: status.is_idle, _PROGRESS_SECONDS):
            status = stage.session.player.status
            if status.lines:
                done = tempo_map.seconds(status.time_at(perf_counter_ns()) - status.lines[0].start)
                bar.show(done / total, f"{_minutes(min(done, total))} of {_minutes(total)}")
    return 0


def _minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(max(0, seconds)), 60))


def _opening(arguments: Namespace) -> Opening:
    return Opening(
        dialect=arguments.dialect,
        quantum=arguments.quantize or Opening().quantum,
        options=options_from(arguments),
        seed=arguments.seed,
        record=arguments.record and recording_to(arguments.record, may_replace=False),
    )


def _stage(arguments: Namespace, opening: Opening, bars: int | None) -> Stage:
    """Flags win over the configuration."""
    if arguments.clock_in and arguments.link:
        raise LivescoreError("there is one clock to follow; give --clock-in or --link")
    configuration = load_configuration()
    stored = configuration.player
    settings = stored._replace(
        port=arguments.port or stored.port,
        clock_out=arguments.clock_out or stored.clock_out,
        clock_in=arguments.clock_in or (None if arguments.link else stored.clock_in),
        link=arguments.link or (stored.link and not arguments.clock_in),
        input_port=arguments.input_port or stored.input_port,
        bars=bars,
        realtime=not arguments.no_realtime,
    )
    return Stage(configuration._replace(player=settings), opening)
