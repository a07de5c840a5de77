"""Tell an orbit that leaves the domain from one that only keeps to its edge, or dies out on it.

A reference that crosses such an edge by its own error has stalled. It is then run again with the
edges moved out a little, so that a true crossing would still be seen.
"""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from diagnostics.solvers.failures import held_at_zero, only_nears_zero
from diagnostics.solvers.sizes import DEEPEST
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.syntax import Node, parse, written
from diagnostics.systems.system import System

# Shares of a condition's size: what a reference's error may come to, and how far an edge is moved.
_ERROR, _SLACK = 1e-9, 1e-8
# An edge that lies past zero by under this share of its variable's range stands for zero.
_MOVED = 1e-6


def on_edge(system: System, fences: tuple[str, ...], rows: Array, extent: Array) -> list[str]:
    """The conditions whose edge all rows of (time, state) are within an error of."""
    return [
        text
        for text in fences
        if all(
            abs(_beyond(system, text, row)) <= _ERROR * _size(system, text, row, extent)
            for row in rows
        )
    ]


def rounded_out(system: System, text: str) -> bool:
    """Whether the start misses a condition only as 0.9 + 0.05 + 0.05 misses 1."""
    row = np.array([0.0, *system.start])
    missed = system.at_start(system.model.margin(text)) < 0
    return missed and bool(on_edge(system, (text,), row[None], 0 * row[1:]))


def only_strayed(
    system: System, fences: tuple[str, ...], step: Array, at: Array, extent: Array
) -> bool:
    """Whether a `step` across those fences shows nothing. It left them `at` a (time, state)."""
    if not (fences and np.isfinite(step).all()):
        return False
    # A step away from the edge may dip behind it first.
    inwards = len(step) > 1 and not broken(system, fences, step[-1])
    near = on_edge(system, fences, step[:1] if inwards else step, extent)
    return len(near) == len(fences) and not any(_pushed_out(system, text, at) for text in near)


def broken(system: System, fences: tuple[str, ...], row: Array) -> tuple[str, ...]:
    return tuple(text for text in fences if _beyond(system, text, row) > 0)


def _pushed_out(system: System, text: str, at: Array) -> bool:
    """Beside zero a variable keeps all its digits, so its equation can tell, however slowly."""
    sign = _sign_kept(system, text)
    if not sign or only_nears_zero(system, at[0], at[1:], *sign):
        return False
    return not held_at_zero(system, at[0], at[1:], *sign)


def signs_kept(system: System) -> list[tuple[int, float]]:
    found = (_sign_kept(system, text) for text in chart(system.model).bounds()[1])
    return [each for each in found if each]


def sank(system: System, text: str, at: Array, extent: Array) -> int | None:
    """The variable that has passed a moved edge only because an error below zero has grown."""
    state, came, found = at[1:].copy(), np.maximum(extent, np.abs(system.start)), None
    for each in chart(system.model).bounds()[1]:
        index, side, level = _floor(system, each) or (0, 0.0, 0.0)
        if 0 < -side * level <= _MOVED * came[index]:
            state[index] *= side * state[index] > 0
            found = (index, side) if each == text else found
    return found[0] if found and only_nears_zero(system, at[0], state, *found) else None


def _sign_kept(system: System, text: str) -> tuple[int, float] | None:
    """For a condition such as x >= 0, the variable's index and its side of zero."""
    floor = _floor(system, text)
    return floor[:2] if floor and not floor[2] else None


def _floor(system: System, text: str) -> tuple[int, float, float] | None:
    """For a condition on one variable: its index, the side that it must keep, and the level."""
    plain = chart(system.model)
    plane = plain.plane(plain.outside((text,)))
    if plane is None or system.model.lags:
        return None
    offset, slope = plane[1](0.0, np.zeros(len(system.start)), system.vector)
    return (plane[0], float(-np.sign(slope)), float(-offset / slope)) if slope else None


def loosened(system: System, fences: tuple[str, ...], row: Array, extent: Array) -> System:
    """With those conditions of the domain eased by a share of their size at that (time, state)."""

    def eased(text: str) -> str:
        size = _size(system, text, row, extent) if text in fences else 0.0
        if not 0 < size < math.inf:
            return text
        # A round number, so that the values of a sweep share their compiled equations.
        return _eased(parse(text), f"1e{math.ceil(math.log10(_SLACK * size))}")

    domain = tuple(map(eased, system.model.domain))
    return dataclasses.replace(system, model=dataclasses.replace(system.model, domain=domain))


def _beyond(system: System, text: str, row: Array) -> float:
    return float(chart(system.model).outside((text,))(row[0], row[1:], system.vector)[0])


def _size(system: System, text: str, row: Array, extent: Array) -> float:
    """How much the condition's margin changes as each variable moves by its own size.

    A floor of one cell is sharp, though a tumour began with 1e12. Zero has no size of its own.
    """
    came = np.maximum(extent, np.abs(system.start)) * (1 if _sign_kept(system, text) else DEEPEST)
    moved = row[1:] + np.diag(np.maximum(np.abs(row[1:]), came))
    margins = chart(system.model).outside((text,)).rows(row[0], moved, system.vector)[:, 0]
    return float(np.nansum(np.abs(margins - _beyond(system, text, row))))


def _eased(tree: Node, slack: str) -> str:
    if tree.kind != "compare":
        return f" {tree.kind} ".join(f"({_eased(part, slack)})" for part in tree.parts)
    pairs = zip(pairwise(map(written, tree.parts)), tree.signs, strict=True)
    return " and ".join(f"{a} {sign} {b} {'+-'['>' in sign]} {slack}" for (a, b), sign in pairs)
