"""The bifurcations of equilibria along a parameter: followed, then checked, then completed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from diagnostics._wording import shown
from diagnostics.numerics.continuation.corners import REACH, Corners
from diagnostics.numerics.continuation.curve import Branch
from diagnostics.numerics.continuation.events import Event, Point
from diagnostics.numerics.continuation.steady import FAR, Branches, Equilibria
from diagnostics.numerics.quantity import Search
from diagnostics.numerics.roots import SAME, Region, equilibria
from diagnostics.proofs.bifurcations import AT_REST, PAIRS, Bifurcation, Candidate, Prover
from diagnostics.proofs.census import Coverage
from diagnostics.proofs.exclusion import BUDGET
from diagnostics.proofs.graph import OverBudgetError
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.syntax import parse
from diagnostics.systems.system import System

Ends = tuple[float, float]
SPECKS = "by interval arithmetic, everywhere but right beside singular points and very far out"
OVERFLOW = Search(
    "by interval arithmetic, wherever the equations stay within the range of a double",
    open_ended=True,
)
CROWDED = (
    "some lie too close together, or are too degenerate, to be counted. Leave them out of the "
    "`box`, or move a parameter a little"
)
TOO_LARGE = "the equations are too large to be checked. Write repeated parts once, in `where`"
_FLAT = "the equilibria at {} = {:g} are not isolated. Let `between` go past that, or stop short"
_MULTIPLE = (
    "the equilibrium at {} is degenerate whatever {} is, which hides any branching from it. Leave "
    "it out of the `box`"
)
# An angle's turn begins this share of itself before the start, and so at no round value.
_BEHIND = 0.4871
_CORNER = (
    "a branch turns back at a kink of the equations, at {} = {:.6g}. If the paper calls that a "
    "fold, claim its value; if not, leave it out of `between`"
)
_COLLIDED = (
    "neutral pairs of eigenvalues meet and turn unstable at {} = {}, as in undamped "
    "flutter, where none crosses. Sweep `equilibria`, and expect `unstable`"
)


@dataclass(frozen=True)
class Asked:
    kind: str
    parameter: str
    between: Ends
    box: Mapping[str, Ends]
    near: Sequence[Ends] = ()
    budget: int = BUDGET


@dataclass(frozen=True)
class Steady:
    """`points` are in the order met. Without a `search`, they are proved to be all."""

    curve: Equilibria
    followed: Branches
    points: list[Bifurcation]
    search: Search | None

    def event(self, point: Bifurcation, kind: str) -> Event:
        values = self.curve.spectrum(self.curve.evaluate(point.place, point.place)[2])
        nearest = complex(values[np.abs(values - point.value).argmin()])
        at = Point(
            u=point.place,
            tangent=0 * point.place,
            orientation=0.0,
            values=values,
            growth=values.real,
        )
        return Event(kind, at, nearest if point.value.imag else point.value)

    def drawn(self, kind: str) -> tuple[list[Branch], list[Event]]:
        """The branches and their events, with those that only exclusion found."""
        curve, branches = self.curve, list(self.followed.branches)
        seen = self.followed.events
        for point in self.points:
            if not any(curve.distance(each.point.u, point.place) < 1e3 * SAME for each in seen):
                branches += (more := curve.around(point.place))
                seen += [event for branch in more for event in branch.events]
        events = [self.event(point, kind) for point in self.points]
        for event in (each for each in seen if each.kind != kind and curve.inside(each.point)):
            if not any(curve.distance(each.point.u, event.point.u) < 1e3 * SAME for each in events):
                events.append(event)
        return branches, events


def steady(system: System, asked: Asked, *, twin: bool) -> Steady:
    asked = replace(asked, box=one_turn(system, asked.parameter, asked.between) | dict(asked.box))
    curve = Equilibria(system, asked.parameter, asked.between, Region.of(system, asked.box))
    if asked.kind == "fold" and not chart(system.model).field().smooth:
        curve.corners = Corners(width=float(curve.scale[-1]))
    followed = curve.branches(twin, asked.near)
    effort = (
        f"along the branches through the equilibria at {followed.seeds} values of "
        f"{asked.parameter}, out to {FAR:g} times their spread"
    )
    try:
        points, coverage, loss = _completed(curve, followed, asked, twin)
    except OverBudgetError:
        return Steady(curve, followed, [], Search(effort, loss=TOO_LARGE))
    claimed, unclaimed = _corner_folds(curve, asked)
    points += claimed
    points.sort(key=lambda each: abs(each.place[-1] - asked.between[0]))
    points, flat = _off_flat_ends(curve, points, asked, twin)
    points, multiple = _off_multiple_roots(curve, points, asked)
    if doubt := flat or multiple or unclaimed:
        return Steady(curve, followed, points, Search(effort, loss=doubt))
    if claimed:
        # Interval arithmetic cannot count beside a corner, which the branch has explained.
        coverage = max(coverage, Coverage.UNFINISHED)
    searches = {
        Coverage.COMPLETE: None if all(each.proved for each in points) else Search(SPECKS),
        Coverage.ALL_BUT_SPECKS: Search(SPECKS),
        Coverage.ALL_BUT_OVERFLOW: OVERFLOW,
        Coverage.UNFINISHED: Search(effort, loss=loss, open_ended=True),
        Coverage.CROWDED: Search(effort, loss=CROWDED),
    }
    return Steady(curve, followed, points, searches[coverage])


def one_turn(system: System, parameter: str, between: Ends) -> dict[str, Ends]:
    """A box for a flow's angles, beyond which each equilibrium would only come again."""
    if system.kind.discrete:
        return {}
    ends = (system.changed({parameter: end}) for end in between)
    here, there = (angles.turns(each).tolist() for each in ends)
    bounded = {name for text in system.model.domain for name in parse(text).names()}
    return {
        name: (start - _BEHIND * turn, start + (1 - _BEHIND) * turn)
        for name, start, turn, other in zip(
            system.variables, system.start, here, there, strict=True
        )
        if 0 < turn == other and name not in bounded
    }


