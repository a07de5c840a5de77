"""Tell an orbit's regime.

The first and last eighth of the span are searched for rest and repetition. Failing those, the two
leading Lyapunov exponents of the part between decide, but only when they are clear.
"""

import dataclasses
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import diagonals, settling, strobing, tori, units
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.numerics.recurrence import Look
from diagnostics.numerics.sections import first_watch, look
from diagnostics.numerics.signs import CHAOTIC_FOLDINGS, Sign, sign_of
from diagnostics.numerics.tangents import Stretching, stretch
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import loosened
from diagnostics.solvers.trace import Trace, Watch, ahead, trace
from diagnostics.systems import angles
from diagnostics.systems.forcing import (
    forcing_period,
    shows_all_within,
    slowest_wave,
    steps_to_repeat,
)
from diagnostics.systems.jit import Array
from diagnostics.systems.restated import Restated, unclocked
from diagnostics.systems.system import System

_GLANCES, _LAST_PART = 8, 4
# A tolerance for signs of exponents and for lifetimes. Rest and repetition need every digit.
AMPLE = 1e-10
# An orbit that misses by less than this may be a cycle whose start was rounded.
_ALL_BUT_CLOSED = 1e-5
# Below this many dimensions an autonomous flow has no chaos, and no torus but one of angles.
_ROOMY = 3
# On a spiral, or under a forcing, the distance from rest may rise by this factor on its way down.
_STRAYING = 100.0
_TOO_LONG = "the forcing repeats too seldom to tell a cycle from a torus"
_UNSETTLED = "the orbit contracts but has not settled"
_GROWING = "the orbit is still growing, and no `when` calls that an escape"
_LULL = "the orbit rests only for a part of its forcing's period"
_NARROW_BANDS = (
    "the orbit has fallen onto an unstable cycle, as chaos in bands narrower than rounding does"
)


@dataclass(frozen=True)
class Regime:
    """`word` is None if the run failed, and "undecided" if there is a `doubt`.

    `rest` is the equilibrium that the orbit reaches. `stretching` is there if it was needed.
    """

    word: str | None
    run: Trace
    doubt: str = ""
    period: Quantity | None = None
    rest: Array | None = None
    stretching: Stretching | None = None
    under_way: bool = False

    @property
    def on_the_edge(self) -> bool:
        """Whether its doubt is of an escape, which no longer run would settle."""
        return bool(self.doubt and self.run.met)


def classify(system: System, solver: Solver, watch: Watch) -> Regime:
    """The regime over `watch.time`. Meeting `watch.until` counts as escape."""
    written = unclocked(system, watch.begin)
    orbit = _Orbit(written.system, solver, watch)
    found = orbit.escape()
    if not found:
        early = orbit.first_look()
        for restate in (diagonals.confined, units.in_own_units):
            if (other := restate(written, solver, watch, early.run)) is not written:
                written, orbit = other, _Orbit(other.system, solver, watch, orbit.steps)
                early = orbit.first_look()
        found = orbit.regime(early)
        if found.word == "equilibrium" and orbit.only_pauses(early, found):
            found = _undecided(found.run, _LULL)
    if found.word == "equilibrium" and _drifting(written, watch):
        found = _undecided(found.run, "one variable drifts on while the others rest")
    run = dataclasses.replace(found.run, steps=orbit.steps, unresolved=False)
    return dataclasses.replace(
        found,
        run=units.restored(written, run, watch.begin + watch.transient),
        rest=None if found.rest is None else written.state(run.time, found.rest),
        stretching=found.stretching and _restored(written, found.stretching),
    )


def begun(systems: Sequence[System], solver: Solver, watch: Watch) -> AbstractContextManager[None]:
    """For a block that classifies each of them. Their first runs are stepped together."""
    written = [unclocked(each, watch.begin).system for each in systems]
    first = _Orbit(written[0], solver, watch)
    if first.system.kind.discrete or any(each.model != first.system.model for each in written):
        return nullcontext()
    glance = first_watch(first.system, dataclasses.replace(watch, time=first.glance))
    return ahead(written, solver, watch if first.fenced else glance)


