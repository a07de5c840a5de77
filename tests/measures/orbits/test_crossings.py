import math

import numpy as np
import pytest
from helpers import FOOD_CHAIN, LORENZ, OSCILLATOR, flow, reset

from diagnostics import measure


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


def islands(time):
    start = (0, 0.1, math.sqrt(1 / 6 - 0.02 + 0.002 / 3), 0.1)
    henon_heiles = flow(start, x="u", y="v", u="-x - 2*x*y", v="-y - x^2 + y^2")
    found = measure(henon_heiles, "crossings", surface="x = 0", direction="up", time=time)
    return found.quantities["thinness"]


@pytest.mark.parametrize("time", [1500, 3000, 4000, 5000, 7000, 10_000])
def test_small_islands_are_never_taken_for_a_cloud(time):
    found = islands(time)
    assert found.unsure or found.interval[0] < 0.1


def test_more_points_show_that_the_islands_are_thin():
    assert islands(20_000).interval[1] < 0.1


def test_a_clock_is_no_coordinate_of_a_section():
    torus = flow((1, 0, 0), x="y", y="-2*x", s="1")
    found = measure(torus, "crossings", surface="sin(s) = 0", direction="up", time=3000)
    assert found["thinness"] < 0.05


def test_the_slope_of_a_return_map_that_is_no_curve_is_not_trusted():
    torus = flow((1, 0, 1, 0), x="y", y="-x", u="v", v="-2*u")
    short, long = (
        measure(torus, "crossings", surface="x = 0", direction="up", of="u", time=time)
        for time in (2000, 8000)
    )
    low, high = short.quantities["slope"].interval
    assert low < long["slope"] < high


def test_an_orbit_that_lies_on_the_surface_does_not_cross_it():
    found = measure(OSCILLATOR, "crossings", surface="x^2 + y^2 = 1", time=200)
    assert (found["count"], found.doubt) == (0, "")


def test_crossings_that_die_into_the_noise_are_only_a_lower_bound():
    damped = flow((1, 0), x="y", y="-x - 0.5*y")
    early, whole = (
        measure(damped, "crossings", surface="x = 0", time=time).quantities["count"]
        for time in (50, 1000)
    )
    assert (early.value, early.search) == (15, None)
    assert "shorten `time`" in whole.search.loss


def test_a_section_is_drawn_in_the_axes_chosen():
    found = measure(LORENZ, "crossings", surface="z = 27", axes=["y", "x + z"], time=20)
    section = found.draw()[0].panels[0]
    assert (section.xlabel, section.ylabel) == ("y", "x + z")
    assert min(section.layers[0].y) == pytest.approx(found["min_x"] + 27, rel=1e-5)


def test_other_orbits_are_drawn_in_the_section_and_change_no_quantity():
    spiral = flow((0, 1, 1), x="y", y="-x", z="-z/20")
    chosen = {"surface": "x = 0", "direction": "up", "axes": ["y", "z"], "time": 30}
    found = measure(spiral, "crossings", beside=[{"y": 2}, {"y": 3}], **chosen)
    layers = found.draw()[0].panels[0].layers
    assert [set(np.round(each.x, 4)) for each in layers] == [{1}, {2}, {3}]
    assert found["max_y"] == pytest.approx(1)


@pytest.mark.parametrize("direction", ["both", "down", "up"])
def test_a_bounce_counts_once(direction):
    ball = reset({"h": "v", "v": -2}, {"h": 1, "v": 0}, ("h <= 0", {"v": "-v"}))
    found = measure(ball, "crossings", surface="h = 0", direction=direction, time=10)
    assert found["times"] == pytest.approx([1, 3, 5, 7, 9])
