"""Tell like units that rounding has locked together, though the true ones would part again.

Below the threshold of synchronisation their gap comes and goes over many decades. Once it is under
a rounding it is lost, and the computed units stay in step for good.
"""

import math

import numpy as np

from diagnostics.numerics.subspaces import ties
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, traces
from diagnostics.systems.forcing import may_be_parted
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_MERGED = (
    "rounding has made {0} equal to {2}{1}, where a small gap between them can grow again; claim "
    "the transverse exponent, or move further from the threshold of synchronisation"
)
# Shares of the variables' size: a gap that is lost, one that is tried, and one that has grown.
_LOST, _TRIED, _GROWN = 1e-14, 1e-9, 1e-3
# Right at the threshold nearly every other trial grows, so all fail to once in 10,000 times.
_TRIALS, _STEPS = 16, 20_000
# A few gaps stand for those of a large network.
_MOST_GAPS = 8


def merged(system: System, solver: Solver, time: float, end: Array) -> str:
    """Which variables have been so locked by that time, if any."""
    if may_be_parted(system):
        return ""
    leaders, signs = ties(system, end, _LOST)
    own = np.flatnonzero((leaders != np.arange(len(end))) & (abs(end) > _TRIED * abs(end).max()))
    if not len(own):
        return ""
    at_first = ties(system, np.array(system.start), 0.0)[0]
    if not len(own := own[at_first[own] != at_first[leaders[own]]][:_MOST_GAPS]):
        return ""
    # A round number, so that the values of a sweep share their compiled condition.
    size = 10.0 ** math.ceil(math.log10(np.abs([end[own], np.take(system.start, own)]).max()))
    names = system.variables
    gap = " + ".join(f"abs({names[i]} - ({signs[i]:g})*{names[leaders[i]]})" for i in own)
    until = f"{gap} > {_GROWN * size:.0e} or {gap} < {_LOST * size:.0e}"
    nudges = np.random.default_rng(0).normal(size=(_TRIALS, len(end)))[:, at_first]
    starts = end + _TRIED * size * nudges * np.sign(end) * np.isin(at_first, at_first[own])
    watch = Watch(time, until=until, confined=False, budget=_STEPS, begin=time)
    ends = np.array([run.state for run in traces([*map(system.starting, starts)], solver, watch)])
    if not (np.abs(ends - signs * ends[:, leaders])[:, own].sum(axis=1) > _GROWN * size / 2).any():
        return ""
    return _MERGED.format(names[own[0]], names[leaders[own[0]]], "-" * int(signs[own[0]] < 0))
