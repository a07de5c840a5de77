"""Find the first change of regime along a parameter: scan, halve, and look behind."""

import dataclasses
import itertools
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.chaos import _classifying
from diagnostics.numerics.following import STAYS, eased, in_phase, nudged
from diagnostics.numerics.lifetimes import Crisis
from diagnostics.numerics.orbit_runs import Regime
from diagnostics.numerics.quantity import SIGMAS, Quantity, Search, unsure
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.trace import Watch
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import shows_all_within
from diagnostics.systems.system import System

_Regime = Literal["equilibrium", "periodic", "quasiperiodic", "chaotic", "escaped"]
# A finer bracket is lost in the rounding of the parameter.
_FINEST = 1e-12
# Beside an unclear stretch, a gap is worth halving only while it is this share of the bracket.
_WORTH_HALVING = 0.25
# Behind the bracket no gap is left longer than this share of its distance from it.
_BEHIND = 0.75
# Values tried around a claimed range lie ever further out by this factor.
_OUTWARDS, _MOST_OUTWARDS = 4.0, 6
# So many even values hold the printed one, whether its range allows for truncation or not.
_INSIDE = 7
_FINER = "A scan can step over a narrow window: raise `points`, or narrow `between`"
_PATIENT = "lengthen `transient` and `time`, or raise `patience`"


class Settings(_classifying.Settings):
    parameter: settings.Parameter = settings.setting(..., "the parameter to move")
    between: settings.Between = settings.setting(..., "its range, in the order to go through it")
    becomes: _Regime | None = settings.setting(None, "the regime that begins")
    stops: _Regime | None = settings.setting(None, "or the regime that ends")
    points: Annotated[int, *settings.whole(2, 10_000)] = settings.setting(
        21, "values scanned before halving; a narrower window can be missed"
    )
    resolution: settings.Share = settings.setting(
        0.01, "the bracket sought, as a share of the range"
    )
    patience: _classifying.Patience = settings.setting(3, _classifying.PATIENCE)
    follow: bool = settings.setting(
        False, "start each run where the last one before the change ended"
    )
    near: list[settings.Range] = settings.near()

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if (self.becomes is None) == (self.stops is None):
            raise InputError("say which change to look for: give either `becomes` or `stops`.")
        return self

    def ends_before_near(self, found: Quantity) -> bool:
        """Whether a search that has `found` this change would stop short of all that is `near`."""
        if self.stops == "chaotic" or found.unsure or found.value is None or not found.bounds:
            return False
        step = (self.between[1] - self.between[0]) / (self.points - 1)
        # The scan ends within a step past the change, and aimed values begin within one before.
        return all(
            (end - edge) / step > 2 for band in self.near for end in band for edge in found.bounds
        )


@dataclass(frozen=True)
class _Trial:
    """One value's run, which lasted `span`. `changed` is None if the regime is unclear.

    A followed attractor came from the value `origin`, unless that step is beyond doubt.
    """

    system: System
    regime: Regime
    span: float
    changed: bool | None
    origin: float | None


def _unclear_at_first(found: Regime) -> str:
    remedy = "" if found.lasting else _classifying.remedy(found.doubt)
    why = "; ".join(filter(None, (found.doubt, remedy)))
    return f"the regime is unclear where the range begins: {why}"


