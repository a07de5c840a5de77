"""When resets fire, and what an orbit meets at them, against counts and closed forms."""

import math

import pytest
from helpers import judged, reset

from diagnostics import measure
from diagnostics.solvers import catalogue
from diagnostics.solvers.trace import Watch, trace

SOLVERS = [
    *catalogue.flow_references(),
    *(catalogue.solver(name, 1e-9) for name in ("RK45", "BDF")),
]
every_solver = pytest.mark.parametrize("solver", SOLVERS, ids=lambda solver: solver.label)
references = pytest.mark.parametrize("solver", SOLVERS[:2], ids=lambda solver: solver.label)


def counting(when):
    return reset({"n": 0, "p": 1, "c": "-c/10"}, {"n": 0, "p": 0, "c": 1}, (when, {"n": "n + 1"}))


@pytest.mark.parametrize(
    ("when", "count"),
    [
        ("mod(t, 12) < 0.001", 10),
        ("mod(t, 12) < 3", 10),
        ("mod(t, 12) <= 0", 10),
        ("mod(t, 12) > 0", 11),
        ("mod(t, 12) > 11", 10),
        ("mod(-t, 12) <= 0", 10),
        ("mod(t, 0.7) < 0.1", 171),
        ("mod(p + pi, 2*pi) < 0.5", 19),
        ("floor(t/12) > n", 10),
        ("sign(sin(t)) < 0", 19),
        ("heaviside(t - 24) >= 1", 1),
        ("cos(2*pi*t/12) >= 1", 10),
        ("sin(t) <= -1", 19),
        ("mod(t, 1) < 0.1 and mod(t, 7) > 4.5", 34),
        ("mod(mod(t, 10), 3) < 0.5", 48),
        ("mod(t, 1) > 0.5 and t > 5", 115),
        ("mod(t, 12) < 1 or mod(t, 8) < 1", 20),
    ],
)
def test_a_condition_that_jumps_fires_each_time_that_it_turns_true(when, count):
    for solver in SOLVERS:
        for transient in (0, 24):
            run = trace(counting(when), solver, Watch(120.25 - transient, transient))
            assert (run.status, run.state[0]) == ("ok", count), (solver.label, transient)


def test_a_fixed_step_gives_a_dose_whose_window_it_steps_over():
    found = measure(counting("mod(t, 1) < 0.001"), "state", time=30.6, solver="RK4", step=0.3)
    assert found["n"] == 30


def test_a_dose_has_its_mean_period_and_multiplier():
    dosed = reset({"c": "-c/10"}, {"c": 100}, ("mod(t, 12) < 0.01", {"c": "c + 100"}))
    assert measure(dosed, "average", transient=240, time=1200)["mean"] == pytest.approx(250 / 3)
    cycle = measure(dosed, "cycle", transient=240, time=120)
    assert [cycle["period"], *cycle["multipliers"]] == pytest.approx([12, math.exp(-1.2)])


def test_vectors_pass_a_reset_on_a_jump_of_the_state():
    system = reset({"p": 1, "y": "-2*y"}, {"p": 0.3, "y": 1}, ("mod(p, 1) < 0.2", {"y": "3*y + 1"}))
    found = measure(system, "lyapunov", transient=20, time=200)
    assert found["spectrum"] == pytest.approx([0, math.log(3) - 2], abs=0.02)


@every_solver
@pytest.mark.parametrize("order", [1, -1])
def test_two_resets_on_one_condition_both_fire(solver, order):
    resets = [("v >= 1", {"v": 0}), ("v >= 1", {"n": "n + 1"})][::order]
    system = reset({"v": "2 - v", "n": 0}, {"v": 0, "n": 0}, *resets)
    assert trace(system, solver, Watch(7)).state[1] == 10


@pytest.mark.parametrize(
    "system",
    [
        reset(
            {"u": "2 - u", "v": "2 - v"},
            {"u": 0, "v": 0},
            ("u >= 1", {"u": 0}),
            ("v >= 1", {"v": 0}),
        ),
        reset(
            {"v": "if(s < 2, 0, (1.5 - v)/10)", "s": 1},
            {"v": 0, "s": 0},
            ("v >= 1", {"v": 0, "s": 0}),
        ),
    ],
    ids=["two at once", "refractory"],
)
def test_a_regular_neuron_has_no_exponent_but_zero(system):
    found = measure(system, "lyapunov", transient=50, time=400, count=1)
    assert (found["largest"], found.doubt) == (pytest.approx(0, abs=0.005), "")


@references
@pytest.mark.parametrize(
    ("when", "until", "met"),
    [
        ("v >= 1", "v >= 1", True),
        ("v > 1", "v > 1", True),
        ("v > 1", "v >= 1", True),
        ("v >= 1", "v > 1", False),
        ("v^3 + v >= 2 + sin(t)/3", "v^3 + v >= 2 + sin(t)/3", True),
    ],
)
def test_a_condition_on_the_surface_of_a_reset_is_met_there_or_never(solver, when, until, met):
    system = reset({"v": "(1.5 - v)/10"}, {"v": 0}, (when, {"v": -50}))
    starts = [system.starting([k / 40]) for k in range(30)]
    assert {trace(each, solver, Watch(20, until=until)).met for each in starts} == {met}


