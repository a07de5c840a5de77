"""Values as a reader wants to see them."""

import math
import re
from typing import Any

_MOST_ELEMENTS, _LOPSIDED = 8, 2
_ONE_ENDED = ([float, type(None)], [type(None), float])
# Control characters, and those that reorder text, could rewrite a terminal or disguise a label.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SIGNS = {"✓": "+", "✗": "x", "○": "o", "≈": "~", "◆": "#", "•": "*", "·": ".", "−": "-"}
_SIGNS |= {"±": "+-", "→": "->", "≤": "<=", "≥": ">="}


def shown(
    value: Any, error: Any = None, digits: int = 6, interval: Any = None, *, bracket: bool = False
) -> str:
    """A value, with its standard error if that reaches the digits shown.

    A `bracket`, or an interval that lies mostly to one side of the value, is given by its ends.
    """
    if isinstance(value, list | tuple):
        errors, ends = (
            x if isinstance(x, list) else [None] * len(value) for x in (error, interval)
        )
        rows = zip(value[:_MOST_ELEMENTS], errors, ends, strict=False)
        parts = [shown(each, own, digits, within) for each, own, within in rows]
        more = f", ... ({len(value)} in all)" if len(value) > _MOST_ELEMENTS else ""
        return f"[{', '.join(parts)}{more}]"
    if isinstance(value, dict):
        return ", ".join(f"{name} = {shown(each, None, digits)}" for name, each in value.items())
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return f"{value} or more" if interval == [value, None] else str(value)
    if not isinstance(error, float) or not error > abs(value) * 10.0**-digits:
        return f"{value:.{digits}g}"
    places = 1 - math.floor(math.log10(error))

    def rounded(number: float) -> str:
        return f"{round(number, places) + 0.0:.{digits + 2}g}"

    if isinstance(interval, list) and [*map(type, interval)] in _ONE_ENDED:
        low, high = interval
        reach = f"{rounded(low)} or more" if high is None else f"{rounded(high)} or less"
        return f"{rounded(value)} ({reach})"
    if _is_closed(interval) and (bracket or _lopsided(value, interval)):
        return f"{rounded(value)} ({rounded(interval[0])} to {rounded(interval[1])})"
    return f"{rounded(value)} ± {float(f'{error:.2g}'):g}"


def _is_closed(interval: Any) -> bool:
    return isinstance(interval, list) and [*map(type, interval)] == [float, float]


def _lopsided(value: float, interval: list[float]) -> bool:
    near, far = sorted((value - interval[0], interval[1] - value))
    return bool(far > _LOPSIDED * near)


def tolerance(rtol: float | None) -> str:
    return "" if rtol is None else re.sub(r"\.?0*e-0?", "e-", f"{rtol:.2e}")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def stand_ins(error: UnicodeError) -> tuple[str, int]:
    """A codec's error handler, which keeps our signs apart where a terminal lacks them."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(
        _SIGNS.get(each, "?") for each in error.object[error.start : error.end]
    ), error.end


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def digits(expected: str) -> int:
    """Two more digits than the longest number in an expectation has."""
    runs = "".join(c if c.isdigit() else "" if c == "." else " " for c in expected).split()
    return min(15, max([4, *(len(run.lstrip("0")) for run in runs)]) + 2)
