"""Tell where rounding picks the branch of a map, as when 0.1*3 - 0.2 is held against 0.1."""

import functools

import numpy as np

from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.cancellation import cancellation
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import name_of, opened
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

_TIED = (
    "at iteration {:g} the two sides of a comparison differ only by rounding, which then picks the "
    "branch; use units in which they are whole numbers, or move one side a little"
)
# Round numbers make such ties early, if at all.
_FIRST_ITERATES = 128
# Within the first share of its terms a comparison is tied. Beyond the second it is clear.
_ROUNDED, _CLEAR = 1e-14, 1e-9
# A step that changes by this many times such a nudge has jumped.
_JUMPED = 1e4


def tied(system: System, solver: Solver, time: float) -> str:
    """Why a reference's iterates up to that time cannot be trusted, if that is so."""
    if not system.is_map or system.model.large or not (sides := _comparisons(system.model)):
        return ""
    span = int(min(time, _FIRST_ITERATES))
    rows = trace(system, solver, Watch(span, samples=span + 1)).samples[:span]
    times, states = rows[:, 0], rows[:, 1:]
    gaps, sizes = (
        np.abs(each.rows(times, states, system.vector)) for each in (sides, cancellation(sides))
    )
    # An orbit that closes in on the border comes there by degrees.
    sudden = np.vstack([np.ones(gaps.shape[1], bool), (gaps > _CLEAR * sizes)[:-1]])[: len(gaps)]
    at = (sudden & (gaps > 0) & (gaps <= _ROUNDED * sizes)).any(axis=1)
    field, nudge = chart(system.model).field(), _CLEAR * uneven(len(system.start)) * states[at]
    below, above = (field.rows(times[at], states[at] + n, system.vector) for n in (-nudge, nudge))
    jumped = np.abs(above - below) > _JUMPED * _CLEAR * (np.abs(above) + np.abs(states[at]))
    return next((_TIED.format(each) for each in times[at][jumped.any(axis=1)]), "")


@functools.lru_cache(maxsize=64)
def _comparisons(model: Model) -> Function | None:
    """Each is the difference between its two sides."""
    signs = (part for part in parts(model.sides) if name_of(part) == "sign")
    found = sorted({opened(each.args[0]) for each in signs if each.has(*model.state)}, key=str)
    return chart(model).compile(found) if found else None
