"""A method as the kernels take it: see `run.RUN`."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial

from diagnostics.solvers.base import Solver
from diagnostics.solvers.engine import differences, nordsieck, run
from diagnostics.solvers.engine.tableaus import tableau
from diagnostics.solvers.engine.tuning import tuning
from diagnostics.systems.derivatives import jacobian, orbit_size
from diagnostics.systems.jit import Array
from diagnostics.systems.model import MOST_PLAIN
from diagnostics.systems.native import Function

# Rows begin on a line of the processor's cache, so that no pack lies across two.
_LINE = 64
# With fewer entries in its tangent vectors, all rows of a step fit in the first cache.
_FEWEST_CARRIED = 200


@dataclass(frozen=True)
class Method:
    """The shape of its work, and its fields of the run. Each orbit has a Jacobian of `block`²."""

    rows: int
    stride: int
    numbers: dict[str, float]
    arrays: dict[str, np.ndarray]
    block: int = 0
    code: object = None


def aligned(rows: int, stride: int) -> Array:
    room = np.zeros(rows * stride + _LINE // 8)
    first = -room.ctypes.data % _LINE // 8
    return room[first : first + rows * stride].reshape(rows, stride)


def _stride(size: int, lanes: int) -> int:
    return size * lanes if lanes > 1 else size + -size % run.GROUP


def explicit(solver: Solver, field: Function, lanes: int) -> Method:
    size = len(field.state)
    if lanes == 1 and size > run.MOST_IN_GROUPS:
        size += -size % run.LANES
    return _explicit(solver.name, _stride(size, lanes), lanes)


def tuned(solver: Solver, field: Function, *, dense: bool) -> Method:
    """For one orbit, under a control that reads no stage's state but the last."""
    plain = explicit(solver, field, 1)
    # Without vectors, a step of its own for runs that are not dense would gain too little.
    dense = dense or not (field.layout and field.layout.vectors)
    if own := tuning(solver.name, field, plain.stride, dense):
        return replace(plain, arrays=plain.arrays | {"tuning": own.context}, code=(plain.code, own))
    return plain


def carrying(solver: Solver, field: Function) -> Method | None:
    """For one orbit with many tangent vectors, if no step's polynomial is wanted."""
    layout = field.layout
    if not layout or layout.parameter is not None or min(layout.size, layout.vectors) < run.GROUP:
        return None
    if layout.size * layout.vectors < _FEWEST_CARRIED or layout.size > MOST_PLAIN:
        return None
    plain = explicit(solver, field, 1)
    attempt, room, code = _carrying(solver.name, field, plain.stride)
    numbers, arrays = {"attempt": attempt}, {"scratch": aligned(1, room)}
    return replace(plain, numbers=plain.numbers | numbers, arrays=plain.arrays | arrays, code=code)


@functools.lru_cache(maxsize=64)
def _carrying(name: str, field: Function, stride: int) -> tuple[int, int, object]:
    from diagnostics.solvers.engine import carrying_code

    return carrying_code.compiled(tableau(name), field, stride)


@functools.cache
def _explicit(name: str, stride: int, lanes: int) -> Method:
    from diagnostics.solvers.engine import step_code

    formula = tableau(name)
    addresses, code = step_code.compiled(formula, stride, lanes)
    stages = ((), *formula.weights, *formula.extra)
    rows = (formula.weights[-1], *formula.bulges)
    s, basis = Polynomial([0, 1]), np.zeros((formula.degree + 1, len(formula.bulges)))
    for index in range(len(formula.bulges)):
        basis[: index + 5, index] = (s ** ((index + 5) // 2) * (1 - s) ** ((index + 4) // 2)).coef
    slopes = np.concatenate([np.flatnonzero(row) for row in rows]).astype(np.int64)
    return Method(
        rows=run.SLOPES + len(stages) + formula.degree - 2,
        stride=stride,
        numbers={
            "stages": len(formula.weights) + 1,
            "all_stages": len(stages),
            "errors": len(formula.errors),
            "order": formula.order,
            "degree": formula.degree,
            "straight": formula.straight,
            **addresses,
        },
        arrays={
            "sums": np.cumsum([0, *(sum(map(bool, row)) for row in rows)], dtype=np.int64),
            "sources": (run.SLOPES + slopes) * stride,
            "weights": np.array([weight for row in rows for weight in row if weight], float),
            "basis": basis,
        },
        code=code,
    )


def implicit(solver: Solver, control: int, field: Function, lanes: int) -> Method:
    block, vectors = orbit_size(field), field.layout.vectors if field.layout else 0
    height = _stride(block, lanes)
    # The last block's column may reach past the state.
    reached = vectors * block + height // lanes
    return Method(
        rows=run.HISTORY + (differences.ROWS if control == run.BDF else nordsieck.ROWS),
        stride=_stride(max(len(field.state), reached), lanes),
        numbers={
            "stages": 1,
            "order": 2,
            "degree": run.HIGHEST_ORDER if control == run.BDF else nordsieck.HIGHEST_ADAMS,
            "jacobian": jacobian(field).address,
            "block": block,
            "blocks": 1 + vectors,
            "height": height,
            "movable": control == run.LSODA or not field.forced,
            "newton": max(10 * 2.0**-52 / solver.rtol, min(0.03, math.sqrt(solver.rtol))),
        },
        arrays={
            "inverse": aligned(block, height),
            "scratch": np.empty(max(2 * block**2, differences.ROWS**2)),
        },
        block=block,
    )
