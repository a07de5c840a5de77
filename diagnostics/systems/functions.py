"""The functions that an expression may call, each with its value and its derivatives."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from diagnostics._late import sympy

Expr = Any
# The least margin that still counts as positive: see `closed`.
TINY = 1e-300
# Within this of a removable 0/0 a polynomial stands in; beyond it, under one digit cancels.
NEAR = 0.125


@dataclass(frozen=True)
class Builtin:
    """`slopes` gives one partial derivative an argument. Taylor series need `smooth` functions."""

    value: Callable[..., float]
    slopes: Callable[..., tuple[Expr, ...]]
    arity: int = 1
    smooth: bool = True


def call(name: str, *arguments: Expr) -> Expr:
    """The function applied symbolically."""
    return _head(name)(*arguments)


def name_of(part: Expr) -> str:
    """That of the function which it calls; empty if it is no call."""
    return getattr(part, "builtin", "")


def opened(margin: Expr) -> Expr:
    """The margin of `>`, given that of `>=` or of `>`."""
    return margin.args[0] if name_of(margin) == "closed" else margin


def time_symbol() -> Expr:
    return sympy.Symbol("t")


def _sigmoid(a: float) -> float:
    return math.exp(min(a, 0)) / (1 + math.exp(-abs(a)))


def _step(a: Expr) -> Expr:
    return (1 + call("sign", a)) / 2


FUNCTIONS = {
    "exp": Builtin(math.exp, lambda a: (call("exp", a),)),
    "log": Builtin(math.log, lambda a: (1 / a,)),
    "log10": Builtin(math.log10, lambda a: (1 / (a * math.log(10)),)),
    "log2": Builtin(math.log2, lambda a: (1 / (a * math.log(2)),)),
    "sqrt": Builtin(math.sqrt, lambda a: (1 / (2 * call("sqrt", a)),)),
    "sin": Builtin(math.sin, lambda a: (call("cos", a),)),
    "cos": Builtin(math.cos, lambda a: (-call("sin", a),)),
    "tan": Builtin(math.tan, lambda a: (1 + call("tan", a) ** 2,)),
    "asin": Builtin(math.asin, lambda a: (1 / call("sqrt", 1 - a**2),)),
    "acos": Builtin(math.acos, lambda a: (-1 / call("sqrt", 1 - a**2),)),
    "atan": Builtin(math.atan, lambda a: (1 / (1 + a**2),)),
    "atan2": Builtin(math.atan2, lambda a, b: (b / (a**2 + b**2), -a / (a**2 + b**2)), 2, False),
    "sinh": Builtin(math.sinh, lambda a: (call("cosh", a),)),
    "cosh": Builtin(math.cosh, lambda a: (call("sinh", a),)),
    "tanh": Builtin(math.tanh, lambda a: (1 - call("tanh", a) ** 2,)),
    # At a kink the slope is that of one side: a mean of zero would make a tent map superstable.
    "abs": Builtin(abs, lambda a: (call("sign", call("closed", a)),), smooth=False),
    "min": Builtin(min, lambda a, b: _sides(b - a), 2, False),
    "max": Builtin(max, lambda a, b: _sides(a - b), 2, False),
    "sign": Builtin(lambda a: float((a > 0) - (a < 0)), lambda a: (0,), smooth=False),
    "floor": Builtin(lambda a: float(math.floor(a)), lambda a: (0,), smooth=False),
    "ceil": Builtin(lambda a: float(math.ceil(a)), lambda a: (0,), smooth=False),
    "mod": Builtin(lambda a, b: a % b, lambda a, b: (1, -call("floor", a / b)), 2, False),
}
ALIASES = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign"}
CONSTANTS = {"pi": math.pi, "π": math.pi}

# `closed` turns a margin of exactly zero positive, so that `>=` and `>` share one test.
# `near` is its second argument where its first is close to zero, and its third elsewhere.
# `total` keeps a long sum whole, where SymPy would copy its terms into each sum that holds it.
# `lag` is a variable so long ago, and `recalled` one of the values that a delayed flow fetches.
BUILTINS = FUNCTIONS | {
    "total": Builtin(lambda a: a, lambda a: (1,)),
    "lag": Builtin(lambda a, delay: a, lambda a, delay: (1, 0), 2, False),
    "recalled": Builtin(lambda place, t: math.nan, lambda place, t: (0, 0), 2, False),
    "closed": Builtin(lambda a: a or TINY, lambda a: (1,), smooth=False),
    "expm1": Builtin(math.expm1, lambda a: (call("exp", a),)),
    "log1p": Builtin(math.log1p, lambda a: (1 / (1 + a),)),
    "sigmoid": Builtin(_sigmoid, lambda a: (call("sigmoid", a) * call("sigmoid", -a),)),
    "near": Builtin(
        lambda u, a, b: a if abs(u) < NEAR else b,
        lambda u, a, b: (0, call("near", u, 1, 0), call("near", u, 0, 1)),
        arity=3,
    ),
}


def _sides(lead: Expr) -> tuple[Expr, Expr]:
    first = _step(call("closed", lead))
    return first, 1 - first


@functools.cache
def _head(name: str) -> Any:
    # SymPy's own functions rewrite their arguments and can take minutes on nested input.
    def fdiff(self: Any, argindex: int = 1) -> Expr:
        return sympy.S.One * BUILTINS[name].slopes(*self.args)[argindex - 1]

    return type(f"chaos_{name}", (sympy.Function,), {"fdiff": fdiff, "builtin": name})
