import math

import pytest
from helpers import flow

from diagnostics import define_system, measure
from diagnostics.systems.forcing import forcing_period


@pytest.mark.parametrize(
    ("drive", "period"),
    [
        ("sin(t)", math.tau),
        ("sin(t)^2", math.pi),
        ("sin(t)^3", math.tau),
        ("abs(sin(t))", math.pi),
        ("cos(t)*cos(3*t)", math.pi),
        ("cos(t)*cos(2*t)", math.tau),
        ("(x*cos(t) + sin(t))^2", math.pi),
        ("(1 + cos(t))^2", math.tau),
        ("exp(-sin(t)^2) + sin(2*t)", math.pi),
        ("cos(sin(t))", math.pi),
        ("sin(t + sin(t))^2", math.tau),
        ("sin(t/2 + 0.3*sin(t))", 2 * math.tau),
        ("sin(t)^2 + mod(t, 2*pi)", math.tau),
        ("sin(t)^2 + heaviside(sin(t) - 0.999999)", math.tau),
        ("sin(2*pi*t/7) + sin(2*pi*t/365)", 2555),
        ("sin(2*pi*t) + cos(2*pi*t/365.25)", 1461),
        ("sin(t) + sin(sqrt(2)*t)", math.nan),
    ],
)
def test_the_period_is_the_least(drive, period):
    found = forcing_period(flow((0.1,), x=f"{drive} - x"))
    assert found == pytest.approx(period, nan_ok=True)


@pytest.mark.parametrize(("every", "period"), [("2*pi", math.tau), ("3", math.nan)])
def test_what_times_a_reset_counts(every, period):
    dose = {"when": f"mod(t, {every}) < 0.1", "set": {"x": "x + 1"}}
    system = define_system(flow={"x": "sin(t)^2 - x"}, resets=[dose], start={"x": 0})
    assert forcing_period(system) == pytest.approx(period, nan_ok=True)


def test_a_cycle_under_a_squared_drive_has_half_its_period():
    found = measure(flow((0.1,), x="sin(t)^2 - x"), "cycle", transient=50, time=100)
    assert [found["period"], *found["multipliers"]] == pytest.approx([math.pi, math.exp(-math.pi)])


def test_weekly_and_yearly_forcing_repeat():
    system = flow((0,), x="sin(2*pi*t/7) + sin(2*pi*t/365) - x")
    assert measure(system, "regime")["regime"] == "periodic"
