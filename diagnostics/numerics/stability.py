"""What eigenvalues say about an equilibrium."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diagnostics.systems.jit import Array

Complex = NDArray[np.complex128]
TYPES = (
    "stable node",
    "stable focus",
    "saddle",
    "saddle focus",
    "unstable node",
    "unstable focus",
    "non-hyperbolic",
)
# A double eigenvalue is found only to the square root of the rounding error.
NEUTRAL = 1e-7
# An entry of a Jacobian is right to about this share of the largest in its balanced block.
_ROUNDING = 1e-13
# A shorter chain cannot magnify rounding by much.
_LONG_CHAIN = 8
# Picks one of the choices of units that differ only by a common factor.
_RIDGE = 1e-9


def growths(values: Complex, discrete: bool) -> Array:
    """Positive for each unstable eigenvalue or multiplier, and negative for each stable one."""
    return (np.abs(values) - 1) / (np.abs(values) + 1) if discrete else values.real


def ranked(matrix: Array, discrete: bool) -> Complex:
    """The eigenvalues, most unstable first; NaN if the matrix is not finite."""
    if not np.isfinite(matrix).all():
        return np.full(len(matrix), np.nan, dtype=complex)
    values = np.linalg.eigvals(matrix).astype(complex)
    return values[np.lexsort((-values.imag, -growths(values, discrete)))]


def oscillates(value: complex) -> bool:
    return abs(value.imag) > NEUTRAL * abs(value)


def printed(values: Complex, discrete: bool) -> list[float]:
    """Real numbers for eigenvalues: of a complex one its real part, or its modulus for a map."""
    return [abs(v) if discrete and oscillates(v) else v.real for v in values.tolist()]


def kind(sides: Sequence[int], spirals: bool) -> str:
    """The type, from the sign of each eigenvalue's growth."""
    if 0 in sides:
        return "non-hyperbolic"
    if min(sides) < max(sides):
        return "saddle focus" if spirals else "saddle"
    return f"{'stable' if max(sides) < 0 else 'unstable'} {'focus' if spirals else 'node'}"


@functools.lru_cache(maxsize=256)
def _groups(pattern: bytes, size: int) -> list[Any]:
    from scipy.sparse.csgraph import connected_components

    linked = np.frombuffer(pattern, dtype=bool).reshape(size, size)
    count, labels = connected_components(linked, connection="strong")
    return [np.ix_(labels == label, labels == label) for label in range(count)]


def _evened(block: Array) -> Array:
    """In units that make each coupling as strong as its reverse, if that makes the block smaller.

    Along a chain with a drift each row is in balance already, yet rounding scatters its spectrum.
    """
    if len(block) < _LONG_CHAIN:
        return block
    linked = block != 0
    mutual, logs = linked & linked.T, np.log(np.abs(block), where=linked, out=0 * block)
    laplacian = np.diag(mutual.sum(axis=1) + _RIDGE) - mutual
    units = np.linalg.solve(laplacian, ((logs - logs.T) * mutual).sum(axis=1) / 2)
    with np.errstate(over="ignore"):
        evened = block * np.exp((units - units[:, None]) * linked)
        return evened if np.square(evened).sum() < np.square(block).sum() else block


def by_blocks(matrix: Array, discrete: bool) -> tuple[Complex, Array]:
    """The eigenvalues, most unstable first, and the rounding error of each simple one.

    Each block of the triangular form is taken alone, so a fast follower blurs no slow rate.
    """
    from scipy.linalg.lapack import dgebal

    if not np.isfinite(matrix).all():
        return np.full(len(matrix), np.nan, dtype=complex), np.full(len(matrix), np.inf)
    groups = _groups((matrix != 0).tobytes(), len(matrix))
    blocks = [dgebal(_evened(matrix[group]), scale=1)[0] for group in groups]
    values = np.concatenate([np.linalg.eigvals(block) for block in blocks]).astype(complex)
    errors = np.concatenate(
        [[10 * _ROUNDING * np.abs(block).max()] * len(block) for block in blocks]
    )
    order = np.lexsort((-values.imag, -growths(values, discrete)))
    return values[order], errors[order]


def blurred(matrices: Sequence[Array], discrete: bool) -> tuple[Complex, Array]:
    """The first matrix's eigenvalues, and how far they may be off, given others as likely."""
    values, errors = by_blocks(matrices[0], discrete)
    generator = np.random.default_rng(0)
    for matrix in (*matrices, *matrices):
        moved = by_blocks(matrix * (1 + _ROUNDING * generator.normal(size=matrix.shape)), discrete)[
            0
        ]
        errors = np.fmax(errors, 4 * np.abs(values[:, None] - moved).min(axis=1))
    return values, errors


def critical_pair(matrix: Array, value: complex) -> tuple[Complex, Complex]:
    """The right and left eigenvectors q and p of that eigenvalue, with |q| = 1 and <p, q> = 1."""
    from scipy.linalg import eig

    values, left, right = eig(matrix, left=True)
    index = np.abs(values - value).argmin()
    q, p = right[:, index].astype(complex), left[:, index].astype(complex)
    # At a double eigenvalue the two are orthogonal, and p comes out huge.
    return q, p / (np.vdot(p, q).conj() or NEUTRAL**2)
