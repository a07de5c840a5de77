"""Find the constraints that the start lies on and the equations keep: a unit sphere, Friedmann's.

Unless one is conserved at every value, orbits beside it may be driven off. Each is fitted to the
orbit's first steps, and then tried away from the orbit.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers.catalogue import references
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import may_be_parted
from diagnostics.systems.jit import Array
from diagnostics.systems.simplices import adding_to_one
from diagnostics.systems.system import System

# Each variable is left out, or taken plain or squared, so there are 3^n forms to try.
_MOST_VARIABLES = 6
_STEPS, _ANY_SPAN = 40, 1e30
# A form fits if its least singular value is below the first, and is settled if the next is above.
_FITS, _SETTLED = 1e-11, 1e-6
# Terms cancel within the first share of their sizes, and surely do not beyond the second.
_CANCELLED, _LEFT_OVER = 1e-7, 1e-4
_PROJECTIONS = 8


@dataclass(frozen=True)
class Constraint:
    """The sum of weight * variable^power is `total`."""

    places: np.ndarray
    powers: np.ndarray
    weights: Array
    total: float

    def terms(self, states: Array) -> Array:
        return np.asarray(self.weights * states[..., self.places] ** self.powers)

    def slopes(self, states: Array) -> Array:
        return np.asarray(
            self.weights * self.powers * states[..., self.places] ** (self.powers - 1)
        )

    def holds(self, states: Array, size: float = 0.0) -> np.ndarray:
        """`size` is one beside which all terms may have faded."""
        terms = self.terms(states)
        missed = np.abs(terms.sum(axis=-1) - self.total)
        return np.asarray(missed <= _LEFT_OVER * (np.abs(terms).sum(axis=-1) + size))

    def written(self, names: tuple[str, ...]) -> str:
        factors = ({"1": "", "-1": "-"}.get(f"{w:.4g}", f"{w:.4g}*") for w in self.weights)
        parts = zip(factors, self.places, self.powers, strict=True)
        terms = (factor + names[place] + "^2" * (power - 1) for factor, place, power in parts)
        return f"{' + '.join(terms).replace('+ -', '- ')} = {self.total:.4g}"


@functools.lru_cache(maxsize=16)
def constraints(system: System) -> tuple[Constraint, ...]:
    """Unit spheres, and in a small flow any sum of variables and squares."""
    model, size = system.model, len(system.start)
    if model.large or may_be_parted(system):
        return ()
    spheres = list(_spheres(np.array(system.start)))
    fits = not system.is_map and 2 <= size <= _MOST_VARIABLES
    if not ((spheres or fits) and chart(model).field().smooth):
        return ()
    span = _STEPS if system.is_map else _ANY_SPAN
    watch = Watch(span, budget=_STEPS, last_steps=_STEPS + 1, confined=False)
    rows = trace(system, references(system)[1], watch).stepped
    if len(rows) <= _STEPS or not np.isfinite(rows).all():
        return ()
    with np.errstate(all="ignore"):
        tried = [*spheres, *(_fitted(rows[:, 1:]) if fits else ())]
        return tuple(each for each in tried if _is_kept(system, each, rows))


def _spheres(start: Array) -> Iterator[Constraint]:
    for first, last in adding_to_one(start**2):
        places = np.arange(first, last + 1)
        yield Constraint(places, np.full(len(places), 2), np.ones(len(places)), 1.0)


def _fitted(states: Array) -> Iterator[Constraint]:
    moving = np.flatnonzero(np.ptp(states, axis=0))
    sizes = np.abs(states).max(axis=0)
    for count in range(2, len(moving) + 1):
        places, powers = _forms(tuple(moving), count)
        columns = (states[:, places] / sizes[places]) ** powers
        tables = np.dstack([columns, -np.ones(columns.shape[:2])]).transpose(1, 0, 2)
        values = np.linalg.svd(tables, compute_uv=False)
        for k in np.flatnonzero((values[:, -1] < _FITS) & (values[:, -2] > _SETTLED)):
            found = np.linalg.svd(tables[k])[2][-1]
            if np.abs(found[:-1]).min() < _SETTLED:
                continue
            weights = found[:-1] / sizes[places[k]] ** powers[k]
            total = found[-1] * (abs(found[-1]) > _LEFT_OVER)
            unit = total or weights[0]
            yield Constraint(places[k], powers[k], weights / unit, abs(total / unit))


@functools.lru_cache(maxsize=64)
def _forms(places: tuple[int, ...], count: int) -> tuple[np.ndarray, np.ndarray]:
    choices = itertools.combinations(places, count), itertools.product((1, 2), repeat=count)
    chosen, powers = zip(*itertools.product(*choices), strict=True)
    return np.array(chosen), np.array(powers)


def _is_kept(system: System, found: Constraint, rows: Array) -> bool:
    """Whether its change is zero at other states on it than the orbit's."""
    states = rows[:, 1:] * np.random.default_rng(0).uniform(0.9, 1.1, rows[:, 1:].shape)
    for _ in range(_PROJECTIONS):
        own, missed = states[:, found.places], found.terms(states).sum(axis=1) - found.total
        pulls = found.slopes(states) * own
        states[:, found.places] -= own * pulls * (missed / (pulls**2).sum(axis=1))[:, None]
    sides = chart(system.model).field().rows(rows[:, 0], states, system.vector)
    if system.is_map:
        parts = np.hstack([found.terms(sides), -found.terms(states)])
    else:
        parts = found.slopes(states) * sides[:, found.places]
    # Where nothing changes, as at a start with a zero, there is nothing to cancel.
    sizes = np.abs(parts).sum(axis=1)
    shares = (np.abs(parts.sum(axis=1)) / sizes)[sizes != 0]
    return bool(len(shares) and np.median(shares) < _CANCELLED)
