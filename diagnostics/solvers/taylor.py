"""heyoka's Taylor method, on one orbit or on several at once in the processor's vector lanes."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from diagnostics.solvers import taylor_link
from diagnostics.solvers.base import (
    ADVANCE,
    NO_SERIES,
    PIECE_STEPS,
    SEGMENT_STEPS,
    Leg,
    Piece,
    Sink,
    Stepper,
)
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.flows import FlowSolver
from diagnostics.solvers.stretches import March
from diagnostics.solvers.taylor_step import Workspace, opened, take
from diagnostics.systems.jit import Array, entry, kernel_in_place, pointer
from diagnostics.systems.native import Function

# With fewer orbits than this, compiling a second, vector form of the step does not pay.
_FEWEST_FOR_LANES = 4
# Doubles in the series of one piece, over all lanes: 8 MB.
_MOST_DOUBLES = 2**20


@dataclass(frozen=True)
class Taylor(FlowSolver):
    """A kink has no Taylor series, so a field with one goes to Vern8 at the same tolerance.

    So does one whose step fails to link.
    """

    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        return self.marcher()(field, leg)

    def marcher(self) -> March:
        kept: dict[object, _Lanes] = {}

        def march(field: Function, leg: Leg) -> Iterator[Piece]:
            if not taylor_link.links(field, self.rtol, 1):
                yield from self.stand_in().march(field, leg)
                return
            if (kind := (field, leg.dense)) not in kept:
                kept[kind] = _Lanes(Workspace(self, field, 1, np.inf), leg.dense)
            lanes = kept[kind]
            lanes.load(0, leg)
            while lanes.busy(0):
                yield lanes.advance()[0]

        return march

    def march_many(self, field: Function, legs: Sequence[Leg], sinks: Sequence[Sink]) -> None:
        width = taylor_link.widest()
        if len(legs) < _FEWEST_FOR_LANES or not taylor_link.links(field, self.rtol, width):
            super().march_many(field, legs, sinks)
            return
        lanes = _Lanes(Workspace(self, field, width, np.inf), any(leg.dense for leg in legs))
        waiting = list(zip(legs, sinks, strict=True))[::-1]
        riders: dict[int, Sink] = {}
        while waiting or riders:
            for lane in range(width):
                if lane not in riders and waiting:
                    leg, riders[lane] = waiting.pop()
                    lanes.load(lane, leg)
            pieces = lanes.advance()
            for lane, sink in list(riders.items()):
                if not (sink(pieces[lane]) and lanes.busy(lane)):
                    lanes.clock.left[lane] = 0
                    del riders[lane]

    def compiled_stepper(self, field: Function, parameters: Array, longest: float) -> Stepper:
        if not taylor_link.links(field, self.rtol, 1):
            return self.stand_in().compiled_stepper(field, parameters, longest)
        work = Workspace(self, field, 1, longest)
        work.set_parameters(0, parameters)
        return Stepper(_advance_entry().address, work.context, work)

    def stand_in(self) -> FlowSolver:
        return CyRK("Vern8", self.rtol, self.atol, self.reference)


class _Clock(NamedTuple):
    """An entry for each lane. Time is summed in two parts, as heyoka does, so it does not drift.

    `left` is the budget of steps, and -1 once the lane is stuck. `rest` is the time still to go.
    """

    now: Array
    length: Array
    carry: Array
    end: Array
    left: Array
    longest: Array
    rest: Array


class _Pieces(NamedTuple):
    """A row for each lane."""

    times: Array
    states: Array
    series: Array
    steps: Any


class _Lanes:
    """Orbits that step together. An idle lane takes steps of size zero."""

    def __init__(self, work: Workspace, dense: bool) -> None:
        size, lanes = work.state.shape
        steps = max(16, min(PIECE_STEPS, _MOST_DOUBLES // work.series.size))
        self.work, self.dense = work, dense
        self.clock = _Clock(work.time, work.length, *np.zeros((5, lanes)))
        self.series = np.empty((lanes, steps if dense else 0, size, work.terms))
        self.out = _Pieces(
            times=np.empty((lanes, steps + 1)),
            states=np.empty((lanes, steps + 1, size)),
            series=self.series.reshape(lanes, self.series.shape[1], size * work.terms),
            steps=np.zeros(lanes, np.int64),
        )

    def load(self, lane: int, leg: Leg) -> None:
        clock, self.work.state[:, lane] = self.clock, leg.state
        self.work.set_parameters(lane, leg.parameters)
        clock.now[lane], clock.carry[lane], clock.end[lane] = leg.begin, 0.0, leg.end
        clock.left[lane], clock.longest[lane] = leg.budget, leg.longest

    def busy(self, lane: int) -> bool:
        return bool(self.clock.now[lane] < self.clock.end[lane] and self.clock.left[lane] > 0)

    def advance(self) -> list[Piece]:
        _march(self.work.context, self.work.state, self.work.series, self.clock, self.out)
        return [
            Piece(
                self.out.times[lane, : count + 1],
                self.out.states[lane, : count + 1],
                self.series[lane, :count] if self.dense else NO_SERIES,
                stuck=bool(self.clock.left[lane] < 0),
            )
            for lane, count in enumerate(self.out.steps.tolist())
        ]


@kernel_in_place
def _march(context: Array, state: Array, fresh: Array, clock: _Clock, out: _Pieces) -> None:
    """Fill a piece for each lane."""
    size, lanes = state.shape
    for lane in range(lanes):
        out.times[lane, 0], out.steps[lane] = clock.now[lane], 0
        for v in range(size):
            out.states[lane, 0, v] = state[v, lane]
    for k in range(out.times.shape[1] - 1):
        if not _allow(clock):
            break
        take(context)
        for lane in range(lanes):
            if clock.rest[lane] == 0.0 or not _tick(clock, lane):
                continue
            out.times[lane, k + 1], out.steps[lane] = clock.now[lane], k + 1
            for v in range(size):
                out.states[lane, k + 1, v] = state[v, lane]
            for j in range(len(fresh) if out.series.shape[1] else 0):
                out.series[lane, k, j] = fresh[j, lane]


@kernel_in_place
def _allow(clock: _Clock) -> bool:
    """Set the longest step of each lane, and say whether any is to move."""
    active = False
    for lane in range(len(clock.now)):
        moving = clock.now[lane] < clock.end[lane] and clock.left[lane] > 0
        rest = (clock.end[lane] - clock.now[lane]) - clock.carry[lane]
        clock.rest[lane] = rest if moving else 0.0
        clock.length[lane] = min(clock.rest[lane], clock.longest[lane])
        active = active or moving
    return active


@kernel_in_place
def _tick(clock: _Clock, lane: int) -> bool:
    """Add the step taken to a lane's time, unless the lane is stuck."""
    before, added = clock.now[lane], clock.length[lane] + clock.carry[lane]
    after = clock.end[lane] if clock.length[lane] == clock.rest[lane] else before + added
    if not after > before:
        clock.left[lane] = -1.0
        return False
    clock.now[lane], clock.carry[lane] = after, added - (after - before)
    clock.left[lane] -= 1.0
    return True


def _advance(context: Any, begin: float, end: float, state: Any) -> int:
    own, elapsed, span = opened(context), 0.0, end - begin
    held, time, length = pointer(own.state), pointer(own.time), pointer(own.length)
    for v in range(own.size):
        held[v] = state[v]
    for steps in range(1, SEGMENT_STEPS):
        time[0], length[0] = begin + elapsed, min(span - elapsed, own.longest)
        take(context)
        if length[0] == span - elapsed:
            for v in range(own.size):
                state[v] = held[v]
            return steps
        if not elapsed + length[0] > elapsed:
            break
        elapsed += length[0]
    return -1


@functools.cache
def _advance_entry() -> Any:
    return entry(_advance, ADVANCE)
