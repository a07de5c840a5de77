"""Take any measure over one or two parameters."""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from diagnostics.measures.base import Measure
from diagnostics.measures.reading import Reading
from diagnostics.numerics import threads, troughs
from diagnostics.numerics.following import OUT_OF_PHASE, in_phase, nudged
from diagnostics.numerics.outset import under_way
from diagnostics.numerics.separatrix import ON_A_SEPARATRIX, left_by_rounding
from diagnostics.numerics.stranding import stranding
from diagnostics.solvers import grazing
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import for_span, successor
from diagnostics.solvers.failures import cause_of_stall
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.system import System

# A variable that had not moved by the first stall has no size yet, and its edge is moved later.
_MOST_LOOSENINGS = 3


@dataclass(frozen=True)
class Sweep:
    """The values of each parameter. An attractor is followed along the last of them.

    The values are `sampled` if they stand for a range. For the `whole` parameters they are ours,
    and `unfinished` says that we would have tried more.
    """

    axes: tuple[tuple[str, tuple[float, ...]], ...]
    follow: Literal["fresh", "up", "down"] = "fresh"
    whole: tuple[str, ...] = ()
    sampled: bool = False
    unfinished: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.axes)

    @property
    def size(self) -> int:
        return math.prod(len(values) for _, values in self.axes)

    def points(self) -> list[dict[str, float]]:
        every = itertools.product(*(values for _, values in self.axes))
        return [dict(zip(self.names, values, strict=True)) for values in every]

    def batches(self) -> list[range]:
        """Runs of points that do not depend on each other."""
        size = threads.BATCH if self.follow == "fresh" else len(self.axes[-1][1])
        return threads.batches(range(self.size), size)


def measured(
    measure: Measure[Any], system: Any, solver: Solver, chosen: Any
) -> tuple[Reading, Solver]:
    """One reading, and the solver that gave it: a reference that cannot cope hands over."""
    solver = _fitted(solver, system, chosen)
    return _coped(measure, system, solver, chosen, measure.run(system, solver, chosen))


def _fitted(solver: Solver, system: Any, chosen: Any) -> Solver:
    return for_span(solver, system, _span(chosen)) if isinstance(system, System) else solver


def _span(chosen: Any) -> float:
    return float(getattr(chosen, "transient", 0) + getattr(chosen, "time", 0))


def _since(measure: Measure[Any], chosen: Any) -> float:
    """When the part of the orbit begins that is measured."""
    return _span(chosen) if measure.name == "state" else float(getattr(chosen, "transient", 0))


def _coped(
    measure: Measure[Any], system: Any, solver: Solver, chosen: Any, found: Reading
) -> tuple[Reading, Solver]:
    for _ in range(_MOST_LOOSENINGS):
        if (roomy := _with_room(system, solver, found)) is None:
            break
        system, found = roomy, measure.run(roomy, solver, chosen)
    following, budget = successor(solver, found.status, system), getattr(chosen, "max_steps", None)
    if following and not budget:
        return measured(measure, system, following, chosen)
    if isinstance(system, System) and measure.needs_solver(chosen):
        # What would come after an escape is no part of the answer.
        gone = "escaped" in found.quantities and found["escaped"] is True
        watch = Watch(found.ended if gone else _span(chosen), budget=budget)
        since, span = _since(measure, chosen), _span(chosen)
        trough = troughs.deepest(system, solver, watch.time, found.end, reads_end=since == span)
        if trough and (closer := troughs.follower(solver)):
            return measured(measure, system, closer, chosen)
        if trough and trough.doubt:
            found = dataclasses.replace(found, doubt=trough.doubt, fading=True)
        found = _examined(system, solver, watch, since, span, found)
    return _explained(system, found), solver


