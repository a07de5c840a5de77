"""Check a verdict that rests on a default span against far longer spans, while those are cheap.

A system in slow units takes few steps, so the runs that it needs are the ones that cost least.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from diagnostics._facts import fact
from diagnostics.audit import time_scale
from diagnostics.audit.judging import dying, grading
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.consensus import consensus
from diagnostics.audit.references import References
from diagnostics.audit.running.plan import tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims.judgement import Truth
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Status
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.model import Model
from diagnostics.systems.system import System

# A look is longer than the last by the first of these factors that is cheap.
_FACTORS, _MOST_LOOKS = (64, 16, 4), 4
# The steps that a look may take: about half a second, or three before a claim is faulted.
_STEPS_TO_KEEP, _STEPS_TO_GIVE_UP = 500_000, 3_000_000
# An iteration of a map costs this share of such a step.
_ITERATION = 0.25
# A stated `time` of so many default transients shows units in which that default is no wait.
_DWARFED = 10
# Steady growth overflows in the next look only if it has multiplied the start by this already.
_GROWN = 1e4
# An orbit rests if it has moved by less than this share of its range since the last look.
_STILL = 1e-12
# A number that keeps under this share of its distance from a claim may yet arrive.
_CLOSER = 0.5
# To deny so few early peaks may be to deny an outbreak. More are a swing that has died away.
_PULSES = 2
_OF_ONE_ORBIT = ("maxima", "fft_peaks")


class Outlook:
    """`kept` are the runs that decide the claim, unless another span gives a `contrary` answer.

    A look that gave no value is `lost`.
    """

    def __init__(self, references: References) -> None:
        self.kept = self.fewest = self.longest = references
        self.contrary: Answer | None = None
        self.lost = references.lost

    def course(self) -> Iterator[list[Task]]:
        first = self.kept
        yield from self._further()
        if not self.contrary and _may_be_over(first):
            yield from self._from_the_start(first)
        if not self.contrary:
            self.contrary = dying.once_at_rest(self.kept.agreed(), self.longest.agreed())
        if not self.contrary and self.longest is first:
            yield from self._back()

    def _from_the_start(self, first: References) -> Iterator[list[Task]]:
        kept = self.kept.agreed()
        no_peak = kept.holds and not kept.claim.sweep and _peaks(kept) == 0
        if kept.holds is not False and not no_peak:
            return
        earlier = first.with_span(time_scale.briefer(first.current) | {"transient": 0})
        yield tasks_of(earlier.jobs)
        found = earlier.agreed()
        if no_peak:
            pulse = found.holds is False and (_peaks(found) or 0) <= _PULSES
            self.contrary = found if pulse else None
            return
        # The lines of a swing that dies away are too blurred to hold.
        blurred = found.holds is None and found.claim.measure_name == "fft_peaks"
        self.contrary = found if found.holds or blurred else None

    def _back(self) -> Iterator[list[Task]]:
        """With no longer look to go by, a shorter one shows a population that is still falling."""
        kept, time = self.kept.agreed(), _default_spans(self.kept).get("time")
        if time and kept.holds and dying.persisting(kept.claim) and _open_readings(kept):
            shorter = kept.claim.question.system.kind.at_least(time / _FACTORS[-1])
            earlier = self.kept.with_span({"time": shorter})
            yield tasks_of(earlier.jobs)
            self.contrary = kept if dying.dwindles(earlier.agreed(), kept) else None

    def _further(self) -> Iterator[list[Task]]:
        if not _default_spans(last := self.kept):
            return
        before = after = last.agreed()
        if "time" not in after.claim.sharpened_by:
            if after.holds is None:
                return
            # More samples have sharpened a share. Whether it moves shows in the first few.
            last = self.fewest = last.as_written()
            yield tasks_of(last.jobs)
        for _ in range(_MOST_LOOKS):
            chosen = _open_readings(after)
            if not (chosen and (longer := _longer(last, chosen, after.holds))):
                break
            last = last.with_span(longer, chosen)
            yield tasks_of(last.jobs)
            before, after = after, last.agreed()
            if _is_gone(before, after):
                lasts = grading.stands_for_good(self.kept.agreed())
                self.contrary = after if _runs_off(before, after) and not lasts else None
                self.lost = after if after.failures and not lasts else self.lost
                return
            self.longest = last
            self._weigh(last, after)
            if self.contrary or (_is_steady(before, after) and not _nearing(before, after)):
                return
        # The longest look may be the first to show that the orbit is on its way.
        if before is not after and _outcome(self.kept.agreed()) is not None:
            early = after.holds is not None and grading.too_early(after)
            self.contrary = after if early or _nearing(before, after) else None

    def _weigh(self, look: References, after: Answer) -> None:
        """A claim that holds may mean the default span, so a longer one never refutes it."""
        kept = self.kept.agreed()
        if "time" not in kept.claim.sharpened_by:
            upset = _moved(kept, self.fewest.agreed(), after).holds is not kept.holds
            self.contrary = after if upset else None
            return
        dies = after.holds is None and any(each.dying for _, each in _values(after))
        reopened = kept.holds is False and after.holds is None and (after.judgement.wide or dies)
        if kept.holds and (after.holds is False or dies):
            self.contrary = after
        elif reopened or _outcome(after) not in (None, _outcome(kept)):
            self.kept = look


def _default_spans(references: References) -> dict[str, float]:
    """Those that a look may raise."""
    claim = references.current
    # The values of a sweep may each have gone on to another length.
    return {} if claim.sweep and references.lengthenings else claim.default_spans


def _longer(references: References, chosen: list[int], holds: Truth) -> dict[str, float]:
    """The settings of the next look at those readings, if one is cheap enough."""
    claim, ours = references.current, _default_spans(references)
    steps = references.steps(chosen) * (_ITERATION if claim.question.system.kind.discrete else 1)
    if not steps or references.setting_out() * len(chosen) > _STEPS_TO_GIVE_UP:
        return {}
    allowed = _STEPS_TO_GIVE_UP if holds is False else _STEPS_TO_KEEP
    if "time" not in claim.sharpened_by:
        # A longer transient would hide what is waited for.
        ours.pop("transient", None)
    elif "time" not in ours:
        stated = getattr(claim.question.settings, "time", 0)
        dwarfed = stated >= _DWARFED * ours["transient"]
        return {"transient": stated} if dwarfed and 2 * steps <= allowed else {}
    factor = next((each for each in _FACTORS if each * steps <= allowed), None)
    return {name: factor * span for name, span in ours.items()} if factor else {}


def _may_be_over(references: References) -> bool:
    """Whether what is claimed may be what a default transient has discarded, as a peak is."""
    claim = references.current
    ours = "transient" in claim.defaults and claim.question.settings.model_dump()["transient"]
    # Continuation has a `transient` too, but only to reach the orbit that it follows.
    if claim.format == 1 or not (ours and claim.expect and claim.measure_name in _OF_ONE_ORBIT):
        return False
    values = [(name, each.value) for name, each in _values(references.agreed())]
    return any(
        value in (None, ()) or name == "max" or (name, value) == ("count", 0)
        for name, value in values
    )


def _peaks(found: Answer) -> int | None:
    """How many maxima there are, if the claim counts them."""
    counted = found.claim.measure_name == "maxima" and "count" in found.claim.spoken_of
    return found.quantities["count"].value if counted else None


def _open_readings(found: Answer) -> list[int]:
    """Those that a longer run could change, and in which it would still speak of the same thing."""
    claim = found.claim
    if found.proved or (found.failures and not found.measured):
        return []
    if found.fading and not ((later := dying.once_at_rest(found, found)) and later.holds):
        return []
    if "time" in claim.sharpened_by:
        return list(range(len(found.readings)))
    # Along a parameter, `time` only serves to reach an orbit, and is no horizon.
    if hasattr(claim.question.settings, "parameter"):
        return []
    own = claim.measure.quantities(claim.question.system.variables, claim.question.settings)

    def waiting(reading: Reading) -> bool:
        """A count grows with the span. That little has happened yet may be the span's doing."""
        return reading.under_way or all(
            own[name].kind in ("share", "flag", "word") or not reading.quantities[name].value
            for name in claim.spoken_of
            if name in reading.quantities
        )

    chosen = [index for index, each in enumerate(found.readings) if waiting(each)]
    followed = claim.sweep and claim.sweep.follow != "fresh" and len(chosen) < len(found.readings)
    return [] if followed else chosen


