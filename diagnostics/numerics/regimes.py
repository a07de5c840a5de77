"""Tell an orbit's regime.

The first and last eighth of the span are searched for rest and repetition. Failing those, the two
leading Lyapunov exponents of the part between decide, but only when they are clear.
"""

import dataclasses
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from diagnostics.numerics import diagonals, settling, strobing, units
from diagnostics.numerics.orbit_runs import Orbit, Regime, ended, undecided
from diagnostics.numerics.recurrence import Look
from diagnostics.numerics.rest import CONSTANT
from diagnostics.numerics.sections import first_watch, look
from diagnostics.numerics.squeezed import squeezed
from diagnostics.numerics.tangents import Stretching
from diagnostics.numerics.unsettled import GROWING, from_exponents
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.trace import Watch, ahead
from diagnostics.systems import angles
from diagnostics.systems.forcing import shows_all_within, slowest_wave
from diagnostics.systems.restated import Restated, unclocked
from diagnostics.systems.system import System

_LAST_PART = 4
# On a spiral, or under a forcing, the distance from rest may rise by this factor on its way down.
_STRAYING = 100.0
# Even a double root is located to this share of the orbit's distance from it.
_LOCATED = 1e-8
_DOOMED = "the orbit closes in on an equilibrium that meets `when`, and has yet to get that far"
_LULL = "the orbit rests only for a part of its forcing's period"


def classify(system: System, solver: Solver, watch: Watch) -> Regime:
    """The regime over `watch.time`. Meeting `watch.until` counts as escape."""
    written = unclocked(system, watch.begin)
    orbit = Orbit(written.system, solver, watch)
    found = orbit.escape()
    if not found:
        early = orbit.first_look()
        for restate in (diagonals.confined, units.in_own_units):
            if (other := restate(written, solver, watch, early.run)) is not written:
                written, orbit = other, Orbit(other.system, solver, watch, orbit.steps)
                early = orbit.first_look()
        found = _regime(orbit, early)
        if found.word == "equilibrium" and _only_pauses(orbit, early, found):
            found = undecided(found.run, _LULL)
        if found.word == "periodic":
            found = strobing.under_slow_waves(orbit, found)
    if found.word == "equilibrium" and _drifting(written, watch):
        found = undecided(found.run, "one variable drifts on while the others rest")
    if found.word in ("equilibrium", "periodic") and (
        doubt := squeezed(system, solver, watch.begin, found.run.time)
    ):
        found = undecided(found.run, doubt, lasting=True)
    run = dataclasses.replace(found.run, steps=orbit.steps, unresolved=False)
    found = dataclasses.replace(
        found,
        run=units.restored(written, run, watch.begin + watch.transient),
        rest=None if found.rest is None else written.state(run.time, found.rest),
        stretching=found.stretching and _restored(written, found.stretching),
    )
    if _rests_beyond_the_edge(system, watch, found):
        return dataclasses.replace(undecided(found.run, _DOOMED), rest=found.rest)
    return found


def _rests_beyond_the_edge(system: System, watch: Watch, found: Regime) -> bool:
    """By more than the error of the equilibrium, which may lie right on it."""
    if found.rest is None or not watch.until:
        return False
    error = _LOCATED * np.abs(found.run.state - found.rest) + CONSTANT * np.abs(found.rest)
    points = found.rest + np.vstack([np.diag(error), -np.diag(error)])
    return bool(system.meets(watch.until, np.full(len(points), found.run.time), points).all())


def begun(systems: Sequence[System], solver: Solver, watch: Watch) -> AbstractContextManager[None]:
    """For a block that classifies each of them. Their first runs are stepped together."""
    written = [unclocked(each, watch.begin).system for each in systems]
    first = Orbit(written[0], solver, watch)
    if first.system.kind.discrete or any(each.model != first.system.model for each in written):
        return nullcontext()
    glance = first_watch(first.system, dataclasses.replace(watch, time=first.glance))
    return ahead(written, solver, watch if first.fenced else glance)


def _restored(written: Restated, found: Stretching) -> Stretching:
    return dataclasses.replace(found, states=written.state(found.times, found.states))


def _drifting(written: Restated, watch: Watch) -> bool:
    """Whether some clock is no angle, or has not come round."""
    turns = angles.turns(written.original)[~written.kept]
    return bool(((turns == 0) | (np.abs(written.speeds[~written.kept]) * watch.time < turns)).any())


def _regime(orbit: Orbit, early: Look) -> Regime:
    if settled := orbit.settled(early):
        lasting = shows_all_within(orbit.system, orbit.glance / 2) or not early.run.ok
        return settled if lasting else _at_the_end(orbit, early)
    return _unsettled(orbit, early)


def _unsettled(orbit: Orbit, early: Look) -> Regime:
    # A period may be longer than a glance, and on a stiff orbit exponents cost far more.
    slow = not (orbit.system.kind.discrete or early.turning)
    if slow and (settled := orbit.settled(orbit.first_look(orbit.watch.time))):
        return settled
    found = orbit.stretch(early)
    if found.run.status in (Status.SLIDING, Status.STALLED):
        # An orbit that sticks has no exponents, but may yet rest or repeat.
        whole = orbit.first_look(orbit.watch.time)
        if whole.stuck:
            return Regime("equilibrium", whole.run, rest=whole.run.state)
        return orbit.settled(whole) or ended(found.run)
    if not found.run.ok:
        return ended(found.run)
    late = orbit.next_look(early, found.run, orbit.glance)
    if settled := orbit.settled(late):
        return settled
    told = from_exponents(orbit, early, late, found)
    if told.doubt and settling.getting_further(early, late):
        told = undecided(told.run, GROWING)
    drifts = told.word != "equilibrium" and settling.drifting(early, late)
    return dataclasses.replace(told, stretching=found, under_way=drifts)


def _at_the_end(orbit: Orbit, early: Look) -> Regime:
    """The orbit has settled, but its forcing may yet change."""
    watch, rest = orbit.watch, orbit.system.kind.at_least(orbit.watch.time / _LAST_PART)
    skipped = max(watch.time - orbit.glance - rest, 0)
    last = Watch(rest, skipped, budget=watch.budget, begin=early.run.time)
    later = Orbit(early.run.resumed(orbit.system), orbit.solver, last, orbit.steps)
    seen = look(later.system, orbit.solver, last, early)
    found = orbit.settled(seen) or _unsettled(later, later.first_look())
    orbit.steps = later.steps + seen.run.steps
    return found


def _only_pauses(orbit: Orbit, early: Look, found: Regime) -> bool:
    """Whether rest was seen for less than a period of the forcing, and ends within two."""
    period = slowest_wave(orbit.system) if orbit.system.model.forced else 0.0
    if period <= orbit.glance / 2:
        return False
    further = orbit.next_look(early, found.run, orbit.system.kind.at_least(2 * period))
    if not further.run.ok or found.rest is None:
        return not (further.run.ok and further.resting)
    # An orbit that is still closing in strays no further than it was.
    allowed = np.abs(found.run.state - found.rest) * _STRAYING + further.arrival
    return not further.resting and bool((further.distances(found.rest, 0.5) > allowed).any())
