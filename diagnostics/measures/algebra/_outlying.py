"""Points at which equations may behave otherwise than at random ones, as beyond a switch.

Random points near the start say nothing of a lockdown at t = 30 or of a stop at x = 20.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr, name_of, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.kinks import guard
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD

# Each variable in turn is tried at these multiples of its value.
_MULTIPLES = 10 ** (np.arange(-6, 9) + ODD)
# A switch is looked for between these, on either side of zero.
_SCANNED = 10 ** np.linspace(-12, 12, 97)
_HALVINGS = 50
# Points lie beside a switch by these shares of its place.
_BESIDE = np.array([-1e-2, -1e-6, 1e-6, 1e-2])
_NEAR_THE_ENDS = np.array([1e-6, 1e-3, 1 - 1e-3, 1 - 1e-6])
# Lines along which to look, for each variable.
_LINES = 2
_NO_PARAMETERS = np.empty(0)


def outlying(
    system: System, claimed: Sequence[Expr], points: Array, ranges: Mapping[str, Sequence[float]]
) -> Array:
    """Rows of parameters, state and time, inside the domain. Each is one of `points`, moved.

    It is moved along one of the names in `ranges`. What is `claimed` may switch with a parameter.
    """
    model = system.model
    symbols = (*map(sympy.Symbol, model.parameters), *model.state, time_symbol())
    of_state, of_parameters = _arguments(model.sides), _arguments(claimed)

    def compiled(outputs: Sequence[Expr]) -> Function:
        return Function(tuple(outputs), symbols[-1], symbols[:-1], ())

    found = [points[:0]]
    for name, (low, high) in ranges.items():
        index = symbols.index(symbol := sympy.Symbol(name))
        every = of_parameters if name in model.parameters else of_state
        own = [each for each in every if symbol in each.free_symbols]
        function = compiled(own)
        for point in points[:_LINES]:
            roots = _roots(function, point, index) if own else np.empty(0)
            values = np.append(point[index] * _MULTIPLES, np.outer(roots, 1 + _BESIDE))
            if math.isfinite(high - low):
                values = np.append(values, low + (high - low) * _NEAR_THE_ENDS)
            if name == "t" and system.kind.discrete:
                values = np.append(np.floor(values), np.ceil(values))
            found.append(_moved(point, index, values[(low <= values) & (values <= high)]))
    rows = np.vstack(found)
    return rows[_values(compiled(chart(model).outside(model.domain).outputs), rows)[:, 0] <= 0]


def _arguments(sides: Sequence[Expr]) -> list[Expr]:
    """What changes its sign at a switch, or in the middle of a pulse."""
    calls = [part for part in parts(sides) if name_of(part)]
    inner = [argument for each in calls for argument in each.args]
    leads = [each for each in map(guard, calls) if each is not None]
    return sorted({*inner, *leads, *(part for part in parts(inner) if part.is_Add)}, key=str)


def _moved(point: Array, index: int, values: Array) -> Array:
    rows = np.tile(point, (len(values), 1))
    rows[:, index] = values
    return rows


def _values(function: Function, rows: Array) -> Array:
    return function.rows(rows[:, -1], rows[:, :-1], _NO_PARAMETERS)


def _roots(function: Function, point: Array, index: int) -> Array:
    """Where any output changes its sign. The point's mirror image stands for a root at zero."""
    places = np.concatenate([-_SCANNED[::-1], _SCANNED])
    signs = np.sign(_values(function, _moved(point, index, places)))
    steps, outputs = np.nonzero(signs[:-1] * signs[1:] < 0)
    low, high, rows = places[steps], places[steps + 1], np.arange(len(steps))
    across = low * high < 0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        there = np.sign(_values(function, _moved(point, index, middle)))[rows, outputs]
        before = there == signs[steps, outputs]
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return np.unique(np.where(across, -point[index], low))
