"""Evaluate a graph in Arb's ball arithmetic, through python-flint."""

import contextlib
import functools
import math
import operator
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from diagnostics._late import flint
from diagnostics.proofs.graph import Graph, Node

Ball = Any
# A triple root is found to a third of these bits, which is still finer than a double.
BITS = 192
# A number printed from a double is taken to be right to four places in its last bit.
_ROUNDED = 2.0**-50
# The precision is one setting for the whole process.
_IN_USE = threading.RLock()


@contextlib.contextmanager
def precise() -> Iterator[None]:
    with _IN_USE, flint.ctx.workprec(BITS):
        yield


def between(low: float, high: float) -> Ball:
    return flint.arb(float(low)).union(flint.arb(float(high)))


def around(middle: Ball, radius: Ball) -> Ball:
    return middle + flint.arb(0, 1) * radius


def ends(ball: Ball) -> tuple[float, float]:
    """Doubles that enclose it."""
    if not ball.is_finite():
        return -math.inf, math.inf
    low, high = float(ball.lower()), float(ball.upper())
    return (
        low if flint.arb(low) <= ball else math.nextafter(low, -math.inf),
        high if flint.arb(high) >= ball else math.nextafter(high, math.inf),
    )


def rational(number: Fraction) -> Ball:
    return _ratio(*number.as_integer_ratio(), flint.ctx.prec)


@functools.lru_cache(maxsize=1024)
def _ratio(above: int, below: int, _bits: int) -> Ball:
    return flint.arb(flint.fmpq(above, below))


def constant(node: Node, blur: float = 0.0) -> Ball:
    if node.number is None:
        return flint.arb.pi()
    value = rational(node.number)
    spread = max(blur, _ROUNDED * (node.op == "rounded"))
    return around(value, value * spread) if spread else value


def _side(a: Ball) -> Ball:
    return flint.arb(0, 1) if a.contains(0) else a.sgn()


def _jump(a: Ball) -> Ball:
    return flint.arb.nan() if a.contains(0) else flint.arb(0)


def _pow(a: Ball, b: Ball) -> Ball:
    return a if a.is_zero() and b > 0 else (b * a.log()).exp()


def _power(a: Ball, exponent: int) -> Ball:
    """By products, since Arb's own power of a ball around zero is NaN."""
    if exponent == 1:
        return a
    half = _power(a, exponent // 2)
    return half * half * a if exponent % 2 else half * half


def _method(name: str) -> Callable[..., Ball]:
    return lambda *balls: getattr(flint.arb, name)(*balls)


_SAME_NAME = "exp log sqrt sin cos tan asin acos atan atan2 sinh cosh tanh floor min max"
_OPERATIONS: dict[str, Callable[..., Ball]] = {
    **{name: _method(name) for name in _SAME_NAME.split()},
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": _pow,
    "abs": abs,
    "sign": _method("sgn"),
    "side": _side,
    "jump": _jump,
}


class Function:
    """Some nodes of a graph as a function of its unknowns. `blur` widens every constant."""

    def __init__(self, graph: Graph, outputs: Sequence[int], blur: float = 0.0) -> None:
        self.outputs = outputs
        self._constants: dict[int, Ball] = {}
        self._steps: list[tuple[int, Callable[..., Ball], int, int]] = []
        for index in graph.needed(outputs):
            op, a, b, number = node = graph.nodes[index]
            if a >= 0:
                whole = number and functools.partial(_power, exponent=number.numerator)
                self._steps.append((index, whole or _OPERATIONS[op], a, b))
            elif op != "unknown":
                self._constants[index] = constant(node, blur)

    def __call__(self, at: Mapping[int, Ball]) -> list[Ball]:
        values = {**self._constants, **at}
        for index, operation, a, b in self._steps:
            values[index] = operation(values[a], values[b]) if b >= 0 else operation(values[a])
        return [values[index] for index in self.outputs]


def sign(ball: Ball) -> int | None:
    """None if the ball does not tell. What is undefined counts as negative."""
    if ball.is_zero():
        return 0
    if ball > 0:
        return 1
    return None if ball.is_finite() and ball.contains(0) else -1


def is_positive(graph: Graph, node: int) -> bool:
    with precise():
        return bool(Function(graph, [node])({})[0] > 0)
