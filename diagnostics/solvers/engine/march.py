"""The one loop that serves every formula and step control, on one orbit or many."""

import functools
from typing import Any

import numpy as np

from diagnostics.solvers import sizes
from diagnostics.solvers.base import ADVANCE, PIECE_STEPS, SEGMENT_STEPS
from diagnostics.solvers.engine import (
    bdf,
    corrector,
    hairer,
    julia,
    lsoda,
    lsoda_step,
    matlab,
    recording,
    stages,
)
from diagnostics.solvers.engine.run import (
    ATOL,
    BDF,
    FAIL,
    FIXED,
    HAIRER,
    IMPLICIT,
    KEEP,
    LSODA,
    MATLAB,
    MOVING,
    NEW,
    OLD,
    PEAK,
    RETRY,
    SAVED,
    SLOPES,
    STUCK,
    WAITING,
    column,
    copy,
    evaluate,
    opened,
    orbit_in,
)
from diagnostics.systems.jit import (
    Array,
    entry,
    kernel,
    kernel_brief,
    kernel_part,
    kernel_small,
    pointer,
)

# A span within this share of a step of a whole number of them is that many, lest a sliver be left.
_SLIVER = 1e-6
# Tolerances that follow the variables' sizes need the pace, which a first piece this short gives.
_PACING_STEPS = 128
# A first piece whose steps were so much shorter than was assumed had tolerances far too loose.
_MISJUDGED = 30


@kernel
def march(context: Array) -> None:
    """Step the moving orbits until one has completed a piece or is stuck."""
    _march(opened(context))


@kernel_brief
def begin_piece(context: Array, lane: int) -> None:
    own = opened(context)
    _begin(own, orbit_in(own, lane))


@kernel_small
def _march(own: Any) -> None:
    calling, explicit = False, own.control not in IMPLICIT
    while not calling:
        for lane in range(own.lanes):
            orbit = orbit_in(own, lane)
            if orbit.status == MOVING and not _aim(own, orbit):
                calling |= _end(own, orbit, STUCK)
                orbit.used = 0.0
            own.time[lane], own.step[lane] = orbit.time, orbit.used * (orbit.status == MOVING)
        if explicit:
            stages.attempt(own)
        elif own.control == BDF:
            corrector.attempt(own)
        elif own.step[0]:
            lsoda_step.attempt(own, orbit_in(own, 0))
        wanted = explicit and own.dense
        for lane in range(own.lanes):
            orbit = orbit_in(own, lane)
            outcome = _judge(own, orbit) if own.step[lane] else RETRY
            if outcome == KEEP and wanted:
                _look_inside(own, orbit)
                wanted = False
            if outcome == FAIL or (outcome == KEEP and recording.keep(own, orbit)):
                calling |= _end(own, orbit, STUCK if outcome == FAIL else WAITING)


@kernel_part
def _look_inside(own: Any, orbit: Any) -> None:
    if not recording.wanted_anyway(orbit) and stages.plainly_clear(own):
        own.clearance[0] = 1.0
    else:
        stages.interpolate(own)


@kernel_part
def _aim(own: Any, orbit: Any) -> bool:
    """Choose the step to try, if there is one."""
    if own.control == HAIRER:
        return hairer.aim(own, orbit)
    if own.control == BDF:
        return bdf.aim(own, orbit)
    if own.control == LSODA:
        return lsoda.aim(own, orbit)
    if own.control == FIXED:
        return _aim_fixed(orbit)
    return matlab.aim(own, orbit) if own.control == MATLAB else julia.aim(own, orbit)


@kernel_part
def _aim_fixed(orbit: Any) -> bool:
    """Times are counted from the origin, so that their rounding does not add up."""
    orbit.reached, orbit.used = orbit.origin + (orbit.taken + 1) * orbit.step, orbit.step
    if orbit.reached > orbit.end - _SLIVER * orbit.step:
        orbit.reached, orbit.used = orbit.end, orbit.end - orbit.time
    return bool(orbit.reached > orbit.time)


