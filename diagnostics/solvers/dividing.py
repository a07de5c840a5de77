"""Divide a solver's steps where a watched formula may do something brief: see `systems.heralds`.

The steps suit the equations, and know nothing of the formula.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diagnostics.solvers import scan
from diagnostics.solvers.base import Piece
from diagnostics.solvers.interpolation import shifted
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function

# Cuts close in on each place from both sides, by these shares of its step.
_FLANKS = np.outer((-1, 1), 8.0 ** -np.arange(1, 10)).ravel()
# Swings of a herald below this are underflow.
_NOTHING = 1e-280


def places(piece: Piece, heralds: Sequence[Function], parameters: Array) -> Array:
    """The times at which any of them changes its sign. Every step must have its series."""
    if not (heralds and len(piece.series)):
        return np.empty(0)
    return np.unique(np.concatenate([_roots(piece, each, parameters) for each in heralds]))


def _roots(piece: Piece, function: Function, parameters: Array) -> Array:
    size, room = piece.series.shape[1], len(piece.times)
    first = function(piece.times[0], piece.states[0], parameters)[0]
    while True:
        memory, found = np.zeros(scan.FIELDS), np.empty((room := 4 * room, 2 + size))
        memory[[scan.ADDRESS, scan.VARIABLE, scan.LARGEST]] = function.address, -1, _NOTHING
        memory[[scan.SIGN, scan.VALUE]] = np.sign(first), first
        count = scan.scan(memory, parameters, scan.steps_of(piece), found, scan.workspace(size))
        if count < room:
            return found[:count, 0]


def flanks(piece: Piece, times: Array) -> Array:
    """New times in the piece, on both sides of each of those."""
    steps = np.clip(piece.times.searchsorted(times), 1, len(piece.times) - 1)
    cuts = (times[:, None] + np.diff(piece.times)[steps - 1, None] * _FLANKS).ravel()
    return np.setdiff1d(cuts[(piece.times[0] < cuts) & (cuts < piece.times[-1])], piece.times)


def divided(piece: Piece, heralds: Sequence[Function], parameters: Array) -> Piece:
    """With its steps cut beside those places, but not on them, where a value may be infinite."""
    if not len(times := places(piece, heralds, parameters)):
        return piece
    cuts = flanks(piece, times)
    ends = piece.times.searchsorted(cuts)
    _, size, terms = piece.series.shape
    offsets: Any = (cuts - piece.times[ends - 1]).repeat(size)
    series = shifted(piece.series[ends - 1].reshape(-1, terms), offsets).reshape(-1, size, terms)
    return Piece(
        np.insert(piece.times, ends, cuts),
        np.insert(piece.states[:, :size], ends, series[:, :, 0], axis=0),
        np.insert(piece.series, ends, series, axis=0),
    )
