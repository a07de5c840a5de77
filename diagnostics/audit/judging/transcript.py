"""Write down one graded claim."""

import math
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from diagnostics._shipped import shipped_cases
from diagnostics._store import digest
from diagnostics._wording import shown
from diagnostics.audit.judging import advice, dying, grading, replication, telling
from diagnostics.audit.judging.answer import Answer, agreed
from diagnostics.audit.judging.contrary import Contrary
from diagnostics.audit.judging.record import (
    ClaimRecord,
    Failure,
    Opinion,
    Replication,
    ResetRecord,
    Run,
    SystemRecord,
    Verdict,
)
from diagnostics.audit.judging.sweep_figures import sweep_figures
from diagnostics.claims.claim import Claim
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.iterate import Iterate
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.system import System
from diagnostics.systems.tokens import tokens

_HOLDING: Sequence[Verdict] = ("confirmed", "consistent")
_MOST_FAILURES = 200
# A grid run keeps a longer list only if the claim is about it.
_LONGEST_LIST = 100


@dataclass(frozen=True)
class Findings:
    """All that was found for a claim. The answers have the values and settings last tried."""

    claim: Claim
    references: Sequence[Answer]
    figures: Sequence[Figure]
    lengthened: Mapping[str, float]
    rescaled: bool = False
    draws: bool = True
    grid: Sequence[Answer] = ()
    not_run: Sequence[Solver] = ()
    varied: Sequence[Answer] = ()
    replicas: Sequence[Answer] = ()
    misstep: Sequence[Figure] = ()
    opinion: Reading | None = None
    cut_short: bool = False
    grid_too_short: bool = False
    contrary: Contrary | None = None
    lost: Answer | None = None


def record_claim(findings: Findings) -> ClaimRecord:
    claim, entry = findings.claim, findings.claim.entry
    pair, grid, varied = findings.references, findings.grid, findings.varied
    reference, theirs = agreed(*pair), findings.replicas
    # What a run too short to tell gives is not its solver's doing.
    counting = () if findings.grid_too_short and reference.holds is False else grid
    verdict, reason = grading.grade(
        reference, counting, theirs, cut_short=findings.cut_short, contrary=findings.contrary
    )
    others = (*theirs, *counting, *varied)
    differing = list(dict.fromkeys(each.label for each in others if each.differs(reference)))
    found = reference.quantities if reference.measured else {}
    settings = claim.question.settings.model_dump(mode="json")
    known: Sequence[Verdict] = entry.known or (_HOLDING if claim.expect else ["measured"])
    effort = advice.effort(findings.lengthened, findings.lost, rescaled=findings.rescaled)
    return ClaimRecord(
        case=claim.case,
        id=entry.id,
        verdict=verdict,
        known=verdict if verdict in known else known[0],
        reason=reason if findings.contrary else reason + dying.remark(reference) + effort,
        sensitive=bool(differing),
        sensitive_to=differing,
        agree_from=grading.agreeing_from(reference, counting),
        says=entry.says,
        at=entry.at,
        whose=entry.whose,
        note=entry.note,
        tags=entry.tags,
        expect={name: want.text for name, want in claim.expect.items()},
        bands={name: want.band for name, want in claim.expect.items()},
        measured=_table(found, lambda each: each.plain),
        errors=_table(found, telling.errors),
        intervals=_table(found, telling.interval),
        brackets=[name for name, each in found.items() if each.is_bracket],
        doubts={name: each.unsure for name, each in found.items() if each.unsure},
        measure=claim.measure_name,
        settings=settings,
        defaults=list(claim.defaults),
        sweep=_sweep(reference.claim),
        seed=settings.get("seed", 0),
        system=_system(claim.question.system, claim.notes),
        references=[_run(each, None) for each in pair],
        runs=[_run(each, reference) for each in (*grid, *varied)],
        not_run=[
            Run(solver=each.name, rtol=each.rtol, atol=each.atol, status="not_run")
            for each in findings.not_run
        ],
        no_grid=claim.no_solver,
        second_opinion=_opinion(findings.opinion) if findings.opinion else None,
        figures=_figures(findings, reference) if findings.draws else [],
        file=_relative(claim.path),
        line=claim.line,
        yaml=claim.text,
        rerun=_rerun(claim),
        hash=_hash(claim),
        proved=reference.proved,
        enclosures={name: ends for name, ends in _table(found, _enclosure).items() if ends},
        complex={
            name: telling.stated(found[name], want)
            for name, want in claim.expect.items()
            if want.is_complex and name in found
        },
        lengthened=dict(findings.lengthened),
        warnings=grading.format_warnings(reference),
        solved_with=_replication(theirs, reference),
    )


