"""Tell how a branch of cycles ends, by solving for what it approaches.

A long period alone proves nothing: a canard has one too. The rates at which the parameter must
converge are those of Kuznetsov, Elements of Applied Bifurcation Theory, chapters 6 and 7.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.numerics.continuation import births
from diagnostics.numerics.continuation.shooting import Cycle
from diagnostics.numerics.stability import Complex
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array

# A shrinking cycle that has come this near to the Hopf point solved for ends there.
_AT_HOPF = 1e-4
# A variable that has fallen to this share of its greatest size may have reached its plane.
_EXTINCT = 1e-6
# The parameter has converged once this share of its range is left: or that, if the orbit is lost.
_CONVERGED, _NEARLY_CONVERGED = 1e-9, 1e-3
# A cycle passes a saddle within this share of its size. Within that, rounding soon loses it.
_BESIDE, _TOUCHING = 2e-2, 3e-7
# Convergence is judged over two stretches of the branch, each of this many e-foldings.
_FOLDINGS = 2.5
# A cycle ends at a fold of equilibria once it is this share of the range away.
_AT_FOLD = 1e-4
# Points in each segment at which the distance from an equilibrium is measured.
_SAMPLES = 16


@dataclass(frozen=True)
class Limit:
    """The parameter at which a branch ends, with a bound on its error.

    `crowded` says that infinitely many folds and doublings lie on the way there. A cycle that
    `merges` into an invariant plane meets a solution there, at a branch point.
    """

    word: str
    parameter: float
    error: float
    crowded: bool = False
    merges: bool = False


@dataclass(frozen=True)
class _Rest:
    """An equilibrium, in the model's own coordinates."""

    state: Array
    parameter: float
    values: Complex
    error: float


def limit(cycles: Sequence[Cycle], *, lost: bool) -> Limit | None:
    """What the last of these cycles has reached. If it is `lost`, less precision will do."""
    if len(cycles) < 3:
        return None
    found = _extinction(cycles, lost)
    if found or not cycles[-1].curve.free:
        return found
    return _hopf(cycles[-1], lost) or _homoclinic(cycles, lost) or _saddle_node(cycles, lost)


def _hopf(cycle: Cycle, lost: bool) -> Limit | None:
    near = max(_AT_HOPF * (100 if lost else 1), min(30 * cycle.curve.tolerance, 0.05))
    if not (cycle.curve.shrinking(cycle) and np.abs(cycle.values - 1).min(initial=1) < 10 * near):
        return None

    def crossing(values: Complex) -> complex:
        return complex(values[np.abs(values - 2j * math.pi / cycle.period).argmin()])

    centre = cycle.curve.shooter.chart.leave(cycle.loop.states).mean(axis=0)
    rest = _solved(cycle, centre, lambda values: crossing(values).real)
    if rest is None or not crossing(rest.values).imag > 0:
        return None
    birth = births.at_hopf(rest.parameter, rest.values, crossing(rest.values).imag)
    # A cycle can have the period and multipliers of a small one, and still be far from the point.
    inside = _distances(cycle, rest).max() < 2 * _swing(cycle)
    return (
        Limit("hopf", rest.parameter, rest.error)
        if inside and birth.departure(cycle) < near
        else None
    )


def _extinction(cycles: Sequence[Cycle], lost: bool) -> Limit | None:
    """A cycle that sinks into a plane where a variable is zero, at a finite parameter."""
    logged = list(cycles[-1].curve.shooter.chart.logged)
    levels = np.array([each.curve.states(each.u).max(axis=0)[logged] for each in cycles])
    for level in levels.T:
        if level[-1] - level.max() < math.log(_EXTINCT) / (2 if lost else 1):
            left = _left_to_go(cycles, -level)
            if left < (_NEARLY_CONVERGED if lost else _EXTINCT) * _width(cycles):
                return Limit("boundary", cycles[-1].parameter, left, merges=True)
    return None


def _homoclinic(cycles: Sequence[Cycle], lost: bool) -> Limit | None:
    last = cycles[-1]
    if not last.period > cycles[-2].period or (saddle := _solved(last, _slowest(last))) is None:
        return None
    rates = saddle.values.real
    distance = float(_distances(last, saddle).min())
    if not (rates.min() < 0 < rates.max() and distance < _BESIDE):
        return None
    progress = np.array([each.period for each in cycles]) * np.abs(rates).min()
    left = _left_to_go(cycles, progress)
    enough = max(_CONVERGED, last.curve.tolerance)
    if lost or distance < max(_TOUCHING, 30 * last.curve.tolerance):
        enough = max(enough, _NEARLY_CONVERGED)
    if not left < enough * _width(cycles):
        return None
    # In a canard the parameter converges too, but the orbit comes no nearer to the saddle.
    earlier = cycles[np.flatnonzero(progress <= progress[-1] - 2 * _FOLDINGS)[-1]]
    before = _solved(earlier, saddle.state)
    if before is None or not distance < _distances(earlier, before, last).min() / 2:
        return None
    leading = saddle.values[np.abs(rates).argmin()]
    return Limit("homoclinic", last.parameter, left, crowded=bool(leading.imag))


