"""A record as rows: for pandas, for CSV and for Markdown."""

import csv
import functools
import io
import re
from collections.abc import Iterable
from typing import Any

from diagnostics._wording import printable
from diagnostics.audit.judging.record import ClaimRecord, Record
from diagnostics.report import summary

Row = dict[str, Any]
CLAIM_COLUMNS = (
    "case",
    "id",
    "verdict",
    "known",
    "sensitive",
    "says",
    "expected",
    "measured",
    "reason",
    "note",
    "whose",
)
RUN_COLUMNS = (
    "case",
    "id",
    "role",
    "solver",
    "rtol",
    "atol",
    "vary",
    "status",
    "holds",
    "steps",
    "quantity",
    "value",
    "error",
    "step",
)


def expected(claim: ClaimRecord) -> str:
    return "; ".join(f"{name}: {text}" for name, text in claim.expect.items())


def measured(claim: ClaimRecord, *, worded: bool = False) -> str:
    """If `worded`, a sweep's `all` and `any` tell how often its condition holds."""

    def told(name: str) -> str:
        if worded and claim.sweep and name in ("all", "any") and "count" in claim.measured:
            count, points = claim.measured["count"], claim.sweep["points"]
            return f"its condition holds at {count} of {points} values"
        return f"{name}: {claim.stated(name)}"

    return "; ".join(dict.fromkeys(told(name) for name in claim.shown if name in claim.measured))


def claim_rows(record: Record) -> list[Row]:
    """One row a claim."""
    return [
        {key: getattr(claim, key, None) for key in CLAIM_COLUMNS}
        | {"expected": expected(claim), "measured": measured(claim)}
        for claim in record.claims
    ]


def run_rows(record: Record) -> list[Row]:
    """One row for each run and each quantity that its claim is about."""
    rows = []
    for claim in record.claims:
        roles = {"reference": claim.references, "grid": claim.runs, "authors": claim.replicas}
        for role, runs in roles.items():
            for run, name in ((run, name) for run in runs for name in claim.shown or [""]):
                own = {key: getattr(run, key, None) for key in RUN_COLUMNS}
                own |= {
                    "case": claim.case,
                    "id": claim.id,
                    "role": "vary" if run.vary else role,
                    "vary": run.vary and run.label,
                }
                rows.append(
                    own
                    | {
                        "quantity": name,
                        "value": run.measured.get(name),
                        "error": run.errors.get(name),
                    }
                )
    return rows


@functools.lru_cache(maxsize=64)
def _inert_text(cell: str) -> str:
    text = printable(cell)
    return f"'{text}" if re.match(r"\s*[=+\-@]|\s", text) else text


def _inert(cell: Any) -> Any:
    """A spreadsheet runs a cell that begins with one of = + - @, unless a quote comes first."""
    return _inert_text(cell) if isinstance(cell, str) else cell


def as_csv(columns: tuple[str, ...], rows: list[Row]) -> bytes:
    return csv_of([columns, *([row[key] for key in columns] for row in rows)])


def csv_of(rows: Iterable[Iterable[object]]) -> bytes:
    stream = io.StringIO()
    # Quoted, so that a semicolon in a text cannot begin a new cell where that is the separator.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_inert, row) for row in rows)
    return stream.getvalue().encode()


def _escaped(text: str) -> str:
    plain = (
        " ".join(printable(text).split())
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
    )
    return re.sub(r"[\\`*_\[\]|~$#!]|:(?=//)", r"\\\g<0>", plain)


def as_markdown(record: Record) -> bytes:
    lines = ["# Audit of numerical claims", "", _escaped(summary.calibration(record)[1])]
    for paper in summary.papers(record):
        lines += ["", f"## {_escaped(paper.case.title)}", "", paper.sentence, ""]
        lines += [
            "| Claim | Says | Verdict | Expected | Measured | Note |",
            "|---|---|---|---|---|---|",
        ]
        for claim in paper.claims:
            verdict = claim.verdict + ", sensitive" * claim.sensitive
            verdict += f" ({claim.whose})" * (claim.whose != "paper")
            cells = (claim.id, claim.says, verdict, expected(claim), measured(claim), claim.note)
            lines.append(f"| {' | '.join(map(_escaped, cells))} |")
    return ("\n".join(lines) + "\n").encode()
