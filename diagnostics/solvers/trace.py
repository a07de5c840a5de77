"""Follow orbits with any solver, keeping only what was asked for and naming how each run ended."""

import contextlib
import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextvars import ContextVar

from diagnostics.solvers.base import Solver
from diagnostics.solvers.memory import Memory
from diagnostics.solvers.tracer import Tracer
from diagnostics.solvers.watch import Trace as Trace
from diagnostics.solvers.watch import Watch as Watch
from diagnostics.systems.system import System

_SHARED: ContextVar["Memory[list[Trace]] | None"] = ContextVar("shared", default=None)
_AHEAD: ContextVar[dict[object, Trace] | None] = ContextVar("ahead", default=None)
# What a run's own objects weigh, in numbers.
_RUN_SIZE = 200


def trace(system: System, solver: Solver, watch: Watch) -> Trace:
    ready = _AHEAD.get()
    return (ready and ready.get((system, solver, watch))) or traces([system], solver, watch)[0]


@contextlib.contextmanager
def ahead(systems: Sequence[System], solver: Solver, watch: Watch) -> Iterator[None]:
    """Step those runs together, for a block that will ask `trace` for them one by one."""
    runs = zip(systems, traces(systems, solver, watch), strict=True)
    token = _AHEAD.set({(system, solver, watch): run for system, run in runs})
    try:
        yield
    finally:
        _AHEAD.reset(token)


def traces(systems: Sequence[System], solver: Solver, watch: Watch) -> list[Trace]:
    """Many runs, which a solver may step together."""
    shared, key = _SHARED.get(), (tuple(systems), solver, watch)
    if shared is None:
        return _follow(systems, solver, watch)
    if (runs := shared.get(key)) is None:
        runs = _follow(systems, solver, watch)
        sizes = (run.events.size + run.samples.size + run.stepped.size + _RUN_SIZE for run in runs)
        shared.keep(key, runs, sum(sizes) + sum(run.past.series.size for run in runs if run.past))
    return runs


@contextlib.contextmanager
def sharing(memory: Memory[list[Trace]]) -> Iterator[None]:
    """Keep recent runs in `memory`, so that measurements of the same orbit compute it once."""
    token = _SHARED.set(memory)
    try:
        yield
    finally:
        _SHARED.reset(token)


def _follow(systems: Sequence[System], solver: Solver, watch: Watch) -> list[Trace]:
    tracers = [Tracer(system, solver, watch) for system in systems]
    groups = defaultdict(list)
    for tracer in tracers:
        groups[tracer.chart].append(tracer)
    settled = watch.begin + watch.transient
    for within, group in groups.items():
        ends = ((settled, False), (settled + watch.time, True))
        if solver.unbroken and watch.transient:
            legs = {each: leg for each in group if (leg := each.leg(ends[1][0], False))}
            dense = [dataclasses.replace(leg, dense=True, gates=()) for leg in legs.values()]
            solver.drive(within.field(), dense, [each.feeding_past(settled) for each in legs])
            continue
        for end, watching in ends if watch.transient else ends[1:]:
            legs = {each: leg for each in group if (leg := each.leg(end, watching))}
            solver.drive(within.field(), list(legs.values()), [each.feed for each in legs])
    return [tracer.result() for tracer in tracers]
