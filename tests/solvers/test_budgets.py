import math

import pytest
from helpers import LOGISTIC, OSCILLATOR, audit, case_text, flow

from diagnostics import InputError, measure
from diagnostics.solvers import budgets, catalogue
from diagnostics.solvers.base import Status
from diagnostics.solvers.trace import Watch, trace

ROBERTSON = {
    "flow": {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"},
    "start": {"a": 1, "b": 0, "c": 0},
}


@pytest.fixture
def small_budgets(monkeypatch):
    for name, steps in (("STEP_BUDGET", 20_000), ("MOST_STEPS", 400_000), ("PACE_STEPS", 4000)):
        monkeypatch.setattr(budgets, name, steps)


@pytest.mark.parametrize("solver", catalogue.flow_references(), ids=lambda solver: solver.name)
@pytest.mark.usefixtures("small_budgets")
def test_a_long_span_gets_its_steps_and_a_stiff_one_does_not(solver):
    long = trace(OSCILLATOR, solver, Watch(3e4))
    assert (long.status, long.steps > budgets.STEP_BUDGET) == (Status.OK, True)
    assert long.state[0] == pytest.approx(math.sin(3e4), abs=1e-7)
    stiff = flow((0, 1, 0), x="y", y="-x", z="1e5*(x - z)")
    assert trace(stiff, solver, Watch(5)).steps < budgets.STEP_BUDGET
    assert trace(OSCILLATOR, solver, Watch(1e9)).status == Status.OUT_OF_STEPS


def test_robertsons_kinetics_runs_to_its_usual_end(write):
    claim = {
        "measure": {"state": {"time": 1e11}},
        "expect": {"a": "2.08334e-8", "b": "8.33336e-14"},
    }
    record = audit(write(case_text(ROBERTSON, claim)), solvers=("BDF",), rtols=(1e-9,))
    assert record.claims[0].verdict == "confirmed"


def test_a_map_is_not_iterated_for_days():
    with pytest.raises(InputError, match="at most"):
        measure(LOGISTIC, "state", time=1e11)


@pytest.mark.usefixtures("small_budgets")
def test_a_grid_run_that_chatters_gives_up_and_one_that_only_switches_does_not(monkeypatch):
    monkeypatch.setattr(budgets, "_CHATTERING", 5000)
    solver = catalogue.solver("DOP853", 1e-3)
    held = trace(flow((0.1,), x="x*(1 - x) - 0.8*x*heaviside(x - 0.5)"), solver, Watch(150))
    relay = trace(flow((1, 0), x="y", y="-sign(x) + (1 - y^2)*y"), solver, Watch(3000))
    assert (held.status, relay.status, relay.steps > 5000) == (Status.OUT_OF_STEPS, Status.OK, True)


@pytest.mark.parametrize("name", ["Tsit5", "DOP853"])
def test_a_stiff_run_that_cannot_reach_its_end_gives_up_early(name):
    ringing = flow((0, 0), i="(12 - 2*i - v)/1e-4", v="i/1e-6")
    run = trace(ringing, catalogue.solver(name, 1e-3), Watch(1000))
    assert (run.status, run.steps < budgets.STEP_BUDGET / 10) == (Status.OUT_OF_STEPS, True)
