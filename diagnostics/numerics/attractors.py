"""Sort orbits by the attractor that they reach.

Two orbits are on the same one if they have one regime, and each passes as near to the other's
points as it does to its own.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagnostics.numerics import tori
from diagnostics.numerics.clouds import Cloud, at_rest, cloud
from diagnostics.numerics.orbit_runs import Regime
from diagnostics.numerics.regimes import classify
from diagnostics.numerics.rest import slowest_rate
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

ORDER = ("equilibrium", "periodic", "quasiperiodic", "chaotic")
# Points that stand for an attractor, and for an orbit that is held against it.
_POINTS, _TRIED = 8000, 500
# An orbit is on an attractor if nine tenths of it lie within the first of these times the
# attractor's own spacing. Beyond the second it is surely on another.
_MOSTLY, _SAME, _OTHER = 0.9, 3.0, 10.0
# Distances below this share of the sizes are the solver's error, or the last of a transient.
_NOISE, _NUDGE = 1e-5, 1e-8
# Periods that differ by this share belong to different cycles.
_PERIODS = 1e-3
# A new attractor must last this many times the span, since chaos may be a transient.
_LASTING = 4
# An orbit that has not settled may go on this often, each time for twice as long.
_PATIENCE = 3
# Beside a resonance a run covers a torus only in dashes. So a map's is sampled this many steps
# apart, and its spacing reaches over so many neighbours.
_STRIDE, _DASH = 59, 6
# A torus that still changes is followed `_LASTING` times as far, while that takes so few steps.
_STEPS_TO_SETTLE = 300_000
ESCAPES, UNKNOWN = -1, -2


@dataclass
class Attractor:
    regime: Regime
    cloud: Cloud
    sizes: Array
    tree: Any
    spacing: float

    def remoteness(self, points: Array) -> float:
        """How far most of the points lie from it, in its own spacings."""
        distances = self.tree.query(points / self.sizes)[0]
        return float(np.quantile(distances, _MOSTLY) / self.spacing)

    def may_join(self, other: "Attractor") -> bool:
        """Whether they are tori about one place, of which one still grows or shrinks."""
        if not self.regime.word == other.regime.word == "quasiperiodic":
            return False
        pair = self.cloud.points, other.cloud.points
        lows, highs = ([end(each, axis=0) for each in pair] for end in (np.min, np.max))
        overlap = (np.max(lows, axis=0) <= np.min(highs, axis=0) + _NOISE * self.sizes).all()
        return bool(overlap) and not all(map(tori.keeps_its_shape, pair))


@dataclass
class Atlas:
    """`sizes` are those of the variables. `unclear` counts attractors that may be repeats."""

    system: System
    solver: Solver
    watch: Watch
    sizes: Array
    # Why a run that has met `watch.until` may have done so only by noise.
    doubt: Callable[[System, Solver, Watch, Trace], str] | None = None
    attractors: list[Attractor] = field(default_factory=list)
    steps: int = 0
    unclear: int = 0
    broken: list[Trace] = field(default_factory=list)

    def fate(self, start: Array) -> int:
        """The index of the attractor that it reaches, `ESCAPES` or `UNKNOWN`."""
        # A start on an invariant line or plane could rest for ever on a saddle.
        start = start + _NUDGE * self.sizes * uneven(len(start))
        system, watch = self.system.starting(start), self.watch
        glance = dataclasses.replace(watch, time=self.system.kind.at_least(watch.time / 4))
        if watch.until and (run := self._counted(trace(system, self.solver, watch))).met:
            doubted = self.doubt and self.doubt(system, self.solver, watch, run)
            return UNKNOWN if doubted else ESCAPES
        seen = cloud(system, self.solver, glance, _TRIED)
        if not self._counted(seen.run).ok:
            return self._ended(seen.run)
        if (known := self._on_a_regular_one(seen)) is not None:
            return known
        for _ in range(_PATIENCE + 1):
            regime = classify(system, self.solver, watch)
            if self._counted(regime.run).met or regime.word in (None, "escaped"):
                return self._ended(regime.run) if regime.word is None else ESCAPES
            if regime.doomed:
                return ESCAPES
            if regime.lasting or self._stranded(regime):
                return UNKNOWN
            if regime.word != "undecided" and (found := self._placed(regime)) is not None:
                return found
            system = regime.run.resumed(self.system)
            watch = dataclasses.replace(watch, begin=regime.run.time, time=2 * watch.time)
        return UNKNOWN

    def _stranded(self, regime: Regime) -> bool:
        """Only an underflow brings a smooth map's typical orbit to rest on an unstable point."""
        system, point = self.system, regime.rest
        if point is None or not (system.kind.discrete and chart(system.model).field().smooth):
            return False
        return slowest_rate(system, regime.run.time, point) > 0

    def _counted(self, run: Trace) -> Trace:
        self.steps += run.steps
        return run

    def _ended(self, run: Trace) -> int:
        self.broken += [run] * (not run.left)
        return ESCAPES if run.left else UNKNOWN

    def _on_a_regular_one(self, seen: Cloud) -> int | None:
        """An orbit that has come to a known point needs no more looking at."""
        points = [
            (k, each) for k, each in enumerate(self.attractors) if each.regime.word == ORDER[0]
        ]
        return next((k for k, each in points if each.remoteness(seen.points) < _SAME), None)

    def _after(self, regime: Regime, count: int, span: float) -> Cloud:
        watch = Watch(span, budget=self.watch.budget, begin=regime.run.time)
        system = regime.run.resumed(self.system)
        if regime.rest is not None:
            return at_rest(system, regime.run, regime.rest)
        found = cloud(system, self.solver, watch, count)
        self._counted(found.run)
        return found

    def _placed(self, regime: Regime) -> int | None:
        """None if it turns out not to have settled."""
        seen = self._after(regime, _TRIED, self.watch.time)
        if not seen.run.ok:
            return None
        remoteness = self._remoteness(regime, seen)
        if min(remoteness, default=np.inf) < _SAME:
            return int(np.argmin(remoteness))
        span = _LASTING * self.watch.time
        if regime.word == "chaotic":
            watch = dataclasses.replace(self.watch, begin=regime.run.time, transient=span)
            regime = classify(regime.run.resumed(self.system), self.solver, watch)
            if self._counted(regime.run).met or regime.word != "chaotic":
                return (
                    self._placed(regime)
                    if regime.word in ORDER
                    else ESCAPES
                    if regime.word == "escaped"
                    else None
                )
        lap = self._lap(regime)
        torus = regime.word == "quasiperiodic"
        whole = self._torus(regime, span) if torus else self._after(regime, _POINTS, lap or span)
        if not whole.run.ok:
            return None
        if torus and min(remoteness := self._remoteness(regime, whole), default=np.inf) < _SAME:
            return int(np.argmin(remoteness))
        new = self._new(regime, whole, in_order=bool(lap))
        near = min(remoteness, default=np.inf) < _OTHER
        self.unclear += near or any(map(new.may_join, self.attractors))
        self.attractors.append(new)
        return len(self.attractors) - 1

    def _remoteness(self, regime: Regime, seen: Cloud) -> list[float]:
        return [
            each.remoteness(seen.points) if _alike(each.regime, regime) else np.inf
            for each in self.attractors
        ]

    def _torus(self, regime: Regime, span: float) -> Cloud:
        """Just after its birth it attracts so weakly that an orbit passes for one on its way."""
        if self.system.kind.discrete:
            span = max(span, _STRIDE * _POINTS)
        found, spent = self._after(regime, _POINTS, span), 0
        while found.run.ok and spent < _STEPS_TO_SETTLE and not tori.keeps_its_shape(found.points):
            span *= _LASTING
            found = self._after(dataclasses.replace(regime, run=found.run), _POINTS, span)
            spent = _LASTING * max(found.run.steps, 1)
        return found

    def _lap(self, regime: Regime) -> float | None:
        """The period of a flow's cycle. Samples over many laps could bunch, and leave gaps."""
        known = regime.period and regime.period.value and not regime.period.unsure
        return regime.period.value if regime.period and known and self.system.slides else None

    def _new(self, regime: Regime, whole: Cloud, *, in_order: bool) -> Attractor:
        from scipy.spatial import cKDTree

        sizes = np.ptp(whole.points, axis=0)
        sizes[: len(self.sizes)] = np.maximum(sizes[: len(self.sizes)], self.sizes)
        sizes[len(self.sizes) :] = (
            np.abs(angles.shifts(self.system)).max(axis=1, initial=0).repeat(2)
        )
        points = whole.points / sizes
        early, late = points[: (len(points) + 1) // 2], points[len(points) // 2 :]
        steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
        spacing = float(np.quantile(steps if in_order else cKDTree(early).query(late)[0], _MOSTLY))
        tree = cKDTree(points)
        if regime.word == "quasiperiodic" and self.system.kind.discrete:
            spacing = max(spacing, float(np.median(tree.query(points, [_DASH + 1])[0])))
        return Attractor(regime, whole, sizes, tree, max(spacing, _NOISE))


def _alike(one: Regime, other: Regime) -> bool:
    periods = [each.period.value for each in (one, other) if each.period and not each.period.unsure]
    return one.word == other.word and (
        len(periods) < 2 or np.ptp(periods) <= _PERIODS * max(periods)
    )
