"""The score languages. Each is a package with a `DIALECT`, imported when it is first needed."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from livescore.score.midi_file import MIDI_FILE_SUFFIXES

if TYPE_CHECKING:
    from livescore.dialects.context import Context
    from livescore.score.score import Score
    from livescore.score.source import Source, Span

EXTENSIONS = {
    "ahs": (".ahs",),
    "mus": (".mus",),
    "adagio": (".gio", ".adagio"),
    "fomus": (".fms",),
    "csound": (".sco", ".csd"),
    "mini": (".mini",),
    "midi": MIDI_FILE_SUFFIXES,
}
TEXT_DIALECTS = tuple(name for name in EXTENSIONS if name != "midi")

State = TypeVar("State")


class Dialect(NamedTuple, Generic[State]):
    """A pure step from sticky state and text to new state and a Score. States are immutable."""

    name: str
    title: str
    initial: State
    # The same sticky values with time back at 0, for a loop or a block to start from.
    rewind: Callable[[State], State] = lambda state: state
    # The sticky values in the dialect's own words, short enough for the toolbar.
    describe: Callable[[State], str] = lambda _: ""
    # One entry that takes `initial` to this state, time apart. What it plays is thrown away.
    restate: Callable[[State], str] = lambda _: ""
    # Marks, parts and macros to complete, spelt as they are used, each with its help.
    names: Callable[[State], Mapping[str, str]] = lambda _: {}
    # Words to complete at the prompt, each with a line of help.
    keywords: Mapping[str, str] = {}
    # How a block is inserted, with {} for its name.
    insertion: str = ""
    # A summary that fits 20 lines of 78 columns.
    crib: str = ""
    # A short commented piece for `livescore new`.
    starter: str = ""
    # A multi-line regular expression that finds text of this dialect and seldom of another.
    signature: str = "(?!)"

    def step(self, state: State, text: "Span", context: "Context") -> "tuple[State, Score]":
        """Read `text` with `step` in the dialect's `reader`, which is not loaded until now.

        It carries on from `state` on the same timeline. It raises ScoreError, or UnfinishedError
        if a further line could complete the text.
        """
        reader = import_module(f"{__name__}.{self.name}.reader")
        result: tuple[State, Score] = reader.step(state, text, context)
        return result


def dialect_named(name: str) -> Dialect[Any]:
    dialect: Dialect[Any] = import_module(f"{__name__}.{name}").DIALECT
    return dialect


def dialect_name_of(path: PurePath | None) -> str | None:
    suffix = path.suffix.lower() if path else ""
    return next((name for name, suffixes in EXTENSIONS.items() if suffix in suffixes), None)


def dialect_name_in(source: "Source") -> str | None:
    """A MIDI file is known by its content, whatever it is called."""
    return "midi" if source.data else dialect_name_of(source.path)
