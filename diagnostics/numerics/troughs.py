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
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

_UNDERFLOWS = (
    "{} falls below 1e-270, near the least number there is, and later grows again; ask about a "
    "time before that, or write the equations for logarithms or for a radius and an angle"
)
_FLOOR = 1e-270
# The steps that are looked at first, and those looked at where a return may come later.
_FIRST_STEPS, _MOST_STEPS = 4096, 200_000
# The largest of so many steps is a variable's size, which a crossing of zero does not lower.
_BLOCK = 8
# A variable grows back, and is not put back, if it is seen this many times above its least size
# while still below that share of its peak.
_RISEN, _STILL_LOW = 1e3, 1e-3
# Zero has turned unstable for good if it is so in the last eighth of so many samples.
_LOOKS = 97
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
    # Taylor's method holds each variable to its own size in every step.
    gauged = solver.reference and isinstance(solver, FlowSolver) and not isinstance(solver, Taylor)
    if not (gauged and span) or system.model.large:
        return None
    plain = ~np.isin(range(len(system.start)), solver.chart(system).logged)
    anywhere = uneven(len(plain)) * np.where(np.equal(system.start, 0), 1.0, system.start)
    if not (own := _kept_at_zero(system, span, anywhere, plain)).any():
        return None
    last = np.array(end or np.full(len(own), np.inf))
    for steps in (_FIRST_STEPS, _MOST_STEPS):
        run = trace(system, solver, Watch(span, budget=steps, last_steps=steps + 1, confined=False))
        if len(rows := run.stepped[: len(run.stepped) // _BLOCK * _BLOCK]) == 0:
            return None
        sizes = np.abs(rows[:, 1:]).reshape(-1, _BLOCK, len(own)).max(axis=1)
        if trough := _returned(system, rows[::_BLOCK], sizes, own):
            return trough
        gone = own & (np.abs(last) < DEEPEST * sizes.max(axis=0))
        matters = ~gone | (reads_end & (np.abs(last) > _FLOOR))
        falling = own & matters & (sizes[-1] < _STILL_LOW * sizes.max(axis=0))
        if run.status != Status.OUT_OF_STEPS or not falling.any():
            break
    if not gone.any():
        return None
    held = _held_down(system, solver, span, last, gone) if solver.implicit else None
    return held or (Trough(system.variables[gone.argmax()], _FLOOR) if reads_end else None)


def _returned(system: System, rows: Array, sizes: Array, own: np.ndarray) -> Trough | None:
    peaks = np.maximum.accumulate(sizes)
    least = np.minimum.accumulate(np.where(sizes < DEEPEST * peaks, sizes, np.inf))
    low = own & (sizes < _STILL_LOW * peaks)
    rising = low & (sizes > _RISEN * least)
    for index in np.flatnonzero(rising.any(axis=0)):
        at = np.flatnonzero(rising[:, index])[-1]
        if _kept_at_zero(system, rows[at, 0], rows[at, 1:], low[at])[index]:
            return Trough(system.variables[index], float(least[at, index]))
    return None


def _held_down(
    system: System, solver: Solver, span: float, end: Array, gone: np.ndarray
) -> Trough | None:
    """An implicit method damps what is below its tolerance, even where that has turned unstable."""
    if not rest.slowest_rate(system, span, end, gone) > 0:
        return None
    rows = trace(system, solver, Watch(span, samples=_LOOKS)).samples
    rates = (rest.slowest_rate(system, row[0], row[1:], gone) for row in rows[-_LOOKS // 8 :])
    if len(rows) < _LOOKS or not all(rate > 0 for rate in rates):
        return None
    return Trough(system.variables[gone.argmax()], float(np.abs(end[gone]).max()))


def _kept_at_zero(system: System, time: float, state: Array, among: np.ndarray) -> np.ndarray:
    """The most of those variables that nothing would raise if they were all zero."""
    field = chart(system.model).field()
    while among.any():
        fed = among & (field(time, np.where(among, 0.0, state), system.vector) != 0)
        if not fed.any():
            break
        among = among & ~fed
    return among
