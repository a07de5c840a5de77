"""The slow inner parts of a formula that tell where it may do something brief.

A pulse such as exp(-(x - 9000)^2) lies where an inner part passes zero or turns. So does a pole, or
the edge beyond which a root has no value.
"""

import functools
from collections.abc import Sequence

from diagnostics._late import sympy
from diagnostics.systems.chart import Chart
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of, time_symbol
from diagnostics.systems.kinks import guard
from diagnostics.systems.native import Function, parts
from diagnostics.systems.underflow import LOGARITHMS

_SATURATING = ("exp", "sigmoid", "tanh", "cosh", "atan", "sign")


def inner_parts(values: Sequence[Expr], moving: Sequence[Expr]) -> tuple[list[Expr], list[Expr]]:
    """Those whose zeros matter, and those whose turning points do too."""
    every = parts(values)
    turning = {part.args[0] for part in every if _narrows(part)}
    passing = turning | {each for each in map(_edge, every) if each is not None}
    passing |= {lead for lead in map(guard, parts(list(passing))) if lead is not None}
    found = (sorted((x for x in some if x.has(*moving)), key=str) for some in (passing, turning))
    return next(found), next(found)


def _narrows(part: Expr) -> bool:
    if part.is_Pow and part.exp.is_negative and part.base.is_Add:
        return any(each.is_Pow or name_of(each) for each in parts([part.base]))
    return name_of(part) in _SATURATING


def _edge(part: Expr) -> Expr | None:
    """What is zero where the part has a pole, or ceases to have a value."""
    if name_of(part) == "tan":
        return call("cos", part.args[0])
    plain = not part.is_Pow or (part.exp.is_Integer and part.exp > 0)
    return part.args[0] if name_of(part) in ("sqrt", *LOGARITHMS) or not plain else None


def along(field: Function, passing: list[Expr], turning: list[Expr]) -> tuple[Function, ...]:
    """Functions of the field's orbit, which change their signs at those places."""
    orbit = field.state[: field.layout.size] if field.layout else field.state
    speeds = [(field.time, sympy.S.One), *zip(orbit, field.outputs, strict=False)]
    rates = (sympy.Add(*(derivative(each, x) * speed for x, speed in speeds)) for each in turning)
    moving = (each for each in (*passing, *rates) if each.has(field.time, *orbit))
    return tuple(Function((each,), field.time, orbit, field.parameters) for each in moving)


@functools.lru_cache(maxsize=256)
def heralds(within: Chart, value: Expr) -> tuple[Function, ...]:
    """In the chart, for a value in the model's own variables."""
    model = within.model
    passing, turning = inner_parts([value], (*model.state, time_symbol()))
    logged = [model.state[index] for index in within.logged]
    passing = [within.rewritten(each) for each in passing if each not in logged]
    # Only the solver knows the rates of a delayed flow.
    turning = [] if model.lags else list(map(within.rewritten, turning))
    return along(within.field(), passing, turning)