def _figures(findings: Findings, reference: Answer) -> list[Figure]:
    sweep, theirs = reference.claim.sweep, findings.replicas
    own = sweep_figures(reference, findings.grid, theirs[:1], sweep) if sweep else findings.figures
    of_theirs = [*filter(None, [replication.spread_figure(reference, theirs)]), *findings.misstep]
    if reference.holds is False and replication.source(reference, theirs):
        return [*(replace(each, lead=True) for each in of_theirs), *own]
    return [*own, *of_theirs]


def _replication(theirs: Sequence[Answer], reference: Answer) -> Replication | None:
    if not theirs:
        return None
    runs, spreads = [_run(each, reference) for each in theirs], replication.spreads(theirs)
    return Replication(
        **runs[0].model_dump(include={"solver", "rtol", "atol", "step"}),
        says=replication.sentence(theirs),
        mean={name: _finite(each.mean) for name, each in spreads.items()},
        deviation={name: _finite(each.deviation) for name, each in spreads.items()},
        runs=runs,
    )


def _table(found: Mapping[str, Quantity], read: Callable[[Quantity], Any]) -> dict[str, Any]:
    return {name: read(each) for name, each in found.items()}


def _enclosure(found: Quantity) -> Any:
    if not isinstance(found.value, tuple):
        return telling.interval(found) if found.proved and isinstance(found.value, float) else None
    inner = [_enclosure(each) for each in found.value]
    return inner if any(inner) else None


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _run(own: Answer, reference: Answer | None) -> Run:
    claim, solver = own.claim, own.solver
    kept = {
        name: each
        for name, each in (own.quantities.items() if own.measured else ())
        if name in claim.expect
        or not isinstance(each.value, tuple)
        or len(each.value) <= _LONGEST_LIST
    }
    points = claim.sweep.points() if claim.sweep and own.failures else [{}]
    broken = [
        (at, f) for at, reading in zip(points, own.readings, strict=False) for f in reading.failures
    ]
    failures = [
        Failure(
            status=f.status.value,
            time=_finite(f.time),
            place={k: _finite(v) for k, v in f.place},
            at=at,
            detail=f.detail,
        )
        for at, f in broken[:_MOST_FAILURES]
    ]
    adaptive = not isinstance(solver, Iterate) and solver.step is None
    return Run(
        solver=solver.name,
        rtol=solver.rtol if adaptive else None,
        atol=solver.atol if adaptive and solver.name != "Taylor" else None,
        step=solver.step,
        status=failures[0].status if failures else "ok",
        holds=own.holds_beside(reference) if reference else own.holds,
        differs=bool(reference and own.differs(reference)),
        measured=_table(kept, lambda each: each.plain),
        errors={name: error for name, error in _table(kept, telling.errors).items() if error},
        doubt=next(
            (kept[name].unsure for name in claim.expect if name in kept and kept[name].unsure),
            own.readings[0].doubt,
        ),
        steps=sum(reading.steps for reading in own.readings),
        failed=len(broken),
        failures=failures,
        vary=dict(own.choice) if own.choice else None,
    )


def _sweep(claim: Claim) -> dict[str, Any] | None:
    if not (claim.sweep and claim.entry.sweep):
        return None
    where = {name: want.text for name, want in claim.where.items()}
    return {
        "over": claim.entry.sweep.over,
        "points": claim.sweep.size,
        "follow": claim.sweep.follow,
        "where": where,
    }


