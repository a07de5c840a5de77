"""Tell a slow passage into instability, after which rounding sets the time of departure.

While the orbit is stable, its distance from the path that it tracks falls below a rounding. The
true orbit must regain all of that before it leaves. A computed one leaves too soon, or never.
"""

import math
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import only_waves, slowest_wave
from diagnostics.systems.jit import Array
from diagnostics.systems.restated import unclocked
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

_FORGOTTEN = (
    "by t = {:.5g} the orbit has forgotten its start to within rounding, which a later instability "
    "magnifies; ask about a time before that or well after, or follow the distance's logarithm"
)
# Each run has so many steps or iterations, and is linearised in so many places.
_STEPS, _ITERATIONS, _LOOKS = 100_000, 3_000_000, 257
# Frozen eigenvalues must promise this many e-foldings, before any run is made to see.
_PROMISED = 20.0
# As shares of a variable: a nudge that is tried, what is left of one that is forgotten, rounding.
_TRIED, _LEFT, _ROUNDING = 1e-6, 1e-11, 1e-13
# Lasting chaos magnifies this nudge within a quarter of the span.
_CHAOS = 1e-9
# Orbits have parted once they differ by this share of a variable's range.
_PARTED = 1e-3
# Ends within this share of the range of so many samples of one orbit lie on its attractor.
_SAME, _DENSE = 1e-2, 4096
# No stretch between two samples counts as more e-foldings of contraction.
_SUPERSTABLE = 1e6
# The most variables for which so many eigenvalues are cheap.
_MOST_VARIABLES = 12


def magnified(system: System, solver: Solver, time: float, since: float) -> str:
    """Why the second reference cannot be trusted from `since` up to `time`, if that is so."""
    model = system.model
    if not solver.twin or model.lags or model.resets or len(system.start) > _MOST_VARIABLES:
        return ""
    if not (system := unclocked(system).system).model.forced:
        return ""
    dated = not only_waves(system.model)
    span = time if dated else min(time, system.kind.at_least(2 * slowest_wave(system)))
    run = _sampled(system, solver, 0.0, span)
    if not run.ok and run.time:
        run = _sampled(system, solver, 0.0, system.kind.at_least(run.time / 2))
    if not run.ok or (turn := _deepest(system, run.samples)) is None:
        return ""
    passage = _Passage(system, solver, run, *turn)
    if not passage.forgets() or (parting := passage.parting(passage.row, _ROUNDING)) is None:
        return ""
    harmless = dated and passage.leaves_no_trace(parting, since, time)
    return "" if harmless else _FORGOTTEN.format(passage.time)


@dataclass(frozen=True)
class _Passage:
    """At the sample `row` the orbit turns unstable, having contracted by `depth` e-foldings."""

    system: System
    solver: Solver
    run: Trace
    row: int
    depth: float

    @property
    def time(self) -> float:
        return float(self.run.samples[self.row, 0])

    def _nudged(self, row: int, share: float) -> System:
        """A small number keeps its digits, and is nudged by a share of itself. Zero has none."""
        state = self.run.samples[row, 1:]
        sizes = np.where(state != 0, state, self.run.extent * (row == 0))
        return self.system.starting(state + share * uneven(len(state)) * sizes)

    def forgets(self) -> bool:
        rows = self.run.samples[max(self.row - _LOOKS // 32, 0) : self.row + 1, 1:]
        other = trace(self._nudged(0, _TRIED), self.solver, Watch(self.time))
        return other.ok and bool(
            (abs(other.state - rows[-1]) <= _LEFT * abs(rows).max(axis=0)).all()
        )

    def parting(self, row: int, share: float) -> float | None:
        """When an orbit that is nudged at that sample has left the one that is not."""
        begin = self.run.samples[row, 0]
        here, there = (
            _sampled(self._nudged(row, each), self.solver, begin, self.run.time - begin).samples
            for each in (0.0, share)
        )
        count = min(len(here), len(there))
        gaps = np.abs(here[:count, 1:] - there[:count, 1:])
        apart = (gaps > _PARTED * self.run.extent).any(axis=1)
        return float(here[apart.argmax(), 0]) if apart.any() else None

    def leaves_no_trace(self, parting: float, since: float, end: float) -> bool:
        """In chaos that goes on, or in an attractor that any departure reaches well before."""
        late = 3 * len(self.run.samples) // 4
        if parting < self.run.samples[late, 0] and self.parting(late, _CHAOS):
            return True
        growth = math.log(_PARTED / _ROUNDING) / (parting - self.time)
        if since < parting + self.depth / growth:
            return False
        window = min(end - since, _DENSE) if self.system.kind.discrete else end - since
        count = min(_DENSE, int(window)) + 1 if self.system.kind.discrete else _DENSE
        watch = Watch(window, end - window - self.time, samples=count, begin=self.time)
        own, *others = (
            trace(self._nudged(self.row, share), self.solver, watch)
            for share in (0.0, -_TRIED, _TRIED)
        )
        passed = np.vstack([own.samples[:, 1:], own.state])
        return all(
            each.ok and (abs(passed - each.state) <= _SAME * self.run.extent).all(axis=1).any()
            for each in (own, *others)
        )


def _sampled(system: System, solver: Solver, begin: float, span: float) -> Trace:
    count = min(_LOOKS, int(span) + 1) if system.kind.discrete else _LOOKS
    steps = _ITERATIONS if system.kind.discrete else _STEPS
    return trace(system, solver, Watch(span, begin=begin, samples=count, budget=steps))


def _deepest(system: System, rows: Array) -> tuple[int, float] | None:
    """The first sample from which the frozen equations promise growth, and the fall before it."""
    size, times = len(system.start), rows[:, 0]
    slopes = chart(system.model).linearised(None).rows(times, rows[:, 1:], system.vector)[:, size:]
    values = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0).reshape(-1, size, size))
    rates = np.maximum(system.kind.rates(values).max(axis=1), -_SUPERSTABLE / np.diff(times).max())
    grown = np.append(0.0, np.cumsum(rates[:-1] * np.diff(times)))
    falls, low = np.maximum.accumulate(grown) - grown, 0
    for row in range(len(grown)):
        low = row if grown[row] < grown[low] or falls[low] <= _PROMISED / 2 else low
        if grown[row] - grown[low] > _PROMISED:
            return low, float(falls[low])
    return None
