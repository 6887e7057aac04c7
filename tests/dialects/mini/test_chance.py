"""Chance hangs on the seed, the time and who asks, and on nothing else."""

from itertools import pairwise

import pytest

from tests.support.patterns import each, notes, played

BY_CHANCE = [
    "c*16?",
    "[c | d | e]*16",
    "c*16 | degrade",
    "c*16 | sometimes (add 1)",
    "c | someCycles (add 1) | fast 16",
    "run 16 | shuffle 16",
    "c'13*2 | arp random",
    "rand 20 90 | segment 16",
    "perlin 20 90 | segment 16",
    "irand 99 | segment 16",
    "c*16 | humanize 9",
]


def track(text, name):
    score = played(text, 2)
    return [(n.start, n.pitch) for n in score.notes if score.tracks[n.track].name == name]


@pytest.mark.parametrize("chain", BY_CHANCE)
def test_the_seed_decides(chain):
    assert notes(chain, 2, seed=1) == notes(chain, 2, seed=1) != notes(chain, 2, seed=2)


@pytest.mark.parametrize("chain", BY_CHANCE)
def test_each_track_has_its_own_dice_whatever_becomes_of_the_others(chain):
    text = f"a: {chain}\nb: {chain}"
    assert track(text, "a") != track(text, "b")
    assert track(f"new: c?\na: e? g?\nb: {chain}", "b") == track(text, "b")


@pytest.mark.parametrize(
    ("text", "share"),
    [
        ("1*1000?", 0.5),
        ("1*1000?0.3", 0.7),
        ("1*1000 | degradeBy 0.9", 0.1),
        ("1*1000? | degrade", 0.25),
        ("0*1000 | sometimes (add 1)", 0.5),
        ("0*1000 | often (add 1)", 0.75),
        ("0*1000 | rarely (add 1)", 0.25),
        ("0*1000 | sometimesBy 0.1 (add 1)", 0.1),
        ("0 | someCycles (add 1) | fast 1000", 0.5),
        ("[0 | 0 | 0 | 1]*1000", 0.25),
        ("rand | segment 1000", 0.5),
        ("irand 2 | segment 1000", 0.5),
    ],
)
def test_the_odds(text, share):
    assert sum(each("pitch", text)) / 1000 == pytest.approx(share, abs=0.05)


def test_perlin_is_smooth_and_rand_is_not():
    smooth, white = (
        max(abs(a - b) for a, b in pairwise(each("pitch", f"{name} | segment 32", 4)))
        for name in ("perlin", "rand")
    )
    assert 0 < smooth < 0.05 < 0.5 < white


def test_shuffle_plays_every_part_once():
    assert sorted(each("pitch", "run 8 | shuffle 8")) == list(range(8))


def test_ribbon_freezes_chance():
    keys = each("pitch", "irand 99 | segment 8 | ribbon 3 1", 2)
    assert keys[:8] == keys[8:] == each("pitch", "irand 99 | segment 8", 4)[24:]
