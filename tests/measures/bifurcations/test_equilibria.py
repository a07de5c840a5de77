import math

import numpy as np
import pytest
from helpers import LORENZ, OSCILLATOR, flow, judged, one

from diagnostics import define_system, measure
from diagnostics.numerics import roots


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
    ("equation", "box", "count"),
    [
        ("-x + 8*exp(-1e6*(x - 5)^2)", {"x": [-10, 10]}, 3),
        ("-x + 8*exp(-1e12*(x - 5)^2)", {}, 3),
        ("(x - 1)*(x - 1 - 1e-8)", {}, 2),
        ("(x - 3e12)*(x - 4e12)", {}, 2),
        ("abs(x - 1) - 0.5", {}, 2),
        ("x*(0.3 - x)", {"x": [0, 0.3]}, 2),
        ("x*(0.3 - x)", {"x": [1e-30, 0.29999999999]}, 0),
    ],
)
def test_counts_are_proved(equation, box, count):
    found = measure(one(equation), "equilibria", box=box).quantities["count"]
    assert (found.value, found.proved) == (count, True)


@pytest.mark.parametrize(("shift", "count"), [("+ 1e-20", 0), ("- 1e-20", 2)])
def test_what_doubles_take_for_a_double_root_is_not_one(shift, count):
    found = measure(one(f"x^2 - 2*x + 1 {shift}"), "equilibria").quantities["count"]
    assert found.unsure or found.value == count


@pytest.mark.parametrize("pace", [1e-12, 1, 1e12])
def test_a_type_depends_on_no_unit_of_time_and_no_follower(pace):
    spiral = flow((1, 1, 1), x=f"{pace}*(y - 1e-9*x)", y=f"-{pace}*x", z=f"1e10*{pace}*(x - z)")
    (kind,) = measure(spiral, "equilibria").quantities["types"].value
    assert (kind.value, kind.proved) == ("stable focus", True)


def test_a_repeated_eigenvalue_is_a_node_and_a_kink_has_no_type():
    assert measure(flow((1, 0), x="y", y="-x - 2*y"), "equilibria")["types"] == ["stable node"]
    (kind,) = measure(one("abs(x) - 0.5*x"), "equilibria").quantities["types"].value
    assert "no derivative" in kind.unsure


def test_a_conserved_total_is_that_of_the_start():
    found = measure(flow((9, 1), S="I - S*I/2", I="S*I/2 - I"), "equilibria")
    assert np.array(found["points"]) == pytest.approx(np.array([[2, 8], [10, 0]]))
    assert found["types"] == ["stable node", "unstable node"]


def test_a_proof_that_runs_out_costs_the_mark_and_refutes_no_larger_count(monkeypatch):
    monkeypatch.setattr("diagnostics.measures.bifurcations.equilibria.BUDGET", 0)
    claims = [judged("lorenz", "equilibria", {"count": count}) for count in (3, 2, 4, "at least 3")]
    assert [claim.verdict for claim in claims] == [
        "consistent",
        "refuted",
        "undecided",
        "confirmed",
    ]
    assert not any(claim.proved for claim in claims)


def test_without_a_proof_it_looks_where_the_claim_says(monkeypatch):
    monkeypatch.setattr("diagnostics.measures.bifurcations.equilibria.BUDGET", 0)
    system = {"flow": {"x": "-x + 8*exp(-1e12*(x - 5)^2)"}, "start": {"x": 1}}
    points = [["0 ± 1e-9"], ["4.9999993"], ["5.0000007"]]
    assert judged(system, "equilibria", {"points": points}).verdict == "consistent"


def test_an_equilibrium_beyond_a_reset_is_not_counted_in_silence():
    reset = {"when": "v >= 1", "set": {"v": 0}}
    neuron = define_system(flow={"v": "I - v"}, parameters={"I": 2}, start={"v": 0}, resets=[reset])
    assert "beyond the reset at v >= 1" in measure(neuron, "equilibria").doubt
    assert measure(neuron, "equilibria", when="v < 1")["count"] == 0
    assert measure(neuron.changed({"I": 0.5}), "equilibria")["stable"] == 1


def test_the_equilibrium_of_the_start_is_reached_past_the_poles_of_saturating_rates():
    """Each link of this chain rests where its rate is 1/2, at its own constant."""
    rates = ["1/2", *(f"x{k}/({k} + x{k})" for k in range(1, 7))]
    chain = flow([300] * 6, **{f"x{k}": f"{rates[k - 1]} - {rates[k]}" for k in range(1, 7)})
    region = roots.Region.of(chain, {})
    assert not len(roots.distinct(chain, [chain.start], region))
    assert roots.of_the_start(chain, region).tolist() == [pytest.approx([1, 2, 3, 4, 5, 6])]


@pytest.mark.parametrize("power", ["n", "(n - 1)", "sqrt(n)", "pi"])
def test_an_inexact_power_of_zero_is_zero(power):
    system = flow((1,), x=f"3*x^{power}/(1 + x^{power}) - x", parameters={"n": "7/3"})
    found = measure(system, "equilibria")
    assert (found["stable"], found["eigenvalues"][0]) == (2, [-1])


def tanks(count, loss, ahead, back):
    ends = {"x[1]": f"{back}*x[2]", f"x[{count}]": f"{ahead}*x[{count - 1}]"}
    flows = {"x[i]": f"{ahead}*x[i-1] + {back}*x[i+1]"} | ends
    sides = {name: f"{inflow} - {loss}*{name}" for name, inflow in flows.items()}
    return define_system(flow=sides, indices={"i": f"1 .. {count}"}, start={"x[i]": 0})


