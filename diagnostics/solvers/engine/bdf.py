"""The step and order control of backward differences, with an exact Jacobian.

The formulas are the NDFs of Shampine and Reichelt (1997), and the values are those of SciPy's BDF.
"""

import math
from typing import Any

import numpy as np

from diagnostics.solvers.engine import differences, hairer, implicit
from diagnostics.solvers.engine.run import (
    HIGHEST_ORDER,
    HISTORY,
    KEEP,
    MOST_ITERATIONS,
    OLD,
    RETRY,
    SLOPES,
    column,
)
from diagnostics.systems.jit import kernel_part, kernel_small

_SAFETY, _MOST_SHRINKING, _MOST_GROWTH = 0.9, 0.2, 10.0
_KAPPA = np.array([0, -0.1850, -1 / 9, -0.0823, -0.0415, 0])
_HARMONIC = np.cumsum([0, *(1 / order for order in range(1, HIGHEST_ORDER + 1))])
# By order: the weight of the new slope, and the error's share of the distance from the prediction.
_LEADS = np.append(0, 1 / ((1 - _KAPPA) * _HARMONIC)[1:])
_ERRORS = _KAPPA * _HARMONIC + 1 / np.arange(1, HIGHEST_ORDER + 2)


@kernel_part
def aim(own: Any, orbit: Any) -> bool:
    if orbit.order == 0:
        _start(own, orbit)
    elif orbit.equal > orbit.order:
        _choose_order(own, orbit)
    step = implicit.place(own, orbit)
    if step and step != orbit.step:
        _resize(own, orbit, step / orbit.step, True)
        orbit.step = step
    if not orbit.inverted:
        implicit.invert(own, orbit, orbit.used * _LEADS[orbit.order])
        orbit.inverted = 1
    return bool(step)


@kernel_small
def _start(own: Any, orbit: Any) -> None:
    left = orbit.end - orbit.time
    orbit.step = min(hairer.first_step(own, orbit, left), left)
    differences.start(own, orbit, column(own, orbit, OLD), column(own, orbit, SLOPES))
    orbit.origin, orbit.elapsed, orbit.equal = 0.0, orbit.time, 0
    _set_order(own, orbit, 1)
    _linearise(own, orbit, 0)


@kernel_part
def _set_order(own: Any, orbit: Any, order: int) -> None:
    orbit.order, own.orders[orbit.lane], own.leads[orbit.lane] = order, order, _LEADS[order]


@kernel_part
def _resize(own: Any, orbit: Any, factor: float, invert: bool) -> None:
    differences.rescale(own, orbit, factor)
    orbit.step, orbit.equal, orbit.inverted = orbit.step * factor, 0, orbit.inverted and not invert


@kernel_small
def _linearise(own: Any, orbit: Any, ahead: int) -> None:
    """At the state, or if `ahead` at the prediction."""
    state = np.zeros(own.block)
    for j in range(orbit.order * ahead + 1):
        row = column(own, orbit, HISTORY + j)
        for i in range(own.block):
            state[i] += row[i]
    implicit.linearise(own, orbit, orbit.reached if ahead else orbit.time, state)
    orbit.inverted, orbit.linearised = 0, ahead


@kernel_part
def judge(own: Any, orbit: Any) -> int:
    iterations, error = own.factor[orbit.lane], _ERRORS[orbit.order] * own.error[orbit.lane]
    if not iterations or np.isnan(error):
        if orbit.linearised:
            _resize(own, orbit, 0.5, True)
        else:
            _linearise(own, orbit, 1)
        return RETRY
    orbit.safety = _SAFETY * (2 * MOST_ITERATIONS + 1) / (2 * MOST_ITERATIONS + iterations)
    if error > 1:
        factor = orbit.safety * error ** (-1 / (orbit.order + 1))
        _resize(own, orbit, max(factor, _MOST_SHRINKING), False)
        return RETRY
    differences.extend(own, orbit)
    orbit.step, orbit.elapsed, orbit.last_error = orbit.used, orbit.elapsed + orbit.used, error
    orbit.equal, orbit.linearised = orbit.equal + 1, 0
    return KEEP


@kernel_small
def _choose_order(own: Any, orbit: Any) -> None:
    """Of this order and its neighbours, the one that allows the longest step."""
    best, longest = orbit.order, 0.0
    for order in range(max(orbit.order - 1, 1), min(orbit.order + 1, HIGHEST_ORDER) + 1):
        error = orbit.last_error
        if order != orbit.order:
            error = _ERRORS[order] * hairer.norm(own, orbit, HISTORY + order + 1, OLD)
        factor = math.exp(-math.log(error) / (order + 1))
        if factor > longest:
            best, longest = order, factor
    _set_order(own, orbit, best)
    _resize(own, orbit, min(orbit.safety * longest, _MOST_GROWTH), True)
