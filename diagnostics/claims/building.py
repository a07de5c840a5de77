"""Check one claim against its system and its measure."""

import dataclasses
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from diagnostics._errors import InputError, PartError, quoted, under, unknown
from diagnostics._facts import fact
from diagnostics.claims import sweeps
from diagnostics.claims.authors import Authors, require_fitting, their_solver
from diagnostics.claims.claim import Case, Claim, Expectations, Question
from diagnostics.claims.document import Document, Where
from diagnostics.claims.formulas import OF_AN_ORBIT, Formula, formula, yields_of
from diagnostics.claims.notation import expectation
from diagnostics.claims.schema import ClaimEntry, SolvedWith, validated
from diagnostics.claims.system_files import Definition
from diagnostics.measures import registry
from diagnostics.measures.base import TRAITS, Measure, Yields, traits
from diagnostics.measures.settings import Settings
from diagnostics.measures.sweep import Sweep
from diagnostics.solvers.failures import OVER_TIME
from diagnostics.solvers.grazing import rounded_out
from diagnostics.systems import delays
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.indices import spelled
from diagnostics.systems.kinds import Subject
from diagnostics.systems.system import System

# Time units or iterations over a claim's sweep and samples: hours of work for each solver.
MOST_WORK = 2e10
# A run of a flow counts as no longer than this: its steps are bounded, whatever its units of time.
_LONG_RUN = 2.5e7
MOST_CHOICES = 100


def settings_for(measure: Measure[Any], system: Subject, given: Any) -> Settings:
    kind = system.kind.name
    if kind not in measure.accepts:
        others = "`series`" if kind == "data" else "another measure"
        raise InputError(
            f"`{measure.name}` needs a {' or a '.join(measure.accepts)} system, and this is "
            f"{kind}. Use {others}."
        )
    for trait in traits(system) if isinstance(system, System) else ():
        if trait not in measure.serves:
            able = (name for name in registry.BUILT_IN if trait in registry.find(name).serves)
            raise InputError(
                f"`{measure.name}` cannot serve {TRAITS[trait]}. Use one of {', '.join(able)}."
            )
    ours = isinstance(system, System) and measure.settings.__module__.startswith("diagnostics.")
    return (fact(_validated) if ours else _validated)(measure.settings, given, system)


def _validated(settings: type[Settings], given: Any, system: Subject) -> Settings:
    return validated(settings, given, {"system": system})


def build(
    case: str, entry: ClaimEntry, definition: Definition, document: Document, where: Where
) -> Claim:
    system = definition.changed(entry)
    name, given = _named(entry.measure)
    with under("measure", name):
        measure = registry.find(name)
        chosen = settings_for(measure, system, given)
    own = measure.quantities(system.variables, chosen)
    format = int(document.data["format"])
    reader = _Reader(format, system if isinstance(system, System) else None, name)
    sweep, condition = _sweep(entry, system, own, reader)
    available = sweeps.sweep_quantities(own, counting=bool(condition)) if sweep else own
    if sweep and not condition and (counting := set(entry.expect) & set(sweeps.COUNTING)):
        raise PartError(
            f"`{min(counting)}` counts the values that meet a condition. Add `where` to the sweep.",
            "expect",
        )
    with under("expect"):
        expect = reader.read(entry.expect, available, sweep.names if sweep else ())
        if sweep:
            sweeps.check_whole(sweep, expect)
    if entry.known and not expect:
        raise PartError(
            "a claim without `expect` has no verdict. Add `expect`, or remove `known`.", "known"
        )
    question = Question(system, chosen)
    variations = tuple(_variations(entry, definition, system, measure, given, sweep))
    if isinstance(system, System) and system.model.lags:
        _check_delays(system, chosen, sweep)
    _check_work((question, *variations), sweep)
    if isinstance(system, System) and measure.needs_solver(chosen):
        _check_start(system, chosen, sweep, started=bool(definition.entry.start or entry.start))
    return Claim(
        case=case,
        entry=entry,
        measure_name=name,
        measure=measure,
        question=question,
        defaults=tuple(key for key in measure.settings.model_fields if key not in given),
        path=document.path,
        line=document.line(where),
        text=document.excerpt(where),
        variations=variations,
        expect=expect,
        sweep=sweep,
        where=condition,
        format=format,
        formulas=reader.formulas,
        notes=definition.notes,
    )


