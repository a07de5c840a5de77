"""Screening passes nothing that SymPy would refuse, or would judge otherwise."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diagnostics import InputError
from diagnostics.systems import screening
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import FUNCTIONS
from diagnostics.systems.model import Model
from diagnostics.systems.system import System


def model(side, *, helpers=(("h", "a*x"),), domain=()):
    return Model("flow", (("x", side), ("y", "x")), helpers, ("a",), domain)


@pytest.mark.parametrize(
    "side",
    [
        "a*(y - x)",
        "x*(1 - x) - h*y/(1 + 3*x)",
        "1 - exp(-a*x) + sin(2*pi*t)",
        "0",
        "x^-2 + (-y)^3",
    ],
)
def test_the_equations_of_a_paper_pass(side):
    assert screening.passes(model(side, domain=("x >= 0", "0 < y < 1")))


@pytest.mark.parametrize(
    "side",
    [
        "b*x",
        "x/(y - y)",
        "x/(0.1*y + 0.2*y - (0.1 + 0.2)*y)",
        "x/(h - x*a)",
        "log(x/x - 1)",
        "((x^20)^20)^20",
        "(-2)^x",
        "1e200*x*1e-300^y*1e200",
        "exp(700)*x*exp(-900*y)*exp(700)",
        "x < 1",
        "x[1]",
        "x(t - x)",
    ],
)
def test_what_algebra_refuses_does_not_pass(side):
    with pytest.raises(InputError):
        model(side).sides  # noqa: B018
    assert not screening.passes(model(side))


def test_a_circular_helper_and_a_domain_that_is_no_inequality_do_not_pass():
    assert not screening.passes(model("x", helpers=(("h", "g"), ("g", "h + 1"))))
    assert not screening.passes(model("x", domain=("x = 1",)))
    assert not screening.passes(model("x", domain=("x",)))


@pytest.mark.parametrize(
    ("side", "forced"), [("h", False), ("x*t", True), ("x + t - t", False), ("x + 0*t", False)]
)
def test_time_forces_a_system_unless_it_cancels(side, forced):
    assert model(side).forced == forced


@pytest.mark.parametrize(
    ("side", "condition", "starts"),
    [
        ("x", "x >= 0", True),
        ("x", "x > 0", False),
        ("x", "y < 1 < 2", False),
        ("1/x", "y > 0", False),
        ("log(y - 1)", "y > 0", False),
    ],
)
def test_a_start_on_an_open_edge_or_a_pole_does_not_pass(side, condition, starts):
    assert System(model(side, domain=(condition,)), (2.0,), (0.0, 1.0)).plainly_starts() == starts


UNARY = sorted(name for name, function in FUNCTIONS.items() if function.arity == 1)
SIDES = st.recursive(
    st.sampled_from(["x", "y", "a", "h", "t", "pi", "0", "1", "2", "0.1", "40", "1e15", "1e-200"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from([*UNARY, "-"]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "mod", "atan2"]), inner, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=400)
@given(SIDES, st.sampled_from([0.0, 1.0, -2.0]))
def test_whatever_passes_is_sound_for_algebra_too(side, start):
    own = model(side)
    if screening.passes(own):
        system = System(own, (2.0,), (start, 1.0))
        for symbol in own.sides[0].free_symbols:
            assert not screening.is_sound(own, side, without=[symbol.name])
        rough = [name for name, function in FUNCTIONS.items() if not function.smooth]
        assert not screening.does_without(own, rough) or chart(own).field().smooth
        assert not system.plainly_starts() or math.isfinite(system.first_change()[0])
