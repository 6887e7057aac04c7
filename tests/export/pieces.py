"""Scores made by hand or by Hypothesis, and the means to send them through a format."""

from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

from livescore.dialects import EXTENSIONS
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.dialects.writing import PLAIN, write_text
from livescore.export import midi_file
from livescore.files import source_from_bytes
from livescore.score.events import Message, Note, Track
from livescore.score.meter import Meter
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, ticks

NOWHERE = Source("made", "").span
TOLERANCE_SECONDS = 0.0006
# Those that write out a piece, with its tempi, rather than a pattern.
SCORE_DIALECTS = ("ahs", "mus", "adagio", "fomus", "csound")


def note(start, beats, pitch, velocity=100, channel=1, track=0, sounds=1):
    length = ticks(beats)
    duration = round(length * Fraction(sounds))
    return Note(ticks(start), duration, length, pitch, velocity, channel, track, NOWHERE)


def message(start, data, track=0):
    return Message(ticks(start), bytes(data), track, NOWHERE)


def piece(*notes, **fields):
    tracks = (Track(),) * (max((n.track for n in notes), default=0) + 1)
    end = max((n.start + n.length for n in notes), default=0)
    ordered = tuple(sorted(notes, key=lambda n: n.start))
    return Score(**{"notes": ordered, "tracks": tracks, "end": end, **fields})


def through(score, name, style=PLAIN):
    """`score` as it is read back from the format of that name."""
    data = midi_file(score)[0] if name == "midi" else write_text(score, name, style).text.encode()
    path = Path(f"nowhere/piece{EXTENSIONS[name][0]}")
    return unrolled(read_score(source_from_bytes(path.name, data, path), Context()))


def heard(score):
    """Each note's pitch, and the seconds at which it starts and ends."""
    seconds = score.tempo_map.seconds
    return [(n.pitch, seconds(n.start), seconds(n.start + n.duration)) for n in score.notes]


def assert_same_notes(found, wanted, tolerance=TOLERANCE_SECONDS):
    """Starts and ends are compared apart, as notes that start almost together sort either way."""
    for field in (1, 2):
        ours, theirs = (sorted((row[0], row[field]) for row in rows) for rows in (found, wanted))
        assert [pitch for pitch, _ in ours] == [pitch for pitch, _ in theirs]
        assert [t for _, t in ours] == pytest.approx([t for _, t in theirs], abs=tolerance)


_FIGURES = [Fraction(n, 8) for n in (1, 2, 3, 4, 6, 8, 12, 14, 16, 32, 40, 72)]
_TUPLETS = [Fraction(1, 3), Fraction(2, 3), Fraction(1, 6), Fraction(2, 5), Fraction(2, 7)]
_lengths = st.one_of(
    st.sampled_from(_FIGURES),
    st.sampled_from(_TUPLETS),
    st.integers(50, 3000).map(lambda n: Fraction(n, 997)),
)
_bpms = st.one_of(st.integers(40, 240), st.fractions(40, 240, max_denominator=1000)).map(Fraction)


@st.composite
def _line(draw, track):
    channel = draw(st.integers(1, 16))
    notes, time = [], draw(st.sampled_from([0, 0, Fraction(1, 2), 13]))
    phrase = []
    for _ in range(draw(st.integers(1, 6))):
        length = draw(_lengths)
        phrase.append(
            (
                length,
                draw(st.sets(st.integers(0, 127) | st.integers(55, 79), max_size=3)),
                draw(st.integers(1, 127)),
                draw(st.sampled_from([1, 1, Fraction(4, 5), Fraction(1, 2), Fraction(3, 2)])),
            )
        )
    # Repeated from bar line to bar line, so that writers find something to fold.
    for _ in range(draw(st.sampled_from([1, 1, 3]))):
        for length, pitches, velocity, sounds in phrase:
            notes += [note(time, length, p, velocity, channel, track, sounds) for p in pitches]
            time += length
        time += -time % 4
    return notes


@st.composite
def scores(draw, *, overlapping_pitches=True):
    tracks = draw(st.lists(st.integers(0, 2), min_size=1, max_size=4))
    notes = [each for track in tracks for each in draw(_line(track))]
    if not overlapping_pitches:
        notes = _kept_apart(notes)
    places = st.sampled_from([1, 3, 4, 8, Fraction(5, 2), Fraction(10, 3), Fraction(7001, 997)])
    changes = draw(st.dictionaries(places, st.tuples(_bpms, st.booleans()), max_size=3))
    changes[0] = draw(_bpms), False
    signatures = st.sampled_from([(3, 4), (4, 4), (7, 8), (5, 16)])
    meters = draw(st.dictionaries(st.sampled_from([0, 4, 6]), signatures, max_size=2))
    return piece(
        *notes,
        tempos=tuple(Tempo(ticks(at), *change) for at, change in sorted(changes.items())),
        meters=tuple(Meter(at * BEAT, *meter) for at, meter in sorted(meters.items())),
    )


def _kept_apart(notes):
    """On any channel, as not every format keeps channels."""
    kept, ends = [], {}
    for each in sorted(notes, key=lambda n: n.start):
        if each.start >= ends.get(each.pitch, 0):
            kept.append(each)
            ends[each.pitch] = each.start + each.duration
    return kept