def with_authors(claim: Claim, shared: SolvedWith | None) -> Claim:
    """The file's `solved_with` passes over a claim that needs no solver. A claim's own cannot."""
    own = "solved_with" in claim.entry.model_fields_set
    entry = claim.entry.solved_with if own else shared
    if entry is None or (claim.no_solver and not own):
        return claim
    with under("solved_with"):
        if claim.no_solver:
            raise InputError(f"{claim.no_solver} Remove `solved_with`.")
        solver, given = their_solver(entry), _named(claim.entry.measure)[1]
        with under("settings"):
            chosen = settings_for(claim.measure, claim.question.system, given | entry.settings)
        require_fitting(solver, chosen)
    return dataclasses.replace(claim, authors=Authors(solver, chosen))


def _named(written: Any) -> tuple[str, Any]:
    if isinstance(written, str):
        return written, {}
    if not isinstance(written, dict) or len(written) != 1:
        cause = (
            "`measure` takes one measure with its settings below it, as in `lyapunov: "
            "{time: 1000}`."
        )
        raise PartError(cause, "measure")
    ((name, given),) = written.items()
    return name, {} if given is None else given


def _sweep(
    entry: ClaimEntry, system: System | TimeSeries, own: Mapping[str, Yields], reader: "_Reader"
) -> tuple[Sweep | None, Expectations]:
    if entry.sweep is None:
        return None, {}
    if isinstance(system, TimeSeries):
        raise PartError("a data series has no parameters to sweep. Remove `sweep`.", "sweep")
    for name in entry.sweep.show:
        if name not in own:
            raise PartError(unknown("quantity", name, own), "sweep", "show")
    with under("sweep"):
        sweep = sweeps.read_sweep(entry.sweep, system)
    with under("sweep", "where"):
        return sweep, reader.read(entry.sweep.where, own)


@dataclasses.dataclass
class _Reader:
    """Reads expectations, and keeps the keys that are formulas."""

    format: int
    system: System | None
    measure: str
    formulas: dict[str, Formula] = dataclasses.field(default_factory=dict)

    def read(
        self, written: Mapping[str, Any], available: Mapping[str, Yields], swept: Sequence[str] = ()
    ) -> Expectations:
        found = {}
        for key, value in written.items():
            with under(key):
                name = spelled(key) if spelled(key) in available else key
                yields = available.get(name) or self._formula(key, available, swept, value)
                found[name] = expectation(value, yields, self.format)
                if (own := self.formulas.get(key)) and own.is_identity:
                    found[name] = dataclasses.replace(found[name], identity=True)
                if found[name].kind == "any":
                    raise InputError(
                        "`any` cannot fail. Use it only inside a list, or remove the entry."
                    )
        return found

    def _formula(
        self, key: str, available: Mapping[str, Yields], swept: Sequence[str], value: Any
    ) -> Yields:
        timed = self.measure == "state" and not swept
        helper = timed and self.system and key in dict(self.system.model.helpers)
        if not (helper or re.search(r"[^\w ]", key)):
            raise InputError(unknown("quantity", key, available))
        own = formula(key, available, self.system, timed=timed)
        self.formulas[key] = dataclasses.replace(own, of_an_orbit=self.measure in OF_AN_ORBIT)
        for name in set(own.parameters) & set(swept):
            raise InputError(
                f"{name} is swept, and has no one value. Use it in the sweep's `where`."
            )
        return yields_of(own, available, listed=isinstance(value, list))


