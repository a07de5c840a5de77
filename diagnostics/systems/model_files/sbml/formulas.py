"""Turn libsbml's trees of MathML into our terms."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import libsbml

from diagnostics._errors import InputError, unknown
from diagnostics.systems.functions import ALIASES, FUNCTIONS
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.draft import Draft
from diagnostics.systems.model_files.terms import FALSE, ONE, TRUE, Term

# The value that SBML Level 3 fixes.
_AVOGADRO = 6.02214179e23
_CONSTANTS = {
    libsbml.AST_CONSTANT_E: Term("exp(1)"),
    libsbml.AST_CONSTANT_PI: Term("pi"),
    libsbml.AST_CONSTANT_TRUE: TRUE,
    libsbml.AST_CONSTANT_FALSE: FALSE,
    libsbml.AST_NAME_AVOGADRO: terms.number(_AVOGADRO),
}
_COMPARISONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "==", "neq": "!="}
_SPELLINGS = ALIASES | {"ceiling": "ceil"}
_ARITIES = {"divide": 2, "power": 2, "implies": 2, "quotient": 2, "rem": 2}


def children(node: Any) -> list[Any]:
    return [node.getChild(k) for k in range(node.getNumChildren())]


def walk(node: Any) -> Iterator[Any]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += children(node)


def _differ(left: Term, right: Term) -> Term:
    return terms.both(terms.either(left, right), terms.opposite(terms.both(left, right)))


_LOGIC = {"and": (terms.both, TRUE), "or": (terms.either, FALSE), "xor": (_differ, FALSE)}


@dataclass(frozen=True)
class Scope:
    """What names, their rates and the time stand for.

    `local` hides the model's names: a reaction's own parameters, or a function's arguments, each a
    tree with the scope of its caller.
    """

    draft: Draft
    functions: Mapping[str, Any]
    value: Callable[[str], Term]
    rate: Callable[[str, "Scope"], Term]
    time: Term
    local: Mapping[str, Term | tuple[Any, "Scope"]] = field(default_factory=dict)

    def term(self, node: Any) -> Term:
        if node is None:
            raise InputError("it has no formula. Give it one.")
        return self.draft.short(self._term(node))

    def _term(self, node: Any) -> Term:
        kind, parts = node.getType(), children(node)
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return terms.number(_number(node))
        if kind == libsbml.AST_NAME_TIME:
            return self.time
        if kind == libsbml.AST_NAME:
            return self._named(node.getName())
        if kind == libsbml.AST_FUNCTION:
            return self._called(node.getName(), parts)
        if kind == libsbml.AST_FUNCTION_RATE_OF and len(parts) == 1:
            return self._rate(parts[0])
        if kind == libsbml.AST_FUNCTION_PIECEWISE and len(parts) % 2 and parts[-1].isNaN():
            # This is how COPASI writes that there is no otherwise.
            parts = parts[:-1]
        values = list(map(self.term, parts))
        if kind == libsbml.AST_FUNCTION_DELAY and len(parts) == 2:
            return self._delayed(*values)
        return self._operation(node.getOperatorName() or node.getName() or "", values)

    def _named(self, name: str) -> Term:
        found = self.local.get(name) or self.value(name)
        return found if isinstance(found, Term) else found[1].term(found[0])

    def _called(self, name: str, parts: list[Any]) -> Term:
        if name not in self.functions:
            raise InputError(unknown("function", name, self.functions))
        *arguments, body = children(self.functions[name])
        if len(arguments) != len(parts):
            raise InputError(f"{name} takes {len(arguments)} arguments. Give it as many.")
        local = {each.getName(): (part, self) for each, part in zip(arguments, parts, strict=True)}
        return dataclasses.replace(self, local=local).term(body)

    def _rate(self, node: Any) -> Term:
        if node.getType() != libsbml.AST_NAME:
            raise InputError("rateOf takes a name alone. Give it one.")
        if (found := self.local.get(node.getName())) is None:
            return self.rate(node.getName(), dataclasses.replace(self, local={}))
        return terms.ZERO if isinstance(found, Term) else found[1]._rate(found[0])

    def _delayed(self, value: Term, delay: Term) -> Term:
        """Before the start, everything has its first value."""
        if self.time == terms.ZERO:
            return value
        return terms.earlier(self.draft.named(value).text, delay)

    def _operation(self, name: str, values: list[Term]) -> Term:
        if name in ("plus", "times"):
            return self.draft.chain("+" if name == "plus" else "*", values)
        if name == "piecewise" and values:
            return self._pieces(values)
        if name in _LOGIC:
            join, empty = _LOGIC[name]
            return functools.reduce(join, map(terms.truth, values)) if values else empty
        if name in _COMPARISONS:
            pairs = [
                terms.compared(a, _COMPARISONS[name], b) for a, b in itertools.pairwise(values)
            ]
            return functools.reduce(terms.both, pairs) if pairs else TRUE
        if name in ("min", "max") and values:
            return terms.called(name, *values) if values[1:] else values[0]
        if name in ("minus", "root", "log") and len(values) == 2:
            return _of_two(name, *values)
        if len(values) != _ARITIES.get(name, 1):
            raise InputError(f"{name} cannot take {len(values)} arguments. Check the formula.")
        return _of_two(name, *values) if values[1:] else self._of_one(name, values[0])

    def _pieces(self, values: list[Term]) -> Term:
        if len(values) % 2 == 0:
            self.draft.note("a piecewise has no otherwise, so its last piece holds there too.")
            values = values[:-1]
        found = values[-1]
        for value, condition in reversed(list(zip(values[:-1:2], values[1::2], strict=True))):
            found = self.draft.short(terms.chosen(condition, value, found))
        return found

    def _of_one(self, name: str, value: Term) -> Term:
        if name in ("minus", "not"):
            return terms.negative(value) if name == "minus" else terms.opposite(value)
        if name == "factorial":
            above = self.draft.named(terms.joined(value, "+", ONE))
            return terms.called("exp", terms.called("lgamma", above))
        name = {"root": "sqrt", "log": "log10"}.get(name) or _SPELLINGS.get(name, name)
        if name not in FUNCTIONS and name not in terms.COMPOSED:
            raise InputError(f"the function {name} is not supported. Write it by others.")
        return terms.called(name, value)


def _number(node: Any) -> float:
    if node.getType() == libsbml.AST_REAL_E and math.isfinite(node.getMantissa()):
        # libsbml multiplies by a power of ten, which misses the nearest double.
        digits, _, more = repr(node.getMantissa()).partition("e")
        return float(f"{digits}e{int(more or 0) + node.getExponent()}")
    return float(node.getValue())


def _of_two(name: str, left: Term, right: Term) -> Term:
    if sign := {"minus": "-", "divide": "/", "power": "^"}.get(name):
        return terms.joined(left, sign, right)
    if name == "implies":
        return terms.either(terms.opposite(left), right)
    if special := {("root", "2"): "sqrt", ("log", "10"): "log10"}.get((name, left.text)):
        return terms.called(special, right)
    if name == "root":
        return terms.joined(right, "^", terms.joined(ONE, "/", left))
    if name == "log":
        return terms.joined(terms.called("log", right), "/", terms.called("log", left))
    return terms.called(name, left, right)
