"""Local maxima, located by root finding."""

import dataclasses
from typing import Any

import numpy as np

from diagnostics.measures import views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure, Tone, layer
from diagnostics.measures.orbits._diagram import Maxima, Stepwise, find_maxima, watch
from diagnostics.measures.orbits._sizes import scale_of
from diagnostics.measures.orbits._turns import Turns, extremes
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.distinct import bands, dies_away, distinct, with_close_ones
from diagnostics.numerics.outset import creeping, swelling
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.statistics import sum_error
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_LONGER = ("time",)
_RESOLUTION = 0.001
# Noise over this share of an orbit's size could hide swings that a claim is about.
_BLURRED = 1e-6
# A reference times a maximum to this share of the time gone.
_TIMED = 1e-9
_TOO_SLOW = Search("for two maxima within the span", open_ended=True, remedy="Raise `time`")


def _read(system: System, solver: Solver, chosen: Stepwise, run: Trace) -> Reading:
    if chosen.last_steps and run.steps < chosen.last_steps:
        return reading(system, run, {}, doubt="the run has too few steps; lower `last_steps`")
    if not (run.ok or chosen.last_steps):
        return reading(system, run, {})
    found = find_maxima(system, solver, chosen, run)
    if found.turns.doubt:
        return reading(system, run, {}, doubt=found.turns.doubt)
    turns, kept, judged = found.turns, found.tops[found.keep], found.judged
    quantities = {
        **_heights(turns, kept, chosen.resolution),
        **_timing(turns.times[kept]),
        **_edges(system, chosen, run, found),
    }
    if search := _unseen(found, chosen.transient):
        quantities["count"] = dataclasses.replace(quantities["count"], search=search)
        # An orbit that has come a long way to rest settles on no height, however long it spirals.
        blurred = turns.noise > _BLURRED * turns.scale
        for name in ("distinct", "bands") if blurred and not len(kept) else ():
            quantities[name] = dataclasses.replace(quantities[name], search=search)
    elif len(kept) < 2:
        quantities["interval"] = Quantity(None, search=_TOO_SLOW)
    quantities |= _cut(found.level[judged], found.primary[judged], found.keep[judged])
    return reading(
        system,
        run,
        quantities,
        dots=found.dots,
        under_way=swelling(turns.times[1:-1], turns.values[1:-1], chosen.time),
        unfinished=_unfinished(turns, kept) if solver.reference and not chosen.read else (),
        eventual=_at_rest(system, chosen, turns, quantities) if solver.reference else {},
        draw=lambda: [_figure(system, solver, chosen, found)],
    )


def _at_rest(
    system: System, chosen: Stepwise, turns: Turns, found: dict[str, Quantity]
) -> dict[str, Quantity]:
    """Swings that die away close in on a level within the last of them."""
    if not found["distinct"].dying:
        return {}
    last = system.along(chosen.read or chosen.of, turns.times[-3:], turns.states[-3:])
    low, high = float(last.min()), float(last.max())
    level = Quantity((low + high) / 2, bounds=(low, high), scale=found["max"].scale)
    return {"min": level, "max": level, "count": Quantity(0), "interval": Quantity(None)}


def _unfinished(turns: Turns, kept: np.ndarray) -> tuple[str, ...]:
    """What a slow drift beside the swings is still changing, as a neuron's adaptation does."""
    times = turns.times[kept]
    heights = {1: ("max",), -1: ("min",), 0: ()}[creeping(turns.values[kept], turns.noise)]
    slipping = len(times) and creeping(np.diff(times), _TIMED * times[-1])
    return (*heights, "interval") if slipping else heights


def _heights(turns: Turns, kept: np.ndarray, stated: float | None) -> dict[str, Any]:
    heights, span, resolution = turns.values[kept], np.ptp(turns.values), stated or _RESOLUTION
    count = distinct(heights, span, resolution)
    if not stated:
        count = with_close_ones(count, heights, resolution * span, turns.noise)
    found = {"distinct": count, "bands": bands(heights, span, resolution)}
    swings = (heights - np.minimum.reduceat(turns.values, kept))[:-1] if len(kept) else heights
    if not dies_away(swings, turns.noise):
        return found
    return {
        name: dataclasses.replace(own, bounds=(0, max(own.interval or ())), dying=True)
        for name, own in found.items()
    }


