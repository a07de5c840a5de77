"""Write 1/(c + k·exp(u)) as a sigmoid, whose value and derivatives never overflow."""

import math

from diagnostics._late import sympy
from diagnostics.systems.functions import Expr, call, name_of


def as_sigmoid(value: Expr) -> Expr:
    """The same power of a sigmoid, or the value as it is if it has another form."""
    if not (value.is_Pow and value.exp.is_Integer and value.exp < 0 and value.base.is_Add):
        return value
    level, rest = value.base.as_coeff_Add()
    factor, growth = rest.as_coeff_Mul()
    if name_of(growth) != "exp" or not level * factor > 0:
        return value
    shift = sympy.Float(math.log(factor / level)) if factor != level else sympy.S.Zero
    return (call("sigmoid", -growth.args[0] - shift) / level) ** -value.exp
