"""Expressions with exact numbers, as a graph in which equal parts are one node.

It is built from the text as typed, and differentiates itself. So a proof owes nothing to SymPy or
to the compiled equations that it checks.
"""

import functools
import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

# A number typed with more digits was printed from a double, and stands for its neighbours too.
_EXACT_DIGITS = 15
# Exact numbers beyond this many bits would cost more than they are worth.
_MOST_BITS = 20_000
_MOST_NODES = 200_000
_ARITHMETIC = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}
_AT_ZERO = dict.fromkeys(("sin", "tan", "asin", "atan", "sinh", "tanh", "sqrt"), 0) | dict.fromkeys(
    ("exp", "cos", "cosh"), 1
)


class OverBudgetError(Exception):
    """The proof would take too long."""


class Node(NamedTuple):
    """`a` and `b` are earlier nodes. `number` is a constant's value, or a whole power's exponent.

    A `rounded` node is a constant that is known only to the last places of a double. A `jump` is
    the derivative of a step: zero, except where its argument is.
    """

    op: str
    a: int = -1
    b: int = -1
    number: Fraction | None = None


@functools.lru_cache(maxsize=1024)
def _decimal(text: str) -> tuple[Fraction, bool]:
    """Its value, and whether that is exact."""
    if not float(text):
        return Fraction(0), True
    digits = text.lower().partition("e")[0].replace(".", "").strip("-0")
    return Fraction(text), len(digits) <= _EXACT_DIGITS