@references
@pytest.mark.parametrize("floor", ["0", "0.3", "0.1*sin(t/5)"])
@pytest.mark.parametrize("signs", [("<=", ">="), ("<", ">"), ("<=", ">")])
def test_a_ball_that_bounces_on_the_edge_of_its_domain_stays_in_it(solver, floor, signs):
    bounce, domain = (f"y {signs[0]} {floor}", {"v": "-v"}), [f"y {signs[1]} {floor}"]
    system = reset({"y": "v", "v": -9.81}, {"y": 1, "v": 0}, bounce, domain=domain)
    assert trace(system, solver, Watch(50)).status == "ok"


@references
def test_a_reset_that_does_not_turn_the_orbit_back_lets_it_leave(solver):
    system = reset({"x": 1, "n": 0}, {"x": 0, "n": 0}, ("x >= 1", {"n": 1}), domain=["x <= 1"])
    run = trace(system, solver, Watch(5))
    assert (run.left, run.time) == (True, pytest.approx(1))


def test_a_ball_comes_down_to_its_floor_and_no_further():
    system = reset({"y": "v", "v": -9.81}, {"y": 1, "v": 0}, ("y <= 0", {"v": "-v"}))
    assert measure(system, "range", transient=0, time=10)["min"] == 0


@references
def test_each_bounce_is_a_crossing_of_the_floor(solver):
    system = reset({"y": "v", "v": -9.81}, {"y": 1, "v": 0}, ("y <= 0", {"v": "-v"}))
    assert (trace(system, solver, Watch(10, surface="y = 0")).events[:, 1] < 0).sum() == 11


@references
@pytest.mark.parametrize("surface", ["mod(t, 12) = 0", "sin(2*pi*t/12) = 0"])
def test_a_section_at_the_moment_of_a_dose_is_crossed_once(solver, surface):
    dosed = reset({"c": "-c/10"}, {"c": 0.5}, ("mod(t, 12) <= 0", {"c": "c + 1"}))
    times, signs = trace(dosed, solver, Watch(120, 200, surface=surface)).events[:, :2].T
    assert times[signs > 0] == pytest.approx(range(204, 320, 12))
    assert (signs < 0).sum() == 10 * surface.startswith("sin")


def test_a_course_of_doses_that_has_ended_is_no_cycle():
    dosed = reset({"c": "-c/10"}, {"c": 1}, ("mod(t, 12) <= 0 and t < 300", {"c": "c + 1"}))
    assert measure(dosed, "regime", transient=100, time=500)["regime"] == "equilibrium"


def test_a_rare_variable_that_no_reset_involves_keeps_its_digits():
    """y grows by e^(s - 100) with a sawtooth s, whose mean is 100: down to e^-50 and back."""
    system = reset({"s": 100, "y": "y*(s - 100)"}, {"s": 0, "y": 1}, ("s >= 200", {"s": 0}))
    assert measure(system, "state", time=20)["y"] == pytest.approx(1)
    low = measure(system, "range", of="y", transient=0, time=9)["min"]
    assert low == pytest.approx(math.exp(-50), rel=1e-6, abs=0)


def test_exponents_where_a_reset_changes_the_rate_of_a_population():
    """The logarithm of y relaxes at the rate 1, whatever s does."""
    system = reset({"s": 1, "y": "y*(5*s - log(y))"}, {"s": 0.3, "y": 1}, ("s >= 1", {"s": 0}))
    found = measure(system, "lyapunov", transient=20, time=200)
    assert (found["spectrum"], found.doubt) == (pytest.approx([0, -1], abs=0.02), "")
    cycle = measure(system, "cycle", transient=40, time=20)
    assert cycle["multipliers"] == pytest.approx([1, 1 / math.e])


def _pair(pushed):
    """Two neurons that fire at 1, and then push the other."""
    rules = [
        {"when": f"{own} >= 1", "set": {own: 0, other: pushed.replace("V", other)}}
        for own, other in ("ab", "ba")
    ]
    return {"flow": {"a": "2 - a", "b": "2 - b"}, "resets": rules, "start": {"a": 0, "b": 0}}


def test_a_reset_is_called_off_by_one_that_undoes_its_condition_at_that_moment():
    absorbing = _pair("if(V + 0.1 >= 1, 0, V + 0.1)") | {"start": {"a": 0, "b": 0.3}}
    measure = {"regime": {"transient": 50, "time": 30}}
    assert judged(absorbing, measure, {"period": 0.6931}).verdict == "confirmed"


@pytest.mark.parametrize("pushed", ["V + 0.1", "V - 0.1"])
def test_what_hangs_on_the_order_of_two_surfaces_is_undecided(pushed):
    record = judged(_pair(pushed), {"range": {"of": "abs(a - b)", "time": 5}}, {"max": 0})
    assert (record.verdict, "whose order matters" in record.reason) == ("undecided", True)
