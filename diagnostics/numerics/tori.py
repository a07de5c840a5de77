"""Evidence that an orbit which neither repeats nor stretches winds on a torus.

Smoothly weighted averages converge faster than any power of the span on a torus, and slowly on a
chaotic, sticky or settling orbit (Duignan and Meiss 2023).
"""

import dataclasses
import math

import numpy as np

from diagnostics.numerics.recurrence import Look
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import never_repeats
from diagnostics.systems.jit import Array

# Averages over two halves agree to this share of the range. Sticky chaos reaches about 1e-5.
_CONVERGED = 1e-8
# A kink in the equations leaves averages converging only as a power of the span.
_CONVERGED_WITH_KINKS = 1e-6
# The moments of a torus that has settled agree between halves to this share of its size.
_SETTLED = 1e-5
# Slow beats need a longer span. It is lengthened by this factor while agreement gains as much.
_LONGER, _MOST_TRIES = 4, 4
# A second or two of work.
_MOST_STEPS = 2_000_000
_SAMPLES_A_TURN, _FEWEST_SAMPLES, _MOST_SAMPLES = 32, 2**12, 2**18
_FEWEST_ROTATIONS, _LONGEST_LAG, _TRIED_POINTS = 48, 600, 97
# A return is a record if it is closer than this share of the closest before it.
_CLOSER = 0.9
# A torus may stretch a gap by this factor as it goes round; chaos closes and opens it far more.
_EVEN = 8.0
# On a strange nonchaotic attractor some closest returns miss by over this share of the range.
_TORN = 0.4
# An orbit that is slowly closing in on a cycle misses its returns by far less than this.
_CREEP = 1e-4
# On a torus the mean gap of a return is the same early and late, to this share.
_SAME_GAP = 0.05
# Averages feel a torus's width only as its square, and so miss a change in one thinner than this.
_THIN = 1e-3
# After so many e-foldings nothing of a transient is left to keep an orbit from repeating.
_FORGOTTEN = 50
# Over this many turns chaos would show in the exponent, however uneven the torus.
_MANY_TURNS = 200_000
# The gap of a return has clearly changed when it has by this factor.
_CHANGED = 1.5
# A torus doubles its lag by chance, but not this many times running.
_CASCADE = 3


def averages_converge(seen: Look) -> tuple[bool, Trace]:
    """Whether weighted averages settle as on a torus, from where `seen` ends; and the runs made."""
    system, solver = seen.run.resumed(seen.system), seen.solver
    smooth = system.kind.discrete or chart(system.model).field().smooth
    needed = max(_CONVERGED if smooth else _CONVERGED_WITH_KINKS, solver.rtol)
    span, steps, last = seen.run.time, 0, math.inf
    for _ in range(_MOST_TRIES if solver.reference else 1):
        run = trace(system, solver, _sampling(seen, span))
        steps += run.steps
        gap = _disagreement(_observed(seen, run.samples[:, 1:])) if run.ok else math.inf
        if gap <= needed or not gap < last / _LONGER or _LONGER * run.steps > _MOST_STEPS:
            break
        span, last = _LONGER * span, gap
    return gap <= needed, dataclasses.replace(run, steps=steps)


def keeps_its_shape(points: Array) -> bool:
    """Whether points in order of time have one middle and one spread in both halves."""
    shares = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    return _disagreement(np.hstack([shares, shares**2])) <= _SETTLED


def follows_its_tones(seen: Look, foldings: float) -> bool:
    """Whether an orbit that only nearly repeats is kept from it by waves, and by no transient."""
    return foldings < -_FORGOTTEN and not seen.system.kind.discrete and never_repeats(seen.system)


def _sampling(seen: Look, span: float) -> Watch:
    if seen.system.kind.discrete:
        stride = math.ceil(span / _MOST_SAMPLES)
        count = int(span // stride)
        return Watch(count * stride, samples=count + 1, begin=seen.run.time)
    turns = span * len(seen.times) / np.ptp(seen.times)
    count = int(np.clip(_SAMPLES_A_TURN * turns, _FEWEST_SAMPLES, _MOST_SAMPLES))
    return Watch(span, samples=count, begin=seen.run.time)


def _observed(seen: Look, states: Array) -> Array:
    """Smooth functions of the state, each with a range of about 1."""
    phases, moving = [], seen.moving.copy()
    for row in seen.shifts:
        if np.ptp(turns := angles.wound(states, row)) > 0.5:
            phases += [np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)]
            states = states - turns[:, None] * row
            moving[np.flatnonzero(row)[0]] = False
    shares = (states - states.mean(axis=0))[:, moving] / seen.extents[moving]
    return np.column_stack([*phases, shares, shares**2])


