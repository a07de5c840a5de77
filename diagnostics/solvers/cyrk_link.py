"""Call CyRK from our kernels.

Its public `nbsolve2_ivp` compiles for twelve seconds in every process, so we call the C entry that
it wraps. That entry is not public: the version is bounded, and the conformance test covers it.
"""

import functools
from importlib import metadata
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from diagnostics.solvers import sizes
from diagnostics.solvers.base import ADVANCE, PIECE_STEPS, SEGMENT_STEPS, Solver
from diagnostics.systems.jit import (
    Array,
    Record,
    call_int32,
    call_intp,
    call_void,
    entry,
    kernel,
    pointer,
)
from diagnostics.systems.native import Function

FINISHED, CAPPED = 1, -52
_VERSION = "0.20."

_ENTRIES = {
    "solve": "solve",
    "status": "status",
    "rows": "size",
    "times": "t",
    "states": "y",
    "dense": "call_call_vectorize",
    "free": "free",
}
# `step` is the first step to try and `pace` a typical one; zero leaves them open. `gauge` is the
# address of the context of `sizes`, and zero where the tolerances are fixed.
_CONTEXT = Record(
    whole=" ".join(_ENTRIES) + " field method size count parameters atols gauge movable",
    real="rtol longest step pace",
)
_opened, _gauge = _CONTEXT.opened, sizes.opened


class Run(NamedTuple):
    """`inner` is the dense output at some points of each step, and `status` is CyRK's."""

    times: Array
    states: Array
    inner: Array
    status: int


class Link:
    """A field, a method and tolerances, as the kernels take them.

    A `movable` run may count time from its own beginning.
    """

    def __init__(
        self, solver: Solver, method: str, field: Function, parameters: Array, longest: float
    ) -> None:
        addresses, methods = _library()
        self.field, self.parameters = field, np.append(parameters, 0.0)
        self.atols, self.gauge = (
            sizes.fixed_atols(solver, field),
            sizes.gauge(solver, field, parameters),
        )
        self.context = _CONTEXT.new(
            **addresses,
            field=field.address,
            method=methods[method],
            size=len(field.state),
            count=len(parameters),
            parameters=self.parameters.ctypes.data,
            atols=self.atols.ctypes.data,
            gauge=self.gauge.context.ctypes.data if self.gauge else 0,
            movable=solver.implicit and not field.forced,
            rtol=solver.rtol,
            longest=longest,
        )
        self.fields = _CONTEXT.fields(self.context)


@functools.cache
def installed() -> bool:
    """Without loading it, which is slow. It has no wheels for ARM Linux or Intel Macs."""
    try:
        return bool(find_spec("CyRK")) and metadata.version("CyRK").startswith(_VERSION)
    except (ImportError, ValueError):
        return False


@functools.cache
def loads() -> bool:
    try:
        return installed() and bool(_library())
    except (ImportError, OSError):
        return False


@functools.cache
def _library() -> tuple[dict[str, int], dict[str, int]]:
    from CyRK import ODEMethod
    from CyRK.nb import numba_c_api

    addresses = {
        ours: getattr(numba_c_api, f"get_{theirs}_func_ptr")() for ours, theirs in _ENTRIES.items()
    }
    return addresses, {method.name: int(method) for method in ODEMethod}


@kernel
def _solve(context: Any, span: Any, state: Any, cap: int, dense: bool, wanted: Any) -> int:
    """CyRK's result, which the caller must free; 0 if it would hang, as it does on a NaN.

    `wanted` is the address and the number of the times to give, in place of the steps.
    """
    own, (begin, end) = _opened(context), span
    work = np.empty(own.size)
    call_void(own.field, (work, begin, state, own.parameters))
    for i in range(own.size):
        if not (np.isfinite(work[i]) and np.isfinite(state[i])):
            return 0
    work[0] = own.rtol
    first = min(own.step, 0.499 * (end - begin))
    expected = max(min(cap + 2, 2 * PIECE_STEPS if dense else 32), wanted[1])
    # fmt: off
    return int(call_intp(own.solve, (
        own.field, begin, end, state, own.size, np.int32(own.method), expected, 0,
        own.parameters, 8 * own.count, cap, 100_000, np.uint8(dense), wanted[0], wanted[1], 0, 0, 0,
        work, 1, own.atols, own.size, own.longest, first, np.uint8(dense),
    )))
    # fmt: on


@kernel
def _status(context: Any, result: int) -> int:
    return int(call_int32(_opened(context).status, (result,))) if result else -1


@kernel
def _failed(context: Any, result: int) -> bool:
    return _status(context, result) not in (FINISHED, CAPPED)


