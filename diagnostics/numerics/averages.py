"""Time averages, by Das, Saiki, Sander and Yorke's weighted Birkhoff average.

Its smooth weight makes it converge faster than any power of the span on cycles and tori.
"""

import math
from collections.abc import Callable

import numpy as np

from diagnostics.numerics.quantity import SIGMAS, Quantity, unsure
from diagnostics.numerics.statistics import BLOCKS, block_error
from diagnostics.systems.jit import Array
from diagnostics.systems.underflow import UNDERFLOW

# The span is cut into this many bins, so that no interval is long beside the weight's own change.
BINS = 1024
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
# Intervals are halved until their means move by less than this share of the function's range,
_SETTLED = 1e-9
# or until the span has this many, as with a jump: a part of a second's work.
_MOST_INTERVALS = 400_000
# Intervals that are evaluated at once, which bounds the memory.
_AT_ONCE = 2**14
# Successive blocks of a stationary orbit are this alike one time in a thousand (von Neumann).
_ALIKE = 0.65
# Quarters that agree this much better than blocks are converging as on a cycle; chance gives 1/2.
_FAST = 0.01
# A transient whose second half moves this share of its first has little way left to go.
_DYING = 0.15
# A transient that moves the plain average by this share of the range matters.
_FELT = 0.01
# An integral that halving still moves by this share of its parts' size may have no value.
_UNSETTLED = 0.1
# A tail with exponent 1 has no mean. From so many parts, its estimate is all but surely below that.
_HEAVY_TAILS = ((32, 1.6), (8, 2.8))
_HEAVY = "a few rare values carry the average, which may have no limit; raise `time`"
_DRIFTS = "the average is still drifting at the end of the span; raise `transient` and `time`"


def integrate(function: Callable[[Array], Array], knots: Array, into: "Average") -> None:
    """Add a function of ascending times between the knots, by Gauss quadrature.

    All intervals are halved alike. To refine only the spikes that were seen would bias the sum.
    """
    length = knots[-1] - knots[0]
    lows, widths = knots[:-1], np.diff(knots)
    values = _at_nodes(function, lows, widths)[1]
    while True:
        whole = values @ _WEIGHTS / 2
        lows, widths = np.column_stack([lows, lows + widths / 2]).ravel(), widths.repeat(2) / 2
        times, values = _at_nodes(function, lows, widths)
        into.meet(values)
        changes = ((values @ _WEIGHTS).reshape(-1, 2).sum(axis=1) / 4 - whole) * 2 * widths[::2]
        allowed = _SETTLED * into.range + into.rounding + 16 * np.spacing(np.abs(whole).max())
        moving = np.abs(changes).sum() > allowed * length
        if not moving or 2 * len(lows) > _MOST_INTERVALS * length / into.span:
            break
    into.unsettled += float(np.square(changes / into.span).sum())
    into.add(times.ravel(), values.ravel(), (widths[:, None] * _WEIGHTS / 2).ravel())


def nodes(lows: Array, widths: Array) -> tuple[Array, Array]:
    """The times and the weights of Gauss quadrature over those intervals."""
    times = lows[:, None] + widths[:, None] * (_NODES + 1) / 2
    return times.ravel(), (widths[:, None] * _WEIGHTS / 2).ravel()


def _at_nodes(
    function: Callable[[Array], Array], lows: Array, widths: Array
) -> tuple[Array, Array]:
    times = lows[:, None] + widths[:, None] * (_NODES + 1) / 2
    parts = (times[first : first + _AT_ONCE].ravel() for first in range(0, len(times), _AT_ONCE))
    return times, np.concatenate([function(part) for part in parts]).reshape(times.shape)


class _Parts:
    """The means over equal parts of a span."""

    def __init__(self, count: int, *, tapered: bool = True) -> None:
        self.tapered, self.sums, self.weights = tapered, np.zeros(count), np.zeros(count)

    def add(self, places: Array, values: Array, weights: Array) -> None:
        count = len(self.sums)
        part = np.clip((places * count).astype(int), 0, count - 1)
        if self.tapered:
            within = places * count - part
            weights = weights * np.exp(-1 / np.maximum(within * (1 - within), 1 / 600))
        self.sums += np.bincount(part, weights * values, count)
        self.weights += np.bincount(part, weights, count)

    @property
    def means(self) -> Array:
        return np.asarray(self.sums[self.weights > 0] / self.weights[self.weights > 0])


