"""Pictures of an orbit that several measures use as evidence."""

from collections.abc import Sequence

import numpy as np

from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_SAMPLES = 3000
# More steps than this on one time axis make a solid block of ink.
_LEGIBLE_STEPS, _LEGIBLE_ITERATIONS = 1500, 150
_MOST_PANELS = 4


def clock(system: System) -> str:
    return "iteration" if system.is_map else "t"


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
    settled = system.starting(trace(system, solver, Watch(transient)).state)
    run = trace(settled, solver, Watch(time, begin=transient, budget=_LEGIBLE_STEPS))
    return run.time - transient or time


def series(
    system: System, of: str, times: Array, states: Array, marks: Sequence[Layer] = ()
) -> Panel:
    line = layer("line", times, system.along(of, times, states))
    return Panel(clock(system), of, (line, *marks))


def each_variable(system: System, times: Array, states: Array, *marks: Layer) -> tuple[Panel, ...]:
    names = system.variables[:_MOST_PANELS]
    return tuple(series(system, name, times, states, marks) for name in names)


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


def attractor(
    system: System, solver: Solver, transient: float, time: float, caption: str
) -> Figure:
    """The orbit in state space, beside the last variable against time."""
    span = legible(system, solver, transient, time)
    count = _SAMPLES if system.is_map else 4 * _SAMPLES
    whole = orbit(system, solver, transient, min(time, count if system.is_map else 3 * span), count)
    shown = series(system, system.variables[-1], *orbit(system, solver, transient, span))
    return Figure(caption, (portrait(system, ("", whole[1])), shown))


def diagram(
    values: Sequence[float], dots: Sequence[Sequence[float]], label: str = "", most: int = 20_000
) -> Layer:
    """An orbit diagram: the dots of each parameter value above that value."""
    kept = [np.asarray(each[-max(1, most // len(values)) :], dtype=float) for each in dots]
    x = np.repeat(values, [len(each) for each in kept])
    return layer("points", x, np.concatenate(kept), label=label)
