"""All that one evaluation may reach beyond its own text: blocks, files and limits."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from enum import Enum, auto
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from livescore.dialects import dialect_name_in, dialect_named
from livescore.dialects.size import Size, check_commands, check_events, check_nesting
from livescore.dialects.splicing import one_pass
from livescore.files import UnreadableError, read_source
from livescore.score.errors import ScoreError, UnfinishedError, did_you_mean
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Source, Span

# The rig's instrument file, by a track's name and the port that its text names.
InstrumentFor: TypeAlias = Callable[[str, str | None], Path | None]

_COMMANDS_TO_A_BREATH = 1000
_CODE_PAGE_HINT = " (if its accents look wrong here, save this file as UTF-8)"


class Mode(Enum):
    FILE = auto()
    # Typed at the prompt, to play once.
    ENTRY = auto()
    # The code of a `:loop` or a `:def`: typed too, and its Score's `end` is its length.
    LOOP = auto()


class Block(NamedTuple):
    """Named text, with its dialect's sticky state where it was defined. An included file is one.

    A dialect may read a Block of its own in place, inside `Context.reading`. Any other comes as
    a Score, from `Context.block_score`.
    """

    name: str
    dialect: str
    body: Span
    state: Any
    # Where a file really is, by whatever path or link it was named.
    path: Path | None = None

    @property
    def identity(self) -> object:
        return self.path or self.body

    @property
    def description(self) -> str:
        return self.name if self.path else f"block {self.name}"


def file_block(source: Source, dialect: str) -> Block:
    path = source.path and Path(os.path.realpath(source.path))
    return Block(source.name, dialect, source.span, dialect_named(dialect).initial, path)


class Options(NamedTuple):
    """Choices from the command line that change how text is read."""

    classic_carry: bool = False
    # Python routines for Adagio's !CALL, by lower-case name.
    routines: Mapping[str, Callable[..., object]] = MappingProxyType({})


class OvertakenError(Exception):
    """Nobody wants the result any more."""


def never() -> bool:
    return False


def no_instrument(track: str, port: str | None) -> None:
    return None


class Context:
    """Serves one evaluation, and keeps what it defined, used and read, even if it fails."""

    def __init__(
        self,
        mode: Mode = Mode.FILE,
        *,
        options: Options | None = None,
        bpm: Fraction | None = None,
        meter: Meter | None = None,
        loop_name: str = "",
        blocks: Mapping[str, Block] | None = None,
        overrides: Mapping[str, Block] | None = None,
        read: Callable[[Path], Source] = read_source,
        is_preview: bool = False,
        is_overtaken: Callable[[], bool] = never,
        instrument_for: InstrumentFor = no_instrument,
    ) -> None:
        self.mode = mode
        self.options = options or Options()
        # The clock's tempo, for typed text once the clock has one.
        self.bpm = bpm
        # The clock's meter, for typed text.
        self.meter = meter
        # The name of the `:loop` that is being compiled.
        self.loop_name = loop_name
        # Set while text is only checked as it is typed: a plug-in must not run.
        self.is_preview = is_preview
        self.defined: dict[str, Block] = {}
        self.used: set[str] = set()
        self.files: set[Path] = set()
        # Named tracks that an entry asks the session to loop, or with None to stop.
        self.loops: dict[str, Span | None] = {}
        # By expansion; those that are written out are free.
        self.commands_run = 0
        self._shared = blocks or {}
        self._overrides = overrides or {}
        self._read = read
        self._is_overtaken = is_overtaken
        self._instrument_for = instrument_for
        self._open: list[object] = []
        self._sources: dict[Path, Source] = {}
        self._file_blocks: dict[tuple[Source, str, str], Block] = {}
        self._scores: dict[tuple[int, Span], Score] = {}

    @property
    def is_typed(self) -> bool:
        return self.mode is not Mode.FILE

    def bpm_in_force(self, sticky_bpm: Fraction) -> Fraction:
        """Typed text follows the clock, and a file its own last tempo."""
        return self.bpm if self.bpm and self.is_typed else sticky_bpm

    def define(self, block: Block) -> None:
        self.defined[block.name] = block
        self._scores.clear()

    def find_block(self, name: str) -> Block | None:
        self.used.add(name)
        return self._overrides.get(name) or self.defined.get(name) or self._shared.get(name)

    def block(self, name: str, at: Span) -> Block:
        if block := self.find_block(name):
            return block
        hint = did_you_mean(name, [*self.defined, *self._shared], "define it before it is used")
        raise ScoreError(at, f"no block named {name}{hint}")

    def file(self, name: str, at: Span, dialect: str) -> Block:
        """An included file, taken to be in `dialect` unless its content or extension says not."""
        key = at.source, name, dialect
        if key not in self._file_blocks:
            source = self.include(name, at)
            self._file_blocks[key] = file_block(source, dialect_name_in(source) or dialect)
        return self._file_blocks[key]

    def include(self, name: str, at: Span) -> Source:
        """The file that `at` names, looked for beside the file that `at` is in."""
        path = _beside(at.source.path, name)
        self.files.add(path)
        if path not in self._sources:
            try:
                self._sources[path] = self._read(path)
            except UnreadableError as error:
                cause = "" if name.isascii() else _CODE_PAGE_HINT
                raise ScoreError(at, f"cannot include {path}: {error.reason}{cause}") from None
        return self._sources[path]

    def port_instrument(self, track: str, port: str | None, at: Span) -> Source | None:
        """The rig's instrument file for a track of that name, whose text may name a port."""
        path = self._instrument_for(track, port)
        return self.include(str(path), at) if path else None

    def block_score(self, block: Block, at: Span) -> Score:
        """A block or a file ready for `ScoreBuilder.splice`."""
        key = (id(block.state), block.body)
        if key not in self._scores:
            self._scores[key] = one_pass(self.score_as_written(block, at), at)
        return self._scores[key]

    def score_as_written(self, block: Block, at: Span) -> Score:
        """A block or a file read against its own sticky state."""
        dialect = dialect_named(block.dialect)
        with self.reading(block, at):
            outer, self.mode = self.mode, Mode.FILE if block.path else Mode.LOOP
            try:
                return dialect.step(dialect.rewind(block.state), block.body, self)[1]
            finally:
                self.mode = outer

    @contextmanager
    def reading(self, block: Block, at: Span) -> Iterator[None]:
        """Guard the insertion of a block or a file against cycles and runaway depth."""
        if block.identity in self._open:
            raise ScoreError(at, f"{block.description} inserts itself; take out this use of it")
        self._descend(block.identity, at)
        try:
            yield
        except UnfinishedError as error:
            # No further line at the prompt could close a bracket that is open in there.
            raise ScoreError(error.span, error.message) from None
        finally:
            self._open.pop()

    @contextmanager
    def nested(self, at: Span) -> Iterator[None]:
        """One level deeper. Brackets, blocks and files all count, as they share one call stack."""
        self._descend(None, at)
        try:
            yield
        finally:
            self._open.pop()

    def trial(self) -> "Context":
        """With the same blocks and files, but what it spends is not spent here."""
        return copy(self)

    def check_size(self, size: Size, at: Span) -> None:
        """Refuse a repeat or an insertion of this size before any of it is built."""
        self.foresee(size.commands, at)
        check_events(size.events, at)

    def foresee(self, commands: int, at: Span) -> None:
        check_commands(self.commands_run + commands, at)

    def spend(self, commands: int, at: Span) -> None:
        """Count commands that are run by expansion rather than written out."""
        self.foresee(commands, at)
        if self.commands_run % _COMMANDS_TO_A_BREATH + commands >= _COMMANDS_TO_A_BREATH:
            self.breathe()
        self.commands_run += commands

    def breathe(self) -> None:
        """Call this every few thousand commands, so that a newer save can overtake."""
        if self._is_overtaken():
            raise OvertakenError

    def _descend(self, identity: object, at: Span) -> None:
        check_nesting(len(self._open) + 1, at)
        self._open.append(identity)


def _beside(file: Path | None, name: str) -> Path:
    """If `file` is a link, what is not beside the link may be beside its target."""
    if not file:
        return Path(name)
    near = file.parent / name
    if os.path.islink(file) and not os.path.lexists(near):  # noqa: PTH114 - never raises
        far = Path(os.path.realpath(file)).parent / name
        return far if os.path.lexists(far) else near
    return near
