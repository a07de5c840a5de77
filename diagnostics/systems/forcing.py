"""The period with which a forced flow's equations repeat."""

import functools
import math
from fractions import Fraction

import numpy as np

from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.model import TIME, Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System

# Periods in a ratio with a larger denominator are taken to have no common multiple.
_MOST_TURNS = 64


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
