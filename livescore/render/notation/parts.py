"""A Score sorted into the parts, staves and voices of a page."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median
from typing import NamedTuple

from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.losses import Losses
from livescore.render.notation.pitches import fitting_key, quarter_tone
from livescore.render.notation.quantising import Grid, Placed
from livescore.render.notation.voices import StaffVoice, stated_voice, voices_of
from livescore.score.events import Clef, Key, Message, Note, Written
from livescore.score.midi import CONTROL, DRUM_CHANNEL, PROGRAM, SUSTAIN_PEDAL
from livescore.score.score import Score
from livescore.score.time import BEAT

_MIDDLE_C = 60
# The pitches that each clef shows on few ledger lines, in order of preference.
_RANGE_OF_CLEF = {"treble": (55, 88), "bass": (33, 67), "bass8vb": (0, 52), "treble8va": (72, 128)}
_LOWEST_PITCH = 12
_MOST_VOICES = 4
_MOST_PLAYED_VOICES = 2
_LEAST_SHARE_OF_A_CHORD = 0.7
_DYNAMICS = ("ppp", "pp", "p", "mp", "mf", "f", "ff", "fff")
_VELOCITY_STEP = 16


class Staff(NamedTuple):
    clefs: list[Clef]
    voices: list[StaffVoice]


class PrintedPart(NamedTuple):
    name: str
    channel: int
    program: int | None
    keys: list[Key]
    staves: list[Staff]


def parts_of(score: Score, bars: BarLines, losses: Losses) -> list[PrintedPart]:
    """One for each channel of each track, or for each part where the dialect has parts."""
    groups: dict[tuple[int, str, int], list[Note]] = defaultdict(list)
    for note in score.notes:
        if note.written:
            groups[note.track, note.written.part, note.channel == DRUM_CHANNEL].append(note)
        else:
            groups[note.track, "", note.channel].append(note)
    guessed_key = fitting_key(n.pitch for n in score.notes if n.channel != DRUM_CHANNEL)
    opening_key = Key(0, 0) if score.keys else guessed_key
    programs, pedals = _programs_and_pedals(score, losses)
    parts = []
    for (track, name, _), notes in sorted(groups.items()):
        channel = notes[0].channel
        keys = [opening_key, *(key for key in score.keys if key.track in (None, track))]
        clefs = [clef for clef in score.clefs if clef.track == track]
        staves = _staves(notes, clefs, pedals[channel], bars, losses)
        name = score.tracks[track].name or name
        is_drums = channel == DRUM_CHANNEL
        parts.append(
            PrintedPart(name, channel, programs.get(channel), [] if is_drums else keys, staves)
        )
    return parts or [PrintedPart("", 1, None, [opening_key], [Staff([Clef(0, "treble", 0)], [])])]


def _programs_and_pedals(
    score: Score, losses: Losses
) -> tuple[dict[int, int], dict[int, list[Message]]]:
    programs: dict[int, int] = {}
    pedals: dict[int, list[Message]] = defaultdict(list)
    for message in score.messages:
        channel, data = message.channel or 0, message.data
        if message.kind == CONTROL and data[1] == SUSTAIN_PEDAL:
            pedals[channel].append(message)
        elif message.kind != PROGRAM or programs.setdefault(channel, data[1]) != data[1]:
            losses.add_messages([message])
    return programs, pedals


def _staves(
    notes: list[Note], clefs: list[Clef], pedals: list[Message], bars: BarLines, losses: Losses
) -> list[Staff]:
    grid = Grid(notes, bars)
    placed = [grid.placed(_on_a_staff(note, losses), losses) for note in notes]
    is_drums = notes[0].channel == DRUM_CHANNEL
    if not notes[0].written:
        if len({note.velocity for note in notes}) > 1:
            losses.add("velocities", len(notes), "left out or shown as dynamics")
            placed = placed if is_drums else list(_with_dynamics(placed, bars))
        placed = _with_pedal(placed, pedals, losses)
    if grid.is_played:
        placed = list(_released_together(placed, losses))
    most = _MOST_PLAYED_VOICES if grid.is_played else _MOST_VOICES
    _, share_held = _best_clef(placed)
    if is_drums:
        return [Staff([Clef(0, "percussion", 0)], voices_of(placed, most, losses))]
    hands = [placed] if clefs or share_held >= 0.9 else _hands(placed)
    return [
        Staff([Clef(0, _best_clef(hand)[0], 0), *clefs], voices_of(hand, most, losses))
        for hand in hands
    ]


def _on_a_staff(note: Note, losses: Losses) -> Note:
    pitch = round(note.pitch) if note.channel == DRUM_CHANNEL else quarter_tone(note.pitch)
    losses.add("finer microtones", abs(pitch - note.pitch) > 0.005, "rounded to a quarter tone")
    if pitch < _LOWEST_PITCH and note.channel != DRUM_CHANNEL:
        losses.add("pitches below C0", fate="raised an octave")
        pitch += 12
    return note._replace(pitch=pitch)


def _best_clef(notes: Sequence[Placed]) -> tuple[str, float]:
    """With the share of the notes that it holds."""
    pitches = [placed.note.pitch for placed in notes]
    shares = {
        name: sum(low <= pitch <= high for pitch in pitches) / len(pitches)
        for name, (low, high) in _RANGE_OF_CLEF.items()
    }
    usual = "treble" if median(pitches) >= _MIDDLE_C else "bass"
    best = max(shares, key=lambda name: shares[name] + 0.1 * (name == usual))
    return best, shares[best]


def _hands(notes: list[Placed]) -> list[list[Placed]]:
    """Split at middle C: whole voices where there are several, else note by note."""
    voices: dict[int, list[float]] = defaultdict(list)
    for placed in notes:
        voices[stated_voice(placed.note)].append(placed.note.pitch)
    heights = {voice: median(pitches) for voice, pitches in voices.items()}
    goes_by_voice = min(heights.values()) < _MIDDLE_C <= max(heights.values())
    hands: list[list[Placed]] = [[], []]
    for placed in notes:
        height = heights[stated_voice(placed.note)] if goes_by_voice else placed.note.pitch
        hands[height < _MIDDLE_C].append(placed)
    return [hand for hand in hands if hand]


def _released_together(notes: list[Placed], losses: Losses) -> Iterator[Placed]:
    """Fingers leave a chord one by one, which is no reason to write it in several voices."""
    for start, struck in groupby(notes, lambda placed: placed.start):
        longest_first = sorted(struck, key=lambda placed: -placed.end)
        end = longest_first[0].end
        for placed in longest_first:
            if placed.end - start < _LEAST_SHARE_OF_A_CHORD * (end - start):
                end = placed.end
            losses.add("a ragged end to a chord", placed.end != end, "notes lengthened")
            yield placed._replace(end=end)


def _with_dynamics(notes: list[Placed], bars: BarLines) -> Iterator[Placed]:
    """Mark each bar that is clearly louder or softer than the last one marked."""
    level = -_VELOCITY_STEP
    for _, in_bar in groupby(notes, lambda placed: bars.number(placed.start)):
        first, *others = sorted(in_bar, key=lambda placed: (placed.start, -placed.note.pitch))
        velocity = median(placed.note.velocity for placed in (first, *others))
        if abs(velocity - level) >= 0.75 * _VELOCITY_STEP:
            steps = max(1, round(velocity / _VELOCITY_STEP))
            if steps * _VELOCITY_STEP != level:
                first, level = _marked(first, _DYNAMICS[steps - 1]), steps * _VELOCITY_STEP
        yield first
        yield from others


def _with_pedal(notes: list[Placed], pedals: list[Message], losses: Losses) -> list[Placed]:
    """Mark the first and the last note that each press of the pedal holds."""
    marked = sorted(notes, key=lambda placed: (placed.start, placed.note.pitch))
    starts = [placed.start for placed in marked]
    changes = [next(run) for _, run in groupby(pedals, lambda message: message.data[2] >= 64)]
    changes = changes[1:] if changes and changes[0].data[2] < 64 else changes
    # A pianist changes the pedal just after the chord that it is meant for.
    edges = [bisect_left(starts, change.start - BEAT // 5) for change in changes]
    for first, after in zip(edges[::2], [*edges[1::2], len(notes)], strict=False):
        losses.add("a pedal with no note in it", first >= after)
        if first < after:
            marked[first] = _marked(marked[first], "ped..")
            marked[after - 1] = _marked(marked[after - 1], "..ped")
    return marked


def _marked(placed: Placed, mark: str) -> Placed:
    written = placed.note.written or Written(placed.start, "")
    written = written._replace(marks=(*written.marks, mark))
    return placed._replace(note=placed.note._replace(written=written))
