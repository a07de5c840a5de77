"""A forcing whose amplitude is zero is none."""

import pytest
from helpers import judged

from diagnostics import InputError

VAN_DER_POL = {
    "flow": {"x": "y", "y": "F*cos(1.2*t) + (m - x^2)*y - x"},
    "parameters": {"F": 0, "m": 1},
    "start": {"x": 1, "y": 0},
}
HOPF = {"type": "hopf", "parameter": "m", "between": [-1, 1]}


@pytest.mark.parametrize(
    ("measure", "expect"),
    [
        ("equilibria", {"types": ["unstable focus"]}),
        ({"bifurcation": HOPF}, {"value": 0}),
        ("cycle", {"period": 6.663}),
        ("dimension", {"correlation": 1}),
        ("lyapunov", {"dimension": 1}),
        ({"branch": {"parameter": "m", "between": [1, -1]}}, {"ends": "hopf"}),
    ],
)
def test_the_free_oscillator_is_measured(measure, expect):
    assert judged(VAN_DER_POL, measure, expect).verdict == "confirmed"


def test_an_amplitude_that_moves_is_not_switched_off():
    with pytest.raises(InputError, match="depends on t"):
        judged(VAN_DER_POL, {"bifurcation": HOPF | {"parameter": "F"}}, {"value": 0})
    swept = judged(VAN_DER_POL, "equilibria", {"max_count": 1}, sweep={"over": {"F": [0, 1]}})
    assert (swept.verdict, "depends on t" in swept.reason) == ("error", True)
