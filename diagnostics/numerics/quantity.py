"""A measured value with what is known of its error."""

import math
import operator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

# Standard errors on either side of a value, within which the truth is taken to lie.
SIGMAS = 3.0
# The chance that a normal variable lies beyond that on one side.
TAIL = 0.00135
# A plain 0 stands for anything below this share of the scale of what is measured.
NEGLIGIBLE = 1e-3
_NUMPY, _SEQUENCES = (np.ndarray, np.generic), (list, tuple)


@dataclass(frozen=True, slots=True)
class Search:
    """How a quantity was looked for, when looking cannot show that there is no more.

    `effort` completes "we looked ...", as in "from 200 random starts". `loss` says what the search
    lost, capped or gave up, and ends with a remedy. Then the quantity can confirm a number that was
    found, or a lower bound on a count, but no count, list or absence, and it refutes only "none".
    `open_ended` says that more may well exist, so a claim of more is not refuted either;
    `remedy` then says how to settle it. A number that is `counted` may move with whatever more is
    found, as counts and extremes do.
    """

    effort: str
    loss: str = ""
    open_ended: bool = False
    remedy: str = "Narrow the `box` or the range"
    counted: bool = False


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number, word, truth value, or tuple of quantities. `None` means that there is none.

    `error` is a standard error, and `bounds` replace value ± 3 errors. `unsure` gives the reason
    why the value cannot be told, and a remedy. `scatter` marks a number that depends on which
    stretch of a chaotic orbit was seen: it is the standard error once the two references have
    parted. The references must agree on a number that has no error, bounds or scatter.

    `scale` is the size of what is measured, in the number's own units: zero means negligible beside
    it. A number with an error is a statistical estimate, unless it is `definite` and the error is
    only that of locating it. `search` marks what rests on a search or a sample. A `proved` number
    has an enclosure as its `bounds`. One that stands for a complex number has its real and
    imaginary `parts`. What is `None` because it does not apply says what to ask `instead`. One
    that is `dying` is on its way to 0, as a vanishing population is, or a damped swing's heights.
    One that is `steady` would be the same over any longer span.
    """

    value: Any
    error: float = 0.0
    bounds: tuple[float, float] | None = None
    scatter: float | None = None
    unsure: str = ""
    scale: float | None = None
    definite: bool = False
    search: Search | None = None
    proved: bool = False
    parts: tuple["Quantity", ...] = ()
    instead: str = ""
    dying: bool = False
    steady: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        # A cached audit holds a million of these, which the default way loads far more slowly.
        return Quantity, _FIELDS(self)

    @property
    def is_estimate(self) -> bool:
        return self.error > 0 and not self.definite

    @property
    def is_bracket(self) -> bool:
        return self.definite and self.bounds is not None

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.bounds or not is_number(self.value):
            return self.bounds
        return self.value - SIGMAS * self.error, self.value + SIGMAS * self.error

    @property
    def plain(self) -> Any:
        """The bare value, with lists for tuples."""
        return [each.plain for each in self.value] if isinstance(self.value, tuple) else self.value


_FIELDS = operator.attrgetter(*(field.name for field in fields(Quantity)))


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def quantity(value: Any) -> Quantity:
    """Any value as a quantity in plain Python types. A NaN or an infinity becomes unsure."""
    own = value if isinstance(value, Quantity) else Quantity(value)
    if _is_plain(own):
        return own
    inner = own.value.tolist() if isinstance(own.value, _NUMPY) else own.value
    if isinstance(inner, _SEQUENCES):
        inner = tuple(map(quantity, inner))
    ends = own.bounds and (float(own.bounds[0]), float(own.bounds[1]))
    error, scatter = float(own.error), None if own.scatter is None else float(own.scatter)
    finite = math.isfinite(error + (scatter or 0.0) + (inner if isinstance(inner, float) else 0.0))
    if not finite or (ends and not ends[0] <= ends[1]):
        return unsure("it is not a finite number")
    return Quantity(
        inner,
        error=error,
        bounds=ends,
        scatter=scatter,
        unsure=own.unsure,
        scale=float(own.scale) if own.scale is not None and math.isfinite(own.scale) else None,
        definite=own.definite,
        search=own.search,
        proved=own.proved,
        parts=tuple(map(quantity, own.parts)),
        instead=own.instead,
        dying=own.dying,
    )


def _is_plain(own: Quantity) -> bool:
    """Most quantities are passed on many times, and need no second cleaning."""
    value = 0 if own.value is None or type(own.value) in (bool, str) else own.value
    error, scatter, scale = own.error, own.scatter or 0.0, own.scale or 0.0
    low, high = own.bounds or (0.0, 0.0)
    return (
        type(value) in (float, int)
        and type(error) is type(scatter) is type(scale) is type(low) is type(high) is float
        and math.isfinite(value + error + scatter + scale)
        and low <= high
        and not own.parts
    )


def widened(found: Quantity, factor: float) -> Quantity:
    """With the interval of each estimate in it stretched about its value."""
    if isinstance(found.value, tuple):
        return replace(found, value=tuple(widened(each, factor) for each in found.value))
    if not (found.is_estimate and found.interval and is_number(found.value)):
        return found
    low, high = (found.value + factor * (end - found.value) for end in found.interval)
    return replace(found, bounds=(low, high))


def unsure(reason: str, value: Any = None) -> Quantity:
    return Quantity(value, unsure=reason)


def later_than(time: float) -> Quantity:
    """The time of something that had not happened by `time`."""
    return Quantity(None, bounds=(math.nextafter(time, math.inf), math.inf))
