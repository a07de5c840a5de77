"""One periodic orbit, refined from a guess, with its Floquet multipliers."""

import dataclasses

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.bifurcations import _survey
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics import stability
from diagnostics.numerics.continuation import orbits
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.loops import Work
from diagnostics.numerics.continuation.multipliers import Multipliers, multipliers
from diagnostics.numerics.continuation.shooting import Cycle
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems.conservation import LevelSet, on_level_set
from diagnostics.systems.forcing import unforced
from diagnostics.systems.system import System

# The trivial multiplier may miss 1 by this many times the tolerance of the orbit.
_TRIVIAL = 1e4
# A multiplier within this many tolerances of the unit circle is on it, and never one beyond that.
_NEUTRAL, _NEVER_NEUTRAL = 100.0, 1e-3
# Points of the orbit in its picture.
_DRAWN = 3000
_LONGER = ("transient", "time")


class Settings(settings.Running):
    period: settings.Span | None = settings.setting(
        None, "a guess, with `start` near the orbit; without it, the attractor that `start` reaches"
    )
    transient: settings.Wait = settings.setting(
        5000, "without a guess, time to reach the attractor"
    )
    time: settings.Span = settings.setting(
        2000, "and time over which it must repeat; six periods or more"
    )


def cycle(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Multiple shooting, with multipliers from the periodic Schur form (Bojanczyk et al. 1992)."""
    level, task = on_level_set(unforced(system)), orbits.Task(solver, Work(chosen.max_steps))
    try:
        if chosen.period:
            found = orbits.from_guess(level.system, task, chosen.period)
        else:
            watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
            found = orbits.from_attractor(level.system, task, watch)
        floquet = multipliers(found)
    except LostError as error:
        return _survey.lost(error, task.work.steps + task.work.settling)
    quantities = {
        "period": Quantity(system.kind.stated(found.period), scale=found.period),
        "multipliers": _listed(found, floquet),
        "stable": _stable(found, floquet),
    }
    doubt = ""
    if not abs(floquet.trivial - 1) < _TRIVIAL * found.curve.tolerance:
        doubt = (
            f"the trivial multiplier is {floquet.trivial:.9g}, not 1; move `start` or a parameter"
        )
    start = found.curve.shooter.chart.leave(found.loop.states[:1])
    return Reading(
        quantities,
        task.work.steps + task.work.settling,
        doubt=doubt,
        end=tuple(level.whole(start, level.system)[0].tolist()),
        draw=lambda: [_figure(level, found, floquet)],
    )


def _listed(found: Cycle, floquet: Multipliers) -> list[Quantity]:
    def bounded(value: float, error: float) -> Quantity:
        if not np.isfinite(value + error):
            return unsure("it is too large for a number; expect `any` in its place")
        # What is all error would be printed with a sign and digits that mean nothing.
        told = value if abs(value) > error else 0.0
        return Quantity(told, bounds=(value - error, value + error), scale=1.0, definite=True)

    printed = stability.printed(floquet.values, discrete=True)
    listed = [bounded(*each) for each in zip(printed, floquet.errors, strict=True)]
    for index, (value, error) in enumerate(
        zip(floquet.values.tolist(), floquet.errors, strict=True)
    ):
        if stability.oscillates(value):
            parts = (bounded(value.real, error), bounded(value.imag, error))
            listed[index] = dataclasses.replace(listed[index], parts=parts)
    if found.curve.free:
        beyond = int((np.abs(floquet.values) > floquet.trivial).sum())
        listed.insert(beyond, bounded(floquet.trivial, abs(floquet.trivial - 1)))
    return listed


def _stable(found: Cycle, floquet: Multipliers) -> Quantity:
    margins = floquet.errors + min(_NEUTRAL * found.curve.tolerance, _NEVER_NEUTRAL)
    moduli = np.abs(floquet.values)
    if (~np.isfinite(moduli) | (moduli > 1 + margins)).any():
        return Quantity(value=False)
    if (moduli + margins < 1).all():
        return Quantity(value=True)
    return unsure("a multiplier is neutral; expect `multipliers` instead")


def _figure(level: LevelSet, found: Cycle, floquet: Multipliers) -> Figure:
    shooter, loop = found.curve.shooter, found.loop
    fine = shooter.divided(loop, max(_DRAWN // len(loop.states), 1))
    orbit = level.whole(shooter.chart.leave(fine.states), level.system)
    # A map's last state leads to its first. A flow's may have turned, and is then not its first.
    orbit = np.vstack([orbit, orbit[:1]]) if loop.system.kind.discrete else orbit
    system = level.original
    times = np.arange(len(orbit), dtype=float) if system.kind.discrete else fine.times[:-1]
    course = views.series(system, system.variables[0], times, orbit)
    shown = [views.portrait(system, ("", orbit))] if views.has_portrait(system) else []
    values = np.append(floquet.values, [floquet.trivial] * found.curve.free)
    dots = layer("points", values.real, values.imag, label="multipliers", tone="alert")
    return Figure(
        "The closed orbit and its multipliers. One outside the dotted circle makes it unstable.",
        (*shown, course, Panel("real part", "imaginary part", (views.unit_circle(), dots))),
    )


MEASURE = Measure(
    "cycle",
    "A periodic orbit, stable or not, refined by multiple shooting.",
    Settings,
    {
        "period": Yields("number", "its least period", sharpened_by=_LONGER),
        "multipliers": Yields(
            "number",
            "largest first, with an unforced flow's trivial one; of a complex one the modulus, "
            "unless it is claimed as in `0.3 ± 0.4i`",
            listed=True,
            sharpened_by=_LONGER,
        ),
        "stable": Yields(
            "flag",
            "whether all but the trivial one lie inside the unit circle",
            sharpened_by=_LONGER,
        ),
    },
    cycle,
    serves=("resets",),
)
