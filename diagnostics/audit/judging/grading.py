"""From measurements to a verdict. Nothing here sees the verdict on record."""

import math
from collections.abc import Sequence
from dataclasses import replace

from diagnostics._wording import counted, shown
from diagnostics.audit.judging import advice, conventions, drifting, replication
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.contrary import Contrary, Why
from diagnostics.audit.judging.record import Verdict
from diagnostics.audit.judging.telling import compared, stated
from diagnostics.claims.judgement import Standing
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Status

_STATE_TIME = "But the orbit is still on its way when the default `time` ends. State `time`."
_STATE_WAIT = "State `transient`, or ask `regime`."
_TOO_LONG = " For the rate or shares of steady growth, end `transient` and `time` before that."
_RINGS_DOWN = (
    "But the orbit settles within the default `transient`. For the period of a damped swing, ask "
    "`maxima` for the `interval`, with `transient: 0`."
)
_TOO_FAST = (
    " The default `time` and `transient` suit a time scale near 1. State them in these units."
)


def grade(
    reference: Answer,
    grid: Sequence[Answer],
    replicas: Sequence[Answer] = (),
    *,
    cut_short: bool = False,
    contrary: Contrary | None = None,
) -> tuple[Verdict, str]:
    """The verdict, and the reason for it in a sentence."""
    claim = reference.claim
    crashes = [failure for failure in reference.failures if failure.status == Status.CRASHED]
    if crashes or (reference.failures and not reference.measured):
        if claim.expect and not crashes and (doubt := reference.readings[0].doubt):
            return "undecided", f"The reference run {reference.failures[0]}. But {doubt}."
        failure = (crashes or reference.failures)[0]
        # Our own budget says nothing about the system.
        ours = failure.status == Status.OUT_OF_STEPS and "max_steps" in claim.defaults
        verdict: Verdict = "undecided" if ours and claim.expect else "error"
        fast = _TOO_FAST * (ours and "time" in claim.defaults)
        steady = failure.status == Status.BLEW_UP and "time" in claim.defaults
        remedy = _TOO_LONG if steady and claim.measure_name in ("lyapunov", "average") else fast
        return verdict, f"Nothing could be measured: the reference run {failure}.{remedy}"
    if not claim.expect:
        return "measured", _only_measured(reference)
    standing = reference.judgement.standing
    if standing == Standing.UNKNOWN:
        why = advice.unclear(reference)
        return "undecided", f"The numerics cannot tell: {why}.{drifting.advice(claim)}"
    if contrary:
        return "undecided", _outgrown(reference, contrary)
    if too_early(reference):
        return "undecided", f"So far {_as_it_stands(reference)}. {_STATE_TIME}"
    if reference.holds:
        verdict, reason = _holding(reference)
        return verdict, reason + advice.held_at_zero(claim) + advice.proviso(reference)
    wrong = compared(reference, lambda truth: truth is False)
    if standing == Standing.IMPRECISE:
        return "imprecise", f"It {reference.judgement.why}: {wrong}."
    if source := replication.source(reference, replicas):
        return "artifact", f"It fails in both references: {wrong}. Yet {source}."
    if later := _met_later(reference):
        return "undecided", (
            f"The claimed point lies at {stated(later)}, but is not the first one met: {wrong}. If "
            "the paper means that one, narrow `between` or give a `box`. If it says that none "
            "comes before, expect `values`."
        )
    if excuse := conventions.excuse(reference, wrong):
        return "undecided", excuse
    verdict, reason = _failing(reference, grid, wrong, cut_short)
    reason += advice.cycles_left_out(claim) + advice.parameters_moved(claim)
    return verdict, reason + advice.proviso(reference)


def _outgrown(reference: Answer, contrary: Contrary) -> str:
    so_far = f"So far {_as_it_stands(reference)}."
    match contrary.why:
        case Why.ON_ITS_WAY:
            return f"{so_far} {_STATE_TIME}"
        case Why.RUNG_DOWN:
            return f"{so_far} {_RINGS_DOWN}"
        case Why.AT_REST:
            later = _as_it_stands(contrary.answer)
            return f"{so_far} But the swings are dying away, and then {later}. {_STATE_WAIT}"
        case Why.BESIDE_A_RESET:
            return (
                f"A reset fires at that very time. On one side {_as_it_stands(reference)}, and on "
                f"the other {_as_it_stands(contrary.answer)}. Move `time` a little to that side."
            )
        case Why.OTHER_SPAN:
            return f"{so_far} {_with_another_span(reference, contrary.answer)}"


def _with_another_span(reference: Answer, other: Answer) -> str:
    own, theirs = (each.claim.question.settings for each in (reference, other))
    names = [n for n in ("transient", "time") if getattr(own, n, 0) != getattr(theirs, n, 0)]
    if not names:
        return _STATE_TIME
    span = shown({name: getattr(theirs, name) for name in names})
    if lost := [own.failures[0] for own in other.readings if own.failures and not own.quantities]:
        later = f"the run {lost[0]}"
    elif other.holds == reference.holds:
        later = "the orbit is still on its way"
    elif other.holds is None and not other.judgement.wide:
        return f"But with {span}, {advice.unclear(other)}."
    else:
        later = _as_it_stands(other)
    remedy = " and ".join(f"`{name}`" for name in names)
    return f"But with {span}, {later}. State {remedy}."


def _as_it_stands(answer: Answer) -> str:
    return compared(answer, lambda truth: truth == answer.holds)


