import math
import re

import pytest
from helpers import flow

from diagnostics import InputError, define_system
from diagnostics.systems.symbolic import number

POINT = flow(
    (3, 2), x="0", y="0", parameters={"μ": 5, "b1": 7, "gamma": 11, "E": 13, "I": 17, "lambda": 19}
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^3^2", 512),
        ("x**-1 * 6", 2),
        ("x - y - 1", 0),
        ("12/x/y", 2),
        ("1e-3*x", 0.003),
        ("[x + 1]*y", 8),
        ("min(x, y, 9) + max(x, 1)", 5),
        ("mod(-1, x)", 2),
        ("ln(exp(x))", 3),
        ("gamma + E + I + lambda", 60),
        ("x − y", 1),
        ("x × y · 2", 12),
        ("x² + y³", 17),
        ("x⁻¹", 1 / 3),
        ("2×10⁻³", 0.002),
        ("2·10^2", 200),
        ("\u00b5 + \u03bc", 10),
        ("b₁", 7),
        ("x\u00a0+\u202fy", 5),
        ("2*π", 2 * math.pi),
    ],
)
def test_mathematics_is_read_as_written(text, value):
    assert POINT.evaluate(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("2x", "2*x"),
        ("x(1 - x)", "x*(...)"),
        ("(x)(y)", ")*("),
        ("xy", "x*y"),
        ("0,5*x", "0.5"),
        ("0·5*x", "0.5"),
        ("1 000", "close the gap"),
        ("3½", "cannot read"),
        ("xʸ", "cannot read"),
        ("√x", "sqrt"),
        ("sin²(x)", "sin(x)^2"),
        ("x(t - 1)", "only in an equation"),
        ("gama", "'gamma'"),
        ("e^x", "exp"),
        ("(x + 1", "Add ')'"),
        ("x +", "missing"),
        ("x/(y - y)", "zero"),
        ("log(-1)", "finite"),
        ("9^9^9^9", "finite"),
        ("((2*x)^999)^999", "too large"),
        ("x^1e9", "power"),
        ("(" * 60 + "x" + ")" * 60, "nested"),
        ("x+" * 3000 + "x", "longer"),
        ("x < 1", "compares"),
        ("__import__('os')", "cannot read"),
        ("x.real", "cannot read"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_remedy(text, remedy):
    with pytest.raises(InputError) as refused:
        POINT.evaluate(text)
    assert remedy in str(refused.value)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("x ≥ 3", True),
        ("x > 3", False),
        ("1 < y ≤ 2", True),
        ("x < 0 or y > 1", True),
        ("(x < 0 or y > 1) and x > 5", False),
    ],
)
def test_conditions(condition, holds):
    assert POINT.starts_within(condition) is holds


@pytest.mark.parametrize("text", ["nan", ".inf", "-Infinity", "1e999"])
def test_a_start_that_is_not_finite_is_refused_at_once(text):
    with pytest.raises(InputError, match="finite"):
        flow((text,), x="-x")


def test_a_number_may_be_a_fraction():
    assert number("8/3") == 8 / 3


def test_circular_helpers_are_named():
    with pytest.raises(InputError, match=r"a -> b -> a|b -> a -> b"):
        define_system(flow={"x": "a"}, where={"a": "b", "b": "a + x"}, start={"x": 1})


def test_helpers_that_double_at_every_level_are_refused():
    where = {"h0": "x"} | {f"h{n}": f"sin(h{n - 1}) + cos(h{n - 1})" for n in range(1, 60)}
    with pytest.raises(InputError, match="terms"):
        define_system(flow={"x": "h59"}, where=where, start={"x": 1})


def test_a_start_and_a_parameter_follow_the_parameters_that_they_use():
    system = define_system(flow={"x": "b"}, parameters={"a": 1, "b": "10*a"}, start={"x": "2*b"})
    assert system.changed({"a": 3}).start == (60,)


@pytest.mark.parametrize(
    ("text", "advice"),
    [("x mod 1", "mod(a, b)"), ("2*sin x", "sin(x)"), ("ln 2", "ln(2)"), ("tan^-1(x)", "atan(x)")],
)
def test_a_function_written_as_on_paper_gets_its_own_advice(text, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        POINT.evaluate(text)


def test_an_equality_in_a_switch_is_quoted_alone_and_a_band_is_advised():
    with pytest.raises(InputError, match=r"'t = 3' is not a condition.*abs\("):
        POINT.evaluate("2*x + if(t == 3, 1, 0)")
