"""The time before a delayed flow's start, as polynomials."""

import numpy as np

from diagnostics.solvers import interpolation
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import time_symbol
from diagnostics.systems.heralds import inner_parts
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD

# A history is cut in half until polynomials of this degree fit it to this share of its size.
_DEGREE, _FITS, _MOST_HALVINGS, _MOST_PARTS = 7, 1e-13, 36, 20_000
_FIRST_PARTS = 16
# No such polynomial follows values that fall to this share within a part.
_STEEP = 1e-3
# The fit is checked at so many times, as forcing is. A briefer smooth pulse can be missed.
_LOOKS = 2**15
# Parts under the first share of the history hold a feature. Those under the second close on a jump.
_BRIEF, _ONE_PLACE = 1 / 100, 1e-9
# Where there are more features than this, a solver's error control cannot overlook them.
_MOST_FEATURES = 100
# A jump lies within this share of the history of where it is listed.
BLUR = 8 * 2.0**-_MOST_HALVINGS / _FIRST_PARTS


def fitted(system: System, reach: float) -> tuple[Array, Array]:
    """The times and series of a piece that goes so far back."""
    times = np.linspace(-reach, 0, _FIRST_PARTS + 1 if system.rules else 2)
    looks = -reach * (np.arange(_LOOKS if system.rules else 1)[::-1] + ODD) / _LOOKS
    looks = np.union1d(looks, _in_pulses(system, np.concatenate([[-reach], looks, [0.0]])))
    size = np.abs(_states(system, looks)).max(axis=0)
    for halvings in range(1, _MOST_HALVINGS + 1):
        widths = np.diff(times)
        inner = times[:-1, None] + widths[:, None] * interpolation.nodes(_DEGREE)[1:-1]
        series = interpolation.fit(times, _states(system, times), _states(system, inner))
        checked = np.union1d(looks, times[:-1] + widths * ODD)
        misses = np.abs(interpolation.states_at(times, series, checked) - _states(system, checked))
        parts = times.searchsorted(checked, "right") - 1
        poor = np.unique(parts[(misses > _FITS * size).any(axis=1)])
        finer = np.union1d(times, times[poor] + widths[poor] / 2)
        if not len(poor) or len(finer) > _MOST_PARTS or halvings == _MOST_HALVINGS:
            break
        times, looks = finer, looks[np.isin(times.searchsorted(looks, "right") - 1, poor)]
    # In the far tail of a pulse the fit is all error, which a reference would try to follow.
    values = np.abs(_states(system, inner))
    tails = (values.max(axis=1) < _FITS * size) & (values.min(axis=1) < _STEEP * values.max(axis=1))
    series[tails] = 0.0
    return times, series


def _in_pulses(system: System, times: Array) -> Array:
    """Times within each pulse whose edges the formulas show, however brief it is."""
    values = [system.model.expression(text) for _, text in system.rules]
    inner = inner_parts(values, [time_symbol()])[0]
    if not inner:
        return np.empty(0)
    starts = np.tile(system.start, (len(times), 1))
    rows = chart(system.model).compile(inner).rows(times, starts, system.vector)
    steps, which = np.nonzero(rows[:-1] * rows[1:] <= 0)
    before, after = rows[steps, which], rows[steps + 1, which]
    shares = np.divide(before, before - after, out=np.zeros(len(steps)), where=before != after)
    edges = np.unique(times[steps] + np.diff(times)[steps] * np.nan_to_num(shares))
    return np.asarray(edges[:-1] + np.diff(edges) * ODD)


def features(times: Array, series: Array) -> Array:
    """Times at which a run must stop, so as not to pass a brief part of that history unseen."""
    widths = np.diff(times) / np.ptp(times)
    padded = np.concatenate([[np.inf], widths, [np.inf]])
    narrowest = (widths <= padded[:-2] * 1.01) & (widths <= padded[2:] * 1.01) & (widths < _BRIEF)
    empty = np.count_nonzero(series, axis=2) == 0
    found = times[:-1][narrowest | np.append(False, (empty[1:] != empty[:-1]).any(axis=1))]
    found = found[np.diff(found, prepend=-np.inf) > _ONE_PLACE * np.ptp(times)]
    return np.asarray(found[:: len(found) // _MOST_FEATURES + 1])


def _states(system: System, times: Array) -> Array:
    found = np.tile(system.start, (times.size, 1))
    for name, text in system.rules:
        found[:, system.variables.index(name)] = system.along(text, times.ravel(), found)
    return found.reshape(*times.shape, -1)
