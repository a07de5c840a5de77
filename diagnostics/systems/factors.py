"""Find the variables that are a factor of their own equation, and so can never change sign."""

import functools

from diagnostics._late import sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call
from diagnostics.systems.model import Model

_EXACT = {(name, 0): 0 for name in ("sin", "tan", "sinh", "tanh", "asin", "atan")}
_EXACT |= {("exp", 0): 1, ("cos", 0): 1, ("cosh", 0): 1, ("log", 1): 0}


@functools.lru_cache(maxsize=512)
def rates(model: Model) -> tuple[Expr | None, ...]:
    """For each variable x with x' = x·g, the rate g; None for the others."""
    if model.resets or model.lags:
        return (None,) * len(model.state)
    pairs = zip(model.sides, model.state, strict=True)
    return tuple(None if side == 0 else _quotient(side, variable) for side, variable in pairs)


@functools.lru_cache(maxsize=512)
def exponential(model: Model) -> dict[int, Expr]:
    """By index, the logarithm of g for each variable of a map x -> x·g with an exponential in g."""
    found = {}
    for index, rate in enumerate(rates(model)):
        factors = sympy.Mul.make_args(rate) if rate is not None else ()
        powers = [each for each in factors if getattr(each, "builtin", "") == "exp"]
        if powers:
            rest = sympy.Mul(*(each for each in factors if each not in powers))
            found[index] = sympy.Add(*(each.args[0] for each in powers), call("log", rest))
    return found


def keeps_its_sign(model: Model, variable: Expr) -> bool:
    """Also without being a factor, if its equation vanishes as fast: 1 - exp(-x) does."""
    index = model.state.index(variable)
    if model.resets or model.lags or rates(model)[index] is not None:
        return rates(model)[index] is not None

    @functools.cache
    def at_zero(part: Expr) -> Expr:
        if part.is_Atom:
            return sympy.S.Zero if part == variable else part
        arguments = tuple(map(at_zero, part.args))
        exact = _EXACT.get((getattr(part, "builtin", ""), arguments[0]))
        return part.func(*arguments) if exact is None else sympy.Integer(exact)

    side = model.sides[index]
    return at_zero(side) == 0 and not at_zero(derivative(side, variable)).has(sympy.zoo, sympy.nan)


def _quotient(side: Expr, variable: Expr) -> Expr | None:
    if side == variable:
        return sympy.S.One
    if side.is_Add:
        terms = [_quotient(term, variable) for term in side.args]
        return None if None in terms else sympy.Add(*terms)
    if side.is_Pow and (not side.exp.is_Number or side.exp >= 1):
        inner = _quotient(side.base, variable)
        return None if inner is None else inner * side.base ** (side.exp - 1)
    for index, factor in enumerate(side.args if side.is_Mul else ()):
        if (inner := _quotient(factor, variable)) is not None:
            return sympy.Mul(*side.args[:index], inner, *side.args[index + 1 :])
    return None
