"""Pass plainly sound equations without loading SymPy, which takes as long as the rest of a check.

An expression is worked out at a point of no special kind. If nothing there is undefined, cancels or
is large, algebra can find no fault with it either. Whatever is not passed goes to SymPy, which
alone may refuse it.
"""

import functools
import math
import random
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from diagnostics._errors import InputError
from diagnostics.systems.functions import CONSTANTS, FUNCTIONS
from diagnostics.systems.syntax import Node

if TYPE_CHECKING:
    from diagnostics.systems.model import Model

# A weight bounds the terms, the powers and the bits of the numbers that algebra can make of a part.
# These two stay well within the limits of `symbolic.bounded`.
_MOST_WEIGHT = 500
_MOST_LEVELS = 16
# Far above rounding, so that it does not matter in which order SymPy would take a sum.
_CLEAR = 1e-9
_DOUBTS = (ArithmeticError, InputError, KeyError, RecursionError, ValueError)


class _Part(NamedTuple):
    value: float
    weight: float = 1
    levels: int = 1
    names: frozenset[str] = frozenset()


class _Point:
    """At a `generic` point a zero may be an identity, and so is a doubt wherever it stands."""

    def __init__(self, model: "Model", known: Mapping[str, float], *, generic: bool) -> None:
        self.model, self.generic, self.helpers = model, generic, dict(model.helpers)
        self.named = {name: _Part(x, names=frozenset([name])) for name, x in known.items()}

    def value(self, text: str) -> _Part:
        return self._part(self.model.tree(text))

    def leads(self, condition: str) -> list[float]:
        """How far each inequality of a chain holds, against the size of its sides."""
        tree = self.model.tree(condition)
        if tree.kind != "compare" or "=" in tree.signs:
            raise ValueError
        sides = pairwise(self._part(part).value for part in tree.parts)
        leads = []
        for (left, right), sign in zip(sides, tree.signs, strict=True):
            lead = left - right if sign[0] == ">" else right - left
            tied = sign.endswith("=") and all(map(self._is_given, tree.parts)) and lead == 0
            leads.append(1.0 if tied else lead / (1 + abs(left) + abs(right)))
        return leads

    def _is_given(self, tree: Node) -> bool:
        return not tree.parts and tree.text not in dict(self.model.helpers)

    def _part(self, tree: Node) -> _Part:
        if tree.kind == "name":
            return self._name(tree.text)
        if tree.kind == "group":
            return self._part(tree.parts[0])
        parts = [self._part(part) for part in tree.parts]
        value = self._combined(tree, [part.value for part in parts])
        weight = 1 + sum(part.weight for part in parts)
        if tree.kind == "power":
            weight *= max(1, abs(parts[1].value))
        if self.generic and (value or parts):
            weight = max(weight, abs(math.log2(abs(value))))
        called = [tree.text] if tree.kind == "call" else []
        levels = max((part.levels for part in parts), default=0) + (len(parts) if called else 1)
        if not math.isfinite(value) or weight > _MOST_WEIGHT or levels > _MOST_LEVELS:
            raise ValueError
        names = frozenset(called).union(*(part.names for part in parts))
        return _Part(value, weight, levels, names)

    def _name(self, name: str) -> _Part:
        if name in CONSTANTS:
            return _Part(CONSTANTS[name], weight=2)
        if name not in self.named:
            # Taken out, so that a circular definition ends.
            self.named[name] = self.value(self.helpers.pop(name))
        return self.named[name]

    def _combined(self, tree: Node, values: list[float]) -> float:
        signed = list(zip(("", *tree.signs), values, strict=False))
        if tree.kind == "number":
            return float(tree.text)
        if tree.kind == "negate":
            return -values[0]
        if tree.kind == "sum":
            total = math.fsum(-x if sign == "-" else x for sign, x in signed)
            return total if abs(total) > _CLEAR * sum(map(abs, values)) else 0.0
        if tree.kind == "product":
            return math.prod(1 / x if sign == "/" else x for sign, x in signed)
        if tree.kind == "power" and (values[0] > 0 or tree.parts[1].kind == "number"):
            return math.pow(*values)
        if tree.kind == "call":
            return float(FUNCTIONS[tree.text].value(*values))
        raise ValueError


@functools.lru_cache(maxsize=512)
def _generic(model: "Model") -> _Point:
    draw = random.Random(0).uniform
    known = {name: draw(0.3, 0.7) for name in (*model.variables, *model.parameters, "t")}
    return _Point(model, known, generic=True)


@functools.lru_cache(maxsize=512)
def passes(model: "Model") -> bool:
    """Whether its helpers, equations and domain are all sound. It then has no delay or reset."""
    point = _generic(model)
    try:
        for _, text in (*model.helpers, *model.equations):
            point.value(text)
        return not model.resets and all(
            abs(lead) > _CLEAR for condition in model.domain for lead in point.leads(condition)
        )
    except _DOUBTS:
        return False


def is_sound(model: "Model", text: str, *, without: Collection[str] = ()) -> bool:
    """Whether the expression passes too, and uses no name or function that is in `without`."""
    try:
        return passes(model) and _generic(model).value(text).names.isdisjoint(without)
    except _DOUBTS:
        return False


def does_without(model: "Model", names: Collection[str]) -> bool:
    """Whether the model passes, and no equation uses one of those names or functions."""
    return all(is_sound(model, text, without=names) for _, text in model.equations)


def can_start(model: "Model", known: Mapping[str, float]) -> bool:
    """Whether the point is clearly in the domain, with a finite value for each equation."""
    point = _Point(model, known, generic=False)
    try:
        for _, text in model.equations:
            point.value(text)
        return all(lead > _CLEAR for each in model.domain for lead in point.leads(each))
    except _DOUBTS:
        return False
