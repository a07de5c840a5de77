"""Make a solver feel a pulse or a switch before it steps over it.

Where exp(u) or tanh(u) is saturated, the field tells nothing of what lies ahead. So the references
also integrate asinh(u), the sentinel, which never saturates. Its error keeps each step a share of
the way to the next place where u is small, whether a variable, a clock or time leads there.
"""

import dataclasses
import functools
from collections.abc import Iterable

from diagnostics._late import sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.native import Function, parts

_SATURATING = ("exp", "sigmoid", "tanh", "cosh", "sinh")
# Within this of zero those functions keep enough digits to speak for themselves.
_FELT = 16
# The tails of a lower power are heavy enough to be felt from afar.
_STEEP = 4
# The tip of a pulse is approached to this share of its distance from zero.
_TIP = 1e-6
# Light enough not to set the pace where no pulse is near.
_WEIGHT = 1e-3


def gates(sides: Iterable[Expr], moving: Iterable[Expr]) -> tuple[Expr, ...]:
    """The pure numbers on which the field saturates, less those that can be infinite."""
    moving, found = tuple(moving), set()

    def singular(part: Expr) -> bool:
        root = part.is_Pow and not (part.exp.is_Integer and part.exp > 0)
        return bool((root or name_of(part) == "log") and part.has(*moving))

    for part in parts(tuple(sides)):
        gate = _gate(part, moving)
        if gate is not None and gate.has(*moving) and not any(map(singular, parts([gate]))):
            found.add(-gate if gate.could_extract_minus_sign() else gate)
    return tuple(sorted(found, key=sympy.default_sort_key))


def _gate(part: Expr, moving: tuple[Expr, ...]) -> Expr | None:
    name = name_of(part)
    if name in _SATURATING:
        return part.args[0]
    if name in ("min", "max"):
        # As in max(0, width - abs(x - centre)). A straight lead changes sign only once.
        width, lead = (part.args[0] - part.args[1]).as_independent(*moving, as_Add=True)
        bent = any(derivative(lead, each).has(*moving) for each in moving)
        if width != 0 and bent:
            return _FELT * lead / width
        # Two straight ramps that meet may be the tip of a pulse, whose width shows nowhere.
        meeting = width != 0 and all(each.has(*moving) for each in part.args)
        return _FELT * (lead + width) / (_TIP * width) if meeting else None
    if part.is_Pow and part.exp.is_negative and part.base.is_Add:
        # As in 1/(1 + u^20).
        level, rest = part.base.as_independent(*moving, as_Add=True)
        factor, power = rest.as_independent(*moving, as_Add=False)
        if level != 0 and power.is_Pow and power.exp.is_Integer and power.exp >= _STEEP:
            return power.base * ((factor / level) ** 2) ** (0.5 / float(power.exp))
    return None


@functools.lru_cache(maxsize=256)
def guarded(field: Function) -> Function | None:
    """The field with a sentinel for each gate after its own variables; None if it has no gate."""
    layout = field.layout
    if layout is None or not layout.gates:
        return None
    orbit, rates = list(zip(field.state[: layout.size], field.outputs, strict=False)), []
    for gate in layout.gates:
        terms = (derivative(gate, variable) * side for variable, side in orbit)
        rate = sympy.Add(derivative(gate, field.time), *terms)
        rates.append(rate / call("sqrt", (_FELT**2 + gate**2) / _WEIGHT**2))
    added = tuple(sympy.Symbol(f"#sentinel{index}") for index in range(len(rates)))
    return dataclasses.replace(
        field,
        outputs=(*field.outputs, *rates),
        state=(*field.state, *added),
        layout=dataclasses.replace(layout, gates=(), sentinels=len(added)),
    )
