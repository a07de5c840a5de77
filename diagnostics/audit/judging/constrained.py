"""A claim on equilibria that fails in all variables, where the paper may impose a constraint."""

import numpy as np

from diagnostics._facts import fact
from diagnostics.audit.judging.answer import Answer
from diagnostics.numerics.constraints import constraints
from diagnostics.systems.system import System

_ON_A_CONSTRAINT = (
    "the equations keep {} from this start, and we look off that surface too. If the paper "
    "imposes it, solve it for one variable under `where`"
)


def across_a_constraint(answer: Answer) -> str:
    """Such a paper counts no point off it, and no eigenvalue across it."""
    claim, system = answer.claim, answer.claim.question.system
    if claim.measure_name != "equilibria" or claim.sweep or not isinstance(system, System):
        return ""
    points = answer.readings[0].quantities.get("points")
    kept = len(system.start) > 2 and points and _surface(system, points.plain)
    return _ON_A_CONSTRAINT.format(kept) if kept else ""


@fact
def _surface(system: System, points: list[list[float]] | None) -> str:
    """One that holds an equilibrium. Without `points` they form curves, which may cross any."""
    for own in constraints(system):
        # A plane or a cone through the origin is more often a symmetry.
        imposed = own.total and (own.powers > 1).any()
        if imposed and (points is None or (points and own.holds(np.array(points)).any())):
            return own.written(system.variables)
    return ""
