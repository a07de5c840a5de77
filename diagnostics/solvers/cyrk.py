"""CyRK's compiled solvers. Each call of the library is a whole run, so a leg takes several."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers import cyrk_link, interpolation
from diagnostics.solvers.base import NO_SERIES, PIECE_STEPS, Leg, Piece, Stepper
from diagnostics.solvers.cyrk_link import CAPPED, FINISHED, Link, Run
from diagnostics.solvers.engine.solver import Engine
from diagnostics.solvers.flows import FlowSolver
from diagnostics.solvers.scipy_ivp import StiffSciPy
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function


@dataclass(frozen=True)
class Method:
    """`degree` is that of the polynomial which reproduces the method's dense output."""

    name_in_cyrk: str
    degree: int
    implicit: bool = False
    multistep: bool = False


METHODS = {
    "Tsit5": Method("TSIT5", 4),
    "RK45": Method("RK45", 4),
    "DOP853": Method("DOP853", 7),
    "Vern7": Method("VERN7", 7),
    "Vern8": Method("VERN8", 8),
    "LSODA": Method("LSODA", 7, implicit=True, multistep=True),
    "Radau": Method("RADAU", 3, implicit=True),
}
# The stiff references, whose tolerances must follow the run, which our implicit methods do not.
_STIFF = ("LSODA", "Radau")
# Steps of a trial run that finds the pace, since the dense output of a capped run costs a second.
_TRIAL_STEPS = 128
# A run that stalls within this many roundings of its beginning is not short of digits in time.
_NO_PROGRESS = 1e4
_NO_POINTS = np.empty(0)


@dataclass(frozen=True)
class CyRK(FlowSolver):
    """Where the library is missing, the same method comes from our engine or from SciPy."""

    @property
    def implicit(self) -> bool:
        return METHODS[self.name].implicit

    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        if not cyrk_link.loads():
            return self._stand_in().march(field, leg)
        return _Course(self._link(field, leg.parameters, leg.longest), self, leg).pieces()

    def compiled_stepper(self, field: Function, parameters: Array, longest: float) -> Stepper:
        if not cyrk_link.loads():
            return self._stand_in().compiled_stepper(field, parameters, longest)
        link = self._link(field, parameters, longest)
        return Stepper(cyrk_link.advance_entry().address, link.context, link)

    def _stand_in(self) -> FlowSolver:
        kind = StiffSciPy if self.name in _STIFF else Engine
        return kind(self.name, self.rtol, self.atol, self.reference, self.twin)

    def _link(self, field: Function, parameters: Array, longest: float) -> Link:
        return Link(self, METHODS[self.name].name_in_cyrk, field, parameters, longest)


class _Course:
    """One leg. CyRK counts time from `origin`, which moves only when time runs short of digits."""

    def __init__(self, link: Link, solver: CyRK, leg: Leg) -> None:
        self.link, self.leg, self.end = link, leg, float(leg.end)
        self.method, self.steps = METHODS[solver.name], solver.piece_steps
        self.now, self.state, self.left = float(leg.begin), leg.state, leg.budget
        self.origin, self.reach = 0.0, math.inf
        self.points = interpolation.nodes(self.method.degree)[1:-1] if leg.dense else _NO_POINTS
        # A multistep method loses its history at each break, so only its cap makes one.
        self.paced = leg.dense and not self.method.multistep

    def pieces(self) -> Iterator[Piece]:
        self._find_pace()
        while self.now < self.end and self.left > 0:
            began = self.now
            run = yield from self._stretch()
            if run.status in (FINISHED, CAPPED) and self.now > began:
                self.link.fields["step"] = np.diff(run.times[-3:]).max()
            elif self.link.fields["movable"] and self.now - began > _NO_PROGRESS * math.ulp(began):
                self.origin, self.link.fields["step"] = self.now, 0.0
            else:
                series = np.empty((0, len(self.state), self.method.degree + 1))
                yield Piece(np.array([self.now]), self.state[None].copy(), series, stuck=True)
                return

    def _find_pace(self) -> None:
        if (self.link.gauge or self.paced) and self.leg.budget > PIECE_STEPS:
            span = (self.now, self.end)
            trial = cyrk_link.run(self.link.context, span, self.state, _TRIAL_STEPS, _NO_POINTS)
            if self.paced and trial.status == CAPPED:
                self.reach = self._reach(trial.times)

    def _stretch(self) -> Generator[Piece, None, Run]:
        """A one-step method begins again with its last step size, and LSODA at order 1."""
        end = min(self.end, max(self.now + self.reach, np.nextafter(self.now, np.inf)))
        span, cap = (self.now - self.origin, end - self.origin), min(self.left, 4 * self.steps)
        run = cyrk_link.run(self.link.context, span, self.state, cap, self.points)
        if self.leg.dense and run.status != FINISHED:
            run = self._filled(run, span, cap)
        self.reach = self._reach(run.times) if self.paced else math.inf
        yield from self._handed(run, end)
        return run

    def _passed(self, times: Array, states: Array) -> None:
        self.now, self.state = float(times[-1]), states[-1].copy()
        self.left -= len(times) - 1

    def _filled(self, run: Run, span: tuple[float, float], cap: int) -> Run:
        """The run with its dense output, as far as there is any."""
        start = run.states[0]
        wanted = cyrk_link.inner_times(run.times, self.points)
        found = cyrk_link.replayed(self.link.context, span, start, cap, wanted.ravel())
        inner = found.reshape(*wanted.shape, len(start))
        steps = int(np.isfinite(inner).all(axis=(1, 2)).cumprod().sum())
        status = run.status if steps == len(inner) else -1
        return Run(run.times[: steps + 1], run.states[: steps + 1], inner[:steps], status)

    def _handed(self, run: Run, end: float) -> Iterator[Piece]:
        """The run as a piece, if it has a step."""
        times, states = run.times, run.states
        futile = times[-1] - times[0] <= _NO_PROGRESS * math.ulp(self.now)
        if self.origin and futile and run.status not in (FINISHED, CAPPED):
            # It only went deeper into a singularity than time can tell.
            times, states = times[:1], states[:1]
        series = interpolation.fit(times, states, run.inner) if self.leg.dense else NO_SERIES
        if self.origin:
            times = np.minimum(times + self.origin, end)
            times[0], times[-1] = self.now, end if run.status == FINISHED else times[-1]
            advancing = np.diff(times) > 0
            times, states = times[np.r_[advancing, True]], states[np.r_[advancing, True]]
            series = series[advancing] if self.leg.dense else series
        self._passed(times, states)
        if len(times) > 1:
            yield Piece(times, states, series)

    def _reach(self, times: Array) -> float:
        """The span that a piece's worth of steps covers, at the latest pace."""
        recent = times[len(times) // 4 :]
        return float(recent[-1] - recent[0]) * self.steps / max(len(recent) - 1, 1)
