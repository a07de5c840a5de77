"""Points far from the start at which equations may behave otherwise, as beyond a switch.

Random points near the start say nothing of a lockdown at t = 30 or of a stop at x = 20.
"""

from collections.abc import Iterator, Sequence

import numpy as np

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
# Lines along which to look, for each variable.
_LINES = 2


def outlying(system: System, points: Array, ranges: Sequence[tuple[float, float]]) -> Array:
    """Rows of parameters, state and time, inside the domain. Each is one of `points`, moved.

    It is moved along one variable or time, within its entry of `ranges`.
    """
    model, count = system.model, len(system.values)
    arguments = _arguments(model.sides)
    found = [points[:0]]
    for place, (symbol, ends) in enumerate(zip((*model.state, time_symbol()), ranges, strict=True)):
        own = [each for each in arguments if symbol in each.free_symbols]
        function = chart(model).compile(own)
        for point in points[:_LINES]:
            line = _Line(point, count, place)
            roots = np.fromiter(line.roots(function) if own else (), float)
            values = np.append(
                point[count + place] * _MULTIPLES, np.outer(np.unique(roots), 1 + _BESIDE)
            )
            if symbol == time_symbol() and system.kind.discrete:
                values = np.append(np.floor(values), np.ceil(values))
            moved = line.at(values[(ends[0] <= values) & (values <= ends[1])])
            found.append(moved[line.values(chart(model).outside(model.domain), moved)[:, 0] <= 0])
    return np.vstack(found)


def _arguments(sides: Sequence[Expr]) -> list[Expr]:
    """What changes its sign at a switch, or in the middle of a pulse."""
    calls = [part for part in parts(sides) if name_of(part)]
    inner = [argument for each in calls for argument in each.args]
    leads = [each for each in map(guard, calls) if each is not None]
    return sorted({*inner, *leads, *(part for part in parts(inner) if part.is_Add)}, key=str)


class _Line:
    """Through a point that begins with `count` parameters, along the variable at that `place`."""

    def __init__(self, point: Array, count: int, place: int) -> None:
        self.point, self.count, self.index = point, count, count + place

    def at(self, values: Array) -> Array:
        rows = np.tile(self.point, (len(values), 1))
        rows[:, self.index] = values
        return rows

    def values(self, function: Function, rows: Array) -> Array:
        parameters = self.point[: self.count].copy()
        return function.rows(rows[:, -1], rows[:, self.count : -1], parameters)

    def roots(self, function: Function) -> Iterator[float]:
        """Where each output changes its sign. The point's mirror image stands for one at zero."""
        places = np.concatenate([-_SCANNED[::-1], _SCANNED])
        signs = np.sign(self.values(function, self.at(places)))
        steps, outputs = np.nonzero(signs[:-1] * signs[1:] < 0)
        low, high, rows = places[steps], places[steps + 1], np.arange(len(steps))
        across = low * high < 0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            there = np.sign(self.values(function, self.at(middle)))[rows, outputs]
            before = there == signs[steps, outputs]
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        yield from np.where(across, -self.point[self.index], low).tolist()
