"""What to tell the author of a claim that is undecided, or that may be misworded."""

from collections.abc import Mapping

from diagnostics._wording import shown
from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.claim import Claim
from diagnostics.solvers.base import Status

_NEUTRAL = (
    "eigenvalues cannot tell whether a non-hyperbolic point, such as a centre, is stable. Expect "
    "`unstable`, or ask `regime` about a start beside it"
)


def unclear(answer: Answer) -> str:
    unknown = [each for each in answer.judgements.values() if each.truth is None]
    reasons = [each.why for each in unknown]
    if any(each.wide for each in unknown):
        untold = answer.quantities["values"].unsure if answer.claim.where else ""
        reasons += [untold] * bool(untold)
    by_cause = {reason.split(" is in doubt: ")[-1]: reason for reason in reasons}
    told = "; ".join(by_cause.values())
    if any(each.wide for each in unknown) or _is_wide_somewhere(answer):
        return f"{told}. {_cause_of_width(answer) or _narrowing(answer.claim)}"
    return told


def _cause_of_width(answer: Answer) -> str:
    """What is awaited comes after the run, or the type of a point is in doubt or neutral."""
    awaited = answer.quantities.get("time")
    if awaited and awaited.value is None and awaited.bounds and "time" in answer.claim.expect:
        return "It has not happened when the run ends. State a longer `time`"
    if (summary := answer.quantities.get("summary")) is None:
        return ""
    neutral = "stable" in answer.claim.expect and "non-hyperbolic" in str(summary.value)
    cause = summary.unsure or _NEUTRAL * neutral
    return cause[:1].upper() + cause[1:]


def _is_wide_somewhere(answer: Answer) -> bool:
    points = answer.claim.judgements(answer.readings) if answer.claim.where else []
    return any(each.wide and each.truth is None for each in points)


def _narrowing(claim: Claim) -> str:
    """What to do about an interval that is too wide."""
    settings = claim.question.settings
    raised = [
        f"`{name}` {'below' if name == 'resolution' else 'above'} {getattr(settings, name):g}"
        for name in claim.sharpened_by
    ]
    if not raised:
        advice = "Raise `points`, or expect" if hasattr(settings, "points") else "Expect"
        return f"{advice} a range that holds all of that interval, or none of it"
    example = ", as a zero exponent is" * (claim.measure_name == "lyapunov")
    return (
        f"Set {' and '.join(raised)}; four times the run halves an estimate's interval. No run "
        f"decides a value that is right on the edge{example}: then move the edge{_deadline(claim)}"
    )


def _deadline(claim: Claim) -> str:
    """An onset is that of an escape at any time, but a stated `time` may be meant as a limit."""
    chosen = claim.question.settings.model_dump()
    if claim.measure_name != "onset" or not chosen["when"] or "time" in claim.defaults:
        return ""
    end = chosen["transient"] + chosen["time"]
    return f". If only an escape by t = {end:g} counts, add `and t < {end:g}` to `when`"


def effort(lengthened: Mapping[str, float], lost: Answer | None, *, rescaled: bool) -> str:
    """How far the references went beyond the claim's settings, and what stopped them."""
    how = "To suit its time scale, the runs have" if rescaled else "The references went on to"
    told = f" {how} {shown(dict(lengthened))}." if lengthened else ""
    if lost is None:
        return told
    failure = next(iter(lost.failures), None)
    if failure is None:
        return f"{told} A longer run gave no value: {lost.readings[0].doubt}."
    how = "ran out of steps" if failure.status == Status.OUT_OF_STEPS else str(failure)
    return f"{told} A longer run gave no value: it {how}."


def proviso(answer: Answer) -> str:
    clause = answer.readings[0].proviso
    return clause and f" {clause[0].upper()}{clause[1:]}."


def held_at_zero(claim: Claim) -> str:
    """A formula that forgets a term holds all the same, while that term is switched off."""
    if claim.measure_name not in ("closed_form", "change_of_variables"):
        return ""
    parameters = getattr(claim.question.system, "parameters", {})
    moved = {
        *claim.question.settings.model_dump()["over"],
        *(claim.sweep.names if claim.sweep else ()),
    }
    zeros = {name: 0 for name, value in parameters.items() if not value and name not in moved}
    return f" That is only with {shown(zeros)}; to try other values, give `over`." if zeros else ""


def parameters_moved(claim: Claim) -> str:
    formula = claim.measure_name in ("closed_form", "change_of_variables")
    moved = (
        formula and any(getattr(claim.question.system, "values", ())) and "over" in claim.defaults
    )
    return " Its parameters were tried within 20% of their values." * moved


def cycles_left_out(claim: Claim) -> str:
    if claim.measure_name != "bifurcation" or "of" not in claim.defaults:
        return ""
    chosen, system = claim.question.settings.model_dump(), claim.question.system
    room = system.kind.discrete or len(system.variables) > 1
    if room and chosen["of"] == "equilibrium" and chosen["type"] in ("fold", "period_doubling"):
        return " Only equilibria were followed. If the paper means a cycle, add `of: cycle`."
    return ""
