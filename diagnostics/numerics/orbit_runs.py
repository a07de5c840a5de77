"""The runs that tell an orbit's regime, and what one of them shows by itself."""

import dataclasses
from dataclasses import dataclass

from diagnostics.numerics import settling
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.numerics.recurrence import Look
from diagnostics.numerics.sections import look
from diagnostics.numerics.tangents import Stretching, stretch
from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import loosened
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_GLANCES = 8
# A tolerance for signs of exponents and for lifetimes. Rest and repetition need every digit.
AMPLE = 1e-10
# Below this many dimensions an autonomous flow has no chaos, and no torus but one of angles.
_ROOMY = 3
_NARROW_BANDS = (
    "the orbit has fallen onto an unstable cycle, as chaos in bands narrower than rounding does"
)


@dataclass(frozen=True)
class Regime:
    """`word` is None if the run failed, and "undecided" if there is a `doubt`.

    `rest` is the equilibrium that the orbit reaches. `stretching` is there if it was needed. A
    doubt is `lasting` if rounding or noise causes it, so that no longer run would settle it.
    """

    word: str | None
    run: Trace
    doubt: str = ""
    period: Quantity | None = None
    rest: Array | None = None
    stretching: Stretching | None = None
    under_way: bool = False
    lasting: bool = False

    @property
    def doomed(self) -> bool:
        """Whether it has not escaped yet, but nears an equilibrium beyond the edge."""
        return bool(self.doubt) and self.rest is not None


def undecided(run: Trace, doubt: str, *, lasting: bool = False) -> Regime:
    return Regime("undecided", run, doubt, unsure(doubt), lasting=lasting)


def ended(run: Trace) -> Regime:
    return Regime("escaped" if run.met or run.left else None, run)


@dataclass
class Orbit:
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
        return ended(run) if run.met or not run.ok else None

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
            return ended(seen.run)
        if seen.resting:
            return Regime("equilibrium", seen.run, rest=seen.place_of_rest)
        lag = seen.lag()
        if lag is None or not (settling.closed(seen, lag) and settling.keeps_its_timing(seen, lag)):
            return None
        if settling.beside_a_neutral_point(seen):
            return undecided(
                seen.run, "the orbit swings too closely about a neutral equilibrium to tell"
            )
        if settling.repelled(seen, lag, self.system.start):
            return None if seen.recent(lag).any() else undecided(seen.run, _NARROW_BANDS)
        return Regime("periodic", seen.run, period=settling.period(seen, lag))

    def stretch(self, early: Look) -> Stretching:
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
