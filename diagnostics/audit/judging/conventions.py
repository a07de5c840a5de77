"""A claim that fails as we count, but not as many papers do."""

import math
from dataclasses import replace

from diagnostics.audit.judging.answer import Answer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity, is_number
from diagnostics.systems.system import System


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
    return ""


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
