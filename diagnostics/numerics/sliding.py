"""The value of a function that jumps, on an orbit that slides along the jump.

The orbit spends a share of its time on each side, by Filippov's rule, and so does the function.
"""

import functools
from collections.abc import Callable

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of, opened, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System

Observer = Callable[[Array, Array], Array]
# A reference slides within this share of the variables' sizes of its surface.
_ON = 1e-10
_TRIED, _NEWTON_STEPS = 64, 12


def blended(system: System, observe: Observer, sizes: Array) -> Observer:
    """`sizes` are how far the variables range."""

    def blend(times: Array, states: Array) -> Array:
        values = np.array(observe(times, states))
        for surface in _surfaces(system.model):
            rows = surface.rows(times, states, system.vector)
            across = _ON * np.sign(rows[:, 2:]) * (np.abs(states) + sizes)
            on = np.flatnonzero(np.abs(rows[:, 0]) < (across * rows[:, 2:]).sum(axis=1))
            sides = [states[on] + way * 2 * across[on] for way in (-1, 1)]
            rising, falling = (_rates(system, times[on], side, rows[on]) for side in sides)
            below, above = (observe(times[on], side) for side in sides)
            with np.errstate(all="ignore"):
                mixed = below + (above - below) * rising / (rising - falling)
            values[on] = np.where((falling < 0) & (rising > 0), mixed, values[on])
        return values

    return blend


def may_slide(system: System) -> bool:
    """Whether it is a flow with a jump that pushes back, at any of some points of its surface."""
    if system.is_map or chart(system.model).field().smooth:
        return False
    sizes, times = np.abs(system.start) + (np.array(system.start) == 0), np.ones(_TRIED)
    for surface in _surfaces(system.model):
        states = sizes * np.random.default_rng(0).uniform(-1, 3, (_TRIED, len(sizes)))
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                rows = surface.rows(times, states, system.vector)
                normals = rows[:, 2:] * sizes**2
                states -= normals * rows[:, :1] / (normals * rows[:, 2:]).sum(1, keepdims=True)
            across = _ON * np.sign(normals) * (np.abs(states) + sizes)
            # Across a mere kink the difference grows with the distance.
            near, far = (
                _rates(system, times, states - way, rows)
                - _rates(system, times, states + way, rows)
                for way in (across, 100 * across)
            )
        if (near > np.abs(far) / 2).any():
            return True
    return False


def _rates(system: System, times: Array, states: Array, rows: Array) -> Array:
    velocities = chart(system.model).field().rows(times, states, system.vector)
    return np.asarray(rows[:, 1] + (velocities * rows[:, 2:]).sum(axis=1))


@functools.lru_cache(maxsize=64)
def _surfaces(model: Model) -> list[Function]:
    """Each gives a value that is zero on a jump, and its slopes by time and by the variables."""
    guards = {_guard(part) for part in parts(model.sides)}
    by = (time_symbol(), *model.state)
    return [
        chart(model).compile([guard, *(derivative(guard, each) for each in by)])
        for guard in sorted(guards, key=str)
        if guard.has(*model.state)
    ]


def _guard(part: Expr) -> Expr:
    name = name_of(part)
    if name == "sign":
        return opened(part.args[0])
    if name not in ("floor", "ceil", "mod"):
        return sympy.S.Zero
    turns = part.args[0] / part.args[1] if name == "mod" else part.args[0]
    return turns - call("floor", turns + 0.5)
