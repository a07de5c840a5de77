"""Flows with resets, against closed forms, under every solver."""

import math

import numpy as np
import pytest
from helpers import reset

from diagnostics import InputError, define_system, measure
from diagnostics.solvers import catalogue
from diagnostics.solvers.base import Status
from diagnostics.solvers.trace import Watch, trace

NAMES = [*(name for name in catalogue.GRID_SOLVERS if name != "Taylor"), "ode45", "odeint"]
SOLVERS = [*catalogue.flow_references(), *(catalogue.solver(name, 1e-9) for name in NAMES)]
every_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.label)


LEAKY = reset({"v": "2 - v"}, {"v": 0}, ("v >= 1", {"v": 0}))


def ball(floor=0.0):
    return reset({"x": "v", "v": "-2"}, {"x": floor + 1, "v": 0}, (f"x <= {floor}", {"v": "-v/2"}))


@every_solver
def test_a_leaky_neuron_fires_every_log_two(solver):
    found = trace(LEAKY, solver, Watch(7, 0.3, turns="v"))
    tops = found.events[found.events[:, 1] < 0]
    assert tops[:, 0] == pytest.approx(math.log(2) * np.arange(1, 11), abs=1e-6)
    assert found.events[:, 2] == pytest.approx([1, 0] * 10, abs=1e-9)
    assert found.state[0] == pytest.approx(2 - 2 * math.exp(10 * math.log(2) - 7.3), abs=1e-6)


@every_solver
@pytest.mark.parametrize("floor", [0.0, 5.0])
def test_a_ball_bounces_until_its_bounces_pile_up(solver, floor):
    assert trace(ball(floor), solver, Watch(2.25)).state == pytest.approx(
        [floor + 1 / 16, 0], abs=1e-7
    )
    found = trace(ball(floor), solver, Watch(10))
    assert (found.status, found.time) == (Status.ENDLESS, pytest.approx(3, abs=1e-4))


@pytest.mark.parametrize(("surface", "rising"), [("v = 1", 14), ("v = 0.5", 15)])
def test_a_reset_on_a_surface_reaches_it_and_a_jump_crosses_none(surface, rising):
    for solver in catalogue.flow_references():
        signs = trace(LEAKY, solver, Watch(10, surface=surface)).events[:, 1]
        assert signs.tolist() == [1] * rising


def test_a_jump_can_meet_a_condition():
    system = reset({"x": "1", "n": "0"}, {"x": 0, "n": 0}, ("x >= 1", {"x": 0, "n": "n + 1"}))
    assert measure(system, "escape_time", when="n > 2.5", time=9)["time"] == pytest.approx(3)


def test_a_condition_that_stays_true_fires_once_and_one_that_begins_true_never():
    system = reset(
        {"x": "1", "n": "0"}, {"x": 0, "n": 0}, ("t >= 2", {"n": "n + 1"}), ("x > -1", {"n": 50})
    )
    for transient in (0, 2, 3):
        assert trace(system, catalogue.flow_references()[0], Watch(5, transient)).state[1] == 1


def test_resets_set_each_other_off_and_may_never_end():
    chain = [("x >= 1", {"x": 0, "y": 2}), ("y >= 1", {"y": 0, "x": 0.5})]
    state = measure(reset({"x": "1", "y": "0"}, {"x": 0, "y": 0}, *chain), "state", time=1.25)
    assert (state["x"], state["y"]) == pytest.approx((0.75, 0))
    chain[1] = ("y >= 1", {"y": 0, "x": 2})
    endless = measure(reset({"x": "1", "y": "0"}, {"x": 0, "y": 0}, *chain), "state", time=2)
    assert endless.status == Status.ENDLESS


def test_a_fixed_step_resets_at_the_end_of_the_step():
    v = 0.0
    for _ in range(100):
        v += 0.1 * (2 - v)
        v *= v < 1
    assert measure(LEAKY, "state", time=10, solver="Euler", step=0.1)["v"] == pytest.approx(v)


# Each turn lasts 1 and multiplies y by k e^-2.
def kicked(k):
    return reset(
        {"x": "1", "y": "-2*y"}, {"x": 0.3, "y": 1}, ("x >= 1", {"x": 0, "y": "k*y + 1"}), k=k
    )


