"""Choose further values for a sweep over a whole range."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from diagnostics.claims.claim import Claim
from diagnostics.claims.tally import quantity_at
from diagnostics.measures.reading import Reading
from diagnostics.measures.sweep import Sweep
from diagnostics.numerics.quantity import is_number
from diagnostics.systems.jit import Array

# Points in all, with one parameter and with two.
MOST_POINTS = {1: 400, 2: 2500}
# Gaps are halved down to these shares of the range: where the behaviour changes, where the answer
# does or nearly does, and, while the claim needs it, at an edge or an extreme.
_COARSE, _FINE, _FINEST = 1 / 500, 1 / 4000, 1e-9
# Where values within the first share of the range cannot be told, an edge is not sharpened beyond
# the second share of their spread.
_CLOSE_BY, _UNCLEAR = 0.02, 0.1
# A value comes close if its distance from the edge is within this many times its last change.
_CLOSE = 4.0
# A number that changes by this factor between two values, as a period does, has jumped.
_JUMP = 1.6
# Two values that lie this many of their intervals apart can still be ordered once a gap is halved.
_CLEAR = 1e3
# A gap is also measured in logarithms, as a share of at least so many e-foldings.
_E_FOLDINGS = 10.0
# A gap of over so many decades gets more values: a decade has one for so many of the first ones.
_WIDE, _VALUES_A_DECADE = 0.5, 12
# A system's own value may lie right on a bifurcation. Decades count down to so far below it.
_BESIDE, _BELOW = 1.0037, 10


def refined(claim: Claim, readings: Sequence[Reading], *, sharpen: bool) -> Sweep | None:
    """The sweep with more values, or marked `unfinished` if they are too many, or None if done.

    With `sharpen`, edges and extremes are narrowed further.
    """
    sweep = claim.sweep
    if sweep is None or not sweep.whole or sweep.unfinished:
        return None
    axes = dict(sweep.axes)
    wanted = sorted(
        (gap for name in sweep.whole for gap in _gaps(claim, sweep, readings, name, sharpen)),
        reverse=True,
    )
    for _, name, value in wanted:
        values = axes[name]
        more = axes | {name: tuple(sorted((*values, value), reverse=values[0] > values[-1]))}
        if math.prod(map(len, more.values())) > MOST_POINTS[len(axes)]:
            return dataclasses.replace(sweep, axes=tuple(axes.items()), unfinished=True)
        axes = more
    return dataclasses.replace(sweep, axes=tuple(axes.items())) if wanted else None


def aimed(claim: Claim) -> Sweep | None:
    """The sweep with values in each decade, and about where the claim puts a change."""
    sweep = claim.sweep and _with_decades(claim.sweep, claim.question.system)
    if sweep is None or sweep.names[0] not in sweep.whole:
        return sweep
    (name, values), *rest = sweep.axes
    bands = [want for key, want in claim.expect.items() if key in ("first", "last")]
    tried = [
        want.low + share * (want.high - want.low) for want in bands for share in (0.02, 0.51, 0.98)
    ]
    more = {*values, *(value for value in tried if min(values) < value < max(values))}
    ordered = tuple(sorted(more, reverse=values[0] > values[-1]))
    return dataclasses.replace(sweep, axes=((name, ordered), *rest))


def _with_decades(sweep: Sweep, system: Any) -> Sweep:
    own = system.parameters | dict(zip(system.variables, system.start, strict=True))
    axes = (
        (name, _filled(values, own[name]) if name in sweep.whole else values)
        for name, values in sweep.axes
    )
    return dataclasses.replace(sweep, axes=tuple(axes))


def _filled(values: tuple[float, ...], own: float) -> tuple[float, ...]:
    """With one beside the system's `own`, and more where even steps put decades into one gap."""
    first, *inner, last = values
    inside = bool(own) and min(first, last) < own * _BESIDE < max(first, last)
    more = [own * _BESIDE] * inside
    nearest = min(first, last, key=abs) or own / _BELOW * inside
    decades = math.log10(min(map(abs, inner)) / abs(nearest)) if nearest else 0.0
    if first * last >= 0 and decades > _WIDE:
        count = min(math.ceil(decades * len(values) / _VALUES_A_DECADE), len(values) // 2)
        more += [nearest * 10 ** (decades * k / (count + 1)) for k in range(1, count + 1)]
    return tuple(sorted({*values, *more}, reverse=first > last))


def _gaps(
    claim: Claim, sweep: Sweep, readings: Sequence[Reading], name: str, sharpen: bool
) -> Iterator[tuple[float, str, float]]:
    """The width and the middle of each gap along one parameter that is worth halving."""
    axis, values = sweep.names.index(name), np.array(dict(sweep.axes)[name])
    widths = np.abs(np.diff(values)) / np.ptp(values)
    if values[0] * values[-1] > 0:
        logs = np.log(np.abs(values))
        widths = np.maximum(widths, np.abs(np.diff(logs)) / max(np.ptp(logs), _E_FOLDINGS))
    order = np.arange(sweep.size).reshape([len(each) for _, each in sweep.axes])
    worth = np.zeros(len(widths), dtype=bool)
    for line in np.moveaxis(order, axis, -1).reshape(-1, len(values)):
        own = [readings[index] for index in line]
        worth |= _changes(own) & (widths > _COARSE)
        worth |= (_nearly(claim, own) | _may_turn(claim, own)) & (widths > _FINE)
        worth |= _edges(claim, own) & (widths > (_finest(claim, own, values) if sharpen else _FINE))
    for index in np.flatnonzero(worth).tolist():
        yield widths[index], name, float(values[index] + values[index + 1]) / 2


def _finest(claim: Claim, readings: Sequence[Reading], values: Array) -> Array:
    """How narrow each gap is worth making, given the values close by that cannot be told."""
    places = (values - values[0]) / np.ptp(values)
    unclear = places[[truth is None for truth in claim.truths(readings)]]
    close = (
        unclear[np.abs(unclear - each) < _CLOSE_BY] for each in places[:-1] / 2 + places[1:] / 2
    )
    spreads = np.array([np.ptp(each) if len(each) else 0.0 for each in close])
    return np.asarray(np.clip(_UNCLEAR * spreads, _FINEST, _FINE))


def _numbers(readings: Sequence[Reading], name: str) -> Array:
    found = (quantity_at(each, name).value for each in readings)
    return np.array([value if is_number(value) else math.nan for value in found], dtype=float)


def _beside(points: np.ndarray) -> np.ndarray:
    return np.asarray(points[:-1] | points[1:])


def _edges(claim: Claim, readings: Sequence[Reading]) -> np.ndarray:
    """The gaps in which the answer changes, or an extreme that the claim speaks of may lie."""
    truths = np.array(claim.truths(readings), dtype=object)
    found = np.asarray(truths[:-1] != truths[1:])
    for how, _, name in (key.partition("_") for key in claim.expect):
        if how in ("min", "max"):
            values = np.nan_to_num(
                _numbers(readings, name) * (1 if how == "max" else -1), nan=-np.inf
            )
            found |= _beside(np.arange(len(values)) == values.argmax())
    return found


def _nearly(claim: Claim, readings: Sequence[Reading]) -> np.ndarray:
    """The gaps beside a value at which a number comes nearest to its edge, and turns back."""
    found = np.zeros(len(readings) - 1, dtype=bool)
    unchanged = len(set(claim.truths(readings))) == 1
    for name, want in claim.where.items():
        for edge in filter(math.isfinite, {want.low, want.high}):
            # Values that lie on the edge, as locked ones do on 0, differ only by their errors.
            spans = (quantity_at(each, name).interval or (math.nan,) * 2 for each in readings)
            off = [not low <= edge <= high for low, high in spans]
            distance = np.abs(_numbers(readings, name) - edge) * off
            before, after = np.r_[distance[1], distance[:-1]], np.r_[distance[1:], distance[-2]]
            dips = (distance < np.minimum(before, after)) & (
                distance < _CLOSE * (np.maximum(before, after) - distance)
            )
            if unchanged and np.isfinite(distance).all():
                # With no change yet, the nearest miss is worth a look, however far it is.
                dips[1:-1] |= (distance == distance.min())[1:-1] & (distance < before)[1:-1]
            found |= _beside(dips)
    return found


def _may_turn(claim: Claim, readings: Sequence[Reading]) -> np.ndarray:
    """The two end gaps, if a number is said never to turn: no neighbour shows a turn in them."""
    found = np.zeros(len(readings) - 1, dtype=bool)
    for how, _, name in (key.partition("_") for key in claim.expect):
        if how not in ("rising", "falling"):
            continue
        for end, pair in ((0, readings[:2]), (-1, readings[-2:])):
            spans = sorted(quantity_at(each, name).interval or (0.0, math.inf) for each in pair)
            widest = max(high - low for low, high in spans)
            found[end] |= spans[1][0] - spans[0][1] > _CLEAR * widest
    return found


def _changes(readings: Sequence[Reading]) -> np.ndarray:
    """The gaps in which a word changes, or a count or a period jumps: more may be going on."""
    found = np.zeros(len(readings) - 1, dtype=bool)
    for name in {name for each in readings for name in each.quantities}:
        values = [quantity_at(each, name).value for each in readings]
        words = np.array(
            [value if isinstance(value, str | bool) else "" for value in values], dtype=object
        )
        found |= words[:-1] != words[1:]
        sizes = np.abs(_numbers(readings, name))
        if name == "period" or any(type(value) is int for value in values):
            found |= np.maximum(sizes[:-1], sizes[1:]) > _JUMP * np.minimum(sizes[:-1], sizes[1:])
    return found
