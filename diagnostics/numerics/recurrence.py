"""Look at a stretch of orbit and see whether it rests or repeats.

Each variable is judged against its own range, and states that differ by whole turns are the same.
"""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import rest
from diagnostics.numerics.swings import swings
from diagnostics.solvers.base import Solver
from diagnostics.solvers.sizes import DEEPEST
from diagnostics.solvers.trace import Trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period, only_waves, shows_all_within
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD

# Points repeat when they agree to this share of each variable's range.
REPEATS = 1e-6
# A variable has arrived when this share of its travel is left.
_RESTS = 1e-9
# A swing that does not shrink counts as at least this many times what is left on arrival.
_LASTING = 10.0
# A variable that still shrinks this fast with so little of its travel left is dying out.
_FADED, _SHRINKS = 1e-6, 0.75
# A solver's errors add up to about this many times that of one step.
_NOISE = 10.0
# At the edge of its stability, an explicit method hops about a sink by this many times its noise.
_JITTER = 300.0
# A swing of over this share of a variable is never put down to that.
_MOST_JITTER = 3e-11
# To be seen to repeat, some variable must move by this many times a reference's noise.
_RESOLVED = 1e3
# Among longer lags an irrational rotation finds close returns by chance, so they must fit better.
_SHORT_LAG = 32
# Repeats take the same time to this share. Those of a heteroclinic cycle take ever longer.
_PUNCTUAL = 1e-3
# Below this a variable shows as constant, though it may be on its way back.
_UNDERFLOWED = 1e-290
FEWEST_TURNS = 6
# Of the samples' times, one in this many is used to test a forced system's equilibrium.
_STRIDE = 16


