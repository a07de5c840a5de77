import math

import pytest
from helpers import LOGISTIC, LORENZ, flow, iterated, radial

from diagnostics import define_system, measure
from diagnostics.numerics.continuation import checks


def test_lorenzs_shortest_orbit_from_a_rough_guess():
    found = measure(LORENZ.starting([-13.7, -19.5, 27]), "cycle", period=1.5)
    assert found["period"] == pytest.approx(1.5586522107162, abs=1e-12)
    assert found["multipliers"][1] == pytest.approx(1, abs=1e-10)
    assert math.prod(found["multipliers"]) == pytest.approx(
        math.exp(-41 / 3 * found["period"]), rel=1e-6
    )


@pytest.mark.parametrize("period", [None, 6, 12.5])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_circle_has_its_least_period_and_its_multiplier(period, sign):
    found = measure(
        radial(f"{sign}*0.1*(1 - s)", 1.0), "cycle", period=period, transient=0, time=60
    )
    assert found["period"] == pytest.approx(2 * math.pi)
    assert sorted(found["multipliers"]) == pytest.approx(
        sorted([1, math.exp(-sign * 0.4 * math.pi)])
    )
    assert found["stable"] is (sign == 1)


def test_cycles_of_a_map_and_of_a_forced_flow():
    found = measure(LOGISTIC.changed({"r": 3.8, "x": 0.37}), "cycle", period=2)
    assert found["multipliers"] == pytest.approx([4 + 2 * 3.8 - 3.8**2])
    forced = measure(flow((0,), x="-x + cos(2*t)"), "cycle", period=3)
    assert (forced["period"], *forced["multipliers"]) == pytest.approx(
        (math.pi, math.exp(-math.pi))
    )


def test_no_cycle_near_a_sink():
    assert measure(flow((1, 0), x="y", y="-x - y"), "cycle", period=6).doubt


def test_a_junction_closes_after_a_whole_turn():
    found = measure(flow((1.24, 4.078), p="v", v="-0.1*v - sin(p) + 0.4"), "cycle")
    assert found["period"] == pytest.approx(1.57388, abs=5e-6)
    assert found["multipliers"] == pytest.approx([1, math.exp(-0.1 * found["period"])])


def test_a_rolling_pendulum_is_the_orbit_that_was_seen():
    pendulum = flow(
        (-math.pi / 2, 0),
        a="v",
        v="-w/2*v - w^2*sin(a) + 1.4*w^2*cos(2*pi*t)",
        parameters={"w": 3 * math.pi},
    )
    found = measure(pendulum, "cycle", transient=100, time=40)
    assert found["stable"] is True
    assert found["multipliers"] == pytest.approx([-0.6546, -0.01372], rel=3e-4)


def test_forcing_by_a_clock():
    found = measure(flow((0, 0), x="-x + sin(5*s)", s="1"), "cycle", transient=50, time=40)
    period = 2 * math.pi / 5
    assert (found["period"], *found["multipliers"]) == pytest.approx((period, 1, math.exp(-period)))


def test_an_orbit_of_the_standard_map_that_goes_round():
    standard = iterated((3.0, 0.1), y="y + 0.5*sin(x)", x="x + y + 0.5*sin(x)")
    found = measure(standard, "cycle", period=2)
    assert (found["period"], *found["multipliers"]) == pytest.approx((2, 1, 1))
    assert "neutral" in found.quantities["stable"].unsure


def test_a_multiplier_far_below_rounding_keeps_its_digits():
    tiny = measure(radial("10*(1 - s)", 1.0), "cycle", period=6).quantities["multipliers"].value[1]
    assert tiny.bounds[0] <= math.exp(-40 * math.pi) <= tiny.bounds[1] < 1.000001 * tiny.bounds[0]


def test_a_multiplier_that_underflows_is_zero():
    followed = flow(
        (1, 0, 1), x="(1 - x^2 - y^2)*x - y", y="(1 - x^2 - y^2)*y + x", z="300*(x - z)"
    )
    found = measure(followed, "cycle", period=6)
    assert found["multipliers"] == pytest.approx([1, math.exp(-4 * math.pi), 0], rel=1e-8, abs=0)