def _system(system: System | TimeSeries, notes: Sequence[str]) -> SystemRecord:
    if isinstance(system, TimeSeries):
        size = (
            f"{len(system.values)} values of {system.name}, {shown(system.interval)} "
            f"{system.unit or 'units'} apart"
        )
        return SystemRecord(kind="data", data="; ".join((size, *system.notes)))
    return SystemRecord(
        kind=system.model.kind,
        equations=dict(system.model.equations),
        where=dict(system.model.helpers),
        parameters=system.parameters,
        start=dict(zip(system.variables, system.start, strict=True)),
        domain=list(system.model.domain),
        indices=dict(system.model.indices.ranges),
        resets=[ResetRecord(when=own.when, set=dict(own.changes)) for own in system.model.resets],
        notes=list(notes),
    )


def _opinion(found: Reading) -> Opinion:
    if not found.quantities or found["largest"] is None:
        why = (
            found.doubt
            or "".join(f"it {failure}" for failure in found.failures)
            or "no number came of it"
        )
        return Opinion(says=f"nolds gave no estimate: {why}.")
    parting = "part exponentially" if found["exponential"] else "do not clearly part exponentially"
    says = (
        f"From a simulated series of {found['of']} alone, nolds puts the largest exponent at "
        f"{found['largest']:.2g}; neighbours {parting}."
    )
    settings = {name: found[name] for name in ("samples", "interval", "embedding", "delay")}
    return Opinion(largest=found["largest"], says=says, settings=settings)


def _relative(path: Path) -> str:
    """From here or from the shipped cases, so that a record names no one's home folder."""
    bases: Sequence[Path] = (Path.cwd(), shipped_cases().parent)
    inside = (
        path.resolve().relative_to(base.resolve())
        for base in bases
        if path.resolve().is_relative_to(base.resolve())
    )
    return next(inside, path).as_posix()


def _rerun(claim: Claim) -> str:
    file = _relative(claim.path)
    if not claim.text:
        return shlex.join(
            ["chaos-audit", "series", file, "--column", claim.question.system.variables[0]]
        )
    named = file if Path(file).exists() else claim.path.stem
    return shlex.join(["chaos-audit", "run", named, "-k", f"{claim.path.stem}/{claim.entry.id}"])


def _spelled(text: str) -> str:
    return " ".join(token.text for token in tokens(text))


def _hash(claim: Claim) -> str:
    """Of the question and the expectation, without wording, layout or the verdict on record."""
    system = claim.question.system
    if isinstance(system, System):
        model = system.model
        helpers, equations = (
            [(n, _spelled(text)) for n, text in pairs] for pairs in (model.helpers, model.equations)
        )
        subject: object = (
            model.kind,
            equations,
            sorted(helpers),
            sorted(system.parameters.items()),
            system.start,
            system.rules,
            [_spelled(text) for text in model.domain],
            # Nothing for a system without them, whose digest is in stored records.
            *model.indices.ranges,
            *((own.when, own.changes) for own in model.resets),
        )
    else:
        subject = (system.fingerprint, system.interval)
    # Without the defaults, so that a setting added in a later release edits no claim.
    settings = sorted(
        claim.question.settings.model_dump(mode="json", exclude_defaults=True).items()
    )
    wanted = [
        sorted((name, want.meaning) for name, want in table.items())
        for table in (claim.expect, claim.where)
    ]
    return digest(
        subject,
        claim.measure_name,
        settings,
        claim.sweep and (claim.sweep.axes, claim.sweep.follow),
        wanted,
        claim.entry.vary,
        *_authors(claim),
    )[:16]


def _authors(claim: Claim) -> list[object]:
    """Nothing for a claim without `solved_with`, whose digest is in stored records."""
    if claim.authors is None:
        return []
    solver, settings = claim.authors.solver, claim.authors.settings
    chosen = sorted(settings.model_dump(mode="json", exclude_defaults=True).items())
    output = getattr(solver, "output", None)
    return [solver.name, solver.rtol, solver.atol, solver.step, output, chosen]
