"""Give a removable 0/0, such as x/(1 - exp(-x)) or sin(x)/x, its limit and its derivatives.

Such a part is a constant times a function of one pure number u, the gate, and is 0/0 at u = 0.
Close to there, where its digits cancel, it is replaced by the polynomial through its values at
Chebyshev points on either side. A pole or a jump fits no polynomial, and is left as written.
"""

import functools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics._late import mpmath, sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import NEAR, Expr, call, name_of
from diagnostics.systems.native import parts
from diagnostics.systems.sigmoids import as_sigmoid
from diagnostics.systems.symbolic import ARITHMETIC, translate
from diagnostics.systems.vanishing import without_ones

# An even number, so that none is zero. They give 14 digits if no pole lies within 1 of zero.
_NODES = NEAR * np.cos(np.pi * (np.arange(12) + 0.5) / 12)
_BETWEEN = NEAR * np.array([0.031, -0.57])
# Typed constants such as 0.1·40 and 4 agree to a few roundings, and no closer.
_ALIKE = 1e-11
# Where zero is looked at from, since the value there is undefined.
_ALMOST_ZERO = 1e-30
_OF_NUMBERS = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "atan")
_PIVOT, _DIGITS = "#pivot", 60


@dataclass(frozen=True)
class _Gate:
    """`value` = `slope`·`pivot` + `offset`."""

    value: Expr
    pivot: Expr
    slope: Expr
    offset: Expr

    def numbers(self, part: Expr, places: Any, seed: int = 0) -> Any:
        """The part where the gate has those values, with the other symbols drawn at random."""
        drawn = {each: _drawn(each, seed) for each in _symbols(part) | _symbols(self.value)}
        slope, offset = _value(self.slope, drawn), _value(self.offset, drawn)
        if slope == 0:
            return np.full(len(places), np.nan)
        pivots = ((float(place) - offset) / slope for place in places)
        return np.array([float(_value(part, drawn | {self.pivot: each})) for each in pivots])

    def placed(self, part: Expr, place: float) -> Expr:
        """The part where the gate has that value, as an expression of the other symbols."""
        rules = {self.pivot: (place - self.offset) / self.slope, self.value: sympy.Float(place)}
        for each in parts([part]):
            if each.is_Pow and each.exp * call("log", each.base) == self.value:
                rules[each] = sympy.Float(np.exp(place))
        return _folded(part.xreplace(rules))


@functools.lru_cache(maxsize=65536)
def _drawn(symbol: Expr, seed: int) -> Any:
    return _precise().mpf(random.Random(f"{seed}{symbol}").uniform(0.5, 1.5))


@functools.lru_cache(maxsize=65536)
def _symbols(part: Expr) -> frozenset[Expr]:
    return frozenset([part]) if part.is_Symbol else frozenset().union(*map(_symbols, part.args))


@functools.lru_cache(maxsize=65536)
def _vanishes(gate: _Gate, part: Expr, power: int = 1) -> bool:
    at_zero, beside = np.abs(gate.numbers(part, [_ALMOST_ZERO, NEAR])) ** power
    return bool(at_zero <= _ALIKE * beside and beside > 0)


@functools.cache
def _precise() -> Any:
    context = mpmath.MPContext()
    context.dps = _DIGITS
    return context


def _applied(name: str, *values: Any) -> Any:
    try:
        result = (ARITHMETIC.get(name) or getattr(_precise(), name))(*values)
    except (ArithmeticError, ValueError, AttributeError):
        return _precise().nan
    sound = not isinstance(result, _precise().mpc) and abs(result) < 1e300
    return result if sound else _precise().nan


def _value(part: Expr, known: dict[Expr, Any]) -> Any:
    return translate(part, dict(known), _precise().mpf, _applied)


def _folded(part: Expr) -> Expr:
    if part.is_Atom:
        return part
    if not part.free_symbols:
        return sympy.Float(float(_value(part, {})))
    return part.func(*map(_folded, part.args))


def _divides(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Integer and factor.exp < 0)


def _base(factor: Expr) -> Expr:
    return factor.base if factor.is_Pow and factor.exp.is_Integer else factor


