import math

import pytest
from helpers import OSCILLATOR, flow, iterated

from diagnostics import measure


def test_two_starts_part_at_the_closed_form_time():
    found = measure(
        flow((1,), x="x"), "divergence_time", offset={"x": 1e-3}, threshold=0.1, time=10
    )
    assert found["time"] == pytest.approx(math.log(100))
    assert (
        measure(iterated((1,), x="2*x"), "divergence_time", offset={"x": 1e-3}, time=50)["time"]
        == 7
    )


def test_a_difference_that_only_grazes_the_threshold_is_found():
    found = measure(OSCILLATOR, "divergence_time", offset={"y": 0.1}, threshold=0.0999999, time=3)
    assert found["time"] == pytest.approx(math.asin(0.999999))


@pytest.mark.parametrize("rate", [1e-6, 1e12])
def test_the_time_is_as_accurate_in_any_unit(rate):
    turning = flow((0, 1), x=f"{rate}*y", y=f"-{rate}*x")
    settings = {"offset": {"y": 0.1}, "threshold": 0.0999999, "time": 3 / rate}
    assert measure(turning, "divergence_time", **settings)["time"] * rate == pytest.approx(
        math.asin(0.999999)
    )


@pytest.mark.parametrize(
    ("settings", "doubt"),
    [
        ({"offset": {"y": 1e-20}}, "rounding"),
        ({"offset": {"y": 1e-6}, "of": "sqrt(y)"}, "undefined"),
    ],
)
def test_orbits_that_cannot_be_compared_do_not_stay_together(settings, doubt):
    assert doubt in measure(OSCILLATOR, "divergence_time", time=10, **settings).doubt


@pytest.mark.parametrize(
    ("side", "of"),
    [
        ("mod(x + 0.618034, 1)", "x"),
        ("x + 0.618034 - floor(x + 0.618034)", "x"),
        ("x + 0.618034", "mod(x, 1)"),
    ],
)
def test_angles_on_either_side_of_the_wrap_have_not_parted(side, of):
    found = measure(iterated((0.1234,), x=side), "divergence_time", of=of, offset={"x": 0.001})
    assert found["time"] is None


@pytest.mark.parametrize(("offset", "width"), [(1e-12, 0.02), (1e-3, 1e-6)])
def test_the_rounding_of_an_offset_is_in_the_interval(offset, width):
    found = measure(flow((1,), x="x"), "divergence_time", offset={"x": offset}, time=40)
    low, high = found.quantities["time"].interval
    assert low <= math.log(0.1 / offset) <= high < low + width
