"""A step of LSODA: predict, and correct by plain iteration or, where it is stiff, by Newton's."""

from typing import Any

import numpy as np

from diagnostics.solvers import packs
from diagnostics.solvers.engine import implicit, nordsieck
from diagnostics.solvers.engine.nordsieck import ERRORS, PREDICTED, SHARES
from diagnostics.solvers.engine.run import (
    ANSWER,
    ASKED,
    ERROR,
    GROUP,
    NEW,
    SLOPES,
    WEIGHT,
    entries,
)
from diagnostics.solvers.packs import fused, larger, load, magnitude, store
from diagnostics.systems.jit import call_void, kernel_part, kernel_small, pointer

ROUNDING = 2.0**-52
_MOST_ITERATIONS, _FASTEST_DIVERGENCE, _ASSUMED_CONTRACTION = 3, 1024.0, 0.7
# Newton's matrix is made anew after so many steps, or once the step has changed by this share.
_STALE_STEPS, _STALE_SHARE = 20, 0.3
_group = packs.zeros(GROUP)


@kernel_small
def attempt(own: Any, orbit: Any) -> None:
    """Solve for the `NEW` state. `error` gets its error in tolerances, or NaN if that failed."""
    nordsieck.predict(own, orbit.order)
    own.moment[0], orbit.height = orbit.reached, norm(own, PREDICTED)
    reach = orbit.step * SHARES[orbit.stiff, orbit.order, 0]
    changed = abs(reach - orbit.inverted_reach) > _STALE_SHARE * orbit.inverted_reach
    aged = orbit.taken >= orbit.inverted_at + _STALE_STEPS
    renewing = orbit.stiff and (changed or aged or not orbit.inverted)
    while True:
        if renewing:
            _renew(own, orbit, reach)
        solved = _corrected(own, orbit, reach)
        if solved or renewing or not orbit.stiff:
            break
        renewing = True
    own.error[0] = norm(own, ERROR) * ERRORS[orbit.stiff, orbit.order] if solved else np.nan


@kernel_part
def norm(own: Any, row: int) -> float:
    """A row's largest entry in tolerances; NaN if any is not finite."""
    largest = total = _group()
    for at in range(0, own.stride, GROUP):
        each = magnitude(load(total, entries(own, row), at)) * load(total, entries(own, WEIGHT), at)
        largest, total = larger(each, largest), total + each
    return float(packs.greatest(largest)) if packs.total(total) < np.inf else np.nan


@kernel_small
def _renew(own: Any, orbit: Any, reach: float) -> None:
    implicit.linearise(own, orbit, orbit.reached, entries(own, PREDICTED))
    implicit.invert(own, orbit, reach)
    orbit.inverted, orbit.inverted_at, orbit.inverted_reach = 1, orbit.taken, reach
    slopes, weights = pointer(orbit.slopes), entries(own, WEIGHT)
    orbit.contraction, orbit.jacobian_norm = _ASSUMED_CONTRACTION, 0.0
    for i in range(own.block):
        total = 0.0
        for j in range(own.block):
            total += abs(slopes[i * own.block + j]) / weights[j]
        orbit.jacobian_norm = max(orbit.jacobian_norm, total * weights[i])


@kernel_part
def _corrected(own: Any, orbit: Any, reach: float) -> bool:
    """Whether the iteration settles. How fast it does so shows the field's fastest rate."""
    for at in range(0, own.stride, GROUP):
        store(_group(), entries(own, ERROR), at)
    enough = 0.5 / (orbit.order + 2) / ERRORS[orbit.stiff, orbit.order]
    state, before, slowest = entries(own, PREDICTED), 0.0, 0.0
    for iteration in range(_MOST_ITERATIONS):
        call_void(own.field, (entries(own, SLOPES), own.moment, state, own.parameters))
        size, state = _iterate(own, orbit), entries(own, NEW)
        if size <= 100 * ROUNDING * orbit.height:
            return True
        if iteration:
            ratio = min(size / before, _FASTEST_DIVERGENCE)
            slowest, orbit.contraction = max(slowest, ratio), max(orbit.contraction / 5, ratio)
        if (iteration or orbit.stiff) and size * min(1.0, 1.5 * orbit.contraction) <= enough:
            orbit.seen_rate = max(orbit.seen_rate, slowest / reach)
            orbit.fastest = orbit.seen_rate or orbit.fastest
            return True
        if np.isnan(size) or (iteration and size > 2 * before):
            break
        before = size
    return False


@kernel_part
def _iterate(own: Any, orbit: Any) -> float:
    """Improve the correction in `ERROR` by the slopes at the last guess, and say by how much."""
    whole, zero, lead = entries(own, ERROR), _group(), SHARES[orbit.stiff, orbit.order, 0]
    change = ANSWER if orbit.stiff else ASKED
    for at in range(0, own.stride, GROUP):
        behind = load(zero, entries(own, PREDICTED + 1), at) + load(zero, whole, at)
        store(orbit.step * load(zero, entries(own, SLOPES), at) - behind, entries(own, ASKED), at)
    if orbit.stiff:
        implicit.solve(own, zero, 0.0, GROUP)
    for at in range(0, own.stride, GROUP):
        total = load(zero, whole, at) + load(zero, entries(own, change), at)
        store(total, whole, at)
        store(fused(lead, total, load(zero, entries(own, PREDICTED), at)), entries(own, NEW), at)
    return norm(own, change)
