"""Tell where rounding picks the branch of a map, as when 0.1*3 - 0.2 is held against 0.1."""

import functools

import numpy as np

from diagnostics._late import sympy
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.cancellation import cancellation
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr, call, name_of, opened
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven
from diagnostics.systems.wrapping import modulus

_TIED = (
    "at iteration {:g} the two sides of a comparison differ only by rounding, which then picks the "
    "branch; use units in which they are whole numbers, or move one side a little"
)
# Round numbers make such ties early, if at all.
_FIRST_ITERATES = 4096
# The error that an iteration adds, and that there is at once, as shares of the greatest size.
_GATHERED, _ROUNDED = 2e-16, 1e-14
# Beyond this share of its terms a comparison is clear.
_CLEAR = 1e-9
# An orbit that closes in on the border comes there by degrees, and never so many times closer.
_SUDDEN = 1e5
# A step that changes by this share has jumped.
_JUMPED = 1e-5


def tied(system: System, solver: Solver, time: float) -> str:
    """Why a reference's iterates up to that time cannot be trusted, if that is so."""
    if not system.is_map or system.model.large or not (sides := _comparisons(system.model)):
        return ""
    span = int(min(time, _FIRST_ITERATES))
    rows = trace(system, solver, Watch(span, samples=span + 1)).samples[:span]
    times, states, field = rows[:, 0], rows[:, 1:], chart(system.model).field()
    nudge = _errors(system, times, states) * uneven(len(system.start))
    gaps, *moved = (sides.rows(times, states + way * nudge, system.vector) for way in (0, -1, 1))
    # The lesser, since a `mod` within may jump to one side.
    errors, gaps = np.abs(moved - gaps).min(axis=0), np.abs(gaps)
    earlier = np.vstack([np.zeros(gaps.shape[1]), gaps[:-1]])[: len(gaps)]
    sudden = (earlier == 0) | (earlier > _SUDDEN * gaps)
    at = (sudden & (gaps > 0) & (gaps <= errors)).any(axis=1)
    below, above = (
        field.rows(times[at], states[at] + way * nudge[at], system.vector) for way in (-2, 2)
    )
    jumped = np.abs(above - below) > _JUMPED * (np.abs(above) + np.abs(states[at]))
    return next((_TIED.format(each) for each in times[at][jumped.any(axis=1)]), "")


def _errors(system: System, times: Array, states: Array) -> Array:
    """What rounding may have gathered. A number that shrinks by factors keeps its digits."""
    terms = cancellation(chart(system.model).field()).rows(times, states, system.vector)
    terms = np.fmax(np.abs(states), np.vstack([states[:1], terms[:-1]]))
    gathered = np.maximum.accumulate(np.abs(states)) * (_ROUNDED + _GATHERED * times[:, None])
    return np.asarray(np.minimum(gathered, _CLEAR * terms))


@functools.lru_cache(maxsize=64)
def _comparisons(model: Model) -> Function | None:
    """Each is how far the state is from a jump, other than the seam of an angle."""
    plain = [side for index, side in enumerate(model.sides) if modulus(model, index) == 0]
    found = {opened(each.args[0]) for each in parts(model.sides) if name_of(each) == "sign"}
    found |= {
        _off_a_step(each) for each in parts(plain) if name_of(each) in ("floor", "ceil", "mod")
    }
    moving = sorted((each for each in found if each.has(*model.state)), key=str)
    return chart(model).compile(moving) if moving else None


def _off_a_step(part: Expr) -> Expr:
    steps = part.args[0] / part.args[1] if name_of(part) == "mod" else part.args[0]
    off = steps - call("floor", steps + 0.5)
    # On the other side of a step, rounding has done no harm.
    return call("max" if name_of(part) == "ceil" else "min", off, sympy.S.Zero)