def _corner_folds(curve: Equilibria, asked: Asked) -> tuple[list[Bifurcation], str]:
    """Papers differ on whether these are folds. One counts where it is claimed, or is a doubt."""
    claimed, doubt, error = [], "", REACH * curve.scale[-1] / 10
    for point in filter(curve.inside, curve.corners.turns if curve.corners else ()):
        value = point.parameter
        if any(low - error <= value <= high + error for low, high in asked.near):
            ends = value - error, value + error
            claimed.append(Bifurcation(point.u, ends, complex(curve.discrete), proved=False))
        elif min(asked.between) <= value <= max(asked.between):
            doubt = _CORNER.format(asked.parameter, value)
    return claimed, doubt


def _off_flat_ends(
    curve: Equilibria, points: list[Bifurcation], asked: Asked, twin: bool
) -> tuple[list[Bifurcation], str]:
    """Without those at an end of the range where equilibria form lines, as they do at a rate of 0.

    With them comes a doubt, if the claim is about that very end.
    """
    doubt = ""
    for end in asked.between:
        near = SAME * curve.scale[-1]
        kept = [each for each in points if abs(each.place[-1] - end) > near]
        if len(kept) < len(points) and not equilibria(curve.at(end), curve.region, int(twin))[1]:
            points = kept
            if any(low - near <= end <= high + near for low, high in asked.near):
                doubt = _FLAT.format(asked.parameter, end)
    return points, doubt


def _off_multiple_roots(
    curve: Equilibria, points: list[Bifurcation], asked: Asked
) -> tuple[list[Bifurcation], str]:
    """Without those that rounding makes of an eigenvalue which is zero all along its branch."""
    kept, doubt = [], ""
    for point in points:
        if point.proved or asked.kind not in AT_REST or not curve.stays_multiple(point.place):
            kept.append(point)
        else:
            state = np.where(np.abs(point.place) > SAME * curve.scale, point.place, 0.0)
            named = dict(zip(curve.system.variables, state.tolist(), strict=False))
            doubt = doubt or _MULTIPLE.format(shown(named), asked.parameter)
    return kept, doubt


def _completed(
    curve: Equilibria, followed: Branches, asked: Asked, twin: bool
) -> tuple[list[Bifurcation], Coverage, str]:
    low, high = sorted(asked.between)
    scale: Array = np.append(followed.sizes, high - low)
    box = {**asked.box, asked.parameter: (low, high)}
    prover = Prover(curve.system, asked.kind, asked.parameter, box, scale)
    rejected = prover.check(Candidate(e.kind, e.point.u, e.value) for e in followed.events)
    coverage = prover.complete((low, high), asked.budget, twin=twin)
    # At a kink eigenvalues jump, so a branch can turn or lose its stability at no root.
    cornered = not chart(curve.system.model).field().smooth and (rejected or followed.loss)
    if cornered and coverage < Coverage.COMPLETE:
        coverage = min(coverage, Coverage.UNFINISHED)
    if coverage > Coverage.UNFINISHED:
        return prover.found(), coverage, ""
    for ends in asked.near:
        if (own := (max(ends[0], low), min(ends[1], high)))[0] <= own[1]:
            prover.complete(own, asked.budget // len(asked.near), twin=twin)
    doubts = [
        f"something crosses near {asked.parameter} = {each.place[-1]:.6g} that does not solve the "
        "equations of such a point. Leave that out of `between`, or give a `box`"
        for each in rejected
        if coverage == Coverage.UNFINISHED and low <= each.place[-1] <= high
    ]
    if asked.kind in PAIRS:
        for step in curve.collisions(followed.branches):
            where = " to ".join(dict.fromkeys(f"{end:.4g}" for end in step))
            doubts.append(_COLLIDED.format(asked.parameter, where))
    # On a line of equilibria some point is singular at every value of the parameter.
    found = [each for each in prover.found() if each.proved or followed.isolated]
    return found, coverage, followed.loss or next(iter(doubts), "")
