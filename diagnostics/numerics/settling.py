"""Tell from two looks at an orbit where it is heading: to rest, to a cycle, or away."""

import itertools
import math

import numpy as np

from diagnostics.numerics.quantity import SIGMAS, Quantity, unsure
from diagnostics.numerics.recurrence import REPEATS, Look
from diagnostics.solvers.catalogue import loosened
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period, only_waves
from diagnostics.systems.frames import free_shifts
from diagnostics.systems.jit import Array

# A torus looks the same size early and late, to within the ripple of sampling it.
_STEADY = 0.02
# E-foldings of an approach: enough to show its pace, and enough to leave no doubt of its end.
_SOME_WAY, _MOST_OF_THE_WAY = 0.15, 3.0
# Towards a neutral equilibrium the distance falls as a power of time, and at least to this share.
_CREEPS = 0.7
# A shrinking variable with this share of its travel left is dying out.
_REMNANT = 0.05
# A swing of this share of its variable changes by its square, which is too slowly to be seen.
_CLOSE_BY = 1e-4
# A variable whose range has grown by this factor between the looks may be on its way out.
_RUNAWAY = 1e4
# At that pace it overflows within this many spans.
_SPANS_TO_OVERFLOW = 64
# A tolerance that shows such growth. On a growing delayed flow the tightest costs ever more steps.
_FOR_GROWTH = 1e-8
# A shorter lag that fits this nearly, or this well and ever better, may be the true period.
_NEARLY, _ROUGHLY = 1e-4, 0.05
# The times of a reference's events are good to this share of a period.
_TIMING = 1e-8
# A period that converges too slowly to extrapolate may move this many times as far again.
_SLOWEST = 100.0
# E-foldings in one turn of a cycle that the rounding of a double multiplier cannot explain.
_UNSTABLE = 1e-5
# A ghost that has drawn an orbit for half a span gives 2 log 2 e-foldings in the last quarter.
_BEYOND_A_GHOST = 2.0
# A steady drift moves by seven times its range in a look, between the first look and the last. A
# solver's error drifts too, by less than so many times its noise.
_DRIFTED, _ABOVE_NOISE = 3.0, 1e6


def steady(early: Look, late: Look) -> bool:
    """Whether each variable that moves covers the same values in both looks, or is dying out."""
    winding = np.abs(late.shifts).any(axis=0)
    ranges = [each.ranges(0, 1) for each in (early, late)]
    tops = [np.where(winding, 0.0, each.between(0, 1).max(axis=0)) for each in (early, late)]
    change = np.maximum(np.abs(ranges[1] - ranges[0]), np.abs(tops[1] - tops[0]))
    # Samples catch a spike only by luck, so a variable may differ as much as its halves do.
    ripple = sum(np.abs(each.ranges(0, 0.5) - each.extents) for each in (early, late))
    same = change <= _STEADY * ranges[0] + ripple + late.noise
    dying = (ranges[1] <= _CREEPS * ranges[0]) & (ranges[1] <= _REMNANT * late.travel)
    return bool((same & late.moving).any() and (same | dying)[late.moving].all())


def trending(seen: Look) -> bool:
    """Whether some variable's range differs much between the halves of one look."""
    halves = np.array([seen.ranges(0, 0.5), seen.extents])[:, seen.moving]
    return bool((halves.min(axis=0) < _CREEPS * halves.max(axis=0)).any())


def destination(early: Look, late: Look, measured: float) -> Array | None:
    """The stable equilibrium that the orbit closes in on, at about the pace that it dictates.

    `measured` is the largest exponent, which stands in for the eigenvalues of a forced system.
    """
    if (point := late.equilibrium) is None:
        return None
    rate = measured if late.system.model.forced else late.slowest_rate(point)
    if rate > 0:
        return None
    foldings = -rate * (late.run.time - early.run.time)
    before, after = early.distances(point), late.distances(point)
    away = after > late.arrival
    before, after = before[away], after[away]
    near = (after < _STEADY * late.travel[away]).all()
    if foldings < _STEADY:
        return point if near and (after <= _CREEPS * before).all() else None
    if (after > before * math.exp(-foldings / 2)).any():
        return None
    linear = foldings > _SOME_WAY and (after >= before * math.exp(-2 * foldings)).any()
    return point if near or linear or foldings > _MOST_OF_THE_WAY else None


def beside_a_neutral_point(seen: Look) -> bool:
    """There the terms that decide between rest and a cycle are too small to show."""
    small = (seen.extents <= _CLOSE_BY * np.abs(seen.run.state))[seen.moving].all()
    if not small or (point := seen.equilibrium) is None:
        return False
    return seen.slowest_rate(point) == 0


def repelled(seen: Look, lag: int, start: tuple[float, ...]) -> bool:
    """Whether a map with kinks only seems to repeat, as its narrowest bands of chaos do.

    An orbit whose `start` is on an unstable cycle does repeat.
    """
    system, points = seen.system, seen.points[-lag:]
    if not system.kind.discrete or system.model.large or chart(system.model).field().smooth:
        return False
    if seen.apart(points, np.array(start)).min() <= REPEATS:
        return False
    size, moved = len(system.start), seen.travel > 0
    rows = chart(system.model).linearised(None).rows(seen.times[-lag:], points, system.vector)
    product, growth = np.eye(moved.sum()), 0.0
    for matrix in rows[:, size:].reshape(lag, size, size)[:, moved][:, :, moved]:
        product = matrix @ product
        if not 0 < (norm := np.abs(product).max()) < math.inf:
            return False
        product, growth = product / norm, growth + math.log(norm)
    return bool(np.abs(np.linalg.eigvals(product)).max() > math.exp(min(_UNSTABLE - growth, 700)))


