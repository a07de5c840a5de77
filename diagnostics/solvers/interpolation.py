"""Polynomials over a solver's steps: fitting them and reading them."""

import functools

import numpy as np

from diagnostics.systems.jit import Array, kernel, kernel_in_place


@functools.cache
def nodes(degree: int) -> Array:
    """Chebyshev-Lobatto points on [0, 1], where a fit of that degree is best conditioned."""
    return np.asarray((1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2)


@functools.cache
def _gaps(degree: int) -> Array:
    points = nodes(degree)
    with np.errstate(divide="ignore"):
        return 1 / (points[:, None] - points[None, :])


def fit(times: Array, states: Array, inner: Array) -> Array:
    """Each step's series, from its two ends and `inner[step, node]` at the nodes between."""
    degree = inner.shape[1] + 1
    return _fit(np.diff(times), (states[:-1], states[1:]), inner, nodes(degree), _gaps(degree))


@kernel
def _fit(
    lengths: Array, ends: tuple[Array, Array], inner: Array, points: Array, gaps: Array
) -> Array:
    # Divided differences: an inverse Vandermonde matrix would lose five digits at degree eight.
    steps, size, degree = len(lengths), inner.shape[2], len(points) - 1
    series = np.empty((steps, size, degree + 1))
    block = 128
    c = np.empty((degree + 1, block))
    for first in range(0, steps, block):
        count = min(block, steps - first)
        for v in range(size):
            for k in range(count):
                c[0, k], c[degree, k] = ends[0][first + k, v], ends[1][first + k, v]
                for j in range(1, degree):
                    c[j, k] = inner[first + k, j - 1, v]
            for level in range(1, degree + 1):
                for j in range(degree, level - 1, -1):
                    high, low, gap = c[j], c[j - 1], gaps[j, j - level]
                    for k in range(count):
                        high[k] = (high[k] - low[k]) * gap
            for level in range(degree - 1, 0, -1):
                for j in range(level, degree):
                    high, low, point = c[j + 1], c[j], points[level]
                    for k in range(count):
                        low[k] -= point * high[k]
            for k in range(count):
                scale, rate = 1.0, 1.0 / lengths[first + k]
                for j in range(degree + 1):
                    series[first + k, v, j] = c[j, k] * scale if c[j, k] != 0 else 0.0
                    scale *= rate
    return series


@kernel_in_place
def state_at(series: Array, step: int, elapsed: float, out: Array) -> None:
    for v in range(series.shape[1]):
        total = 0.0
        for j in range(series.shape[2] - 1, -1, -1):
            total = total * elapsed + series[step, v, j]
        out[v] = total


@kernel
def states_at(times: Array, series: Array, wanted: Array) -> Array:
    """The states at ascending times inside a piece."""
    out = np.empty((len(wanted), series.shape[1]))
    step = 0
    for row in range(len(wanted)):
        while step < len(series) - 1 and wanted[row] >= times[step + 1]:
            step += 1
        state_at(series, step, wanted[row] - times[step], out[row])
    return out


def shifted(series: Array, elapsed: float) -> Array:
    """One step's series, about a time that much later."""
    moved = series.copy()
    for lowest in range(moved.shape[1] - 1):
        for power in range(moved.shape[1] - 2, lowest - 1, -1):
            moved[:, power] += elapsed * moved[:, power + 1]
    return moved
