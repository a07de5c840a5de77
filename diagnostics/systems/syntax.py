"""A parser for mathematics. It builds a tree and never runs anything."""

import functools
import re
from dataclasses import dataclass

from diagnostics._errors import InputError, quoted, unknown
from diagnostics.systems.functions import ALIASES, FUNCTIONS
from diagnostics.systems.tokens import Token, tokens

# Real equations nest under ten deep; the limit keeps every recursion over a tree shallow.
MOST_DEPTH = 40
COMPARISONS = ("<", "<=", ">", ">=", "=")
# These are built in only where they are called, so a parameter may have such a name.
CALLED = {"if": 3, "heaviside": 1, "sum": 2}
NOISE = "noise terms are not supported. Leave the noise out, or give a simulated series as `data`."
FRACTIONAL = (
    "derivatives of fractional order are not supported. Give the system of order 1, or a "
    "simulated series as `data`."
)
_REFUSED = dict.fromkeys(("noise", "rand", "randn", "random", "normal", "wiener", "dw"), NOISE)
_REFUSED |= dict.fromkeys(("caputo", "fractional"), FRACTIONAL)
_CLOSERS = {"(": ")", "[": "]"}


@dataclass(frozen=True)
class Node:
    """`kind` is number, name, call, group, negate, power, index, lag, or one of `_CHAINS`.

    A `total` is a sum over an index, written out. `text` is the number, name or function.
    A chain has one of `signs` between each two `parts`.
    """

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()
    signs: tuple[str, ...] = ()

    def names(self) -> list[str]:
        if self.kind == "name":
            return [self.text]
        return [name for part in self.parts for name in part.names()]

    @property
    def terms(self) -> int:
        """Of its totals."""
        return sum(part.terms + (self.kind == "total") for part in self.parts)

    @property
    def is_condition(self) -> bool:
        if self.kind == "group":
            return self.parts[0].is_condition
        return self.kind in ("compare", "and", "or")


_CHAINS = (
    ("or", ("or",)),
    ("and", ("and",)),
    ("compare", COMPARISONS),
    ("sum", ("+", "-")),
    ("product", ("*", "/")),
)


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Node:
    """The tree of an expression or a condition."""
    parser = _Parser(text)
    tree = parser.chain(0)
    parser.expect("")
    return tree


