"""What sticks from one line of mini to the next."""

from fractions import Fraction
from typing import NamedTuple

from livescore.score.meter import COMMON_TIME, Meter

DIALECT_NAME = "mini"


class State(NamedTuple):
    bpm: Fraction = Fraction(120)
    meter: Meter = COMMON_TIME
    bars: int | None = None
    # How many tracks have had no name, so that each throws its own dice.
    nameless: int = 0


def rewound(state: State) -> State:
    return state._replace(nameless=0)


def described(state: State) -> str:
    """The toolbar has the clock's tempo and meter already."""
    return "  ".join(_settings(state)[2:])


def restated(state: State) -> str:
    return "\n".join(_settings(state))


def _settings(state: State) -> list[str]:
    bpm = f"{float(state.bpm):.12f}".rstrip("0").rstrip(".")
    return [f"tempo {bpm}", f"meter {state.meter}", *[f"bars {state.bars}"] * bool(state.bars)]
