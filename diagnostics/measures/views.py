"""Pictures of an orbit that several measures use as evidence."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from diagnostics._wording import shown
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.numerics.peaks import LEAKAGE, Peaks
from diagnostics.numerics.tangents import Stretching
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System
from diagnostics.systems.tokens import NUMBER

_SAMPLES = 3000
# More steps than this on one time axis make a solid block of ink.
_LEGIBLE_STEPS, _LEGIBLE_ITERATIONS = 1500, 150
# So do more swings than this, each of which may take few steps. Below that share, none is seen.
_LEGIBLE_SWINGS, _FLAT = 50, 1e-9
_MOST_PANELS, _MOST_WORDS = 4, 12
# Points within this share of their size coincide.
_ALIKE = 1e-6


def orbit(
    system: System, solver: Solver, transient: float, time: float, count: int = _SAMPLES
) -> tuple[Array, Array]:
    """Evenly spaced times and states, as far as the run gets."""
    samples = trace(system, solver, Watch(time, transient, samples=count)).samples
    return samples[:, 0], samples[:, 1:]


def legible(system: System, solver: Solver, transient: float, time: float) -> float:
    """As much of `time` as a time series can show."""
    if system.is_map:
        return min(time, _LEGIBLE_ITERATIONS)
    settled = trace(system, solver, Watch(transient)).resumed(system)
    run = trace(settled, solver, Watch(time, begin=transient, budget=_LEGIBLE_STEPS))
    span = run.time - transient or time
    states = trace(settled, solver, Watch(span, begin=transient, samples=_SAMPLES)).samples[:, 1:]
    rising = np.diff(states, axis=0) > _FLAT * np.abs(states).max(axis=0, initial=0.0)
    swings = (rising[:-1] & ~rising[1:]).sum(axis=0)
    return span * min(1.0, _LEGIBLE_SWINGS / min(swings[swings > 0].tolist(), default=1))


def series(
    system: System, of: str, times: Array, states: Array, marks: Sequence[Layer] = ()
) -> Panel:
    line = layer("line", times, system.along(of, times, states))
    return Panel(system.kind.clock, of, (line, *marks))


def each_variable(
    system: System, times: Array, states: Array, *marks: Layer, first: Collection[str] = ()
) -> tuple[Panel, ...]:
    """Only a few, among which are any that must come `first`."""
    names = sorted(system.variables, key=lambda name: name not in first)[:_MOST_PANELS]
    return tuple(series(system, name, times, states, marks) for name in names)


def has_portrait(system: System) -> bool:
    """A flow of one variable has only its course in time to show."""
    return system.kind.discrete or len(system.variables) > 1


def portrait(system: System, *orbits: tuple[str, Array]) -> Panel:
    """The first three variables against each other, or a lone one against its next value."""
    names = system.variables[:3]
    if len(names) == 1:
        pairs = (layer("points", s[:-1, 0], s[1:, 0], label=label) for label, s in orbits)
        return Panel(names[0], f"next {names[0]}", tuple(pairs))
    layers = (
        layer("points" if system.is_map else "line", *states.T[:3], label=label)
        for label, states in orbits
    )
    return Panel(names[0], names[1], tuple(layers), zlabel="".join(names[2:]))


def _zeros(x: Array, y: Array) -> list[Layer]:
    """A line at 0 for an axis on which the points coincide, lest it show only their rounding."""
    across, up = (len(each) and np.ptp(each) <= _ALIKE * np.abs(each).max() for each in (x, y))
    lines = layer("vline", [0], tone="guide"), layer("hline", y=[0], tone="guide")
    return [line for line, alike in zip(lines, (across, up), strict=True) if alike]


def places(system: System, points: Array, labels: tuple[str, ...]) -> list[Panel]:
    """The first few variables, two to a panel."""
    names, x = system.variables[:_MOST_PANELS], points[:, 0]
    if len(names) == 1:
        return [Panel(names[0], "", (layer("marks", x, 0 * x, names=labels), *_zeros(x, x[:0])))]
    pairs = [(0, 1), *{3: [(0, 2)], 4: [(2, 3)]}.get(len(names), [])]
    return [
        Panel(names[i], names[j], (layer("marks", a, b, names=labels), *_zeros(a, b)))
        for i, j in pairs
        for a, b in [points.T[[i, j]]]
    ]


def levels(condition: str, name: str) -> list[Layer]:
    """A line where a condition compares that variable with a plain number."""
    found = re.findall(
        rf"(?:^|and |or ){re.escape(name)} *[<>]=? *(-?{NUMBER})(?= and| or|$)", condition
    )
    return [layer("hline", y=[*map(float, found)], label="the level", tone="guide")] * bool(found)


def attractor(
    system: System, solver: Solver, transient: float, time: float, caption: str
) -> Figure:
    """The orbit in state space, beside the last variable against time."""
    span = legible(system, solver, transient, time)
    course = series(system, system.variables[-1], *orbit(system, solver, transient, span))
    if not has_portrait(system):
        return Figure(caption, (course,))
    count = _SAMPLES if system.is_map else 4 * _SAMPLES
    whole = orbit(system, solver, transient, min(time, count if system.is_map else 3 * span), count)
    return Figure(caption, (portrait(system, ("", whole[1])), course))


def diagram(
    values: Sequence[float], dots: Sequence[Sequence[float]], label: str = "", most: int = 20_000
) -> Layer:
    """An orbit diagram: the dots of each parameter value above that value."""
    kept = [np.asarray(each[-max(1, most // len(values)) :], dtype=float) for each in dots]
    x = np.repeat(values, [len(each) for each in kept])
    return layer("points", x, np.concatenate(kept), label=label)


def words(x: Sequence[float], y: Sequence[float], values: Sequence[Any]) -> Layer:
    """An image of the values as text, row by row. Beyond the commonest, they are "other"."""
    texts = [shown(value) for value in values]
    common = sorted(dict.fromkeys(texts), key=texts.count, reverse=True)
    names = sorted(common[:_MOST_WORDS]) + ["other"] * (len(common) > _MOST_WORDS)
    codes = [names.index(word) if word in names else len(names) - 1 for word in texts]
    return layer("image", x, y, codes, names=tuple(names))


def amplitude_spectrum(peaks: Peaks, name: str) -> Figure:
    floor = max(peaks.cut / 100, LEAKAGE * peaks.amplitudes.max(), 1e-300)
    used = np.flatnonzero(peaks.amplitudes > floor)
    end = min(len(peaks.amplitudes), int(1.2 * used[-1]) + 20) if used.size else None
    # Keep the tallest of each group of bins, so that thinning loses no peak.
    groups = np.arange(0, len(peaks.amplitudes[:end]), max(1, len(peaks.amplitudes[:end]) // 1500))
    line = np.maximum(np.maximum.reduceat(peaks.amplitudes[:end], groups), floor)
    layers = (
        layer("line", peaks.frequencies[groups], line),
        layer("points", peaks.found, peaks.tops, label="counted peaks", tone="alert"),
        layer("hline", y=[max(peaks.cut, floor)], label="least height", tone="guide"),
    )
    caption = (
        f"The amplitude spectrum of {name}. A few sharp lines mean regular motion; a raised, "
        "ragged floor means chaos or noise."
    )
    return Figure(caption, (Panel("cycles per unit time", "amplitude", layers, logy=True),))


def exponents(system: System, found: Stretching) -> tuple[Panel, ...]:
    """The running estimates. Far negative ones get a panel apart, lest they flatten the rest."""
    running = np.cumsum(found.vectors, axis=0) / (found.times[1:, None] - found.times[0])
    lines = [
        layer("line", found.times[1:], column, label=f"exponent {rank}")
        for rank, column in enumerate(running.T[:8], 1)
    ]
    near = int((np.abs(running[-1, :8]) <= 4 * np.abs(running[-1, :2]).max()).sum())
    groups = [(*lines[:near], layer("hline", y=[0], tone="guide")), tuple(lines[near:])]
    return tuple(Panel(system.kind.clock, "estimate", group) for group in groups if group)


def unit_circle() -> Layer:
    angles = np.linspace(0, 2 * np.pi, 121)
    return layer("line", np.cos(angles), np.sin(angles), tone="guide")
