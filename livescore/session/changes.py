"""What the player must be told to get from one set to the next."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from livescore.player.protocol import (
    Change,
    Command,
    Later,
    Loop,
    Nudge,
    PlayOnce,
    SetLatency,
    Status,
    Thru,
    UsePort,
)
from livescore.score.meter import COMMON_TIME
from livescore.score.midi import CONTROL
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.time import BEAT, Ticks
from livescore.session.compiled import CompiledSet
from livescore.session.draft import Draft
from livescore.session.state import SetState
from livescore.session.takes import new_take
from livescore.session.timetable import TIMEKEEPER

_PLAYER_FIELDS = ("bpm", "meter", "mix", "swing", "routes")
# An edit that speeds up so long a bar by so much is taken for a correction, and does not wait.
_CRAWLING_BAR_SECONDS = 4
_CORRECTING_RATIO = 1.5


def commands_for(before: CompiledSet, draft: Draft) -> Iterator[Command]:
    if draft.called_off:
        yield draft.called_off.withdrawal
    rig = [*_port_commands(before.state, draft.state), *_thru_commands(before, draft.compiled)]
    for command in (*draft.commands, *rig):
        yield Later(draft.bar, command) if draft.bar else command
    fields, loops = _changed_fields(before, draft), _changed_loops(before, draft)
    at_once = {name: fields.pop(name) for name in draft.at_once if name in fields}
    if any(line.moves_clock for line in draft.lines) and not loops:
        # The line moves the clock itself, when its turn comes.
        fields.pop("bpm", None)
    elif not draft.bar and (bpm := _corrected_tempo(before.state, draft)):
        at_once["bpm"] = bpm
        fields.pop("bpm", None)
    if at_once:
        yield Change(draft.bar or "now", ramp=draft.ramp, **at_once)
    if loops or fields:
        is_correction = not draft.bar and _corrects_an_inner_tempo(before, draft)
        quantum = "now" if is_correction else draft.quantum
        yield Change(quantum, loops, restarts=draft.is_new_scene, **fields)
    for line in draft.lines:
        yield PlayOnce(line.take.loop, line.bpm, draft.bar)


def _thru_commands(before: CompiledSet, after: CompiledSet) -> Iterator[Thru]:
    if (thru := _thru(after)) != _thru(before):
        yield thru


def _thru(compiled: CompiledSet) -> Thru:
    if not compiled.state.thru:
        return Thru(None)
    knobs = ((CONTROL, number, None) for number in compiled.knobs)
    return Thru(*compiled.state.thru, frozenset((*compiled.configuration.pads, *knobs)))


def _port_commands(old: SetState, new: SetState) -> Iterator[Command]:
    if new.port is not old.port:
        yield new.port or UsePort(None)
    if new.nudge_ms != old.nudge_ms:
        yield Nudge(float(new.nudge_ms - old.nudge_ms))
    if new.latencies is not old.latencies:
        # All of them, the latest last, since two names may mean one port.
        yield from (SetLatency(port, None) for port in old.latencies if port not in new.latencies)
        yield from (SetLatency(*latency) for latency in new.latencies.items())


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
    is_hushed = not draft.bar and ("hush" in draft.commands or "panic" in draft.commands)
    old, new = {} if is_hushed else before.takes, draft.compiled.takes
    return {
        **dict.fromkeys(old.keys() - new.keys()),
        **{name: take.loop for name, take in new.items() if take is not old.get(name)},
        **_timekeeper(SetState() if is_hushed else before.state, draft.state),
    }


def _timekeeper(old: SetState, new: SetState) -> dict[str, Loop | None]:
    if not new.has_form:
        return {TIMEKEEPER: None} if old.has_form else {}
    if old.has_form and (not new.song or new.song is old.song):
        return {}
    return {TIMEKEEPER: new_take(Score(end=BEAT), Source("", "").span, BEAT, conducts=False).loop}


def _is_crawling(status: Status) -> bool:
    bar_seconds = status.meter.bar / BEAT * 60 / status.bpm
    return status.is_running and bar_seconds > _CRAWLING_BAR_SECONDS


def _corrected_tempo(old: SetState, draft: Draft) -> Fraction | None:
    if draft.state.bpm is old.bpm or not _is_crawling(draft.status):
        return None
    bpm = draft.state.bpm or Fraction(Status().bpm)
    return bpm if bpm >= _CORRECTING_RATIO * (old.bpm or draft.status.bpm) else None


def _corrects_an_inner_tempo(before: CompiledSet, draft: Draft) -> bool:
    """Such a tempo is part of the conductor's notes, so only swapping those takes it back."""
    status = draft.status
    if not _is_crawling(status):
        return False
    old_takes, new_takes = before.takes, draft.compiled.takes
    for name, playing in (status.loops or {}).items():
        old, new = old_takes.get(name), new_takes.get(name)
        if old and new and old is not new and old.loop.conducts:
            # The clock is anchored where its tempo last changed.
            place = max(0, status.anchor_time - playing.start) % max(1, old.score.loop_length)
            return _pace(new.score, place) >= _CORRECTING_RATIO * _pace(old.score, place)
    return False


def _pace(score: Score, place: Ticks) -> Fraction:
    return score.tempo_map.bpm_at(place) / score.opening_bpm
