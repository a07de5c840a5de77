"""Brief pulses of a watched formula, along orbits that take long steps."""

import math

import numpy as np
import pytest
from helpers import OSCILLATOR, flow, reset

from diagnostics import measure

CAR = flow((0,), x="30")


@pytest.mark.parametrize(
    ("pulse", "level", "reach"),
    [
        ("1/(25 + (x - 9000)^2)", 0.02, 5),
        ("exp(-((x - 9000)/2)^2)", math.exp(-1), 2),
        ("exp(-((t - 300)/0.1)^2)", math.exp(-1), 3),
        ("tanh(x - 8980) - tanh(x - 9020)", 1, 20),
        ("1/cosh(x - 9000)", 1 / math.cosh(3), 3),
    ],
)
def test_a_pulse_is_met_crossed_twice_and_has_its_peak(pulse, level, reach):
    times = (9000 + np.array([-reach, reach])) / 30
    assert measure(CAR, "escape_time", when=f"{pulse} > {level}")["time"] == pytest.approx(times[0])
    crossed = measure(CAR, "crossings", surface=f"{pulse} = {level}", transient=0, time=1000)
    assert crossed["times"] == pytest.approx(times)
    top = CAR.starting([9000]).evaluate(pulse.replace("t - 300", "0"))
    assert measure(CAR, "range", of=pulse, time=1000)["max"] == pytest.approx(top)


def test_a_dip_on_every_turn_of_a_circle():
    dip = {"surface": "exp(-(x/0.005)^2) = 0.5", "transient": 1, "time": 62.8}
    assert measure(OSCILLATOR, "crossings", **dip)["count"] == 40


def test_a_window_of_time_in_a_condition():
    found = measure(flow((1,), x="0"), "escape_time", when="if(t > 333 and t < 333.1, x, 0) > 0.5")
    assert found["time"] == pytest.approx(333)


@pytest.mark.parametrize(
    ("when", "x"),
    [("sqrt(x) < 0.1", 0.01), ("log(abs(x)) < -8", math.exp(-8)), ("1/x > 1000", 0.001)],
)
def test_a_condition_is_met_just_before_its_formula_fails(when, x):
    found = measure(flow((1,), x="-1"), "escape_time", when=when, time=20)
    assert found["time"] == pytest.approx(1 - x)


@pytest.mark.parametrize("surface", ["x/y = 1000", "tan(t) = 10"])
def test_a_root_beside_a_pole_counts_and_the_pole_does_not(surface):
    found = measure(OSCILLATOR, "crossings", surface=surface, transient=0, time=62.83)
    assert found["count"] == 20


@pytest.mark.parametrize(
    ("when", "count"), [("exp(-((t - 3)/0.001)^2) >= 0.5", 1), ("1/x >= 100", 5)]
)
def test_a_reset_fires_on_a_pulse_and_beside_a_pole(when, count):
    system = reset({"x": "-1", "n": "0"}, {"x": 1, "n": 0}, (when, {"x": "1", "n": "n + 1"}))
    assert measure(system, "state", time=5)["n"] == count


@pytest.mark.parametrize(
    ("of", "area"),
    [
        ("heaviside(t - 10.3) - heaviside(t - 10.301)", 0.001),
        ("exp(-((x - 9000)/0.03)^2)", 0.001 * math.sqrt(math.pi)),
    ],
)
def test_an_average_holds_a_brief_pulse(of, area):
    found = measure(CAR, "average", of=of, transient=0, time=1000)
    assert found["plain"] == pytest.approx(area / 1000, rel=1e-5)


def test_an_integral_through_a_pole_is_in_doubt():
    found = measure(CAR, "average", of="1/(x - 9)^2", transient=0, time=1)
    assert "pole" in found.quantities["plain"].unsure
