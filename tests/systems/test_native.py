"""Compiled values and Jacobians against mpmath, on random expressions."""

import ctypes

import mpmath
import numpy as np
import pytest
from helpers import FOOD_CHAIN, flow
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from diagnostics import InputError
from diagnostics.systems import machine_code
from diagnostics.systems.chart import chart, logarithmic

# Each entry is the text of an operation and its meaning, written apart from our parser.
UNARY = {
    "-({})": lambda a: -a,
    "({})^2": lambda a: a**2,
    "({})³": lambda a: a**3,
    "sin({})": mpmath.sin,
    "cos({})": mpmath.cos,
    "tanh({})": mpmath.tanh,
    "atan({})": mpmath.atan,
    "exp(sin({}))": lambda a: mpmath.exp(mpmath.sin(a)),
    "log(2 + ({})^2)": lambda a: mpmath.log(2 + a**2),
    "sqrt(1 + ({})**2)": lambda a: mpmath.sqrt(1 + a**2),
    "abs({} + 0.137)": lambda a: abs(a + 0.137),
    "mod({} + 0.011, 0.7)": lambda a: (a + 0.011) % 0.7,
}
BINARY = {
    "({}) + ({})": lambda a, b: a + b,
    "({}) − ({})": lambda a, b: a - b,
    "({}) × ({})": lambda a, b: a * b,
    "({})/(2 + cos({}))": lambda a, b: a / (2 + mpmath.cos(b)),
    "(2 + sin({}))^cos({})": lambda a, b: (2 + mpmath.sin(a)) ** mpmath.cos(b),
    "max({}, {} + 0.173)": lambda a, b: max(a, b + 0.173),
    "min({}, {} + 0.173)": lambda a, b: min(a, b + 0.173),
}
LEAVES = [
    ("x", lambda x, y: x),
    ("y", lambda x, y: y),
    ("k", lambda x, y: 0.625),
    ("8/3", lambda x, y: 8 / 3),
]


def _combined(table):
    def combine(form, *parts):
        return form.format(*(text for text, _ in parts)), lambda x, y: table[form](
            *(mpmath.mpf(f(x, y)) for _, f in parts)
        )

    return combine


EXPRESSIONS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds(_combined(UNARY), st.sampled_from(list(UNARY)), inner)
        | st.builds(_combined(BINARY), st.sampled_from(list(BINARY)), inner, inner)
    ),
    max_leaves=8,
)


@settings(max_examples=150)
@given(EXPRESSIONS, st.integers(0, 1000))
def test_values_and_jacobians_agree_with_an_independent_evaluation(expression, seed):
    (text, meaning), point = expression, np.random.default_rng(seed).uniform(-2, 2, 2)
    system = flow(point, x=text, y="0", parameters={"k": 0.625})
    out = chart(system.model).linearised(None)(0, point, system.vector)
    with mpmath.workdps(40):
        expected = [
            float(mpmath.diff(meaning, tuple(point), order)) for order in ((0, 0), (1, 0), (0, 1))
        ]
    assume(max(map(abs, expected)) < 1e6)
    assert out[[0, 2, 3]] == pytest.approx(expected, rel=1e-7, abs=1e-8)


PIECES = [
    *"xy12.,()[]^*/+-<>=e_ '\"{}:;\\%½²",
    "sin",
    "exp",
    "and",
    "or",
    "lambda",
    "__import__",
    "eval",
    "1e308",
    "9^9",
]


@settings(max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_mathematics_or_a_clean_refusal(text):
    try:
        system = flow((1, 2), x=text, y="0")
    except InputError:
        return
    assert {symbol.name for symbol in system.model.sides[0].free_symbols} <= {"x", "y", "t"}
    assert chart(system.model).field()(0, system.start, system.vector)[1] == 0


@pytest.mark.parametrize(
    ("system", "logged"),
    [
        (FOOD_CHAIN, (0, 1, 2)),
        (FOOD_CHAIN.changed({"z": 0}), (0, 1)),
        (flow((1, 1), x="1 - x", y="-y*x"), (1,)),
        (flow((1,), x="-x^a", parameters={"a": 1.5}), (0,)),
        (flow((1,), x="-x^a", parameters={"a": 0.5}), ()),
    ],
)
def test_only_variables_that_cannot_reach_zero_are_logarithms(system, logged):
    assert logarithmic(system.model, system.start, system.vector).logged == logged


def test_kept_code_is_compiled_once_and_again_if_it_is_damaged(tmp_path, monkeypatch):
    def answer(number):
        text = f"define i64 @f() {{ ret i64 {number} }}"
        found, _alive = machine_code.addresses(text, "f", kept=True)
        return ctypes.CFUNCTYPE(ctypes.c_int64)(found["f"])()

    monkeypatch.setattr(machine_code, "_kernels_folder", lambda: tmp_path)
    assert answer(7) == 7
    (kept,) = tmp_path.iterdir()
    made = kept.stat().st_ino
    assert (answer(7), answer(8), kept.stat().st_ino) == (7, 8, made)
    kept.write_bytes(kept.read_bytes()[:-9])
    assert answer(7) == 7