def test_a_relay_oscillator():
    # Each half turn scales a deviation by the damping alone.
    relay = flow((1, 0), x="y", y="-x - 0.2*y + 0.3*sign(y)")
    found = measure(relay, "cycle", transient=200, time=60)
    period = 2 * math.pi / math.sqrt(0.99)
    assert (found["period"], *found["multipliers"]) == pytest.approx(
        (period, 1, math.exp(-0.1 * period))
    )


def test_a_jump_that_stretches():
    # Crossing zero upwards scales a deviation by (2 - 1)/(2 + 1), and downwards by as much again.
    relay = flow((-0.3,), x="2*sign(sin(t)) - sign(x)")
    assert measure(relay, "cycle", period=6)["multipliers"] == pytest.approx([1 / 9])


def test_a_cycle_on_the_level_set_of_a_total():
    x = "(1 - x^2 - y^2)*x - y"
    found = measure(
        flow((1.2, 0, 3), x=x, y="(1 - x^2 - y^2)*y + x", w=f"-({x})"), "cycle", period=6
    )
    assert found["multipliers"] == pytest.approx([1, math.exp(-4 * math.pi)])
    assert found.end[0] + found.end[2] == pytest.approx(4.2)


def test_a_cycle_far_from_the_guess_is_not_the_answer():
    assert "far from the guess" in measure(LORENZ.starting([1, 1, 1]), "cycle", period=1.5).doubt


def test_an_orbit_that_closes_only_once_is_no_cycle():
    assert (
        "forcing is not periodic"
        in measure(iterated((0,), x="x/2 + sin(t)"), "cycle", period=3).doubt
    )


def test_a_reset_that_only_switches_a_mode_keeps_its_saltation():
    """A thermostat forgets any offset at its next switch."""
    switches = [{"when": "T >= 21", "set": {"q": 0}}, {"when": "T <= 19", "set": {"q": 1}}]
    room = define_system(
        flow={"T": "5 + 25*q - T", "q": 0}, resets=switches, start={"T": 20, "q": 1}
    )
    found = measure(room, "cycle", transient=2, time=5)
    assert (found.doubt, found["period"]) == ("", pytest.approx(math.log(11 / 9 * 16 / 14)))
    assert found["multipliers"] == pytest.approx([1, 0], abs=1e-8)


OREGONATOR = flow(
    (1, 2, 3),
    x="77.27*(y + x*(1 - 8.375e-6*x - y))",
    y="(z - (1 + x)*y)/77.27",
    z="0.161*(x - z)",
)


@pytest.mark.parametrize(("solver", "rtol"), [("LSODA", 1e-6), ("BDF", 1e-4)])
def test_the_wiggles_of_a_stiff_variable_do_not_hide_its_cycle(solver, rtol):
    found = measure(OREGONATOR, "cycle", transient=1000, time=2500, solver=solver, rtol=rtol)
    assert found["period"] == pytest.approx(302.85804, rel=10 * rtol)


def test_a_grid_run_that_never_reaches_the_cycle_has_broken_down():
    found = measure(OREGONATOR, "cycle", solver="Tsit5", rtol=1e-3, max_steps=1000)
    assert (found.status, found.steps >= 1000) == ("out_of_steps", True)


@pytest.mark.parametrize(
    "system",
    [
        iterated((0.3,), x="if(t < 100, 3.2, 3.5)*x*(1 - x)"),
        flow((0,), x="-(1 + heaviside(t - 100))*x + cos(2*pi*t)"),
    ],
)
def test_equations_that_switch_have_no_cycle(system):
    assert "not periodic" in measure(system, "cycle").doubt


def test_a_forcing_whose_phase_wavers_is_periodic():
    system = flow((0,), parameters={"w": 1}, x="-x + cos(w*(t + sin(t)/2))")
    assert measure(system, "cycle")["stable"] is True


def test_a_refined_orbit_that_a_plain_run_does_not_close_is_refused(monkeypatch):
    circle, real = radial("0.1*(1 - s)", 1.0), checks.trace
    assert not measure(circle, "cycle", period=6).doubt
    monkeypatch.setattr(
        checks, "trace", lambda system, *rest: real(system.starting(system.start[::-1]), *rest)
    )
    assert "does not close in a plain run" in measure(circle, "cycle", period=6).doubt
