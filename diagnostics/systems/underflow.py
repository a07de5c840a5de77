"""Tell where an expression hinges on a variable that has become too small to hold.

A dying population may fall for ever. A sum hardly feels it, but a logarithm or a ratio would show
the least number there is, and not the truth.
"""

import math

import numpy as np

from diagnostics.systems.functions import Expr, name_of
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function, parts
from diagnostics.systems.uneven import uneven

LEAST = float(np.finfo(float).tiny)
# Smaller numbers have lost digits.
UNDERFLOW = 1e-280
# With the natural logarithm of each one's base.
LOGARITHMS = {"log": 1, "log10": math.log(10), "log2": math.log(2)}
# A root of so small a number changes by less than this, and a logarithm or a ratio by far more.
_UNFELT = 1e-20


def may_hinge(value: Expr, variables: tuple[Expr, ...]) -> bool:
    """A polynomial cannot."""
    magnifying = (
        part
        for part in parts([value])
        if name_of(part) in (*LOGARITHMS, "atan2") or (part.is_Pow and not part.exp.is_positive)
    )
    return any(part.has(*variables) for part in magnifying)


def hinging(function: Function, times: Array, states: Array, parameters: Array) -> np.ndarray:
    """Whether the function does so at each of the states."""
    lost = (np.abs(states) <= LEAST) & (states != 0)
    if not lost.any():
        return np.zeros(len(states), bool)
    moved = np.where(lost, np.copysign(4 * LEAST * uneven(states.shape[1]), states), states)
    here, there = (function.rows(times, each, parameters)[:, 0] for each in (states, moved))
    with np.errstate(invalid="ignore"):
        return np.asarray(lost.any(axis=1) & ~(np.abs(here - there) <= _UNFELT))
