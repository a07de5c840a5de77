"""Arithmetic and complex numbers in expectations."""

import math

import pytest
from helpers import flow, judged

from diagnostics import InputError, Quantity, Yields
from diagnostics.claims.formulas import formula
from diagnostics.numerics.quantity import Search, quantity

SYSTEM = flow((1,), x="-k*x", parameters={"k": 2})
AVAILABLE = {
    "a": Yields("number", ""),
    "v": Yields("number", "", listed=True),
    "w": Yields("word", ""),
}
DECAY = {"flow": {"x": "-k*x"}, "parameters": {"k": 2}, "start": {"x": 1}}
SPIRAL = {"flow": {"x": "0.13*x - 2.13*y", "y": "2.13*x + 0.13*y", "z": "-3*z"}}


def value(text, **found):
    return formula(text, AVAILABLE, SYSTEM).of(lambda name: quantity(found[name]), {"k": 2.0})


def test_an_interval_is_carried_through():
    found = value("k*a/log(2)", a=Quantity(1.0, 0.01))
    assert found.value == pytest.approx(2 / math.log(2))
    assert found.interval == pytest.approx([1.94 / math.log(2), 2.06 / math.log(2)])
    assert found.is_estimate


@pytest.mark.parametrize(
    ("text", "ends"), [("1/a", (-math.inf, math.inf)), ("cos(a)", (math.cos(0.4), 1))]
)
def test_a_pole_or_a_peak_inside_the_interval_counts(text, ends):
    assert value(text, a=Quantity(0.1, 0.1)).interval == pytest.approx(ends)


def test_lists_count_from_one_and_what_is_missing_is_unsure():
    assert value("(v[2] - v[1])/(v[3] - v[2])", v=[1.0, 5.0, 7.0]).value == 2
    assert value("v[2][1]", v=[[1.0], [9.0]]).value == 9
    assert "only 1" in value("v[2] + 1", v=[1.0]).unsure
    assert value("v[1]", v=Quantity([1.0], search=Search("", loss="lost"))).unsure


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("v[0]", "from 1"),
        ("v + 1", "is a list"),
        ("a[1]", "no list"),
        ("w*2", "no number"),
        ("k*2", "no quantity"),
        ("b*2", "quantity"),
    ],
)
def test_mistakes_are_named(text, says):
    with pytest.raises(InputError, match=says):
        formula(text, AVAILABLE, SYSTEM)


@pytest.mark.parametrize(
    ("claimed", "verdict"), [("-1.0000", "confirmed"), ("-1.01", "refuted"), ("-2", "refuted")]
)
def test_a_formula_is_graded_as_a_quantity_is(claimed, verdict):
    found = judged(DECAY, {"state": {"time": 1}}, {"log(x)/k": claimed})
    assert found.verdict == verdict


def test_formulas_in_a_sweep_take_each_values_parameters():
    sweep = {"over": {"k": [1, 2, 3]}, "where": {"log(x)/k": "-1.0000"}}
    expect = {"all": "true", "log(each_x[1]/each_x[3])": "2.0000"}
    assert judged(DECAY, {"state": {"time": 1}}, expect, sweep=sweep).verdict == "confirmed"


@pytest.mark.parametrize(
    ("claimed", "verdict"),
    [
        (["0.13+2.13i", "0.13-2.13i", "-3"], "confirmed"),
        (["-3", "0.13 ± 2.13i"], "confirmed"),
        (["-3", "0.13 +- i2.13"], "confirmed"),
        (["0.13", "0.13", "-3"], "confirmed"),
        (["-3", "0.13 ± 2.31i"], "refuted"),
        (["-3", "0.13+2.13i", "0.13+2.13i"], "refuted"),
        (["-3+1i", "0.13 ± 2.13j"], "refuted"),
    ],
)
def test_complex_eigenvalues_are_read_as_papers_print_them(claimed, verdict):
    assert judged(SPIRAL, "equilibria", {"eigenvalues": [claimed]}).verdict == verdict


@pytest.mark.parametrize(("key", "verdict"), [("value - g", "refuted"), ("value - r", "confirmed")])
def test_a_difference_from_a_parameter_is_zero_only_beside_that_parameter(key, verdict):
    parameters = {"b": 1, "g": 0.1, "m": 0.01, "half": "(g + m)/2", "r": "2*half"}
    system = {"flow": {"x": "b*x*(1 - x) - r*x"}, "parameters": parameters}
    measure = {"bifurcation": {"type": "branch", "parameter": "b", "between": [0.01, 100]}}
    assert judged(system, measure, {key: 0}).verdict == verdict
