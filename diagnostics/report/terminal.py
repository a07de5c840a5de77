"""Records and comparisons for the terminal. Users' text is never read as markup."""

import os
import sys
from collections.abc import Collection
from typing import TYPE_CHECKING

from diagnostics._wording import counted, printable
from diagnostics.audit.judging.record import ClaimRecord, Record
from diagnostics.report import summary, tables

if TYPE_CHECKING:
    from diagnostics.audit.judging.comparison import Comparison

_STYLES = {
    "confirmed": "green",
    "consistent": "green",
    "imprecise": "blue",
    "artifact": "magenta",
    "refuted": "red",
    "undecided": "yellow",
    "error": "bold red",
    "measured": "cyan",
}
_SERIES = {
    "largest": "largest exponent, per unit time",
    "dimension": "correlation dimension",
    "zero_one": "0-1 test",
    "surrogate_p": "surrogate test, p",
    "peaks": "FFT peaks",
    "frequencies": "their frequencies",
    "embedding": "embedding dimension",
    "delay": "delay, in samples",
}


def say(*parts: str | tuple[str, str], error: bool = False) -> None:
    """Print one line of parts, each text or (text, style)."""
    styled = [
        (printable(part), "") if isinstance(part, str) else (printable(part[0]), part[1])
        for part in parts
    ]
    stream = sys.stderr if error else sys.stdout
    if not (stream.isatty() or os.environ.get("FORCE_COLOR")):
        print(*(words for words, _ in styled), sep="", file=stream, flush=True)
        return
    from rich import console, text

    console.Console(stderr=error, soft_wrap=True).print(text.Text.assemble(*styled))


def print_record(record: Record, told: Collection[str] = ()) -> None:
    """A claim that was `told` on the way is repeated only if there is more to say of it."""
    for paper in summary.papers(record):
        say()
        say((paper.case.name, "bold"), f": {paper.sentence}")
        for claim in paper.claims:
            passed_over = paper.case.calibration or (claim.name in told and not claim.sensitive)
            if not (passed_over and claim.as_known):
                print_claim(claim)
    say()
    for note in record.notes:
        say(note)
    if (calibration := summary.calibration(record))[0] is not None:
        say(calibration[1])
    if surprises := [claim for claim in record.claims if not claim.as_known]:
        count = counted(len(surprises), "claim")
        say(
            (f"Not the verdict expected: {count}.", "bold red"),
            " The quick profile leaves more undecided: try without `--profile quick`."
            if all("the standard profile" in claim.reason for claim in surprises)
            else " To accept a verdict, put it in the claim's `known`.",
        )


def print_verdict(claim: ClaimRecord, *, with_case: bool = False) -> None:
    verdict = (
        f"  {summary.VERDICTS[claim.verdict][0]} {claim.verdict:<9} ",
        _STYLES[claim.verdict],
    )
    value = f"  {tables.measured(claim, worded=True)}" if claim.expect else ""
    say(
        verdict,
        claim.id,
        (value, "dim"),
        (" (proved)" * claim.proved, "green"),
        (" (sensitive)" * claim.sensitive, "yellow"),
        (f" ({claim.whose})" * (claim.whose != "paper"), "dim"),
        (f"  [{claim.case}]" * with_case, "dim"),
    )


def print_claim(claim: ClaimRecord, *, with_case: bool = False) -> None:
    print_verdict(claim, with_case=with_case)
    if claim.system and ";" in claim.system.data:
        say(f"      {claim.system.data}")
    for name in claim.measured if not claim.expect else ():
        say(
            f"      {name}: {claim.stated(name, 10)}",
            (f"  ({claim.doubts[name]})" if name in claim.doubts else "", "yellow"),
        )
    if not claim.as_known:
        say(
            (f"      {claim.file}:{claim.line}: {_on_record(claim)}. ", "bold"),
            claim.reason,
        )
    elif claim.verdict in ("consistent", "undecided", "error") or not claim.measured:
        say(f"      {claim.reason}")
    if claim.solved_with and (not claim.holds or any(run.differs for run in claim.replicas)):
        say(f"      {claim.solved_with.says}")
    for warning in claim.warnings:
        say((f"      {claim.file}:{claim.line}: warning: ", "yellow"), warning)


def _on_record(claim: ClaimRecord) -> str:
    return (
        "it was expected to hold"
        if claim.known == "confirmed"
        else f"it is on record as {claim.known}"
    )


def print_comparison(comparison: "Comparison") -> None:
    for heading, changes in comparison.sections.items():
        say((heading, "bold"))
        for change in changes:
            part = f" [{change.part}]" if change.part else ""
            say(f"  {change.what}{part}: ", " → ".join(filter(None, (change.before, change.after))))
        say()
    say((comparison.sentence, "bold red" if comparison.verdicts else "bold green"))


def print_series(claim: ClaimRecord) -> None:
    say(claim.system.data if claim.system else "")
    if not claim.measured:
        say(claim.reason)
        return
    doubt = claim.doubts.get("regime")
    say(
        "regime: ",
        ("undecided" if doubt else claim.stated("regime"), "bold"),
        f" ({doubt})" if doubt else "",
    )
    for name, label in _SERIES.items():
        if claim.measured.get(name) is not None:
            say(f"  {label:<36}{claim.stated(name, 4)}")
    if "largest" in claim.doubts and claim.measured["largest"] is not None:
        say(f"The exponent and the dimension are in doubt: {claim.doubts['largest']}.")
