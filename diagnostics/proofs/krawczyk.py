"""Refine a root of a square system to many digits, and prove that it is one.

The proof is Krawczyk's test, with Rump's inflation of the box: if x - C f(x) + (I - C J(X))(X - x)
lies inside X, then X holds exactly one root.
"""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from diagnostics._late import flint
from diagnostics.proofs import balls
from diagnostics.proofs.balls import Ball
from diagnostics.proofs.graph import Graph, Node
from diagnostics.systems.jit import Array

# At a fivefold root Newton's method gains a digit in ten steps.
_MOST_STEPS = 200
# A step below the first share of the root's size has converged. At a multiple root, where the steps
# shrink slowly, the second must do.
_CONVERGED, _CREPT = 1e-40, 1e-18
# A multiple root of equations with rounded constants is uncertain by up to this share of its size.
_SMEAR = 1e-6
# This much on the diagonal makes a singular least-squares problem solvable, and changes no other.
_DAMPING = 1e-35
_INFLATIONS = 8
# Beyond this argument such a function is at its limit to the digits that Newton's method resolves.
_SATURATING, _SATURATED = ("exp", "tanh", "cosh"), 40
# So is a ratio such as x/(1 + x), once one term of a sum is this many times a constant one.
_DWARFS = 1e30
# Gives a box some width where the root is exact.
_LEAST_RADIUS = 1e-250

Point = Mapping[int, Ball]


@dataclass(frozen=True)
class Root:
    """If `proved`, the balls hold a root. If not, they only estimate one."""

    at: Point
    proved: bool

    def middle(self, unknowns: Iterable[int]) -> Array:
        return np.array([float(self.at[each].mid()) for each in unknowns])


