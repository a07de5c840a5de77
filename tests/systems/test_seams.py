"""Fixed points on the jump of a `mod`, by substitution."""

import math

import numpy as np
import pytest

from diagnostics import define_system, measure

KICKED = "p + 0.9*sin(x)"


@pytest.mark.parametrize(
    ("sides", "where", "points"),
    [
        ({"x": "mod(3*x, 1)"}, {}, [[0], [0.5]]),
        ({"x": "mod(x - sin(2*pi*x)/12, 1)"}, {}, [[0], [0.5]]),
        ({"x": "mod(2*x + p, 1)", "p": "mod(x + p, 1)"}, {}, [[0, 0]]),
        (
            {"x": "mod(x + q, 2*pi)", "p": "q"},
            {"q": f"mod({KICKED}, 2*pi)"},
            [[0, 0], [math.pi, 0]],
        ),
        (
            {"x": f"mod(x + {KICKED} + pi, 2*pi) - pi", "p": f"mod({KICKED} + pi, 2*pi) - pi"},
            {},
            [[-math.pi, 0], [0, 0]],
        ),
    ],
)
def test_each_is_found_once_in_the_range_of_its_mod(sides, where, points):
    system = define_system(map=sides, where=where, start=dict.fromkeys(sides, 0.25))
    assert np.array(measure(system, "equilibria")["points"]) == pytest.approx(np.array(points))


def test_its_multipliers_are_those_without_the_mod():
    system = define_system(map={"x": "mod(2*x + p, 1)", "p": "mod(x + p, 1)"}, start={})
    golden = (1 + math.sqrt(5)) / 2
    assert measure(system, "equilibria")["eigenvalues"] == [pytest.approx([golden**2, golden**-2])]
