"""Follow a flow from one reset to the next.

A reset is a root on the solver's own series. There tangent vectors pass through the saltation
matrix, DR + (f+ - DR f- - ∂R/∂t) ∇gᵀ / g', where R is the reset and g its margin (Kong, Payne, Zhu
and Johnson 2024).
"""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from diagnostics.solvers import scan
from diagnostics.solvers.base import NO_SERIES, Leg, Piece, Status
from diagnostics.solvers.stretches import STRETCH_STEPS, March, Pace, cut
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.resets import Resets

# A margin within this share of its terms of zero is on its surface.
_ROUNDING = 4e-15
# Resets that set each other off more often than this will do so for ever.
_MOST_AT_ONCE = 200
# A reset is piling up at one moment, as a bouncing ball's does, if its waits have shrunk so often
# in a row to this share of the longest, or to so many roundings of the time.
_SHRINKING, _PILING, _LEAST_ROUNDINGS = 5, 1e-5, 1e3
# By then a ball has lost far more than this share of its speed, and jumps that go as the waits are
# far below that share of the largest.
_KEPT, _VANISHED = 0.03, 1e-3
# A volume that a reset flattens is counted as shrunk to this.
_FLAT = 1e-150


@dataclasses.dataclass
class _Pile:
    """How one reset has been firing.

    Its waits may shrink to nothing. If its jumps do too, while the orbit still arrives at speed,
    the orbit has a limit on the surface and goes on through it. A bouncing ball loses its speed.
    """

    time: float = math.nan
    wait: float = 0.0
    longest: float = 0.0
    shrunk: int = 0
    fastest: float = 0.0
    largest: Array | float = 0.0
    endless: bool = False
    at_its_limit: bool = False

    def add(self, time: float, speed: float, jump: Array) -> None:
        wait, self.time = time - self.time, time
        self.shrunk, self.wait = (self.shrunk + 1) * (wait < self.wait), wait
        self.longest, self.largest = float(np.fmax(self.longest, wait)), np.fmax(self.largest, jump)
        self.fastest = max(self.fastest * (self.shrunk > 1), speed)
        # A bounce that is lower than the solver's error seems to arrive while it is leaving.
        piling = self.shrunk >= _SHRINKING and (wait <= _PILING * self.longest or speed < 0)
        passing = (
            piling and speed > _KEPT * self.fastest and (jump <= _VANISHED * self.largest).all()
        )
        unresolved = wait <= _LEAST_ROUNDINGS * math.ulp(time)
        self.endless = (piling or unresolved) and not passing
        self.at_its_limit = unresolved and bool(passing)


