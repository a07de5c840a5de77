"""Lyapunov exponents with error bars, and what follows from them, out of a `Stretching`."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from diagnostics.numerics import rest
from diagnostics.numerics.quantity import SIGMAS, Quantity, unsure
from diagnostics.numerics.statistics import BLOCKS, block_error
from diagnostics.numerics.tangents import FEW_FOLDINGS, Stretching
from diagnostics.solvers.base import Solver
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A vector's length swings along a cycle by about this many e-foldings. Blocks that are nearly whole
# periods hide that, by up to the second factor.
_SWING, _HIDDEN = 0.5, 100.0
# Independent blocks correlate with their neighbours by less than this nineteen times in twenty.
_CORRELATED, _MOST_CORRELATED = 0.35, 0.9
# What a reference's step may add to a log length, in its tolerances, and in rounding at least.
_STEP_ERROR, _ROUNDING = 10.0, 1e-12
# A speed is more than noise if it would move the state by this many times a solver's error.
_RESOLVED = 1e3
# A population below this share of its greatest size is far under the vectors' rounding.
_LOST = 1e-24
# So many records in a row are a long stay: a sixteenth of the span.
_LINGERING = 8
# An orbit is closing in if its second half keeps under this share of each variable's range.
_CLOSING = 0.8


def estimate(found: Stretching, growth: Array, solver: Solver, *, vague: bool) -> Quantity:
    """The mean rate of one column. A `vague` one may hold growth like a power of time."""
    blocks = found.blocks(growth)
    error = block_error(blocks) * _widening(blocks)
    error = max(error, min(_SWING / found.span, _HIDDEN * error))
    if vague or abs(growth.sum()) < FEW_FOLDINGS:
        error = max(error, found.drift(growth), vague * (1 + _swing(found, growth)) / found.span)
    if solver.reference:
        slips = _STEP_ERROR * solver.rtol * found.run.steps + _ROUNDING * np.abs(found.growth).sum()
        error = max(error, slips / found.span)
    return Quantity(float(growth.sum() / found.span), float(error))


def _swing(found: Stretching, growth: Array) -> float:
    """A standard error for where in its swings a vector begins and ends.

    They are wide beside a separatrix, and on an eccentric orbit.
    """
    trend = (found.times[1:] - found.times[0]) / found.span * growth.sum()
    return 2 * float(np.ptp(growth.cumsum() - trend)) / SIGMAS


def _widening(blocks: Array) -> float:
    """Sticky and intermittent orbits remember for longer than a block."""
    centred = blocks - blocks.mean()
    if not centred.any():
        return 1.0
    link = min(centred[1:] @ centred[:-1] / (centred @ centred), _MOST_CORRELATED)
    return math.sqrt((1 + link) / (1 - link)) if link > _CORRELATED else 1.0


def spectrum(found: Stretching, solver: Solver) -> list[Quantity]:
    """One exponent for each vector, fastest first."""
    totals = found.vectors.sum(axis=0)
    # Equal exponents part like a power of time, as those of a zero do from zero.
    close = (np.abs(totals[:, None] - np.append(totals, 0.0)) < FEW_FOLDINGS).sum(axis=1) > 1
    rates = [
        estimate(found, column, solver, vague=vague)
        for column, vague in zip(found.vectors.T, close, strict=True)
    ]
    sound = len(rates) - found.collapsed
    return [*rates[:sound], *map(at_most, rates[sound:])]


def may_be_a_swing(found: Stretching, solver: Solver) -> bool:
    """Whether an exponent off zero could be one slow beat of the records against a period."""
    rates = spectrum(found, solver)
    return any(abs(r.value) * found.span < FEW_FOLDINGS and not covers_zero(r) for r in rates)


def at_most(rate: Quantity) -> Quantity:
    """A rate that is minus infinity or was cut off by rounding."""
    return dataclasses.replace(rate, bounds=(-math.inf, rate.value + SIGMAS * rate.error))


def ends(rate: Quantity) -> tuple[float, float]:
    return rate.interval or (-math.inf, math.inf)


def covers_zero(rate: Quantity) -> bool:
    low, high = ends(rate)
    return low <= 0 <= high


def ranked(rates: Sequence[Quantity]) -> list[Quantity]:
    """In descending order. Where intervals overlap, a rank may belong to either exponent."""
    ordered = sorted(rates, key=lambda rate: -rate.value)
    lows, highs = -np.sort(-np.array([ends(rate) for rate in rates]), axis=0).T
    return [
        rate if (low, high) == ends(rate) else dataclasses.replace(rate, bounds=(low, high))
        for rate, low, high in zip(ordered, lows, highs, strict=True)
    ]


def has_changed(found: Stretching) -> bool:
    """Whether the largest exponent of the last quarter is another, as when chaos ends."""
    growth = found.vectors[:, 0]
    late = found.blocks(growth[-len(growth) // 4 :])
    whole = found.rate(growth)
    gap = abs(late.mean() - whole.value)
    return bool(gap > SIGMAS * (whole.error + block_error(late)) + FEW_FOLDINGS / found.span)


def lingers(system: System, found: Stretching) -> bool:
    """Whether a population grows steadily for long while it is lost in the vectors' rounding.

    They then show its growth, as at each saddle of a heteroclinic cycle, though no orbit parts.
    """
    states, largest = found.states, found.vectors[:, 0].sum() / found.span
    lost = (states > 0) & (states < _LOST * states.max(axis=0)) & (states < system.start)
    if not (largest > 0 and lost.any() and len(states) >= _LINGERING) or system.model.lags:
        return False
    sides = chart(system.model).field().rows(found.times, states, system.vector)
    rates = np.divide(sides, states, out=np.zeros(states.shape), where=lost) - system.kind.rest
    stays = np.lib.stride_tricks.sliding_window_view(rates, _LINGERING, axis=0)
    return bool((stays.min(axis=2) > np.maximum(stays.max(axis=2), largest) / 2).any())


def speeds(system: System, solver: Solver, found: Stretching) -> Array | None:
    """A flow's speed at each record, in its variables' ranges; None if it is ever at rest."""
    velocities = chart(system.model).field().rows(found.times, found.states, system.vector)
    ranges, moving = _ranges(system, solver, found)
    late = np.ptp(found.states[len(found.states) // 2 :], axis=0)
    if system.model.lags:
        # One state gives no speed, so only the ranges show an orbit that is closing in.
        velocities = np.ones_like(velocities) * (late > _CLOSING * ranges).any()
    shares = np.abs(velocities[:, moving]) / ranges[moving]
    pushed = rest.rounding(system, found.run.time, found.run.state, late) > 0
    if not (moving.any() and (_clear(solver, found, late) & ~pushed).any()):
        return None
    return np.linalg.norm(shares, axis=1) if shares.any(axis=1).all() else None


def _clear(solver: Solver, found: Stretching, ranges: Array) -> np.ndarray:
    noise = [solver.noise(size) for size in np.abs(found.states).max(axis=0)]
    return np.asarray(ranges > _RESOLVED * np.array(noise))


def _ranges(system: System, solver: Solver, found: Stretching) -> tuple[Array, np.ndarray]:
    ranges = np.ptp(found.states, axis=0)
    return np.minimum(ranges, angles.reach(angles.shifts(system))), _clear(solver, found, ranges)


def along_the_flow(found: Stretching, speed: Array) -> Quantity:
    """The exponent of the direction of motion, as the trend of the log speed.

    The velocity is itself a tangent vector. A line through all records averages out the swings
    that a vector's length at the two ends does not.
    """
    if len(speed) < 2 * BLOCKS:
        return Quantity(0.0, math.inf)
    times, logs = (
        np.array([part.mean() for part in np.array_split(column, 2 * BLOCKS)])
        for column in (found.times, np.log(speed))
    )
    times, logs = times - times.mean(), logs - logs.mean()
    slope = times @ logs / (times @ times)
    error = block_error(logs - slope * times) / times.std()
    return Quantity(float(slope), max(error, _ROUNDING / found.span))


def frequency(system: System, solver: Solver, found: Stretching) -> float:
    """How fast the orbit turns, in radians for each unit of time; 0 if it does not move."""
    if system.kind.discrete:
        return 1.0
    ranges, moving = _ranges(system, solver, found)
    velocities = chart(system.model).field().rows(found.times, found.states, system.vector)
    # For a sine the range is 2√2 times the deviation.
    each = math.sqrt(8) * np.sqrt((velocities[:, moving] ** 2).mean(axis=0)) / ranges[moving]
    return float(np.median(each)) if moving.any() else 0.0


def kaplan_yorke(rates: Sequence[Quantity], zeros: int) -> Quantity:
    """The dimension of Kaplan and Yorke (1979), given that `zeros` exponents are exactly zero.

    It jumps where a leading exponent passes zero, so one that may be either has both in its bounds.
    """
    table = np.array([(ends(rate)[0], rate.value, ends(rate)[1]) for rate in rates])
    if not np.isfinite(table[:, 1:]).all():
        return unsure("the span is too short for error bars; lengthen `time`")
    doubtful = [index for index, rate in enumerate(rates) if covers_zero(rate)]
    table[doubtful, 1] = 0.0
    table[doubtful[:zeros]] = 0.0
    low, middle, high = (_dimension(np.sort(column)[::-1]) for column in table.T)
    return Quantity(middle, (high - low) / (2 * SIGMAS), (low, high), scale=1.0)


def _dimension(exponents: Array) -> float:
    sums = np.cumsum(exponents)
    whole = int((sums >= 0).sum())
    return float(whole + sums[whole - 1] / -exponents[whole] if 0 < whole < len(sums) else whole)
