"""Before hysteresis is denied, look for a loop that `of`, `start` or the default `gap` hides."""

import dataclasses
import itertools

import numpy as np

from diagnostics._wording import shown
from diagnostics.measures.bifurcations._both_ways import GAP, Pairs, are_mirrored
from diagnostics.measures.reading import Reading
from diagnostics.numerics import roots
from diagnostics.numerics.attractors import Atlas
from diagnostics.numerics.rest import slowest_rate
from diagnostics.solvers.trace import Watch
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The share of the least gap that is looked for.
_FINER = 0.02
# The ends of the two ways are compared at so many values, if they lie this share of a size apart.
_SUSPECTS, _APART = 3, 1e-3
_MOST_TURNS = 1e6


def overlooked(pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]) -> str:
    """Where the two ways are on different attractors all the same, and what to do."""
    chosen = pairs.chosen
    # Whoever raises `gap` means to leave smaller loops out.
    if chosen.gap > GAP:
        return ""
    ends = _Ends(pairs, values, up, down)
    if found := ends.in_other_variables() or _lower(pairs, values, up, down):
        return (
            f"at {chosen.parameter} = {found[0]:.6g} the two ways are on different attractors, on "
            f"which {chosen.of} is much the same; lower `gap`, narrow `between`, or give another "
            "`of`"
        )
    return ends.beside_another_rest()


class _Ends:
    """Where the runs of the two ways ended."""

    def __init__(self, pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]) -> None:
        self.pairs, self.values, self.up, self.down = pairs, values, up, down
        self.states = np.array([[each.end for each in way] for way in (up, down)])
        self.shifts = angles.shifts(pairs.system)
        extents = np.max([each.extent for each in up], axis=0)
        sizes = np.fmax(np.abs(self.states).max(axis=(0, 1)), extents)
        self.sizes = np.fmin(np.where(sizes > 0, sizes, 1.0), angles.reach(self.shifts))

    def in_other_variables(self) -> list[float]:
        apart, up, down = self._apart(*self.states), self.up, self.down
        # On a cycle the ends differ by a phase, so those at rest come first. Chaos is left out.
        suspects = sorted(
            (
                k
                for k in np.flatnonzero(apart > _APART).tolist()
                if self.pairs.have_one_height(up[k], down[k])
            ),
            key=lambda k: (len(up[k].dots) > 1, -apart[k]),
        )
        found = (k for k in suspects[:_SUSPECTS] if self._part(k, self.states[1, k]))
        return [float(self.values[k]) for k in itertools.islice(found, 1)]

    def beside_another_rest(self) -> str:
        """A sweep that began on it might show a loop. A mirror image would show the same."""
        model = self.pairs.system.model
        for index in () if model.forced or model.large or model.resets else (0, -1):
            system, end = self._at(index), self.states[0, index]
            points = roots.equilibria(system, roots.Region.of(system, {}), 0)[0]
            # Far along an angle, a point has lost the digits that say where on its turn it is.
            near = np.abs(points - end) <= _MOST_TURNS * angles.reach(self.shifts)
            for point in points[near.all(axis=1)]:
                if _attracts(system, point) and self._part(index, point):
                    place = shown(dict(zip(system.variables, point.tolist(), strict=True)))
                    return (
                        f"at {self.pairs.chosen.parameter} = {self.values[index]:.6g} neither way "
                        f"meets the stable state {place}; put `start` there"
                    )
        return ""

    def _at(self, index: int) -> System:
        return self.pairs.system.changed({self.pairs.chosen.parameter: self.values[index]})

    def _apart(self, these: Array, those: Array) -> Array:
        return np.asarray(np.abs(angles.reduced(these - those, self.shifts) / self.sizes).max(-1))

    def _part(self, index: int, other: Array) -> bool:
        """Whether that state leads to another attractor than the way up is on."""
        chosen, end = self.pairs.chosen, self.states[0, index]
        if self._apart(end, other) <= _APART or are_mirrored(end, other):
            return False
        watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
        atlas = Atlas(self._at(index), self.pairs.solver, watch, self.sizes)
        first, second = atlas.fate(end), atlas.fate(other)
        self.pairs.steps += atlas.steps
        return first != second and min(first, second) >= 0


def _attracts(system: System, point: Array) -> bool:
    inside = all(system.meets(each, np.zeros(1), point[None])[0] for each in system.model.domain)
    return inside and slowest_rate(system, 0.0, point) < 0


def _lower(pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]) -> list[float]:
    """Inside jumps that the diagram's whole height dwarfs."""
    finer = dataclasses.replace(pairs, least_gap=_FINER * pairs.least_gap, steps=0)
    if not finer.have_one_height(*up, *down):
        return []
    found = finer.inside_jumps(values, up, down)
    pairs.steps += finer.steps
    return found
