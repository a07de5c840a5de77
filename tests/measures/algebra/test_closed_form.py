import pytest
from helpers import LOGISTIC, LORENZ, flow, iterated, judged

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


@pytest.mark.parametrize(("x", "holds"), [("1 - 1/r", True), ("1 - 1/r + 1e-5", False)])
def test_either_answer_is_proved(x, holds):
    found = measure(LOGISTIC, "closed_form", point={"x": x}).quantities["holds"]
    assert (found.value, found.proved) == (holds, True)


def test_what_algebra_leaves_open_is_only_consistent():
    system = {"flow": {"x": "k - tanh(x)"}, "parameters": {"k": 0.5}, "start": {"x": 0}}
    claim = judged(
        system, {"closed_form": {"point": {"x": "log((1 + k)/(1 - k))/2"}}}, {"holds": True}
    )
    assert (claim.verdict, "40 random points" in claim.reason) == ("consistent", True)


def test_a_formula_that_holds_up_to_a_kink_is_false_only_over_a_range_that_is_asked_for():
    tent, point = iterated((0.3,), (), {"r": 1.1}, x="r*min(x, 1 - x)"), {"x": "r/(1 + r)"}
    assert "but not at r = 0." in measure(tent, "closed_form", point=point).doubt
    for low, holds in ((1, True), (0.5, False)):
        assert measure(tent, "closed_form", point=point, over={"r": [low, 2]})["holds"] is holds


@pytest.mark.parametrize(("sign", "holds"), [("", True), ("-", False)])
def test_a_fixed_point_of_an_angle_may_be_given_a_turn_away(sign, holds):
    circle = iterated((0.3,), (), {"w": -0.05}, x="mod(x + w - 0.9/(2*pi)*sin(2*pi*x), 1)")
    found = measure(circle, "closed_form", point={"x": f"{sign}asin(2*pi*w/0.9)/(2*pi)"})
    assert found["holds"] is holds


@pytest.mark.parametrize(
    "push", ["heaviside(t - 50)", "exp(-(t - 500)^2)", "if(t > 31 and t < 31.1, 1, 0)"]
)
def test_a_point_is_no_equilibrium_if_it_is_pushed_later(push):
    assert measure(flow((0,), x=f"{push} - x"), "closed_form", point={"x": 0})["holds"] is False


@pytest.mark.parametrize(("low", "holds"), [(0.05, False), (0.12, True)])
def test_a_formula_is_tried_beyond_its_own_switch_in_a_parameter(low, holds):
    sir = flow((1, 0), S="0.01 - b*S*I - 0.01*S", I="b*S*I - 0.11*I", parameters={"b": 0.3})
    point = {"S": "0.11/b", "I": "max(0, 0.01*(b/0.11 - 1)/b)"}
    assert measure(sir, "closed_form", point=point, over={"b": [low, 10]})["holds"] is holds


def test_a_formula_is_tried_at_the_ends_of_a_range():
    system, over = flow((1,), x="a - x", parameters={"a": 1}), {"a": [-0.01, 10]}
    assert measure(system, "closed_form", point={"x": "sqrt(a^2)"}, over=over)["holds"] is False
