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
_CLOSERS = {"(": ")", "[": "]"}


@dataclass(frozen=True)
class Node:
    """`kind` is number, name, call, group, negate, power, or one of `_CHAINS`.

    `text` is the number, name or function. A chain has one of `signs` between each two `parts`.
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
        if token.text in FUNCTIONS and self.next.text == "^":
            raise self.refuse(f"put the power after the brackets, as in {token.text}(x)^2.")
        return Node(token.kind, token.text)

    def call(self, written: str) -> Node:
        name = ALIASES.get(written, written)
        if name not in FUNCTIONS and self.next.text == "t":
            raise self.refuse(
                f"delays are not supported. Write {written} alone, or {written}*(...) for a "
                "product."
            )
        if name not in FUNCTIONS:
            cause = unknown("function", written, FUNCTIONS)
            raise self.refuse(f"for a product write {written}*(...); otherwise, {cause}")
        parts = [self.chain(0)]
        while self.take(","):
            parts.append(self.chain(0))
        self.expect(")")
        arity = FUNCTIONS[name].arity
        if len(parts) != arity and not (name in ("min", "max") and len(parts) > arity):
            raise self.refuse(f"{written} takes {arity}, not {len(parts)} arguments. Check commas.")
        return Node("call", name, tuple(parts))
