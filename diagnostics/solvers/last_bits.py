"""What iteration does to the last bits of a state.

A piecewise linear map can shift out a bit at each step and shift in a zero, so that every float
ends on a fixed point. A real number has more digits to shift in. So where a map has a kink or a
jump, both references add random digits as large as the bound on rounding. Where it is smooth,
rounding supplies them, and only the twin is nudged, to show what is merely rounding.
"""

import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.systems.derivatives import orbit_size, rounding_bound
from diagnostics.systems.jit import Array, call_void, kernel_in_place
from diagnostics.systems.native import Function

# A number whose last 20 bits are zero came from exact arithmetic. One whose last 40 are zero has
# been made exact, as by clamping; chance does that once in 1e11 steps.
_LAST_BITS, _MOST_BITS = np.uint64(2**20 - 1), np.uint64(2**40 - 1)
# Multiplying by these scrambles a number's bits.
_GOLDEN, _MIXER = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)
# Far below anything that matters, yet well above where numbers lose their digits.
_LEAST = 1e-290
# Noise must span several of the last places that survive, or the digits shifted in are biased.
_NOISE = 4 * 2.0**-52
# A start is read as a fraction if it has a denominator up to this; chance gives one in 1e8.
_MOST_DENOMINATOR = 10_000
# An image this close to a multiple of the denominator's reciprocal is that multiple.
_ON_LATTICE = 1e-9
# A decimal is most often a typical start, unless its exact cycle is short enough for a textbook.
_SHORT_CYCLE, _PILOT_STEPS = 12, 48


class Rounding(NamedTuple):
    """`bound` is the address of the bound on rounding, or zero if no digits are added.

    `inexact` marks the variables that have ever been so. `lattice` is the denominator of each one
    that is followed as an exact fraction, and zero for the others. The rest is room to work in.
    """

    size: int
    bound: int
    twin: bool
    inexact: Any
    lattice: Any
    before: Any
    bounds: Any


def rounding(solver: Solver, field: Function) -> Rounding:
    size = orbit_size(field)
    bound = 0 if field.smooth else rounding_bound(field).address
    return Rounding(size, bound, solver.twin, *np.zeros((4, size)))


def exact_lattice(
    field: Function, parameters: Array, time: float, state: Array, twin: bool
) -> Array:
    """The denominator of each variable that starts as a fraction and is meant to stay one.

    A start such as 2/7 can only be meant exactly. A start such as 0.1 may also stand for a typical
    one, so if its exact cycle is short the two references take it in the two ways.
    """
    kept, common = _as_fractions(state)
    if common.bit_count() == 1 and kept.any():
        # From 0, it is the first step that brings a fraction in.
        common = math.lcm(common, _as_fractions(field(time, state, parameters))[1])
    if common.bit_count() == 1 or common > _MOST_DENOMINATOR:
        return np.zeros(len(state))
    orbit = [state]
    for step in range(_PILOT_STEPS):
        image = field(time + step, orbit[-1], parameters)
        with np.errstate(all="ignore"):
            kept &= np.abs(image * common - np.round(image * common)) <= _ON_LATTICE
            orbit.append(np.where(kept, np.round(image * common) / common, image))
        if not kept.any():
            break
    decimal = 10**14 % common == 0
    short = any((orbit[-1] == earlier)[kept].all() for earlier in orbit[-1 - _SHORT_CYCLE : -1])
    return np.where(kept & (not decimal or (short and not twin)), float(common), 0.0)


def _as_fractions(state: Array) -> tuple[np.ndarray, int]:
    """Which of the numbers are fractions, and the common denominator of those."""
    fractions = [
        Fraction(value).limit_denominator(_MOST_DENOMINATOR) if math.isfinite(value) else Fraction()
        for value in state.tolist()
    ]
    kept = np.array([float(each) for each in fractions]) == state
    return kept, math.lcm(*(each.denominator for each in itertools.compress(fractions, kept)))


@kernel_in_place
def iterate(field: int, time: float, state: Any, parameters: Any, own: Rounding) -> None:
    """One iteration, in place."""
    if own.bound:
        call_void(own.bound, (own.bounds, time, state, parameters))
        for i in range(own.size):
            own.before[i] = state[i]
    zeros = _zeros(state, own.size) if own.twin else 0
    call_void(field, (state, time, state, parameters))
    if own.bound:
        _refresh(time, state, own)
    elif own.twin:
        _nudge(state, own, zeros)


@kernel_in_place
def _zeros(state: Any, size: int) -> int:
    count = 0
    for i in range(size):
        count += state[i] == 0
    return count


@kernel_in_place
def _nudge(state: Any, own: Rounding, zeros: int) -> None:
    """Move each number that has ever been inexact a few places towards zero, but never onto it.

    No more `zeros` than before the step are only handed on, as a missing year class is.
    """
    handed_on = zeros > 0 and _zeros(state, own.size) <= zeros
    for i in range(own.size):
        if handed_on and state[i] == 0:
            continue
        bits = np.float64(state[i]).view(np.uint64)
        if bits & _LAST_BITS:
            own.inexact[i] = 1.0
        if own.inexact[i] and abs(state[i]) <= _LEAST:
            state[i] = math.copysign(_LEAST, state[i])
        elif own.inexact[i] and np.isfinite(state[i]):
            state[i] = np.uint64(bits - (bits * _GOLDEN >> np.uint64(62))).view(np.float64)


@kernel_in_place
def _refresh(time: float, state: Any, own: Rounding) -> None:
    for i in range(own.size):
        value, width = state[i], _NOISE * own.bounds[i]
        multiple = np.rint(value * own.lattice[i])
        if own.lattice[i] and abs(value * own.lattice[i] - multiple) <= _ON_LATTICE:
            state[i] = multiple / own.lattice[i]
            continue
        own.lattice[i] = 0.0
        bits = np.float64(abs(value)).view(np.uint64)
        if value == np.floor(value) or not bits & _MOST_BITS or not width < np.inf:
            continue
        if bits & _LAST_BITS:
            own.inexact[i] = 1.0
        if not own.inexact[i] or abs(value) <= width:
            continue
        if abs(value - own.before[i]) <= width:
            # It rests, as far as rounding can tell.
            state[i] = own.before[i]
        else:
            state[i] += math.copysign(width, value) * _random(bits, time, own.twin)


@kernel_in_place
def _random(bits: Any, time: float, twin: bool) -> float:
    """Uniform between -1 and 1. Equal numbers get equal draws, which keeps a symmetry exact."""
    mixed = (bits + (np.uint64(2 * time) + np.uint64(twin)) * _GOLDEN) * _MIXER
    mixed = (mixed ^ mixed >> np.uint64(31)) * _GOLDEN
    mixed = (mixed ^ mixed >> np.uint64(29)) * _MIXER
    return float(mixed >> np.uint64(11)) * 2.0**-52 - 1
