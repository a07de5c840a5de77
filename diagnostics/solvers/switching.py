"""Follow a flow that jumps from one switching to the next.

Between switchings the modes are held, so a back end sees a smooth field. A switching is a root on
its series. There tangent vectors pass through the saltation matrix, I + (f+ - f-) ∇gᵀ / g', where
g is the guard and g' its rate on arrival (Kong, Payne, Zhu and Johnson 2024).
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers import scan
from diagnostics.solvers.base import NO_SERIES, Leg, Piece, Status
from diagnostics.solvers.stretches import STRETCH_STEPS, March, Pace, cut
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import Switched, sliding, switched
from diagnostics.systems.native import Function
from diagnostics.systems.underflow import LEAST

# Guards are the same surface if their roots, as a share of the step, and their slopes agree so.
_SAME = 1e-9
# A run that stopped this share of its time short of a surface stopped because of it.
_AT_SURFACE = 1e-8
# A slide ends along its surface, so an orbit that starts on one must pass it by more than this.
_ROUNDING = 4e-15
# A solver that chatters keeps within this share of the orbit's range of a surface.
_BESIDE = 0.02


@dataclass(frozen=True)
class _Exit:
    """A way out of the modes: a guard passes a level, or a slide lets go towards `modes`."""

    index: int
    heading: float
    margin: Function
    parameters: Array
    modes: Array | None = None


@dataclass(frozen=True)
class _Slide:
    """Motion along a guard's surface. Passing it with that heading would lead to `ahead`."""

    index: int
    heading: float
    ahead: Array


