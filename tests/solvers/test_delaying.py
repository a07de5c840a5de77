"""Flows with delays, against closed forms, under every solver."""

import math

import numpy as np
import pytest
from helpers import flow, iterated, judged
from scipy.special import lambertw

from diagnostics import InputError, measure
from diagnostics.solvers import catalogue
from diagnostics.solvers.trace import Watch, trace

DECAY = flow((1,), parameters={"tau": 1}, x="-x(t - tau)")
# Its history is its solution.
WAVE = flow(("sin(t)",), x="-x(t - pi/2)")
HUTCHINSON = flow((0.5,), parameters={"r": 1, "tau": 1}, x="r*x*(1 - x(t - tau))")
NAMES = [*(name for name in catalogue.GRID_SOLVERS if name != "Taylor"), "ode45", "odeint"]
SOLVERS = [*catalogue.references(DECAY), *(catalogue.solver(name, 1e-9) for name in NAMES)]
every_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.label)


def decayed(t, tau=1):
    return sum(
        (-1) ** k * (t - (k - 1) * tau) ** k / math.factorial(k) for k in range(int(t / tau) + 2)
    )


@every_solver
def test_the_method_of_steps_gives_the_polynomials(solver):
    found = trace(DECAY, solver, Watch(4, 2.5, samples=9))
    close = 1e-11 if solver.reference else 3e-6
    assert found.samples[:, 1] == pytest.approx(list(map(decayed, found.samples[:, 0])), abs=close)


@every_solver
@pytest.mark.parametrize("of", ["x", "x^3 + x"])
def test_a_history_of_t_and_the_turns_that_follow(solver, of):
    found = trace(WAVE, solver, Watch(20, turns=of))
    assert found.events[:, 0] == pytest.approx(math.pi * np.arange(0.5, 6), abs=1e-5)


def test_a_run_goes_on_from_its_past():
    solver = catalogue.references(DECAY)[1]
    first = trace(DECAY, solver, Watch(9, until="x < -0.2"))
    rest = trace(first.resumed(DECAY), solver, Watch(6 - first.time, begin=first.time))
    assert rest.state[0] == pytest.approx(decayed(6), abs=1e-11)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_do_not_matter(unit):
    system = flow((unit,), x=f"-x(t - {unit})/{unit}")
    assert measure(system, "state", time=5 * unit)["x"] / unit == pytest.approx(
        decayed(5), abs=1e-10
    )


def test_no_delay_a_short_one_and_a_delayed_helper():
    assert measure(DECAY.changed({"tau": 0}), "state", time=2)["x"] == pytest.approx(math.exp(-2))
    short = measure(DECAY.changed({"tau": 1e-4}), "state", time=2)["x"]
    assert short == pytest.approx(math.exp(2 * lambertw(-1e-4).real / 1e-4), rel=1e-7)
    system = {"flow": {"x": "-h(t - 0.25)/2"}, "where": {"h": "2*x(t - 0.75)"}, "start": {"x": 1}}
    assert judged(system, {"state": {"time": 3}}, {"x": "-1/6"}).verdict == "confirmed"


def test_exponents_and_eigenvalues_are_lamberts():
    exact = [lambertw(-1, branch) for branch in (0, -1, 1, -2)]
    found = measure(HUTCHINSON, "equilibria", box={"x": [0.5, 2]}, roots=4)
    assert found["eigenvalues"][0] == pytest.approx(np.real(exact), abs=1e-10)
    assert found["imaginary"][0] == pytest.approx(np.imag(exact), abs=1e-10)
    assert (found["types"], found["stable"]) == (["stable"], 1)
    found = measure(HUTCHINSON, "lyapunov", count=4, transient=50, time=300)
    assert found["spectrum"] == pytest.approx(np.real(exact), abs=0.02)


@pytest.mark.parametrize(("parameter", "between"), [("r", [0.5, 9]), ("tau", [0, 9])])
def test_hutchinsons_hopf_points(parameter, between):
    found = measure(HUTCHINSON, "bifurcation", type="hopf", parameter=parameter, between=between)
    assert (found["values"], found.doubt) == (
        pytest.approx([math.pi / 2, 5 * math.pi / 2], rel=1e-9),
        "",
    )


@pytest.mark.parametrize(("r", "word"), [(1.3, "equilibrium"), (1.9, "periodic")])
def test_the_regime_knows_the_delay(r, word):
    assert measure(HUTCHINSON.changed({"r": r}), "regime", time=1000)["regime"] == word


@pytest.mark.parametrize(("leak", "period"), [(0, 4), (1, 2 + 2 * math.log(2 - 1 / math.e))])
def test_a_delayed_relay_repeats(leak, period):
    relay = flow((0.5,), x=f"-{leak}*x - sign(x(t - 1))")
    assert measure(relay, "regime", transient=50, time=400)["period"] == pytest.approx(period)


def test_the_mean_of_hutchinsons_cycle_is_one():
    found = measure(HUTCHINSON.changed({"r": 1.9}), "average", transient=300, time=2000)
    assert found["mean"] == pytest.approx(1, abs=1e-8)


def test_fewer_exponents_may_be_claimed_than_there_are_but_not_more():
    system = {"flow": {"x": "-x(t - 1)"}, "start": {"x": 1}}
    asked = {"lyapunov": {"count": 2, "transient": 20, "time": 200}}
    assert judged(system, asked, {"spectrum": ["-0.32 ± 0.05"]}).verdict == "confirmed"
    assert judged(system, asked, {"spectrum": ["any", "any", "-2"]}).verdict == "undecided"


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: flow((1,), x="-x(t + 1)"), "cannot look ahead"),
        (lambda: flow((1,), x="-x(t - x)"), "Only constant delays"),
        (lambda: flow((1,), x="-x(t/2)"), "Only constant delays"),
        (lambda: iterated((1,), x="x(t - 1)"), "a map cannot look back"),
        (lambda: measure(DECAY, "cycle"), "cannot serve a flow with delays"),
        (lambda: measure(DECAY, "range", of="x(t - 1)"), "only in an equation"),
        (lambda: measure(flow((1,), x="-sign(x(t - 1))"), "lyapunov"), "without jumps"),
    ],
)
def test_what_cannot_be_done_is_named(make, says):
    with pytest.raises(InputError, match=says):
        make()


@pytest.mark.parametrize(
    ("history", "time", "value"),
    [
        ("heaviside(t + 5.4) - heaviside(t + 5.1)", 8, 0.3),
        ("max(0, 1 - abs(t + 5.3)/0.05)", 8, 0.05),
        ("heaviside(t + 5.4) - heaviside(t + 5.39999)", 8, 1e-5),
        *((f"exp(-((t + 5.4)/{w})^2)", 8, w * math.sqrt(math.pi)) for w in (0.003, 0.02, 0.2)),
        ("heaviside(t + 5.4) - 2*heaviside(t + 5.3) + heaviside(t + 5.2)", 18, 0.01),
    ],
)
def test_a_brief_pulse_of_the_history_is_not_passed_over(history, time, value):
    found = measure(flow((history,), x="x(t - 10)"), "state", time=time)
    assert (found["x"], found.doubt) == (pytest.approx(value, rel=1e-7, abs=3e-10), "")
