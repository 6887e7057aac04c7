"""A buffer read as a file would be, but with no plug-in run and no time to run away in."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from os.path import realpath
from pathlib import Path
from time import thread_time
from types import MappingProxyType
from typing import NamedTuple

from livescore.config.configuration import Configuration
from livescore.config.for_scores import configuration_for_scores
from livescore.config.wiring import Wiring
from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context, Options, OvertakenError
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.lsp.buffer import Buffer
from livescore.player.encoding import encode
from livescore.player.protocol import Status
from livescore.score.errors import LivescoreError, Remark, ScoreError
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.session.commands import Statement, run_entry, statements
from livescore.session.compiled import CompiledSet, Compiling
from livescore.session.draft import Draft
from livescore.session.history import History
from livescore.session.state import SetState, TypedLoop

READING_SECONDS = 5.0

_NAMES_SECONDS = 0.5
# What these arguments mean hangs on no running set, so a mistake in one is a mistake anywhere.
_PLAIN_ARGUMENTS = ("NAME", "BPM", "METER", "WHEN", "PERCENT", "DIALECT", "TOPIC")


class Analysis(NamedTuple):
    buffer: Buffer
    errors: tuple[ScoreError, ...] = ()
    remarks: tuple[Remark, ...] = ()
    scores: tuple[Score, ...] = ()
    # Every definition, in the order read.
    blocks: tuple[Block, ...] = ()
    # Where the files that it includes really are.
    files: frozenset[str] = frozenset()
    # Those that its entries start.
    loops: Mapping[str, TypedLoop] = MappingProxyType({})


def analyse(
    buffer: Buffer, unsaved: Mapping[str, Source], is_overtaken: Callable[[], bool]
) -> Analysis:
    """`unsaved` holds the editor's other buffers by real path. Raises OvertakenError."""
    is_late = _timer(READING_SECONDS)
    try:
        if any(statement.command for statement in statements(buffer.source.span)):
            return _of_entries(buffer, lambda: is_overtaken() or is_late())
        return _of_score(buffer, unsaved, lambda: is_overtaken() or is_late())
    except OvertakenError:
        if is_overtaken():
            raise
    message = (
        f"not checked: reading this takes over {READING_SECONDS:g} s; "
        "look for a runaway repeat, or run livescore check on it"
    )
    return Analysis(buffer, remarks=(Remark(Span(buffer.source, 0, 0), message),))


def set_before(line: Span, buffer: Buffer, blocks: Mapping[str, Block]) -> CompiledSet:
    """What a prompt would know, had it been given the lines above this one."""
    dialect, above = dialect_named(buffer.dialect), Span(buffer.source, 0, line.start)
    empty, sticky = _empty_set(buffer), dialect.initial
    with suppress(ScoreError, OvertakenError):
        context = _Preview(buffer, empty.wiring, {}, _timer(_NAMES_SECONDS))
        sticky = dialect.step(sticky, above, context)[0]
    return empty.with_state(sticky={buffer.dialect: sticky}, blocks=blocks)


def _empty_set(buffer: Buffer) -> CompiledSet:
    """On the user's rig. A mistake in the configuration is not this buffer's."""
    configuration = None
    with suppress(ScoreError):
        configuration = configuration_for_scores()
    configuration = configuration or Configuration()
    state = SetState(buffer.dialect, routes=configuration.routes)
    return CompiledSet(state, configuration=configuration)


class _Preview(Context):
    def __init__(
        self,
        buffer: Buffer,
        wiring: Wiring,
        unsaved: Mapping[str, Source],
        is_overtaken: Callable[[], bool],
    ) -> None:
        def read(path: Path) -> Source:
            return unsaved.get(realpath(path)) or read_source(path)

        super().__init__(
            options=_options_for(buffer),
            read=read,
            is_preview=True,
            is_overtaken=is_overtaken,
            instrument_for=wiring.for_file(buffer.path),
        )
        self.definitions: list[Block] = []

    def define(self, block: Block) -> None:
        super().define(block)
        self.definitions.append(block)


def _of_score(
    buffer: Buffer, unsaved: Mapping[str, Source], is_overtaken: Callable[[], bool]
) -> Analysis:
    context = _Preview(buffer, _empty_set(buffer).wiring, unsaved, is_overtaken)
    found = Analysis(buffer)
    try:
        score = read_score(buffer.source, context, buffer.dialect)
        context.breathe()
        encode(score, score.loop_length)
        score = _written_out(score)
        found = found._replace(remarks=score.remarks, scores=(score,))
    except ScoreError as error:
        found = found._replace(errors=(_bare(error),))
    files = frozenset(map(realpath, context.files))
    return found._replace(blocks=tuple(context.definitions), files=files)


def _of_entries(buffer: Buffer, is_overtaken: Callable[[], bool]) -> Analysis:
    """A buffer with commands in it is for sending, so it is read a paragraph at a time."""
    compiling = Compiling(_options_for(buffer), 0, is_overtaken, is_preview=True)
    compiled = _empty_set(buffer)
    errors, remarks, scores = [], [], []
    blocks: dict[Span, Block] = {}
    for entry in _entries(buffer):
        if is_overtaken():
            raise OvertakenError
        draft = Draft(compiled, History(), compiling, Status())
        try:
            run_entry(draft, entry)
        except ScoreError as error:
            errors.append(_bare(error))
            continue
        before, compiled = compiled.takes, draft.compiled
        loops = [take for name, take in compiled.takes.items() if take is not before.get(name)]
        played = [_written_out(take.score) for take in (*loops, *(e.take for e in draft.lines))]
        scores += played
        remarks += [*draft.remarks, *(remark for score in played for remark in score.remarks)]
        blocks |= {block.body: block for block in compiled.blocks.values()}
    found = Analysis(buffer, tuple(errors), tuple(dict.fromkeys(remarks)), tuple(scores))
    return found._replace(blocks=tuple(blocks.values()), loops=compiled.state.loops)


def _entries(buffer: Buffer) -> Iterator[Span]:
    for paragraph in buffer.paragraphs():
        for can_check, run in groupby(statements(paragraph), _needs_no_set):
            first, *rest = run
            if can_check:
                start = first.name.line.start if first.name else first.text.start
                yield Span(buffer.source, start, [first, *rest][-1].text.end)


def _needs_no_set(statement: Statement) -> bool:
    return not statement.command or statement.command.kind_of_argument(0) in _PLAIN_ARGUMENTS


def _options_for(buffer: Buffer) -> Options:
    """Which plug-ins the set will load cannot be known here, so any routine is taken on trust."""
    called = {name.lower() for name in re.findall(r"(?i)!call\s+(\w+)", buffer.text)}
    return Options(routines=dict.fromkeys(called - {"trill"}, lambda *values: None))


def _written_out(score: Score) -> Score:
    """A pattern has no notes, and shows few of its faults, until some bars are worked out."""
    with suppress(LivescoreError):
        return unrolled(score) if score.is_endless else score
    return score


def _bare(error: ScoreError) -> ScoreError:
    """Its traceback would keep the half-built score alive."""
    return ScoreError(error.span, error.message)


def _timer(seconds: float) -> Callable[[], bool]:
    """By this thread's own time, so that a busy machine does not make a good file a runaway."""
    deadline = thread_time() + seconds
    return lambda: thread_time() > deadline
