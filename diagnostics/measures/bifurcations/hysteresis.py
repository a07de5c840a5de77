"""Whether following the attractor up a parameter and back down gives the same diagram."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np

from diagnostics.measures import views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.bifurcations._both_ways import MOST_JUMPS, Pairs, Settings
from diagnostics.measures.bifurcations._overlooked import overlooked
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.orbits import _diagram
from diagnostics.measures.reading import Reading
from diagnostics.measures.sweep import Sweep, batch
from diagnostics.numerics.following import OUT_OF_PHASE
from diagnostics.numerics.quantity import SIGMAS, Quantity, Search, unsure
from diagnostics.solvers.base import Solver
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A diagram lower than this share of the values passed through is flat.
_FLAT = 1e-3
# Heights closer than this many times a reference's error in a step are the same.
_NOISE = 1e4
# The two sides of a wrapped angle's seam are one turn apart, to rounding.
_OVER_A_TURN = 1 + 1e-6


def hysteresis(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Follow the attractor both ways, and where the two differ let both settle."""
    values = np.linspace(min(chosen.between), max(chosen.between), chosen.points)
    axes = ((chosen.parameter, tuple(values.tolist())),)
    along = functools.partial(batch, _diagram.DOTS, system, solver, chosen, Sweep(axes).points())
    up = along("up")
    down = along("down", () if up[-1].failures else up[-1].end)
    steps = sum(each.steps for each in up + down)
    if not any(each.failures or each.doubt for each in up + down):
        turned, spent = _from_the_top(system, solver, chosen, up, down, along)
        (up, down), steps = turned or (up, down), steps + spent
    if failures := tuple(failure for each in up + down for failure in each.failures):
        return Reading({}, steps, failures)
    if any(each.doubt == OUT_OF_PHASE for each in up):
        return Reading({}, steps, doubt=OUT_OF_PHASE)
    if _winds(system, chosen.of, np.array([each.end for each in up + down])):
        doubt = f"{chosen.of} winds on and has no height; give another variable as `of`"
        return Reading({}, steps, doubt=doubt)
    pairs = Pairs(system, solver, chosen, _least_gap(system, solver, chosen, up + down), steps)
    told = pairs.differ(values, up, down)
    pairs.prolong(values, up, down, told)
    differing = values[[each is True for each in told]]
    unsettled = values[[each is None for each in told]]
    if solver.reference and not len(differing):
        differing = np.array(pairs.inside_jumps(values, up, down))

    def draw() -> list[Figure]:
        ways = {"going up": up, "going down": down}
        layers = [
            views.diagram(axes[0][1], [r.dots for r in way], label, 10_000)
            for label, way in ways.items()
        ]
        layers.append(layer("vline", differing, label="they differ", tone="guide"))
        caption = "The orbit diagram followed both ways. Where they differ, two attractors coexist."
        return [
            Figure(caption, (Panel(chosen.parameter, f"maxima of {chosen.of}", tuple(layers)),))
        ]

    loss = _unsettled(chosen, unsettled)
    if solver.reference and not (loss or len(differing)):
        loss = overlooked(pairs, values, up, down)
    quantities = _quantities(chosen, differing, unsettled, loss)
    if solver.reference and True in told:
        quantities |= pairs.edges(values, up, down, told)
    return Reading(quantities, pairs.steps, pairs.failures, draw=draw)


def _from_the_top(
    system: System,
    solver: Solver,
    chosen: Settings,
    up: list[Reading],
    down: list[Reading],
    along: Callable[..., list[Reading]],
) -> tuple[tuple[list[Reading], list[Reading]] | None, int]:
    """Down first and then up, if only that could show a collapse; and the steps taken."""
    least = _least_gap(system, solver, chosen, up + down)
    if any(abs(max(a.dots) - max(b.dots)) > least for a, b in zip(up, down, strict=True)):
        return None, 0
    top = _diagram.DOTS.run(system.changed({chosen.parameter: max(chosen.between)}), solver, chosen)
    if top.failures or abs(max(top.dots) - max(down[-1].dots)) <= least:
        return None, top.steps
    down = along("down")
    up = along("up", down[0].end)
    sound = not any(each.failures for each in up + down)
    return (up, down) if sound else None, top.steps + sum(each.steps for each in up + down)


def _winds(system: System, of: str, ends: Array) -> bool:
    """Whether `of` counts the turns of an angle that has gone round."""
    times = np.zeros(len(ends))
    return any(
        np.ptp(angles.wound(ends, row)) > _OVER_A_TURN
        and not np.allclose(system.along(of, times, ends + row), system.along(of, times, ends))
        for row in angles.shifts(system)
    )


def _least_gap(system: System, solver: Solver, chosen: Settings, columns: list[Reading]) -> float:
    dots = np.concatenate([each.dots for each in columns])
    ends = np.array([system.start, *(each.end for each in columns)])
    passed = system.along(chosen.of, np.zeros(len(ends)), ends)
    swing = np.ptp(np.concatenate([dots, passed[np.isfinite(passed)]]))
    noise = solver.noise(np.abs(dots).max()) * (_NOISE if solver.reference else chosen.gap)
    return float(max(chosen.gap * max(np.ptp(dots), _FLAT * swing), noise))


def _unsettled(chosen: Settings, values: Array) -> str:
    if not len(values):
        return ""
    place = f"{chosen.parameter} = {values[0]:.6g}"
    return f"the orbits at {place} have not settled; lengthen `transient`"


def _quantities(
    chosen: Settings, differing: Array, unsettled: Array, loss: str
) -> dict[str, Quantity]:
    width, name = abs(chosen.between[1] - chosen.between[0]), chosen.parameter
    effort = f"at {chosen.points} values of {name}, following one attractor each way"
    if not len(differing):
        effort += f", and inside the diagram's {MOST_JUMPS} widest jumps"
        effort += f", for a `gap` of {chosen.gap:g} of its height"
    search = Search(effort, loss)

    def end(pick: Callable[[Array], float]) -> Quantity:
        if len(unsettled) and pick(np.append(differing, unsettled)) not in differing:
            return unsure(loss)
        if not len(differing):
            return Quantity(None, search=search)
        step = width / (chosen.points - 1)
        return Quantity(pick(differing), step / SIGMAS, scale=width, definite=True)

    # Values that surely differ refute a lower count, whatever the unsettled ones do.
    count = Quantity(
        len(differing), scatter=0.0, search=Search(effort) if len(differing) else search
    )
    if len(unsettled):
        count = dataclasses.replace(count, bounds=(count.value, count.value + len(unsettled)))
    return {"count": count, "first": end(np.min), "last": end(np.max)}


MEASURE = Measure(
    "hysteresis",
    "Where the orbit diagram followed up a parameter differs from the one followed back down.",
    Settings,
    {
        "count": Yields(
            "count", "parameter values at which they differ", sharpened_by=("transient",)
        ),
        "first": Yields("number", "where they begin to differ"),
        "last": Yields("number", "and where they cease to"),
    },
    hysteresis,
    serves=("resets",),
)
