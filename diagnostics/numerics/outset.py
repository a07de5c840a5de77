"""Tell a span so short that the orbit is still on its way, as a planet is after an hour."""

import math
from collections.abc import Sequence

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles, delays
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period, only_waves, slowest_wave
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A variable has not turned back if it ends this share of its range from its start.
_ONWARD = 1 - 1e-6
# At its last speed it would cover between these multiples of its range in another span.
_SLOWEST, _FASTEST = 0.1, 30.0
# Beyond this multiple it is gathering speed.
_QUICKENING = 2.0
# A look ahead goes on for so many spans, or so many steps: a slow orbit takes few.
_SPANS_AHEAD, _STEPS_AHEAD = 1e6, 2000
# Within fewer delays than this, a flow has hardly felt its own past.
_ECHOES = 4
# A population is all but gone below the first share of its range, and back above the second.
_GONE, _BACK = 1e-9, 1e-4
_LOOKS = 1021
# An edge of a band has moved if it has by this share of the band's width.
_MOVED = 0.1
# An orbit spreads if its last quarter ranges this many times as far as its first half.
_SPREADING = 5.0
_QUARTERS, _FEWEST = 4, 16
# Chaos sets so many records in a row once in 40,000 times. At their pace an extreme would gain
# this share of the range in another span.
_RECORDS, _GAINING = 8, 0.01
# Turning points that differ by under this share of the widest swing are level.
_LEVEL = 1e-7
# As the time doubles, a random walk's record gains less than the first factor on average, and
# seldom the second.
_OUTGROWN, _LEAP = 1.5, 2.5
# A drift has not slowed if its last quarter keeps this share of its first's pace. It must move by
# so many times the noise, since a solver's error drifts too.
_UNSLOWED, _ABOVE_NOISE = 0.8, 100.0
# Over only its last swings, it must keep this share.
_UNABATED = 0.99
# So many samples are taken as the time doubles twice.
_DOUBLING = 33


def under_way(
    system: System, solver: Solver, time: float, end: Sequence[float], extent: Sequence[float]
) -> bool:
    """Whether the orbit that has come to that `end` is about to do what it has not yet done."""
    model, state, ranges = system.model, np.array(end), np.array(extent)
    whole = len(end) == len(extent) == len(system.start) and np.isfinite([*end, *extent]).all()
    if model.forced and slowest_wave(system) > time:
        return True
    if model.lags:
        return bool(_ECHOES * delays.lengths(system).max() > time)
    if not whole:
        return False
    paces = _paces(system, time, state, ranges)
    if ((paces > _SLOWEST) & (paces < _FASTEST)).any():
        if model.forced and _comes_back(system, solver, time, state, ranges):
            return False
        # A slow map takes no longer steps, so no look ahead would reach the end of its growth.
        if system.kind.discrete and (paces > _QUICKENING).any():
            return True
        # A steady drift is the long run.
        later = _ahead(system, solver, time, state)
        return not (_paces(system, later.time, later.state, ranges + later.extent) > _SLOWEST).any()
    return _dormant(system, solver, time, state, ranges)


def _paces(system: System, time: float, state: Array, ranges: Array) -> Array:
    """The share of its range that each variable would cover in that time; none after a turn."""
    onward = (np.abs(state - system.start) >= _ONWARD * ranges).all()
    if not (onward and (ranges < angles.reach(angles.shifts(system))).all()):
        return np.empty(0)
    sides = chart(system.model).field()(time, state, system.vector)
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(sides - system.kind.rest * state) * time / ranges)


def _comes_back(system: System, solver: Solver, time: float, state: Array, ranges: Array) -> bool:
    """Whether its speed is only that of a forced ripple, at whose trough the span has ended."""
    if not (only_waves(system.model) and 0 < (period := forcing_period(system)) < time):
        return False
    later = trace(system.starting(state), solver, Watch(period, begin=time))
    return bool((np.abs(later.state - state) * time / period <= _SLOWEST * ranges).all())


def _ahead(system: System, solver: Solver, time: float, state: Array) -> Trace:
    watch = Watch(_SPANS_AHEAD * time, begin=time, budget=_STEPS_AHEAD)
    return trace(system.starting(state), solver, watch)


def _dormant(system: System, solver: Solver, time: float, state: Array, ranges: Array) -> bool:
    """Whether a population that was gone all through the second half comes back afterwards."""
    logged = np.array(solver.chart(system).logged, dtype=int)
    gone = logged[state[logged] < _GONE * ranges[logged]]
    if system.kind.discrete or not len(gone):
        return False
    back = gone[_ahead(system, solver, time, state).extent[gone] > _BACK * ranges[gone]]
    if not len(back):
        return False
    late = trace(system, solver, Watch(time / 2, time / 2, samples=_LOOKS)).samples[:, 1:]
    return bool((late < _GONE * ranges)[:, back].all(axis=0).any())


