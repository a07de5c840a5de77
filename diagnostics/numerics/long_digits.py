"""A map's first iterates with far more digits, to catch a rounding that both references share.

Muller's recurrence tends to 6, and to 100 in any fixed precision. Numbers are read as typed.
"""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from diagnostics._late import mpmath, sympy
from diagnostics.solvers.base import Solver
from diagnostics.systems.functions import NEAR, Expr, name_of, time_symbol
from diagnostics.systems.system import System

# So many steps take a hundredth of a second, and may each cost more than one digit.
MOST_STEPS, DIGITS = 128, 200
# What cancels to this power of ten of its terms is a tie, since no base holds 1/10 and 1/7.
_TIED = -DIGITS + 20
# A number that is a fraction with no larger denominator was typed as one.
_MOST_DENOMINATOR = 10_000
# Beyond this, a float has overflowed, and a further power could take without end.
_LARGEST = 1e308
_Values = dict[Expr, Any]
_UNDEFINED = (ArithmeticError, TypeError, ValueError)


def applies(system: System, solver: Solver) -> bool:
    """One of the references is enough to raise a doubt."""
    return system.is_map and solver.twin and not system.model.large


def doubt(found: str) -> str:
    return (
        f"with {DIGITS} digits in place of 16, {found}, so rounding decides it; write the "
        "equations so that less cancels, or ask about an earlier time"
    )


def state_at(system: System, time: float) -> list[float] | None:
    """None if that is too late, or if a value on the way is undefined."""
    for step, known in enumerate(_iterates(system) if time <= MOST_STEPS else ()):
        if step == time:
            return [float(known[each]) for each in system.model.state]
    return None


def first_met(system: System, when: str, time: float) -> float | None:
    """The first step up to that time at which it holds: infinite if none, None if unknown."""
    margin = system.model.margin(when)
    for step, known in enumerate(_iterates(system)):
        try:
            if _value(margin, known) > 0:
                return step
        except _UNDEFINED:
            return None
        if step >= time:
            return math.inf
    return None


def _iterates(system: System) -> Iterator[_Values]:
    model = system.model
    fixed = {sympy.Symbol(name): _as_typed(value) for name, value in system.parameters.items()}
    state = list(map(_as_typed, system.start))
    for step in range(MOST_STEPS + 1):
        known = fixed | dict(zip(model.state, state, strict=True))
        known[time_symbol()] = _context().mpf(step)
        yield known
        try:
            state = [_value(side, known) for side in model.sides]
        except _UNDEFINED:
            return


@functools.cache
def _context() -> Any:
    context = mpmath.mp.clone()
    context.dps, context.trap_complex = DIGITS, True
    return context


def _as_typed(number: float) -> Any:
    fraction = Fraction(number).limit_denominator(_MOST_DENOMINATOR)
    exact = fraction if float(fraction) == number else Fraction(repr(number))
    return _context().mpf(exact.numerator) / exact.denominator


def _value(part: Expr, known: _Values) -> Any:
    if part not in known:
        if not abs(found := _worked_out(part, known)) <= _LARGEST:
            raise OverflowError
        known[part] = found
    return known[part]


def _worked_out(part: Expr, known: _Values) -> Any:
    if part.is_Atom:
        return _constant(part)
    if (name := name_of(part)) == "near":
        return _value(part.args[1 if abs(_value(part.args[0], known)) < NEAR else 2], known)
    inner = [_value(each, known) for each in part.args]
    if part.is_Add:
        return _sum(*inner)
    if part.is_Mul:
        return _context().fprod(inner)
    if part.is_Pow:
        return _context().power(*inner)
    return (_functions().get(name) or getattr(_context(), name))(*inner)


@functools.lru_cache(maxsize=1024)
def _constant(number: Expr) -> Any:
    return _context().mpf(number.p) / number.q if number.is_Rational else _as_typed(float(number))


def _sum(*terms: Any) -> Any:
    total = _context().fsum(terms)
    return total * (abs(total) > _tie() * max(map(abs, terms)))


@functools.cache
def _tie() -> Any:
    return _context().mpf(10) ** _TIED


def _floor(value: Any) -> Any:
    return _context().floor(value + _tie() * abs(value))


@functools.cache
def _functions() -> Mapping[str, Callable[..., Any]]:
    """Those that mpmath does not have under our name."""
    return {
        "abs": abs,
        "min": min,
        "max": max,
        "total": lambda a: a,
        "closed": lambda a: a or _tie(),
        "log2": lambda a: _context().log(a, 2),
        "floor": _floor,
        "ceil": lambda a: -_floor(-a),
        "mod": lambda a, b: _sum(a, -b * _floor(a / b)),
    }
