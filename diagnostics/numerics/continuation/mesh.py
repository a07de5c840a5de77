"""Fit the segments and the units of length to an orbit, so that shooting is well conditioned."""

import math
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.continuation import floquet
from diagnostics.numerics.continuation.loops import Loop, Shooter
from diagnostics.systems.jit import Array

# A segment covers at most one part in this many of the orbit's length.
SEGMENTS = 6
# A segment may stretch an error by this many e-foldings: about fiftyfold.
_STRETCH = 4.0
# It may shrink a direction that grows again elsewhere by this many, and keep ten digits of it.
_SHRINK = 9.0
# A dense solve with more unknowns takes longer than the integration.
_MOST_UNKNOWNS = 700
# An orbit is first looked at in at least this many pieces, and never in more than that.
_FEWEST_PIECES, _MOST_PIECES = 48, 2000
# Quartering a piece this often resolves a spike that lasts a hundred-thousandth of the period.
_ROUNDS = 7
# A piece that moves this many times as far as its speed allows holds a reset.
_JUMP = 3.0
# A variable that hardly moves is sized by this share of what the others could do to it.
_RESPONSE = 0.1
# Rounding leaves eleven digits of a size that is this share of the distance from the origin.
_OFFSET = 1e-5
# A size stays above this share of its greatest, lest it chase a variable on its way through zero.
_SHRINKING = 0.02
# A smaller size is what underflow has left of zero, and its square would not be a number.
_NOTHING = 1e-100
# A logarithm is sized by no fewer e-foldings than this.
_FOLDINGS = 1.0


@dataclass(frozen=True)
class Mesh:
    """`sizes` are the variables' units of length. `shares` divide a change of the period.

    `greatest` are the greatest sizes on the branch so far.
    """

    loop: Loop
    sizes: Array
    shares: Array
    greatest: Array


def fitted(
    shooter: Shooter, loop: Loop, before: Array | None = None, segments: int = SEGMENTS
) -> Mesh:
    """New segments for the orbit, from the same first state. `before` is a former `greatest`."""
    pieces = shooter.divided(loop, max(3, math.ceil(_FEWEST_PIECES / len(loop.states))))
    for left in reversed(range(_ROUNDS)):
        flights = shooter.fly(pieces)
        sizes = sized(shooter, pieces, flights.ends, before)
        factors = flights.factors * sizes / sizes[:, None]
        moves = shooter.reduced(loop.system, flights.ends - pieces.states)
        lengths = np.linalg.norm(moves / sizes, axis=1)
        flowed = (
            _flowed(shooter, pieces, flights.ends, sizes) if loop.system.model.resets else lengths
        )
        jumped, lengths = lengths > _JUMP * flowed, np.minimum(lengths, _JUMP * flowed)
        costs = _Costs(factors, _shrinking(factors), segments * lengths / (lengths.sum() or 1.0))
        parts = np.where((costs.each > 1) & ~jumped, 4, 1)
        if not left or parts.max() == 1 or parts.sum() > _MOST_PIECES:
            break
        finer = shooter.divided(pieces, parts)
        if len(finer.states) == len(pieces.states):
            break
        pieces = finer
    nodes, leeway = costs.nodes(1.0), 1.0
    while len(nodes) > max(_MOST_UNKNOWNS / len(sizes), 2 * segments):
        nodes = costs.nodes(leeway := 1.3 * leeway)
    nodes = _off_resets(nodes, jumped)
    loop = pieces.keeping(nodes)
    # An orbit's period changes where it is slow, as beside a saddle.
    shares = loop.durations**2 / (np.add.reduceat(costs.lengths, nodes) + 0.02)
    greatest = sizes if before is None else np.maximum(sizes, before)
    return Mesh(loop, sizes=sizes, shares=shares / shares.sum(), greatest=greatest)


def _off_resets(nodes: list[int], jumped: np.ndarray) -> list[int]:
    """A piece away from each reset, which a small step could take across a node beside it."""
    moved = {k + int(jumped[k - 1]) - int(jumped[k]) for k in nodes[1:]}
    return sorted({0, *moved} - {len(jumped)})


