"""When an orbit first meets a condition or leaves the domain."""

import math
from dataclasses import replace

import numpy as np

from diagnostics.measures import views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.escapes import _edge
from diagnostics.measures.escapes._approach import TOUCHED, approach, heading_out, runaway
from diagnostics.measures.escapes._escape import (
    OVERFLOWED,
    Settings,
    escaped,
    overflowed,
    sampled,
    watch,
)
from diagnostics.measures.figure import Figure, layer
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics import long_digits
from diagnostics.numerics.quantity import Quantity, later_than, unsure
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.syntax import parse
from diagnostics.systems.system import System


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    gone = escaped(chosen, run)
    if not (gone or run.ok):
        return reading(system, run, {})
    if gone and (doubt := _edge.doubt(system, solver, watch(system, chosen), run)):
        return Reading({}, run.steps, doubt=doubt, fading=True)
    nearest = approach(system, solver, chosen.when, run, chosen.max_steps)
    if nearest.touched:
        return Reading({}, run.steps, doubt=TOUCHED, fading=True)

    def draw() -> list[Figure]:
        times, states = views.orbit(system, solver, 0, run.time)
        marks = [layer("vline", [run.time], label="escape", tone="alert")] if gone else []
        caption = (
            "Each variable up to the escape." if gone else "The orbit never escapes in this span."
        )
        ends = np.append(times, run.time), np.vstack([states, run.state])
        watched = parse(chosen.when).names() if chosen.when else ()
        panels = (
            replace(each, layers=(*each.layers, *views.levels(chosen.when or "", each.ylabel)))
            for each in views.each_variable(system, *ends, *marks, first=watched)
        )
        return [Figure(caption, tuple(panels))]

    search = runaway(system, solver, chosen.when, run)
    time = replace(later_than(chosen.time), search=search)
    if gone:
        time = Quantity(system.kind.stated(run.time), scale=run.time or chosen.time)
    if _edge.lands_on_the_edge(system, solver, chosen.when, run):
        time = unsure(_edge.BY_ROUNDING, time.value)
    if gone and overflowed(system, run):
        time = unsure(OVERFLOWED, time.value)
    quantities = {"time": time, "escaped": Quantity(gone, search=search)}
    coming = nearest.nearing or heading_out(system, solver, chosen.when, run)
    return reading(system, run, quantities, draw=draw, under_way=coming, fading=bool(time.unsure))


def _with_more_digits(system: System, solver: Solver, chosen: Settings, found: Reading) -> Reading:
    time = found.quantities["time"]
    if not (chosen.when and long_digits.applies(system, solver)) or time.unsure or found.failures:
        return found
    exact = long_digits.first_met(system, chosen.when, found.ended)
    if exact is None or exact == (math.inf if time.value is None else time.value):
        return found
    met = f"met at step {exact}" if exact < math.inf else "not met so soon"
    doubt = long_digits.doubt(f"the condition is {met}")
    names = ("time", "escaped") if time.value is None else ("time",)
    doubted = {name: unsure(doubt, found.quantities[name].value) for name in names}
    return replace(found, quantities={**found.quantities, **doubted}, fading=True)


MEASURE = traced(
    "escape_time",
    "When the orbit first meets a condition, located by root finding.",
    Settings,
    {
        "time": Yields("number", "when it does; null if it does not", sharpened_by=("time",)),
        "escaped": Yields("flag", "whether it does within `time`", sharpened_by=("time",)),
    },
    sampled,
    _read,
    reads_failures=True,
    check=_with_more_digits,
)
