"""Get hold of a periodic orbit from a guess or from an attractor, and make sure it is that one."""

import contextlib
import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.continuation import checks, passes
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.loops import Loop, Shooter, Work
from diagnostics.numerics.continuation.mesh import SEGMENTS, fitted
from diagnostics.numerics.continuation.shooting import Cycle, Cycles
from diagnostics.numerics.recurrence import Look
from diagnostics.numerics.sections import look
from diagnostics.solvers.base import MEANINGS, Solver, Status
from diagnostics.solvers.catalogue import successor
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period, map_repeats, only_waves, steps_to_repeat
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Enough to cross the orbit five times in the shortest damped steps, each a tenth of its size.
_DAMPED_STEPS, _DAMPED = 60, 0.03
# From a step this short, Newton's method needs no damping.
_CONVERGING = 1e-3
# An attractor that repeats this nearly is close enough for Newton's method.
_NEARLY = (1e-6, 1e-4, 1e-3)
# An orbit of a smaller amplitude, beside that of the guess, is an equilibrium.
_POINT = 1e-5
# An explicit method takes thousands of steps a period where something decays this many e-foldings.
_STIFF = 3e4
# Along a branch an implicit method, of low order, can afford no more digits than these.
_STIFF_RTOL = 1e-9
# A variable that has fallen to this share of its range, and is falling on, has died out.
_EXTINCT = 1e-6
# Points along an orbit to measure a distance from: they miss it by under a hundredth of its size.
_SAMPLES = 64
# The most steps of a cycle that a slow forcing may call for: a year of hours, and some.
_LONGEST = 10_000


class BrokenError(LostError):
    """The run towards the attractor broke down."""

    def __init__(self, seen: Look) -> None:
        super().__init__(f"the orbit from the start {MEANINGS[seen.run.status]}; move `start`")
        self.seen = seen


@dataclass(frozen=True)
class _Near:
    """How far the refined orbit may be: as a share of its size, and as a factor in its period."""

    distance: float
    period: float
    complaint: str


_APERIODIC = "the forcing is not periodic, so no orbit is; try `regime`"
# A guess is read off a figure. What a run has shown is far closer.
_GUESSED = _Near(0.15, 1.35, "is far from the guess; try another `start` or `period`")
_SEEN = _Near(0.05, 1.05, "is not the one that the run showed; lengthen `transient`")


@dataclass(frozen=True)
class Task:
    """What stays the same for all of the orbits of one measurement."""

    solver: Solver
    work: Work
    parameter: str | None = None
    width: float = 1.0

    def shooter(self, system: System, period: float) -> Shooter:
        """For orbits near the start. A reference hands a stiff one over to an implicit method."""
        solver = self.solver
        if not system.kind.discrete and _fastest_decay(system) * period > _STIFF:
            solver = self._implicit(system)
        within = solver.chart(self._off_zero(system))
        shooter = Shooter(solver, within, self.parameter, self.width, self.work)
        return shooter.tuned(system, period)

    def _off_zero(self, system: System) -> System:
        """A chart may drop a parameter that is zero, but the shooter will vary it."""
        if self.parameter is None or system.parameters[self.parameter]:
            return system
        return system.changed({self.parameter: math.ulp(0.0)}).starting(system.start)

    def _implicit(self, system: System) -> Solver:
        following = successor(self.solver, Status.OUT_OF_STEPS, system)
        if following is None or self.parameter is None:
            return following or self.solver
        return dataclasses.replace(following, rtol=_STIFF_RTOL, atol=_STIFF_RTOL / 1000)


def _fastest_decay(system: System) -> float:
    size = len(system.start)
    rows = chart(system.model).linearised(None)(0.0, system.start, system.vector)[size:]
    return float(-np.linalg.eigvals(np.nan_to_num(rows).reshape(size, size)).real.min())


