"""An orbit that dies out on the edge of its domain, or keeps to it, has not left."""

import math

import pytest
from helpers import flow, iterated, judged

from diagnostics import define_system, measure, sweep
from diagnostics.numerics.tangents import stretch
from diagnostics.solvers.catalogue import references
from diagnostics.solvers.trace import Watch

RATES = {"b": 0.05, "g": 0.1, "m": 0.01}
SIR = {"S": "m - b*S*I - m*S", "I": "b*S*I - (g + m)*I", "R": "g*I - m*R"}
FEASIBLE = ["S >= 0", "I >= 0", "R >= 0", "S + I + R <= 1"]


def seir(start):
    sides = {"S": SIR["S"], "E": "b*S*I - (0.2 + m)*E", "I": "0.2*E - (g + m)*I"}
    return flow(start, ["S >= 0", "E >= 0", "I >= 0"], RATES, **sides)


STAYING = {
    "dies out": seir((0.9, 0.05, 0.05)),
    "dies out, from the edge": seir((0.9, 0, 0.1)),
    "keeps its total": flow((0.9, 0.1, 0), FEASIBLE, RATES, **SIR),
    "starts a rounding outside": flow((0.33, 0.56, 0.11), FEASIBLE, RATES | {"b": 0.5}, **SIR),
    "a map": iterated((0.9, 0.1, 0), FEASIBLE, RATES, **{x: f"{x} + {SIR[x]}" for x in SIR}),
    "fills up": flow((1, 0, 0), ["0 <= C <= 1"], A="-A", B="A - B/2", C="B/2"),
    "a source of zero": flow((0.1,), ["x > 0"], {"c": 1}, x="-x*(1 + x)/10 + (1 - c)"),
    "a delay": flow((1,), ["x >= 0"], x="0.05*x(t - 2)*exp(-x(t - 2)) - 0.3*x"),
    "a sum": define_system(
        flow={"x[i]": "x[i-1] - x[i]"},
        indices={"i": "0 .. 2", "j": "0 .. 2"},
        start={"x[i]": "(i + 1)/6"},
        domain=["sum(x[j], j) <= 1 and x[0] >= 0"],
    ),
}


@pytest.mark.parametrize("name", STAYING)
def test_an_orbit_on_the_edge_rests_and_never_escapes(name):
    rest, gone = (measure(STAYING[name], each, time=5000) for each in ("regime", "escape_time"))
    assert (rest["regime"], gone["escaped"], rest.doubt, gone.doubt) == (
        "equilibrium",
        False,
        "",
        "",
    )


@pytest.mark.parametrize(
    ("system", "ends"),
    [
        (STAYING["keeps its total"], {"ok", "stalled"}),
        (STAYING["a map"], {"ok", "stalled"}),
        (flow((1, 0), ["x + y <= 1"], x="0.01 - x", y="x"), {"left_domain"}),
    ],
)
def test_a_run_with_tangent_vectors_leaves_only_by_more_than_its_error(system, ends):
    for solver in references(system):
        assert stretch(system, solver, 1, Watch(500.0)).run.status in ends


def test_a_case_may_start_a_rounding_outside():
    start = {"S": 0.33, "I": 0.56, "R": 0.11}
    system = {"flow": SIR, "parameters": RATES, "start": start, "domain": FEASIBLE}
    assert judged(system, "regime", {"regime": "equilibrium"}).verdict == "confirmed"


def test_an_orbit_that_has_died_out_can_be_followed():
    frame = sweep(STAYING["keeps its total"], "regime", {"b": [0.02, 0.05, 0.5]}, follow="up")
    assert (set(frame["regime"]), set(frame["doubt"])) == ({"equilibrium"}, {""})


@pytest.mark.parametrize(
    ("system", "time"),
    [
        (flow((1e12,), ["x >= 1"], x="-x"), math.log(1e12)),
        (flow((1,), ["x >= 0"], x="-x - 1e-11"), math.log(1e11 + 1)),
        (flow((1, 0), ["x + y <= 1"], x="max(t - 100, 0) - x", y="x"), 100),
    ],
)
def test_a_true_crossing_is_seen_however_faint_or_late(system, time):
    found = measure(system, "regime")
    assert (found["regime"], found.failures[0].time) == ("escaped", pytest.approx(time, rel=1e-5))


@pytest.mark.parametrize(("mean", "verdict"), [("above 0", "undecided"), (0, "confirmed")])
def test_a_population_that_has_underflowed_does_not_persist(mean, verdict):
    system = {"flow": {"x": "-x*(1 + x)"}, "start": {"x": 0.1}}
    assert judged(system, "average", {"mean": mean}).verdict == verdict


def test_an_error_below_zero_that_grows_is_no_escape():
    sides = {"N": "3 - N - (N - 1)*S", "S": "1000*(N - 2)*S + (1 - c)*N"}
    found = measure(flow((0, 1e-6), ["N >= 0", "S >= 0"], {"c": 1}, **sides), "escape_time")
    assert "S nears zero" in found.doubt
