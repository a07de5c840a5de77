"""Local maxima, located by root finding."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from diagnostics._errors import InputError, quoted
from diagnostics.measures import settings, views
from diagnostics.measures.base import Yields, traced
from diagnostics.measures.distinct import distinct
from diagnostics.measures.figure import Figure, Tone, layer
from diagnostics.measures.reading import Quantity, Reading, reading
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace, Watch
from diagnostics.systems.jit import Array, kernel
from diagnostics.systems.system import System

# Swings below this share of the signal's size, or this absolute size, are rounding.
_ROUNDING, _LEAST_SWING = 1e-10, 1e-13
_MOST_DOTS = 200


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
    resolution: settings.Positive = settings.setting(
        0.001, "maxima closer than this share of the range are the same"
    )
    read: settings.Expression | None = settings.setting(
        None, "give `min` and `max` of this at the maxima, in place of their height"
    )


def _watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, chosen.transient, turns=chosen.of, budget=chosen.max_steps)


@kernel
def _swings(values: Array, noise: float) -> tuple[Any, Array]:
    """The maxima that rise and fall by more than the noise, and the fall after each.

    The last fall is NaN if the span ends before it does.
    """
    tops, falls = np.empty(len(values), np.int64), np.empty(len(values))
    count, top, low, rising = 0, 0, 0, False
    for i in range(len(values)):
        if rising and values[i] > values[top]:
            top = i
        elif rising and values[i] < values[top] - noise:
            tops[count], falls[count] = top, np.nan
            count, low, rising = count + 1, i, False
        elif not rising and values[i] < values[low]:
            low = i
        elif not rising and values[i] > values[low] + noise:
            if count:
                falls[count - 1] = values[tops[count - 1]] - values[low]
            top, rising = i, True
    return tops[:count], falls[:count]


def _read(system: System, solver: Solver, chosen: Settings, run: Trace) -> Reading:
    times = np.concatenate([[chosen.transient], run.events[:, 0], [run.time]])
    states = np.vstack([run.first, run.events[:, 2:], run.state])
    values = np.array(system.along(chosen.of, times, states))
    low, size, span = values.min(), np.abs(values).max(), np.ptp(values)
    tops, falls = _swings(values, max(solver.noise(size), _ROUNDING * size, _LEAST_SWING))
    level, judged = (values[tops] - low) / (span or 1.0), ~np.isnan(falls)
    if len(tops):
        falls[-1] = falls[-1] if judged[-1] else values[tops[-1]] - values[tops[-1] :].min()
    primary = falls >= chosen.fall * falls.max(initial=0.0)
    judged |= primary
    keep = primary if chosen.keep == "primary" else level >= chosen.keep
    kept = tops[keep]
    shown = system.along(chosen.read, times[kept], states[kept]) if chosen.read else values[kept]
    quantities = _summary(times[kept], values[kept], np.sort(shown), chosen.resolution * span)
    quantities |= _cut(level[judged], primary[judged], keep[judged])

    def draw() -> list[Figure]:
        end = chosen.transient + views.legible(system, solver, chosen.transient, chosen.time)
        groups: tuple[tuple[Any, str, Tone], ...] = (
            (kept, "kept", "alert"),
            (tops[~keep], "dropped", "guide"),
        )
        marks = [
            layer(
                "points",
                times[at][times[at] <= end],
                values[at][times[at] <= end],
                label=label,
                tone=tone,
            )
            for at, label, tone in groups
        ]
        orbit = views.orbit(system, solver, chosen.transient, end - chosen.transient)
        caption = f"The beginning of the span, with the maxima of {chosen.of} marked."
        return [Figure(caption, (views.series(system, chosen.of, *orbit, marks),))]

    # At rest there are no maxima, and a diagram shows the resting value.
    dots = values[kept][-_MOST_DOTS:] if len(kept) else values[-1:]
    return reading(system, run, quantities, dots=tuple(dots.tolist()), draw=draw)


def _summary(times: Array, heights: Array, shown: Array, width: float) -> dict[str, Any]:
    gaps = times[1:] - times[:-1]
    mean = (times[-1] - times[0]) / len(gaps) if len(gaps) else 1.0
    # The spread of the gaps' sum, which is how far another stretch's maxima would drift in time.
    drift = math.sqrt((gaps - mean) @ (gaps - mean))
    found: dict[str, Any] = {
        "distinct": distinct(heights, width),
        "count": Quantity(len(heights), scatter=max(0.5, drift / mean)),
    } | dict.fromkeys(("min", "max", "interval"))
    if len(heights):
        found["min"] = Quantity(shown[0], scatter=(shown[:4][-1] - shown[0]) / 2)
        found["max"] = Quantity(shown[-1], scatter=(shown[-1] - shown[-4:][0]) / 2)
    if len(gaps):
        found["interval"] = Quantity(mean, scatter=drift / len(gaps))
    return found


def _cut(level: Array, primary: np.ndarray, keep: np.ndarray) -> dict[str, Any]:
    """How well a cut in height separates the primary maxima from the rest."""
    missed, false = np.count_nonzero(primary & ~keep), np.count_nonzero(keep & ~primary)
    values = {
        "missed": missed,
        "false_keeps": false,
        "mistakes": missed + false,
        "cut_above": level[~primary].max(initial=0.0),
        "cut_below": level[primary].min(initial=1.0),
    }
    return {name: Quantity(value, scatter=0.0) for name, value in values.items()}


MEASURE = traced(
    "maxima",
    "Local maxima, located by root finding. Swept, they make an orbit diagram.",
    Settings,
    {
        "distinct": Yields("count", "different heights that the kept maxima settle on"),
        "count": Yields("count", "kept maxima"),
        "min": Yields("number", "the lowest of them"),
        "max": Yields("number", "the highest of them"),
        "interval": Yields("number", "the mean time between them"),
        "missed": Yields("count", "primary maxima that `keep` drops"),
        "false_keeps": Yields("count", "other maxima that it keeps"),
        "mistakes": Yields("count", "the two together"),
        "cut_above": Yields("number", "a cut must lie above this to drop all other maxima"),
        "cut_below": Yields("number", "and below this to keep all primary ones"),
    },
    _watch,
    _read,
)
