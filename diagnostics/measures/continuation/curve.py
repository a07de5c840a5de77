"""Pseudo-arclength continuation of a curve F(u) = 0, whose last coordinate is the parameter.

A bifurcation is a sign change of the k-th largest growth rate. Unlike a determinant, that sees two
pairs crossing at once and is not fooled by a neutral saddle.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from diagnostics.measures.continuation import stability
from diagnostics.measures.continuation.stability import Complex
from diagnostics.systems.jit import Array

_MOST_POINTS = 3000
_SHORTEST_STEP = 1e-8
# As an eigenvalue nears the edge the step shrinks, down to this share of the longest step.
_FINEST_APPROACH = 0.03
# The tangent may turn by about 20 degrees in a step; more suggests a jump to another branch.
_STRAIGHT = 0.94
_NEWTON_STEPS = 10


class LostError(Exception):
    """The curve cannot be evaluated or followed here."""


@dataclass(frozen=True)
class Point:
    """`tangent` is a unit vector in the curve's scaled coordinates."""

    u: Array
    tangent: Array
    values: Complex
    growth: Array

    @property
    def parameter(self) -> float:
        return float(self.u[-1])

    @property
    def stable(self) -> bool:
        return bool((self.growth < 0).all())


@dataclass(frozen=True)
class Event:
    """`value` is the eigenvalue or multiplier that crosses."""

    kind: str
    point: Point
    value: complex


@dataclass(frozen=True)
class Branch:
    """`events` are in order. `end` is range, boundary, hopf, homoclinic, closed or lost."""

    points: list[Point]
    events: list[Event]
    end: str


