"""equilibria, bifurcation, cycle and branch, against closed forms."""

import math

import numpy as np
import pytest
from helpers import HENON, LOGISTIC, LORENZ, OSCILLATOR, flow, iterated

from diagnostics import InputError, measure

BRUSSELATOR = flow(
    (1, 1), x="a - (p + 1)*x + x^2*y", y="p*x - x^2*y", parameters={"a": 1.5, "p": 1}
)
DELAYED = iterated((0.3, 0.3), x="p*x*(1 - y)", y="x", parameters={"p": 1.5})


def one(equation):
    return flow((0.1,), x=equation, parameters={"p": 0})


def radial(growth, start=1.2):
    """A rotation at unit speed whose radius grows at that rate, with s the squared radius."""
    rate = f"({growth})".replace("s", "(x^2 + y^2)")
    return flow((start, 0), x=f"{rate}*x - y", y=f"x + {rate}*y", parameters={"p": 0})


def test_all_equilibria_with_their_types():
    found = measure(LORENZ.changed({"rho": 10}), "equilibria")
    side = math.sqrt(24)
    assert np.array(found["points"]) == pytest.approx(
        np.array([[-side, -side, 9], [0, 0, 0], [side, side, 9]])
    )
    assert (found["types"], found["stable"]) == (["stable focus", "saddle", "stable focus"], 2)
    assert found["eigenvalues"][1] == pytest.approx(
        [(-11 + math.sqrt(481)) / 2, -8 / 3, (-11 - math.sqrt(481)) / 2]
    )


@pytest.mark.parametrize(
    ("equation", "box", "count"),
    [
        ("sin(x)", [-100, 100], 63),
        ("(x - 1)*(x - 1.001)*(x + 5)", [-1000, 1000], 3),
        ("x^2", [-1, 1], 1),
        ("x^2 - 0.6*x + 0.09", [-1, 1], 1),
        ("x^2 + 1e-9", [-1, 1], 0),
        ("exp(-x)", [0, 50], 0),
        ("x*(1 - x)", [0, 1], 2),
        ("(x - 1e-9)*(x - 3e-9)", [0, 1e-8], 2),
        ("-x*(x - 1e-6)*(x - 3e-6)*1e12", [-1, 1], 3),
        ("-x*(x - 1e-8)*(x - 3e-8)", [-1, 1], 3),
        ("3e-7*x^2/(1e-14 + x^2) - x", [0, 100], 3),
        ("exp(x) - 1 - x", [-1, 1], 1),
        ("cos(x) - 1", [-1, 1], 1),
        ("(x - 2e6)*(x - 7e6)", [0, 1e7], 2),
    ],
)
def test_hard_counts(equation, box, count):
    assert measure(one(equation), "equilibria", box={"x": box})["count"] == count


def test_a_line_of_equilibria_is_not_counted():
    assert (
        "curve"
        in measure(
            flow((1, 1), S="-S*I", I="S*I - I"), "equilibria", box={"S": [0, 2], "I": [0, 2]}
        ).doubt
    )


def test_a_centre_is_neither_stable_nor_unstable():
    found = measure(OSCILLATOR, "equilibria")
    assert (found["types"], found.quantities["stable"].interval) == (["non-hyperbolic"], (0, 1))


