"""Divide a solver's steps where a watched formula may have a brief pulse.

The steps suit the equations, and know nothing of the formula. But a pulse is made of a slow inner
part, such as x - 9000 in exp(-(x - 9000)^2), and lies where that part passes zero or turns.
"""

import functools
from collections.abc import Sequence

import numpy as np

from diagnostics.solvers.base import Piece
from diagnostics.systems.chart import Chart
from diagnostics.systems.functions import Expr, name_of, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.kinks import guard
from diagnostics.systems.native import Function, parts

_SATURATING = ("exp", "sigmoid", "tanh", "cosh", "atan", "sign")
# A slope is zero in the middle of a pulse, so it is also seen at these shares of the step beside.
_FLANKS = np.outer((-1, 1), 8.0 ** -np.arange(1, 8)).ravel()


@functools.lru_cache(maxsize=256)
def heralds(within: Chart, value: Expr) -> tuple[Function, ...]:
    """Functions in the chart, one of which changes its sign at each pulse of the value."""
    moving, every = (*within.model.state, time_symbol()), parts([value])
    inner = {part.args[0] for part in every if _narrows(part) and part.args[0].has(*moving)}
    leads = {lead for lead in map(guard, parts(list(inner))) if lead is not None}
    own, bends = (
        [within.compile([within.rewritten(each)]) for each in sorted(some, key=str)]
        for some in (inner, leads - inner)
    )
    # Only the solver knows the rates of a delayed flow.
    rates = [] if within.model.lags else [within.rate(each) for each in own if each.smooth]
    return tuple(each for each in (*own, *bends, *rates) if each.outputs[0].has(*moving))


def _narrows(part: Expr) -> bool:
    if part.is_Pow and part.exp.is_negative and part.base.is_Add:
        return any(each.is_Pow or name_of(each) for each in parts([part.base]))
    return name_of(part) in _SATURATING


def divided(piece: Piece, places: Sequence[Array], *, flanked: bool) -> Piece:
    """With its steps cut at those times. Every step must have its series."""
    cuts = np.concatenate(places)
    if flanked:
        steps = np.clip(piece.times.searchsorted(cuts), 1, len(piece.times) - 1)
        lengths = piece.times[steps] - piece.times[steps - 1]
        cuts = (cuts[:, None] + lengths[:, None] * _FLANKS).ravel()
    cuts = np.setdiff1d(cuts[(piece.times[0] < cuts) & (cuts < piece.times[-1])], piece.times)
    if not len(cuts):
        return piece
    ends = piece.times.searchsorted(cuts)
    series, offsets = piece.series[ends - 1], (cuts - piece.times[ends - 1])[:, None]
    # Horner's rule, once for each term, moves a polynomial's origin.
    for lowest in range(series.shape[2] - 1):
        for power in range(series.shape[2] - 2, lowest - 1, -1):
            series[:, :, power] += offsets * series[:, :, power + 1]
    return Piece(
        np.insert(piece.times, ends, cuts),
        np.insert(piece.states, ends, series[:, :, 0], axis=0),
        np.insert(piece.series, ends, series, axis=0),
    )
