"""Merge the two references into one reading that claims no more than both support."""

import dataclasses
from collections.abc import Collection, Mapping

import numpy as np

from diagnostics._wording import shown
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import SIGMAS, Quantity, is_number, unsure
from diagnostics.solvers.trace import Trace

# Two computations of one definite number agree to this share of it, or of its scale if less.
_AGREE = 1e-4
# Beside its scale, a difference of this share is none. So is the second share of the number itself.
_NEAR_ZERO, _LAST_DIGITS = 1e-9, 1e-11
# Orbits whose ends differ by this share of their extent are different stretches of the attractor.
_PARTED = 1e-3
_ROUNDING = 1e-14
_APART = (
    "Their orbits have parted, as in chaos or from an unstable start. Shorten `time`, start "
    "elsewhere, or claim an average"
)
_ILL_POSED = (
    "The least error changes this, as beside a bifurcation, a threshold or a flat optimum. Move "
    "a parameter or a setting away from there"
)


def consensus(first: Reading, second: Reading, names: Collection[str] | None) -> Reading:
    """The quantities of those names, or all of them."""
    failures = first.failures or second.failures
    if bool(first.quantities) != bool(second.quantities):
        lacking = second if first.quantities else first
        why = lacking.doubt or "".join(f"it {failure}" for failure in lacking.failures[:1])
        found = first.quantities or second.quantities
        doubt = f"one reference gave no answer: {why}"
        return dataclasses.replace(first, quantities=found, doubt=doubt, fading=lacking.fading)
    parted = _have_parted(first, second)
    lacked = unsure("one reference did not measure it")
    merged = {
        name: _merged(own, second.quantities.get(name, lacked), parted)
        for name, own in first.quantities.items()
        if names is None or name in names
    }
    return dataclasses.replace(
        first, quantities=merged, failures=failures, doubt=first.doubt or second.doubt
    )


def proves(found: Reading, names: Collection[str]) -> bool:
    """Whether a proof stands behind each of those quantities, so that they need no second."""
    own = found.quantities
    return not found.doubt and all(name in own and _is_proved(own[name]) for name in names)


def _is_proved(found: Quantity) -> bool:
    items = found.value if isinstance(found.value, tuple) else ()
    return found.proved and not (found.unsure or found.search) and all(map(_is_proved, items))


def flagged(both: Reading) -> Reading:
    """For a reader who sees only values and `doubt`: with every unsound number named there."""
    if not any(own.unsure or own.search for own in both.quantities.values()):
        return both
    quantities = {
        name: dataclasses.replace(own, unsure=own.search.loss)
        if own.search and own.search.loss and not (own.unsure or isinstance(own.value, float))
        else own
        for name, own in both.quantities.items()
    }
    doubts = (
        f"{name} is in doubt: {own.unsure}"
        for name, own in quantities.items()
        if own.unsure
        and (own.search or own.value not in (None, "undecided"))
        and not _is_aside(own, quantities)
    )
    return dataclasses.replace(both, quantities=quantities, doubt=both.doubt or next(doubts, ""))


def _is_aside(own: Quantity, quantities: Mapping[str, Quantity]) -> bool:
    """A list of a chaotic orbit's events casts no doubt on the statistics beside it."""
    return isinstance(own.value, tuple) and any(each.error for each in quantities.values())


def parting_time(first: Trace, second: Trace) -> float | None:
    """The last time at which two runs' samples agree, unless they do to the end."""
    count = min(len(first.samples), len(second.samples))
    times, own, other = (
        first.samples[:count, 0],
        first.samples[:count, 1:],
        second.samples[:count, 1:],
    )
    with np.errstate(invalid="ignore"):
        sizes = np.minimum(first.extent, second.extent)
        apart = ~(np.abs(own - other) <= _AGREE * sizes + _LAST_DIGITS * np.abs(own)).all(axis=1)
    if not apart.any() and count == len(first.samples) and first.ok == second.ok:
        return None
    together = int(apart.argmax()) if apart.any() else count
    return float(times[together - 1]) if together else 0.0


def _have_parted(first: Reading, second: Reading) -> bool:
    extents = first.extent or map(abs, first.end)
    return any(
        not abs(a - b) <= _PARTED * extent + _LAST_DIGITS * abs(a)
        for a, b, extent in zip(first.end, second.end, extents, strict=False)
    )