def from_guess(system: System, task: Task, period: float) -> Cycle:
    """The orbit near the start, with its least period."""
    period = _in_step(system, period)
    if not system.slides:
        return _found(system, task, period, _GUESSED)
    # An error in the period can throw Newton's method over to another orbit close by.
    found, failure = [], None
    for guess in dict.fromkeys(
        (period, passes.return_time(task.shooter(system, period), system, period))
    ):
        try:
            found.append(_found(system, task, guess, _GUESSED))
        except LostError as error:
            failure = failure or error
    if not found:
        raise failure or LostError
    return passes.nearest(found[0], found[-1], system)


def _in_step(system: System, period: float) -> float:
    """The period of an orbit that seems to have that one, and so must repeat with any forcing."""
    if not system.model.forced:
        return period
    if not system.kind.discrete:
        return max(round(period / _forcing(system)), 1) * _forcing(system)
    if not only_waves(system.model) or map_repeats(system, round(period)):
        return period
    if not (turn := steps_to_repeat(system)):
        raise LostError(_APERIODIC)
    if (whole := math.lcm(round(period), turn)) > _LONGEST:
        raise LostError(f"the forcing repeats only after {turn} steps, too many here; try `regime`")
    return whole


def _forcing(system: System) -> float:
    if math.isnan(period := forcing_period(system)):
        raise LostError(_APERIODIC)
    return period


def _found(system: System, task: Task, period: float, near: _Near) -> Cycle:
    if not only_waves(system.model):
        raise LostError(_APERIODIC)
    shooter = task.shooter(system, period)
    start = shooter.chart.enter(np.array([system.start]))
    guess = shooter.divided(Loop(system, start, np.array([0.0, period])), SEGMENTS)
    curve = Cycles(shooter, fitted(shooter, guess))
    rough, direct = _refined(curve)
    if curve.free and rough.amplitude < max(_POINT, curve.tolerance):
        raise LostError("the guess leads to an equilibrium; try another `start` or `period`")
    close = direct or _distance(rough, curve.mesh.loop) < near.distance
    if not (close and 1 / near.period < rough.period / period < near.period):
        raise LostError(f"the nearest closed orbit that was found {near.complaint}")
    cycle = _settled(rough)
    shorter = checks.shorter_period(cycle)
    if shorter and not (system.kind.discrete and _in_step(system, shorter) != shorter):
        return _found(shooter.starting(cycle.loop), task, shorter, _SEEN)
    checks.require_closed(cycle)
    return cycle


def _refined(curve: Cycles) -> tuple[Cycle, bool]:
    """The orbit, and whether Newton's first step led about there, so that no other is nearer."""
    u, reach, first, expected = curve.guess(), _DAMPED, None, None
    with contextlib.suppress(np.linalg.LinAlgError, LostError):
        for _ in range(_DAMPED_STEPS):
            residual, derivative, _ = curve.evaluate(u, u)
            step = np.linalg.lstsq((derivative * curve.scale)[:, :-1], residual)[0]
            first, size = step if first is None else first, float(np.linalg.norm(step))
            if size < max(_CONVERGING, curve.tolerance):
                cycle = _held(curve, u)
                beyond = ((cycle.u - curve.guess()) / curve.scale)[:-1] + first
                return cycle, bool(np.linalg.norm(beyond) <= np.linalg.norm(first) / 2)
            if curve.shooter.work.spent:
                break
            # The steps lengthen for as long as the equations behave as if they were linear.
            linear = expected is not None and np.linalg.norm(step - expected) < reach / 4
            reach = 2 * reach if linear else _DAMPED
            share = min(1.0, reach / size)
            u[:-1] -= share * step * curve.scale[:-1]
            expected = (1 - share) * step
    if curve.shooter.work.spent:
        raise LostError("the solver's steps ran out before the orbit closed; raise `max_steps`")
    raise LostError(
        "Newton's method found no isolated closed orbit near the guess; try another `start` or "
        "`period`, or `regime` for an orbit of a conservative system"
    )


def _held(curve: Cycles, u: Array) -> Cycle:
    """The orbit at the same value of the parameter, heading for higher ones."""
    return curve.correct(u, np.eye(len(u))[-1])


