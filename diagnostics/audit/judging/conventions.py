"""A claim that fails as we count, but not as many papers do."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

from diagnostics._facts import fact
from diagnostics.audit.judging import drifting, open_ends, turns
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.constrained import across_a_constraint
from diagnostics.audit.judging.overdue import overdue_reset
from diagnostics.audit.judging.spare_points import spare_points
from diagnostics.claims.expectation import Expectation
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity, is_number
from diagnostics.numerics.sliding import may_slide
from diagnostics.systems.system import System

# The order of these lists is part of what is claimed. Of a sweep, only the values are a set.
_ORDERED = ("times",)
_SPECTRA = ("eigenvalues", "imaginary", "multipliers")
# Zeros after the first two digits may only fill places.
_ROUND = re.compile(r"-?[1-9][0-9]+?(0+)")


def excuse(answer: Answer, wrong: str) -> str:
    """The sentence for such a claim, in which `wrong` says how it fails."""

    def each_failing(excused: Callable[[Answer, str], object]) -> bool:
        judgements = answer.judgements.items()
        return all(excused(answer, name) for name, own in judgements if own.truth is False)

    if each_failing(turns.whole_turns_apart):
        return (
            f"It is off by whole turns, which are a convention: {wrong}. Claim it as we count it. "
            "A rotation number keeps its turns if the angle is a variable that is not wrapped."
        )
    if each_failing(turns.passes_on_other_turns):
        return (
            f"The angle is not wrapped, so it meets the surface on one turn only: {wrong}. For "
            "every turn, write `x = c` as `sin((x - c)/2) = 0`."
        )
    if each_failing(turns.in_other_units):
        return (
            f"It holds in other units: {wrong}. We count for each period of the whole forcing, "
            "even one that is switched off. Unless `turn` is given, it is the least shift that "
            "repeats."
        )
    if _counts_the_phase(answer):
        return (
            "It fails unless the forcing's phase counts as a variable, which is neutral: "
            f"{wrong}. If the paper counts it, add a variable such as `s: 1` in the place of t."
        )
    if each_failing(_counts_the_totals):
        return (
            f"It holds with a neutral one for each conserved total: {wrong}. We leave those out, "
            "since no orbit can move that way. Leave them out of the claim too."
        )
    if each_failing(_holds_in_any_order) or each_failing(_holds_from_the_other_end):
        return f"Only the order differs, and `chaos-audit list` tells ours: {wrong}."
    if each_failing(_holds_without_last_zeros):
        return f"It holds if the last zeros are no digits: {wrong}. Write 3.19e5 for such a 319000."
    if each_failing(open_ends.only_at_an_end):
        return (
            f"It fails only at an end of the range: {wrong}. If the paper leaves that end out, as "
            "in b > 1, stop short of it, as in `1.001 .. 3`."
        )
    if each_failing(_holds_as_an_alias):
        return f"A map shows no frequency above 0.5, but 1 - f in its place: {wrong}. Claim that."
    if each_failing(_may_fold_on_a_jump):
        return (
            f"It fails where the equations are zero as written: {wrong}. But rest on a jump is not "
            "followed. To find where that ends, ask `hysteresis` or `onset`."
        )
    if (
        why := spare_points(answer)
        or drifting.hidden_rest(answer.claim)
        or overdue_reset(answer.claim)
        or _on_another_level(answer)
        or across_a_constraint(answer)
    ):
        return f"It fails as we count: {wrong}. But {why}."
    return ""


def _on_another_level(answer: Answer) -> str:
    """Why no equilibrium is found in a place that may lie off the start's conserved totals."""
    claim, clause = answer.claim, answer.readings[0].proviso
    chosen = claim.question.settings.model_dump()
    if claim.measure_name != "equilibria" or not (clause and (chosen["when"] or chosen["box"])):
        return ""
    remedy = "For other totals, move `start` or ask `closed_form`"
    return "" if answer.quantities["count"].value else f"{clause}. {remedy}"


