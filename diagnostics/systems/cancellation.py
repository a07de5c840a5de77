"""The size of what cancels in a function, to which its rounding error is proportional."""

import functools

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, call
from diagnostics.systems.native import Function


@functools.lru_cache(maxsize=256)
def cancellation(function: Function) -> Function:
    """A running error bound of each output, in units of one rounding."""
    outputs = tuple(map(bound, function.outputs))
    return Function(outputs, function.time, function.state, function.parameters)


@functools.lru_cache(maxsize=4096)
def bound(value: Expr) -> Expr:
    if value.is_Atom:
        return _size(value)
    if value.is_Add:
        return sympy.Add(*map(bound, value.args))
    carried = (
        _size(_sensitivity(value, index)) * bound(argument)
        for index, argument in enumerate(value.args)
        if not argument.is_Number
    )
    return sympy.Add(_size(value), *carried)


def _sensitivity(value: Expr, index: int) -> Expr:
    if value.is_Mul:
        return sympy.Mul(*value.args[:index], *value.args[index + 1 :])
    if not value.is_Pow:
        return value.fdiff(index + 1)
    base, exponent = value.args
    return value if index else exponent * base ** (exponent - 1)


def _size(value: Expr) -> Expr:
    return abs(value) if value.is_Number else call("abs", value)
