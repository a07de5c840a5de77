import math

import pytest
from helpers import OSCILLATOR, flow, iterated

from diagnostics import define_system, measure


@pytest.mark.parametrize(
    ("system", "when", "time"),
    [
        (flow((1,), y="-1"), "y < 0", 1.0),
        (flow((1,), ["y >= 0"], y="-1"), None, 1.0),
        (flow((1,), y="-y"), "y < 1e-30", 30 * math.log(10)),
        (flow((1,), y="y^2"), None, 1.0),
        (flow((1,), y="y/2"), None, 300 * math.log(10)),
        (flow((1e6,), y="-3*y"), "log10(y) < -400", 406 * math.log(10) / 3),
        (flow((1,), y="-1"), "y > 0", 0),
        (iterated((1,), x="2*x"), "x >= 1024", 10),
        (iterated((1,), ["x <= 1024"], x="2*x"), None, 11),
    ],
)
def test_escape_times(system, when, time):
    found = measure(system, "escape_time", when=when)
    assert (found["escaped"], found["time"]) == (True, pytest.approx(time, abs=1e-9))


def test_no_escape_is_only_a_lower_bound():
    found = measure(OSCILLATOR, "escape_time", when="x > 2", time=30)
    assert (found["escaped"], found["time"]) == (False, None)
    assert found.quantities["time"].interval == (pytest.approx(30), math.inf)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_an_edge_that_is_only_approached_is_not_reached(unit):
    found = measure(flow((0,), x=f"{unit} - x"), "escape_time", when=f"x >= {unit}")
    assert "edge" in found.doubt or not found["escaped"]


def test_a_reset_to_the_very_edge_meets_a_closed_condition():
    cut_off = define_system(
        flow={"x": "-x"}, start={"x": 1}, resets=[{"when": "x <= 0.01", "set": {"x": 0}}]
    )
    assert measure(cut_off, "escape_time", when="x <= 0")["time"] == pytest.approx(math.log(100))
    assert measure(cut_off, "escape_time", when="x < 0")["escaped"] is False


@pytest.mark.parametrize("harvest", ["0.5*heaviside(x)", "if(x > 0, 0.5, 0)"])
def test_a_harvest_that_stops_at_zero_gets_there_and_no_further(harvest):
    system = flow((1,), ["x >= 0"], x=f"x*(1 - x) - {harvest}")
    found = measure(system, "escape_time", when="x <= 0", time=20)
    assert (found["time"], found.doubt) == (pytest.approx(math.pi), "")
    found = measure(system, "escape_time", time=20)
    assert (found["escaped"], found.doubt) == (False, "")


def test_a_blow_up_past_the_edge_does_not_blur_the_crossing():
    found = measure(flow((1,), ["x >= 0"], x="x*(1 - x) - 0.26"), "escape_time")
    assert (found["time"], found.doubt) == (pytest.approx(20 * math.atan(5)), "")


def test_a_tank_that_drains_as_a_root_empties():
    found = measure(flow((4,), h="-0.1*sqrt(h)"), "escape_time", when="h <= 0")
    assert (found["time"], found.doubt) == (pytest.approx(40, abs=1e-4), "")


def test_a_delayed_flow_crosses_the_level_of_its_equilibrium_at_speed():
    """On its first delay, x = 1 - 2t."""
    found = measure(flow((1,), x="-2*x(t - 1)"), "escape_time", when="x <= 0")
    assert found["time"] == pytest.approx(0.5)


def test_underflow_is_no_extinction():
    assert "too small" in measure(iterated((0.5,), x="x^2"), "escape_time", when="x <= 0").doubt
    assert measure(iterated((3,), x="x - 1"), "escape_time", when="x <= 0")["time"] == 3
