"""Tell an orbit that a symmetry keeps on a diagonal, as equal starts of like units do.

Growth off the diagonal says nothing of such an orbit, which may well be at rest.
"""

import numpy as np

from diagnostics.numerics.subspaces import keeps_ties
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.restated import Restated
from diagnostics.systems.system import System

_POINTS = 8


def confined(written: Restated, solver: Solver, watch: Watch, glimpse: Trace) -> Restated:
    """The system on the diagonal that a `glimpse` of the orbit has kept to, if there is one."""
    system, model = written.system, written.system.model
    if model.large or model.lags or model.resets or not glimpse.ok:
        return written
    leaders, signs = _ties(system, glimpse)
    if len(set(leaders)) == len(leaders) or not _is_invariant(system, glimpse, leaders, signs):
        return written
    if model.forced:
        whole = Watch(watch.transient + watch.time, budget=watch.budget, begin=watch.begin)
        end = trace(system, solver, whole).state
        if (end != signs * end[leaders]).any():
            return written
    tied = written.tied(leaders, signs)
    # Like phases that drive each other only by their difference would become a clock.
    lost = (angles.turns(system)[np.unique(leaders)] > 0) & (angles.turns(tied.system) == 0)
    return written if lost.any() else tied


def _ties(system: System, run: Trace) -> tuple[list[int], Array]:
    """For each variable, the first that has been equal or opposite to it, and which of the two."""
    ends = np.column_stack([system.start, run.state])
    ways = np.sign(np.where(ends[:, 0] != 0, ends[:, 0], ends[:, 1]))
    first: dict[tuple[float, ...], int] = {}
    leaders = [
        first.setdefault((extent, *way * own), index) if way and extent else index
        for index, (extent, way, own) in enumerate(zip(run.extent, ways, ends, strict=True))
    ]
    return leaders, np.where(ways, ways * ways[leaders], 1.0)


def _is_invariant(system: System, run: Trace, leaders: list[int], signs: Array) -> bool:
    """Two variables may also have come from one value to one value by different ways."""
    shares = np.random.default_rng(0).uniform(-1, 1, (_POINTS, len(leaders)))
    points = np.vstack([system.start, run.state + shares * run.extent])[:, leaders] * signs
    return keeps_ties(system, np.full(len(points), run.time), points, np.array(leaders), signs)
