"""Every equilibrium in a box, by Newton's method from ever more starts until no new one appears."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import pulses
from diagnostics.numerics.newton import SAME as SAME
from diagnostics.numerics.newton import newton
from diagnostics.numerics.relaxing import relaxed
from diagnostics.systems.chart import chart
from diagnostics.systems.factors import rates
from diagnostics.systems.functions import Expr, name_of
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import parts
from diagnostics.systems.system import System
from diagnostics.systems.underflow import LOGARITHMS

# More than this many are taken for a curve of equilibria.
_MOST_ROOTS, _MOST_CLOSE = 400, 8
_MOST_STARTS = 50_000
_FEWEST_STARTS_PER_ROOT = 20
# A step of Newton's method costs the cube of the size, so beyond this size there are fewer starts.
_SMALL, _FEWEST_STARTS = 8, 24
# With more variables than this, random starts can miss even the equilibrium beside the orbit.
_COVERED = 3
# A variable with no range in the box is searched over these decades about its start. A start of
# zero says nothing of the units, so some starts range over the second many.
_NEAR_DECADES, _WIDE_DECADES = 3, 14
# A spread below these shares of the box, or of the points' own size, is rounding.
_NO_SPREAD, _RESOLVED = 1e-12, 1e-6
# Beyond this many times the scale, a point is held to its own terms, and not to the scale.
_REMOTE = 1e9
# A search in logarithms moves by about so many e-foldings, and down to this share of the scale.
_E_FOLDINGS, _LEAST_SHARE = 100.0, 1e-200


@dataclass(frozen=True)
class Region:
    """A closed box, which may be unbounded, within the system's domain."""

    low: Array
    high: Array
    scale: Array

    @classmethod
    def of(cls, system: System, box: Mapping[str, tuple[float, float]]) -> "Region":
        low, high = np.array([box.get(name, (-np.inf, np.inf)) for name in system.variables]).T
        own = np.where(np.equal(system.start, 0), 1.0, np.abs(system.start))
        scale = np.where(np.isfinite(low) & (low < high), high - low, own)
        return cls(low, high, scale)

    def spread(self, system: System, points: Array) -> Array:
        """A size for each variable that no generous box or shifted origin inflates."""
        if not len(points):
            return self.scale
        found, size = self.scale, np.abs(points).max(axis=0)
        for known in (np.vstack([points, system.start]), points):
            own = np.ptp(known, axis=0)
            found = np.where(own > _NO_SPREAD * (self.scale + size), own, found)
        widths = np.where(self.low < self.high, self.high - self.low, np.inf)
        return np.asarray(np.maximum(np.minimum(found, widths), _RESOLVED * size))

    def holds(self, system: System, points: Array, slack: float = 1e-9) -> np.ndarray:
        margin = slack * self.scale
        inside = ((points >= self.low - margin) & (points <= self.high + margin)).all(axis=1)
        if not system.model.domain:
            return np.asarray(inside)
        outside = chart(system.model).outside(system.model.domain)
        near = np.array(
            [outside.rows(0.0, points + side * margin, system.vector)[:, 0] for side in (-1, 0, 1)]
        )
        return np.asarray(inside & ((near <= 0).any(axis=0)))

    def starts(self, generator: "np.random.Generator", count: int) -> Array:
        """Starts all over the box, many of them near or on the planes where a variable is zero."""
        shape, bounded = (count, len(self.low)), np.isfinite(self.low)
        low, high = (np.where(bounded, end, 0) for end in (self.low, self.high))
        even = low + (high - low) * generator.random(shape)
        wide = generator.random((count, 1)) < 0.25
        least = np.where(wide, -_WIDE_DECADES, np.where(bounded, -6, -_NEAR_DECADES))
        most = np.where(bounded, 0, np.where(wide, _WIDE_DECADES, _NEAR_DECADES))
        sizes = self.scale * 10 ** generator.uniform(least, most, shape)
        near = np.clip(sizes * generator.choice([-1, 1, 1], shape), self.low, self.high)
        kind = generator.random(shape)
        starts = np.where(bounded & (kind < 0.65), even, near)
        return np.asarray(np.where(kind > 0.85, np.clip(0.0, self.low, self.high), starts))


def jacobian(system: System, point: Array) -> Array:
    size = len(point)
    return (
        chart(system.model).linearised(None)(0.0, point, system.vector)[size:].reshape(size, size)
    )


def polished(system: System, starts: Array, scale: Array) -> Array:
    """The equilibria that Newton's method reaches from those of the starts where it converges."""
    points = np.array(starts, dtype=float, order="C")
    address = chart(system.model).linearised(None).address
    converged = newton(address, system.vector, points, scale, system.kind.rest)
    remote = converged & (np.abs(points) > _REMOTE * scale).any(axis=1)
    converged[remote] = _balanced(system, points[remote])
    return np.compress(converged, points, axis=0)


