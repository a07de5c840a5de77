"""The state at a given time."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from diagnostics._wording import shown
from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure
from diagnostics.measures.orbits._lasting import rescaled
from diagnostics.measures.orbits._sizes import scale_of
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics import long_digits
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.numerics.sliding import observer
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.native import parts
from diagnostics.systems.system import System
from diagnostics.systems.underflow import LEAST

# These show how far a formula ranges. It is a prime, so as not to keep step with a period.
_SAMPLES = 257
# A formula has not shrunk if it keeps this share of its first value, or if that is 0, of its
# greatest. It has always been small if it stays under the second share of its scale.
_UNSHRUNK, _SMALL = 0.5, 0.01
# Any variable may be the one that is claimed.
_MOST_DRAWN = 12
# Rounding has not decided a value that it moves by under these shares of itself or of its range.
_SAME, _NOISE = 1e-4, 1e-12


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
        own = tuple(views.series(system, of, *orbit) for of in system.variables[:_MOST_DRAWN])
        groups = {"formula": claimed, "variable": own}
        return [
            Figure(f"Each {what} up to the time asked. Its last value is graded.", panels)
            for what, panels in groups.items()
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
    return [(of, _followed(system, solver, run, of, times, states)) for of in chosen.formulas]


def _followed(
    system: System, solver: Solver, run: Trace, of: str, times: Array, states: Array
) -> Quantity:
    values = observer(system, solver, of, run.extent)(times, states)
    scale = scale_of(system, run, of, times, states)
    first, last, most = abs(values[0]), abs(values[-1]), float(np.abs(values).max())
    # A gap that began small has not closed by staying so.
    if 0 < _UNSHRUNK * (first or most) <= last and most < _SMALL * scale and _is_exact(system, of):
        scale = most
    return Quantity(values[-1], scale=scale)


def _is_exact(system: System, of: str) -> bool:
    """Whether it holds no number that a paper may have rounded."""
    value = system.model.expression(of)
    leaves = (each for each in parts([value]) if each.is_Atom)
    return all(each in system.model.state or (each.is_Number and each % 1 == 0) for each in leaves)


def _value(value: float, extent: float) -> Quantity:
    """Of one that has underflowed, only the sign is known."""
    lost = 0 < abs(value) <= LEAST
    ends = sorted((math.copysign(math.ulp(0), value), math.copysign(LEAST, value)))
    return Quantity(value, bounds=(ends[0], ends[1]) if lost else None, scale=extent)


def _with_more_digits(system: System, solver: Solver, chosen: Settings, found: Reading) -> Reading:
    exact = long_digits.state_at(system, chosen.time) if long_digits.applies(system, solver) else []
    rows = zip(system.variables, exact or (), found.end, found.extent, strict=False)
    doubted = {
        name: unsure(long_digits.doubt(f"{name} is {shown(true, None, 10)}"), own)
        for name, true, own, extent in rows
        if not math.isclose(true, own, rel_tol=_SAME, abs_tol=_NOISE * extent)
    }
    # A formula is worked out from these, and takes their doubt.
    return replace(found, quantities={**found.quantities, **doubted})


MEASURE = traced(
    "state",
    "The state at a given time.",
    Settings,
    {"<variable>": Yields("number", "each variable's value")},
    _watch,
    _read,
    check=_with_more_digits,
)
