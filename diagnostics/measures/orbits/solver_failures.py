"""Whether and how a run breaks down."""

import dataclasses
from typing import Annotated

from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading, breakdowns, reading
from diagnostics.numerics.quantity import Quantity, later_than, unsure
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.system import System

# Outside the domain a run may crawl; it gets this many steps, or this many times its pace so far.
_STEPS_OUTSIDE, _SLOWER = 100_000, 10
# A run stops short of the moment at which resets pile up, by less than this share of the time.
_STILL_TO_COME = 3e-5
_SPENT = "the reference ran out of steps; raise `max_steps` or shorten `time`"
_STATUSES = tuple(status.value for status in Status if status != Status.CRASHED)


class Settings(settings.Running):
    time: settings.Span = settings.time(1000, 1000)
    needs: Annotated[int, *settings.whole(1, 10**10)] = settings.setting(
        1, "a run is `short` if it returns this many points or fewer"
    )


def _watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, budget=chosen.max_steps)


def _time(chosen: Settings, run: Trace) -> Quantity:
    if run.ok:
        return later_than(chosen.time)
    piling = (run.time, run.time * (1 + _STILL_TO_COME)) if run.status == Status.ENDLESS else None
    return Quantity(run.time, bounds=piling, scale=run.time or chosen.time)


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    last = run
    if run.status == Status.LEFT_DOMAIN:
        steps = max(
            _STEPS_OUTSIDE,
            int(_SLOWER * run.steps * chosen.time / max(run.time, chosen.time / 100)),
        )
        last = trace(
            system, solver, Watch(chosen.time, confined=False, budget=chosen.max_steps or steps)
        )
    quantities = {
        "failed": not run.ok,
        "status": run.status.value,
        "time": _time(chosen, run),
        "finished": last.ok,
        "fate": last.status.value,
        "short": last.steps + 1 <= chosen.needs,
    }
    if solver.reference and last.status == Status.OUT_OF_STEPS and not chosen.max_steps:
        untold = quantities if last is run else ("finished", "fate")
        quantities |= dict.fromkeys(untold, unsure(_SPENT))

    def draw() -> list[Figure]:
        panels = views.each_variable(system, *views.orbit(system, solver, 0, run.time))
        return [Figure("Each variable in the reference run, for as long as it went on.", panels)]

    found = reading(system, run, quantities, draw=draw)
    if last is run:
        return found
    then = (
        "carried on, it reached the end"
        if last.ok
        else f"carried on, it {breakdowns(system, [last])[0]}"
    )
    return dataclasses.replace(
        found, failures=(dataclasses.replace(found.failures[0], detail=then),)
    )


MEASURE = traced(
    "solver_failures",
    "Whether and how a run breaks down.",
    Settings,
    {
        "failed": Yields("flag", "whether it broke down in any way"),
        "status": Yields("word", "the first thing to go wrong", words=_STATUSES),
        "time": Yields("number", "when it did; null if nothing did"),
        "finished": Yields("flag", "whether it reaches the end when the domain is ignored"),
        "fate": Yields("word", "how it ends when the domain is ignored", words=_STATUSES),
        "short": Yields(
            "flag", "whether it then returns `needs` points or fewer, one for each step"
        ),
    },
    _watch,
    _read,
    reads_failures=True,
)
