import math

import numpy as np
import pytest
from helpers import FOOD_CHAIN, HENON, LOGISTIC, LORENZ, OSCILLATOR, flow, iterated, radial

from diagnostics import measure, sweep

DUFFING = flow((1, 0), x="y", y="x - x^3 - 0.3*y + F*cos(1.2*t)", parameters={"F": 0.5})
ROSSLER = flow((1, 1, 0), x="-y - z", y="x + 0.2*y", z="0.2 + z*(x - c)", parameters={"c": 5.7})
CHUA = flow(
    (0.7, 0, 0), x="15.6*(y - 2*x/7 + 3/14*(abs(x + 1) - abs(x - 1)))", y="x - y + z", z="-28*y"
)
MAY_LEONARD = flow(
    (0.6, 0.6, 0.1),
    **{a: f"{a}*(1 - {a} - 0.8*{b} - 1.3*{c})" for a, b, c in ("xyz", "yzx", "zxy")},
)


@pytest.mark.parametrize(
    ("system", "regime"),
    [
        (LORENZ.changed({"rho": 10}), "equilibrium"),
        (flow((1, 0), x="y", y="-x - 0.002*y"), "equilibrium"),
        (flow((1,), x="-1e-3*x"), "equilibrium"),
        (LOGISTIC.changed({"r": 2.9}), "equilibrium"),
        (OSCILLATOR, "periodic"),
        (flow((2, 0), x="y", y="(1 - x^2)*y - x"), "periodic"),
        (ROSSLER.changed({"c": 3.5}), "periodic"),
        (DUFFING.changed({"F": 0.2}), "periodic"),
        (LOGISTIC.changed({"r": 3.83}), "periodic"),
        (flow((0, 0), x="y", y="1.5 - sin(x) - 0.5*y"), "periodic"),
        (iterated((0.1,), x="x + 0.5 - 0.15*sin(2*pi*x)"), "periodic"),
        (flow((2, 0), x="y", y="1000*(1 - x^2)*y - x"), "periodic"),
        (CHUA, "chaotic"),
        (flow((1, 0, 1, 0), x="y", y="-x", u="v", v="-2*u"), "quasiperiodic"),
        (iterated((0.1,), x="mod(x + 0.6180339887, 1)"), "quasiperiodic"),
        (ROSSLER, "chaotic"),
        (DUFFING, "chaotic"),
        (HENON, "chaotic"),
        (iterated((0.2,), x="1.9*min(x, 1 - x)"), "chaotic"),
        (LOGISTIC.changed({"r": 4.1}), "escaped"),
        (flow((1,), x="x^2"), "escaped"),
        (flow((1, 0), x="0.01*x + y", y="0.01*y - x"), "escaped"),
        (flow((1,), ["x > 0"], x="-0.001"), "escaped"),
    ],
)
def test_known_regimes(system, regime):
    assert measure(system, "regime")["regime"] == regime


@pytest.mark.parametrize(
    ("system", "settings"),
    [
        (flow((1, 0), x="0", y="x"), {"transient": 0, "time": 100}),
        (flow((0, 1), x="1", y="-y"), {}),
        (flow((1, 0), x="y", y="-x - 2e-5*y"), {}),
        (MAY_LEONARD, {"time": 2000}),
        (LOGISTIC.changed({"r": 3.569945672}), {}),
        (FOOD_CHAIN.changed({"b1": 2.4}), {}),
        (LORENZ, {"transient": 10, "time": 5}),
    ],
)
def test_what_cannot_be_told_is_undecided(system, settings):
    assert measure(system, "regime", **settings)["regime"] == "undecided"


def test_patience_resolves_weak_chaos():
    weak = LOGISTIC.changed({"r": 3.57})
    regimes = [measure(weak, "regime", time=1000, patience=more)["regime"] for more in (0, 3)]
    assert regimes == ["undecided", "chaotic"]


def test_periods():
    assert measure(OSCILLATOR, "regime")["period"] == pytest.approx(2 * math.pi)
    assert measure(LOGISTIC.changed({"r": 3.5}), "regime")["period"] == 4


def told(system, **settings):
    return measure(system, "regime", **settings)["regime"]


