"""Follow a delayed flow by the method of steps (Bellen and Zennaro 2003).

Over the shortest delay, all that the field looks back on is known, so any solver for ordinary
flows can go that far. Our engine shows its steps as it takes them, and need not stop there.
"""

import dataclasses
import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from diagnostics.solvers.base import Leg, Piece, Status
from diagnostics.solvers.engine.run import ORBIT
from diagnostics.solvers.interpolation import states_at
from diagnostics.solvers.past import Past
from diagnostics.solvers.stretches import March
from diagnostics.systems import delays
from diagnostics.systems.jit import Record, entry, integers, kernel_part, pointer
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.system import System

# Setting a library's solver going costs as much as this many steps, and is charged so.
_RESTART = 200
# Crossing a jump takes fewer steps than the first number. A past of the second is too dear to keep.
_HOPS, _MOST_IN_A_DELAY = 500, 1e6
# `shown` holds the address of the engine's orbit, if there is one, and the terms of its series.
_CONTEXT = Record(
    whole="steps terms times series shown lags variables lengths blocks size values places", real=""
)
_opened, _orbit = _CONTEXT.opened, ORBIT.opened


def pieces(march: March, model: Model, leg: Leg, *, shows: bool, fixed: bool) -> Iterator[Piece]:
    """Tangent vectors may follow the orbit in the state and in the past.

    A solver with a `fixed` step does not stop at kinks.
    """
    lengths = delays.lengths(
        System(model, tuple(leg.parameters.tolist()), (0.0,) * len(model.state))
    )
    blocks = len(leg.state) // len(model.state)
    field = delays.field(model, blocks - 1, tuple((lengths == 0).tolist()))
    memory, past = _Memory(model, lengths, blocks), leg.past
    shortest = float(lengths[lengths > 0].min(initial=math.inf))
    own = dataclasses.replace(
        leg,
        parameters=np.append(leg.parameters, memory.addresses),
        dense=True,
        longest=min(leg.longest, shortest),
        gates=(),
        shown=memory.shown,
    )
    while own.begin < leg.end and own.budget > 0:
        kink = math.inf if fixed else past.kinks[past.kinks > own.begin].min(initial=math.inf)
        end = min(leg.end, kink, math.inf if shows else own.begin + shortest)
        # A step that touched a jump would see its other side, so a run stops short and hops over.
        hop = past.blur * bool(own.begin + past.blur < end > kink - past.blur)
        memory.hold(past)
        for piece in march(field, dataclasses.replace(own, end=end - hop)):
            if hop and piece.times[-1] == end - hop:
                piece.times[-1] = min(end + 2 * hop, leg.end)
                piece.states[-1] = states_at(piece.times, piece.series, piece.times[-1:])[0]
            if _chatters(model, piece, float(lengths.max())):
                yield dataclasses.replace(piece.head(0), stuck=True, why=Status.SLIDING, past=past)
                return
            if len(piece.times) > 1:
                past = past.followed_by(piece.times, piece.series, float(lengths.max()))
                memory.hold(past)
            left = own.budget - (len(piece.times) - 1)
            own = dataclasses.replace(
                own, begin=float(piece.times[-1]), state=piece.states[-1].copy(), budget=left
            )
            yield dataclasses.replace(piece, past=past)
            if piece.stuck:
                return
        memory.shown[0] = 0
        if own.begin < end:
            return
        own = dataclasses.replace(own, budget=own.budget - _RESTART * (not shows))


def _chatters(model: Model, piece: Piece, delay: float) -> bool:
    """Jumps are not located, so an orbit that would slide along one hops to and fro instead."""
    steps, span = len(piece.times) - 1, piece.times[-1] - piece.times[0]
    return steps > _HOPS and steps * delay > _MOST_IN_A_DELAY * span and has_jumps(model.sides)


class _Memory:
    def __init__(self, model: Model, lengths: np.ndarray, blocks: int) -> None:
        self.shown = np.zeros(2, np.int64)
        self.arrays = {
            "shown": self.shown,
            "variables": np.array([model.state.index(lag.args[0]) for lag in model.lags], np.int64),
            "lengths": lengths,
            "values": np.empty(blocks * len(lengths)),
            "places": np.zeros(len(lengths), np.int64),
        }
        self.context = _CONTEXT.new(
            **{name: array.ctypes.data for name, array in self.arrays.items()},
            lags=len(lengths),
            blocks=blocks,
            size=len(model.state),
        )
        self.addresses = [float(_recall_entry().address), float(self.context.ctypes.data)]

    def hold(self, past: Past) -> None:
        own = _CONTEXT.fields(self.context)
        self.held = times, series = [np.ascontiguousarray(x) for x in (past.times, past.series)]
        own["steps"], own["terms"] = len(series), series.shape[2]
        own["times"], own["series"] = times.ctypes.data, series.ctypes.data


def _recall(context: int, now: float) -> int:
    own = _opened(pointer(context))
    for lag in range(own.lags):
        time, shown = now - pointer(own.lengths)[lag], integers(own.shown)
        orbit = _orbit(pointer(shown[0]))
        if shown[0] and orbit.detailed and time > pointer(orbit.times)[0]:
            _read(own, lag, time, (orbit.times, orbit.series, orbit.detailed, shown[1]))
        else:
            _read(own, lag, time, (own.times, own.series, own.steps, own.terms))
    return int(own.values)


@kernel_part
def _read(own: Any, lag: int, time: float, source: Any) -> None:
    """The search begins where this lag's last one ended."""
    times, series, steps, terms = pointer(source[0]), pointer(source[1]), source[2], source[3]
    step = min(integers(own.places)[lag], steps - 1)
    while step and time < times[step]:
        step -= 1
    while step < steps - 1 and time >= times[step + 1]:
        step += 1
    integers(own.places)[lag], elapsed = step, max(time - times[step], 0.0)
    for block in range(own.blocks):
        first = ((step * own.blocks + block) * own.size + integers(own.variables)[lag]) * terms
        total = 0.0
        for power in range(terms - 1, -1, -1):
            total = total * elapsed + series[first + power]
        pointer(own.values)[block * own.lags + lag] = total


@functools.cache
def _recall_entry() -> Any:
    return entry(_recall, "intp(intp, float64)")
