"""Two skew tent maps synchronise where 0.610864 + ln(1 - 2e) < 0, which is for e > 0.22856."""

import pytest
from helpers import judged

TENTS = {
    "map": {"x": "(1 - e)*f + e*g", "y": "(1 - e)*g + e*f"},
    "where": {"f": "min(x/0.3, (1 - x)/0.7)", "g": "min(y/0.3, (1 - y)/0.7)"},
    "parameters": {"e": 0.226},
    "start": {"x": 0.213, "y": 0.61},
}
GAP = {"range": {"of": "abs(x - y)", "transient": 1e6, "time": 1e4}}


def test_maps_that_only_rounding_keeps_in_step_are_undecided():
    record = judged(TENTS, GAP, {"max": "below 1e-8"})
    assert (record.verdict, "made y equal to x" in record.reason) == (
        "undecided",
        True,
    )


@pytest.mark.parametrize("change", [{"parameters": {"e": 0.26}}, {"start": {"y": 0.213}}])
def test_true_synchrony_stands(change):
    assert judged(TENTS, GAP, {"max": "below 1e-8"}, **change).verdict == "confirmed"


@pytest.mark.parametrize(("late", "verdict"), [(0.5, "undecided"), (-0.5, "confirmed")])
def test_a_gap_that_rounding_closes_may_be_meant_to_open_later(late, verdict):
    """The gap shrinks by about e^-50 while s is small, and then changes at twice that rate."""
    rate = f"(({late} + 1)*s - 1)*tanh(x - y)"
    sides = {"x": f"1 - (x + y)/2 + {rate}", "y": f"1 - (x + y)/2 - {rate}", "s": "s*(1 - s)"}
    system = {"flow": sides, "start": {"x": 0.9, "y": 1.1, "s": 1e-12}}
    assert judged(system, {"state": {"time": 300}}, {"x - y": "0 ± 1e-6"}).verdict == verdict
