"""Write formulas in our own syntax, with no more brackets than they need.

In a model file a condition is a number and a number is a condition, so a term can serve as both.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from diagnostics._errors import InputError
from diagnostics.systems import symbolic
from diagnostics.systems.tokens import MOST_CHARACTERS

# How tightly a text binds. `SIGNED` is a product that begins with a minus.
SUM, SIGNED, PRODUCT, POWER, ATOM = range(5)
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_QUOTIENT = "sign({0}/{1})*floor(abs({0}/{1}))"
# Stirling's series, moved up by 12 so that it is good to rounding from zero on.
_LOG_GAMMA = (
    "({0} + 11.5)*log({0} + 12) - {0} - 12 + log(2*pi)/2 + 1/(12*({0} + 12))"
    " - 1/(360*({0} + 12)^3) + 1/(1260*({0} + 12)^5) - 1/(1680*({0} + 12)^7)"
    " + 1/(1188*({0} + 12)^9) - log(abs(" + "*".join(f"({{0}} + {k})" for k in range(12)) + "))"
)
# Functions that we do not have, by those that we do.
COMPOSED = {
    "sec": "1/cos({0})",
    "csc": "1/sin({0})",
    "cot": "cos({0})/sin({0})",
    "sech": "1/cosh({0})",
    "csch": "1/sinh({0})",
    "coth": "1/tanh({0})",
    "arcsec": "acos(1/{0})",
    "arccsc": "asin(1/{0})",
    "arccot": "atan(1/{0})",
    "arcsinh": "log({0} + sqrt({0}^2 + 1))",
    "arccosh": "log({0} + sqrt({0}^2 - 1))",
    "arctanh": "log((1 + {0})/(1 - {0}))/2",
    "arcsech": "log((1 + sqrt(1 - {0}^2))/{0})",
    "arccsch": "log(1/{0} + sqrt(1/{0}^2 + 1))",
    "arccoth": "log(({0} + 1)/({0} - 1))/2",
    "quotient": _QUOTIENT,
    "rem": "{0} - {1}*" + _QUOTIENT,
    "lgamma": _LOG_GAMMA,
}

Cases = tuple[str, ...]


@dataclass(frozen=True)
class Term:
    """`depth` counts nesting. A condition `holds` in any of some cases, and `fails` in others."""

    text: str
    level: int = ATOM
    depth: int = 0
    holds: Cases = ()
    fails: Cases = ()

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    @property
    def condition(self) -> str:
        return " or ".join(truth(self).holds)


ZERO, ONE = Term("0"), Term("1")
TRUE, FALSE = (
    Term("1", holds=("1 > 0",), fails=("0 > 1",)),
    Term("0", ATOM, 0, ("0 > 1",), ("1 > 0",)),
)


def number(value: float) -> Term:
    if not math.isfinite(value):
        raise InputError(f"its value is {value}. Give a finite one.")
    return Term(repr(float(value) + 0.0).removesuffix(".0"), SIGNED if value < 0 else ATOM)


def _made(text: str, level: int, parts: Sequence[Term]) -> Term:
    return Term(
        text, level, max(part.depth + (part.level != level or level == ATOM) for part in parts)
    )


def negative(term: Term) -> Term:
    return _made(f"-{term.within(PRODUCT)}", SIGNED, [term])


def joined(left: Term, sign: str, right: Term) -> Term:
    """By one of + - * / ^."""
    parts = [left, right]
    if sign == "^":
        return _made(f"{left.within(ATOM)}^{right.within(ATOM)}", POWER, parts)
    if sign in "*/":
        text = f"{left.within(SIGNED)}{sign}{right.within(PRODUCT if sign == '*' else POWER)}"
        return _made(text, SIGNED if left.level == SIGNED else PRODUCT, parts)
    if sign == "+" and right.text.startswith("-"):
        return _made(f"{left.text} - {right.text[1:]}", SUM, parts)
    return _made(f"{left.text} {sign} {right.within(SUM if sign == '+' else PRODUCT)}", SUM, parts)


def called(name: str, *parts: Term) -> Term:
    if name in COMPOSED:
        text = COMPOSED[name].format(*(part.within(ATOM) for part in parts))
        return Term(text, SUM, 4 + max(part.depth for part in parts))
    return _made(f"{name}({', '.join(part.text for part in parts)})", ATOM, parts)


def earlier(name: str, delay: Term) -> Term:
    return _made(f"{name}(t - {delay.within(PRODUCT)})", ATOM, [delay])


def chosen(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition in (TRUE, FALSE):
        return then if condition == TRUE else otherwise
    text = f"if({condition.condition}, {then.text}, {otherwise.text})"
    return _made(text, ATOM, [condition, then, otherwise])


def _condition(holds: Cases, fails: Cases, parts: Sequence[Term]) -> Term:
    text = " or ".join(holds)
    if max(len(text), sum(map(len, fails))) > MOST_CHARACTERS:
        raise InputError(f"a condition has over {MOST_CHARACTERS} characters. Name its parts.")
    return dataclasses.replace(_made(f"if({text}, 1, 0)", ATOM, parts), holds=holds, fails=fails)


def compared(left: Term, sign: str, right: Term) -> Term:
    """By one of < <= > >= == !=."""
    if sign in ("==", "!="):
        same = both(compared(left, ">=", right), compared(left, "<=", right))
        return same if sign == "==" else opposite(same)
    holds, fails = (f"{left.text} {each} {right.text}" for each in (sign, _OPPOSITES[sign]))
    return _condition((holds,), (fails,), [left, right])


def truth(term: Term) -> Term:
    return term if term.holds else compared(term, "!=", ZERO)


def opposite(term: Term) -> Term:
    term = truth(term)
    if term in (TRUE, FALSE):
        return FALSE if term == TRUE else TRUE
    return _condition(term.fails, term.holds, [term])


def both(left: Term, right: Term) -> Term:
    parts = [truth(left), truth(right)]
    sides = (f"({each.condition})" if each.holds[1:] else each.condition for each in parts)
    return _condition((" and ".join(sides),), parts[0].fails + parts[1].fails, parts)


def either(left: Term, right: Term) -> Term:
    return opposite(both(opposite(left), opposite(right)))


def constant(term: Term, values: Mapping[str, float]) -> float:
    return symbolic.number(term.text, values)
