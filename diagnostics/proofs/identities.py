"""Prove that an expression is zero wherever it is defined, by exact algebra; or that it is not.

It is brought to one fraction of polynomials, in which each function's value is a symbol of its own.
Roots, sines and cosines are then removed by their defining equations.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from diagnostics._late import flint
from diagnostics.proofs import balls
from diagnostics.proofs.graph import Graph, Node, OverBudgetError

Polynomial = Any
# Terms in the two factors of one product, multiplied together: a fraction of a second.
_MOST_PRODUCTS = 2_000_000
_MOST_SYMBOLS, _HIGHEST_ROOT = 400, 12


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise OverBudgetError
    return a * b


@dataclass(frozen=True)
class _Ratio:
    above: Polynomial
    below: Polynomial

    @classmethod
    def of(cls, above: Polynomial, below: Polynomial) -> "_Ratio":
        """In lowest terms, so that equal fractions look alike."""
        if below.is_zero():
            raise ZeroDivisionError
        common = above.gcd(below)
        common *= (below / common).leading_coefficient()
        return cls(above / common, below / common)

    def __add__(self, other: "_Ratio") -> "_Ratio":
        above = _times(self.above, other.below) + _times(other.above, self.below)
        return _Ratio.of(above, _times(self.below, other.below))

    def __neg__(self) -> "_Ratio":
        return _Ratio(-self.above, self.below)

    def __mul__(self, other: "_Ratio") -> "_Ratio":
        return _Ratio.of(_times(self.above, other.above), _times(self.below, other.below))

    def __pow__(self, exponent: int) -> "_Ratio":
        base = self if exponent >= 0 else _Ratio.of(self.below, self.above)
        found = _Ratio(self.below**0, self.below**0)
        for _ in range(abs(exponent)):
            found *= base
        return found

    @property
    def number(self) -> Fraction | None:
        if not (self.above.is_constant() and self.below.is_constant()):
            return None
        return (
            Fraction(0) if self.above.is_zero() else Fraction(str(self.above.leading_coefficient()))
        )

    @property
    def key(self) -> str:
        return f"{self.above}|{self.below}"


class _Algebra:
    def __init__(self, symbols: int) -> None:
        if symbols > _MOST_SYMBOLS:
            raise OverBudgetError
        self.context = flint.fmpq_mpoly_ctx.get(("v", symbols), "lex")
        self.symbols: dict[tuple[str, ...], _Ratio] = {}
        self.meanings: dict[str, tuple[str, tuple[_Ratio, ...]]] = {}
        # The index of a symbol, a power of it, and what that power equals.
        self.relations: list[tuple[int, int, _Ratio]] = []

    def number(self, value: Fraction | int) -> _Ratio:
        exact = flint.fmpq(value.numerator, value.denominator)
        return _Ratio(self.context.constant(exact), self.context.constant(1))

    def symbol(
        self, name: str, *arguments: _Ratio, power: tuple[int, _Ratio] | None = None
    ) -> _Ratio:
        key = (name, *(each.key for each in arguments))
        if key not in self.symbols:
            index = len(self.symbols)
            self.symbols[key] = found = _Ratio(self.context.gen(index), self.context.constant(1))
            self.meanings[found.key] = name, arguments
            self.relations += [(index, *power)] if power else []
        return self.symbols[key]

    def raised(self, base: _Ratio, exponent: _Ratio) -> _Ratio:
        name, inner = self.meanings.get(base.key, ("", ()))
        if name == "pow":
            return self.raised(inner[0], inner[1] * exponent)
        number = exponent.number
        if number is None or number.denominator > _HIGHEST_ROOT:
            return self.symbol("pow", base, exponent)
        if (order := number.denominator) > 1:
            base = self.symbol("pow", base, self.number(Fraction(1, order)), power=(order, base))
        return base**number.numerator

    def _inverse_of(self, name: str, argument: _Ratio) -> _Ratio | None:
        """What exp makes of a logarithm, and log of an exponential."""
        inner_name, inner = self.meanings.get(argument.key, ("", ()))
        if {name, inner_name} == {"exp", "log"}:
            return inner[0]
        inner_name, inner = self.meanings.get((-argument).key, ("", ()))
        return inner[0] ** -1 if (name, inner_name) == ("exp", "log") else None

    def value(self, node: Node, *parts: _Ratio) -> _Ratio:
        if not parts:
            known = node.op in ("exact", "rounded") and node.number is not None
            return (
                self.number(node.number or 0) if known else self.symbol(f"{node.op}{node.number}")
            )
        a, b = parts[0], parts[-1]
        rules = {
            "add": lambda: a + b,
            "sub": lambda: a + -b,
            "mul": lambda: a * b,
            "div": lambda: a * b**-1,
            "power": lambda: a ** int(node.number or 0),
            "pow": lambda: self.raised(a, b),
            "sqrt": lambda: self.raised(a, self.number(Fraction(1, 2))),
            "cos": lambda: self.symbol(
                "cos", a, power=(2, self.number(1) + -(self.symbol("sin", a) ** 2))
            ),
        }
        if node.op in rules:
            return rules[node.op]()
        return self._inverse_of(node.op, a) or self.symbol(node.op, *parts)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        """A multiple of it in which no symbol reaches the power that its relation gives."""
        for index, order, value in reversed(self.relations):
            parts: dict[int, dict[tuple[int, ...], Any]] = defaultdict(dict)
            for powers, coefficient in polynomial.terms():
                times, left = divmod(int(powers[index]), order)
                parts[times][(*powers[:index], left, *powers[index + 1 :])] = coefficient
            total = self.number(0)
            for times, terms in parts.items():
                total += _Ratio(self.context.from_dict(terms), total.below**0) * value**times
            polynomial = total.above
        return polynomial


def vanishes(graph: Graph, node: int) -> bool:
    """True is a proof. False says only that none was found."""
    order = graph.needed([node])
    plain = ("add", "sub", "mul", "div", "power", "exact", "rounded")
    try:
        algebra = _Algebra(2 * sum(graph.nodes[each].op not in plain for each in order) + 1)
        done: dict[int, _Ratio] = {}
        for each in order:
            own = graph.nodes[each]
            done[each] = algebra.value(own, *(done[part] for part in (own.a, own.b) if part >= 0))
        return bool(algebra.reduced(done[node].above).is_zero())
    except (OverBudgetError, ZeroDivisionError):
        return False


def differs(graph: Graph, node: int, at: Mapping[int, float]) -> bool:
    """Whether it is proved not to be zero at that point."""
    with balls.precise():
        (value,) = balls.Function(graph, [node])({k: balls.between(x, x) for k, x in at.items()})
        return bool(value.is_finite() and not value.contains(0))
