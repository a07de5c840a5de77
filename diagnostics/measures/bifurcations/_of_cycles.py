"""The bifurcations of cycles along a parameter."""

import numpy as np

from diagnostics.measures.bifurcations import _survey
from diagnostics.measures.bifurcations._request import OF_A_FOLD, Settings
from diagnostics.measures.bifurcations._survey import SHORTER, Survey
from diagnostics.measures.reading import Reading
from diagnostics.numerics.continuation import births, checks
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.events import Event, Point
from diagnostics.numerics.continuation.family import Course, Family
from diagnostics.numerics.continuation.shooting import cycle_at
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.solvers.base import Solver
from diagnostics.systems.conservation import on_level_set
from diagnostics.systems.system import System

_OF_EQUILIBRIA = dict.fromkeys(
    ("coefficient", "direction"), Quantity(None, instead="it is of equilibria only. Check `of`")
)
_NO_KIND = unsure("for a cycle it is computed only at a doubling; expect `value` alone")


def bifurcations(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Pseudo-arclength continuation of the shooting equations (Keller 1977)."""
    reduced = on_level_set(system, chosen.parameter).system
    found = Survey(reduced, solver, chosen, near=chosen.near)
    try:
        broken = _follow(found, chosen)
    except LostError as error:
        return _survey.lost(error, found.steps)
    if chosen.type == "homoclinic":
        return _homoclinic(found, broken)
    losses = [*(_loss(found, family, chosen.type) for family in found.families), broken]
    search = Search(found.effort, loss=next(filter(None, losses), ""))
    # In order along the branch: past a fold, a later event can lie nearer the range's start.
    events = [e for family in found.families for e in family.events if e.kind == chosen.type]
    places = [(event.point.parameter, event.error) for event in events]
    if chosen.type == "branch" and (end := found.families[-1].limit) and end.merges:
        places = [
            (at, error) for at, error in places if abs(at - end.parameter) > error + end.error
        ]
        places.append((end.parameter, end.error))
    quantities = _listed(places, search, found.width) | {
        "criticality": _criticality(found, events, search) if events or not places else _NO_KIND,
        **_OF_EQUILIBRIA,
    }
    notes = ["A cycle of the cascade is drawn as far as its doubling."] * (chosen.cascade > 0)
    doubt = "" if places else search.loss
    return Reading(quantities, found.steps, doubt=doubt, draw=lambda: found.draw(notes))


def _homoclinic(found: Survey, broken: str) -> Reading:
    """Only the branch that is followed is looked at, so a loop elsewhere refutes nothing."""
    family = found.families[-1]
    loss = found.unfinished(family) or broken
    remedy = "Follow the cycle that ends there, with `start`, `origin` or `cascade`"
    effort = f"to the end of one branch of cycles, which is {family.end.replace('_', ' ')}"
    search = Search(effort, loss, open_ended=True, remedy=remedy)
    ends = [family.limit] if family.limit and family.end == "homoclinic" else []
    located = [
        Quantity(at := end.parameter, bounds=(at - end.error, at + end.error), scale=found.width)
        for end in ends
    ]
    quantities = {
        "value": located[0] if located else Quantity(None, search=search),
        "count": Quantity(len(located), search=search),
        "values": Quantity(located, search=search),
    }
    none = {
        "criticality": Quantity(None, instead="such an end has none. Expect `value`"),
        **_OF_EQUILIBRIA,
    }
    return Reading(quantities | none, found.steps, doubt=loss, draw=found.draw)


def _follow(found: Survey, chosen: Settings) -> str:
    """Follow the cycle and its doubled ones. The result says why a cascade broke off, if it did."""

    def course(generation: int) -> Course:
        counted = chosen.cascade > 0 and chosen.type == "period_doubling"
        return found.course(to_doubling=counted or generation < chosen.cascade)

    family = found.follow_cycles(course(0))
    for generation in range(1, chosen.cascade + 1):
        if family.end != "doubling":
            break
        try:
            family = found.follow_doubled(family.events[-1], course(generation))
        except LostError:
            at = found.place(family.events[-1].point.parameter)
            return f"the doubled cycle was not found at {at}; set `cascade` to {generation - 1}"
    asked_on = len(found.families) <= chosen.cascade or course(chosen.cascade).to_doubling
    if asked_on and family.end not in ("range", "doubling"):
        at = found.place(family.points[-1].parameter)
        return f"the cascade stops at {at}, where its cycle ends; {SHORTER}"
    return ""


def _loss(found: Survey, family: Family, kind: str) -> str:
    if loss := found.unfinished(family) or found.unlocated(family):
        return loss
    if family.limit and family.limit.crowded:
        at = found.place(family.limit.parameter)
        return f"bifurcations can pile up on the loop to a saddle focus at {at}; {SHORTER}"
    blurred = [
        checks.from_critical(kind, point.values) < cycle_at(point).curve.noise(point).max(initial=0)
        for point in family.points
    ]
    if np.mean(blurred) > 1 / 2:
        return (
            "a multiplier stays too near to critical for its crossings to show; add damping, "
            "or leave out a variable that hardly moves"
        )
    return ""


def _listed(places: list[tuple[float, float]], search: Search, width: float) -> dict[str, Quantity]:
    def located(value: float, error: float, search: Search | None = None) -> Quantity:
        bounds = (value - error, value + error)
        return Quantity(value, bounds=bounds, scale=width, definite=True, search=search)

    return {
        "value": located(*places[0], search) if places else Quantity(None, search=search),
        "count": Quantity(len(places), search=search),
        "values": Quantity([located(*each) for each in places], search=search),
    }


def _criticality(found: Survey, events: list[Event], search: Search) -> Quantity:
    if not events:
        return Quantity(None, search=search)
    first = events[0]
    if first.kind == "fold":
        return OF_A_FOLD
    if first.kind != "period_doubling":
        return _NO_KIND
    family = next(each for each in found.families if any(e is first for e in each.events))
    if family.unlocated:
        return unsure(f"an earlier doubling may have been missed: {found.unlocated(family)}")
    if family.end == "period_halving" and first is family.events[-1]:
        return _by_stability(first.sides[0])
    return _at_doubling(first)


def _at_doubling(event: Event) -> Quantity:
    """The doubled orbit's own multiplier and the side on which it lies must tell the same."""
    try:
        twice = births.doubled(cycle_at(event.point)).cycle
    except LostError:
        return unsure("the doubled orbit was not found; expect `value` alone")
    beyond = min(event.sides, key=lambda side: min(side.values.real + 1, key=abs))
    at = event.point.parameter
    where_unstable = (twice.parameter - at) * (beyond.parameter - at) > 0
    word = _by_stability(twice)
    if word.unsure or (word.value == "supercritical") == where_unstable:
        return word
    return unsure("the doubling is degenerate, or nearly; change another parameter")


def _by_stability(twice: Point) -> Quantity:
    """Supercritical if the doubled orbit is born stable in the direction in which it split."""
    excess = min(twice.values.real - 1, key=abs)
    if abs(excess) < cycle_at(twice).curve.noise(twice).max():
        return unsure("the doubled orbit is neutral; change another parameter")
    return Quantity("supercritical" if excess < 0 else "subcritical")
