"""An orbit that a symmetry keeps on a diagonal is judged within it."""

import math

import pytest
from helpers import flow, iterated

from diagnostics import measure


def coupled(r, start=(0.3, 0.3), e=0.1):
    sides = {"x": "r*x*(1 - x) + e*(y - x)", "y": "r*y*(1 - y) + e*(x - y)"}
    return iterated(start, parameters={"r": r, "e": e}, **sides)


@pytest.mark.parametrize("side", [1, -1])
def test_thomas_flow_rests_on_a_diagonal_that_repels(side):
    sides = {"x": f"{side}*sin(y) - 0.18*x", "y": f"{side}*sin(z) - 0.18*y", "z": "sin(x) - 0.18*z"}
    found = measure(flow((1, side, 1), **sides), "regime", time=2000)
    assert found["regime"] == "equilibrium"
    assert found.end == pytest.approx((2.64531, side * 2.64531, 2.64531), abs=1e-5)


@pytest.mark.parametrize(
    ("r", "regime"), [(2.9, "equilibrium"), (3.2, "periodic"), (3.9, "chaotic")]
)
def test_like_maps_from_one_start_do_as_one_map(r, regime):
    assert measure(coupled(r), "regime")["regime"] == regime


def test_off_the_diagonal_they_do_not():
    assert measure(coupled(2.9, (0.3, 0.31)), "regime")["period"] == 2


def test_a_torus_on_a_diagonal_that_repels_is_no_chaos():
    sides = {
        "x": "2.15*x*(1 - u) + 2*(x - y)",
        "y": "2.15*y*(1 - v) + 2*(y - x)",
        "u": "x",
        "v": "y",
    }
    assert measure(iterated((0.3, 0.3, 0.2, 0.2), **sides), "regime")["regime"] == "quasiperiodic"


def test_variables_that_only_share_their_ends_are_not_tied():
    # Since y leads x on the way, z is pushed off its unstable point, which is 0.
    system = iterated((0, 0, 0), x="(1 + x)/2", y="(3 + y)/4", z="tanh(2*z) + (y - x)")
    assert measure(system, "regime").end[2] == pytest.approx(0.9575, abs=1e-4)


@pytest.mark.parametrize("pull", [1, -1])
def test_like_phases_from_one_start_go_round_together(pull):
    found = measure(flow((0, 0), a=f"1 + {pull}*sin(b - a)", b=f"1 + {pull}*sin(a - b)"), "regime")
    assert (found["regime"], found["period"]) == ("periodic", pytest.approx(2 * math.pi))
