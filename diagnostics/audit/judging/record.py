"""The results record: everything that an audit found, as stored in results.json."""

import json
import math
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError

from diagnostics._errors import InputError
from diagnostics._files import read_text
from diagnostics._wording import digits, shown, tolerance
from diagnostics.claims.naming import Naming, Noun
from diagnostics.measures.figure import Figure

FORMAT = 1
# The whole shipped corpus makes a record of about a fiftieth of this.
_MOST_BYTES = 1_000_000_000

# `measured` is the verdict of a claim that expects nothing.
Verdict = Literal[
    "confirmed", "consistent", "imprecise", "refuted", "artifact", "undecided", "error", "measured"
]
# Values by quantity. A list quantity has a list in every such table, element for element.
Table = dict[str, JsonValue]


def cell(
    solver: str, rtol: float | None, atol: float | None, step: float | None
) -> tuple[str, float]:
    """A run's row in the grid, and its tolerance or step. Most have atol = rtol/1000."""
    if step:
        return f"{solver}, by step", step
    usual = not (rtol and atol) or math.isclose(1000 * atol, rtol)
    return solver if usual else f"{solver}, atol {tolerance(atol)}", rtol or 0.0


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Failure(_Part):
    """One orbit that broke down. `at` holds its swept parameters, if it is part of a sweep."""

    status: str
    time: float | None = None
    place: dict[str, float | None] = {}
    at: dict[str, float] = {}
    detail: str = ""


class Run(_Part):
    """One computation of a claim's measure. `holds` is null when the run cannot tell.

    `differs` is true when it answers otherwise than the references, or breaks down where they do
    not. `failures` lists the first of the `failed` orbits. `vary` is set on a run that tries one of
    the claim's `vary` choices, with the reference solver.
    """

    solver: str
    rtol: float | None = None
    atol: float | None = None
    step: float | None = None
    status: str = "ok"
    holds: bool | None = None
    differs: bool = False
    measured: Table = {}
    errors: Table = {}
    doubt: str = ""
    steps: int = 0
    failed: int = 0
    failures: list[Failure] = []
    vary: Table | None = None

    @property
    def label(self) -> str:
        if self.vary:
            return shown(self.vary)
        if self.step:
            return f"{self.solver} with step {self.step:g}"
        return self.solver + f" at {tolerance(self.rtol)}" * bool(self.rtol)

    @property
    def cell(self) -> tuple[str, float]:
        return cell(self.solver, self.rtol, self.atol, self.step)


class Replication(_Part):
    """The runs with the authors' solver. All but the first are from nudged starts."""

    solver: str
    rtol: float | None = None
    atol: float | None = None
    step: float | None = None
    says: str = ""
    mean: Table = {}
    deviation: Table = {}
    runs: list[Run] = []


class ResetRecord(_Part):
    when: str
    set: dict[str, str]


class SystemRecord(_Part):
    """The system of one claim, with its overrides applied."""

    kind: Literal["flow", "map", "data"]
    equations: dict[str, str] = {}
    where: dict[str, str] = {}
    parameters: dict[str, float] = {}
    start: dict[str, float] = {}
    domain: list[str] = []
    data: str = ""
    indices: dict[str, tuple[int, int]] = {}
    resets: list[ResetRecord] = []
    notes: list[str] = []


class Opinion(_Part):
    """The largest exponent as nolds estimates it from a simulated series. It decides nothing."""

    largest: float | None = None
    says: str
    settings: Table = {}


