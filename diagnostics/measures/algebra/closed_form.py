"""Whether a formula is an equilibrium."""

import functools
import graphlib
from collections.abc import Mapping

import numpy as np
from pydantic import ValidationInfo, field_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.algebra import _identities
from diagnostics.measures.base import Measure
from diagnostics.measures.reading import Reading
from diagnostics.numerics.sliding import is_held
from diagnostics.proofs import formulas as proofs
from diagnostics.solvers.base import Solver
from diagnostics.systems import angles
from diagnostics.systems.conservation import conserves_amounts, levelled, on_level_set
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.symbolic import bounded
from diagnostics.systems.system import System
from diagnostics.systems.wrapping import modulus

_OTHER_TOTAL = (
    "the formula is an equilibrium, but its conserved total is not that of `start`. Check it, or "
    "give the start that total"
)
_HELD = (
    "the point lies where a jump holds the orbit from both sides, which may be rest though the "
    "equations are not zero. Ask `regime` and `state` about it"
)


class Settings(_identities.Settings):
    point: dict[settings.Variable, settings.Expression] = settings.setting(
        ..., "a formula for every variable; one may use the others"
    )

    @field_validator("point")
    @classmethod
    def _complete(cls, point: dict[str, str], info: ValidationInfo) -> dict[str, str]:
        model = settings.system_of(info).model
        if missing := [name for name in model.variables if name not in point]:
            raise InputError(f"there is no formula for {', '.join(missing)}. Give one.")
        _resolved(model, point)
        return point


def _resolved(model: Model, point: Mapping[str, str]) -> dict[Expr, Expr]:
    formulas = {x: model.expression(point[x.name]) for x in model.state}
    needs = {x: [other for other in model.state if formulas[x].has(other)] for x in formulas}
    try:
        for x in graphlib.TopologicalSorter(needs).static_order():
            formulas[x] = bounded(
                formulas[x].xreplace({other: formulas[other] for other in needs[x]}), point[x.name]
            )
    except graphlib.CycleError:
        raise InputError(
            "the formulas depend on each other in a circle. Solve one of them."
        ) from None
    return formulas


def closed_form(system: System, solver: Solver, chosen: Settings) -> Reading:
    model = system.model
    point, sides, wraps = _resolved(model, chosen.point), {}, angles.wraps(system)
    for index, (x, side) in enumerate(zip(model.state, model.sides, strict=True)):
        change = side - int(system.kind.rest) * x
        sizes = _identities.size_of(change, model.state)
        if wraps[index]:
            turn = modulus(model, index)
            change -= turn * call("floor", change / turn + 0.5)
        sides[x.name] = [term.xreplace(point) for term in (change, *sizes)]
    exact = functools.partial(proofs.at_point, chosen.point)
    paces = _paces(model, point) if system.is_map else None
    found = _identities.compared(system, chosen, sides, exact, precise=solver.twin, paces=paces)
    holds = found.quantities and found["holds"]
    if found.quantities and not holds and _on_a_jump(system, point):
        return Reading({}, doubt=_HELD)
    slipped = holds and _names_a_total(system, point) and _off_level(system, point)
    return Reading({}, doubt=_OTHER_TOTAL) if slipped else found


def _paces(model: Model, point: Mapping[Expr, Expr]) -> dict[str, list[Expr]]:
    """What each variable and parameter adds to a map's step at the point."""
    changes = {x.name: side - x for x, side in zip(model.state, model.sides, strict=True)}
    return {
        name: [
            (derivative(own, each) * each).xreplace(point)
            for each in sorted(own.free_symbols, key=str)
        ]
        for name, own in changes.items()
    }


def _on_a_jump(system: System, point: Mapping[Expr, Expr]) -> bool:
    if system.is_map or not has_jumps(system.model.sides):
        return False
    state = np.array([system.at_start(point[x]) for x in system.model.state])
    return is_held(system, np.zeros(1), state[None], np.abs(system.start))


def _names_a_total(system: System, point: Mapping[Expr, Expr]) -> bool:
    """Whether it uses a parameter that sets the start, or one that the equations do not have."""
    model = system.model
    starts = [model.expression(text) for _, text in system.rules]
    return any(
        any(start.has(name) for start in starts) or not any(side.has(name) for side in model.sides)
        for formula in point.values()
        for name in formula.free_symbols
    )


def _off_level(system: System, point: Mapping[Expr, Expr]) -> bool:
    """A slip in a formula may only change a conserved total, and so still balance."""
    state = np.array([system.at_start(point[x]) for x in system.model.state])
    if not (on_level_set(system).eliminated and np.isfinite(state).all()):
        return False
    return conserves_amounts(system) and bool((levelled(system, state) != state).any())


MEASURE = Measure(
    "closed_form",
    "Whether a formula in the parameters is an equilibrium or a fixed point.",
    Settings,
    _identities.YIELDS,
    closed_form,
    integrates=False,
)
