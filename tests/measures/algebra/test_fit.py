import math

import pytest
from helpers import LOGISTIC, judged

from diagnostics import measure


def test_a_line_fitted_to_a_parabola():
    found = measure(
        LOGISTIC,
        "fit",
        target="x^2",
        form="a*x + b",
        guess={"a": 0, "b": 0},
        between=[0, 1],
        points=20_001,
    )
    assert (found["a"], found["b"], found["rms"]) == pytest.approx(
        (1, -1 / 6, 1 / math.sqrt(180)), rel=1e-3
    )


def test_unknowns_that_cannot_be_told_apart_are_in_doubt():
    assert measure(
        LOGISTIC, "fit", target="x", form="a*b*x", guess={"a": 1, "b": 2}, between=[0, 1]
    ).doubt


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_a_fit_leaves_a_local_minimum_in_any_units(unit):
    found = measure(
        LOGISTIC,
        "fit",
        target=f"{unit}*sin(9*x)",
        form="a*sin(b*x)",
        guess={"a": unit, "b": 4},
        between=[0, 3],
    )
    assert (abs(found["a"]) / unit, abs(found["b"])) == pytest.approx((1, 9))


@pytest.mark.parametrize(("form", "verdict"), [("a", "refuted"), ("a + 0.3*sin(x)", "confirmed")])
def test_what_is_left_is_zero_only_beside_the_targets_range(form, verdict):
    fit = {"target": "310 + 0.3*sin(x)", "form": form, "guess": {"a": 300}, "between": [0, 20]}
    assert judged("logistic", {"fit": fit}, {"rms": 0}).verdict == verdict


@pytest.mark.parametrize(("slope", "verdict"), [("0.600", "consistent"), ("0.590", "refuted")])
def test_the_default_points_do_not_refute_the_fit_of_the_whole_curves(slope, verdict):
    """The best line through x^3 between -1 and 1 has the slope 3/5."""
    asked = {"target": "x^3", "form": "a*x", "guess": {"a": 1}, "between": [-1, 1]}
    system = {"flow": {"x": "-x"}, "start": {"x": 1}}
    assert judged(system, {"fit": asked}, {"a": slope}).verdict == verdict
