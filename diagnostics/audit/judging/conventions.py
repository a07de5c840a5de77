"""A claim that fails as we count, but not as many papers do."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.expectation import Expectation
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity, is_number
from diagnostics.systems.system import System

# The order of these lists is part of what is claimed.
_ORDERED = ("frequencies", "times")
# Two digits or more, and then zeros that may only fill places. One zero may well be a digit.
_ROUND = re.compile(r"-?[1-9][0-9]*[1-9](00+)")


def excuse(answer: Answer, wrong: str) -> str:
    """The sentence for such a claim, in which `wrong` says how it fails."""
    if _whole_turns_apart(answer):
        return (
            f"It is off by whole turns, which a map leaves to convention: {wrong}. Claim it as "
            "we count it, or give the angle as a variable that is not wrapped."
        )
    if _counts_the_phase(answer):
        return (
            "It fails unless the forcing's phase counts as a variable, which is neutral: "
            f"{wrong}. If the paper counts it, add a variable such as `s: 1` in the place of t."
        )
    if _holds_if(answer, _in_any_order):
        return f"Only the order differs, and `chaos-audit list` tells ours: {wrong}."
    if _holds_if(answer, _without_last_zeros):
        return f"It holds if the last zeros are no digits: {wrong}. Write 3.19e5 for such a 319000."
    return ""


def _holds_if(answer: Answer, read: Callable[[Answer, str], Expectation]) -> bool:
    """Whether all that fails would hold, if it were read that way."""
    failing = (name for name, own in answer.judgements.items() if own.truth is False)
    return all(read(answer, name).holds(answer.quantities[name]) for name in failing)


def _in_any_order(answer: Answer, name: str) -> Expectation:
    expect = answer.claim.expect
    want = expect[name]
    if answer.claim.sweep or name in _ORDERED:
        return want
    if name == "eigenvalues":
        want = replace(want, items=tuple(replace(each, unordered=True) for each in want.items))
    # Another list that holds as it is written has fixed the order of the points.
    fixed = any(len(expect[n].items) > 1 and own.truth for n, own in answer.judgements.items())
    return replace(want, unordered=want.unordered or not fixed)


def _without_last_zeros(answer: Answer, name: str) -> Expectation:
    def rounded(want: Expectation) -> Expectation:
        if not (want.printed and (found := _ROUND.fullmatch(want.text))):
            return replace(want, items=tuple(map(rounded, want.items)))
        value, half = want.printed.value, 10 ** len(found[1]) / 2
        return replace(want, low=value - half, high=value + half, printed=None)

    want = answer.claim.expect[name]
    return want if isinstance(answer.quantities[name].value, int) else rounded(want)


def _whole_turns_apart(answer: Answer) -> bool:
    claim = answer.claim
    if claim.measure_name != "rotation" or claim.sweep or set(claim.expect) != {"number"}:
        return False
    system, want, found = claim.question.system, claim.expect["number"], answer.quantities["number"]
    unwrapped = claim.question.settings.model_dump()["of"] in system.variables
    if unwrapped or not (system.kind.discrete and math.isfinite(want.high - want.low)):
        return False
    turns = round((want.low + want.high) / 2 - found.value)
    return bool(want.low <= found.value + turns <= want.high)


def _counts_the_phase(answer: Answer) -> bool:
    claim, system = answer.claim, answer.claim.question.system
    chosen = claim.question.settings.model_dump()
    if claim.measure_name not in ("lyapunov", "cycle") or chosen.get("of"):
        return False
    if not (isinstance(system, System) and system.model.forced):
        return False
    readings = [_with_a_zero(each, chosen.get("count")) for each in answer.readings]
    return Answer(claim, answer.solver, claim.completed(readings)).holds is not False


def _with_a_zero(reading: Reading, count: int | None) -> Reading:
    own, zero = dict(reading.quantities), Quantity(0.0, scale=1.0)
    if "largest" in own and is_number(own["largest"].value) and own["largest"].value < 0:
        own["largest"] = zero
    if "spectrum" in own and isinstance(rates := own["spectrum"].value, tuple):
        ranked = sorted([*rates, zero], key=lambda each: -(each.value or 0.0))
        own["spectrum"] = replace(own["spectrum"], value=tuple(ranked[:count]))
    if "multipliers" in own and isinstance(factors := own["multipliers"].value, tuple):
        ranked = sorted([*factors, Quantity(1.0)], key=lambda each: -abs(each.value or 0.0))
        own["multipliers"] = replace(own["multipliers"], value=tuple(ranked))
    if "dimension" in own and (ends := own["dimension"].interval):
        found = own["dimension"]
        own["dimension"] = replace(found, value=found.value + 1, bounds=(ends[0] + 1, ends[1] + 1))
    return replace(reading, quantities=own)
