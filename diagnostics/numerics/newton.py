"""Newton's method for equilibria, from many starts at once."""

import numpy as np

from diagnostics.systems.jit import Array, call_void, kernel

# A double root is found only to the square root of the rounding error.
SAME = 1e-6
# A point is no root if the next step would move it by this share of its size.
_LEAP = 1e-3


@kernel
def _solve(a: Array, b: Array) -> bool:
    """Gaussian elimination in place; false if the matrix is singular."""
    size = len(b)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            pivot = i if abs(a[i, k]) > abs(a[pivot, k]) else pivot
        if not abs(a[pivot, k]) > 0:
            return False
        for j in range(k, size):
            a[k, j], a[pivot, j] = a[pivot, j], a[k, j]
        b[k], b[pivot] = b[pivot], b[k]
        for i in range(k + 1, size):
            factor = a[i, k] / a[k, k]
            for j in range(k + 1, size):
                a[i, j] -= factor * a[k, j]
            b[i] -= factor * b[k]
    for k in range(size - 1, -1, -1):
        for j in range(k + 1, size):
            b[k] -= a[k, j] * b[j]
        b[k] /= a[k, k]
    return True


@kernel
def _direction(out: Array, a: Array, step: Array) -> bool:
    """Newton's step, or for a singular Jacobian a least-squares one."""
    size = len(step)
    for i in range(size):
        step[i] = out[i]
        for j in range(size):
            a[i, j] = out[size + i * size + j]
    if _solve(a, step):
        return True
    for i in range(size):
        step[i] = 0.0
        for j in range(size):
            step[i] += out[size + j * size + i] * out[j]
            a[i, j] = 0.0
            for k in range(size):
                a[i, j] += out[size + k * size + i] * out[size + k * size + j]
        a[i, i] = a[i, i] * (1 + 1e-9) + 1e-300
    return _solve(a, step)


@kernel
def _would_leap(out: Array, a: Array, step: Array, x: Array, scale: Array) -> bool:
    """One huge derivative can excuse every residual, though no one change of x removes them all."""
    size, unexplained = len(x), False
    for i in range(size):
        for j in range(size):
            term = abs(out[size + i * size + j]) * (abs(x[j]) + scale[j])
            unexplained |= 0 < _LEAP * term < abs(out[i])
    leaps = False
    if unexplained and _direction(out, a, step):
        for i in range(size):
            leaps |= abs(step[i]) > _LEAP * (abs(x[i]) + scale[i])
    return leaps


@kernel
def newton(
    address: int, parameters: Array, points: Array, scale: Array, shift: float
) -> np.ndarray:
    """Solve f(x) = shift·x from each row, in place, and say which rows converged."""
    size = points.shape[1]
    out, a, step = np.empty(size * (size + 1)), np.empty((size, size)), np.empty(size)
    converged = np.zeros(len(points), np.bool_)
    for row in range(len(points)):
        x, length, last = points[row], np.inf, np.inf
        for _ in range(120):
            call_void(address, (out, 0.0, x, parameters))
            # Accuracy is judged against the point's own size, however small its units.
            residual, unit = 0.0, 1e-9
            for i in range(size):
                unit = max(unit, min(abs(x[i]) / scale[i], 1.0))
            for i in range(size):
                out[i] -= shift * x[i]
                out[size + i * size + i] -= shift
                terms = 0.0
                for j in range(size):
                    terms += abs(out[size + i * size + j]) * (abs(x[j]) + unit * scale[j])
                if out[i] != 0:
                    ratio = abs(out[i]) / terms
                    residual = max(residual, ratio) if np.isfinite(ratio * terms) else np.inf
            # Steps that stop shrinking have reached the rounding error, as at a double root.
            still = length < 1e-15 or (last <= length < 0.1 * SAME)
            still = still and residual < 1e-7 and not _would_leap(out, a, step, x, scale)
            if residual == 0 or still:
                converged[row] = True
                break
            if residual == np.inf or not _direction(out, a, step):
                break
            last, length, reach = length, 0.0, 1.0
            for i in range(size):
                length = max(length, abs(step[i]) / (abs(x[i]) + unit * scale[i]))
                reach = max(reach, 2 * abs(step[i]) / (abs(x[i]) + scale[i]))
            for i in range(size):
                x[i] -= step[i] / reach
                x[i] = 0.0 if abs(x[i]) < 1e-15 * scale[i] else x[i]
            if not np.isfinite(length):
                break
    return converged