def standard_map(kick, start):
    return iterated(
        start, x="mod(x + p + K*sin(x), 2*pi)", p="p + K*sin(x)", parameters={"K": kick}
    )


@pytest.mark.parametrize(
    ("system", "period"),
    [
        (flow((0, 0), x="-x + sin(5*s)", s="1"), 2 * math.pi / 5),
        (flow((0,), x="-x + sin(5*t)"), 2 * math.pi / 5),
        (flow((0,), a="1.5 - sin(a)"), 2 * math.pi / math.sqrt(1.25)),
        (flow((0, 1), a="1 + sin(b - a)", b="1.7 + sin(a - b)"), 2 * math.pi / 1.35),
        (flow((1.24, 4.078), p="v", v="-0.1*v - sin(p) + 0.4"), 1.5738797),
        (iterated((0, 0), x="x/2 + sin(2*pi*n/7)", n="n + 1"), 7),
        (iterated((0.1,), x="mod(x + 3/7, 1)"), 7),
        (
            flow((1, 0, 0, 1.2), x="u", y="v", u="-x/(x^2 + y^2)^1.5", v="-y/(x^2 + y^2)^1.5"),
            2 * math.pi / 0.56**1.5,
        ),
    ],
)
def test_the_least_period_allows_for_whole_turns(system, period):
    found = measure(system, "regime", transient=300, time=2000)
    assert (found["regime"], found["period"]) == ("periodic", pytest.approx(period, rel=1e-7))


def test_a_slowly_fading_alternation_is_no_doubled_period():
    found = measure(LOGISTIC.changed({"r": 3.44945}), "regime").quantities["period"]
    assert found.unsure or found.value == 2


@pytest.mark.parametrize(
    "system",
    [
        flow((1, 1), x="-x", y="1e-12"),
        flow((1, 1), x="-x + y", y="1e-12"),
        flow((1, 1), x="-x*y", y="1e-12"),
        flow((1, 1), x="-x", y="x + 1e-18*y"),
        iterated((1,), x="x + 1e-20"),
        flow((1e-12,), x="1.5e-3*x*(1 - x)"),
        flow((1, 0), x="y", y="-x - 1e-7*y"),
        flow((1, 0, 1, 0), x="y", y="-x - 1e-6*y", u="v", v="-2*u"),
        flow((1, 1, 1), x="1e-5*(y - x)", y="1e-6*(x*(28 - z) - y)", z="1e-6*(x*y - 8/3*z)"),
    ],
)
def test_a_slow_change_gets_no_wrong_word(system):
    assert told(system) == "undecided"


def test_a_slowly_settling_cycle_is_told_to_wait():
    slow = radial("1e-4*(1 - s)")
    assert "settling" in measure(slow, "regime").quantities["regime"].unsure
    assert told(slow, transient=60_000) == "periodic"


@pytest.mark.parametrize(
    "system",
    [
        flow((0.99, 0.01, 0), S="-2*S*I", I="2*S*I - I", R="I"),
        flow((0.99, 0.01), S="I/2 - S*I", I="S*I - I/2"),
        flow((1,), x="-x^3"),
        flow((3.3, 0), x="y", y="-x - sign(y)/2"),
    ],
)
def test_rest_need_not_be_isolated_or_hyperbolic(system):
    assert told(system) == "equilibrium"


@pytest.mark.parametrize(
    "system",
    [
        flow((0, 0.1, 0.49058, 0), x="u", y="v", u="-x - 2*x*y", v="-y - x^2 + y^2"),
        standard_map(0.5, (3, 0.5)),
        standard_map(0.5, (1, 2.5)),
        standard_map(0.9, (3.1, 3.1)),
        flow((0, 0), x="-x + sin(s) + sin(sqrt(2)*s)", s="1"),
        iterated((0,), x="x/2 + sin(t)"),
    ],
)
def test_tori(system):
    assert told(system) == "quasiperiodic"


