"""Exact crossings of a surface: the Poincaré section and its return map."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from diagnostics._wording import shown
from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.measures.orbits import _section
from diagnostics.measures.orbits._sizes import UNDEFINED, noise_of, scale_of, variable_noise
from diagnostics.measures.orbits._turns import extremes, turns
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.sliding import can_hold, keeps_to
from diagnostics.numerics.statistics import sum_error
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.resets import only_resets_move
from diagnostics.systems.syntax import height_above, parse
from diagnostics.systems.system import System

_SIGNS = {"up": (1,), "down": (-1,), "both": (1, -1)}
_MOST_TIMES = 10_000
_MOST_DOTS, _MOST_BESIDE = 200, 50
_LONGER = ("time",)
# A crossing whose speed would carry it less than this many times the noise is checked.
_FAINT = 1000
# Crossings within this share of the orbit's extent are one point, as those of a cycle are.
_GRAIN = 1e-7
# Crossings within this share of the time gone are at one moment.
_AT_ONCE = 1e-11
_JUMPED_OVER = (
    "only resets take the orbit over that surface, and a jump crosses none; count the crossings of "
    "the reset's own edge"
)
_SLID_ALONG = (
    "a jump holds the orbit on that surface, where only rounding takes it across; to count its "
    "arrivals, move the surface a little towards the side that they come from"
)


class Settings(settings.Running):
    surface: settings.Surface = settings.setting(..., "an equation such as `z = 9`")
    direction: Literal["up", "down", "both"] = settings.setting(
        "both", "up is the left side rising through the right"
    )
    when: settings.Condition | None = settings.setting(None, "keep only crossings that meet this")
    of: settings.Expression | None = settings.setting(
        None, "the return map's coordinate; the first variable not in the surface"
    )
    band: settings.Positive | None = settings.setting(None, "half the width of a band, for `smear`")
    axes: tuple[settings.Expression, settings.Expression] | None = settings.setting(
        None, "two variables or expressions to draw the section in"
    )
    beside: Annotated[list[settings.Changes], Field(max_length=_MOST_BESIDE)] = settings.setting(
        [], "more orbits to draw in the section, each by what it changes, as in [{y: 0.2}]"
    )
    transient: settings.Wait = settings.transient(0)
    time: settings.Span = settings.time()

    @field_validator("of")
    @classmethod
    def _off_the_surface(cls, of: str | None, info: ValidationInfo) -> str:
        names, used = (
            settings.system_of(info).variables,
            parse(info.data.get("surface", "0")).names(),
        )
        return of or next((name for name in names if name not in used), names[0])


def _watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, chosen.transient, surface=chosen.surface, budget=chosen.max_steps)


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    met = (run.events[:, 0], run.events[:, 2:], run.extent)
    if can_hold(system, solver) and keeps_to(system, chosen.surface, *met):
        return reading(system, run, {}, doubt=_SLID_ALONG, fading=True)
    if system.model.resets and only_resets_move(system.model, system.model.surface(chosen.surface)):
        return reading(system, run, {}, doubt=_JUMPED_OVER, fading=True)
    events, search = _above_noise(system, solver, chosen, run)
    events = _wanted(system, chosen, events)
    times, points = events[:, 0], events[:, 2:]
    quantities = _timing(times, chosen.time, search) | _shape(system, solver, chosen, run, events)
    for name, column, extent in zip(system.variables, points.T, run.extent, strict=True):
        quantities[f"min_{name}"], quantities[f"max_{name}"] = extremes(column, extent)
    dots = system.along(chosen.of or "", times[-_MOST_DOTS:], points[-_MOST_DOTS:])
    return reading(
        system,
        run,
        quantities,
        dots=tuple(dots.tolist()),
        draw=lambda: [_figure(system, solver, chosen, times, points)],
    )


def _wanted(system: System, chosen: Settings, events: Array) -> Array:
    events = events[np.isin(events[:, 1], _SIGNS[chosen.direction])]
    if chosen.when:
        events = events[system.meets(chosen.when, events[:, 0], events[:, 2:])]
    if not system.model.resets:
        return events
    # A bounce arrives and leaves at once.
    gaps = np.diff(events[:, 0], prepend=-np.inf)
    return events[gaps > _AT_ONCE * np.abs(events[:, 0])]


def _speeds(system: System, chosen: Settings, times: Array, points: Array) -> Array:
    plain = chart(system.model)
    return plain.rate(plain.surface(chosen.surface)).rows(times, points, system.vector)[:, 0]


def _above_noise(
    system: System, solver: Solver, chosen: Settings, run: Trace
) -> tuple[Array, Search | None]:
    """The crossings, less those of an orbit that lies on the surface, and what that leaves out."""
    events, times = run.events, run.events[:, 0]
    if not (len(events) and solver.reference):
        return events, None
    height = height_above(chosen.surface)
    noise = noise_of(system, solver, run, height, times, events[:, 2:])
    gaps = np.diff(times, prepend=chosen.transient, append=run.time)
    reach = np.abs(_speeds(system, chosen, times, events[:, 2:])) * np.maximum(gaps[1:], gaps[:-1])
    if reach.min() > _FAINT * noise or height.lstrip("( ").startswith("mod"):
        return events, None
    watch = Watch(chosen.time, chosen.transient, turns=height, budget=chosen.max_steps)
    found = turns(system, solver, trace(system, solver, watch), height, chosen.transient)
    clear = np.abs(found.values) > noise
    sides = np.sign(found.values[clear])
    arrivals = found.times[clear][np.diff(sides, prepend=0.0) != 0]
    last = np.unique(times.searchsorted(arrivals, "right")) - 1
    kept = events[last[last >= 0]]
    if len(kept) == len(events):
        return events, None
    effort = f"for swings about the surface above the solver's noise of {noise:.1g}"
    loss = "the swings die away into the solver's noise; shorten `time`" if len(kept) > 2 else ""
    return kept, Search(effort, loss, open_ended=True, remedy="Shorten `time`")


def _timing(times: Array, span: float, search: Search | None) -> dict[str, Any]:
    gaps, scatter = np.diff(times), max(1.0, np.sqrt(len(times)) / 2)
    if gaps.any():
        scatter = max(scatter, sum_error(gaps) / gaps.mean())
    listed = unsure(f"there are over {_MOST_TIMES} crossings, too many to list; shorten `time`")
    if len(times) <= _MOST_TIMES:
        scale = gaps.mean() if len(gaps) else span
        listed = Quantity([Quantity(time, scale=scale) for time in times], search=search)
    return {"count": Quantity(len(times), scatter=scatter, search=search), "times": listed}


def _shape(
    system: System, solver: Solver, chosen: Settings, run: Trace, events: Array
) -> dict[str, Any]:
    if len(events) < 2:
        return dict.fromkeys(("thinness", "slope", "smear"), unsure(_section.TOO_FEW))
    times, points, of = events[:, 0], events[:, 2:], chosen.of or ""
    grain = _GRAIN * run.extent + variable_noise(system, solver, run, points).max(axis=0)
    # A clock is time under another name, and time is no coordinate of a section.
    moved = [side.has(time_symbol(), *system.model.state) for side in system.model.delayed_sides]
    found = {"thinness": _section.thinness(_section.different(points[:, moved], grain[moved]))}
    values = system.along(of, times, points)
    if not np.isfinite(values).all():
        return found | dict.fromkeys(("slope", "smear"), unsure(UNDEFINED))
    finest = _GRAIN * scale_of(system, run, of, times, points)
    finest += noise_of(system, solver, run, of, times, points)
    return found | {
        "slope": _section.slope(values, finest),
        "smear": _smear(system, chosen, events, values, finest),
    }


def _smear(
    system: System, chosen: Settings, events: Array, values: Array, grain: float
) -> Quantity:
    if system.model.lags:
        return unsure("it is not computed for a flow with delays; expect another quantity")
    if not chosen.band:
        return unsure("it needs the setting `band`; give half the width of the band")
    if len(values) < _section.FEWEST or np.ptp(values) <= grain:
        return unsure(_section.TOO_FEW)
    times, points = events[:, 0], events[:, 2:]
    along = chart(system.model).slope(chosen.of or "").rows(times, points, system.vector)[:, 0]
    travel = np.abs(2 * chosen.band * along / _speeds(system, chosen, times, points))
    return _section.settled_median(
        lambda count: travel[:count] / max(np.ptp(values[:count]), grain), len(values)
    )


def _figure(
    system: System, solver: Solver, chosen: Settings, times: Array, points: Array
) -> Figure:
    of = chosen.of or ""
    used = (of, *parse(chosen.surface).names())
    others = [name for name in system.variables if name not in used]
    if len(times) < 3 or not (others or chosen.axes):
        return _marked_orbit(system, solver, chosen, times)
    values = system.along(of, times, points)
    axes = chosen.axes or (of, others[0])
    section = layer("points", *(system.along(each, times, points) for each in axes))
    ends = [values.min(), values.max()]
    diagonal = layer("line", ends, ends, label="no change", tone="guide")
    pairs = layer("points", values[:-1], values[1:])
    panels = (
        Panel(*axes, (section, *_beside(system, solver, chosen, axes)), title="section"),
        Panel(of, f"next {of}", (pairs, diagonal), title="return map"),
    )
    caption = (
        f"Exact crossings of {chosen.surface}, and each against the next. Points on a thin "
        "curve mean a nearly one-dimensional section; slopes steeper than the diagonal stretch."
    )
    return Figure(caption, panels)


def _beside(
    system: System, solver: Solver, chosen: Settings, axes: Sequence[str]
) -> Iterator[Layer]:
    """An orbit that breaks down is named, and drawn as far as it came."""
    for changes in chosen.beside:
        other = system.changed(changes)
        run = trace(other, solver, _watch(other, chosen))
        events = _wanted(other, chosen, run.events)
        label = "" if run.ok else f"{shown(changes)}: {run.status}"
        places = (other.along(each, events[:, 0], events[:, 2:]) for each in axes)
        yield layer("points", *places, label=label)


def _marked_orbit(system: System, solver: Solver, chosen: Settings, times: Array) -> Figure:
    span = views.legible(system, solver, chosen.transient, chosen.time)
    marks = layer("vline", times[times <= chosen.transient + span], label="crossings", tone="alert")
    orbit = views.orbit(system, solver, chosen.transient, span)
    panels = views.each_variable(system, *orbit, marks, first=parse(chosen.surface).names())
    return Figure(f"The orbit, with each crossing of {chosen.surface} marked.", panels)


MEASURE = traced(
    "crossings",
    "Exact crossings of a surface. A start on it counts as it leaves; a touch does not count.",
    Settings,
    {
        "count": Yields("count", "of crossings"),
        "times": Yields("number", "of the crossings, from the start of the run", listed=True),
        "min_<variable>": Yields(
            "number", "the section's lower edge in each variable", sharpened_by=_LONGER
        ),
        "max_<variable>": Yields("number", "its upper edge", sharpened_by=_LONGER),
        "thinness": Yields(
            "number",
            "median width over length of 8 neighbours: 0 on a curve, 0.6 in a cloud",
            sharpened_by=_LONGER,
        ),
        "slope": Yields("number", "the median steepness of the return map", sharpened_by=_LONGER),
        "smear": Yields(
            "number",
            "median travel in `of` within `band` of the surface, over the section's extent",
            sharpened_by=_LONGER,
        ),
    },
    _watch,
    _read,
    accepts=("flow",),
)
