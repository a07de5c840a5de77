"""Tell an orbit that rounding has put on an equilibrium which its forcing then makes unstable.

The true orbit keeps a trace of its distance, and leaves. Both references would stay for ever.
"""

from diagnostics.numerics import rest
from diagnostics.numerics.recurrence import look
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.system import System

STRANDED = (
    "rounding has put the orbit on an equilibrium that later turns unstable; change the equations "
    "sooner, or start from their last form"
)
# The share of the span at whose end the orbit must lie still.
_LAST = 0.01


def stranded(system: System, solver: Solver, span: float, budget: int | None) -> bool:
    if not (solver.reference and span and system.model.forced) or only_waves(system.model):
        return False
    last = min(system.kind.at_least(_LAST * span), span)
    seen = look(system, solver, Watch(last, span - last, budget=budget))
    if not seen.run.ok or (point := seen.equilibrium) is None:
        return False
    # Near zero a number keeps all its digits.
    rounded = (seen.travel > 0) & (abs(point) > seen.arrival)
    if not rounded.any() or (seen.distances(point) > seen.arrival).any():
        return False
    return rest.slowest_rate(system, seen.run.time, point, rounded) > 0
