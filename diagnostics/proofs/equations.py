"""A system's equations and conditions, read from their text into an exact graph."""

import functools
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

from diagnostics.proofs import balls
from diagnostics.proofs.graph import Graph
from diagnostics.systems import syntax
from diagnostics.systems.system import System

_PARTIAL = ("log", "log10", "log2", "sqrt", "asin", "acos")
Box = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Condition:
    """A comparison holds where its `margin` is positive, or also zero unless it is `strict`.

    With no margin, it joins its `parts` by `and` or, if `either`, by `or`.
    """

    margin: int = -1
    strict: bool = False
    parts: tuple["Condition", ...] = ()
    either: bool = False

    def margins(self) -> list[int]:
        return (
            [m for part in self.parts for m in part.margins()] if self.margin < 0 else [self.margin]
        )

    def required(self) -> list[int]:
        """The margins that cannot be negative where it holds."""
        if self.margin >= 0:
            return [self.margin]
        return [] if self.either else [m for part in self.parts for m in part.required()]

    def holds(self, signs: Mapping[int, int]) -> bool:
        """Given the sign of each margin."""
        if self.margin >= 0:
            return signs[self.margin] >= int(self.strict)
        return (any if self.either else all)(part.holds(signs) for part in self.parts)


class Equations:
    """The variables, `t` and the `free` parameters are unknowns; other parameters are numbers.

    Both branches of an `if` are worked out. If one may be undefined where it is not taken, the
    equations are `partial`, and that they have no value somewhere does not exclude a root.
    """

    def __init__(self, system: System, free: Collection[str] = ()) -> None:
        self.system, self.graph = system, Graph(balls.is_positive)
        self.partial = False
        self._helpers = dict(system.model.helpers)
        self.names = {name: self.graph.unknown() for name in (*system.variables, *free, "t")}
        for name, value in system.parameters.items():
            self.names.setdefault(name, self.graph.typed(repr(value)))
        self.state = [self.names[name] for name in system.variables]
        self.sides = [self.read(text) for _, text in system.model.equations]

    @functools.cached_property
    def changes(self) -> list[int]:
        """What is zero at an equilibrium."""
        if not self.system.kind.discrete:
            return self.sides
        return [self.graph.sub(*pair) for pair in zip(self.sides, self.state, strict=True)]

    def read(self, text: str, own: Mapping[str, int] | None = None) -> int:
        """An expression, in which the names of `own` hide the system's."""
        return self._value(self.system.model.tree(text), own or {})

    def region(self, box: Box, when: str | None = None) -> Condition:
        """Inside the box and the domain, and meeting `when`."""
        limits = [f"{low!r} <= {name} <= {high!r}" for name, (low, high) in box.items()]
        texts = [*limits, *self.system.model.domain, *filter(None, [when])]
        return Condition(
            parts=tuple(self._condition(self.system.model.tree(text)) for text in texts)
        )

    def _condition(self, tree: syntax.Node) -> Condition:
        if tree.kind != "compare":
            return Condition(
                parts=tuple(map(self._condition, tree.parts)), either=tree.kind == "or"
            )
        sides = pairwise(self._value(part, {}) for part in tree.parts)
        comparisons = (
            Condition(self.graph.sub(*(pair if sign[0] == ">" else pair[::-1])), "=" not in sign)
            for pair, sign in zip(sides, tree.signs, strict=True)
        )
        return Condition(parts=tuple(comparisons))

    def _truth(self, condition: Condition) -> int:
        """1 where it holds, and 0 elsewhere."""
        graph = self.graph
        if condition.margin >= 0:
            lead = condition.margin if condition.strict else graph.neg(condition.margin)
            above = graph.call("max", graph.call("sign", lead), graph.zero)
            return above if condition.strict else graph.sub(graph.one, above)
        joined = functools.partial(graph.call, "max" if condition.either else "min")
        return functools.reduce(joined, map(self._truth, condition.parts))

    def _may_be_undefined(self, tree: syntax.Node) -> bool:
        if tree.kind == "name" and tree.text in self._helpers:
            return self._may_be_undefined(self.system.model.tree(self._helpers[tree.text]))
        root = tree.kind == "power" and not tree.parts[1].text.isdecimal()
        partial = tree.kind == "call" and tree.text in _PARTIAL
        return root or partial or any(map(self._may_be_undefined, tree.parts))

    def _named(self, name: str) -> int:
        if name not in self.names:
            self.names[name] = (
                self.read(self._helpers[name]) if name in self._helpers else self.graph.pi()
            )
        return self.names[name]

    def _value(self, tree: syntax.Node, own: Mapping[str, int]) -> int:
        graph = self.graph
        if tree.kind == "number":
            return graph.typed(tree.text)
        if tree.kind == "name":
            return own[tree.text] if tree.text in own else self._named(tree.text)
        if tree.kind == "lag":
            return self._value(tree.parts[0], own)
        if tree.kind == "call" and tree.text == "if":
            self.partial |= any(map(self._may_be_undefined, tree.parts[1:]))
            then, otherwise = (self._value(part, own) for part in tree.parts[1:])
            return graph.add(
                otherwise,
                graph.mul(self._truth(self._condition(tree.parts[0])), graph.sub(then, otherwise)),
            )
        found, *rest = (self._value(part, own) for part in tree.parts)
        if tree.kind == "negate":
            return graph.neg(found)
        if tree.kind == "power":
            return graph.pow(found, *rest)
        if tree.kind == "call" and tree.text == "heaviside":
            return self._truth(Condition(found))
        if tree.kind == "call":
            call = functools.partial(graph.call, tree.text)
            return functools.reduce(call, rest, found) if rest else call(found)
        operations = {"+": graph.add, "-": graph.sub, "*": graph.mul, "/": graph.div}
        for sign, part in zip(tree.signs, rest, strict=True):
            found = operations[sign](found, part)
        return found