def _flowed(shooter: Shooter, loop: Loop, ends: Array, sizes: Array) -> Array:
    """How far the flow alone would carry each piece. Cutting up a reset would put a node on it."""
    field, parameters = shooter.chart.field(), loop.system.vector
    pairs = ((loop.clock[:-1], loop.states), (loop.clock[1:], ends))
    speeds = [np.linalg.norm(field.rows(*pair, parameters) / sizes, axis=1) for pair in pairs]
    return np.asarray(np.maximum(*speeds) * loop.durations)


@dataclass(frozen=True)
class _Costs:
    """Of consecutive pieces. A segment can bear a total of 1 in `shrinking` and in `lengths`."""

    factors: Array
    shrinking: Array
    lengths: Array

    @property
    def each(self) -> Array:
        stretch = np.log(np.abs(self.factors).max(axis=(1, 2)) + 1) / _STRETCH
        return np.asarray(np.max([stretch, self.shrinking, 2 * self.lengths], axis=0))

    def nodes(self, leeway: float) -> list[int]:
        """The first piece of each segment."""
        nodes, product = [0], self.factors[0]
        for k in range(1, len(self.factors)):
            product, run = self.factors[k] @ product, slice(nodes[-1], k + 1)
            stretch = math.log(np.abs(product).max() + 1) / _STRETCH
            if max(stretch, self.shrinking[run].sum(), self.lengths[run].sum()) > leeway:
                nodes.append(k)
                product = self.factors[k]
        return nodes


def _shrinking(factors: Array) -> Array:
    """How far each piece shrinks the directions that some stretch of the orbit expands."""
    growth = floquet.triangulated(factors, sweeps=2).growth
    total = np.cumsum(np.vstack([growth, growth]), axis=0)
    rise = (total - np.minimum.accumulate(total)).max(axis=0)
    return np.asarray((-growth[:, rise > 2 * _STRETCH]).max(axis=1, initial=0.0) / _SHRINK)


def sized(shooter: Shooter, loop: Loop, ends: Array, before: Array | None = None) -> Array:
    """A length for each variable, in its own units: its range, or else what could move it."""
    states, logged = np.vstack([loop.states, ends]), list(shooter.chart.logged)
    ranges = np.ptp(shooter.reduced(loop.system, states - states[0]), axis=0)
    pulls, pushes = _influences(shooter, loop, ends, ranges)
    # A map's fixed point has no range at all, and would creep along its branch.
    share = 1.0 if loop.system.kind.discrete and loop.period == 1 else _RESPONSE
    sizes = np.max([ranges, _OFFSET * np.abs(states).max(axis=0), share * pushes], axis=0)
    sizes[logged] = np.maximum(ranges[logged], _FOLDINGS)
    for _ in range(min(len(sizes), 4)):
        responses = share * (pulls * sizes).max(axis=1)
        responses[logged] = 0.0
        sizes = np.maximum(sizes, responses)
    # A variable that rests at zero is sized by how much of it would move the others.
    resting = sizes < _NOTHING
    felt = (pulls[~resting] / sizes[~resting, None]).max(axis=0, initial=0.0)
    sizes[resting] = 1 / np.where(felt > _NOTHING, felt, 1.0)[resting]
    return np.asarray(sizes if before is None else np.maximum(sizes, _SHRINKING * before))


def _influences(shooter: Shooter, loop: Loop, ends: Array, ranges: Array) -> tuple[Array, Array]:
    """How far each variable is moved by a unit of each other, and by the parameter's range."""
    system, size = loop.system, len(ranges)
    linear = shooter.chart.linearised(shooter.parameter)
    rows = linear.rows(loop.clock[:-1], loop.states, system.vector)[:, size:]
    rows = np.abs(np.nan_to_num(rows, posinf=0.0, neginf=0.0))
    mean = np.average(rows, axis=0, weights=loop.durations).reshape(size, -1)
    pulls, pushes = mean[:, :size], mean[:, size:].sum(axis=1) * shooter.width
    # A push lasts until the variable relaxes, swings back with another, or the orbit comes round.
    travel = np.abs(ends - loop.states).sum(axis=0)[ranges > 0] / ranges[ranges > 0]
    laps = max(min(travel / 2, default=1.0), 1.0)
    round_trip = 1.0 if system.kind.discrete else 2 * math.pi * laps / loop.period
    rates = (np.sqrt(pulls) * np.sqrt(pulls.T)).max(axis=1) + round_trip
    return pulls * (1 - np.eye(size)) / rates[:, None], pushes / rates
