"""Choose units in which a solver's tolerances and a vector's length treat all variables alike."""

import dataclasses

import numpy as np

from diagnostics.numerics.rest import CONSTANT
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.restated import Restated
from diagnostics.systems.system import System

# Sizes within this factor of each other and of 1 cost a reference too few digits to matter.
_ALIKE = 1e3
_SAMPLES = 65


def sizes(system: System, run: Trace) -> Array:
    """How far each variable ranges, up to a turn; if it is constant, its value."""
    value, turns = np.abs(system.start), angles.reach(angles.shifts(system))
    return np.where(run.extent > CONSTANT * value, np.minimum(run.extent, turns), value)


def in_own_units(written: Restated, solver: Solver, watch: Watch, glimpse: Trace) -> Restated:
    """The system in units of its variables' sizes, if a `glimpse` of the orbit shows a need.

    Any solver but a reference gets the equations as they are, as its users' would.
    """
    system = written.system
    if (
        not solver.reference
        or system.model.lags
        or system.model.large
        or glimpse.left
        or _alike(sizes(system, glimpse))
    ):
        return written
    whole = Watch(
        watch.transient + watch.time, samples=_SAMPLES, budget=watch.budget, begin=watch.begin
    )
    run = trace(system, solver, whole) if glimpse.ok else glimpse
    if run.left or _alike(found := sizes(system, run)) or _growing(run):
        return written
    return written.rescaled(np.where(found > 0, found, 1.0))


def restored(written: Restated, run: Trace, transient: float) -> Trace:
    """A run of the restated system, with its ends and extent in the original variables."""
    extent = np.abs(written.speeds) * run.time
    extent[written.kept] = (run.extent * written.sizes)[written.sources]
    return dataclasses.replace(
        run,
        state=written.state(run.time, run.state),
        first=written.state(transient, run.first),
        extent=extent,
    )


def _alike(found: Array) -> bool:
    known = np.append(found[found > 0], 1.0)
    return bool(known.max() <= _ALIKE * known.min())


def _growing(run: Trace) -> bool:
    """An orbit that grows without end has no size."""
    if len(run.samples) < _SAMPLES:
        return False
    early, late = (np.ptp(half, axis=0) for half in np.array_split(run.samples[:, 1:], 2))
    return bool(((late > _ALIKE * early) & (early > 0)).any())
