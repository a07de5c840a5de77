"""When two separately computed orbits first differ by a threshold."""

import math
from collections.abc import Callable

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.orbits._course import Course
from diagnostics.measures.orbits._sizes import UNDEFINED
from diagnostics.measures.reading import Reading, breakdowns
from diagnostics.numerics.quantity import Quantity, later_than
from diagnostics.solvers.base import Piece
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.functions import name_of
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Looks between the ends of two steps. A summit between looks is found from the nearest one.
_LOOKS = 8
_NEAR = 0.9
# A time is located to this share of the interval that holds it.
_LOCATED = 1e-12
# Orbits whose gap has shrunk to this share of itself leave a longer run only noise to follow.
_MERGED = 1e-9


class Settings(settings.Running):
    of: settings.Expression = settings.of("the variable or expression to compare")
    threshold: settings.Positive = settings.setting(
        0.1, "the difference that counts as parted; for a wrapped angle, the short way round"
    )
    time: settings.Span = settings.time(1000, 1000)


def parting(first: Course, second: Course, chosen: Settings) -> Reading:
    time, defined = _first_parted(first, second, chosen)
    # The orbits must be sound up to there, or their difference means nothing.
    watch = Watch(chosen.time if time is None else time, budget=chosen.max_steps)
    runs = [trace(course.system, course.solver, watch) for course in (first, second)]
    steps, failures = runs[0].steps, breakdowns(first.system, runs)
    if failures:
        return Reading({}, steps, failures)
    if not defined:
        return Reading({}, steps, doubt=UNDEFINED)
    found = later_than(chosen.time)
    if time is not None:
        found = Quantity(first.system.kind.stated(time), scale=time or chosen.time)
    return Reading(
        {"time": found},
        steps,
        draw=lambda: [_figure(first, second, chosen, time)],
        fading=time is None and _have_merged(first.system, *runs),
    )


def _have_merged(system: System, one: Trace, other: Trace) -> bool:
    early, late = np.abs(one.first - other.first).max(), np.abs(one.state - other.state).max()
    return bool(late < _MERGED * early and not (system.model.forced or system.model.lags))


def _first_parted(first: Course, second: Course, chosen: Settings) -> tuple[float | None, bool]:
    """When they part, if they do, and whether `of` is defined on both until then."""
    streams = [course.pieces(0.0, chosen.time, chosen.max_steps) for course in (first, second)]
    turn = _turn(first.system, chosen)
    one, other, now = next(streams[0], None), next(streams[1], None), 0.0
    while one and other:
        end = min(one.times[-1], other.times[-1])
        knots = np.union1d(one.times, other.times)
        knots = knots[(knots >= now) & (knots <= end)]

        def excess(times: Array, one: Piece = one, other: Piece = other) -> Array:
            pair = first.values(chosen.of, one, times), second.values(chosen.of, other, times)
            return _apart(*pair, turn) / chosen.threshold - 1

        found = _first_reached(excess, knots, discrete=first.system.kind.discrete)
        before = knots if found is None else knots[knots <= found]
        if (undefined := np.isnan(excess(before))).any():
            return float(before[undefined.argmax()]), False
        if found is not None:
            return found, True
        one = next(streams[0], None) if one.times[-1] == end else one
        other, now = next(streams[1], None) if other.times[-1] == end else other, end
    return None, True


def _turn(system: System, chosen: Settings) -> float:
    """That of an angle which is wrapped, unless no two angles are as far apart as the threshold."""
    value, turn = system.model.expression(chosen.of), 0.0
    if chosen.of in system.variables:
        turn = angles.wraps(system)[system.variables.index(chosen.of)]
    elif (name := name_of(value)) in ("mod", "atan2"):
        turn = abs(system.at_start(value.args[1])) if name == "mod" else 2 * math.pi
    return float(turn * (chosen.threshold < turn / 2))


def _apart(these: Array, those: Array, turn: float) -> Array:
    with np.errstate(invalid="ignore"):
        gap = these - those
        return np.abs(gap - turn * np.round(gap / turn) if turn else gap)


def _first_reached(
    excess: Callable[[Array], Array], knots: Array, *, discrete: bool
) -> float | None:
    if discrete:
        return next(iter(knots[excess(knots) >= 0].tolist()), None)
    from scipy.optimize import brentq

    def at(time: float) -> float:
        return float(excess(np.array([time]))[0])

    times = np.interp(
        np.arange(_LOOKS * (len(knots) - 1) + 1) / _LOOKS, np.arange(len(knots)), knots
    )
    values = excess(times)
    padded = np.pad(values, 1, constant_values=-1.0)
    summit = (values > _NEAR - 1) & (values > padded[:-2]) & (values >= padded[2:])
    for index in np.flatnonzero((values >= 0) | summit).tolist():
        before, top = times[max(index - 1, 0)], times[index]
        if values[index] < 0:
            width = times[min(index + 1, len(times) - 1)] - before
            top = _summit(at, before, width)
        if at(before) >= 0:
            return float(before)
        if at(top) >= 0 and at(before) < 0:
            return float(brentq(at, before, top, xtol=_LOCATED * (top - before)))
    return None


def _summit(at: Callable[[float], float], begin: float, width: float) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda share: -at(begin + share * width), bounds=(0, 1), method="bounded"
    )
    return float(begin + found.x * width)


def _figure(first: Course, second: Course, chosen: Settings, time: float | None) -> Figure:
    span = min(chosen.time, 2 * time) if time else chosen.time
    orbits = [views.orbit(course.system, course.solver, 0, span) for course in (first, second)]
    times = min((orbit[0] for orbit in orbits), key=len)
    lines = [first.system.along(chosen.of, *orbit)[: len(times)] for orbit in orbits]
    mark = layer("vline", [] if time is None else [time], label="parted", tone="alert")
    both = (
        layer("line", times, lines[0], label=first.label),
        layer("line", times, lines[1], label=second.label),
    )
    gap = layer("line", times, _apart(lines[0], lines[1], _turn(first.system, chosen)))
    level = layer("hline", y=[chosen.threshold], label="threshold", tone="guide")
    clock = first.system.kind.clock
    panels = (
        Panel(clock, chosen.of, (*both, mark)),
        Panel(clock, "difference", (gap, level, mark), logy=True),
    )
    caption = (
        "The two orbits, and their difference. In chaos it climbs steadily on this logarithmic "
        "scale."
    )
    return Figure(caption, panels)
