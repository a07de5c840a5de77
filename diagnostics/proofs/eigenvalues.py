"""Enclose the eigenvalues of a Jacobian."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from diagnostics._late import flint
from diagnostics.proofs import balls
from diagnostics.proofs.balls import Ball
from diagnostics.proofs.graph import Graph
from diagnostics.proofs.krawczyk import Point

Matrix = Sequence[Sequence[int]]
_Entry = TypeVar("_Entry")
# Enclosing the eigenvalues of a larger block takes a good part of a second.
_LARGEST_BLOCK = 24


@dataclass(frozen=True)
class Eigenvalue:
    """`real` is None where a repeated eigenvalue leaves it open.

    `beside` is the least of the others in its block, or 0 if it is alone there.
    """

    ball: Ball
    real: bool | None
    beside: float = 0.0

    def growth(self, discrete: bool) -> Ball:
        return abs(self.ball) - 1 if discrete else self.ball.real


def blocks(
    matrix: Sequence[Sequence[_Entry]], is_zero: Callable[[_Entry], bool]
) -> list[list[list[_Entry]]]:
    """The diagonal blocks of its triangular form. A variable that only follows has its own."""
    reach = np.array([[not is_zero(each) for each in row] for row in matrix]) | np.eye(
        len(matrix), dtype=bool
    )
    for k in range(len(matrix)):
        reach |= np.outer(reach[:, k], reach[k])
    groups = dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in reach & reach.T)
    return [[[matrix[i][j] for j in group] for i in group] for group in groups]


def enclosed(graph: Graph, matrix: Matrix, at: Point) -> list[Eigenvalue] | None:
    """All of them, for every point of the balls; or None if they cannot be told apart."""
    size, found = len(matrix), []
    entries = balls.Function(graph, [entry for row in matrix for entry in row])(at)
    rows = [entries[first : first + size] for first in range(0, size * size, size)]
    for block in blocks(rows, flint.arb.is_zero):
        if (own := _of_block([entry for row in block for entry in row], len(block))) is None:
            return None
        found += own
    return found


def _of_block(entries: Sequence[Ball], size: int) -> list[Eigenvalue] | None:
    if size > _LARGEST_BLOCK or not all(each.is_finite() for each in entries):
        return None
    if size == 1:
        return [Eigenvalue(flint.acb(entries[0]), real=True)]
    values = _balanced(entries, size).eig(multiple=True, nonstop=True)
    if not all(each.is_finite() for each in values):
        return None
    sizes = [abs(complex(each.mid())) for each in values]
    return [
        Eigenvalue(each, _is_real(each, values), beside=min(sizes[:i] + sizes[i + 1 :]))
        for i, each in enumerate(values)
    ]


def _balanced(entries: Sequence[Ball], size: int) -> Ball:
    """Rescaled by powers of two, so that no choice of units widens the enclosures."""
    from scipy.linalg import matrix_balance

    sizes = np.nan_to_num(np.array([float(each) for each in entries]).reshape(size, size))
    units = matrix_balance(sizes, permute=False, separate=True)[1][0]
    factors = (units[None, :] / units[:, None]).ravel().tolist()
    return flint.acb_mat(size, size, [a * b for a, b in zip(entries, factors, strict=True)])


def _is_real(value: Ball, values: Sequence[Ball]) -> bool | None:
    """A real matrix has the conjugate too, so one that is alone near the axis lies on it."""
    if not value.imag.contains(0):
        return False
    mirror = value.conjugate()
    return True if sum(mirror.overlaps(each) for each in values) == 1 else None
