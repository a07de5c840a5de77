"""Pseudo-arclength continuation of a curve F(u) = 0, whose last coordinate is the parameter."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from diagnostics.numerics import stability
from diagnostics.numerics.continuation import spacing
from diagnostics.numerics.continuation.bracket import Bracket
from diagnostics.numerics.continuation.events import Event, Point, Test, Watcher
from diagnostics.systems.jit import Array

# Sixty times the points of a branch that goes straight across its range.
_MOST_POINTS = 3000
# Shorter steps could not tell two branches apart where they cross.
_SHORTEST_STEP = 1e-8
# The tangent may turn by about 20 degrees in a step; more suggests a jump to another branch.
_STRAIGHT = 0.94
# From a good prediction Newton's method needs three or four.
_NEWTON_STEPS = 10
# Near a branch point rounding is amplified, and Newton's steps stall this far above the tolerance.
_STALLED = 1e4
# A smaller coordinate is the rounding of a linear solve.
_ZERO = 1e-15


class LostError(Exception):
    """The curve cannot be evaluated or followed here."""


@dataclass(frozen=True)
class Branch:
    """`events` are in order. `end` is range, closed, corner, lost, or what `Curve.ended` says.

    `unlocated` holds the two ends of each step on which something crossed that was not found.
    """

    points: list[Point]
    events: list[Event]
    end: str
    unlocated: tuple[tuple[Point, Point], ...] = ()


class Curve(ABC):
    """`scale` makes the coordinates comparable; `discrete` spectra are multipliers.

    Steps are fine in the ranges of the parameter that `near` lists.
    """

    scale: Array
    discrete: bool
    tolerance: float = 1e-12
    near: Sequence[tuple[float, float]] = ()

    @abstractmethod
    def evaluate(self, u: Array, anchor: Array) -> tuple[Array, Array, Array]:
        """F, its derivative, and the matrix whose eigenvalues give stability, near `anchor`."""

    @abstractmethod
    def ended(self, last: Point, new: Point) -> str:
        """Why the branch ends on the step to `new`, if it does."""

    def longest(self, point: Point, step: float) -> float:
        return step

    def spectrum(self, matrix: Array) -> stability.Complex:
        """The eigenvalues of what `evaluate` gives, most unstable first."""
        return stability.ranked(matrix, self.discrete)

    def noise(self, point: Point) -> Array:
        """For each of a point's growth rates, the size below which it is only rounding."""
        return np.full(len(point.values), 100 * self.tolerance)

    def rates(self, point: Point) -> Array:
        """The growth rates, on a scale on which they change smoothly along a branch."""
        return point.growth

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
            if size < self.tolerance or last / 2 < size < min(_STALLED * self.tolerance, 1e-3):
                values = self.spectrum(matrix)
                return Point(
                    u=self._snapped(u - step * self.scale),
                    tangent=tangent / np.linalg.norm(tangent),
                    orientation=float(np.linalg.slogdet(bordered)[0]),
                    values=values,
                    growth=stability.growths(values, self.discrete),
                )
            if size > min(2 * last, 1.0):
                break
            u, last = self._snapped(u - step * self.scale), size
        raise LostError

    def _snapped(self, u: Array) -> Array:
        """A variable that is zero on an invariant plane must stay exactly zero."""
        return np.where(np.abs(u) < _ZERO * self.scale, 0.0, u)

    def follow(self, start: Point, between: tuple[float, float], longest: float) -> Branch:
        points, end = self.march(start, between, longest=longest, first=longest / 8)
        points = self.resolved(points)
        watcher = Watcher(points, self.discrete, self.noise, self.root)
        events = list(map(self.sharpened, watcher.events()))
        cut = [step for step in pairwise(points) if self.surges(*step)]
        return Branch(points, events, end, (*watcher.unlocated, *cut))

    def march(
        self,
        start: Point,
        between: tuple[float, float],
        *,
        longest: float,
        first: float,
        stop: Callable[[list[Point]], str] | None = None,
    ) -> tuple[list[Point], str]:
        """The points from `start` on, and why they end. `stop` may give a reason of its own."""
        points, step = [start], first
        while len(points) < _MOST_POINTS:
            last = points[-1]
            allowed = spacing.allowed_near(last, self.near, float(self.scale[-1]), longest)
            new, step = self._next(last, self.longest(last, min(step, allowed)))
            if new is None:
                break
            points.append(new)
            if reason := self._reason(points, between, step) or (stop and stop(points)):
                return points, reason
            step = spacing.next_step(last, new, step, longest, discrete=self.discrete)
        return points, "lost"

    def _next(self, last: Point, step: float) -> tuple[Point | None, float]:
        """The next point and the step to it, which is halved until it can be taken."""
        while True:
            guess = self._snapped(last.u + step * last.tangent * self.scale)
            new = self._on_course(guess, last.tangent, step)
            if new is not None or step < max(_SHORTEST_STEP, self.tolerance / 10):
                return new, step
            step /= 2

    def _on_course(self, guess: Array, heading: Array, step: float) -> Point | None:
        try:
            new = self.correct(guess, heading)
        except LostError:
            return None
        strayed = self.distance(new.u, guess) > step / 3 + self.tolerance
        return None if strayed or new.tangent @ heading < _STRAIGHT else new

    def resolved(self, points: list[Point]) -> list[Point]:
        """With more points wherever a step may hide crossings that its ends do not show."""
        return self._resolver()(points)

    def surges(self, a: Point, b: Point) -> bool:
        """Whether a step that was resolved still looks as if it had cut across two folds."""
        return self._resolver().surges(a, b)

    def _resolver(self) -> spacing.Resolver:
        return spacing.Resolver(
            discrete=self.discrete,
            blur=100 * self.tolerance,
            rates=self.rates,
            noise=self.noise,
            distance=self.distance,
            halfway=self._between,
        )

    def _between(self, a: Point, b: Point) -> Point | None:
        """Where the curve bends too much for `halfway`, a short step from `a` still divides it."""
        middle, length = self.halfway(a, b), self.distance(a.u, b.u)
        if middle is not None or length < _STALLED * max(_SHORTEST_STEP, self.tolerance / 100):
            return middle
        ahead = self._next(a, length / 4)[0]
        return ahead if ahead and self.distance(ahead.u, b.u) < length else None

    def halfway(self, a: Point, b: Point) -> Point | None:
        length = self.distance(a.u, b.u)
        if length < max(_SHORTEST_STEP, 3 * self.tolerance):
            return None
        # Hermite's cubic, which lands far closer than the chord does.
        guess = (a.u + b.u) / 2 + length / 8 * (a.tangent - b.tangent) * self.scale
        return self._on_course(self._snapped(guess), (b.u - a.u) / self.scale / length, length / 2)

    def distance(self, u: Array, v: Array) -> float:
        return float(np.linalg.norm((u - v) / self.scale))

    def _reason(self, points: list[Point], between: tuple[float, float], step: float) -> str:
        start, last, new = points[0], points[-2], points[-1]
        if not min(between) <= new.parameter <= max(between):
            return "range"
        return "closed" if self._comes_back(start, last, new, step) else self.ended(last, new)

    def _comes_back(self, start: Point, last: Point, new: Point, step: float) -> bool:
        """Whether the step goes through `start` itself, and not beside it as a spiral would."""
        before, after = ((each.u - start.u) / self.scale @ start.tangent for each in (last, new))
        if not (before < 0 <= after and self.distance(new.u, start.u) < 1.5 * step):
            return False
        guess = last.u + before / (before - after) * (new.u - last.u)
        again = self._on_course(guess, start.tangent, step)
        return again is not None and self.distance(again.u, start.u) < _STALLED * self.tolerance

    def root(self, a: Point, b: Point, test: Test) -> Point | None:
        """The point between two neighbours at which the test changes sign."""
        length = self.distance(a.u, b.u)
        normal = (b.u - a.u) / self.scale / length

        def corrected(guess: Array) -> Point | None:
            return self._on_course(guess, normal, length)

        bracket = Bracket(a, b, length=length, test=test, corrected=corrected)
        return bracket.root(self.tolerance / 100)
