"""The quantities that speak of a whole sweep, from the readings at its values."""

import dataclasses
import functools
import math
from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from diagnostics._wording import shown
from diagnostics.claims.judgement import Judgement, Standing, Truth, every
from diagnostics.measures.reading import Reading
from diagnostics.measures.sweep import Sweep
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.systems.jit import Array

# Right at a bifurcation no run can tell. A whole range may hold this share of such values.
_EXCUSED = 0.02
# A step is level within the first share of both its own size and the sweep's whole change. Ends
# that differ by less than the second share of their size may do so by rounding.
_LEVEL, _ROUNDING = 1e-6, 1e-12


def quantity_at(reading: Reading, name: str) -> Quantity:
    """A quantity, which is unsure if the reading failed a self-check or lacks it."""
    found: Quantity | None = reading.quantities.get(name)
    if found is None:
        failure = f"the run {reading.failures[0]}" if reading.failures else "it was not measured"
        return unsure(reading.doubt or failure)
    return dataclasses.replace(found, unsure=reading.doubt) if reading.doubt else found


def _weights(sweep: Sweep) -> Array:
    """The share of the sweep that each point stands for."""

    def along(name: str, values: tuple[float, ...]) -> Array:
        gaps = np.abs(np.diff(values))
        own = np.r_[0, gaps] + np.r_[gaps, 0] if name in sweep.whole else np.ones(len(values))
        return np.asarray(own / own.sum())

    return np.asarray(functools.reduce(np.multiply.outer, (along(*axis) for axis in sweep.axes)))


def _sample(sweep: Sweep, unclear: int = 0) -> Search | None:
    if not sweep.sampled:
        return None
    effort = f"at {sweep.size} values of {' and '.join(sweep.names)}"
    effort += ", closest together where the answer changes or nearly does" * bool(sweep.whole)
    effort += (
        f"; at {unclear} of them, under {_EXCUSED:.0%} of the range, it could not be told"
        * bool(unclear)
    )
    return Search(effort, open_ended=bool(unclear or sweep.unfinished), remedy="Narrow the range")