def written(node: Node) -> str:
    """Text that parses to the tree."""
    parts = list(map(written, node.parts))
    forms = {"group": "({})", "negate": "-{}", "power": "{}^{}", "lag": "{}({})"}
    if node.kind in forms:
        return forms[node.kind].format(*parts)
    if node.kind in ("call", "index"):
        return node.text + ("({})" if node.kind == "call" else "[{}]").format(", ".join(parts))
    gap = "" if node.kind == "product" else " "
    rest = (f"{gap}{sign}{gap}{part}" for sign, part in zip(node.signs, parts[1:], strict=True))
    return "".join([*parts[:1], *rest]) or node.text


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokens(text)
        self.at = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *signs: str) -> str:
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def refuse(self, cause: str) -> InputError:
        return InputError(f"in {quoted(self.text)}: {cause}")

    def expect(self, closer: str) -> None:
        found, before = self.next, self.tokens[self.at - 1].text
        if found.text == closer:
            self.at += 1
        elif found.text == "," and re.search(r"\d,\d", self.text):
            raise self.refuse("a number has a comma. Write 0.5 for a half, 1000 for a thousand.")
        elif found.kind == "number" and before[-1].isdigit():
            raise self.refuse(f"no sign between {before} and {found.text}. Add * or close the gap.")
        elif found.text == "mod" and self.tokens[self.at + 1].text != "(":
            raise self.refuse("mod is a function. Write mod(a, b) for a mod b.")
        elif before in FUNCTIONS.keys() | ALIASES.keys() and found.kind in ("name", "number"):
            raise self.refuse(f"a function needs brackets. Write {before}({found.text}).")
        elif found.kind in ("name", "number") or found.text in _CLOSERS:
            raise self.refuse(f"a product needs its sign. Write {before}*{found.text}")
        elif found.kind == "end":
            raise self.refuse(f"a bracket is left open. Add '{closer}'.")
        else:
            raise self.refuse(f"'{found.text}' is out of place. Remove it, or check the brackets.")

    def chain(self, level: int) -> Node:
        if level == len(_CHAINS):
            return self.signed()
        kind, valid = _CHAINS[level]
        parts, signs = [self.chain(level + 1)], []
        while sign := self.take(*valid):
            signs.append(sign)
            parts.append(self.chain(level + 1))
        return Node(kind, "", tuple(parts), tuple(signs)) if signs else parts[0]

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise self.refuse(f"nested more than {MOST_DEPTH} deep. Simplify it.")
        if sign := self.take("+", "-"):
            tree = Node("negate", "", (self.signed(),)) if sign == "-" else self.signed()
        else:
            tree = self.atom()
            if self.take("^"):
                tree = Node("power", "", (tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        if opener := self.take(*_CLOSERS):
            inner = self.chain(0)
            self.expect(_CLOSERS[opener])
            return Node("group", "", (inner,))
        token = self.next
        if token.kind not in ("number", "name"):
            place = f"before '{token.text}'" if token.text else "at the end"
            raise self.refuse(f"a number or a name is missing {place}. Add it.")
        self.at += 1
        if token.kind == "name" and self.take("("):
            return self.call(token.text)
        if token.kind == "name" and token.text not in FUNCTIONS and self.next.text == "[":
            found = self.indexed(token.text)
            return self.lag(found) if self.take("(") else found
        # Those two are also the names of quantities.
        if token.text in FUNCTIONS.keys() - {"min", "max"} and self.next.text == "^":
            inverse = f"a{token.text}"
            other = f" For the inverse write {inverse}(x)." * (inverse in FUNCTIONS)
            raise self.refuse(f"put the power after the brackets, as in {token.text}(x)^2.{other}")
        return Node(token.kind, token.text)

    def listed(self, closer: str) -> list[Node]:
        parts = [self.chain(0)]
        while self.take(","):
            parts.append(self.chain(0))
        self.expect(closer)
        return parts

    def indexed(self, stem: str) -> Node:
        """With numbers alone in its brackets, it is the name of an element."""
        parts = []
        while self.take("["):
            parts += self.listed("]")
        places = [written(part).replace("(", "").replace(")", "") for part in parts]
        if all(re.fullmatch("-?[0-9]{1,9}", place) for place in places):
            return Node("name", f"{stem}[{','.join(str(int(place)) for place in places)}]")
        return Node("index", stem, tuple(parts))

    def lag(self, variable: Node) -> Node:
        when, *more = self.listed(")")
        if more or "t" not in when.names():
            name = written(variable)
            raise self.refuse(f"for a product write {name}*(...), and for a delay {name}(t - tau).")
        return Node("lag", "", (variable, when))

    def call(self, spelled: str) -> Node:
        name = ALIASES.get(spelled, spelled)
        if name not in FUNCTIONS and name not in CALLED:
            if refusal := _REFUSED.get(name.lower()):
                raise self.refuse(refusal)
            if self.next.text == "t":
                return self.lag(Node("name", spelled))
            cause = unknown("function", spelled, [*FUNCTIONS, *CALLED])
            raise self.refuse(f"for a product write {spelled}*(...); otherwise, {cause}")
        parts, arity = self.listed(")"), CALLED.get(name) or FUNCTIONS[name].arity
        if len(parts) != arity and not (name in ("min", "max") and len(parts) > arity):
            raise self.refuse(f"{spelled} takes {arity}, not {len(parts)} arguments. Check commas.")
        return Node("call", name, tuple(parts))


def height_above(surface: str) -> str:
    """The left side of an equation less its right."""
    return "({}) - ({})".format(*re.split("=+", surface))