def _disagreement(values: Array) -> float:
    early, late = (weighted_mean(half) for half in np.array_split(values, 2))
    return float(np.abs(early - late).max()) if values.size else math.inf


def weighted_mean(values: Array) -> Array:
    """The mean along the first axis, under a bump that vanishes smoothly at both ends."""
    shares = (np.arange(len(values)) + 0.5) / len(values)
    weights = np.exp(-1 / (shares * (1 - shares)))
    return np.asarray(weights @ values / weights.sum())


def closest_returns(seen: Look) -> tuple[np.ndarray, Array]:
    """The lags at which the points return closer than at any shorter lag, and how close."""
    if not seen.run.ok or len(seen.points) < _FEWEST_ROTATIONS or not seen.moving.any():
        return np.empty(0, int), np.empty(0)
    lags = np.arange(1, min(len(seen.points) // 3, _LONGEST_LAG))
    some = np.unique(np.linspace(0, len(seen.points) - 1 - lags[-1], _TRIED_POINTS).astype(int))
    typical = np.median(seen.apart(seen.points[some + lags[:, None]], seen.points[some]), axis=1)
    records = typical < _CLOSER * np.minimum.accumulate(np.append(np.inf, typical[:-1]))
    return lags[records], typical[records]


def span_for_long_cycles(seen: Look) -> float:
    """One that shows the longest cycle which is looked for, if `seen` is too short to; else 0."""
    needed = 3 * _LONGEST_LAG
    span = seen.system.kind.at_least(needed * float(np.diff(seen.times).mean()))
    return span * (len(seen.points) < needed)


def cascading(lags: np.ndarray) -> bool:
    """Whether the closest returns come at multiples of each other, as after many doublings."""
    ratios = (lags[1:] / lags[:-1])[-_CASCADE:]
    return len(ratios) == _CASCADE and bool(np.isin(ratios, (2, 3)).all())


def gap_changes(seen: Look, lag: int) -> float:
    """The factor by which the gap of a return has changed from the first half to the second."""
    gaps = seen.mismatch(lag)
    # Where a maximum appears or vanishes, a few points miss by the whole range.
    gaps = np.minimum(gaps, _EVEN * np.median(gaps))
    early, late = (float(weighted_mean(half)) for half in np.array_split(gaps, 2))
    return late / early if early else 1.0


def keeps_its_gap(seen: Look, lag: int, gap: float) -> bool:
    """False for a thin torus that is shrinking onto a cycle, or growing out of one."""
    return gap > _THIN or abs(gap_changes(seen, lag) - 1) <= _SAME_GAP


def on_a_circle(seen: Look, lags: np.ndarray, gaps: Array, calm: float) -> bool:
    """Averages converge too slowly on a circle beside a resonance, but its returns still tell.

    The orbit is known not to stretch over the span `calm`.
    """
    long = calm * len(seen.times) / np.ptp(seen.times) > _MANY_TURNS
    same = 1 / _CHANGED < gap_changes(seen, lags[-1]) < _CHANGED
    return same and rotating(seen, lags, gaps, evenly=not long)


def rotating(seen: Look, lags: np.ndarray, gaps: Array, *, evenly: bool) -> bool:
    """Whether the `closest_returns` are those of an irrational rotation of a circle.

    They come at lags that are not multiples of each other and, if `evenly`, are about as close at
    every point, unlike those of chaos.
    """
    if len(lags) < 2:
        return False
    # Beside a resonance the orbit creeps round, and the next closer return is out of sight.
    creeping = lags[-1] > 2 * lags[-2] and gaps[-1] > _CREEP
    if not ((lags[1:] % lags[:-1]).any() or (creeping and not evenly)):
        return False
    low, high, worst = np.quantile(seen.mismatch(lags[-1]), [0.05, 0.8, 1])
    if seen.system.kind.discrete and worst > _TORN:
        return False
    return bool(high < _EVEN * low or not evenly)
