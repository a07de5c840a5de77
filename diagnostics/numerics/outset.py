"""Tell a span so short that the orbit is still on its way, as a planet is after an hour."""

from collections.abc import Sequence

import numpy as np

from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A variable has not turned back if it ends this share of its range from its start.
_ONWARD = 1 - 1e-6
# At its last speed it would cover between these multiples of its range in another span.
_SLOWEST, _FASTEST = 0.1, 30.0
# An edge of a band has moved if it has by this share of the band's width.
_MOVED = 0.1
# An orbit spreads if its last quarter ranges this many times as far as its first half.
_SPREADING = 5.0
_QUARTERS, _FEWEST = 4, 16


def under_way(system: System, time: float, end: Sequence[float], extent: Sequence[float]) -> bool:
    """Whether no variable has turned back by that `end`, and one goes on at about its old pace."""
    if not len(end) == len(extent) == len(system.start) or system.model.lags:
        return False
    state, ranges = np.array(end), np.array(extent)
    if not (np.isfinite(state).all() and (np.abs(state - system.start) >= _ONWARD * ranges).all()):
        return False
    sides = chart(system.model).field()(time, state, system.vector)
    ahead = np.abs(sides - system.kind.rest * state) * time
    going = (ahead > _SLOWEST * ranges) & (ahead < _FASTEST * ranges)
    return bool(going.any() and (ranges < angles.reach(angles.shifts(system))).all())


def shifting(values: Array) -> bool:
    """Whether both edges of the values move one way each, as under a transient that beats."""
    if len(values) < _FEWEST:
        return False
    quarters = values[len(values) % _QUARTERS :].reshape(_QUARTERS, -1)
    moves = np.diff([quarters.min(axis=1), quarters.max(axis=1)])
    steady = (moves * moves[:, :1] > 0).all()
    return bool(steady and np.abs(moves.sum(axis=1)).max() > _MOVED * np.ptp(values))


def spreading(states: Array) -> bool:
    """Whether every variable that moves ranges ever further, as on leaving an unstable point."""
    if len(states) < _FEWEST:
        return False
    early, late = states[: len(states) // 2], states[-len(states) // _QUARTERS :]
    before, after = np.ptp(early, axis=0), np.ptp(late, axis=0)
    return bool(after.any() and (after >= _SPREADING * before).all())
