"""Find where a function changes sign along a piece, by root finding on the solver's own series.

The rule: a sign change counts once, from the last sign that was not zero. So a step that lands on
zero counts once, a touch does not count, and a start on zero counts as it leaves.
"""

from typing import Any

import numpy as np

from diagnostics.solvers.base import Piece
from diagnostics.solvers.interpolation import state_at
from diagnostics.systems.jit import Array, call_void, kernel_in_place

# What a scan keeps between pieces, in one array.
ADDRESS, VARIABLE, LEVEL, SCALE, OF_SLOPE, IS_CONDITION, SKIP_JUMPS = range(7)
SIGN, VALUE, LARGEST, UNRESOLVED = range(7, 11)
FIELDS = 11
# A step is quartered at most this often, which tells roots apart down to 1/65536 of a step.
_DEEPEST = 8
# A step that needs more quarterings than this holds rounding noise or thousands of roots.
_MOST_QUARTERINGS = 5_000
# Wiggles below this share of the function's largest value are rounding.
_ROUNDING = 1e-13
# A bracket whose ends stay this share of its first height apart holds a jump, not a root.
_JUMP = 1e-4
_ALL = np.empty(0, np.int64)


def steps_of(piece: Piece) -> tuple[Array, Array, Array, np.ndarray]:
    """A piece as `scan` takes it."""
    return (
        piece.times,
        piece.states,
        piece.series,
        _ALL if piece.detailed is None else piece.detailed,
    )


def workspace(size: int) -> tuple[Array, Array, Array]:
    """Room for a state, five samples, and the intervals that wait to be looked at."""
    return np.empty(size), np.empty(5), np.empty((3 * _DEEPEST + 2, 5))


def condition(address: int, start: float) -> Array:
    """The memory of a scan for the first time that a function turns positive."""
    memory = np.zeros(FIELDS)
    memory[ADDRESS], memory[VARIABLE], memory[IS_CONDITION] = address, -1, 1
    memory[SIGN], memory[VALUE] = -1, min(start, 0.0)
    return memory


@kernel_in_place
def _value(w: Array, p: Array, series: Array, k: int, t: float, tau: float, state: Array) -> float:
    v = int(w[VARIABLE])
    if v < 0:
        state_at(series, k, tau, state)
        call_void(int(w[ADDRESS]), (state, t + tau, state, p))
        return float(state[0])
    total = 0.0
    for j in range(series.shape[2] - 1, 0, -1):
        total = total * tau + series[k, v, j] * (j if w[OF_SLOPE] else 1)
    return float(total if w[OF_SLOPE] else w[SCALE] * (total * tau + (series[k, v, 0] - w[LEVEL])))


@kernel_in_place
def _root(
    w: Array, p: Array, series: Array, k: int, t: float, span: Any, state: Array
) -> tuple[float, bool]:
    """The root in a bracket (a, g(a), b, g(b)) by the Illinois method, and whether it is a jump."""
    a, at_a, b, at_b = span
    if at_a == 0:
        return a, False
    height, close = abs(at_b - at_a), 4e-16 * b
    weight_a, weight_b, side = at_a, at_b, 0
    for attempt in range(90):
        middle = a + (b - a) * weight_a / (weight_a - weight_b)
        if attempt > 15 or not np.isfinite(middle):
            middle = (a + b) / 2
        elif not a < middle < b:
            return min(max(middle, a), b), min(abs(at_a), abs(at_b)) > _JUMP * height
        found = _value(w, p, series, k, t, middle, state)
        if abs(found) <= 1e-15 * height:
            return middle, False
        if (found > 0) == (at_b > 0):
            b, at_b, weight_b = middle, found, found
            weight_a, side = weight_a / 2 if side > 0 else weight_a, 1
        else:
            a, at_a, weight_a = middle, found, found
            weight_b, side = weight_b / 2 if side < 0 else weight_b, -1
        if b - a <= close:
            break
    return b, abs(at_b - at_a) > _JUMP * height


@kernel_in_place
def _clear(w: Array, series: Array, k: int, size: float, first: float, last: float) -> bool:
    """Whether a bound on one variable's series shows that the step holds no root."""
    v, reach = int(w[VARIABLE]), 0.0
    if v < 0 or first * w[SIGN] <= 0 or last * w[SIGN] <= 0:
        return False
    lowest = 2 if w[OF_SLOPE] else 1
    for j in range(series.shape[2] - 1, lowest - 1, -1):
        # Only terms that head towards zero can bring a root.
        term = series[k, v, j] * (j if w[OF_SLOPE] else w[SCALE]) * w[SIGN]
        reach = (reach + max(-term, 0.0)) * size
    return reach < abs(first)