def too_early(answer: Answer) -> bool:
    """A span that we chose must not decide the long run of a system that is slower than that."""
    claim = answer.claim
    ours = claim.format > 1 and "time" in claim.defaults
    # A count that holds so far may well mean the default span.
    counts = answer.holds and "time" not in claim.sharpened_by
    early = (
        (each.under_way and not counts) or {*each.unfinished} & {*claim.spoken_of}
        for each in answer.readings
    )
    unfinished = ours and (all(early) or (not counts and _hangs_on_the_growing(answer)))
    return unfinished and not stands_for_good(answer)


def _hangs_on_the_growing(answer: Answer) -> bool:
    """Whether a sweep would be undecided without those of its values that are under way."""
    if not (answer.claim.sweep and any(each.under_way for each in answer.readings)):
        return False
    rest = [
        replace(each, doubt=_STATE_TIME) if each.under_way else each for each in answer.readings
    ]
    return answer.holds is not None and Answer(answer.claim, answer.solver, rest).holds is None


def stands_for_good(answer: Answer) -> bool:
    """Whether no longer run could change it."""
    lasting = [
        _lasts(answer, name) for name, own in answer.judgements.items() if own.truth == answer.holds
    ]
    return all(lasting) if answer.holds else any(lasting)


def _lasts(answer: Answer, name: str) -> bool:
    """Whether a judgement of an extreme or a share is the same however much further that goes."""
    span, want = answer.quantities[name].interval, answer.claim.expect[name]
    gathering = name in ("share", "count") and name in answer.readings[0].unfinished
    if not (span and (gathering or name in ("min", "max"))):
        return False
    if name != "min":
        return want.high == math.inf if answer.holds else span[0] > want.high
    return want.low == -math.inf if answer.holds else span[1] < want.low


def _met_later(answer: Answer) -> Quantity | None:
    """The bifurcation that is claimed, if it fails only since one on any branch comes before."""
    want, found = answer.claim.expect.get("value"), answer.quantities.get("values")
    if not (want and math.isfinite(want.high - want.low) and found and not answer.claim.sweep):
        return None
    failing = {name for name, own in answer.judgements.items() if own.truth is False}
    if "value" not in failing or failing & {"count", "values"}:
        return None
    return next((each for each in (found.value or ())[1:] if want.holds(each)), None)


def _only_measured(reference: Answer) -> str:
    found = reference.quantities.values()
    doubts = [each.unsure for each in found] if all(each.unsure for each in found) else []
    losses = [each.search.loss for each in found if each.search]
    doubt = next(filter(None, [reference.readings[0].doubt, *doubts, *losses]), "")
    return (
        f"Measured, but in doubt: {doubt}." if doubt else "Measured only: nothing is expected yet."
    )


def _holding(reference: Answer) -> tuple[Verdict, str]:
    told, judgements = compared(reference, lambda truth: True), reference.judgements.values()
    whys = "; ".join(filter(None, dict.fromkeys(each.why for each in judgements)))
    if reference.judgement.standing == Standing.ESTABLISHED:
        how = "It is proved" if reference.proved else "It holds in both references"
        return "confirmed", f"{how}: {told}."
    limits = f"{'It is no proof:' if whys.startswith('we looked') else 'But'} {whys}."
    if reference.claim.format == 1:
        return "confirmed", f"It holds in both references: {told}. {limits}"
    return "consistent", f"A fair test did not contradict it: {told}. {limits}"


def _failing(
    reference: Answer, grid: Sequence[Answer], wrong: str, cut_short: bool
) -> tuple[Verdict, str]:
    if producing := [answer for answer in grid if answer.holds_beside(reference)]:
        others = f" and {counted(len(producing) - 1, 'other setting')}" * (len(producing) > 1)
        source = f"{producing[0].label}{others}"
        return "artifact", f"It fails in both references: {wrong}. Yet it comes out of {source}."
    if cut_short:
        remedy = "the standard profile can tell if a solver produces it"
        return "undecided", f"It fails in both references: {wrong}. Only {remedy}."
    if reference.proved:
        return "refuted", f"It is proved false: {wrong}."
    told = [answer.holds_beside(reference) is not None for answer in grid]
    others = (
        " and holds under no solver tried"
        if all(told)
        else " and under each solver that could tell"
    )
    return "refuted", f"It fails in both references{others * any(told)}: {wrong}."


def format_warnings(reference: Answer) -> list[str]:
    """Where the stricter reading of format 2 would judge a number otherwise."""
    if reference.claim.format != 1 or not reference.measured:
        return []
    strict = Answer(reference.claim.in_format_2(), reference.solver, reference.readings)
    says = {
        Standing.ESTABLISHED: "hold",
        Standing.SEARCHED: "hold",
        Standing.COMPATIBLE: "be consistent",
        Standing.IMPRECISE: "be imprecise",
        Standing.UNKNOWN: "be undecided",
        Standing.FAILS: "fail",
    }
    return [
        f"Format 2 reads numbers otherwise: there `{name}: {reference.claim.expect[name].text}` "
        f"would {says[own.standing]}."
        for name, own in strict.judgements.items()
        if says[own.standing] != says[reference.judgements[name].standing]
    ]


def agreeing_from(reference: Answer, grid: Sequence[Answer]) -> float | None:
    """The loosest rtol at which, and below which, no solver differs from the references."""
    grid = [answer for answer in grid if answer.solver.step is None]
    tightest = min(
        (answer.solver.rtol for answer in grid if answer.differs(reference)), default=1.0
    )
    return max(
        (
            answer.solver.rtol
            for answer in grid
            if answer.solver.rtol < tightest and answer.holds is not None
        ),
        default=None,
    )
