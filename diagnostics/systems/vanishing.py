"""Rewrite an expression that vanishes with its argument, so that nothing cancels as it does.

As written, 1 - exp(-x) has no digit left below x = 1e-16, and a population can fall far lower.
"""

import functools
import math

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.symbolic import applied

_ODD = ("sinh", "asin", "atan")
# A whole power is multiplied out, one factor after another.
_HIGHEST_POWER = 8


class _UnknownFormError(Exception):
    pass


def without_ones(value: Expr) -> Expr:
    """A sum such as k - k·exp(u) or a call log(1 + u), by functions that keep a small u."""
    if name_of(value) == "log" and (small := _beyond_one(value.args[0])) is not None:
        return call("log1p", small)
    for term in value.args if value.is_Add else ():
        for factor in sympy.Mul.make_args(term):
            rise = _rise(factor)
            if rise is not None and -(weight := term / factor) in value.args:
                return without_ones(value - term + weight) + weight * rise
    return value


def _beyond_one(value: Expr) -> Expr | None:
    return value - 1 if value.is_Add and sympy.S.One in value.args else None


def _rise(factor: Expr) -> Expr | None:
    """The factor less 1, if it is an exponential or a power of 1 + u."""
    name = name_of(factor)
    if name == "exp":
        return call("expm1", factor.args[0])
    power = name == "sqrt" or (factor.is_Pow and not factor.exp.is_Integer)
    if not power or (small := _beyond_one(factor.args[0])) is None:
        return None
    return small / (factor + 1) if name else _power_less_one(small, factor.exp)


def _power_less_one(small: Expr, exponent: Expr) -> Expr:
    """(1 + small)^exponent - 1. Further out the base may be negative, and have no logarithm."""
    close = call("expm1", exponent * call("log1p", small))
    return call("near", small, close, (1 + small) ** exponent - 1)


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
    name, arguments = name_of(part), [_at_zero(each, x) for each in part.args]
    if name and all(each.is_Number for each in arguments):
        number = applied(name, *map(float, arguments))
        return sympy.Rational(number) if math.isfinite(number) else sympy.nan
    # An exponent that is a parameter is checked later, with its value.
    if part.is_Pow and arguments[0] == 0 and part.exp.is_Symbol:
        return sympy.S.Zero
    return part.func(*arguments)


def _change(part: Expr, x: Expr) -> Expr:
    """The part, less its value at zero."""
    if part == x:
        return x
    if not part.has(x):
        return sympy.S.Zero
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
        return first**exponent * _power_less_one(_change(base, x) / first, exponent)
    if abs(exponent) > _HIGHEST_POWER:
        raise _UnknownFormError
    rise = _of_product((base,) * int(abs(exponent)), x)
    return rise if exponent > 0 else -rise * (base * first) ** exponent


def _of_function(part: Expr, x: Expr) -> Expr:
    name, inner = name_of(part), part.args[0]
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