@dataclass(frozen=True)
class Look:
    """`times` and `points` are a map's iterates, or a flow's states on a section.

    The section is the maxima of the variable `peaking`, or else an angle's whole turns or a level.
    `travel` is how far each variable has ranged since the orbit began.
    """

    system: System
    solver: Solver
    run: Trace
    times: Array
    points: Array
    travel: Array
    peaking: str | None = None

    def unruffled(self) -> "Look":
        """Without the maxima that are only error, as a variable has while a jump holds it."""
        if not self.peaking:
            return self
        index, events = self.system.variables.index(self.peaking), self.run.events
        noise = max(self.noise[index], _RESTS * self.extents[index])
        tops = events[swings(events[:, 2 + index].copy(), float(noise))[0]]
        return dataclasses.replace(self, times=tops[:, 0], points=tops[:, 2:])

    @property
    def jumps_unlocated(self) -> bool:
        """With delays, a solver steps across a jump, and tangent vectors do not feel it."""
        return bool(self.system.model.lags) and has_jumps(self.system.model.sides)

    @functools.cached_property
    def shifts(self) -> Array:
        return angles.shifts(self.system)

    def between(self, begin: float, end: float) -> Array:
        """The states seen between two shares of the look."""
        times = self._seen[:, 0]
        low, high = np.interp([begin, end], [0, 1], self.run.samples[[0, -1], 0])
        return self._seen[times.searchsorted(low) : times.searchsorted(high, "right"), 1:]

    @functools.cached_property
    def _seen(self) -> Array:
        """Rows of (time, state) in order. Each column lies together, to be searched quickly."""
        rows = np.vstack([self.run.samples, np.delete(self.run.events, 1, axis=1)])
        return np.asfortranarray(rows[rows[:, 0].argsort(kind="stable")])

    def ranges(self, begin: float, end: float) -> Array:
        states = self.between(begin, end)
        spread = np.ptp(states, axis=0) if len(states) else np.zeros(len(self.travel))
        return np.asarray(np.minimum(spread, angles.reach(self.shifts)))

    @functools.cached_property
    def extents(self) -> Array:
        """Each variable's range over the second half."""
        return self.ranges(0.5, 1)

    @functools.cached_property
    def noise(self) -> Array:
        solver, sizes = self.solver, np.abs(self.between(0.5, 1)).max(axis=0)
        if not solver.reference:
            sizes = np.minimum(sizes, angles.reach(self.shifts))
        noise = np.array([solver.noise(size) for size in sizes])
        if solver.reference and not self.system.kind.discrete:
            noise += solver.atol * DEEPEST * self.travel
        logged = list(solver.chart(self.system).logged)
        noise[logged] = (solver.atol + solver.rtol) * sizes[logged]
        return np.asarray(_NOISE * (noise + _UNDERFLOWED) + self._pushed)

    @functools.cached_property
    def _pushed(self) -> Array:
        hops = min(_JITTER * self.solver.rtol, _MOST_JITTER) * self.solver.reference
        share = max(hops, rest.CONSTANT)
        return rest.rounding(self.system, self.run.time, self.run.state, self.extents, share)

    @functools.cached_property
    def moving(self) -> np.ndarray:
        """The variables that are neither constant nor dying out."""
        shrinking = self.ranges(0.75, 1) <= _SHRINKS * self.ranges(0.25, 0.5)
        travel = np.minimum(self.travel, angles.reach(self.shifts))
        fading = shrinking & (self.extents <= _FADED * travel)
        return np.asarray((self.extents > self.noise) & ~fading)

    @property
    def _travel(self) -> Array:
        """A swing that lasts is no rest, however far the orbit has come.

        But beside a weak sink, rounding alone keeps up a swing in a variable's last digits.
        """
        lasting = np.maximum(self.extents / (_LASTING * _RESTS), np.abs(self.run.state))
        most = np.where(self.moving, lasting, np.inf)
        return np.asarray(np.minimum(self.travel, np.minimum(most, angles.reach(self.shifts))))

    @property
    def turning(self) -> bool:
        return len(self.points) >= FEWEST_TURNS

    @functools.cached_property
    def equilibrium(self) -> Array | None:
        """The equilibrium beside the end of the look, if there is one."""
        times = self.run.samples[len(self.run.samples) // 2 :: _STRIDE, 0]
        travel = self._travel + self._pushed / rest.ARRIVED
        return rest.equilibrium_near(self.system, self.run.state, travel, times)

    @property
    def arrival(self) -> Array:
        """For each variable, the distance from an equilibrium that counts as none."""
        return np.asarray(_RESTS * self._travel + self.noise)

    def distances(self, point: Array, since: float = 0.0) -> Array:
        """How far each variable strays from a point, after that share of the look."""
        apart = self.between(since, 1) - point
        if self.system.kind.discrete:
            apart = angles.reduced(apart, self.shifts)
        return np.asarray(np.abs(apart).max(axis=0))

    def slowest_rate(self, point: Array) -> float:
        """The growth at an equilibrium, among the variables that the orbit has ever moved."""
        times = self.run.samples[::-_STRIDE, 0] if self.system.model.forced else [0.0]
        worst = max(rest.slowest_rate(self.system, t, point, self.travel > 0) for t in times)
        if worst > 0 and self.system.model.forced:
            return min(worst, rest.over_a_period(self.system, point, self.travel > 0))
        return worst

    @functools.cached_property
    def resting(self) -> bool:
        """Whether the orbit sits at an equilibrium that it will not leave."""
        moved = self.distances(self.run.state, 0.5)
        jitter = self.arrival + _JITTER * self.noise * self.solver.reference
        if (moved > 2 * jitter).any():
            return False
        point = self.equilibrium
        near = point is not None and (self.distances(point, 0.5) <= jitter).all()
        if point is not None and near and self.slowest_rate(point) < 0:
            return True
        if (moved > 2 * self.arrival).any():
            return False
        if point is None or (self.distances(point, 0.5) > self.arrival).any():
            return self._held()
        unseen = (self.run.state != 0) & (np.abs(self.run.state) <= _UNDERFLOWED)
        if self.system.kind.discrete and not (moved.any() or unseen.any()):
            return True
        # An orbit can linger beside a saddle for longer than any look.
        return not self.travel.any() or self.slowest_rate(point) <= 0

    @property
    def place_of_rest(self) -> Array:
        """Where a jump holds the orbit, the equations' nearest equilibrium may be far away."""
        point, reach = self.equilibrium, 2 * (self.arrival + _JITTER * self.noise)
        if point is not None and (self.distances(point, 0.5) <= reach).all():
            return point
        return self.run.state

    @property
    def stuck(self) -> bool:
        """Whether it has come to a kink or a jump and stays, where no Jacobian can tell why."""
        if not self.run.ok or chart(self.system.model).field().smooth or not self.travel.any():
            return False
        still = (self.ranges(0, 1) <= _RESTS * self.travel).all()
        return bool(still) and shows_all_within(self.system, float(np.ptp(self._seen[:, 0])) / 2)

    def _held(self) -> bool:
        """Whether a jump in the field holds the orbit still against a push, as friction does."""
        system, run = self.system, self.run
        field = chart(system.model).field()
        span = float(np.ptp(run.samples[:, 0]))
        if field.smooth or system.kind.discrete or not shows_all_within(system, span / 2):
            return False
        push = np.abs(field(run.time, run.state, system.vector)) * span
        return bool((push > _RESOLVED * self.arrival).any())

    @functools.cached_property
    def _units(self) -> Array:
        floor = self.noise / REPEATS if self.solver.reference else 0.0
        return np.where(self.moving, self.extents + floor, np.inf)

    def apart(self, these: Array, those: Array) -> Array:
        """The distance between states, as the greatest share of a variable's range."""
        # In this order NumPy takes a whole variable at a time, and not three numbers.
        gaps = np.abs(angles.reduced(these - those, self.shifts), order="F")
        return np.asarray((gaps / self._units).max(axis=-1))

    def mismatch(self, lag: int) -> Array:
        """How far each point lies from the one `lag` before it."""
        return self.apart(self.points[lag:], self.points[:-lag])

    def recent(self, lag: int) -> Array:
        """The mismatch over the second half of the look, and at least two repeats."""
        return self.mismatch(lag)[-max(2 * lag, len(self.points) // 2) :]

    def lag(self, tolerance: float = REPEATS) -> int | None:
        """The fewest points after which the whole second half of the look repeats."""
        clear = self.extents > self.noise * (_RESOLVED if self.solver.reference else 1.0)
        if not (self.turning and (self.moving & clear).any()):
            return None
        lags = np.arange(1, len(self.points) // 3 + 1)
        allowed = tolerance * np.minimum(1.0, _SHORT_LAG / lags) ** 2
        allowed = np.maximum(allowed, _NOISE * self.solver.rtol)
        gaps = self.apart(self.points[-1 - lags], self.points[-1])
        fitting = lags[gaps <= allowed][:_SHORT_LAG].tolist()
        return next((lag for lag in fitting if self._repeats(lag, allowed[lag - 1])), None)

    def _repeats(self, lag: int, tolerance: float) -> bool:
        recent = self.recent(lag)
        periods = (self.times[lag:] - self.times[:-lag])[-len(recent) :]
        punctual = np.ptp(periods) <= max(_PUNCTUAL, _NOISE * tolerance) * periods[-1]
        # The returns may have stopped, as when a course of doses ends.
        lasting = self.run.time - self.times[-1] <= 2 * periods[-1]
        if not (recent.max() <= tolerance and punctual and lasting):
            return False
        before, after = (half.max() for half in np.array_split(recent, 2))
        leaving = after > max(2 * before, tolerance / _RESOLVED, _NOISE * self.solver.rtol)
        back = len(recent) // lag * lag
        return not (leaving or self._returning(back)) and self._in_step(periods[-1], tolerance)

    def _in_step(self, period: float, tolerance: float) -> bool:
        """Whether any forcing repeats too.

        A lone angle repeats regardless at its whole turns, and so does a maximum that a reset or a
        stop cuts off. A faint second tone hardly moves the maxima, but does move the forcing.
        """
        system, model = self.system, self.system.model
        if system.kind.discrete or not model.forced:
            return True
        if self.peaking and not only_waves(model):
            return True
        smooth = bool(self.peaking) and not (model.resets or has_jumps(model.sides))
        if smooth and abs((period / forcing_period(system) + 0.5) % 1 - 0.5) < _PUNCTUAL:
            return True
        times, states = self.run.samples[::-_STRIDE, 0], self.run.samples[::-_STRIDE, 1:]
        # On the orbit itself, a phase that is about to slip feels the forcing's least of all.
        times = times - period * (ODD * np.arange(len(times)) % 1)
        now, before, other = (
            chart(system.model).field().rows(times - share * period, states, system.vector)
            for share in (0, 1, ODD)
        )
        missed, varies = (np.median(np.abs(now - each), axis=0) for each in (before, other))
        # The forcing's phase must repeat as any variable does: it slips slowly beside a locking.
        allowed = _NOISE * (max(tolerance, REPEATS) + _RESOLVED * self.solver.rtol)
        return bool((missed <= allowed * varies)[self.moving | (not smooth)].all())

    def _returning(self, back: int) -> bool:
        """A rare species that is coming back has not settled, however far below the noise it is."""
        before, middle, after = self.points[[-1 - back, -1 - back // 2, -1]]
        rare = ~self.moving & (self.between(0, 1) > 0).all(axis=0) & (after < self.noise)
        return bool((rare & (after > (1 + _PUNCTUAL) * before) & (middle > before)).any())

    def period(self, lag: int) -> float:
        return float(self.times[-1] - self.times[-1 - lag])