class Graph:
    """Nodes are known by their index, and each comes after its arguments.

    `positive` says whether a constant of the graph is surely above zero, exact or not.
    """

    def __init__(self, positive: Callable[["Graph", int], bool]) -> None:
        self._positive = positive
        self.nodes: list[Node] = []
        self._index: dict[Node, int] = {}
        self._unknowns: list[frozenset[int]] = []
        self._values: list[Fraction | None] = []
        # A fraction takes far longer to hash than its two parts.
        self._numbers: dict[tuple[int, int], int] = {}
        self._slopes: dict[tuple[int, int], int] = {}
        self._needed: dict[tuple[int, ...], list[int]] = {}
        self.zero, self.one = self.exact(0), self.exact(1)

    def _node(self, node: Node) -> int:
        if (found := self._index.get(node)) is None:
            found = self._index[node] = self._added(node)
        return found

    def _added(self, node: Node) -> int:
        op, a, b, number = node
        if (index := len(self.nodes)) > _MOST_NODES:
            raise OverBudgetError
        uses = self._unknowns[a] if a >= 0 else frozenset([index] if op == "unknown" else ())
        self._unknowns.append(uses | self._unknowns[b] if b >= 0 else uses)
        self._values.append(number if op == "exact" else None)
        self.nodes.append(node)
        return index

    def unknown(self) -> int:
        return self._added(Node("unknown", number=Fraction(len(self.nodes))))

    def exact(self, number: Fraction | int) -> int:
        parts = number.as_integer_ratio()
        if (found := self._numbers.get(parts)) is None:
            if parts[0].bit_length() + parts[1].bit_length() > _MOST_BITS:
                raise OverBudgetError
            value = Fraction(number) if isinstance(number, int) else number
            found = self._numbers[parts] = self._added(Node("exact", number=value))
        return found

    def typed(self, text: str) -> int:
        """A decimal number."""
        number, exact = _decimal(text)
        return self.exact(number) if exact else self._node(Node("rounded", number=number))

    def pi(self) -> int:
        return self._node(Node("pi"))

    def value(self, node: int) -> Fraction | None:
        """The node's value, if it is an exact number."""
        return self._values[node]

    def uses(self, node: int) -> frozenset[int]:
        return self._unknowns[node]

    def _arithmetic(self, op: str, a: int, b: int) -> int:
        left, right = self._values[a], self._values[b]
        if left is None or right is None or (op == "div" and not right):
            return self._node(Node(op, a, b))
        return self.exact(_ARITHMETIC[op](left, right))

    def add(self, a: int, b: int) -> int:
        a, b = (a, b) if a < b else (b, a)
        return b if a == self.zero else self._arithmetic("add", a, b)

    def sub(self, a: int, b: int) -> int:
        if a == b:
            return self.zero
        return a if b == self.zero else self._arithmetic("sub", a, b)

    def neg(self, a: int) -> int:
        return self.sub(self.zero, a)

    def mul(self, a: int, b: int) -> int:
        a, b = (a, b) if a < b else (b, a)
        if a == self.zero:
            return a
        if a == self.one:
            return b
        return self.power(a, 2) if a == b else self._arithmetic("mul", a, b)

    def div(self, a: int, b: int) -> int:
        if b == self.one or (a == self.zero and b != self.zero):
            return a
        return self._arithmetic("div", a, b)

    def total(self, terms: Iterable[int]) -> int:
        found = self.zero
        for term in terms:
            found = self.add(found, term)
        return found

    def dot(self, left: Iterable[int], right: Iterable[int]) -> int:
        return self.total(self.mul(a, b) for a, b in zip(left, right, strict=True))

    def power(self, a: int, exponent: int) -> int:
        if exponent < 0:
            return self.div(self.one, self.power(a, -exponent))
        if exponent <= 1:
            return a if exponent else self.one
        if exponent > _MOST_BITS:
            raise OverBudgetError
        if (base := self.value(a)) is not None:
            return self.exact(base**exponent)
        return self._node(Node("power", a, number=Fraction(exponent)))

    def pow(self, a: int, b: int) -> int:
        exponent = self.value(b)
        if exponent is not None and exponent.denominator == 1:
            return self.power(a, int(exponent))
        if a == self.one or (a == self.zero and not self.uses(b) and self._positive(self, b)):
            return a
        return self._node(Node("pow", a, b))

    def call(self, name: str, a: int, b: int = -1) -> int:
        """One of the functions that a case file may use."""
        if name in ("log10", "log2"):
            return self.div(self.call("log", a), self.call("log", self.exact(int(name[3:]))))
        if name == "ceil":
            return self.neg(self.call("floor", self.neg(a)))
        if name == "mod":
            return self.sub(a, self.mul(b, self.call("floor", self.div(a, b))))
        known = self._folded(name, self.value(a), self.value(b) if b >= 0 else None)
        return self._node(Node(name, a, b)) if known is None else self.exact(known)

    @staticmethod
    def _folded(name: str, a: Fraction | None, b: Fraction | None) -> Fraction | int | None:
        if a is None:
            return None
        if name in ("min", "max") and b is not None:
            return min(a, b) if name == "min" else max(a, b)
        known: dict[str, Fraction | int] = {"abs": abs(a), "floor": math.floor(a)}
        known["sign"] = (a > 0) - (a < 0)
        special = {0: _AT_ZERO, 1: {"log": 0, "sqrt": 1}}.get(a, {})  # type: ignore[call-overload]
        return (known | special).get(name)  # type: ignore[no-any-return]

    def jacobian(self, nodes: Sequence[int], by: Sequence[int]) -> list[list[int]]:
        """At a kink it takes all values between the two sides, as a mean value theorem needs."""
        slopes, wanted = self._slopes, set(by)
        for each in self.needed(nodes):
            for unknown in sorted(self._unknowns[each] & wanted):
                if (each, unknown) not in slopes:
                    slopes[each, unknown] = (
                        self.one if each == unknown else self._slope(each, unknown)
                    )
        return [[slopes.get((node, each), self.zero) for each in by] for node in nodes]

    def _slope(self, node: int, by: int) -> int:
        op, a, b, _ = self.nodes[node]
        da, db = self._slopes.get((a, by), self.zero), self._slopes.get((b, by), self.zero)
        if op in ("add", "sub"):
            return self.add(da, db) if op == "add" else self.sub(da, db)
        if op == "mul":
            return self.add(self.mul(da, b), self.mul(a, db))
        if op == "div":
            return self.div(self.sub(da, self.mul(node, db)), b)
        if op == "pow":
            inner = self.mul(b, self.pow(a, self.sub(b, self.one)))
            return self.dot((inner, self.mul(node, self.call("log", a))), (da, db))
        if op in ("min", "max"):
            lead = self._node(Node("side", self.sub(a, b) if op == "max" else self.sub(b, a)))
            both = self.add(self.add(da, db), self.mul(lead, self.sub(da, db)))
            return self.div(both, self.exact(2))
        if op == "atan2":
            turn = self.sub(self.mul(b, da), self.mul(a, db))
            cut = self.mul(self._node(Node("jump", self.call("max", self.call("abs", a), b))), da)
            return self.add(self.div(turn, self.dot((a, b), (a, b))), cut)
        return self.mul(self._outer(node), da)

    def _outer(self, node: int) -> int:
        """The derivative of a function of one argument by that argument."""
        op, a, _, number = self.nodes[node]
        one, call = self.one, self.call
        rules = {
            "power": lambda: self.mul(self.exact(number or 0), self.power(a, int(number or 0) - 1)),
            "exp": lambda: node,
            "log": lambda: self.div(one, a),
            "sqrt": lambda: self.div(self.exact(Fraction(1, 2)), node),
            "sin": lambda: call("cos", a),
            "cos": lambda: self.neg(call("sin", a)),
            "tan": lambda: self.add(one, self.power(node, 2)),
            "asin": lambda: self.div(one, call("sqrt", self.sub(one, self.power(a, 2)))),
            "acos": lambda: self.div(self.neg(one), call("sqrt", self.sub(one, self.power(a, 2)))),
            "atan": lambda: self.div(one, self.add(one, self.power(a, 2))),
            "sinh": lambda: call("cosh", a),
            "cosh": lambda: call("sinh", a),
            "tanh": lambda: self.sub(one, self.power(node, 2)),
            "abs": lambda: self._node(Node("side", a)),
            "floor": lambda: self._node(Node("jump", call("sin", self.mul(self.pi(), a)))),
        }
        return rules[op]() if op in rules else self._node(Node("jump", a))

    def needed(self, outputs: Iterable[int]) -> list[int]:
        """The nodes that the outputs are made of, in order."""
        if (key := tuple(outputs)) not in self._needed:
            seen, waiting = {-1}, set(key)
            while waiting:
                seen |= waiting
                waiting = {part for node in waiting for part in self.nodes[node][1:3]} - seen
            self._needed[key] = sorted(seen)[1:]
        return self._needed[key]

    def replaced(self, outputs: Sequence[int], changes: Mapping[int, int]) -> list[int]:
        """The outputs with other nodes put in for some unknowns, and simplified again."""
        if not changes:
            return list(outputs)
        done = {-1: -1, **changes}
        for node in self.needed(outputs):
            op, a, b, number = self.nodes[node]
            if node in done:
                continue
            if self.uses(node).isdisjoint(changes):
                done[node] = node
            elif op == "power":
                done[node] = self.power(done[a], int(number or 0))
            elif op in _ARITHMETIC or op == "pow":
                done[node] = getattr(self, op)(done[a], done[b])
            else:
                done[node] = self.call(op, done[a], done[b])
        return [done[node] for node in outputs]
