import math

import pytest
from helpers import flow, iterated

from diagnostics import measure

RICKER = "x*exp(if(t < 200, 1.5, 2.3)*(1 - x))"


@pytest.mark.parametrize("name", ["regime", "range", "state"])
@pytest.mark.parametrize(
    "system", [iterated((0.3,), x=RICKER), flow((0.5,), x="if(t < 300, 1, 2)*x*(1 - x(t - 1))")]
)
def test_rounding_onto_a_point_that_later_turns_unstable_is_a_doubt(system, name):
    assert "later turns unstable" in measure(system, name, time=2000).doubt


def test_a_start_on_that_point_stays_there():
    found = measure(iterated((1,), x=RICKER), "regime", time=2000)
    assert (found["regime"], found.doubt) == ("equilibrium", "")


SEASONS = "s*sin(2*pi*t/365)"


@pytest.mark.parametrize(
    ("system", "level"),
    [
        (flow((0.5,), (), {"s": 0.5}, x=f"{SEASONS}*x*(1 - x)"), "1"),
        (flow((0.5,), (), {"s": 0.5}, x=f"x*({SEASONS} - x*{SEASONS})"), "1"),
        (flow((20,), (), {"s": 0.5, "K": 70}, x=f"{SEASONS}*x*(1 - x/K)"), "70"),
        (flow((0.5,), x="sign(sin(2*pi*t/365))*x*(1 - x)/2"), "1"),
        (iterated((0.5,), (), {"s": 0.5}, x=f"x/(x + (1 - x)*exp(-{SEASONS}))"), "1"),
    ],
)
def test_rounding_onto_a_level_that_later_repels_is_a_doubt(system, level):
    assert f"closer to {level} than" in measure(system, "range", transient=100, time=365).doubt


@pytest.mark.parametrize(("rate", "least"), [("0.05*sin(2*pi*t/365)", 0.5), ("1 + 2*sin(t)", 1)])
def test_an_orbit_that_keeps_its_digits_or_truly_stays_is_not_doubted(rate, least):
    found = measure(flow((0.5,), x=f"({rate})*x*(1 - x)"), "range", transient=100, time=365)
    assert (found["min"], found.doubt) == (pytest.approx(least), "")


def test_the_remedy_for_a_level_gives_the_true_orbit():
    system = flow((0.5, 0.5), (), {"s": 0.5}, x=f"{SEASONS}*x*y", y=f"-{SEASONS}*x*y")
    found = measure(system, "range", transient=100, time=365)
    assert (found["min"], found.doubt) == (pytest.approx(0.5), "")


@pytest.mark.parametrize(
    "system",
    [
        iterated((1 - 1 / 3.9,), x="3.9*x*(1 - x)"),
        flow((math.pi, 0), x="y", y="-sin(x) - y/10"),
        flow((3e-10, 5), x="(1e9*x - 0.1*3)*(1 - 1e9*x)*x", y="5 - y"),
    ],
)
def test_a_start_that_only_rounding_takes_off_an_unstable_point_is_a_doubt(system):
    assert "start is an unstable equilibrium" in measure(system, "range", time=400).doubt


def test_a_start_just_beside_that_point_is_not():
    found = measure(iterated((1 - 1 / 3.9 + 1e-12,), x="3.9*x*(1 - x)"), "range", time=100)
    assert (found["max"], found.doubt) == (pytest.approx(0.975, abs=0.01), "")


def test_an_invasion_from_a_start_that_is_an_equilibrium():
    system = flow((1, 1), x="x*(2 - x - y)", y="y*(x - 1)")
    found = measure(system, "invasion", of="y")
    assert (found["rate"], found.doubt) == (pytest.approx(1), "")
