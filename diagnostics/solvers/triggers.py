"""Watch the conditions of a flow's resets along an orbit.

A condition may jump, as `mod(t, 12) < 1` does. As in `switching`, each jump is held as a mode, so
the roots that are looked for are those of smooth functions.
"""

import math

import numpy as np

from diagnostics.solvers import scan
from diagnostics.solvers.base import Leg, Piece
from diagnostics.systems.jit import Array
from diagnostics.systems.resets import Resets

# A margin within this share of its terms of zero is on its surface.
_ROUNDING = 4e-15
# Jumps within this many roundings of the time are one. They leave a margin so many slacks off.
AT_ONCE, _SLACKS = 64, 16


class Triggers:
    """An orbit at `time` and `state`. A reset is `armed` while its condition is false."""

    def __init__(self, system: Resets, leg: Leg) -> None:
        self.system, self.parameters, self.size = system, leg.parameters, system.layout.size
        self.time, self.state = float(leg.begin), np.array(leg.state, dtype=float)
        self.count, self.whole = len(system.images), np.array(system.whole, bool)
        self.modes = np.zeros(len(self.whole))
        self.read_modes(np.full(len(self.whole), np.nan))
        self.armed = ~(self.margins()[:, 0] > 0)
        self.work = scan.workspace(self.size)

    def move(self, piece: Piece, armed: Array | None = None) -> None:
        """To the end of the piece. `armed` is as `roots` gives it."""
        self.time, self.state = float(piece.times[-1]), piece.states[-1].copy()
        self.armed = self.armed if armed is None else armed <= self.time

    def _guards(self, give: float = 0.0) -> Array:
        values = np.concatenate([self.parameters, self.modes, [give]])
        return self.system.guards(self.time, self.state, values).reshape(-1, self.size + 3)

    def margins(self) -> Array:
        """A row for each reset."""
        return self._guards()[: self.count]

    def jumps(self) -> Array:
        """A row for each jump's guard."""
        return self._guards()[self.count :] if len(self.modes) else np.empty((0, self.size + 3))

    def slack(self, rows: Array) -> Array:
        place = np.concatenate([self.state[: self.size], [self.time]])
        return np.asarray(_ROUNDING * (np.abs(rows[:, 1:-1]) @ np.abs(place)))

    def read_modes(self, earlier: Array) -> None:
        """As the conditions give them, for the guards that no longer have those values."""
        for _ in range(len(self.modes)):
            values = self.jumps()[:, 0]
            written = np.where(self.whole, np.floor(values), np.sign(values))
            modes = np.where(values == earlier, self.modes, written)
            if (modes == self.modes).all():
                return
            self.modes = modes

    def roots(self, piece: Piece) -> tuple[Array, Array]:
        """When in the piece each reset is armed, and when it fires; infinite if it does not."""
        rows, times = self.margins(), np.full((self.count, 2), np.inf)
        for index, (value, slack) in enumerate(zip(rows[:, 0], self.slack(rows), strict=True)):
            armed = int(self.armed[index])
            way = 1.0 if armed else -1.0
            # An orbit that is on the surface must leave it by more than rounding.
            level = way * max(way * value + slack, 0.0)
            found = self._passing(piece, index, value, level, way, 2 - armed)
            times[index, :armed], times[index, armed : armed + len(found)] = self.time, found
        return times[:, 0], times[:, 1]

    def passes(self, piece: Piece) -> Array:
        """When in the piece each jump is passed downwards, and when upwards."""
        times = np.full((len(self.modes), 2), np.inf)
        if not len(times):
            return times
        rows = self.jumps()
        for index, (value, slack) in enumerate(zip(rows[:, 0], self.slack(rows), strict=True)):
            for side, way in enumerate((-1.0, 1.0)):
                if (level := self._edge(index, way)) is not None:
                    level = way * max(way * value + slack, way * level)
                    found = self._passing(piece, self.count + index, value, level, way, 1)
                    times[index, side] = found.min(initial=np.inf)
        return times

    def _edge(self, index: int, way: float) -> float | None:
        """The greatest value of a guard that lies below its next jump on that side."""
        mode = self.modes[index]
        if self.whole[index]:
            return math.nextafter(mode + (way > 0), -math.inf)
        return None if mode == way else min(math.nextafter(0.0, way), 0.0)

    def _passing(
        self, piece: Piece, index: int, value: float, level: float, way: float, most: int
    ) -> Array:
        """The first times at which a guard passes the level, beginning with that way."""
        memory = scan.condition(self.system.margins[index].address, value - level)
        memory[scan.SIGN], memory[scan.VALUE] = -way, value - level
        found, values = np.empty((most, 2 + self.size)), [*self.parameters, *self.modes, level]
        count = scan.scan(memory, np.array(values), scan.steps_of(piece), found, self.work)
        return found[:count, 0]

    def jump(self, passes: Array) -> tuple[Array, list[int]]:
        """Go over the first jumps. It gives a guard that rose there, and the resets now due."""
        index, upwards = np.unravel_index(passes.argmin(), passes.shape)
        guard, due = self.jumps()[index] * (1 if upwards else -1), np.zeros(self.count, bool)
        down, up = (passes <= passes.min() + AT_ONCE * math.ulp(self.time)).T
        # A floor takes its upper value on the jump itself.
        for ways in (up * 1.0 - (down & ~self.whole), -1.0 * (down & self.whole)):
            margins, guards = self.margins()[:, 0], self.jumps()[:, 0]
            self.modes = np.where(self.whole | (ways == 0), self.modes + ways, ways)
            self.read_modes(guards)
            holding = self._holding()
            due |= self.armed & holding
            self.armed |= ~holding & (self.margins()[:, 0] != margins)
        return guard, np.flatnonzero(due).tolist()

    def _holding(self) -> np.ndarray:
        """On its surface, a condition holds only if it is closed."""
        slacks = (_SLACKS * self.slack(self.margins())).tolist()
        return np.array([self._guards(2 * own)[k, 0] > own for k, own in enumerate(slacks)])
