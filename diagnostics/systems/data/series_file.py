"""Read one column of a data file as an evenly sampled series."""

import re
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np

from diagnostics._errors import InputError, quoted, unknown
from diagnostics._wording import counted
from diagnostics.systems.data.clock import has_dates, read_clock
from diagnostics.systems.data.table import Table, read_table
from diagnostics.systems.data.time_series import Decimal, Gaps, TimeSeries
from diagnostics.systems.jit import Array

_TIME_NAME = re.compile(
    r"(t|time|timestamp|date|datetime|year|month|week|day|step)(\W.*|_\w{1,3})?", re.I
)
_REMEDY = "Set `gaps` to longest, to use the longest even stretch, or to interpolate."
# Interpolating more samples than this many times those given would be making the series up.
_MOST_FILLING = 2


def read_series(
    path: Path,
    column: str | None = None,
    time: str | None = None,
    interval: float | None = None,
    gaps: Gaps = "refuse",
    decimal: Decimal | None = None,
) -> TimeSeries:
    """A column, by name or number. `interval` overrides the step of the time column."""
    mark = {"point": ".", "comma": ",", None: None}[decimal]
    table = read_table(path, mark)
    wanted = None if column is None else _column(table, column)
    timed = _time_column(table, wanted, mark) if time is None else _column(table, time)
    wanted = _only_column(table, timed) if wanted is None else wanted
    values, rows, notes = table.numbers(wanted, mark), np.arange(len(table.lines)), [*table.notes]
    times, unit, slack = rows.astype(float), "", 0.0
    if timed is not None:
        clock = read_clock(table, timed, mark)
        times, unit, slack = clock.times, clock.unit, clock.slack
    elif table.blank:
        notes.append(
            f"{len(table.blank)} empty rows, from line {table.blank[0]}, were skipped; write NA "
            "for a missing value"
        )
    if times[-1] < times[0]:
        times, values, rows = times[::-1], values[::-1], rows[::-1]
        notes.append("the rows were reversed to run forward in time")
    if (back := np.flatnonzero(np.diff(times) <= 0)).size:
        raise table.refuse(
            rows[back[0] + 1], "the time repeats or goes back. Sort the rows by time."
        )
    given = np.flatnonzero(~np.isnan(values))
    if given.size and (skipped := len(values) - int(np.ptp(given)) - 1):
        notes.append(f"{counted(skipped, 'missing value')} at the ends: skipped")
        inner = slice(given[0], given[-1] + 1)
        times, values, rows = times[inner], values[inner], rows[inner]
    values, step, note = _evened(table, rows, times, values, slack, gaps)
    return TimeSeries(
        values, interval or step, table.names[wanted], "" if interval else unit, (*notes, *note)
    )


def _column(table: Table, name: str) -> int:
    """By its name, or else its unit or its number."""
    units = [] if name.isdecimal() else table.units
    spellings: tuple[Callable[[str], str], ...] = (str.strip, str.casefold)
    for names, spelled in product((table.names, units), spellings):
        found = [i for i, each in enumerate(names) if spelled(each) == spelled(name.strip())]
        if len(found) > 1:
            raise InputError(f"two columns are called {quoted(name)}. Give a number.", table.path)
        if found:
            return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(table.names):
        return int(name) - 1
    raise InputError(unknown("column", name, table.names), table.path)


def _time_column(table: Table, wanted: int | None, mark: str | None) -> int | None:
    others = [index for index in range(len(table.names)) if index != wanted]
    if len(table.names) == 1:
        return None
    for index in others:
        words = (table.names[index], *table.units[index : index + 1])
        if any(map(_TIME_NAME.fullmatch, words)) or (index == 0 and has_dates(table, 0)):
            return index
    if wanted != 0 and table.is_numeric(0) and (np.diff(table.numbers(0, mark)) > 0).all():
        return 0
    return None


def _only_column(table: Table, timed: int | None) -> int:
    found = [i for i in range(len(table.names)) if i != timed and table.is_numeric(i)]
    if len(found) != 1:
        names = ", ".join(table.names[index] for index in found or range(len(table.names)))
        raise InputError(
            f"which column holds the series? Set `column` to one of: {names}.", table.path
        )
    return found[0]


def _evened(
    table: Table, rows: np.ndarray, times: Array, values: Array, slack: float, gaps: Gaps
) -> tuple[Array, float, list[str]]:
    step = float(np.median(np.diff(times))) if len(times) > 1 else 1.0
    missing = np.isnan(values)
    if missing.all():
        raise table.refuse(0, "the column has no values. Choose another.")
    given, kept = times[~missing], values[~missing]
    breaks = np.flatnonzero(np.abs(np.diff(given) - step) > slack) + 1
    if not (missing.any() or breaks.size):
        return values, float(np.ptp(times)) / (len(times) - 1) if len(times) > 1 else step, []
    if gaps == "refuse" and missing.any():
        raise table.refuse(
            rows[missing][0], f"a gap: this value is missing ({missing.sum()} in all). {_REMEDY}"
        )
    if gaps == "refuse":
        odd = given[breaks[0]] - given[breaks[0] - 1]
        cause = (
            f"a gap or uneven sampling: time steps by {odd:g} here and usually by {step:g} "
            f"({breaks.size} such places)."
        )
        raise table.refuse(rows[breaks[0]], f"{cause} {_REMEDY}")
    if gaps == "longest":
        part = max(np.split(np.arange(len(kept)), breaks), key=len)
        first, last = sorted(table.lines[row] for row in rows[~missing][part[[0, -1]]])
        return kept[part], step, [f"there are gaps; only lines {first} to {last} were used"]
    count = round(np.ptp(given) / step) + 1
    if count > _MOST_FILLING * len(given):
        raise table.refuse(rows[0], "the gaps are longer than the data. Set `gaps` to longest.")
    note = f"{breaks.size} gaps or uneven steps were filled by linear interpolation"
    return np.interp(given[0] + step * np.arange(count), given, kept), step, [note]
