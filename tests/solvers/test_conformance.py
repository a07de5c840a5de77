"""Every back end passes these. Errors are in units of the tolerance."""

import math

import numpy as np
import psutil
import pytest
from helpers import FOOD_CHAIN, OSCILLATOR, flow

from diagnostics import InputError
from diagnostics.solvers import catalogue, taylor_link
from diagnostics.solvers.base import Status
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.scipy_ivp import StiffSciPy
from diagnostics.solvers.trace import Watch, trace, traces
from diagnostics.systems.chart import chart

RTOL = 1e-8
# Euler's method would need billions of steps for that, and has tests of its own.
STEPS = {"Heun": 2e-4}
NAMES = [
    name
    for name in catalogue.SOLVERS
    if name != "Euler" and (name != "Taylor" or taylor_link.available())
]
STAND_INS = ["SciPy's LSODA", "SciPy's Radau"]


@pytest.fixture(params=[*NAMES, "first reference", "second reference", "CyRK", *STAND_INS])
def solver(request):
    if request.param in STAND_INS:
        return StiffSciPy(request.param.split()[-1], RTOL, RTOL / 1000)
    if request.param == "CyRK":
        return CyRK("LSODA", RTOL, RTOL / 1000)
    if "reference" in request.param:
        return catalogue.flow_references()["second" in request.param]
    if request.param in STEPS:
        return catalogue.as_used(request.param, step=STEPS[request.param])
    return catalogue.solver(request.param, RTOL)


def close(expected, units=200):
    return pytest.approx(expected, abs=units * RTOL)


def test_samples_follow_the_closed_form(solver):
    run = trace(OSCILLATOR, solver, Watch(10, transient=2, samples=101))
    assert run.samples[:, 1] == close(np.sin(np.linspace(2, 12, 101)))
    assert (run.status, run.time) == (Status.OK, 12)


def test_a_forced_flow_sees_the_time(solver):
    run = trace(flow((0,), x="cos(t) - x + sin(t)"), solver, Watch(3, transient=2))
    assert run.state == close([math.sin(5)])


def test_the_stepper_agrees_with_the_closed_form(solver):
    stepper, state = (
        solver.stepper(chart(OSCILLATOR.model).field(), OSCILLATOR.vector),
        np.array([0.0, 1.0]),
    )
    assert all(stepper(t, t + 1, state) > 0 for t in range(3))
    assert state == close([math.sin(3), math.cos(3)])


def test_many_orbits_at_once_keep_their_own_parameters(solver):
    system, rates = flow((1,), x="1 - k*x", parameters={"k": 1}), np.linspace(1, 3, 11)
    runs = traces([system.changed({"k": k}) for k in rates], solver, Watch(1, samples=3))
    assert [run.samples[1, 1] for run in runs] == close(
        1 / rates + (1 - 1 / rates) * np.exp(-rates / 2)
    )


def test_crossings_have_their_direction(solver):
    events = trace(OSCILLATOR, solver, Watch(6, surface="x = 0.5")).events
    assert events[:, 0] == close([math.pi / 6, 5 * math.pi / 6])
    assert events[:, 1].tolist() == [1, -1]


@pytest.mark.parametrize("surface", ["y = 0", "y^3 + y = 0"])
def test_crossings_inside_one_step_are_all_found(solver, surface):
    cubic = flow((-120,), y="3*(t - 8)^2 + 12*(t - 8) - 4")
    assert trace(cubic, solver, Watch(12, surface=surface)).events[:, 0] == close([2, 6, 10], 1000)


def test_a_start_on_the_surface_counts_once(solver):
    events = trace(OSCILLATOR, solver, Watch(7, surface="x = 0")).events
    assert events[:, 0] == close([0, math.pi, 2 * math.pi])


def test_a_fast_surface_over_long_steps(solver):
    events = trace(flow((0,), x="1"), solver, Watch(99.9, 0.05, surface="mod(t, 0.5) = 0")).events
    assert events[:, 0] == close(np.arange(1, 200) / 2)


def test_an_escape_is_timed_by_its_root(solver):
    run = trace(flow((1,), y="-1"), solver, Watch(50, until="y < 0"))
    assert (run.met, run.time) == (True, pytest.approx(1.0, abs=1e-12))


def test_a_brief_excursion_from_the_domain_is_seen(solver):
    run = trace(flow((0, 1), ["x <= 0.9999"], x="y", y="-x"), solver, Watch(50))
    assert (run.status, run.time) == (Status.LEFT_DOMAIN, close(math.asin(0.9999), 1e4))


