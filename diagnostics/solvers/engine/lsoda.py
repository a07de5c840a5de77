"""The choice of step, order and family in LSODA (Petzold 1983), with the values of ODEPACK.

An orbit that is `stiff` takes backward differences, and any other takes Adams' formulas.
"""

import math
from typing import Any

import numpy as np

from diagnostics.solvers import packs
from diagnostics.solvers.engine import implicit, nordsieck
from diagnostics.solvers.engine.lsoda_step import ROUNDING, norm
from diagnostics.solvers.engine.nordsieck import HIGHEST_ADAMS, OF_CHANGE, OF_SHARE, OF_TERM
from diagnostics.solvers.engine.run import (
    ANSWER,
    ATOL,
    ERROR,
    FAIL,
    GROUP,
    HIGHEST_ORDER,
    HISTORY,
    KEEP,
    OLD,
    RETRY,
    SLOPES,
    TRIAL,
    WEIGHT,
    entries,
    evaluate,
)
from diagnostics.solvers.packs import fused, load, magnitude, store
from diagnostics.systems.jit import kernel_part, kernel_small

# By order, the most that an Adams step times the fastest rate may be.
_STABLE = np.array([0, 0.5, 0.575, 0.55, 0.45, 0.35, 0.25, 0.2, 0.15, 0.1, 0.075, 0.05, 0.025])
# The error is overrated by these, for the order below, this one and the one above.
_LOWER, _SAME, _HIGHER = 1.3, 1.2, 1.4
# The most that a step may grow: at first, after a failure, and otherwise.
_FIRST_GROWTH, _WARY_GROWTH, _GROWTH = 1e4, 2.0, 10.0
# A step changes only to grow by this much, and turns stiff only to grow by this much.
_WORTH_CHANGING, _WORTH_STIFFENING = 1.1, 5.0
_TRIAL_STEPS, _MOST_FAILURES = 20, 10
# The row that keeps the correction before the last.
_EARLIER = TRIAL
_group = packs.zeros(GROUP)


@kernel_part
def aim(own: Any, orbit: Any) -> bool:
    if orbit.order == 0:
        _start(own, orbit)
    elif not orbit.failures:
        _adapt(own, orbit)
        _weigh(own)
    step = implicit.place(own, orbit)
    if step and step != orbit.step:
        nordsieck.rescale(own, orbit.order, step / orbit.step)
        orbit.step, orbit.waiting = step, orbit.order + 1
    return bool(step)


@kernel_small
def _start(own: Any, orbit: Any) -> None:
    _weigh(own)
    tolerance, far = min(own.rtol, 1e-3), max(abs(orbit.time), abs(orbit.end))
    guess = 1 / math.hypot(1 / (tolerance * far), norm(own, SLOPES)) / math.sqrt(tolerance)
    orbit.step, orbit.origin, orbit.elapsed = guess, 0.0, orbit.time
    nordsieck.start(own, entries(own, OLD), entries(own, SLOPES), guess)
    orbit.order, orbit.stiff, orbit.waiting, orbit.on_trial = 1, 0, 2, _TRIAL_STEPS
    orbit.growth, orbit.contraction, orbit.fastest, orbit.seen_rate = _FIRST_GROWTH, 0.7, 0.0, 0.0
    orbit.held, orbit.missed, orbit.inverted = 0, 0, 0


@kernel_part
def _weigh(own: Any) -> None:
    for at in range(0, own.stride, GROUP):
        size = magnitude(load(_group(), entries(own, OLD), at))
        store(
            1.0 / fused(own.rtol, size, load(size, entries(own, ATOL), at)),
            entries(own, WEIGHT),
            at,
        )


@kernel_part
def judge(own: Any, orbit: Any) -> int:
    orbit.last_error = own.error[0]
    if not orbit.last_error <= 1:
        return _retreat(own, orbit)
    nordsieck.correct(own, orbit)
    orbit.elapsed, orbit.missed = orbit.elapsed + orbit.used, 0
    return KEEP


@kernel_small
def _retreat(own: Any, orbit: Any) -> int:
    """`missed` counts the attempts whose error was too large, and the others did not converge."""
    orbit.growth, diverged = _WARY_GROWTH, np.isnan(orbit.last_error)
    orbit.missed += not diverged
    if diverged:
        orbit.inverted = 0
        _resize(own, orbit, 0.25)
    elif orbit.missed < 3:
        _choose_order(own, orbit)
    else:
        evaluate(own, orbit, orbit.time, entries(own, OLD), entries(own, SLOPES))
        orbit.step, orbit.order, orbit.waiting, orbit.inverted = orbit.step / 10, 1, 5, 0
        nordsieck.start(own, entries(own, OLD), entries(own, SLOPES), orbit.step)
    # A start that is at rest but stiff makes the first guess too long by any factor.
    count = orbit.failures + 1 - orbit.missed if diverged else orbit.missed
    return FAIL if count >= _MOST_FAILURES and orbit.taken else RETRY


