"""Find the variables that are a factor of their own equation, and so can never change sign."""

import functools

from diagnostics._errors import InputError
from diagnostics._late import sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.model import Model
from diagnostics.systems.native import parts
from diagnostics.systems.removable import regular
from diagnostics.systems.vanishing import uncancelled

# A rate that is a quotient is taken this far from its 0/0. Its third power is still a number.
_ABOVE_ZERO = 1e-100


@functools.lru_cache(maxsize=512)
def rates(model: Model) -> tuple[Expr | None, ...]:
    """For each variable x with x' = x·g, the rate g; None for the others.

    The factor need not be written out: it may hide in 1 - exp(-x), tanh(x) or log(1 + x).
    """
    if model.lags:
        return (None,) * len(model.state)
    divided, reset = _quotient if model.large else _rate, _in_resets(model)
    pairs = zip(model.sides, model.state, strict=True)
    return tuple(None if side == 0 or x in reset else divided(side, x) for side, x in pairs)


@functools.lru_cache(maxsize=512)
def unfed(model: Model, zeros: tuple[str, ...]) -> Model:
    """With 0 written for those of the `zeros` that hide a factor, as no immigration does."""
    nothing, hiding = {sympy.Symbol(name): sympy.S.Zero for name in zeros}, set()
    for side, variable, rate in zip(model.sides, model.state, rates(model), strict=True):
        own = side.free_symbols & nothing.keys()
        if rate is None and own and _rate(side.xreplace(nothing), variable) is not None:
            hiding |= {symbol.name for symbol in own}
    plainer = model.with_zeros(sorted(hiding))
    try:
        return plainer if rates(plainer) != rates(model) else model
    except InputError:
        # It divides by one of them.
        return model


def _in_resets(model: Model) -> set[Expr]:
    """All that a reset reads or sets."""
    texts = (text for own in model.resets for pair in own.changes for text in pair)
    return parts([*(model.margin(own.when) for own in model.resets), *map(model.expression, texts)])


def rates_at_zero(model: Model) -> list[Expr]:
    """Where its variable is zero, each is the limit of the rate. NaN for one that has none."""
    found = []
    for rate, side, variable in zip(rates(model), model.sides, model.state, strict=True):
        hidden = rate is not None and _quotient(side, variable) is None
        limit = derivative(regular(side), variable) if hidden else rate
        found.append(sympy.nan if limit is None else regular(limit))
    return found


@functools.lru_cache(maxsize=512)
def exponential(model: Model) -> dict[int, Expr]:
    """By index, the logarithm of g for each variable of a map x -> x·g with an exponential in g."""
    found = {}
    for index, rate in enumerate(rates(model)):
        factors = sympy.Mul.make_args(rate) if rate is not None else ()
        powers = [each for each in factors if name_of(each) == "exp"]
        if powers:
            rest = sympy.Mul(*(each for each in factors if each not in powers))
            found[index] = sympy.Add(*(each.args[0] for each in powers), call("log", rest))
    return found


def _rate(side: Expr, variable: Expr) -> Expr | None:
    shares = {term: _quotient(term, variable) for term in sympy.Add.make_args(side)}
    written = [share for share in shares.values() if share is not None]
    if len(written) == len(shares):
        return sympy.Add(*written)
    hidden = uncancelled(sympy.Add(*(term for term in shares if shares[term] is None)), variable)
    if hidden is None:
        return None
    lifted = call("total", variable + _ABOVE_ZERO)
    return sympy.Add(*written, hidden.xreplace({variable: lifted}) / lifted)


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
