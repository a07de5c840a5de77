"""When an orbit first meets a condition or leaves the domain."""

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure, layer
from diagnostics.measures.reading import Reading, later_than, reading
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch
from diagnostics.systems.system import System


class Settings(settings.Running):
    when: settings.Condition | None = settings.setting(
        None, "the condition; without it, leaving the domain or blowing up"
    )
    time: settings.Span = settings.time(1000, 1000)


def watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, until=chosen.when, budget=chosen.max_steps)


def escaped(chosen: Settings, run: Trace) -> bool:
    return run.met or (not chosen.when and run.left)


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    gone = escaped(chosen, run)
    if not (gone or run.ok):
        return reading(system, run, {})

    def draw() -> list[Figure]:
        times, states = views.orbit(system, solver, 0, run.time)
        marks = [layer("vline", [run.time], label="escape", tone="alert")] if gone else []
        caption = (
            "Each variable up to the escape." if gone else "The orbit never escapes in this span."
        )
        ends = np.append(times, run.time), np.vstack([states, run.state])
        return [Figure(caption, views.each_variable(system, *ends, *marks))]

    time = (int(run.time) if system.is_map else run.time) if gone else later_than(chosen.time)
    return reading(system, run, {"time": time, "escaped": gone}, draw=draw)


MEASURE = traced(
    "escape_time",
    "When the orbit first meets a condition, located by root finding.",
    Settings,
    {
        "time": Yields("number", "when it does; null if it does not"),
        "escaped": Yields("flag", "whether it does within `time`"),
    },
    watch,
    _read,
    reads_failures=True,
)
