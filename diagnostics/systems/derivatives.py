"""Exact derivatives, and bounds on rounding that are made of them."""

import functools
from collections.abc import Mapping, Sequence

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.native import Function, parts

# These pass on one of their arguments, or a whole number, and so round nothing.
_EXACT = ("abs", "min", "max", "sign", "floor", "ceil", "closed")


@functools.lru_cache(maxsize=65536)
def derivative(value: Expr, by: Expr) -> Expr:
    """The exact derivative. Unlike SymPy's own, it visits a shared part only once."""
    if value.is_Atom:
        return sympy.S.One if value == by else sympy.S.Zero
    if name_of(value) == "near":
        gate, *forms = value.args
        slopes = [derivative(form, by) for form in forms]
        return call("near", gate, *slopes) if any(each != 0 for each in slopes) else sympy.S.Zero
    terms = []
    for index, argument in enumerate(value.args):
        if (inner := derivative(argument, by)) != 0:
            terms.append(_partial(value, index) * inner)
    return sympy.Add(*terms)


def along(values: Sequence[Expr], direction: Mapping[Expr, Expr]) -> list[Expr]:
    """Their derivatives in a direction, at a cost that grows with their size and not its square."""

    @functools.cache
    def change(value: Expr) -> Expr:
        name = name_of(value)
        if value.is_Atom:
            return direction.get(value, sympy.S.Zero)
        inner = list(map(change, value.args))
        if all(each == 0 for each in inner[name == "near" :]):
            return sympy.S.Zero
        if name in ("near", "total"):
            return call(name, *value.args[: name == "near"], *inner[name == "near" :])
        return sympy.Add(*(_partial(value, k) * each for k, each in enumerate(inner) if each != 0))

    return list(map(change, values))


def _partial(value: Expr, index: int) -> Expr:
    if value.is_Add:
        return sympy.S.One
    if value.is_Mul:
        return sympy.Mul(*value.args[:index], *value.args[index + 1 :])
    if not value.is_Pow:
        return value.fdiff(index + 1)
    base, exponent = value.args
    # At a base of zero the power vanishes faster than its logarithm grows.
    safe = base if base.is_Number or index == 0 else call("closed", base)
    return exponent * base ** (exponent - 1) if index == 0 else value * call("log", safe)


def orbit_size(field: Function) -> int:
    return field.layout.size if field.layout else len(field.state)


def rounding_bound(field: Function, *, either_side: bool = False) -> Function:
    """How far rounding can move each of the orbit's right-hand sides, in units of 2^-52.

    It is a running error bound to first order, so it has the units of that right-hand side, and
    stays large where large terms cancel. With `either_side` it also counts the terms that a kink
    has switched off.
    """
    size = orbit_size(field)
    orbit = (field.outputs[:size], field.time, field.state[:size], field.parameters)
    return _rounding_bound(*orbit, either_side and not field.smooth)


def jacobian(field: Function) -> Function:
    """The Jacobian of the orbit's right-hand sides, row by row."""
    size = orbit_size(field)
    return _jacobian(field.outputs[:size], field.time, field.state[:size], field.parameters)


_Many = tuple[Expr, ...]


@functools.lru_cache(maxsize=256)
def _jacobian(sides: _Many, time: Expr, state: _Many, parameters: _Many) -> Function:
    slopes = tuple(derivative(side, each) for side in sides for each in state)
    return Function(slopes, time, state, parameters)


@functools.lru_cache(maxsize=256)
def _rounding_bound(
    sides: _Many, time: Expr, state: _Many, parameters: _Many, either_side: bool
) -> Function:
    moving = {time, *state}

    def weight(slope: Expr) -> Expr:
        signs = [part for part in parts([slope]) if name_of(part) == "sign"]
        if not (either_side and signs):
            return _size(slope)
        forms = (slope.xreplace(dict.fromkeys(signs, sympy.Integer(side))) for side in (1, -1))
        return call("max", *map(_size, forms))

    @functools.cache
    def bound(value: Expr) -> Expr:
        name = name_of(value)
        if value.is_Atom:
            return _size(value) if value in moving else sympy.S.Zero
        if name == "recalled":
            return _size(value)
        if name == "near":
            return call("near", value.args[0], *map(bound, value.args[1:]))
        if name == "total":
            return call("total", bound(value.args[0]))
        inner = [(index, bound(each)) for index, each in enumerate(value.args)]
        passed = [weight(_partial(value, index)) * each for index, each in inner if each != 0]
        if not passed or name in _EXACT:
            return sympy.Add(*passed)
        return sympy.Add(*passed, *map(_size, value.args if value.is_Add else [value]))

    return Function(tuple(map(bound, sides)), time, state, parameters)


def _size(value: Expr) -> Expr:
    return abs(value) if value.is_Number else call("abs", value)
