"""What a delayed flow remembers: polynomials over its latest steps."""

import dataclasses
import functools
import itertools
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers import history, interpolation
from diagnostics.systems import delays
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The kink at the start comes back after each delay, one derivative higher. So many times matter.
_ORDERS, _MOST_KINKS = 8, 500
# A brief feature has smoothed out after so many returns, unless the flow's own steps are as brief.
_BRIEF_ECHOES = 8


@dataclass(frozen=True, eq=False)
class Past:
    """As a piece's times and series. `kinks` are the times ahead at which a step must end.

    If the history jumps, the field does so within `blur` of a kink.
    """

    times: Array
    series: Array
    kinks: Array
    blur: float = 0.0

    def followed_by(self, times: Array, series: Array, reach: float) -> "Past":
        """With more steps, less those that lie over `reach` before the first of them.

        So a run can be taken up again from anywhere among the new ones.
        """
        first = max(int(self.times.searchsorted(times[0] - reach, "right")) - 1, 0)
        old, terms = self.series[first:], max(series.shape[2], self.series.shape[2])
        joined = np.zeros((len(old) + len(series), series.shape[1], terms))
        joined[: len(old), :, : old.shape[2]], joined[len(old) :, :, : series.shape[2]] = (
            old,
            series,
        )
        return self._with(np.concatenate([self.times[first:-1], times]), joined)

    def _with(self, times: Array, series: Array) -> "Past":
        return Past(times, series, self.kinks, self.blur)

    def until(self, time: float) -> "Past":
        steps = max(int(self.times.searchsorted(time)), 1)
        return self._with(np.append(self.times[:steps], time), self.series[:steps])

    def since(self, time: float) -> "Past":
        first = min(max(int(self.times.searchsorted(time, "right")) - 1, 0), len(self.series) - 1)
        return self._with(self.times[first:], self.series[first:])

    def divided(self, knots: Array) -> "Past":
        """With its steps cut at those times."""
        times = np.union1d(self.times, knots[(knots > self.times[0]) & (knots < self.times[-1])])
        steps = self.times.searchsorted(times[:-1], "right") - 1
        series = [
            interpolation.shifted(self.series[step], time - self.times[step])
            for step, time in zip(steps, times, strict=False)
        ]
        return self._with(times, np.array(series))

    def ending_at(self, time: float) -> "Past":
        shift = time - self.times[-1]
        return dataclasses.replace(self, times=self.times + shift, kinks=self.kinks + shift)

    def states(self, times: Array) -> Array:
        return interpolation.states_at(self.times, self.series, np.maximum(times, self.times[0]))


def past_of(system: System, begin: float) -> Past | None:
    """For a run from the system's start at that time; None unless it has delays."""
    if not system.model.lags:
        return None
    past: Past = system.past or _history(system)
    return past.ending_at(begin)


@functools.lru_cache(maxsize=64)
def _history(system: System) -> Past:
    lengths = delays.lengths(system)
    reach, echoes = float(lengths.max()) or 1.0, _echoes(np.unique(lengths[lengths > 0]))
    times, series = history.fitted(system, reach)
    # A solver would step over a brief feature of the history as it comes back.
    brief = np.add.outer(echoes[:_BRIEF_ECHOES], history.features(times, series)).ravel()
    kinks = np.sort(np.append(echoes, brief[brief > 0]))
    blur = history.BLUR * reach * bool(len(brief))
    apart = np.diff(kinks, prepend=0.0) > np.maximum(1e-10 * kinks, 4 * blur)
    return Past(times, series, kinks[apart], blur)


def _echoes(lengths: Array) -> Array:
    """The sums of the delays, those of the fewest first."""
    found = [np.empty(0)]
    for order in range(1, _ORDERS + 1):
        sums = itertools.combinations_with_replacement(lengths.tolist(), order)
        found.append(np.array([sum(each) for each in itertools.islice(sums, _MOST_KINKS)]))
    return np.concatenate(found)[:_MOST_KINKS]
