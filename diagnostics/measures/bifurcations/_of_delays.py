"""The Hopf points of a delayed flow: where a pair of its characteristic roots crosses."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from diagnostics.measures.bifurcations._request import NO_EQUILIBRIA, Settings
from diagnostics.measures.bifurcations._steady import one_turn
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics import characteristic, stability
from diagnostics.numerics.continuation.events import Point
from diagnostics.numerics.continuation.steady import Equilibria
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.roots import SAME, Region
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

NO_NORMAL_FORM = "it is not computed for a flow with delays; expect `value` alone"
# Stable roots that are watched beside the unstable ones.
_WATCHED = 4
# A step is halved, so often at most, while a root moves, or bends, by more than this share of its
# distance from the axis.
_MOST_HALVINGS, _MOST_BENT, _CLOSE = 6, 14, 0.5
# A located root lies within this share of its frequency of the axis.
_ON_THE_AXIS = 1e-7
_LOCATED = 1e-10


class _Watcher:
    def __init__(self, curve: Equilibria, twin: bool) -> None:
        self.curve, self.twin, self.loss = curve, twin, ""
        self.known: dict[bytes, stability.Complex] = {}

    def roots(self, point: Point) -> stability.Complex:
        """Less any that is zero, as a conserved total gives."""
        if (key := point.u.tobytes()) not in self.known:
            # A branch's last point lies past the range, where a delay may be negative.
            value = sorted((point.parameter, *self.curve.between))[1]
            found = characteristic.roots(
                self.curve.at(value), point.u[:-1], _WATCHED, twin=self.twin
            )
            self.loss = self.loss or found.doubt
            self.known[key] = found.values[~(np.abs(found.values) <= found.errors)]
        return self.known[key]

    def growth(self, point: Point, rank: int) -> float:
        found = self.roots(point)
        return float(found[rank].real) if rank < len(found) else -1.0

    def crossings(self, a: Point, b: Point, halvings: int = 0) -> Iterator[Point]:
        middle = self.curve.halfway(a, b)
        if middle and self._may_hide((a, middle, b), halvings):
            yield from self.crossings(a, middle, halvings + 1)
            yield from self.crossings(middle, b, halvings + 1)
            return
        counts = sorted(int((self.roots(each).real > 0).sum()) for each in (a, b))
        for rank in range(*counts):
            yield from self._located(a, b, rank)

    def _may_hide(self, points: tuple[Point, Point, Point], halvings: int) -> bool:
        """Whether a root moves or bends enough over a step to cross and come back."""
        rates = [self.roots(each).real for each in points]
        first, middle, last = (each[: min(map(len, rates))] for each in rates)
        room = _CLOSE * np.abs([first, middle, last]).min(axis=0)
        moves, bends = np.abs(first - last) > room, np.abs(first + last - 2 * middle) > room
        return bool(
            (halvings < _MOST_HALVINGS and moves.any()) or (halvings < _MOST_BENT and bends.any())
        )

    def _located(self, a: Point, b: Point, rank: int) -> Iterator[Point]:
        if not any(self.roots(each)[rank : rank + 1].imag.sum() > 0 for each in (a, b)):
            return
        found = self.curve.root(a, b, lambda point: self.growth(point, rank))
        value = complex(self.roots(found)[rank]) if found else complex(np.nan)
        if found and abs(value.real) <= _ON_THE_AXIS * abs(value.imag):
            yield found
        elif value.imag != 0 or not found:
            self.loss = self.loss or (
                f"a root crosses near {self.curve.parameter} = {a.parameter:.6g}, at no point "
                "that was found. Leave that out of `between`"
            )


def hopf_points(system: System, solver: Solver, chosen: Settings) -> Reading:
    box = one_turn(system, chosen.parameter, chosen.between) | dict(chosen.box)
    curve = Equilibria(system, chosen.parameter, chosen.between, Region.of(system, box))
    followed, watcher = curve.branches(solver.twin, chosen.near), _Watcher(curve, solver.twin)
    (low, high), kept = sorted(chosen.between), list[Point]()
    steps = (step for branch in followed.branches for step in pairwise(branch.points))
    for point in (point for step in steps for point in watcher.crossings(*step)):
        new = all(curve.distance(point.u, each.u) > SAME for each in kept)
        kept += [point] * (new and low <= point.parameter <= high and curve.inside(point))
    values = sorted((each.parameter for each in kept), reverse=chosen.between[0] > low)
    effort = f"at the characteristic roots of {len(watcher.known)} equilibria along the branches"
    search = Search(effort, followed.loss or watcher.loss, open_ended=not chosen.near)
    search = search if followed.branches or search.loss else NO_EQUILIBRIA

    def located(value: float, search: Search | None = None) -> Quantity:
        reach = _LOCATED * (high - low + abs(value))
        return Quantity(
            value, bounds=(value - reach, value + reach), scale=high - low, search=search
        )

    def draw() -> list[Figure]:
        lines = [
            layer(
                "line",
                [p.parameter for p in each.points],
                [watcher.growth(p, 0) for p in each.points],
            )
            for each in followed.branches
        ]
        marks = (
            layer("hline", y=[0], tone="guide"),
            layer("vline", values, label="Hopf", tone="alert"),
        )
        caption = (
            "The fastest growth rate at each equilibrium. It is unstable above the dotted line."
        )
        return [Figure(caption, (Panel(chosen.parameter, "growth rate", (*lines, *marks)),))]

    quantities = {
        "value": located(values[0], search) if values else Quantity(None, search=search),
        "count": Quantity(len(values), search=search),
        "values": Quantity(list(map(located, values)), search=search),
    }
    return Reading(
        quantities
        | dict.fromkeys(("criticality", "coefficient", "direction"), unsure(NO_NORMAL_FORM)),
        draw=draw,
    )
