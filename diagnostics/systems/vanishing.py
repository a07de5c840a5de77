"""Rewrite an expression that vanishes with a variable, so that nothing cancels as it does.

As written, 1 - exp(-x) has no digit left below x = 1e-16, and a population can fall far lower.
"""

import functools
import math

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, call
from diagnostics.systems.symbolic import applied

_ODD = ("sinh", "asin", "atan")
# A whole power is multiplied out, one factor after another.
_HIGHEST_POWER = 8


class _UnknownFormError(Exception):
    pass


def uncancelled(value: Expr, variable: Expr) -> Expr | None:
    """None unless it is zero where the variable is, and of a form that is known here."""
    if not (value.has(variable) and _vanishes(value, variable)):
        return None
    try:
        return _change(value, variable)
    except _UnknownFormError:
        return None


def _vanishes(part: Expr, x: Expr) -> bool:
    there = _at_zero(part, x)
    return bool(there.is_Number and not there)


@functools.lru_cache(maxsize=4096)
def _at_zero(part: Expr, x: Expr) -> Expr:
    if part.is_Atom:
        return sympy.S.Zero if part == x else part
    name, arguments = getattr(part, "builtin", ""), [_at_zero(each, x) for each in part.args]
    if name and all(each.is_Number for each in arguments):
        number = applied(name, *map(float, arguments))
        return sympy.Rational(number) if math.isfinite(number) else sympy.nan
    # An exponent that is a parameter is checked later, with its value.
    if part.is_Pow and arguments[0] == 0 and part.exp.is_Symbol:
        return sympy.S.Zero
    return part.func(*arguments)


def _change(part: Expr, x: Expr) -> Expr:
    """The part, less its value at zero."""
    if not part.has(x) or part == x:
        return x if part == x else sympy.S.Zero
    if part.is_Add:
        return sympy.Add(*(_change(each, x) for each in part.args))
    if part.is_Mul:
        return _of_product(part.args, x)
    return _of_power(part.base, part.exp, x) if part.is_Pow else _of_function(part, x)


def _of_product(factors: tuple[Expr, ...], x: Expr) -> Expr:
    if any(_vanishes(each, x) for each in factors):
        return sympy.Mul(*(_change(each, x) if _vanishes(each, x) else each for each in factors))
    terms = (
        sympy.Mul(*(_at_zero(each, x) for each in factors[:k]), _change(own, x), *factors[k + 1 :])
        for k, own in enumerate(factors)
    )
    return sympy.Add(*terms)


def _of_power(base: Expr, exponent: Expr, x: Expr) -> Expr:
    first = _at_zero(base, x)
    if exponent.has(x):
        if base.has(x):
            raise _UnknownFormError
        rise = call("expm1", _change(exponent, x) * call("log", base))
        return base ** _at_zero(exponent, x) * rise
    if _vanishes(base, x):
        if exponent.is_Number and exponent < 1:
            raise _UnknownFormError
        return _change(base, x) ** exponent
    if not exponent.is_Integer:
        return first**exponent * call("expm1", exponent * call("log1p", _change(base, x) / first))
    if abs(exponent) > _HIGHEST_POWER:
        raise _UnknownFormError
    rise = _of_product((base,) * int(abs(exponent)), x)
    return rise if exponent > 0 else -rise * (base * first) ** exponent


def _of_function(part: Expr, x: Expr) -> Expr:
    name, inner = getattr(part, "builtin", ""), part.args[0]
    first, change, vanishes = _at_zero(inner, x), _change(inner, x), _vanishes(inner, x)
    if name == "exp":
        return _at_zero(part, x) * call("expm1", change)
    if name == "tanh":
        return call(name, change) * (1 - part * _at_zero(part, x))
    if name in _ODD and vanishes:
        return call(name, change)
    if name == "log" and not vanishes:
        return call("log1p", change / first)
    if name == "sqrt" and not vanishes:
        return change / (part + _at_zero(part, x))
    raise _UnknownFormError