def _variations(
    entry: ClaimEntry,
    definition: Definition,
    system: System | TimeSeries,
    measure: Measure[Any],
    given: Any,
    sweep: Sweep | None,
) -> Iterator[Question]:
    if sum(map(len, entry.vary.values())) > MOST_CHOICES:
        raise PartError(f"there are over {MOST_CHOICES} choices. Use a sweep.", "vary")
    parameters = [spelled(name) for name in definition.entry.parameters]
    for key, values in entry.vary.items():
        with under("vary", key):
            if not values or (sweep and spelled(key) in sweep.names):
                raise InputError("give other values to try, of something that is not swept.")
            for value in values:
                if key in measure.settings.model_fields:
                    yield Question(
                        system, settings_for(measure, system, given | {key: value}), {key: value}
                    )
                    continue
                section, change = _change(key, value, parameters, system.variables, measure)
                varied = validated(
                    ClaimEntry, entry.model_dump() | {section: getattr(entry, section) | change}
                )
                changed = definition.changed(varied)
                yield Question(changed, settings_for(measure, changed, given), {key: value})


def _change(
    key: str, value: Any, parameters: list[str], variables: tuple[str, ...], measure: Measure[Any]
) -> tuple[str, dict[str, Any]]:
    if key in ("start", "parameters"):
        if not isinstance(value, dict):
            raise InputError(f"{quoted(value)} changes nothing. Write each choice as {{x: 0.5}}.")
        return key, value
    if spelled(key) in (*parameters, *variables):
        return "parameters" if spelled(key) in parameters else "start", {key: value}
    raise InputError(unknown("choice", key, [*measure.settings.model_fields, *parameters, "start"]))


def _work(question: Question) -> float:
    chosen = question.settings
    span = getattr(chosen, "transient", 0) + getattr(chosen, "time", 0)
    if question.system.kind.discrete or span <= _LONG_RUN:
        return chosen.work
    return float(chosen.work * _LONG_RUN / span)


def _check_work(questions: tuple[Question, ...], sweep: Sweep | None) -> None:
    work = sum(map(_work, questions)) * (sweep.size if sweep else 1)
    if work > MOST_WORK:
        cause = f"this asks for {work:.0e} units of time in all, and the limit is {MOST_WORK:.0e}."
        raise PartError(f"{cause} Shorten `time`, or take fewer samples or values.", "measure")


def _check_delays(system: System, chosen: Settings, sweep: Sweep | None) -> None:
    if sweep and sweep.follow != "fresh":
        raise PartError("a sweep cannot follow a flow with delays. Remove `follow`.", "sweep")
    with under("sweep"):
        for point in sweep.points() if sweep else ():
            delays.lengths(system.changed(point))
    with under("measure"):
        for end in getattr(chosen, "between", ()):
            delays.lengths(system.changed({getattr(chosen, "parameter", ""): end}))


def _check_start(system: System, chosen: Settings, sweep: Sweep | None, *, started: bool) -> None:
    sampled = getattr(chosen, "axes", ()) if hasattr(chosen, "box") else ()
    moved = {*sampled, *(sweep.names if sweep else ())}
    if getattr(chosen, "origin", "") == "hopf" or moved >= set(system.variables):
        return
    if not started:
        raise PartError(
            "this measure follows an orbit, but there is no `start`. Add one.", "measure"
        )
    if moved or hasattr(chosen, "parameter") or system.plainly_starts():
        return
    for condition in system.model.domain:
        if not (system.starts_within(condition) or rounded_out(system, condition)):
            raise PartError(
                f"the start is outside the domain: {quoted(condition)} fails. Move it.", "start"
            )
    for name, change in zip(system.variables, system.first_change(), strict=True):
        if not math.isfinite(change):
            cause = f"the equation of {name} has no finite value at the start. Move it, or check it"
            raise PartError(f"{cause}{OVER_TIME * system.model.forced}.", "start")


def series_case(path: Path, data: TimeSeries, seed: int) -> Case:
    """A case that only measures one recorded series."""
    measure = registry.find("series")
    question = Question(data, settings_for(measure, data, {"seed": seed}))
    entry = ClaimEntry(
        id="series", says=f"Is {data.name} chaotic, or only noisy?", measure="series"
    )
    defaults = tuple(key for key in measure.settings.model_fields if key != "seed")
    claim = Claim(
        case=path.stem,
        entry=entry,
        measure_name="series",
        measure=measure,
        question=question,
        defaults=defaults,
        path=path,
    )
    return Case(path.stem, path.name, {}, "", False, (claim,), ())
