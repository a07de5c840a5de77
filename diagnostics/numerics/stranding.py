"""Tell where rounding decides whether an orbit stays on something unstable.

On a point or a level that later turns unstable, the true orbit keeps a trace of its distance and
leaves, while both references would stay. From a start on an unstable point it is the other way.
"""

import dataclasses

import numpy as np

from diagnostics.numerics import rest
from diagnostics.numerics.merging import merged
from diagnostics.numerics.passage import magnified
from diagnostics.numerics.sections import look
from diagnostics.numerics.squeezed import LOST, ON_A_LEVEL, squeezed
from diagnostics.numerics.subspaces import off_a_constraint, rounded_off
from diagnostics.numerics.tangents import stretch
from diagnostics.numerics.ties import tied
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.jit import Array
from diagnostics.systems.levels import barriers
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

_ON_A_POINT = (
    "rounding has put the orbit on an equilibrium that later turns unstable; change the equations "
    "sooner, or start from their last form"
)
_PUSHED_OFF = (
    "the start is an unstable equilibrium, which the orbit leaves only by rounding; move the start "
    "a little, or ask `equilibria` about the point itself"
)
_OFF_A_CYCLE = (
    "the start lies on an unstable cycle of period {}, which the orbit leaves only by rounding; "
    "move the start a little, or ask `cycle` with that `period`"
)
_ON_A_THRESHOLD = (
    "the orbit comes to rest on the edge of {}, and only rounding sets that reset off; move the "
    "edge or a parameter a little"
)
# So many first steps show an orbit that lingers within this share of its way from a threshold,
# for that share of the time gone.
_FIRST_STEPS, _AT_THE_EDGE, _LINGERS = 400, 1e-9, 1e-3
# The share of the span at whose end the orbit must lie still.
_LAST = 0.01
# So many e-foldings bring a distance that is lost into view.
_MAGNIFIED = 18.0
# States at which an orbit is looked at.
_LOOKS = 1025
# An orbit has crossed a level once it is past it by this share of the way that it came.
_BEYOND = 1e-6
# An orbit that moves by under this share of its size or its range is at rest.
_STILL = 1e-9
# A span that is spent so is cut by this factor, at most so often.
_CUT, _MOST_CUTS = 16, 16
# A start within this share of itself of an equilibrium is meant to be on it.
_ROUNDING = 1e-14
# A start is typed on no longer cycle of a map than this.
_LONGEST_CYCLE = 6
# A neighbour that has gone further than this share of the state has met a jump.
_BESIDE = 1e-4


def stranding(
    system: System, solver: Solver, watch: Watch, end: tuple[float, ...], since: float
) -> str:
    """Why a reference's orbit over that span cannot be trusted. It may be known to reach `end`.

    What is measured begins at `since`.
    """
    if not (solver.reference and watch.time):
        return ""
    if end and _pushed_off(system, np.array(end)):
        return _PUSHED_OFF
    sampled = dataclasses.replace(watch, samples=_LOOKS)
    if end and (period := _left_cycle(system, np.array(end))):
        return _OFF_A_CYCLE.format(period)
    if end and (doubt := rounded_off(system, solver, sampled, np.array(end))):
        return doubt
    if end and (doubt := merged(system, solver, watch.time, np.array(end))):
        return doubt
    if end and (doubt := off_a_constraint(system, solver, np.array(end))):
        return doubt
    if _on_a_point(system, solver, watch):
        return _ON_A_POINT
    if when := _idle_reset(system, solver, watch):
        return _ON_A_THRESHOLD.format(when)
    for index, level in _reached(system, solver, sampled):
        if _on_a_level(system, solver, watch, index, level):
            return ON_A_LEVEL.format(system.variables[index], level)
    return (
        squeezed(system, solver, 0.0, watch.time)
        or tied(system, solver, watch.time)
        or magnified(system, solver, watch.time, since)
    )


def _pushed_off(system: System, end: Array) -> bool:
    start = np.array(system.start)
    # A variable that starts at zero has no size of its own, and borrows the largest.
    slack = np.maximum(np.where(start, _BEYOND * abs(start), _STILL * abs(start).max()), LOST)
    if system.model.forced or system.model.lags or (abs(end - start) <= slack).all():
        return False
    states = np.array([start, start * (1 + _BEYOND * uneven(len(start)))])
    changes = chart(system.model).field().rows(0.0, states, system.vector)
    here, beside = np.abs(changes - system.kind.rest * states)
    return bool(here.any() and (here <= _ROUNDING / _BEYOND * beside).all())


