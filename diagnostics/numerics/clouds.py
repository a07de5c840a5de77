"""Points spread over an attractor, in coordinates in which their distances mean something."""

import math
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles, delays
from diagnostics.systems.forcing import forcing_period
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A delayed flow's state is its history, of which this many values stand for it.
_LAGGED = 8
# Even samples could keep step with a cycle, so the span is cut short by an odd share.
_ODD = 1 - 0.000381966
_MOST_SAMPLES = 4_000_000
# A prime stride above this is no factor of a likely period. Below it, every point is taken.
_LONGEST_CYCLE = 50


@dataclass(frozen=True)
class Cloud:
    """In `points`, each angle stands as a circle of its own length."""

    run: Trace
    states: Array
    points: Array


def cloud(system: System, solver: Solver, watch: Watch, count: int) -> Cloud:
    """Up to `count` points. Those of a periodically forced flow are at whole periods from t = 0."""
    period = (
        1.0 if system.kind.discrete else forcing_period(system) if system.model.forced else math.nan
    )
    reach = float(delays.lengths(system).max(initial=0.0))
    span, transient, samples = watch.time * _ODD, watch.transient, count
    if not math.isnan(period):
        stride = max(watch.time // (period * count), 1)
        # A stride that shares a factor with a cycle's period would see only part of it.
        stride = _prime_up_to(int(stride))
        samples = int(min(count, watch.time // (stride * period)))
        first = math.ceil((watch.begin + transient) / period) * period
        span, transient = samples * stride * period, max(first - watch.begin, 0.0)
    elif reach:
        samples = int(min(max(span / reach * (_LAGGED - 1), count), _MOST_SAMPLES))
    run = trace(
        system,
        solver,
        Watch(span, transient, samples=samples + 1, budget=watch.budget, begin=watch.begin),
    )
    states = run.samples[:, 1:]
    points = _on_circles(states, angles.shifts(system))
    if reach and math.isnan(period) and run.ok:
        gap = max(round(reach / (_LAGGED - 1) / (span / samples)), 1)
        length = len(points) - gap * (_LAGGED - 1)
        rows = np.unique(np.linspace(0, length - 1, min(count, max(length, 0))).astype(int))
        states, points = states[rows], np.hstack([points[rows + gap * k] for k in range(_LAGGED)])
    return Cloud(run, states, points)


def at_rest(system: System, run: Trace, point: Array) -> Cloud:
    return Cloud(run, point[None], _on_circles(point[None], angles.shifts(system)))


def _prime_up_to(most: int) -> int:
    odd = range(most - 1 + most % 2, _LONGEST_CYCLE, -2)
    return next((n for n in odd if all(n % k for k in range(3, math.isqrt(n) + 1, 2))), 1)


def _on_circles(states: Array, shifts: Array) -> Array:
    circles, rest = [], states.copy()
    for row in shifts:
        turns, radius = angles.wound(rest, row), np.abs(row).max() / (2 * np.pi)
        circles += [radius * np.cos(2 * np.pi * turns), radius * np.sin(2 * np.pi * turns)]
        rest -= turns[:, None] * row
        rest[:, np.flatnonzero(row)[0]] = 0.0
    return np.column_stack([rest, *circles])