@pytest.mark.parametrize("samples", [0, 5])
@pytest.mark.parametrize(
    ("system", "status"),
    [(flow((1,), y="y^2"), Status.BLEW_UP), (flow((1, 0), y="-1", x="sqrt(y)"), Status.STALLED)],
)
def test_a_breakdown_has_a_name_and_a_time(solver, system, status, samples):
    run = trace(system, solver, Watch(3, samples=samples))
    assert (run.status, run.time) == (status, pytest.approx(1, abs=0.02))


def test_the_step_budget_is_kept(solver):
    run = trace(OSCILLATOR, solver, Watch(1e4, samples=9, budget=50))
    assert (run.status, run.steps) == (Status.OUT_OF_STEPS, 50)
    assert run.state[0] == close(math.sin(run.time), 1000)


@pytest.mark.parametrize("start", [math.nan, math.inf, -1.0])
def test_an_unusable_state_ends_the_run_at_once(solver, start):
    run = trace(flow((1,), x="log(x)").starting([start]), solver, Watch(1))
    assert (run.ok, run.time) == (False, 0)


def test_a_step_that_lands_on_the_surface_counts_once():
    rk4 = catalogue.solver("RK4", 2.0**-8)
    assert trace(OSCILLATOR, rk4, Watch(1)).steps == 16
    assert trace(flow((-1,), y="1"), rk4, Watch(2, surface="y = 0")).events[:, 0].tolist() == [1]


def test_rk4_is_of_fourth_order():
    solvers = [catalogue.solver("RK4", rtol) for rtol in (2.0**-8, 2.0**-12)]
    errors = [abs(trace(OSCILLATOR, each, Watch(4)).state[0] - math.sin(4)) for each in solvers]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.2)


def test_a_long_run_is_seamless_across_its_pieces():
    events = trace(OSCILLATOR, catalogue.solver("RK45", 1e-11), Watch(2000, turns="x")).events
    assert events[:, 0] == pytest.approx(np.pi * (np.arange(637) + 0.5), abs=1e-6)


@pytest.mark.parametrize("reference", catalogue.flow_references())
def test_references_keep_may_leonard_positive(reference):
    equations = {a: f"{a}*(1 - {a} - 0.8*{b} - 1.3*{c})" for a, b, c in ("xyz", "yzx", "zxy")}
    run = trace(
        flow((0.6, 0.6, 0.1), ["x >= 0", "y >= 0", "z >= 0"], **equations),
        reference,
        Watch(3000, samples=3001),
    )
    assert run.ok
    assert 0 < run.samples[:, 1:].min() < 1e-50


def test_a_solver_that_goes_negative_says_so():
    run = trace(FOOD_CHAIN.changed({"b1": 6}), catalogue.solver("BDF", 1e-3), Watch(10_000))
    assert run.status == Status.LEFT_DOMAIN
    assert run.state.min() < 0


def test_a_tolerance_that_would_be_silently_raised_is_refused():
    with pytest.raises(InputError, match="cannot honour"):
        catalogue.solver("SciPy", 1e-15)


@pytest.mark.skipif(not taylor_link.available(), reason="heyoka is not installed")
@pytest.mark.parametrize("compact", [False, True])
def test_the_linked_taylor_step_is_heyokas_own(compact):
    within = chart(FOOD_CHAIN.model)
    field = within.tangent(3) if compact else within.field()
    start = np.concatenate([FOOD_CHAIN.start, np.ones(len(field.state) - 3)])
    theirs = taylor_link.integrator(field, 1e-12, 1)
    theirs.state[:], theirs.pars[:] = start, FOOD_CHAIN.vector
    steps = theirs.propagate_until(50.0)[3]
    assert theirs.compact_mode == compact
    assert (
        catalogue.solver("Taylor", 1e-12).stepper(field, FOOD_CHAIN.vector)(0, 50, start) == steps
    )
    assert start == pytest.approx(theirs.state, rel=1e-12)


def test_results_of_the_c_library_are_freed():
    solver, process = catalogue.solver("DOP853"), psutil.Process()

    def run(times):
        for _ in range(times):
            trace(FOOD_CHAIN, solver, Watch(3000, turns="z"))
        return process.memory_info().rss

    # Each run's result holds half a megabyte.
    before = run(20)
    assert run(200) - before < 20e6