@pytest.mark.parametrize(
    ("system", "kind", "between", "values", "criticality"),
    [
        (one("p + x - x^3"), "fold", [1, -1], [2 / 27**0.5, -2 / 27**0.5], None),
        (one("1 - x^2 - p^2"), "fold", [-2, 2], [-1, 1], None),
        (one("(p - 0.3)*x - x^2"), "branch", [-1, 1], [0.3], None),
        (one("(x - p^2)*(x - 1 + p)"), "branch", [0, 1], [(5**0.5 - 1) / 2], None),
        (one("(p - 0.3)*x - x^3"), "branch", [-1, 1], [0.3], "supercritical"),
        (one("(p - 0.3)*x + x^3"), "branch", [-1, 1], [0.3], "subcritical"),
        (one("p*x - x^3"), "fold", [-1, 1], [], None),
        (radial("p - 0.3 - s"), "hopf", [-1, 1], [0.3], "supercritical"),
        (radial("p - 0.3 + s"), "hopf", [-1, 1], [0.3], "subcritical"),
        (
            radial("1e-5 - (p - 0.3)^2 - s"),
            "hopf",
            [-1, 1],
            [0.3 - 1e-5**0.5, 0.3 + 1e-5**0.5],
            "supercritical",
        ),
        (BRUSSELATOR, "hopf", [1, 5], [3.25], "supercritical"),
        (flow((0, 0), x="y", y="x + p*y", parameters={"p": 0}), "hopf", [-1, 1], [], None),
        (DELAYED, "neimark_sacker", [1.5, 2.2], [2], "supercritical"),
        (
            iterated((0,), x="-(1 + p)*x - x^3", parameters={"p": 0}),
            "period_doubling",
            [-0.5, 0.4],
            [0],
            "subcritical",
        ),
        (
            iterated((0, 0), x="1 - p*x^2 + y", y="0.3*x", parameters={"p": 0}),
            "period_doubling",
            [0.1, 1],
            [0.3675],
            "supercritical",
        ),
    ],
)
def test_bifurcations_of_equilibria_to_ten_digits(system, kind, between, values, criticality):
    box = {name: [-4, 4] for name in system.variables}
    found = measure(system, "bifurcation", type=kind, parameter="p", between=between, box=box)
    assert found["values"] == pytest.approx(values, abs=1e-11)
    assert (found["count"], found["criticality"]) == (len(values), criticality)


def test_the_first_lyapunov_coefficient_of_the_normal_form():
    found = measure(radial("p - 3*s"), "bifurcation", type="hopf", parameter="p", between=[-1, 1])
    # With a unit eigenvector, the complex coordinate is the radius over √2.
    assert found["coefficient"] == pytest.approx(-6)


def test_a_degenerate_hopf_point_has_no_criticality():
    found = measure(radial("p - s^2"), "bifurcation", type="hopf", parameter="p", between=[-1, 1])
    assert found.quantities["criticality"].unsure


def test_an_impossible_request_says_what_to_write():
    with pytest.raises(InputError, match="of: cycle"):
        measure(LORENZ, "bifurcation", type="period_doubling", parameter="rho", between=[1, 2])


def test_lorenzs_shortest_orbit_from_a_rough_guess():
    found = measure(LORENZ.starting([-13.7, -19.5, 27]), "cycle", period=1.5)
    assert found["period"] == pytest.approx(1.5586522107162, abs=1e-12)
    assert found["multipliers"][1] == pytest.approx(1, abs=1e-10)
    assert math.prod(found["multipliers"]) == pytest.approx(
        math.exp(-41 / 3 * found["period"]), rel=1e-6
    )


