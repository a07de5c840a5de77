"""The runs that a claim needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from diagnostics.audit.running.tasks import OPINION, Task
from diagnostics.claims.claim import Claim, Question
from diagnostics.measures.chaos import opinion
from diagnostics.numerics.threads import BATCH
from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import references
from diagnostics.systems.system import System

# A proof needs no second one. To check the prover, one value in this many is still proved twice.
_PROVED_TWICE = 8


@dataclass(frozen=True)
class Job:
    """One question put to one solver: a single task, or a task for each batch of a sweep.

    A later task for the same point replaces an earlier one.
    """

    question: Question
    solver: Solver
    tasks: tuple[Task, ...]


def job(
    claim: Claim,
    question: Question,
    solver: Solver,
    *,
    draw: bool = False,
    points: Sequence[dict[str, float]] | None = None,
) -> Job:
    """Of a sweep whose runs are independent, only some `points` may be asked for."""
    task = Task(claim.measure_name, question.system, claim.to_run(question.settings), solver, draw)
    if (sweep := claim.sweep) is None:
        return Job(question, solver, (task,))
    if points is None or sweep.follow != "fresh":
        points = sweep.points()
    batches = (tuple(points[part.start : part.stop]) for part in sweep.batches())
    tasks = (replace(task, points=batch, follow=sweep.follow) for batch in batches if batch)
    return Job(question, solver, tuple(tasks))


def tasks_of(*jobs: Sequence[Job]) -> list[Task]:
    return [task for some in jobs for each in some for task in each.tasks]


def reference_jobs(claim: Claim, points: Sequence[dict[str, float]] | None = None) -> list[Job]:
    pair = _references(claim, claim.question)
    return [job(claim, claim.question, each, draw=not each.twin, points=points) for each in pair]


def opening_jobs(claim: Claim) -> list[Job]:
    """Where the first reference may prove the values of a long sweep, the second takes a few."""
    first, second = reference_jobs(claim)
    sweep, integrates = claim.sweep, claim.measure.needs_solver(claim.question.settings)
    if integrates or sweep is None or sweep.size <= BATCH:
        return [first, second]
    return [first, reference_jobs(claim, sweep.points()[::_PROVED_TWICE])[1]]


def grid_jobs(claim: Claim, solvers: Sequence[Solver]) -> list[Job]:
    return [] if claim.no_solver else [job(claim, claim.question, solver) for solver in solvers]


def variation_jobs(claim: Claim) -> list[Job]:
    return [job(claim, each, _references(claim, each)[0]) for each in claim.variations]


def _references(claim: Claim, question: Question) -> tuple[Solver, Solver]:
    system = question.system if isinstance(question.system, System) else None
    return references(system, integrates=claim.measure.needs_solver(question.settings))


def opinion_task(claim: Claim) -> Task | None:
    """nolds is asked wherever a single orbit's chaos is in question."""
    said = claim.expect.get("regime")
    chaos = claim.measure_name == "lyapunov" or (
        claim.measure_name == "regime" and said and said.value == "chaotic"
    )
    # It needs every variable at each of many times, and knows nothing of conditional exponents.
    system = claim.question.system
    large = isinstance(system, System) and system.model.large
    if claim.sweep or not chaos or large or getattr(claim.question.settings, "of", None):
        return None
    settings = opinion.Settings(transient=getattr(claim.question.settings, "transient", 0))
    return Task(OPINION, claim.question.system, settings, _references(claim, claim.question)[0])
