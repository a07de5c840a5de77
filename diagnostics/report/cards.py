"""What the first screen shows of each paper."""

from collections import Counter
from dataclasses import dataclass

from diagnostics._wording import counted, digits, phrase, shown
from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.report.summary import Paper

# Without headline claims, each of several papers shows this many, and those that fail first.
_FEW = 4
# A paper by itself shows all of its claims, up to this many.
_MANY = 24
# This many thresholds of one parameter share a card, since one diagram shows them all.
_A_SERIES = 3
_SEARCHES = ("bifurcation", "curve", "onset")
# How a quantity reads, by measure, where its name alone says too little.
_SENTENCES = {
    ("attractors", "count"): "attractors found: {value}",
    ("attractors", "hidden"): "hidden ones: {value}",
    ("average", "mean"): "the mean of {of} is {value}",
    ("basin", "count"): "{value} of the starts reach {goal}",
    ("basin", "share"): "a share {value} of the starts reach {goal}",
    ("bifurcation", "value"): "at {parameter} = {value}",
    ("bifurcation", "values"): "at {parameter} = {value}",
    ("branch", "ends"): "where the branch ends: {value}",
    ("crossings", "times"): "it crosses at t = {value}",
    ("cycle", "period"): "the period is {value}",
    ("divergence_time", "time"): "they part at t = {value}",
    ("equilibria", "count"): "equilibria found: {value}",
    ("equilibria", "stable"): "the number of stable ones is {value}",
    ("escape_time", "time"): "it reaches {goal} at t = {value}",
    ("fft_peaks", "count"): "peaks found: {value}",
    ("fft_peaks", "each_count"): "peaks found: {value}",
    ("hysteresis", "first"): "two attractors from {parameter} = {value}",
    ("hysteresis", "last"): "the last at {parameter} = {value}",
    ("invasion", "rate"): "it grows at the rate {value}",
    ("lyapunov", "largest"): "the largest exponent is {value}",
    ("lyapunov", "positive"): "positive ones: {value}",
    ("lyapunov", "sum"): "the exponents sum to {value}",
    ("lyapunov", "spectrum"): "the exponents are {value}",
    ("maxima", "distinct"): "the maxima have {value} heights",
    ("maxima", "interval"): "the peaks are {value} apart",
    ("maxima", "mistakes"): "the cut makes {value} mistakes",
    ("onset", "value"): "at {parameter} = {value}",
    ("range", "max"): "the greatest {of} is {value}",
    ("range", "min"): "the least {of} is {value}",
    ("regime", "regime"): "the regime is {value}",
    ("rotation", "number"): "the rotation number is {value}",
    ("survival", "fate"): "survival is {value}",
    ("survival", "median"): "half are gone by t = {value}",
}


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
        return "no value"
    names = [name for name in claim.shown if claim.measured.get(name) is not None][:2]
    if claim.sweep and "count" in claim.measured and {"all", "any", "share", "count"} & {*names}:
        values = counted(int(str(claim.sweep["points"])), "value")
        where = claim.sweep.get("where")
        condition = (
            " and ".join(_sentence(claim, name, str(text)) for name, text in where.items())
            if isinstance(where, dict)
            else ""
        )
        if not claim.measured["count"]:
            return f"values at which {condition}: none of {claim.sweep['points']}"
        return f"{condition} at {claim.measured['count']} of {values}"
    nothing = all(claim.stated(name) in ("none", "[]") for name in claim.shown)
    if nothing and claim.measure in _SEARCHES and not claim.sweep:
        return "no such point is found"
    found = (_sentence(claim, name, claim.stated(name, 4), bool(claim.sweep)) for name in names)
    missing = (phrase(name, claim.stated(name, 4)) for name in claim.shown[:1])
    return "; ".join(found) or next(missing, "none")


def _sentence(claim: ClaimRecord, name: str, value: str, swept: bool = False) -> str:
    pattern = _SENTENCES.get((claim.measure, name))
    if (claim.measure, name) == ("escape_time", "time") and not claim.settings.get("when"):
        pattern = "it escapes at t = {value}"
    if pattern is None or (swept and not name.startswith("each_")):
        return phrase(name, value, swept=swept)
    chosen = claim.settings
    goal = chosen.get("when") or (
        f"a {chosen['regime']} regime" if chosen.get("regime") else "escape"
    )
    named = {key: chosen.get(key) for key in ("parameter", "of")}
    return pattern.format(value=value.strip("[]"), goal=goal, **named)


def their_number(claim: ClaimRecord) -> str:
    """What the authors' solver gives, where that is the point."""
    theirs = claim.solved_with
    name = next((name for name in claim.expect if theirs and name in theirs.mean), None)
    if claim.verdict != "artifact" or theirs is None or name is None:
        return ""
    value = shown(theirs.mean[name], theirs.deviation[name], digits(claim.expect[name]))
    return f"their solver: {value}"
