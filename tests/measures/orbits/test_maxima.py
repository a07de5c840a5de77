import math

import pytest
from helpers import LOGISTIC, LORENZ, OSCILLATOR, flow, iterated

from diagnostics import measure


def test_maxima_are_roots_not_samples():
    found = measure(OSCILLATOR, "maxima", transient=0, time=100)
    assert (found["count"], found["distinct"]) == (16, 1)
    assert (found["min"], found["interval"]) == pytest.approx((1, 2 * math.pi), abs=1e-12)


@pytest.mark.parametrize(("keep", "count"), [(0, 20), (0.1, 20), (0.5, 10), ("primary", 10)])
def test_secondary_maxima_are_dropped(keep, count):
    # cos t + cos 2t / 2 peaks at 1.5, and again at -0.5 before a fall to -0.75.
    found = measure(
        OSCILLATOR, "maxima", of="y + (y^2 - x^2)/2", transient=1, time=20 * math.pi, keep=keep
    )
    assert (found["count"], found["false_keeps"], found["missed"]) == (count, count - 10, 0)
    assert (found["cut_above"], found["cut_below"]) == pytest.approx((1 / 9, 1))


def test_a_resting_orbit_has_no_maxima():
    assert measure(LORENZ.changed({"rho": 10}), "maxima")["count"] == 0


@pytest.mark.parametrize(("r", "distinct"), [(3.2, 1), (3.5, 2), (3.55, 4), (3.449, 1)])
def test_distinct_maxima_of_the_logistic_map(r, distinct):
    assert measure(LOGISTIC.changed({"r": r}), "maxima", transient=300)["distinct"] == distinct


def test_a_slow_spiral_is_not_many_heights():
    assert measure(flow((1, 0), x="y", y="-x - 0.002*y"), "maxima").quantities[
        "distinct"
    ].interval == (0, 1)


@pytest.mark.parametrize(("size", "centre"), [(1e-20, 0), (1e12, 0), (1, 1e11)])
def test_maxima_are_found_in_any_units_and_about_any_origin(size, centre):
    swing = iterated((centre + size,), x=f"2*{centre} - x")
    assert measure(swing, "maxima", transient=1, time=100)["count"] == 50


def test_a_constant_has_no_maxima_and_says_how_finely_it_looked():
    found = measure(OSCILLATOR, "maxima", of="(x^2 + y^2)^2 - x^4 - y^4 - 2*x^2*y^2", time=100)
    assert (found["count"], found.doubt) == (0, "")
    assert "noise" in found.quantities["count"].search.effort


def test_a_maps_diagram_shows_all_of_its_iterates():
    dots = measure(LOGISTIC.changed({"r": 3.2}), "maxima").dots
    assert sorted({round(dot, 6) for dot in dots}) == [0.513045, 0.799455]


@pytest.mark.parametrize(("drive", "heights"), [(1.06638, 2), (1.0826, 8), (1.0827, 16)])
def test_close_heights_of_a_cycle_are_told_apart_unless_a_resolution_is_stated(drive, heights):
    force = f"(3*pi)^2*({drive}*cos(2*pi*t) - sin(x))"
    pendulum = flow((-math.pi / 2, 0), x="v", v=f"{force} - 1.5*pi*v")
    assert measure(pendulum, "maxima", of="x").quantities["distinct"].interval == (heights, heights)
    assert measure(pendulum, "maxima", of="x", resolution=0.001)["distinct"] < heights


def test_close_heights_that_come_again_unchanged_need_few_turns():
    rhythms = flow((0,), x="-x + cos(2*pi*t/24) + 0.1*cos(2*pi*t/168)")
    assert measure(rhythms, "maxima").quantities["distinct"].interval == (7, 7)


def test_heights_under_a_slow_beat_that_fades_may_be_one():
    ringing = flow((1, 0), x="v", v="-x - 0.001*v + 0.1*cos(1.3*t)")
    assert measure(ringing, "maxima").quantities["distinct"].interval[0] <= 1
