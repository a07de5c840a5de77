"""Flows that look back by constant delays.

A model's own `sides` take each delayed value as the present one, which gives its equilibria. The
true field is made here. Its last two parameters are the address of a function that fetches the
delayed values, and that of the past which it reads.
"""

import dataclasses
import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from diagnostics._errors import InputError
from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import along, derivative
from diagnostics.systems.functions import Expr, call, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import LOOKING_BACK, Function, Layout
from diagnostics.systems.removable import regular

if TYPE_CHECKING:
    from diagnostics.systems.system import System


def lengths(system: "System") -> Array:
    """The delay of each of the model's `lags`."""
    found = np.array([system.at_start(lag.args[1]) for lag in system.model.lags])
    for lag, length in zip(system.model.lags, found.tolist(), strict=True):
        if not 0 <= length < math.inf:
            raise InputError(
                f"the delay {lag.args[1]} of {lag.args[0]} is {length:g}. A flow cannot look "
                "ahead: make it zero or more."
            )
    return found


@functools.lru_cache(maxsize=128)
def field(model: Model, vectors: int, instant: tuple[bool, ...]) -> Function:
    """The orbit and that many tangent vectors. The lags that are `instant` have no delay.

    The delayed values come in the order of the lags: the orbit's, and then each vector's.
    """
    size, lags = len(model.state), model.lags
    sides, held = _held(model)
    states = [
        list(model.state),
        *([sympy.Symbol(f"#{k}.{i}") for i in range(size)] for k in range(vectors)),
    ]

    def recalled(block: int) -> dict[Expr, Expr]:
        return {
            symbol: states[block][model.state.index(lag.args[0])]
            if now
            else call("recalled", sympy.Integer(block * len(lags) + place), time_symbol())
            for place, (symbol, lag, now) in enumerate(zip(held, lags, instant, strict=True))
        }

    outputs = list(sides)
    for block in range(1, vectors + 1):
        outputs += along(
            sides, dict(zip(model.state, states[block], strict=True)) | recalled(block)
        )
    plain = chart(model).field()
    return dataclasses.replace(
        plain,
        outputs=tuple(output.xreplace(recalled(0)) for output in outputs),
        state=tuple(symbol for state in states for symbol in state),
        parameters=(*plain.parameters, *sympy.symbols(LOOKING_BACK)),
        layout=Layout(size),
    )


@functools.lru_cache(maxsize=128)
def _held(model: Model) -> tuple[list[Expr], list[Expr]]:
    """The sides with a symbol for each lag, and those symbols."""
    symbols = [sympy.Symbol(f"#lag{place}") for place in range(len(model.lags))]
    swaps = dict(zip(model.lags, symbols, strict=True))
    return [regular(side.xreplace(swaps)) for side in model.delayed_sides], symbols


@functools.lru_cache(maxsize=128)
def _slopes(model: Model) -> Function:
    sides, held = _held(model)
    present = {symbol: lag.args[0] for symbol, lag in zip(held, model.lags, strict=True)}
    slopes = (derivative(side, by) for side in sides for by in (*model.state, *held))
    return chart(model).compile(slope.xreplace(present) for slope in slopes)


def linearised(system: "System", point: Array, time: float = 0.0) -> list[tuple[float, Array]]:
    """At an equilibrium, the Jacobian by the state at each delay, beginning with none."""
    model, size = system.model, len(point)
    rows = _slopes(model)(time, point, system.vector).reshape(size, -1)
    found = {0.0: rows[:, :size].copy()}
    for lag, length, column in zip(model.lags, lengths(system), rows[:, size:].T, strict=True):
        matrix = found.setdefault(float(length), np.zeros((size, size)))
        matrix[:, model.state.index(lag.args[0])] += column
    return sorted(found.items(), key=lambda pair: pair[0])
