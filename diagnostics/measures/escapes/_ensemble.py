"""Escape times from many starts in a box."""

import dataclasses
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from diagnostics.measures import starts
from diagnostics.measures.escapes import _edge, _escape, _fates
from diagnostics.measures.escapes._approach import approach, heading_out, runaway
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Breakdown, Reading
from diagnostics.numerics import threads
from diagnostics.numerics.outset import under_way
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.statistics import share
from diagnostics.numerics.subspaces import off_a_constraint
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace, traces
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Starts of a map in one batch: milliseconds of work.
_MAP_BATCH = 2**14
# A survival curve has so many steps, and all of its last few.
_STEPS, _LAST_STEPS = 400, 40
# A share is still rising if the span's second half adds more than this, and than so many starts.
_MATERIAL, _STRAGGLERS = 0.02, 2
# So many starts stand for all of their fate. One that is still setting out has taken few steps.
_LOOKED_AT, _FEW_STEPS = 5, 2000
_UNTOLD = (
    "no start's fate could be told: the orbits rest on the edge of the condition or cross it too "
    "often to count; move the edge a little"
)


class Settings(starts.Starts, _escape.Settings):
    @model_validator(mode="after")
    def _has_room(self) -> Self:
        starts.require_room(self)
        return self


@dataclass(frozen=True)
class Ensemble:
    """`times` are infinite where a start never escaped, and NaN where a solver could not tell."""

    starts: Array
    kept: np.ndarray
    times: Array
    steps: int
    failures: tuple[Breakdown, ...]
    # If some that never escaped are running away all the same.
    runaway: Search | None
    # Why the escapes may be rounding's doing.
    doubt: str = ""

    @property
    def escapes(self) -> int:
        return int(np.isfinite(self.times).sum())

    @property
    def unknown(self) -> int:
        return int(np.isnan(self.times).sum())

    def nothing_told(self) -> Reading | None:
        """The reading, if no start has a known fate."""
        if self.doubt or not len(self.times):
            return Reading({}, doubt=self.doubt or starts.NONE_LEFT)
        if self.unknown < len(self.times):
            return None
        return Reading({}, self.steps, self.failures, doubt="" if self.failures else _UNTOLD)

    def unfinished(self, system: System, solver: Solver, chosen: Settings) -> tuple[str, ...]:
        """What more time would change, since starts still escape or have hardly set out."""
        if not solver.reference:
            return ()
        left = self.starts[self.kept][np.isinf(self.times)]
        looked_at = _spread(left)
        early = (_on_its_way(system.starting(row), solver, chosen) for row in looked_at)
        # One more start changes little of a share, but all of a count of none.
        needed = len(looked_at) / 2 if self.escapes else 0
        if len(left) > _MATERIAL * len(self.times) and sum(early) > needed:
            return "share", "count", "fate"
        late = int((np.isfinite(self.times) & (self.times > chosen.time / 2)).sum())
        return ("share", "count") * (late > max(_STRAGGLERS, _MATERIAL * len(self.times)))

    def search(self, chosen: Settings) -> Search:
        return self.runaway or Search(f"from {len(self.times)} {chosen.described}")

    def share(self, chosen: Settings) -> Quantity:
        found = starts.share_of(chosen, self.escapes, len(self.times), self.unknown)
        return unsure(self.runaway.loss, found.value) if self.runaway else found


def _spread(rows: np.ndarray) -> np.ndarray:
    return rows[:: max(1, len(rows) // _LOOKED_AT)][:_LOOKED_AT]


def _only_by_rounding(system: System, solver: Solver, chosen: Settings) -> bool:
    watch = _escape.watch(system, chosen)
    return bool(_edge.doubt(system, solver, watch, trace(system, solver, watch)))


def _on_its_way(system: System, solver: Solver, chosen: Settings) -> bool:
    run = trace(system, solver, Watch(chosen.time, budget=_FEW_STEPS))
    if run.ok and under_way(system, solver, run.time, tuple(run.state), tuple(run.extent)):
        return True
    whole = trace(system, solver, _escape.sampled(system, chosen))
    if heading_out(system, solver, chosen.when, whole):
        return True
    return approach(system, solver, chosen.when, whole, chosen.max_steps).nearing


def ensemble(system: System, solver: Solver, chosen: Settings) -> Ensemble:
    every, kept = starts.starts(system, chosen)
    follow = _fates.iterated if system.kind.discrete else _fates.integrated
    tried = every if kept.all() else every[kept]
    batches = threads.batches(tried, _MAP_BATCH if system.kind.discrete else threads.BATCH)
    done = threads.spread(lambda batch: follow(system, solver, chosen, batch), batches)
    times = np.concatenate([np.empty(0), *(part.times for part in done)])
    if system.kind.discrete and chosen.when and solver.reference:
        gone = np.isfinite(times)
        some = (system.starting(row) for row in tried[_spread(np.flatnonzero(gone))])
        if any(_only_by_rounding(each, solver, chosen) for each in some):
            times[gone] = np.nan
    return Ensemble(
        starts=every,
        kept=kept,
        times=times,
        steps=sum(part.steps for part in done),
        failures=tuple(failure for part in done for failure in part.failures),
        runaway=_runaway(system, solver, chosen, tried[_spread(np.flatnonzero(np.isinf(times)))]),
        doubt=_off_their_surface(system, solver, chosen, tried[np.isfinite(times)]),
    )


def _off_their_surface(system: System, solver: Solver, chosen: Settings, escaped: Array) -> str:
    """Starts that are placed may lie on a constraint."""
    some = map(system.starting, _spread(escaped) if chosen.placing and solver.twin else ())
    ends = ((each, trace(each, solver, _escape.watch(each, chosen)).state) for each in some)
    return next(filter(None, (off_a_constraint(each, solver, end) for each, end in ends)), "")


def _runaway(system: System, solver: Solver, chosen: Settings, rows: Array) -> Search | None:
    if chosen.when or not solver.reference:
        return None
    systems = [system.starting(row) for row in rows]
    runs = traces(systems, solver, _escape.sampled(system, chosen))
    found = (runaway(each, solver, None, run) for each, run in zip(systems, runs, strict=True))
    return next(filter(None, found), None)


def survival_curve(found: Ensemble, chosen: Settings, clock: str) -> Figure:
    times = np.sort(found.times[np.isfinite(found.times)])
    total = len(found.times)
    moments = np.unique(np.concatenate([[0.0], times, [chosen.time] * (len(times) < total)]))
    # On the logarithmic scale, each of the last escapes makes a step that shows.
    evenly = np.linspace(0, len(moments) - 1, _STEPS).astype(int)
    moments = np.union1d(moments[evenly], moments[-_LAST_STEPS:])
    alive = total - times.searchsorted(moments, "right")
    low, high = np.array([share(int(count), total).bounds for count in alive]).T
    layers = (
        layer("band", moments, low, high, label="99.7% interval", tone="guide"),
        layer("steps", moments, alive / total, label="not yet escaped"),
    )
    linear = Panel(clock, "share of starts", layers)
    caption = (
        "The survival curve. A straight fall on the logarithmic scale marks transient chaos; a "
        "level stretch marks starts that last."
    )
    return Figure(caption, (linear, dataclasses.replace(linear, layers=layers[1:], logy=True)))
