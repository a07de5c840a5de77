"""Threshold harvesting holds a logistic stock at 0.6, so the harvest is 0.6 × 0.4."""

import pytest
from helpers import flow

from diagnostics import measure

SPAN = {"transient": 20, "time": 50}
HARVESTS = ["if(x > 0.6, x/2, 0)", "heaviside(x^2 - 0.36)*x/2", "floor(x/0.6)*x/2"]


@pytest.mark.parametrize("harvest", HARVESTS)
def test_the_mean_of_what_switches_is_the_blend_that_holds_the_orbit(harvest):
    found = measure(flow((0.1,), x=f"x*(1 - x) - {harvest}"), "average", of=harvest, **SPAN)
    assert (found["mean"], found.doubt) == (pytest.approx(0.24, rel=1e-7), "")


def test_over_a_box_of_starts():
    system = flow((0.1,), x=f"x*(1 - x) - {HARVESTS[0]}")
    found = measure(system, "average", of=HARVESTS[0], box={"x": [0.1, 1]}, samples=4, **SPAN)
    assert found["mean"] == pytest.approx(0.24, rel=1e-7)


def test_an_invader_that_lives_on_the_harvest():
    system = flow((0.1, 0.1), x=f"x*(1 - x) - {HARVESTS[0]}", y=f"y*({HARVESTS[0]} - 0.27)")
    assert measure(system, "invasion", of="y", **SPAN)["rate"] == pytest.approx(-0.03, rel=1e-6)


def test_dry_friction_balances_the_pull_on_a_block_at_rest():
    system = flow((0, 1), x="y", y="0.3 - sign(y)")
    assert measure(system, "average", of="sign(y)", **SPAN)["mean"] == pytest.approx(0.3)


def test_an_orbit_that_only_crosses_is_not_blended():
    system = flow((1, 0), x="y", y="-sign(x)")
    found = measure(system, "average", of="abs(sign(x))", **SPAN)
    assert found["mean"] == pytest.approx(1)


@pytest.mark.parametrize(("force", "rests"), [("0.4*sin(t)", True), ("0.6*sin(t/20)", False)])
def test_friction_holds_a_block_only_if_it_does_so_all_through_the_forcing(force, rests):
    block = flow((0, 0), x="v", v=f"{force} - x - 0.1*v - 0.5*sign(v)")
    found = measure(block, "regime", transient=50, time=200).quantities.get("regime")
    assert bool(found and found.value == "equilibrium") == rests


def test_stick_and_slip_repeats_though_a_glance_is_too_short_to_show_it():
    belt = flow((0, 0), x="v", v="-x - 0.4*sign(v - 0.2)*(1 + 0.5/(1 + 3*abs(v - 0.2)))")
    found = measure(belt, "regime", transient=100, time=200)
    assert (found["regime"], found.doubt) == ("periodic", "")
