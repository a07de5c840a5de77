"""Tell whether a kink or a jump of the equations passes through a point."""

import functools

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

# A kink passes through a point if it does within this share of the variables' scale.
_THROUGH = 1e-8


def on_a_kink(system: System, point: Array, scale: Array) -> bool:
    if chart(system.model).field().smooth:
        return False
    states = point + np.outer((-1, 1), _THROUGH * scale * uneven(len(point)))
    before, after = np.sign(_guards(system.model).rows(0.0, states, system.vector))
    return bool((before * after < 0).any())


def guard(part: Expr) -> Expr | None:
    """What changes its sign where that part has a kink or a jump at one level."""
    if name_of(part) in ("min", "max"):
        return sympy.Add(part.args[0], -part.args[1])
    return part.args[0] if name_of(part) in ("abs", "sign") else None


def _periodic_guard(part: Expr) -> Expr | None:
    if name_of(part) not in ("floor", "ceil", "mod"):
        return None
    return call("sin", np.pi * part.args[0] / sympy.Mul(*part.args[1:]))


@functools.lru_cache(maxsize=64)
def _guards(model: Model) -> Function:
    found = (find(part) for part in parts(model.sides) for find in (guard, _periodic_guard))
    return chart(model).compile(sorted((each for each in found if each is not None), key=str))
