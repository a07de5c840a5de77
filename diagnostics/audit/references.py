"""The two references' runs of one claim, which go on while that could still change its verdict."""

import copy
import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.answer import agreed as agreement
from diagnostics.audit.judging.consensus import proves
from diagnostics.audit.judging.open_ends import only_at_an_end
from diagnostics.audit.running import plan
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.plan import Job, tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims import refinement
from diagnostics.claims.claim import Claim
from diagnostics.claims.judgement import Standing, worst
from diagnostics.measures.reading import Reading
from diagnostics.measures.settings import Settings
from diagnostics.numerics.quantity import widened
from diagnostics.solvers.catalogue import meets_events
from diagnostics.systems.system import System

# Each look is this many times as long as the last, which halves an estimate's interval.
_LONGER, _MOST_LENGTHENINGS = 4, 4
# Steps of a system of three variables that the next look may take: about a minute for an undecided
# claim, and about ten seconds for one that is consistent already.
_STEPS_TO_DECIDE, _STEPS_TO_SHARPEN = 60_000_000, 12_000_000
# To set a flow's run going costs as much as this many of its steps.
_STEPS_A_SAMPLE = 1000
# A step that reads the past costs as much as this many, and one between events, which return to
# Python, as that many.
_DELAYED, _EVENTFUL = 20, 50
# Looking again and again would raise the error rate. So every look but the last must decide at four
# standard errors, not three (the Haybittle-Peto rule), which adds under a tenth to that rate.
_EARLY = 4 / 3
_Point = dict[str, float]
_Place = tuple[float, ...]


