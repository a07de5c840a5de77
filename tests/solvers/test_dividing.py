"""Brief pulses of a watched formula, along orbits that take long steps."""

import math

import numpy as np
import pytest
from helpers import OSCILLATOR, flow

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
