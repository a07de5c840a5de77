"""Follow a flow from one reset to the next.

A reset is a root on the solver's own series. There tangent vectors pass through the saltation
matrix, DR + (f+ - DR f- - ∂R/∂t) ∇gᵀ / g', where R is the reset and g its margin (Kong, Payne, Zhu
and Johnson 2024).
"""

import copy
import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from diagnostics.solvers.base import NO_SERIES, Leg, Piece, Status
from diagnostics.solvers.dividing import divided
from diagnostics.solvers.stretches import STRETCH_STEPS, March, Pace, cut
from diagnostics.solvers.triggers import AT_ONCE, Triggers
from diagnostics.systems.functions import TINY
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.resets import Resets

# Two conditions have one surface if their slopes are in proportion to this share.
_SAME = 1e-9
# Resets that set each other off more often than this will do so for ever.
_MOST_AT_ONCE = 200
# A reset is piling up at one moment, as a bouncing ball's does, if its waits have shrunk so often
# in a row to this share of the longest, or to so many roundings of the time.
_SHRINKING, _PILING, _LEAST_ROUNDINGS = 5, 1e-5, 1e3
# By then a ball has lost far more than this share of its speed, and jumps that go as the waits are
# far below that share of the largest.
_KEPT, _VANISHED = 0.03, 1e-3
# An orbit that has stalled is on a surface that its speed reaches in this share of the time gone.
_INSTANT = 1e-10
# A volume that a reset flattens is counted as shrunk to this.
_FLAT = 1e-150
# A reset that shrinks a number below the first size leaves the twin's at the second, or above.
_DEEP, _LEAST = 1e-150, 1e-250
# One that stretches a number adds one of so many draws, across so many of its last places.
_DRAWS, _PLACES = 1009, 4
# A whole number of these parts has come from exact arithmetic, and gets none.
_EXACT = 2.0**32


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