class ClaimRecord(_Part):
    """One graded claim.

    `reason` is the verdict in a sentence. `expect` is as typed, and `bands` gives each numeric
    expectation as [low, high]. `errors` are standard errors; `intervals` are the [low, high] that
    the grader compared with the bands. A null end is unbounded. Those of the `brackets` come from
    a search, not from statistics. `doubts` say why a measured value cannot be trusted. `defaults`
    names the settings that the claim left to us.
    `agree_from` is the loosest rtol from which every solver agrees with the
    references. `no_grid` says why there is no solver grid, and `not_run` has the cells
    that were left out because two looser ones had agreed. `hash` changes when the question does.

    If the verdict is `proved`, so are the quantities behind it; `enclosures` has the [low, high] of
    each number that is. `lengthened` has the settings that the references went on to. A quantity
    that is claimed as a `complex` number is written out so there.
    """

    case: str
    id: str
    verdict: Verdict
    known: Verdict = "confirmed"
    reason: str = ""
    sensitive: bool = False
    sensitive_to: list[str] = []
    agree_from: float | None = None
    says: str = ""
    at: str = ""
    whose: Literal["paper", "cited", "ours"] = "paper"
    note: str = ""
    tags: list[str] = []
    expect: dict[str, str] = {}
    bands: Table = {}
    measured: Table = {}
    errors: Table = {}
    intervals: Table = {}
    brackets: list[str] = []
    doubts: dict[str, str] = {}
    measure: str = ""
    settings: Table = {}
    defaults: list[str] = []
    sweep: Table | None = None
    seed: int | None = None
    system: SystemRecord | None = None
    references: list[Run] = []
    runs: list[Run] = []
    not_run: list[Run] = []
    no_grid: str = ""
    second_opinion: Opinion | None = None
    figures: list[Figure] = []
    file: str = ""
    line: int = 0
    yaml: str = ""
    rerun: str = ""
    hash: str = ""
    proved: bool = False
    enclosures: Table = {}
    complex: dict[str, str] = {}
    lengthened: Table = {}
    warnings: list[str] = []
    solved_with: Replication | None = None

    @property
    def name(self) -> str:
        return f"{self.case}/{self.id}"

    @property
    def as_known(self) -> bool:
        return self.verdict == self.known

    @property
    def holds(self) -> bool:
        return self.verdict in ("confirmed", "consistent")

    @property
    def grid(self) -> list[Run]:
        """The solver × tolerance runs, without the `vary` choices."""
        return [run for run in self.runs if run.vary is None]

    @property
    def replicas(self) -> list[Run]:
        return self.solved_with.runs if self.solved_with else []

    @property
    def shown(self) -> list[str]:
        """The quantities to lead with: the expected ones, or all if nothing is expected."""
        return list(self.expect or self.measured)

    @property
    def naming(self) -> Naming:
        discrete = self.system is not None and self.system.kind == "map"
        return Naming(self.measure, self.settings, discrete=discrete)

    def noun(self, name: str) -> Noun:
        return self.naming.noun(name, swept=bool(self.sweep))

    def stated(self, name: str, fewest: int = 6, run: Run | None = None) -> str:
        """A quantity of the references or of one run, with the digits that the claim needs."""
        source, ends = run or self, self.intervals.get(name)
        if name not in source.measured:
            return "no value"
        lacking = source.measured[name] is None and not run
        if lacking and isinstance(ends, list):
            return f"beyond {shown(ends[0])}"
        if lacking and name in self.doubts:
            return "unknown"
        if name in self.complex and not run:
            return self.complex[name]
        return shown(
            source.measured[name],
            source.errors.get(name),
            max(fewest, digits(self.expect.get(name, ""))),
            None if run else ends,
            bracket=name in self.brackets,
        )


class Question(_Part):
    """A reader's question, its answer, and the ids of the claims that show it."""

    asks: str
    answer: str
    see: list[str] = []


class CaseRecord(_Part):
    """One case file. A calibration case tests the instruments, not a paper."""

    name: str
    title: str = ""
    source: dict[str, str] = {}
    note: str = ""
    calibration: bool = False
    questions: list[Question] = []


class Cost(_Part):
    """Processor time that one grid cell took over all claims, whenever it was computed."""

    solver: str
    rtol: float
    seconds: float


class Record(_Part):
    """One audit. `computed` counts the runs that were not in the cache.

    Only that, `created`, `seconds` and `costs` differ between two audits of the same claims.
    """

    format: Literal[1] = 1
    created: str = ""
    profile: str = ""
    seconds: float = 0.0
    computed: int = 0
    versions: dict[str, str] = {}
    platform: dict[str, str] = {}
    references: list[str] = []
    notes: list[str] = []
    costs: list[Cost] = []
    cases: list[CaseRecord] = []
    claims: list[ClaimRecord]

    def to_json(self) -> bytes:
        return self.model_dump_json().encode()

    def baseline(self) -> bytes:
        """A small record for version control, a claim to a line, with all that `compare` reads."""
        runs = {"__all__": {"solver", "rtol", "atol", "step", "status", "holds", "differs", "vary"}}
        kept = {"case", "id", "verdict", "known", "sensitive", "proved", "hash"}
        kept |= {"whose", "expect", "doubts"}
        lines = []
        for claim in self.claims:
            tables = {key: set(claim.shown) for key in ("measured", "errors", "intervals")}
            parts: Any = dict.fromkeys(kept, True) | tables | {"runs": runs, "not_run": runs}
            lines.append(claim.model_dump_json(include=parts, exclude_defaults=True))
        head = self.model_dump_json(
            exclude={"claims": True, "costs": True, "cases": {"__all__": {"note", "questions"}}}
        )
        return (head[:-1] + ',"claims":[\n' + ",\n".join(lines) + "\n]}\n").encode()


def read_record(path: Path) -> Record:
    """Read a results.json, or the one in a folder."""
    path = path / "results.json" if path.is_dir() else path
    remedy = "Use a results.json that `chaos-audit run` wrote, or run the audit again."
    try:
        data = json.loads(read_text(path, _MOST_BYTES))
    except json.JSONDecodeError as error:
        cause = f"this is not complete JSON; it may be cut short. {remedy}"
        raise InputError(cause, path, error.lineno) from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"this is not a results record. {remedy}", path) from None
    version = data.get("format") if isinstance(data, dict) else None
    if not isinstance(version, int):
        raise InputError(f"this is not a results record: it has no format number. {remedy}", path)
    if version > FORMAT:
        cause = f"format {version} is newer than this release reads. Upgrade chaos-diagnostics."
        raise InputError(cause, path)
    try:
        return Record.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(
            f"the record is damaged at {place}: {first['msg']}. {remedy}", path
        ) from None
