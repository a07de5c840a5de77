"""Small linear systems inside kernels. numba's LAPACK would raise on a NaN."""

from diagnostics.solvers.engine.run import GROUP
from diagnostics.solvers.packs import load, store, zeros
from diagnostics.systems.jit import Array, kernel_part

_group = zeros(GROUP)


@kernel_part
def eliminate(matrix: Array) -> None:
    """Gauss-Jordan with pivoting: a contiguous [A, B] becomes [anything, A⁻¹B], for a square A."""
    size, width = matrix.shape
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            pivot = i if abs(matrix[i, k]) > abs(matrix[pivot, k]) else pivot
        scale = 1 / matrix[pivot, k]
        for j in range(k, width):
            lead = matrix[pivot, j]
            matrix[pivot, j] = matrix[k, j]
            matrix[k, j] = lead * scale
        packed = k + 1 + (width - k - 1) % GROUP
        for i in range(size):
            share = matrix[i, k]
            if i != k and share != 0:
                for j in range(k + 1, packed):
                    matrix[i, j] -= share * matrix[k, j]
                for j in range(packed, width, GROUP):
                    taken = share * load(_group(), matrix, k * width + j)
                    store(load(taken, matrix, i * width + j) - taken, matrix, i * width + j)


@kernel_part
def solve(eliminated: Array, right: Array, spare: Array) -> None:
    """In place, by the inverse that `eliminate` has made of an identity."""
    size = len(right)
    for i in range(size):
        spare[i] = right[i]
    for i in range(size):
        right[i] = 0.0
        for j in range(size):
            right[i] += eliminated[i, size + j] * spare[j]
