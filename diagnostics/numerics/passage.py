"""Tell a slow passage into instability, after which rounding sets the time of departure.

While the orbit is stable, its distance from the path that it tracks falls below a rounding. The
true orbit must regain all of that before it leaves. A computed one leaves too soon, or never.
"""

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
    "by t = {:.3g} the orbit has forgotten its start to within rounding, which a later instability "
    "magnifies; end `time` before that instability, or follow the logarithm of the distance"
)
# Each run has so many steps, and the equations are linearised in so many places.
_STEPS, _LOOKS = 10_000, 257
# Frozen eigenvalues must promise this many e-foldings, before any run is made to see.
_PROMISED = 20.0
# As shares of a variable: a nudge that is tried, what is left of one that is forgotten, rounding.
_TRIED, _LEFT, _ROUNDING = 1e-6, 1e-11, 1e-13
# Lasting chaos magnifies this nudge within a quarter of the span.
_CHAOS = 1e-9
# Orbits have parted once they differ by this share of a variable's range.
_PARTED = 1e-3
# The most variables for which so many eigenvalues are cheap.
_MOST_VARIABLES = 12


def magnified(system: System, solver: Solver, time: float) -> str:
    """Why the second reference's orbit up to that time cannot be trusted, if that is so."""
    model = system.model
    if not solver.twin or model.lags or model.resets or len(system.start) > _MOST_VARIABLES:
        return ""
    if not (system := unclocked(system).system).model.forced:
        return ""
    dated = not only_waves(system.model)
    span = time if dated else min(time, system.kind.at_least(2 * slowest_wave(system)))
    run = _sampled(system, solver, 0.0, span)
    if not run.ok and run.time:
        run = _sampled(system, solver, 0.0, span := system.kind.at_least(run.time / 2))
    if not run.ok or (turn := _deepest(system, run.samples)) is None:
        return ""
    time, state = run.samples[turn, 0], run.samples[turn, 1:]
    other = trace(_nudged(system, np.array(system.start), _TRIED), solver, Watch(time))
    sizes = np.abs(run.samples[max(turn - _LOOKS // 32, 0) : turn + 1, 1:]).max(axis=0)
    if not (other.ok and (np.abs(other.state - state) <= _LEFT * sizes).all()):
        return ""
    if (parting := _parting(system, solver, run, turn, _ROUNDING)) is None:
        return ""
    # Chaos that has been switched on would magnify anything, and its statistics do not care.
    late = 3 * len(run.samples) // 4
    if dated and parting < run.samples[late, 0] and _parting(system, solver, run, late, _CHAOS):
        return ""
    return _FORGOTTEN.format(time)


def _sampled(system: System, solver: Solver, begin: float, span: float) -> Trace:
    count = min(_LOOKS, int(span) + 1) if system.kind.discrete else _LOOKS
    return trace(system, solver, Watch(span, begin=begin, samples=count, budget=_STEPS))


def _nudged(system: System, state: Array, share: float) -> System:
    return system.starting(state * (1 + share * uneven(len(state))))


def _deepest(system: System, rows: Array) -> int | None:
    """The sample from which the frozen equations promise most growth, if that is enough."""
    size, times = len(system.start), rows[:, 0]
    slopes = chart(system.model).linearised(None).rows(times, rows[:, 1:], system.vector)[:, size:]
    values = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0).reshape(-1, size, size))
    rates = np.maximum(system.kind.rates(values).max(axis=1), -1e100)
    ahead = np.append(np.cumsum((rates[:-1] * np.diff(times))[::-1])[::-1], 0.0)
    # What can be gained from each sample on, by stopping at the best later one.
    gains = ahead - np.minimum.accumulate(ahead[::-1])[::-1]
    after_a_fall = np.where(np.minimum.accumulate(ahead) < ahead - _PROMISED / 2, gains, 0.0)
    return int(after_a_fall.argmax()) if after_a_fall.max() > _PROMISED else None


def _parting(system: System, solver: Solver, run: Trace, row: int, share: float) -> float | None:
    """When an orbit that is nudged at that sample has left the one that is not."""
    begin, state = run.samples[row, 0], run.samples[row, 1:]
    here, there = (
        _sampled(_nudged(system, state, each), solver, begin, run.time - begin).samples
        for each in (0.0, share)
    )
    count = min(len(here), len(there))
    apart = (np.abs(here[:count, 1:] - there[:count, 1:]) > _PARTED * run.extent).any(axis=1)
    return float(here[apart.argmax(), 0]) if apart.any() else None