def counted(sweep: Sweep, judgements: Sequence[Judgement]) -> dict[str, Quantity]:
    """The counting quantities. A value that cannot be told widens them to cover both answers."""
    told = [each.truth for each in judgements]
    truths = _excused(sweep, told) if sweep.whole else told
    sure, maybe = truths.count(True), len(truths) - truths.count(False)
    reason = _unclear(sweep, judgements, truths)
    leaning = (
        each.why for each in judgements if each.truth and each.standing > Standing.ESTABLISHED
    )
    searched = next((Search(f"at each value; at some, {why}") for why in leaning), None)
    sample = _sample(sweep, told.count(None) - truths.count(None)) or searched
    # Short of all or none, a count is of the values that were written.
    tallied = sample if sure in (0, len(truths)) or sweep.whole else searched
    every_one, some = every(truths), True if sure else None if maybe else False
    values = np.repeat(sweep.axes[0][1], sweep.size // len(sweep.axes[0][1])).tolist()
    hits = tuple(Quantity(value) for value, truth in zip(values, truths, strict=True) if truth)
    first, last = (_first(sweep, truths, reason, way) for way in (1, -1))
    return {
        "count": Quantity(sure, bounds=(sure, maybe), search=tallied),
        "share": dataclasses.replace(_share(sweep, truths), search=tallied),
        "all": unsure(reason)
        if every_one is None
        else Quantity(every_one, search=sample if every_one else None),
        "any": unsure(reason)
        if some is None
        else Quantity(some, search=searched if some else sample),
        "first": dataclasses.replace(first, search=tallied),
        "last": dataclasses.replace(last, search=tallied),
        "values": Quantity(hits, unsure=reason, search=tallied),
    }


def _unclear(sweep: Sweep, judgements: Sequence[Judgement], truths: list[Truth]) -> str:
    if None not in truths:
        return ""
    index = truths.index(None)
    return (
        f"it cannot be told at {truths.count(None)} of the {len(truths)} values, such as "
        f"{shown(sweep.points()[index])}, where {judgements[index].why}"
    )


def _excused(sweep: Sweep, truths: list[Truth]) -> list[Truth]:
    """A narrow unclear stretch takes the answer that lies on both sides of it."""
    weights, shape = _weights(sweep).ravel(), [len(values) for _, values in sweep.axes]
    if weights[[truth is None for truth in truths]].sum() > _EXCUSED:
        return truths
    table = np.array(truths, dtype=object).reshape(shape)
    lines = np.moveaxis(table, sweep.names.index(sweep.whole[-1]), -1)
    for index in np.ndindex(*lines.shape[:-1]):
        lines[index] = _bridged(list(lines[index]))
    return list(table.ravel())


def _bridged(line: list[Truth]) -> list[Truth]:
    runs = [(truth, len(list(run))) for truth, run in groupby(line)]
    found: list[Truth] = []
    for place, (truth, length) in enumerate(runs):
        beside = {each for each, _ in runs[max(place - 1, 0) : place + 2]} - {None}
        found += [beside.pop() if truth is None and len(beside) == 1 else truth] * length
    return found


def _share(sweep: Sweep, truths: list[Truth]) -> Quantity:
    if not sweep.whole:
        low, high = truths.count(True) / len(truths), 1 - truths.count(False) / len(truths)
        return Quantity(low, bounds=(low, high if None in truths else low))
    weights = _weights(sweep)
    table = np.array([0.5 if truth is None else truth for truth in truths], float).reshape(
        weights.shape
    )
    vague = table == 0.5
    # Where the answer changes, it may do so anywhere between the two values.
    for axis in map(sweep.names.index, sweep.whole):
        marked, changes = (
            np.moveaxis(vague, axis, 0),
            np.diff(np.moveaxis(table, axis, 0), axis=0) != 0,
        )
        marked[:-1] |= changes
        marked[1:] |= changes
    low, high = weights[(table == 1) & ~vague].sum(), 1 - weights[(table == 0) & ~vague].sum()
    if not vague.any() and np.ptp(table) == 0:
        low = high = float(table.flat[0])
    return Quantity(
        float(low + high) / 2, float(high - low) / 6, (float(low), float(high)), definite=True
    )


def _first(sweep: Sweep, truths: list[Truth], reason: str, way: int) -> Quantity:
    """By the first parameter, going through it that way."""
    name, values = sweep.axes[0][0], sweep.axes[0][1][::way]
    rows = np.array(truths, dtype=object).reshape(len(values), -1)[::way].tolist()
    some = [True if True in row else None if None in row else False for row in rows]
    if True not in some:
        return unsure(reason) if None in some else Quantity(None)
    index, scale = some.index(True), float(np.ptp(values))
    possible = [place for place in range(index + 1) if some[place] is not False]
    if name not in sweep.whole:
        ends = [values[place] for place in possible]
        return Quantity(values[index], bounds=(min(ends), max(ends)), scale=scale)
    low, high = sorted((values[max(possible[0] - 1, 0)], values[index]))
    if False in some[possible[0] : index]:
        # An unclear value lies apart from the edge, so the interval is no error of locating it.
        return Quantity(values[index], bounds=(low, high), scale=scale)
    return Quantity((low + high) / 2, (high - low) / 6, (low, high), scale=scale, definite=True)


def gathered(name: str, sweep: Sweep, readings: Sequence[Reading]) -> Quantity:
    """`each_q`, `min_q`, `max_q`, `rising_q` or `falling_q`."""
    how, _, own = name.partition("_")
    each = [quantity_at(reading, own) for reading in readings]
    if how == "each":
        return Quantity(tuple(each))
    ordered = each[::-1] if how == "falling" else each
    sure = [found for found in ordered if found.interval and not _doubt(found)]
    if how in ("rising", "falling") and len(sure) > 1 and False in _steps(sure):
        # No value in between could make up for that.
        return Quantity(False)
    for point, found in zip(sweep.points(), each, strict=True):
        if reason := _doubt(found):
            return _in_doubt(how, sure, f"at {shown(point)}, {reason}")
    search = _sample(sweep) or next((found.search for found in each if found.search), None)
    if how in ("min", "max"):
        return _extreme(each, sweep, 1 if how == "max" else -1, search)
    return _rising(ordered, search)


def _in_doubt(how: str, sure: list[Quantity], reason: str) -> Quantity:
    """The other values show how far an extreme goes at least."""
    numbers = [found for found in sure if found.value is not None]
    if how not in ("min", "max") or not numbers:
        return unsure(reason)
    best = (max if how == "max" else min)(numbers, key=lambda found: found.value)
    search = Search("at the values that can be told", reason, counted=True)
    return dataclasses.replace(best, search=search, proved=False)


def _doubt(found: Quantity) -> str:
    return found.unsure or (found.search.loss if found.search else "")


def _extreme(each: list[Quantity], sweep: Sweep, way: int, search: Search | None) -> Quantity:
    pick = max if way > 0 else min
    spans = [found.interval for found in each if found.interval]
    valued = [index for index, found in enumerate(each) if found.value is not None]
    if not valued:
        return Quantity(
            None, bounds=(pick(s[0] for s in spans), pick(s[1] for s in spans)) if spans else None
        )
    best = max(valued, key=lambda index: way * each[index].value)
    ends = [pick(span[side] for span in spans) for side in (0, 1)]
    if way > 0 and len(valued) < len(spans):
        # What has not happened within the span comes later than all that has.
        return Quantity(None, bounds=(ends[0], ends[1]), search=search)
    if sweep.whole and isinstance(each[best].value, float):
        ends[way > 0] += way * _overshoot(each, sweep, best)
    return dataclasses.replace(each[best], bounds=(ends[0], ends[1]), search=search, proved=False)


def _overshoot(each: list[Quantity], sweep: Sweep, best: int) -> float:
    """How far a peak between the values may rise above the best of them: as far as it falls."""
    shape = [len(values) for _, values in sweep.axes]
    table = np.array([math.nan if found.value is None else found.value for found in each]).reshape(
        shape
    )
    place, total = tuple(map(int, np.unravel_index(best, shape))), 0.0
    for axis in map(sweep.names.index, sweep.whole):
        line = np.moveaxis(table, axis, -1)[place[:axis] + place[axis + 1 :]]
        total += np.nanmax(np.abs(line[max(place[axis] - 1, 0) : place[axis] + 2] - table[place]))
    return float(total)


def _rising(each: list[Quantity], search: Search | None) -> Quantity:
    spans = [found.interval for found in each if found.interval]
    if len(each) < 2:
        return Quantity(False)
    if len(spans) < len(each):
        return unsure(
            "at some values there is none. Leave those out, or state `transient` and `time`"
        )
    steps = _steps(each)
    noise = _ROUNDING * max(_size(each[0]), _size(each[-1]))
    steps.append(_order(spans[0][1] + noise < spans[-1][0], spans[-1][1] <= spans[0][0]))
    if (truth := every(steps)) is None:
        return unsure("neighbouring intervals overlap. Take larger steps, or leave out a plateau")
    return Quantity(truth, search=search if truth else None)


def _steps(each: list[Quantity]) -> list[Truth]:
    """Whether it does not fall from each to the next."""
    spans, sizes = [found.interval for found in each if found.interval], map(_size, each)
    whole = max(low for low, _ in spans) - min(high for _, high in spans)
    slacks = (_LEVEL * max(min(whole, max(pair)), 0.0) for pair in pairwise(sizes))
    return [
        _order(a[1] <= b[0] + slack, b[1] + slack < a[0])
        for (a, b), slack in zip(pairwise(spans), slacks, strict=True)
    ]


def _size(found: Quantity) -> float:
    return max(abs(found.value or 0.0), found.scale or 0.0)


def _order(surely: bool, surely_not: bool) -> Truth:
    return True if surely else False if surely_not else None
