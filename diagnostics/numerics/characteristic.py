"""The leading roots of a delayed flow's characteristic equation at an equilibrium.

They are eigenvalues of a Chebyshev collocation of its history (Breda, Maset and Vermiglio 2005),
and each is then checked against the equation itself.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import stability
from diagnostics.systems import delays
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

Terms = Sequence[tuple[float, Array]]
# A node resolves this many radians of a root's oscillation, after the spare ones.
_RADIANS, _SPARE_NODES = 1.4, 12
# The largest matrix whose eigenvalues take a fraction of a second.
_MOST_ROWS = 600
# Newton's step from a true root is below this share of the roots' scale.
_TRUE = 1e-5
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Roots:
    """Most unstable first, with every unstable one unless there is a `doubt`.

    Roots whose real part is below `edge` may be left out.
    """

    values: stability.Complex
    errors: Array
    doubt: str = ""
    edge: float = -math.inf


def roots(
    system: System, point: Array, count: int, *, twin: bool = False, time: float = 0.0
) -> Roots:
    """At least `count`, if there are so many."""
    terms = delays.linearised(system, point, time)
    if not all(np.isfinite(matrix).all() for _, matrix in terms):
        return Roots(np.full(1, np.nan, complex), np.full(1, np.inf), "there is no derivative")
    parts = [_of_a_block(block, count, twin) for block in _blocks(terms)]
    values = np.concatenate([part.values for part in parts])
    errors = np.concatenate([part.errors for part in parts])
    order = np.lexsort((-values.imag, -values.real))
    # A block with a delay has more roots without end, left of the last that it gave.
    edge = max(part.edge for part in parts)
    order = order[values[order].real >= edge - errors[order]]
    return Roots(values[order], errors[order], max(part.doubt for part in parts), edge)


def _blocks(terms: Terms) -> Iterator[Terms]:
    """The groups of variables that feed back on each other, each in units that balance it."""
    from scipy.linalg import matrix_balance
    from scipy.sparse.csgraph import connected_components

    links = sum(np.abs(matrix) for _, matrix in terms)
    count, labels = connected_components(links != 0, connection="strong")
    for block in (np.ix_(labels == label, labels == label) for label in range(count)):
        units = matrix_balance(np.asarray(links)[block], permute=False, separate=True)[1][0]
        parts = [(delay, matrix[block] * units / units[:, None]) for delay, matrix in terms]
        yield [each for each in parts if not each[0] or each[1].any()]


def _of_a_block(terms: Terms, count: int, twin: bool) -> Roots:
    if len(terms) == 1:
        return Roots(*stability.by_blocks(terms[0][1], discrete=False))
    reach = terms[-1][0]
    found = _in_delays([(delay / reach, matrix * reach) for delay, matrix in terms], count, twin)
    values = found.values / reach
    return Roots(values, found.errors / reach, found.doubt, float(values.real.min()))


def _in_delays(terms: Terms, count: int, twin: bool) -> Roots:
    """With the longest delay as the unit of time."""
    needed = math.ceil(_radius(terms) / _RADIANS) + _SPARE_NODES
    nodes = min(needed + 3 * count + 7 * twin, max(_MOST_ROWS // len(terms[0][1]), 4))
    values = stability.ranked(_collocated(terms, nodes), discrete=False)
    values = values[np.abs(values.imag) < _RADIANS * nodes]
    values = values[: int((values.real >= 0).sum()) + count + 2]
    scale, steps = np.abs(values) + 1, _newton_steps(terms, values)
    true = np.abs(steps) < _TRUE * scale
    kept = len(values) if true.all() else int(true.argmin())
    lost = nodes < needed or kept <= (values.real >= 0).sum()
    doubt = "the delay is too long for its roots to be resolved; shorten it" * bool(lost)
    kept = max(kept, 1)
    return Roots((values - steps)[:kept], (4 * np.abs(steps) + _ROUNDING * scale)[:kept], doubt)


def _radius(terms: Terms) -> float:
    """No unstable root lies further out, by Gershgorin's theorem in the best units."""
    own = terms[0][1].diagonal()
    others = sum(np.abs(matrix) for _, matrix in terms) - np.diag(np.abs(own))
    return float(np.abs(np.linalg.eigvals(others)).max() + max(own.max(), 0.0))


def _collocated(terms: Terms, nodes: int) -> Array:
    size = len(terms[0][1])
    times = (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = (-1.0) ** np.arange(nodes + 1) * np.r_[0.5, np.ones(nodes - 1), 0.5]
    slopes = weights / weights[:, None] / (times[:, None] - times + np.eye(nodes + 1))
    np.fill_diagonal(slopes, 1 - slopes.sum(axis=1))
    matrix = np.kron(slopes, np.eye(size))
    matrix[:size] = 0.0
    for delay, slope in terms:
        gaps = -delay - times
        shares = (gaps == 0).astype(float) if (gaps == 0).any() else weights / gaps
        matrix[:size] += np.kron(shares / shares.sum(), slope)
    return matrix


def _newton_steps(terms: Terms, values: stability.Complex) -> stability.Complex:
    """On the determinant of λ - Σ A exp(-λτ)."""
    steps, unit = np.zeros(len(values), complex), np.eye(len(terms[0][1]))
    for index, value in enumerate(values):
        with np.errstate(all="ignore"):
            parts = [(delay, matrix * np.exp(-value * delay)) for delay, matrix in terms]
            matrix = value * unit - sum(part for _, part in parts)
            slope = unit + sum(delay * part for delay, part in parts)
            try:
                steps[index] = 1 / np.trace(np.linalg.solve(matrix, slope))
            except np.linalg.LinAlgError:
                steps[index] = 0.0
    return steps