@dataclass
class Bracketing:
    """A value whose regime is unclear stays inside the bracket, if it may be the change."""

    system: System
    solver: Solver
    chosen: Settings
    trials: dict[float, _Trial] = field(default_factory=dict)
    steps: int = 0
    out_of_phase: bool = False

    @property
    def width(self) -> float:
        return float(np.ptp(self.chosen.between))

    @property
    def sought(self) -> float:
        rounding = _FINEST * max(self.width, *map(abs, self.chosen.between))
        return max(self.chosen.resolution * self.width, rounding)

    def run(self) -> Quantity:
        while self._meets_a_change():
            ends = self._bracket()
            if self.trials[ends[0]].changed:
                return unsure(self._changed_already())
            if self.trials[ends[0]].changed is None:
                return unsure(_unclear_at_first(self.trials[ends[0]].regime))
            if gap := self._gap_inside(ends) or self._gap_behind(ends):
                self._try(sum(gap) / 2)
            elif self.trials[ends[-1]].origin is not None:
                self._retry(ends[-1])
            elif not self._own_value_comes_first(ends):
                return self._only_a_window(ends) or self._located(ends)
        return self._none_found()

    def _changed_already(self) -> str:
        becomes, stops = self.chosen.becomes, self.chosen.stops
        state, wanted = (f"{becomes} already", "is not") if becomes else (f"not {stops}", "is")
        return f"the regime is {state} where the range begins; start `between` where it {wanted}"

    def _meets_a_change(self) -> bool:
        for trial in map(self._try, [*self.trials, *self._scanned()]):
            # A solver of the grid that is too slow for one value would be for the others too.
            spent = trial.regime.run.status == Status.OUT_OF_STEPS and not self.solver.reference
            if trial.changed or spent:
                return bool(trial.changed)
        return False

    def _in_order(self, values: list[float]) -> list[float]:
        return sorted(set(values), reverse=self.chosen.between[0] > self.chosen.between[1])

    def _scanned(self) -> list[float]:
        values = np.linspace(*self.chosen.between, self.chosen.points)
        if self.solver.twin:
            # Between the first reference's values, so that both do not step over one window.
            values = np.array([values[0], *(values[1:] + values[:-1]) / 2, values[-1]])
        aimed = [value for band in self.chosen.near for value in self._around(*band)]
        inside = [value for value in aimed if values.min() < value < values.max()]
        return self._in_order([*values.tolist(), *inside])

    def _around(self, low: float, high: float) -> list[float]:
        reaches = max(high - low, _FINEST * self.width) * _OUTWARDS ** np.arange(_MOST_OUTWARDS)
        reaches = reaches[reaches < self.width / (self.chosen.points - 1)]
        inside = np.linspace(low, high, _INSIDE)
        return [*inside.tolist(), *(low - reaches).tolist(), *(high + reaches).tolist()]

    def _try(self, value: float) -> _Trial:
        if value not in self.trials:
            trial = self._classified(self._started(value), self._origin(value))
            self.trials[value] = self._approached_slowly(trial) if trial.changed else trial
        return self.trials[value]

    def _retry(self, value: float) -> None:
        """From the nearest value and more slowly still, since the bracket rests on this one."""
        del self.trials[value]
        trial = self._classified(self._started(value), self._origin(value))
        if trial.changed:
            trial = self._approached_slowly(trial, STAYS * (STAYS if self.solver.reference else 1))
        self.trials[value] = dataclasses.replace(trial, origin=None)

    def _approached_slowly(self, trial: _Trial, stays: int = STAYS) -> _Trial:
        if trial.origin is None:
            return trial
        name, watch = self.chosen.parameter, self.chosen.watch
        system, steps = eased(trial.system, self.solver, name, trial.origin, watch, stays)
        self.steps += steps
        if system is None:
            return trial
        fresh = self.system.changed({name: system.parameters[name]})
        return self._classified(nudged(system, fresh), trial.origin)

    def _classified(self, system: System, origin: float | None) -> _Trial:
        found, used = _classifying.patiently(system, self.solver, self.chosen)
        self.steps += found.run.steps
        return _Trial(system, found, used.transient + used.time, self._changed(found), origin)

    def _origin(self, value: float) -> float | None:
        """The value whose attractor is followed to this one."""
        if not self.chosen.follow:
            return None
        values = self._in_order([*self.trials, value])
        earlier = values[: values.index(value)]
        before = itertools.takewhile(lambda each: self.trials[each].changed is False, earlier)
        last = [None, *([*before] or earlier)][-1]
        return None if last is None or self.trials[last].regime.word in (None, "escaped") else last

    def _started(self, value: float) -> System:
        if value in self.trials:
            return self.trials[value].system
        system = self.system.changed({self.chosen.parameter: value})
        if (origin := self._origin(value)) is None:
            return system
        last, run = self.trials[origin].system, self.trials[origin].regime.run
        ended = in_phase(last, run.resumed(last), run.time, self.solver)
        self.out_of_phase |= ended is None
        return nudged(system.starting(ended.start, ended.past), system) if ended else system

    def _changed(self, found: Regime) -> bool | None:
        # A solver that falls out of the domain has failed; the orbit has not escaped.
        if found.word is None or found.doubt or not (found.run.ok or self.solver.reference):
            return None
        if self.chosen.becomes:
            return found.word == self.chosen.becomes
        return found.word != self.chosen.stops

    def _none_found(self) -> Quantity:
        unclear = [value for value, trial in self.trials.items() if trial.changed is None]
        name = self.chosen.parameter
        if unclear:
            return unsure(f"the regime is unclear at {name} = {unclear[0]:.6g}; {_PATIENT}")
        if all(self._never_moved(trial) for trial in self.trials.values()):
            return unsure(f"the start is an equilibrium at every {name}; move it a little")
        span = self.chosen.transient + self.chosen.time
        way = "following one attractor" if self.chosen.follow else "from one start"
        effort = f"at {len(self.trials)} values of {name}, {way}, up to t = {span:g}"
        return Quantity(None, search=Search(effort, remedy=_FINER))

    def _never_moved(self, trial: _Trial) -> bool:
        found = trial.regime
        still = found.word == "equilibrium" and not found.run.extent.any()
        return still and tuple(found.run.state) == self.system.start

    def _bracket(self) -> list[float]:
        """The values tried, from the last surely before the change to the first surely after."""
        values = self._in_order(list(self.trials))
        told = [self.trials[value].changed for value in values]
        first = next(index for index, changed in enumerate(told) if changed is not False)
        last = told.index(True)
        stayed = all(self.trials[value].regime.run.ok for value in values[first:last])
        if self.chosen.becomes == "escaped" and stayed:
            # Between orbits that clearly stay, an unclear one is at a bifurcation of its own.
            first = max([first, *(index + 1 for index in range(last) if told[index] is False)])
        return values[max(first - 1, 0) : last + 1]

    def _interleaved(self, ends: list[float]) -> bool:
        """Whether the last value before the change may lie in a window that follows it."""
        return self.solver.reference and self.trials[ends[-1]].regime.word == "chaotic"

    def _grain(self, ends: list[float]) -> float:
        """The longest gap that may be left at the bracket."""
        sought = self.sought / 2 if self._interleaved(ends) else self.sought
        return max(sought, _WORTH_HALVING * abs(ends[-1] - ends[0]))

    def _gap_inside(self, ends: list[float]) -> list[float] | None:
        gap = max((ends[:2], ends[-2:]), key=np.ptp)
        return gap if np.ptp(gap) > self._grain(ends) else None

    def _behind(self, ends: list[float]) -> list[float]:
        """The values from the bracket back to the beginning of the range."""
        values = self._in_order(list(self.trials))
        return values[values.index(ends[0]) :: -1]

    def _gap_behind(self, ends: list[float]) -> list[float] | None:
        """Halving finds some change, and an earlier one may hide in a gap that it has skipped."""
        if not self.solver.reference:
            return None
        for near, far in itertools.pairwise(self._behind(ends)):
            allowed = max(self._grain(ends), _BEHIND * abs(near - ends[-1]))
            scanned = abs(near - ends[0]) > self.width / (self.chosen.points - 1)
            if abs(far - near) > allowed and not scanned:
                return [near, far]
        return None

    def _own_value_comes_first(self, ends: list[float]) -> bool:
        """The paper's own value may lie in an earlier window, which the scan has stepped over."""
        if self.chosen.follow or not self.solver.reference:
            return False
        own = self.system.parameters[self.chosen.parameter]
        low, high = sorted((self.chosen.between[0], ends[0]))
        if own in self.trials or not low < own < high:
            return False
        if not self._try(own).changed:
            del self.trials[own]
        return own in self.trials

    def _only_a_window(self, ends: list[float]) -> Quantity | None:
        """If chaos comes back and stops once more, either change may be the one that is meant."""
        if self.chosen.stops != "chaotic" or not self.solver.reference:
            return None
        values = self._in_order([*self._scanned(), ends[-1]])
        later = iter(values[values.index(ends[-1]) :])
        back = next((value for value in later if self._try(value).changed is False), None)
        again = next((value for value in later if self._try(value).changed), None)
        if again is None:
            return None
        return unsure(
            f"chaos stops by {self.chosen.parameter} = {ends[-1]:.6g}, is back at {back:.6g} and "
            f"stops again by {again:.6g}; narrow `between` to the change that is meant"
        )

    def _located(self, ends: list[float]) -> Quantity:
        first, last = ends[0], ends[-1]
        middle, reach = (first + last) / 2, [first, last]
        if self._interleaved(ends):
            reach += self._behind(ends)[1:2]
        if self.solver.reference:
            reach += self._past_the_survivor(first, last) + self._past_the_survivor(last, first)
        bounds = min(reach), max(reach)
        error = min(bounds[1] - bounds[0], self.width) / (2 * SIGMAS)
        return Quantity(middle, error, bounds, scatter=0.0, scale=self.width, definite=True)

    def _safe(self, trial: _Trial) -> bool:
        """Whether it is coming to rest short of every edge, and so has no escape still to come."""
        system, rest, when = trial.system, trial.regime.rest, self.chosen.when
        if rest is None or not shows_all_within(system, trial.span):
            return False
        plain, place = chart(system.model), (trial.regime.run.time, rest, system.vector)
        edges = [plain.outside(system.model.domain), *([plain.condition(when)] if when else [])]
        return all(each(*place)[0] <= 0 for each in edges)

    def _past_the_survivor(self, survivor: float, ended: float) -> list[float]:
        """Where the threshold may lie, if one end of the bracket may merely not have ended yet."""
        lasting, ending = self.trials[survivor], self.trials[ended].regime.word
        if lasting.regime.word == "escaped" or ending == "chaotic" or self._safe(lasting):
            return []
        if ending != "escaped" and lasting.regime.word != "chaotic":
            return []
        low, high = sorted(self.chosen.between)
        crisis = Crisis(
            system_at=self._started,
            solver=self.solver,
            watch=Watch(lasting.span, until=self.chosen.when, budget=self.chosen.max_steps),
            survivor=survivor,
            ended=ended,
            limit=high if ended > survivor else low,
            chaos=None if ending == "escaped" else lasting.regime.stretching,
        )
        threshold = crisis.furthest(_WORTH_HALVING * self.sought)
        self.steps += crisis.steps
        return [threshold]
