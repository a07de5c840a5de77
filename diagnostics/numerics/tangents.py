"""Carry tangent vectors and re-orthonormalise them (Benettin, Galgani, Giorgilli, Strelcyn 1980).

The interval between renormalisations adapts, so that no vector outgrows another by more than the
solver can resolve. The vectors are under the solver's error control, so its steps stay short even
where the state has settled.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from diagnostics.numerics import delayed_tangents
from diagnostics.numerics.gram_schmidt import orthonormalise
from diagnostics.numerics.quantity import Quantity
from diagnostics.numerics.statistics import BLOCKS, block_error
from diagnostics.solvers import grazing
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.budgets import HOPELESS, PACE_STEPS, budget
from diagnostics.solvers.failures import breakdown, singular
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.jit import Array, call_intp, call_void, kernel, kernel_in_place
from diagnostics.systems.model import MOST_PLAIN
from diagnostics.systems.system import System

_RECORDS = 8 * BLOCKS
# A vector that is sent to exactly zero is counted as shrunk to the first. Below the second, what
# a reset leaves of one may be the solver's error.
_VANISHED, _UNRESOLVED = 1e-150, 1e-11
# Growth by fewer e-foldings than this could be a power of time, not an exponential.
FEW_FOLDINGS = 30
# The share of the time measured that the vectors are given to line up, out of the transient.
_ALIGNING = 0.05
# The first interval and the shortest, as shares of the span.
_FIRST_INTERVAL, _SHORTEST = 1e-6, 1e-12
# E-foldings between the fastest and the slowest vector in one interval: a third of the digits.
_LEAST_SPREAD, _MOST_SPREAD, _MAP_SPREAD = 2.0, 9.0, 12.0
# If this share of an interval holds that share of its spread, a reset has made it in an instant.
_BRIEF, _MOST_OF_IT = 0.04, 0.7
_DONE, _LEFT, _STUCK, _SPENT = range(4)
_PROGRESS = np.dtype([("now", float), ("interval", float), ("steps", float)])


class _Job(NamedTuple):
    """`advance` and `outside` are addresses. `allowed` is the budget of steps.

    A map or a fixed step can stop only at multiples of its `grain`.
    """

    advance: int
    context: Array
    outside: int
    parameters: Array
    size: int
    vectors: int
    grain: float
    spread: float
    allowed: float
    resets: bool


class _Records(NamedTuple):
    """The growth up to each of the `marks`, the state there, and which vectors vanished between."""

    marks: Array
    growth: Array
    states: Array
    vanished: np.ndarray


@dataclass(frozen=True)
class Stretching:
    """Log growth of each vector, and of volume in the last column, between consecutive `times`.

    `states` are the orbit's at those times. `collapsed` counts the vectors that were sent to zero.
    """

    run: Trace
    times: Array
    growth: Array
    states: Array
    collapsed: int = 0

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0])

    @property
    def vectors(self) -> Array:
        """The vectors' columns, fastest first."""
        columns = self.growth[:, :-1]
        return columns[:, np.argsort(-columns.sum(axis=0), kind="stable")]

    def blocks(self, growth: Array) -> Array:
        """The mean rates over equal parts of one column, or of its last rows."""
        spans = np.diff(self.times)[-len(growth) :]
        count = min(BLOCKS, len(growth))
        size, longer = divmod(len(growth), count)
        firsts = size * np.arange(count) + np.minimum(np.arange(count), longer)
        return np.asarray(np.add.reduceat(growth, firsts) / np.add.reduceat(spans, firsts))

    def rate(self, growth: Array) -> Quantity:
        """The mean rate of one column, with a standard error from blocks."""
        value, error = growth.sum() / self.span, block_error(self.blocks(growth))
        if abs(growth.sum()) < FEW_FOLDINGS:
            error = max(error, self.drift(growth), 1 / self.span)
        return Quantity(value, error)

    def drift(self, growth: Array) -> float:
        """How far the first half's rate is from the whole's: the mark of a power of time."""
        blocks = self.blocks(growth)
        return float(abs(blocks[: max(len(blocks) // 2, 1)].mean() - growth.sum() / self.span))


def stretch(
    system: System,
    solver: Solver,
    count: int,
    watch: Watch,
    among: np.ndarray | None = None,
    *,
    driven: bool = False,
    uneven: bool = False,
) -> Stretching:
    """Carry `count` vectors over `watch.time`. If the run fails, its trace says how.

    The vectors begin in the space of the variables marked in `among`, or of all. If those are
    `driven`, the vectors stay there and take the other variables as given. Records at `uneven`
    times cannot keep step with a period.
    """
    kind, size = system.kind, len(system.variables)
    grain = 1.0 if kind.discrete else solver.step or 0.0
    aligning = min(watch.transient, _ALIGNING * watch.time)
    if 0 < watch.transient == aligning and singular(system, watch.begin, system.start):
        aligning /= 2
    waited = float(_on_grain(watch.transient - aligning, grain))
    lead = trace(system, solver, Watch(waited, budget=watch.budget, begin=watch.begin))
    spans = watch.transient + _record_times(max(watch.time, grain), uneven=uneven)
    marks = watch.begin + np.unique(_on_grain(spans, grain))
    growth, held = np.zeros((len(marks), count + 1)), np.zeros((len(marks), size))
    if not lead.ok:
        return Stretching(lead, marks, growth[1:], held)
    if system.model.lags:
        carrier = delayed_tangents.Carrier(system, solver, count, lead, _spread(solver))
        run, growth, held = delayed_tangents.stretched(carrier, lead, marks, watch)
        return Stretching(run, marks, growth[1:], held)
    within = solver.chart(system)
    free = tuple(np.flatnonzero(among).tolist()) if driven and among is not None else None
    longest = solver.longest(system, lead.time, float(marks[-1]))
    stepper = solver.stepper(within.tangent(count, free), system.vector, longest)
    walls, fences = within.bounds()
    outside = within.outside(system.model.domain if walls else fences)
    # A map whose slope is now and then zero takes many of its intervals again.
    room = 16 if system.is_map else 2
    job = _Job(
        advance=stepper.address,
        context=stepper.context,
        outside=outside.address,
        parameters=system.vector,
        size=size,
        vectors=count,
        grain=grain,
        spread=_MAP_SPREAD if kind.discrete else _spread(solver),
        allowed=float(budget(system, solver, room * (watch.transient + watch.time), watch.budget)),
        resets=bool(system.model.resets),
    )
    basis = _basis(count, np.ones(size, bool) if among is None else among)
    state = np.concatenate([within.enter(lead.state), basis.ravel(), [0.0]])
    first = grain or _FIRST_INTERVAL * watch.time
    progress = np.array([(lead.time, first, lead.steps)], _PROGRESS)
    records = _Records(marks, growth, held, np.zeros(count, bool))
    code = _carry(job, state, progress, records)
    run = dataclasses.replace(
        lead,
        status=Status.OK,
        time=float(progress["now"][0]),
        state=within.leave(state[:size]),
        steps=int(progress["steps"][0]),
        first=lead.state,
    )
    run = _outcome(system, solver, run, code, float(marks[-1]))
    return Stretching(run, marks, growth[1:], within.leave(held), int(records.vanished.sum()))


def _record_times(span: float, *, uneven: bool) -> Array:
    """The blocks are of equal length either way."""
    times = np.linspace(0, span, _RECORDS + 1)
    if uneven:
        shifts = np.random.default_rng(0).uniform(-0.45, 0.45, len(times))
        shifts[:: _RECORDS // BLOCKS] = 0.0
        times += shifts * span / _RECORDS
    return times


def _on_grain(times: Any, grain: float) -> Any:
    return np.round(np.divide(times, grain)) * grain if grain else times


def _spread(solver: Solver) -> float:
    return min(max(-math.log(solver.rtol) / 3, _LEAST_SPREAD), _MOST_SPREAD)


def _basis(count: int, among: np.ndarray) -> Array:
    """Coordinate axes can lie in invariant planes and then never find the fastest direction."""
    basis, free = np.zeros((count, len(among))), int(among.sum())
    drawn = np.random.default_rng(0).normal(size=(free, free if free <= MOST_PLAIN else count))
    square = np.linalg.qr(drawn)[0]
    basis[:, among] = square[:count] if free <= MOST_PLAIN else square.T
    return basis


def _outcome(system: System, solver: Solver, run: Trace, code: int, end: float) -> Trace:
    if code == _LEFT and solver.reference and _only_grazed(system, solver, run):
        return dataclasses.replace(run, status=Status.STALLED)
    if code != _STUCK:
        named = {_DONE: Status.OK, _LEFT: Status.LEFT_DOMAIN, _SPENT: Status.OUT_OF_STEPS}
        return dataclasses.replace(run, status=named[code])
    # The orbit alone tells when and how, unless only the tangent vectors failed.
    alone = trace(system.starting(run.state), solver, Watch(end - run.time, begin=run.time))
    if alone.ok:
        return dataclasses.replace(run, status=breakdown(system, run.time, run.state))
    return dataclasses.replace(run, status=alone.status, time=alone.time, state=alone.state)


def _only_grazed(system: System, solver: Solver, run: Trace) -> bool:
    row = np.append(run.time, run.state)
    # Logarithms may break a condition by a rounding that the plain variables do not show.
    if np.isfinite(row).all() and not grazing.broken(system, system.model.domain, row):
        return True
    fences = grazing.broken(system, solver.chart(system).bounds()[1], row)
    return grazing.only_strayed(system, fences, row[None], row, run.extent)


@kernel_in_place
def _renormalise(job: Any, state: Array, lengths: Array) -> float:
    """Leave the vectors' log lengths in `lengths`, and return their spread about zero."""
    orthonormalise(state, job.size, job.vectors, lengths)
    highest, lowest = 0.0, 0.0
    for k in range(job.vectors):
        lengths[k] = math.log(max(lengths[k], _VANISHED))
        highest, lowest = max(highest, lengths[k]), min(lowest, lengths[k])
    return highest - lowest


@kernel_in_place
def _record(records: Any, row: int, state: Array, lengths: Array, least: float) -> None:
    for k in range(len(lengths)):
        records.growth[row, k] += lengths[k]
        records.vanished[k] |= row > 0 and lengths[k] <= least
    records.growth[row, len(lengths)] += state[-1]
    state[-1] = 0.0


@kernel
def _carry(job: Any, state: Array, progress: Any, records: Any) -> int:
    at, marks, grain = progress[0], records.marks, job.grain
    saved, lengths, margin = np.empty(len(state)), np.empty(job.vectors), np.empty(1)
    lead, least = 0.0, math.log(_VANISHED if grain else _UNRESOLVED)
    # The interval that is being cut down: its end, its length and its spread.
    failed_end, failed_length, failed_spread = -math.inf, 0.0, 0.0
    for row in range(len(marks)):
        lead = at.steps if row <= 1 else lead
        while at.now < marks[row]:
            begin, end = at.now, at.now + at.interval
            end = marks[row] if end > marks[row] - grain / 2 else end
            for i in range(len(state)):
                saved[i] = state[i]
            steps = call_intp(job.advance, (job.context, begin, end, state))
            at.steps += max(steps, 1)
            spread = _renormalise(job, state, lengths) if steps >= 0 else 0.0
            shortest = end - begin <= (1.5 * grain if grain else _SHORTEST * marks[-1])
            wide = spread > 1.5 * job.spread
            if wide and job.resets and begin >= failed_end:
                failed_end, failed_length, failed_spread = end, end - begin, min(spread, -least)
            brief = wide and end - begin <= _BRIEF * failed_length
            instant = brief and spread >= _MOST_OF_IT * failed_spread
            if steps < 0 or (wide and not (shortest or instant)):
                for i in range(len(state)):
                    state[i] = saved[i]
                if shortest or at.steps > job.allowed:
                    return _STUCK if shortest else _SPENT
                third = (end - begin) / 3
                at.interval = np.ceil(third / grain) * grain if grain else third
                continue
            _record(records, row, state, lengths, least)
            at.now = end
            call_void(job.outside, (margin, end, state, job.parameters))
            if margin[0] > 0:
                return _LEFT
            # As in a trace, a run gives up once its pace shows that it cannot finish.
            done = (end - marks[0]) / (marks[-1] - marks[0])
            affordable = max(PACE_STEPS, HOPELESS * job.allowed * done)
            if at.steps > job.allowed or (done > 0 and at.steps - lead > affordable):
                return _SPENT
            # The interval grows slowly, so that the vectors are rarely carried too far.
            longest = (end - begin) * job.spread / max(spread, 1e-3)
            chosen = min(longest, 1.5 * at.interval + grain)
            if instant:
                chosen, failed_end = failed_length / 3, end
            at.interval = max(1.0, np.floor(chosen / grain)) * grain if grain else chosen
        for i in range(job.size):
            records.states[row, i] = state[i]
    return _DONE
