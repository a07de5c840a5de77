"""Orthonormalise the tangent vectors that follow an orbit's state in one array."""

import math

from diagnostics.solvers import packs
from diagnostics.systems.jit import Array, kernel_in_place

_PACK = 8
_pack = packs.zeros(_PACK)


@kernel_in_place
def _dot(state: Array, one: int, other: int, size: int) -> float:
    """Of the vectors that begin at those places."""
    packed, sums = _packed(size), _pack()
    for i in range(0, packed, _PACK):
        sums = packs.fused(
            packs.load(sums, state, one + i), packs.load(sums, state, other + i), sums
        )
    total: float = packs.total(sums)
    for i in range(packed, size):
        total += state[one + i] * state[other + i]
    return total


@kernel_in_place
def _subtract(state: Array, own: int, other: int, share: float, size: int) -> None:
    packed, like = _packed(size), _pack()
    for i in range(0, packed, _PACK):
        rest = packs.load(like, state, own + i) - share * packs.load(like, state, other + i)
        packs.store(rest, state, own + i)
    for i in range(packed, size):
        state[own + i] -= share * state[other + i]


@kernel_in_place
def _packed(size: int) -> int:
    return size - size % _PACK


@kernel_in_place
def orthonormalise(state: Array, size: int, count: int, lengths: Array) -> None:
    """Gram-Schmidt in place. A vector with nothing left gets length zero and a new direction."""
    for k in range(count):
        own = size + k * size
        for attempt in range(size + 1):
            before = _dot(state, own, own, size)
            for other in range(size, own, size):
                _subtract(state, own, other, _dot(state, own, other, size), size)
            square = _dot(state, own, own, size)
            sound = square > (1e-30 if attempt == 0 else 0.1 / size) * before and square > 0
            if attempt == 0:
                lengths[k] = math.sqrt(square) if sound else 0.0
            if sound:
                shrink = 1 / math.sqrt(square)
                for i in range(size):
                    state[own + i] *= shrink
                break
            for i in range(size):
                state[own + i] = 1.0 if i == attempt else 0.0