def _examined(
    system: System, solver: Solver, watch: Watch, since: float, span: float, found: Reading
) -> Reading:
    """With what rounding may have decided, and whether the orbit has yet to settle."""
    ended = found.status in (Status.BLEW_UP, Status.LEFT_DOMAIN)
    if found.doubt or not (ended or (found.quantities and not found.failures)):
        return found
    doubt = stranding(system, solver, watch, found.end, since)
    doubt = doubt or ON_A_SEPARATRIX * left_by_rounding(system, solver, found.ended)
    # A run that stopped at what it looked for was long enough.
    whole = solver.reference and math.isclose(found.ended, span)
    early = found.under_way or (
        whole and under_way(system, solver, found.ended, found.end, found.extent)
    )
    fading = found.fading or bool(doubt)
    return dataclasses.replace(found, doubt=doubt, under_way=early, fading=fading)


def _with_room(system: Any, solver: Solver, found: Reading) -> System | None:
    """The system with a looser domain, if a reference has stalled on the edge of its own."""
    stalls = (each for each in found.failures if each.status == Status.STALLED and each.place)
    if not (solver.reference and (stall := next(stalls, None)) and stall.time is not None):
        return None
    if not (fences := solver.chart(system).bounds()[1]):
        return None
    row = np.array([stall.time, *(value for _, value in stall.place)])
    extent = trace(system, solver, Watch(stall.time, confined=False)).extent
    near = grazing.on_edge(system, fences, row[None], extent)
    return grazing.loosened(system, fences, row, extent) if near else None


def _explained(system: Any, found: Reading) -> Reading:
    """The reading, with the cause of its first failure if that is a stall."""
    if found.status != Status.STALLED:
        return found
    first, *others = found.failures
    if first.detail or first.time is None or not first.place:
        return found
    cause = cause_of_stall(system, first.time, np.array([value for _, value in first.place]))
    return dataclasses.replace(found, failures=(dataclasses.replace(first, detail=cause), *others))


def batch(
    measure: Measure[Any],
    system: System,
    solver: Solver,
    chosen: Any,
    points: Sequence[dict[str, float]],
    follow: str,
    after: tuple[float, ...] = (),
) -> list[Reading]:
    """The readings at some points of a sweep, without their figures.

    One that follows an attractor may take it up `after` another's end.
    """
    systems = [system.changed(point) for point in points]
    if follow != "fresh":
        order = sorted(
            range(len(points)), key=lambda i: [*points[i].values()][-1], reverse=follow == "down"
        )
        found = _followed(measure, systems, order, solver, chosen, after)
    elif measure.many and not system.model.lags:
        pairs = zip(systems, measure.many(systems, solver, chosen), strict=True)
        found = [_coped(measure, each, solver, chosen, first)[0] for each, first in pairs]
    else:
        found = [measured(measure, each, solver, chosen)[0] for each in systems]
    return [each.without_figures() for each in found]


def _followed(
    measure: Measure[Any],
    systems: list[System],
    order: list[int],
    solver: Solver,
    chosen: Any,
    end: tuple[float, ...],
) -> list[Reading]:
    found: dict[int, Reading] = {}
    for index in order:
        system = systems[index]
        if end:
            system = nudged(system.starting(end), system)
        found[index] = handing_on(system, *measured(measure, system, solver, chosen))
        end = () if found[index].failures else found[index].end
    return [found[index] for index in range(len(systems))]


def handing_on(system: System, found: Reading, solver: Solver) -> Reading:
    """The reading, with an `end` from which another run can start."""
    if found.failures or not found.end:
        return found
    ended = in_phase(system, system.starting(found.end), found.ended, solver)
    if ended is None:
        return dataclasses.replace(found, doubt=OUT_OF_PHASE)
    return dataclasses.replace(found, end=ended.start, ended=0.0)


def swept(
    measure: Measure[Any], system: System, solver: Solver, chosen: Any, sweep: Sweep
) -> list[Reading]:
    points = sweep.points()

    def work(part: range) -> list[Reading]:
        return batch(measure, system, solver, chosen, points[part.start : part.stop], sweep.follow)

    return [each for part in threads.spread(work, sweep.batches()) for each in part]
