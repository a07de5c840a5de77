"""The average of a function over an orbit: every iterate of a map, every step of a flow."""

import dataclasses
import math
from collections.abc import Callable, Sequence

import numpy as np

from diagnostics.measures import settings
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.orbits._course import Course
from diagnostics.measures.orbits._lasting import if_dying, rescaled, small_spread
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.averages import BINS, Average, integrate, nodes
from diagnostics.numerics.quantity import SIGMAS, Quantity, unsure
from diagnostics.numerics.sliding import Observer, blended, can_hold, observer
from diagnostics.solvers.base import Piece, Solver
from diagnostics.solvers.dividing import flanks, places
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.functions import Expr, name_of
from diagnostics.systems.heralds import heralds
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

SHARPENED_BY = ("time", "transient")
# States that show the size of what is averaged.
_SAMPLES = 257
# The first swings of a running average, over this share of the span, would flatten the rest.
_UNSHOWN = 0.03
# With more pulses than this in a piece, they are as frequent as steps and cannot be overlooked.
_MOST_FLANKED = 1000
# What a few roundings do to a state, as a share of it.
_ROUNDING = 1e-14
_WHICH = (
    "the span holds a transient, so its own average is not the long-run one; expect `plain` for "
    "the first, or give a `transient` for the second"
)
# A mean that is known to this share of itself is not what a transient has left.
_STEADY = 1e-3


class Span(settings.Running):
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(10_000, 50_000)


def averaged(
    system: System,
    solver: Solver,
    span: Span,
    observe: Observer,
    *,
    name: str,
    scale: Callable[[Trace], float],
    undefined: str,
    spread: str = "",
    uses: Sequence[int] | None = None,
    jumps: bool = False,
    of: str = "",
) -> Reading:
    """A reading whose quantity `name` is the time average of `observe(times, states)`.

    `undefined` is the doubt where that is not finite all along the orbit. With `spread`, the
    standard deviation is given too, under that name, and so is the `plain` average.
    Only the variables that it `uses` are given to `observe`, if they are named. If it `jumps`, it
    may do so where the orbit slides. If it is the value `of` a formula, its pulses are looked for.
    """
    watch = Watch(span.time, span.transient, samples=_SAMPLES, budget=span.max_steps)
    run = trace(system, solver, watch)
    if not run.ok:
        return reading(system, run, {})
    if jumps and can_hold(system, solver):
        observe, uses = blended(system, observe, run.extent), None
    # A delayed flow goes on from its past, and not from one state.
    lead = trace(system, solver, Watch(span.transient)) if system.model.lags else None
    course = Course(name, lead.resumed(system) if lead else system.starting(run.first), solver)
    with np.errstate(invalid="ignore", over="ignore"):
        sampled = observe(run.samples[:, 0], run.samples[:, 1:])
        centre = float(sampled.mean())
        found = Average(span.transient, span.time, centre if spread else None)
        found.rounding = _blur(0.0, observe, run)
        found.unbounded = bool(of) and _has_a_pole(system, of)
        alerts = _heralds(course, system.model.expression(of)) if of else ()
        finished = _gathered(course, span, observe, found, uses, alerts)
    if not finished:
        doubt = "a second run over the span broke down; shorten `time`"
        return reading(system, run, {}, doubt=doubt)
    size = scale(run)
    if not math.isfinite(found.range):
        return reading(system, run, {}, doubt=undefined)
    drift = run.steps * solver.rtol * max(abs(found.least), abs(found.greatest), size)
    drift += _blur(solver.rtol, observe, run) if solver.reference else 0.0
    mean = found.result(drift, size)
    sharp = not mean.unsure and 0 < mean.error < _STEADY * abs(mean.value)
    # A formula's mean may be no more than the rounding of its constants.
    steady = sharp and of in system.variables
    quantities = {name: dataclasses.replace(mean, steady=steady)}
    if found.squares:
        found.squares.unbounded = found.unbounded
        # The quadrature of the squares errs by this much more.
        found.squares.unsettled = found.unsettled * (2 * found.range) ** 2
        squares = found.squares.result(drift * (found.range + drift), size**2)
        quantities[spread] = _deviation(squares, mean, centre)
        if solver.reference and of in system.variables:
            quantities[spread] = small_spread(quantities[spread], sampled, solver)
        quantities["plain"] = found.plain(drift, size)
        if not span.transient and found.keeps_a_transient(mean):
            quantities |= {key: unsure(_WHICH, quantities[key].value) for key in (name, spread)}
    if of and not jumps:
        means = {key: (of, quantities[key]) for key in (name, "plain")}
        scaled = rescaled(system, solver, run, [*means.values()])
        quantities |= zip(means, if_dying(system, solver, run, of, scaled), strict=True)
    return reading(system, run, quantities, draw=lambda: [_figure(system, found, name, mean.value)])


