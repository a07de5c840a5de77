"""Fields whose series mislead, and pulses that a long step would pass over."""

import math

import numpy as np
import pytest
from helpers import flow

from diagnostics.audit.running.tasks import Task, perform
from diagnostics.measures import registry
from diagnostics.solvers import catalogue, taylor_link
from diagnostics.solvers.trace import Watch, trace, traces
from diagnostics.systems.chart import chart

ROOT_PI = math.sqrt(math.pi)
# Each has the time at which its first variable has that value.
MISLEADING = {
    "vanishing terms": (flow((0,), x="1 - x^4"), (math.atanh(0.9) + math.atan(0.9)) / 2, 0.9),
    "flat start": (flow((0,), x="26*t^25"), 1.5, 1.5**26),
    "switch": (flow((0, 1), x="0.5 + 0.5*tanh(60*sin(s))", s="1"), 20 * math.pi, 10 * math.pi),
    "pulse by a state": (
        flow((0, 1), y="1 + 1000*x*exp(-1e6*(x - 50)^2)", x="x"),
        5,
        5 + ROOT_PI,
    ),
    "pulse by a clock": (flow((0, 0), y="1e3*exp(-1e6*(s - 777)^2)", s="2"), 1e4, ROOT_PI / 2),
    "pulse with kinks": (flow((0, 1), y="x*max(0, 1 - 100*abs(x - 50))", x="x"), 5, 0.01),
    "pulse of a high power": (
        flow((0, 1), y="1 + x/(1 + (100*(x - 50))^20)", x="x"),
        5,
        5 + 0.02 * (math.pi / 20) / math.sin(math.pi / 20),
    ),
    "two switches": (
        flow((0, 0), y="tanh(900*(x - 30)) - tanh(900*(x - 30.5))", x="1 + 0*y + t/1e30"),
        100,
        1,
    ),
}
cases = pytest.mark.parametrize(("system", "time", "expected"), MISLEADING.values(), ids=MISLEADING)
references = pytest.mark.parametrize("solver", catalogue.flow_references(), ids=lambda s: s.name)


@cases
@references
def test_pieces_and_the_stepper_reach_the_closed_form(solver, system, time, expected):
    run, state = trace(system, solver, Watch(time, samples=3)), np.array(system.start)
    assert solver.stepper(chart(system.model).field(), system.vector)(0, time, state) > 0
    # A step over a kink is less accurate than its error estimate says.
    error = 1e-9 if chart(system.model).field().smooth else 1e-5
    assert [run.state[0], run.samples[-1, 1], state[0]] == pytest.approx([expected] * 3, rel=error)


@pytest.mark.parametrize("name", ["vanishing terms", "pulse by a state"])
def test_each_lane_is_checked(name):
    system, time, expected = MISLEADING[name]
    runs = traces([system] * 5, catalogue.flow_references()[0], Watch(time))
    assert [run.state[0] for run in runs] == pytest.approx([expected] * 5, rel=1e-9)


@pytest.mark.skipif(not taylor_link.available(), reason="heyoka is not installed")
def test_the_grids_taylor_is_checked_too():
    run = trace(MISLEADING["vanishing terms"][0], catalogue.solver("Taylor", 1e-9), Watch(3))
    assert run.state == pytest.approx([0.99994], abs=5e-6)


@pytest.mark.parametrize("clock", ["t", "s"])
@pytest.mark.parametrize("solver", catalogue.flow_references(smooth=False), ids=lambda s: s.name)
def test_a_pulse_with_kinks_is_met_by_either_clock(solver, clock):
    system = flow((0, 0), y=f"max(0, 1 - abs({clock} - 100))", s="1")
    assert trace(system, solver, Watch(300)).state[0] == pytest.approx(1)


@pytest.mark.skipif(not taylor_link.available(), reason="it needs heyoka")
def test_vern8_answers_where_the_step_fails_to_link(monkeypatch):
    def fail(objects):
        raise AttributeError("undefined symbol")

    monkeypatch.setattr(taylor_link, "_linked", fail)
    system = flow((1,), x="-0.8125*x^2")
    with pytest.warns(UserWarning, match="Vern8 stands in"):
        run = trace(system, catalogue.references(system)[0], Watch(16))
    assert run.state[0] == pytest.approx(1 / 14, rel=1e-11)

    def answered_by(each):
        settings = registry.find("state").settings(time=16)
        result = perform(Task("state", each, settings, catalogue.references(each)[0]))
        assert not result.crashed
        return result.solver.name

    assert answered_by(system) == "Vern8"
    monkeypatch.undo()
    assert answered_by(flow((1,), x="-0.8126*x^2")) == "Taylor"
