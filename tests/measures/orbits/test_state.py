import math

import pytest
from helpers import flow, iterated

from diagnostics import define_system, measure


def test_state_of_a_map_counts_iterations_from_zero():
    assert measure(iterated((0,), x="x + t"), "state", time=5)["x"] == 0 + 1 + 2 + 3 + 4


def test_a_tiny_state_keeps_its_digits():
    assert measure(flow((1,), x="-x"), "state", time=100)["x"] == pytest.approx(
        math.exp(-100), rel=1e-11
    )


def test_a_stiff_system_passes_to_an_implicit_reference():
    found = measure(flow((0,), x="-1e9*(x - cos(t))"), "state", time=10)
    assert found["x"] == pytest.approx(math.cos(10), abs=1e-8)


def test_a_state_carries_the_range_of_its_variable():
    assert measure(flow((5,), x="-x"), "state", time=50).quantities["x"].scale == pytest.approx(5)


def test_a_reset_may_fall_on_a_jump():
    system = define_system(
        flow={"x": "-x*heaviside(3 - t)", "s": 1},
        start={"x": 1, "s": 0},
        resets=[{"when": "s >= 1", "set": {"s": 0, "x": "0.8*x"}}],
    )
    found = measure(system, "state", time=5.5, max_steps=5000)
    assert found["x"] == pytest.approx(0.8**5 * math.exp(-3))
