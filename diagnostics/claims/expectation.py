"""What a claim expects of a quantity, and how a measurement stands to it."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from diagnostics._wording import digits, shown
from diagnostics.claims.judgement import Judgement, Standing, Truth, worst
from diagnostics.claims.naming import Noun
from diagnostics.claims.searches import given
from diagnostics.numerics.quantity import NEGLIGIBLE, Quantity

# A printed number that is right to this share is imprecise, not wrong.
_IMPRECISE = 1e-4
# So is a printed estimate within this share, since the paper's figure came from a finite run too.
_FINITE_RUN = 0.05
# An interval that stays within this share of a printed number has put it to a fair test.
_FAIR = 0.1
# For an exact formula, so has the span of a located point that stays within this share.
_LOCATED = 1e-5
# Enough digits to show such a span.
_PLACES = 10
# Below this share of its scale, a value may be the references' own error.
_UNRESOLVED = 1e-9
# A value that is proved not to be zero passes for 0 only below this share of its scale.
_DROPPED = 1e-5
# An angle that slips by less than this share of its pace may yet be locked.
_SLIP = 1e-6
# Locked chaos wobbles, which moves the weighted average of its pace by less than this share.
_WOBBLE = 1e-4
# An enclosure within these shares of its value and its scale is that value, rounded outwards.
_LAST_PLACES, _NOTHING = 1e-15, 1e-30
_DAMPED = "is that of swings which are dying away. Lengthen `transient`, or ask `regime`"
_DIES_OUT = (
    "is next to 0, as when something dies out. For persistence claim a level, as in `above 1e-6`; "
    "for the sign, `at least 0`"
)
_NESTED = "holds a list where a number is expected. Add brackets, or name one entry, as in [1][2]"
_IT = Noun("", "it")

Span = tuple[float, float]


@dataclass(frozen=True)
class Printed:
    """A plain number. `unit` is that of its last digit; a formula has none."""

    value: float
    unit: float = 0.0
    many_digits: bool = False

    @property
    def is_zero(self) -> bool:
        """Whether it is a bare 0, which says nothing of digits."""
        return self.value == 0 and self.unit == 1


@dataclass(frozen=True)
class Expectation:
    """A band from `low` to `high`, a value to equal, or a list of expectations.

    A `strict` one is judged by the rules of format 2. A `share` is about a share. A list may be
    `unordered`, or only the `leading` elements. The items of a complex number are its two parts.
    What `locks` must do more than round to a whole number. An `open` band leaves out its edge.
    An `identity` is of a formula of numbers that no longer run would bring closer together.
    """

    text: str
    kind: Literal["band", "equal", "list", "complex", "any"]
    low: float = -math.inf
    high: float = math.inf
    printed: Printed | None = None
    value: str | bool | None = None
    items: tuple["Expectation", ...] = ()
    strict: bool = False
    share: bool = False
    unordered: bool = False
    leading: bool = False
    locks: bool = False
    open: bool = False
    identity: bool = False

    def holds(self, found: Quantity) -> Truth:
        """None when it cannot be told."""
        return self.judge(found).truth

    def judge(self, found: Quantity, name: Noun = _IT) -> Judgement:
        if self.kind == "any":
            return Judgement(Standing.ESTABLISHED)
        if found.unsure:
            return Judgement(Standing.UNKNOWN, f"{name.be} in doubt: {found.unsure}")
        if found.instead and (self.kind, self.value) != ("equal", None):
            return Judgement(Standing.UNKNOWN, f"`{name.key}` does not apply: {found.instead}")
        judged = self._as_found(found, name)
        return given(self, found.search, judged, found, name) if found.search else judged

    def _as_found(self, found: Quantity, name: Noun) -> Judgement:
        if self.kind == "equal":
            return Judgement(Standing.ESTABLISHED if found.value == self.value else Standing.FAILS)
        if self.kind == "band" and isinstance(found.value, tuple) and len(found.value) == 1:
            # A point of a system with one variable needs no brackets of its own.
            return self.judge(found.value[0], name)
        if self._is_too_flat(found):
            return Judgement(Standing.UNKNOWN, f"`{name.key}` {_NESTED}")
        if self.kind == "band":
            return self._of_number(found, name)
        if self.kind == "complex":
            return self._of_complex(found, name)
        if not isinstance(found.value, tuple):
            return Judgement(Standing.FAILS)
        if self.leading and len(self.items) > len(found.value):
            why = f"only the first {len(found.value)} of {name} are known. Ask the measure for more"
            return Judgement(Standing.UNKNOWN, why)
        elements = found.value[: len(self.items)] if self.leading else found.value
        if len(elements) != len(self.items):
            return Judgement(Standing.FAILS)
        if self.unordered and elements:
            return self._in_any_order(elements, name)
        pairs = enumerate(zip(self.items, elements, strict=True), 1)
        return worst(item.judge(each, name.entry(place)) for place, (item, each) in pairs)

    def _is_too_flat(self, found: Quantity) -> bool:
        """Whether it has a number in the place of a list."""
        if not isinstance(found.value, tuple):
            return False
        if self.kind == "list":
            return any(map(Expectation._is_too_flat, self.items, found.value))
        return self.kind == "band" and len(found.value) > 1

    def _of_complex(self, found: Quantity, name: Noun) -> Judgement:
        parts = found.parts or (found, Quantity(0.0, scale=found.scale))
        names = (Noun(name.key, f"the {part} part of {name}") for part in ("real", "imaginary"))
        return worst(map(Expectation.judge, self.items, parts, names))

    def _in_any_order(self, elements: tuple[Quantity, ...], name: Noun) -> Judgement:
        """The pairing whose worst pair stands best."""
        from scipy.optimize import linear_sum_assignment

        table = [
            [item.judge(each, name.entry(place)) for place, each in enumerate(elements, 1)]
            for item in self.items
        ]
        costs = [[float(len(table) + 1) ** each.standing for each in row] for row in table]
        return worst(table[i][j] for i, j in zip(*linear_sum_assignment(costs), strict=True))

    def _of_number(self, found: Quantity, name: Noun) -> Judgement:
        if (span := _span(found)) is None:
            return Judgement(Standing.FAILS)
        if self._is_bare_zero(found) and found.scale is None and span != (0, 0):
            why = f"{name} has no scale beside which to be 0. Write a tolerance, as in 0 ± 0.001"
            return Judgement(Standing.UNKNOWN, why)
        inside = _within(span, self._band(found))
        if inside and self._is_unlocked(found, span):
            why = f"{name} rounds to {self.text}, but is not locked there"
            return Judgement(Standing.UNKNOWN, f"{why}. Write {self.text}.000, or a tolerance")
        if inside is not False and self._may_slip(found):
            why = f"{name} is {found.value:.6g}, which may be {self.text} with a few slips"
            return Judgement(Standing.UNKNOWN, why, wide=True)
        if inside is not False and (passing := self._passing(found, inside=bool(inside))):
            return Judgement(Standing.UNKNOWN, f"{name} {passing}")
        if inside and not self._is_small_but_there(found, span):
            return Judgement(Standing.ESTABLISHED)
        exact = self.printed and not self.printed.unit
        lies = f"{name} lies in {shown(list(span), None, _PLACES if exact else digits(self.text))}"
        if inside:
            why = f"{lies}, which is small beside its scale but clearly not 0"
            return Judgement(Standing.UNKNOWN, f"{why}. If that counts as 0, write a tolerance")
        if inside is False:
            return self._of_miss(found, span, lies)
        if self.strict and self.share and found.search and self.low == found.value == self.high:
            return Judgement(Standing.SEARCHED, f"we looked {found.search.effort}")
        if self._is_on_the_edge(found, span):
            return self._on_the_edge(name, span)
        if self._is_fair_test(found, span):
            return Judgement(
                Standing.COMPATIBLE,
                f"{lies}, too wide to settle the digits of {self.text}",
                wide=True,
            )
        return Judgement(
            Standing.UNKNOWN, f"{lies}, partly inside {self.text} and partly not", wide=True
        )

    def _is_on_the_edge(self, found: Quantity, span: Span) -> bool:
        """Whether only rounding puts it on both sides, as it does a limit that is approached."""
        if not self.strict or self.printed or not isinstance(found.value, float):
            return False
        return span[1] - span[0] <= _UNRESOLVED * (found.scale or abs(found.value))

    def _on_the_edge(self, name: Noun, span: Span) -> Judgement:
        why = f"{name} is right on the edge of {self.text}, to within {span[1] - span[0]:.1g}"
        if not self.open:
            return Judgement(Standing.COMPATIBLE, why)
        closed = "at least" if self.high == math.inf else "at most"
        return Judgement(Standing.UNKNOWN, f"{why}. If it may be equal, write `{closed}`")

    def _is_unlocked(self, found: Quantity, span: Span) -> bool:
        if (whole := self._locked_at) is None:
            return False
        slip = _SLIP * (found.scale or 1.0)
        return _within(span, (whole - slip, whole + slip)) is False

    def _may_slip(self, found: Quantity) -> bool:
        """A few slips in the span make an interval wide, and are no sign of locking."""
        if (whole := self._locked_at) is None or not isinstance(found.value, float):
            return False
        return abs(found.value - whole) > _WOBBLE * (found.scale or 1.0)

    @property
    def _locked_at(self) -> float | None:
        printed = self.printed if self.strict and self.locks else None
        return printed.value if printed and (printed.unit == 1 or printed.is_zero) else None

    @property
    def is_clear_of_zero(self) -> bool:
        """Whether it is `above 0` or `below 0`."""
        return math.ulp(0) in (self.low, -self.high)

    def _passing(self, found: Quantity, *, inside: bool) -> str:
        """Why it holds only for as long as something is still dying away, if it does."""
        if not (self.strict and found.dying):
            return ""
        if isinstance(found.value, int):
            return _DAMPED * (not inside)
        return _DIES_OUT * self.is_clear_of_zero

    def _is_bare_zero(self, found: Quantity) -> bool:
        return bool(
            self.strict
            and self.printed
            and self.printed.is_zero
            and not isinstance(found.value, int)
        )

    def _is_small_but_there(self, found: Quantity, span: Span) -> bool:
        """Ten animals are not none, though there were a million."""
        if not self._is_bare_zero(found):
            return False
        scale = found.scale or 0.0
        # Two references do not agree on their errors.
        agreed = 0 < span[1] - span[0] < _FAIR * abs(span[0])
        noise = 0.0 if agreed and not found.proved else _UNRESOLVED * scale
        exact = found.proved or self.identity or found.steady
        reach = max(min(0.5, _DROPPED * scale) if exact else 0.5, noise)
        return _within(span, (-reach, reach)) is False

    def _band(self, found: Quantity) -> Span:
        printed = self.printed
        # A map's time or period is a count too.
        if printed and printed.unit and isinstance(found.value, int) and printed.value.is_integer():
            return printed.value, printed.value
        if self._is_bare_zero(found):
            return -NEGLIGIBLE * (found.scale or 0.0), NEGLIGIBLE * (found.scale or 0.0)
        return self.low, self.high

    def _is_fair_test(self, found: Quantity, span: Span) -> bool:
        if not (self.strict and self.printed and isinstance(found.value, float)):
            return False
        centre = self.printed.value
        if not found.error:
            # An exact formula has more digits than any point that was located.
            reach = _LOCATED * abs(centre)
            return not self.printed.unit and bool(_within(span, (centre - reach, centre + reach)))
        if self.printed.is_zero and not span[0] <= 0 <= span[1]:
            return False
        # A bracket that spans most of the range searched has tested nothing.
        if found.definite and found.scale and span[1] - span[0] > found.scale / 2:
            return False
        reach = _FAIR * (abs(centre) or found.scale or 0.0)
        return bool(_within(span, (centre - reach, centre + reach)))

    def _of_miss(self, found: Quantity, span: Span, lies: str) -> Judgement:
        printed = self.printed
        if not (printed and printed.unit and printed.value) or self._band(found) != (
            self.low,
            self.high,
        ):
            return Judgement(Standing.FAILS)
        size = abs(printed.value)
        allowances = {"is right to one part in 10,000 but not to its last digit": _IMPRECISE * size}
        if self.strict and printed.many_digits:
            allowances["misses by less than one unit of its last digit"] = printed.unit * (
                1 - _IMPRECISE**2
            )
        if self.strict and found.is_estimate:
            allowances["is within 5%, as a figure from a finite run may be"] = _FINITE_RUN * size
        for why, reach in allowances.items():
            if _within(span, (printed.value - reach, printed.value + reach)):
                return Judgement(Standing.IMPRECISE, why)
        why, reach = max(allowances.items(), key=lambda pair: pair[1])
        if _within(span, (printed.value - reach, printed.value + reach)) is False:
            return Judgement(Standing.FAILS)
        if self._is_fair_test(found, span) and abs(found.value - printed.value) <= reach:
            return Judgement(Standing.IMPRECISE, why, wide=True)
        return Judgement(
            Standing.UNKNOWN,
            f"{lies}: it misses {self.text}, but by how much is unclear",
            wide=True,
        )

    def numbers(self) -> list["Expectation"]:
        """The plain numbers in it."""
        inner = [each for item in self.items for each in item.numbers()]
        return [self] if self.printed and self.printed.unit else inner

    @property
    def is_complex(self) -> bool:
        return self.kind == "complex" or any(item.is_complex for item in self.items)

    @property
    def meaning(self) -> object:
        """The same for two ways of writing one expectation."""
        printed = self.printed.value if self.printed and self.printed.unit else None
        return self.low, self.high, printed, self.value, [item.meaning for item in self.items]

    @property
    def band(self) -> Any:
        """[low, high] with null for no end, a list of such for a list, and otherwise null."""
        if self.kind == "list":
            return [item.band for item in self.items]
        if self.kind == "complex":
            return None
        ends = [end if math.isfinite(end) else None for end in (self.low, self.high)]
        return ends if self.kind == "band" else None


def _span(found: Quantity) -> Span | None:
    span = found.interval
    if span and found.proved:
        rounding = _LAST_PLACES * abs(found.value) + _NOTHING * (found.scale or 0.0)
        return (found.value, found.value) if span[1] - span[0] <= rounding else span
    return span


def _within(span: Span, band: Span) -> Truth:
    if band[0] <= span[0] and span[1] <= band[1]:
        return True
    return False if span[1] < band[0] or span[0] > band[1] else None
