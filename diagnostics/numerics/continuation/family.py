"""Follow a cycle along the parameter in stages, each on segments fitted anew, to a checked end."""

import contextlib
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from diagnostics.numerics.continuation import checks, ends
from diagnostics.numerics.continuation.curve import Branch, LostError
from diagnostics.numerics.continuation.ends import Limit
from diagnostics.numerics.continuation.events import Event, Point, Test, Watcher
from diagnostics.numerics.continuation.shooting import Cycle, cycle_at
from diagnostics.solvers.trace import Watch, trace

# Ten times the steps of a branch that crosses its range and comes back.
MOST_POINTS = 800
# Segments serve for this many steps, or until the period or the amplitude changes by these factors.
_STAGE, _PERIOD_CHANGE, _AMPLITUDE_CHANGE = 12, 1.3, 3.0
# A branch that is lost this share of the range from its edge has reached it.
_AT_EDGE = 1e-6
# Halvings of the step on which a cycle leaves the domain: they leave a billionth of it.
_HALVINGS = 30
_STALE = "stale"


@dataclass(frozen=True)
class Course:
    """Where to follow a cycle, and how finely. With `to_doubling`, the first doubling ends it."""

    between: tuple[float, float]
    longest: float
    near: Sequence[tuple[float, float]] = ()
    to_doubling: bool = False
    most: int = MOST_POINTS

    def holds(self, point: Point) -> bool:
        return min(self.between) <= point.parameter <= max(self.between)


@dataclass(frozen=True)
class Family(Branch):
    """The events are checked and lie in the range. `limit` is where it ends, if inside the range.

    Beside `range`, it can end as boundary, hopf, homoclinic, saddle_node, period_halving, closed or
    doubling; or be lost, or capped at its most points.
    """

    limit: Limit | None = None

    @property
    def finished(self) -> bool:
        return self.end not in ("lost", "capped")


def follow(start: Cycle, course: Course, first: float | None = None) -> Family:
    """`first` is the first step, which must be short beside a cycle's birth."""
    start.curve.near = course.near
    cycles, step = [start], first or course.longest / 8
    while True:
        stage, end = _stage(cycles[-1], course, step, start)
        cycles[-1:] = stage
        if end == "boundary":
            cycles[-1], edge = _last_inside(cycles[-2], cycles[-1])
            return _watched(cycles, course, end, edge)
        if end not in (_STALE, "lost"):
            return _watched(cycles, course, end)
        if len(stage) > 1:
            step = stage[-1].curve.distance(stage[-1].u, stage[-2].u)
        # A curve that is lost after some progress may only have outgrown its segments.
        going = len(stage) > 2 and len(cycles) < course.most and not start.curve.shooter.work.spent
        fresh = _refitted(stage[-1], lost=end == "lost") if going else None
        if reached := _limit(cycles, lost=fresh is None):
            return _watched(cycles, course, reached.word, reached)
        if fresh is None:
            return _watched(cycles, course, _why_stopped(cycles, course))
        cycles.append(fresh)


def _stage(first: Cycle, course: Course, step: float, start: Cycle) -> tuple[list[Cycle], str]:
    def stop(points: list[Point]) -> str:
        new = cycle_at(points[-1])
        if _outside(new):
            return "boundary"
        if course.to_doubling and _flipped(new) != _flipped(start) and _clear(new):
            return "doubling"
        if new.curve.shooter.work.spent:
            return "lost"
        return _STALE if len(points) > 2 and _stale(first, new, len(points)) else ""

    curve = first.curve
    points, end = curve.march(first, course.between, longest=course.longest, first=step, stop=stop)
    if end == "range":
        points[-1] = _at_edge(points[-2], points[-1], course)
        end = "boundary" if _outside(cycle_at(points[-1])) else end
    return list(map(cycle_at, curve.resolved(points))), end


def _flipped(point: Point) -> bool:
    """Whether an odd number of multipliers lie beyond -1."""
    return bool(((point.values.imag == 0) & (point.values.real < -1)).sum() % 2)


def _clear(cycle: Cycle) -> bool:
    return bool((np.abs(cycle.values + 1) > 3 * cycle.curve.noise(cycle)).all())


def _stale(first: Cycle, new: Cycle, count: int) -> bool:
    if count > _STAGE or not 1 / _PERIOD_CHANGE < new.period / first.period < _PERIOD_CHANGE:
        return True
    sizes = first.amplitude, new.amplitude
    return first.curve.free and max(sizes) > _AMPLITUDE_CHANGE * min(sizes)


def _at_edge(last: Point, beyond: Point, course: Course) -> Point:
    """A point just past the range's edge, so that nothing further out bears on the branch."""
    curve, edge = cycle_at(last).curve, sorted([beyond.parameter, *course.between])[1]
    edge += np.copysign(_AT_EDGE * curve.shooter.width, beyond.parameter - edge)
    if (last.parameter - edge) * (beyond.parameter - edge) >= 0:
        return beyond
    return curve.root(last, beyond, lambda point: point.parameter - edge) or beyond


