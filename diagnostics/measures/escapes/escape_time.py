"""When an orbit first meets a condition or leaves the domain."""

import numpy as np

from diagnostics.measures import views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.escapes._escape import (
    BY_ROUNDING,
    ON_A_SEPARATRIX,
    ON_THE_EDGE,
    Settings,
    escaped,
    lands_on_the_edge,
    left_by_rounding,
    rests_on_the_edge,
    watch,
)
from diagnostics.measures.figure import Figure, layer
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.quantity import Quantity, later_than, unsure
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.system import System


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    gone = escaped(chosen, run)
    if not (gone or run.ok):
        return reading(system, run, {})
    if gone and rests_on_the_edge(system, solver, chosen, run):
        return Reading({}, run.steps, doubt=ON_THE_EDGE)
    if gone and left_by_rounding(system, solver, chosen, run):
        return Reading({}, run.steps, doubt=ON_A_SEPARATRIX)

    def draw() -> list[Figure]:
        times, states = views.orbit(system, solver, 0, run.time)
        marks = [layer("vline", [run.time], label="escape", tone="alert")] if gone else []
        caption = (
            "Each variable up to the escape." if gone else "The orbit never escapes in this span."
        )
        ends = np.append(times, run.time), np.vstack([states, run.state])
        return [Figure(caption, views.each_variable(system, *ends, *marks))]

    time = later_than(chosen.time)
    if gone:
        time = Quantity(system.kind.stated(run.time), scale=run.time or chosen.time)
    if lands_on_the_edge(system, solver, chosen, run):
        time = unsure(BY_ROUNDING, time.value)
    return reading(system, run, {"time": time, "escaped": gone}, draw=draw)


MEASURE = traced(
    "escape_time",
    "When the orbit first meets a condition, located by root finding.",
    Settings,
    {
        "time": Yields("number", "when it does; null if it does not", sharpened_by=("time",)),
        "escaped": Yields("flag", "whether it does within `time`", sharpened_by=("time",)),
    },
    watch,
    _read,
    reads_failures=True,
)
