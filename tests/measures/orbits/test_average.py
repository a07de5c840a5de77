import math

import numpy as np
import pytest
from helpers import LOGISTIC, OSCILLATOR, flow, iterated

from diagnostics import measure
from diagnostics.numerics.averages import Average


def mean(system, **settings):
    return measure(system, "average", **settings).quantities["mean"]


def test_averages():
    assert measure(OSCILLATOR, "average", of="x^2")["mean"] == pytest.approx(0.5, abs=1e-9)
    assert measure(LOGISTIC, "average")["mean"] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("turns", [1024, 65535])
def test_a_cycle_in_step_with_the_span_is_not_aliased(turns):
    found = mean(OSCILLATOR, of="y", transient=0, time=2 * math.pi * turns)
    assert (found.value, found.scale) == (pytest.approx(0, abs=1e-9), pytest.approx(2, rel=0.01))


@pytest.mark.parametrize(
    ("of", "truth"), [("exp(-1e4*x^2)", 0.01 / math.sqrt(math.pi)), ("sign(x - 0.5)", -1 / 3)]
)
def test_spikes_and_jumps_are_integrated(of, truth):
    found = mean(OSCILLATOR, of=of, time=1000)
    assert found.value == pytest.approx(truth, rel=1e-4)
    assert found.error < 1e-3 * abs(truth)


def test_every_iterate_of_a_long_map_counts():
    two_cycle = iterated((1,), x="-x")
    assert mean(two_cycle, time=2 * (2**21 - 10)).value == pytest.approx(0, abs=1e-12)


def test_a_long_map_keeps_to_its_budget():
    assert measure(LOGISTIC, "average", time=100_000, max_steps=5000).status == "out_of_steps"


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_a_transient_that_has_not_died_is_no_average(unit):
    slow = flow((unit,), x=f"(2*{unit} - x)/1e5")
    assert "raise `transient`" in mean(slow).unsure
    assert mean(slow, transient=4e6).value == pytest.approx(2 * unit)


def test_a_dying_transient_is_allowed_for():
    low, high = mean(flow((1,), x="(2 - x)/1000")).interval
    assert 1.95 < low < 2 < high < 2.05


def test_an_undefined_expression_is_named():
    assert "undefined" in measure(OSCILLATOR, "average", of="log(x)", time=100).doubt


def test_the_deviation_of_a_sine_far_from_zero():
    found = measure(OSCILLATOR, "average", of="1e6 + 3*x", transient=0, time=2000)
    assert found["deviation"] == pytest.approx(3 / 2**0.5, rel=1e-7)


def test_an_average_over_a_box_of_starts():
    # After three doublings, a start that is even on [0, 1] is even on [0, 8].
    found = measure(iterated((0,), x="2*x"), "average", box={"x": [0, 1]}, transient=3, time=1)
    for name, exact in (("mean", 4), ("deviation", 8 / 12**0.5)):
        low, high = found.quantities[name].interval
        assert low < exact < high < low + 0.4


@pytest.mark.parametrize(
    ("of", "time", "plain"),
    [("C", 240, 100 / 240 * (1 - math.exp(-24))), ("heaviside(C - 5)", 24, math.log(2) / 2.4)],
)
def test_a_span_with_a_transient_has_a_plain_average_and_leaves_the_mean_open(of, time, plain):
    found = measure(flow((10,), C="-0.1*C"), "average", of=of, transient=0, time=time).quantities
    assert found["plain"].interval[0] <= plain <= found["plain"].interval[1]
    assert (found["plain"].error < 1e-5, "`plain`" in found["mean"].unsure) == (True, True)


def test_rounding_takes_no_average_of_positive_values_below_zero():
    times = np.arange(4096) + 0.5
    for first in np.linspace(0.1, 0.9, 30):
        found = Average(0, len(times))
        found.add(times, np.where(times < 1, first, 0.0), np.ones(len(times)))
        assert found.result(0.0, 1.0).value >= 0
