"""What the player must be told to get from one set to the next."""

from collections.abc import Iterator
from typing import Any

from livescore.player.protocol import Change, Command, Loop, PlayOnce
from livescore.score.meter import COMMON_TIME
from livescore.session.compiled import CompiledSet
from livescore.session.draft import Draft

_PLAYER_FIELDS = ("bpm", "meter", "mix", "swing", "routes")


def commands_for(before: CompiledSet, draft: Draft) -> Iterator[Command]:
    yield from draft.commands
    fields = _changed_fields(before, draft)
    if at_once := {name: fields.pop(name) for name in draft.at_once if name in fields}:
        yield Change("now", ramp=draft.ramp, **at_once)
    loops = _changed_loops(before, draft)
    if any(line.bpm or line.take.loop.conducts for line in draft.lines) and not loops:
        # The line moves the clock itself, when its turn comes.
        fields.pop("bpm", None)
    if loops or fields:
        yield Change(draft.state.quantum, loops, **fields)
    for line in draft.lines:
        yield PlayOnce(line.take.loop, line.bpm)


def _changed_fields(before: CompiledSet, draft: Draft) -> dict[str, Any]:
    # By identity: a tempo that is stated again is sent again, as the clock may have moved since.
    fields = {
        name: getattr(draft.state, name)
        for name in _PLAYER_FIELDS
        if getattr(draft.state, name) is not getattr(before.state, name)
    }
    if "meter" in fields:
        fields["meter"] = fields["meter"] or COMMON_TIME
    return {name: value for name, value in fields.items() if value is not None}


def _changed_loops(before: CompiledSet, draft: Draft) -> dict[str, Loop | None]:
    is_hushed = "hush" in draft.commands or "panic" in draft.commands
    old, new = {} if is_hushed else before.takes, draft.compiled.takes
    return {
        **dict.fromkeys(old.keys() - new.keys()),
        **{name: take.loop for name, take in new.items() if take is not old.get(name)},
    }
