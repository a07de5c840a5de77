"""Parse a formula as XPPAUT does.

Letter case and spaces do not count. Every operator works from left to right, and comparisons bind
as tightly as powers: so 2^3^2 is 64, and 1+2<2 is 1.
"""

import re

from diagnostics._errors import InputError, quoted
from diagnostics.systems.syntax import MOST_DEPTH, Node
from diagnostics.systems.tokens import NUMBER

_LEVELS = (("+", "-", "|"), ("*", "/", "&"), ("^", "<", "<=", ">", ">=", "==", "!="))
_TOKEN = re.compile(rf"(?>{NUMBER})(?![a-z_])|i'|[a-z0-9_]+|\*\*|[<>=!]=|.")
# Each is followed by more brackets, with one of these words before each.
_PHRASES = {"if": ("then", "else"), "sum": ("of",)}


def parse(text: str) -> Node:
    """Its kinds are number, name, call and chain. A minus sign and `not` are calls."""
    parser = _Parser(text)
    tree = parser.chain(0)
    parser.expect("")
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.depth = text, 0
        found = _TOKEN.findall("".join(text.lower().split()))
        self.left = ["", *("^" if token == "**" else token for token in reversed(found))]

    def take(self, *wanted: str) -> str:
        return self.left.pop() if self.left[-1] in wanted else ""

    def refuse(self, wanted: str) -> InputError:
        place = f"before '{self.left[-1]}'" if self.left[-1] else "at the end"
        return InputError(f"in {quoted(self.text)}: {wanted} is missing {place}. Add it.")

    def expect(self, token: str) -> None:
        if self.left[-1] != token:
            raise self.refuse(f"'{token}'" if token else "an operator")
        self.left.pop()

    def chain(self, level: int) -> Node:
        if level == len(_LEVELS):
            return self.signed()
        parts, signs = [self.chain(level + 1)], []
        while sign := self.take(*_LEVELS[level]):
            signs.append(sign)
            parts.append(self.chain(level + 1))
        return Node("chain", "", tuple(parts), tuple(signs)) if signs else parts[0]

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > 2 * MOST_DEPTH:
            raise InputError(f"{quoted(self.text)} is nested too deep. Name its parts.")
        sign = self.take("-", "+", "not")
        tree = self.chain(len(_LEVELS) - 1) if sign else self.atom()
        self.depth -= 1
        return Node("call", sign, (tree,)) if sign in ("-", "not") else tree

    def atom(self) -> Node:
        token = self.left[-1]
        if token == "(":
            return self.bracketed(1)[0]
        if re.fullmatch(NUMBER, token):
            return Node("number", self.left.pop())
        if not re.match("[a-z0-9_]", token):
            raise self.refuse("a number or a name")
        self.left.pop()
        if self.left[-1] != "(":
            return Node("name", token)
        parts = self.bracketed()
        for word in _PHRASES.get(token, ()):
            self.expect(word)
            parts += self.bracketed(1)
        return Node("call", token, tuple(parts))

    def bracketed(self, most: int | None = None) -> list[Node]:
        self.expect("(")
        parts = [self.chain(0)]
        while len(parts) != most and self.take(","):
            parts.append(self.chain(0))
        self.expect(")")
        return parts
