"""An orbit's backward differences D, at equal steps h.

At s steps from its latest time, the state is the sum of D[j] s (s + 1) ... (s + j - 1) / j!.
"""

import math
from typing import Any

import numpy as np

from diagnostics.solvers.engine.run import ERROR, GROUP, HIGHEST_ORDER, HISTORY, address, entries
from diagnostics.solvers.packs import load, store, zeros
from diagnostics.systems.jit import kernel_part, kernel_small, pointer, viewed

_group = zeros(GROUP)
_TERMS = HIGHEST_ORDER + 1
ROWS = _TERMS + 2
# Each term's coefficients in powers of s + 1, which is the share of the last step gone by.
_POWERS = np.zeros((_TERMS, _TERMS))
for _j in range(1, _TERMS):
    _POWERS[_j, : _j + 1] = np.poly(1.0 - np.arange(_j))[::-1] / math.factorial(_j)
_RECIPROCALS = np.append(0, 1 / np.arange(1, _TERMS))
# Over the last step, no term after the first is higher than this, nor steeper than 1/j.
_HIGHEST = 1 / 8


@kernel_part
def _table(own: Any, orbit: Any, i: int) -> Any:
    """One variable's differences."""
    first = pointer(address(own, HISTORY) + 8 * (i * own.lanes + orbit.lane))
    return viewed(first, (ROWS, own.stride))[:, 0]


@kernel_part
def start(own: Any, orbit: Any, state: Any, slope: Any) -> None:
    for i in range(own.size):
        table = _table(own, orbit, i)
        for j in range(2, ROWS):
            table[j] = 0.0
        table[0], table[1] = state[i], slope[i] * orbit.step


@kernel_part
def extend(own: Any, orbit: Any) -> None:
    """By the step just taken, whose distance from the prediction is the next difference."""
    if own.lanes == 1:
        for at in range(0, own.stride, GROUP):
            _extend(own, orbit.order, at, _group())
    else:
        for at in range(orbit.lane, own.stride, own.lanes):
            _extend(own, orbit.order, at, 0.0)


@kernel_part
def _extend(own: Any, order: int, at: int, zero: Any) -> None:
    table, stride, total = entries(own, HISTORY), own.stride, load(zero, entries(own, ERROR), at)
    newest = at + (order + 1) * stride
    store(total - load(zero, table, newest), table, newest + stride)
    store(total, table, newest)
    for j in range(order, -1, -1):
        total = total + load(zero, table, at + j * stride)
        store(total, table, at + j * stride)


@kernel_small
def rescale(own: Any, orbit: Any, factor: float) -> None:
    """For the same polynomial, at steps so much longer."""
    order, change = orbit.order, viewed(pointer(own.scratch), (_TERMS, _TERMS))
    for k in range(order + 1):
        term = 1.0
        for j in range(1, order + 1):
            term *= (j - 1 - k * factor) * _RECIPROCALS[j]
            change[k, j] = term
    for level in range(1, order + 1):
        for k in range(order, level - 1, -1):
            for j in range(level, order + 1):
                change[k, j] = change[k - 1, j] - change[k, j]
    if own.lanes == 1:
        for at in range(0, own.stride, GROUP):
            _change(own, order, change, at, _group())
    else:
        for at in range(orbit.lane, own.stride, own.lanes):
            _change(own, order, change, at, 0.0)


@kernel_part
def _change(own: Any, order: int, change: Any, at: int, zero: Any) -> None:
    table = entries(own, HISTORY)
    for k in range(1, order + 1):
        total = zero
        for j in range(k, order + 1):
            total = total + change[k, j] * load(zero, table, at + j * own.stride)
        store(total, table, at + k * own.stride)


@kernel_part
def extent(own: Any, orbit: Any, variable: int, of_slope: bool) -> tuple[float, float]:
    """The middle and the reach of the variable over the last step, or of its slope a step."""
    table, reach = _table(own, orbit, variable), 0.0
    for j in range(2, orbit.order + 1):
        reach += abs(table[j]) * (_RECIPROCALS[j] if of_slope else _HIGHEST)
    return (table[1], reach) if of_slope else (table[0] - table[1] / 2, reach + abs(table[1]) / 2)


@kernel_part
def polynomial(own: Any, orbit: Any, i: int, series: Any) -> None:
    """Over the last step, in rising powers of the time since its start."""
    table, rate, scale = _table(own, orbit, i), 1 / orbit.used, 1.0
    for power in range(1, _TERMS):
        total, scale = 0.0, scale * rate
        for j in range(power, orbit.order + 1):
            total += _POWERS[j, power] * table[j]
        series[i, power] = total * scale if total != 0 else 0.0
