"""What one solver, or the two references together, found for a claim."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from diagnostics._wording import shown
from diagnostics.audit.judging.consensus import consensus
from diagnostics.claims.claim import Claim
from diagnostics.claims.expectation import Expectation
from diagnostics.claims.judgement import Judgement, Standing, Truth, worst
from diagnostics.measures.reading import Breakdown, Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver


@dataclass(frozen=True)
class Answer:
    """A reading for each value of a sweep. `choice` is the `vary` entry that it tries."""

    claim: Claim
    solver: Solver
    readings: Sequence[Reading]
    choice: Mapping[str, Any] | None = None

    @functools.cached_property
    def quantities(self) -> dict[str, Quantity]:
        return self.claim.quantities(self.readings)

    @functools.cached_property
    def judgements(self) -> dict[str, Judgement]:
        return self.claim.judge(self.quantities)

    @property
    def judgement(self) -> Judgement:
        return worst(self.judgements.values())

    @property
    def holds(self) -> Truth:
        return self.judgement.truth if self.claim.expect else None

    @property
    def proved(self) -> bool:
        """Whether a proof stands behind every quantity that the verdict rests on."""
        names = [n for n, own in self.judgements.items() if own.truth == self.holds]
        return self.holds is not None and all(
            _is_proved(self.quantities[name], self.claim.expect[name]) for name in names
        )

    def holds_beside(self, reference: "Answer") -> Truth:
        """A run too short to contradict a claim has not produced it."""
        if self.judgement.standing == Standing.COMPATIBLE and not reference.holds:
            return None
        if self.holds and reference.holds is False:
            # Whether a number is 0 must not hang on which run gave the scale.
            scaled = {
                name: replace(own, scale=reference.quantities.get(name, own).scale)
                for name, own in self.quantities.items()
            }
            return worst(self.claim.judge(scaled).values()).truth
        return self.holds

    @functools.cached_property
    def failures(self) -> list[Breakdown]:
        return [failure for reading in self.readings for failure in reading.failures]

    @property
    def measured(self) -> bool:
        return any(reading.quantities for reading in self.readings)

    @property
    def fading(self) -> bool:
        """Whether a longer run could only lose what holds, or stay in doubt."""
        each = [reading.fading for reading in self.readings]
        return any(each) if self.holds else self.holds is None and all(each)

    @property
    def label(self) -> str:
        return shown(dict(self.choice)) if self.choice else self.solver.label

    def differs(self, reference: "Answer") -> bool:
        """Whether it answers otherwise than the references, or breaks down where they do not."""
        opposed = {self.holds_beside(reference), reference.holds} == {True, False}
        return opposed or bool(self.failures and not reference.failures)


def _is_proved(found: Quantity, want: Expectation) -> bool:
    if want.kind == "any":
        return True
    if isinstance(found.value, tuple):
        # A list of a sweep's values is whole without a proof.
        whole = found.proved or bool(found.value and not found.search)
        return whole and all(map(_is_proved, found.value, want.items))
    # A search may have missed another point, which cannot undo the one that is claimed.
    is_the_point = want.judge(found).standing in (Standing.ESTABLISHED, Standing.IMPRECISE)
    return found.proved and not found.unsure and (is_the_point or not found.search)


def agreed(first: Answer, second: Answer) -> Answer:
    pairs = zip(first.readings, second.readings, strict=True)
    names = {*first.claim.used, *first.claim.of_readings} if first.claim.sweep else None
    readings = first.claim.completed([consensus(*pair, names) for pair in pairs])
    return Answer(first.claim, first.solver, readings)
