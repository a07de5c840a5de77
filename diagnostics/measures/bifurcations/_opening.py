"""The small cycle that opens at a bifurcation of an equilibrium, as its normal form gives it."""

from dataclasses import dataclass

import numpy as np

from diagnostics.numerics import stability
from diagnostics.numerics.continuation.events import Event
from diagnostics.numerics.continuation.steady import Equilibria
from diagnostics.systems.jit import Array

# It is drawn over this share of the range, unless the eigenvalue's relative growth reaches the
# second figure sooner: by then the terms that the normal form drops can be seen.
_REACH, _STRONG = 0.1, 0.1
# A step of this share of the range gives the pace at which the eigenvalue crosses.
_STEP = 1e-5
_POINTS = 24


@dataclass(frozen=True)
class Opening:
    """From the cycle's highest values in to its birth, and out to its lowest."""

    parameters: Array
    states: Array
    stable: bool


def opening(curve: Equilibria, event: Event, coefficient: float) -> Opening | None:
    """The square of the radius is the growth over minus the coefficient, to leading order."""
    place, width = event.point.u, curve.scale[-1]
    _, rows, matrix = curve.evaluate(place, place)
    drift = np.append(np.linalg.lstsq(rows[:, :-1], -rows[:, -1])[0], 1.0)
    ahead, behind = (_growth(curve, place + way * _STEP * width * drift, event) for way in (1, -1))
    if not abs(pace := (ahead - behind) / (2 * _STEP * width)) > 0:
        return None
    reach = min(_REACH * width, _STRONG / abs(pace)) * np.sign(-pace * coefficient)
    members = 1 + stability.oscillates(event.value)
    shape = members * np.abs(stability.critical_pair(matrix, event.value)[0])
    shares = np.linspace(1, -1, 2 * _POINTS + 1)
    centres = place + np.outer(shares**2 * reach, drift)
    swings = np.outer(shares * np.sqrt(-pace * reach / coefficient), shape)
    growths = stability.growths(event.point.values, curve.discrete)
    others = growths[np.argsort(np.abs(growths))[members:]]
    stable = coefficient < 0 and bool((others < 0).all())
    return Opening(centres[:, -1], centres[:, :-1] + swings, stable)


def _growth(curve: Equilibria, place: Array, event: Event) -> float:
    values = curve.spectrum(curve.evaluate(place, place)[2])
    value = values[np.abs(values - event.value).argmin()]
    return float(abs(value) - 1 if curve.discrete else value.real / abs(event.value))