def _restored(written: Restated, found: Stretching) -> Stretching:
    return dataclasses.replace(found, states=written.state(found.times, found.states))


def _drifting(written: Restated, watch: Watch) -> bool:
    """Whether some clock is no angle, or has not come round."""
    turns = angles.turns(written.original)[~written.kept]
    return bool(((turns == 0) | (np.abs(written.speeds[~written.kept]) * watch.time < turns)).any())


def _undecided(run: Trace, doubt: str) -> Regime:
    return Regime("undecided", run, doubt, unsure(doubt))


def _ended(run: Trace) -> Regime:
    return Regime("escaped" if run.met or run.left else None, run)


def _closing(late: Look) -> Regime:
    """An orbit that contracts onto a steady loop."""
    lag = late.lag()
    period = settling.period(late, lag) if lag else unsure("the orbit has not closed yet")
    return Regime("periodic", late.run, period=period)


@dataclass
class _Orbit:
    """The runs along one orbit, and the steps that they have taken."""

    system: System
    solver: Solver
    watch: Watch
    steps: int = 0

    @property
    def glance(self) -> float:
        return self.system.kind.at_least(self.watch.time / _GLANCES)

    @property
    def cramped(self) -> bool:
        model = self.system.model
        return len(model.variables) < _ROOMY and not (model.lags or model.resets)

    @property
    def fenced(self) -> bool:
        return bool(self.watch.until or self.solver.chart(self.system).bounds()[1])

    def escape(self) -> Regime | None:
        """The vectors' run looks at the domain only now and then, and at `until` never."""
        if not self.fenced:
            return None
        run = trace(self.system, self.solver, self.watch)
        self.steps += run.steps
        return _ended(run) if run.met or not run.ok else None

    def first_look(self, span: float | None = None) -> Look:
        watch = dataclasses.replace(self.watch, time=span or self.glance)
        seen = look(self.system, self.solver, watch)
        self.steps += seen.run.steps
        return seen

    def next_look(self, earlier: Look, after: Trace, span: float) -> Look:
        watch = Watch(span, budget=self.watch.budget, begin=after.time)
        seen = look(after.resumed(self.system), self.solver, watch, earlier)
        self.steps += seen.run.steps
        return seen

    def settled(self, seen: Look) -> Regime | None:
        if not seen.run.ok:
            return _ended(seen.run)
        if seen.resting:
            return Regime("equilibrium", seen.run, rest=seen.equilibrium)
        lag = seen.lag()
        if lag is None or not settling.closed(seen, lag):
            return None
        if settling.beside_a_neutral_point(seen):
            return _undecided(
                seen.run, "the orbit swings too closely about a neutral equilibrium to tell"
            )
        if settling.repelled(seen, lag, self.system.start):
            return None if seen.recent(lag).any() else _undecided(seen.run, _NARROW_BANDS)
        return Regime("periodic", seen.run, period=settling.period(seen, lag))

    def regime(self, early: Look) -> Regime:
        if settled := self.settled(early):
            lasting = shows_all_within(self.system, self.glance / 2) or not early.run.ok
            return settled if lasting else self._at_the_end(early)
        return self.unsettled(early)

    def unsettled(self, early: Look) -> Regime:
        # A period may be longer than a glance, and on a stiff orbit exponents cost far more.
        slow = not (self.system.kind.discrete or early.turning)
        if slow and (settled := self.settled(self.first_look(self.watch.time))):
            return settled
        found = self._stretch(early)
        if found.run.status in (Status.SLIDING, Status.STALLED):
            # An orbit that sticks has no exponents, but may yet rest or repeat.
            whole = self.first_look(self.watch.time)
            if whole.stuck:
                return Regime("equilibrium", whole.run, rest=whole.run.state)
            return self.settled(whole) or _ended(found.run)
        if not found.run.ok:
            return _ended(found.run)
        late = self.next_look(early, found.run, self.glance)
        if settled := self.settled(late):
            return settled
        told = self._from_exponents(early, late, found)
        if told.doubt and settling.getting_further(early, late):
            told = _undecided(told.run, _GROWING)
        drifts = told.word != "equilibrium" and settling.drifting(early, late)
        return dataclasses.replace(told, stretching=found, under_way=drifts)

    def _at_the_end(self, early: Look) -> Regime:
        """The orbit has settled, but its forcing may yet change."""
        watch, rest = self.watch, self.system.kind.at_least(self.watch.time / _LAST_PART)
        skipped = max(watch.time - self.glance - rest, 0)
        last = Watch(rest, skipped, budget=watch.budget, begin=early.run.time)
        orbit = _Orbit(early.run.resumed(self.system), self.solver, last, self.steps)
        seen = look(orbit.system, self.solver, last, early)
        found = self.settled(seen) or orbit.unsettled(orbit.first_look())
        self.steps = orbit.steps + seen.run.steps
        return found

    def only_pauses(self, early: Look, found: Regime) -> bool:
        """Whether rest was seen for less than a period of the forcing, and ends within two."""
        period = slowest_wave(self.system) if self.system.model.forced else 0.0
        if period <= self.glance / 2:
            return False
        further = self.next_look(early, found.run, self.system.kind.at_least(2 * period))
        if not further.run.ok or found.rest is None:
            return not (further.run.ok and further.resting)
        # An orbit that is still closing in strays no further than it was.
        allowed = np.abs(found.run.state - found.rest) * _STRAYING + further.arrival
        return not further.resting and bool((further.distances(found.rest, 0.5) > allowed).any())

    def _stretch(self, early: Look) -> Stretching:
        span = max(self.watch.time - 2 * self.glance, self.glance)
        watch = Watch(span, budget=self.watch.budget, begin=early.run.time)
        # Growth out of a plane that the orbit cannot leave says nothing of the orbit.
        among = early.travel > 0 if early.travel.any() else early.travel == 0
        system = early.run.resumed(self.system)
        count = 2 if system.model.lags else min(2, int(among.sum()))
        # Where only a jump looks back, a second vector falls onto the first at once.
        count = 1 if early.jumps_unlocated else count
        found = stretch(system, loosened(self.solver, AMPLE), count, watch, among)
        self.steps += found.run.steps
        return found

    def _from_exponents(self, early: Look, late: Look, found: Stretching) -> Regime:
        if settling.growing(early, late):
            gone = settling.runs_away(late)
            return Regime("escaped", late.run) if gone else _undecided(late.run, _GROWING)
        signs = [sign_of(found, column) for column in found.vectors.T]
        if signs[0] == Sign.POSITIVE:
            return self._stretching(late, found, signs)
        largest = found.vectors[:, 0].sum() / found.span if signs[0] == Sign.NEGATIVE else math.inf
        if (point := settling.destination(early, late, largest)) is not None:
            return Regime("equilibrium", late.run, rest=point)
        if not (early.turning and late.turning):
            return _undecided(late.run, "the orbit neither rests nor turns often enough to tell")
        if late.jumps_unlocated:
            return self._neutral(late, found, circle=False)
        # The direction of motion gives an autonomous flow one zero exponent that says nothing.
        telling = signs[1:] if self.system.slides else signs
        if telling[:1] == [Sign.NEGATIVE]:
            return self._contracting(early, late, found, signs[0])
        if found.vectors[len(found.vectors) // 2 :, 0].sum() > CHAOTIC_FOLDINGS / 2:
            return _undecided(late.run, "the orbit neither repeats nor clearly stretches")
        circle = signs == [Sign.ZERO, Sign.NEGATIVE][: len(signs)] and not self.system.slides
        return self._neutral(late, found, circle=circle and settling.steady(early, late))

    def _stretching(self, late: Look, found: Stretching, signs: list[Sign]) -> Regime:
        if not late.moving.any():
            return _undecided(late.run, "the orbit stays too close to an unstable point to tell")
        recent = found.vectors[-len(found.vectors) // 4 :, 0].sum()
        if not late.turning or recent < CHAOTIC_FOLDINGS / 4:
            return _undecided(late.run, "the orbit stretched at first but may be settling")
        # A fixed step makes a map, which can be chaotic where its flow cannot.
        flowing = self.system.slides and not self.solver.step
        if flowing and (self.cramped or Sign.NEGATIVE in signs):
            return _undecided(late.run, "one exponent is positive but none is zero")
        return Regime("chaotic", late.run)

    def _contracting(self, early: Look, late: Look, found: Stretching, first: Sign) -> Regime:
        system = self.system
        if system.model.forced and (system.kind.discrete or math.isnan(forcing_period(system))):
            return self._driven(late, found)
        across = found.vectors[:, int(system.slides)]
        closing = settling.steady(early, late) and settling.converges(across)
        if (system.slides and first != Sign.ZERO) or not closing:
            return _undecided(late.run, _UNSETTLED)
        return _closing(late)

    def _driven(self, late: Look, found: Stretching) -> Regime:
        """It has forgotten its start, and so repeats only if its forcing does."""
        if not (turn := steps_to_repeat(self.system)):
            return self._neutral(late, found, circle=False)
        if turn > strobing.LONGEST:
            return _undecided(late.run, _TOO_LONG)
        period, steps = strobing.period(late, turn)
        self.steps += steps
        if period:
            return Regime("periodic", late.run, period=period)
        told = self._neutral(late, found, circle=False)
        return _undecided(late.run, _UNSETTLED) if told.word == "quasiperiodic" else told

    def _neutral(self, late: Look, found: Stretching, *, circle: bool) -> Regime:
        """Weak chaos, the end of a cascade and slow settling have exponents near zero too.

        A `circle` has one neutral direction, and so no sticky chaos beside it.
        """
        seen = self.next_look(late, late.run, found.span)
        if seen.run.ok and (settled := self.settled(seen)):
            slow = _undecided(late.run, "the orbit repeats only after the span has ended")
            return slow if self.system.slides else settled
        lags, gaps = tori.closest_returns(seen)
        if not len(lags):
            return _undecided(late.run, "the orbit turns too seldom to tell whether it repeats")
        flat = self.system.slides and self.cramped and len(seen.shifts) < 2
        foldings = found.vectors[:, 0].sum()
        if flat or seen.lag(_ALL_BUT_CLOSED):
            if tori.follows_its_tones(seen, foldings):
                return Regime("quasiperiodic", late.run)
            return _undecided(late.run, "the orbit nearly repeats, and may be settling slowly")
        calm = found.span if foldings < CHAOTIC_FOLDINGS / 2 else 0.0
        if (circle and tori.on_a_circle(seen, lags, gaps, calm)) or self._winds(seen, lags, gaps):
            return Regime("quasiperiodic", late.run)
        return _undecided(late.run, "the orbit neither repeats nor stretches, and has not settled")

    def _winds(self, seen: Look, lags: np.ndarray, gaps: Array) -> bool:
        if tori.cascading(lags) or settling.trending(seen):
            return False
        if not tori.keeps_its_gap(seen, lags[-1], gaps[-1]):
            return False
        converge, run = tori.averages_converge(seen)
        self.steps += run.steps
        if not converge:
            return False
        # They converge too once a slow transient is over, and on a cycle of many turns.
        last = self.next_look(seen, run, max(self.glance, tori.span_for_long_cycles(seen)))
        return not (last.resting or last.lag(_ALL_BUT_CLOSED))
