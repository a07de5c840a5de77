"""Check a verdict that rests on a default span against far longer spans, while those are cheap.

A system in slow units takes few steps, so the runs that it needs are the ones that cost least.
"""

from collections.abc import Iterator

from diagnostics.audit.judging import grading
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.judging.consensus import consensus
from diagnostics.audit.references import References
from diagnostics.audit.running.plan import tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims.expectation import Truth
from diagnostics.measures.reading import Reading
from diagnostics.systems.system import System

# A look is longer than the last by the first of these factors that is cheap.
_FACTORS, _MOST_LOOKS = (64, 16, 4), 4
# The steps that a look may take: about half a second, or three before a claim is given up.
_STEPS_TO_KEEP, _STEPS_TO_GIVE_UP = 500_000, 3_000_000
# A stated `time` of so many default transients shows units in which that default is no wait.
_DWARFED = 10


class Outlook:
    """`kept` are the runs that decide the claim, unless a `contrary` longer one forbids it."""

    def __init__(self, references: References) -> None:
        self.kept = references
        self.contrary: Answer | None = None

    def course(self) -> Iterator[list[Task]]:
        last = self.kept
        for _ in range(_MOST_LOOKS):
            if not (longer := _longer(last)):
                return
            before, last = last.agreed(), last.with_span(longer)
            yield tasks_of(last.jobs)
            after = last.agreed()
            if _is_gone(before, after):
                return
            self._weigh(last, after)
            if self.contrary or _is_steady(before, after):
                return

    def _weigh(self, look: References, after: Answer) -> None:
        """A claim that holds may mean the default span, so a longer one never refutes it."""
        kept = self.kept.agreed()
        decides = "time" in kept.claim.sharpened_by
        if {kept.holds, after.holds} == {True, False} and (kept.holds or not decides):
            self.contrary = after
        elif decides and _outcome(after) is None:
            self.kept = look if kept.holds is False and after.judgement.wide else self.kept
        elif decides and _outcome(after) != _outcome(kept):
            self.kept = look


def _longer(references: References) -> dict[str, float]:
    """The settings of the next look, if one is worth taking."""
    claim = references.current
    spans = {name: getattr(claim.question.settings, name, 0) for name in ("transient", "time")}
    ours = {name: span for name, span in spans.items() if span and name in claim.defaults}
    if (
        claim.format == 1
        or not (ours and claim.expect)
        or (claim.sweep and references.lengthenings)
    ):
        return {}
    found, steps = references.agreed(), references.steps()
    if not _may_change(found) or references.setting_out() * len(found.readings) > _STEPS_TO_GIVE_UP:
        return {}
    allowed = _STEPS_TO_KEEP if found.holds else _STEPS_TO_GIVE_UP
    if "time" not in ours:
        dwarfed = spans["time"] >= _DWARFED * spans["transient"] and "time" in claim.sharpened_by
        return {"transient": spans["time"]} if dwarfed and 2 * steps <= allowed else {}
    factor = next((each for each in _FACTORS if each * steps <= allowed), None)
    return {name: factor * span for name, span in ours.items()} if factor and steps else {}


def _may_change(found: Answer) -> bool:
    """Whether a longer run could change the verdict, and would still speak of the same thing."""
    claim = found.claim
    fading = found.holds and any(each.fading for each in found.readings)
    if fading or found.proved or not found.measured:
        return False
    if "time" in claim.sharpened_by:
        return True
    # A count grows with the span. That nothing has happened yet may be the span's doing.
    own = claim.measure.quantities(claim.question.system.variables, claim.question.settings)
    return found.holds is not None and all(
        own[name].kind in ("share", "flag", "word") or not reading.quantities[name].value
        for reading in found.readings
        for name in claim.spoken_of
        if name in reading.quantities
    )


def _outcome(answer: Answer) -> Truth:
    return None if answer.holds is None or grading.too_early(answer) else answer.holds


def _is_gone(before: Answer, after: Answer) -> bool:
    """A run that overflows, or a swing that has died away, contradicts nothing."""

    def has(reading: Reading, name: str) -> bool:
        found = reading.quantities.get(name)
        return found is not None and (found.value is not None or bool(found.unsure))

    return not after.measured or any(
        has(one, name) and not has(other, name)
        for one, other in zip(before.readings, after.readings, strict=True)
        for name in before.claim.spoken_of
    )


def _is_steady(before: Answer, after: Answer) -> bool:
    """A forcing or a delay may keep all that it does for later."""
    system, names = before.claim.question.system, before.claim.spoken_of
    if _outcome(after) is None or (
        isinstance(system, System) and (system.model.forced or system.model.lags)
    ):
        return False
    merged = (consensus(*pair, names) for pair in zip(before.readings, after.readings, strict=True))
    return not any(
        both.doubt or any(each.unsure for each in both.quantities.values()) for both in merged
    )
