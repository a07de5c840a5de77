"""Hand the end of one run on, as the start of a run with other parameters.

Time begins again at zero, so under forcing the orbit first goes on until the forcing is back in
its first phase. Otherwise the jump in phase would kick it off its attractor.
"""

import dataclasses
import math

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.grazing import signs_kept
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.conservation import levelled
from diagnostics.systems.forcing import back_in_phase
from diagnostics.systems.restated import unclocked
from diagnostics.systems.system import System

OUT_OF_PHASE = (
    "an attractor cannot be followed, since the forcing never comes back to its first phase. "
    "Write it with sin, cos or mod of t, or start each run afresh"
)
# One long step can throw an orbit out of its basin, so a step that matters is divided into these.
STAYS = 32
# A followed orbit that has settled exactly on a point or a plane would never leave it when it
# turns unstable, so each run starts this share of the way back towards the system's own start.
NUDGE = 1e-6


def nudged(followed: System, fresh: System, share: float = NUDGE) -> System:
    """A conserved total that the start takes from a parameter moves with that parameter."""
    state = followed.start
    if fresh.rules and not fresh.model.lags:
        state = levelled(fresh, np.array(state)).tolist()
    # An angle that has gone round a million times is no further from the start for that.
    way = angles.reduced(np.subtract(fresh.start, state), angles.shifts(fresh))
    start = (state + share * way).tolist()
    # One that has died out may lie past its edge by a solver's error.
    for index, side in signs_kept(fresh):
        start[index] = start[index] if side * start[index] > 0 else fresh.start[index] * share
    return followed.starting(start, followed.past)


def in_phase(system: System, ended: System, time: float, solver: Solver) -> System | None:
    """`ended` starts where a run of `system` was at `time`. None if there is no such phase."""
    written = unclocked(system)
    if not written.system.model.forced:
        return ended
    later = back_in_phase(written.system, time, np.array(ended.start)[written.kept])
    if math.isnan(later):
        return None
    if later > time:
        ended = trace(ended, solver, Watch(later - time, begin=time)).resumed(ended)
    start = np.where(written.kept, ended.start, system.start)
    return dataclasses.replace(ended, start=tuple(start.tolist()))


def eased(
    system: System, solver: Solver, parameter: str, origin: float, watch: Watch, stays: int = STAYS
) -> tuple[System | None, int]:
    """The system's start is on an attractor at `origin`. Bring it here slowly, over `watch.time`.

    The system is None if the orbit is lost on the way. With it come the steps taken.
    """
    stay = dataclasses.replace(watch, time=system.kind.at_least(watch.time / stays), transient=0)
    steps, way = 0, np.linspace(origin, system.parameters[parameter], stays + 1)[1:-1]
    for value in way.tolist():
        there = system.changed({parameter: value}).starting(system.start, system.past)
        run = trace(there, solver, stay)
        steps += run.steps
        if run.met or not run.ok:
            return None, steps
        if (ended := in_phase(there, run.resumed(there), run.time, solver)) is None:
            return None, steps
        system = system.starting(ended.start, ended.past)
    return system, steps
