"""Curves in two parameters, on systems whose special points are known."""

import numpy as np
import pytest
from helpers import LORENZ, flow, judged

from diagnostics import measure

OVER = {"a": [-1, 1.2], "b": [-0.9, 1]}
BOX = {"x": [-3, 3], "y": [-3, 3]}
A, B, S = "(a - 0.2 + b/5)", "(b - 0.1)", "(x^2 + y^2)"
# Each has its point where A = B = 0.
PLANTED = [
    ("fold", "cusp", {"x": f"{A} + {B}*x - x^3", "y": "x - y"}),
    ("fold", "bogdanov_takens", {"x": "y", "y": f"{A} + {B}*x + x^2 - x*y"}),
    ("hopf", "bogdanov_takens", {"x": "y", "y": f"{A} + {B}*x + x^2 - x*y"}),
    (
        "hopf",
        "bautin",
        {"x": f"x*({A} + {B}*{S} - {S}^2) - y", "y": f"y*({A} + {B}*{S} - {S}^2) + x"},
    ),
    *(
        (
            kind,
            "zero_hopf",
            {"x": f"x*({B} + z) - y", "y": f"y*({B} + z) + x", "z": f"{A} + z^2 + {S}"},
        )
        for kind in ("fold", "hopf")
    ),
]


def planted(equations):
    return flow([0.5] * len(equations), parameters={"a": 0, "b": 0}, **equations)


@pytest.mark.parametrize(("kind", "name", "equations"), PLANTED)
def test_a_normal_form_has_its_point_and_no_other(kind, name, equations):
    found = measure(planted(equations), "curve", type=kind, over=OVER, box=BOX)
    assert np.array(found[name]) == pytest.approx(np.array([[0.18, 0.1]]), abs=1e-7)
    others = {"cusp" if kind == "fold" else "bautin", "bogdanov_takens", "zero_hopf"} - {name}
    assert [found[each] for each in others] == [[], []]


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_do_not_matter(unit):
    system = flow(
        (unit,), parameters={"a": 0, "b": 0}, x=f"{unit}*({A} + {B}*x/{unit} - (x/{unit})^3)"
    )
    found = measure(system, "curve", type="fold", over=OVER, box={"x": [-3 * unit, 3 * unit]})
    assert np.ravel(found["cusp"]) == pytest.approx([0.18, 0.1], abs=1e-7)


def test_the_reach_of_lorenzs_hopf_curve():
    # rho = sigma (sigma + 17/3)/(sigma - 11/3) is least at sigma = (11 + √308)/3.
    sigma = (11 + 308**0.5) / 3
    found = measure(LORENZ, "curve", type="hopf", over={"sigma": [5, 20], "rho": [10, 35]})
    assert found["min_rho"] == pytest.approx(sigma * (sigma + 17 / 3) / (sigma - 11 / 3), rel=1e-8)


@pytest.mark.parametrize(
    ("claimed", "verdicts"),
    [([["0.180", "0.100"]], {"consistent"}), ([["0.4", "0.100"]], {"refuted"}), ([], {"refuted"})],
)
def test_a_point_is_refuted_only_after_looking_there(claimed, verdicts):
    system = {"flow": PLANTED[0][2], "parameters": {"a": 0, "b": 0}}
    asked = {"curve": {"type": "fold", "over": OVER, "box": BOX}}
    assert judged(system, asked, {"cusp": claimed}).verdict in verdicts


def test_a_homoclinic_end_is_located():
    # At p = 0 the level H = 0 of the Hamiltonian is an attracting loop to the saddle.
    system = flow((1.2, 0), parameters={"p": 0}, x="y", y="x - x^2 - y*(y^2/2 - x^2/2 + x^3/3 - p)")
    found = measure(
        system,
        "bifurcation",
        type="homoclinic",
        parameter="p",
        between=[-0.1, 0.05],
        transient=500,
        time=200,
    )
    assert found["value"] == pytest.approx(0, abs=1e-6)


def test_on_a_kink_there_is_no_telling_of_bautin_points():
    drag = flow((1, 1), x="y", y="a*y - x + b*x^2*y - y*abs(y)", parameters={"a": 0, "b": 0})
    assert "kink" in measure(drag, "curve", type="hopf", over=OVER).quantities["bautin"].unsure


@pytest.mark.parametrize(
    ("expect", "verdict"),
    [
        ({"cusp": [["8/9", 3]]}, "consistent"),
        ({"min_m": "above 4"}, "refuted"),
        ({"min_m": "below 2"}, "undecided"),
    ],
)
def test_an_exact_cusp_and_a_reach_that_is_passed_are_graded(expect, verdict):
    sides = {"y": "F - y*(1 + m*(1 - y)^2)"}
    system = {"flow": sides, "parameters": {"F": 1.1, "m": 6.2}, "start": {"y": 0.2}}
    asked = {"curve": {"type": "fold", "over": {"F": [0.5, 2], "m": [1, 10]}}}
    assert judged(system, asked, expect).verdict == verdict
