"""Read an expectation as it is written."""

import dataclasses
import math
import re
from decimal import Decimal
from typing import Any

from diagnostics._errors import InputError, quoted, unknown
from diagnostics.claims import complex_numbers
from diagnostics.claims.expectation import Expectation, Printed
from diagnostics.measures.base import Yields
from diagnostics.systems.symbolic import number
from diagnostics.systems.tokens import MOST_CHARACTERS, NUMBER, plain

# "About" in a paper.
_ABOUT = 0.1
# A fraction or a formula has no last digit, so it is held to this share of itself.
_EXACT = 1e-9
# A paper that prints this many digits may have cut the rest off, not rounded them.
_MANY_DIGITS = 3
# Papers write saddle-focus and quasi-periodic too.
_JOINS = re.compile("[- ]")
_PRINTED = re.compile(rf"([-+]?) *({NUMBER}) *(%?)")
_POWER_OF_TEN = re.compile(r"(?<=[0-9]) *[*x] *10\^\(?([-+]?[0-9]+)\)?$")
_EDGES = {"above": ">", "below": "<", "at least": ">=", "at most": "<="}
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}
_FORMS = "Write 2.30, 250 ± 10%, 7.5 .. 10.5, above 0 or below 1e-6."


def expectation(written: Any, yields: Yields, format: int = 1) -> Expectation:
    """`format` is that of the case file, which decides how a plain number is read."""
    if yields.listed and isinstance(written, str) and written.lower() != "any":
        raise InputError(
            "this quantity is a list. "
            + (
                "For an empty one write []."
                if written.lower() in ("none", "null")
                else f"Write one entry for each element: [{written[:40]}, ...]."
            )
        )
    if isinstance(written, list) and not yields.listed:
        raise InputError("this quantity is one value, not a list. For a range write 7.5 .. 10.5.")
    found = _parsed(written, yields)
    return found if format == 1 else strictly(found)


def strictly(found: Expectation) -> Expectation:
    """Format 2's reading: a plain number is a rounded or a truncated one, and 0 is negligible."""
    strict = dataclasses.replace(found, strict=True, items=tuple(map(strictly, found.items)))
    if (printed := found.printed) is None or not printed.unit:
        return strict
    if printed.is_zero:
        return dataclasses.replace(strict, low=0.0, high=0.0)
    size, unit = abs(Decimal(repr(printed.value))), Decimal(repr(printed.unit))
    near, far = float(size - unit / 2), float(size + unit / 2)
    if printed.many_digits:
        far = math.nextafter(float(size + unit), 0)
    low, high = (near, far) if printed.value >= 0 else (-far, -near)
    return dataclasses.replace(strict, low=low, high=high)


def loose(found: Expectation) -> str:
    """A warning, if format 1 reads this number far more loosely than format 2 would."""
    if found.printed is None or found.printed.many_digits or found.share:
        return ""
    strict = strictly(found)
    now = "negligible" if found.printed.is_zero else f"{strict.low:g} .. {strict.high:g}"
    then = f"{found.low:g} .. {found.high:g}"
    return f"format 1 reads {found.text} as {then}; format 2 would read it as {now}."


def _listed(written: list[Any], yields: Yields) -> Expectation:
    """Papers print complex eigenvalues in any order."""
    inner = dataclasses.replace(yields, unordered=False)
    items = tuple(
        each for item in written for each in _complex(item, yields) or [_parsed(item, inner)]
    )
    return Expectation(
        f"[{', '.join(item.text for item in items)}]",
        "list",
        items=items,
        unordered=yields.unordered or any(item.kind == "complex" for item in items),
        leading=yields.leading and not any(isinstance(item, list) for item in written),
    )


def _complex(written: Any, yields: Yields) -> list[Expectation]:
    pairs = (
        complex_numbers.parts(written)
        if isinstance(written, str) and yields.kind == "number"
        else []
    )
    return [
        Expectation(
            f"{real}{'' if imaginary[0] == '-' else '+'}{imaginary}i",
            "complex",
            items=(_numeric(real, yields), _numeric(imaginary, yields)),
        )
        for real, imaginary in pairs
    ]