def _pure_numbers(whole: Expr) -> Iterator[Expr]:
    """The expressions in it that have no units, and whose zero may be a 0/0."""
    for part in sorted(parts([whole]), key=sympy.default_sort_key):
        name = name_of(part)
        if name in _OF_NUMBERS:
            yield part.args[0]
        elif name == "log":
            yield part.args[0] - 1
        elif part.is_Pow and not part.exp.is_Number:
            yield part.exp * call("log", part.base)
        elif _divides(part) and part.base.is_Add:
            constant = part.base.as_coeff_Add()[0]
            if constant < 0 or any(term.could_extract_minus_sign() for term in part.base.args):
                yield part.base / (constant or 1)


def _gates(whole: Expr) -> Iterator[_Gate]:
    divisors = {part.base for part in parts([whole]) if _divides(part) and not part.base.is_Add}
    for value in dict.fromkeys(_pure_numbers(whole)):
        for pivot in sorted(divisors | _symbols(value), key=sympy.default_sort_key):
            yield from filter(None, [_gate(value, pivot)])


@functools.lru_cache(maxsize=65536)
def _gate(value: Expr, pivot: Expr) -> _Gate | None:
    free = sympy.Symbol(_PIVOT)
    line = value.xreplace({pivot: free})
    slope = derivative(line, free)
    if slope == 0 or slope.has(free):
        return None
    return _Gate(value, pivot, slope, line.xreplace({free: sympy.S.Zero}))


def _singular(whole: Expr, gate: _Gate) -> list[Expr]:
    """The factors that vanish with the gate, or the terms that become infinite."""
    own = [each for each in whole.args if each.has(gate.pivot)]
    if whole.is_Add:
        found = [term for term in own if _has_divisor(term) and _vanishes(gate, term, power=-1)]
        return found if len(found) > 1 else []
    below = [each for each in own if _divides(each) and _vanishes(gate, each.base)]
    above = [each for each in own if below and not _divides(each) and _vanishes(gate, _base(each))]
    return below + above if above else []


def _has_divisor(term: Expr) -> bool:
    return any(map(_divides, sympy.Mul.make_args(term)))


def _polynomial(part: Expr, gate: _Gate) -> Expr | None:
    """What stands for the part close to the gate's zero, if it is smooth there."""
    places = np.concatenate([_NODES, _BETWEEN])
    shape, again = (gate.numbers(part, places, seed) for seed in (0, 1))
    shape, again = shape / shape[0], again / again[0]
    if not np.allclose(shape, again, rtol=0, atol=_ALIKE):
        return None
    count = len(_NODES)
    fitted = np.polynomial.Chebyshev.fit(_NODES, shape[:count], count - 1, domain=[-NEAR, NEAR])
    if not np.allclose(fitted(_BETWEEN), shape[count:], rtol=0, atol=_ALIKE):
        return None
    total = sympy.S.Zero
    for coefficient in fitted.convert(kind=np.polynomial.Polynomial).coef[::-1]:
        total = float(coefficient) + gate.value * total
    return gate.placed(part, float(_NODES[0])) * total


def _candidate(value: Expr) -> bool:
    if value.is_Add:
        return sum(map(_has_divisor, value.args)) > 1
    return bool(value.is_Mul and _has_divisor(value))


@functools.lru_cache(maxsize=65536)
def regular(value: Expr) -> Expr:
    """The same expression, with its digits at a removable 0/0, a sigmoid or a 1 - exp(-u)."""
    if value.is_Atom or name_of(value) == "near":
        return value
    for gate in _gates(value) if _candidate(value) else ():
        with np.errstate(all="ignore"):
            found = _singular(value, gate)
            series = _polynomial(value.func(*found), gate) if found else None
        if series is not None:
            rest = value.func(*(each for each in value.args if each not in found))
            return value.func(regular(rest), call("near", gate.value, series, value.func(*found)))
    arguments = tuple(map(regular, value.args))
    return without_ones(as_sigmoid(value if arguments == value.args else value.func(*arguments)))