class Average:
    """Gathers weighted values from `begin` over `span`, in bounded memory."""

    def __init__(self, begin: float, span: float, centre: float | None = None) -> None:
        self.begin, self.span = begin, span
        self.whole, self.quarters, self.blocks = _Parts(1), _Parts(4), _Parts(BLOCKS)
        self.bins = _Parts(BINS, tapered=False)
        self.least, self.greatest = math.inf, -math.inf
        # Sums are taken about the first value, so that a far origin costs them no digits.
        self.origin: float | None = None
        self.unsettled = 0.0
        # What the last digits of the state do to the values. No halving gets below that.
        self.rounding = 0.0
        # Whether a pole may take the values without bound.
        self.unbounded = False
        # If wanted, the average of the squares about `centre`.
        self.centre = centre
        self.squares: Average | None = None if centre is None else Average(begin, span)

    @property
    def range(self) -> float:
        return self.greatest - self.least

    def meet(self, values: Array) -> None:
        self.least = float(np.minimum(self.least, values.min()))
        self.greatest = float(np.maximum(self.greatest, values.max()))

    def add(self, times: Array, values: Array, weights: Array) -> None:
        if not len(values):
            return
        self.meet(values)
        self.origin = float(values[0]) if self.origin is None else self.origin
        places, centred = (times - self.begin) / self.span, values - self.origin
        for parts in (self.whole, self.quarters, self.blocks, self.bins):
            parts.add(places, centred, weights)
        if self.squares and self.centre is not None:
            self.squares.add(times, (values - self.centre) ** 2, weights)

    def running(self) -> tuple[Array, Array]:
        """Times, and the plain average up to each."""
        used = np.flatnonzero(self.bins.weights)
        means = np.cumsum(self.bins.sums[used]) / np.cumsum(self.bins.weights[used])
        return self.begin + self.span * (used + 1) / BINS, means + (self.origin or 0.0)

    def plain(self, drift: float, scale: float) -> Quantity:
        """The plain average over just this span."""
        error, blocks = math.sqrt(self.unsettled) + drift / SIGMAS, self.blocks.means
        if math.sqrt(self.unsettled) > _UNSETTLED * np.abs(self.bins.means).mean():
            return unsure("the integral does not settle, as at a pole; end the span before that")
        scatter = block_error(blocks) if len(blocks) == BLOCKS else None
        return Quantity(self.running()[1][-1], error, scatter=scatter, scale=scale, definite=True)

    def keeps_a_transient(self, mean: Quantity) -> bool:
        """Whether the first half of the span takes the plain average well away from `mean`."""
        if mean.unsure:
            return mean.unsure == _DRIFTS
        bins = self.bins.means + (self.origin or 0.0) - mean.value
        whole, late = abs(bins.mean()), abs(bins[len(bins) // 2 :].mean())
        return bool(whole > SIGMAS * mean.error + _FELT * self.range and late < _DYING * whole)

    def result(self, drift: float, scale: float) -> Quantity:
        """The long-run average. `drift` is how far the solver's errors may carry the values."""
        origin, blocks = self.origin or 0.0, self.blocks.means
        mean = min(max(origin + float(self.whole.means[0]), self.least), self.greatest)
        if len(blocks) < BLOCKS:
            return unsure(f"the span has fewer than {BLOCKS} iterations; raise `time`", mean)
        # A dying population is held at the least number there is, and would pass for a steady one.
        if 0 < abs(mean) < UNDERFLOW:
            return Quantity(0.0, bounds=(-UNDERFLOW, UNDERFLOW), scale=scale)
        quadrature = math.sqrt(self.unsettled)
        disagreement = float(np.ptp(self.quarters.means))
        if disagreement <= _FAST * blocks.std():
            return Quantity(mean, disagreement + quadrature, scale=scale, definite=True)
        likeness = _likeness(blocks)
        if likeness < _ALIKE and self.unbounded and _is_heavy_tailed(self.bins.means):
            return unsure(_HEAVY, mean)
        if likeness < _ALIKE:
            error = block_error(blocks) * math.sqrt(max(1.0, (1 + likeness) / (1 - likeness)))
            return Quantity(mean, error + quadrature, scale=scale)
        if np.ptp(blocks) <= drift:
            return Quantity(mean, drift / SIGMAS, scale=scale, definite=True)
        early, late = (float(np.ptp(half)) for half in np.split(blocks, 2))
        if late <= _DYING * early:
            return Quantity(origin + float(blocks[-1]), late + quadrature, scale=scale)
        return unsure(_DRIFTS, mean)


def _is_heavy_tailed(means: Array) -> bool:
    """By Hill's estimate of the tail's exponent, from the furthest parts of the span."""
    far = np.sort(np.abs(means - np.median(means)))[::-1]
    return len(far) >= BINS / 2 and all(
        far[count] > 0 and np.log(far[:count] / far[count]).mean() > 1 / exponent
        for count, exponent in _HEAVY_TAILS
    )


def _likeness(blocks: Array) -> float:
    """The correlation of each block with the next, from their successive differences."""
    scaled = (blocks - blocks.mean()) / np.ptp(blocks)
    return float(1 - np.square(np.diff(scaled)).sum() / (2 * np.square(scaled).sum()))
