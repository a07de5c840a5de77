"""What changed between two audits."""

from dataclasses import dataclass, field
from typing import Any

from diagnostics._wording import counted, tolerance
from diagnostics.audit.judging.record import ClaimRecord, Record, Run

# Two exact numbers are the same to this share of their size, or this near zero.
_SAME, _NEAR_ZERO = 1e-9, 1e-12
_MOST_EDITS = 6


@dataclass(frozen=True)
class Change:
    """`what` is the claim or the library; `part` is the quantity, grid cell or edit, if any."""

    what: str
    before: str
    after: str
    part: str = ""


@dataclass(frozen=True)
class Grids:
    """One claim in both audits, with the cells of each that answer otherwise than the other's."""

    before: ClaimRecord
    after: ClaimRecord
    changed_before: frozenset[tuple[str, float]]
    changed_after: frozenset[tuple[str, float]]

    @property
    def changed(self) -> bool:
        return bool(self.changed_before or self.changed_after)


@dataclass
class Comparison:
    compared: int = 0
    verdicts: list[Change] = field(default_factory=list)
    values: list[Change] = field(default_factory=list)
    added: list[Change] = field(default_factory=list)
    removed: list[Change] = field(default_factory=list)
    edited: list[Change] = field(default_factory=list)
    cells: list[Change] = field(default_factory=list)
    environment: list[Change] = field(default_factory=list)
    grids: list[Grids] = field(default_factory=list)

    @property
    def sentence(self) -> str:
        changed = (
            f"{counted(len(self.verdicts), 'verdict')} changed"
            if self.verdicts
            else "No verdict changed"
        )
        moved = sum(each.before != each.after for each in self.edited)
        edited = f" After an edit, {counted(moved, 'claim')} got another verdict." * bool(moved)
        return f"{changed} among {counted(self.compared, 'comparable claim')}.{edited}"

    @property
    def sections(self) -> dict[str, list[Change]]:
        """The kinds of change that occurred, under their headings."""
        every = {
            "Changed verdicts": self.verdicts,
            "Values that moved by more than their uncertainty": self.values,
            "Added claims": self.added,
            "Removed claims": self.removed,
            "Edited claims (not comparable)": self.edited,
            "Changed grid cells": self.cells,
            "Versions, platform and grid": self.environment,
        }
        return {heading: changes for heading, changes in every.items() if changes}


def compare(before: Record, after: Record) -> Comparison:
    old, new = ({claim.name: claim for claim in record.claims} for record in (before, after))
    found = Comparison(environment=_environment(before, after))
    found.added = [
        Change(name, "", claim.verdict) for name, claim in new.items() if name not in old
    ]
    found.removed = [
        Change(name, claim.verdict, "") for name, claim in old.items() if name not in new
    ]
    for a, b in ((old[name], new[name]) for name in old if name in new):
        if a.hash != b.hash:
            found.edited.append(Change(a.name, a.verdict, b.verdict, _edits(a, b)))
            continue
        found.compared += 1
        found.verdicts += [Change(a.name, a.verdict, b.verdict)] * (a.verdict != b.verdict)
        found.values += _moved(a, b)
        pairs = _changed_cells(a, b)
        found.cells += [_change(a.name, *pair) for pair in pairs]
        if a.grid or b.grid:
            marks = (frozenset(p[side].cell for p in pairs if not p[side].vary) for side in (0, 1))
            found.grids.append(Grids(a, b, *marks))
    return found


def _edits(*claims: ClaimRecord) -> str:
    """The entries that differ, as a case file names them."""
    a, b = map(_entries, claims)
    names = [name for name in a | b if a.get(name) != b.get(name)]
    return ", ".join(names[:_MOST_EDITS]) + ", ..." * (len(names) > _MOST_EDITS)


