"""One orbit's history z, as Nordsieck (1962) holds it, with the formulas of Adams and of Gear.

At s steps from its latest time, the state is the sum of z[j] s^j.
"""

import math
from typing import Any

import numpy as np

from diagnostics.solvers import packs
from diagnostics.solvers.engine.run import ERROR, GROUP, HISTORY, entries
from diagnostics.solvers.packs import fused, load, store
from diagnostics.systems.jit import Array, kernel_part, kernel_small

HIGHEST_ADAMS = 12
_TERMS = HIGHEST_ADAMS + 1
# The history, and then the same polynomial about the end of the step that is being tried.
ROWS, PREDICTED = 2 * _TERMS, HISTORY + _TERMS
_group = packs.zeros(GROUP)


def _formulas() -> tuple[Array, Array]:
    shares, errors = np.zeros((2, _TERMS, _TERMS)), np.ones((2, _TERMS))
    for order in range(1, _TERMS):
        slope = np.atleast_1d(np.poly(-np.arange(1, order))) / math.factorial(order - 1)
        shares[0, order, : order + 1] = np.polyint(slope)[::-1]
        shares[0, order, 0] = -np.polyval(np.polyint(slope), -1)
        errors[0, order] = np.polyval(np.polyint(np.append(slope, 0)), -1) / order
        rising = np.poly(-np.arange(1, order + 1))[::-1]
        shares[1, order, : order + 1] = rising / rising[1]
        errors[1, order] = shares[1, order, 0] / (order + 1)
    return shares, errors


# By stiffness and order: each term's share of a step's correction, and the error's share of it.
SHARES, ERRORS = _formulas()
_ORDERS, _FACTORIALS = np.arange(_TERMS), np.cumprod([1.0, *range(1, _TERMS + 1)])
# The error that an order would make, for each unit of: the correction's share in its highest term,
# the term above that, and the change from one correction to the next at the order below.
OF_SHARE = ERRORS / np.maximum(SHARES[:, _ORDERS, _ORDERS], 1e-300)
OF_TERM = np.array([ERRORS[0] * _FACTORIALS[1:], _FACTORIALS[:-1]])
OF_CHANGE = np.array([ERRORS[0], SHARES[1, _ORDERS - 1, 0] / (_ORDERS + 1)])


@kernel_part
def start(own: Any, state: Any, slope: Any, step: float) -> None:
    for i in range(own.size):
        entries(own, HISTORY)[i], entries(own, HISTORY + 1)[i] = state[i], step * slope[i]


@kernel_part
def predict(own: Any, order: int) -> None:
    """By Pascal's triangle."""
    stride, target = own.stride, entries(own, PREDICTED)
    for first in range(0, stride, GROUP):
        top = load(_group(), entries(own, HISTORY), first + order * stride)
        store(top, target, first + order * stride)
        for lowest in range(order):
            total, source = top, target if lowest else entries(own, HISTORY)
            for j in range(order - 1, lowest - 1, -1):
                total = total + load(top, source, first + j * stride)
                store(total, target, first + j * stride)


@kernel_part
def correct(own: Any, orbit: Any) -> None:
    """The prediction becomes the history, with the correction that is in `ERROR`."""
    for first in range(0, own.stride, GROUP):
        change = load(_group(), entries(own, ERROR), first)
        for j in range(orbit.order + 1):
            at, share = first + j * own.stride, SHARES[orbit.stiff, orbit.order, j]
            term = fused(share, change, load(change, entries(own, PREDICTED), at))
            store(term, entries(own, HISTORY), at)


@kernel_part
def add_term(own: Any, orbit: Any) -> None:
    """The next derivative, which the last correction estimates."""
    share = SHARES[orbit.stiff, orbit.order, orbit.order] / (orbit.order + 1)
    for i in range(own.size):
        entries(own, HISTORY + orbit.order + 1)[i] = share * entries(own, ERROR)[i]


@kernel_small
def rescale(own: Any, order: int, factor: float) -> None:
    """For the same polynomial, at steps so much longer."""
    power, history = 1.0, entries(own, HISTORY)
    for j in range(1, order + 1):
        power *= factor
        for at in range(j * own.stride, (j + 1) * own.stride, GROUP):
            store(power * load(_group(), history, at), history, at)


@kernel_part
def extent(own: Any, orbit: Any, variable: int, of_slope: bool) -> tuple[float, float]:
    """The middle and the reach of the variable over the last step, or of its slope a step."""
    z, stride, reach = entries(own, HISTORY), own.stride, 0.0
    for j in range(3, orbit.order + 1):
        reach += abs(z[variable + j * stride]) * (j if of_slope else 1)
    rise, bend = z[variable + stride], z[variable + 2 * stride] if orbit.order > 1 else 0.0
    if of_slope:
        return rise - bend, reach + abs(bend)
    return z[variable] - rise / 2, reach + abs(bend) + abs(rise) / 2


@kernel_part
def polynomial(own: Any, orbit: Any, i: int, series: Any) -> None:
    """Over the last step, in rising powers of the time since its start."""
    for j in range(1, _TERMS):
        series[i, j] = entries(own, HISTORY + j)[i] if j <= orbit.order else 0.0
    for lowest in range(orbit.order):
        for j in range(orbit.order - 1, max(lowest, 1) - 1, -1):
            series[i, j] -= series[i, j + 1]
    rate, scale = 1 / orbit.used, 1.0
    for j in range(1, orbit.order + 1):
        scale *= rate
        series[i, j] = series[i, j] * scale if series[i, j] != 0 else 0.0
