"""The laws that every pattern keeps, tried on patterns made at random from the table."""

from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from livescore.patterns.pattern import CYCLE, PatternError, Query, cycles
from livescore.patterns.table import SOURCES, TRANSFORMS, Takes
from livescore.score.endless import ClockBar, Playback
from livescore.score.errors import ScoreError
from livescore.score.time import WHOLE_NOTE
from tests.support.scores import read

laws = settings(max_examples=60, derandomize=True, deadline=None, database=None)
words = st.sampled_from(["c4", "e4", "g3'm", "bd", "~", "7"])
steps = st.recursive(
    words,
    lambda inner: (
        st.builds(
            lambda form, row: form.format(" ".join(row)),
            st.sampled_from(["[{}]", "<{}>", "{{{}}}%4", "[{}, a4]", "[{} | d4]", "[{} b4@2]"]),
            st.lists(inner, min_size=1, max_size=3),
        )
        | st.builds("[{}]{}".format, inner, st.sampled_from(["*2", "/3", "*<1 3>", "(3,8)", "?"]))
    ),
    max_leaves=5,
)
EXAMPLES = [
    row.example.partition("| ")[2]
    for row in TRANSFORMS.values()
    if all(slot.takes is not Takes.TEXT for slot in row.slots)
]
sources = st.sampled_from([row.example for row in SOURCES.values() if row.name != "file"])
chains = st.builds(
    lambda source, transforms: " | ".join([source, *transforms]),
    steps | sources,
    st.lists(st.sampled_from(EXAMPLES), max_size=3),
)
times = st.fractions(-3, 5, max_denominator=17)
speeds = st.sampled_from(["2", "3", "3/2", "7/5", "0.25"])


def onsets(chain, *cuts, bar=0):
    """Wholes and values, asked for from each cut to the next."""
    try:
        pattern = read("mini", chain).tracks[0].pattern.pattern
        query = Query(ClockBar(bar, bar * WHOLE_NOTE, WHOLE_NOTE), Playback(seed=5))
        edges = [cycles(Fraction(cut)) + bar * CYCLE for cut in cuts or (-1, 3)]
        found = [f for span in pairwise(edges) for f in pattern(*span, query)]
    except (PatternError, ScoreError) as error:
        assume("bar" not in str(error))
        raise
    return sorted(
        (f.start, f.end, f.value.pitch, f.value.velocity, f.value.channel, f.value.legato)
        for f in found
        if f.start == f.begin
    )


@laws
@given(chains)
def test_rev_undoes_itself(chain):
    assert onsets(f"{chain} | rev | rev") == onsets(chain)


@laws
@given(chains, speeds)
def test_slow_undoes_fast(chain, speed):
    assert onsets(f"{chain} | fast {speed} | slow {speed}") == onsets(chain)


@laws
@given(chains, speeds)
def test_early_undoes_late(chain, bars):
    assert onsets(f"{chain} | late {bars} | early {bars}") == onsets(chain)


@settings(laws, max_examples=150)
@given(chains, st.lists(times, min_size=3, max_size=5, unique=True).map(sorted))
def test_a_span_asked_for_in_pieces_gives_the_same_notes(chain, cuts):
    assert onsets(chain, *cuts) == onsets(chain, cuts[0], cuts[-1])


@pytest.mark.parametrize("transform", EXAMPLES)
def test_each_transform_gives_the_same_notes_in_pieces(transform):
    chain = f"[c4'm e4 <g4 bd>]/2 [7 a4]? | {transform}"
    assert onsets(chain, *(Fraction(n, 7) for n in range(-7, 22))) == onsets(chain) != []


@laws
@given(chains)
def test_a_transform_that_changes_nothing_may_be_applied_anywhere(chain):
    for same in ("every 2 (add 0)", "iter 1", "zoom 0 1", "ply 1", "swing 50", "mask 1"):
        assert onsets(f"{chain} | {same}") == onsets(chain)


@laws
@given(chains)
def test_sometimes_parts_the_notes_and_loses_none(chain):
    assert onsets(f"{chain} | sometimes (add 0)") == onsets(chain)


def test_a_far_bar_takes_no_more_work_than_a_near_one():
    track = read("mini", "{c e g}%8 <a b> | every 4 rev | off 1/8 (add 12) | iter 4").tracks[0]
    near, far = (
        track.pattern.events(ClockBar(n, n * WHOLE_NOTE, WHOLE_NOTE), Playback(), 0)
        for n in (12, 120_000)
    )
    assert far.work == near.work
    assert [note.pitch for note in far.notes] == [note.pitch for note in near.notes] != []


def test_no_name_is_both_a_source_and_a_transform():
    assert not {name.lower() for name in TRANSFORMS} & SOURCES.keys()