class _Orbit(Triggers):
    def __init__(self, system: Resets, leg: Leg, twin: bool) -> None:
        super().__init__(system, leg)
        self.piles, self.twin = [_Pile() for _ in self.armed], twin

    def _velocity(self) -> Array:
        """With that of time."""
        return np.concatenate([self.system.sides(self.time, self.state, self.parameters), [1.0]])

    def land(self, due: list[int]) -> None:
        """On the level of `x <= 0` exactly, and not a rounding to either side of it."""
        for index in (each for each in due if self.system.closed[each]):
            value, *slopes = self.margins()[index, :-1]
            moving = np.flatnonzero(slopes)
            if len(moving) == 1 and moving[0] < self.size and value != TINY:
                self.state[moving[0]] -= value / slopes[moving[0]]

    def rush(self) -> list[int]:
        """Onto the surface that a blow-up reaches sooner than time can resolve, as a spike does."""
        rows, before = self.margins(), self._velocity()
        rates = rows[:, 1:-1] @ before
        waits = np.where(self.armed & (rates > 0), -rows[:, 0] / rates, np.inf)
        if not 0 <= (wait := waits.min(initial=np.inf)) <= _INSTANT * abs(self.time):
            return []
        index, size, vectors = int(waits.argmin()), self.size, self.system.layout.vectors
        self.state[:size] += wait * before[:-1]
        after = self._velocity()
        # A shift along the orbit grows with the speed.
        carried = self.state[size : size * (vectors + 1)].reshape(-1, size)
        carried += np.outer(carried @ rows[index, 1:-2] / rates[index], (after - before)[:-1])
        if vectors and self.system.layout.volume:
            self.state[-1] += np.log(rows[index, 1:-1] @ after / rates[index])
        return [index]

    def meet(self, due: list[int]) -> Status | None:
        """Fire the resets whose margins have a root here, as if one surface came an instant sooner.

        The twin tries the other order too, and goes no further if that matters.
        """
        if not (self.twin and len(due) > 1):
            return self._in_turn(due, 0)
        other = copy.deepcopy(self, {id(self.system): self.system})
        failure, _ = self._in_turn(due, 0), other._in_turn(due, -1)
        mine, theirs = self.state[: self.size], other.state[: self.size]
        return failure or (None if np.allclose(mine, theirs, _SAME, 0) else Status.TIED)

    def _in_turn(self, due: list[int], pick: int) -> Status | None:
        rows, arrived = self.margins(), np.zeros(self.count)
        arrived[due] = np.abs(rows[due, 0])
        while due:
            guard = rows[first := due[pick]]
            together = [each for each in due if each == first or _parallel(rows[each], guard)]
            failure, fired = self.fire(together, guard, arrived)
            if failure:
                return failure
            due = [each for each in due if each not in fired and self._on_or_past(each, arrived)]
        return None

    def _on_or_past(self, index: int, arrived: Array) -> bool:
        rows = self.margins()
        return bool(rows[index, 0] >= -arrived[index] - 2 * self.slack(rows)[index])

    def fire(self, due: list[int], guard: Array, arrived: Array) -> tuple[Status | None, set[int]]:
        """Those resets and any that they set off; with why the orbit cannot go on, if it cannot.

        `guard` is the row of what rose through zero. `arrived` is how far each margin had gone.
        """
        before, fired = self._velocity(), set[int]()
        # The derivatives of the state by the state before, by time and by the parameter.
        slopes = np.eye(self.size, self.size + 2)
        for _ in range(_MOST_AT_ONCE + self.count):
            fired.add(index := due.pop(0))
            image = self.system.images[index](self.time, self.state, self.parameters)
            image, changed = image.reshape(-1, self.size + 3), self.system.changed[index]
            jump, pile = np.abs(image[:, 0] - self.state[changed]), self.piles[index]
            pile.add(self.time, float(guard[1:-1] @ before), jump)
            if pile.endless:
                break
            if self.system.layout.vectors:
                slopes[changed] = image[:, 1:-2] @ slopes
                slopes[changed, -2:] += image[:, -2:]
            earlier = self.jumps()[:, 0]
            self.state[changed] = image[:, 0] if not self.twin else self._kept_alive(index, image)
            self.read_modes(earlier)
            due += [each for each in self._set_off(index, arrived) if each not in due]
            if not self.armed[index] and self._only_holds_back(index, image, jump):
                break
            self.armed[index] &= not pile.at_its_limit
            if not due:
                return None if self._carry(guard, before, slopes) else Status.SLIDING, fired
        return Status.ENDLESS, fired

    def _kept_alive(self, index: int, image: Array) -> Array:
        """The twin's new values, which neither underflow nor run out of digits by doubling."""
        changed, values = self.system.changed[index], image[:, 0].copy()
        for row, variable in enumerate(changed):
            old, slope = abs(float(self.state[variable])), abs(image[row, 1 + variable])
            if slope and 0 < old < _DEEP and abs(values[row]) < _LEAST:
                values[row] = math.copysign(_LEAST, values[row] or self.state[variable])
            elif slope >= 2 and values[row] and math.frexp(old)[0] * _EXACT % 1:
                noise = (hash(old) % _DRAWS / _DRAWS - 0.5) * _PLACES * math.ulp(old * slope)
                values[row] += noise * math.copysign(1.0, values[row])
        return values

    def _only_holds_back(self, index: int, image: Array, jump: Array) -> bool:
        """Whether it is a cap, which puts the orbit where it is and would have to do so again."""
        row, changed = self.margins()[index], self.system.changed[index]
        pinned = (row[1:-2][changed] != 0) & ~image[:, 1:-2].any(axis=1)
        if not pinned.any():
            return False
        speeds = np.abs(self._velocity()[changed] * self.time)
        return bool((jump <= _SAME * (np.abs(image[:, 0]) + speeds)).all())

    def _set_off(self, fired: int, arrived: Array) -> list[int]:
        """Arm what the reset has made false, and list what it has made true."""
        rows = self.margins()
        values, slack = rows[:, 0], self.slack(rows)
        standing = self._standing(rows)
        self.armed |= (values < -slack) & ~standing
        self.armed[fired] = not values[fired] > 0
        if abs(values[fired]) <= arrived[fired] + 2 * slack[fired]:
            rate = rows[fired, 1:-1] @ self._velocity()
            self.armed[fired] = rate <= 0 if rows[fired, 1:-1].any() else self.armed[fired]
        self.armed[fired] &= not standing[fired]
        turned = self.armed & (standing | (values > arrived + 2 * slack))
        return [index for index in np.flatnonzero(turned).tolist() if index != fired]

    def _standing(self, rows: Array) -> np.ndarray:
        """The conditions that hold on a surface which no flow leaves, as `n >= 10` of a counter."""
        still = ~rows[:, 1:-1][:, ~np.append(self.system.constant, False)].any(axis=1)
        return np.asarray(still & self._holding() if still.any() else still)

    def _carry(self, guard: Array, before: Array, slopes: Array) -> bool:
        size, layout = self.size, self.system.layout
        if not layout.vectors:
            return True
        # How much sooner the reset comes, for a change in each variable and in the parameter.
        lead = np.append(guard[1:-2], guard[-1])
        lead = lead / (guard[1:-1] @ before) if lead.any() else lead
        gap = self._velocity()[:-1] - slopes[:, :-1] @ before
        # No reset involves a variable that is held as its logarithm, but its rate may jump.
        logged = list(layout.logged) if layout.volume else []
        gap[logged] *= np.exp(self.state[logged])
        matrix = slopes[:, :size] + np.outer(gap, lead[:-1])
        vectors = self.state[size : size * (layout.vectors + 1)].reshape(-1, size)
        vectors[:] = vectors @ matrix.T
        if layout.parameter is not None:
            vectors[-1] += slopes[:, -1] + gap * lead[-1]
        if layout.volume and np.isfinite(matrix).all():
            self.state[-1] += math.log(max(abs(np.linalg.det(matrix)), _FLAT))
        return bool(np.isfinite(vectors).all())


