"""How many steps a run may take, and when it gives up."""

import math

import numpy as np

from diagnostics.solvers.base import Piece, Solver
from diagnostics.solvers.switching import chatters
from diagnostics.systems.chart import Chart
from diagnostics.systems.derivatives import jacobian
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Seconds of work for a compiled solver, and hundreds of times what the shipped claims need.
STEP_BUDGET = 10_000_000
# Minutes of work. A run that is merely long, and keeps a steady pace, may take this many.
MOST_STEPS = 200_000_000
# A run gives up once this many steps show that it would need many times its budget.
PACE_STEPS, HOPELESS = 200_000, 20
# A run that hops across a jump at every few steps shows nothing new after this many.
_CHATTERING = 2_000_000
# Ample for a reference on a system whose time scale is about 1.
_STEPS_PER_TIME = 25
# A flow is stiff if its fastest mode is this much faster than the orbit moves.
_STIFF = 1000.0
_LOOKS = 16
# A stiff run is doomed if its pace keeps within this share, and needs so many times its budget.
_STEADY, _OUT_OF_REACH = 0.01, 1.3


def budget(system: System, solver: Solver, span: float, given: int | None) -> int:
    """The steps for a run that cannot judge its own pace. A map needs exactly its span."""
    if given or system.is_map:
        return given or int(span) + 1
    if solver.step:
        return max(math.ceil(span / solver.step) + 1, STEP_BUDGET)
    return int(min(max(_STEPS_PER_TIME * span, STEP_BUDGET), MOST_STEPS))


class Allowance:
    """The steps of one run from `begin` to `end`, of which it may take at most `most`.

    Unless a budget is given, a flow goes on past `STEP_BUDGET` if its pace will bring it to the end
    and is not set by stiffness. So the budget grows with the span, whatever the units of time.
    """

    def __init__(
        self, system: System, solver: Solver, begin: float, end: float, given: int | None
    ) -> None:
        self.system, self.solver, self.begin, self.end = system, solver, begin, end
        self.grows = not (given or system.is_map or solver.step)
        self.most = MOST_STEPS if self.grows else budget(system, solver, end - begin, given)
        self.usual = STEP_BUDGET if self.grows else self.most
        self.marked_steps, self.marked_time, self.marked_pace = 0, begin, math.inf

    def hopeless(self, steps: int, time: float) -> bool:
        done = (time - self.begin) / (self.end - self.begin)
        return steps > max(PACE_STEPS, HOPELESS * self.usual * done)

    def spent(self, steps: int, piece: Piece, within: Chart, extent: Array) -> bool:
        """`extent` is how far each variable has ranged in the chart."""
        if steps >= self.most or steps - self.marked_steps < PACE_STEPS or not self.grows:
            return steps >= self.most
        time = float(piece.times[-1])
        pace = (time - self.marked_time) / (steps - self.marked_steps)
        steady = abs(pace - self.marked_pace) < _STEADY * pace
        self.marked_steps, self.marked_time, self.marked_pace = steps, time, pace
        long = self.end - time > pace * (_CHATTERING - steps)
        written = not (self.solver.reference or self.system.model.lags)
        if long and written and chatters(within.field(), self.system.vector, piece, extent):
            return True
        if self.end - time <= pace * (self.usual - steps):
            return False
        if steps >= self.usual and self.end - time > pace * (self.most - steps):
            return True
        # A reference has an implicit successor, and so need not spend its budget first.
        doomed = steady and self.end - time > _OUT_OF_REACH * pace * self.usual
        judged = steps >= self.usual or self.solver.reference or doomed
        return (
            judged
            and not (self.solver.implicit or self.system.model.large)
            and self._stiff(piece, within, extent)
        )

    def _stiff(self, piece: Piece, within: Chart, extent: Array) -> bool:
        rows = np.linspace(0, len(piece.times) - 1, _LOOKS).astype(int)
        slopes = jacobian(within.field()).rows(
            piece.times[rows], piece.states[rows], self.system.vector
        )
        matrices = np.nan_to_num(slopes, posinf=0, neginf=0).reshape(_LOOKS, len(extent), -1)
        fastest = np.median(np.abs(np.linalg.eigvals(matrices)).max(axis=1))
        travel = np.abs(np.diff(piece.states, axis=0)).sum(axis=0)
        # A variable that only jitters in its last digits has not moved.
        room = extent + 1e-6 * np.abs(piece.states[-1]) + np.finfo(float).tiny
        return bool(fastest * (piece.times[-1] - piece.times[0]) > _STIFF * (travel / room).max())
