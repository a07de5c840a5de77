"""Tell a Hamiltonian flow, whose exponents come in pairs of opposite sign."""

from itertools import combinations

import numpy as np

from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The unknowns grow as the square of the variables.
_MOST_VARIABLES = 16
# So many states stand for the orbit.
_LOOKS = 12
# Beside the largest singular value, one below the first share is zero and one above the second not.
_ROUNDING, _CLEAR = 1e-11, 1e-6


def is_hamiltonian(system: System, states: Array) -> bool:
    """Whether one invertible, skew W makes W·J symmetric at each state, where J is the Jacobian."""
    size, model = len(system.start), system.model
    if size % 2 or size > _MOST_VARIABLES or model.lags or model.resets or not system.slides:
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
