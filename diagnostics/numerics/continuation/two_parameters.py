"""Curves of folds and Hopf points in two parameters, and the points of codimension 2 on them.

The extra equation is that a singular value vanishes: of the Jacobian for a fold, and of its
bialternate product for a Hopf point. The test functions are those of Kuznetsov (2004), chapter 10.
"""

import contextlib
import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from diagnostics.numerics import normal_form, roots, stability
from diagnostics.numerics.continuation.curve import Curve, LostError
from diagnostics.numerics.continuation.events import Point
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

Ranges = Mapping[str, tuple[float, float]]
# A central difference is most accurate over the cube root of the rounding error.
_NUDGE = 1e-5
# At a true zero a test has fallen to this share of its size a step away. At a pole it has not.
_VANISHED = 1e-3
# A step is halved, so often at most, while a test changes by more than its distance from zero.
_MOST_HALVINGS = 4
# A dip is looked into if a parabola through it falls by this share, unless it is only rounding.
_DEEP, _ROUNDING, _MOST_ADDED = 0.5, 1e-9, 200
_FAR = 40.0


@dataclass(frozen=True)
class Special:
    kind: str
    point: Point


@functools.lru_cache(maxsize=32)
def _pairing(size: int) -> Array:
    """A basis of the antisymmetric matrices."""
    basis = np.zeros((size * (size - 1) // 2, size, size))
    for index, (i, j) in enumerate(combinations(range(size), 2)):
        basis[index, i, j], basis[index, j, i] = math.sqrt(0.5), -math.sqrt(0.5)
    return basis


class Locus(Curve):
    """`u` is the state and then both parameters. `sizes` and `centre` are the state's."""

    discrete, tolerance = False, 1e-11

    def __init__(
        self,
        system: System,
        kind: str,
        over: Ranges,
        region: roots.Region,
        sizes: Array,
        centre: Array,
    ) -> None:
        self.system, self.kind, self.over, self.region = system, kind, over, region
        self.size, self.centre = len(sizes), centre
        self.scale = np.append(sizes, [abs(high - low) for low, high in over.values()])
        self.functions = [chart(system.model).linearised(name) for name in over]
        self.places = [system.model.parameters.index(name) for name in over]
        self.lost: list[Point] = []

    def _rows(self, u: Array, which: int = 0) -> tuple[Array, Array]:
        values = self.system.vector
        values[self.places] = u[-2:]
        out = self.functions[which](0.0, u[:-2], values)
        return out[: self.size], out[self.size :].reshape(self.size, -1)

    def jacobian(self, u: Array) -> Array:
        """In scaled variables."""
        sizes = self.scale[:-2]
        return np.asarray(self._rows(u)[1][:, :-1] * sizes / sizes[:, None])

    def _critical(self, matrix: Array) -> Array:
        if self.kind == "fold":
            return matrix
        basis = _pairing(self.size)
        return np.asarray(
            2 * basis.reshape(len(basis), -1) @ (matrix @ basis).reshape(len(basis), -1).T
        )

    def _slope(self, u: Array, direction: Array) -> Array:
        """Of the Jacobian, along a scaled direction."""
        step = _NUDGE * direction * self.scale
        return (self.jacobian(u + step) - self.jacobian(u - step)) / (2 * _NUDGE)

    def evaluate(self, u: Array, anchor: Array) -> tuple[Array, Array, Array]:
        (sides, first), second = self._rows(u), self._rows(u, 1)[1]
        matrix = self.jacobian(u)
        if not np.isfinite(matrix).all():
            raise LostError
        left, values, right = np.linalg.svd(self._critical(matrix))
        slopes = [
            left[:, -1] @ self._critical(self._slope(u, each)) @ right[-1]
            for each in np.eye(len(u))
        ]
        rows = np.vstack([np.column_stack([first, second[:, -1]]), slopes / self.scale])
        return np.append(sides, values[-1]), rows, matrix

    def spectrum(self, matrix: Array) -> stability.Complex:
        """Crossings do not set the steps here."""
        return np.array([-1 + 0j])

    def at(self, u: Array) -> System:
        return self.system.changed(dict(zip(self.over, u[-2:].tolist(), strict=True)))

    def inside(self, point: Point, slack: float = 1e-7) -> bool:
        ranges = zip(self.over.values(), point.u[-2:], self.scale[-2:], strict=True)
        within = all(
            min(ends) - slack * width <= x <= max(ends) + slack * width for ends, x, width in ranges
        )
        return within and bool(self.region.holds(self.at(point.u), point.u[None, :-2], slack)[0])

    def ended(self, last: Point, new: Point) -> str:
        if self.kind == "hopf" and self._eigenvalues(new)[0] < 0:
            return "bogdanov_takens"
        far = (np.abs(new.u[:-2] - self.centre) > _FAR * self.scale[:-2]).any()
        return "boundary" if far or not self.inside(new) else ""

    def _eigenvalues(self, point: Point) -> tuple[float, stability.Complex]:
        """For a Hopf point, its frequency squared; and the eigenvalues that are not critical."""
        values = np.linalg.eigvals(self.jacobian(point.u)).astype(complex)
        if self.kind == "fold":
            return 0.0, np.delete(values, np.abs(values).argmin())
        pair = min(combinations(range(self.size), 2), key=lambda two: abs(values[list(two)].sum()))
        return float(values[list(pair)].prod().real), np.delete(values, pair)

    def test(self, kind: str, point: Point, beside: Point) -> float:
        """It changes sign at such a point. Eigenvectors point as they do `beside`."""
        square, others = self._eigenvalues(point)
        if kind == "cusp":
            (left, _, right), other = (
                np.linalg.svd(self.jacobian(each.u)) for each in (point, beside)
            )
            bend = left[:, -1] @ self._slope(point.u, np.append(right[-1], [0, 0])) @ right[-1]
            return float(bend * np.sign(left[:, -1] @ other[0][:, -1]))
        if kind == "bautin":
            frequency = math.sqrt(max(square, 0.0))
            return (
                normal_form.cubic(self.at(point.u), point.u[:-2], 1j * frequency)
                if frequency
                else math.nan
            )
        if (kind, self.kind) == ("bogdanov_takens", "hopf"):
            return square
        if (kind, self.kind) == ("zero_hopf", "fold"):
            others = np.array([a + b for a, b in combinations(others, 2)])
        # The product would overflow, and only its factor nearest zero matters.
        sign = np.prod(others / np.maximum(np.abs(others), 1e-300)).real
        return float(np.sign(sign) * np.abs(others).min()) if len(others) else 1.0

    def specials(self, points: list[Point]) -> Iterator[Special]:
        kinds = ("cusp" if self.kind == "fold" else "bautin", "bogdanov_takens", "zero_hopf")
        for kind in kinds:
            for a, b in pairwise(self._into_dips(kind, points)):
                yield from self._on_step(kind, a, b, 0)

    def _into_dips(self, kind: str, points: list[Point]) -> list[Point]:
        """With more points where the test nears zero and turns back, as over two close zeros."""
        found = [(each, abs(self.test(kind, each, each))) for each in points]
        index = added = 1
        while index < len(found) - 1 and added < _MOST_ADDED:
            three = found[index - 1 : index + 2]
            if self._dips(kind, three):
                halves = [self.halfway(a, b) for (a, _), (b, _) in pairwise(three)]
                new = [(each, abs(self.test(kind, each, each))) for each in halves if each]
                if len(new) == 2:
                    found[index : index + 1], added = [new[0], three[1], new[1]], added + 1
                    continue
            index += 1
        if added == _MOST_ADDED:
            self.lost.append(found[index][0])
        return [point for point, _ in found]

    def _dips(self, kind: str, three: list[tuple[Point, float]]) -> bool:
        (a, left), (b, least), (c, right) = three
        if not _ROUNDING * max(left, right) < least <= min(left, right):
            return False
        before, after = self.distance(a.u, b.u), self.distance(b.u, c.u)
        falling, rising = (least - left) / before, (right - least) / after
        bend = (rising - falling) / (before + after)
        slope = falling + bend * before
        deep = slope**2 > 4 * bend * _DEEP * least or max(left, right) > least / _DEEP**2
        signs = {np.sign(self.test(kind, each, b)) for each in (a, b, c) if deep}
        return len(signs) == 1

    def _on_step(self, kind: str, a: Point, b: Point, halvings: int) -> Iterator[Special]:
        first, last = self.test(kind, a, a), self.test(kind, b, a)
        close = not abs(first - last) <= min(abs(first), abs(last))
        if close and halvings < _MOST_HALVINGS and (middle := self.halfway(a, b)):
            yield from self._on_step(kind, a, middle, halvings + 1)
            yield from self._on_step(kind, middle, b, halvings + 1)
        elif first * last < 0 or (last == 0 and first != 0):
            found = b if last == 0 else self._zero(kind, a, b)
            if found is None:
                # The first Lyapunov coefficient has a pole at a zero-Hopf point.
                poles = (
                    kind == "bautin"
                    and self.test("zero_hopf", a, a) * self.test("zero_hopf", b, a) < 0
                )
                self.lost += [a] * (not poles and self.inside(a) and self.inside(b))
            elif abs(self.test(kind, found, a)) < _VANISHED * max(abs(first), abs(last)):
                yield from [Special(kind, found)] * self._is_such(kind, found)

    def _zero(self, kind: str, a: Point, b: Point) -> Point | None:
        # The test may be undefined in between.
        with contextlib.suppress(ValueError):
            return self.root(a, b, lambda point: self.test(kind, point, a))
        return None

    def _is_such(self, kind: str, point: Point) -> bool:
        """Two eigenvalues also add up to zero at a neutral saddle."""
        square, others = self._eigenvalues(point)
        if kind != "zero_hopf" or not self.inside(point):
            return self.inside(point)
        if self.kind == "hopf":
            return square > 0
        pair = min(combinations(others.tolist(), 2), key=lambda two: abs(sum(two)))
        return stability.oscillates(pair[0])