def pieces(
    march: March, field: Function, system: Resets, leg: Leg, *, stepped: bool, twin: bool
) -> Iterator[Piece]:
    """The leg, in pieces that end at each reset.

    A `stepped` method resets at the end of the step, as its users' scripts do.
    """
    orbit, pace, left = _Orbit(system, leg, twin), Pace(leg), leg.budget
    while orbit.time < leg.end and left > 0:
        begin, end = orbit.time, leg.end if stepped else pace.next_end(orbit.time)
        steps = min(left, STRETCH_STEPS)
        stretch = Leg(leg.parameters, begin, orbit.state, end, steps, True, leg.longest)
        for whole in march(field, stretch):
            with np.errstate(all="ignore"):
                piece, stopped = _ended(orbit, whole, pace, stepped)
            left -= max(len(piece.times) - 1, 1)
            yield piece if leg.dense else dataclasses.replace(piece, series=NO_SERIES)
            if piece.stuck:
                return
            if stopped:
                break
        else:
            pace.reach = 2 * (orbit.time - begin)


def _parallel(one: Array, other: Array) -> bool:
    mine, theirs = (row[1:] / np.abs(row[1:]).max() for row in (one, other))
    return bool((np.abs(mine - theirs) <= _SAME * np.abs(mine)).all())


def _ended(orbit: _Orbit, piece: Piece, pace: Pace, stepped: bool) -> tuple[Piece, bool]:
    """The piece up to its first reset or jump, if it has one, which the orbit then goes through."""
    own = Piece(piece.times, piece.states, np.ascontiguousarray(piece.series[:, : orbit.size]))
    own = divided(own, orbit.system.heralds, orbit.parameters)
    (armed, fires), passes = orbit.roots(own), orbit.passes(own)
    root, passing = float(fires.min()), float(passes.min(initial=math.inf))
    if math.isinf(min(root, passing)):
        orbit.move(piece, armed)
        if not (piece.stuck and (due := orbit.rush())):
            return piece, False
        orbit.land(due)
        piece.states[-1] = orbit.state
        failure, fired = orbit.meet(due), orbit.state.copy()
        return dataclasses.replace(piece, after=fired, stuck=bool(failure), why=failure), True
    # A jump goes first, since it may undo what a root beside it has made true.
    if passing < root + AT_ONCE * math.ulp(root):
        orbit.move(_until(piece, passing, stepped=False), armed)
        guard, due = orbit.jump(passes)
        orbit.move(piece := _until(piece, passing, stepped=stepped))
        failure = orbit.fire([*due], guard, np.zeros(orbit.count))[0] if due else None
    else:
        orbit.move(piece := _until(piece, root, stepped=stepped), armed)
        due = np.flatnonzero(fires <= max(orbit.time, root) + 4 * math.ulp(root)).tolist()
        orbit.land([] if stepped else due)
        piece.states[-1] = orbit.state
        failure = orbit.meet(due)
    failure = failure or (Status.ENDLESS if pace.chatters(orbit.time) else None)
    after = orbit.state.copy() if due else None
    return dataclasses.replace(piece, after=after, stuck=bool(failure), why=failure), True


def _until(piece: Piece, time: float, *, stepped: bool) -> Piece:
    if stepped:
        time = piece.times[np.clip(piece.times.searchsorted(time), 1, len(piece.times) - 1)]
    return cut(piece, min(time, piece.times[-1]))