def shifting(values: Array) -> bool:
    """Whether both edges of the values move one way each, as under a transient that beats."""
    if len(values) < _FEWEST:
        return False
    quarters = values[len(values) % _QUARTERS :].reshape(_QUARTERS, -1)
    moves = np.diff([quarters.min(axis=1), quarters.max(axis=1)])
    steady = (moves * moves[:, :1] > 0).all()
    return bool(steady and np.abs(moves.sum(axis=1)).max() > _MOVED * np.ptp(values))


def spreading(states: Array) -> bool:
    """Whether every variable that moves ranges ever further, as on leaving an unstable point."""
    if len(states) < _FEWEST:
        return False
    early, late = states[: len(states) // 2], states[-len(states) // _QUARTERS :]
    before, after = np.ptp(early, axis=0), np.ptp(late, axis=0)
    return bool(after.any() and (after >= _SPREADING * before).all())


def swelling(times: Array, values: Array, span: float) -> bool:
    """Whether a swing's turning points set record after record, both upwards and downwards."""

    # A plateau may have several, of one height.
    rises = np.abs(np.diff(values, prepend=np.inf))
    fresh = rises > _LEVEL * rises[1:].max(initial=0.0)
    times, values = times[fresh], values[fresh]

    def rising(own: Array) -> bool:
        highest = np.argsort(own)[-_RECORDS:]
        gain, taken = np.ptp(own[highest]), np.ptp(times[highest])
        in_turn = (np.diff(times[highest]) > 0).all()
        return bool(in_turn and gain * span > _GAINING * np.ptp(own) * taken)

    return len(values) >= 2 * _RECORDS and rising(values) and rising(-values)


def outgrowing(times: Array, values: Array, noise: float) -> bool:
    """Whether their record rises ever further above the first of them, as the time doubles."""
    gone = (times - times[0]) / (times[-1] - times[0])
    first, second, whole = (values[gone <= share].max() - values[0] for share in (0.25, 0.5, 1))
    if not (first > 0 and whole > max(np.ptp(values) / 2, _ABOVE_NOISE * noise)):
        return False
    return bool(whole > _OUTGROWN * second > _OUTGROWN**2 * first or whole > _LEAP * second)


def gaining(times: Array, values: Array, noise: float) -> bool:
    """Whether the highest turning points are the last and rise as fast as ever, as in a rosette."""
    highest = np.sort(np.argsort(values[1:-1])[-_FEWEST * _QUARTERS :]) + 1
    if len(highest) < _FEWEST or np.ptp(times[highest]) < times[-1] - times[highest[-1]]:
        return False
    return creeping(values[highest], noise, _UNABATED) > 0


def advancing(times: Array, values: Array, span: float, reach: float) -> bool:
    """Whether its last step's pace would take a value much further than its `reach` so far."""
    return len(times) > 1 and bool(np.ptp(values) * span > _SLOWEST * reach * np.ptp(times))


def creeping(values: Array, noise: float, kept: float = _UNSLOWED) -> int:
    """The way in which they move at every swing and without slowing down, or 0 if they do not."""
    if len(values) < _FEWEST or abs(values[-1] - values[0]) <= _ABOVE_NOISE * noise:
        return 0
    way, quarter = int(np.sign(values[-1] - values[0])), len(values) // _QUARTERS
    early, late = values[quarter] - values[0], values[-1] - values[-1 - quarter]
    return way * bool((way * np.diff(values) > 0).all() and late / early > kept)


def still_to_go(times: Array, values: Array, noise: float) -> float:
    """How far values that move one way will yet go, if they slow down by a steady factor.

    It has their sign, and is infinite if they do not slow down. It is 0 if they do not keep on.
    """
    marks = [0, len(values) // 2, len(values) - 1]
    if len(values) < _FEWEST or not np.isfinite(values).all():
        return 0.0
    way = float(np.sign(values[-1] - values[0]))
    moves, spans = way * np.diff(values[marks]), np.diff(times[marks])
    if moves[1] <= _ABOVE_NOISE * noise or (way * np.diff(values) < 0).any() or not spans.all():
        return 0.0
    slowing = moves[0] * spans[1] / spans[0] - moves[1]
    return way * float(moves[1] ** 2 / slowing if slowing > noise else math.inf)


def by_both_clocks(times: Array, values: Array, noise: float) -> tuple[float, float]:
    """What is `still_to_go` after even samples: by the time, and by its logarithm.

    A power or a logarithm of time slows by a steady factor only as the time multiplies.
    """
    if not times[-1] > 0:
        return 0.0, 0.0
    evenly = times >= times[-1] / 2
    wanted = np.geomspace(max(times[-1] / 4, times[times > 0][0]), times[-1], _DOUBLING)
    doubling = np.unique(np.interp(wanted, times, np.arange(len(times))).round().astype(int))
    return (
        still_to_go(times[evenly], values[evenly], noise),
        still_to_go(np.log(times[doubling]), values[doubling], noise),
    )
