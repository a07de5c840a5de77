"""state, range, average, invasion, maxima and crossings, against closed forms."""

import math

import numpy as np
import pytest
from helpers import FOOD_CHAIN, LOGISTIC, LORENZ, OSCILLATOR, flow, iterated

from diagnostics import measure


def test_state_of_a_map_counts_iterations_from_zero():
    assert measure(iterated((0,), x="x + t"), "state", time=5)["x"] == 0 + 1 + 2 + 3 + 4


def test_a_tiny_state_keeps_its_digits():
    assert measure(flow((1,), x="-x"), "state", time=100)["x"] == pytest.approx(
        math.exp(-100), rel=1e-11
    )


def test_a_stiff_system_passes_to_an_implicit_reference():
    found = measure(flow((0,), x="-1e9*(x - cos(t))"), "state", time=10)
    assert found["x"] == pytest.approx(math.cos(10), abs=1e-8)


def test_range_comes_from_turning_points_and_ends():
    whole, part = (measure(OSCILLATOR, "range", of="x + y", time=time) for time in (50, 0.5))
    assert (whole["min"], whole["max"]) == pytest.approx((-math.sqrt(2), math.sqrt(2)), abs=1e-12)
    assert (part["min"], part["max"]) == pytest.approx((1, math.sin(0.5) + math.cos(0.5)))


def test_range_of_a_two_cycle():
    found = measure(LOGISTIC.changed({"r": 3.2}), "range", transient=500)
    assert (found["min"], found["max"]) == pytest.approx(
        [(4.2 + s * math.sqrt(0.84)) / 6.4 for s in (-1, 1)]
    )


def test_averages():
    assert measure(OSCILLATOR, "average", of="x^2")["mean"] == pytest.approx(0.5, abs=1e-9)
    assert measure(LOGISTIC, "average")["mean"] == pytest.approx(0.5, abs=0.01)


def test_an_epidemic_invades_at_beta_minus_gamma():
    sir = flow((0.9, 0.1), S="0.1*(1 - S) - 3*S*I", I="3*S*I - 1.2*I")
    assert measure(sir, "invasion", of="I")["rate"] == pytest.approx(1.8)
    assert measure(iterated((0.2, 0.1), x="2*x*(1 - x)", y="3*x*y"), "invasion", of="y")[
        "rate"
    ] == pytest.approx(math.log(1.5))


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
    ].interval == (1, 1)


@pytest.mark.parametrize(
    ("direction", "sixths"), [("up", [1, 13]), ("down", [5]), ("both", [1, 5, 13])]
)
def test_crossings_by_direction(direction, sixths):
    found = measure(OSCILLATOR, "crossings", surface="x = 0.5", direction=direction, time=7)
    assert found["times"] == pytest.approx(np.array(sixths) * np.pi / 6)


def test_a_section_is_filtered_by_its_condition():
    found = measure(OSCILLATOR, "crossings", surface="x = 0.5", when="y < 0", time=20)
    assert (found["count"], found["max_y"]) == (3, pytest.approx(-math.sqrt(0.75)))


def test_a_curve_is_thin_and_a_cloud_is_not():
    tori = {"x": "y", "y": "-x", "u": "v", "v": "-2*u", "p": "q", "q": "-3*p"}
    curve, cloud = (
        measure(
            flow((1, 0, 1, 0, size, 0), **tori),
            "crossings",
            surface="x = 0",
            direction="up",
            time=5000,
        )
        for size in (0, 1)
    )
    assert curve["thinness"] < 0.02 < 0.4 < cloud["thinness"]


def test_lorenzs_return_map_is_everywhere_steeper_than_the_diagonal():
    found = measure(
        LORENZ,
        "crossings",
        surface="x*y = beta*z",
        direction="down",
        of="z",
        transient=50,
        time=500,
    )
    assert 1 < found["slope"] < 2.5


def test_a_band_smears_the_section_in_proportion_to_its_width():
    narrow, wide = (
        measure(FOOD_CHAIN, "crossings", surface="z = 9", when="x > 0.9", band=b, time=5000)[
            "smear"
        ]
        for b in (0.01, 0.1)
    )
    assert wide == pytest.approx(10 * narrow)


@pytest.mark.parametrize(
    ("pulse", "peak"),
    [
        ("(sign(t - 100) - sign(t - 105))/2", 1 - math.exp(-5)),
        ("(sign(t - 100) - sign(t - 120))/2", 1 - math.exp(-20)),
        ("x + exp(-25*(t - 100)^2)", math.sqrt(math.pi) / 5),
    ],
)
def test_a_pulse_is_not_stepped_over(pulse, peak):
    assert measure(flow((0,), x=f"{pulse} - x"), "range", time=200)["max"] == pytest.approx(
        peak, abs=1e-8
    )
