"""Which way a bifurcation of an equilibrium opens.

The normal-form coefficients are those of Kuznetsov, Elements of Applied Bifurcation Theory.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.numerics import stability
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.numerics.roots import jacobian
from diagnostics.numerics.stability import Complex, oscillates
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.kinks import on_a_kink
from diagnostics.systems.system import System

# The point is moved by these shares of its scale and of its size, to see what is only rounding.
_NUDGE, _LAST_PLACES = 1e-11, 1e-14
# A coefficient this small beside its own terms is zero: the bifurcation is degenerate.
_DEGENERATE = 1e-10
# A rotation this near to a third or a quarter of a turn has other terms in its normal form.
_RESONANT = 1e-4
# A variable lies on a plane, and an eigenvector along it, within this share.
_ON_A_PLANE = 1e-7
ON_A_KINK = "the equations have a kink there, and so no normal form"
_TRANSCRITICAL = "the point is transcritical. Expect `direction` to be forward or backward"
_ELSEWHERE = "Measure `range` just past the point to see which way it opens"


@dataclass(frozen=True)
class _Sum:
    """A coefficient, and the size of the terms that made it."""

    value: float
    terms: float


class _Expansion:
    """The right-hand side's derivatives at a point, along its critical eigenvectors q and p."""

    def __init__(self, system: System, point: Array, value: complex) -> None:
        self.system, self.point, self.value = system, point, value
        self.matrix = jacobian(system, point)
        self.q, self.p = stability.critical_pair(self.matrix, value)

    def form(self, *vectors: Complex) -> Complex:
        function = chart(self.system.model).directional(len(vectors))
        total = np.zeros(len(self.point), complex)
        for parts in itertools.product((0, 1), repeat=len(vectors)):
            chosen = [v.imag if part else v.real for v, part in zip(vectors, parts, strict=True)]
            along = np.concatenate([self.point, *chosen])
            total += 1j ** sum(parts) * function(0.0, along, self.system.vector)
        return total

    def solved(self, shift: complex, right: Complex) -> Any:
        return np.linalg.solve(shift * np.eye(len(right)) - self.matrix, right)

    def projected(self, factor: complex, *vectors: Complex) -> _Sum:
        terms = factor * self.p.conj() * np.array(vectors)
        return _Sum(float(terms.sum().real), float(np.abs(terms).sum()))

    def quadratic(self) -> _Sum:
        """Without its sign, which is only that of q."""
        found = self.projected(1, self.form(self.q, self.q))
        return _Sum(abs(found.value), found.terms)

    def cubic(self) -> _Sum:
        return self._of_pair() if oscillates(self.value) else self._of_real()

    def _of_pair(self) -> _Sum:
        q, value, kind = self.q, self.value, self.system.kind
        doubled = value**2 if kind.discrete else 2 * value
        turn = value.conjugate() if kind.discrete else 1 / abs(value)
        return self.projected(
            turn / 2,
            self.form(q, q, q.conj()),
            2 * self.form(q, self.solved(kind.rest, self.form(q, q.conj()))),
            self.form(q.conj(), self.solved(doubled, self.form(q, q))),
        )

    def _of_real(self) -> _Sum:
        q, rest, square = self.q, self.system.kind.rest, self.form(self.q, self.q)
        if _flips(self.system, self.value):
            sign, middle = -1, self.solved(rest, square)
        else:
            # The matrix is singular along q, so ask for the solution that has no part along it.
            bordered = np.block(
                [[rest * np.eye(len(q)) - self.matrix, q[:, None]], [self.p.conj(), 0]]
            )
            sign, middle = 1, np.linalg.solve(bordered, np.append(square, 0))[:-1]
        return self.projected(sign, self.form(q, q, q) / 6, self.form(q, middle) / 2)


def _flips(system: System, value: complex) -> bool:
    return system.kind.discrete and value.real < 0 and not oscillates(value)


def _error(sums: list[_Sum]) -> float:
    moved = max(abs(each.value - sums[0].value) for each in sums)
    return 10 * moved + _DEGENERATE * sums[0].terms


def cubic(system: System, point: Array, value: complex) -> float:
    """The bare coefficient; NaN where it has a pole."""
    try:
        return _Expansion(system, point, value).cubic().value
    except (np.linalg.LinAlgError, ValueError):
        return math.nan


def criticality(
    system: System, point: Array, value: complex, scale: Array
) -> tuple[Quantity, Quantity]:
    """The word and the coefficient where eigenvalue `value` crosses; negative is supercritical."""
    if why := _obstacle(system, point, value, scale):
        return unsure(f"{why}. {_ELSEWHERE}"), unsure(why)
    nudges = np.random.default_rng(0).normal(size=(2, len(point))) * (
        _NUDGE * scale + _LAST_PLACES * np.abs(point)
    )
    # On an invariant plane, the equations may be undefined on the other side.
    nudges = np.where(point == 0, np.abs(nudges), nudges)
    try:
        beside = [_Expansion(system, point + nudge, value) for nudge in (0, *nudges)]
        if not (oscillates(value) or _flips(system, value)):
            squares = [each.quadratic() for each in beside]
            if squares[0].value > _error(squares):
                return Quantity(None, instead=_TRANSCRITICAL), Quantity(None)
        cubes = [each.cubic() for each in beside]
    except (np.linalg.LinAlgError, ValueError):
        cubes = [_Sum(math.nan, math.nan)]
    total, error = cubes[0].value, _error(cubes)
    if abs(total) > error:
        number = Quantity(
            total, bounds=(total - error / 10, total + error / 10), scale=cubes[0].terms
        )
        return Quantity("supercritical" if total < 0 else "subcritical"), number
    zero = Quantity(0.0, bounds=(-error, error), scale=error / _DEGENERATE)
    return unsure(f"the normal form's cubic coefficient is zero or undefined. {_ELSEWHERE}"), zero


def direction(system: System, point: Array, scale: Array) -> Quantity:
    """Of a point that `criticality` calls transcritical: backward if growth from zero feeds itself.

    That is the sign of the coefficient a of Castillo-Chavez and Song (2004).
    """
    own = _Expansion(system, point, complex(system.kind.rest))
    shares = own.q.real / scale
    moves = shares[np.abs(point) <= _ON_A_PLANE * scale] / np.abs(shares).max()
    ways = np.unique(np.sign(moves[np.abs(moves) > _ON_A_PLANE]))
    if len(ways) != 1:
        return unsure(f"no variables rise from zero together there. {_ELSEWHERE}")
    found = own.projected(ways[0], own.form(own.q, own.q))
    if not abs(found.value) > _ON_A_PLANE * found.terms:
        return unsure("the quadratic coefficient is zero or undefined. Expect `criticality`")
    return Quantity("backward" if found.value > 0 else "forward")


def _obstacle(system: System, point: Array, value: complex, scale: Array) -> str:
    if on_a_kink(system, point, scale):
        return ON_A_KINK
    discrete = system.kind.discrete
    values, errors = stability.blurred([jacobian(system, point)], discrete)
    critical = np.abs(stability.growths(values, discrete)) <= errors
    # A lone variable's own rate is zero only to within the rounding of the point.
    critical[np.abs(values - value).argmin()] = True
    if critical.sum() > 1 + oscillates(value):
        return "other eigenvalues are critical at the same point"
    if discrete and oscillates(value) and min(abs(value**k - 1) for k in (3, 4)) < _RESONANT:
        return "the rotation is a third or a quarter of a turn, a strong resonance"
    return ""
