import math

import pytest
from helpers import LOGISTIC, LORENZ, flow

from diagnostics import InputError, measure

SIDE = "sqrt(beta*(rho - 1))"


@pytest.mark.parametrize(
    ("z", "holds"), [("rho - 1", True), ("x*y/beta", True), ("rho", False), ("27", False)]
)
def test_a_closed_form_must_hold_for_all_parameters(z, holds):
    assert measure(LORENZ, "closed_form", point={"x": SIDE, "y": "x", "z": z})["holds"] is holds


def test_a_formula_that_is_nowhere_defined_is_in_doubt():
    assert measure(LOGISTIC, "closed_form", point={"x": "sqrt(-r)"}).doubt


def test_formulas_in_a_circle_are_refused():
    with pytest.raises(InputError, match="circle"):
        measure(LORENZ, "closed_form", point={"x": "y", "y": "x", "z": 0})


@pytest.mark.parametrize(("rate", "holds"), [("r", True), ("1", False)])
def test_scaling_logistic_growth(rate, holds):
    growth = flow((1,), N="r*N*(1 - N/K)", parameters={"r": 2, "K": 5})
    assert (
        measure(
            growth, "change_of_variables", new={"u": "N/K"}, into={"u": "u*(1 - u)"}, rate=rate
        )["holds"]
        is holds
    )


@pytest.mark.parametrize(("c", "holds"), [("r/2 - r^2/4", True), ("r/2 + r^2/4", False)])
def test_the_logistic_map_is_the_quadratic_one(c, holds):
    found = measure(
        LOGISTIC, "change_of_variables", new={"w": "r*(1/2 - x)", "c": c}, into={"w": "w^2 + c"}
    )
    assert found["holds"] is holds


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
