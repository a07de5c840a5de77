"""Tell an escape from what only noise, rounding or underflow has taken over the edge."""

import functools

import numpy as np

from diagnostics.measures.orbits._sizes import variable_noise
from diagnostics.numerics.sliding import can_hold, is_two_valued
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import loosened
from diagnostics.solvers.failures import singular
from diagnostics.solvers.switching import on_surface
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.derivatives import rounding_bound
from diagnostics.systems.functions import TINY, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.resets import holds_on_arrival, only_resets_move
from diagnostics.systems.system import System
from diagnostics.systems.underflow import UNDERFLOW

ON_THE_EDGE = (
    "the orbit comes to rest on the edge or keeps to it, and only the solver's noise takes it "
    "over; move the edge a little to one side"
)
TWO_VALUED = (
    "the orbit slides along a jump of the condition, which has two values there; write it in the "
    "variables alone, or ask `average`"
)
BY_ROUNDING = "a step ends within rounding of the edge; move the edge a little to one side"
UNDERFLOWED = (
    "the orbit closes in on the edge until its distance is too small to hold, and may never reach "
    "it; move the edge a little, as in `x < 1e-6`"
)
# The share of a condition's terms that the roundings of many iterations may add up to.
_ROUNDED = 1e-13
# An iterate that keeps this share of its first distance from the edge may underflow onto it.
_VANISHED = 1e-30
# At this share of the time, an orbit that would move by so many times its noise had not stopped.
_JUST_BEFORE, _AT_SPEED = 1 - 1e-6, 1e3
# Within this share of the time gone, a true escape was clearly inside. Within the second share of
# it, or the third of the span, one that begins on the edge is clearly outside.
_BEFORE, _AFTER, _OF_THE_SPAN = 1e-3, 0.1, 1e-3
# The looks at that, and the times the noise that is clear.
_LOOKS, _CLEAR = 17, 10.0
# Even Newton's method comes this near a limit before its last step lands on it.
_CLOSED_IN = 1e-7
# At this tolerance noise would take an orbit over far sooner than by that share of the time.
_NOISIER, _SAME_TIME = 1e-10, 1e-5


def doubt(system: System, solver: Solver, watch: Watch, run: Trace) -> str:
    """Why the escape that ends this run may never truly happen, if there is a reason."""
    if watch.until and run.met and can_hold(system, solver):
        end = np.array([run.time]), run.state[None], run.extent
        if is_two_valued(system, system.model.margin(watch.until), *end):
            return TWO_VALUED
    if not system.is_map:
        near = _only_by_noise(system, solver, watch, run)
        return ON_THE_EDGE * (near and not _met_alike_with_more_noise(system, solver, watch, run))
    found = _last_gaps(system, solver, watch.until, run)
    return _only_by_rounding(*found) if found else ""


def _only_by_noise(system: System, solver: Solver, watch: Watch, run: Trace) -> bool:
    model = system.model
    if not (solver.reference and run.steps):
        return False
    if watch.until and not (model.lags or model.resets or model.large):
        if _keeps_to_the_edge(system, solver, watch.until, watch, run):
            return True
        if not run.time:
            return False
    return _rests_on_the_edge(system, solver, watch, run)


def _met_alike_with_more_noise(system: System, solver: Solver, watch: Watch, run: Trace) -> bool:
    """A virus that falls from 1e12 to 1 keeps far more digits than its range suggests."""
    if not (run.met and run.time and chart(system.model).field().smooth):
        return False
    # All solvers underflow at the same time.
    if ((np.abs(run.state) < UNDERFLOW) & (run.extent > 0)).any():
        return False
    other = trace(system, loosened(solver, _NOISIER), watch)
    return other.met and abs(other.time - run.time) <= _SAME_TIME * run.time


def _keeps_to_the_edge(system: System, solver: Solver, when: str, watch: Watch, run: Trace) -> bool:
    """The orbit may move on along it, as with a conserved total or two levels that merge."""
    plain, place = chart(system.model), (run.time, run.state, system.vector)
    slopes = _slopes(system.model, when)(*place)
    # A logarithm goes on falling where its variable has underflowed.
    if (np.abs(run.state[slopes[1:] != 0]) < UNDERFLOW).any() and solver.chart(system).logged:
        return False

    def noise(after: Trace) -> float:
        each = variable_noise(system, solver, after, run.state[None])[0]
        return float(_CLEAR * np.abs(slopes[1:]) @ each)

    speed = slopes @ np.append(1.0, plain.field()(*place))
    # On a jump the equations do not show the speed. An orbit that slides along it never passes it.
    caught = on_surface(plain.field(), system.vector, run.time, run.state)
    caught = caught and not holds_on_arrival(system.model, when)
    if not (caught or abs(speed) * _BEFORE * run.time < noise(run)):
        return False
    begin = (1 - _BEFORE) * run.time
    span = run.time - begin + max(_AFTER * run.time, _OF_THE_SPAN * watch.time)
    around = trace(system, solver, Watch(span, begin, samples=_LOOKS, budget=watch.budget))
    if not around.ok:
        return False
    rows = around.samples
    margins = plain.condition(when).rows(rows[:, 0], rows[:, 1:], system.vector)[:, 0]
    return bool((margins if caught else np.append(-margins[0], margins)).max() < noise(around))


