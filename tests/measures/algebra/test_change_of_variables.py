import pytest
from helpers import LOGISTIC, flow

from diagnostics import measure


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


@pytest.mark.parametrize("stop", ["max(x - 20, 0)", "min(x, 0)", "x^30/(50^30 + x^30)"])
def test_a_far_switch_that_is_dropped_needs_a_range(stop):
    spring = flow((1, 30), x="v", v=f"-x - {stop}")
    asked = {"new": {"X": "x", "V": "v"}, "into": {"X": "V", "V": "-X"}}
    assert "not at x = " in measure(spring, "change_of_variables", **asked).doubt
    for ends, holds in (([0.1, 10], True), ([-100, 100], False)):
        assert measure(spring, "change_of_variables", over={"x": ends}, **asked)["holds"] is holds


def test_a_switch_outside_the_domain_does_not_count():
    system = flow((1,), ["x >= 0"], x="-abs(x)")
    assert measure(system, "change_of_variables", new={"u": "x"}, into={"u": "-u"})["holds"]


@pytest.mark.parametrize(("twice", "holds"), [(2, True), (2.0001, False)])
def test_a_conserved_quantity_has_a_rate_of_zero(twice, holds):
    pendulum, new = flow((1, 1), x="y", y="-sin(x)"), {"E": f"y^2/2 + {twice}*sin(x/2)^2"}
    found = measure(pendulum, "change_of_variables", new=new, into={"E": "0"})
    assert (found["holds"], found.doubt) == (holds, "")
