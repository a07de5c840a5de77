"""Check cycles and their bifurcations by other means than found them."""

import dataclasses
import math

import numpy as np

from diagnostics._late import sympy
from diagnostics.numerics.continuation import floquet
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.events import Event
from diagnostics.numerics.continuation.mesh import SEGMENTS
from diagnostics.numerics.continuation.shooting import Cycle, cycle_at
from diagnostics.numerics.stability import Complex
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.jit import Array

# Two states are the same within this many tolerances, and never beyond that share of the orbit.
SAME, _NEVER_SAME = 300.0, 1e-2
# A plain run is trusted for as long as it stretches errors by no more than this.
_TRUSTED = 1e4
# An autonomous flow's orbit is tried for repeating up to this many times.
_MOST_REPEATS = 50
# A located multiplier must be this near to critical: a double one is found only to a square root.
_CRITICAL = 1e-3
# Two computations that differ by some amount may both be wrong by this many times as much.
_SAFETY = 4.0
# The nudge for a difference across a jump, and the error that it may leave in a factor.
_NUDGE, _ROUGHLY = 1e-5, 0.02


def require_closed(cycle: Cycle) -> None:
    """Run the plain equations round the orbit, in as few runs as its instability allows."""
    loop, curve = cycle.loop, cycle.curve
    factors = curve.shooter.fly(loop).factors * curve.sizes / curve.sizes[:, None]
    first, product, stretch = 0, np.eye(curve.size), 1.0
    for k, factor in enumerate(factors, 1):
        product = factor @ product
        stretch = max(stretch, float(np.abs(product).max()))
        if k == len(factors) or stretch > _TRUSTED:
            if not _miss(cycle, first, k) < SAME * stretch * _precision(cycle):
                raise LostError("the refined orbit does not close in a plain run; move `start`")
            first, product, stretch = k, np.eye(curve.size), 1.0
    if not curve.shooter.chart.field().smooth:
        _require_derivatives(cycle, factors)


def _miss(cycle: Cycle, first: int, last: int) -> float:
    loop, shooter = cycle.loop, cycle.curve.shooter
    # A period later, so that forcing which does not repeat with the orbit shows.
    begin = loop.clock[first] + loop.period * loop.system.model.forced
    watch = Watch(float(loop.times[last] - loop.times[first]), begin=begin, confined=False)
    run = trace(shooter.starting(loop, first), shooter.solver, watch)
    missed = shooter.chart.enter(run.state) - loop.targets[last - 1]
    return apart(cycle, missed) if run.ok else math.inf


def _precision(cycle: Cycle) -> float:
    """That of a plain run, which in small units is set by the solver's absolute tolerance."""
    curve = cycle.curve
    floor = curve.shooter.solver.atol / float(
        curve.sizes[np.ptp(cycle.loop.states, 0) > 0].min(initial=math.inf)
    )
    return max(curve.tolerance, floor)


def _require_derivatives(cycle: Cycle, factors: Array) -> None:
    """Across a jump the variational equations alone are wrong, so compare them with differences."""
    loop, curve = cycle.loop, cycle.curve
    direction = np.cos(np.arange(1.0, curve.size + 1))
    nudge = max(_NUDGE, math.sqrt(curve.tolerance)) * curve.sizes * direction
    ahead, here, behind = (
        curve.shooter.fly(dataclasses.replace(loop, states=loop.states + sign * nudge)).ends
        for sign in (1, 0, -1)
    )
    expected = factors @ (nudge / curve.sizes)
    # At a kink only one side agrees.
    errors = [
        np.abs(curve.shooter.reduced(loop.system, change) / curve.sizes - expected).max(axis=1)
        for change in (ahead - here, here - behind)
    ]
    size = np.maximum(np.abs(factors).max(axis=(1, 2)), 1.0) * np.abs(nudge / curve.sizes).max()
    if (np.minimum(*errors) > max(_ROUGHLY, 10 * math.sqrt(curve.tolerance)) * size).any():
        raise LostError("the orbit grazes a jump, where it has no multipliers; move a parameter")