def test_sticky_chaos_is_never_regular():
    starts = np.random.default_rng(0).uniform(0, 2 * math.pi, (60, 2))
    orbits = [standard_map(0.97, start) for start in starts.tolist()]
    regular = [each for each in orbits if told(each, time=3000) == "quasiperiodic"]
    assert len(regular) > 15
    assert all(measure(each, "lyapunov", time=200_000)["largest"] < 2e-4 for each in regular)


def test_kinks_hide_no_chaos():
    colpitts = flow(
        (8.94, 0.65, 8.79),
        x="y - 30*(9 - z)*(1 + sign(9 - z))/2",
        y="20 - x - 0.8*y - z",
        z="y - 0.08*z",
    )
    assert told(colpitts, transient=200, time=2000) == "chaotic"


@pytest.mark.parametrize(("r", "regime"), [(1.9, "equilibrium"), (2.1, "quasiperiodic")])
@pytest.mark.parametrize(("unit", "origin"), [(1e-9, 0), (1e12, 0), (1, 1e4)])
def test_units_and_origin_change_no_word(r, regime, unit, origin):
    u = f"((x - {origin})/{unit})"
    delayed = iterated((origin + unit / 2, 0.4), x=f"{origin} + {unit}*{r}*{u}*(1 - y)", y=u)
    assert told(delayed, time=20_000) == regime


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_a_small_chaotic_part_is_not_lost_beside_a_large_cycle(unit):
    both = iterated((0.3, 0.3 / unit), x="3.2*x*(1 - x)", y=f"3.9*y*(1 - y*{unit})")
    assert told(both, time=5000) == "chaotic"


@pytest.mark.parametrize("speed", [0, -2.4e-18, 4e-15, 1e-11, 1e-8, 1e-5])
@pytest.mark.parametrize("current", [0.6, 0.8625, 0.975])
def test_an_orbit_that_starts_at_rest_or_all_but_rests(current, speed):
    start = (2 * math.pi + math.asin(current), speed)
    junction = flow(start, ph="v", v=f"({current} - v - sin(ph))/4")
    assert measure(junction, "regime")["regime"] == "equilibrium"


@pytest.mark.parametrize("when", [None, "z > 45"])
@pytest.mark.parametrize("solver", [None, "DOP853"])
def test_a_sweep_tells_what_each_value_does_alone(when, solver):
    values, asked = [0.5, 10, 15, 28, 40, 160], {"transient": 100, "time": 400, "when": when}
    swept = sweep(LORENZ, "regime", {"rho": values}, solver=solver, **asked)
    alone = [measure(LORENZ.changed({"rho": v}), "regime", solver=solver, **asked) for v in values]
    assert list(swept["regime"]) == [each["regime"] for each in alone]
    assert len(set(swept["regime"])) > 1


@pytest.mark.parametrize(
    ("system", "word"),
    [
        (flow((0,), x="1 - x + heaviside(t - 5000)*sin(t)"), "periodic"),
        (flow((0,), x="1 - x + (1 + tanh(t - 7000))*sin(t)"), "periodic"),
        (flow((0,), x="1 - x + heaviside(5000 - t)*sin(t)"), "equilibrium"),
        (flow((0,), x="1 - x + heaviside(t - 5000)*x^2"), "escaped"),
        (flow((0,), x="1 - x + heaviside(-sin(t/2000))*sin(t)"), "periodic"),
        (iterated((0.3,), x="if(t < 50000, 2.5, 3.9)*x*(1 - x)"), "chaotic"),
    ],
)
def test_a_late_change_in_the_forcing_decides_the_regime(system, word):
    assert measure(system, "regime")["regime"] == word


def test_a_swing_right_beside_a_neutral_point_is_not_taken_for_a_cycle():
    ricker = iterated((1 + 1e-9,), x="x*exp(2*(1 - x))")
    assert measure(ricker, "regime")["regime"] == "undecided"


def test_a_reference_that_sinks_through_zero_has_not_escaped():
    found = measure(flow((0.1,), x="-min(x, 1)"), "regime", when="x <= 0")
    assert not found.quantities
    assert "x nears zero" in found.failures[0].detail


