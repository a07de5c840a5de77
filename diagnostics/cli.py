"""The `chaos-audit` command. Heavy modules load inside the commands, so that help is instant."""

import codecs
import json
import os
import sys
import traceback
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from diagnostics._errors import InputError, unknown
from diagnostics._shipped import TEMPLATE, gallery
from diagnostics._startup import briefly, importing
from diagnostics._wording import counted, printable, stand_ins
from diagnostics.audit.running.pool import Pool

DIFFERENT, BAD_INPUT, OUR_FAILURE, INTERRUPTED = 1, 2, 3, 130

app = typer.Typer(
    help="Recheck the numerical claims of a paper on a chaotic system.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


class ProfileName(StrEnum):
    quick = "quick"
    standard = "standard"
    full = "full"


class Gaps(StrEnum):
    refuse = "refuse"
    longest = "longest"
    interpolate = "interpolate"


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


def _option(says: str, *names: str, **rest: Any) -> Any:
    return typer.Option(*names, help=says, **rest)


Cases = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[CASE]...",
        help="Case files or folders. Default: ./cases, or else the shipped cases.",
    ),
]
Stored = Annotated[Path, typer.Argument(help="A results.json, or the folder that holds it.")]


def _version(asked: bool) -> None:
    if asked:
        from importlib import metadata

        print(metadata.version("chaos-diagnostics"))
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, _option("Show the version.", "--version", callback=_version)] = False,
) -> None:
    pass


@app.command()
def run(
    cases: Cases = None,
    out: Annotated[Path, _option("Folder for index.html and results.json.")] = Path(
        "reports/latest"
    ),
    profile: Annotated[
        ProfileName, _option("How large a solver grid to run.")
    ] = ProfileName.standard,
    pattern: Annotated[
        list[str] | None,
        _option("Only claims whose case/id holds this, or with this tag; may be repeated.", "-k"),
    ] = None,
    solver: Annotated[list[str] | None, _option("A solver for the grid; may be repeated.")] = None,
    rtol: Annotated[
        list[float] | None, _option("A tolerance for the grid; may be repeated.")
    ] = None,
    atol: Annotated[
        list[float] | None, _option("An absolute tolerance; may be repeated. Default: rtol/1000.")
    ] = None,
    step: Annotated[
        list[float] | None, _option("A step for Euler, Heun or RK4; may be repeated.")
    ] = None,
    jobs: Annotated[
        int | None, _option("Worker processes. Default: one a core.", min=1, max=1024)
    ] = None,
    no_cache: Annotated[
        bool, _option("Neither read nor store cached results.", "--no-cache")
    ] = False,
    scheduler: Annotated[str | None, _option("Run on the Dask cluster at this address.")] = None,
    watch: Annotated[
        bool, _option("Run again whenever a case, system or data file changes.", "--watch")
    ] = False,
) -> None:
    """Audit the claims and write the report. Exit 1 if a verdict is not the one on record."""
    with Pool(jobs) as pool:
        if not scheduler:
            pool.warm(surely=no_cache or not os.path.exists(out / "results.json"))  # noqa: PTH110
        with importing():
            from diagnostics.audit.running import profiles
            from diagnostics.report.running import Request, audit_and_report, watch_and_report
        request = Request(
            cases=cases or (),
            pattern=" or ".join(pattern) if pattern else None,
            profile=profiles.profile(profile, solver or (), rtol or (), atol or (), step or ()),
            out=out,
            cache=not no_cache,
            scheduler=scheduler,
        )
        if watch:
            watch_and_report(request, pool)
        if not audit_and_report(request, pool):
            raise typer.Exit(DIFFERENT)


@app.command()
def check(cases: Cases = None) -> None:
    """Check case files without running anything."""
    # SymPy would load flint, for exact arithmetic that a check does little of.
    os.environ.setdefault("SYMPY_GROUND_TYPES", "python")
    with importing():
        from diagnostics.audit.running.environment import remembering
        from diagnostics.claims.loading import load
    with remembering(cases or ()):
        loaded = load(cases or ())
    for case in loaded:
        print(printable(f"{case.name}: {counted(len(case.claims), 'claim')}, no mistakes found"))
        for claim in case.claims:
            for warning in claim.loose_numbers():
                print(printable(f"{claim.path}:{claim.line}: warning: {warning}"))
        for note in case.notes:
            print(printable(note))


@app.command()
def new(
    path: Annotated[Path | None, typer.Argument(help="The case file to write.")] = None,
    source: Annotated[
        str | None, _option("Start from this case of the gallery, which `list` shows.", "--from")
    ] = None,
) -> None:
    """Write a short case that runs as it is."""
    cases = gallery()
    if source is not None and source not in cases:
        raise InputError(unknown("case of the gallery", source, cases))
    if path is None and source is None:
        raise InputError("name the file to write, as in `chaos-audit new paper.yaml`.")
    _write_case(path or Path(source or ""), (cases[source] if source else TEMPLATE).read_bytes())


@app.command("import")
def import_(
    model: Annotated[Path, typer.Argument(help="An SBML file, or an XPPAUT .ode file.")],
    out: Annotated[
        Path | None, _option("The case file to write. Default: the model's name, here.")
    ] = None,
) -> None:
    """Write a model file out as a case to start from."""
    with importing():
        from diagnostics.claims.importing import case_text
    text, notes = case_text(model)
    for note in notes:
        print(printable(note))
    name = f"{model.stem}.yaml"
    _write_case(out / name if out and out.is_dir() else out or Path(name), text.encode())


