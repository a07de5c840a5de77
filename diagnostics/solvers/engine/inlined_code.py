"""An explicit step of one small orbit as machine code, with the field written into each stage.

It gives the bits of `step_code`, sooner: no stage waits for the one before to pass through memory.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir

from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.arrangement import Arrangement, bundled, in_groups, plainly
from diagnostics.solvers.engine.emitting import Body, extra_stages, parted, stages
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems import machine_code
from diagnostics.systems.instructions import DOUBLE, LANE, Instructions, constant, spread
from diagnostics.systems.native import Function
from diagnostics.systems.symbolic import translate

Values = list[Any]
_PACK = ir.VectorType(DOUBLE, run.GROUP)


def compiled(formula: Tableau, field: Function, stride: int, dense: bool) -> tuple[list[int], Any]:
    """The addresses of `attempt` and `extend`, and what keeps them alive.

    Unless it is `dense`, a step keeps only its last slope, and cannot be extended.
    """
    module, held = ir.Module(), plainly(field) if dense else bundled(field)
    attempt = _Step(Body(module, "attempt", 1), field, stride, held)
    for stage, weights, row in stages(formula):
        state = attempt.take(stage, weights, row)
        if row == run.NEW:
            attempt.store(attempt.packed(state), row)
        if dense or row == run.NEW:
            attempt.store(attempt.slopes[stage], run.SLOPES + stage)
    for row, weights in zip((run.ASKED, run.ANSWER), formula.errors, strict=False):
        attempt.store(attempt.weighed(weights), row)
    extend = _Step(Body(module, "extend", 1), field, stride, held)
    for stage, weights, row in extra_stages(formula) if dense else ():
        extend.take(stage, weights, row)
        extend.store(extend.slopes[stage], run.SLOPES + stage)
    for each in (attempt, extend):
        each.body.builder.ret_void()
    addresses, code = machine_code.addresses(module, "attempt", "extend")
    return [*addresses.values()], code


class _Step:
    """A row is either in packs, or apart: a double for each plain entry, then the other packs."""

    def __init__(self, body: Body, field: Function, stride: int, held: Arrangement) -> None:
        self.body, self.field, self.stride, self.held = body, field, stride, held
        self.work, self.builder = body.address("work"), body.builder
        self.parameters = {
            symbol: body.load(body.moved(body.address("parameters"), k), DOUBLE)
            for k, symbol in enumerate(field.parameters)
        }
        self.stored = in_groups(list(range(len(field.state))))
        self.old = self._load(run.OLD)
        self.slopes: dict[int, Values] = {}
        self.newest: Values = []

    def take(self, stage: int, weights: Sequence[float], row: int) -> Values:
        """Find the slope of a stage, and return its state.

        Only the newest slope is waited for, so it alone is added entry by entry.
        """
        body, field, leading = self.body, self.field, self.held.leading
        earlier, last = parted(weights, row)
        pairs = zip(self.weighed(earlier), self.old, strict=True)
        state = self._apart([self._fused(body.step, *pair) for pair in pairs])
        if last:
            reach = self.builder.fmul(body.step, DOUBLE(last))
            newest = self.newest or self._apart(self._slope(stage - 1))
            state = [self._fused(reach, *pair) for pair in zip(newest, state, strict=True)]
        known = self.parameters | {field.state[k]: x for k, x in zip(leading, state, strict=True)}
        known[field.time] = body.moment(weights)
        found = (translate(field.outputs[k], known, DOUBLE, self._apply) for k in leading)
        self.newest = [self._like(*pair) for pair in zip(found, state, strict=True)]
        self.slopes[stage] = self.packed(self.newest)
        return state

    def weighed(self, weights: Sequence[float]) -> Values:
        totals = [constant(_PACK, 0.0)] * len(self.held.packs)
        for stage, weight in enumerate(weights):
            if weight:
                factor = constant(_PACK, float(weight))
                pairs = zip(self._slope(stage), totals, strict=True)
                totals = [self.body.fused(factor, *pair) for pair in pairs]
        return totals

    def packed(self, values: Values) -> Values:
        count = len(self.held.plain)
        return [self._pack(values[:count][at:][: run.GROUP]) for at in self._firsts] + values[
            count:
        ]

    def store(self, packs: Values, row: int) -> None:
        rearranged = self._rearranged(packs, self.held.packs, self.stored)
        for pack, place in zip(rearranged, self._places(row), strict=True):
            self.body.store(pack, place)

    @property
    def _firsts(self) -> range:
        return range(0, len(self.held.plain), run.GROUP)

    def _slope(self, stage: int) -> Values:
        if stage not in self.slopes:
            self.slopes[stage] = self._load(run.SLOPES + stage)
        return self.slopes[stage]

    def _apply(self, name: str, *values: Any) -> Any:
        widest = next((each for each in values if each.type == _PACK), values[0])
        alike = (self._like(each, widest) for each in values)
        return Instructions(self.builder, widest.type, own_exp=True)(name, *alike)

    def _fused(self, factor: Any, value: Any, total: Any) -> Any:
        return self.body.fused(self._like(factor, total), value, total)

    def _like(self, value: Any, other: Any) -> Any:
        return spread(self.builder, value, other.type)

    def _pack(self, values: Values) -> Any:
        pack = constant(_PACK, 0.0)
        for place, value in enumerate(values):
            pack = self.builder.insert_element(pack, value, LANE(place))
        return pack

    def _apart(self, packs: Values) -> Values:
        places = (divmod(index, run.GROUP) for index in range(len(self.held.plain)))
        plain = [self.builder.extract_element(packs[k], LANE(place)) for k, place in places]
        return plain + packs[len(self._firsts) :]

    def _rearranged(self, packs: Values, old: list[list[int]], new: list[list[int]]) -> Values:
        if old == new:
            return packs
        entries = {
            entry: self.builder.extract_element(pack, LANE(place))
            for pack, own in zip(packs, old, strict=True)
            for place, entry in enumerate(own)
        }
        return [self._pack([entries[entry] for entry in own]) for own in new]

    def _load(self, row: int) -> Values:
        packs = [self.body.load(place, _PACK) for place in self._places(row)]
        return self._rearranged(packs, self.stored, self.held.packs)

    def _places(self, row: int) -> Values:
        offsets = range(row * self.stride, (row + 1) * self.stride, run.GROUP)
        return [self.body.moved(self.work, offset) for offset in offsets]
