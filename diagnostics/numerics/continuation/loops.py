"""An orbit cut into segments, and the means to carry each segment to its end."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diagnostics.numerics.continuation.curve import LostError
from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import for_vectors
from diagnostics.systems import angles
from diagnostics.systems.chart import Chart
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.system import System

# Under a minute of a solver's work, and twice what eight doublings of a flow take.
_STEP_BUDGET = 20_000_000
# What even the best solver leaves in a factor, as a share of its largest entry.
_NOISE = 1e-13
# What a failed segment is charged, since the solver does not say how long it tried.
_FAILURE = 10_000


@dataclass(frozen=True)
class Loop:
    """Segment k leaves `states[k]` at `times[k]`, and should reach the next state at the next time.

    The states are in a chart, and the last time is the period. The times count from the `phase` of
    a forcing, which is a share of that period.
    """

    system: System
    states: Array
    times: Array
    phase: float = 0.0

    @property
    def clock(self) -> Array:
        """The times as the equations see them."""
        return self.times + self.phase * self.period

    @property
    def period(self) -> float:
        return float(self.times[-1])

    @property
    def durations(self) -> Array:
        return np.diff(self.times)

    @property
    def targets(self) -> Array:
        return np.roll(self.states, -1, axis=0)

    def keeping(self, nodes: Any) -> "Loop":
        times = np.append(self.times[nodes], self.period)
        return dataclasses.replace(self, states=self.states[nodes], times=times)

    def rolled(self, node: int) -> "Loop":
        """From that node on."""
        times = np.append(0.0, np.roll(self.durations, -node).cumsum())
        times[-1], phase = self.period, (self.phase + self.times[node] / self.period) % 1
        return Loop(self.system, np.roll(self.states, -node, axis=0), times, phase)


@dataclass(frozen=True)
class Flights:
    """Each segment's end, with its derivatives by its start and by the parameter."""

    ends: Array
    factors: Array
    pushes: Array


@dataclass
class Work:
    """The solver's steps, over all of the orbits of one measurement.

    Once they are spent a branch goes no further, but what it has passed is still located. Those of
    `settling` onto an attractor do not count towards that.
    """

    max_steps: int | None = None
    steps: int = 0
    settling: int = 0

    @property
    def spent(self) -> bool:
        return self.steps > max(_STEP_BUDGET, self.max_steps or 0)


@dataclass(frozen=True)
class Shooter:
    """`parameter` moves over a range of that `width`.

    `shifts` are the whole turns by which an orbit may miss its start; None if they move too.
    """

    solver: Solver
    chart: Chart
    parameter: str | None = None
    width: float = 1.0
    work: Work = field(default_factory=Work)
    longest: float = math.inf
    shifts: Array | None = None

    def tuned(self, system: System, period: float) -> "Shooter":
        """With what is costly to find, and holds for the orbits near one of that period."""
        shifts: Array | None = angles.shifts(system)
        if self.parameter:
            moved = self.moved(system, self.value(system) + 1e-3 * self.width)
            same = np.array_equal(angles.shifts(moved), angles.shifts(system))
            shifts = shifts if same else None
        longest = self.solver.longest(system, 0.0, period)
        return dataclasses.replace(self, longest=longest, shifts=shifts)

    @property
    def noise(self) -> float:
        """The error that two computations may share. A grid solver's own is what it is run for."""
        return max(_NOISE, self.solver.rtol * self.solver.reference)

    def value(self, system: System) -> float:
        return system.parameters[self.parameter] if self.parameter else 0.0

    def moved(self, system: System, value: float) -> System:
        return system.changed({self.parameter: value}) if self.parameter else system

    def reduced(self, system: System, differences: Array) -> Array:
        """Differences of states, less whole turns."""
        shifts = angles.shifts(system) if self.shifts is None else self.shifts
        return angles.reduced(differences, shifts)

    def starting(self, loop: Loop, node: int = 0) -> System:
        return loop.system.starting(self.chart.leave(loop.states[node]))

    def fly(self, loop: Loop) -> Flights:
        count, size = loop.states.shape
        carried = np.zeros((count, size + 2, size))
        carried[:, 0], carried[:, 1:-1] = loop.states, np.eye(size)
        function = self.chart.variational(self.parameter)
        advance = self._advancer(for_vectors(self.solver, function), function, loop.system)
        times = loop.clock.tolist()
        for k in range(count):
            advance(times[k], times[k + 1], carried[k])
        return Flights(carried[:, 0], carried[:, 1:-1].transpose(0, 2, 1), carried[:, -1])

    def divided(self, loop: Loop, parts: Any) -> Loop:
        """With each segment cut into that many, as far as a map's can be."""
        cuts = [
            np.linspace(loop.times[k], loop.times[k + 1], int(each), endpoint=False)
            for k, each in enumerate(np.broadcast_to(parts, len(loop.states)))
        ]
        times = np.unique(loop.system.kind.nearest(np.concatenate([*cuts, [loop.period]])))
        return Loop(loop.system, self.states_at(loop, times[:-1]), times, loop.phase)

    def states_at(self, loop: Loop, times: Array) -> Array:
        """The states at ascending times, each reached from the start of its own segment."""
        advance = self._advancer(self.solver, self.chart.field(), loop.system)
        nodes = np.minimum(loop.times.searchsorted(times, "right"), len(loop.states)) - 1
        states, now, last = loop.states[nodes], 0.0, -1
        origin = float(loop.clock[0])
        for row, (node, time) in enumerate(zip(nodes.tolist(), times.tolist(), strict=True)):
            if node == last:
                states[row] = states[row - 1]
            else:
                now = float(loop.times[node])
            if time > now:
                advance(origin + now, origin + time, states[row])
            now, last = time, node
        return np.asarray(states)

    def _advancer(self, solver: Solver, function: Function, system: System) -> Any:
        stepper = solver.stepper(function, system.vector, self.longest)

        def advance(begin: float, end: float, state: Array) -> None:
            steps = stepper(begin, end, state)
            self.work.steps += _FAILURE if steps < 0 else steps
            if steps < 0:
                raise LostError("the orbit breaks down within one period; move `start`")

        return advance