def _parsed(written: Any, yields: Yields) -> Expectation:
    if isinstance(written, list):
        return _listed(written, yields)
    if not isinstance(written, str) or len(written) > MOST_CHARACTERS // 10:
        raise InputError(f"this is no expectation. {_FORMS}")
    text = " ".join(written.strip("“”‘’ \n").split())
    word = text.lower()
    if pair := _complex(text, yields):
        if len(pair) > 1:
            raise InputError(f"{quoted(text)} is two numbers. Put it in a list, or give one sign.")
        return pair[0]
    if word == "any":
        return Expectation(text, "any")
    if yields.kind == "flag":
        if word not in _FLAGS:
            raise InputError(unknown("answer", text, ("true", "false")))
        return Expectation(text, "equal", value=_FLAGS[word])
    if yields.kind == "word":
        known = {_JOINS.sub("", each): each for each in yields.words}
        if known and _JOINS.sub("", word) not in known:
            raise InputError(unknown("word", text, yields.words))
        return Expectation(text, "equal", value=known.get(_JOINS.sub("", word), text))
    if word in ("none", "null"):
        return Expectation(text, "equal")
    found = _numeric(text, yields)
    if not (found.low <= found.high and found.low < math.inf and found.high > -math.inf):
        raise InputError(f"{quoted(text)} is an empty range. Put the lower number first.")
    return dataclasses.replace(found, share=yields.kind == "share", locks=yields.locks)


def _numeric(text: str, yields: Yields) -> Expectation:
    body = re.sub(
        r"^(above|below|at least|at most)\b",
        lambda m: _EDGES[m[0].lower()],
        plain(text.replace("…", "..")),
        flags=re.I,
    )
    if edge := re.fullmatch(r"([<>])(=?)(.+)", body):
        limit = _value(edge[3], yields)
        far = math.inf if edge[1] == ">" else -math.inf
        near = limit if edge[2] else math.nextafter(limit, far)
        return Expectation(text, "band", min(near, far), max(near, far), open=not edge[2])
    if len(ends := re.split(r"\.\.+", body)) == 2:
        return Expectation(text, "band", _value(ends[0], yields), _value(ends[1], yields))
    about = re.fullmatch(r"(?:≈|≃|∼|~|[Aa]bout\b)(.+)", body)
    body = about[1] if about else body
    if len(parts := re.split(r"±|\+ ?/? ?-", body)) == 2:
        return _around(text, parts[0].strip(), parts[1].strip(), yields)
    if about:
        return _around(text, body.strip(), f"{100 * _ABOUT}%", yields)
    return _plain(text, _POWER_OF_TEN.sub(r"e\1", body), yields)


def _around(text: str, middle: str, width: str, yields: Yields) -> Expectation:
    if middle.endswith("%") and width.endswith("%"):
        raise InputError(f"{quoted(text)} is ambiguous. Write shares as fractions: 0.30 ± 0.05.")
    centre = _value(middle, yields)
    reach = number(width[:-1]) * abs(centre) / 100 if width.endswith("%") else number(width)
    if reach < 0 or (width.endswith("%") and not centre):
        raise InputError(f"{quoted(text)} has no width. Give a positive one, as in 0 ± 0.01.")
    exact = [Decimal(repr(each)) for each in (centre, reach)]
    return Expectation(text, "band", float(exact[0] - exact[1]), float(exact[0] + exact[1]))


def _plain(text: str, body: str, yields: Yields) -> Expectation:
    if re.fullmatch(rf"-?{NUMBER} *- *{NUMBER}", body):
        raise InputError(f"{quoted(text)} looks like a range. Write it with two dots: 7.5 .. 10.5.")
    value = _value(body, yields)
    if yields.kind == "count" and not value.is_integer():
        raise InputError(f"{quoted(text)} is not a whole number, and this quantity is a count.")
    digits = _PRINTED.fullmatch(body)
    if yields.kind == "count" or (yields.kind == "share" and body in ("0", "1", "0%", "100%")):
        return Expectation(text, "band", value, value)
    if not digits:
        reach = _EXACT * abs(value)
        return Expectation(text, "band", value - reach, value + reach, printed=Printed(value))
    if re.search(r"[eE][-+]?0*[0-9]{4}", body):
        raise InputError(f"{quoted(text)} is out of the range of numbers. Check its exponent.")
    typed = Decimal(digits[1] + digits[2]).scaleb(-2 if digits[3] else 0)
    unit = Decimal(1).scaleb(int(typed.as_tuple().exponent))
    printed = Printed(value, float(unit), many_digits=len(typed.as_tuple().digits) >= _MANY_DIGITS)
    return Expectation(text, "band", float(typed - unit), float(typed + unit), printed=printed)


def _value(text: str, yields: Yields) -> float:
    text = _POWER_OF_TEN.sub(r"e\1", text.strip())
    if text.endswith("%") and yields.kind == "share":
        return number(text[:-1]) / 100
    try:
        return number(text)
    except InputError as error:
        # The parser's remedy for a product would be nonsense for a number such as 6.66(2).
        if "is not a number" in error.cause or "product" in error.cause:
            raise InputError(f"{quoted(text)} is not a number. {_FORMS}") from None
        raise
