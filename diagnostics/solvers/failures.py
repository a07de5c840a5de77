"""Name the way in which a run failed."""

import itertools
from collections.abc import Sequence

import numpy as np

from diagnostics.solvers import switching
from diagnostics.solvers.base import Status
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.system import System
from diagnostics.systems.underflow import UNDERFLOW

# A variable has blown up if it is this much larger and faster than it began, and would double
# within this share of the time gone. At a singular point that is finite, it would take 1e-8.
_LARGER, _FASTER, _SUDDEN = 10.0, 1e8, 1e-10
_A_MOMENT = 10 * _SUDDEN
# Products of a few such numbers overflow, and then leave no speed to judge by.
_OVERFLOWING = 1e50
# Shares of the time gone by which to look past the place where a run stalled.
_AHEAD = (0.0, 1e-12, 1e-9, 1e-6)
# A variable never reaches zero if it changes this slowly at this distance from it.
_CRAWL, _BESIDE_ZERO = 1e-185, 1e-200
# At its pace, an orbit is there if it needs this share of the time gone.
_ALL_BUT = 1e-9
_RUN_OUT = ". For the root of an amount that runs out, write sqrt(max(x, 0))"
OVER_TIME = ". A run begins at t = 0, so write a term such as v/t as v/(t + 1e-9)"
_END_BEFORE = "End `time` before it. To claim a collapse, ask `escape_time` with a `when`"


def breakdown(system: System, time: float, state: Array) -> Status:
    """Name the failure of a solver that could not leave this state."""
    field, size = chart(system.model).field(), np.abs(state)
    if not system.is_map and switching.on_surface(field, system.vector, time, state):
        return Status.SLIDING
    first, last = (
        np.abs(field(t, at, system.vector)) for t, at in ((0, system.start), (time, state))
    )
    with np.errstate(all="ignore"):
        sudden = (last > _FASTER * first) & (size < _SUDDEN * last * abs(time))
        sudden &= system.is_map or ~_steady(system, time, state)
    # A run may have been taken up where the orbit was already out of range.
    grown = size > np.minimum(_LARGER * np.abs(system.start), _OVERFLOWING**3)
    return Status.BLEW_UP if (grown & (sudden | (size > _OVERFLOWING))).any() else Status.STALLED


def _steady(system: System, time: float, state: Array) -> np.ndarray:
    """Which variables moved as fast a moment ago. One that passes zero doubles at once too."""
    field, moment = chart(system.model).field(), _A_MOMENT * time
    now = field(time, state, system.vector)
    before = field(time - moment, state - moment * now, system.vector)
    return np.asarray(np.abs(before - now) < np.abs(now) / 2)


def all_but_on(margin: Function, system: System, begin: float, time: float, state: Array) -> bool:
    """Whether an orbit that has come to that time and state is a moment short of the edge."""
    gap = -margin(time, state, system.vector)[0]
    rate = chart(system.model).rate(margin)(time, state, system.vector)[0]
    return bool(0 < gap <= _ALL_BUT * (time - begin) * rate)


def only_nears_zero(
    system: System, time: float, state: Array, index: int, side: float = 0.0
) -> bool:
    """Whether no true orbit takes that variable to zero, from that `side` or from its start's."""
    side = side or np.sign(system.start[index]) * (not system.is_map)
    if system.model.lags or not side:
        return False
    return bool(side * _rate_beside_zero(system, time, state, index, side) > -_CRAWL)


def held_at_zero(system: System, time: float, state: Array, index: int, side: float) -> bool:
    """Whether a jump stops a variable that comes from that `side`, as in an empty queue."""
    if system.is_map or chart(system.model).field().smooth:
        return False
    return bool(side * _rate_beside_zero(system, time, state, index, -side) > -_CRAWL)


def _rate_beside_zero(system: System, time: float, state: Array, index: int, side: float) -> float:
    beside = np.array(state)
    beside[index] = side * _BESIDE_ZERO
    return float(chart(system.model).field()(time, beside, system.vector)[index])


def cause_of_stall(system: System, time: float, state: Array) -> str:
    """Which equations have no value where a run stalled, or just ahead of there."""
    field = chart(system.model).field()
    gone = list(itertools.compress(system.variables, (state != 0) & (abs(state) < UNDERFLOW)))
    if time and len(gone) > 1 and {*gone} & {*singular(system, time, state)}:
        return (
            f"{' and '.join(gone[:3])} have become too small for their ratio to be computed. To "
            f"claim that they die out, ask `escape_time` with `when: {gone[0]} < 1e-12`, or end "
            "`time` before that"
        )
    velocity = np.nan_to_num(field(time, state, system.vector)) * (not system.is_map)
    for share in _AHEAD:
        with np.errstate(all="ignore"):
            values = field(time * (1 + share), state + share * time * velocity, system.vector)
        names = [
            name
            for name, each in zip(system.variables, values, strict=True)
            if not np.isfinite(each)
        ]
        if names:
            return (
                f"the equation of {' and '.join(names[:3])} has no finite value there. Check it, "
                "or move the start"
            ) + _RUN_OUT * bool(time and singular(system, time, np.zeros(len(state))))
    for index in np.flatnonzero(state == 0).tolist():
        if time and only_nears_zero(system, time, state, index):
            return (
                f"{system.variables[index]} nears zero more closely than the solver can follow. "
                "Write it as a factor of its own equation, or end `time` before that"
            )
    if time == 0 and (names := singular(system, time, state)):
        return (
            f"the equation of {' and '.join(names[:3])} has no finite derivative there. Move the "
            "start, or give a `transient`"
        )
    return (
        "the equations have a value there, so either they are singular close by, or the step that "
        "the tolerance needs is shorter than time can resolve. "
    ) + (_END_BEFORE if time else "Move the start" + OVER_TIME * system.model.forced)


def singular(system: System, time: float, state: Sequence[float] | Array) -> list[str]:
    """The variables whose equations have no finite derivative there, as a root has none at 0."""
    model = system.model
    if model.large or model.lags:
        return []
    size = len(system.variables)
    slopes = chart(model).linearised(None)(time, state, system.vector)[size:].reshape(size, size)
    return [system.variables[row] for row in np.flatnonzero(~np.isfinite(slopes).all(axis=1))]
