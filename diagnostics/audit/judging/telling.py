"""What was found beside what was expected, in words."""

import math
from collections.abc import Callable
from typing import Any

from diagnostics._wording import counted, digits, shown
from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.expectation import Expectation
from diagnostics.claims.judgement import Truth
from diagnostics.claims.sweeps import COUNTING
from diagnostics.numerics.quantity import Quantity

_HOW_OFTEN = ("all", "any", "count")


def stated(found: Quantity, want: Expectation | None = None) -> str:
    """A quantity with as many digits as the expectation needs."""
    if found.value is None and found.bounds:
        return f"beyond {shown(found.bounds[0])}"
    if want and want.is_complex:
        return _as_complex(found, digits(want.text))
    places = digits(want.text) if want else 6
    return shown(found.plain, errors(found), places, interval(found), bracket=found.is_bracket)


def _as_complex(found: Quantity, places: int) -> str:
    if isinstance(found.value, tuple):
        return shown([_as_complex(each, places) for each in found.value])
    if not (found.parts and all(isinstance(each.value, float) for each in found.parts)):
        return shown(found.value, None, places)
    return f"{found.parts[0].value:.{places}g}{found.parts[1].value:+.{places}g}i"


def errors(found: Quantity) -> Any:
    return [errors(each) for each in found.value] if isinstance(found.value, tuple) else found.error


def interval(found: Quantity) -> Any:
    if isinstance(found.value, tuple):
        return [interval(each) for each in found.value]
    return found.interval and [end if math.isfinite(end) else None for end in found.interval]


def compared(answer: Answer, wanted: Callable[[Truth], bool]) -> str:
    names = [name for name, own in answer.judgements.items() if wanted(own.truth)]
    # "The first such value" means nothing until the condition has been told.
    telling = [name for name in names if answer.claim.where and name in _HOW_OFTEN]
    untold = answer.claim.where and not telling and COUNTING.keys() & names
    told = [_found(answer, name) for name in dict.fromkeys(telling + names)]
    return "; ".join([_how_often(answer), *told] if untold else told)


def _found(answer: Answer, name: str) -> str:
    claim, want, found = answer.claim, answer.claim.expect[name], answer.quantities[name]
    if claim.where and name in ("all", "any"):
        return _over_the_sweep(answer, name)
    value = stated(found, want)
    told = claim.noun(name).has(value)
    if claim.where and name == "count":
        told = _how_often(answer)
    if _has_complex(found) and not want.is_complex:
        by_size = name.endswith("multipliers") or claim.question.system.kind.discrete
        told += f", giving of each complex one the {'modulus' if by_size else 'real part'}"
    return (
        told
        if value == want.text or isinstance(found.value, bool)
        else f"{told} (expected {want.text})"
    )


def _has_complex(found: Quantity) -> bool:
    if isinstance(found.value, tuple):
        return any(map(_has_complex, found.value))
    return bool(found.parts and found.parts[1].value)


def _how_often(answer: Answer) -> str:
    claim, truths = answer.claim, answer.claim.truths(answer.readings)
    untold = f" (at {truths.count(None)} of the rest it cannot be told)" * (None in truths)
    return f"{claim.condition} at {truths.count(True)} of {counted(len(truths), 'value')}{untold}"


def _over_the_sweep(answer: Answer, name: str) -> str:
    """How many values meet the condition, with one that settles the matter if there is one."""
    claim = answer.claim
    truths, points = claim.truths(answer.readings), claim.sweep.points() if claim.sweep else []
    told = _how_often(answer)
    if (settling := name == "any") not in truths:
        return told
    places = [index for index, truth in enumerate(truths) if truth is settling]
    first, last = points[places[0]], points[places[-1]]
    if settling:
        return f"{told}, such as {shown(first)}"
    if len(places) == 1:
        return f"{told}, but not at {shown(first)}"
    if len(first) == 1 and places[-1] - places[0] == len(places) - 1:
        return f"{told}, but at none from {shown(first)} to {shown(last)}"
    return f"{told}, but not at {len(places)}, such as {shown(first)}"