def apart(cycle: Cycle, differences: Array) -> float:
    """The largest of these differences of states, as a share of the orbit's size."""
    curve = cycle.curve
    return float(np.abs(curve.shooter.reduced(cycle.loop.system, differences) / curve.sizes).max())


def _mismatch(cycle: Cycle, parts: int, nodes: slice = slice(None)) -> float:
    """How far the orbit is from repeating that many times in its period."""
    loop = cycle.loop
    later = (loop.times[:-1][nodes] + loop.period / parts) % loop.period
    order = np.argsort(later)
    there = cycle.curve.shooter.states_at(loop, later[order])
    return apart(cycle, there - loop.states[nodes][order])


def splitting(cycle: Cycle) -> Array:
    """From the first state to the one half a period later, in units of the variables' sizes."""
    loop, shooter = cycle.loop, cycle.curve.shooter
    later = shooter.states_at(loop, np.array([loop.period / 2]))[0]
    return np.asarray(shooter.reduced(loop.system, later - loop.states[0]) / cycle.curve.sizes)


def divisors(cycle: Cycle) -> list[int]:
    """The prime numbers of times that the orbit could repeat in its period."""
    if cycle.curve.free:
        return list(sympy.primerange(_MOST_REPEATS))
    return list(sympy.primefactors(cycle.curve.beats if cycle.curve.driven else int(cycle.period)))


def shorter_period(cycle: Cycle) -> float | None:
    same = min(SAME * cycle.curve.tolerance, _NEVER_SAME)
    for parts in divisors(cycle):
        if _mismatch(cycle, parts, slice(1)) < same and _mismatch(cycle, parts) < same:
            return cycle.period / parts
    return None


def from_critical(kind: str, values: Complex) -> float:
    """How far the nearest multiplier is from making a bifurcation of that kind."""
    if kind == "neimark_sacker":
        gaps = np.abs(np.abs(values[values.imag != 0]) - 1)
    else:
        gaps = np.abs(values - (-1 if kind == "period_doubling" else 1))
    return float(gaps.min(initial=math.inf))


def checked(event: Event) -> Event | None:
    """The event with its error, if it meets its defining condition on other segments too."""
    cycle = cycle_at(event.point)
    try:
        parameter, values = _again(cycle, singular=event.kind == "branch")
    except LostError:
        return None
    gap = from_critical(event.kind, values)
    if not gap < max(_CRITICAL, 30 * cycle.curve.tolerance) or _goes_straight_on(event):
        return None
    noise = max(cycle.curve.shooter.noise, cycle.curve.rounding)
    slope = max(
        abs(side.parameter - cycle.parameter) / max(_from_edge(event, side.values), gap, noise)
        for side in event.sides
    )
    error = abs(parameter - cycle.parameter) + (gap + noise) * slope
    rounding = noise * cycle.curve.shooter.width + 2 * math.ulp(parameter)
    if event.kind == "branch":
        rounding += SAME * cycle.curve.tolerance * cycle.curve.shooter.width
    return dataclasses.replace(event, error=_SAFETY * error + rounding)


def _from_edge(event: Event, values: Complex) -> float:
    if event.kind == "neimark_sacker":
        return float(np.abs(np.abs(values) - 1).min())
    return min(from_critical(event.kind, values), 1.0)


def _again(cycle: Cycle, *, singular: bool) -> tuple[float, Complex]:
    """The parameter and the multipliers. At a branch point the orbit cannot be refined anew."""
    if not singular:
        again = cycle.refitted(SEGMENTS + 3)
        return again.parameter, again.values
    curve = cycle.curve
    loop = curve.shooter.divided(cycle.loop, 3)
    return cycle.parameter, floquet.ranked(curve.split(loop, curve.shooter.fly(loop))[0])


def _goes_straight_on(event: Event) -> bool:
    """A fold must turn. In a canard the parameter hardly moves, and only the multiplier tells."""
    before, after = (float(side.tangent[-1]) for side in event.sides)
    clear = min(abs(before), abs(after)) > math.sqrt(cycle_at(event.point).curve.tolerance)
    return event.kind == "fold" and clear and before * after > 0
