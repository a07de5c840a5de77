"""States inside the pulses and steep switches of a field, which no random start would fall into."""

import functools

import numpy as np

from diagnostics.systems import sentinels
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.system import System

# Towards the tip of a bell each step only halves the distance, so these gain fifteen digits.
_STEPS = 50
# Between these values of its gate, a pulse does nearly all of its rising and falling.
_FLANK = 3.0
_ARRIVED = 0.01


@functools.lru_cache(maxsize=64)
def _gates(model: Model) -> list[Function]:
    """Each gives a gate's value, and then its gradient."""
    return [
        chart(model).compile([gate, *(derivative(gate, each) for each in model.state)])
        for gate in sentinels.gates(model.sides, model.state)
    ]


def inside(system: System, starts: Array, scale: Array, generator: "np.random.Generator") -> Array:
    """Each start, moved straight to a random place on the flank of one of the pulses."""
    gates = _gates(system.model)
    parts = np.array_split(starts, len(gates)) if gates else []
    moved = [
        _onto(gate, system, part, scale, generator.uniform(-_FLANK, _FLANK, len(part)))
        for gate, part in zip(gates, parts, strict=True)
    ]
    return np.vstack([starts[:0], *moved])


def _onto(gate: Function, system: System, starts: Array, scale: Array, levels: Array) -> Array:
    points, arrived = starts.copy(), np.zeros(len(starts), bool)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            rows = gate.rows(0.0, points, system.vector)
            miss, slope = rows[:, 0] - levels, rows[:, 1:] * scale
            arrived = np.abs(miss) < _ARRIVED
            if (arrived | ~np.isfinite(miss)).all():
                break
            points -= (miss * ~arrived / (slope**2).sum(axis=1))[:, None] * slope * scale
    return np.asarray(points[arrived])
