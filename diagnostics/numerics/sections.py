"""Take a look at an orbit, on a section that it crosses often and cleanly."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from diagnostics.numerics.recurrence import FEWEST_TURNS, Look
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.system import System

_MOST_POINTS = 4096
_SAMPLES = 257
# One sample in 50,000 falls within this share of the range below a rounded peak.
_FLAT, _ON_A_PLATEAU = 1e-9, 2


def look(system: System, solver: Solver, watch: Watch, earlier: Look | None = None) -> Look:
    """Follow the orbit as `watch` says. Of a map's span, only the end is looked at.

    `earlier` is a look at the same orbit before `watch` begins.
    """
    travel = earlier.travel if earlier else np.zeros(len(system.start))
    opening = first_watch(system, watch)
    if system.kind.discrete:
        run = trace(system, solver, opening)
        times, points = run.samples[:, 0], run.samples[:, 1:]
        return Look(system, solver, run, times, points, np.maximum(travel, run.extent))
    first = _sectioned(system, solver, opening, travel)
    fit = first.run.ok and first.turning and first.moving[0]
    if not first.run.ok or first.resting or (fit and not _flat_topped(first)):
        return first
    for section in _sections(first, dataclasses.replace(opening, turns=None)):
        found = _sectioned(system, solver, section, travel)
        if not found.run.ok or (found.turning and not (fit and _flat_topped(found))):
            return found
    return _halfway(first, opening, travel) if fit else first


def first_watch(system: System, watch: Watch) -> Watch:
    """That of the first run which `look` makes."""
    plain = Watch(watch.time, watch.transient, budget=watch.budget, begin=watch.begin)
    if not system.kind.discrete:
        return dataclasses.replace(plain, samples=_SAMPLES, thin=_latest, turns=system.variables[0])
    span = min(watch.time, _MOST_POINTS)
    skipped = watch.transient + watch.time - span
    return dataclasses.replace(plain, time=span, transient=skipped, samples=int(span) + 1)


def _flat_topped(seen: Look) -> bool:
    """Whether the maxima lie on a plateau, where rounding decides when they come."""
    model = seen.system.model
    if not seen.peaking or model.resets or has_jumps(model.sides):
        return False
    index = seen.system.variables.index(seen.peaking)
    later = seen.run.samples[_SAMPLES // 2 :, 1 + index]
    highest = seen.between(0.5, 1)[:, index].max()
    return bool((later > highest - _FLAT * seen.extents[index]).sum() >= _ON_A_PLATEAU)


def _halfway(flat: Look, opening: Watch, travel: Array) -> Look:
    """On the section where the first variable falls through the middle of its range."""
    values = flat.between(0.5, 1)[:, 0]
    surface = f"{flat.peaking} = {(values.min() + values.max()) / 2:.17g}"
    watch = dataclasses.replace(opening, turns=None, surface=surface)
    found = _sectioned(flat.system, flat.solver, watch, travel)
    falling = found.run.events[:, 1] < 0
    found = dataclasses.replace(found, times=found.times[falling], points=found.points[falling])
    return found if found.turning else flat


def _latest(events: Array) -> Array:
    return events[-2 * _MOST_POINTS :]


def _sectioned(system: System, solver: Solver, watch: Watch, travel: Array) -> Look:
    run = trace(system, solver, watch)
    events = run.events[run.events[:, 1] < 0] if watch.turns else run.events
    travel = np.maximum(travel, run.extent)
    seen = Look(system, solver, run, events[:, 0], events[:, 2:], travel, watch.turns)
    return seen.unruffled() if run.ok and has_jumps(system.model.sides) else seen


def _sections(first: Look, watch: Watch) -> Iterator[Watch]:
    """The other sections that the orbit may cross: angles that wind, then variables that move."""
    names, ends = first.system.variables, first.run.samples[[0, -1], 1:]
    for row in first.shifts:
        if np.ptp(angles.wound(ends, row)) >= FEWEST_TURNS:
            index = np.flatnonzero(row)[0]
            yield dataclasses.replace(watch, surface=f"sin(pi*{names[index]}/({row[index]})) = 0")
    for index in np.flatnonzero(first.moving[1:]) + 1:
        yield dataclasses.replace(watch, turns=names[index])