def _moved(sharp: Answer, before: Answer, after: Answer) -> Answer:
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


def _values(found: Answer) -> list[tuple[str, Quantity]]:
    return [
        (name, reading.quantities[name])
        for reading in found.readings
        for name in found.claim.spoken_of
        if name in reading.quantities
    ]


def _outcome(answer: Answer) -> Truth:
    return None if answer.holds is None or grading.too_early(answer) else answer.holds


def _is_gone(before: Answer, after: Answer) -> bool:
    """Whether the longer run has lost a value: it broke down, or a swing has died away."""

    def has(reading: Reading, name: str) -> bool:
        found = reading.quantities.get(name)
        return found is not None and (found.value is not None or bool(found.unsure))

    return bool(after.failures and not after.measured) or any(
        has(one, name) and not has(other, name)
        for one, other in zip(before.readings, after.readings, strict=True)
        for name in before.claim.spoken_of
    )


def _runs_off(before: Answer, after: Answer) -> bool:
    """Whether an orbit that seemed bounded blows up or leaves the domain, as on ignition."""
    size = max(map(abs, getattr(before.claim.question.system, "start", ())), default=0) or 1.0
    return any(
        other.status in (Status.BLEW_UP, Status.LEFT_DOMAIN)
        and not one.failures
        and max(map(abs, one.end), default=0) < _GROWN * size
        for one, other in zip(before.readings, after.readings, strict=True)
    )


