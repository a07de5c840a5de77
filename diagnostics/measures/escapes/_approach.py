"""How near an orbit comes to a condition, and whether it is heading there."""

import functools
import itertools
from dataclasses import dataclass

import numpy as np

from diagnostics.measures.orbits._sizes import noise_of, variable_noise
from diagnostics.numerics.outset import by_both_clocks, creeping, outgrowing
from diagnostics.numerics.quantity import Search
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.syntax import Node, parse, written
from diagnostics.systems.system import System

TOUCHED = (
    "the orbit turns back within the solver's noise of the edge; move the edge a little to one side"
)
# A touch lies between two turning points that are this many times the noise away.
_CLEAR = 1e3
# An orbit that passed the edge only by noise has turned back within this share of the time gone.
_JUST_AFTER = 1.01
# So many of the last turning points are kept, and of the earlier ones the nearest to the edge.
_KEPT = 100_000
# An orbit is heading across an edge if it has this many times the way there still to go.
_ACROSS = 1.1
# As the time doubles, even its root grows by more than this.
_FURTHER = 1.3
# Hardly any power of the time grows by this factor as it doubles.
_EXPONENTIAL = 100.0
_ONLY_BLOW_UPS = Search(
    "for a blow-up or a way out of the domain",
    loss="an orbit grows exponentially, which is no blow-up; give a `when`, as in `abs(x) > 100`",
)


@dataclass(frozen=True)
class Approach:
    """An orbit that is `nearing` the edge comes closer with each swing, and has not slowed."""

    touched: bool = False
    nearing: bool = False


def approach(
    system: System, solver: Solver, when: str | None, run: Trace, budget: int | None
) -> Approach:
    """Of a reference's `run`, which stopped if it met the condition."""
    smooth = not (system.kind.discrete or system.model.resets)
    if not (solver.reference and smooth and when and run.ok and run.time):
        return Approach()
    height, *others = _heights(parse(when)) or [""]
    if others or not height:
        return Approach()
    span = run.time * (_JUST_AFTER if run.met else 1)
    thin = functools.partial(_telling, system, height)
    whole = trace(system, solver, Watch(span, turns=height, thin=thin, budget=budget))
    times = np.concatenate([[0.0], whole.events[:, 0], [whole.time]])
    states = np.vstack([system.start, whole.events[:, 2:], whole.state])
    values = system.along(height, times, states)
    if not (len(whole.events) and np.isfinite(values).all()):
        return Approach()
    noise = noise_of(system, solver, whole, height, times, states)
    far = values < -_CLEAR * noise
    touches = (np.abs(values[1:-1]) <= noise) & far[:-2] & (values[2:] < values[1:-1])
    summits = values[1:-1][(values[1:-1] > values[:-2]) & (values[1:-1] > values[2:])]
    return Approach(
        touched=bool((touches & (far[2:] | (times[2:] == whole.time))).any()),
        nearing=not run.met and creeping(summits, noise) > 0,
    )


def _telling(system: System, height: str, events: Array) -> Array:
    if len(early := events[:-_KEPT]) < _KEPT:
        return events
    nearest = int(system.along(height, early[:, 0], early[:, 2:]).argmax())
    return np.vstack([early[max(nearest - 1, 0) : nearest + 2], events[-_KEPT:]])


def heading_out(system: System, solver: Solver, when: str | None, run: Trace) -> bool:
    """Whether a sampled run ends on its way across the edge of some part of the condition."""
    if not (solver.reference and run.ok and len(run.samples) > 1) or run.met:
        return False
    times, states, last = run.samples[:, 0], run.samples[:, 1:], len(run.samples) - 1
    evenly = np.arange(last // 2, last + 1)

    def crosses(height: str) -> bool:
        values = system.along(height, times, states)
        if not (np.isfinite(values[max(last // 4, 1) :]).all() and values[-1] < 0):
            return False
        if values[-1] <= values[evenly[0]] or (np.diff(values[evenly]) < 0).any():
            return False
        noise = noise_of(system, solver, run, height, times[evenly], states[evenly])
        return bool(max(by_both_clocks(times, values, noise)) > -_ACROSS * values[-1])

    def spreads(height: str) -> bool:
        """Beside chaos, a variable that runs away does not do so at every step."""
        values = system.along(height, times, states)
        if not (np.isfinite(values).all() and values.max() < 0 and (np.diff(values) < 0).any()):
            return False
        return outgrowing(times, values, noise_of(system, solver, run, height, times, states))

    # Each edge is compiled, and a large system may have thousands.
    domain = () if system.model.large else system.model.domain
    inside = (f"-({each})" for text in domain for each in _heights(parse(text)))
    heights = _heights(parse(when)) if when else inside
    if any(map(crosses, heights)):
        return True
    return any(map(spreads, heights)) if when else _unbounded(system, solver, run)


def runaway(system: System, solver: Solver, when: str | None, run: Trace) -> Search | None:
    """If a sampled run has not escaped only since its growth has yet to overflow."""
    if when or not (solver.reference and run.ok and len(run.samples) > 1):
        return None
    return _ONLY_BLOW_UPS if _unbounded(system, solver, run, _EXPONENTIAL) else None


def _unbounded(system: System, solver: Solver, run: Trace, factor: float = _FURTHER) -> bool:
    """Whether some variable that is no angle gets further from its start as the time doubles."""
    away, last = np.abs(run.samples[:, 1:] - system.start), len(run.samples) - 1
    first, second, whole = (away[: last // parts + 1].max(axis=0) for parts in (4, 2, 1))
    noise = variable_noise(system, solver, run, run.state[None])[0]
    growing = (whole > factor * second) & (second > _FURTHER * first) & (whole > _CLEAR * noise)
    return bool((growing & (angles.turns(system) == 0)).any())


def _heights(condition: Node) -> list[str]:
    """For each comparison in it, an expression that rises through zero as that comes true."""
    if condition.kind in ("group", "and", "or"):
        return [each for part in condition.parts for each in _heights(part)]
    if condition.kind != "compare":
        return []
    pairs = zip(condition.signs, itertools.pairwise(map(written, condition.parts)), strict=True)
    return [
        f"({left}) - ({right})" if ">" in sign else f"({right}) - ({left})"
        for sign, (left, right) in pairs
    ]
