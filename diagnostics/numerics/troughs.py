"""Tell where several variables die away together and then return, as an infection does.

None of them can be held as a logarithm. Once they are below a reference's absolute tolerance,
its error takes their place, and they return too soon or with the wrong sign.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import rest
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.flows import FlowSolver
from diagnostics.solvers.sizes import DEEPEST
from diagnostics.solvers.taylor import Taylor
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.functions import name_of
from diagnostics.systems.jit import Array
from diagnostics.systems.native import parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

_UNDERFLOWS = (
    "{} falls below 1e-270, near the least number there is, and later grows again; ask about a "
    "time before that, or write the equations for logarithms or for a radius and an angle"
)
# Below the first a number is losing its digits. From above the second it has not sunk to zero.
_FLOOR, _AT_A_STROKE = 1e-270, 1e-100
# The steps that are looked at first, and those looked at where a return may come later.
_FIRST_STEPS, _MOST_STEPS = 4096, 200_000
# The largest of so many steps is a variable's size, which a crossing of zero does not lower.
_BLOCK = 8
# A variable grows back, and is not put back, if it is seen this many times above its least size
# while still below that share of its peak.
_RISEN, _STILL_LOW = 1e3, 1e-3
# Zero has turned unstable for good if it is so at so many samples of that last share of the span.
_LOOKS, _LATE = 24, 0.12
# So few steps cannot take a variable from its size down to its tolerance.
_SHORT_PIECE = 16


@dataclass(frozen=True)
class Trough:
    variable: str
    depth: float

    @property
    def doubt(self) -> str:
        return _UNDERFLOWS.format(self.variable) * (self.depth < _FLOOR)


def follower(solver: Solver) -> Solver | None:
    """The same reference, with tolerances that keep pace with a fall; None if they do already."""
    if isinstance(solver, FlowSolver) and solver.piece_steps > _SHORT_PIECE:
        return dataclasses.replace(solver, piece_steps=_SHORT_PIECE)
    return None


def deepest(
    system: System, solver: Solver, span: float, end: tuple[float, ...], *, reads_end: bool
) -> Trough | None:
    """That of the orbit over the span, which may be known to reach `end`.

    If that end is what is measured, a fall counts though nothing has returned by then.
    """
    if not (span and _may_lose(system, solver, end)):
        return None
    plain = ~np.isin(range(len(system.start)), solver.chart(system).logged)
    anywhere = uneven(len(plain)) * np.where(np.equal(system.start, 0), 1.0, system.start)
    if not (own := _kept_at_zero(system, span, anywhere, plain)).any():
        return None
    last = np.array(end or np.full(len(own), np.inf))
    for steps in (_FIRST_STEPS, _MOST_STEPS):
        run = trace(system, solver, Watch(span, budget=steps, last_steps=steps + 1, confined=False))
        trough, sizes = _returned(system, run.stepped, own), np.abs(run.stepped[:, 1:])
        gone = own & (np.abs(last) < DEEPEST * sizes.max(axis=0))
        # After a later and deeper one, the orbit may have run off with the wrong sign.
        ran_off = end and (DEEPEST * np.abs(last) > sizes.max(axis=0))[own].any()
        if trough and (trough.doubt or follower(solver) or not ran_off):
            return trough
        low = own & (sizes[-_BLOCK:].max(axis=0) < _STILL_LOW * sizes.max(axis=0))
        may_return = ~gone | system.is_map | (reads_end & (np.abs(last) > _FLOOR))
        if run.status != Status.OUT_OF_STEPS or not (ran_off or (low & may_return).any()):
            break
    if not gone.any() or _emptied(system, sizes[:, gone].max(axis=1)):
        return None
    name = system.variables[gone.argmax()]
    if (solver.implicit or system.is_map) and _held_down(system, solver, span, last, gone):
        return Trough(name, float(np.abs(last[gone]).max()))
    return Trough(name, _FLOOR) if reads_end else None


def _may_lose(system: System, solver: Solver, end: tuple[float, ...]) -> bool:
    """Taylor's method and a map hold each variable to its own size, until that underflows."""
    model = system.model
    if not solver.reference or isinstance(solver, Taylor) or model.large:
        return False
    dated = model.forced and not only_waves(model)
    return not system.is_map or dated or any(abs(value) < _FLOOR for value in end)


def _returned(system: System, steps: Array, own: np.ndarray) -> Trough | None:
    blocks = steps[: len(steps) // _BLOCK * _BLOCK].reshape(-1, _BLOCK, 1 + len(own))
    rows, sizes = blocks[:, -1], np.abs(blocks[:, :, 1:]).max(axis=1)
    peaks = np.maximum.accumulate(sizes)
    least = np.minimum.accumulate(np.where(sizes < DEEPEST * peaks, sizes, np.inf))
    low = own & (sizes < _STILL_LOW * peaks)
    # What rises from zero itself is fed from elsewhere.
    rising = low & (sizes > _RISEN * least) & (least > 0)
    for index in np.flatnonzero(rising.any(axis=0)):
        at = np.flatnonzero(rising[:, index])[-1]
        if _kept_at_zero(system, rows[at, 0], rows[at, 1:], low[at])[index]:
            return Trough(system.variables[index], float(least[at, index]))
    return None


def _emptied(system: System, sizes: Array) -> bool:
    """Whether they went to zero at a stroke, as by a cull. An exponential may do so falsely."""
    left = sizes[sizes > 0]
    sudden = len(left) and not sizes[-1] and left[-1] > _AT_A_STROKE
    return bool(sudden) and "exp" not in map(name_of, parts(system.model.sides))


def _held_down(system: System, solver: Solver, span: float, end: Array, gone: np.ndarray) -> bool:
    """What has underflowed stays at zero though that turns unstable, as does what Radau damps."""
    if not rest.slowest_rate(system, span, end, gone) > 0:
        return False
    late = system.kind.at_least(_LATE * span)
    count = min(_LOOKS, int(late) + 1) if system.is_map else _LOOKS
    rows = trace(system, solver, Watch(late, span - late, samples=count)).samples
    rates = (rest.slowest_rate(system, row[0], row[1:], gone) for row in rows)
    # Exponents of a linear system are taken at zero, which is not where its orbit ends.
    low = (np.abs(rows[-1:, 1:]) <= _RISEN * np.abs(end) + _FLOOR)[:, gone].all()
    return bool(len(rows) == count and low) and all(rate > 0 for rate in rates)


def _kept_at_zero(system: System, time: float, state: Array, among: np.ndarray) -> np.ndarray:
    """The most of those variables that nothing would raise if they were all zero."""
    field = chart(system.model).field()
    while among.any():
        fed = among & (field(time, np.where(among, 0.0, state), system.vector) != 0)
        if not fed.any():
            break
        among = among & ~fed
    return among