def _settled(rough: Cycle) -> Cycle:
    """The orbit on segments that suit it, and not the guess."""
    shooter = rough.curve.shooter
    curve = Cycles(shooter, fitted(shooter, rough.loop, rough.curve.sizes))
    return _refined(curve)[0]


def _distance(cycle: Cycle, guess: Loop) -> float:
    """How near the guess comes to the orbit: at its start, or far closer along most of it."""
    shooter = cycle.curve.shooter
    orbit = shooter.divided(cycle.loop, _SAMPLES).states
    differences = shooter.reduced(guess.system, guess.states[:, None] - orbit)
    nearest = np.abs(differences / cycle.curve.sizes).max(axis=2).min(axis=1)
    return float(min(nearest[0], 3 * np.median(nearest)))


def from_attractor(system: System, task: Task, watch: Watch) -> Cycle:
    """The periodic attractor that the start reaches."""
    if system.model.forced and not system.kind.discrete:
        # End on a whole forcing period, where the equations are as they were at t = 0.
        end = math.ceil((watch.transient + watch.time) / _forcing(system)) * _forcing(system)
        watch = dataclasses.replace(watch, time=end - watch.transient)
    seen = _looked(system, task.solver, watch)
    task.work.settling += seen.run.steps
    if seen.resting and not system.kind.discrete:
        forced = ". Under forcing, `onset` finds where it loses stability" * system.model.forced
        raise LostError(f"the start reaches an equilibrium, not a cycle; move it{forced}")
    if (lag := _lag(seen)) is None:
        lag = _lag(seen := seen.unruffled())
    if lag is None:
        raise LostError(
            "the start reaches no orbit that repeats for six turns of `time`; lengthen `time` and "
            "`transient`, or move it"
        )
    period = _in_step(system, seen.period(lag))
    there = system.starting(_reached(seen, period))
    cycle = _found(there, task, period, _SEEN)
    if not cycle.stable and _leaves(cycle, there):
        raise LostError("the run only lingers beside an unstable cycle; lengthen `transient`")
    return cycle


def _lag(seen: Look) -> int | None:
    return 1 if seen.resting else next(filter(None, map(seen.lag, _NEARLY)), None)


def _looked(system: System, solver: Solver, watch: Watch) -> Look:
    seen = look(system, solver, watch)
    if seen.run.ok:
        return seen
    following = None if watch.budget else successor(solver, seen.run.status, system)
    if following is None:
        raise BrokenError(seen)
    return _looked(system, following, watch)


def _reached(seen: Look, period: float) -> Array:
    """Where the run ends, in step with any forcing, less whole turns and what has died out."""
    system, run = seen.system, seen.run
    state = run.state
    if system.model.forced and system.kind.discrete:
        wait = Watch(-run.time % period, begin=run.time)
        state = trace(system.starting(state), seen.solver, wait).state
    start = np.array(system.start)
    if not system.kind.discrete:
        state = start + angles.reduced(state - start, angles.shifts(system))
    later = trace(system.starting(state), seen.solver, Watch(period, confined=False)).state
    falling = (later < (1 - _EXTINCT) * state) | (state <= np.finfo(float).tiny)
    dying = falling & (state < _EXTINCT * run.extent)
    dying &= np.isin(np.arange(len(state)), seen.solver.chart(system).logged)
    return np.where(dying, 0.0, state)


def _leaves(cycle: Cycle, there: System) -> bool:
    """Whether the run is moving away. One that starts on an unstable cycle or its plane is not."""
    shooter = cycle.curve.shooter
    times = np.linspace(0, 3 * cycle.period, 4)
    loop = Loop(there, shooter.chart.enter(np.array([there.start])), times[[0, -1]])
    states = shooter.states_at(loop, times)
    gaps = [checks.apart(cycle, change) for change in np.diff(states, axis=0)]
    return gaps[0] > max(_NEARLY[0], 10 * cycle.curve.tolerance) and gaps[-1] > gaps[0]
