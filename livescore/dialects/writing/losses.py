"""What a format cannot hold is counted and told, never dropped in silence."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from livescore.score.events import Message
from livescore.score.meter import COMMON_TIME
from livescore.score.midi import AFTERTOUCH, BEND, CONTROL, PROGRAM, SYSEX
from livescore.score.score import Score

_MESSAGE_KINDS = {
    CONTROL: "controllers",
    PROGRAM: "program changes",
    AFTERTOUCH: "aftertouch",
    BEND: "pitch bends",
}


class Losses:
    def __init__(self, format_title: str) -> None:
        self._title = format_title
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, kind: str, count: int = 1, fate: str = "left out") -> None:
        if count:
            self._counts[kind, fate] += count

    def add_messages(self, messages: Iterable[Message]) -> None:
        for message in messages:
            other = "system exclusive" if message.data[0] == SYSEX else "raw MIDI messages"
            self.add(_MESSAGE_KINDS.get(message.kind, other))

    def add_from(self, score: Score, *kinds: str) -> None:
        """Count all that `score` has of each kind."""
        for kind in kinds:
            count, fate = _KINDS[kind]
            self.add(kind, count(score), fate)

    def lines(self) -> tuple[str, ...]:
        return tuple(
            f"{self._title} cannot hold {kind}: {count:,} {fate}"
            for (kind, fate), count in self._counts.items()
        )


def _microtones(score: Score) -> int:
    return sum(1 for note in score.notes if note.pitch % 1)


def _meters(score: Score) -> int:
    return 0 if score.meters == (COMMON_TIME,) else len(score.meters)


def _keys(score: Score) -> int:
    return len(score.keys)


def _clefs(score: Score) -> int:
    return len(score.clefs)


def _marks(score: Score) -> int:
    return sum(len(note.written.marks) for note in score.notes if note.written)


def _grace_notes(score: Score) -> int:
    return sum(1 for note in score.notes if note.written and note.written.grace is not None)


def _echoes(score: Score) -> int:
    end = score.loop_length
    return sum(note.start >= end for note in score.notes)


def _overhangs(score: Score) -> int:
    end = score.loop_length
    return sum(note.start + note.duration > end for note in score.notes)


def _glides(score: Score) -> int:
    return sum(a.glides and a.bpm != b.bpm and a.start < b.start for a, b in pairwise(score.tempos))


def _ports(score: Score) -> int:
    return sum(1 for track in score.tracks if track.port)


def _clock(score: Score) -> int:
    return int(score.clock_from is not None)


_KINDS = {
    "microtones": (_microtones, "rounded to a semitone"),
    "meters": (_meters, "left out"),
    "key signatures": (_keys, "left out"),
    "clefs": (_clefs, "left out"),
    "marks": (_marks, "kept only as they sound"),
    "grace notes": (_grace_notes, "written as they are played"),
    "echoes past the end": (_echoes, "kept, which makes the loop longer"),
    "notes that ring past the end": (_overhangs, "kept, which makes the loop longer"),
    "tempo glides": (_glides, "written as steps"),
    "ports": (_ports, "left out"),
    "requests for MIDI clock": (_clock, "left out"),
}