class References:
    """`claim` is as it was written, and `current` has the values and settings now being tried."""

    def __init__(self, claim: Claim, results: Results) -> None:
        self.claim, self.results = claim, results
        self.current = dataclasses.replace(claim, sweep=refinement.aimed(claim))
        self.jobs = plan.opening_jobs(self.current)
        self.proved: dict[_Place, Reading] = {}
        self.lengthened: dict[str, Any] = {}
        self.lengthenings, self.aimed = 0, False
        # Whether the settings as written were too short for the references to fault the claim.
        self.grid_too_short = False
        # A longer run that gave no value, and was undone.
        self.lost: Answer | None = None

    def course(self) -> Iterator[list[Task]]:
        yield tasks_of(self.jobs)
        yield self._unproved()
        before = copy.copy(self)
        while self._go_on():
            yield tasks_of(self.jobs)
            longer = self.lengthenings > before.lengthenings
            # The longer run may break down, as steady growth does by overflow.
            if longer and ((lost := self._lost_since(before)) or self._repeats(before)):
                vars(self).update(vars(before), lost=lost)
                return
            before = copy.copy(self)

    def pair(self) -> list[Answer]:
        return self.answers(self.jobs)

    def first(self) -> Answer:
        return self.answers(self.jobs[:1])[0]

    def agreed(self) -> Answer:
        return agreement(*self.pair())

    def _lost_since(self, before: "References") -> Answer | None:
        pairs = zip(before.pair(), self.pair(), strict=True)
        return next((now for then, now in pairs if then.measured and not now.measured), None)

    def _repeats(self, before: "References") -> bool:
        """Whether the runs took the same steps again, as they do if they end before the span."""
        then, now = (
            [(each.steps, each.quantities) for answer in own.pair() for each in answer.readings]
            for own in (before, self)
        )
        return "resolution" not in self.lengthened and then == now and all(s for s, _ in now)

    def with_span(self, span: Mapping[str, float], only: Sequence[int] = ()) -> "References":
        """As if the claim had been written with those settings, for `only` some readings or all."""
        other = copy.copy(self)
        other.claim = self.claim.with_settings(span)
        other.lengthened, other.grid_too_short = self.lengthened | dict(span), False
        points = self.current.sweep.points() if self.current.sweep else []
        chosen = [points[index] for index in only] if points and only else None
        other._ask(chosen, self.current.with_settings(span).question.settings)
        return other

    def as_written(self) -> "References":
        """Without what has been lengthened."""
        written = {name: getattr(self.claim.question.settings, name) for name in self.lengthened}
        return self.with_span(written) if written else self

    def steps(self, chosen: Sequence[int]) -> float:
        """Of those readings, as steps of a system of three variables."""
        taken = sum(answer.readings[index].steps for answer in self.pair() for index in chosen)
        return self._weight() * taken

    def setting_out(self) -> float:
        """What it costs to start the orbits of one reading, in such steps."""
        question = self.current.question
        # Without a box, an average follows one orbit.
        many = getattr(question.settings, "axes", True) and not question.system.kind.discrete
        samples = getattr(question.settings, "samples", 0) if many else 0
        return self._weight() * _STEPS_A_SAMPLE * samples * len(self.jobs)

    def _weight(self) -> float:
        system, settings = self.current.question.system, self.current.question.settings
        size = len(system.variables)
        weight = max(1.0, size / 3) * max(1.0, (getattr(settings, "count", None) or size) / 3)
        if not isinstance(system, System) or system.kind.discrete:
            return weight
        if system.model.lags:
            return weight * _DELAYED
        return weight * (_EVENTFUL if meets_events(system.model) else 1)

    def answers(self, jobs: Sequence[Job]) -> list[Answer]:
        """Of any solver, at the values that the references have come to."""
        return [
            Answer(
                self.current,
                self.results[job.tasks[-1]].solver,
                self.current.completed(self._readings(job), job.question.system),
                job.question.choice,
            )
            for job in jobs
        ]

    def _readings(self, job: Job) -> list[Reading]:
        if self.current.sweep is None:
            return list(self.results[job.tasks[-1]].readings)
        found = self.proved | self._by_place(job)
        return [found[tuple(point.values())] for point in self.current.sweep.points()]

    def _by_place(self, job: Job) -> dict[_Place, Reading]:
        return {
            tuple(point.values()): reading
            for task in job.tasks
            for point, reading in zip(task.points or (), self.results[task].readings, strict=True)
        }

    def _unproved(self) -> list[Task]:
        """Give the second reference each value that it lacks and that the first has not proved."""
        claim, (first, second) = self.current, self.jobs
        if claim.sweep is None:
            return []
        used, own = claim.used, self._by_place(second)
        lacking = {place: each for place, each in self._by_place(first).items() if place not in own}
        self.proved = {place: each for place, each in lacking.items() if proves(each, used)}
        names, left = claim.sweep.names, (place for place in lacking if place not in self.proved)
        points = [dict(zip(names, place, strict=True)) for place in left]
        more = plan.reference_jobs(claim, points)[1].tasks if points else ()
        self.jobs = [first, dataclasses.replace(second, tasks=second.tasks + more)]
        return list(more)

    def _go_on(self) -> bool:
        """Ask the references for more, if that is worth it."""
        claim = self.current
        if not (claim.sweep and claim.sweep.whole) and not (
            claim.measure.aimed or self._unstated()
        ):
            return False
        pair = self.pair()
        agreed = agreement(*pair)
        return agreed.measured and (
            self._refine(pair[0], agreed) or self._aim(agreed) or self._lengthen(agreed)
        )

    def _adopt(self, settings: Settings) -> None:
        question = dataclasses.replace(self.current.question, settings=settings)
        self.current = dataclasses.replace(self.current, question=question)

    def _ask(self, points: Sequence[_Point] | None, settings: Settings | None = None) -> None:
        if settings:
            self._adopt(settings)
        more = plan.reference_jobs(self.current, points)
        self.jobs = [
            dataclasses.replace(new, tasks=old.tasks + new.tasks)
            for old, new in zip(self.jobs, more, strict=True)
        ]

    def _refine(self, first: Answer, agreed: Answer) -> bool:
        claim = self.current
        if claim.sweep is None or self.lengthened or _has_witness(agreed):
            return False
        # The quantities that are not graded can still show where something is going on.
        readings = [
            dataclasses.replace(both, quantities={**own.quantities, **both.quantities})
            for own, both in zip(first.readings, agreed.readings, strict=True)
        ]
        sweep = refinement.refined(claim, readings, sharpen=agreed.judgement.wide)
        if sweep is None:
            return False
        known = {tuple(point.values()) for point in claim.sweep.points()}
        self.current = dataclasses.replace(claim, sweep=sweep)
        self._ask([point for point in sweep.points() if tuple(point.values()) not in known])
        return True

    def _aim(self, agreed: Answer) -> bool:
        """Before a claimed point is given up, look where the claim says that it is."""
        claim = self.current
        if self.aimed or not claim.expect or agreed.holds or claim.measure.aimed is None:
            return False
        self.aimed = True
        bands = {name: want.band for name, want in (*claim.where.items(), *claim.expect.items())}
        if claim.sweep:
            bands = {name: want.band for name, want in claim.where.items()} | {
                "values": bands.get("each_value")
            }
        settings = None if agreed.proved else claim.measure.aimed(claim.question.settings, bands)
        if settings is None:
            return False
        # A longer look may yet need them.
        self._adopt(settings)
        if _would_repeat(settings, agreed):
            return False
        self._ask(None)
        return True

    def _unstated(self) -> list[str]:
        claim = self.claim
        names = [name for name in claim.sharpened_by if name in claim.defaults and claim.format > 1]
        return names if set(names) - {"transient"} else []

    def _lengthen(self, agreed: Answer) -> bool:
        claim, names = self.current, self._unstated()
        if (
            not names
            or self.lengthenings == _MOST_LENGTHENINGS
            or agreed.fading
            or not (allowed := _allowance(agreed))
        ):
            return False
        chosen = _open_points(agreed)
        if (
            not chosen
            or _LONGER * (self.steps(chosen) + self.setting_out() * len(chosen)) > allowed
        ):
            return False
        self.grid_too_short |= agreed.holds is not False
        settings = claim.question.settings
        self.lengthenings += 1
        self.lengthened = {name: _raised(name, getattr(settings, name)) for name in names}
        points = claim.sweep.points() if claim.sweep else []
        self._ask(
            [points[index] for index in chosen] if points else None,
            settings.model_copy(update=self.lengthened),
        )
        return True


