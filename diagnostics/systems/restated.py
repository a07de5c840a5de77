"""The same system written otherwise: with `t` for its clocks, on a diagonal, or in other units."""

import dataclasses
import functools
import re
from dataclasses import dataclass

import numpy as np

from diagnostics.systems.functions import time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.system import System


@dataclass(frozen=True)
class Restated:
    """`system` has the `kept` variables of `original`, in units of `sizes`.

    The rest are clocks, which advance at `speeds` from their start at `begin`. Expressions of the
    original variables keep their meaning in `system`. On a diagonal it has fewer still, and each
    kept variable is the one at its place in `sources`, with its sign.
    """

    original: System
    system: System
    kept: np.ndarray
    sizes: Array
    speeds: Array
    begin: float
    sources: np.ndarray
    signs: Array

    @property
    def clocks(self) -> int:
        return int((~self.kept).sum())

    def state(self, time: float | Array, state: Array) -> Array:
        """The original variables at a state of `system`, or at a row of them for each time."""
        whole = np.array(self.original.start) + np.multiply.outer(time - self.begin, self.speeds)
        whole[..., self.kept] = (state * self.sizes)[..., self.sources] * self.signs
        return np.asarray(whole)

    def tied(self, leaders: list[int], signs: Array) -> "Restated":
        """With each variable of `system` equal to its leader, or opposite."""
        system, (own, sources) = self.system, np.unique(leaders, return_inverse=True)
        model = _tied(system.model, tuple(leaders), tuple(signs.tolist()))
        return dataclasses.replace(
            self,
            system=System(model, system.values, tuple(system.start[index] for index in own)),
            sizes=self.sizes[own],
            sources=sources[self.sources],
            signs=signs[self.sources] * self.signs,
        )

    def rescaled(self, sizes: Array) -> "Restated":
        """With each variable in units of about that size. Powers of two round nothing."""
        sizes, system = np.asarray(2.0 ** np.round(np.log2(sizes)), dtype=float), self.system
        values, start = (*system.values, *sizes.tolist()), (system.start / sizes).tolist()
        scaled = System(_scaled(system.model), values, tuple(start))
        return dataclasses.replace(self, system=scaled, sizes=self.sizes * sizes)


def unclocked(system: System, begin: float = 0.0) -> Restated:
    """The system with `t` in place of each variable that drives others at a constant speed."""
    start, speeds = np.array(system.start), np.zeros(len(system.start))
    for index in _steady_drivers(system.model):
        side = system.model.equations[index][1]
        speeds[index] = system.starting(0 * start).evaluate(side)
    kept = speeds == 0
    restated = system
    if not kept.all():
        model = _timed(system.model, tuple(np.flatnonzero(~kept).tolist()))
        clocks = np.column_stack([start - speeds * begin, speeds])[~kept].ravel().tolist()
        restated = System(model, (*system.values, *clocks), tuple(start[kept].tolist()))
    ones = np.ones(kept.sum())
    return Restated(system, restated, kept, ones, speeds, begin, np.arange(len(ones)), ones)


@functools.lru_cache(maxsize=256)
def _steady_drivers(model: Model) -> tuple[int, ...]:
    if model.large or model.lags:
        return ()
    reset = {name for own in model.resets for name, _ in own.changes}
    pairs = zip(model.sides, model.state, strict=True)
    changes = [side - own if model.kind == "map" else side for side, own in pairs]
    varying = [change for change in changes if change.has(time_symbol(), *model.state)]
    return tuple(
        index
        for index, change in enumerate(changes)
        if change not in varying
        and model.variables[index] not in reset
        and any(each.has(model.state[index]) for each in varying)
    )


def _unused(model: Model, name: str) -> str:
    name = re.sub(r"\W", "_", name)
    return _unused(model, f"{name}_") if name in model.names else name


@functools.lru_cache(maxsize=64)
def _timed(model: Model, clocks: tuple[int, ...]) -> Model:
    helpers, parameters = list(model.helpers), list(model.parameters)
    for name in (model.variables[index] for index in clocks):
        start, speed = _unused(model, f"{name}_start"), _unused(model, f"{name}_speed")
        helpers.append((name, f"{start} + {speed}*t"))
        parameters += [start, speed]
    equations = tuple(pair for index, pair in enumerate(model.equations) if index not in clocks)
    return dataclasses.replace(
        model, equations=equations, helpers=tuple(helpers), parameters=tuple(parameters)
    )


@functools.lru_cache(maxsize=64)
def _tied(model: Model, leaders: tuple[int, ...], signs: tuple[float, ...]) -> Model:
    equations, helpers = [], list(model.helpers)
    for (name, side), leader, sign in zip(model.equations, leaders, signs, strict=True):
        if name == model.variables[leader]:
            equations.append((name, side))
        else:
            helpers.append((name, "-" * (sign < 0) + model.variables[leader]))
    return dataclasses.replace(model, equations=tuple(equations), helpers=tuple(helpers))


@functools.lru_cache(maxsize=64)
def _scaled(model: Model) -> Model:
    equations, helpers, parameters = [], list(model.helpers), list(model.parameters)
    units = {}
    for name, side in model.equations:
        scaled, size = _unused(model, f"{name}_scaled"), _unused(model, f"{name}_size")
        equations.append((scaled, f"({side})/{size}"))
        helpers.append((name, f"{size}*{scaled}"))
        parameters.append(size)
        units[name] = scaled, size
    resets = (
        dataclasses.replace(
            own, changes=tuple((units[x][0], f"({text})/{units[x][1]}") for x, text in own.changes)
        )
        for own in model.resets
    )
    return dataclasses.replace(
        model,
        resets=tuple(resets),
        equations=tuple(equations),
        helpers=tuple(helpers),
        parameters=tuple(parameters),
    )