@functools.lru_cache(maxsize=64)
def _slopes(model: Model, when: str) -> Function:
    margin = model.margin(when)
    return chart(model).compile(derivative(margin, each) for each in (time_symbol(), *model.state))


def _rests_on_the_edge(system: System, solver: Solver, watch: Watch, run: Trace) -> bool:
    """Whether a reference's orbit had stopped moving when it escaped."""
    model = system.model
    # A forced flow can pause.
    if not system.slides or run.status == Status.BLEW_UP:
        return False
    if any(
        model.margin(text).has(time_symbol())
        for text in ([watch.until] if watch.until else model.domain)
    ):
        return False
    field, noise = chart(model).field(), variable_noise(system, solver, run, run.state[None])[0]
    just_before = Watch(_JUST_BEFORE * run.time, budget=watch.budget)
    if model.lags:
        # Its speed is set by the past, which the state does not show.
        moved = np.abs(run.state - trace(system, solver, just_before).state)
        return bool((moved <= (1 - _JUST_BEFORE) * _AT_SPEED * noise).all())
    if not (np.abs(field(run.time, run.state, system.vector)) * run.time <= noise).all():
        return False
    # A logarithm goes on falling where its variable has underflowed.
    lost = [model.state[k] for k in solver.chart(system).logged if run.state[k] < UNDERFLOW]
    if watch.until and model.margin(watch.until).free_symbols <= set(lost):
        return False
    if watch.until and _drained(system, watch.until, run, noise):
        return False
    if field.smooth and not model.resets:
        return True
    # A reset or a jump can stop an orbit that came at full speed.
    before = trace(system, solver, just_before)
    speed = np.abs(field(before.time, before.state, system.vector))
    return bool((speed * run.time <= _AT_SPEED * noise).all())


def _last_gaps(
    system: System, solver: Solver, when: str | None, run: Trace
) -> tuple[Array, Array] | None:
    """A map's distances from the edge, and their terms' sizes, if it met the condition.

    They are those at its start, and before and at its last step.
    """
    if not (when and system.is_map and run.met and run.time):
        return None
    last = trace(system, solver, Watch(1, run.time - 1, samples=2)).samples
    rows = np.vstack([[0, *system.start], last])
    return _gaps(system, when, rows[:, 0], rows[:, 1:])


def _gaps(system: System, when: str, times: Array, states: Array) -> tuple[Array, Array]:
    margin = chart(system.model).condition(when)
    gaps, sizes = (
        np.abs(each.rows(times, states, system.vector))[:, 0]
        for each in (margin, rounding_bound(margin))
    )
    return gaps, sizes


def _only_by_rounding(gaps: Array, sizes: Array) -> str:
    first, before, last = gaps
    if last <= 2 * TINY and before < _VANISHED * first:
        return UNDERFLOWED
    closed_in = 2 * TINY < before <= _CLOSED_IN * sizes[1]
    return BY_ROUNDING if closed_in and last <= _ROUNDED * sizes[2] else ""


def lands_on_the_edge(system: System, solver: Solver, when: str | None, run: Trace) -> bool:
    """Whether the last or last but one step of a map or a counter misses the edge by rounding."""
    last_gaps = _counter_gaps if system.model.resets else _last_gaps
    if not (found := last_gaps(system, solver, when, run)):
        return False
    gaps, sizes = found
    return bool(((gaps > 2 * TINY) & (gaps <= _ROUNDED * sizes))[-2:].any())


def _counter_gaps(
    system: System, solver: Solver, when: str | None, run: Trace
) -> tuple[Array, Array] | None:
    """As `_last_gaps`, just before the end of the run and at it, if only resets move the margin."""
    if not (when and run.time and only_resets_move(system.model, system.model.margin(when))):
        return None
    before = trace(system, solver, Watch(_JUST_BEFORE * run.time)).state if run.met else run.state
    return _gaps(system, when, np.full(2, run.time), np.array([before, run.state]))


def _drained(system: System, when: str, run: Trace, noise: Array) -> bool:
    """A variable that falls as its own root slows to a stop, and yet reaches zero."""
    names = singular(system, run.time, np.where(np.abs(run.state) <= noise, 0.0, run.state))
    return any(each.name in names for each in system.model.margin(when).free_symbols)
