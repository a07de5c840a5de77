"""Iteration of maps. Its twin rounds differently, which shows what is only rounding noise."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.solvers.base import ADVANCE, NO_SERIES, PIECE_STEPS, Leg, Piece, Solver, Stepper
from diagnostics.systems.jit import Array, call_void, entry, kernel, kernel_in_place, pointer
from diagnostics.systems.native import Function

# A number whose last bits are all zero came from exact arithmetic, and is left exact.
_LAST_BITS = np.uint64(2**20 - 1)
# Multiplying by this scrambles a number's bits, and the top two serve as a die.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# Far below anything that matters, yet well above where numbers lose their digits.
_LEAST = 1e-290


@dataclass(frozen=True)
class Iterate(Solver):
    def pieces(self, field: Function, leg: Leg) -> Iterator[Piece]:
        now, state, size = leg.begin, leg.state, 128
        memory = rounding(self, field)
        end = min(leg.end, leg.begin + leg.budget)
        while now < end:
            times = np.arange(now, min(now + size, end) + 1)
            states = np.empty((len(times), len(state)))
            states[0] = state
            _march(field.address, leg.parameters, now, states, memory)
            yield Piece(times, states, NO_SERIES)
            now, state, size = times[-1], states[-1], min(8 * size, 16 * PIECE_STEPS)

    def stepper(self, field: Function, parameters: Array, longest: float = np.inf) -> Stepper:
        values, memory = np.append(parameters, 0.0), rounding(self, field)
        context = [
            field.address,
            len(field.state),
            values.ctypes.data,
            memory.ctypes.data * self.twin,
        ]
        return Stepper(_advance_entry().address, np.array(context, float), (field, values, memory))


def rounding(solver: Solver, field: Function) -> Array:
    """What `_nudge` remembers: which variables have been inexact, then what stands for zero.

    It is empty unless the solver is the twin. Only a field with a kink has a right to exact zeros.
    """
    return np.array([*[0.0] * len(field.state), _LEAST * field.smooth] * solver.twin)


@kernel_in_place
def _nudge(state: Any, memory: Any, size: int) -> None:
    """Move each number that has ever been inexact a few places towards zero, but never onto it.

    Plain iteration can run out of bits, or underflow, and then sticks on an unstable fixed point.
    """
    for i in range(size):
        bits = np.float64(state[i]).view(np.uint64)
        if bits & _LAST_BITS:
            memory[i] = 1.0
        if memory[i] and abs(state[i]) <= _LEAST:
            state[i] = math.copysign(memory[size], state[i])
        elif memory[i] and np.isfinite(state[i]):
            state[i] = np.uint64(bits - (bits * _GOLDEN >> np.uint64(62))).view(np.float64)


@kernel_in_place
def _march(address: int, parameters: Array, begin: float, states: Array, memory: Array) -> None:
    for k in range(len(states) - 1):
        call_void(address, (states[k + 1], begin + k, states[k], parameters))
        if len(memory):
            _nudge(states[k + 1], memory, states.shape[1])


@kernel
def first_met(
    field: int,
    condition: int,
    outside: int,
    parameters: Array,
    starts: Array,
    time: int,
    memory: Array,
    overflow_counts: bool,
) -> Array:
    """For each start, the iteration at which the condition first holds.

    It is infinite if the orbit first leaves the domain, where `outside` is positive, or if it
    overflows and that does not count as meeting the condition.
    """
    found = np.empty(len(starts))
    state, margin = np.empty(starts.shape[1]), np.empty(1)
    for row in range(len(starts)):
        for i in range(len(state)):
            state[i] = starts[row, i]
        for i in range(len(memory) - 1):
            memory[i] = 0.0
        found[row] = np.inf
        for n in range(time + 1):
            call_void(condition, (margin, float(n), state, parameters))
            if margin[0] > 0:
                found[row] = n
                break
            if outside != condition:
                call_void(outside, (margin, float(n), state, parameters))
            total = 0.0
            for i in range(len(state)):
                total += state[i]
            if margin[0] > 0 or not np.isfinite(total):
                found[row] = n if overflow_counts else np.inf
                break
            call_void(field, (state, float(n), state, parameters))
            if len(memory):
                _nudge(state, memory, len(state))
    return found


def _advance(context: Any, begin: float, end: float, state: Any) -> int:
    address, size, parameters = int(context[0]), int(context[1]), int(context[2])
    steps = int(end - begin)
    for k in range(steps):
        call_void(address, (state, begin + k, state, parameters))
        if context[3]:
            _nudge(state, pointer(int(context[3])), size)
    for i in range(size):
        if not np.isfinite(state[i]):
            return -1
    return steps


@functools.cache
def _advance_entry() -> Any:
    return entry(_advance, ADVANCE)
