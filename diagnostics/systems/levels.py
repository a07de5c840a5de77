"""Levels other than zero that a variable cannot cross, as a frequency cannot cross 1."""

import functools

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System

# A change on the level is none beside that which a hundredth of the level away has, by this share.
_BESIDE, _NONE = 0.01, 1e-9
_TRIES = 4


def barriers(system: System) -> list[tuple[int, float]]:
    """Each such variable's index, with the level."""
    model = system.model
    if model.large or model.lags or model.resets:
        return []
    indices, levels = _candidates(model)
    pairs = zip(indices, levels(0.0, system.start, system.vector).tolist(), strict=True)
    found = {(index, level) for index, level in pairs if level and np.isfinite(level)}
    return [pair for pair in sorted(found) if _is_invariant(system, *pair)]


@functools.lru_cache(maxsize=64)
def _candidates(model: Model) -> tuple[list[int], Function]:
    """The roots of terms such as K - x in a variable's own equation, and 1 and -1."""
    moving, indices, levels = (time_symbol(), *model.state), [], []
    for index, (x, side) in enumerate(zip(model.state, model.sides, strict=True)):
        lines = {x - 1, x + 1} | {part for part in parts([side]) if part.is_Add and part.has(x)}
        for line in lines:
            slope, offset = derivative(line, x), line.xreplace({x: sympy.S.Zero})
            if slope != 0 and not (slope.has(*moving) or offset.has(*moving)):
                indices.append(index)
                levels.append(-offset / slope)
    return indices, chart(model).compile(levels)


def _is_invariant(system: System, index: int, level: float) -> bool:
    generator, start = np.random.default_rng(0), np.array(system.start)
    states = np.where(start == 0, 1.0, start) * generator.uniform(0.5, 1, (_TRIES, len(start)))
    times = generator.integers(1, 1000, _TRIES) * (1.0 if system.kind.discrete else np.sqrt(2))

    def change(value: float) -> Array:
        states[:, index] = value
        sides = chart(system.model).field().rows(times, states, system.vector)
        return np.abs(sides[:, index] - system.kind.rest * value)

    on, beside = change(level), change(level * (1 - _BESIDE))
    return bool(beside.any() and (on <= _NONE * beside).all())