def _nearing(before: Answer, after: Answer) -> bool:
    """Whether a number is well on its way to where the claim would be judged otherwise."""
    return dying.dwindles(before, after) if after.holds else _closing_in(before, after)


def _closing_in(before: Answer, after: Answer) -> bool:
    """Whether all that fails is moving towards the claim, as a power of time nears its limit."""

    def gap(answer: Answer, name: str) -> float:
        want, found = answer.claim.expect[name], answer.quantities[name]
        if not (isinstance(found.value, float) and found.interval and want.band):
            return math.nan
        return max(want.low - found.interval[1], found.interval[0] - want.high)

    failing = [name for name, own in after.judgements.items() if own.truth is False]
    return bool(failing) and all(gap(after, n) < _CLOSER * gap(before, n) for n in failing)


def _is_steady(before: Answer, after: Answer) -> bool:
    """What has not happened may yet, and a forcing with no period may change at any time."""
    claim, system = after.claim, after.claim.question.system
    timed = isinstance(system, System) and system.model.forced and not _recurs(system.model)
    if timed or any(each.under_way for each in after.readings):
        return False
    if all(map(_stayed, before.readings, after.readings)):
        return True
    awaited = any(
        own.value is None or own.value is False or own.search for _, own in _values(after)
    )
    if awaited or _outcome(after) is None or "time" not in claim.sharpened_by:
        return False
    pairs = zip(before.readings, after.readings, strict=True)
    merged = (consensus(*pair, claim.spoken_of) for pair in pairs)
    return not any(
        both.doubt or any(each.unsure for each in both.quantities.values()) for both in merged
    )


def _stayed(before: Reading, after: Reading) -> bool:
    """Whether the orbit has been at rest since the earlier look."""
    ends = zip(before.end, after.end, after.extent, strict=False)
    still = [abs(one - other) <= _STILL * extent for one, other, extent in ends]
    return bool(still) and all(still)


@fact
def _recurs(model: Model) -> bool:
    """Kept, so that a run from the cache need not read the equations."""
    return only_waves(model)
