"""One claim's way to its verdict: the references go on while that could still change it."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from diagnostics.audit import grid as cells
from diagnostics.audit.judging import grading
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.answer import agreed as agreement
from diagnostics.audit.judging.consensus import proves
from diagnostics.audit.judging.transcript import Findings
from diagnostics.audit.running import plan, replicas
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.plan import Job
from diagnostics.audit.running.profiles import Profile
from diagnostics.audit.running.tasks import Task
from diagnostics.claims import refinement
from diagnostics.claims.claim import Claim
from diagnostics.claims.expectation import Standing, worst
from diagnostics.measures.reading import Reading
from diagnostics.measures.settings import Settings
from diagnostics.numerics.quantity import widened
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

# Each look is this many times as long as the last, which halves an estimate's interval.
_LONGER, _MOST_LENGTHENINGS = 4, 4
# Steps of a system of three variables that the next look may take: about a minute for an undecided
# claim, and about ten seconds for one that is consistent already.
_STEPS_TO_DECIDE, _STEPS_TO_SHARPEN = 60_000_000, 12_000_000
# To set a flow's run going costs as much as this many of its steps.
_STEPS_A_SAMPLE = 1000
# A step that reads the past costs as much as this many.
_DELAYED = 20
# Looking again and again would raise the error rate. So every look but the last must decide at four
# standard errors, not three (the Haybittle-Peto rule), which adds under a tenth to that rate.
_EARLY = 4 / 3
# The quick profile runs the standard grid on a failing claim only if its second reference took
# fewer steps than this: about five seconds for the grid.
_QUICK_STEPS = 1_000_000
_Point = dict[str, float]
_Place = tuple[float, ...]


class Inquiry:
    """`claim` is as it was written, and `current` has the values and settings now being tried."""

    def __init__(self, claim: Claim, profile: Profile, results: Results) -> None:
        self.claim, self.profile, self.results = claim, profile, results
        self.current = dataclasses.replace(claim, sweep=refinement.aimed(claim))
        self.references = plan.opening_jobs(self.current)
        self.proved: dict[_Place, Reading] = {}
        self.cells: list[Solver] = []
        self.spared: set[str] = set()
        self.grid: list[Job] = []
        self.whole_grid: list[Job] = []
        self.variations: list[Job] = []
        self.replicas: list[Job] = []
        self.misstep: Task | None = None
        self.opinion = None if profile.name == "quick" else plan.opinion_task(claim)
        self.lengthened: dict[str, Any] = {}
        self.lengthenings, self.aimed, self.cut_short = 0, False, False
        self.decided = self.finished = False
        self._plan_grid()
        self.foreseen = [*_tasks(self.grid), *filter(None, [self.opinion])]

    def course(self) -> Iterator[list[Task]]:
        """The tasks that are needed next. It goes on once their results are there."""
        yield _tasks(self.references)
        yield self._unproved()
        while self.go_on():
            yield _tasks(self.references)
        true = agreement(*self._answers(self.references))
        # Only a claim that fails needs other solvers for its verdict.
        self.decided = grading.grade(true, ())[0] != "refuted" or bool(self.claim.no_solver)
        if self.claim.sweep and self.claim.sweep.whole:
            self._plan_grid()
        self.foreseen = []
        yield [*_tasks(self.grid, self.variations, self.replicas), *filter(None, [self.opinion])]
        self._replicate(true)
        while True:
            more = self._tighter(true)
            yield [*_tasks(more, self.replicas), *filter(None, [self.misstep])]
            if not more:
                break
        if self.profile.fallback:
            self._widen_grid(true)
            yield _tasks(self.grid)
        self.decided = self.finished = True

    def possible(self) -> list[Task]:
        """Those of the grid's cells that are not planned yet, but may be."""
        self.whole_grid = self.whole_grid or plan.grid_jobs(self._as_written(), self.cells)
        planned = {job.solver for job in self.grid}
        later = (job for job in self.whole_grid if job.solver not in planned)
        return _tasks([job for job in later if job.solver.name not in self.spared])

    def _unproved(self) -> list[Task]:
        """Give the second reference each value that it lacks and that the first has not proved."""
        claim, (first, second) = self.current, self.references
        if claim.sweep is None:
            return []
        used, own = claim.used, self._by_place(second)
        lacking = {place: each for place, each in self._by_place(first).items() if place not in own}
        self.proved = {place: each for place, each in lacking.items() if proves(each, used)}
        names, left = claim.sweep.names, (place for place in lacking if place not in self.proved)
        points = [dict(zip(names, place, strict=True)) for place in left]
        more = plan.reference_jobs(claim, points)[1].tasks if points else ()
        self.references = [first, dataclasses.replace(second, tasks=second.tasks + more)]
        return list(more)

    def _as_written(self) -> Claim:
        return dataclasses.replace(self.claim, sweep=self.current.sweep)

    def _cells(self, profile: Profile) -> list[Solver]:
        claim = self._as_written()
        work = claim.question.settings.work * (claim.sweep.size if claim.sweep else 1)
        return [] if claim.no_solver else profile.grid_for(work, claim.question.system)

    def _plan_grid(self) -> None:
        """The grid keeps the settings as written: it shows what the paper's authors would get."""
        claim = self._as_written()
        self.cells, self.whole_grid = self._cells(self.profile), []
        thrifty = self.profile.thrifty and bool(claim.expect)
        self.grid = plan.grid_jobs(claim, cells.first_cells(self.cells, thrifty=thrifty))
        self.variations = plan.variation_jobs(claim)
        self.replicas = replicas.jobs(claim, replicas.FEW)

    def _tighter(self, true: Answer) -> list[Job]:
        """Add the cells that are still worth running."""
        if len(self.grid) == len(self.cells):
            return []
        tried = dict(zip((job.solver for job in self.grid), self._answers(self.grid), strict=True))

        def agrees(cell: Solver) -> bool:
            same = tried[cell].holds_beside(true) == true.holds
            return same and true.holds is not None and not tried[cell].differs(true)

        more = plan.grid_jobs(self._as_written(), cells.next_cells(self.cells, [*tried], agrees))
        self.spared = {cell.name for cell in self.cells} - {job.solver.name for job in more}
        self.grid = sorted([*self.grid, *more], key=lambda job: self.cells.index(job.solver))
        return more

    def _replicate(self, true: Answer) -> None:
        """Go on with the authors' solver, unless the claim holds with it as in the references."""
        if not self.replicas:
            return
        theirs = self._theirs()
        if not all(each.holds for each in (true, *theirs)):
            self.replicas = replicas.jobs(self._as_written(), replicas.MANY)
        points = self.current.sweep.points() if self.current.sweep else [{}]
        broken = [
            (own.failures[0].time or 0.0, index)
            for index, own in enumerate(theirs[0].readings)
            if own.failures and not true.readings[index].failures
        ]
        if broken:
            self.misstep = replicas.misstep_task(self.claim, points[min(broken)[1]])

    def _widen_grid(self, true: Answer) -> None:
        """Never call a claim refuted on a grid that the standard one might contradict."""
        pair, grid = self._answers(self.references), self._answers(self.grid)
        theirs = self._theirs()
        if not grid or grading.grade(true, grid, theirs)[0] != "refuted":
            return
        self.cut_short = sum(reading.steps for reading in pair[1].readings) > _QUICK_STEPS
        if not self.cut_short:
            self.grid += plan.grid_jobs(self._as_written(), self._cells(self.profile.widened))

    def _answers(self, jobs: Sequence[Job]) -> list[Answer]:
        return [
            Answer(
                self.current,
                self.results[job.tasks[-1]].solver,
                self.current.completed(self._readings(job), job.question.system),
                job.question.choice,
            )
            for job in jobs
        ]

    def _theirs(self) -> list[Answer]:
        """The authors would have printed their numbers without our checks on them."""
        return [
            dataclasses.replace(each, readings=list(map(_unchecked, each.readings)))
            for each in self._answers(self.replicas)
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

    def findings(self, *, so_far: bool = False) -> Findings:
        """Until all is there, only the references'. Those `so_far` make no figures."""
        found = Findings(
            claim=self.claim,
            references=self._answers(self.references),
            figures=self.results[self.references[0].tasks[-1]].figures,
            lengthened=self.lengthened,
            draws=not so_far,
        )
        if not self.finished:
            return found
        tried = [job.solver for job in self.grid]
        return dataclasses.replace(
            found,
            grid=self._answers(self.grid),
            not_run=[cell for cell in self.cells if cell not in tried],
            varied=self._answers(self.variations),
            replicas=self._theirs(),
            misstep=self.results[self.misstep].figures if self.misstep else (),
            opinion=self.results[self.opinion].readings[0] if self.opinion else None,
            cut_short=self.cut_short,
        )

    def go_on(self) -> bool:
        """Ask the references for more, if that is worth it."""
        claim = self.current
        if not (claim.sweep and claim.sweep.whole) and not (
            claim.measure.aimed or self._unstated()
        ):
            return False
        pair = self._answers(self.references)
        agreed = agreement(*pair)
        return agreed.measured and (
            self._refine(pair[0], agreed) or self._aim(agreed) or self._lengthen(pair, agreed)
        )

    def _ask(self, points: Sequence[_Point] | None, settings: Settings | None = None) -> None:
        if settings:
            question = dataclasses.replace(self.current.question, settings=settings)
            self.current = dataclasses.replace(self.current, question=question)
        more = plan.reference_jobs(self.current, points)
        self.references = [
            dataclasses.replace(new, tasks=old.tasks + new.tasks)
            for old, new in zip(self.references, more, strict=True)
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
        if settings:
            self._ask(None, settings)
        return settings is not None

    def _unstated(self) -> list[str]:
        claim = self.claim
        names = [name for name in claim.sharpened_by if name in claim.defaults and claim.format > 1]
        return names if set(names) - {"transient"} else []

    def _lengthen(self, pair: Sequence[Answer], agreed: Answer) -> bool:
        claim, names = self.current, self._unstated()
        if (
            not names
            or self.lengthenings == _MOST_LENGTHENINGS
            or (agreed.holds and any(each.fading for each in agreed.readings))
            or not (allowed := _allowance(agreed))
        ):
            return False
        chosen = _open_points(agreed)
        steps = sum(answer.readings[index].steps for answer in pair for index in chosen)
        samples = getattr(claim.question.settings, "samples", 0) * len(pair) * len(chosen)
        steps += _STEPS_A_SAMPLE * samples * (not claim.question.system.kind.discrete)
        size = len((system := claim.question.system).variables)
        weight = max(1.0, size / 3) * max(
            1.0, (getattr(claim.question.settings, "count", None) or size) / 3
        )
        weight *= _DELAYED if isinstance(system, System) and system.model.lags else 1
        if not chosen or _LONGER * steps * weight > allowed:
            return False
        settings = claim.question.settings
        self.lengthenings += 1
        self.lengthened = {name: _raised(name, getattr(settings, name)) for name in names}
        points = claim.sweep.points() if claim.sweep else []
        self._ask(
            [points[index] for index in chosen] if points else None,
            settings.model_copy(update=self.lengthened),
        )
        return True


def _unchecked(reading: Reading) -> Reading:
    return dataclasses.replace(reading, doubt="") if reading.quantities else reading


def _tasks(*jobs: Sequence[Job]) -> list[Task]:
    return [task for some in jobs for job in some for task in job.tasks]


def _raised(name: str, value: Any) -> Any:
    return value / _LONGER if name == "resolution" else value * _LONGER


def _has_witness(agreed: Answer) -> bool:
    """Whether one value has settled all that the claim says of its sweep."""
    found = agreed.quantities
    settled = {"all": False, "any": True}
    return bool(agreed.claim.expect) and all(
        found[name].value > 0
        if name == "count"
        else name in settled and found[name].value is settled[name]
        for name in agreed.claim.expect
    )


def _allowance(agreed: Answer) -> int:
    """The steps that another look is worth."""
    if agreed.holds is None:
        return _STEPS_TO_DECIDE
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
