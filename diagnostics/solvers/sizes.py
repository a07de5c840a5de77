"""The size of each variable, of which a reference's absolute tolerance is a share.

A fixed tolerance would be loose for a variable in small units and out of reach for one in large
units. The size is the variable's own value, or, if that is more, what the terms of its equation
can add within one step. The second keeps the tolerance above the noise in a variable that rests
at zero. Both change with the units just as the variable does.
"""

from typing import Any

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.systems.derivatives import jacobian, orbit_size, rounding_bound
from diagnostics.systems.jit import Array, Record, call_void, kernel_in_place, pointer
from diagnostics.systems.model import MOST_PLAIN
from diagnostics.systems.native import Function

# Noise is followed through this many equations; each one weakens it.
_LINKS = 4
# A size is raised only if it is this far below what feeds it, lest a loop raise itself.
_NEGLIGIBLE = 0.01
# If one does, the step is shortened by this factor, and at most from any span to any period.
_SHORTER, _MOST_SHORTENINGS = 10.0, 20
# A sentinel need only be felt.
_SENTINEL_ATOL = 1e-9
# A run is made again if a size turns out this much smaller than was assumed, and only so often.
_TOO_LOOSE, MOST_REPEATS = 1e3, 4
# A variable that dies away is followed to this share of its peak in the run.
DEEPEST = 1e-9
# The size to begin with where the start tells none; the run then shows the true one.
_GUESS = 1.0
# Below this a number has begun to lose its digits.
_LEAST = 1e-280

_CONTEXT = Record(whole="bound jacobian size parameters logged sizes bounds slopes", real="share")
opened = _CONTEXT.opened


class Gauge:
    """What the kernels work on. An absolute tolerance is `share` times a size."""

    def __init__(self, field: Function, parameters: Array, share: float) -> None:
        size, logged = orbit_size(field), np.zeros(orbit_size(field))
        logged[list(field.layout.logged if field.layout else ())] = 1
        linked = jacobian(field) if size <= MOST_PLAIN else None
        self.functions = (rounding_bound(field, either_side=True), linked)
        self.arrays = {
            "parameters": np.append(parameters, 0.0),
            "logged": logged,
            "sizes": np.empty(size),
            "bounds": np.empty(size),
            "slopes": np.empty(size * size if linked else 0),
        }
        self.context = _CONTEXT.new(
            bound=self.functions[0].address,
            jacobian=linked.address if linked else 0,
            size=size,
            share=share,
            **{name: array.ctypes.data for name, array in self.arrays.items()},
        )


def gauge(solver: Solver, field: Function, parameters: Array) -> Gauge | None:
    """None if the tolerances are fixed. A logarithm has no units, and its size is 1."""
    logged = field.layout is not None and len(field.layout.logged) == field.layout.size
    return Gauge(field, parameters, solver.atol) if solver.reference and not logged else None


def fixed_atols(solver: Solver, field: Function) -> Array:
    atols = np.full(len(field.state), solver.atol)
    if field.layout:
        # An error in a logarithm is a relative one in the variable.
        atols[list(field.layout.logged)] = max(solver.atol, solver.rtol)
    if field.layout and field.layout.sentinels:
        atols[-field.layout.sentinels :] = _SENTINEL_ATOL
    return atols


@kernel_in_place
def loosest(context: Any, time: float, state: Any, pace: float, atols: Any) -> None:
    """Set the tolerances for a run from that state, with steps of about `pace`."""
    own = opened(context)
    _estimate(context, time, state, pace)
    for v in range(own.size):
        if not pointer(own.logged)[v]:
            atols[v] = own.share * max(pointer(own.sizes)[v] or _GUESS, _LEAST)


@kernel_in_place
def tightened(context: Any, time: float, state: Any, pace: float, peaks: Any, atols: Any) -> bool:
    """Lower each tolerance that a run's end shows to be too loose, and say if there was one."""
    own, lowered = opened(context), False
    _estimate(context, time, state, pace)
    for v in range(own.size):
        size = 0.0 if pointer(own.logged)[v] else max(pointer(own.sizes)[v], DEEPEST * peaks[v])
        if size and _TOO_LOOSE * own.share * max(size, _LEAST) < atols[v]:
            atols[v], lowered = own.share * max(size, _LEAST), True
    return lowered


@kernel_in_place
def _estimate(context: Any, time: float, state: Any, step: float) -> None:
    """Fill `sizes`, for steps of that length. A size of zero says that nothing is known."""
    own = opened(context)
    sizes, bounds, logged = pointer(own.sizes), pointer(own.bounds), pointer(own.logged)
    call_void(own.bound, (bounds, time, state, own.parameters))
    if not own.jacobian:
        for v in range(own.size):
            sizes[v] = max(1.0 if logged[v] else abs(state[v]), _finite(bounds[v]) * step)
        return
    call_void(own.jacobian, (pointer(own.slopes), time, state, own.parameters))
    # A step that spans many swings would let them raise each other until no error counts.
    for _ in range(_MOST_SHORTENINGS):
        if not _swells(context, state, step):
            return
        step /= _SHORTER


@kernel_in_place
def _swells(context: Any, state: Any, step: float) -> bool:
    """Fill `sizes` link by link, and say whether a loop still raises one at the last."""
    own, again = opened(context), False
    sizes, bounds, slopes = pointer(own.sizes), pointer(own.bounds), pointer(own.slopes)
    logged, count = pointer(own.logged), own.size
    for v in range(count):
        sizes[v] = 1.0 if logged[v] else abs(state[v])
    for _ in range(_LINKS):
        again = False
        for v in range(count):
            fed = _finite(bounds[v])
            for other in range(count):
                fed += _finite(slopes[v * count + other]) * sizes[other] * (other != v)
            # A variable that relaxes within the step gathers only for that long.
            fed /= max(1 / step, _finite(slopes[v * count + v]))
            if sizes[v] < _NEGLIGIBLE * fed and not logged[v]:
                again |= sizes[v] > abs(state[v])
                sizes[v] = fed
    return again


@kernel_in_place
def _finite(value: float) -> float:
    return abs(value) if abs(value) < np.inf else 0.0
