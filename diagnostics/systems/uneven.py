"""Numbers for trying a system at places that have nothing special about them."""

import numpy as np

from diagnostics.systems.jit import Array

# No simple fraction of a turn or of a period.
ODD = 0.381966


def uneven(count: int) -> Array:
    """Factors that move a state off any symmetry."""
    return np.linspace(0.74, 1.22, count)