def _refitted(cycle: Cycle, *, lost: bool) -> Cycle | None:
    # Under a forcing the nodes keep their times, and an impact may have come up to the first.
    struck = lost and cycle.curve.driven and cycle.loop.system.model.resets
    with contextlib.suppress(LostError):
        return (cycle.rolled() if struck else cycle).refitted()
    return None


def _limit(cycles: list[Cycle], *, lost: bool) -> Limit | None:
    # The point where two stages meet is there twice.
    distinct = [b for a, b in pairwise(cycles) if a.curve is b.curve]
    with contextlib.suppress(LostError):
        return ends.limit([cycles[0], *distinct], lost=lost)
    return None


def _why_stopped(cycles: list[Cycle], course: Course) -> str:
    last = cycles[-1]
    edge = max(course.between) if last.tangent[-1] > 0 else min(course.between)
    # The equations may be undefined beyond the range.
    if abs(last.parameter - edge) < _AT_EDGE * last.curve.shooter.width and len(cycles) > 2:
        return "range"
    return "capped" if len(cycles) >= course.most else "lost"


def _outside(cycle: Cycle) -> bool:
    """Whether any part of the orbit, between its nodes too, is outside the domain."""
    shooter, loop = cycle.curve.shooter, cycle.loop
    walls, fences = shooter.chart.bounds()
    if not fences:
        # An orbit lies wholly on one side of a wall.
        return bool((loop.states[:, list(walls)] < 0).any())
    watches = (
        Watch(span, begin=begin) for begin, span in zip(loop.clock, loop.durations, strict=False)
    )
    return any(
        trace(shooter.starting(loop, node), shooter.solver, watch).left
        for node, watch in enumerate(watches)
    )


def _last_inside(inside: Cycle, outside: Cycle) -> tuple[Cycle, Limit]:
    for _ in range(_HALVINGS):
        if (middle := inside.curve.halfway(inside, outside)) is None:
            break
        half = cycle_at(middle)
        inside, outside = (inside, half) if _outside(half) else (half, outside)
    slack = inside.curve.tolerance * inside.curve.shooter.width
    error = abs(outside.parameter - inside.parameter) + slack
    before, after = (np.prod(each.values - 1).real for each in (inside, outside))
    gap = np.abs(inside.values - 1).min(initial=1)
    merges = before * after < 0 or gap < checks.SAME * inside.curve.tolerance
    return inside, Limit("boundary", inside.parameter, error, merges=bool(merges))


def _watched(cycles: list[Cycle], course: Course, end: str, limit: Limit | None = None) -> Family:
    watcher = Watcher(cycles, True, lambda point: cycle_at(point).curve.noise(point), _root)
    family = Family(list(cycles), [], end, limit=limit)
    found = [event for event in watcher.events() if course.holds(event.point)]
    cut = [(a, b) for a, b in pairwise(cycles) if a.curve is b.curve and a.curve.surges(a, b)]
    unlocated: list[tuple[Point, Point]] = [*watcher.unlocated, *watcher.grazes(), *cut]
    for event in found:
        if (sound := checks.checked(event)) is None:
            unlocated.append((event.sides[0], event.sides[1]))
            continue
        family.events.append(sound)
        if _halves(sound):
            family.events[-1] = dataclasses.replace(sound, kind="period_doubling")
            family = _cut(family, "period_halving")
            break
        if course.to_doubling and sound.kind == "period_doubling":
            family = _cut(family, "doubling")
            break
    else:
        # The doubling that stopped the branch was not found, or lies beyond the range.
        family = dataclasses.replace(family, end="lost") if end == "doubling" else family
    kept = set(map(id, family.points))
    return dataclasses.replace(family, unlocated=tuple(e for e in unlocated if id(e[0]) in kept))


def _root(a: Point, b: Point, test: Test) -> Point | None:
    curve = cycle_at(a).curve
    if curve is cycle_at(b).curve:
        return curve.root(a, b, test)
    # The same orbit ends one stage and begins the next, so the crossing is at that very orbit.
    return a


def _halves(event: Event) -> bool:
    """Whether the orbit's two turns change places here, so that the branch retraces itself."""
    cycle = cycle_at(event.point)
    if event.kind != "branch" or 2 not in checks.divisors(cycle):
        return False
    with contextlib.suppress(LostError):
        before, after = (checks.splitting(cycle_at(side)) for side in event.sides)
        return bool(before @ after < 0)
    return False


def _cut(family: Family, end: str) -> Family:
    """The family as far as its last event."""
    event = family.events[-1]
    count = next(k for k, point in enumerate(family.points, 1) if point is event.sides[0])
    limit = Limit(end, event.point.parameter, event.error)
    return Family([*family.points[:count], event.point], family.events, end, limit=limit)