class _Orbit:
    def __init__(self, system: Switched, parameters: Array, time: float, state: Array) -> None:
        self.system, self.layout, self.parameters = system, system.layout, parameters
        self.time, self.state = time, np.array(state, dtype=float)
        self.whole = np.array([jump.whole for jump in system.jumps])
        self.modes = self._as_written(np.zeros(len(self.whole)), np.ones(len(self.whole), bool))
        self.slide: _Slide | None = None
        self.work = scan.workspace(self.layout.size)

    def _at(self, function: Function, modes: Array) -> Array:
        return function(self.time, self.state, np.concatenate([self.parameters, modes]))

    def guards(self, modes: Array) -> tuple[Array, Array, Array]:
        """Each guard's value, rate and slopes."""
        rows = self._at(self.system.guards, modes).reshape(len(modes), -1)
        return rows[:, 0], rows[:, 1], rows[:, 2:]

    def _as_written(self, modes: Array, free: np.ndarray) -> Array:
        """The modes, with the free ones as the equations give them here."""
        for _ in range(1 + sum(self.system.nested)):
            values = self.guards(modes)[0]
            modes = np.where(free, np.where(self.whole, np.floor(values), np.sign(values)), modes)
        return modes

    def field(self) -> tuple[Function, Array]:
        if self.slide is None:
            return self.system.held, np.concatenate([self.parameters, self.modes])
        values = np.concatenate([self.parameters, self.modes, self.slide.ahead])
        return sliding(self.system, self.slide.index), values

    def _velocity(self) -> Array:
        field, values = self.field()
        return field(self.time, self.state, values)[: self.layout.size]

    def exits(self) -> Iterator[_Exit]:
        slide, (guards, _, slopes) = self.slide, self.guards(self.modes)
        slack = _ROUNDING * (np.abs(slopes[:, :-1]) @ np.abs(self.state[: self.layout.size]))
        for index, mode in enumerate(self.modes.tolist()):
            if slide and mode != slide.ahead[index]:
                continue
            for heading in (1.0, -1.0):
                if self.whole[index] or mode != heading:
                    level = mode + (heading > 0) if self.whole[index] else 0.0
                    level += heading * max(heading * (guards[index] - level) + slack[index], 0.0)
                    values = np.concatenate([self.parameters, self.modes, (heading, level)])
                    yield _Exit(index, heading, self.system.margins[index], values)
        if slide:
            for heading, modes in ((slide.heading, slide.ahead), (-slide.heading, self.modes)):
                values = np.concatenate([self.parameters, modes, (heading, 0.0)])
                yield _Exit(slide.index, heading, self.system.rates[slide.index], values, modes)

    def first_exit(self, piece: Piece) -> tuple[float, _Exit | None]:
        size, first, taken = self.layout.size, math.inf, None
        series, found = np.ascontiguousarray(piece.series[:, :size]), np.empty((1, 2 + size))
        steps = scan.steps_of(Piece(piece.times, piece.states, series))
        for way in self.exits():
            start = way.margin(self.time, self.state, way.parameters)[0]
            memory = scan.condition(way.margin.address, start)
            met = scan.scan(memory, way.parameters, steps, found, self.work)
            if met and found[0, 0] < first:
                first, taken = float(found[0, 0]), way
        return first, taken

    def _beyond(self, index: int, heading: float, step: float) -> Array:
        """The modes on that side of a guard's surface, which other guards may share."""
        values, rates, slopes = self.guards(self.modes)
        levels = np.where(self.whole, np.round(values), 0.0)
        shared = np.abs(values - levels) < _SAME * step * np.abs(rates)
        shared[index] = False
        if shared.any():
            mine, theirs = slopes[index] * rates[:, None], slopes * rates[index]
            shared &= (np.abs(mine - theirs) <= _SAME * np.abs(mine)).all(axis=1)
        headings = np.where(shared, heading * np.sign(rates) * np.sign(rates[index]), heading)
        shared[index] = True
        modes = np.where(
            shared, np.where(self.whole, levels - (headings < 0), headings), self.modes
        )
        if not any(self.system.nested):
            return modes
        # An outer guard may have jumped, or come to rest on its level.
        still = self.guards(modes)[1] == 0
        return self._as_written(modes, np.array(self.system.nested) & (still | ~shared))

    def switch(self, way: _Exit, step: float) -> bool:
        """Take an exit, and say whether the orbit and its vectors can go on."""
        if way.modes is not None:
            self.modes, self.slide = way.modes, None
            return True
        self._land(way.index)
        index, heading, before = way.index, way.heading, self._velocity()
        rate, ahead = self._rate(index, self.modes, before), self._beyond(index, heading, step)
        if self.slide:
            changed = ahead != self.modes
            other = np.where(changed, ahead, self.slide.ahead)
            self.modes, self.slide = ahead, dataclasses.replace(self.slide, ahead=other)
            if self._rate(index, ahead, self._velocity()) * heading < 0 < rate * heading:
                return False
            self._let_go()
            return self._carry(index, self.modes, before, rate)
        arrived, self.modes = self.modes, self._beyond(index, -heading, step)
        if self.guards(ahead)[1][index] * heading < 0 < self.guards(self.modes)[1][index] * heading:
            self.slide = _Slide(index, heading, ahead)
        else:
            self.modes = ahead
        # Sliding flattens a volume to nothing, which has no exponent.
        return not (self.slide and self.layout.volume) and self._carry(index, arrived, before, rate)

    def _land(self, index: int) -> None:
        """On a jump at x = 0 exactly, since the sign of a rounding would decide an extinction."""
        values, _, slopes = (each[index] for each in self.guards(self.modes))
        if self.whole[index] or slopes[-1] or np.count_nonzero(slopes) != 1:
            return
        own = int(np.flatnonzero(slopes)[0])
        if values == slopes[own] * self.state[own] and own not in self.layout.logged:
            self.state[own] = 0.0

    def _let_go(self) -> None:
        """Let go if another jump has turned one side's field away from the surface."""
        for way in list(self.exits()):
            if way.modes is not None and way.margin(self.time, self.state, way.parameters)[0] > 0:
                self.modes, self.slide = way.modes, None

    def _rate(self, index: int, modes: Array, velocity: Array) -> float:
        _, rates, slopes = self.guards(modes)
        if self.slide is None:
            return float(rates[index])
        own = self._at(self.system.sides, modes)
        return float(rates[index] + slopes[index, :-1] @ (velocity - own))

    def _carry(self, index: int, modes: Array, before: Array, rate: float) -> bool:
        """Apply the saltation matrix, given the velocity and the guard's rate on arrival."""
        size, count = self.layout.size, self.layout.vectors
        if not count:
            return True
        slopes, gap = self.guards(modes)[2][index], self._velocity() - before
        if not (slopes.any() and gap.any()):
            return True
        if rate == 0:
            # A start on the surface has not crossed it. Otherwise the orbit grazes.
            return not self.whole[index] and modes[index] == 0
        units = np.ones(size)
        if self.layout.volume:
            logged = list(self.layout.logged)
            units[logged] = np.maximum(np.exp(self.state[logged]), LEAST)
            self.state[-1] += np.log(abs(1 + slopes[:-1] @ gap / rate))
        vectors = self.state[size : size * (count + 1)].reshape(count, size)
        leads = vectors @ (slopes[:-1] / units)
        leads[-1] += slopes[-1]
        vectors += np.outer(leads / rate, gap * units)
        return bool(np.isfinite(self.state).all())

    def finish(self) -> bool:
        """Put the vectors on the side of each surface where the next leg will take them to be."""
        if self.slide or not self.layout.vectors:
            return True
        written = self._as_written(self.modes, np.ones(len(self.modes), bool))
        for index in np.flatnonzero(written != self.modes).tolist():
            if self.modes[index] == written[index]:
                continue
            arrived, before = self.modes.copy(), self._velocity()
            values, rates, _ = self.guards(arrived)
            self.modes[index] = written[index]
            # A guard that jumps with this one has not been crossed, as a sawtooth's is not.
            self.modes = np.where(self.guards(self.modes)[0] != values, written, self.modes)
            self._carry(index, arrived, before, rates[index])
        # An orbit that stays on a jump has no derivative.
        _, rates, slopes = self.guards(self.modes)
        resting = ~self.whole & (self.modes == 0) & (rates == 0)
        return not slopes[resting].any()


