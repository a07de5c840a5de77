"""The eigenvalues of a product of matrices, without forming the product.

Orthogonal iteration round the factors brings them to the periodic Schur form of Bojanczyk, Golub
and Van Dooren (1992). Each eigenvalue then keeps its own digits, however the others dwarf it.
"""

import functools
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from diagnostics.numerics import stability
from diagnostics.numerics.stability import Complex
from diagnostics.systems.jit import Array

# The logarithm of a number that can still be squared.
_HUGE = 300.0
# Four sweeps after the first part any two eigenvalues that differ by a factor of a thousand.
_SWEEPS, _PARTED = 5, 1e-12
# Eigenvalues this many e-foldings apart are parted, even if rounding hides it.
_FAR_APART = 16.0
# A plain product that stretches no more than this keeps ten digits near the unit circle.
_MILD = 1e5
_TINY = float(np.finfo(float).tiny)


@dataclass(frozen=True)
class Triangles:
    """The product, in some orthonormal basis, is `closing` times these upper triangles."""

    factors: Array
    closing: Array

    @functools.cached_property
    def growth(self) -> Array:
        """The logarithm of each factor's diagonal."""
        return np.asarray(np.log(np.abs(np.diagonal(self.factors, axis1=1, axis2=2)) + _TINY))

    @property
    def blocks(self) -> list[slice]:
        """Groups of eigenvalues of like size, largest first."""
        size, totals = len(self.closing), self.growth.sum(axis=0)
        cuts = [
            j
            for j in range(1, size)
            if np.abs(self.closing[j:, :j]).max() < _PARTED
            or totals[:j].min() - totals[j:].max() > _FAR_APART
        ]
        return [slice(*ends) for ends in pairwise([0, *cuts, size])]

    def eigenvalues(self, largest: float) -> Complex:
        """In the order of the columns, and no larger than about e to the power `largest`."""
        return np.concatenate([self._of(block, largest) for block in self.blocks])

    def _of(self, block: slice, largest: float) -> Complex:
        product, logarithm = np.eye(block.stop - block.start), 0.0
        for factor in self.factors[:, block, block]:
            product = factor @ product
            size = float(np.abs(product).max()) or 1.0
            product, logarithm = product / size, logarithm + np.log(size)
        values = np.linalg.eigvals(self.closing[block, block] @ product).astype(complex)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(values[np.argsort(-np.abs(values))] * np.exp(min(logarithm, largest)))


@functools.lru_cache(maxsize=16)
def _generic_basis(size: int) -> Array:
    """Coordinate axes can lie in invariant planes, and would then never sort themselves."""
    return np.asarray(np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0])


def triangulated(factors: Array, sweeps: int = _SWEEPS) -> Triangles:
    """The first factor acts first."""
    # NumPy's own `qr` spends ten times as long around these calls as in them.
    from scipy.linalg.lapack import dgeqrf, dorgqr

    basis, upper = _generic_basis(factors.shape[1]), np.empty(factors.shape)
    for _ in range(sweeps):
        first = basis
        for k, factor in enumerate(factors):
            upper[k], scales = dgeqrf(factor @ basis)[:2]
            basis = dorgqr(upper[k], scales)[0]
        found = Triangles(np.triu(upper), first.T @ basis)
        if np.abs(np.tril(found.closing, -1)).max() < _PARTED:
            break
    return found


def ranked(factors: Array) -> Complex:
    """The multipliers, most unstable first. Those far from the unit circle may be rough."""
    if not factors.size:
        return np.empty(0, complex)
    stretch = np.log(np.maximum(np.abs(factors).max(axis=(1, 2)), 1.0)).sum()
    if stretch < np.log(_MILD):
        product = functools.reduce(lambda product, factor: factor @ product, factors)
        return stability.ranked(product, discrete=True)
    values = triangulated(factors, sweeps=3).eigenvalues(_HUGE)
    return values[np.lexsort((-values.imag, -np.abs(values)))]
