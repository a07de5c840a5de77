"""A claim that fails in all variables, where the paper may impose a constraint."""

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
    """Such a paper counts no point off it, and no eigenvalue or exponent across it."""
    claim, system = answer.claim, answer.claim.question.system
    if claim.sweep or not isinstance(system, System) or len(system.start) < 3:
        return ""
    kept = ""
    if claim.measure_name == "equilibria":
        points = answer.readings[0].quantities.get("points")
        # Unless they are proved to be all, they may be samples of a curve.
        kept = _surface(system, points.plain if points and points.proved else None)
    elif claim.measure_name == "lyapunov" and _only_a_neutral_one_fails(answer):
        kept = _surface(system, None)
    return kept and _ON_A_CONSTRAINT.format(kept)


def _only_a_neutral_one_fails(answer: Answer) -> bool:
    """Whether all exponents are claimed to be negative, and the largest may be zero."""
    failing = [name for name, own in answer.judgements.items() if own.truth is False]
    if failing != ["largest"] or not (ends := answer.quantities["largest"].interval):
        return False
    return answer.claim.expect["largest"].high <= 0 and ends[0] <= 0 <= ends[1]


@fact
def _surface(system: System, points: list[list[float]] | None) -> str:
    """One that holds an equilibrium. Without `points`, any will do."""
    for own in constraints(system):
        # A plane or a cone through the origin is more often a symmetry.
        imposed = own.total and (own.powers > 1).any()
        if imposed and (points is None or (points and own.holds(np.array(points)).any())):
            return own.written(system.variables)
    return ""