def _saddle_node(cycles: Sequence[Cycle], lost: bool) -> Limit | None:
    """The period grows as the inverse root of the distance from a fold that lies on the cycle."""
    last = cycles[-1]
    halved = [each for each in cycles if each.period < last.period / 2]
    if not halved or not last.period > cycles[-2].period:
        return None
    fold = _solved(last, _slowest(last), lambda values: values[np.abs(values).argmin()].real)
    if fold is None or not _distances(last, fold).min() < _BESIDE:
        return None
    now, before = (each.parameter - fold.parameter for each in (last, halved[-1]))
    near = max(_NEARLY_CONVERGED if lost else _AT_FOLD, last.curve.tolerance) * _width(cycles)
    law = now * last.period**2 / (before * halved[-1].period ** 2 or math.inf)
    if abs(now) < near and 0.7 < law < 1.4:
        return Limit("saddle_node", fold.parameter, fold.error)
    return None


def _width(cycles: Sequence[Cycle]) -> float:
    return cycles[-1].curve.shooter.width


def _left_to_go(cycles: Sequence[Cycle], progress: Array) -> float:
    """A bound on how far the parameter has yet to move, if it converges as exp(-progress)."""
    first = int(np.flatnonzero(np.diff(progress, prepend=math.inf) <= 0)[-1])
    if progress[-1] - progress[first] < 2 * _FOLDINGS:
        return math.inf
    parameters, progress = np.array([each.parameter for each in cycles[first:]]), progress[first:]
    stretches = progress[-1] + _FOLDINGS * np.linspace([-2, -1], [-1, 0]).T
    earlier, later = np.asarray(np.interp(stretches, progress, parameters))
    noise = cycles[-1].curve.tolerance * _width(cycles) / 10
    if np.ptp(later) < noise:
        return float(np.ptp(later) + noise)
    ratio = np.ptp(later) / (np.ptp(earlier) or 1e-300)
    if not ratio < 0.5:
        return math.inf
    # The sum of the stretches to come, thrice over; one that swings may come all the way back.
    steady = np.ptp(later) == abs(later[-1] - later[0])
    share = 3 * max(ratio, math.exp(-_FOLDINGS)) / (1 - ratio) if steady else 1.0
    return float(share * np.ptp(later) + noise)


def _sampled(cycle: Cycle) -> Array:
    shooter = cycle.curve.shooter
    return shooter.chart.leave(shooter.divided(cycle.loop, _SAMPLES).states)


def _units(cycle: Cycle) -> Array:
    """The variables' sizes in the model's own coordinates, where an equilibrium may be at zero."""
    within, units = cycle.curve.shooter.chart, cycle.curve.sizes.copy()
    units[list(within.logged)] = within.leave(cycle.loop.states).max(axis=0)[list(within.logged)]
    return units


def _swing(cycle: Cycle) -> float:
    return float((np.ptp(_sampled(cycle), axis=0) / _units(cycle)).max())


def _distances(cycle: Cycle, rest: _Rest, sized_as: Cycle | None = None) -> Array:
    differences = cycle.curve.shooter.reduced(cycle.loop.system, _sampled(cycle) - rest.state)
    return np.asarray(np.abs(differences / _units(sized_as or cycle)).max(axis=1))


def _slowest(cycle: Cycle) -> Array:
    system, states = cycle.loop.system, _sampled(cycle)
    velocities = chart(system.model).field().rows(0.0, states, system.vector)
    tops = np.abs(velocities).max(axis=0) + _units(cycle) / cycle.period
    return np.asarray(states[np.abs(velocities / tops).max(axis=1).argmin()])


def _solved(
    cycle: Cycle, state: Array, test: Callable[[Complex], float] | None = None
) -> _Rest | None:
    """The equilibrium near the state: at the cycle's parameter, or where the test is zero."""
    shooter, system, size = cycle.curve.shooter, cycle.loop.system, len(state)
    scale, first = np.append(_units(cycle), shooter.width), np.append(state, cycle.parameter)
    linear = chart(system.model).linearised(None)

    def evaluated(u: Array) -> tuple[Array, Complex]:
        out = linear(0.0, u[:-1], shooter.moved(system, u[-1]).vector)
        values = np.linalg.eigvals(out[size:].reshape(size, size)).astype(complex)
        last = test(values) * cycle.period if test else (u[-1] - first[-1]) / scale[-1]
        return np.append(out[:size] / scale[:-1] * cycle.period, last), values

    u = first.copy()
    for _ in range(30):
        try:
            residual, values = evaluated(u)
            nudged = [evaluated(u + nudge)[0] for nudge in np.diag(1e-7 * scale)]
            step = np.linalg.solve((np.array(nudged) - residual).T / 1e-7, residual)
        except np.linalg.LinAlgError:
            return None
        u -= step * scale
        if not np.abs((u - first) / scale).max() < 1:
            return None
        if np.abs(step).max() < min(cycle.curve.tolerance, 1e-9):
            error = (abs(step[-1]) + 1e-13) * scale[-1] + 4 * math.ulp(u[-1])
            return _Rest(u[:-1], float(u[-1]), values, float(error))
    return None
