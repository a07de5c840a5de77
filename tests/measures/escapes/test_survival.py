import math

import pytest
from helpers import LOGISTIC, iterated

from diagnostics import measure

TENT = iterated((0.1,), ["0 <= x <= 1"], x="2.5*min(x, 1 - x)")


def test_a_leaking_tent_has_an_exponential_tail():
    found = measure(TENT, "survival", box={"x": [0, 1]}, time=40)
    # A fifth of the survivors leaves at each iteration.
    assert (found["fate"], found["median"], found["rate"]) == (
        "transient",
        4,
        pytest.approx(math.log(5 / 4), rel=0.03),
    )


@pytest.mark.parametrize(("box", "fate"), [([0, 1], "lasting"), ([0, 2], "mixed")])
def test_lasting_chaos(box, fate):
    assert (
        measure(LOGISTIC.changed({"r": 3.9}), "survival", when="x < 0", box={"x": box})["fate"]
        == fate
    )


def test_one_early_escape_does_not_show_that_the_rest_last():
    countdown = iterated((1,), x="x - 1/(1 + (x/1100)^8)")
    box = {"x": [0, 40_000]}
    found = measure(
        countdown, "survival", when="x < 0", box=box, grid=True, samples=20, time=8000
    ).quantities
    assert found["fate"].unsure


def test_a_tail_that_is_not_exponential_has_no_rate():
    found = measure(iterated((1,), x="x + x^2"), "survival", when="x > 1", box={"x": [0, 1]})
    assert "not exponential" in found.quantities["rate"].unsure
