"""The functions that the package offers to notebooks and scripts."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from diagnostics._errors import InputError, PartError
from diagnostics.audit.judging.consensus import consensus, flagged, parting_time
from diagnostics.audit.running.pool import Pool, cores
from diagnostics.measures import registry
from diagnostics.measures import sweep as sweeping
from diagnostics.measures.reading import Reading
from diagnostics.measures.settings import Settings
from diagnostics.numerics import threads
from diagnostics.solvers import catalogue
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.definition import Entries, define
from diagnostics.systems.system import System

if TYPE_CHECKING:
    import pandas as pd

    from diagnostics.audit.judging.record import Record

Location = str | os.PathLike[str]


def _frame(rows: Any, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=None if columns is None else list(columns))


def define_system(
    *,
    flow: Entries | None = None,
    map: Entries | None = None,
    where: Entries | None = None,
    parameters: Entries | None = None,
    start: Entries,
    domain: Sequence[str] = (),
    indices: Mapping[str, Any] | None = None,
    resets: Sequence[Mapping[str, Any]] = (),
) -> System:
    """A system from the same entries as in a case file."""
    if (flow is None) == (map is None):
        raise InputError("give exactly one of `flow` and `map`.")
    kind: Literal["flow", "map"] = "map" if flow is None else "flow"
    return define(
        kind,
        flow or map or {},
        where=where,
        parameters=parameters,
        start=start,
        domain=domain,
        indices=indices,
        resets=resets,
    )


def load_system(name: Location) -> System:
    """A shipped system by name, a system file, or an SBML or XPPAUT file."""
    from diagnostics.claims.system_files import in_file, system_file

    found = in_file(system_file(os.fspath(name), Path.cwd())).system
    if not isinstance(found, System):
        raise InputError("this is a data series, not a flow or a map. Use `measure_series`.", name)
    return found


def _prepared(
    system: System | TimeSeries,
    name: str,
    solver: str | None,
    rtol: float,
    settings: Mapping[str, Any],
) -> tuple[Any, Sequence[Solver], Any]:
    from diagnostics.claims.building import settings_for

    found, given = registry.find(name), dict(settings)
    # A measure from elsewhere may have a setting of such a name.
    names = {"atol", "step"} & set(given) - set(found.settings.model_fields)
    options = {key: given.pop(key) for key in names}
    try:
        chosen = settings_for(found, system, given)
    except PartError as error:
        raise InputError(f"{name}: {error.cause}") from None
    if not (isinstance(system, System) and found.needs_solver(chosen)):
        return found, catalogue.references(None, integrates=False), chosen
    return found, _solvers(system, solver, rtol, chosen, **options), chosen


def _solvers(
    system: System,
    name: str | None,
    rtol: float,
    chosen: Settings,
    atol: float | None = None,
    step: float | None = None,
) -> Sequence[Solver]:
    """The one that was asked for, or else both references."""
    from diagnostics.claims.authors import require_fitting

    if name is None and (atol, step) != (None, None):
        raise InputError("`atol` and `step` are options of a solver. Name one with `solver`.")
    if not name or system.kind.without_grid:
        return catalogue.references(system)
    if step is None:
        return [catalogue.solver(name, rtol, atol)]
    stepped = catalogue.as_used(name, atol=atol, step=step)
    require_fitting(stepped, chosen)
    return [stepped]


def _checked(readings: Sequence[Reading]) -> Reading:
    return flagged(consensus(readings[0], readings[1], None) if readings[1:] else readings[0])


def measure(
    system: System,
    name: str,
    /,
    *,
    solver: str | None = None,
    rtol: float = 1e-9,
    jobs: int | None = None,
    **settings: Any,
) -> Reading:
    """One measurement: by both references, or by `solver` alone. Nothing is graded.

    The solver runs at `rtol`, and `atol` or `step` may be given among the settings.
    """
    found, solvers, chosen = _prepared(system, name, solver, rtol, settings)
    with threads.using(jobs or cores()):
        return _checked([sweeping.measured(found, system, each, chosen)[0] for each in solvers])


def measure_series(values: ArrayLike, interval: float = 1.0, **settings: Any) -> Reading:
    """The `series` measure on evenly spaced values."""
    data = TimeSeries(values, interval)  # type: ignore[arg-type]
    found, solvers, chosen = _prepared(data, "series", None, 0.0, settings)
    return _checked([sweeping.measured(found, data, each, chosen)[0] for each in solvers])


def sweep(
    system: System,
    name: str,
    /,
    over: Mapping[str, Any],
    *,
    follow: Literal["fresh", "up", "down"] = "fresh",
    solver: str | None = None,
    rtol: float = 1e-9,
    jobs: int | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """A row for each parameter value: its status, any doubt, and the measure's quantities."""
    from diagnostics.claims.schema import SweepEntry, validated
    from diagnostics.claims.sweeps import read_sweep

    found, solvers, chosen = _prepared(system, name, solver, rtol, settings)
    written = {
        key: values if isinstance(values, str) else [float(v) for v in values]
        for key, values in over.items()
    }
    axes = read_sweep(validated(SweepEntry, {"over": written, "follow": follow}), system)
    with threads.using(jobs or cores()):
        runs = [sweeping.swept(found, system, each, chosen, axes) for each in solvers]
    readings = map(_checked, zip(*runs, strict=True))
    rows = [
        {"status": each.status.value, "doubt": each.doubt}
        | {key: each[key] for key in each.quantities}
        for each in readings
    ]
    # A swept start has the name of its variable, which may be a quantity too.
    return _frame(rows).set_index(_frame(axes.points()).set_index(list(axes.names)).index)


