"""Tell a start on the edge between two fates, which a computed orbit leaves only by rounding.

A flow in a plane has no chaos, nor has a linear system. So nothing else there makes the last bits
of a start matter.
"""

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import meets_events
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.linearity import is_linear
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

ON_A_SEPARATRIX = (
    "the start lies on a path into a saddle or on an unstable cycle, which the orbit leaves only "
    "by rounding; end `time` sooner, or move the start"
)
# Such an orbit has left within so many steps. Those between jumps cost far more.
_FIRST_STEPS, _FIRST_BETWEEN_JUMPS = 2000, 200
# A start that is nudged by the first share of itself should keep its place to the second share of
# the orbit's range, or its timing to the third.
_NUDGE, _APART, _SHIFTED = 1e-12, 1e-2, 1e-4
# Beside a smaller range than this share of the start, the nudge itself would show.
_LEAST_RANGE = 1e-3
# At this share of its greatest speed, an orbit shows a shift in time as one in place.
_MOVING = 0.1


def left_by_rounding(system: System, solver: Solver, time: float) -> bool:
    """Whether a reference's orbit has done so by that time."""
    model = system.model
    planar = len(system.start) == 2 and system.slides and not (model.lags or model.resets)
    if not (solver.reference and time and (planar or (is_linear(model) and not model.forced))):
        return False
    steps = _FIRST_BETWEEN_JUMPS if meets_events(model) else _FIRST_STEPS
    run = trace(system, solver, Watch(time, budget=steps, last_steps=steps + 1))
    times, states = run.stepped[:, 0], run.stepped[:, 1:]
    start, moving = np.array(system.start), run.extent > 0
    ranges = np.where(moving, np.maximum(run.extent, _LEAST_RANGE * np.abs(start)), np.inf)
    sides = chart(model).field().rows(times, states, system.vector) - system.kind.rest * states
    with np.errstate(all="ignore"):
        speeds = np.nan_to_num(np.abs(sides) / ranges, posinf=0.0).max(axis=1)
    last = np.flatnonzero(speeds >= _MOVING * speeds.max())[-1]
    if not (speeds[last] and times[last]):
        return False
    # A variable that never moves lies on a line that rounding does not leave.
    way = uneven(len(start)) * (-1) ** np.arange(len(start)) * moving
    nudged = system.starting(start * (1 + _NUDGE * way))
    other = trace(nudged, solver, Watch(float(times[last]), budget=2 * steps))
    if not other.ok:
        return bool(other.left and other.time < (1 - _APART) * times[last])
    gap = (np.abs(other.state - states[last]) / ranges).max()
    return bool(gap > max(_APART, _SHIFTED * speeds[last] * times[last]))
