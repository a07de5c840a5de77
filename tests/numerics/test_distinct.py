import numpy as np
import pytest

from diagnostics.numerics.distinct import bands, distinct, with_close_ones

TURNS = np.arange(200)


def bounds(heights):
    return distinct(np.array(heights, dtype=float), 1.0, 0.001).interval


def test_heights_that_repeat_are_counted_exactly():
    assert bounds([0.1, 0.5, 0.9] * 4) == (3, 3)


@pytest.mark.parametrize("heights", [[0.5], [0.1, 0.5, 0.9], [0.1, 0.9, 0.3, 0.7, 0.2, 0.6]])
def test_heights_that_never_repeat_set_no_upper_bound(heights):
    assert bounds(heights)[1] > 1000


def test_heights_that_spiral_in_may_be_one():
    assert bounds(0.5 + 0.3 * 0.995**TURNS * np.cos(2.4 * TURNS))[0] == 1


def test_heights_on_a_torus_are_many():
    assert bounds(0.5 + 0.3 * np.cos(2.4 * TURNS))[0] > 30


def test_a_band_counts_once_however_wide_it_is():
    phases = np.arange(4000) * 0.6180339887 % 1
    heights = np.where(np.arange(4000) % 2, 0.1 * phases, 0.5 + 0.3 * phases)
    assert bands(heights, 1.0, 0.001).interval == (2, 2)


def test_gaps_that_a_longer_run_would_fill_leave_the_bands_open():
    assert bands(np.random.default_rng(0).random(200), 1.0, 0.001).interval[0] == 1


@pytest.mark.parametrize("multiplier", [-0.9765, -0.9977])
def test_a_split_that_dies_away_slowly_is_not_counted(multiplier):
    turns = np.arange(17)
    heights = np.where(turns % 2, 0.5, 1.0) + 0.005 * multiplier ** (turns // 2)
    assert distinct(heights, 1.0, 0.001).interval[0] == 2


def flipping(excess):
    """The normal form of a doubling, whose two heights are ±sqrt(excess)."""
    heights = [0.1]
    for _ in range(349):
        heights.append(heights[-1] * (heights[-1] ** 2 - 1 - excess))
    return np.array(heights[175:])


@pytest.mark.parametrize(("excess", "fewest"), [(-2e-3, 1), (-5e-4, 1), (-1e-5, 1), (3e-3, 2)])
def test_a_split_beside_a_doubling_counts_only_if_it_will_last(excess, fewest):
    found = distinct(flipping(excess), 1.0, 0.001)
    assert with_close_ones(found, flipping(excess), 0.001, 1e-12).interval[0] == fewest
