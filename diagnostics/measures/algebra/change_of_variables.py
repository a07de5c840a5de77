"""Whether a change of variables turns the system into another."""

import functools
from typing import Self

from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError
from diagnostics._late import sympy
from diagnostics.measures import settings
from diagnostics.measures.algebra import _identities
from diagnostics.measures.base import Measure
from diagnostics.measures.reading import Reading
from diagnostics.proofs import formulas
from diagnostics.solvers.base import Solver
from diagnostics.systems import symbolic
from diagnostics.systems.chart import derivative
from diagnostics.systems.functions import Expr, time_symbol
from diagnostics.systems.model import Model
from diagnostics.systems.system import System
from diagnostics.systems.tokens import canonical


class Settings(_identities.Settings):
    new: dict[str, settings.Expression] = settings.setting(
        ..., "each new variable and parameter, in terms of the old ones"
    )
    into: dict[str, settings.Formula] = settings.setting(
        ..., "the new system's equations, in the new names"
    )
    rate: settings.Expression = settings.setting("1", "new time per unit of old time")

    @model_validator(mode="after")
    def _readable(self, info: ValidationInfo) -> Self:
        if missing := [name for name in self.into if name not in self.new] or not self.into:
            raise InputError(f"each equation of `into` needs its variable in `new`: {missing}.")
        _pairs(settings.system_of(info).model, self)
        return self


def _pairs(model: Model, chosen: Settings) -> dict[str, tuple[Expr, Expr]]:
    """For each new variable: how the old system moves it, and how the new one says it moves."""
    new = {canonical(name): model.expression(text) for name, text in chosen.new.items()}
    rate, pairs = model.expression(chosen.rate), {}
    moves = dict(zip(model.state, model.sides, strict=True))
    for name, text in chosen.into.items():
        value = new[canonical(name)]
        if model.kind == "map":
            moved = value.xreplace(moves | {time_symbol(): time_symbol() + 1})
        else:
            moved = sympy.Add(*(derivative(value, x) * side for x, side in moves.items()))
            moved = (moved + derivative(value, time_symbol())) / rate
        pairs[name] = (
            moved,
            symbolic.expression(text, {**model.names, "t": rate * time_symbol(), **new}),
        )
    return pairs


def change_of_variables(system: System, solver: Solver, chosen: Settings) -> Reading:
    model, pairs = system.model, _pairs(system.model, chosen).items()
    sides = {
        name: [moved - said, moved, *_identities.size_of(said, model.state)]
        for name, (moved, said) in pairs
    }
    paces = {
        name: [each - model.expression(chosen.new[name]) for each in both]
        for name, both in pairs
        if system.is_map
    }
    exact = functools.partial(formulas.after_change, chosen.new, chosen.into, chosen.rate)
    return _identities.compared(system, chosen, sides, exact, precise=solver.twin, paces=paces)


MEASURE = Measure(
    "change_of_variables",
    "Whether a change of variables, parameters and time turns the system into another.",
    Settings,
    _identities.YIELDS,
    change_of_variables,
    integrates=False,
)
