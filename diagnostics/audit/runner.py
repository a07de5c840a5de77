"""A whole audit: cases in, a record out."""

import datetime
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext

from diagnostics._errors import InputError
from diagnostics._files import COMPILED_SHARE, cache_folder, cache_limit
from diagnostics._store import Store, prune
from diagnostics.audit.inquiry import Inquiry
from diagnostics.audit.judging.record import CaseRecord, Cost, Question, Record, cell
from diagnostics.audit.judging.transcript import record_claim
from diagnostics.audit.pursuit import Listener, Pursuit
from diagnostics.audit.running import environment
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.cluster import Cluster
from diagnostics.audit.running.pool import Executor, Groups, Pool
from diagnostics.audit.running.profiles import Profile
from diagnostics.audit.running.tasks import Result, Task, perform
from diagnostics.claims.authors import require_fitting
from diagnostics.claims.claim import Case
from diagnostics.solvers.catalogue import flow_references


def run_audit(
    cases: Sequence[Case],
    profile: Profile,
    executor: Executor,
    *,
    cache: bool = True,
    listener: Listener | None = None,
) -> Record:
    began, room = time.monotonic(), (1 - COMPILED_SHARE) * cache_limit()
    _require_fitting(cases, profile)
    results = Results(executor, Store(cache_folder() / "results" if cache else None))
    inquiries = [Inquiry(claim, profile, results) for case in cases for claim in case.claims]
    Pursuit(inquiries, results, listener).run()
    if cache and results.computed:
        prune([cache_folder() / name for name in ("results", "figures", "facts")], room)
    claims = [record_claim(each.findings()) for each in inquiries]
    return Record(
        created=datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        profile=profile.name,
        seconds=round(time.monotonic() - began, 2),
        computed=results.computed,
        versions=environment.versions(),
        platform=environment.machine(),
        references=[solver.name for solver in flow_references()],
        notes=environment.stand_ins(),
        costs=_costs(inquiries, results),
        cases=[_case(case) for case in cases],
        claims=claims,
    )


def _require_fitting(cases: Sequence[Case], profile: Profile) -> None:
    for claim in (claim for case in cases for claim in case.claims if not claim.no_solver):
        try:
            for solver in profile.grid:
                require_fitting(solver, claim.question.settings)
        except InputError as error:
            raise InputError(str(error), claim.path, claim.line) from None


def executor(pool: Pool, scheduler: str | None) -> AbstractContextManager[Executor]:
    return Cluster(scheduler) if scheduler else nullcontext(pool)


class InProcess:
    """Runs tasks one by one in this process, where nothing guards against a native crash."""

    def run(self, groups: Groups) -> Iterator[tuple[Task, Result]]:
        return ((task, perform(task)) for group in groups for task in group)


def run_here(case: Case) -> Record:
    """Audit a case that needs no solver in this process, without the cache."""
    return run_audit([case], Profile("standard", ()), InProcess(), cache=False)


def _case(case: Case) -> CaseRecord:
    return CaseRecord(
        name=case.name,
        title=case.title,
        source=dict(case.source),
        note=case.note,
        calibration=case.calibration,
        questions=[Question(**each.model_dump()) for each in case.questions],
    )


def _costs(inquiries: Sequence[Inquiry], results: Results) -> list[Cost]:
    seconds: dict[tuple[str, float], dict[str, float]] = defaultdict(dict)
    for each in (each for own in inquiries for each in own.grid):
        solver = each.solver
        seconds[cell(solver.name, solver.rtol, solver.atol, solver.step)] |= {
            task.key: results[task].seconds for task in each.tasks
        }
    return [
        Cost(solver=name, rtol=rtol, seconds=round(sum(spent.values()), 3))
        for (name, rtol), spent in seconds.items()
    ]
