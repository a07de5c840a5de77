"""Turn the formulas of an .ode file into our terms."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from diagnostics._errors import InputError, quoted, unknown
from diagnostics.systems import syntax
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.draft import Draft
from diagnostics.systems.model_files.terms import Term
from diagnostics.systems.model_files.xpp.statements import Statement
from diagnostics.systems.model_files.xpp.syntax import parse
from diagnostics.systems.syntax import NOISE, Node

_SAME = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "abs", "exp", "log")
_FUNCTIONS = {name: name for name in (*_SAME, "log10", "sqrt", "sign", "lgamma")} | {
    "ln": "log",
    "heav": "heaviside",
    "flr": "floor",
    "ceil": "ceil",
}
_ARITIES = dict.fromkeys(("-", "not", *_FUNCTIONS), 1)
_ARITIES |= dict.fromkeys(("atan2", "max", "min", "mod", "delay", "shift"), 2)
_ARITIES |= dict.fromkeys(("if", "sum", "del_shft"), 3)
_REFUSED = dict.fromkeys(("ran", "normal", "poisson"), NOISE) | dict.fromkeys(
    ("besselj", "bessely", "besseli", "erf", "erfc", "hom_bcs", "ishift", "set"),
    "this function is not supported. Write it by others.",
)
_LOGIC = {"&": terms.both, "|": terms.either}


@dataclass(frozen=True)
class Scope:
    """All keys are in lower case. `local` holds a function's arguments, and the index of a sum.

    `rows` are the orders in which `shift` counts. `numbers` are the values of the parameters, by
    our names; those that a sum or a shift depends on are added to `frozen`.
    """

    draft: Draft
    names: Mapping[str, Term]
    functions: Mapping[str, Statement]
    rows: Sequence[Sequence[str]]
    numbers: Mapping[str, float]
    frozen: set[str] = field(default_factory=set)
    local: Mapping[str, Term] = field(default_factory=dict)

    def read(self, text: str) -> Term:
        return self._term(parse(text))

    def _term(self, node: Node) -> Term:
        if node.kind == "number":
            return self.draft.short(terms.number(float(node.text)))
        if node.kind == "name":
            return self.draft.short(self._named(node.text))
        if node.kind == "call":
            return self.draft.short(self._call(node.text, node.parts))
        found, *others = map(self._term, node.parts)
        for sign, other in zip(node.signs, others, strict=True):
            found = self.draft.short(_joined(found, sign, other))
        return found

    def _named(self, name: str) -> Term:
        if found := self.local.get(name) or self.names.get(name):
            return found
        raise InputError(unknown("name", name, self.names))

    def _call(self, name: str, parts: Sequence[Node]) -> Term:
        own = self.functions.get(name)
        if not own and name not in _ARITIES:
            cause = _REFUSED.get(name) or unknown("function", name, [*self.functions, *_ARITIES])
            raise InputError(f"{name}(...): {cause}")
        if len(parts) != (arity := len(own.arguments) if own else _ARITIES[name]):
            raise InputError(f"{name} takes {arity}, not {len(parts)} arguments. Check commas.")
        if name == "sum" and not own:
            return self._sum(*parts)
        if name in ("shift", "del_shft") and not own:
            moved = self._shifted(*parts[:2])
            return terms.earlier(moved.text, self._term(parts[2])) if parts[2:] else moved
        values = list(map(self._term, parts))
        return self._applied(own, values) if own else self._built_in(name, values)

    def _applied(self, function: Statement, values: list[Term]) -> Term:
        local = {name: value for name, value in self.local.items() if name == "i'"}
        local |= dict(zip(function.arguments, values, strict=True))
        with self.draft.at(function.place):
            return dataclasses.replace(self, local=local).read(function.rest)

    def _built_in(self, name: str, values: list[Term]) -> Term:
        if name in ("-", "not"):
            return terms.negative(*values) if name == "-" else terms.opposite(*values)
        if name == "if":
            return terms.chosen(*values)
        if name == "delay":
            return terms.earlier(self.draft.named(values[0]).text, values[1])
        return terms.called(_FUNCTIONS.get(name, name), *values)

    def _sum(self, first: Node, last: Node, part: Node) -> Term:
        indices = range(self._whole(first), self._whole(last) + 1)
        scopes = (
            dataclasses.replace(self, local={**self.local, "i'": terms.number(k)}) for k in indices
        )
        return self.draft.chain("+", (scope._term(part) for scope in scopes))

    def _shifted(self, origin: Node, steps: Node) -> Term:
        row = next((row for row in self.rows if origin.text in row), ())
        place = row.index(origin.text) + self._whole(steps) if row else -1
        if origin.kind != "name" or not 0 <= place < len(row):
            raise InputError("a shift leads to no variable or parameter. Check its range.")
        return self.names[row[place]]

    def _whole(self, node: Node) -> int:
        term = self._term(node)
        used = set(syntax.parse(term.text).names()) - {"pi"}
        if used - set(self.numbers):
            raise InputError(
                f"a sum or a shift depends on {quoted(term.text)}, which can change. Use numbers "
                "or parameters."
            )
        self.frozen.update(used)
        return int(terms.constant(term, {name: self.numbers[name] for name in used}))


def _joined(left: Term, sign: str, right: Term) -> Term:
    if sign in _LOGIC:
        return _LOGIC[sign](left, right)
    return (terms.joined if sign in "+-*/^" else terms.compared)(left, sign, right)
