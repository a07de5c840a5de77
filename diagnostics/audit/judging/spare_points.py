"""A claim that fails only for equilibria which a paper may well leave out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from diagnostics.audit.judging.answer import Answer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_SINGULAR = "the equations have no value at one of the points. Leave it out with `when`"
_REPEATED = "both ends of the `box` are one place on the circle. Leave one out with `when`"
# Points are a whole turn apart if they are so to this share of their size.
_SAME = 1e-9


def spare_points(answer: Answer) -> str:
    """Which points the claim does not fail without, if there are such."""
    claim, system, found = answer.claim, answer.claim.question.system, answer.readings[0]
    if claim.measure_name != "equilibria" or claim.sweep or not isinstance(system, System):
        return ""
    points = np.array(found["points"] or [], float).reshape(-1, len(system.start))
    for why, kept in _choices(system, points, getattr(claim.question.settings, "box", {})):
        if not all(kept):
            fewer = Answer(claim, answer.solver, claim.completed([_only(found, kept)]))
            if fewer.holds is not False:
                return why
    return ""


def _choices(
    system: System, points: Array, box: dict[str, tuple[float, float]]
) -> Iterator[tuple[str, list[bool]]]:
    starts = map(system.starting, points)
    yield (
        _SINGULAR,
        [s.plainly_starts() or all(map(math.isfinite, s.first_change())) for s in starts],
    )
    if not (box and len(points) > 1):
        return
    widths = np.array([np.ptp(box.get(name, (0, 0))) for name in system.variables])
    turns = np.diag(widths)[np.isclose(widths, angles.turns(system), _SAME, 0) & (widths > 0)]
    for way in (turns, -turns):
        images = (points[:, None] + way).reshape(-1, len(widths))
        same = np.abs(points[:, None] - images).max(axis=2) <= _SAME * np.abs(points).max()
        yield _REPEATED, (~same.any(axis=1)).tolist()


def _only(found: Reading, kept: Sequence[bool]) -> Reading:
    def fewer(listed: Quantity) -> Quantity:
        return replace(
            listed, value=[x for x, keep in zip(listed.value, kept, strict=True) if keep]
        )

    own = {n: fewer(q) if isinstance(q.value, tuple) else q for n, q in found.quantities.items()}
    attracting = sum(each.value.startswith("stable") for each in own["types"].value)
    low, high = own["stable"].interval or (0, 0)
    own["count"] = replace(own["count"], value=sum(kept), bounds=None)
    own["stable"] = Quantity(attracting, bounds=(attracting, attracting + high - low))
    return replace(found, quantities=own)