class Curve(ABC):
    """`scale` makes the coordinates comparable; `discrete` spectra are multipliers."""

    scale: Array
    discrete: bool
    tolerance: float = 1e-12

    @abstractmethod
    def evaluate(self, u: Array, anchor: Array) -> tuple[Array, Array, Array]:
        """F, its derivative, and the matrix whose eigenvalues give stability, near `anchor`."""

    @abstractmethod
    def ended(self, last: Point, new: Point) -> str:
        """Why the branch ends on the step to `new`, if it does."""

    def longest(self, point: Point, step: float) -> float:
        return step

    def sharpened(self, event: Event) -> Event:
        return event

    def correct(self, guess: Array, normal: Array) -> Point:
        """The point of the curve in the plane through `guess` that has that scaled normal."""
        u, last = guess.copy(), np.inf
        for _ in range(_NEWTON_STEPS):
            residual, derivative, matrix = self.evaluate(u, guess)
            bordered = np.vstack([derivative * self.scale, normal])
            right = np.zeros((len(u), 2))
            right[:-1, 0], right[-1, 1] = residual, 1.0
            if not (np.isfinite(bordered).all() and np.isfinite(residual).all()):
                break
            try:
                step, tangent = np.linalg.solve(bordered, right).T
            except np.linalg.LinAlgError:
                step, tangent = np.linalg.lstsq(bordered, right)[0].T
            size = float(np.linalg.norm(step))
            # Near a branch point rounding is amplified, and the steps stop shrinking early.
            if size < self.tolerance or last / 2 < size < min(1e4 * self.tolerance, 1e-3):
                values = stability.ranked(matrix, self.discrete)
                growth = stability.growths(values, self.discrete)
                return Point(
                    self._snapped(u - step * self.scale),
                    tangent / np.linalg.norm(tangent),
                    values,
                    growth,
                )
            if size > min(2 * last, 1.0):
                break
            u, last = self._snapped(u - step * self.scale), size
        raise LostError

    def _snapped(self, u: Array) -> Array:
        """A variable that is zero on an invariant plane must stay exactly zero."""
        return np.where(np.abs(u) < 1e-15 * self.scale, 0.0, u)

    def follow(self, start: Point, between: tuple[float, float], longest: float) -> Branch:
        points, step, end = [start], longest / 8, "lost"
        while len(points) < _MOST_POINTS and step > _SHORTEST_STEP:
            last = points[-1]
            step = self.longest(last, step)
            try:
                guess = self._snapped(last.u + step * last.tangent * self.scale)
                new = self.correct(guess, last.tangent)
                if new.tangent @ last.tangent < _STRAIGHT or self.distance(new.u, guess) > step / 3:
                    raise LostError
            except LostError:
                step /= 2
                continue
            points.append(new)
            if reason := self._reason(points, between, step):
                end = reason
                break
            step = min(
                1.5 * step, longest, max(_approach(last, new, step), _FINEST_APPROACH * longest)
            )
        try:
            return Branch(points, self._events(points), end)
        except LostError:
            return Branch(points, [], "lost")

    def distance(self, u: Array, v: Array) -> float:
        return float(np.linalg.norm((u - v) / self.scale))

    def _reason(self, points: list[Point], between: tuple[float, float], step: float) -> str:
        start, last, new = points[0], points[-2], points[-1]
        if not min(between) <= new.parameter <= max(between):
            return "range"
        before, after = ((each.u - start.u) / self.scale @ start.tangent for each in (last, new))
        if len(points) > 8 and before < 0 <= after and self.distance(new.u, start.u) < 1.5 * step:
            return "closed"
        return self.ended(last, new)

    def _events(self, points: list[Point]) -> list[Event]:
        events = []
        # A conservative system has growth rates that are zero but for rounding.
        noise = 100 * self.tolerance * (1.0 if self.discrete else np.abs(points[0].values).max())
        for rank in range(len(points[0].growth)):
            clear = [index for index, each in enumerate(points) if abs(each.growth[rank]) > noise]
            for first, second in pairwise(clear):
                if points[first].growth[rank] * points[second].growth[rank] < 0:
                    events.append((first, rank, self._located(points[first : second + 1], rank)))
        return [self.sharpened(event) for *_, event in sorted(events) if event.value.imag >= 0]

    def _located(self, stretch: list[Point], rank: int) -> Event:
        from scipy.optimize import brentq

        a, b = next(
            pair for pair in pairwise(stretch) if pair[0].growth[rank] * pair[1].growth[rank] <= 0
        )
        normal, seen = (b.u - a.u) / self.scale / self.distance(a.u, b.u), {0.0: a, 1.0: b}

        def growth(share: float) -> float:
            if share not in seen:
                low, high = max(s for s in seen if s < share), min(s for s in seen if s > share)
                guess = seen[low].u + (share - low) / (high - low) * (seen[high].u - seen[low].u)
                seen[share] = self.correct(guess, normal)
            return float(seen[share].growth[rank])

        try:
            brentq(growth, 0.0, 1.0, xtol=self.tolerance / 100)
        except LostError:
            # The corrector is singular at a branch point itself, so getting close must do.
            if min(abs(each.growth[rank]) for each in seen.values()) > 1e-4 * abs(
                a.growth[rank] - b.growth[rank]
            ):
                raise
        point = min(seen.values(), key=lambda each: abs(each.growth[rank]))
        value, turned = (
            complex(point.values[rank]),
            stretch[0].tangent[-1] * stretch[-1].tangent[-1] < 0,
        )
        if abs(value.imag) > 1e-5 * max(abs(value), 1e-2 * np.abs(point.values).max()):
            return Event("neimark_sacker" if self.discrete else "hopf", point, value)
        kind = (
            "period_doubling"
            if self.discrete and value.real < 0
            else "fold"
            if turned
            else "branch"
        )
        return Event(kind, point, complex(value.real))


def _approach(last: Point, new: Point, step: float) -> float:
    """Half the way to where a growth rate that is heading for zero would reach it."""
    closing = np.abs(last.growth) - np.abs(new.growth)
    heading = closing > 1e-9 * np.abs(last.growth) + 1e-12
    return float((step * np.abs(new.growth[heading]) / closing[heading] / 2).min(initial=np.inf))
