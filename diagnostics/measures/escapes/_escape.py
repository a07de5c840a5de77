"""What counts as an escape."""

from dataclasses import replace

import numpy as np

from diagnostics.measures import settings
from diagnostics.measures.orbits._sizes import variable_noise
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.failures import singular
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import rounding_bound
from diagnostics.systems.functions import TINY, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System
from diagnostics.systems.underflow import UNDERFLOW

ON_THE_EDGE = (
    "the orbit comes to rest on the edge, and only the solver's noise takes it over; "
    "move the edge a little to one side"
)
BY_ROUNDING = "an iterate lies within rounding of the edge; move the edge a little to one side"
UNDERFLOWED = (
    "the orbit closes in on the edge until its distance is too small to hold, and may never reach "
    "it; move the edge a little, as in `x < 1e-6`"
)
OVERFLOWED = (
    "the orbit grows steadily until its numbers overflow, at a time that says nothing of the "
    "system; give a `when`"
)
# A blow-up is over within a moment, so its last doubling takes under this share of the time gone.
_SUDDEN = 1e-7
# The share of a condition's terms that the roundings of many iterations may add up to.
_ROUNDED = 1e-13
# An iterate that keeps this share of its first distance from the edge may underflow onto it.
_VANISHED = 1e-30
# At this share of the time, an orbit that would move by so many times its noise had not stopped.
_JUST_BEFORE, _AT_SPEED = 1 - 1e-6, 1e3
# So many samples show where an orbit is heading.
_SAMPLES = 257


class Settings(settings.Running):
    when: settings.Condition | None = settings.setting(
        None, "the condition; without it, leaving the domain or blowing up"
    )
    time: settings.Span = settings.time(1000, 1000)


def watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, until=chosen.when, budget=chosen.max_steps)


def sampled(system: System, chosen: Settings) -> Watch:
    return replace(watch(system, chosen), samples=_SAMPLES)


def escaped(chosen: Settings, run: Trace) -> bool:
    return run.met or (not chosen.when and run.left)


def rests_on_the_edge(system: System, solver: Solver, chosen: Settings, run: Trace) -> bool:
    """Whether a reference's orbit had stopped moving when it escaped."""
    model = system.model
    # A map can land exactly on a fixed point, and a forced flow can pause.
    if not (solver.reference and run.steps and system.slides) or run.status == Status.BLEW_UP:
        return False
    if any(
        model.margin(text).has(time_symbol())
        for text in ([chosen.when] if chosen.when else model.domain)
    ):
        return False
    field, noise = chart(model).field(), variable_noise(system, solver, run, run.state[None])[0]
    just_before = Watch(_JUST_BEFORE * run.time, budget=chosen.max_steps)
    if model.lags:
        # Its speed is set by the past, which the state does not show.
        moved = np.abs(run.state - trace(system, solver, just_before).state)
        return bool((moved <= (1 - _JUST_BEFORE) * _AT_SPEED * noise).all())
    if not (np.abs(field(run.time, run.state, system.vector)) * run.time <= noise).all():
        return False
    # A logarithm goes on falling where its variable has underflowed.
    lost = [model.state[k] for k in solver.chart(system).logged if run.state[k] < UNDERFLOW]
    if chosen.when and model.margin(chosen.when).free_symbols <= set(lost):
        return False
    if chosen.when and _drained(system, chosen.when, run, noise):
        return False
    if field.smooth and not model.resets:
        return True
    # A reset or a jump can stop an orbit that came at full speed.
    before = trace(system, solver, just_before)
    speed = np.abs(field(before.time, before.state, system.vector))
    return bool((speed * run.time <= _AT_SPEED * noise).all())


def _last_iterates(system: System, solver: Solver, run: Trace) -> Array | None:
    """The time and state before and at the step in which a map met the condition, if it did."""
    if not (system.kind.discrete and run.met and run.time):
        return None
    return trace(system, solver, Watch(1, run.time - 1, samples=2)).samples


def lands_on_the_edge(system: System, solver: Solver, chosen: Settings, run: Trace) -> bool:
    """Whether a map's last or last but one iterate misses the edge only by rounding."""
    if not chosen.when or (rows := _last_iterates(system, solver, run)) is None:
        return False
    margin = chart(system.model).condition(chosen.when)
    gaps, sizes = (
        np.abs(each.rows(rows[:, 0], rows[:, 1:], system.vector))
        for each in (margin, rounding_bound(margin))
    )
    return bool(((gaps > 2 * TINY) & (gaps <= _ROUNDED * sizes)).any())


def underflowed(system: System, solver: Solver, chosen: Settings, run: Trace) -> bool:
    """Whether a map lands right on the edge from so close that only underflow has put it there."""
    if not chosen.when or (rows := _last_iterates(system, solver, run)) is None:
        return False
    rows = np.vstack([[0, *system.start], rows])
    margin = chart(system.model).condition(chosen.when)
    first, before, last = np.abs(margin.rows(rows[:, 0], rows[:, 1:], system.vector)[:, 0])
    return bool(last <= 2 * TINY and before < _VANISHED * first)


def overflowed(system: System, run: Trace) -> bool:
    """Whether a flow has left the range of numbers with no blow-up in sight."""
    if system.kind.discrete or run.status != Status.BLEW_UP or system.model.lags:
        return False
    largest = np.abs(run.state).argmax()
    speed = chart(system.model).field()(run.time, run.state, system.vector)[largest]
    return bool(abs(run.state[largest]) > _SUDDEN * run.time * abs(speed))


def _drained(system: System, when: str, run: Trace, noise: Array) -> bool:
    """A variable that falls as its own root slows to a stop, and yet reaches zero."""
    names = singular(system, run.time, np.where(np.abs(run.state) <= noise, 0.0, run.state))
    return any(each.name in names for each in system.model.margin(when).free_symbols)