def _left_cycle(system: System, end: Array) -> int:
    """The period of a map's cycle that the start is on, if the orbit has ended elsewhere."""
    if not system.is_map or system.model.forced or system.model.large:
        return 0
    start, field = np.array(system.start), chart(system.model).field()
    rows = [np.array([start, start * (1 + _STILL * uneven(len(start)))])]
    for _ in range(_LONGEST_CYCLE):
        rows.append(field.rows(0.0, rows[-1], system.vector))
    orbit, beside = np.array(rows).transpose(1, 0, 2)
    missed, parted = np.abs(orbit - start), np.abs(beside - orbit)
    allowed = _ROUNDING / _STILL * parted
    closes = (missed <= allowed).all(axis=1) & (parted <= _BESIDE * np.abs(orbit).max()).all(axis=1)
    period = int(closes[1:].argmax()) + 1
    stays = (np.abs(orbit - end) <= _BEYOND * np.abs(orbit).max(axis=0)).all(axis=1).any()
    return period if period > 1 and closes[period] and missed[period].any() and not stays else 0


def _on_a_point(system: System, solver: Solver, watch: Watch) -> bool:
    if not system.model.forced or only_waves(system.model):
        return False
    last = min(system.kind.at_least(_LAST * watch.time), watch.time)
    seen = look(system, solver, Watch(last, watch.time - last, budget=watch.budget))
    if not seen.run.ok or (point := seen.equilibrium) is None:
        return False
    # Near zero a number keeps all its digits.
    rounded = (seen.travel > 0) & (abs(point) > seen.arrival)
    if not rounded.any() or (seen.distances(point) > seen.arrival).any():
        return False
    return rest.slowest_rate(system, seen.run.time, point, rounded) * watch.time > 1


def _idle_reset(system: System, solver: Solver, watch: Watch) -> str:
    """The condition of a reset that fires though the orbit only nears it, as at the rheobase."""
    if not system.model.resets or system.model.forced:
        return ""
    first = Watch(watch.time, budget=_FIRST_STEPS, last_steps=_FIRST_STEPS + 1)
    rows = trace(system, solver, first).stepped
    times, slow = rows[:, 0], np.diff(rows[:, 0]) > _LINGERS * rows[1:, 0]
    for reset in system.model.resets:
        margin = chart(system.model).condition(reset.when)
        gaps = np.abs(margin.rows(times, rows[:, 1:], system.vector)[:, 0])
        near = gaps <= _AT_THE_EDGE * gaps.max()
        # One step may also go from a bounce to the next.
        rates = chart(system.model).rate(margin).rows(times, rows[:, 1:], system.vector)[:, 0]
        idle = np.abs(rates[:-1]) * np.diff(times) <= _LINGERS * gaps.max()
        creeping = near[:-1] & slow & idle & (gaps[1:] < gaps[:-1])
        if creeping.any() and not near[creeping.argmax() :].all():
            return reset.when
    return ""


def _reached(system: System, solver: Solver, watch: Watch) -> list[tuple[int, float]]:
    """The levels on which the orbit is ever seen, and on which it did not start."""
    levels = barriers(system)
    # Alone and unforced, a variable that creeps up to a level goes on nearing it.
    if not (levels and (system.model.forced or len(system.start) > 1)):
        return []
    states = trace(system, solver, watch).samples[:, 1:]
    return [(index, level) for index, level in levels if _stuck(states[:, index], level).any()]


def _stuck(values: Array, level: float) -> np.ndarray:
    return np.asarray(np.abs(values - level) <= LOST * abs(level))


def _on_a_level(system: System, solver: Solver, watch: Watch, index: int, level: float) -> bool:
    own = np.arange(len(system.start)) == index
    span = _span_of_motion(system, solver, watch)
    found = stretch(system, solver, 1, dataclasses.replace(watch, time=span), own, driven=True)
    grown = np.append(0.0, found.growth[:, 0].cumsum())
    grown[-1] += found.growth[-1, 0] * (watch.time - span) / np.diff(found.times)[-1]
    stuck = _stuck(found.states[:, index], level)
    deepest = np.minimum.accumulate(np.where(stuck, grown, np.inf))
    # Rounding may also take it over the level, from where it runs away.
    crossed = (found.run.state[index] - level) / (level - system.start[index]) > _BEYOND
    return bool((grown - deepest > _MAGNIFIED).any() or (crossed and stuck.any()))


def _span_of_motion(system: System, solver: Solver, watch: Watch) -> float:
    """With as long again at rest, where a vector keeps its rate but takes far more steps."""
    span = watch.time
    for _ in range(0 if system.model.forced else _MOST_CUTS):
        shorter = system.kind.at_least(span / _CUT)
        early = trace(system, solver, Watch(shorter, budget=watch.budget))
        late = trace(early.resumed(system), solver, Watch(span - shorter, budget=watch.budget))
        if not (early.ok and late.ok) or (late.extent > _STILL * early.extent).any():
            break
        span = shorter
    return min(watch.time, 2 * span)
