"""A bifurcation's diagram shows the cycle that opens there."""

import numpy as np
import pytest
from helpers import judged


def drawn(system, kind, between):
    search = {"type": kind, "parameter": "m", "between": between}
    found = judged(system, {"bifurcation": search}, {"count": 1})
    layers = found.figures[0].panels[0].layers
    (own,) = (each for each in layers if each.label.endswith("as it opens"))
    return np.array(own.x), np.array(own.y), own.tone


@pytest.mark.parametrize(("cubic", "tone"), [(-4, "stable"), (4, "unstable")])
def test_a_hopf_cycle_has_its_radius_about_a_moving_centre(cubic, tone):
    system = {
        "flow": {"x": "m*u - 3*y + c*u*(u^2 + y^2)", "y": "3*u + m*y + c*y*(u^2 + y^2)"},
        "where": {"u": "x - 2*m"},
        "parameters": {"m": 0, "c": cubic},
        "start": {"x": 0.1, "y": 0},
    }
    m, x, found = drawn(system, "hopf", [-1, 1])
    assert found == tone
    assert (x - 2 * m) ** 2 == pytest.approx(-m / cubic, abs=1e-6)
    assert np.ptp(np.sign(x - 2 * m)) == 2


def test_a_doubling_opens_into_the_two_points_of_its_cycle():
    system = {"map": {"x": "-m*x + x^3"}, "parameters": {"m": 1}, "start": {"x": 0.1}}
    m, x, tone = drawn(system, "period_doubling", [0.5, 1.5])
    assert tone == "stable"
    assert x**2 == pytest.approx(m - 1, abs=1e-6)


def test_a_supercritical_cycle_about_a_saddle_is_not_drawn_as_stable():
    system = {
        "flow": {"x": "m*x - y - x*(x^2 + y^2)", "y": "x + m*y - y*(x^2 + y^2)", "z": "z"},
        "parameters": {"m": 0},
        "start": {"x": 0.1, "y": 0, "z": 0},
    }
    assert drawn(system, "hopf", [-1, 1])[2] == "unstable"
