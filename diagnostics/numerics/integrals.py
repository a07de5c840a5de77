"""Count what a flow conserves. Each such quantity gives it one more exponent of zero."""

from itertools import combinations

import numpy as np

from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The unknowns grow as the square of the variables.
_MOST_VARIABLES = 16
# So many states stand for the orbit, and so many values for each variable's range.
_LOOKS = 12
# Points of the lattice for each unknown.
_SURPLUS = 8
# Beside the largest singular value, one below the first share is zero and one above the second not.
_ROUNDING, _CLEAR = 1e-11, 1e-6


def integrals(system: System, states: Array) -> int:
    """At least so many, where the orbit has those states: an energy, or sums of separate terms."""
    model = system.model
    if len(system.start) > _MOST_VARIABLES or model.lags or model.resets or not system.slides:
        return 0
    return max(int(_is_hamiltonian(system, states)), _separable(system, states))


def _separable(system: System, states: Array) -> int:
    """Sums of one function of each variable, as a total or the charge of a memristor is.

    On a lattice, the slopes g of those functions are finitely many unknowns with Σ g·f = 0.
    """
    size, generator = len(system.start), np.random.default_rng(0)
    levels = np.linspace(states.min(axis=0), states.max(axis=0), _LOOKS)
    picks = generator.integers(_LOOKS, size=(_SURPLUS * size * _LOOKS, size))
    sides = chart(system.model).field().rows(0.0, levels[picks, range(size)], system.vector)
    if not np.isfinite(sides).all():
        return 0
    terms, places = np.zeros((len(picks), size * _LOOKS)), picks + _LOOKS * np.arange(size)
    np.put_along_axis(terms, places, sides / (np.abs(sides).max(axis=0) + np.finfo(float).tiny), 1)
    _, sizes, right = np.linalg.svd(terms, full_matrices=False)
    slopes = right[sizes <= _ROUNDING * sizes[0]]
    # They must be independent all over the lattice, and not only where some equation is zero.
    ranks = np.linalg.matrix_rank(slopes[:, places].swapaxes(0, 1), _CLEAR) if len(slopes) else 0
    return int(np.min(ranks))


def _is_hamiltonian(system: System, states: Array) -> bool:
    """Whether one invertible, skew W makes W·J symmetric at each state, where J is the Jacobian."""
    size, model = len(system.start), system.model
    if size % 2:
        return False
    chosen = states[:: max(1, len(states) // _LOOKS)]
    rows = chart(model).linearised(None).rows(0.0, chosen, system.vector)
    jacobians = rows[:, size:].reshape(-1, size, size)
    if not np.isfinite(jacobians).all():
        return False
    forms = np.zeros((size * (size - 1) // 2, size, size))
    for form, (i, j) in zip(forms, combinations(range(size), 2), strict=True):
        form[i, j], form[j, i] = 1.0, -1.0
    products = forms[:, None] @ jacobians
    misses = (products - products.swapaxes(2, 3)).reshape(len(forms), -1)
    left, sizes, _ = np.linalg.svd(misses, full_matrices=False)
    kept = left[:, sizes <= _ROUNDING * np.abs(jacobians).max()]
    weights = kept @ np.random.default_rng(0).normal(size=kept.shape[1])
    own = np.linalg.svd(np.tensordot(weights, forms, 1), compute_uv=False)
    return bool(own[-1] > _CLEAR * own[0])