@kernel_in_place
def scan(w: Array, p: Array, steps: Any, found: Array, work: Any) -> int:
    """Fill `found` with (time, new sign, state) of each sign change, and count them."""
    count, v = 0, int(w[VARIABLE])
    state, samples, stack = work
    times, states, series, detailed = steps
    for k in range(len(series)):
        step = detailed[k] if len(detailed) else k
        t, h, first = times[step], times[step + 1] - times[step], w[VALUE]
        if len(detailed) and k and detailed[k - 1] < step - 1:
            first = _value(w, p, series, k, t, 0.0, state)
            # A slope that has jumped through zero since the last step has its root just here.
            first = 0.0 if first * w[SIGN] < 0 else first
        followed = k + 1 < len(series) and (not len(detailed) or detailed[k + 1] == step + 1)
        # The next step's own value stands for this one's end, so that rounding cannot differ.
        if v < 0:
            call_void(int(w[ADDRESS]), (state, times[step + 1], states[step + 1], p))
            last = state[0]
        elif not w[OF_SLOPE]:
            last = w[SCALE] * (states[step + 1, v] - w[LEVEL])
        else:
            last = series[k + 1, v, 1] if followed else _value(w, p, series, k, t, h, state)
        w[VALUE], w[LARGEST] = last, max(w[LARGEST], abs(last))
        if _clear(w, series, k, h, first, last):
            continue
        stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3], stack[0, 4] = 0.0, first, h, last, 0.0
        waiting, quarterings = 1, 0
        while waiting:
            waiting -= 1
            a, at_a, b = stack[waiting, 0], stack[waiting, 1], stack[waiting, 2]
            at_b, depth = stack[waiting, 3], stack[waiting, 4]
            if depth < _DEEPEST:
                quarterings += 1
                w[UNRESOLVED] = w[UNRESOLVED] or quarterings > _MOST_QUARTERINGS
                samples[0], samples[4] = at_a, at_b
                waiting = _quarter(w, p, series, k, t, samples, stack, waiting, state)
                continue
            sign = 1.0 if at_b > 0 else -1.0 if at_b < 0 or w[IS_CONDITION] else 0.0
            if sign == 0 or sign == w[SIGN]:
                continue
            w[SIGN] = sign
            tau, jump = _root(w, p, series, k, t, (a, at_a, b, at_b), state)
            if jump and w[SKIP_JUMPS]:
                continue
            found[count, 0], found[count, 1] = t + tau, sign
            state_at(series, k, tau, found[count, 2:])
            count += 1
            if count == len(found):
                return count
    return count


@kernel_in_place
def _quarter(
    w: Array,
    p: Array,
    series: Array,
    k: int,
    t: float,
    g: Array,
    stack: Array,
    top: int,
    state: Array,
) -> int:
    """Replace the interval at `top` by its quarters, marking those that hold at most one root."""
    a, b, depth = stack[top, 0], stack[top, 2], stack[top, 4]
    for i in range(1, 4):
        g[i] = _value(w, p, series, k, t, a + (b - a) * i / 4, state)
    bend = 0.0
    for i in range(1, 4):
        bend = max(bend, abs(g[i - 1] - 2 * g[i] + g[i + 1]))
    if w[VARIABLE] < 0:
        # A value and a slope at an uneven place, lest a periodic function look flat at even ones.
        uneven = _value(w, p, series, k, t, a + (b - a) * 0.381966, state)
        beside = _value(w, p, series, k, t, a + (b - a) * 0.382016, state)
        bend = max(bend, 8 * abs(uneven - (0.472136 * g[1] + 0.527864 * g[2])))
        if abs(beside - uneven) > 10 * _ROUNDING * w[LARGEST]:
            bend = max(bend, 2 * abs((beside - uneven) / 0.0002 - (g[2] - g[1])))
    settled = w[UNRESOLVED] or not bend > _ROUNDING * w[LARGEST]
    for i in range(3, -1, -1):
        # A parabola sags by an eighth of its second difference, so these leave fourfold room.
        apart = g[i] * g[i + 1] > 0 and min(abs(g[i]), abs(g[i + 1])) > bend / 2
        simple = settled or apart or abs(g[i + 1] - g[i]) > 2 * bend
        stack[top, 0], stack[top, 1] = a + (b - a) * i / 4, g[i]
        stack[top, 2], stack[top, 3] = a + (b - a) * (i + 1) / 4, g[i + 1]
        stack[top, 4] = _DEEPEST if simple else depth + 1
        top += 1
    return top
