"""What becomes of expressions when some of their parts change sign."""

import functools
import math
from collections.abc import Mapping, Sequence

from diagnostics.systems.functions import Expr, name_of

_EVEN = ("abs", "cos", "cosh")
_ODD = ("sin", "tan", "asin", "atan", "sinh", "tanh", "sign", "total")


def signs_after(values: Sequence[Expr], changes: Mapping[Expr, int]) -> list[int]:
    """1 for each that plainly stays, -1 for each that only changes sign, and 0 for any other."""

    @functools.cache
    def sign(part: Expr) -> int:
        if part in changes:
            return changes[part]
        inner, name = list(map(sign, part.args)), name_of(part)
        if all(each == 1 for each in inner):
            return 1
        if part.is_Mul:
            return math.prod(inner)
        if part.is_Add or name in _ODD:
            return inner[0] * (len(set(inner)) == 1)
        if part.is_Pow and part.exp.is_Integer:
            return inner[0] if part.exp % 2 else abs(inner[0])
        return abs(inner[0]) * (name in _EVEN)

    return list(map(sign, values))