def pieces(march: March, system: Switched, leg: Leg) -> Iterator[Piece]:
    """The leg, in pieces that end at each switching. `march` follows a smooth field."""
    orbit, pace = _Orbit(system, leg.parameters, leg.begin, leg.state), Pace(leg)
    left = leg.budget
    while orbit.time < leg.end and left > 0:
        field, values = orbit.field()
        end = pace.next_end(orbit.time)
        steps = min(left, STRETCH_STEPS)
        piece = next(
            march(field, Leg(values, orbit.time, orbit.state, end, steps, True, leg.longest))
        )
        time, way = orbit.first_exit(piece)
        step = float(piece.times[-1] - piece.times[0]) / len(piece.times)
        piece = cut(piece, min(time, piece.times[-1])) if way else piece
        orbit.time, orbit.state = float(piece.times[-1]), piece.states[-1].copy()
        with np.errstate(all="ignore"):
            stuck, why = piece.stuck or len(piece.times) == 1, None
            if way:
                stuck = not orbit.switch(way, step) or pace.chatters(orbit.time)
                # A clock does not chatter. It only ticks too often for the span.
                why = Status.OUT_OF_STEPS if stuck and not system.moves_vectors else None
            else:
                pace.reach = 2 * float(orbit.time - piece.times[0])
            left -= len(piece.times) - 1
            stuck = stuck or ((orbit.time == leg.end or left <= 0) and not orbit.finish())
        piece.states[-1] = orbit.state
        series = piece.series if leg.dense else NO_SERIES
        yield Piece(piece.times, piece.states, series, stuck, why=why, switched=way is not None)
        if stuck:
            return


def chatters(field: Function, parameters: Array, piece: Piece, extent: Array) -> bool:
    """Whether a solver that meets the jumps as written hops to and fro, close beside one."""
    system = switched(field)
    if system is None or not system.moves_vectors:
        return False
    orbit = _Orbit(system, parameters, piece.times[-1], piece.states[-1])
    rows = system.guards.rows(piece.times, piece.states, np.append(parameters, orbit.modes))
    rows = rows.reshape(len(rows), len(orbit.modes), -1)
    gaps = rows[:, :, 0] - np.where(orbit.whole, np.round(rows[-1, :, 0]), 0.0)
    close = np.abs(gaps).max(axis=0) < _BESIDE * np.abs(rows[-1, :, 2:-1]) @ extent
    return bool((close & (np.diff(gaps > 0, axis=0).sum(axis=0) > 2)).any())


def on_surface(field: Function, parameters: Array, time: float, state: Array) -> bool:
    """Whether a run that stopped here did so at a jump."""
    system = switched(field)
    if system is None or not system.moves_vectors:
        return False
    orbit = _Orbit(system, parameters, time, state)
    values, rates, slopes = orbit.guards(orbit.modes)
    with np.errstate(invalid="ignore"):
        gaps = np.abs(values - np.where(orbit.whole, np.round(values), 0.0))
        reach = np.abs(rates * time) + np.abs(slopes[:, :-1]) @ np.abs(state)
    return bool(((gaps <= _AT_SURFACE * reach) & slopes.any(axis=1)).any())