def _holds_as_an_alias(answer: Answer, name: str) -> bool:
    claim, found = answer.claim, answer.quantities[name]
    if (claim.measure_name, name) != ("fft_peaks", "dominant") or not found.interval:
        return False
    (low, high), want = found.interval, claim.expect[name]
    turn = math.floor(want.low) if math.isfinite(want.high - want.low) else 0
    aliases = (turn + low, turn + high), (turn + 1 - high, turn + 1 - low)
    return claim.question.system.kind.discrete and any(
        want.low <= top and bottom <= want.high for bottom, top in aliases
    )


def _may_fold_on_a_jump(answer: Answer, name: str) -> bool:
    claim, system = answer.claim, answer.claim.question.system
    chosen = claim.question.settings.model_dump()
    if claim.measure_name != "bifurcation" or name not in ("value", "values"):
        return False
    folds = (chosen["type"], chosen["of"]) == ("fold", "equilibrium")
    return folds and isinstance(system, System) and _may_slide(system)


_may_slide = fact(may_slide)


def _holds_in_any_order(answer: Answer, name: str) -> bool:
    judged = _in_any_order(answer, name).judge(answer.quantities[name])
    return bool(judged.truth) or judged.wide


def _holds_from_the_other_end(answer: Answer, name: str) -> bool:
    claim, other = answer.claim, {"first": "last", "last": "first"}.get(name)
    if claim.measure_name != "hysteresis" or claim.sweep or other not in answer.quantities:
        return False
    begin, end = claim.question.settings.model_dump()["between"]
    return begin > end and claim.expect[name].holds(answer.quantities[other]) is not False


def _in_any_order(answer: Answer, name: str) -> Expectation:
    expect = answer.claim.expect
    want = expect[name]
    if name in _ORDERED or (answer.claim.sweep and name != "values"):
        return want
    if name in ("eigenvalues", "imaginary"):
        want = replace(want, items=tuple(replace(each, unordered=True) for each in want.items))
    # Another list that holds as it is written has fixed the order of the points.
    fixed = any(len(expect[n].items) > 1 and own.truth for n, own in answer.judgements.items())
    return replace(want, unordered=want.unordered or not fixed)


def _holds_without_last_zeros(answer: Answer, name: str) -> bool:
    """In any order too."""

    def rounded(want: Expectation) -> Expectation:
        if not (want.printed and (found := _ROUND.fullmatch(want.text))):
            return replace(want, items=tuple(map(rounded, want.items)))
        value, half = want.printed.value, 10 ** len(found[1]) / 2
        return replace(want, low=value - half, high=value + half, printed=None)

    found = answer.quantities[name]
    return not isinstance(found.value, int) and bool(
        rounded(_in_any_order(answer, name)).holds(found)
    )


def _counts_the_totals(answer: Answer, name: str) -> bool:
    """Whether it holds of a Jacobian or a monodromy matrix in all of the variables."""
    system, found = answer.claim.question.system, answer.quantities[name]
    if name not in _SPECTRA or not isinstance(system, System) or system.model.lags:
        return False
    unit = name == "multipliers" or (system.is_map and name == "eigenvalues")
    neutral = Quantity(float(unit), scale=1.0)

    def filled(own: Quantity) -> Quantity:
        missing = (neutral,) * (len(system.variables) - len(own.value))
        return replace(own, value=(*own.value, *missing))

    whole = (
        filled(found)
        if name == "multipliers"
        else replace(found, value=tuple(map(filled, found.value)))
    )
    return whole != found and bool(_in_any_order(answer, name).holds(whole))


def _counts_the_phase(answer: Answer) -> bool:
    claim, system = answer.claim, answer.claim.question.system
    chosen = claim.question.settings.model_dump()
    if claim.measure_name not in ("lyapunov", "cycle", "dimension") or chosen.get("of"):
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
    for name in own.keys() & {"dimension", "correlation"}:
        if ends := own[name].interval:
            own[name] = replace(
                own[name], value=own[name].value + 1, bounds=(ends[0] + 1, ends[1] + 1)
            )
    return replace(reading, quantities=own)
