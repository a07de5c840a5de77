"""How the nearest neighbours in a series part, seen directly and without a model."""

import dataclasses
import functools
import math
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.timeseries.embedding import Embedding
from diagnostics.systems.jit import Array

# Delays for which a pair is followed: forty or more swings of a flow.
_LONGEST = 400
# Distances below this many standard deviations are rounding.
_ROUNDING = 1e-9
# A doubling is timed if this many pairs begin well below it, and this share of them complete it.
_FEWEST_PAIRS, _COMPLETE = 50, 0.7
# Over two doublings, the rate of diffusion falls fourfold, which is more than this either way.
_AGREES = 1.6
# A rate that is steady over three doublings needs only to be within this factor of the exponent.
_NEAR = 4
# Noise sets the rate up to this many times its own size.
_CLEAR = 1.5
_DOUBLING = math.log(2)
# The logarithms of the distances from which doublings are timed, half a doubling apart.
_LEVELS = _DOUBLING * np.arange(-14, -0.9, 0.5)


@dataclass(frozen=True)
class Parting:
    """`logs[step, pair]` is the log of a pair's distance in standard deviations.

    Steps are `stride` samples of the series apart. From step `fresh` on, the coordinates that
    chose the neighbours have all moved on; before that, noise alone makes the distance jump.
    `strangers` are the log distances of random pairs.
    """

    logs: Array
    stride: int
    fresh: int
    strangers: Array

    @functools.cached_property
    def curve(self) -> Array:
        """The median over the pairs."""
        return np.asarray(np.median(self.logs, axis=1))

    @property
    def late(self) -> float:
        """Where the curve ends up."""
        return float(np.median(self.curve[3 * len(self.curve) // 4 :]))

    @property
    def closeness(self) -> float:
        """E-foldings by which pairs end up nearer than strangers, in the median and in spikes."""
        late = np.exp(2 * self.logs[3 * len(self.logs) // 4 :]).mean()
        in_spikes = np.log(np.exp(2 * self.strangers).mean() / late) / 2
        return float(min(np.median(self.strangers) - self.late, in_spikes))

    @property
    def spreading(self) -> float:
        """The rise in the log of the root mean square, which sees spikes that a median does not."""
        squares = np.exp(2 * self.logs).mean(axis=1)
        early, late = squares[self.fresh : 2 * self.fresh], squares[3 * len(squares) // 4 :]
        return float(np.log(late.mean() / early.mean()) / 2)

    @property
    def diffuses(self) -> bool:
        """Whether the curve climbs more like a root of time than like an exponential."""
        climb = np.maximum.accumulate(self.curve[self.fresh :])
        half = (self.late - _DOUBLING - climb[0]) / 2
        if half <= 0:
            return False
        middle, top = climb.searchsorted(climb[0] + half * np.array([1, 2]))
        # The upper half takes as long as the lower under an exponential, and e^(2 half) times as
        # long under a root.
        return bool(top - middle > middle * max(2.0, math.exp(half)))

    def rates(self) -> Array:
        """Aurell and others' finite-size exponent per sample, for a doubling from each level."""
        return np.array([self._rate(level) / self.stride for level in _LEVELS])

    def _rate(self, level: float) -> float:
        # A pair that has doubled once already has turned into the direction that grows.
        logs = self.logs[:, (self.logs[0] < level - _DOUBLING) & (self.logs.max(axis=0) >= level)]
        complete = logs.max(axis=0) >= level + _DOUBLING
        if complete.sum() < max(_FEWEST_PAIRS, _COMPLETE * len(complete)):
            return math.nan
        logs, pairs = logs[:, complete], np.arange(complete.sum())
        first, last = ((logs >= each).argmax(axis=0) for each in (level, level + _DOUBLING))
        return float((logs[last, pairs] - logs[first, pairs]).sum() / max((last - first).sum(), 1))

    def steady_rates(self, exponent: float, noise: float) -> Array:
        """The rates near that exponent, per sample, to which the pairs keep as they part.

        Near the `noise`, in standard deviations, a short agreement may be diffusion's by chance.
        """
        rates, found = self.rates(), []
        clear = np.where(np.exp(_LEVELS) > _CLEAR * noise, rates, np.nan)
        for window in np.lib.stride_tricks.sliding_window_view(clear, 3):
            if exponent / _AGREES < window.min() and window.max() < exponent * _AGREES:
                found.append(window)
        outermost = np.append(0.0, rates[np.isfinite(rates)])[-1]
        for first, window in enumerate(np.lib.stride_tricks.sliding_window_view(rates, 5)):
            near = exponent / _NEAR < window.min() and window.max() < exponent * _NEAR
            # Between diffusion, which slows with distance, and jumps, which do not, lies a trough.
            trough = np.isnan(clear[first]) and outermost > window.mean()
            if near and not trough and window.max() < _AGREES * window.min():
                found.append(window)
        return np.array([window.mean() for window in found])


def parting(embedding: Embedding) -> Parting:
    # One coordinate more than predicts well, so that fewer neighbours are false.
    size = max(embedding.dimension + 1, embedding.fewest_coordinates)
    wide = dataclasses.replace(embedding, dimension=size)
    points, step = wide.points, max(1, wide.lag // 2)
    span = min(_LONGEST * wide.lag, len(points) // 5)
    own, near = wide.neighbours(len(points) - span, 1)
    stretches = np.lib.stride_tricks.sliding_window_view(wide.values, span + wide.reach - 1)
    gaps = np.square(stretches[own] - stretches[near[:, 0]]).T
    squares = sum(gaps[first : first + span : step] for first in range(0, wide.reach, wide.lag))
    logs = np.log(squares / size + _ROUNDING**2, order="C") / 2
    random = np.square(points[own] - points[np.roll(own, 1)]).mean(axis=1)
    return Parting(
        logs,
        stride=step * wide.stride,
        fresh=-(-wide.reach // step),
        strangers=np.log(random + _ROUNDING**2) / 2,
    )
