"""Tell a small value that is on its way to zero from one that has levelled off above it.

Beside its first outbreak, an endemic disease is as negligible as one that dies out.
"""

import dataclasses
import functools
import math
from collections.abc import Sequence

import numpy as np

from diagnostics.measures.orbits._sizes import last_digit
from diagnostics.numerics.quantity import NEGLIGIBLE, Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A level below this share of the way that it came may be what a run's error has left.
_LEFT_OVER = 1e-7
# A solver trembles about zero by up to this many times its absolute tolerance.
_TREMBLE = 10
# From the third quarter of a run to the last, even 1/sqrt(t) keeps less of itself than this.
_KEPT = 0.95
# A swing that keeps this share of itself from a quarter of the span to the next is not dying away.
# Even samples show it more roughly than its turning points do.
_STEADY, _STEADY_IN_SAMPLES = 0.99, 0.9
_QUARTERS = np.array([0.25, 0.5, 0.75])
# So many troughs of one depth are no passing dip.
_VISITS = 3
# A prime, so as not to keep step with a period.
_SAMPLES = 257
# A run goes on for this share of its length, to tell a passing dip at its end from a decline.
_FURTHER = 0.05
# This share of a negligible value is no dip, but the trough of a heteroclinic cycle or the like.
_GONE = 1e-30


def rescaled(
    system: System, solver: Solver, run: Trace, found: Sequence[tuple[str, Quantity]]
) -> list[Quantity]:
    """Each value of an expression, with the scale of the run's second half if it lasts there."""
    small = [_is_small(value, solver) for _, value in found]
    half = run.time // 2 if system.kind.discrete else run.time / 2
    if not (any(small) and half):
        return [value for _, value in found]
    late = trace(system, solver, Watch(run.time - half, half, samples=_SAMPLES))

    def own(of: str, value: Quantity) -> Quantity:
        values = system.along(of, late.samples[:, 0], late.samples[:, 1:])
        level = float(np.abs(values).max())
        if not (_lasts(values) and _has_moved(system, solver, of, values[-1])):
            return value
        if level < last_digit(system, of):
            return value
        return dataclasses.replace(value, scale=min(level, value.scale or level))

    pairs = zip(found, small, strict=True)
    return [own(*each) if worth and late.ok else each[1] for each, worth in pairs]


def if_dying(
    system: System, solver: Solver, run: Trace, of: str, found: Sequence[Quantity]
) -> list[Quantity]:
    """Each marked, if it is negligible and the expression stays so, or has been all but gone."""

    @functools.cache
    def later() -> Array:
        watch = Watch(system.kind.at_least(_FURTHER * run.time), samples=_SAMPLES, begin=run.time)
        rows = trace(run.resumed(system), solver, watch).samples
        return np.abs(system.along(of, rows[:, 0], rows[:, 1:]))

    def marked(own: Quantity) -> Quantity:
        least = NEGLIGIBLE * (own.scale or 0.0)
        if own.unsure or not abs(own.value) < least:
            return own
        dying = abs(own.value) < _GONE * least or (later() < least).all()
        return dataclasses.replace(own, dying=bool(dying))

    return list(map(marked, found))


def recurring(found: Quantity, turning: Array, solver: Solver, rounding: float) -> Quantity:
    """An extreme that a cycle comes back to, short of zero by over `rounding`, is its own scale."""
    clear = _is_small(found, solver) and abs(found.value) >= rounding
    if not (clear and (turning * found.value > 0).all()):
        return found
    visits = np.count_nonzero(_KEPT * np.abs(turning) < abs(found.value))
    return dataclasses.replace(found, scale=abs(found.value)) if visits >= _VISITS else found


def steady_swing(times: Array, turning: Array, span: Watch, scale: float, noise: float) -> float:
    """The swing between those turning points if it is small but lasts, and otherwise `scale`."""
    if not len(turning) or np.ptp(turning) > NEGLIGIBLE * scale:
        return scale
    quarters = np.split(turning, times.searchsorted(span.transient + span.time * _QUARTERS))
    ripple = _ripple(quarters, _STEADY)
    return ripple if ripple > max(_LEFT_OVER * scale, noise) else scale


def small_spread(found: Quantity, samples: Array, solver: Solver) -> Quantity:
    """A negligible deviation is its own scale if those samples keep swinging, and else dying."""
    if found.unsure or not found.value < NEGLIGIBLE * (found.scale or 0.0):
        return found
    ripple = _ripple(np.array_split(samples, len(_QUARTERS) + 1), _STEADY_IN_SAMPLES)
    sharp = found.bounds and found.bounds[0] > _KEPT * found.value
    if _is_small(found, solver) and (sharp or ripple > _LEFT_OVER * (found.scale or 0.0)):
        return dataclasses.replace(found, scale=found.value)
    return dataclasses.replace(found, dying=True)


def _ripple(parts: Sequence[Array], kept: float) -> float:
    """The last part's mean fall and rise, if it has `kept` that share of an earlier one's."""
    moves = [np.diff(each) for each in parts]
    ways = [(own[own > 0], -own[own < 0]) for own in moves]
    *earlier, last = (
        float(up.mean() + down.mean()) / 2 if min(len(up), len(down)) >= _VISITS else math.inf
        for up, down in ways
    )
    return last if kept * min(earlier) < last < math.inf else 0.0


def _is_small(found: Quantity, solver: Solver) -> bool:
    if found.unsure or not found.scale:
        return False
    least = max(_LEFT_OVER * found.scale, _TREMBLE * solver.noise(0.0))
    return bool(least < abs(found.value) <= NEGLIGIBLE * found.scale)


def _lasts(values: Array) -> bool:
    """Whether they keep one sign, and their troughs or their peaks have stopped falling."""
    if len(values) < 2 or not ((values > 0).all() or (values < 0).all()):
        return False
    earlier, later = np.array_split(np.abs(values), 2)
    return bool(later.min() > _KEPT * earlier.min() or later.max() > _KEPT * earlier.max())


def _has_moved(system: System, solver: Solver, of: str, level: float) -> bool:
    """An energy less its printed value is off by the same digits from the start on.

    A loose solver's error moves it too, but only outwards.
    """
    if of in system.variables or abs(start := system.evaluate(of)) > 2 * abs(level):
        return True
    return solver.reference and abs(start - level) > abs(level) / 2
