"""A claim about rest, in a system that can be at rest but for a steady drift or whole turns."""

import dataclasses
import itertools

import numpy as np

from diagnostics._facts import fact
from diagnostics.claims.claim import Claim
from diagnostics.numerics import roots
from diagnostics.systems import angles
from diagnostics.systems.frames import change_of, co_moving, free_shifts, upstream
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.system import System

_OF_REST = ("equilibria", "closed_form", "bifurcation", "branch", "curve")
_OF_THE_LONG_RUN = (*_OF_REST, "regime", "cycle", "onset", "attractors", "basin", "hysteresis")
# A change below this share of what it is a thousandth of the way off is rounding.
_NONE, _BESIDE = 1e-6, 1e-3
_ZERO = 1e-12
# A long chain has as many lesser systems as links.
_MOST_LESSER = 8
_Box = dict[str, tuple[float, float]]


def hidden_rest(claim: Claim) -> str:
    """How to bring into view the states that a paper would call equilibria, if there are such."""
    system, chosen = claim.question.system, claim.question.settings.model_dump()
    if claim.measure_name not in _OF_REST or chosen.get("of") == "cycle":
        return ""
    if not isinstance(system, System):
        return ""
    ends = (
        [{chosen["parameter"]: end} for end in chosen["between"]] if "parameter" in chosen else []
    )
    points = claim.sweep.points() if claim.sweep else []
    box = chosen.get("box") or {}
    tried = list(map(system.changed, [*ends, *points[:1], *points[1:][-1:]] or [{}]))
    # A search for bifurcations moves along with a drift by itself.
    moved_along = claim.measure_name == "bifurcation"
    for each in tried:
        if name := _winding(each, box):
            return f"{name} makes whole turns at a fixed point. If that counts, wrap it in `mod`"
        if not moved_along and _drifts_at_rest(each, box):
            return _remedy(system.model)
    restless = [_restless(each, box, moved_along) for each in tried]
    if not all(restless):
        return ""
    return (
        f"the others can rest while {restless[0]} cannot, and do not depend on it. To ask about "
        "them, leave it out"
    )


def advice(claim: Claim) -> str:
    """A sentence for a claim on the long run that is undecided."""
    system, chosen = claim.question.system, claim.question.settings.model_dump()
    moved_along = claim.measure_name == "bifurcation" and chosen["of"] == "equilibrium"
    if claim.measure_name not in _OF_THE_LONG_RUN or moved_along or not isinstance(system, System):
        return ""
    remedy = _remedy(system.model)
    return f" Note that {remedy}." if remedy else ""


@fact
def _remedy(model: Model) -> str:
    groups = free_shifts(model)
    if several := next((group for group in groups if len(group) > 1), None):
        names = ", ".join(several[:2]) + ", ..." * (len(several) > 2)
        return (
            f"only the gaps between {names} matter, so they may drift together. To ask about the "
            "gaps, make those the variables"
        )
    names = " or ".join(name for (name,) in groups[:3])
    return names and (
        f"no equation depends on {names}, which may drift on. To ask about the other variables, "
        "leave it out"
    )


@fact
def _drifts_at_rest(system: System, box: _Box) -> bool:
    if system.model.forced or (moving := co_moving(system)) is system:
        return False
    points = _equilibria(moving, box)
    away = points + _BESIDE * (np.abs(points) + roots.Region.of(moving, {}).scale)
    for leader, *_ in free_shifts(system.model):
        drift = change_of(system, leader)
        here, beside = (moving.along(drift, np.zeros(1), each) for each in (points, away))
        if (np.abs(here) > _NONE * np.abs(beside)).any():
            return True
    return False


@fact
def _restless(system: System, box: _Box, moved_along: bool) -> str:
    """The variables that only follow others, and have no rest at some equilibrium of those."""
    system = co_moving(system) if moved_along else system
    if system.model.forced or not (lessers := [*itertools.islice(upstream(system), _MOST_LESSER)]):
        return ""
    whole = _within_the_domain(system, _equilibria(system, box))
    for lesser in lessers:
        region = roots.Region.of(lesser, box)
        points, isolated = roots.equilibria(lesser, region, 0)
        own = np.isin(system.variables, lesser.variables)
        points = _within_the_domain(lesser, points)
        same = np.isclose(points[:, None], whole[:, own], _NONE, _NONE * region.scale)
        if isolated and not all(each.all(axis=1).any() for each in same):
            return " or ".join(np.array(system.variables)[~own][:3])
    return ""


def _within_the_domain(system: System, points: Array) -> Array:
    """Newton's method leaves a zero a rounding to either side of an edge."""
    points = np.where(np.abs(points) < _ZERO * roots.Region.of(system, {}).scale, 0.0, points)
    for condition in system.model.domain:
        points = points[system.meets(condition, np.zeros(1), points)]
    return points


@fact
def _winding(system: System, box: _Box) -> str:
    """An angle that the map does not wrap, and that makes whole turns at a fixed point."""
    if not system.is_map or system.model.forced:
        return ""
    turns = angles.unwrapped(system)
    own = {name: turn for name, turn in zip(system.variables, turns.tolist(), strict=True) if turn}
    if not own:
        return ""
    sides = dict(system.model.equations)
    steps = {name: f"({change_of(system, name)})/{turn!r}" for name, turn in own.items()}
    sides |= {x: f"{x} + {own[x]!r}*(mod({step} + 0.5, 1) - 0.5)" for x, step in steps.items()}
    model = dataclasses.replace(system.model, equations=tuple(sides.items()))
    points = _equilibria(dataclasses.replace(system, model=model), box)
    winding = (x for x in own if system.along(steps[x], np.zeros(1), points).round().any())
    return next(winding, "")


def _equilibria(system: System, box: _Box) -> Array:
    return roots.equilibria(system, roots.Region.of(system, box), 0)[0]
