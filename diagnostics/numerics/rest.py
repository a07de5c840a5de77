"""Solve for the equilibrium beside an orbit, which may be one of a whole line of them."""

import functools

import numpy as np

from diagnostics.numerics import characteristic
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period, only_waves
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.system import System

# Enough for a triple root, where each step gains only a third of the distance.
_MOST_STEPS = 120
# Some fifty roundings.
_ROUNDING = 1e-14
# A step of this share of the orbit's travel is the last.
ARRIVED = 1e-11
# The share of an equation's value that a last step may leave unexplained.
_UNEXPLAINED = 1e-6
# Growth by this share of an eigenvalue's own modulus cannot be told from none.
_NEUTRAL = 1e-9
# A variable that moves by less than this share of its value only shows rounding.
CONSTANT = 1e-12
# A variable may answer a push by this many times what its rate of relaxing suggests.
_PUSHED = 10.0
# At the edge of its stability, an explicit method swells such an answer by up to this factor.
_HOPPING = 50.0
_ALL = slice(None)
# A period is followed in so many pieces, for up to so many variables. Over it a conserved total
# changes by less than the first number of e-foldings, and the pieces err by less than the second.
_PIECES, _MOST_FOLLOWED = 1024, 12
_CONSERVED, _CLEARLY = 1e-9, 1e-2


def equilibrium_near(system: System, state: Array, travel: Array, times: Array) -> Array | None:
    """The nearest point that is an equilibrium at each of the times, if Newton's method finds one.

    `travel` is how far each variable has moved, and serves as its unit. Least-squares steps
    leave alone the directions in which equilibria are not isolated.
    """
    point, scale = np.array(state), travel + np.abs(state)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            step, arrived = _step(system, times[-1], point, scale, travel)
            if not np.isfinite(step).all():
                return None
            point -= step
            if arrived:
                others = times[:-1] if system.model.forced else ()
                lasts = all(_step(system, time, point, scale, travel)[1] for time in others)
                return point if lasts else None
    return None


def over_a_period(system: System, point: Array, among: np.ndarray) -> float:
    """As `slowest_rate`, where a flow's forcing makes the point unstable for only a season."""
    from scipy.linalg import expm

    model, size = system.model, len(point)
    plain = not (system.kind.discrete or model.lags or model.resets or size > _MOST_FOLLOWED)
    if not (plain and only_waves(model) and np.isfinite(period := forcing_period(system))):
        return np.inf
    times, states = (np.arange(_PIECES) + 0.5) * period / _PIECES, np.tile(point, (_PIECES, 1))
    slopes = chart(model).linearised(None).rows(times, states, system.vector)[:, size:]
    steps = slopes.reshape(-1, size, size)[:, among][:, :, among] * period / _PIECES
    with np.errstate(all="ignore"):
        whole = functools.reduce(np.matmul, expm(np.nan_to_num(steps))[::-1])
        if not (np.isfinite(whole).all() and np.isfinite(steps).all()):
            return np.inf
        foldings = np.log(np.abs(np.linalg.eigvals(whole)))
    foldings = np.where(np.abs(foldings) < _CONSERVED, 0.0, foldings)
    unclear = ((foldings < 0) & (foldings > -_CLEARLY)).any()
    return np.inf if unclear else float(foldings.max() / period)


def slowest_rate(
    system: System, time: float, point: Array, among: np.ndarray | slice = _ALL
) -> float:
    """The greatest growth rate of those variables at an equilibrium; exactly 0 if it is neutral."""
    from scipy.sparse.csgraph import connected_components

    if system.model.lags:
        found = characteristic.roots(system, point, 1, time=time)
        rate = float(found.values[0].real)
        return np.inf if found.doubt else rate * (abs(rate) > found.errors[0])
    matrix = _jacobian(system, time, point)[among][:, among]
    if not np.isfinite(matrix).all():
        return np.inf
    # Block by block, so that the rounding of a fast follower hides no slow growth.
    count, labels = connected_components(matrix != 0, connection="strong")
    slowest = -np.inf
    for block in (labels == label for label in range(count)):
        values = np.linalg.eigvals(matrix[block][:, block])
        rates, moduli = system.kind.rates(values), np.abs(values)
        gains = moduli - 1 if system.kind.discrete else rates
        neutral = np.abs(gains) <= _NEUTRAL * moduli + _ROUNDING * moduli.max()
        slowest = max(slowest, np.where(neutral, 0.0, rates).max())
    return float(slowest)


def rounding(
    system: System, time: float, point: Array, extent: Array, share: float = CONSTANT
) -> Array:
    """For a variable that moves only as the rounding of constant ones pushes it, how far that is.

    It is 0 for any other. A speed that rests at zero has no size to judge its own rounding by.
    A variable is constant within that `share` of itself.
    """
    constant = (extent <= share * np.abs(point)) & (point != 0)
    found = np.zeros(len(point))
    if not constant.any() or constant.all():
        return found
    matrix = _jacobian(system, time, point) - system.kind.rest * np.eye(len(point))
    if not np.isfinite(matrix).all():
        return found
    rates = np.maximum(np.abs(matrix.diagonal()), np.abs(np.linalg.eigvals(matrix)).min())
    wobble = np.where(constant, extent + _ROUNDING * np.abs(point), 0.0)
    for _ in point:
        reach = np.abs(matrix) @ (wobble + found) / np.where(rates > 0, rates, np.inf)
        new = ~constant & (found == 0) & (extent < _HOPPING * _PUSHED * reach)
        if not new.any():
            break
        found[new] = np.maximum(extent, np.minimum(reach, _PUSHED * extent))[new]
    return found


def _step(
    system: System, time: float, point: Array, scale: Array, travel: Array
) -> tuple[Array, bool]:
    """Newton's step, and whether it is negligible and leaves no equation unsolved."""
    change = _change(system.model)(time, point, system.vector)
    if system.kind.discrete:
        change = angles.reduced(change, angles.shifts(system))
    if not change.any():
        return change, True
    matrix = _jacobian(system, time, point) - system.kind.rest * np.eye(len(point))
    matrix[:, scale == 0] = 0.0
    weights = np.abs(matrix) @ scale
    rows = np.where(weights > 0, weights, np.inf)
    if not np.isfinite([weights, change / rows]).all():
        return np.full(len(point), np.nan), False
    step = scale * np.linalg.lstsq(matrix * scale / rows[:, None], change / rows, _ROUNDING)[0]
    lost = _ROUNDING * (np.abs(matrix) @ np.abs(point) + _ROUNDING * weights)
    if (np.abs(change) <= lost).all():
        return 0 * step, True
    explained = np.abs(change - matrix @ step) <= _UNEXPLAINED * np.abs(change) + lost
    small = np.abs(step) <= ARRIVED * travel + _ROUNDING * scale
    return step, bool((explained & small).all())


def _jacobian(system: System, time: float, point: Array) -> Array:
    rows = chart(system.model).linearised(None)(time, point, system.vector)
    return rows[len(point) :].reshape(len(point), -1)


@functools.lru_cache(maxsize=64)
def _change(model: Model) -> Function:
    """A map's step is formed symbolically, since x + 1e-20 rounds to x."""
    if model.kind != "map":
        return chart(model).field()
    return chart(model).compile(a - b for a, b in zip(model.sides, model.state, strict=True))
