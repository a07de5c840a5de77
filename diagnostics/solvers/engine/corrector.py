"""The arithmetic of a step by backward differences, for all lanes at once, as in `stages`."""

from typing import Any

from diagnostics.solvers import packs
from diagnostics.solvers.engine import implicit, stages
from diagnostics.solvers.engine.run import (
    ANSWER,
    ASKED,
    ATOL,
    ERROR,
    GROUP,
    HIGHEST_ORDER,
    HISTORY,
    LANES,
    MOST_ITERATIONS,
    NEW,
    SLOPES,
    TRIAL,
    WEIGHT,
    address,
    entries,
)
from diagnostics.solvers.packs import fused, if_less, load, magnitude, store
from diagnostics.systems.jit import call_void, kernel_part, kernel_small

_of_lanes, _of_variables = packs.zeros(LANES), packs.zeros(GROUP)


@kernel_small
def attempt(own: Any) -> None:
    """Solve for the `NEW` states, which are `ERROR` away from the predicted ones.

    `error` gets that distance in tolerances, and `factor` the iterations taken: 0 if they failed.
    """
    if own.lanes == 1:
        _attempt(own, _of_variables(), 0.0, GROUP)
    else:
        _attempt(own, _of_lanes(), _of_lanes(), LANES)


@kernel_part
def _attempt(own: Any, rows: Any, each: Any, width: int) -> None:
    _predict(own, rows, each, width)
    h, bound = load(each, own.step, 0), own.newton
    store(load(each, own.time, 0) + h, own.moment, 0)
    going, taken, before = if_less(0.0, h, each + 1.0, 0.0), each, each
    for iteration in range(MOST_ITERATIONS):
        call_void(own.field, (address(own, SLOPES), own.moment, address(own, NEW), own.parameters))
        _solve(own, rows, each, width)
        size = _correct(own, going, rows, each, width)
        settled = if_less(size, 1e-300, going, 0.0)
        if iteration:
            rate = size / before
            left = hoped = rate * size / (1.0 - rate)
            for _ in range(MOST_ITERATIONS - iteration - 1):
                hoped = hoped * rate
            going = if_less(rate, 1.0, if_less(bound, hoped, 0.0, going), 0.0)
            settled = if_less(left, bound, going, settled)
        taken, going = taken + settled * (iteration + 1.0), going - settled
        if not packs.total(going) > 0:
            break
        before = size
    store(taken, own.factor, 0)
    store(_distance(own, rows, each, width), own.error, 0)


@kernel_part
def _predict(own: Any, rows: Any, each: Any, width: int) -> None:
    """`TRIAL` gets what the past adds to the formula."""
    order, lead = load(each, own.orders, 0), load(each, own.leads, 0)
    for at in range(0, own.stride, width):
        state, past, harmonic = load(rows, entries(own, HISTORY), at), rows, 0.0
        for j in range(1, HIGHEST_ORDER + 1):
            term = if_less(j - 0.5, order, load(rows, entries(own, HISTORY + j), at), 0.0)
            harmonic += 1 / j
            state, past = state + term, fused(harmonic, term, past)
        store(state, entries(own, NEW), at)
        store(past * lead, entries(own, TRIAL), at)
        store(rows, entries(own, ERROR), at)
        store(_weight(own, state, at), entries(own, WEIGHT), at)


@kernel_part
def _weight(own: Any, state: Any, at: int) -> Any:
    return 1.0 / fused(own.rtol, magnitude(state), load(state, entries(own, ATOL), at))


@kernel_part
def _solve(own: Any, rows: Any, each: Any, width: int) -> None:
    """Newton's correction, in `ANSWER`."""
    reach = load(each, own.step, 0) * load(each, own.leads, 0)
    for at in range(0, own.stride, width):
        behind = load(rows, entries(own, TRIAL), at) + load(rows, entries(own, ERROR), at)
        store(reach * load(rows, entries(own, SLOPES), at) - behind, entries(own, ASKED), at)
    implicit.solve(own, rows, each, width)


@kernel_part
def _correct(own: Any, going: Any, rows: Any, each: Any, width: int) -> Any:
    """Apply the correction in the lanes that are `going`, and return its size."""
    squares = each
    for at in range(0, own.stride, width):
        change = if_less(0.0, going, load(rows, entries(own, ANSWER), at), 0.0)
        store(load(rows, entries(own, NEW), at) + change, entries(own, NEW), at)
        store(load(rows, entries(own, ERROR), at) + change, entries(own, ERROR), at)
        share = change * load(rows, entries(own, WEIGHT), at)
        squares = stages.added(own, squares, share * share)
    return packs.square_root(squares / own.size)


@kernel_part
def _distance(own: Any, rows: Any, each: Any, width: int) -> Any:
    squares = each
    for at in range(0, own.stride, width):
        weight = _weight(own, load(rows, entries(own, NEW), at), at)
        share = load(rows, entries(own, ERROR), at) * weight
        squares = stages.added(own, squares, share * share)
    return packs.square_root(squares / own.size)
