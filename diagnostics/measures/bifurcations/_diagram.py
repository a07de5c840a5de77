"""The bifurcation diagram: branches drawn by stability, with their special points named."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.measures.bifurcations._opening import Opening
from diagnostics.measures.figure import Figure, Layer, Panel, Tone, layer
from diagnostics.numerics.continuation.curve import Branch, LostError
from diagnostics.numerics.continuation.events import Event, Point
from diagnostics.numerics.continuation.family import Family
from diagnostics.numerics.continuation.shooting import cycle_at
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_LABELS = {
    "fold": "fold",
    "branch": "branch",
    "hopf": "Hopf",
    "period_doubling": "doubling",
    "neimark_sacker": "Neimark-Sacker",
}
# The other ends of a family of cycles are marked as events, or lie at the edge.
_ENDS = {
    "homoclinic": "homoclinic",
    "saddle_node": "saddle-node",
    "boundary": "boundary",
    "lost": "lost here",
    "capped": "not followed further",
}
# More panels do not fit across a page, and more cycles make no smoother a line.
_MOST_PANELS, _MOST_CYCLES = 3, 60
# Points in each segment of a cycle: they miss an extreme by less than a line's width.
_SAMPLES = 16


@dataclass(frozen=True)
class _Line:
    label: str
    points: Sequence[Point]
    states: Array


@dataclass(frozen=True)
class _Mark:
    name: str
    parameter: float
    state: Array


class Diagram:
    """Collects curves, each a row of states for every point, and draws a panel a variable."""

    def __init__(self, system: System, parameter: str, between: tuple[float, float]) -> None:
        self.system, self.parameter, self.between = system, parameter, sorted(between)
        self.lines: list[_Line] = []
        self.marks: list[_Mark] = []
        self.opening: Opening | None = None

    def add_equilibria(self, branches: Sequence[Branch], events: Sequence[Event]) -> None:
        for branch in branches:
            states = np.array([point.u[:-1] for point in branch.points])
            self.lines.append(_Line("equilibrium", branch.points, states))
        for event in events:
            self.marks.append(_Mark(_LABELS[event.kind], event.point.parameter, event.point.u[:-1]))

    def add_cycles(self, family: Family) -> None:
        points = _thinned(family.points)
        orbits = list(map(_orbit, points))
        for extreme in (np.max, np.min):
            states = np.array([extreme(each, axis=0) for each in orbits])
            self.lines.append(_Line("cycle", points, states))
        named = [(_LABELS[event.kind], event.point) for event in family.events]
        if family.end in _ENDS:
            named.append((_ENDS[family.end], points[-1]))
        self.marks += [_Mark(name, at.parameter, _orbit(at).max(axis=0)) for name, at in named]

    def figure(self, notes: Sequence[str] = ()) -> Figure:
        """`notes` are sentences on what the diagram leaves out."""
        caption = (
            "Each branch is one equilibrium, or the highest and lowest values of one periodic "
            f"orbit, as {self.parameter} changes. Solid branches are stable and can be seen in a "
            "simulation; dashed ones are unstable. The named points are where that changes."
        )
        names, count = self.system.variables[-_MOST_PANELS:], len(self.system.variables)
        if count > len(names):
            notes = [f"The last {len(names)} of {count} variables are shown.", *notes]
        return Figure(" ".join([caption, *notes]), tuple(self._panel(name) for name in names))

    def _panel(self, name: str) -> Panel:
        index, (low, high) = self.system.variables.index(name), self.between
        layers = [each for line in self.lines for each in self._layers(line, index)]
        if born := self.opening:
            tone: Tone = "stable" if born.stable else "unstable"
            label = f"{tone} cycle, as it opens"
            layers.append(
                layer("line", born.parameters, born.states[:, index], label=label, tone=tone)
            )
        shown = [mark for mark in self.marks if low <= mark.parameter <= high]
        x, y = [mark.parameter for mark in shown], [mark.state[index] for mark in shown]
        layers.append(layer("marks", x, y, names=tuple(mark.name for mark in shown)))
        return Panel(self.parameter, name, tuple(layers))

    def _layers(self, line: _Line, index: int) -> list[Layer]:
        x, y = np.array([point.parameter for point in line.points]), line.states[:, index].copy()
        # The step that ends a branch overshoots the range; cut it at the edge.
        edge = np.clip(x[-1], self.between[0], self.between[1])
        if len(x) > 1 and x[-1] not in (edge, x[-2]):
            y[-1], x[-1] = y[-2] + (y[-1] - y[-2]) * (edge - x[-2]) / (x[-1] - x[-2]), edge
        layers, first = [], 0
        for stable, run in itertools.groupby(line.points, lambda point: point.stable):
            last = first + len(list(run))
            part, first = slice(max(first - 1, 0), last), last
            tone: Tone = "stable" if stable else "unstable"
            layers.append(layer("line", x[part], y[part], label=f"{tone} {line.label}", tone=tone))
        return layers


def _thinned(points: Sequence[Point]) -> list[Point]:
    """Evenly fewer points, but with both sides of every turn and of every change of stability."""
    kept = {*range(0, len(points), max(1, len(points) // _MOST_CYCLES)), len(points) - 1}
    for k, (a, b) in enumerate(itertools.pairwise(points)):
        if a.stable != b.stable or a.tangent[-1] * b.tangent[-1] < 0:
            kept |= {k, k + 1}
    return [points[k] for k in sorted(kept)]


def _orbit(point: Point) -> Array:
    cycle = cycle_at(point)
    shooter = cycle.curve.shooter
    try:
        return shooter.chart.leave(shooter.divided(cycle.loop, _SAMPLES).states)
    except LostError:
        return shooter.chart.leave(cycle.loop.states)
