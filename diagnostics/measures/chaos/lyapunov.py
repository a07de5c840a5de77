"""The Lyapunov spectrum, with standard errors and checks on itself."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings, views
from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics import exponents, units
from diagnostics.numerics.exponents import covers_zero
from diagnostics.numerics.integrals import integrals
from diagnostics.numerics.outset import spreading
from diagnostics.numerics.quantity import SIGMAS, Quantity, unsure
from diagnostics.numerics.regimes import classify
from diagnostics.numerics.tangents import Stretching, stretch
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import for_vectors, loosened
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import delays
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import unforced
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.linearity import is_homogeneous
from diagnostics.systems.restated import Restated, unclocked
from diagnostics.systems.system import System

# The sum may miss the mean divergence by this share of the exponents' total size.
_SUM_TOLERANCE = 1e-3
# An orbit whose speed changed by more than this factor is nearing or leaving an equilibrium.
_STEADY_SPEED = 1e4
# Iterations over which a map's sum is compared with its determinant.
_CHECKED_ITERATIONS = 4000
# The share of the span that shows whether the variables' sizes are far apart.
_GLIMPSE = 0.02
# Volume is kept if it changes by fewer e-foldings than this over the whole span.
_KEPT = 1e-4
# Exponents of a delayed flow that are taken unless more are asked for, and the most of any kind.
_OF_DELAYS, _MOST_COUNT, _MOST_ENTRIES = 6, 100, 20_000
# With more entries of vectors than this, the references keep to a tolerance that still leaves their
# error far below an exponent's own.
_MANY_ENTRIES, _AMPLE = 400, 1e-9
# An iteration that shrinks a vector by more e-foldings than this leaves it few digits.
_FLAT = -25.0
_MORE = "it needs more of the exponents; raise `count`"
_LINGERS = (
    "the orbit lingers beside a saddle, as on a heteroclinic cycle, and the vectors show only the "
    "growth of a population that is all but gone; ask `equilibria` for the saddle's eigenvalues"
)
_TIGHTER = "use a smaller `rtol` or a longer `transient`"


class Settings(settings.Running):
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(10_000, 100_000)
    count: Annotated[int, *settings.whole(1, _MOST_COUNT)] | None = settings.setting(
        None, f"only so many leading exponents; with delays {_OF_DELAYS}, and over 100 variables 1"
    )
    of: list[settings.Variable] | None = settings.setting(
        None, "the conditional exponents of these variables, driven by the others"
    )

    @field_validator("of", mode="before")
    @classmethod
    def _listed(cls, of: Any) -> Any:
        return [of] if isinstance(of, str) else of

    @field_validator("count")
    @classmethod
    def _leading(cls, count: int | None, info: ValidationInfo) -> int | None:
        model = settings.system_of(info).model
        return count or (_OF_DELAYS if model.lags else 1 if model.large else None)

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        system = settings.system_of(info)
        model, size = system.model, len(self.of or system.variables)
        if self.of is not None and not 0 < len(self.of) == len(set(self.of)):
            raise InputError("`of` lists the driven variables, each once. Write it as [y, z].")
        if (self.count or 0) > size and not model.lags:
            raise InputError(f"there are only {size} exponents. Lower `count`.")
        if (self.count or 0) * len(system.variables) > _MOST_ENTRIES:
            raise InputError(f"`count` times the variables is over {_MOST_ENTRIES}. Lower it.")
        jumps = (self.of or model.lags) and not system.kind.discrete and has_jumps(model.sides)
        if model.lags and jumps:
            raise InputError("exponents with delays need equations without jumps. Smooth them.")
        if self.of and (model.lags or model.resets or jumps):
            raise InputError("`of` needs a system without delays, resets or jumps. Remove it.")
        return self


def lyapunov(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Benettin's method (1980), with each variable in units of its own size."""
    watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
    # The vectors' run looks at the domain only now and then.
    if solver.chart(system).bounds()[1] and not (fenced := trace(system, solver, watch)).ok:
        return reading(system, fenced, {})
    size = len(system.variables)
    if solver.reference and (system.model.lags or (chosen.count or size) * size > _MANY_ENTRIES):
        solver = loosened(solver, _AMPLE)
    written = _restated(system, solver, watch)
    among = np.isin(system.variables, chosen.of or system.variables)
    clocks, among = int((among & ~written.kept).sum()), among[written.kept]
    if not among.any():
        return Reading({}, doubt="those variables only keep time; put others in `of`")
    whole = math.inf if system.model.lags else int(among.sum())
    count = int(min(chosen.count or whole, whole))
    if system.model.lags and not delays.lengths(system).any():
        count = min(count, size)
    if not system.model.lags:
        driven = tuple(np.flatnonzero(among).tolist()) if chosen.of else None
        solver = for_vectors(solver, solver.chart(written.system).tangent(count, driven))
    carry = functools.partial(
        stretch, written.system, solver, count, watch, among, driven=bool(chosen.of)
    )
    found = carry()
    if solver.reference and found.run.ok and exponents.may_be_a_swing(found, solver):
        found = carry(uneven=True)
    early = spreading(found.states)
    growing = early or found.run.status == Status.BLEW_UP
    if growing and any(system.start) and is_homogeneous(system.model) and not system.model.domain:
        # All orbits have the same exponents, and the one that rests does not overflow.
        at_rest = lyapunov(system.starting(np.zeros(size)), solver, chosen)
        return dataclasses.replace(at_rest, ended=0.0)
    run = units.restored(written, found.run, chosen.transient)
    if not run.ok:
        return reading(system, run, {})
    slides = written.system.slides and not chosen.of
    speeds = exponents.speeds(written.system, solver, found) if slides else None
    carried = _Carried(
        written.system, solver, watch, found, speeds, count == whole, bool(chosen.of)
    )

    def draw() -> list[Figure]:
        caption = (
            "Each exponent's estimate as the orbit goes on. A curve that has levelled has "
            "converged; one that settles above the dotted zero line means chaos."
        )
        return [Figure(caption, views.exponents(system, found))]

    quantities = carried.quantities(clocks, chosen.count)
    return reading(system, run, quantities, doubt=carried.doubt(), draw=draw, under_way=early)


