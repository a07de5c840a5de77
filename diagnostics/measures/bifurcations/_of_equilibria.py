"""The bifurcations of equilibria along a parameter."""

import dataclasses
from typing import Any

import numpy as np

from diagnostics.measures.bifurcations._diagram import Diagram
from diagnostics.measures.bifurcations._of_delays import NO_NORMAL_FORM
from diagnostics.measures.bifurcations._opening import opening
from diagnostics.measures.bifurcations._request import NO_EQUILIBRIA, OF_A_FOLD, Settings
from diagnostics.measures.bifurcations._steady import Asked, Steady, steady
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading
from diagnostics.numerics.normal_form import criticality, direction
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.proofs.bifurcations import PAIRS, Bifurcation
from diagnostics.proofs.exclusion import BUDGET
from diagnostics.solvers.base import Solver
from diagnostics.systems.conservation import LevelSet, on_level_set
from diagnostics.systems.frames import co_moving
from diagnostics.systems.seams import seamless
from diagnostics.systems.system import System

_NOT_TRANSCRITICAL = "the point is not transcritical. Expect `criticality`"
_BORN = {
    "supercritical": ["The first is supercritical: nearby orbits go over to what branches off."],
    "subcritical": ["The first is subcritical: what branches off is unstable."],
}
_SKETCHED = ["That cycle is drawn from the normal form, which holds only near its birth."]
_IN_POLAR_FORM = Search(
    "at the one variable that the equations depend on",
    open_ended=True,
    remedy="If that is a radius, its Hopf point is of `type: branch`",
)


def bifurcations(system: System, solver: Solver, chosen: Settings, budget: int = BUDGET) -> Reading:
    written = dataclasses.replace(system, model=seamless(system.model))
    system = co_moving(written)
    level = on_level_set(system, chosen.parameter, chosen.box)
    asked = Asked(
        chosen.type, chosen.parameter, chosen.between, level.box(chosen.box), chosen.near, budget
    )
    found = steady(level.system, asked, twin=solver.twin)
    quantities = _listed(found, chosen) | _normal_form(found, level, chosen)
    polar = chosen.type in PAIRS and len(system.start) == 1 < len(written.start)
    empty = not (found.points or found.followed.branches or (found.search and found.search.loss))
    if polar or empty:
        search = _IN_POLAR_FORM if polar else NO_EQUILIBRIA
        quantities = {
            name: dataclasses.replace(own, search=search, proved=False)
            for name, own in quantities.items()
        }

    def draw() -> list[Figure]:
        if system.model.lags:
            # The diagram would show the stability of the flow without its delays.
            return []
        diagram = Diagram(level.system, chosen.parameter, chosen.between)
        diagram.add_equilibria(*found.drawn(chosen.type))
        word = quantities["criticality"]
        notes = _BORN.get("" if word.unsure else word.value, [])
        if notes and chosen.type != "branch":
            first = found.event(found.points[0], chosen.type)
            diagram.opening = opening(found.curve, first, quantities["coefficient"].value)
        return [diagram.figure([*notes, *_SKETCHED * bool(diagram.opening)])]

    return Reading(quantities, draw=draw)


def _value(point: Bifurcation, chosen: Settings, search: Search | None = None) -> Quantity:
    low, high = point.ends
    return Quantity(
        0.0 if low <= 0 <= high else point.place[-1],
        bounds=point.ends,
        scale=abs(chosen.between[1] - chosen.between[0]),
        search=search,
        proved=point.proved,
    )


def _listed(found: Steady, chosen: Settings) -> dict[str, Any]:
    points, search = found.points, found.search
    # After a close look where the claim says, that is as much as can be done for a point.
    looked = dataclasses.replace(search, open_ended=False) if search and chosen.near else search
    none = Quantity(None, search=looked, proved=not search)
    return {
        "value": _value(points[0], chosen, looked) if points else none,
        "count": Quantity(len(points), search=search, proved=not search),
        "values": Quantity(
            [_value(each, chosen) for each in points], search=looked, proved=not search
        ),
    }


def _normal_form(found: Steady, level: LevelSet, chosen: Settings) -> dict[str, Any]:
    names, search = ("criticality", "coefficient", "direction"), found.search
    if search and search.loss:
        return dict.fromkeys(names, unsure(f"an earlier point may have been missed: {search.loss}"))
    if found.points and chosen.type == "fold":
        return dict.fromkeys(names, OF_A_FOLD)
    if not found.points:
        return dict.fromkeys(names, Quantity(None, search=search))
    if level.system.model.lags:
        return dict.fromkeys(names, unsure(NO_NORMAL_FORM))
    first = found.points[0]
    system = level.system.changed({chosen.parameter: first.place[-1]})
    value = found.event(first, chosen.type).value
    point, sizes = first.place[:-1], found.followed.sizes
    with np.errstate(all="ignore"):
        word, number = criticality(system, point, value, sizes)
        way = direction(system, point, sizes) if word.instead else _no_direction(word)
    return dict(zip(names, (word, number, way), strict=True))


def _no_direction(word: Quantity) -> Quantity:
    return word if word.unsure else Quantity(None, instead=_NOT_TRANSCRITICAL)
