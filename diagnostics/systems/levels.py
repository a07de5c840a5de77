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
    """Each such variable's index with the level, unless it starts there."""
    model = system.model
    if model.large or model.lags or model.resets:
        return []
    if not (held := _invariant(model, tuple(each != 0 for each in system.values))):
        return []
    indices, levels = _candidates(model)
    values = levels(0.0, system.start, system.vector).tolist()
    found = {(indices[k], values[k]) for k in held if values[k] and np.isfinite(values[k])}
    return sorted((index, level) for index, level in found if system.start[index] != level)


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


@functools.lru_cache(maxsize=64)
def _invariant(model: Model, given: tuple[bool, ...]) -> list[int]:
    """The candidates that hold for any values of the parameters that are not zero."""
    generator, size = np.random.default_rng(0), len(model.state)
    values = generator.uniform(0.5, 1.5, len(given)) * given
    system = System(model, tuple(values.tolist()), (0.0,) * size)
    states = generator.uniform(0.1, 0.9, (_TRIES, size))
    times = generator.integers(1, 1000, _TRIES) * (1.0 if system.kind.discrete else np.sqrt(2))

    def change(index: int, value: float) -> Array:
        there = np.where(np.arange(size) == index, value, states)
        sides = chart(model).field().rows(times, there, system.vector)
        return np.abs(sides[:, index] - system.kind.rest * value)

    def holds(index: int, level: float) -> bool:
        on, beside = change(index, level), change(index, level * (1 - _BESIDE))
        return bool(beside.any() and (on <= _NONE * beside).all())

    indices, levels = _candidates(model)
    pairs = zip(indices, levels(0.0, system.start, system.vector).tolist(), strict=True)
    return [k for k, pair in enumerate(pairs) if holds(*pair)]