def test_exponents_and_multipliers_pass_through_the_saltation_matrix():
    assert measure(LEAKY, "lyapunov", transient=1, time=200)["largest"] == pytest.approx(
        0, abs=0.005
    )
    found = measure(kicked(3), "lyapunov", transient=20, time=200)
    assert (found["spectrum"], found.doubt) == (pytest.approx([0, math.log(3) - 2], abs=0.02), "")
    cycle = measure(kicked(3), "cycle", transient=60, time=20)
    assert [cycle["period"], *cycle["multipliers"]] == pytest.approx(
        [1, 1, 3 / math.e**2], rel=1e-7
    )


def test_two_variables_with_a_reset_can_be_chaotic():
    system = reset(
        {"x": "1", "y": "0"}, {"x": 0, "y": 0.3}, ("x >= 1", {"x": 0, "y": "4*y*(1 - y)"})
    )
    assert measure(system, "regime", transient=10, time=300)["regime"] == "chaotic"


@pytest.mark.parametrize(
    ("entry", "says"),
    [
        ({"when": "v >= 1", "set": {"w": 0}}, "variable"),
        ({"when": "v + 1", "set": {"v": 0}}, "not a condition"),
        ({"when": "2 > 1", "set": {"v": 0}}, "never turns true"),
        ({"when": "v >= 1"}, "write a reset as"),
    ],
)
def test_mistakes_are_named(entry, says):
    with pytest.raises(InputError, match=says):
        define_system(flow={"v": "1"}, start={"v": 0}, resets=[entry])


@pytest.mark.parametrize(("counted", "status"), [("n", "ok"), ("n + 1", "endless")])
def test_resets_whose_jumps_vanish_have_a_limit_that_the_orbit_passes(counted, status):
    """The waits are 1, 1/2, 1/4, ..., so x leaves 1 at t = 2. A count of them has no limit."""
    system = define_system(
        flow={"x": 1, "d": 0, "n": 0},
        resets=[{"when": "x > 1", "set": {"x": "1 - d", "d": "d/2", "n": counted}}],
        start={"x": 0, "d": 0.5, "n": 0},
    )
    run = trace(system, catalogue.references(system)[0], Watch(3))
    assert (run.status, run.state[0]) == (
        status,
        pytest.approx(2 if status == "ok" else 1, abs=1e-4),
    )


def neuron(drive, swing, leak):
    return reset({"v": f"{drive} + {swing}*sin(2*pi*t) - {leak}*v"}, {"v": 0}, ("v >= 1", {"v": 0}))


def test_spikes_of_one_height_do_not_repeat_unless_the_forcing_does():
    """With no leak the rate of firing is the drive."""
    unlocked = measure(neuron("sqrt(2)/2", 0.3, 0), "regime", transient=20, time=1000)
    assert unlocked["regime"] in ("quasiperiodic", "undecided")
    locked = measure(neuron(1.58, 0.8, 1), "regime", transient=100, time=200)
    assert locked["period"] == pytest.approx(1)


def test_a_period_is_not_doubted_for_a_part_that_the_forcing_rules_out():
    doses = [("sin(2*pi*t) >= 0.5", {"C": "C + 1"}), ("sin(2*pi*t/7) >= 0.5", {"C": "C + 1e-4"})]
    found = measure(reset({"C": "-0.3*C"}, {"C": 0}, *doses), "regime", transient=100, time=1000)
    assert (found["period"], found.quantities["period"].unsure) == (pytest.approx(7), "")


def test_a_reset_that_flattens_a_vector_is_not_searched_for_to_the_last_digit():
    """A converter's current rises at 2 and falls at 1, so each cycle halves a deviation."""
    rules = ("i >= 2", {"u": 0}), ("mod(t, 1) <= 0", {"u": 1})
    converter = reset({"i": "3*u - 1", "u": "0"}, {"i": 1.4, "u": 1}, *rules)
    found = measure(converter, "lyapunov", transient=20, time=100)
    assert found["largest"] == pytest.approx(-math.log(2), abs=0.01)
    assert found.steps < 10_000
