"""Tell where a map is squeezed so hard against a level that the orbit's last digits are lost.

A frequency that one step takes to 1 - 1e-20 rests on 1, or falls into a cycle of roundings.
"""

import numpy as np

from diagnostics.numerics.rest import slowest_rate
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.levels import barriers
from diagnostics.systems.system import System

ON_A_LEVEL = (
    "{0} comes closer to {1:g} than rounding can hold, and is later driven off; give the "
    "difference between them an equation of its own, and use that variable in its place"
)
# So near to a level few digits are left, and beyond the second share an orbit has left it.
LOST, _AWAY = 1e-12, 1e-6
# The last iterates that are looked at. They hold three turns of any cycle that a regime tells.
_LOOKS = 4096


def squeezed(system: System, solver: Solver, begin: float, end: float) -> str:
    """Why a reference's iterates between those times cannot be trusted, if that is so."""
    if not (solver.reference and system.is_map and chart(system.model).field().smooth):
        return ""
    levels = barriers(system)
    if not (levels and (span := min(end - begin, _LOOKS))):
        return ""
    run = trace(system, solver, Watch(span, end - begin - span, samples=int(span) + 1, begin=begin))
    for index, level in levels if run.ok else ():
        gaps = np.abs(run.samples[:, 1 + index] / level - 1)
        stuck = (gaps <= LOST)[(gaps <= LOST) | (gaps > _AWAY)]
        # Chaos may come so close once by chance.
        returns = np.count_nonzero(stuck[:-1] & ~stuck[1:]) > 1
        rests = gaps[-1] <= LOST and (run.samples[-1, 1:] == run.samples[-2, 1:]).all()
        own = np.arange(len(run.state)) == index
        if returns or (rests and slowest_rate(system, run.time, run.state, own) > 0):
            return ON_A_LEVEL.format(system.variables[index], level)
    return ""