def _raised(name: str, value: Any) -> Any:
    return value / _LONGER if name == "resolution" else value * _LONGER


def _would_repeat(aimed: Settings, agreed: Answer) -> bool:
    """A search for the first change never comes to a claimed value far beyond the one it found."""
    ends = getattr(aimed, "ends_before_near", None)
    found = [each.quantities.get("value") for each in agreed.readings]
    return ends is not None and all(each and ends(each) for each in found)


def _has_witness(agreed: Answer) -> bool:
    """Whether one value has settled all that the claim says of its sweep."""
    found = agreed.quantities
    settled = {"all": False, "any": True}

    def settles(name: str) -> bool:
        if name == "count":
            return bool(found[name].value > 0)
        return name in settled and found[name].value is settled[name]

    names = agreed.claim.expect
    return bool(names) and all(settles(n) and not only_at_an_end(agreed, n) for n in names)


def _allowance(agreed: Answer) -> int:
    """The steps that another look is worth."""
    if agreed.holds is None:
        steady = all(agreed.quantities[name].steady for name in agreed.judgements)
        return 0 if steady and agreed.judgements and not agreed.judgement.wide else _STEPS_TO_DECIDE
    cautious = {name: widened(each, _EARLY) for name, each in agreed.quantities.items()}
    early = worst(agreed.claim.judge(cautious).values())
    if agreed.judgement.wide:
        return _STEPS_TO_SHARPEN
    return _STEPS_TO_DECIDE if early.standing != agreed.judgement.standing else 0


def _open_points(agreed: Answer) -> list[int]:
    """The readings that are worth taking again."""
    claim = agreed.claim
    counts_only = (
        claim.sweep and claim.sweep.follow == "fresh" and claim.spoken_of == list(claim.where)
    )
    if not counts_only:
        return list(range(len(agreed.readings)))
    judged = claim.judgements(agreed.readings)
    return [index for index, each in enumerate(judged) if each.standing == Standing.UNKNOWN]