def _balanced(system: System, points: Array) -> np.ndarray:
    """Whether each equation's terms cancel. Towards infinity they may merely all fade."""
    count, size = points.shape
    rows = chart(system.model).linearised(None).rows(0.0, points, system.vector)
    terms = np.abs(rows[:, size:].reshape(count, size, size) * points[:, None]).sum(axis=2)
    return np.asarray((np.abs(rows[:, :size] - system.kind.rest * points) <= SAME * terms).all(1))


def distinct(system: System, starts: Array, region: Region) -> Array:
    """The equilibria in the region that those starts lead to, each once."""
    found = polished(system, starts, region.scale)
    return _merged(found[region.holds(system, found)], region.scale)


@functools.lru_cache(maxsize=64)
def steep_at_zero(model: Model) -> bool:
    """Whether a variable has a logarithm, a root or a reciprocal, for which no size is small."""
    return any(
        (name_of(part) in ("sqrt", *LOGARITHMS) or (part.is_Pow and not _is_plain(part.exp)))
        and not part.args[0].is_Add
        and part.args[0].has(*model.state)
        for part in parts(model.sides)
    )


def _is_plain(power: Expr) -> bool:
    return bool(power.is_Integer and power > 0)


def minute(system: System, region: Region) -> Array:
    """Equilibria at which a population is too small for any search but one in logarithms."""
    model, size = system.model, len(system.start)
    steep = steep_at_zero(model) and not system.kind.discrete
    logged = tuple(i for i, rate in enumerate(rates(model) if steep else ()) if rate is not None)
    if not logged:
        return np.empty((0, size))
    within, generator = chart(model, logged), np.random.default_rng(0)
    points = within.enter(region.scale * 10 ** generator.uniform(-2, 0, (_FEWEST_STARTS, size)))
    scale = np.where(np.isin(range(size), logged), _E_FOLDINGS, region.scale)
    converged = newton(within.linearised(None).address, system.vector, points, scale, 0.0)
    found = within.leave(points[converged])
    least = (found / region.scale)[:, logged].min(axis=1, initial=1.0)
    found = found[(least > _LEAST_SHARE) & (least < _RESOLVED)]
    return _merged(found, np.zeros(size))


def of_the_start(system: System, region: Region) -> Array:
    """The equilibrium that a larger flow's own start belongs to, as one row or none."""
    if len(system.start) <= _COVERED or system.kind.discrete:
        return np.empty((0, len(system.start)))
    return distinct(system, relaxed(system, region.scale)[None], region)


def equilibria(
    system: System, region: Region, seed: int, hints: Sequence[Array] = ()
) -> tuple[Array, bool]:
    """The equilibria in order of their coordinates, and whether the search ran dry of new ones."""
    generator, size = np.random.default_rng(seed), len(system.start)
    thrift = min(1.0, _SMALL / size) ** 3
    count = max(int(min(40 * size * size + 60, 2000) * thrift), _FEWEST_STARTS)
    hits, known, tried = np.empty((0, size)), -1, 0
    found = hits
    while True:
        starts = [region.starts(generator, count), _between(found, generator, count // 2)]
        if not tried:
            starts.append(np.clip([system.start, *hints], region.low, region.high))
            starts.append(of_the_start(system, region))
        starts.append(pulses.inside(system, starts[0], region.scale, generator))
        fresh = polished(system, np.vstack(starts), region.scale)
        hits = np.vstack([hits, fresh[region.holds(system, fresh)]])
        found = _merged(hits, region.scale)
        dry = len(found) == known and tried > _FEWEST_STARTS_PER_ROOT * known
        known, tried = len(found), tried + count
        if dry or known > _MOST_ROOTS or tried > _MOST_STARTS * thrift:
            sizes = np.abs(found).max(axis=0, initial=np.finfo(float).tiny)
            return found[np.lexsort((found / sizes).round(7).T[::-1])], dry
        count = tried


def _between(known: Array, generator: "np.random.Generator", count: int) -> Array:
    """Starts on lines through pairs of equilibria. A saddle between two has only a small basin."""
    if len(known) < 2:
        return known
    one, other = known[generator.integers(len(known), size=(2, count))]
    return np.asarray(one + generator.uniform(-0.2, 1.2, (count, 1)) ** 3 * (other - one))


def _merged(hits: Array, scale: Array) -> Array:
    """One point for each equilibrium."""
    kept: list[Array] = []
    for near in _groups(hits, scale * SAME / 10, _MOST_ROOTS):
        # Simple roots in small units are each hit exactly, many times. A double root is a smear.
        exact = _groups(near, scale * 1e-14, _MOST_CLOSE)
        apart = len(exact) <= min(_MOST_CLOSE, len(near) / 3)
        kept += [group[0] for group in exact] if apart else [near[0]]
    return np.array(kept).reshape(-1, len(scale))


def _groups(points: Array, floor: Array, most: int) -> list[Array]:
    groups: list[Array] = []
    while len(points) and len(groups) <= most:
        close = (np.abs(points - points[0]) <= SAME * np.abs(points[0]) + floor).all(axis=1)
        groups.append(points[close])
        points = points[~close]
    return groups
