"""The sums of an explicit formula as machine code, with its weights written in.

A loop over a table of weights takes several times as long. Each sum is taken in the order of its
stages, entry by entry, so that its bits do not depend on the width of the vectors.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock

from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems import machine_code
from diagnostics.systems.instructions import DOUBLE, WHOLE, constant, intrinsic, spread

NAMES = ("attempt", "extend")
_DOUBLES = DOUBLE.as_pointer()
_FIELD = ir.FunctionType(ir.VoidType(), [_DOUBLES] * 4)


def compiled(formula: Tableau, stride: int, lanes: int) -> tuple[dict[str, int], Any]:
    """The addresses of two functions of a run's context, and what keeps them alive.

    `attempt` takes the stages of a step, and leaves the slopes that estimate its error in the rows
    `ASKED` and `ANSWER`. `extend` takes the stages that only the dense output needs.
    """
    module, last = ir.Module(), len(formula.weights)
    attempt, extend = (_Body(module, name, stride, lanes) for name in NAMES)
    for stage, weights in enumerate(formula.weights, 1):
        attempt.stage(stage, weights, run.NEW if stage == last else run.TRIAL)
    attempt.sums(dict(zip((run.ASKED, run.ANSWER), formula.errors, strict=False)))
    for stage, weights in enumerate(formula.extra, last + 1):
        extend.stage(stage, weights, run.TRIAL)
    for body in (attempt, extend):
        body.builder.ret_void()
    with global_compiler_lock:
        linked = machine_code.engine(module)
        return {name: linked.get_function_address(name) for name in NAMES}, linked


class _Body:
    def __init__(self, module: Any, name: str, stride: int, lanes: int) -> None:
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), [_DOUBLES]), name)
        self.builder, self.context = ir.IRBuilder(function.append_basic_block()), function.args[0]
        grouped = lanes == 1 and stride <= run.MOST_IN_GROUPS
        self.stride, self.width = stride, run.GROUP if grouped else run.LANES
        self.rows = ir.VectorType(DOUBLE, self.width)
        each = ir.VectorType(DOUBLE, lanes) if lanes > 1 else DOUBLE
        self.work, self.parameters = (
            self._address(own, _DOUBLES) for own in ("work", "parameters")
        )
        self.field = self._address("field", _FIELD.as_pointer())
        self.time, self.step = (self._load(self._member(own), each) for own in ("time", "step"))
        self.steps = spread(self.builder, self.step, self.rows)

    def stage(self, stage: int, weights: Sequence[float], target: int) -> None:
        with self._entries() as at:
            old = self._load(self._row(at, run.OLD), self.rows)
            self._store(
                self._fused(self.steps, self._weighed(at, weights), old), self._row(at, target)
            )
        share, moment = math.fsum(weights), self._member("moment")
        share = 1.0 if abs(share - 1) < 1e-12 else share
        self._store(self._fused(constant(self.step.type, share), self.step, self.time), moment)
        slopes, state = (self._row(self.work, row) for row in (run.SLOPES + stage, target))
        self.builder.call(self.field, [slopes, moment, state, self.parameters])

    def sums(self, weights: dict[int, Sequence[float]]) -> None:
        with self._entries() as at:
            totals = {row: self._weighed(at, own) for row, own in weights.items()}
            for row, total in totals.items():
                self._store(total, self._row(at, row))

    @contextlib.contextmanager
    def _entries(self) -> Iterator[Any]:
        """A loop along the first row."""
        bounds = map(WHOLE, (0, self.stride, self.width))
        with cgutils.for_range_slice(self.builder, *bounds) as (index, _):
            yield self.builder.gep(self.work, [index])

    def _weighed(self, at: Any, weights: Sequence[float]) -> Any:
        total = constant(self.rows, 0.0)
        for stage, weight in enumerate(weights):
            if weight:
                slope = self._load(self._row(at, run.SLOPES + stage), self.rows)
                total = self._fused(constant(self.rows, float(weight)), slope, total)
        return total

    def _fused(self, a: Any, b: Any, c: Any) -> Any:
        return intrinsic(self.builder, "fmuladd", a, b, c)

    def _row(self, at: Any, row: int) -> Any:
        return self.builder.gep(at, [WHOLE(row * self.stride)])

    def _member(self, name: str) -> Any:
        return self.builder.gep(self.context, [WHOLE(run.RUN.offset(name))])

    def _address(self, name: str, kind: Any) -> Any:
        return self.builder.inttoptr(self._load(self._member(name), WHOLE), kind)

    def _load(self, place: Any, kind: Any) -> Any:
        return self.builder.load(self.builder.bitcast(place, kind.as_pointer()), align=8)

    def _store(self, value: Any, place: Any) -> None:
        self.builder.store(value, self.builder.bitcast(place, value.type.as_pointer()), align=8)
