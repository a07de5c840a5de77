"""What a search can establish or refute, given that it may have missed something."""

import math
from typing import TYPE_CHECKING

from diagnostics.claims.judgement import Judgement, Standing, worst
from diagnostics.claims.naming import Noun, is_a_name
from diagnostics.numerics.quantity import Quantity, Search, is_number

if TYPE_CHECKING:
    from diagnostics.claims.expectation import Expectation


def given(
    want: "Expectation", search: Search, judged: Judgement, found: Quantity, name: Noun
) -> Judgement:
    """What is left of a judgement once it is allowed that the search may have missed some."""
    if judged.truth is None or (judged.truth and _outlasts_more(want, found, name)):
        return judged
    # What was found contradicts "none", whatever else was lost.
    witness = isinstance(found.value, int) and want.kind == "band" and want.high < 1 <= found.value
    passed = not judged.truth and _is_passed(want, found, name)
    if search.loss and not (passed or (witness and not search.counted)):
        return Judgement(Standing.UNKNOWN, f"the search is incomplete: {search.loss}")
    looked = f"we looked {search.effort}"
    if judged.truth:
        return worst([judged, Judgement(Standing.SEARCHED, looked)])
    if search.open_ended and _asks_for_more(want, found) and not passed:
        why = f"to find {name} {looked}, which may have missed some. {search.remedy}"
        return Judgement(Standing.UNKNOWN, why)
    return judged


def _outlasts_more(want: "Expectation", found: Quantity, name: Noun) -> bool:
    """Whether it would still hold if the search found more."""
    if want.kind != "band" or (found.search and found.search.counted):
        return False
    if isinstance(found.value, int):
        return want.low == -math.inf if name.key.startswith("min_") else want.high == math.inf
    if want.share:
        return want.low < want.high
    return math.isfinite(want.high - want.low)


def _asks_for_more(want: "Expectation", found: Quantity) -> bool:
    if want.kind == "list" and isinstance(found.value, tuple):
        # What is missing from an unordered list may be what the search missed.
        return len(want.items) > len(found.value) or (
            want.unordered and len(want.items) == len(found.value)
        )
    if want.kind == "band" and isinstance(found.value, int):
        return want.high > found.value
    return not (want.kind == "equal" and isinstance(found.value, float))


def _is_passed(want: "Expectation", found: Quantity, name: Noun) -> bool:
    """Whether an extreme is already further out than is claimed."""
    if want.kind != "band" or not (is_number(found.value) and is_a_name(name.key)):
        return False
    beyond = {"max_": found.value > want.high, "min_": found.value < want.low}
    return bool(beyond.get(name.key[:4]))
