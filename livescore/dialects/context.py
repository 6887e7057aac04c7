"""All that one evaluation may reach beyond its own text: blocks, files and limits."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from enum import Enum, auto
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from livescore.dialects import dialect_name_of, dialect_named
from livescore.files import UnreadableError, read_source
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.limits import MAX_EXPANSION, MAX_NESTING
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source, Span

_COMMANDS_TO_A_BREATH = 1000
_CODE_PAGE_HINT = " (if its accents look wrong here, save this file as UTF-8)"


class Mode(Enum):
    FILE = auto()
    # Typed at the prompt, to play once.
    ENTRY = auto()
    # The code of a `:loop` or a `:def`: typed too, and its Score's `end` is its length.
    LOOP = auto()


class Block(NamedTuple):
    """Named text, with its dialect's sticky state where it was defined."""

    name: str
    dialect: str
    body: Span
    state: Any


class Options(NamedTuple):
    """Choices from the command line that change how text is read."""

    classic_carry: bool = False
    # Python routines for Adagio's !CALL, by lower-case name.
    routines: Mapping[str, Callable[..., object]] = MappingProxyType({})


class OvertakenError(Exception):
    """Nobody wants the result any more."""


def never() -> bool:
    return False


class Context:
    """Serves one evaluation, and keeps what it defined, used and read, even if it fails."""

    def __init__(
        self,
        mode: Mode = Mode.FILE,
        *,
        options: Options | None = None,
        bpm: Fraction | None = None,
        blocks: Mapping[str, Block] | None = None,
        overrides: Mapping[str, Block] | None = None,
        read: Callable[[Path], Source] = read_source,
        is_preview: bool = False,
        is_overtaken: Callable[[], bool] = never,
    ) -> None:
        self.mode = mode
        self.options = options or Options()
        # The clock's tempo, for typed text once the clock has one.
        self.bpm = bpm
        # Set while text is only checked as it is typed: a plug-in must not run.
        self.is_preview = is_preview
        self.defined: dict[str, Block] = {}
        self.used: set[str] = set()
        self.files: set[Path] = set()
        self._shared = blocks or {}
        self._overrides = overrides or {}
        self._read = read
        self._is_overtaken = is_overtaken
        self._expansion = 0
        self._open: list[object] = []
        self._sources: dict[Path, Source] = {}
        self._scores: dict[tuple[int, Span], Score] = {}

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

    def is_foreign(self, source: Source, dialect: str) -> bool:
        return dialect_name_of(source.path) not in (None, dialect)

    def file_score(self, source: Source, at: Span) -> Score:
        """An included file of another dialect, ready for `ScoreBuilder.splice`."""
        dialect = dialect_name_of(source.path)
        assert dialect, "only a foreign file is read apart"
        with self.inside_file(source, at):
            return self._score(dialect, dialect_named(dialect).initial, source.span, Mode.FILE)

    def block_score(self, block: Block, at: Span) -> Score:
        """A block read against its own sticky state, ready for `ScoreBuilder.splice`."""
        with self.inside(block.body, f"block {block.name}", at):
            return self._score(block.dialect, block.state, block.body, Mode.LOOP)

    @contextmanager
    def inside(self, identity: object, description: str, at: Span) -> Iterator[None]:
        """Guard the insertion of a block, macro or file against cycles and runaway depth."""
        if identity in self._open:
            raise ScoreError(at, f"{description} inserts itself; take out this use of it")
        check_nesting(len(self._open) + 1, at)
        self._open.append(identity)
        try:
            yield
        finally:
            self._open.pop()

    @contextmanager
    def inside_file(self, source: Source, at: Span) -> Iterator[None]:
        with self.inside(source.path and source.path.resolve(), source.name, at):
            yield

    def foresee(self, commands: int, at: Span) -> None:
        """Refuse a repeat or an insertion of this size before any of it is built."""
        if self._expansion + commands > MAX_EXPANSION:
            raise ScoreError(
                at,
                f"this expands past the limit of {MAX_EXPANSION:,} commands; "
                "repeat it fewer times and let it loop",
            )

    def spend(self, commands: int, at: Span) -> None:
        """Count commands that are run by expansion rather than written out."""
        self.foresee(commands, at)
        if self._expansion % _COMMANDS_TO_A_BREATH + commands >= _COMMANDS_TO_A_BREATH:
            self.breathe()
        self._expansion += commands

    def breathe(self) -> None:
        """Call this every few thousand commands, so that a newer save can overtake."""
        if self._is_overtaken():
            raise OvertakenError

    def _score(self, name: str, state: Any, text: Span, mode: Mode) -> Score:
        key = (id(state), text)
        if key not in self._scores:
            dialect = dialect_named(name)
            # An open bracket in it is no reason for the prompt to wait for another line.
            outer, self.mode = self.mode, mode
            try:
                _, score = dialect.step(dialect.rewind(state), text, self)
            except ScoreError as error:
                raise ScoreError(error.span, error.message) from None
            finally:
                self.mode = outer
            self._scores[key] = unrolled(score.from_zero()).at_steady_tempo()
        return self._scores[key]


def _beside(file: Path | None, name: str) -> Path:
    """If `file` is a link, what is not beside the link may be beside its target."""
    if not file:
        return Path(name)
    near = file.parent / name
    if os.path.islink(file) and not os.path.lexists(near):  # noqa: PTH114 - never raises
        far = Path(os.path.realpath(file)).parent / name
        return far if os.path.lexists(far) else near
    return near


def check_nesting(depth: int, at: Span) -> None:
    if depth > MAX_NESTING:
        raise ScoreError(at, f"nested more than {MAX_NESTING} deep; flatten some of it")
