"""A span that the claim did not state refutes nothing while the orbit is still on its way."""

import pytest
from helpers import judged

SLOW_SWING = {"flow": {"x": "y/1e7", "y": "-x/1e7"}, "start": {"x": 0, "y": 1}}
SLOW_GROWTH = {"flow": {"x": "0.0005*x*(1 - x)"}, "start": {"x": 1e-6}}
RINGING = {"flow": {"x": "v", "v": "-x - 0.001*v + 0.1*cos(1.3*t)"}, "start": {"x": 1, "v": 0}}


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, "range", {"max": 1}),
        (SLOW_SWING, "maxima", {"distinct": 1}),
        (SLOW_GROWTH, "lyapunov", {"largest": "below 0"}),
        (RINGING, "fft_peaks", {"count": 1}),
    ],
)
def test_a_true_claim_about_a_slow_system_asks_for_a_time(system, measure, expect):
    record = judged(system, measure, expect)
    assert record.verdict == "undecided"
    assert record.reason.endswith("State `time`.")


@pytest.mark.parametrize(
    ("system", "measure", "expect"),
    [
        (SLOW_SWING, {"range": {"time": 1000}}, {"max": 1}),
        (SLOW_SWING, "range", {"max": "below 1e-6"}),
        ({"flow": {"x": "1 - x"}, "start": {"x": 0}}, "range", {"max": 2}),
        ({"flow": {"a": "2 + sin(a)"}, "start": {"a": 0}}, {"range": {"of": "sin(a)"}}, {"max": 2}),
    ],
)
def test_a_stated_span_an_overshoot_rest_and_winding_still_refute(system, measure, expect):
    assert judged(system, measure, expect).verdict == "refuted"