@pytest.mark.parametrize(("loss", "kind", "unstable"), [(2, "stable node", 0), (0.8, "saddle", 5)])
def test_a_chain_with_a_drift_keeps_its_eigenvalues(loss, kind, unstable):
    found = measure(tanks(40, loss, 1.9, 0.1), "equilibria")
    exact = 2 * math.sqrt(0.19) * np.cos(np.arange(1, 41) * np.pi / 41) - loss
    assert (found["types"], found["unstable"]) == ([kind], [unstable])
    assert found["eigenvalues"][0] == pytest.approx(exact)


def test_eigenvalues_that_rounding_blurs_are_not_called_neutral(monkeypatch):
    monkeypatch.setattr("diagnostics.numerics.stability._LONG_CHAIN", 1000)
    (kind,) = measure(tanks(40, 2, 1.9, 0.1), "equilibria").quantities["types"].value
    assert "blurs" in kind.unsure


@pytest.mark.parametrize(("drag", "doubted"), [("v*abs(v)", False), ("0.01*abs(v)", True)])
def test_a_kink_leaves_a_type_if_the_slopes_meet(drag, doubted):
    found = measure(flow((1, 0), x="v", v=f"1 - x - 0.1*v - {drag}"), "equilibria")
    (kind,) = found.quantities["types"].value
    assert (bool(kind.unsure), kind.value == "stable focus") == (doubted, not doubted)


@pytest.mark.parametrize(
    ("equation", "point"),
    [("-0.01*x*log(x) - 0.5*x", math.exp(-50)), ("x*(1 - x^0.05) - 0.9*x", 1e-20)],
)
def test_a_minute_equilibrium_is_found(equation, point):
    found = measure(flow((0.5,), ["x > 0"], x=equation), "equilibria")
    assert found["points"] == [[pytest.approx(point, rel=1e-9, abs=0)]]


def test_a_point_where_the_equations_are_singular_is_not_refuted():
    switch = {"flow": {"x": "3/(1 + (1/x)^2) - x"}, "domain": ["x >= 0"], "start": {"x": 2}}
    assert judged(switch, "equilibria", {"stable": 2}).verdict == "undecided"


@pytest.mark.parametrize("order", [2, 3, 4])
def test_chebyshevs_maps_have_fixed_points_at_the_ends_of_acos(order):
    system = define_system(map={"x": f"cos({order}*acos(x))"}, start={"x": 0.3})
    assert measure(system, "equilibria")["count"] == order


def test_one_more_is_not_refuted_where_the_equations_all_but_balance_at_an_end():
    system = {"flow": {"x": "sqrt(2 - x^2)"}, "start": {"x": 0}}
    assert judged(system, "equilibria", {"count": 2}).verdict in ("consistent", "undecided")


def test_terms_that_only_fade_far_out_make_no_equilibrium():
    found = measure(flow((0, 3, -0.1), x="y", y="z", z="-y - x*z - y*z - 0.75"), "equilibria")
    assert (found["count"], found.quantities["count"].proved) == (0, True)


@pytest.mark.parametrize(
    ("count", "verdict"), [(0, "refuted"), ("at least 3", "confirmed"), (500, "undecided")]
)
def test_a_line_of_equilibria_bounds_their_count_from_below(count, verdict):
    sides = {"x": "y", "y": "-x + y*z", "z": "-x - 15*x*y - x*z"}
    system = {"flow": sides, "start": {"x": 0, "y": 0.5, "z": 0.5}}
    assert judged(system, "equilibria", {"count": count}).verdict == verdict


@pytest.mark.parametrize(
    ("sides", "verdict"),
    [
        ({"x": "y", "y": "-x - y*(w^2 - 1)", "w": "y"}, "undecided"),
        ({"x": "y", "y": "-x - y*(w^2 - 1)", "w": "-y"}, "undecided"),
        ({"x": "w - x*y", "y": "w - x*y", "w": "x*y - w"}, "refuted"),
    ],
)
def test_only_a_total_of_amounts_is_taken_as_given(sides, verdict):
    system = {"flow": sides, "start": {"x": 0.1, "y": 0.2, "w": 0}}
    assert judged(system, "equilibria", {"count": "at least 3"}).verdict == verdict


@pytest.mark.parametrize(
    ("harvest", "verdict"),
    [("0.8*x*heaviside(x - 0.5)", "undecided"), ("if(x > 0.5, x - 0.5, 0)", "refuted")],
)
def test_rest_on_a_jump_is_not_refuted_for_want_of_a_root(harvest, verdict):
    system = {"flow": {"x": f"x*(1 - x) - {harvest}"}, "domain": ["x >= 0"]}
    count = 2 if verdict == "undecided" else 3
    assert judged(system, "equilibria", {"count": count}).verdict == verdict


@pytest.mark.parametrize(
    ("box", "count", "verdict"),
    [({}, 4, "undecided"), ({}, "at least 10", "confirmed"), ({"a": [-3, 3.2]}, 4, "confirmed")],
)
def test_copies_a_turn_apart_refute_no_count(box, count, verdict):
    hoop = {"flow": {"a": "w", "w": "sin(a)*(2*cos(a) - 1) - w"}}
    assert judged(hoop, {"equilibria": {"box": box}}, {"count": count}).verdict == verdict
