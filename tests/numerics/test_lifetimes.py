import math

import pytest

from diagnostics.numerics.lifetimes import Ending, overshoot, span_needed


@pytest.mark.parametrize("power", [0.5, 1, 3, 4])
def test_the_threshold_of_a_power_law_lies_within_the_overshoot(power):
    gap = 0.01
    endings = [Ending(gap * 2**k, (gap + gap * 2**k) ** -power) for k in range(16)]
    assert gap <= overshoot(endings, survived=gap**-power) < math.inf


def test_lifetimes_as_long_as_the_run_bound_nothing():
    assert overshoot([Ending(k, 900.0) for k in range(1, 9)], survived=1000) == math.inf


@pytest.mark.parametrize(("wanted", "span"), [(1e-9, 1600), (0.25, 400), (1, 100)])
def test_survivors_run_on_only_while_that_narrows_the_bound(wanted, span):
    # The bounds for 1, 2, 4, 8 and 16 spans are 0.98, 0.76, 0.60, 0.49 and 0.40.
    assert span_needed([Ending(1.0, 1.0)] * 5, 100, wanted) == span


def test_survivors_do_not_run_on_where_no_length_would_bound_anything():
    assert span_needed([Ending(k, 9000.0) for k in range(1, 9)], 1000, 1e-9) == 1000
