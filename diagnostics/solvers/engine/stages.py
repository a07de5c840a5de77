"""The arithmetic of an explicit step, for all lanes at once.

`step_code` takes the stages. The rest is compiled for many orbits, where `rows` and `each` are
packs of one entry a lane, and for one, where `rows` is a pack of its variables and `each` a double.
Both are zero.
"""

from typing import Any

from diagnostics.solvers import packs
from diagnostics.solvers.engine.run import (
    ANSWER,
    ASKED,
    ATOL,
    ERROR,
    GROUP,
    HAIRER,
    LANES,
    MOST_IN_GROUPS,
    NEW,
    OLD,
    SLOPES,
    TUNING,
    address,
)
from diagnostics.solvers.packs import fused, larger, load, magnitude, smaller, store
from diagnostics.systems.jit import (
    call_void,
    integers,
    kernel_part,
    kernel_small,
    pointer,
)

_of_lanes, _of_variables = packs.zeros(LANES), packs.zeros(GROUP)
_tuning = TUNING.opened
# DOP853 tempers its estimate of order 5 with this much of that of order 3.
_TEMPERING = 0.01
# An error beyond these changes the step by the most that is allowed anyway.
_ERRORS = (1e-30, 1e30)
_TINY = 1e-300
# Newton's steps that take a root from within 4% to rounding.
_POLISHES = 4
# No bulge's shape is higher than 1/16, nor steeper than this.
_HIGHEST, _STEEPEST = 1 / 16, 0.2
# A function must stay clear of zero by this share of its size, so that rounding cannot matter.
_SAFE = 1e-6
# Up to this tolerance, a polynomial has no wiggles of its own.
_RESOLVING = 1e-9


@kernel_small
def attempt(own: Any) -> None:
    """From the `OLD` states, a step to the `NEW` ones, with its `error` in tolerances."""
    if own.lanes == 1 and own.size > MOST_IN_GROUPS:
        _attempt(own, _of_lanes(), 0.0, LANES)
    elif own.lanes == 1:
        _attempt(own, _of_variables(), 0.0, GROUP)
    else:
        _attempt(own, _of_lanes(), _of_lanes(), LANES)


@kernel_small
def interpolate(own: Any) -> None:
    """The mean slope and the bulges of that step, and its `clearance` from the gates."""
    if own.lanes == 1:
        _interpolate(own, _of_variables(), 0.0, GROUP)
    else:
        _interpolate(own, _of_lanes(), _of_lanes(), LANES)


@kernel_small
def plainly_clear(own: Any) -> bool:
    """Whether one orbit's step is so far from each gate that its polynomial need not be built.

    The stages sample the slope all along the step, which a tight tolerance has made smooth.
    """
    if own.lanes > 1 or not own.gates or own.rtol > _RESOLVING:
        return False
    for gate in range(own.gates):
        variable, of_slope = integers(own.gated)[2 * gate], integers(own.gated)[2 * gate + 1]
        low = high = _entry(own, SLOPES, variable, 0.0)
        for stage in range(1, own.stages):
            slope = _entry(own, SLOPES + stage, variable, 0.0)
            low, high = smaller(low, slope), larger(high, slope)
        if of_slope:
            clear = larger(low, -high) > high - low
        else:
            old, level = _entry(own, OLD, variable, 0.0), pointer(own.levels)[gate]
            reach = own.step[0] * (larger(high, -low) + high - low)
            clear = abs(old - level) > reach + _SAFE * abs(level)
        if not clear:
            return False
    return True


@kernel_part
def _attempt(own: Any, rows: Any, each: Any, width: int) -> None:
    if own.tuning:
        _tune(own, _tuning(pointer(own.tuning)))
    call_void(own.attempt, (own,))
    if own.errors:
        error = _error(own, rows, each, width)
        store(error, own.error, 0)
        if own.control == HAIRER:
            store(_inverse_root(error, own.order), own.factor, 0)


@kernel_part
def _tune(own: Any, tuning: Any) -> None:
    if tuning.attempt:
        own.attempt, own.extend, own.tuning = tuning.attempt, tuning.extend, 0
    elif tuning.left > 0:
        tuning.left -= 1
        if tuning.left == 0:
            call_void(tuning.upgrade, ())


@kernel_part
def _weighed(own: Any, which: int, at: int, total: Any) -> Any:
    sums, sources, weights = integers(own.sums), integers(own.sources), pointer(own.weights)
    for term in range(sums[which], sums[which + 1]):
        total = fused(weights[term], load(total, pointer(own.work), sources[term] + at), total)
    return total


