"""Bound a threshold beyond which orbits escape or stop being chaotic, but only after a while.

A lifetime diverges like a power of the distance from such a threshold (Grebogi, Ott, Romeiras and
Yorke 1987), so an orbit that outlasts a finite run may lie on the doomed side all the same.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.orbit_runs import AMPLE
from diagnostics.numerics.regimes import classify
from diagnostics.numerics.signs import CHAOTIC_FOLDINGS
from diagnostics.numerics.tangents import Stretching, stretch
from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import loosened
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.system import System

# The steepest power allowed for. Crises of maps have 1/2 to 2, the last torus of the standard map
# has 3, and the transient chaos of Lorenz's flow nearly 4.
_STEEPEST = 5.0
# One orbit in twenty outlives its mean lifetime by this factor.
_LUCK = 3.0
# One lifetime says little, so the longest of at least this many stands for them.
_FEWEST = 5
# Halving picks out lucky survivors, so a lesser excess over the lifetimes shows no rise at all.
_CLEAR_RISE = 4.0
# Chaos is first timed over this share of the span, which is cheaper and finer.
_FIRST_SHARE = 1 / 8
# The values timed begin this share of the bracket apart, and part further by this factor.
_FIRST_STEP, _FURTHER = 0.1, 1.6
# Survivors may be followed for so many spans, if one leaves the threshold too loose.
_LONGER = (1, 2, 4, 8, 16)


@dataclass(frozen=True)
class Ending:
    """An orbit at that `distance` in the parameter from one that survived."""

    distance: float
    lifetime: float


def overshoot(endings: Sequence[Ending], survived: float) -> float:
    """How far past the survivor the threshold may lie; infinite if the lifetimes cannot say."""
    least, longest = math.inf, 0.0
    for count, ending in enumerate(sorted(endings, key=lambda each: -each.distance), 1):
        longest = max(longest, ending.lifetime)
        ratio = survived / (_LUCK * longest) if longest else math.inf
        if count >= _FEWEST and ratio > _CLEAR_RISE:
            least = min(least, ending.distance / (ratio ** (1 / _STEEPEST) - 1))
    return least


def span_needed(endings: Sequence[Ending], span: float, wanted: float) -> float:
    """The shortest survival that bounds the threshold within `wanted` of what the longest would."""
    best = overshoot(endings, _LONGER[-1] * span)
    spans = (factor * span for factor in _LONGER)
    return next(each for each in spans if overshoot(endings, each) <= best + wanted)


@dataclass
class Crisis:
    """At the value `survivor` an orbit lasted for `watch.time`, and at `ended` it did not.

    It escaped, or else stopped being chaotic; then `chaos` is the survivor's run. No value beyond
    `limit` is tried.
    """

    system_at: Callable[[float], System]
    solver: Solver
    watch: Watch
    survivor: float
    ended: float
    limit: float
    chaos: Stretching | None
    steps: int = 0

    def furthest(self, wanted: float) -> float:
        """The bound on the threshold, with longer runs if those gain more than `wanted`."""
        endings, span = self._endings(), self.watch.time
        longer = span_needed(endings, span, wanted)
        neighbour = self.survivor + _FIRST_STEP * (self.survivor - self.ended)
        if longer > span and all(self._outlasts(at, longer) for at in (self.survivor, neighbour)):
            span = longer
        return self.survivor + math.copysign(overshoot(endings, span), self.survivor - self.ended)

    def _endings(self) -> list[Ending]:
        """The lifetimes at the edge, and ever further from it until they are short."""
        found: list[Ending] = []
        value, step = self.ended, _FIRST_STEP * (self.ended - self.survivor)
        while (distance := abs(value - self.survivor)) <= abs(self.limit - self.survivor):
            if self.chaos:
                lifetime = self._until_calm(value, self.chaos, len(found))
            else:
                lifetime = self._until_escape(value)
            found.append(Ending(distance, lifetime))
            if overshoot(found, self.watch.time) <= distance:
                break
            value, step = value + step, _FURTHER * step
        return found

    def _traced(self, value: float, watch: Watch) -> Trace:
        run = trace(self.system_at(value), loosened(self.solver, AMPLE, vectors=False), watch)
        self.steps += run.steps
        return run

    def _until_escape(self, value: float) -> float:
        run = self._traced(value, self.watch)
        return run.time if run.met or run.left else math.inf

    def _until_calm(self, value: float, chaos: Stretching, attempt: int) -> float:
        """From a state of the chaotic orbit, since the system's own start may never come near."""
        # The survivor may be dying in its second half.
        row = attempt % max(len(chaos.times) // 2, 1)
        begin, state = float(chaos.times[row]), chaos.states[row]
        system, span = self.system_at(value).starting(state), self.watch.time
        for time in (system.kind.at_least(_FIRST_SHARE * span), span):
            found = stretch(system, loosened(self.solver, AMPLE), 1, Watch(time, begin=begin))
            self.steps += found.run.steps
            lifetime = _last_stretching(found) if found.run.ok else found.run.time - begin
            if lifetime < time / 2:
                break
        return lifetime

    def _outlasts(self, value: float, span: float) -> bool:
        run = self._traced(value, dataclasses.replace(self.watch, time=span))
        if not (lasted := run.ok and not run.met) or not self.chaos:
            return lasted
        later = dataclasses.replace(self.watch, begin=run.time)
        found = classify(run.resumed(self.system_at(value)), self.solver, later)
        self.steps += found.run.steps
        return found.word == "chaotic"


def _last_stretching(found: Stretching) -> float:
    grown = np.append(0.0, np.cumsum(found.vectors[:, 0]))
    to_come = np.maximum.accumulate(grown[::-1])[::-1] - grown
    # A steady loop swings a vector's length too, but by less than this.
    stretching = np.flatnonzero(to_come > CHAOTIC_FOLDINGS / 2)
    return float(found.times[stretching[-1] + 1] - found.times[0]) if len(stretching) else 0.0
