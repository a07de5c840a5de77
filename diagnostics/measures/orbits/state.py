"""The state at a given time."""

import itertools
import math

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure
from diagnostics.measures.orbits._lasting import rescaled
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch
from diagnostics.systems.chart import chart
from diagnostics.systems.system import System
from diagnostics.systems.underflow import LEAST

# A drift has covered this share of its range, at a pace that has changed by under that share.
_ONE_WAY, _UNEVEN = 0.9, 0.75


class Settings(settings.Running):
    time: settings.Wait = settings.setting(..., "when to read the state")


def _watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, budget=chosen.max_steps)


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    def draw() -> list[Figure]:
        panels = views.each_variable(system, *views.orbit(system, solver, 0, chosen.time))
        return [Figure("Each variable up to the time asked. Its last value is graded.", panels)]

    each = zip(system.variables, run.state, run.extent, strict=True)
    found = [(name, _value(value, extent)) for name, value, extent in each]
    quantities = dict(zip(system.variables, rescaled(system, solver, run, found), strict=True))
    return reading(system, run, quantities, draw=draw, unfinished=_drifting(system, run))


def _drifting(system: System, run: Trace) -> tuple[str, ...]:
    """The variables that have gone one way, and still go at about their mean pace."""
    if system.model.lags:
        return ()
    sides = chart(system.model).field()(run.time, run.state, system.vector)
    ahead, gone = (sides - system.kind.rest * run.state) * run.time, run.state - system.start
    steady = (np.abs(ahead - gone) < _UNEVEN * np.abs(gone)) & (
        np.abs(gone) > _ONE_WAY * run.extent
    )
    return tuple(itertools.compress(system.variables, steady))


def _value(value: float, extent: float) -> Quantity:
    """Of one that has underflowed, only the sign is known."""
    lost = 0 < abs(value) <= LEAST
    ends = sorted((math.copysign(math.ulp(0), value), math.copysign(LEAST, value)))
    return Quantity(value, bounds=(ends[0], ends[1]) if lost else None, scale=extent)


MEASURE = traced(
    "state",
    "The state at a given time.",
    Settings,
    {"<variable>": Yields("number", "each variable's value")},
    _watch,
    _read,
)