def _merged(a: Quantity, b: Quantity, parted: bool) -> Quantity:
    if a.unsure or b.unsure:
        return dataclasses.replace(a, unsure=a.unsure or b.unsure)
    for one, other in ((a, b), (b, a)):
        if one.proved and not one.search and other.search and _found(other) <= _found(one):
            return one
    if a == b and a.scatter is None and not isinstance(a.value, float | tuple):
        return a
    searches = [each.search for each in (a, b) if each.search]
    scales = [each.scale for each in (a, b) if each.scale is not None]
    return dataclasses.replace(
        _values(a, b, parted),
        parts=tuple(_merged(*pair, parted) for pair in zip(a.parts, b.parts, strict=False)),
        scale=min(scales, default=None),
        dying=a.dying or b.dying,
        steady=a.steady and b.steady,
        search=max(searches, key=lambda each: (bool(each.loss), each.open_ended), default=None),
    )


def _found(quantity: Quantity) -> int:
    """How many things a search found."""
    value = quantity.value
    return (
        len(value)
        if isinstance(value, tuple)
        else value
        if isinstance(value, int)
        else int(value is not None)
    )


def _values(a: Quantity, b: Quantity, parted: bool) -> Quantity:
    proved = a.proved and b.proved
    if isinstance(a.value, tuple) and isinstance(b.value, tuple) and len(a.value) == len(b.value):
        pairs = zip(a.value, b.value, strict=True)
        return Quantity(tuple(_merged(*pair, parted) for pair in pairs), proved=proved)
    if a.interval is None or b.interval is None:
        return a if a.value == b.value else _disputed(a, b, parted)
    low, high = min(a.interval[0], b.interval[0]), max(a.interval[1], b.interval[1])
    gap = max(a.interval[0], b.interval[0]) - min(a.interval[1], b.interval[1])
    if not (is_number(a.value) and is_number(b.value)) or proved:
        return (
            Quantity(a.value, bounds=(low, high), proved=proved)
            if gap <= 0
            else _disputed(a, b, parted)
        )
    differing = gap > _allowed_gap(a, b)
    if a.scatter is None and differing:
        return _disputed(a, b, parted)
    # Chance also decides where one orbit gives two numbers, as for the time of a flat peak.
    scatter = max(a.scatter or 0.0, b.scatter or 0.0) if parted or differing else 0.0
    margin = SIGMAS * scatter
    if isinstance(a.value, int):
        least = max(low - margin, 0) if a.value >= 0 else low - margin
        return Quantity(a.value, error=scatter, bounds=(least, high + margin))
    # Where they differ by more than their own errors explain, the truth may lie beyond both.
    margin += max(gap, 0.0) + (0.0 if _is_round(a, b) else _ROUNDING * abs(a.value))
    return Quantity(
        a.value,
        error=max(a.error, scatter, gap / 2),
        bounds=(low - margin, high + margin),
        definite=not (a.is_estimate or b.is_estimate or scatter),
    )


def _allowed_gap(a: Quantity, b: Quantity) -> float:
    size = max(abs(a.value), abs(b.value))
    if a.scale is None or isinstance(a.value, int):
        # A measure from elsewhere may give no scale. The gap still widens its interval.
        return float(_AGREE * size + _NEAR_ZERO)
    return float(_AGREE * min(size, a.scale or size) + _NEAR_ZERO * a.scale + _LAST_DIGITS * size)


def _is_round(a: Quantity, b: Quantity) -> bool:
    """The very same short decimal from both is exact."""
    return bool(a.value == b.value == float(f"{a.value:.7g}"))


def _disputed(a: Quantity, b: Quantity, parted: bool) -> Quantity:
    both = f"{shown(a.plain, a.error)} against {shown(b.plain, b.error)}"
    return unsure(f"the references disagree, {both}. {_remedy(a, b, parted)}", a.value)


def _remedy(a: Quantity, b: Quantity, parted: bool) -> str:
    if a.is_estimate or b.is_estimate:
        return "Lengthen `transient` and `time`, or start nearer to one attractor"
    if search := a.search or b.search:
        return search.remedy
    return _APART if parted else _ILL_POSED
