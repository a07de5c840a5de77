"""An explicit step of one small orbit as machine code, with the field written into each stage.

It gives the bits of `step_code`, sooner: no stage waits for the one before to pass through memory.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir

from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.emitting import Body, extra_stages, stages
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems import machine_code
from diagnostics.systems.instructions import DOUBLE, LANE, Instructions, constant
from diagnostics.systems.native import Function
from diagnostics.systems.symbolic import translate

Values = list[Any]
_PACK = ir.VectorType(DOUBLE, run.GROUP)


def compiled(formula: Tableau, field: Function, stride: int) -> tuple[list[int], Any]:
    """The addresses of `attempt` and `extend`, and what keeps them alive."""
    module = ir.Module()
    attempt = _Step(Body(module, "attempt", 1), field, stride)
    for stage, weights, row in stages(formula):
        state = attempt.take(stage, weights)
        if row == run.NEW:
            attempt.store(attempt.packed(state), row)
    for row, weights in zip((run.ASKED, run.ANSWER), formula.errors, strict=False):
        attempt.store(attempt.weighed(weights), row)
    extend = _Step(Body(module, "extend", 1), field, stride)
    for stage, weights, _ in extra_stages(formula):
        extend.take(stage, weights)
    for each in (attempt, extend):
        each.body.builder.ret_void()
    addresses, code = machine_code.addresses(module, "attempt", "extend")
    return [*addresses.values()], code


class _Step:
    """A row is a list of packs of variables."""

    def __init__(self, body: Body, field: Function, stride: int) -> None:
        self.body, self.field, self.stride, self.work = body, field, stride, body.address("work")
        self.apply = Instructions(body.builder, DOUBLE, own_exp=True)
        self.parameters = {
            symbol: body.load(body.moved(body.address("parameters"), k), DOUBLE)
            for k, symbol in enumerate(field.parameters)
        }
        self.old = self._apart(self._load(run.OLD))
        self.slopes: dict[int, Values] = {}
        self.newest: Values = []

    def take(self, stage: int, weights: Sequence[float]) -> Values:
        """Keep the slope of a stage, and return its state.

        Only the newest slope is waited for, so it alone is added entry by entry.
        """
        body, field = self.body, self.field
        totals = self._apart(self.weighed(weights[: stage - bool(self.newest)]))
        if self.newest and weights[stage - 1]:
            last = DOUBLE(float(weights[stage - 1]))
            totals = [body.fused(last, *pair) for pair in zip(self.newest, totals, strict=True)]
        state = [body.fused(body.step, *pair) for pair in zip(totals, self.old, strict=True)]
        known = self.parameters | dict(zip(field.state, state, strict=True))
        known[field.time] = body.moment(weights)
        self.newest = [translate(x, known, self.apply.number, self.apply) for x in field.outputs]
        self.slopes[stage] = self.packed(self.newest)
        self.store(self.slopes[stage], run.SLOPES + stage)
        return state

    def weighed(self, weights: Sequence[float]) -> Values:
        totals = [constant(_PACK, 0.0)] * (self.stride // run.GROUP)
        for stage, weight in enumerate(weights):
            if weight:
                slopes = self.slopes.get(stage) or self._load(run.SLOPES + stage)
                factor = constant(_PACK, float(weight))
                pairs = zip(slopes, totals, strict=True)
                totals = [self.body.fused(factor, *pair) for pair in pairs]
        return totals

    def packed(self, values: Values) -> Values:
        packs = [constant(_PACK, 0.0)] * (self.stride // run.GROUP)
        for index, value in enumerate(values):
            which, place = divmod(index, run.GROUP)
            packs[which] = self.body.builder.insert_element(packs[which], value, LANE(place))
        return packs

    def store(self, packs: Values, row: int) -> None:
        for pack, place in zip(packs, self._places(row), strict=True):
            self.body.store(pack, place)

    def _apart(self, packs: Values) -> Values:
        places = (divmod(index, run.GROUP) for index in range(len(self.field.state)))
        return [self.body.builder.extract_element(packs[k], LANE(place)) for k, place in places]

    def _load(self, row: int) -> Values:
        return [self.body.load(place, _PACK) for place in self._places(row)]

    def _places(self, row: int) -> Values:
        offsets = range(row * self.stride, (row + 1) * self.stride, run.GROUP)
        return [self.body.moved(self.work, offset) for offset in offsets]
