"""Tell where rounding takes an orbit off a diagonal or a constraint that the equations never leave.

Where such a subspace repels, both references leave it, and may agree on what comes after.
"""

import numpy as np

from diagnostics.numerics.constraints import constraints
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import may_be_parted
from diagnostics.systems.jit import Array
from diagnostics.systems.simplices import simplices
from diagnostics.systems.system import System

_OFF_A_DIAGONAL = (
    "the equations keep {0} equal to {2}{1} from this start, and only rounding parts them; start "
    "them a little apart, or drop the equation of {0} and define it as {2}{1} under `where`"
)
_OFF_A_SIMPLEX = (
    "the equations keep {0} at 1, and only rounding takes it away; drop the equation of {1} and "
    "define it under `where`, as 1 less the others"
)
_OFF_A_CONSTRAINT = (
    "the equations keep {} from this start, and only rounding takes the orbit off it; solve that "
    "for one variable under `where`, and drop its equation"
)
# Like equations may add their terms in another order, which costs a few roundings.
_ALIKE = 1e-12
# An orbit has left once it is off by this share of its size.
_LEFT = 1e-6


def rounded_off(system: System, solver: Solver, watch: Watch, end: Array) -> str:
    """Which subspace the orbit to `end` has left for no other reason, if any.

    It is judged at the samples of `watch`, since it may leave in bursts and end where it belongs.
    """
    if may_be_parted(system):
        return ""
    leaders, signs = ties(system, np.array(system.start), 0.0)
    tied = (leaders != np.arange(len(leaders))).any()
    sums = [own for own in simplices(system) if abs(end[own].sum() - 1) > _LEFT]
    if not (tied or sums):
        return ""
    run = trace(system, solver, watch)
    rows = np.vstack([(0.0, *system.start), run.samples[np.isfinite(run.samples).all(axis=1)]])
    times, states, names = rows[:, 0], rows[:, 1:], np.array(system.variables)
    for own in sums:
        if _keeps_sum(system, times, states, own):
            return _OFF_A_SIMPLEX.format(" + ".join(names[own]), names[own][-1])
    on = states[:, leaders] * signs
    parted = np.flatnonzero((np.abs(states - on) > _LEFT * np.abs(on).max(axis=0)).any(axis=0))
    # A switch that acts on one unit alone may be met only along the orbit.
    if not (len(parted) and keeps_ties(system, times, on, leaders, signs)):
        return ""
    own = parted[0]
    return _OFF_A_DIAGONAL.format(names[own], names[leaders[own]], "-" * int(signs[own] < 0))


def off_a_constraint(system: System, solver: Solver, end: Array) -> str:
    """The second reference answers for both."""
    for own in constraints(system) if solver.twin and np.isfinite(end).all() else ():
        if not own.holds(end, float(np.abs(own.terms(np.array(system.start))).sum())):
            return _OFF_A_CONSTRAINT.format(own.written(system.variables))
    return ""


def _sides(system: System, times: Array, states: Array) -> Array:
    sides = chart(system.model).field().rows(times, states, system.vector)
    return np.asarray(sides[np.isfinite(sides).all(axis=1)])


def ties(system: System, start: Array, share: float) -> tuple[np.ndarray, Array]:
    """For each variable, the first that it stays equal or opposite to, and which of the two.

    Those that are so at `start`, to that share, are parted by their equations, until no more are.
    """
    places, signs = np.arange(len(start)), np.sign(start)
    leaders = _split(0 * places, start * signs, share)
    if (leaders == places).all():
        return places, np.ones(len(start))
    generator = np.random.default_rng(0)
    sizes = np.where(start != 0, np.abs(start), np.abs(start).max() or 1.0)
    while (leaders != places).any():
        point = (sizes * generator.uniform(0.5, 1.0, len(start)))[leaders] * signs
        sides = _sides(system, np.ones(1), point[None])
        if not len(sides):
            break
        # A variable that starts at zero takes the sign with which it first moves.
        moved = np.where(signs != 0, signs, np.sign(sides[0]))
        finer = _split(leaders, sides[0] * moved, _ALIKE)
        if (finer == leaders).all() and (moved == signs).all():
            return np.where(signs != 0, leaders, places), np.where(signs, signs * signs[leaders], 1)
        leaders, signs = finer, moved
    return places, np.ones(len(start))


def _split(leaders: np.ndarray, values: Array, share: float) -> np.ndarray:
    """New leaders, with each group divided where its values differ by more than that share."""
    order = np.lexsort((values, leaders))
    ranked = values[order]
    apart = (np.diff(leaders[order]) != 0) | (np.diff(ranked) > share * np.abs(ranked[1:]))
    groups = np.append(0, apart.cumsum())[np.argsort(order)]
    return np.asarray(np.unique(groups, return_index=True)[1][groups])


def keeps_ties(
    system: System, times: Array, states: Array, leaders: np.ndarray, signs: Array
) -> bool:
    """Whether each variable moves as its leader does, at those states of the diagonal."""
    sides = _sides(system, times, states)
    missed = np.abs(sides - signs * sides[:, leaders])
    return bool(len(sides) and (missed <= _ALIKE * np.abs(sides).max(axis=0)).all())


def _keeps_sum(system: System, times: Array, states: Array, own: np.ndarray) -> bool:
    """Whether the sum stays 1 at the orbit's own proportions, for as long as it is near that."""
    totals = states[:, own].sum(axis=1, keepdims=True)
    near = np.abs(totals[:, 0] - 1) < 0.5
    on = states[near] / np.where(own, totals[near], 1.0)
    sides = chart(system.model).field().rows(times[near], on, system.vector)
    changes = (sides - system.kind.rest * on)[:, own]
    return bool((np.abs(changes.sum(axis=1)) <= _LEFT * np.abs(changes).max(initial=0.0)).all())
