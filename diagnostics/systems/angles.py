"""Find the variables that are angles, and so may wind for ever on a closed orbit."""

import math

import numpy as np

from diagnostics.systems.chart import chart
from diagnostics.systems.system import System


def turn_of(system: System, index: int) -> float | None:
    """The turn, 2π or 1, after which the equations repeat in that variable, if they do."""
    field, size = chart(system.model).field(), len(system.start)
    states = np.random.default_rng(0).uniform(0.1, 0.9, (4, size))

    def repeats(turn: float) -> bool:
        shift = turn * np.eye(size)[index]
        here, there = (field.rows(0.3, states + each, system.vector) for each in (0, shift))
        return bool(np.allclose(there - shift * system.is_map, here, 1e-10, 1e-10))

    # A variable that the equations ignore repeats after anything, and is a drift.
    return None if repeats(0.37) else next(filter(repeats, (2 * math.pi, 1.0)), None)
