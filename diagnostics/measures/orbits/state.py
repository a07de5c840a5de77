"""The state at a given time."""

import math
from collections.abc import Iterable

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure
from diagnostics.measures.orbits._lasting import rescaled
from diagnostics.measures.orbits._sizes import scale_of
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.system import System
from diagnostics.systems.underflow import LEAST

# These show how far a formula ranges. It is a prime, so as not to keep step with a period.
_SAMPLES = 257


class Settings(settings.Running):
    time: settings.Wait = settings.setting(..., "when to read the state")

    def watching(self, formulas: Iterable[str]) -> "Settings":
        """For a run that gives those too. Only the orbit shows beside what one is negligible."""
        return _Watching.model_construct(**dict(self), formulas=tuple(formulas))


class _Watching(Settings):
    formulas: tuple[str, ...] = ()


def _watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, budget=chosen.max_steps)


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    def draw() -> list[Figure]:
        orbit = views.orbit(system, solver, 0, chosen.time)
        claimed = tuple(views.series(system, of, *orbit) for of, _ in formulas)
        shown = {"formula": claimed, "variable": views.each_variable(system, *orbit)}
        return [
            Figure(f"Each {what} up to the time asked. Its last value is graded.", panels)
            for what, panels in shown.items()
            if panels
        ]

    each = zip(system.variables, run.state, run.extent, strict=True)
    found = [(name, _value(value, extent)) for name, value, extent in each]
    found += (formulas := _formulas(system, solver, chosen, run))
    quantities = dict(zip(dict(found), rescaled(system, solver, run, found), strict=True))
    return reading(system, run, quantities, draw=draw)


def _formulas(
    system: System, solver: Solver, chosen: Settings, run: Trace
) -> list[tuple[str, Quantity]]:
    if not isinstance(chosen, _Watching):
        return []
    watch = Watch(chosen.time, samples=_SAMPLES, budget=chosen.max_steps)
    rows = np.vstack([trace(system, solver, watch).samples, np.append(run.time, run.state)])
    times, states = rows[:, 0], rows[:, 1:]
    return [
        (
            of,
            Quantity(
                system.along(of, times[-1:], states[-1:])[0],
                scale=scale_of(system, run, of, times, states),
            ),
        )
        for of in chosen.formulas
    ]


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
