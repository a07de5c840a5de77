"""Come near the equilibrium that a flow's own start belongs to.

Rates that saturate have poles, and Newton's method jumps over them to equilibria that mean nothing.
Implicit Euler steps keep to the orbit, and once they are long they also settle on a focus that is
unstable. This is known as pseudo-transient continuation.
"""

import numpy as np

from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_MOST_STEPS = 400
# A step stands if a second iteration would change it by less than this share.
_LINEAR = 0.2
# Beyond a pole a rate looks as linear as before it, so a step also moves a variable by at most this
# share of itself, or of that share of its scale.
_BOLDEST, _SMALL = 0.5, 1e-3
# Steps this many times as long as the first are Newton's own.
_LONG = 1e14


def relaxed(system: System, scale: Array) -> Array:
    linear, parameters = chart(system.model).linearised(None), system.vector
    state, size = np.array(system.start), len(scale)

    def scaled(point: Array) -> tuple[Array, Array]:
        out = linear(0.0, point, parameters)
        return out[:size] / scale, out[size:].reshape(size, size) * scale / scale[:, None]

    slope, matrix = scaled(state)
    rate = fastest = float(np.abs(matrix).max())
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS if 0 < fastest < np.inf else 0):
            try:
                inverse = np.linalg.inv(rate * np.eye(size) - matrix)
            except np.linalg.LinAlgError:
                break
            step = inverse @ slope
            ahead = scaled(state + step * scale)
            again = inverse @ (ahead[0] - rate * step)
            modest = (np.abs(step) < _BOLDEST * (np.abs(state / scale) + _SMALL)).all()
            if modest and np.linalg.norm(again) < _LINEAR * np.linalg.norm(step):
                state, (slope, matrix), rate = state + step * scale, ahead, rate / 2
            else:
                rate *= 3
            if not fastest / _LONG < rate < fastest * _LONG or np.abs(step).max() < 1 / _LONG:
                break
    return state
