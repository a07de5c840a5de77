"""Keep a default span from deciding a claim about what is dying away.

Just short of a threshold, a swing or a population outlasts any span, and its size tells only where
that span happened to end.
"""

from dataclasses import replace

from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.claim import Claim
from diagnostics.measures.reading import Reading

# A claim on these that holds may well be about the damped swing itself.
_OF_A_RING_DOWN = {"maxima": ("interval", "count"), "fft_peaks": ("frequencies", "dominant")}
# A population that keeps under this share from one look to the next may be on its way out.
_KEPT = 0.5
_DAMPED = " These swings are dying away."


def once_at_rest(kept: Answer, longest: Answer) -> Answer | None:
    """The answer when the swings of the `longest` look are gone, if it is not the one `kept`."""
    claim = kept.claim
    dying = any(each.eventual for each in (*kept.readings, *longest.readings))
    if not (dying and "transient" in claim.default_spans):
        return None
    meant = _OF_A_RING_DOWN.get(claim.measure_name, ()) if kept.holds else ()

    def at_rest(own: Reading, late: Reading) -> Reading:
        seen = {name: each for name, each in late.quantities.items() if name in own.eventual}
        gone = {name: each for name, each in (late.eventual or seen).items() if name not in meant}
        return replace(own, quantities={**own.quantities, **gone})

    readings = claim.completed([*map(at_rest, kept.readings, longest.readings)])
    found = Answer(claim, kept.solver, readings)
    return None if found.holds is kept.holds else found


def persisting(claim: Claim) -> list[str]:
    """The quantities that are claimed to stay clear of 0."""
    wanted = (claim.where if claim.sweep else claim.expect).items()
    return [name for name, want in wanted if want.is_clear_of_zero]


def dwindles(before: Answer, after: Answer) -> bool:
    """Whether one of those has fallen far towards 0 from a look to a longer one."""
    pairs = (
        (one.quantities[name].value, other.quantities[name].value)
        for one, other in zip(before.readings, after.readings, strict=True)
        for name in persisting(after.claim)
        if name in one.quantities and name in other.quantities
    )
    numbers = (pair for pair in pairs if all(isinstance(each, float) for each in pair))
    return any(early and 0 <= late / early < _KEPT for early, late in numbers)


def remark(found: Answer) -> str:
    """So that the period of a damped swing does not pass for that of a cycle."""
    return _DAMPED * all(each.eventual for each in found.readings)