def _write_case(path: Path, text: bytes) -> None:
    path = path if path.suffix.lower() in (".yaml", ".yml") else Path(f"{path}.yaml")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(text)
    except OSError as error:
        raise InputError(
            f"cannot write a new file here ({error.strerror}). Choose another name.", path
        ) from None
    print(printable(f'Wrote {path}. Next: chaos-audit run "{path}"'))


@app.command("list")
def list_(
    measure: Annotated[str | None, typer.Argument(help="Show this measure in full.")] = None,
    markdown: Annotated[
        bool, _option("Print the reference page of all measures.", "--markdown")
    ] = False,
) -> None:
    """Show the measures with their settings and quantities, the solvers and the gallery."""
    with importing():
        from diagnostics.report import reference
    print(
        reference.measures_page()
        if markdown
        else reference.in_full(measure)
        if measure
        else reference.overview(),
        end="",
    )


@app.command()
def schema() -> None:
    """Print the JSON Schema of case files, for an editor."""
    with importing():
        from diagnostics.claims.json_schema import json_schema
    print(json.dumps(json_schema(), indent=1))


@app.command()
def report(
    results: Stored,
    out: Annotated[Path | None, _option("Folder to write to. Default: that of the record.")] = None,
    baseline: Annotated[
        Path | None, _option("Also write the record here, without its figures.")
    ] = None,
) -> None:
    """Redraw a stored audit as index.html, and export claims.csv, runs.csv and report.md."""
    from diagnostics.audit.judging.record import read_record
    from diagnostics.report import html, tables, writing

    record, folder = read_record(results), out or (results if results.is_dir() else results.parent)
    writing.require_writable(folder)
    with Pool() as pool:
        files = {
            folder / "index.html": html.report_page(record, pool),
            folder / "claims.csv": tables.as_csv(tables.CLAIM_COLUMNS, tables.claim_rows(record)),
            folder / "runs.csv": tables.as_csv(tables.RUN_COLUMNS, tables.run_rows(record)),
            folder / "report.md": tables.as_markdown(record),
        }
    if baseline:
        files[baseline] = record.baseline()
    writing.write(files)
    print(printable("\n".join(f"Wrote {path.resolve()}" for path in files)))


@app.command()
def compare(
    a: Stored,
    b: Stored,
    out: Annotated[
        Path | None,
        _option(
            "The HTML file to write, or a folder for compare.html. Default: beside B.",
            "--out",
            "--html",
        ),
    ] = None,
) -> None:
    """Show what changed from audit A to audit B. Exit 1 if a verdict did."""
    from diagnostics.audit.judging import comparison
    from diagnostics.audit.judging.record import read_record
    from diagnostics.report import html, terminal, writing

    found = comparison.compare(read_record(a), read_record(b))
    terminal.print_comparison(found)
    page = out or (b if b.is_dir() else b.parent)
    page = page if page.suffix.lower() in (".html", ".htm") else page / "compare.html"
    if out or os.access(page.parent, os.W_OK):
        writing.require_writable(page.parent)
        writing.write({page: html.comparison_page(found, str(a), str(b))})
        terminal.say(f"Page: {page.resolve()}")
    if found.verdicts:
        raise typer.Exit(DIFFERENT)


@app.command()
def series(
    file: Annotated[Path, typer.Argument(help="A CSV or TSV file.")],
    column: Annotated[str | None, _option("The column of values, by name or number.")] = None,
    time: Annotated[str | None, _option("The time column. Default: found by its name.")] = None,
    interval: Annotated[float | None, _option("The time between samples.")] = None,
    gaps: Annotated[
        Gaps, _option("What to do about missing values and uneven steps.")
    ] = Gaps.refuse,
    decimal: Annotated[
        Decimal | None, _option("The decimal mark, if the file leaves it open.")
    ] = None,
    seed: Annotated[int, _option("Of the surrogates.", min=0, max=2**32)] = 0,
    out: Annotated[Path | None, _option("Also write a report with figures to this folder.")] = None,
) -> None:
    """Ask whether a recorded series is chaotic or only noisy."""
    with importing():
        from diagnostics.audit import runner
        from diagnostics.claims.building import series_case
        from diagnostics.report import html, terminal, writing
        from diagnostics.systems.data.series_file import read_series
    data = read_series(file, column, time, interval, gaps.value, decimal.value if decimal else None)
    if out:
        writing.require_writable(out)
    record = runner.run_here(series_case(file, data, seed))
    terminal.print_series(record.claims[0])
    if out:
        written = writing.write_audit(out, record, html.report_page(record))
        terminal.say(f"Report: {written.resolve()}")
    if record.claims[0].verdict == "error":
        raise typer.Exit(OUR_FAILURE)


def main() -> None:
    codecs.register_error("stand-ins", stand_ins)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="stand-ins")
    try:
        with briefly():
            app()
    except InputError as error:
        _fail(BAD_INPUT, str(error))
    except (KeyboardInterrupt, SystemExit) as stop:
        # Typer turns Ctrl-C into an exit of its own.
        if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
            raise
        _fail(INTERRUPTED, "Stopped. Finished runs are kept for the next time.")
    except (OSError, MemoryError) as error:
        _fail(OUR_FAILURE, f"chaos-audit: {error or 'out of memory'}")
    except Exception:
        _fail(
            OUR_FAILURE,
            f"{traceback.format_exc()}This is a fault in chaos-audit. Please report it.",
        )


def _fail(code: int, message: str) -> None:
    print(printable(message), file=sys.stderr)
    sys.exit(code)