@kernel
def _solve_to_scale(context: Any, span: Any, state: Any, cap: int, dense: bool) -> int:
    """As `_solve`, with absolute tolerances that suit the sizes which the run itself shows."""
    own = _opened(context)
    if not own.gauge:
        return _solve(context, span, state, cap, dense, (0, 0))
    pace = min(own.pace or np.inf, span[1] - span[0])
    sizes.loosest(pointer(own.gauge), span[0], state, pace, pointer(own.atols))
    result = _solve(context, span, state, cap, dense, (0, 0))
    for _ in range(sizes.MOST_REPEATS):
        if not (result and _tightened(context, result)):
            break
        call_void(own.free, (result,))
        result = _solve(context, span, state, cap, dense, (0, 0))
    return result


@kernel
def _tightened(context: Any, result: int) -> bool:
    own = _opened(context)
    gauge, atols = pointer(own.gauge), pointer(own.atols)
    rows = call_intp(own.rows, (result,)) - _failed(context, result)
    t, states = pointer(call_intp(own.times, (result,))), call_intp(own.states, (result,))
    if rows < 2:
        return False
    own.pace = (t[rows - 1] - t[0]) / (rows - 1)
    peaks, y = np.zeros(_gauge(gauge).size), pointer(states)
    for row in range(rows):
        for v in range(len(peaks)):
            peaks[v] = max(peaks[v], abs(y[row * own.size + v]))
    last = pointer(states + 8 * (rows - 1) * own.size)
    return sizes.tightened(gauge, t[rows - 1], last, own.pace, peaks, atols)


@kernel
def run(context: Array, span: Any, state: Array, cap: int, points: Array) -> Run:
    """At most `cap` steps. Only a run that has finished has its `inner` filled in."""
    own, size = _opened(context), len(state)
    result = _solve_to_scale(context, span, state, cap, len(points) > 0)
    rows, status = call_intp(own.rows, (result,)) if result else 0, _status(context, result)
    times, states = np.empty(max(rows, 1)), np.empty((max(rows, 1), size))
    times[0], kept = span[0], 1
    for i in range(size):
        states[0, i] = state[i]
    if rows > 1:
        t, y = pointer(call_intp(own.times, (result,))), pointer(call_intp(own.states, (result,)))
        # A failed step is stored too, at a time that may not have advanced.
        for row in range(1, rows - _failed(context, result)):
            if t[row] > times[kept - 1]:
                times[kept] = t[row]
                for i in range(size):
                    states[kept, i] = y[row * size + i]
                kept += 1
    inner = np.empty((kept - 1, len(points), size))
    if status == FINISHED and len(points):
        wanted = inner_times(times[:kept], points)
        if call_int32(own.dense, (result, wanted, wanted.size, inner)) != 0:
            status = -1
    call_void(own.free, (result,))
    return Run(times[:kept], states[:kept], inner, status)


@kernel
def inner_times(times: Array, points: Array) -> Array:
    wanted = np.empty((len(times) - 1, len(points)))
    for k in range(len(times) - 1):
        for j in range(len(points)):
            wanted[k, j] = times[k] + points[j] * (times[k + 1] - times[k])
    return wanted


@kernel
def replayed(context: Array, span: Any, state: Array, cap: int, wanted: Array) -> Array:
    """The states at the wanted times of the last run, made again; NaN where it gave none.

    CyRK withholds the dense output of a run that has not finished, but not times asked for before.
    """
    own, found = _opened(context), np.full((len(wanted), len(state)), np.nan)
    result = _solve(context, span, state, cap, False, (np.intp(wanted.ctypes.data), len(wanted)))
    rows = min(call_intp(own.rows, (result,)), len(wanted)) if result else 0
    if rows:
        t, y = pointer(call_intp(own.times, (result,))), pointer(call_intp(own.states, (result,)))
        for row in range(rows):
            for i in range(len(state) if t[row] == wanted[row] else 0):
                found[row, i] = y[row * len(state) + i]
    call_void(own.free, (result,))
    return found


def _advance(context: Any, begin: float, end: float, state: Any) -> int:
    own, steps = _opened(context), -1
    result = _solve_to_scale(context, (begin, end), state, SEGMENT_STEPS, False)
    if own.movable and begin > 0 and _failed(context, result):
        call_void(own.free, (result,))
        result = _solve_to_scale(context, (0.0, end - begin), state, SEGMENT_STEPS, False)
    if _status(context, result) == FINISHED:
        steps = call_intp(own.rows, (result,)) - 1
        t, y = pointer(call_intp(own.times, (result,))), pointer(call_intp(own.states, (result,)))
        for i in range(own.size):
            state[i] = y[steps * own.size + i]
        # The last step was clipped, so the one before it tells the pace.
        own.step = max(t[steps] - t[steps - 1], t[steps - 1] - t[max(steps - 2, 0)])
    call_void(own.free, (result,))
    return steps


@functools.cache
def advance_entry() -> Any:
    return entry(_advance, ADVANCE)
