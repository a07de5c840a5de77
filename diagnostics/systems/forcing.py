"""The time scales of a forced flow: its period, and its briefest feature."""

import functools
import math
from fractions import Fraction

import numpy as np

from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.jit import Array
from diagnostics.systems.model import TIME, Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System

# Periods in a ratio with a larger denominator are taken to have no common multiple.
_MOST_TURNS = 64
# The forcing is looked at this often over a span; a briefer pulse can still be missed.
_LOOKS, _SEEN = 2**15, 0.8


def forcing_period(system: System) -> float:
    """The least common period of the sines, cosines and `mod`s of time; NaN if there is none."""
    periods = np.abs(_periods(system.model)(0.0, system.start, system.vector))
    periods = periods[np.isfinite(periods)]
    if not len(periods):
        return math.nan
    ratios = [Fraction(each / periods[0]).limit_denominator(_MOST_TURNS) for each in periods]
    common = float(periods[0] * math.lcm(*(ratio.numerator for ratio in ratios)))
    field, probe = chart(system.model).field(), np.array(system.start) + 0.37
    now, later = (field(0.41 * common + shift, probe, system.vector) for shift in (0, common))
    return common if np.allclose(now, later, rtol=1e-9, atol=1e-12, equal_nan=True) else math.nan


@functools.lru_cache(maxsize=64)
def _periods(model: Model) -> Function:
    found = []
    for part in sorted(parts(model.sides), key=str):
        name = getattr(part, "builtin", "")
        if name in ("sin", "cos", "tan", "mod") and (rate := derivative(part.args[0], TIME)) != 0:
            found.append((part.args[1] if name == "mod" else 2 * math.pi) / rate)
    return chart(model).compile(found)


def longest_step(system: System, begin: float, end: float) -> float:
    """The longest step that cannot pass over a pulse of the forcing unseen."""
    if system.is_map or not system.model.forced or not begin < end:
        return math.inf
    return _longest_step(system.model, system.values, begin, end)


@functools.lru_cache(maxsize=256)
def _longest_step(model: Model, values: tuple[float, ...], begin: float, end: float) -> float:
    times = np.linspace(begin, end, _LOOKS + 1)
    states = np.tile(np.linspace(0.37, 0.61, len(model.variables)), (len(times), 1))
    push = chart(model).field().rows(times, states, np.array(values, dtype=float))
    push = np.nan_to_num(push, posinf=0, neginf=0).T

    def travel(stride: int) -> Array:
        # From two offsets, since a pulse at a round time falls on every coarse grid from one.
        grids = (np.r_[0, first:_LOOKS:stride, _LOOKS] for first in (0, stride // 2))
        return np.asarray(
            np.min([np.abs(np.diff(push[:, at])).sum(axis=1) for at in grids], axis=0)
        )

    # Look ever more coarsely, until some of the ups and downs go missing.
    whole, stride = travel(1) - 1e-9 * np.abs(push).max(axis=1), 1
    while stride < _LOOKS and (travel(2 * stride) >= _SEEN * whole).all():
        stride *= 2
    return math.inf if stride == _LOOKS else stride * (end - begin) / _LOOKS / 2
