"""A claim's sweep as written, and the quantities that it may expect."""

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from diagnostics._errors import InputError, PartError, quoted, under, unknown
from diagnostics.claims.expectation import Expectation
from diagnostics.claims.schema import SweepEntry
from diagnostics.measures.base import Yields
from diagnostics.measures.sweep import Sweep
from diagnostics.systems.indices import spelled
from diagnostics.systems.symbolic import number
from diagnostics.systems.system import System

# A map of 500 by 500 values.
MOST_POINTS = 250_000
_WHOLE = re.compile(r"(.{1,99}?) *(?:\.\.+|…) *(.{1,99}?)")
_RANGE = re.compile(rf"{_WHOLE.pattern},? +(step|in) +(.{{1,99}})")
# The values that a range with no step begins with, if it is alone and if there are two.
_FIRST_VALUES = {1: 64, 2: 20}
COUNTING = {
    "count": Yields("count", "how many values meet `where`"),
    "share": Yields("share", "which share of them do"),
    "all": Yields("flag", "whether all do"),
    "any": Yields("flag", "whether any does"),
    "first": Yields(
        "number", "the first value that does, of the first parameter, in the order written"
    ),
    "last": Yields("number", "the last"),
    "values": Yields("number", "every value that does", listed=True),
}
GATHERING = {
    "each": "the quantity at every value, as a list",
    "min": "its least value over the sweep",
    "max": "its greatest",
    "rising": "whether it never falls from one value to the next, and ends higher",
    "falling": "the reverse",
}


def read_sweep(entry: SweepEntry, system: System) -> Sweep:
    if not 1 <= len(entry.over) <= 2:
        raise PartError("a sweep goes over one or two parameters. Name them in `over`.", "over")
    axes, whole = [], [key for key, values in entry.over.items() if _is_whole(values)]
    for written, values in entry.over.items():
        with under("over", written):
            if (name := spelled(written)) not in (valid := (*system.parameters, *system.variables)):
                raise InputError(unknown("parameter", name, valid))
            axes.append(
                (
                    name,
                    _spread(values, _FIRST_VALUES[len(whole)])
                    if written in whole
                    else _values(values),
                )
            )
    sweep = Sweep(
        tuple(axes),
        entry.follow,
        whole=tuple(map(spelled, whole)),
        sampled=any(isinstance(values, str) for values in entry.over.values()),
    )
    if sweep.size > MOST_POINTS:
        raise PartError(f"the sweep has over {MOST_POINTS} points. Use larger steps.", "over")
    return sweep


def _is_whole(written: Any) -> bool:
    return (
        isinstance(written, str)
        and bool(_WHOLE.fullmatch(written))
        and not _RANGE.fullmatch(written)
    )


def _spread(written: str, count: int) -> tuple[float, ...]:
    first, last = map(number, re.split(r"\.\.+|…", written, maxsplit=1))
    if first == last:
        raise InputError(f"{quoted(written)} is an empty range. Give two different ends.")
    # Uneven, so that no value falls on a bifurcation at a round number.
    shares = (np.arange(1, count - 1) + 0.2 * np.sin(np.arange(1, count - 1))) / (count - 1)
    return (first, *(first + shares * (last - first)).tolist(), last)


def _values(written: Any) -> tuple[float, ...]:
    if (
        isinstance(written, list)
        and written
        and all(isinstance(each, str | int | float) for each in written)
    ):
        return tuple(number(str(each)) for each in written)
    found = _RANGE.fullmatch(written) if isinstance(written, str) else None
    if not found:
        raise InputError(
            f"cannot sweep {quoted(written)}. Write [1, 2, 5], `2 .. 6` or `2 .. 6 step 0.1`."
        )
    first, last, size = number(found[1]), number(found[2]), number(found[4])
    steps = size - 1 if found[3] == "in" else abs((last - first) / (size or math.nan))
    if first == last or not steps >= 1 - 1e-9 or (found[3] == "in" and size % 1):
        raise InputError(
            f"{quoted(written)} is an empty range. Give two ends and a step that fits."
        )
    if steps >= MOST_POINTS:
        raise InputError(f"{quoted(written)} has over {MOST_POINTS} points. Use a larger step.")
    step = (last - first) / steps
    # Rounded, so that 2.2 + 3 × 0.01 is the 2.23 that a paper would print.
    places = 9 - math.floor(math.log10(abs(step)))
    return tuple(round(first + k * step, places) for k in range(math.floor(steps + 1e-9) + 1))


def sweep_quantities(own: Mapping[str, Yields], *, counting: bool) -> dict[str, Yields]:
    found = dict(COUNTING) if counting else {}
    for name, yields in own.items():
        found[f"each_{name}"] = dataclasses.replace(yields, listed=True)
        if yields.kind in ("number", "count", "share") and not yields.listed:
            found |= dict.fromkeys((f"min_{name}", f"max_{name}"), yields)
            found |= dict.fromkeys((f"rising_{name}", f"falling_{name}"), Yields("flag", ""))
    return found


def check_whole(sweep: Sweep, expect: Mapping[str, Expectation]) -> None:
    """Refuse what has no meaning when we choose the values."""
    for name, want in expect.items() if sweep.whole else ():
        none_or_some = want.high < 1 or (want.low <= 1 and want.high == math.inf)
        if name == "values" or name.startswith("each_") or (name == "count" and not none_or_some):
            raise PartError(
                f"a range with no step has no end of values, so `{name}` cannot be this. Expect "
                "`all`, `any`, `share`, `first` or `last`, or give a step.",
                name,
            )
