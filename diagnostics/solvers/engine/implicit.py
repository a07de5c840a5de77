"""What the implicit methods share: their clock, and Newton's matrix from the exact Jacobian.

An orbit's `elapsed` time counts from its `origin`, which moves only when time runs short of digits.

Tangent vectors obey the orbit's own Jacobian, so one small matrix serves them all. It leaves out
how the orbit pulls on them, which Newton's next iteration makes up for (Maly and Petzold 1996).
"""

from typing import Any

import numpy as np

from diagnostics.solvers.engine import lu
from diagnostics.solvers.engine.run import ANSWER, ASKED, entries
from diagnostics.solvers.packs import fused, load, store
from diagnostics.systems.jit import call_void, kernel_part, kernel_small, pointer, viewed

_SHORTEST_ROUNDINGS = 10
# A run that stalls within this many roundings of its origin is not short of digits in time.
_NO_PROGRESS = 1e4


@kernel_part
def place(own: Any, orbit: Any) -> float:
    """Set where the next step ends, and return its length: the nearest to `step`, or 0 if none."""
    step = orbit.step if orbit.step > 1e-14 * abs(orbit.elapsed) else _resolvable(own, orbit)
    left = (orbit.end - orbit.origin) - orbit.elapsed
    if step >= left:
        step, orbit.used, orbit.reached = left, left, orbit.end
    else:
        orbit.used = (orbit.elapsed + step) - orbit.elapsed
        orbit.reached = min(orbit.origin + (orbit.elapsed + orbit.used), orbit.end)
    return float(step) if orbit.used > 0 else 0.0


@kernel_small
def _resolvable(own: Any, orbit: Any) -> float:
    shortest = _SHORTEST_ROUNDINGS * np.spacing(abs(orbit.elapsed))
    if not orbit.step > 0:
        return 0.0
    if orbit.step >= shortest:
        return float(orbit.step)
    if own.movable and orbit.elapsed > _NO_PROGRESS * np.spacing(abs(orbit.time)):
        orbit.origin, orbit.elapsed = orbit.time, 0.0
        return float(orbit.step)
    return 0.0 if orbit.failures else float(shortest)


@kernel_part
def linearise(own: Any, orbit: Any, time: float, state: Any) -> None:
    """A slope that is not finite counts as none."""
    slopes = pointer(orbit.slopes)
    call_void(own.jacobian, (slopes, time, state, orbit.values))
    for i in range(own.block**2):
        slopes[i] = slopes[i] if np.isfinite(slopes[i]) else 0.0


@kernel_small
def invert(own: Any, orbit: Any, reach: float) -> None:
    """`inverse` gets that of 1 - reach J, column by column."""
    size = own.block
    matrix, slopes = viewed(pointer(own.scratch), (size, 2 * size)), pointer(orbit.slopes)
    for i in range(size):
        for j in range(size):
            matrix[i, j], matrix[i, size + j] = (i == j) - reach * slopes[i * size + j], i == j
    lu.eliminate(matrix)
    inverse = pointer(own.inverse + 8 * orbit.lane)
    for i in range(size):
        for j in range(size):
            inverse[j * own.height + i * own.lanes] = matrix[i, size + j]


@kernel_part
def solve(own: Any, rows: Any, each: Any, width: int) -> None:
    """From the residual in `ASKED`, Newton's correction in `ANSWER`. The rest is as in `stages`."""
    asked, answer, inverse = entries(own, ASKED), entries(own, ANSWER), pointer(own.inverse)
    block, shared = own.block * own.lanes, own.blocks - own.blocks % 4
    for first in range(0, shared * block, 4 * block):
        _solve_four(own, first, rows, each, width)
    for first in range(shared * block, own.blocks * block, block):
        for at in range(0, own.height, width):
            found = rows
            for j in range(own.block):
                entry = load(each, asked, first + j * own.lanes)
                found = fused(load(rows, inverse, j * own.height + at), entry, found)
            store(found, answer, first + at)
    for at in range(own.blocks * block, own.size * own.lanes):
        answer[at] = asked[at]


@kernel_part
def _solve_four(own: Any, first: int, rows: Any, each: Any, width: int) -> None:
    """Four sums need not wait for each other. Last rows first: they spill into the next block."""
    asked, answer, block = entries(own, ASKED), entries(own, ANSWER), own.block * own.lanes
    for at in range(own.height - width, -1, -width):
        a = b = c = d = rows
        for j in range(own.block):
            column, k = load(rows, pointer(own.inverse), j * own.height + at), first + j * own.lanes
            a = fused(column, load(each, asked, k), a)
            b = fused(column, load(each, asked, k + block), b)
            c = fused(column, load(each, asked, k + 2 * block), c)
            d = fused(column, load(each, asked, k + 3 * block), d)
        store(a, answer, first + at)
        store(b, answer, first + at + block)
        store(c, answer, first + at + 2 * block)
        store(d, answer, first + at + 3 * block)
