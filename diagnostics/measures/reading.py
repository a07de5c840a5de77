"""What a measure returns: quantities with their uncertainty, breakdowns, and a way to draw them."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from diagnostics.measures.figure import Figure
from diagnostics.numerics.quantity import Quantity, quantity
from diagnostics.solvers.base import MEANINGS, Status
from diagnostics.solvers.trace import Trace
from diagnostics.systems.system import System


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
    `extent` is how far each variable ranged, against which two ends are compared. `ended` is the
    time of `end`. What is `fading` would be gone from a longer run, or in the same doubt there, so
    an audit makes none. An orbit that is `under_way` is plainly not yet what it will be in the long
    run. The same holds of just those quantities that are `unfinished`. If a swing is dying away,
    `eventual` has what quantities come to once it is gone. A `proviso` is a clause on how the
    system was understood, which a verdict repeats.
    """

    quantities: Mapping[str, Any]
    steps: int = 0
    failures: tuple[Breakdown, ...] = ()
    doubt: str = ""
    end: tuple[float, ...] = ()
    dots: tuple[float, ...] = ()
    draw: Callable[[], Sequence[Figure]] | None = None
    extent: tuple[float, ...] = ()
    ended: float = 0.0
    fading: bool = False
    under_way: bool = False
    unfinished: tuple[str, ...] = ()
    eventual: Mapping[str, Quantity] = field(default_factory=dict)
    proviso: str = ""

    def __post_init__(self) -> None:
        tidy = {name: quantity(value) for name, value in self.quantities.items()}
        object.__setattr__(self, "quantities", tidy)

    def __getitem__(self, name: str) -> Any:
        """A quantity's bare value."""
        return self.quantities[name].plain

    def without_figures(self, *, dots: bool = True) -> "Reading":
        # Unlike `replace`, a copy does not tidy each quantity again.
        bare = copy.copy(self)
        vars(bare).update(draw=None, dots=self.dots if dots else ())
        return bare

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
    return Reading(
        quantities,
        steps=run.steps,
        failures=breakdowns(system, [run]),
        end=tuple(run.state.tolist()),
        extent=tuple(run.extent.tolist()),
        ended=run.time,
        **rest,
    )