def _has_a_pole(system: System, of: str) -> bool:
    """The formula may have one, and so may a map that takes the state far out and back."""
    model = system.model
    every = parts([model.expression(of), *(model.sides if system.is_map else ())])
    poles = (p for p in every if name_of(p) == "tan" or (p.is_Pow and not p.exp.is_positive))
    return any(each.has(*model.state) for each in poles)


def _blur(rtol: float, observe: Observer, run: Trace) -> float:
    """What a step's error does to the values, as to a difference of phases that have gone far."""
    times, states = run.samples[:, 0], run.samples[:, 1:]
    nudged = states * (1 + max(rtol, _ROUNDING) * uneven(states.shape[1]))
    with np.errstate(all="ignore"):
        moved = np.nan_to_num(np.abs(observe(times, nudged) - observe(times, states)), posinf=0.0)
    return float(np.median(moved))


def _heralds(course: Course, formula: Expr) -> Sequence[Function]:
    system, solver = course.system, course.solver
    careful = solver.reference and not system.kind.discrete
    return heralds(solver.chart(system), formula) if careful else ()


def _deviation(squares: Quantity, mean: Quantity, centre: float) -> Quantity:
    """From the mean square about a centre near the mean."""
    if squares.unsure or mean.unsure:
        return unsure(squares.unsure or mean.unsure)
    offset = mean.value - centre
    variance = squares.value - offset**2
    reach = SIGMAS * (squares.error + (2 * abs(offset) + SIGMAS * mean.error) * mean.error)
    low, value, high = (math.sqrt(max(variance + way * reach, 0.0)) for way in (-1, 0, 1))
    error = (high - low) / (2 * SIGMAS)
    return Quantity(value, error, (low, high), scale=mean.scale, definite=squares.definite)


def _gathered(
    course: Course,
    span: Span,
    observe: Observer,
    into: Average,
    uses: Sequence[int] | None,
    alerts: Sequence[Function],
) -> bool:
    """Whether the orbit reaches the end."""
    reached, end = span.transient, span.transient + span.time
    edges = np.linspace(span.transient, end, BINS + 1)
    for piece in course.pieces(span.transient, end, span.max_steps):
        brief = places(piece, alerts, course.system.vector)
        if 0 < len(brief) <= _MOST_FLANKED:
            brief = np.append(brief, flanks(piece, brief))
        _add(course, piece, np.append(edges, brief), observe, into, uses)
        reached = piece.times[-1]
    return bool(reached >= end)


def _add(
    course: Course,
    piece: Piece,
    edges: Array,
    observe: Observer,
    into: Average,
    uses: Sequence[int] | None,
) -> None:
    def function(times: Array) -> Array:
        return observe(times, course.states(piece, times, uses))

    if course.system.kind.discrete:
        times = piece.times[:-1]
        into.add(times + 0.5, function(times), np.ones(len(times)))
    else:
        inside = edges[(edges > piece.times[0]) & (edges < piece.times[-1])]
        integrate(function, np.union1d(piece.times, inside), into)


def plain_moments(system: System, solver: Solver, span: Span, of: str) -> tuple[float, float, int]:
    """An expression's plain mean and variance over the span, NaN if it fails; and the steps."""
    run = trace(system, solver, Watch(span.transient, budget=span.max_steps))
    end, course = span.transient + span.time, Course(of, run.resumed(system), solver)
    observe = observer(system, solver, of, np.maximum(run.extent, np.abs(system.start)))
    sums, origin, reached, steps = np.zeros(2), None, span.transient, run.steps
    for piece in course.pieces(span.transient, end, span.max_steps) if run.ok else ():
        times, weights = piece.times[:-1], np.diff(piece.times)
        if not system.kind.discrete:
            times, weights = nodes(times, weights)
        values = observe(times, course.states(piece, times))
        origin = values[0] if origin is None else origin
        sums += [weights @ (values - origin), weights @ (values - origin) ** 2]
        reached, steps = piece.times[-1], steps + len(piece.times) - 1
    if origin is None or reached < end:
        return math.nan, math.nan, steps
    first, second = sums / span.time
    return origin + first, max(second - first**2, 0.0), steps


def _figure(system: System, found: Average, name: str, mean: float) -> Figure:
    times, means = found.running()
    first = int(_UNSHOWN * len(times))
    line = layer("line", times[first:], means[first:], label="average so far")
    final = layer("hline", y=[mean], label="result", tone="guide")
    caption = (
        "The plain average as the orbit goes on, which must level off. The result gives less "
        "weight to the two ends of the span, so the curve may end beside it."
    )
    return Figure(caption, (Panel(system.kind.clock, name, (line, final)),))
