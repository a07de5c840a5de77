"""A start on a constraint that the equations keep, and that repels the orbits beside it."""

import pytest
from helpers import LORENZ, flow, judged, radial

from diagnostics.numerics.constraints import constraints

# With C = P^2 + M^2 + N^2/12 - 1, C' = 2*q*C. The orbit ends on the circle at P = 0.94899.
BIANCHI = {
    "flow": {"P": "(q - 2)*P + N^2/3", "M": "(q - 2)*M", "N": "(q - 4*P)*N"},
    "where": {"q": "2*(P^2 + M^2)"},
    "start": {"P": 0, "M": 0.6, "N": "sqrt(12)*0.8"},
}
# On x^2 + y^2 + m = 1 the point with matter is a stable focus. The eigenvalue across is 3.
SCALING = {
    "flow": {"x": "(q - 3)*x + k*y^2", "y": "(q - k*x)*y", "m": "(2*q - 3)*m"},
    "where": {"q": "3*x^2 + 1.5*m", "k": "3*sqrt(3/2)"},
    "start": {"x": 0.1, "y": 0.1, "m": 0.98},
}
SPIN = {
    "flow": {"x": "-h*(y + 0.1*x*z)", "y": "h*(x - 0.1*y*z)", "z": "0.1*h*(x^2 + y^2)"},
    "where": {"h": "2 + z"},
    "start": {"x": 0.6, "y": 0, "z": 0.8},
}
WITH_MATTER = {"equilibria": {"when": "m > 0.1 and y > 0.1"}}


@pytest.mark.parametrize("regime", ["escaped", "equilibrium"])
def test_to_leave_it_by_rounding_decides_nothing(regime):
    found = judged(BIANCHI, "regime", {"regime": regime})
    assert found.verdict == "undecided"
    assert "keep P^2 + M^2 + 0.08333*N^2 = 1" in found.reason


def test_the_remedy_gives_the_true_end():
    solved = {
        "flow": {"P": "(q - 2)*P + 4*(1 - q/2)", "M": "(q - 2)*M"},
        "where": BIANCHI["where"],
        "start": {"P": 0, "M": 0.6},
    }
    assert judged(solved, {"state": {"time": 5}}, {"P": 0.949}).verdict == "confirmed"


def test_a_start_beside_it_truly_escapes():
    beside = BIANCHI | {"start": {"P": 0, "M": 0.6, "N": 2.8}}
    assert judged(beside, "regime", {"regime": "escaped"}).verdict == "confirmed"


@pytest.mark.parametrize(("matter", "verdict"), [(0.98, "undecided"), (0.9, "refuted")])
def test_an_eigenvalue_across_it_refutes_nothing(matter, verdict):
    system = SCALING | {"start": SCALING["start"] | {"m": matter}}
    assert judged(system, WITH_MATTER, {"stable": 1}).verdict == verdict


def test_a_homogeneous_one_is_found_with_its_weights():
    """Friedmann's equation for a massive field, where C' = -2*H*C."""
    hubble = ((0.3**2 + 4 * 2.0**2) / 6) ** 0.5
    system = flow((2.0, 0.3, hubble), p="v", v="-3*H*v - 4*p", H="-H^2 - (v^2 - 2*p^2)/3")
    assert constraints(system)[0].written(system.variables) == "p^2 + 0.25*v^2 - 1.5*H^2 = 0"


def test_a_spin_has_lines_of_equilibria_only_off_its_sphere():
    found = judged(SPIN, "equilibria", {"count": 2})
    assert found.verdict == "undecided"
    assert "x^2 + y^2 + z^2 = 1" in found.reason


@pytest.mark.parametrize("system", [LORENZ, radial("1 - s")], ids=["chaos", "beside a cycle"])
def test_other_orbits_have_none(system):
    assert not constraints(system)


def test_the_neutral_exponent_across_a_sphere_refutes_no_contraction():
    assert judged(SPIN, "lyapunov", {"largest": "-0.300"}).verdict == "undecided"
    assert judged(SPIN, "lyapunov", {"largest": "above 0.1"}).verdict == "refuted"


def test_a_normalised_iteration_and_a_long_unit_vector_leave_only_by_rounding():
    iteration = {
        "map": {"x": "x*(0.9 + 0.1*r)/norm", "y": "y*(0.8 + 0.1*r)/norm"},
        "where": {"r": "x^2 + 2*y^2", "norm": "sqrt(1 + 0.01*x^2*y^2)"},
        "start": {"x": 0.6, "y": 0.8},
    }
    assert judged(iteration, {"state": {"time": 1000}}, {"x": "1.000"}).verdict == "undecided"
    vector = {
        "indices": {"i": "1 .. 8", "j": "1 .. 8"},
        "flow": {"x[i]": "(sum(j*x[j]^2, j) - i)*x[i]"},
        "start": {"x[i]": "1/sqrt(8)"},
    }
    assert judged(vector, {"state": {"time": 100}}, {"x[1]": "1.000"}).verdict == "undecided"


def test_starts_that_are_placed_on_a_repelling_circle_do_not_escape_from_it():
    system = {
        "flow": {"x": "(r - 1)*x", "y": "(r - 2)*y"},
        "where": {"r": "x^2 + 2*y^2"},
        "start": {"x": 0.6, "y": 0.8},
    }
    placed = {"box": {"x": [0.1, 0.9]}, "placing": {"y": "sqrt(1 - x^2)"}, "samples": 30}
    asked = {"basin": placed | {"when": "x^2 + y^2 < 0.5", "time": 100}}
    found = judged(system, asked, {"count": 0})
    assert found.verdict == "undecided"
    assert "keep x^2 + y^2 = 1" in found.reason


def test_a_tops_axes_are_not_counted_against_the_six_points_of_its_sphere():
    sides = {"x": "-y*z/6", "y": "2*x*z/3", "z": "-x*y/2"}
    top = {"flow": sides, "start": {"x": 0.6, "y": 0, "z": 0.8}}
    assert judged(top, "equilibria", {"count": 6}).verdict == "undecided"
