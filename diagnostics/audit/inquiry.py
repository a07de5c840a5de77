"""One claim's way to its verdict: the references, the grid, and the authors' solver."""

import dataclasses
from collections.abc import Iterator

from diagnostics.audit import grid as cells
from diagnostics.audit.judging import grading
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.contrary import Contrary
from diagnostics.audit.judging.transcript import Findings
from diagnostics.audit.outlook import Outlook
from diagnostics.audit.running import plan, replicas
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.plan import Job, tasks_of
from diagnostics.audit.running.profiles import Profile
from diagnostics.audit.running.tasks import Task
from diagnostics.audit.time_scale import TimeScale
from diagnostics.claims.claim import Claim
from diagnostics.measures.reading import Reading
from diagnostics.solvers.base import Solver

# The quick profile runs the standard grid on a failing claim only if its second reference took
# fewer steps than this: about five seconds for the grid.
_QUICK_STEPS = 1_000_000


class Inquiry:
    def __init__(self, claim: Claim, profile: Profile, results: Results) -> None:
        self.claim, self.profile, self.results = claim, profile, results
        self.scale = TimeScale(claim, results)
        self.references = self.scale.kept
        self.cells: list[Solver] = []
        self.spared: set[str] = set()
        self.grid: list[Job] = []
        self.whole_grid: list[Job] = []
        self.variations: list[Job] = []
        self.replicas: list[Job] = []
        self.misstep: Task | None = None
        self.contrary: Contrary | None = None
        self.lost: Answer | None = None
        self.opinion = None if profile.name == "quick" else plan.opinion_task(claim)
        self.cut_short = self.decided = self.finished = False
        self._plan_grid()
        self.foreseen = [*tasks_of(self.grid), *filter(None, [self.opinion])]

    def course(self) -> Iterator[list[Task]]:
        """The tasks that are needed next. It goes on once their results are there."""
        yield from self.scale.course()
        self.references = self.scale.kept
        yield from self.references.course()
        outlook = Outlook(self.references)
        yield from outlook.course()
        further = outlook.kept is not self.references
        self.references, self.contrary, self.lost = outlook.kept, outlook.contrary, outlook.lost
        true = self.references.agreed()
        # Only a claim that fails needs other solvers for its verdict.
        self.decided = grading.grade(true, ())[0] != "refuted" or bool(self.claim.no_solver)
        if further or self.scale.spans or (self.claim.sweep and self.claim.sweep.whole):
            self._plan_grid()
        self.foreseen = []
        yield [*tasks_of(self.grid, self.variations, self.replicas), *filter(None, [self.opinion])]
        self._replicate(true)
        while True:
            more = self._tighter(true)
            yield [*tasks_of(more, self.replicas), *filter(None, [self.misstep])]
            if not more:
                break
        if self.profile.fallback:
            self._widen_grid(true)
            yield tasks_of(self.grid)
        self.decided = self.finished = True

    def possible(self) -> list[Task]:
        """Those of the grid's cells that are not planned yet, but may be."""
        self.whole_grid = self.whole_grid or plan.grid_jobs(self._as_written(), self.cells)
        planned = {job.solver for job in self.grid}
        later = (job for job in self.whole_grid if job.solver not in planned)
        return tasks_of([job for job in later if job.solver.name not in self.spared])

    def _as_written(self) -> Claim:
        return dataclasses.replace(self.references.claim, sweep=self.references.current.sweep)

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
        tried = dict(
            zip((job.solver for job in self.grid), self.references.answers(self.grid), strict=True)
        )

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
        points = self.references.current.sweep.points() if self.references.current.sweep else [{}]
        broken = [
            (own.failures[0].time or 0.0, index)
            for index, own in enumerate(theirs[0].readings)
            if own.failures and not true.readings[index].failures
        ]
        if broken:
            self.misstep = replicas.misstep_task(self.claim, points[min(broken)[1]])

    def _widen_grid(self, true: Answer) -> None:
        """Never call a claim refuted on a grid that the standard one might contradict."""
        pair, grid = self.references.pair(), self.references.answers(self.grid)
        theirs = self._theirs()
        if not grid or self.references.grid_too_short:
            return
        if grading.grade(true, grid, theirs)[0] != "refuted":
            return
        self.cut_short = sum(reading.steps for reading in pair[1].readings) > _QUICK_STEPS
        if not self.cut_short:
            self.grid += plan.grid_jobs(self._as_written(), self._cells(self.profile.widened))

    def _theirs(self) -> list[Answer]:
        """The authors would have printed their numbers without our checks on them."""
        return [
            dataclasses.replace(each, readings=list(map(_unchecked, each.readings)))
            for each in self.references.answers(self.replicas)
        ]

    def findings(self, *, so_far: bool = False) -> Findings:
        """Until all is there, only the references'. Those `so_far` make no figures."""
        found = Findings(
            claim=self.claim,
            references=self.references.pair(),
            figures=self.results[self.references.jobs[0].tasks[-1]].figures,
            lengthened=self.scale.spans | self.references.lengthened,
            rescaled=bool(self.scale.spans),
            draws=not so_far,
            contrary=self.contrary,
            lost=self.lost,
        )
        if not self.finished:
            return found
        tried = [job.solver for job in self.grid]
        return dataclasses.replace(
            found,
            grid=self.references.answers(self.grid),
            not_run=[cell for cell in self.cells if cell not in tried],
            varied=self.references.answers(self.variations),
            replicas=self._theirs(),
            misstep=self.results[self.misstep].figures if self.misstep else (),
            opinion=self.results[self.opinion].readings[0] if self.opinion else None,
            cut_short=self.cut_short,
            grid_too_short=self.references.grid_too_short,
        )


def _unchecked(reading: Reading) -> Reading:
    return dataclasses.replace(reading, doubt="") if reading.quantities else reading
