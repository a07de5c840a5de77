"""Write the sums of an explicit formula as LLVM instructions, with its weights as constants.

Each sum is taken in the order of its stages, entry by entry, so that its bits do not depend on the
width of the vectors.
"""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems.instructions import DOUBLE, WHOLE, constant, intrinsic, spread

DOUBLES = DOUBLE.as_pointer()
FIELD = ir.FunctionType(ir.VoidType(), [DOUBLES] * 4)
Stage = tuple[int, Sequence[float], int]


def stages(formula: Tableau) -> Iterator[Stage]:
    """Each stage after the first, with its weights and the row of its state."""
    for stage, weights in enumerate(formula.weights, 1):
        yield stage, weights, run.NEW if stage == len(formula.weights) else run.TRIAL


def extra_stages(formula: Tableau) -> Iterator[Stage]:
    """Those that only the dense output needs."""
    for stage, weights in enumerate(formula.extra, len(formula.weights) + 1):
        yield stage, weights, run.TRIAL


def parted(weights: Sequence[float], row: int) -> tuple[Sequence[float], float]:
    """The weights that are summed first, and that of the newest slope if it is added after them.

    A stage then waits for one operation only. The new state is rounded just once: its errors stay.
    """
    return (weights, 0.0) if row == run.NEW else (weights[:-1], float(weights[-1]))


class Body:
    """A function of a run's context."""

    def __init__(self, module: Any, name: str, lanes: int) -> None:
        function = ir.Function(module, ir.FunctionType(ir.VoidType(), [DOUBLES]), name)
        self.builder, self.context = ir.IRBuilder(function.append_basic_block()), function.args[0]
        each = ir.VectorType(DOUBLE, lanes) if lanes > 1 else DOUBLE
        self.time, self.step = (self.load(self.member(own), each) for own in ("time", "step"))

    def evaluate(
        self, field: Any, rows: "Rows", stage: int, weights: Sequence[float], state: int
    ) -> None:
        """The slope of that stage, at the state in that row."""
        self.store(self.moment(weights), moment := self.member("moment"))
        arguments = [
            rows.row(run.SLOPES + stage),
            moment,
            rows.row(state),
            self.address("parameters"),
        ]
        self.builder.call(field, arguments)

    def moment(self, weights: Sequence[float]) -> Any:
        """The time of the stage with those weights."""
        share = math.fsum(weights)
        share = 1.0 if abs(share - 1) < 1e-12 else share
        return self.fused(constant(self.step.type, share), self.step, self.time)

    @contextlib.contextmanager
    def loop(self, stop: int, stride: int) -> Iterator[Any]:
        with cgutils.for_range_slice(self.builder, *map(WHOLE, (0, stop, stride))) as (index, _):
            yield index

    def fused(self, a: Any, b: Any, c: Any) -> Any:
        return intrinsic(self.builder, "fmuladd", a, b, c)

    def moved(self, place: Any, offset: Any) -> Any:
        return self.builder.gep(place, [WHOLE(offset) if isinstance(offset, int) else offset])

    def member(self, name: str) -> Any:
        return self.moved(self.context, run.RUN.offset(name))

    def address(self, name: str, kind: Any = DOUBLES) -> Any:
        return self.builder.inttoptr(self.load(self.member(name), WHOLE), kind)

    def load(self, place: Any, kind: Any) -> Any:
        return self.builder.load(self.builder.bitcast(place, kind.as_pointer()), align=8)

    def store(self, value: Any, place: Any) -> None:
        self.builder.store(value, self.builder.bitcast(place, value.type.as_pointer()), align=8)


@dataclass(frozen=True)
class Rows:
    """Rows as `run` names them. The sums take the first `length` of each, `width` at a time."""

    body: Body
    first: Any
    stride: int
    length: int
    width: int

    def row(self, row: int, at: Any = None) -> Any:
        return self.body.moved(self.first if at is None else at, row * self.stride)

    def advance(self, weights: Sequence[float], target: int) -> None:
        """The state of a stage."""
        body, (earlier, last) = self.body, parted(weights, target)
        step = spread(body.builder, body.step, ir.VectorType(DOUBLE, self.width))
        reach = body.builder.fmul(step, constant(step.type, last))
        with body.loop(self.length, self.width) as index:
            at = body.moved(self.first, index)
            state = body.fused(step, self._weighed(at, earlier), self._load(run.OLD, at))
            if last:
                state = body.fused(reach, self._load(run.SLOPES + len(earlier), at), state)
            body.store(state, self.row(target, at))

    def estimate(self, formula: Tableau) -> None:
        """Leave the slopes that estimate the error in the rows `ASKED` and `ANSWER`."""
        with self.body.loop(self.length, self.width) as index:
            at = self.body.moved(self.first, index)
            totals = [self._weighed(at, weights) for weights in formula.errors]
            for row, total in zip((run.ASKED, run.ANSWER), totals, strict=False):
                self.body.store(total, self.row(row, at))

    def _weighed(self, at: Any, weights: Sequence[float]) -> Any:
        kind = ir.VectorType(DOUBLE, self.width)
        total = constant(kind, 0.0)
        for stage, weight in enumerate(weights):
            if weight:
                slope = self._load(run.SLOPES + stage, at)
                total = self.body.fused(constant(kind, float(weight)), slope, total)
        return total

    def _load(self, row: int, at: Any) -> Any:
        return self.body.load(self.row(row, at), ir.VectorType(DOUBLE, self.width))
