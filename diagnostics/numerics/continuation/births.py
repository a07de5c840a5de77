"""Pick up the cycle that is born at a Hopf point or at a doubling."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.loops import Loop, Shooter
from diagnostics.numerics.continuation.mesh import SEGMENTS, Mesh, sized
from diagnostics.numerics.continuation.orbits import Task
from diagnostics.numerics.continuation.shooting import Cycle, Cycles
from diagnostics.numerics.continuation.spacing import movement
from diagnostics.numerics.stability import Complex
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# How far from its birth a cycle is picked up: clear of rounding, and short of what happens next.
_AFTER_HOPF, _AFTER_DOUBLING = 1e-5, 2e-4
# A cycle that has departed by more may be another, or may have passed a bifurcation.
_FARTHEST = 0.06
# The first amplitude tried at a Hopf point is where the equations bend by this share.
_BENT = 1e-2
# Enough tries, of a factor of thirty at most, for units from 1e-15 to 1e15.
_TRIES, _MOST_CHANGE = 24, 30.0


@dataclass(frozen=True)
class Birth:
    """The parameter, period and multipliers of a cycle at the point where it is born."""

    parameter: float
    period: float
    values: Complex

    def departure(self, cycle: Cycle) -> float:
        """How far a cycle has come from here. It grows as the square of the amplitude."""
        return max(
            abs(cycle.parameter - self.parameter) / cycle.curve.shooter.width,
            abs(cycle.period / self.period - 1),
            movement(self.values, cycle.values),
        )


@dataclass(frozen=True)
class Newborn:
    """A cycle heading away from its birth, which lies `distance` back in scaled coordinates."""

    cycle: Cycle
    distance: float

    @property
    def first_step(self) -> float:
        return self.distance / 2


def at_hopf(parameter: float, eigenvalues: Complex, frequency: float) -> Birth:
    period = 2 * math.pi / frequency
    others = np.delete(eigenvalues, np.abs(eigenvalues + 1j * frequency).argmin()) * period
    return Birth(parameter, period, np.exp(np.minimum(others.real, 100) + 1j * others.imag))


def from_hopf(system: System, task: Task, value: complex) -> Newborn:
    """`system` starts at the Hopf point, where the eigenvalue `value` crosses."""
    from scipy.linalg import eig, matrix_balance

    shooter, size = task.shooter(system, 2 * math.pi / value.imag), len(system.start)
    centre = shooter.chart.enter(np.array(system.start))
    jacobian = shooter.chart.linearised(None)(0.0, centre, system.vector)[size:].reshape(size, -1)
    balanced, (units, _) = matrix_balance(jacobian, permute=False, separate=True)
    values, lefts, rights = eig(balanced, left=True)
    crossing = np.abs(values - value).argmin()
    right, left = rights[:, crossing], lefts[:, crossing]
    birth = at_hopf(shooter.value(system), values, value.imag)
    shares = np.linspace(0, 1, SEGMENTS + 1)
    ring = (right * units * np.exp(2j * math.pi * shares[:-1, None])).real
    rest = Loop(system, np.tile(centre, (SEGMENTS, 1)), shares * birth.period)

    def bend(amplitude: float) -> float:
        sides = shooter.chart.field().rows(0.0, centre + amplitude * ring, system.vector)
        excess = (
            (sides / amplitude - ring @ jacobian.T) / units @ left.conj() / np.vdot(left, right)
        )
        return float(np.nan_to_num(np.abs(excess).max() / value.imag, nan=math.inf))

    def attempt(amplitude: float) -> Newborn:
        return _off(shooter, rest, amplitude * ring, np.diff(shares), None)

    return _picked_up(attempt, birth, _AFTER_HOPF, _bending_amplitude(bend))


def _bending_amplitude(bend: Callable[[float], float]) -> float:
    """Small amplitudes seem bent by rounding, so look upwards from where it is least."""
    amplitudes = 10.0 ** np.arange(-25, 25, 0.5)
    with np.errstate(all="ignore"):
        bends = np.array([bend(each) for each in amplitudes])
    bent = np.flatnonzero((bends > _BENT) & (np.arange(len(bends)) > bends.argmin()))
    if not len(bent):
        raise LostError("the equations are linear at the Hopf point, so no cycle is isolated")
    return float(amplitudes[bent[0] - 1])


def doubled(cycle: Cycle) -> Newborn:
    """The orbit of twice the period that is born where this one doubles."""
    once = cycle.refitted()
    loop, shooter = once.loop, once.curve.shooter
    times = np.append(loop.times, loop.period + loop.times[1:])
    # Both turns have the same segments, so that splitting them is at right angles to staying put.
    twice = Loop(loop.system, np.tile(loop.states, (2, 1)), times, loop.phase / 2)
    shares, sizes = np.tile(once.curve.mesh.shares, 2) / 2, once.curve.sizes
    curve = Cycles(shooter, Mesh(twice, sizes=sizes, shares=shares, greatest=sizes))
    guess = curve.guess()
    # With the parameter held, the only null direction is the one in which the two turns split.
    derivative = (curve.evaluate(guess, guess)[1] * curve.scale)[:, :-1]
    split = curve.states(np.linalg.svd(derivative)[2][-1] * curve.scale[:-1])
    birth = Birth(once.parameter, twice.period, once.values**2)

    def attempt(amplitude: float) -> Newborn:
        return _off(shooter, twice, amplitude * split, shares, sizes)

    return _picked_up(attempt, birth, _AFTER_DOUBLING, 1e-3)


def _off(
    shooter: Shooter, loop: Loop, change: Array, shares: Array, sizes: Array | None
) -> Newborn:
    moved = Loop(loop.system, loop.states + change, loop.times, loop.phase)
    own = sized(shooter, moved, moved.targets)
    # Only a lone point, as a map's fixed one is, says nothing of the size of what it gives rise to.
    sizes = own if sizes is None or len(change) == 2 else sizes
    curve = Cycles(shooter, Mesh(moved, sizes=sizes, shares=shares, greatest=sizes))
    direction = np.zeros(len(curve.scale))
    direction[: change.size] = change.ravel() / curve.scale[: change.size]
    distance = float(np.linalg.norm(direction))
    if not distance > 0:
        raise LostError
    return Newborn(curve.correct(curve.guess(), direction / distance), distance)


def _picked_up(
    attempt: Callable[[float], Newborn], birth: Birth, wanted: float, amplitude: float
) -> Newborn:
    """Try amplitudes until the cycle has departed from its birth by about as much as is wanted."""
    small, large = 0.0, math.inf
    found: list[tuple[float, Newborn]] = []
    for _ in range(_TRIES):
        try:
            newborn = attempt(amplitude)
        except LostError:
            if found:
                break
            large, amplitude = amplitude, amplitude / 10
            continue
        target = max(wanted, min(30 * newborn.cycle.curve.tolerance, _FARTHEST / 3))
        departure = birth.departure(newborn.cycle)
        excess = math.log10(departure / target + 1e-9)
        if departure < _FARTHEST:
            found.append((abs(excess), newborn))
            if abs(excess) < 1:
                break
        small, large = (small, amplitude) if excess > 0 else (amplitude, large)
        amplitude *= np.clip(10 ** (-excess / 2), 1 / _MOST_CHANGE, _MOST_CHANGE)
        if not small < amplitude < large:
            amplitude = math.sqrt(small * large)
    if not found:
        raise LostError(
            "the newborn cycle was not found; begin `between` past its birth, from the attractor"
        )
    return min(found, key=lambda each: each[0])[1]
