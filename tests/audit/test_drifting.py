"""Systems that rest but for a steady drift, or but for whole turns."""

import math

import pytest
from helpers import flow, iterated, judged

from diagnostics.systems.frames import free_shifts

COUNTED = {
    "flow": {"S": "m - b*S*I - m*S", "I": "b*S*I - (g + m)*I", "C": "b*S*I"},
    "parameters": {"b": 3, "g": 1, "m": 0.25},
    "start": {"S": 0.5, "I": 0.01, "C": 0},
}
GAPS = ("x2 - x1", "x3 - x2", "x1 + 6 - x3")
RING = {
    "flow": {f"x{k}": f"v{k}" for k in (1, 2, 3)}
    | {f"v{k}": f"a*(tanh({gap} - 2) + tanh(2) - v{k})" for k, gap in enumerate(GAPS, 1)},
    "parameters": {"a": 1},
    "start": {"x1": 0.1, "x2": 2, "x3": 4, "v1": 0, "v2": 0, "v3": 0},
}
PHASES = {"a": "1 + K*sin(b - a)", "b": "1.6 + K*sin(a - b)"}
PAIR = {"parameters": {"K": 1}, "start": {"a": 0, "b": 1}}
STEPPED = {name: f"{name} + ({side})/2" for name, side in PHASES.items()}
GEARED = PAIR | {"flow": {"a": "1.1 + K*sin(b - 2*a)", "b": "1 + K*sin(2*a - b)"}}
POLAR = PAIR | {"flow": {"a": "(K - 2)*a - a^3", "b": "1 + a^2"}}
DELAYED = PAIR | {"flow": {"a": "1", "b": "K*(a(t - 1) - b(t - 1) - 5)"}}
INTEREST = {
    "flow": {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - 0.5)", "M": "M/20 + y"},
    "parameters": {"K": 2},
    "domain": ["x >= 0", "y >= 0", "M >= 0"],
    "start": {"x": 1, "y": 1, "M": 0},
}
FOLD = {"bifurcation": {"type": "fold", "parameter": "K", "between": [0.1, 2]}}
HOPF = {"bifurcation": {"type": "hopf", "parameter": "K", "between": [1.5, 5]}}
BALL = {
    "map": {"p": "p + v", "v": "v/2 - g*cos(p + v)"},
    "parameters": {"g": 3.3},
    "start": {"p": 3, "v": 6},
}


@pytest.mark.parametrize(
    ("system", "groups"),
    [
        (flow((1, 0), x="-x", c="x"), [("c",)]),
        (iterated((1, 0), x="x/2", c="c + x"), [("c",)]),
        (iterated((1, 0), x="x/2", c="x"), []),
        (flow((1, 0), (), {"k": 2}, x="k*y - k*x + 1", y="x - y"), [("x", "y")]),
        (flow((1, 0), x="2*y - x", y="x - 2*y"), []),
        (flow((1, 0), x="y - x + floor(x/9)", y="x - y"), []),
        (flow((1, 0), x="y - x + exp(-(x - 99)^2)", y="x - y"), []),
    ],
)
def test_a_shift_is_free_only_if_no_equation_feels_it_anywhere(system, groups):
    assert list(free_shifts(system.model)) == groups


@pytest.mark.parametrize(
    ("system", "kind", "parameter", "between", "value"),
    [
        (COUNTED, "branch", "b", [0.5, 3], 1.25),
        (RING, "hopf", "a", [1, 0.2], 2 * math.cos(math.pi / 3) ** 2),
        (PAIR | {"flow": PHASES}, "fold", "K", [1, 0.1], 0.3),
        (PAIR | {"map": STEPPED}, "period_doubling", "K", [1, 3], math.hypot(2, 0.3)),
    ],
)
def test_a_bifurcation_is_found_in_the_moving_frame(system, kind, parameter, between, value):
    asked = {"bifurcation": {"type": kind, "parameter": parameter, "between": between}}
    assert judged(system, asked, {"value": f"{value} ± 1e-6"}).verdict == "confirmed"
    assert judged(system, asked, {"value": "none"}).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("system", "measure", "expect", "remedy"),
    [
        (COUNTED, "equilibria", {"count": 2}, "no equation depends on C"),
        (COUNTED, "regime", {"regime": "equilibrium"}, "no equation depends on C"),
        (PAIR | {"flow": PHASES}, "equilibria", {"stable": 1}, "gaps between a, b"),
        (GEARED, FOLD, {"value": 0.4}, "found none at all"),
        (POLAR, HOPF, {"value": 2}, "`type: branch`"),
        (INTEREST, HOPF, {"value": 3}, "while M cannot"),
        (DELAYED, HOPF, {"value": 1.571}, "found none at all"),
        (BALL, {"equilibria": {"box": {"p": [0, 6], "v": [5, 7]}}}, {"count": 2}, "p makes whole"),
    ],
)
def test_rest_that_a_drift_hides_is_not_refuted(system, measure, expect, remedy):
    record = judged(system, measure, expect)
    assert (record.verdict, remedy in record.reason) == ("undecided", True)


@pytest.mark.parametrize(
    ("system", "box"),
    [
        (PAIR | {"flow": PHASES, "parameters": {"K": 0.2}}, {"a": [0, 6], "b": [0, 6]}),
        (BALL, {"p": [0, 6], "v": [2, 4]}),
    ],
)
def test_where_nothing_is_hidden_a_claim_of_rest_is_refuted(system, box):
    assert judged(system, {"equilibria": {"box": box}}, {"count": 2}).verdict == "refuted"


def test_a_follower_that_can_rest_excuses_nothing():
    sides = INTEREST["flow"] | {"M": "y - M/20"}
    assert judged(INTEREST | {"flow": sides}, HOPF, {"value": 4}).verdict == "refuted"


@pytest.mark.parametrize("rule", [{"flow": PHASES}, {"map": STEPPED}])
@pytest.mark.parametrize(
    ("formula", "verdict"),
    [("a - b", "refuted"), ("sin(a - b)", "refuted"), ("b - a - 0.3047", "confirmed")],
)
def test_a_lag_is_not_negligible_beside_the_way_that_the_phases_have_gone(rule, formula, verdict):
    assert judged(PAIR | rule, {"state": {"time": 1000}}, {formula: 0}).verdict == verdict
