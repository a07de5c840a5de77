"""Where a family of cycles exists, and how it ends."""

import dataclasses
import itertools
from dataclasses import dataclass

import numpy as np

from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.bifurcations import _survey
from diagnostics.measures.bifurcations._request import Along
from diagnostics.measures.bifurcations._survey import Survey
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.events import Event, Point
from diagnostics.numerics.continuation.family import Family
from diagnostics.numerics.continuation.shooting import cycle_at
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.solvers.base import Solver
from diagnostics.systems.conservation import on_level_set
from diagnostics.systems.forcing import unforced
from diagnostics.systems.system import System

_ENDS = ("range", "boundary", "hopf", "homoclinic", "closed", "saddle_node", "period_halving")
# A point of a branch, or a Hopf point, is known to this share of the range.
_LOCATED = 1e-11
# Only to complete the picture, so many other families are followed, for so many steps each.
_MOST_OTHERS, _STEPS_OF_OTHERS = 3, 200
# A Hopf point this share of the range from where a family begins or ends is that same point.
_SAME = 1e-4


@dataclass(frozen=True)
class _Reached:
    """A value of the parameter on the branch."""

    value: float
    error: float


def branch(system: System, solver: Solver, chosen: Along) -> Reading:
    """Pseudo-arclength continuation of the shooting equations (Keller 1977)."""
    system = unforced(system, [chosen.parameter])
    found = Survey(on_level_set(system, chosen.parameter).system, solver, chosen)
    try:
        family = found.follow_cycles(found.course())
    except LostError as error:
        return _survey.lost(error, found.steps)
    reached, unfinished = _reached(found, family), found.unfinished(family)
    quantities = {
        "lowest": _extreme(found, reached, -1, unfinished),
        "highest": _extreme(found, reached, 1, unfinished),
        "ends": unsure(unfinished) if unfinished else Quantity(family.end),
        "stability": _stability(found, family),
    }
    return Reading(quantities, found.steps, draw=lambda: _drawn(found))


def _reached(found: Survey, family: Family) -> list[_Reached]:
    least = _LOCATED * found.width
    reached = [_Reached(point.parameter, least) for point in family.points]
    reached += [_Reached(event.point.parameter, event.error) for event in family.events]
    for a, b in family.unlocated:
        # It may be a fold, which goes no further than the slopes on either side would take it.
        length = max(abs(b.parameter - a.parameter), _length(a, b) * found.width)
        reached.append(_Reached(a.parameter, length))
    if family.limit:
        reached.append(_Reached(family.limit.parameter, family.limit.error))
    if found.chosen.origin == "hopf":
        reached.append(_Reached(found.hopfs[0].point.parameter, least))
    else:
        reached.append(_Reached(found.chosen.between[0], 0.0))
    if family.end == "range":
        last = family.points[-1].parameter
        reached.append(_Reached(min(found.chosen.between, key=lambda end: abs(end - last)), 0.0))
    return reached


def _length(a: Point, b: Point) -> float:
    """How far the parameter can move between two points, as a share of its range."""
    curve = cycle_at(a).curve
    apart = curve.distance(a.u, b.u) if curve is cycle_at(b).curve else 1.0
    return apart * float(max(abs(a.tangent[-1]), abs(b.tangent[-1])))


def _extreme(found: Survey, reached: list[_Reached], sign: int, unfinished: str) -> Quantity:
    """The highest value if `sign` is 1, and the lowest if it is -1."""
    edge = max(sign * end for end in found.chosen.between)
    value, surely, possibly = (
        min(edge, max(sign * each.value + side * each.error for each in reached))
        for side in (0, -1, 1)
    )
    if unfinished and surely < edge:
        return unsure(unfinished, sign * value)
    low, high = sorted((sign * surely, sign * possibly))
    return Quantity(sign * value, bounds=(low, high), scale=found.width, definite=True)


def _stability(found: Survey, family: Family) -> Quantity:
    """From the cycles in the range whose multipliers are clear of the unit circle."""
    # Past a crossing that failed its check, the multipliers themselves are in doubt.
    doubtful = {id(after) for _, after in family.unlocated}
    seen, trusted = set(), itertools.takewhile(lambda p: id(p) not in doubtful, family.points)
    for point in filter(found.course().holds, trusted):
        leading = point.growth.max(initial=-1.0)
        if abs(leading) > cycle_at(point).curve.noise(point).max(initial=0.0):
            seen.add("stable" if leading < 0 else "unstable")
    for event in family.events if family.end != "period_halving" else family.events[:-1]:
        seen |= {"stable" if side.stable else "unstable" for side in event.sides}
    if len(seen) > 1:
        return Quantity("mixed")
    if not seen:
        return unsure("a multiplier is neutral all along the branch; add damping")
    if loss := found.unfinished(family) or found.unlocated(family):
        return unsure(loss, seen.pop())
    return Quantity(seen.pop(), search=Search(found.effort))


def _drawn(measured: Survey) -> list[Figure]:
    """The whole picture: the equilibria, and the cycles of the other Hopf points."""
    found, notes = dataclasses.replace(measured, families=list(measured.families)), []
    if not found.steady and not found.system.model.forced:
        try:
            found.follow_equilibria()
        except LostError:
            notes.append("Some equilibria could not be followed.")
    left_out, course = [], found.course(most=_STEPS_OF_OTHERS)
    for hopf in found.hopfs[found.chosen.origin == "hopf" :]:
        if _is_drawn(found, hopf):
            continue
        if len(found.families) > _MOST_OTHERS:
            left_out.append(hopf)
            continue
        try:
            found.follow_from(hopf, course)
        except LostError:
            left_out.append(hopf)
    if left_out:
        places = ", ".join(found.place(hopf.point.parameter) for hopf in left_out)
        notes.append(f"The cycles born at {places} are not drawn.")
    return found.draw(notes)


def _is_drawn(found: Survey, hopf: Event) -> bool:
    ends = [each.limit.parameter for each in found.families if each.limit and each.end == "hopf"]
    return bool((np.abs(np.array(ends) - hopf.point.parameter) < _SAME * found.width).any())


MEASURE = Measure(
    "branch",
    "The range of a parameter over which a cycle exists, with the whole bifurcation diagram.",
    Along,
    {
        "lowest": Yields("number", "the least value of the parameter on the branch"),
        "highest": Yields("number", "the greatest"),
        "ends": Yields(
            "word", "why the branch ends; `range` if it outlasts the range", words=_ENDS
        ),
        "stability": Yields("word", "along the branch", words=("stable", "unstable", "mixed")),
    },
    branch,
    serves=("resets",),
)
