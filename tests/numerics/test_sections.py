"""An orbit that rests on a plateau at each turn has no sharp maximum to time it by."""

import math

import pytest
from helpers import judged

ENRICHED = {
    "flow": {"x": "x*(1 - x/60) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)"},
    "start": {"x": 1, "y": 1},
}
CLIPPED = {"flow": {"x": "(1 + tanh(40*sin(t/20)))/2 - x"}, "start": {"x": 0}}
REPRESSED = {"flow": {"x": "1/(1 + (2*x(t - 60))^30) - x"}, "start": {"x": 0}}
# Twice the delay, and twice the time to relax halfway.
REPRESSED_PERIOD = f"{120 + 2 * math.log(2)} ± 0.02"


@pytest.mark.parametrize(
    ("system", "period"),
    [(ENRICHED, 217.76), (CLIPPED, f"{40 * math.pi} ± 1e-5"), (REPRESSED, REPRESSED_PERIOD)],
)
def test_a_cycle_with_a_flat_top_has_its_period(system, period):
    expect = {"regime": "periodic", "period": period}
    assert judged(system, {"regime": {"time": 20_000}}, expect).verdict == "confirmed"


def test_the_chance_times_of_flat_peaks_refute_no_interval():
    measure = {"maxima": {"transient": 1000, "time": 4000}}
    assert judged(REPRESSED, measure, {"interval": 121.39}).verdict == "consistent"