@pytest.mark.parametrize(
    "system",
    [
        flow((1e6, 0), x="y/2 - 3*x", y="x - y/2"),
        flow((0.1,), x="-min(x, 1)"),
        iterated((0.2,), x="2.999*x*(1 - x)"),
    ],
)
def test_the_jitter_of_a_solver_or_of_rounding_about_a_sink_is_no_cycle(system):
    found = measure(system, "regime", transient=16_000, time=160_000)
    assert (found["regime"], found.doubt) == ("equilibrium", "")


@pytest.mark.parametrize("slope", [1.0005, 1.005, 1.012, 1.02])
def test_narrow_bands_of_a_tent_map_are_no_cycle(slope):
    found = measure(iterated((0.3,), x=f"{slope}*min(x, 1 - x)"), "regime")
    assert found["regime"] in ("chaotic", "undecided")


@pytest.mark.parametrize(
    ("side", "start", "period"), [("if(x < 0, x/2 + 1, x/2 - 1)", 5, 2), ("mod(3*x, 7)", 1, 6)]
)
def test_a_map_with_jumps_has_stable_cycles_and_those_that_it_starts_on(side, start, period):
    found = measure(iterated((start,), x=side), "regime")
    assert (found["regime"], found["period"]) == ("periodic", period)


@pytest.mark.parametrize("depth", [0.193, 0.196])
def test_slow_decay_below_a_parametric_resonance_is_no_torus(depth):
    """The Floquet multiplier reaches -1 at a depth of 0.2001."""
    system = flow((0.1, 0), x="y", y=f"-0.1*y - (1 + {depth}*cos(2*t))*x - x^3")
    found = measure(system, "regime", transient=500, time=500)
    assert found["regime"] in ("equilibrium", "undecided")


def test_a_cycle_of_fifty_turns_is_no_torus():
    sides = {"x": "p", "p": "-x", "y": "q", "q": "-1.02^2*y"}
    system = flow((1, 0, 1, 0), **sides)
    assert measure(system, "regime", transient=0, time=1000)["regime"] in ("periodic", "undecided")


@pytest.mark.parametrize(("pace", "locked"), [("sqrt(2)", False), ("1.05", True)])
def test_a_forced_angle_is_periodic_only_in_step_with_its_forcing(pace, locked):
    found = measure(flow((0,), x=f"{pace} + sin(t - x)/10"), "regime", time=40_000)
    assert (found["regime"] == "periodic") is locked


def test_a_population_that_is_too_rare_to_show_is_not_at_rest():
    assert measure(iterated((0.5,), x="x*exp(12*(1 - x))"), "regime")["regime"] == "undecided"


def test_a_cycle_is_no_rest_however_far_the_orbit_has_come():
    system = iterated((1e40, 0.3), x="x/2 + y", y="3.2*y*(1 - y)")
    assert measure(system, "regime")["period"] == 2


@pytest.mark.parametrize(
    ("side", "regime"),
    [
        ("3*tanh(x)*cos(2*pi*q)", "undecided"),
        ("2.8*x*(1 - x) + 0.1*sin(2*pi*q)", "quasiperiodic"),
    ],
)
def test_a_strange_nonchaotic_attractor_is_no_torus(side, regime):
    system = iterated((0.3, 0.1), x=side, q="mod(q + (sqrt(5) - 1)/2, 1)")
    assert measure(system, "regime", time=400_000)["regime"] == regime


@pytest.mark.parametrize(
    ("share", "locked"), [(0.75, False), (0.92, False), (0.99, False), (0.9995, False), (1.1, True)]
)
def test_a_phase_that_slips_slowly_is_not_locked(share, locked):
    coupling = share * 2 * math.pi * (1 / 24 - 1 / 24.2)
    system = flow((0,), p="2*pi/24.2 + K*sin(2*pi*t/24 - p)", parameters={"K": coupling})
    assert (measure(system, "regime")["regime"] == "periodic") == locked


@pytest.mark.parametrize("r", [3.8284271, 3.82842711, 3.82842712, 3.82842713, 3.8284272])
def test_the_ghost_of_a_cycle_is_no_cycle(r):
    found = measure(iterated((0.3,), x=f"{r}*x*(1 - x)"), "regime")
    assert (found["regime"] == "periodic") == (r > 1 + 8**0.5)