def _unseen(found: Maxima, transient: float) -> Search | None:
    """If the orbit ends within the solver's noise, it may go on swinging there."""
    values, noise = found.turns.values, found.turns.noise
    if np.ptp(values[-3:]) > noise:
        return None
    effort = f"for swings above the solver's noise of {noise:.1g}"
    effort += f", after the `transient` of {transient:g}" * (transient > 0)
    remedy = "If it does swing, end the run before the swings fade that far"
    remedy += ". For a pulse early on, set `transient: 0`" * (transient > 0)
    return Search(effort, open_ended=True, remedy=remedy)


def _timing(times: Array) -> dict[str, Any]:
    gaps = np.diff(times)
    if not len(gaps):
        return {"count": Quantity(len(times), scatter=0.5), "interval": None}
    # How far another stretch's maxima would drift in time.
    mean, drift = (times[-1] - times[0]) / len(gaps), sum_error(gaps)
    return {
        "count": Quantity(len(times), scatter=max(0.5, drift / mean)),
        "interval": Quantity(mean, scatter=drift / len(gaps), scale=mean),
    }


def _edges(system: System, chosen: Stepwise, run: Trace, found: Maxima) -> dict[str, Any]:
    turns, kept = found.turns, found.tops[found.keep]
    shown, scale = turns.values[kept], turns.scale
    if chosen.read:
        shown = system.along(chosen.read, turns.times[kept], turns.states[kept])
        scale = scale_of(system, run, chosen.read, turns.times, turns.states)
    if not np.isfinite(shown).all():
        reason = "`read` is undefined at some maxima; choose one that is finite there"
        return dict.fromkeys(("min", "max"), unsure(reason))
    return dict(zip(("min", "max"), extremes(shown, scale), strict=True))


def _figure(system: System, solver: Solver, chosen: Stepwise, found: Maxima) -> Figure:
    span = views.legible(system, solver, chosen.transient, chosen.time)
    times, values = found.turns.times[found.tops], found.turns.values[found.tops]
    shown = times <= chosen.transient + span
    groups: tuple[tuple[Any, str, Tone], ...] = (
        (shown & found.keep, "kept", "alert"),
        (shown & ~found.keep, "dropped", "guide"),
    )
    marks = [
        layer("points", times[at], values[at], label=label, tone=tone) for at, label, tone in groups
    ]
    orbit = views.orbit(system, solver, chosen.transient, span)
    caption = f"The beginning of the span, with the maxima of {chosen.of} marked."
    panels = [views.series(system, chosen.of, *orbit, marks)]
    if chosen.read:
        moments = layer("vline", times[shown & found.keep], label="kept maxima", tone="guide")
        panels.insert(0, views.series(system, chosen.read, *orbit, [moments]))
    return Figure(caption, tuple(panels))


def _cut(level: Array, primary: np.ndarray, keep: np.ndarray) -> dict[str, Any]:
    """How well a cut in height separates the primary maxima from the rest."""
    missed, false = np.count_nonzero(primary & ~keep), np.count_nonzero(keep & ~primary)
    values = {
        "missed": missed,
        "false_keeps": false,
        "mistakes": missed + false,
        "cut_above": level[~primary].max(initial=0.0),
        "cut_below": level[primary].min(initial=1.0),
    }
    return {name: Quantity(value, scatter=0.0, scale=1.0) for name, value in values.items()}


MEASURE = traced(
    "maxima",
    "Local maxima, located by root finding. Swept, they make an orbit diagram.",
    Stepwise,
    {
        "distinct": Yields(
            "count",
            "different heights that the kept maxima settle on",
            sharpened_by=("time", "transient"),
        ),
        "bands": Yields(
            "count",
            "groups of heights with gaps of `resolution` between them",
            sharpened_by=("time", "transient"),
        ),
        "count": Yields("count", "kept maxima"),
        "min": Yields("number", "the lowest of them", sharpened_by=_LONGER),
        "max": Yields("number", "the highest of them", sharpened_by=_LONGER),
        "interval": Yields("number", "the mean time between them", sharpened_by=_LONGER),
        "missed": Yields("count", "primary maxima that `keep` drops"),
        "false_keeps": Yields("count", "other maxima that it keeps"),
        "mistakes": Yields("count", "the two together"),
        "cut_above": Yields("number", "a cut must lie above this to drop all other maxima"),
        "cut_below": Yields("number", "and below this to keep all primary ones"),
    },
    watch,
    _read,
    reads_failures=True,
)