def converges(growth: Array) -> bool:
    """Whether a contraction, given for equal parts of a span, is more than a slow passage.

    On the way into the ghost of a cycle, as just outside a range of locking, its rate falls by
    half an e-folding or more for each one that the orbit contracts.
    """
    before, last = (-part.sum() for part in np.array_split(growth, 4)[2:])
    return bool(last > _BEYOND_A_GHOST or 0 < before < last * math.exp(last / 4))


def growing(early: Look, late: Look) -> bool:
    return bool((late.extents > _RUNAWAY * (early.ranges(0, 1) + early.noise)).any())


def getting_further(early: Look, late: Look) -> bool:
    """Whether a variable that is no angle keeps pace with the time, as under resonance."""
    start = np.array(early.system.start)
    before, after = (np.abs(each.between(0, 1) - start).max(axis=0) for each in (early, late))
    further = after > math.sqrt(late.run.time / early.run.time) * before + late.noise
    return bool((further & np.isinf(angles.reach(late.shifts))).any())


def drifting(early: Look, late: Look) -> bool:
    """Whether a slow variable that others feel has moved far beside its swings between looks."""
    gaps = np.abs(late.between(0, 1).mean(axis=0) - early.between(0, 1).mean(axis=0))
    swings = np.maximum(early.ranges(0, 1), late.ranges(0, 1)) + _ABOVE_NOISE * late.noise
    moved = (gaps > _DRIFTED * swings) & np.isinf(angles.reach(late.shifts))
    model = late.system.model
    names = itertools.compress(model.variables, moved)
    return any(all(name not in group for group in free_shifts(model)) for name in names)


def runs_away(late: Look) -> bool:
    """Whether a growing orbit goes on to overflow or leave the domain, and does not level off."""
    run, span, solver = late.run, late.run.time, loosened(late.solver, _FOR_GROWTH, vectors=False)
    for _ in range(_SPANS_TO_OVERFLOW):
        watch = Watch(span, begin=run.time)
        before, run = run, trace(run.resumed(late.system), solver, watch)
        if not run.ok or not (run.extent > math.sqrt(_RUNAWAY) * before.extent).any():
            break
    return run.left


def closed(seen: Look, lag: int) -> bool:
    """Whether the small misses of a repeating orbit die away, or at least do not add up."""
    recent = seen.recent(lag)
    before, after = (half.max() for half in np.array_split(recent, 2))
    drift = seen.apart(seen.points[-1 - len(recent) // lag * lag], seen.points[-1])
    if not seen.solver.reference or drift <= REPEATS:
        return True
    # On the way into the ghost of a cycle, as in intermittency, they fall ever more slowly.
    misses = np.array([part.max() for part in np.array_split(recent, min(5, len(recent)))])
    steadily = len(misses) < 5 or not misses.all() or converges(np.diff(np.log(misses)))
    return bool(after < _CREEPS * before and steadily)


def keeps_its_timing(seen: Look, lag: int) -> bool:
    """The past of a delayed flow may change while its states on the section do not.

    That shows in how long after the event before it each one comes.
    """
    if not seen.system.model.lags:
        return True
    events, back = seen.run.events[:, 0], len(seen.recent(lag)) // lag * lag
    places = events.searchsorted(seen.times[[-1 - back, -1]])
    if not (places.all() and seen.solver.reference) or seen.jumps_unlocated:
        return True
    return bool(np.ptp(events[places] - events[places - 1]) <= REPEATS * seen.period(lag))


def period(seen: Look, lag: int) -> Quantity:
    """The period of an orbit that repeats at that lag, unless a shorter one may yet emerge."""
    value = seen.system.kind.stated(seen.period(lag))
    if any(_may_close(seen, part) for part in _shorter_lags(seen, lag)):
        return unsure("a shorter period nearly fits", value)
    if seen.system.kind.discrete:
        return Quantity(value)
    back = len(seen.recent(lag)) // 2
    ends = np.maximum(len(seen.times) - 1 - np.array([2 * back, back, 0]), lag)
    first, second = np.abs(np.diff(seen.times[ends] - seen.times[ends - lag]))
    # Aitken's rule gives what is left of a geometric convergence.
    left = second * second / max(first - second, second / _SLOWEST) if second else 0.0
    left = left if seen.solver.reference else second
    return Quantity(value, max(_TIMING * value, left / SIGMAS, second), definite=True)


def _shorter_lags(seen: Look, lag: int) -> list[int]:
    """Its divisors. A cycle that is locked to its forcing cannot repeat sooner than that does."""
    system, parts = seen.system, [part for part in range(1, lag) if lag % part == 0]
    if system.kind.discrete or not (parts and system.model.forced and only_waves(system.model)):
        return parts
    turns = seen.period(lag) / forcing_period(system)
    locked = abs(turns - np.round(turns)) < REPEATS * turns
    return [part for part in parts if not locked or round(turns) % (lag // part) == 0]


def _may_close(seen: Look, lag: int) -> bool:
    before, after = (half.max() for half in np.array_split(seen.recent(lag), 2))
    return bool(after <= _NEARLY or after <= min(_ROUGHLY, (1 - _STEADY / 4) * before))
