"""The solvers that papers name, against their orders and against the real tools' output."""

import dataclasses
import math

import numpy as np
import pytest
from helpers import FOOD_CHAIN, LORENZ, OSCILLATOR, flow
from scipy.integrate import odeint

from diagnostics import InputError, measure
from diagnostics.solvers.base import Leg, Status
from diagnostics.solvers.catalogue import as_used
from diagnostics.solvers.trace import Watch, trace, traces
from diagnostics.systems.chart import chart

FROM_ONES = LORENZ.starting([1, 1, 1])
# Its solution is 1/(2 - sin t).
FORCED = flow((0.5,), x="x^2*cos(t)")
NAMED = [("Euler", 0.013), ("Heun", 0.013), ("RK4", 0.013), ("ode45", None), ("AutoTsit5", None)]


def exact(t):
    return 1 / (2 - math.sin(t))


@pytest.mark.parametrize(("name", "order"), [("Euler", 1), ("Heun", 2), ("RK4", 4)])
def test_a_whole_run_converges_at_its_order(name, order):
    ends = [trace(FORCED, as_used(name, step=h), Watch(2)).state[0] for h in (0.02, 0.01)]
    assert math.log2((ends[0] - exact(2)) / (ends[1] - exact(2))) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize("name", ["odeint", "deSolve"])
def test_lsodas_error_falls_with_its_tolerance(name):
    for rtol in (1e-5, 1e-8, 1e-11):
        found = trace(FORCED, as_used(name, rtol, rtol, output=4), Watch(4)).state[0]
        assert rtol / 100 < abs(found - exact(4)) < 100 * rtol


@pytest.mark.parametrize(
    ("name", "end"),
    [
        # deSolve 1.34: ode(c(1, 1, 1), seq(0, 5, 0.01), lorenz, NULL, method = "euler" or "rk4").
        ("Euler", [10.29619768787897, 12.74447231877024, 26.08554049556761]),
        ("RK4", [-6.51201110406567, -6.97382971494567, 23.92418085386588]),
        # XPPAUT 6.11b, which prints eight digits: @ meth=modeuler,dt=0.01,total=5
        ("Heun", [-6.5943899, -7.1904159, 23.808229]),
    ],
)
def test_a_fixed_step_gives_what_the_real_tools_give(name, end):
    found = trace(FROM_ONES, as_used(name, step=0.01), Watch(5))
    assert (found.steps, found.state) == (500, pytest.approx(end, rel=1e-7))


@pytest.mark.parametrize(
    ("output", "steps", "x"), [(0.01, 1057, -4.902664306091490), (0.5, 714, -4.902547244135222)]
)
def test_desolve_takes_the_steps_that_it_takes_in_r(output, steps, x):
    # deSolve 1.34: ode(c(1, 1, 1), seq(0, 10, output), lorenz, NULL). The true x is -4.902688.
    found = trace(FROM_ONES, as_used("deSolve", output=output), Watch(10))
    assert (found.steps, found.state[0]) == (steps, pytest.approx(x, abs=1e-8))


@pytest.mark.parametrize("system", [FROM_ONES, flow((2, 0), x="y", y="100*(1 - x^2)*y - x")])
def test_odeint_is_scipys_own_step_for_step(system):
    field, times = chart(system.model).field(), np.linspace(0, 15, 151)
    theirs, told = odeint(
        lambda y, t: field(t, y, system.vector), system.start, times, full_output=True
    )
    found = trace(system, as_used("odeint", output=0.1), Watch(15, samples=151))
    assert found.steps == told["nst"][-1]
    assert found.samples[:, 1:] == pytest.approx(theirs, abs=5e-8)
    assert found.state == pytest.approx(theirs[-1], abs=1e-10)


def test_ode45_takes_the_steps_that_matlab_reports():
    # MATLAB reports 14 steps, 2 failures and 1 + 6 × 16 = 97 evaluations.
    system = flow((0,), y="t - 2*y")
    stepper = as_used("ode45").stepper(chart(system.model).field(), system.vector)
    orbit = stepper.keep.orbits[0]
    orbit["longest"] = 1.0
    assert stepper(0, 10, np.zeros(1)) == trace(system, as_used("ode45"), Watch(10)).steps == 14
    assert orbit["attempts"] == 16