def orbit(
    system: System,
    time: float,
    *,
    transient: float = 0,
    samples: int = 1001,
    solver: str | Solver | None = None,
    rtol: float = 1e-9,
    atol: float | None = None,
    step: float | None = None,
) -> "pd.DataFrame":
    """Evenly spaced states, indexed by time.

    In `attrs`, `status` says if the run ended early. Where the two references part, `trusted_until`
    is the last time at which they agree, and `doubt` says so.
    """
    _, _, chosen = _prepared(system, "range", None, rtol, {"time": time, "transient": transient})
    solvers = (
        [solver]
        if isinstance(solver, Solver)
        else _solvers(system, solver, rtol, chosen, atol, step)
    )
    watch = Watch(chosen.time, chosen.transient, samples=samples)
    runs = [_followed(system, each, watch) for each in solvers]
    frame = _frame(runs[0].samples, ("t", *system.variables)).set_index("t")
    parted = parting_time(runs[0], runs[-1])
    doubt = "" if parted is None else f"the references agree only up to t = {parted:.6g}"
    frame.attrs |= {
        "status": runs[0].status.value,
        "doubt": doubt,
        "trusted_until": runs[0].time if parted is None else parted,
    }
    return frame


def _followed(system: System, solver: Solver, watch: Watch) -> Trace:
    """A reference that cannot cope hands over."""
    run = trace(system, solver, watch)
    following = catalogue.successor(solver, run.status, system)
    return _followed(system, following, watch) if following else run


@dataclass(frozen=True, repr=False)
class Audit:
    """A finished audit."""

    _record: "Record"

    def __repr__(self) -> str:
        return f"<Audit of {len(self._record.claims)} claims>"

    @property
    def verdicts(self) -> dict[str, str]:
        """The verdict of each claim, by `case/id`."""
        return {claim.name: claim.verdict for claim in self._record.claims}

    def claims(self) -> "pd.DataFrame":
        """A row for each claim."""
        from diagnostics.report import tables

        return _frame(tables.claim_rows(self._record), tables.CLAIM_COLUMNS)

    def runs(self) -> "pd.DataFrame":
        """A row for each run and quantity."""
        from diagnostics.report import tables

        return _frame(tables.run_rows(self._record), tables.RUN_COLUMNS)

    def write(self, folder: Location) -> Path:
        """Write index.html and results.json, and return the path of the page."""
        from diagnostics.report import html, writing

        return writing.write_audit(Path(folder), self._record, html.report_page(self._record))


def run_audit(
    *cases: Location,
    profile: Literal["quick", "standard", "full"] = "standard",
    select: str | None = None,
    solvers: Sequence[str] = (),
    rtols: Sequence[float] = (),
    atols: Sequence[float] = (),
    steps: Sequence[float] = (),
    jobs: int | None = None,
    cache: bool = True,
) -> Audit:
    """Audit case files or folders, as `chaos-audit run` does. `select` is its `-k`."""
    from diagnostics.audit import runner
    from diagnostics.audit.running import profiles
    from diagnostics.claims.loading import load

    loaded = load([Path(case) for case in cases], select)
    with Pool(jobs) as pool:
        return Audit(
            runner.run_audit(
                loaded, profiles.profile(profile, solvers, rtols, atols, steps), pool, cache=cache
            )
        )


def read_audit(path: Location) -> Audit:
    """A stored audit, from its results.json or the folder that holds it."""
    from diagnostics.audit.judging.record import read_record

    return Audit(read_record(Path(path)))
