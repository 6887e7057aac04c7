"""Undo and redo."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from livescore.player.protocol import Mix, OnBar, Withdraw
from livescore.session.state import CuedEntry, SetState

TAP = ":tap"

_MOST_STEPS = 1000


class SentAhead(NamedTuple):
    """A cue runs a little before its bar. Until the bar comes, this calls it off."""

    cue: CuedEntry
    bar: OnBar
    withdrawal: Withdraw

    def is_still_to_come(self, present_bar: int) -> bool:
        return self.bar.number == present_bar + 1


class Step(NamedTuple):
    text: str
    before: SetState
    after: SetState
    # It played a line that sets the tempo, and that may still be about to.
    has_tempo_line: bool = False
    ahead: SentAhead | None = None

    def imposed_on(self, state: SetState) -> SetState:
        """With this step's own changes, whatever it has in their place."""
        state = SetState(*map(_imposed_field, state, self.before, self.after))
        return state._replace(stopped=state.stopped.intersection(state.files))


class History(NamedTuple):
    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    def with_step(self, step: Step) -> "History":
        done = self.done
        if step.text == TAP and done and done[-1].text == TAP:
            # A run of taps is one step.
            done, step = done[:-1], step._replace(before=done[-1].before)
        return History((*done, step)[-_MOST_STEPS:])

    def without_cue(self, cue: CuedEntry) -> "History":
        """It has run, so the step that only set it has nothing left to take back."""

        def only_set_it(step: Step) -> bool:
            return step.after == step.before._replace(cues=(*step.before.cues, cue))

        return self._replace(done=tuple(step for step in self.done if not only_set_it(step)))

    def as_of(self, bar: int) -> "History":
        """A cue that changed no state, as `:pause`, is a step only until its bar has come."""

        def is_spent(step: Step) -> bool:
            return bool(
                step.ahead and not step.ahead.is_still_to_come(bar) and step.after is step.before
            )

        return self._replace(done=tuple(step for step in self.done if not is_spent(step)))

    def undo(self, state: SetState) -> tuple["History", SetState]:
        step = self.done[-1]
        history = History(self.done[:-1], (*self.undone, step._replace(ahead=None)))
        return history, _moved(state, step.after, step.before)

    def redo(self, state: SetState) -> tuple["History", SetState]:
        step = self.undone[-1]
        history = History((*self.done, step), self.undone[:-1])
        return history, _moved(state, step.before, step.after)


def _imposed_field(current: Any, old: Any, new: Any) -> Any:
    if old is new:
        return current
    if isinstance(current, Mix | frozenset) or type(current) is tuple:
        return _moved_field(current, old, new)
    if not isinstance(current, Mapping):
        return new
    kept = {key: value for key, value in current.items() if key in new or key not in old}
    return kept | {key: value for key, value in new.items() if value is not old.get(key)}


def _moved(state: SetState, old: SetState, new: SetState) -> SetState:
    """Make only the step's own changes, so that what a saved file has changed since stays."""
    return SetState(*map(_moved_field, state, old, new))


def _moved_field(current: Any, old: Any, new: Any) -> Any:
    if old is new:
        return current
    if current is old:
        return new
    if isinstance(current, Mix):
        return Mix(*map(_moved_field, current, old, new))
    if isinstance(current, frozenset):
        return current - (old - new) | (new - old)
    if type(current) is tuple:
        kept = (each for each in current if each in new or each not in old)
        return (*kept, *(each for each in new if each not in old and each not in current))
    if not isinstance(current, Mapping):
        return current
    changed = {key for key in {*old, *new} if current.get(key) is old.get(key) is not new.get(key)}
    return {
        key: source[key]
        for key in (*new, *current)
        if key in (source := new if key in changed else current)
    }