@pytest.mark.parametrize("period", [None, 6, 12.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_circle_has_its_least_period_and_its_multiplier(period, sign):
    found = measure(
        radial(f"{sign}*0.1*(1 - s)", 1.0), "cycle", period=period, transient=0, time=60
    )
    assert found["period"] == pytest.approx(2 * math.pi)
    assert sorted(found["multipliers"]) == pytest.approx(
        sorted([1, math.exp(-sign * 0.4 * math.pi)])
    )
    assert found["stable"] is (sign == 1)


def test_cycles_of_a_map_and_of_a_forced_flow():
    found = measure(LOGISTIC.changed({"r": 3.8, "x": 0.37}), "cycle", period=2)
    assert found["multipliers"] == pytest.approx([4 + 2 * 3.8 - 3.8**2])
    forced = measure(flow((0,), x="-x + cos(2*t)"), "cycle", period=3)
    assert (forced["period"], *forced["multipliers"]) == pytest.approx(
        (math.pi, math.exp(-math.pi))
    )


def test_no_cycle_near_a_sink():
    assert measure(flow((1, 0), x="y", y="-x - y"), "cycle", period=6).doubt


def cycles(system, kind, between, parameter="p", **settings):
    return measure(
        system,
        "bifurcation",
        of="cycle",
        type=kind,
        parameter=parameter,
        between=between,
        **settings,
    )


def test_doublings_of_maps():
    found = cycles(LOGISTIC, "period_doubling", [3.2, 3.566], "r", cascade=2)
    assert found["values"] == pytest.approx(
        [1 + math.sqrt(6), 3.5440903596, 3.5644072661], abs=1e-9
    )
    assert cycles(HENON, "period_doubling", [0.5, 1], "a")["value"] == pytest.approx(
        0.9125, abs=1e-10
    )


def test_folds_of_cycles():
    assert cycles(LOGISTIC, "fold", [3.835, 3.8], "r")["value"] == pytest.approx(
        1 + math.sqrt(8), abs=1e-10
    )
    bautin = radial("p + s - s^2")
    assert cycles(bautin, "fold", [0.2, -0.5])["values"] == pytest.approx([-0.25], abs=1e-9)
    assert cycles(bautin, "fold", [0.2, -0.5], origin="hopf")["values"] == pytest.approx(
        [-0.25], abs=1e-9
    )


def test_a_flows_doubling_on_a_twisted_band():
    # The plane (u, v) makes half a turn a lap, and stretches at p - 0.2 along the band.
    twisted = flow(
        (1, 0, 0.01, 0),
        x="(1 - x^2 - y^2)*x - y",
        y="(1 - x^2 - y^2)*y + x",
        u="(p - 1.2)/2*u + (p + 0.8)/2*(x*u + y*v) - v/2 - u*(u^2 + v^2)",
        v="(p - 1.2)/2*v + (p + 0.8)/2*(y*u - x*v) + u/2 - v*(u^2 + v^2)",
        parameters={"p": 0},
    )
    found = cycles(twisted, "period_doubling", [0, 0.5], transient=200, time=100)
    assert (found["values"], found["criticality"]) == (
        pytest.approx([0.2], abs=1e-9),
        "supercritical",
    )


def test_a_forced_oscillator_folds_where_harmonic_balance_puts_it():
    duffing = flow(
        (0, 0), x="y", y="-x - 0.02*y - 0.04*x^3 + 0.05*cos(p*t)", parameters={"p": 0.95}
    )
    # The upper fold lies near the backbone, where the amplitude is 0.05 / (0.02 p).
    assert cycles(duffing, "fold", [0.95, 1.2])["value"] == pytest.approx(1.078, abs=0.003)


def test_finding_none_is_an_answer_and_losing_the_cycle_is_not():
    assert cycles(radial("p - s"), "period_doubling", [1, -1])["count"] == 0
    assert (
        "no periodic attractor"
        in cycles(LORENZ, "fold", [28, 30], "rho", transient=50, time=50).doubt
    )


def test_a_branch_between_two_hopf_points():
    found = measure(radial("1 - p^2 - s"), "branch", origin="hopf", parameter="p", between=[-2, 2])
    assert (found["lowest"], found["highest"]) == pytest.approx((-1, 1), abs=1e-4)
    assert (found["ends"], found["stability"]) == ("hopf", "stable")


def planar(kind, start=(0, 0), **equations):
    return (flow if kind == "flow" else iterated)(start, parameters={"p": 0}, **equations)


ROSSLER = planar("flow", (0, 0, 0), x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - p)")


@pytest.mark.parametrize(
    ("system", "kind", "between", "value"),
    [
        (ROSSLER, "fold", [0.1, 1], 0.4),
        (planar("flow", x="y", y="p*x - x^3"), "branch", [-1, 2], 0),
        (planar("flow", x="y", y="p - x^2"), "fold", [-1, 1], 0),
        (planar("flow", x="y", y="p - sin(x)"), "fold", [0, 2], 1),
        (planar("map", x="1 - p*x^2 - y", y="x"), "fold", [-2, -0.5], -1),
        (planar("map", x="1 - p*x^2 - y", y="x"), "period_doubling", [1, 4], 3),
    ],
)
def test_a_crossing_is_found_when_two_eigenvalues_are_critical(system, kind, between, value):
    box = {name: [-4, 4] for name in system.variables}
    found = measure(system, "bifurcation", type=kind, parameter="p", between=between, box=box)
    assert found["value"] == pytest.approx(value, abs=1e-10)


@pytest.mark.parametrize("solver", [None, "DOP853", "Tsit5"])
def test_the_fold_of_a_canard_cycle(solver):
    neuron = planar("flow", v="v - v^3/3 - w + p", w="0.08*(v + 0.7 - 0.8*w)")
    found = cycles(neuron, "fold", [0.5, 0.2], transient=300, time=300, solver=solver)
    assert found["values"] == pytest.approx([0.324179], abs=1e-6)
