"""The least and greatest value along an orbit, from its turning points and its two ends."""

import dataclasses
import functools
import math

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.figure import Figure, layer
from diagnostics.measures.orbits._lasting import if_dying, recurring, rescaled, steady_swing
from diagnostics.measures.orbits._sizes import last_digit
from diagnostics.measures.orbits._turns import KEPT, Turns, checks, extremes, turns
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.outset import advancing, by_both_clocks, gaining, outgrowing, swelling
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Beside this many times itself a value is negligible, and yet far above a reference's error.
_DWARFING = 1e6
# So many samples show where an extreme is heading, which is far if it is this share of the range.
_SAMPLES, _FAR = 97, 0.1
# A maximum and the minimum beside it that differ by this share are a solver's jitter.
_JITTER = 1e-11


class Settings(settings.Running):
    of: settings.Expression = settings.of()
    transient: settings.Wait = settings.transient(0, 0)
    time: settings.Span = settings.time()


def extent(system: System, solver: Solver, chosen: Settings) -> Reading:
    watch = Watch(
        chosen.time,
        chosen.transient,
        turns=chosen.of,
        thin=functools.partial(_records, system, chosen.of),
        samples=checks(system, chosen.of),
        budget=chosen.max_steps,
        last_steps=2,
    )
    run = trace(system, solver, watch)
    if not run.ok:
        return reading(system, run, {})
    found = turns(system, solver, run, chosen.of, chosen.transient)
    if found.doubt:
        return reading(system, run, {}, doubt=found.doubt)
    scale = found.scale
    # A formula's swing may be no more than the rounding of its constants.
    if solver.reference and chosen.of in system.variables:
        scale = steady_swing(found.times[1:-1], found.values[1:-1], watch, scale, found.noise)
    ends = [
        (chosen.of, recurring(each, found.values[1:-1], solver, last_digit(system, chosen.of)))
        for each in extremes(found.values, scale)
        if each
    ]
    scaled = rescaled(system, solver, run, ends)
    if np.ptp(np.sign(found.values)) < 2:
        scaled = if_dying(system, solver, run, chosen.of, scaled)
    known = (_known_at_the_start(system, chosen, each) for each in scaled)
    least, greatest = (_cancelled(system, chosen.of, each) for each in known)

    def draw() -> list[Figure]:
        span = views.legible(system, solver, chosen.transient, chosen.time)
        edges = layer("hline", y=np.sort(found.values)[[0, -1]], label="min and max", tone="guide")
        panel = views.series(
            system, chosen.of, *views.orbit(system, solver, chosen.transient, span), [edges]
        )
        part = "The span" if span >= chosen.time else "The beginning of the span"
        return [Figure(f"{part} that was measured, between the extremes of all of it.", (panel,))]

    # A conserved quantity drifts too, by the solver's error.
    moves = np.ptp(found.values) > found.noise
    return reading(
        system,
        run,
        {"max": greatest, "min": least},
        draw=draw,
        under_way=bool(moves) and swelling(found.times[1:-1], found.values[1:-1], chosen.time),
        unfinished=_unfinished(system, solver, chosen, run, found) if moves else (),
    )


def _records(system: System, of: str, events: Array) -> Array:
    """The highest and lowest turns, less a plateau's jitter, which would crowd out the rest."""
    values = system.along(of, events[:, 0], events[:, 2:])
    level = np.abs(np.diff(values, prepend=np.nan)) <= _JITTER * np.abs(values)
    jitter, every = level & (np.diff(events[:, 1], prepend=0) != 0), np.argsort(values)
    clear = every[~jitter[every]]
    return np.asarray(events[np.unique(np.r_[every[:1], clear[:KEPT], clear[-KEPT:], every[-1:]])])


def _known_at_the_start(system: System, chosen: Settings, found: Quantity) -> Quantity:
    """However far an orbit grows, that does not blur where it began."""
    if chosen.of not in system.variables or not (found.value and found.scale):
        return found
    start = system.start[system.variables.index(chosen.of)]
    capped = min(found.scale, _DWARFING * abs(start))
    return dataclasses.replace(found, scale=capped) if found.value == start else found


def _cancelled(system: System, of: str, found: Quantity) -> Quantity:
    """The gap between two orbits that close in on each other becomes 0 only by rounding."""
    if found.value or of in system.variables or not (found.scale and system.evaluate(of)):
        return found
    if system.model.resets or not chart(system.model).field().smooth:
        return found
    return dataclasses.replace(found, bounds=(-math.ulp(found.scale), math.ulp(found.scale)))


def _unfinished(
    system: System, solver: Solver, chosen: Settings, run: Trace, found: Turns
) -> tuple[str, ...]:
    """The extreme that keeps growing, or lies at the very end of the span and has far to go."""
    ways = {"min": -found.values, "max": found.values}
    signs = (outgrowing, gaining) if solver.reference else (outgrowing,)
    growing = (n for n in ways if any(sign(found.times, ways[n], found.noise) for sign in signs))
    if names := tuple(growing):
        return names
    values, times, reach = found.values, run.stepped[:, 0], float(np.ptp(found.values))
    places = {"min": values.argmin(), "max": values.argmax()}
    at_the_end = tuple(name for name, place in places.items() if place == len(values) - 1)
    last = system.along(chosen.of, times, run.stepped[:, 1:])
    if not at_the_end or advancing(times, last, chosen.time, reach):
        return at_the_end
    if not solver.reference:
        return ()
    # A slow mode may be all but hidden behind the jump of a fast one.
    span = system.kind.at_least(chosen.time * 3 / 4)
    watch = Watch(span, run.time - span, samples=_SAMPLES, budget=chosen.max_steps)
    rows = trace(system, solver, watch).samples
    late = system.along(chosen.of, rows[:, 0], rows[:, 1:])
    ways_left = (abs(each) for each in by_both_clocks(rows[:, 0], late, found.noise))
    return at_the_end * (max(ways_left) > _FAR * reach)


MEASURE = Measure(
    "range",
    "The least and greatest value along the orbit, located by root finding.",
    Settings,
    {
        "max": Yields("number", "the greatest value", sharpened_by=("time",)),
        "min": Yields("number", "the least value", sharpened_by=("time",)),
    },
    extent,
    serves=EVERY_KIND,
)
