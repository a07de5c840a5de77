"""Check a verdict that rests on a default span against far longer spans, while those are cheap.

A system in slow units takes few steps, so the runs that it needs are the ones that cost least.
"""

from collections.abc import Iterator

from diagnostics.audit import time_scale
from diagnostics.audit.judging import dying, grading, looks
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.contrary import Contrary, Why
from diagnostics.audit.references import References
from diagnostics.audit.running.plan import tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims.judgement import Truth
from diagnostics.measures.reading import Reading
from diagnostics.systems.system import System

# A look is longer than the last by the first of these factors that is cheap.
_FACTORS, _MOST_LOOKS = (64, 16, 4), 4
# The steps that a look may take: about half a second, or three before a claim is faulted.
_STEPS_TO_KEEP, _STEPS_TO_GIVE_UP = 500_000, 3_000_000
# An iteration of a map costs this share of such a step.
_ITERATION = 0.25
# A stated `time` of so many default transients shows units in which that default is no wait.
_DWARFED = 10
# To deny so few early peaks may be to deny an outbreak. More are a swing that has died away.
_PULSES = 2
# A reset is located far more closely than this share of the time.
_A_MOMENT = 1e-10
_OF_ONE_ORBIT = ("maxima", "fft_peaks")


class Outlook:
    """`kept` are the runs that decide the claim, unless another span gives a `contrary` answer.

    A look that gave no value is `lost`.
    """

    def __init__(self, references: References) -> None:
        self.kept = self.fewest = self.longest = references
        self.contrary: Contrary | None = None
        self.lost = references.lost

    def course(self) -> Iterator[list[Task]]:
        first = self.kept
        yield from self._further()
        if not self.contrary and _may_be_over(first):
            yield from self._from_the_start(first)
        if not self.contrary and "transient" in self.kept.current.default_spans:
            at_rest = dying.once_at_rest(self.kept.agreed(), self.longest.agreed())
            self.contrary = Contrary(Why.AT_REST, at_rest) if at_rest else None
        if not self.contrary and self.longest is first and dying.persisting(first.current):
            yield from self._back()
        if not self.contrary and _may_be_a_trough(first):
            yield from self._either_side(first)

    def _either_side(self, first: References) -> Iterator[list[Task]]:
        time = first.current.question.settings.model_dump()["time"]
        sides = [first.with_span({"time": time * (1 + way * _A_MOMENT)}) for way in (-1, 1)]
        yield [task for side in sides for task in tasks_of(side.jobs)]
        if holding := next((each for each in map(References.agreed, sides) if each.holds), None):
            self.contrary = Contrary(Why.BESIDE_A_RESET, holding)

    def _from_the_start(self, first: References) -> Iterator[list[Task]]:
        kept = self.kept.agreed()
        no_peak = kept.holds and not kept.claim.sweep and _peaks(kept) == 0
        if kept.holds is not False and not no_peak:
            return
        earlier = first.with_span(time_scale.briefer(first.current) | {"transient": 0})
        yield tasks_of(earlier.jobs)
        found = earlier.agreed()
        if no_peak:
            if found.holds is False and (_peaks(found) or 0) <= _PULSES:
                self.contrary = Contrary(Why.OTHER_SPAN, found)
        elif found.holds:
            self.contrary = Contrary(Why.OTHER_SPAN, found)
        elif found.holds is None and found.claim.measure_name == "fft_peaks":
            # The lines of a swing that dies away are too blurred to hold.
            self.contrary = Contrary(Why.RUNG_DOWN, found)

    def _back(self) -> Iterator[list[Task]]:
        """With no longer look to go by, a shorter one shows a population that is still falling."""
        kept, time = self.kept.agreed(), _default_spans(self.kept).get("time")
        if time and kept.holds and _open_readings(kept):
            shorter = kept.claim.question.system.kind.at_least(time / _FACTORS[-1])
            earlier = self.kept.with_span({"time": shorter})
            yield tasks_of(earlier.jobs)
            if dying.dwindles(earlier.agreed(), kept):
                self.contrary = Contrary(Why.ON_ITS_WAY, kept)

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
            chosen, longer = _next_look(last, after)
            if not longer:
                break
            last = last.with_span(longer, chosen)
            yield tasks_of(last.jobs)
            before, after = after, last.agreed()
            if looks.is_gone(before, after):
                self._lose(before, after)
                return
            self.longest = last
            self._weigh(last, after)
            if self.contrary or (
                looks.is_steady(before, after) and not looks.nearing(before, after)
            ):
                return
        # The longest look may be the first to show that the orbit is on its way.
        if before is not after and looks.outcome(self.kept.agreed()) is not None:
            early = not (after.holds is None and after.judgement.wide) and grading.too_early(after)
            if early or looks.nearing(before, after):
                self.contrary = Contrary(Why.OTHER_SPAN, after)

    def _lose(self, before: Answer, after: Answer) -> None:
        if grading.stands_for_good(self.kept.agreed()):
            return
        if looks.runs_off(before, after):
            self.contrary = Contrary(Why.OTHER_SPAN, after)
        if after.failures:
            self.lost = after

    def _weigh(self, look: References, after: Answer) -> None:
        """A claim that holds may mean the default span, so a longer one never refutes it."""
        kept = self.kept.agreed()
        if "time" not in kept.claim.sharpened_by:
            if looks.moved(kept, self.fewest.agreed(), after).holds is not kept.holds:
                self.contrary = Contrary(Why.OTHER_SPAN, after)
            return
        dies = after.holds is None and any(each.dying for _, each in looks.values(after))
        reopened = kept.holds is False and after.holds is None and (after.judgement.wide or dies)
        if kept.holds and (after.holds is False or dies):
            self.contrary = Contrary(Why.OTHER_SPAN, after)
        elif reopened or looks.outcome(after) not in (None, looks.outcome(kept)):
            self.kept = look


def _default_spans(references: References) -> dict[str, float]:
    """Those that a look may raise."""
    claim = references.current
    # The values of a sweep may each have gone on to another length.
    return {} if claim.sweep and references.lengthenings else claim.default_spans


def _next_look(last: References, found: Answer) -> tuple[list[int], dict[str, float]]:
    """At all open readings, or if that is too dear, at those of a sweep that are under way."""
    every = _open_readings(found)
    fresh = found.claim.sweep and found.claim.sweep.follow == "fresh"
    early = [index for index in every if fresh and found.readings[index].under_way]
    for chosen in filter(None, (every, early)):
        if longer := _longer(last, chosen, found.holds):
            return chosen, longer
    return [], {}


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
    values = [(name, each.value) for name, each in looks.values(references.agreed())]
    return any(
        value in (None, ()) or name == "max" or (name, value) == ("count", 0)
        for name, value in values
    )


def _may_be_a_trough(references: References) -> bool:
    """Whether a state that fails may be the one from just before a dose, or just after."""
    claim, system = references.current, references.current.question.system
    resets = isinstance(system, System) and system.model.resets
    return bool(resets and claim.measure_name == "state" and references.agreed().holds is False)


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
