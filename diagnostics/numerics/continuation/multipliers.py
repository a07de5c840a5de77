"""A cycle's Floquet multipliers, each to its own digits and with a bound on its error."""

import math
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.continuation import floquet
from diagnostics.numerics.continuation.loops import Loop
from diagnostics.numerics.continuation.mesh import SEGMENTS
from diagnostics.numerics.continuation.shooting import Cycle
from diagnostics.numerics.stability import Complex
from diagnostics.systems.jit import Array

# A multiplier of fewer e-foldings than this underflows, and needs no digits.
_UNDERFLOW = -800.0
# Enough pieces to resolve a multiplier down to there, and few enough to take under a second.
_MOST_PIECES = 1500
# No cut helps a reset that flattens a direction, and one right on it would lose its saltation. So
# with resets no piece under this share of the period is cut.
_AT_A_RESET = 1e-3
# Two computations that differ by some amount may both be wrong by this many times as much.
_SAFETY = 4.0


@dataclass(frozen=True)
class Multipliers:
    """Largest first. `trivial` is the one along an autonomous flow, and is not among `values`."""

    values: Complex
    errors: Array
    trivial: float


def multipliers(cycle: Cycle) -> Multipliers:
    """The errors allow for rounding, and for the change when the orbit is cut in other places."""
    first, second = _computed(cycle), _computed(cycle.refitted(SEGMENTS + 3))
    with np.errstate(invalid="ignore"):
        apart = np.abs(first.values[:, None] - second.values).min(axis=1, initial=math.inf)
    return Multipliers(first.values, first.errors + _SAFETY * apart, first.trivial)


def _computed(cycle: Cycle) -> Multipliers:
    across, along = _factors(cycle)
    trivial = float(np.prod(np.sign(along)) * np.exp(np.log(np.abs(along)).sum()))
    if not across.size:
        return Multipliers(np.empty(0, complex), np.empty(0), trivial)
    form = floquet.triangulated(across)
    values = form.eigenvalues(largest=math.inf)
    largest = np.maximum(np.abs(across).max(axis=(1, 2)), np.abs(along) * cycle.curve.free)
    noise = cycle.curve.shooter.noise * largest
    blurred = np.log(np.exp(form.growth) + noise[:, None]).sum(axis=0)
    with np.errstate(over="ignore", invalid="ignore"):
        errors = np.exp(blurred) * -np.expm1(form.growth.sum(axis=0) - blurred)
    for block in form.blocks:
        errors[block] = errors[block].max()
    order = np.lexsort((-values.imag, -np.abs(values)))
    return Multipliers(values[order], np.abs(errors[order]), trivial)


def _factors(cycle: Cycle) -> tuple[Array, Array]:
    """Over pieces so short that none shrinks a direction out of sight beside the others."""
    curve, loop = cycle.curve, cycle.loop
    shooter, last = curve.shooter, _resolvable(cycle) - 1
    # A third of the solver's digits may go to the spread between directions.
    spread = min(max(-math.log(shooter.solver.rtol) / 3, 2.0), 6.0)
    while True:
        flights = shooter.fly(loop)
        sizes = np.linalg.svd(flights.factors * curve.sizes / curve.sizes[:, None])[1]
        spans = np.log(np.maximum(sizes[:, 0], 1.0) / np.maximum(sizes[:, last], shooter.noise))
        parts = np.maximum(np.ceil(spans / spread), 1)
        if loop.system.model.resets:
            parts[loop.durations < _AT_A_RESET * loop.period] = 1
        finer = shooter.divided(loop, parts) if len(parts) < parts.sum() < _MOST_PIECES else loop
        if len(finer.states) == len(loop.states):
            return curve.split(loop, flights)
        loop = finer


def _resolvable(cycle: Cycle) -> int:
    """How many directions do not decay so fast that their multipliers underflow."""
    loop: Loop = cycle.loop
    size = cycle.curve.size
    if loop.system.kind.discrete:
        return int(size)
    linear = cycle.curve.shooter.chart.linearised(None)
    rows = linear.rows(loop.clock[:-1], loop.states, loop.system.vector)[:, size:]
    rates = np.sort(np.linalg.eigvals(np.nan_to_num(rows).reshape(-1, size, size)).real)
    return max(int((loop.durations @ rates > _UNDERFLOW).sum()), 1)
