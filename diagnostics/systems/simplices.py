"""Find frequencies that add up to 1 and go on doing so, though no other sum of them is kept."""

from collections.abc import Iterator

import numpy as np

from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.model import MOST_PLAIN
from diagnostics.systems.system import System

# A start adds up to 1 within the first, and changes cancel within the second share of their size.
_ONE, _CANCELLED = 1e-13, 1e-9
_TRIED = 3
# How far off a simplex its pull is taken, and the share by which two such pulls surely differ.
_OFF, _DIFFERENT = 1e-6, 1e-3


def simplices(system: System) -> Iterator[np.ndarray]:
    """Each marks its variables."""
    start, places = np.array(system.start), np.arange(len(system.start))
    for first, last in adding_to_one(start):
        if _is_kept(system, own := (first <= places) & (places <= last)):
            yield own


def is_a_game(system: System, own: np.ndarray) -> bool:
    """Whether the pull towards that simplex varies over it, as a mean payoff does.

    A constant added to all payoffs changes only what happens off the simplex, which means nothing.
    A total with a law of its own, as under births and deaths, is a true variable.
    """
    if not _is_kept(system, own):
        return False
    changes = _changes(system, own, 1 + _OFF)
    pulls, rounding = changes.sum(axis=1), _ONE * np.abs(changes).sum()
    return bool(np.ptp(pulls) > _DIFFERENT * np.abs(pulls).max() + rounding)


def _is_kept(system: System, own: np.ndarray) -> bool:
    changes = _changes(system, own, 1.0)
    return bool((np.abs(changes.sum(axis=1)) <= _CANCELLED * np.abs(changes).sum(axis=1)).all())


def _changes(system: System, own: np.ndarray, total: float) -> Array:
    """Of those variables, at some states where they have that total."""
    shares = np.random.default_rng(0).uniform(0.1, 1.0, (_TRIED, len(own)))
    states = np.where(own, total * shares / (shares @ own)[:, None], shares)
    sides = chart(system.model).field().rows(1.0, states, system.vector)
    return np.asarray((sides - system.kind.rest * states)[:, own])


def adding_to_one(start: Array) -> Iterator[tuple[int, int]]:
    """The first and last of each such run of variables. A large system's reach one of its ends."""
    size = len(start)
    for first in range(size - 1):
        lasts = first + 1 + np.flatnonzero(np.abs(start[first:].cumsum()[1:] - 1) <= _ONE)
        if first and size > MOST_PLAIN:
            lasts = lasts[lasts == size - 1]
        yield from ((first, last) for last in lasts.tolist())