def _restated(system: System, solver: Solver, watch: Watch) -> Restated:
    written = unclocked(unforced(system))
    if not solver.reference:
        return written
    span = system.kind.at_least(_GLIMPSE * (watch.transient + watch.time))
    glimpse = trace(written.system, solver, Watch(span, budget=watch.budget))
    return units.in_own_units(written, solver, watch, glimpse)


@dataclass(frozen=True)
class _Carried:
    """Vectors carried along one orbit. `speeds` are there if it is a flow's that keeps moving.

    They are `complete` if there is one for each direction, and `driven` if they are conditional.
    """

    system: System
    solver: Solver
    watch: Watch
    found: Stretching
    speeds: Array | None
    complete: bool
    driven: bool

    def quantities(self, clocks: int, count: int | None) -> dict[str, object]:
        rates, zeros = self._rates()
        total = self._total()
        spectrum = exponents.ranked([*rates, *[Quantity(0.0)] * clocks])
        scale = self._scale(rates)
        spectrum = [_scaled(rate, scale) for rate in spectrum]
        return {
            "largest": spectrum[0],
            "spectrum": spectrum[:count],
            "sum": _scaled(total, scale) if self.complete else unsure(_MORE),
            "dimension": self._dimension(rates, zeros, total, clocks),
            "positive": self._positive(rates, zeros),
        }

    def _positive(self, rates: list[Quantity], zeros: int) -> Quantity:
        """One that may be zero is not clearly above it, but a longer run may show that it is."""
        sure = sum(exponents.ends(rate)[0] > 0 for rate in rates)
        unclear = max(sum(map(covers_zero, rates)) - zeros, 0)
        if unclear and zeros:
            unclear = max(unclear - integrals(self.system, self.found.states), 0)
        if unclear and not sure and self.solver.reference and self._regular():
            unclear = 0
        # Past the exponent of the motion itself, or past one below zero, none is positive.
        ended = self.complete or exponents.ends(rates[-1])[1] < 0 or (zeros and not unclear)
        return Quantity(sure, bounds=(sure, sure + unclear if ended else math.inf))

    def _regular(self) -> bool:
        regular = ("equilibrium", "periodic", "quasiperiodic")
        return not (self.driven or self.system.model.large) and self._regime in regular

    @functools.cached_property
    def _regime(self) -> str | None:
        return classify(self.system, self.solver, self.watch).word

    def _rates(self) -> tuple[list[Quantity], int]:
        """The exponents, and how many of them are known to be zero."""
        rates = list(map(self._beyond_rounding, exponents.spectrum(self.found, self.solver)))
        zeros = [index for index, rate in enumerate(rates) if covers_zero(rate)]
        if self.speeds is None or not zeros:
            return rates, 0
        # Without the past, the field gives only a likeness of the speed.
        if self.system.model.lags:
            return rates, 1
        along = exponents.along_the_flow(self.found, self.speeds)
        if not covers_zero(along):
            return rates, 0
        if self.solver.reference and len(zeros) == 1 and along.error < rates[zeros[0]].error:
            rates[zeros[0]] = along
        return rates, 1

    def _total(self) -> Quantity:
        found, growth = self.found, self.found.vectors.sum(axis=1)
        total = exponents.estimate(found, growth, self.solver, vague=False)
        total = exponents.at_most(total) if found.collapsed else total
        return self._beyond_rounding(total, found.vectors[:, -1].sum() / found.span)

    def _beyond_rounding(self, rate: Quantity, least: float | None = None) -> Quantity:
        """A map's slope that is all but zero may be the rounding of any smaller one.

        For a sum, the `least` of its exponents decides.
        """
        if not (self.system.kind.discrete and (least or rate.value) < _FLAT):
            return rate
        return dataclasses.replace(rate, bounds=(-math.inf, max(_FLAT, exponents.ends(rate)[1])))

    def _scale(self, rates: list[Quantity]) -> float:
        """What a zero must be negligible beside: the other exponents and the orbit's own pace."""
        paces = [abs(rate.value) for rate in rates if not covers_zero(rate)]
        paces.append(exponents.frequency(self.system, self.solver, self.found))
        return min((pace for pace in paces if pace > 0), default=1 / self.found.span)

    def _dimension(
        self, rates: list[Quantity], zeros: int, total: Quantity, clocks: int
    ) -> Quantity:
        if not (self.complete or sum(exponents.ends(rate)[1] for rate in rates) < 0):
            return unsure(_MORE)
        if self.complete and np.abs(exponents.ends(total)).max() * self.found.span < _KEPT:
            return Quantity(float(len(rates) + clocks), scale=1.0)
        leading = covers_zero(rates[0]) and sum(map(covers_zero, rates)) > zeros
        if leading and self.solver.reference and self._on_a_torus():
            zeros += 1
        return exponents.kaplan_yorke([*[Quantity(0.0)] * clocks, *rates], zeros + clocks)

    def _on_a_torus(self) -> bool:
        """Only then is one more exponent zero, and not merely small."""
        return self._regular() and self._regime == "quasiperiodic"

    def doubt(self) -> str:
        if exponents.has_changed(self.found):
            return "the largest exponent changes within the span; lengthen `transient` and `time`"
        if exponents.lingers(self.system, self.found):
            return _LINGERS
        # A fixed step makes a map, whose exponents are its own and not the flow's.
        if self.solver.step:
            return ""
        volumes = self.complete and not (
            self.system.model.large or (self.driven and self.system.kind.discrete)
        )
        return self._zero_check() or (self._sum_check() if volumes else "")

    def _zero_check(self) -> str:
        """Along a flow that keeps moving, the direction of motion neither grows nor shrinks."""
        if self.speeds is None or np.ptp(np.log(self.speeds[[0, -1]])) > math.log(_STEADY_SPEED):
            return ""
        slack = math.log(_STEADY_SPEED) / self.found.span
        rates = list(map(self.found.rate, self.found.vectors.T))
        if any(abs(each.value) <= SIGMAS * each.error + slack for each in rates):
            return ""
        if not self.complete and rates[-1].value > 0:
            return ""
        return f"no exponent is zero, though the orbit keeps moving; {_TIGHTER}"

    def _sum_check(self) -> str:
        found, total = self.found, self._total()
        if found.collapsed:
            return ""
        slack = _SUM_TOLERANCE * (np.abs(found.vectors.sum(axis=0)).sum() + 1) / found.span
        expected = found.growth[:, -1].sum() / found.span
        if self.system.kind.discrete:
            logs = self._log_determinants()
            if not len(logs) or not np.isfinite(logs).all():
                return ""
            # This orbit may be another stretch of the attractor, so both means are uncertain.
            expected = logs.mean()
            slack += 2 * SIGMAS * total.error * (1 + math.sqrt(self.watch.time / len(logs)))
            slack += SIGMAS * np.ptp(logs) / len(logs)
        if abs(total.value - expected) <= slack:
            return ""
        return (
            f"the exponents sum to {total.value:.6g}, but volumes grow at {expected:.6g}; "
            f"{_TIGHTER}"
        )

    def _log_determinants(self) -> Array:
        system, size = self.system, len(self.system.variables)
        span = min(self.watch.time, _CHECKED_ITERATIONS)
        times, states = views.orbit(system, self.solver, self.watch.transient, span, int(span) + 1)
        rows = chart(system.model).linearised(None).rows(times, states, system.vector)
        return np.asarray(np.linalg.slogdet(rows[:-1, size:].reshape(-1, size, size))[1])


def _scaled(rate: Quantity, scale: float) -> Quantity:
    """A rate that is clearly not zero is negligible beside nothing."""
    return dataclasses.replace(rate, scale=scale if covers_zero(rate) else 0.0)


def _yields(says: str, *, listed: bool = False) -> Yields:
    return Yields("number", says, listed=listed, sharpened_by=("time",))


_SPECTRUM = _yields("descending; natural log per unit time", listed=True)
MEASURE = Measure(
    "lyapunov",
    "The Lyapunov spectrum, from the exact Jacobian, with standard errors.",
    Settings,
    {
        "spectrum": _SPECTRUM,
        "largest": _yields("the first of them"),
        "sum": _yields("their sum"),
        "dimension": _yields("the Kaplan-Yorke dimension"),
        "positive": Yields("count", "how many are clearly above zero", sharpened_by=("time",)),
    },
    lyapunov,
    extra=lambda chosen: (
        {"spectrum": dataclasses.replace(_SPECTRUM, leading=True)} if chosen.count else {}
    ),
    serves=EVERY_KIND,
)
