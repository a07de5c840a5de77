"""What the runs with the authors' solver come to."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from diagnostics._wording import counted, shown
from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.expectation import Expectation
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.numerics.quantity import SIGMAS, Quantity, is_number

# Fewer values than this have no spread worth the name.
_FEWEST = 4


@dataclass(frozen=True)
class Spread:
    """One quantity over the runs that gave a number for it."""

    values: tuple[float, ...]

    @property
    def mean(self) -> float:
        return statistics.fmean(self.values)

    @property
    def deviation(self) -> float:
        return statistics.stdev(self.values) if len(self.values) > 1 else 0.0

    def reaches(self, want: Expectation) -> bool:
        reach = SIGMAS * self.deviation
        near = self.mean - reach <= want.high and want.low <= self.mean + reach
        return near and len(self.values) >= _FEWEST

    def __str__(self) -> str:
        low, high = (shown(float(end), None, 4) for end in (min(self.values), max(self.values)))
        if low == high:
            return low
        return f"{low} to {high} (mean {self.mean:.4g}, standard deviation {self.deviation:.2g})"


def _spread(found: Sequence[Quantity]) -> Spread | None:
    numbers = tuple(
        float(each.value) for each in found if is_number(each.value) and math.isfinite(each.value)
    )
    return Spread(numbers) if numbers else None


def spreads(replicas: Sequence[Answer]) -> dict[str, Spread]:
    """For each number that the claim is about."""
    measured = [each.quantities for each in replicas if each.measured]
    names = list(replicas[0].claim.expect or measured[0]) if measured else []
    found = {name: _spread([each[name] for each in measured if name in each]) for name in names}
    return {name: spread for name, spread in found.items() if spread}


def _within_reach(want: Expectation, found: Sequence[Quantity]) -> bool:
    if want.kind == "list":
        lists = [
            each.value
            for each in found
            if isinstance(each.value, tuple) and len(each.value) == len(want.items)
        ]
        columns = zip(want.items, zip(*lists, strict=True), strict=False)
        return bool(lists) and all(_within_reach(*column) for column in columns)
    if any(want.holds(each) for each in found):
        return True
    spread = _spread([each for each in found if not each.unsure])
    return want.kind == "band" and spread is not None and spread.reaches(want)


def source(reference: Answer, replicas: Sequence[Answer]) -> str:
    """How the authors' solver produces a claim that fails in the references, if it does."""
    if not replicas:
        return ""
    name = f"the authors' solver, {replicas[0].label}"
    if producing := sum(bool(each.holds_beside(reference)) for each in replicas):
        return f"it comes out of {name}, in {producing} of {counted(len(replicas), 'run')}"
    measured = [each.quantities for each in replicas if each.measured]
    wanted = reference.claim.expect.items()
    if not all(_within_reach(want, [each[key] for each in measured]) for key, want in wanted):
        return ""
    if not any(spread.deviation for spread in spreads(replicas).values()) and not any(
        want.kind == "list" for _, want in wanted
    ):
        return ""
    return f"it lies within three standard deviations of {len(replicas)} runs of {name}"


def sentence(replicas: Sequence[Answer]) -> str:
    """What their solver gives."""
    if not replicas:
        return ""
    noun, first = replicas[0].claim.noun, list(spreads(replicas).items())[:3]
    parts = [noun(name).has(str(spread)) for name, spread in first]
    if replicas[0].claim.expect:
        truths = [each.holds for each in replicas]
        untold = f" and cannot be told in {truths.count(None)}" * (None in truths)
        parts.append(f"the claim holds in {truths.count(True)} of them{untold}")
    if broken := sum(bool(each.failures) for each in replicas):
        parts.append(f"an orbit breaks down in {broken}")
    runs = f"{counted(len(replicas), 'run')} of the authors' solver, {replicas[0].label}"
    return f"In {runs}: {'; '.join(parts)}." if parts else ""


def spread_figure(reference: Answer, replicas: Sequence[Answer]) -> Figure | None:
    """For the first number that rounding moves."""
    moving = {name: each for name, each in spreads(replicas).items() if each.deviation}
    if not moving or len(replicas) < _FEWEST:
        return None
    name, spread = next(iter(moving.items()))
    ends, reach = (0.5, len(spread.values) + 0.5), SIGMAS * spread.deviation
    low, high = [spread.mean - reach] * 2, [spread.mean + reach] * 2
    layers = [
        layer("band", ends, low, high, label="three deviations", tone="guide"),
        layer("points", range(1, len(spread.values) + 1), spread.values, label=replicas[0].label),
    ]
    if (want := reference.claim.expect.get(name)) and want.kind == "band":
        edges = [want.printed.value] if want.printed else [want.low, want.high]
        layers.append(layer("hline", y=edges, label="claimed", tone="claimed"))
    true = reference.quantities.get(name) if reference.measured else None
    if true and is_number(true.value):
        layers.append(layer("hline", y=[true.value], label="references", tone="guide"))
    caption = (
        f"What the authors' solver gives for {reference.claim.noun(name)}, from the stated start "
        "and from starts that differ in their last digits. Their own run is one more such draw."
    )
    return Figure(caption, (Panel("run", name, tuple(layers)),))