@kernel_part
def _error(own: Any, rows: Any, each: Any, width: int) -> Any:
    """The root mean square."""
    old, new = pointer(address(own, OLD)), pointer(address(own, NEW))
    h, squares, coarse = load(each, own.step, 0), each, each
    for at in range(0, own.stride, width):
        size = larger(magnitude(load(rows, old, at)), magnitude(load(rows, new, at)))
        weight = h / fused(own.rtol, size, load(rows, pointer(address(own, ATOL)), at))
        slope = load(rows, pointer(address(own, ASKED)), at)
        store(h * slope, pointer(address(own, ERROR)), at)
        squares = added(own, squares, (slope * weight) * (slope * weight))
        if own.errors > 1:
            other = load(rows, pointer(address(own, ANSWER)), at) * weight
            coarse = added(own, coarse, other * other)
    return squares / packs.square_root(fused(_TEMPERING, coarse, squares) * own.size + _TINY)


@kernel_part
def added(own: Any, total: Any, terms: Any) -> Any:
    """In the order of the variables, as in lanes; but tangent vectors never share a step."""
    return total + packs.gathered(total, terms) if own.carrying else packs.summed(total, terms)


@kernel_part
def _inverse_root(value: Any, order: int) -> Any:
    """For orders 5, 7 and 8. A call of `pow` for each lane would cost as much as the step."""
    value = larger(smaller(value, _ERRORS[1]), _ERRORS[0])
    if order == 8:
        return packs.square_root(packs.square_root(packs.square_root(1.0 / value)))
    root = packs.rough_power(value, -1 / order)
    for _ in range(_POLISHES):
        square = root * root
        fourth = square * square
        rest = root * value if order == 5 else (root * value) * square
        root = fused(1.0 - fourth * rest, root * (1 / order), root)
    return root


@kernel_part
def _interpolate(own: Any, rows: Any, each: Any, width: int) -> None:
    call_void(own.extend, (own,))
    if not (own.gates and own.lanes > 1):
        for at in range(0, own.stride, width):
            _dense_terms(own, at, rows)
    least = each + 1.0
    for gate in range(own.gates):
        if own.lanes > 1:
            _dense_terms(own, integers(own.gated)[2 * gate] * own.lanes, each)
        clearance = _clearance(own, gate, each)
        # Through the sum, a NaN shows whichever gate it is at.
        least = smaller(least, clearance) + 0.0 * least
    store(least, own.clearance, 0)


@kernel_small
def complete(own: Any, lane: int) -> None:
    """With gates and many lanes, `interpolate` leaves the other variables for when they are due."""
    for i in range(own.size if own.gates and own.lanes > 1 else 0):
        _dense_terms(own, i * own.lanes + lane, 0.0)


@kernel_part
def _dense_terms(own: Any, at: int, zero: Any) -> None:
    for term in range(own.degree - 2):
        target = pointer(address(own, SLOPES + own.all_stages + term))
        store(_weighed(own, term, at, zero), target, at)


@kernel_part
def _clearance(own: Any, gate: int, each: Any) -> Any:
    """Positive only if the step's polynomial has no root of the gate's function.

    The cubic lies among its Bernstein coefficients, and the bulges are bounded one by one.
    """
    variable, of_slope = integers(own.gated)[2 * gate], integers(own.gated)[2 * gate + 1]
    at, dense, bulge = variable * own.lanes, SLOPES + own.all_stages, each
    for term in range(1, own.degree - 2):
        bulge = bulge + magnitude(_entry(own, dense + term, at, each))
    first, last = _entry(own, SLOPES, at, each), _entry(own, SLOPES + own.stages - 1, at, each)
    if of_slope:
        middle = 3.0 * _entry(own, dense, at, each) - first - last
        return _gap(first, middle, middle, last) - _STEEPEST * bulge
    level, h = load(each, pointer(own.levels), gate * own.lanes), load(each, own.step, 0)
    old, new = _entry(own, OLD, at, each) - level, _entry(own, NEW, at, each) - level
    return _gap(old, old + h * first / 3.0, new - h * last / 3.0, new) - _HIGHEST * h * bulge


@kernel_part
def _entry(own: Any, row: int, at: int, each: Any) -> Any:
    return load(each, pointer(address(own, row)), at)


@kernel_part
def _gap(a: Any, b: Any, c: Any, d: Any) -> Any:
    """How far all four are from zero, on one side of it."""
    low, high = smaller(smaller(a, b), smaller(c, d)), larger(larger(a, b), larger(c, d))
    return larger(low - _SAFE * high, _SAFE * low - high)
