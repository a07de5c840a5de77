"""Before hysteresis is denied, look for a loop that `of` and the default `gap` do not show."""

import dataclasses

import numpy as np

from diagnostics.measures.bifurcations._both_ways import GAP, Pairs
from diagnostics.measures.reading import Reading
from diagnostics.numerics.attractors import Atlas
from diagnostics.solvers.trace import Watch
from diagnostics.systems import angles
from diagnostics.systems.jit import Array

# The share of the least gap that is looked for.
_FINER = 0.02
# The ends of the two ways are compared at so many values, if they lie this share of a size apart.
_SUSPECTS, _APART = 3, 1e-3


def overlooked(pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]) -> str:
    """Where the two ways are on different attractors all the same, and what to do."""
    chosen = pairs.chosen
    # Whoever raises `gap` means to leave smaller loops out.
    if chosen.gap > GAP:
        return ""
    found = _in_other_variables(pairs, values, up, down) or _lower(pairs, values, up, down)
    if not found:
        return ""
    return (
        f"at {chosen.parameter} = {found[0]:.6g} the two ways are on different attractors, on "
        f"which {chosen.of} is much the same; lower `gap`, narrow `between`, or give another `of`"
    )


def _in_other_variables(
    pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]
) -> list[float]:
    system, chosen = pairs.system, pairs.chosen
    ends = np.array([[each.end for each in way] for way in (up, down)])
    shifts, extents = angles.shifts(system), np.max([each.extent for each in up], axis=0)
    sizes = np.fmin(np.fmax(np.abs(ends).max(axis=(0, 1)), extents), angles.reach(shifts))
    sizes[sizes == 0] = 1.0
    apart = np.abs(angles.reduced(ends[0] - ends[1], shifts) / sizes).max(axis=1)
    # On a cycle the ends differ by a phase, so those at rest come first. Chaos is left out.
    suspects = sorted(
        (k for k in np.flatnonzero(apart > _APART) if _simple(pairs, up[k], down[k])),
        key=lambda k: (len(up[k].dots) > 1, -apart[k]),
    )
    for index in suspects[:_SUSPECTS]:
        watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
        atlas = Atlas(system.changed({chosen.parameter: values[index]}), pairs.solver, watch, sizes)
        first, second = map(atlas.fate, ends[:, index])
        pairs.steps += atlas.steps
        if first != second and min(first, second) >= 0:
            return [float(values[index])]
    return []


def _lower(pairs: Pairs, values: Array, up: list[Reading], down: list[Reading]) -> list[float]:
    """Inside jumps that the diagram's whole height dwarfs."""
    finer = dataclasses.replace(pairs, least_gap=_FINER * pairs.least_gap, steps=0)
    if not _simple(finer, *up, *down):
        return []
    found = finer.inside_jumps(values, up, down)
    pairs.steps += finer.steps
    return found


def _simple(pairs: Pairs, *columns: Reading) -> bool:
    return all(np.ptp(each.dots) <= pairs.least_gap for each in columns)