@kernel_part
def _adapt(own: Any, orbit: Any) -> None:
    """After a step that was kept."""
    orbit.on_trial -= 1
    factor = _gain_by_switching(own, orbit) if orbit.on_trial < 0 else 0.0
    if factor:
        orbit.stiff, orbit.on_trial, orbit.fastest = 1 - orbit.stiff, _TRIAL_STEPS, 0.0
        _resize(own, orbit, factor)
        orbit.growth, orbit.inverted = _GROWTH, 0
        return
    orbit.waiting -= 1
    if orbit.waiting == 1:
        for at in range(0, own.stride, GROUP):
            store(load(_group(), entries(own, ERROR), at), entries(own, _EARLIER), at)
    elif orbit.waiting == 0:
        _choose_order(own, orbit)


@kernel_part
def _allowed(error: float, order: int, caution: float) -> float:
    """The factor on the step that would just meet the tolerance at that order."""
    return 1 / (caution * (math.exp(math.log(error) / (order + 1)) + 1e-6))


@kernel_part
def _allows(error: float, order: int, factor: float) -> bool:
    """Whether `_allowed` is at least that, without the cost of a root."""
    root = 1 / (_SAME * factor) - 1e-6
    return bool(root > 0 and error <= root ** (order + 1))


@kernel_part
def _gain_by_switching(own: Any, orbit: Any) -> float:
    """The factor on the step that the other family allows, or 0 if it is not worth taking.

    At the same order Adams' error is the smaller, so only stability can speak against it.
    """
    order, error = orbit.order, orbit.last_error
    if order > HIGHEST_ORDER:
        return 0.0
    other = error * OF_SHARE[1 - orbit.stiff, order] / OF_SHARE[orbit.stiff, order]
    stable = _STABLE[order] / (orbit.step * (orbit.jacobian_norm if orbit.stiff else orbit.fastest))
    if orbit.stiff:
        if _allows(error, order, stable):
            return 0.0
        factor = min(_allowed(other, order, _SAME), stable)
        polluted = max(factor, 1e-3) ** (1 / (order + 1)) * other <= 1000 * ROUNDING * orbit.height
        return 0.0 if polluted else factor
    if not (error > 100 * ROUNDING * orbit.height and orbit.seen_rate):
        return 2.0 if orbit.held else 0.0
    worth = _allows(other, order, _WORTH_STIFFENING * stable)
    return _allowed(other, order, _SAME) if worth else 0.0


@kernel_small
def _choose_order(own: Any, orbit: Any) -> None:
    """Of this order and its neighbours, the one that allows the longest step."""
    order, highest = orbit.order, HIGHEST_ORDER if orbit.stiff else HIGHEST_ADAMS
    best, longest = order, 0.0
    for other in (order, order - 1, order + 1):
        if 1 <= other <= (order if orbit.missed else highest):
            factor = _factor(own, orbit, other)
            if factor > longest:
                best, longest = other, factor
    orbit.seen_rate *= orbit.stiff
    pinned = best <= order and 1.00001 * longest >= _stable(orbit, best)
    if longest < _WORTH_CHANGING and not (orbit.missed or pinned):
        orbit.waiting = 3
        return
    if best > order:
        nordsieck.add_term(own, orbit)
    orbit.order = best
    _resize(own, orbit, min(longest, (np.inf, 1.0, 0.2)[orbit.missed]))
    orbit.growth = orbit.growth if orbit.missed else _GROWTH


@kernel_part
def _factor(own: Any, orbit: Any, order: int) -> float:
    stiff, error, caution = orbit.stiff, orbit.last_error, _SAME
    if order < orbit.order:
        error, caution = norm(own, HISTORY + orbit.order) * OF_TERM[stiff, order], _LOWER
    elif order > orbit.order:
        for i in range(own.size):
            entries(own, ANSWER)[i] = entries(own, ERROR)[i] - entries(own, _EARLIER)[i]
        error, caution = norm(own, ANSWER) * OF_CHANGE[stiff, order], _HIGHER
    return min(_allowed(error, order, caution), _stable(orbit, order))


@kernel_part
def _stable(orbit: Any, order: int) -> float:
    """The greatest factor on the step that keeps the formula stable."""
    return np.inf if orbit.stiff else float(_STABLE[order] / max(orbit.step * orbit.fastest, 1e-6))


@kernel_small
def _resize(own: Any, orbit: Any, wanted: float) -> None:
    """The step is `held` if stability has set it."""
    factor, stable = min(wanted, orbit.growth), _stable(orbit, orbit.order)
    orbit.held = orbit.held if orbit.stiff else 1.00001 * factor >= stable
    factor = stable if orbit.held and not orbit.stiff else factor
    nordsieck.rescale(own, orbit.order, factor)
    orbit.step, orbit.waiting = orbit.step * factor, orbit.order + 1
