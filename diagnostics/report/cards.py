"""What the first screen shows of each paper."""

from collections import Counter
from dataclasses import dataclass

from diagnostics._wording import counted, digits, shown
from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.report.summary import Paper

# Without headline claims, each of several papers shows this many, and those that fail first.
_FEW = 4
# A paper by itself shows all of its claims, up to this many.
_MANY = 24
# This many thresholds of one parameter share a card, since one diagram shows them all.
_A_SERIES = 3
# A card has room for a second number if both take no more letters than this.
_LONGEST = 90
_WHERE = {"first": "first at", "last": "last at", "values": "at"}
_SEARCHES = ("bifurcation", "curve", "onset")


@dataclass(frozen=True)
class Card:
    claims: list[ClaimRecord]


def cards(paper: Paper, *, alone: bool) -> list[Card]:
    chosen = [claim for claim in paper.claims if "headline" in claim.tags]
    if alone and (not chosen or len(paper.claims) <= _MANY):
        chosen = (chosen + [claim for claim in paper.claims if claim not in chosen])[:_MANY]
    chosen = chosen or sorted(paper.claims, key=lambda claim: claim.holds)[:_FEW]
    sizes = Counter(map(_parameter, chosen))
    groups: dict[object, list[ClaimRecord]] = {}
    for claim in chosen:
        parameter = _parameter(claim)
        shared = parameter and sizes[parameter] >= _A_SERIES and not alone
        groups.setdefault(("along", parameter) if shared else claim.id, []).append(claim)
    return [Card(claims) for claims in groups.values()]


def _parameter(claim: ClaimRecord) -> str:
    is_threshold = claim.measure == "bifurcation" and list(claim.expect) == ["value"]
    return str(claim.settings.get("parameter")) if is_threshold else ""


def our_number(claim: ClaimRecord) -> str:
    """What the references found, in a few words."""
    if not claim.measured:
        failure = next((each for run in claim.references for each in run.failures), None)
        return f"no value: {failure.status.replace('_', ' ')}" if failure else "no value"
    names = [name for name in claim.shown if claim.measured.get(name) is not None][:2]
    where = claim.sweep.get("where") if claim.sweep else None
    condition = claim.naming.condition(where) if isinstance(where, dict) else ""
    if claim.sweep and "count" in claim.measured and {"all", "any", "share", "count"} & {*names}:
        values = counted(int(str(claim.sweep["points"])), "value")
        if not claim.measured["count"]:
            return f"values at which {condition}: none of {claim.sweep['points']}"
        return f"{condition} at {claim.measured['count']} of {values}"
    if condition and (ends := [name for name in names if name in _WHERE]):
        return f"{condition} {' and '.join(_where(claim, name) for name in ends)}"
    nothing = all(claim.stated(name) in ("none", "[]") for name in claim.shown)
    if nothing and claim.measure in _SEARCHES and not claim.sweep:
        return "no such point is found"
    told = [claim.noun(name).has(claim.stated(name, 4)) for name in names or claim.shown[:1]]
    return "; ".join(told if sum(map(len, told)) <= _LONGEST else told[:1]) or "none"


def _where(claim: ClaimRecord, name: str) -> str:
    over, values = claim.sweep.get("over") if claim.sweep else None, claim.stated(name, 4)
    parameter = f"{next(iter(over))} = " if isinstance(over, dict) else ""
    return "nowhere" if values == "[]" else f"{_WHERE[name]} {parameter}{values.strip('[]')}"


def their_number(claim: ClaimRecord) -> str:
    """What the authors' solver gives, where that is the point."""
    theirs = claim.solved_with
    name = next((name for name in claim.expect if theirs and name in theirs.mean), None)
    if claim.verdict != "artifact" or theirs is None or name is None:
        return ""
    value = shown(theirs.mean[name], theirs.deviation[name], digits(claim.expect[name]))
    return f"their solver: {value}"
