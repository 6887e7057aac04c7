"""What a score language has to provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Generic, TypeVar

from livescore.dialects.context import Context
from livescore.score.score import Score
from livescore.score.source import Span

State = TypeVar("State")


class Dialect(ABC, Generic[State]):
    """A pure step from sticky state and text to new state and a Score. States are immutable."""

    name: str
    title: str
    initial: State
    # Words to complete at the prompt, each with a line of help.
    keywords: Mapping[str, str]
    # How a block is inserted, with {} for its name.
    insertion: str
    # A summary that fits 20 lines of 78 columns.
    crib: str
    # A short commented piece for `livescore new`.
    starter: str
    # A multi-line regular expression that finds text of this dialect and seldom of another.
    signature: str

    @abstractmethod
    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        """Read `text`, carrying on from `state` on the same timeline.

        Raises ScoreError, or UnfinishedError if a further line could complete the text.
        """

    @abstractmethod
    def rewind(self, state: State) -> State:
        """The same sticky values with time back at 0, for a loop or a block to start from."""

    @abstractmethod
    def describe(self, state: State) -> str:
        """The sticky values in the dialect's own words, short enough for the toolbar."""

    @abstractmethod
    def restate(self, state: State) -> str:
        """One entry that takes `initial` to `state`, time apart. What it plays is thrown away."""

    def names(self, state: State) -> Mapping[str, str]:
        """Marks, parts and macros to complete, spelt as they are used, each with its help."""
        return {}