class _Orbit:
    """A reset is `armed` while its condition is false."""

    def __init__(self, system: Resets, leg: Leg) -> None:
        self.system, self.parameters, self.size = system, leg.parameters, system.layout.size
        self.time, self.state = float(leg.begin), np.array(leg.state, dtype=float)
        self.armed = ~(self._guards()[:, 0] > 0)
        self.piles = [_Pile() for _ in self.armed]
        self.work = scan.workspace(self.size)

    def _rows(self, function: Function) -> Array:
        return function(self.time, self.state, self.parameters).reshape(-1, self.size + 3)

    def _guards(self) -> Array:
        return self._rows(self.system.guards)

    def _velocity(self) -> Array:
        """With that of time."""
        return np.append(self.system.sides(self.time, self.state, self.parameters), 1.0)

    def _slack(self, guards: Array) -> Array:
        place = np.append(self.state[: self.size], self.time)
        return np.asarray(_ROUNDING * (np.abs(guards[:, 1:-1]) @ np.abs(place)))

    def roots(self, piece: Piece) -> tuple[Array, Array]:
        """When in the piece each reset is armed, and when it fires; infinite if it does not."""
        guards, series = self._guards(), np.ascontiguousarray(piece.series[:, : self.size])
        steps = scan.steps_of(Piece(piece.times, piece.states, series))
        times, found = np.full((len(guards), 2), np.inf), np.empty((2, 2 + self.size))
        for index, (value, slack) in enumerate(zip(guards[:, 0], self._slack(guards), strict=True)):
            margin, armed = self.system.margins[index], int(self.armed[index])
            # An orbit that is on the surface must leave it by more than rounding.
            way = 1.0 if armed else -1.0
            level = way * max(way * value + slack, 0.0)
            memory = scan.condition(margin.address, value - level)
            memory[scan.SIGN], memory[scan.VALUE] = -way, value - level
            values = np.append(self.parameters, level)
            count = scan.scan(memory, values, steps, found[: 2 - armed], self.work)
            times[index, :armed], times[index, armed : armed + count] = self.time, found[:count, 0]
        return times[:, 0], times[:, 1]

    def fire(self, due: list[int]) -> Status | None:
        """Those resets and any that they set off. The result says why the orbit cannot go on."""
        guard, before = self._guards()[due[0]], self._velocity()
        # The derivatives of the state by the state before, by time and by the parameter.
        slopes = np.eye(self.size, self.size + 2)
        for _ in range(_MOST_AT_ONCE + len(self.armed)):
            index = due.pop(0)
            image, changed = self._rows(self.system.images[index]), self.system.changed[index]
            arrival, pile = self._guards()[index], self.piles[index]
            jump = np.abs(image[:, 0] - self.state[changed])
            pile.add(self.time, float(arrival[1:-1] @ self._velocity()), jump)
            if pile.endless:
                break
            slopes[changed] = image[:, 1:-2] @ slopes + np.pad(
                image[:, -2:], ((0, 0), (self.size, 0))
            )
            self.state[changed] = image[:, 0]
            due += [each for each in self._set_off(index, arrival[0]) if each not in due]
            self.armed[index] &= not pile.at_its_limit
            if not due:
                return None if self._carry(guard, before, slopes) else Status.SLIDING
        return Status.ENDLESS

    def _set_off(self, fired: int, arrived: float) -> list[int]:
        """Arm what the reset has made false, and list what it has made true."""
        guards = self._guards()
        values, slack = guards[:, 0], self._slack(guards)
        self.armed |= values < -slack
        self.armed[fired] = not values[fired] > 0
        if abs(values[fired]) <= abs(arrived) + 2 * slack[fired]:
            self.armed[fired] = guards[fired, 1:-1] @ self._velocity() <= 0
        turned = self.armed & (values > 2 * slack)
        return [index for index in np.flatnonzero(turned).tolist() if index != fired]

    def _carry(self, guard: Array, before: Array, slopes: Array) -> bool:
        size, layout = self.size, self.system.layout
        if not layout.vectors:
            return True
        # How much sooner the reset comes, for a change in each variable and in the parameter.
        lead = np.append(guard[1:-2], guard[-1])
        lead = lead / (guard[1:-1] @ before) if lead.any() else lead
        gap = self._velocity()[:-1] - slopes[:, :-1] @ before
        matrix = slopes[:, :size] + np.outer(gap, lead[:-1])
        vectors = self.state[size : size * (layout.vectors + 1)].reshape(-1, size)
        vectors[:] = vectors @ matrix.T
        if layout.parameter is not None:
            vectors[-1] += slopes[:, -1] + gap * lead[-1]
        if layout.volume and np.isfinite(matrix).all():
            self.state[-1] += math.log(max(abs(np.linalg.det(matrix)), _FLAT))
        return bool(np.isfinite(vectors).all())


def pieces(
    march: March, field: Function, system: Resets, leg: Leg, *, stepped: bool
) -> Iterator[Piece]:
    """The leg, in pieces that end at each reset.

    A `stepped` method resets at the end of the step, as its users' scripts do.
    """
    orbit, pace, left = _Orbit(system, leg), Pace(leg), leg.budget
    while orbit.time < leg.end and left > 0:
        end = leg.end if stepped else pace.next_end(orbit.time)
        steps = min(left, STRETCH_STEPS)
        stretch = Leg(leg.parameters, orbit.time, orbit.state, end, steps, True, leg.longest)
        piece = _first_to_advance(march(field, stretch))
        with np.errstate(all="ignore"):
            piece = _ended(orbit, piece, pace, stepped)
        left -= max(len(piece.times) - 1, 1)
        yield piece if leg.dense else dataclasses.replace(piece, series=NO_SERIES)
        if piece.stuck:
            return


def _first_to_advance(pieces: Iterator[Piece]) -> Piece:
    """A stretch that begins on a jump may take a piece of no length to get over it."""
    for piece in pieces:
        if piece.stuck or piece.times[-1] > piece.times[0]:
            break
    return piece


def _ended(orbit: _Orbit, piece: Piece, pace: Pace, stepped: bool) -> Piece:
    """The piece up to its first reset, which the orbit then goes through."""
    armed, fires = orbit.roots(piece)
    time = min(fires.min(), piece.times[-1])
    if stepped:
        time = piece.times[min(max(piece.times.searchsorted(time), 1), len(piece.times) - 1)]
    fired = np.isfinite(fires.min())
    piece = cut(piece, time) if fired else piece
    orbit.time, orbit.state, orbit.armed = float(time), piece.states[-1].copy(), armed <= time
    if not fired:
        pace.reach = 2 * float(time - piece.times[0])
        return piece
    due = np.flatnonzero(fires <= max(time, fires.min()) + 4 * math.ulp(time))
    failure = orbit.fire(due.tolist()) or (Status.ENDLESS if pace.chatters(orbit.time) else None)
    return dataclasses.replace(piece, after=orbit.state.copy(), stuck=bool(failure), why=failure)
