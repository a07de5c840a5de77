"""Branches of equilibria along a parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from diagnostics.numerics import roots, stability
from diagnostics.numerics.continuation.corners import Corners
from diagnostics.numerics.continuation.curve import Branch, Curve, LostError
from diagnostics.numerics.continuation.events import Event, Point
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.kinks import on_a_kink
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

# The twin looks for seeds at other parameter values and takes other steps.
_SEEDS, _STEPS = (17, 22), (0.02, 0.013)
# An unbounded branch is given up this many scales from the equilibria at the seeds.
FAR = 20.0
# Newton's tolerance cannot be met on a scale below this share of the values themselves.
_FINEST_SCALE = 1e-3
# Rounding that reaches this share of an eigenvalue may hide its crossing.
_BLURRED = 1e-5
# Within this share of the scales, such points are one: a branch that creeps through a pitchfork.
_ONE_POINT = 1e-4
# A range that is looked at closely is widened to these shares of itself, with seeds between them.
_NEAR_SEEDS = (-1.0, 0.07, 0.46, 0.93, 2.0)
# A seed at an end that is so many times as large as any other is taken that share further in.
_RUN_OFF, _OFF_A_POLE = 100.0, 3e-3
# So far along the range, a simple root that is nudged by the second share of its scale comes back
# in one step to within the third share of that.
_ASIDE, _NUDGE, _LEFT = 0.02, 1e-6, 0.05
# A lost branch ends on a switch if one lies within this many times the usual reach.
_ABOUT = 100.0
_ON_A_SWITCH = ". It ends on a switch of the equations; `hysteresis` can locate a tipping there"
_ENDLESS = (
    "new equilibria kept appearing, so they may not be isolated. Narrow the `box`, for an angle to "
    "one turn; for the threshold of an epidemic without births, sweep `invasion`"
)


@dataclass(frozen=True)
class Branches:
    """`loss` says what was not followed. `sizes` are how far each variable ranges at the seeds."""

    branches: list[Branch]
    seeds: int
    sizes: Array
    loss: str = ""

    @property
    def events(self) -> list[Event]:
        return [event for branch in self.branches for event in branch.events]

    @property
    def isolated(self) -> bool:
        return self.loss != _ENDLESS


class Equilibria(Curve):
    def __init__(
        self, system: System, parameter: str, between: tuple[float, float], region: roots.Region
    ) -> None:
        self.system, self.parameter, self.between, self.region = system, parameter, between, region
        self.discrete = system.kind.discrete
        self.scale = np.append(region.scale, abs(between[1] - between[0]))
        self.centre = np.zeros(len(region.scale))
        self._errors: dict[bytes, Array] = {}
        # Stability may jump at a corner, so only a search for folds can go round it unharmed.
        self.corners: Corners | None = None
        self.function = chart(system.model).linearised(parameter)
        self.values, self.index = system.vector, system.model.parameters.index(parameter)

    def at(self, value: float) -> System:
        return self.system.changed({self.parameter: value})

    def evaluate(self, u: Array, anchor: Array) -> tuple[Array, Array, Array]:
        size, self.values[self.index] = len(u) - 1, u[-1]
        out = self.function(0.0, u[:-1], self.values)
        rows = out[size:].reshape(size, size + 1)
        shift = float(self.discrete)
        return out[:size] - shift * u[:-1], rows - shift * np.eye(size, size + 1), rows[:, :-1]

    def spectrum(self, matrix: Array) -> stability.Complex:
        values, errors = stability.by_blocks(matrix, self.discrete)
        self._errors[values.tobytes()] = errors
        return values

    def noise(self, point: Point) -> Array:
        return self._errors[point.values.tobytes()]

    def inside(self, point: Point, slack: float = 1e-7) -> bool:
        return bool(self.region.holds(self.at(point.parameter), point.u[None, :-1], slack)[0])

    def ended(self, last: Point, new: Point) -> str:
        far = (np.abs(new.u[:-1] - self.centre) > FAR * self.scale[:-1]).any()
        return "boundary" if far or not self.inside(new) else ""

    def branches(self, twin: bool, near: Sequence[tuple[float, float]] = ()) -> Branches:
        """Every branch that passes a seed value. The ranges `near` get seeds and steps to fit."""
        # Uneven, so that no seed falls on a bifurcation at a round number.
        shares = (np.arange(_SEEDS[twin] + 1) - 0.381966) / (_SEEDS[twin] - 1)
        values = np.interp(np.clip(shares, 1e-7, 1 - 1e-7), (0, 1), self.between)
        seeds, dry = self._seeds(values.tolist(), twin)
        for end, inner in zip(values[[0, -1]], (_OFF_A_POLE, 1 - _OFF_A_POLE), strict=True):
            seeds = self._off_a_pole(seeds, end, np.interp(inner, (0, 1), self.between), twin)
        sizes = self.region.spread(self.system, seeds[:, :-1])
        self.centre = np.median(seeds[:, :-1], axis=0) if len(seeds) else self.centre
        self.scale[:-1] = np.maximum(sizes, _FINEST_SCALE * np.abs(self.centre))
        found, losses = self._through(seeds, self.between, _STEPS[twin])
        losses = losses if dry else [_ENDLESS]
        for low, high in near:
            more, lost = self._closely(low, high, twin)
            found, losses = found + more, losses + lost
        return Branches(found, len(values), sizes, next(iter(losses), ""))

    def _seeds(self, values: Sequence[float], twin: bool) -> tuple[Array, bool]:
        """And whether the search ran dry. Once it does not, only the start's own are taken."""
        rows, points = [np.empty((0, len(self.scale)))], np.empty((0, len(self.centre)))
        dry = True
        for value in values:
            if dry:
                points, dry = roots.equilibria(self.at(value), self.region, int(twin), list(points))
            if not dry:
                points = roots.of_the_start(self.at(value), self.region)
            rows.append(np.column_stack([points, np.full(len(points), value)]))
        return np.vstack(rows), dry

    def _off_a_pole(self, seeds: Array, end: float, inner: float, twin: bool) -> Array:
        """An equilibrium that runs off as a rate nears 0 would dwarf all that is to be seen."""
        own = seeds[:, -1] == end
        sizes = np.abs(seeds[:, :-1])
        there, elsewhere = (sizes[rows].max(axis=0, initial=0.0) for rows in (own, ~own))
        if not (runs := (there > _RUN_OFF * elsewhere) & (elsewhere > 0)).any():
            return seeds
        instead = self._seeds([inner], twin)[0]
        nearer = (there > _RUN_OFF * np.abs(instead[:, :-1]).max(axis=0, initial=0.0))[runs].any()
        return np.vstack([seeds[~own], instead]) if nearer and len(instead) >= own.sum() else seeds

    def _closely(self, low: float, high: float, twin: bool) -> tuple[list[Branch], list[str]]:
        width = max(high - low, _FINEST_SCALE * max(abs(low), roots.SAME * self.scale[-1]))
        values = np.clip(low + width * np.array(_NEAR_SEEDS), min(self.between), max(self.between))
        seeds, _ = self._seeds(np.unique(values[:-1] + np.diff(values) / 7).tolist(), twin)
        if values[0] == values[-1]:
            return [], []
        whole = self.scale.copy()
        self.scale[-1] = values[-1] - values[0]
        found = self._through(seeds, (values[0], values[-1]), _STEPS[twin])
        self.scale = whole
        return found

    def _through(
        self, seeds: Array, between: tuple[float, float], step: float
    ) -> tuple[list[Branch], list[str]]:
        found: list[Branch] = []
        losses = []
        for seed in seeds:
            if not any(self._passes(branch, seed) for branch in found):
                both = self._both_ways(seed, between, step)
                losses += (
                    list(filter(None, map(self._loss, both))) if both else [self._lost(seed[-1])]
                )
                found += both
        return found, losses

    def around(self, place: Array) -> list[Branch]:
        """The branch through a point that lies on none that was followed."""
        derivative = self.evaluate(place, place)[1] * self.scale
        if not np.isfinite(derivative).all():
            return []
        return self._both_ways(place, self.between, _STEPS[0], np.linalg.svd(derivative)[2][-1])

    def _lost(self, value: float) -> str:
        return (
            f"a branch of equilibria was lost at {self.parameter} = {value:.6g}. Leave that out of "
            "its range, or that branch out of the `box`"
        )

    def _loss(self, branch: Branch) -> str:
        # A branch may also stop at the edge of the box, beyond which the equations may fail.
        if branch.end == "lost" and self.inside(branch.points[-1], -1e-5):
            last = branch.points[-1]
            edge = on_a_kink(self.at(last.parameter), last.u[:-1], _ABOUT * self.scale[:-1])
            return self._lost(last.parameter) + _ON_A_SWITCH * edge
        if branch.unlocated:
            return self._lost(branch.unlocated[0][0].parameter)
        hidden = np.array([point.u for point in branch.points if self._is_blurred(point)])
        if len(hidden) > 2 and (np.ptp(hidden, axis=0) > _ONE_POINT * self.scale).any():
            return (
                f"rounding hides the sign of a slow rate near {self.parameter} = "
                f"{hidden[1, -1]:.6g}. Put in the resting values of the fastest variables, with "
                "`where`"
            )
        return ""

    def stays_multiple(self, place: Array) -> bool:
        """Whether it is a multiple root on both sides too, so that no singular point stands out.

        There a step of Newton's method closes only part of a small gap.
        """
        scale = self.scale[:-1]
        for value in place[-1] + _ASIDE * self.scale[-1] * np.array([-1, 1]):
            found = roots.polished(self.at(value), place[None, :-1], self.region.scale)
            if not len(found):
                return False
            nudged = np.append(found[0] + _NUDGE * uneven(len(scale)) * scale, value)
            residual, rows, _ = self.evaluate(nudged, nudged)
            if not np.isfinite(rows).all():
                return False
            left = nudged[:-1] - np.linalg.lstsq(rows[:, :-1], residual)[0] - found[0]
            if np.abs(left / scale).max() < _LEFT * _NUDGE:
                return False
        return True

    def collisions(self, branches: Sequence[Branch]) -> Iterator[list[float]]:
        """Steps where two neutral pairs meet, and part into one that grows and one that fades."""
        for a, b in (step for branch in branches for step in pairwise(branch.points)):
            neutral, growing = np.subtract(self._pairs(a), self._pairs(b))
            if growing and neutral == -2 * growing:
                yield sorted((a.parameter, b.parameter))

    def _pairs(self, point: Point) -> tuple[int, int]:
        """How many complex pairs are neutral, and how many grow."""
        noise = self.noise(point)
        growth, own = point.growth, point.values.imag > noise
        return int((own & (np.abs(growth) <= noise)).sum()), int((own & (growth > noise)).sum())

    def _is_blurred(self, point: Point) -> bool:
        noise = self.noise(point)
        return bool(
            ((np.abs(point.growth) < noise) & (noise > _BLURRED * np.abs(point.values))).any()
        )

    def _both_ways(
        self, seed: Array, between: tuple[float, float], step: float, heading: Array | None = None
    ) -> list[Branch]:
        try:
            start = self.correct(seed, np.eye(len(seed))[-1] if heading is None else heading)
        except LostError:
            return []
        ahead = self._one_way(start, between, step)
        if ahead[-1].end == "closed":
            return ahead
        return ahead + self._one_way(start.reversed(), between, step)

    def _one_way(self, start: Point, between: tuple[float, float], step: float) -> list[Branch]:
        """In pieces that end at corners."""
        pieces = [self.follow(start, between, step)]
        while self.corners is not None and pieces[-1].end == "lost":
            last = pieces[-1].points[-1]
            known = self.corners.holds(last, self.scale)
            further = None if known else self.corners.beyond(self, last)
            if known or further:
                pieces[-1] = replace(pieces[-1], end="corner")
            if further:
                pieces.append(self.follow(further, between, step))
            elif not known:
                break
        return pieces

    def _passes(self, branch: Branch, seed: Array) -> bool:
        value = seed[-1]
        guesses = [
            a.u + (b.u - a.u) * (value - a.parameter) / (b.parameter - a.parameter)
            for a, b in pairwise(branch.points)
            if (a.parameter - value) * (b.parameter - value) <= 0 and a.parameter != b.parameter
        ]
        if not guesses:
            return False
        on = roots.polished(self.at(value), np.array(guesses)[:, :-1], self.region.scale)
        return any(self.distance(np.append(each, value), seed) < 10 * roots.SAME for each in on)