class Square:
    """As many equations as unknowns."""

    def __init__(self, graph: Graph, equations: Sequence[int], unknowns: Sequence[int]) -> None:
        self.graph, self.equations, self.unknowns = graph, list(equations), list(unknowns)
        self.slopes = [entry for row in graph.jacobian(equations, unknowns) for entry in row]
        self._values = balls.Function(graph, equations)
        self._slopes = balls.Function(graph, self.slopes)

    def _point(self, x: Sequence[Ball]) -> dict[int, Ball]:
        return dict(zip(self.unknowns, x, strict=True))

    def _residual(self, x: Sequence[Ball]) -> Ball:
        return flint.arb_mat(len(x), 1, self._values(self._point(x)))

    def _jacobian(self, x: Sequence[Ball]) -> Ball:
        return flint.arb_mat(len(x), len(x), self._slopes(self._point(x)))

    def sizes(self, points: Array) -> Array:
        """A bound on each equation's absolute value at each point; NaN where it has none."""
        rows = (self._values(self._point([*map(flint.arb, point)])) for point in points.tolist())
        bounds = np.array([[float(each.abs_upper()) for each in row] for row in rows])
        return np.where(np.isfinite(bounds), bounds, np.nan)

    def root(self, guess: Iterable[float], scale: Iterable[float]) -> Root | None:
        """The root that Newton's method reaches from the guess, if it reaches one."""
        if not (refined := self._refined([flint.arb(float(each)) for each in guess], list(scale))):
            return None
        x, radii = refined
        if (proved := self._enclosed(x)) is not None:
            return Root(self._point(proved), proved=True)
        if self._only_fades(x):
            return None
        box = list(map(balls.around, x, radii))
        # A least-squares step also vanishes where the residual is merely least.
        solves = _may_vanish(self._residual(box)) or _may_vanish(self._residual(x))
        return Root(self._point(box), proved=False) if solves else None

    def _only_fades(self, x: Sequence[Ball]) -> bool:
        """Whether the equations may vanish only as exp(-x) or x/(1 + x) - 1 does far out."""
        if all(each.is_zero() for each in self._residual(x).entries()):
            return False
        graph, needed = self.graph, self.graph.needed(self.equations)
        values = dict(zip(needed, balls.Function(graph, needed)(self._point(x)), strict=True))

        def at_its_limit(node: Node) -> bool:
            if node.op in _SATURATING:
                return bool(graph.uses(node.a) and abs(values[node.a]) > _SATURATED)
            return node.op in ("add", "sub") and any(
                not graph.uses(fixed) and abs(values[moving]) > _DWARFS * abs(values[fixed]) > 0
                for fixed, moving in ((node.a, node.b), (node.b, node.a))
                if graph.uses(moving)
            )

        return any(at_its_limit(graph.nodes[each]) for each in needed)

    def _refined(
        self, x: list[Ball], scale: Sequence[float]
    ) -> tuple[list[Ball], list[Ball]] | None:
        """Where Newton's method settles, and how far off that may be."""
        last = 1.0
        for _ in range(_MOST_STEPS):
            residual = self._residual(x)
            step = self._step(x, residual)
            if step is None:
                return (x, [0] * len(x)) if _may_vanish(residual) else None
            sizes = [abs(float(a)) + b for a, b in zip(x, scale, strict=True)]
            length = max(abs(float(a)) / b for a, b in zip(step, sizes, strict=True))
            if _may_vanish(residual) or length < _CONVERGED or last / 10 < length < _CREPT:
                return x, [min(20 * abs(a), _SMEAR * b) for a, b in zip(step, sizes, strict=True)]
            if not length < 1:
                return None
            x, last = [(a - b).mid() for a, b in zip(x, step, strict=True)], length
        return None

    def _step(self, x: Sequence[Ball], residual: Ball) -> list[Ball] | None:
        if not all(each.is_finite() for each in residual.entries()):
            return None
        # On a kink some slopes have no value. A step is only a guess, and does without them.
        slopes = [each.mid() if each.is_finite() else 0 for each in self._slopes(self._point(x))]
        matrix, right = flint.arb_mat(len(x), len(x), slopes), residual.mid()
        if (step := _solved(matrix, right)) is None:
            normal = matrix.transpose() * matrix
            for i in range(len(x)):
                normal[i, i] += normal[i, i] * _DAMPING + _LEAST_RADIUS
            step = _solved(normal.mid(), matrix.transpose() * right)
        return None if step is None else list(step.entries())

    def _enclosed(self, x: Sequence[Ball]) -> list[Ball] | None:
        if (inverse := _solved(self._jacobian(x).mid(), _identity(len(x)))) is None:
            return None
        image = offset = -inverse * self._residual(x)
        for _ in range(_INFLATIONS):
            reach = [
                flint.arb(0, 2) * (each.abs_upper() + _LEAST_RADIUS) for each in image.entries()
            ]
            box = [a + b for a, b in zip(x, reach, strict=True)]
            contraction = _identity(len(x)) - inverse * self._jacobian(box)
            image = offset + contraction * flint.arb_mat(len(x), 1, reach)
            if all(map(_strictly_holds, reach, image.entries())):
                return [a + b for a, b in zip(x, image.entries(), strict=True)]
        return None

    def has_one_root_at_most(self, *points: Point) -> bool:
        """Whether the Jacobian is invertible all over a box that holds those points."""
        hull = dict(points[0])
        for point in points[1:]:
            hull |= {each: hull[each].union(point[each]) for each in self.unknowns}
        if not (size := len(self.unknowns)):
            return True
        matrix = flint.arb_mat(size, size, self._slopes(hull))
        if (inverse := _solved(matrix.mid(), _identity(size))) is None:
            return False
        rest = _identity(size) - inverse * matrix
        if not all(each.is_finite() for each in rest.entries()):
            return False
        sizes = flint.arb_mat(size, size, [each.abs_upper() for each in rest.entries()])
        # A positive vector that it shrinks shows a spectral radius below 1, whatever the units.
        weights = _solved(_identity(size) - 2 * sizes, flint.arb_mat(size, 1, [1] * size))
        if weights is None:
            return False
        pairs = zip((sizes * weights).entries(), weights.entries(), strict=True)
        return all(b > 0 and a < b for a, b in pairs)

    def pinned(self, values: Mapping[int, Fraction]) -> "Square | None":
        """The system that is left when some unknowns are exact, if as many equations vanish."""
        changes = {each: self.graph.exact(value) for each, value in values.items()}
        rest = [
            each for each in self.graph.replaced(self.equations, changes) if each != self.graph.zero
        ]
        unknowns = [each for each in self.unknowns if each not in values]
        return Square(self.graph, rest, unknowns) if len(rest) == len(unknowns) else None

    def pinned_root(
        self, values: Mapping[int, Fraction], near: Mapping[int, float], scale: Mapping[int, float]
    ) -> Root | None:
        """A root with exactly those values, proved by solving for the other unknowns."""
        if (rest := self.pinned(values)) is None:
            return None
        exact = {each: balls.rational(value) for each, value in values.items()}
        if not rest.unknowns:
            return Root(exact, proved=True)
        found = rest.root(
            [near[each] for each in rest.unknowns], [scale[each] for each in rest.unknowns]
        )
        return Root({**found.at, **exact}, proved=True) if found and found.proved else None


def _may_vanish(residual: Ball) -> bool:
    return all(each.is_finite() and each.contains(0) for each in residual.entries())


def _strictly_holds(outer: Ball, inner: Ball) -> bool:
    return bool(outer.is_finite() and inner.is_finite() and outer.contains_interior(inner))


@functools.cache
def _identity(size: int) -> Ball:
    return flint.arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def _solved(matrix: Ball, right: Ball) -> Ball | None:
    """An approximate solution, as exact numbers."""
    try:
        found = matrix.solve(right, algorithm="approx").mid()
    except ZeroDivisionError:
        return None
    return found if all(each.is_finite() for each in found.entries()) else None
