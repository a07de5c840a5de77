"""What has changed from one look at a claim to a longer one."""

import math
from dataclasses import replace

from diagnostics._facts import fact
from diagnostics.audit.judging import dying, grading
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.consensus import consensus
from diagnostics.claims.expectation import Expectation
from diagnostics.claims.judgement import Truth
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Status
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.model import Model
from diagnostics.systems.system import System

# Steady growth overflows in the next look only if it has multiplied the start by this already.
_GROWN = 1e4
# An orbit rests if it has moved by less than this share of its range since the last look.
_STILL = 1e-12
# A number that keeps under this share of its distance from a claim may yet arrive.
_CLOSER = 0.5


def moved(sharp: Answer, before: Answer, after: Answer) -> Answer:
    """The sharp numbers, each changed by as much as a longer span changes that of few starts."""

    def quantity(own: Quantity, early: Quantity | None, late: Quantity | None) -> Quantity:
        if not (early and late and all(isinstance(q.value, float) for q in (own, early, late))):
            return late if early and late and early.value != late.value else own
        shift, (low, high) = late.value - early.value, own.interval or (0.0, 0.0)
        return replace(own, value=own.value + shift, bounds=(low + shift, high + shift))

    def reading(own: Reading, early: Reading, late: Reading) -> Reading:
        found = {
            name: quantity(each, early.quantities.get(name), late.quantities.get(name))
            for name, each in own.quantities.items()
        }
        return replace(own, quantities=found)

    readings = map(reading, sharp.readings, before.readings, after.readings)
    return Answer(sharp.claim, sharp.solver, list(readings))


def values(found: Answer) -> list[tuple[str, Quantity]]:
    return [
        (name, reading.quantities[name])
        for reading in found.readings
        for name in found.claim.spoken_of
        if name in reading.quantities
    ]


def outcome(answer: Answer) -> Truth:
    return None if answer.holds is None or grading.too_early(answer) else answer.holds


def is_gone(before: Answer, after: Answer) -> bool:
    """Whether the longer run has lost a value: it broke down, or a swing has died away."""

    def has(reading: Reading, name: str) -> bool:
        found = reading.quantities.get(name)
        return found is not None and (found.value is not None or bool(found.unsure))

    return bool(after.failures and not after.measured) or any(
        has(one, name) and not has(other, name)
        for one, other in zip(before.readings, after.readings, strict=True)
        for name in before.claim.spoken_of
    )


def runs_off(before: Answer, after: Answer) -> bool:
    """Whether an orbit that seemed bounded blows up or leaves the domain, as on ignition."""
    size = max(map(abs, getattr(before.claim.question.system, "start", ())), default=0) or 1.0
    return any(
        other.status in (Status.BLEW_UP, Status.LEFT_DOMAIN)
        and not one.failures
        and max(map(abs, one.end), default=0) < _GROWN * size
        for one, other in zip(before.readings, after.readings, strict=True)
    )


def nearing(before: Answer, after: Answer) -> bool:
    """Whether a number is well on its way to where the claim would be judged otherwise."""
    return dying.dwindles(before, after) if after.holds else _closing_in(before, after)


def _closing_in(before: Answer, after: Answer) -> bool:
    """Whether all that fails is moving towards the claim, as a power of time nears its limit."""

    def gap(answer: Answer, name: str) -> float:
        return _gap(answer.claim.expect[name], answer.quantities[name])

    failing = [name for name, own in after.judgements.items() if own.truth is False]
    return bool(failing) and all(gap(after, n) < _CLOSER * gap(before, n) for n in failing)


def _gap(want: Expectation, found: Quantity) -> float:
    """By how much a number misses, or the worst of a list; NaN if that cannot be said."""
    if isinstance(found.value, tuple) and 0 < len(want.items) == len(found.value):
        return max(map(_gap, want.items, found.value))
    if not (isinstance(found.value, float) and found.interval and want.band):
        return math.nan
    return max(want.low - found.interval[1], found.interval[0] - want.high)


def is_steady(before: Answer, after: Answer) -> bool:
    """What has not happened may yet, and a forcing with no period may change at any time."""
    claim, system = after.claim, after.claim.question.system
    if all(map(_ended_alike, before.readings, after.readings)):
        return True
    timed = isinstance(system, System) and system.model.forced and not _recurs(system.model)
    if timed or any(each.under_way for each in after.readings) or grading.too_early(after):
        return False
    if all(map(_stayed, before.readings, after.readings)):
        return True
    awaited = any(own.value is None or own.value is False or own.search for _, own in values(after))
    if awaited or outcome(after) is None or "time" not in claim.sharpened_by:
        return False
    pairs = zip(before.readings, after.readings, strict=True)
    merged = (consensus(*pair, claim.spoken_of) for pair in pairs)
    return not any(
        both.doubt or any(each.unsure for each in both.quantities.values()) for both in merged
    )


def _ended_alike(before: Reading, after: Reading) -> bool:
    """Whether both runs stopped at what they looked for, and so never used their spans."""
    same = math.isclose(before.ended, after.ended, rel_tol=_STILL)
    return bool(before.ended and same and not (before.failures or after.failures))


def _stayed(before: Reading, after: Reading) -> bool:
    """Whether the orbit has been at rest since the earlier look."""
    ends = zip(before.end, after.end, after.extent, strict=False)
    still = [abs(one - other) <= _STILL * extent for one, other, extent in ends]
    return bool(still) and all(still)


@fact
def _recurs(model: Model) -> bool:
    """Kept, so that a run from the cache need not read the equations."""
    return only_waves(model)
