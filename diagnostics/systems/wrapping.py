"""The `mod` or `floor` by which a map brings an angle back into one range."""

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, name_of, time_symbol
from diagnostics.systems.model import Model


def modulus(model: Model, index: int) -> Expr:
    """The width of the range of a side such as a·mod(..., m) + b or f - m·floor(f/m); else 0."""
    moving = (time_symbol(), *model.state)

    def width(side: Expr) -> Expr:
        varying = side.as_independent(*moving, as_Add=True)[1]
        factor, rest = varying.as_independent(*moving, as_Add=False)
        if rest.is_Add and factor != 1:
            return factor * width(rest)
        if name_of(rest) == "mod":
            return sympy.S.Zero if rest.args[1].has(*moving) else factor * rest.args[1]
        floors = _floors(model, index, rest)
        return floors[0].as_independent(*moving)[0] if len(floors) == 1 else sympy.S.Zero

    return width(model.sides[index])


def lifted(model: Model, index: int) -> Expr:
    """That side without what wraps it."""

    def unwrapped(side: Expr) -> Expr:
        if name_of(side) == "mod":
            return unwrapped(side.args[0])
        side -= sympy.Add(*_floors(model, index, side))
        return side.func(*map(unwrapped, side.args)) if side.is_Add or side.is_Mul else side

    return unwrapped(model.sides[index])


def _floors(model: Model, index: int, side: Expr) -> list[Expr]:
    """The terms of a sum that are a constant times a floor of its own variable."""
    split = ((term, term.as_independent(*model.state)[1]) for term in side.args if side.is_Add)
    return [
        term for term, rest in split if name_of(rest) == "floor" and rest.has(model.state[index])
    ]