@kernel_part
def _judge(own: Any, orbit: Any) -> int:
    if own.control == HAIRER:
        outcome = hairer.judge(own, orbit)
    elif own.control == BDF:
        outcome = bdf.judge(own, orbit)
    elif own.control == LSODA:
        outcome = lsoda.judge(own, orbit)
    elif own.control == FIXED:
        outcome = FAIL if _undefined(own, orbit) else KEEP
    else:
        outcome = matlab.judge(own, orbit) if own.control == MATLAB else julia.judge(own, orbit)
    orbit.attempts, orbit.failures = orbit.attempts + 1, orbit.failures + (outcome == RETRY)
    return outcome


@kernel_part
def _undefined(own: Any, orbit: Any) -> bool:
    new, found = column(own, orbit, NEW), False
    for i in range(own.size):
        found |= np.isnan(new[i])
    return bool(found)


@kernel_small
def _begin(own: Any, orbit: Any) -> None:
    old = column(own, orbit, OLD)
    orbit.room = min(own.room or PIECE_STEPS, orbit.budget - orbit.taken)
    if orbit.gauge:
        orbit.room = orbit.room if orbit.pace else min(orbit.room, _PACING_STEPS)
        pace, atols = min(orbit.pace or np.inf, orbit.end - orbit.time), column(own, orbit, ATOL)
        sizes.loosest(pointer(orbit.gauge), orbit.time, old.copy(), pace, atols)
        copy(old, column(own, orbit, SAVED), own.size)
        orbit.saved_time, orbit.saved_step, orbit.repeats = orbit.time, orbit.step, 0
    _open(own, orbit)


@kernel_small
def _open(own: Any, orbit: Any) -> None:
    old, peak = column(own, orbit, OLD), column(own, orbit, PEAK)
    if orbit.fresh:
        evaluate(own, orbit, orbit.time, old, column(own, orbit, SLOPES))
    orbit.status, orbit.fresh, orbit.count, orbit.detailed, orbit.failures = MOVING, 0, 0, 0, 0
    pointer(orbit.times)[0] = orbit.time
    for i in range(own.size):
        pointer(orbit.states)[i], peak[i] = old[i], abs(old[i])


@kernel_small
def _end(own: Any, orbit: Any, status: int) -> bool:
    """Whether the piece stands. If its tolerances turn out too loose, it is begun again."""
    orbit.status = status
    if not (orbit.gauge and orbit.count) or orbit.repeats == sizes.MOST_REPEATS:
        return True
    gauge, atols = pointer(orbit.gauge), column(own, orbit, ATOL)
    old, saved = column(own, orbit, OLD), column(own, orbit, SAVED)
    assumed = orbit.pace or orbit.end - orbit.saved_time
    orbit.pace = (orbit.time - orbit.saved_time) / orbit.count
    if assumed > _MISJUDGED * orbit.pace and orbit.taken == orbit.count:
        sizes.loosest(gauge, orbit.saved_time, saved.copy(), orbit.pace, atols)
    elif not sizes.tightened(
        gauge, orbit.time, old.copy(), orbit.pace, column(own, orbit, PEAK), atols
    ):
        return True
    copy(saved, old, own.size)
    orbit.time, orbit.step = orbit.saved_time, orbit.saved_step * (orbit.taken > orbit.count)
    orbit.taken, orbit.fresh, orbit.repeats = orbit.taken - orbit.count, 1, orbit.repeats + 1
    orbit.sample = 0
    recording.find_sample(orbit)
    _open(own, orbit)
    return False


def _advance(context: Any, begin: float, end: float, state: Any) -> int:
    own = opened(context)
    orbit = orbit_in(own, 0)
    old = column(own, orbit, OLD)
    copy(state, old, own.size)
    orbit.time, orbit.origin, orbit.end, orbit.budget = begin, begin, end, SEGMENT_STEPS
    orbit.taken, orbit.attempts, orbit.order, orbit.fresh, orbit.status = 0, 0, 0, 1, WAITING
    while orbit.status == WAITING and orbit.time < end and orbit.taken < orbit.budget:
        _begin(own, orbit)
        _march(own)
    sound = orbit.time >= end
    for i in range(own.size):
        state[i], sound = old[i], sound and np.isfinite(old[i])
    if not sound and own.control != FIXED:
        orbit.step = 0.0
    return int(orbit.taken) if sound else -1


@functools.cache
def advance_entry() -> Any:
    return entry(_advance, ADVANCE)
