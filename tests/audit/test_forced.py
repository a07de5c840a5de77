"""Forced oscillators, whose phase and faint tones are easily lost."""

import pytest
from helpers import flow, judged

from diagnostics import measure


def forced(acceleration):
    return {"flow": {"x": "v", "v": acceleration}, "start": {"x": 1, "v": 0}}


def test_a_cycle_that_is_reached_late_is_not_another_attractor():
    """Inside Duffing's jump there are two stable responses."""
    system = flow((0, 0), x="v", v="0.03*cos(1.055*t) - 0.02*v - x - 0.1*x^3")
    assert measure(system, "attractors", box={"x": [-2, 2], "v": [-2, 2]})["count"] == 2


@pytest.mark.parametrize(
    ("second", "regime"),
    [
        ("0.001*sin(sqrt(50)*t)", "quasiperiodic"),
        ("0.1*sin(sqrt(50)*t)", "quasiperiodic"),
        ("0.001*sin(7*t)", "periodic"),
    ],
)
def test_a_faint_second_tone_decides_the_regime(second, regime):
    system = forced(f"sin(t) + {second} - v/10 - x")
    assert judged(system, "regime", {"regime": regime}).verdict == "confirmed"


def test_a_free_cycle_under_a_faint_unrelated_tone_is_not_periodic():
    system = forced("(1 - x^2)*v - x + 0.002*cos(sqrt(30)*t)")
    asked = {"regime": {"transient": 1000, "time": 10_000}}
    assert not judged(system, asked, {"regime": "periodic"}).holds


def test_a_tone_that_acts_only_on_a_dead_variable_leaves_a_cycle_periodic():
    sides = {"x": "v", "v": "(1 - x^2)*v - x", "y": "y*(cos(sqrt(2)*t) - 0.1)"}
    system = {"flow": sides, "start": {"x": 1, "v": 0, "y": 1}}
    assert judged(system, "regime", {"period": 6.663}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("forcing", "regime"),
    [
        ("cos(2*pi*t/7) + cos(2*pi*t/365)", "periodic"),
        ("cos(2*pi*t/365.25)", "periodic"),
        ("cos(t)", "quasiperiodic"),
    ],
)
def test_a_contracting_map_repeats_if_its_forcing_does(forcing, regime):
    system = {"map": {"x": f"x/2 + {forcing}"}, "start": {"x": 0}}
    assert judged(system, "regime", {"regime": regime}).verdict == "confirmed"


@pytest.mark.parametrize(
    ("rule", "period"),
    [
        ("x + (sin(2*pi*t/41000) - x)/10000", 41000),
        ("x/2 + cos(2*pi*t/24) + cos(2*pi*t/8760)", 8760),
        ("x/2 + cos(2*pi*t/365.25)", 1461),
        ("x/2 + sin(2*pi*t/6000)^2", 3000),
        ("if(mod(t, 1825) < 1, x/2, x + (1 - x)/1000)", 1825),
        ("3.2*x*(1 - x) + cos(2*pi*t/1501)/100", 3002),
    ],
)
def test_a_map_has_the_period_of_a_slow_forcing(rule, period):
    system = {"map": {"x": rule}, "start": {"x": 0.5}}
    assert judged(system, "regime", {"period": period}).verdict == "confirmed"


def test_round_periods_with_a_remote_multiple_are_no_torus():
    system = {"map": {"x": "x/2 + cos(2*pi*t/4099) + cos(2*pi*t/1009)"}, "start": {"x": 0}}
    found = judged(
        system, {"regime": {"transient": 100, "time": 10_000}}, {"regime": "quasiperiodic"}
    )
    assert "too seldom" in found.reason