@pytest.mark.parametrize(
    ("system", "time", "published"),
    [
        (flow((0.5,), u="1.01*u"), 1, [0.09964258706516003, 0.3457024247583422, 0.677692190805, 1]),
        (
            LORENZ.starting([1, 0, 0]),
            100,
            [3.56786048e-5, 3.92464653e-4, 0.00326241, 0.00905808, 0.0169565, 0.02769, 0.0418563],
        ),
    ],
)
def test_autotsit5_takes_the_steps_in_julias_tutorials(system, time, published):
    # Julia takes the powers of the error by an approximation, which is good to about 1e-4.
    times = trace(system, as_used("AutoTsit5"), Watch(time, last_steps=2000)).stepped[1:, 0]
    assert times[: len(published)] == pytest.approx(published, rel=2e-3)
    assert len(times) == (4 if time == 1 else pytest.approx(1293, rel=0.04))


def test_autotsit5_goes_over_to_rosenbrock_and_back():
    # It is stiff only at first. Tsit5 alone would need a million steps.
    system = flow((1,), x="-1e6*exp(-t^2)*(x - cos(t)) - sin(t)")
    stepper = as_used("AutoTsit5").stepper(chart(system.model).field(), system.vector)
    own, state = stepper.keep.orbits[0], np.ones(1)
    assert (0 < stepper(0, 1, state) < 500, own["stiff"]) == (True, 1)
    assert (0 < stepper(1, 20, state) < 500, own["stiff"]) == (True, 0)
    assert state[0] == pytest.approx(math.cos(20), abs=0.01)


def test_autotsit5_gives_up_after_its_own_number_of_attempts():
    found = trace(OSCILLATOR, as_used("AutoTsit5"), Watch(1e6))
    assert found.status == Status.OUT_OF_STEPS
    assert 80_000 < found.steps <= 100_000


def test_autotsit5_aborts_on_the_food_chain_where_its_users_saw_it_abort():
    values = np.arange(220, 621) / 100
    systems = [FOOD_CHAIN.changed({"b1": b1}) for b1 in values]
    runs = traces(systems, as_used("AutoTsit5"), Watch(10_000, confined=False))
    short = values[[each.steps < 1000 for each in runs]]
    assert 18 <= len(short) <= 45
    assert short.min() > 4.7


@pytest.mark.parametrize(("name", "step"), [*NAMED, ("odeint", None), ("deSolve", None)])
def test_a_transient_does_not_disturb_a_chaotic_run(name, step):
    solver = as_used(name, step=step)
    whole = trace(FROM_ONES, solver, Watch(60, samples=241))
    later = trace(FROM_ONES, solver, Watch(29.75, 30.25, samples=120))
    assert (later.steps, later.state.tolist()) == (whole.steps, whole.state.tolist())
    assert later.samples == pytest.approx(whole.samples[121:], abs=1e-9)


@pytest.mark.parametrize(("name", "step"), NAMED)
def test_pieces_do_not_disturb_a_run(name, step):
    field, solver = chart(LORENZ.model).field(), as_used(name, step=step)
    leg = Leg(LORENZ.vector, 0.0, np.ones(3), 40.0, 10**6)
    *_, long = solver.pieces(field, leg)
    hurried = dataclasses.replace(solver, piece_steps=16)
    *_, short = hurried.pieces(field, dataclasses.replace(leg, dense=True))
    assert short.states[-1].tolist() == long.states[-1].tolist()


def test_eulers_maxima_are_its_own_points():
    # Each step multiplies x + iy by 1 - ih, so the orbit spirals outwards.
    points = (1j * (1 - 0.1j) ** np.arange(201)).real
    tops = points[1:-1][(points[1:-1] > points[:-2]) & (points[1:-1] > points[2:])]
    found = measure(OSCILLATOR, "maxima", transient=0, time=20, solver="Euler", step=0.1)
    assert [found["count"], found["min"], found["max"]] == pytest.approx([3, tops[0], tops[-1]])


def test_exponents_under_a_fixed_step_are_those_of_its_map():
    found = measure(OSCILLATOR, "lyapunov", transient=0, time=200, solver="Euler", step=0.1)
    assert found["largest"] == pytest.approx(math.log(1.01) / 0.2, rel=1e-9)


def test_a_fine_step_is_not_taken_for_stiffness():
    assert trace(flow((1,), x="-1e4*x + 1"), as_used("Euler", step=1e-5), Watch(120)).ok


def test_each_tool_has_its_own_default_tolerances():
    found = [as_used(name) for name in ("ODE45", "autotsit5", "odeint", "deSolve")]
    assert [(each.rtol, each.atol) for each in found] == [
        (1e-3, 1e-6),
        (1e-3, 1e-6),
        (1.49012e-8, 1.49012e-8),
        (1e-6, 1e-6),
    ]


@pytest.mark.parametrize("options", [{"output": 0.1}, {"step": 0.1}, {"rtol": 0}, {"atol": -1}])
def test_an_option_that_the_solver_lacks_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        as_used("ode45", **options)
