"""Periodic orbits by multiple shooting, stable or not, for flows, forced flows and maps.

The unknowns are a state for each segment of the orbit, then the period of an autonomous flow, then
the parameter. An orbit may close after whole turns of its angles.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from diagnostics.numerics.continuation import floquet
from diagnostics.numerics.continuation.curve import Curve, LostError
from diagnostics.numerics.continuation.events import Point
from diagnostics.numerics.continuation.loops import Flights, Loop, Shooter
from diagnostics.numerics.continuation.mesh import SEGMENTS, Mesh, fitted
from diagnostics.numerics.stability import Complex
from diagnostics.systems.forcing import forcing_period
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# In one step the orbit and its period may change this many times as much as the parameter may.
_BOLDER = 3.0
# Newton's method stops at these steps. The error that is left is about their square.
_MAP_TOLERANCE, _FLOW_TOLERANCE = 1e-12, 1e-10
# Rounding in a segment's end, as a share of its distance from the origin.
_ROUNDING = 1e-14
# A growth rate of this size counts, however loose the solver.
_MOST_NOISE = 0.02
# A smaller multiplier is lost in the error of the factors.
_FAINT = 1e-20


@dataclass(frozen=True)
class Cycle(Point):
    """A point that knows its curve, since the segments change along a branch."""

    curve: "Cycles"

    @property
    def loop(self) -> Loop:
        return self.curve.loop(self.u)

    @property
    def period(self) -> float:
        return self.curve.period(self.u)

    @property
    def amplitude(self) -> float:
        return self.curve.amplitude(self.u)

    def refitted(self, segments: int = SEGMENTS) -> "Cycle":
        """The same orbit, heading the same way, on segments that suit it."""
        old = self.curve
        curve = Cycles(old.shooter, fitted(old.shooter, self.loop, old.mesh.greatest, segments))
        curve.near = old.near
        guess = curve.guess()
        bordered = np.vstack([curve.evaluate(guess, guess)[1] * curve.scale, self._heading(curve)])
        try:
            tangent = np.linalg.solve(bordered, np.eye(len(guess))[-1])
        except np.linalg.LinAlgError:
            raise LostError from None
        curve.handedness = self.orientation * float(np.linalg.slogdet(bordered)[0])
        return curve.correct(guess, tangent / np.linalg.norm(tangent))

    def rolled(self) -> "Cycle":
        """The same orbit of a forced flow, with the opposite node as its first."""
        old, node = self.curve, self.curve.count // 2
        curve = Cycles(old.shooter, replace(old.mesh, loop=self.loop.rolled(node)))
        curve.near, curve.handedness = old.near, old.handedness
        tangent = np.append(np.roll(self.tangent[:-1], -node * old.size), self.tangent[-1])
        return replace(self, u=curve.guess(), tangent=tangent, curve=curve)

    def _heading(self, curve: "Cycles") -> Array:
        """The parts of the tangent that do not depend on the segments, for another curve."""
        change, heading = self.tangent * self.curve.scale, np.zeros(len(curve.scale))
        size, last = curve.size, 1 + curve.free
        heading[:size] = change[:size] / curve.scale[:size]
        heading[-last:] = change[-last:] / curve.scale[-last:]
        if curve.free:
            along = curve.velocities(self.loop)[0] / curve.sizes
            heading[:size] -= along * (along @ heading[:size]) / (along @ along)
        return np.asarray(heading / np.linalg.norm(heading))


def cycle_at(point: Point) -> Cycle:
    assert isinstance(point, Cycle)
    return point


class Cycles(Curve):
    """The orbits near that of `mesh`. `handedness` keeps orientations as on the curve before."""

    discrete = True

    def __init__(self, shooter: Shooter, mesh: Mesh) -> None:
        loop = mesh.loop
        self.shooter, self.mesh, self.sizes = shooter, mesh, mesh.sizes
        self.count, self.size = loop.states.shape
        self.free, self.handedness = loop.system.slides, 1.0
        self.driven = not (self.free or loop.system.kind.discrete)
        self.beats = round(loop.period / forcing_period(loop.system)) if self.driven else 1
        lengths = np.tile(_BOLDER * mesh.sizes * math.sqrt(self.count), self.count)
        self.scale = np.concatenate([lengths, [_BOLDER * loop.period] * self.free, [shooter.width]])
        least = _MAP_TOLERANCE if loop.system.kind.discrete else _FLOW_TOLERANCE
        self.rounding = _ROUNDING * float(np.abs(self.guess() / self.scale).max())
        self.tolerance = max(least, 3 * shooter.solver.rtol, self.rounding)

    def guess(self) -> Array:
        loop = self.mesh.loop
        value = self.shooter.value(loop.system)
        return np.concatenate([loop.states.ravel(), [loop.period] * self.free, [value]])

    def states(self, u: Array) -> Array:
        return u[: self.count * self.size].reshape(self.count, self.size)

    def _system(self, u: Array) -> System:
        return self.shooter.moved(self.mesh.loop.system, float(u[-1]))

    def period(self, u: Array) -> float:
        if self.driven:
            return self.beats * forcing_period(self._system(u))
        return float(u[-2]) if self.free else self.mesh.loop.period

    def loop(self, u: Array) -> Loop:
        first, period = self.mesh.loop, self.period(u)
        if self.free:
            times = first.times + np.append(0, self.mesh.shares.cumsum()) * (period - first.period)
            times[-1] = period
        else:
            times = first.times * (period / first.period)
        if not (np.diff(times) > 0).all():
            raise LostError
        return Loop(self._system(u), self.states(u), times, first.phase)

    def velocities(self, loop: Loop) -> Array:
        return self.shooter.chart.field().rows(0.0, loop.states, loop.system.vector)

    def _misses(self, loop: Loop, flights: Flights) -> Array:
        return self.shooter.reduced(loop.system, flights.ends - loop.targets).ravel()

    def evaluate(self, u: Array, anchor: Array) -> tuple[Array, Array, Array]:
        """The third result holds a factor of the monodromy matrix for each segment."""
        loop, whole = self.loop(u), self.count * self.size
        flights = self.shooter.fly(loop)
        residual, derivative = np.zeros(len(u) - 1), np.zeros((len(u) - 1, len(u)))
        residual[:whole] = self._misses(loop, flights)
        derivative[:whole, :whole] = -np.roll(np.eye(whole), self.size, axis=1)
        derivative[:whole, -1] = self._by_parameter(u, flights, residual[:whole])
        for k, factor in enumerate(flights.factors):
            block = slice(k * self.size, (k + 1) * self.size)
            derivative[block, block] += factor
        if self.free:
            arriving = self.velocities(Loop(loop.system, flights.ends, loop.times))
            derivative[:whole, -2] = (arriving * self.mesh.shares[:, None]).ravel()
            # The orbit may not slide along itself away from the anchor.
            along = self.velocities(Loop(loop.system, self.states(anchor), loop.times)).ravel()
            along = along / self.scale[:whole]
            along = along / (np.linalg.norm(along) or 1.0) / self.scale[:whole]
            residual[-1], derivative[-1, :whole] = along @ (u - anchor)[:whole], along
        residual[:whole] /= self.scale[:whole]
        derivative[:whole] /= self.scale[:whole, None]
        return residual, derivative, self.split(loop, flights)[0]

    def _by_parameter(self, u: Array, flights: Flights, misses: Array) -> Array:
        """By a difference, if the parameter also moves the forcing's period or an angle's turn."""
        moved = u.copy()
        moved[-1] += math.sqrt(self.tolerance) / 100 * self.scale[-1]
        if self.shooter.shifts is not None and self.period(moved) == self.period(u):
            return flights.pushes.ravel()
        loop = self.loop(moved)
        return np.asarray((self._misses(loop, self.shooter.fly(loop)) - misses) / (moved - u)[-1])

    def split(self, loop: Loop, flights: Flights) -> tuple[Array, Array]:
        """The factors across the direction of motion, and those along it, in scaled coordinates."""
        factors = flights.factors * self.sizes / self.sizes[:, None]
        if not self.free:
            return factors, np.ones(len(factors))
        directions = self.velocities(loop) / self.sizes
        if not np.isfinite(directions).all():
            raise LostError
        bases = np.linalg.qr(directions[:, :, None], mode="complete")[0]
        turned = np.roll(bases, -1, axis=0).transpose(0, 2, 1) @ factors @ bases
        return turned[:, 1:, 1:], turned[:, 0, 0]

    def spectrum(self, matrix: Array) -> Complex:
        return floquet.ranked(matrix)

    def noise(self, point: Point) -> Array:
        return np.minimum(super().noise(point), _MOST_NOISE)

    def rates(self, point: Point) -> Array:
        """A flow's multiplier is an exponential, and can lie by zero until just before a fold."""
        if self.mesh.loop.system.kind.discrete:
            return point.growth
        return np.asarray(np.log(np.clip(np.abs(point.values), _FAINT, 1 / _FAINT)) / 2)

    def correct(self, guess: Array, normal: Array) -> Cycle:
        point = super().correct(guess, normal)
        return Cycle(
            u=point.u,
            tangent=point.tangent,
            orientation=point.orientation * self.handedness,
            values=point.values,
            growth=point.growth,
            curve=self,
        )

    def _swing(self, u: Array) -> Array:
        scaled = self.states(u / self.scale)
        return np.asarray(scaled - scaled.mean(axis=0)).ravel()

    def amplitude(self, u: Array) -> float:
        return float(np.linalg.norm(self._swing(u)))

    def shrinking(self, point: Point) -> bool:
        change = self._swing(point.tangent * self.scale)
        return self.free and bool(self._swing(point.u) @ change < 0)

    def longest(self, point: Point, step: float) -> float:
        """No step may carry a shrinking orbit through the equilibrium inside it."""
        rate = -float(self._swing(point.u) @ self._swing(point.tangent * self.scale))
        return min(step, self.amplitude(point.u) ** 2 / rate / 2) if self.shrinking(point) else step

    def ended(self, last: Point, new: Point) -> str:
        return ""
