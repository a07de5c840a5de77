"""The maxima of one run, which a sweep gathers into an orbit diagram."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from diagnostics._errors import InputError, quoted
from diagnostics.measures import settings
from diagnostics.measures.base import traced
from diagnostics.measures.orbits._turns import Turns, checks, stepped, turns
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.swings import swings
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_MOST_DOTS = 200
# The steps are kept in memory, for each value of a sweep.
_MOST_STEPS = 100_000


def _keep(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    try:
        return check(value)
    except ValueError:
        raise InputError(
            f"cannot keep {quoted(value)}. Write `primary`, or a share from 0 to 1."
        ) from None


class Settings(settings.Running):
    of: settings.Expression = settings.of()
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(1000, 2000)
    keep: Annotated[Literal["primary"] | settings.Share, WrapValidator(_keep)] = settings.setting(
        0, "`primary`, or a cut: keep maxima above min + keep × (max - min)"
    )
    fall: settings.Share = settings.setting(
        0.2, "a maximum is primary if the fall after it is this share of the deepest fall"
    )
    resolution: settings.Positive | None = settings.setting(
        None,
        "maxima closer than this share of the range are the same; else 0.001, unless they repeat",
    )
    read: settings.Expression | None = settings.setting(
        None, "give `min` and `max` of this at the maxima, in place of their height"
    )


class Stepwise(Settings):
    last_steps: Annotated[int, *settings.whole(3, _MOST_STEPS)] | None = settings.setting(
        None,
        "read the solver's own last steps, as a script would; a run with no more has no maxima",
    )


def watch(system: System, chosen: Settings) -> Watch:
    if isinstance(chosen, Stepwise) and chosen.last_steps:
        span = chosen.transient + chosen.time
        return Watch(span, last_steps=chosen.last_steps, confined=False, budget=chosen.max_steps)
    return Watch(
        chosen.time,
        chosen.transient,
        turns=chosen.of,
        samples=checks(system, chosen.of),
        budget=chosen.max_steps,
        last_steps=min(int(chosen.time), _MOST_DOTS) if system.kind.discrete else 0,
    )


@dataclass(frozen=True)
class Maxima:
    """`tops` indexes the maxima among the `turns`.

    For each, `level` is its height as a share of the range, and `judged` says whether its fall was
    seen far enough to tell if it is `primary`.
    """

    turns: Turns
    tops: np.ndarray
    level: Array
    primary: np.ndarray
    judged: np.ndarray
    keep: np.ndarray
    iterates: Array | None

    @property
    def dots(self) -> tuple[float, ...]:
        """A map's diagram shows its iterates, and that of a flow at rest the resting value."""
        if self.iterates is not None:
            return tuple(self.iterates.tolist())
        kept = self.turns.values[self.tops[self.keep]]
        return tuple((kept[-_MOST_DOTS:] if len(kept) else self.turns.values[-1:]).tolist())


def find_maxima(system: System, solver: Solver, chosen: Settings, run: Trace) -> Maxima:
    if isinstance(chosen, Stepwise) and chosen.last_steps:
        found = stepped(system, run, chosen.of)
    else:
        found = turns(system, solver, run, chosen.of, chosen.transient)
    values = np.nan_to_num(found.values, posinf=0.0, neginf=0.0)
    low, span = values.min(), np.ptp(values)
    tops, falls = swings(values, found.noise)
    level, judged = (values[tops] - low) / (span or 1.0), ~np.isnan(falls)
    if len(tops):
        falls[-1] = falls[-1] if judged[-1] else values[tops[-1]] - values[tops[-1] :].min()
    primary = falls >= chosen.fall * falls.max(initial=0.0)
    judged |= primary
    keep = primary if chosen.keep == "primary" else level >= chosen.keep
    whole = system.kind.discrete and chosen.keep == 0
    return Maxima(
        turns=found,
        tops=tops,
        level=level,
        primary=primary,
        judged=judged,
        keep=keep,
        iterates=system.along(chosen.of, run.stepped[:, 0], run.stepped[:, 1:]) if whole else None,
    )


def _dots(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    return reading(system, run, {}, dots=find_maxima(system, solver, chosen, run).dots)


DOTS = traced("dots", "One column of an orbit diagram.", Settings, {}, watch, _dots)