def _entries(claim: ClaimRecord) -> dict[str, Any]:
    written = {name: value for name, value in claim.settings.items() if name not in claim.defaults}
    parts: dict[str, Any] = claim.system.model_dump(exclude={"notes"}) if claim.system else {}
    parts |= {claim.measure: written, "measure": claim.measure}
    parts |= {"sweep": claim.sweep, "expect": claim.expect}
    entries: dict[str, Any] = {}
    for name, part in parts.items():
        nested = isinstance(part, dict)
        entries |= {f"{name}.{key}": part[key] for key in part} if nested else {name: part}
    return entries


def _environment(*records: Record) -> list[Change]:
    facts = []
    for record in records:
        runs = [run for claim in record.claims for run in (*claim.grid, *claim.not_run)]
        grid = {
            "profile": record.profile,
            "references": ", ".join(record.references),
            "solvers": ", ".join(sorted({run.solver for run in runs})),
            "tolerances": ", ".join(
                map(tolerance, sorted({run.cell[1] for run in runs}, reverse=True))
            ),
        }
        facts.append(record.versions | record.platform | grid)
    a, b = facts
    return [
        Change(key, a.get(key, ""), b.get(key, "")) for key in a | b if a.get(key) != b.get(key)
    ]


def _moved(a: ClaimRecord, b: ClaimRecord) -> list[Change]:
    # A value in doubt, such as a state past the horizon, has no uncertainty to be held to.
    names = [
        name
        for name in a.shown
        if name in a.measured and name in b.measured and name not in a.doubts | b.doubts
    ]
    return [
        Change(a.name, a.stated(name, 10), b.stated(name, 10), name)
        for name in names
        if _apart(a.measured[name], a.intervals.get(name), b.measured[name], b.intervals.get(name))
    ]


def _apart(a: Any, around_a: Any, b: Any, around_b: Any) -> bool:
    if isinstance(a, list) and isinstance(b, list) and len(a) == len(b):
        spans = [
            each if isinstance(each, list) and len(each) == len(a) else [None] * len(a)
            for each in (around_a, around_b)
        ]
        return any(map(_apart, a, spans[0], b, spans[1]))
    if not all(isinstance(each, int | float) and not isinstance(each, bool) for each in (a, b)):
        return bool(a != b)
    # Each interval is placed about its own value, and the lower one must reach the upper one.
    (low, below), (high, above) = sorted(((a, around_a), (b, around_b)), key=lambda pair: pair[0])
    reach = _reach(below, 1) + _reach(above, 0)
    return bool(high - low > reach + _SAME * max(abs(a), abs(b)) + _NEAR_ZERO)


def _reach(interval: Any, side: int) -> float:
    if not isinstance(interval, list) or len(interval) != 2:
        return 0.0
    if None in interval:
        return float("inf") if interval[side] is None else 0.0
    return float(interval[1] - interval[0]) / 2


def _outcome(run: Run) -> str:
    answer = {True: "holds", False: "fails", None: "cannot tell"}[run.holds]
    return answer if run.status == "ok" else f"{answer}, {run.status}"


def _change(name: str, one: Run, two: Run) -> Change:
    cell = " → ".join(dict.fromkeys((one.label, two.label)))
    return Change(name, _outcome(one), _outcome(two), cell)


def _changed_cells(a: ClaimRecord, b: ClaimRecord) -> list[tuple[Run, Run]]:
    old, new = ({(run.cell, repr(run.vary)): run for run in claim.runs} for claim in (a, b))
    pairs = [(old[key], new[key]) for key in old if key in new]
    # Two choices of solver share no cell, so set what only one has against what only the other has.
    skipped = {run.cell for claim in (a, b) for run in claim.not_run}
    only = [
        [run for key, run in own.items() if key not in other and run.cell not in skipped]
        for own, other in ((old, new), (new, old))
    ]
    for one in only[0]:
        alike = [two for two in only[1] if two.rtol == one.rtol] or [
            two for two in only[1] if two.solver == one.solver
        ]
        pairs += [(one, two) for two in alike or only[1] if one.vary is None and two.vary is None]
    return [(one, two) for one, two in pairs if _outcome(one) != _outcome(two)]
