"""An audit as the command runs it: told in the terminal, and written as a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from diagnostics._errors import InputError
from diagnostics._watching import repeat
from diagnostics.audit import runner
from diagnostics.audit.running import environment
from diagnostics.audit.running.pool import Pool
from diagnostics.audit.running.profiles import Profile
from diagnostics.claims.loading import load
from diagnostics.claims.system_files import SUFFIXES
from diagnostics.report import html, live, pictures, terminal, writing

# After this many, the workers hold more memory than the report needs.
_MANY_TASKS = 1000


@dataclass(frozen=True)
class Request:
    cases: Sequence[Path]
    pattern: str | None
    profile: Profile
    out: Path
    cache: bool
    scheduler: str | None


def audit_and_report(request: Request, pool: Pool) -> bool:
    """Whether every verdict is the one on record."""
    delegate = None if request.scheduler else pool.call
    with environment.remembering(request.cases, cache=request.cache, delegate=delegate):
        return _audit_and_report(request, pool)


def _audit_and_report(request: Request, pool: Pool) -> bool:
    cases, cache = load(request.cases, request.pattern), request.cache
    writing.require_writable(request.out)
    for note in (note for case in cases for note in case.notes):
        terminal.say((note, "yellow"))
    with (
        live.watching(several=len(cases) > 1) as listener,
        pictures.preparing(sum(len(case.claims) for case in cases)),
        runner.executor(pool, request.scheduler) as executor,
    ):
        record = runner.run_audit(cases, request.profile, executor, cache=cache, listener=listener)
    if record.computed > _MANY_TASKS:
        pool.release()
    terminal.print_record(record, listener.told)
    written = writing.write_audit(request.out, record, html.report_page(record, pool, cache=cache))
    terminal.say(f"Report: {written.resolve()}")
    return all(claim.as_known for claim in record.claims)


def watch_and_report(request: Request, pool: Pool) -> NoReturn:
    """The cache makes each audit after the first run only what an edit has changed."""

    def once() -> None:
        try:
            audit_and_report(request, pool)
        except InputError as error:
            terminal.say(str(error), error=True)
        terminal.say("Watching for changes. Ctrl-C stops.")

    def listed() -> list[Path]:
        folders = [path for path in request.cases or [Path("cases")] if path.is_dir()]
        inside = (file for folder in folders for file in folder.rglob("*"))
        return [*request.cases, *(file for file in inside if file.suffix.lower() in SUFFIXES)]

    repeat(once, listed)
