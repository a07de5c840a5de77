"""What every back end for flows shares: the care that jumps, pulses, resets and delays need."""

import dataclasses
import functools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.solvers import delaying, resetting, switching
from diagnostics.solvers.base import ADVANCE, PIECE_STEPS, Leg, Piece, Sink, Solver, Stepper
from diagnostics.solvers.stretches import March
from diagnostics.systems.jit import Array, Record, call_intp, entry, pointer
from diagnostics.systems.jumps import Switched, switched
from diagnostics.systems.native import Function
from diagnostics.systems.resets import resets
from diagnostics.systems.sentinels import guarded

_GUARDED = Record(whole="advance context plain plain_context size length state", real="")
_opened = _GUARDED.opened


@dataclass(frozen=True)
class FlowSolver(Solver):
    """A back end implements `march`, and may override the three methods after it.

    They take the field as it is. A reference posts sentinels and stops at each jump. Any solver
    that carries vectors stops at jumps too; otherwise a grid run meets both as its users' would.
    A reference takes its absolute tolerances anew for each piece, of about `piece_steps`.
    """

    piece_steps: int = dataclasses.field(default=PIECE_STEPS, kw_only=True, repr=False)

    @abstractmethod
    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        """The leg in pieces of bounded size, until its end, its budget, or a stuck piece."""

    def march_many(self, field: Function, legs: Sequence[Leg], sinks: Sequence[Sink]) -> None:
        for leg, sink in zip(legs, sinks, strict=True):
            all(map(sink, self.march(field, leg)))

    def marcher(self) -> March:
        """A `march` for one leg after another, which may keep its memory from each to the next."""
        return self.march

    def compiled_stepper(self, field: Function, parameters: Array, longest: float) -> Stepper:
        return super().stepper(field, parameters, longest)

    @property
    def shows_its_steps(self) -> bool:
        """Whether it fills in `Leg.shown`."""
        return False

    def pieces(self, field: Function, leg: Leg) -> Iterator[Piece]:
        return self._pieces(self.marcher(), field, leg)

    def _pieces(self, march: March, field: Function, leg: Leg) -> Iterator[Piece]:
        layout = field.layout
        if layout and layout.delayed:
            fixed = self.shows_its_steps and self.unbroken
            return delaying.pieces(
                self.march, layout.delayed, leg, shows=self.shows_its_steps, fixed=fixed
            )
        if layout and (system := resets(field)):
            stepped = self.step is not None and not layout.vectors
            between = functools.partial(self._between_resets, march)
            return resetting.pieces(between, field, system, leg, stepped=stepped, twin=self.twin)
        return self._between_resets(march, field, leg)

    def _between_resets(self, march: March, field: Function, leg: Leg) -> Iterator[Piece]:
        if system := self._switched(field):
            return switching.pieces(functools.partial(self._guarded_march, march), system, leg)
        return self._guarded_march(march, field, leg)

    def drive(self, field: Function, legs: Sequence[Leg], sinks: Sequence[Sink]) -> None:
        if self._interrupted(field):
            super().drive(field, legs, sinks)
        elif longer := self._guarded(field):
            escorts = [_Escort(self, field, leg) for leg in legs]
            feeds = [each.feeding(sink) for each, sink in zip(escorts, sinks, strict=True)]
            self.march_many(longer, [each.lengthened(longer) for each in escorts], feeds)
        else:
            self.march_many(field, legs, sinks)

    def stepper(self, field: Function, parameters: Array, longest: float = math.inf) -> Stepper:
        if self._interrupted(field):
            pieces = functools.partial(self._pieces, self.marcher())
            return self.callback_stepper(pieces, field, parameters, longest)
        if not (longer := self._guarded(field)):
            return self.compiled_stepper(field, parameters, longest)
        inner = self.compiled_stepper(longer, parameters, longest)
        # A sentinel that fails is rare, so what takes over is not worth compiling beforehand.
        plain = self.callback_stepper(self.march, field, parameters, longest)
        state = np.zeros(len(longer.state))
        context = _GUARDED.new(
            advance=inner.address,
            context=inner.context.ctypes.data,
            plain=plain.address,
            plain_context=plain.context.ctypes.data,
            size=len(field.state),
            length=len(state),
            state=state.ctypes.data,
        )
        return Stepper(_advance_entry().address, context, (inner, plain, state))

    def _interrupted(self, field: Function) -> bool:
        layout = field.layout
        return bool((layout and (layout.delayed or layout.resets)) or self._switched(field))

    def _switched(self, field: Function) -> Switched | None:
        if self.reference:
            return switched(field)
        system = switched(field) if field.layout and field.layout.vectors else None
        return system if system and system.moves_vectors else None

    def _guarded(self, field: Function) -> Function | None:
        return guarded(field) if self.reference else None

    def _guarded_march(self, march: March, field: Function, leg: Leg) -> Iterator[Piece]:
        if not (longer := self._guarded(field)):
            yield from march(field, leg)
            return
        escort = _Escort(self, field, leg)
        for piece in march(longer, escort.lengthened(longer)):
            yield from escort.unguarded(piece)


class _Escort:
    """Adds the sentinels to a leg, and takes them out of its pieces."""

    def __init__(self, solver: FlowSolver, field: Function, leg: Leg) -> None:
        self.solver, self.field, self.leg, self.left = solver, field, leg, leg.budget

    def lengthened(self, longer: Function) -> Leg:
        added = np.zeros(len(longer.state) - len(self.leg.state))
        return dataclasses.replace(self.leg, state=np.concatenate([self.leg.state, added]))

    def unguarded(self, piece: Piece) -> Iterator[Piece]:
        size = len(self.leg.state)
        states = np.ascontiguousarray(piece.states[:, :size])
        self.left -= len(states) - 1
        if len(states) > 1:
            series = np.ascontiguousarray(piece.series[:, :size])
            yield Piece(piece.times, states, series, detailed=piece.detailed)
        if piece.stuck and self.left > 0:
            # It may be only a sentinel that cannot go on.
            rest = dataclasses.replace(
                self.leg, begin=float(piece.times[-1]), state=states[-1].copy(), budget=self.left
            )
            yield from self.solver.march(self.field, rest)

    def feeding(self, sink: Sink) -> Sink:
        return lambda piece: all(map(sink, self.unguarded(piece)))


def _advance(context: Any, begin: float, end: float, state: Any) -> int:
    own = _opened(context)
    longer = pointer(own.state)
    for i in range(own.length):
        longer[i] = state[i] if i < own.size else 0.0
    steps = call_intp(own.advance, (own.context, begin, end, longer))
    if steps < 0:
        return int(call_intp(own.plain, (own.plain_context, begin, end, state)))
    for i in range(own.size):
        state[i] = longer[i]
    return int(steps)


@functools.cache
def _advance_entry() -> Any:
    return entry(_advance, ADVANCE)
