"""What a measure returns: quantities with their uncertainty, breakdowns, and a way to draw them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.measures.figure import Figure
from diagnostics.solvers.base import MEANINGS, Status
from diagnostics.solvers.trace import Trace
from diagnostics.systems.system import System

# Standard errors on either side of a value, within which the truth is taken to lie.
SIGMAS = 3.0
# The chance that a normal variable lies beyond that on one side.
TAIL = 0.00135
_NUMPY, _SEQUENCES = (np.ndarray, np.generic), (list, tuple)


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number, word, truth value, or tuple of quantities. `None` means that there is none.

    `error` is a standard error, and `bounds` replace value ± 3 errors. `unsure` gives the reason
    why the value cannot be told. `scatter` marks a number that depends on which stretch of a
    chaotic orbit was seen: it is the standard error once the two references have parted. The
    references must agree on a number that has no error, bounds or scatter.
    """

    value: Any
    error: float = 0.0
    bounds: tuple[float, float] | None = None
    scatter: float | None = None
    unsure: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        # A cached audit holds a million of these, which the default way loads far more slowly.
        return Quantity, (self.value, self.error, self.bounds, self.scatter, self.unsure)

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.bounds or not is_number(self.value):
            return self.bounds
        return self.value - SIGMAS * self.error, self.value + SIGMAS * self.error

    @property
    def plain(self) -> Any:
        """The bare value, with lists for tuples."""
        return [each.plain for each in self.value] if isinstance(self.value, tuple) else self.value


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def quantity(value: Any) -> Quantity:
    """Any value as a quantity in plain Python types. A NaN or an infinity becomes unsure."""
    own = value if isinstance(value, Quantity) else Quantity(value)
    inner = own.value.tolist() if isinstance(own.value, _NUMPY) else own.value
    if isinstance(inner, _SEQUENCES):
        inner = tuple(map(quantity, inner))
    ends = own.bounds and (float(own.bounds[0]), float(own.bounds[1]))
    error, scatter = float(own.error), None if own.scatter is None else float(own.scatter)
    finite = math.isfinite(error + (scatter or 0.0) + (inner if isinstance(inner, float) else 0.0))
    if not finite or (ends and not ends[0] <= ends[1]):
        return unsure("it is not a finite number")
    return Quantity(inner, error, ends, scatter, own.unsure)


def unsure(reason: str, value: Any = None) -> Quantity:
    return Quantity(value, unsure=reason)


def later_than(time: float) -> Quantity:
    """The time of something that had not happened by `time`."""
    return Quantity(None, bounds=(math.nextafter(time, math.inf), math.inf))


@dataclass(frozen=True)
class Breakdown:
    """How, when and where one orbit failed."""

    status: Status
    time: float | None = None
    place: tuple[tuple[str, float], ...] = ()
    detail: str = ""

    def __str__(self) -> str:
        when = "" if self.time is None else f" at t = {self.time:.6g}"
        where = ", ".join(f"{name} = {value:.4g}" for name, value in self.place[:6])
        text = MEANINGS[self.status] + when + (f" ({where})" if where else "")
        return f"{text}: {self.detail}" if self.detail else text


@dataclass(frozen=True)
class Reading:
    """One measurement. With no quantities, `failures` or `doubt` says why.

    `doubt` names a self-check that failed. `end` is the orbit's last state, and `dots` are the
    values that it adds to an orbit diagram. `draw` is called only if the evidence is wanted.
    """

    quantities: Mapping[str, Any]
    steps: int = 0
    failures: tuple[Breakdown, ...] = ()
    doubt: str = ""
    end: tuple[float, ...] = ()
    dots: tuple[float, ...] = ()
    draw: Callable[[], Sequence[Figure]] | None = None

    def __post_init__(self) -> None:
        tidy = {name: quantity(value) for name, value in self.quantities.items()}
        object.__setattr__(self, "quantities", tidy)

    def __getitem__(self, name: str) -> Any:
        """A quantity's bare value."""
        return self.quantities[name].plain

    @property
    def status(self) -> Status:
        return self.failures[0].status if self.failures else Status.OK


def breakdowns(system: System, runs: Iterable[Trace]) -> tuple[Breakdown, ...]:
    return tuple(
        Breakdown(
            run.status, run.time, tuple(zip(system.variables, run.state.tolist(), strict=True))
        )
        for run in runs
        if not run.ok
    )


def reading(system: System, run: Trace, quantities: Mapping[str, Any], **rest: Any) -> Reading:
    """The reading of one run."""
    if run.unresolved:
        rest["doubt"] = "a solver's step held more sign changes than could be told apart"
    failures = breakdowns(system, [run])
    return Reading(quantities, run.steps, failures, end=tuple(run.state.tolist()), **rest)
