"""Find the variables whose own values no equation feels, and move along with them.

They are a count that only accumulates, or positions or phases of which only the gaps matter. All
else can be at rest while they drift.
"""

import dataclasses
import functools
from collections.abc import Iterator

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr, name_of
from diagnostics.systems.model import Model
from diagnostics.systems.native import parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD, uneven

# Jacobians at so many states propose the shifts. A smaller share of an entry is rounding.
_PROBES, _ROUNDING = 8, 1e-9
# A longer sum or product is not multiplied out to see whether it cancels.
_MOST_PARTS = 200


@functools.lru_cache(maxsize=128)
def free_shifts(model: Model) -> tuple[tuple[str, ...], ...]:
    """Each group of variables that can be shifted together without changing any equation."""
    if model.large or model.lags or model.resets:
        return ()
    pairs = zip(model.sides, model.state, strict=True)
    changes = [side - own if model.kind == "map" else side for side, own in pairs]
    read = parts(changes)
    groups: list[tuple[Expr, ...]] = [(each,) for each in model.state if each not in read]
    groups += [each for each in _proposed(model) if _unfelt(changes, each)]
    taken = [each for group in groups for each in group]
    if len(set(taken)) < len(taken) or len(groups) == len(model.state):
        return ()
    return tuple(tuple(each.name for each in group) for group in groups)


def change_of(system: System, name: str) -> str:
    """The formula of that variable's speed, or of its step in a map."""
    return dict(system.model.equations)[name] + f" - {name}" * system.is_map


def co_moving(system: System) -> System:
    """With the first variable of each group held at its start, and the others moving beside it."""
    if not (groups := free_shifts(system.model)):
        return system
    sides = dict(system.model.equations)
    start = dict(zip(system.variables, system.start, strict=True))
    rules, held = dict(system.rules), []
    for leader, *others in groups:
        drift = change_of(system, leader)
        del sides[leader]
        sides |= {name: f"({sides[name]}) - ({drift})" for name in others}
        held.append((leader, rules.get(leader, repr(start[leader]))))
    model = dataclasses.replace(
        system.model, equations=tuple(sides.items()), helpers=(*system.model.helpers, *held)
    )
    kept = tuple(rule for rule in system.rules if rule[0] in sides)
    return System(model, system.values, tuple(start[name] for name in sides), kept)


def upstream(system: System) -> Iterator[System]:
    """Each lesser system that one of the variables makes up with all that it depends on."""
    model = system.model
    if model.large or model.lags or model.resets:
        return
    read = (parts([side]) for side in model.sides)
    reads = [{i for i, x in enumerate(model.state) if x in own} for own in read]
    closed = {frozenset(_closure(reads, index)) for index in range(len(reads))}
    held = list(zip(model.variables, map(repr, system.start), strict=True))
    for kept in sorted(sorted(each) for each in closed if len(each) < len(reads)):
        others = [pair for index, pair in enumerate(held) if index not in kept]
        equations = tuple(model.equations[i] for i in kept)
        lesser = dataclasses.replace(model, equations=equations, helpers=(*model.helpers, *others))
        yield System(lesser, system.values, tuple(system.start[i] for i in kept))


def _closure(reads: list[set[int]], index: int) -> set[int]:
    found = {index}
    while more := set().union(*(reads[each] for each in found)) - found:
        found |= more
    return found


def _proposed(model: Model) -> list[tuple[Expr, ...]]:
    """The groups of several variables that no Jacobian tells from such a one."""
    size = len(model.state)
    states = np.random.default_rng(0).uniform(0.5, 1.5, (_PROBES, size))
    with np.errstate(all="ignore"):
        rows = chart(model).linearised(None).rows(ODD, states, uneven(len(model.parameters)))
    rows = (rows[:, size:] - (model.kind == "map") * np.eye(size).ravel()).reshape(-1, size)
    rows = rows[np.isfinite(rows).all(axis=1) & rows.any(axis=1)]
    if not len(rows):
        return []
    _, strengths, directions = np.linalg.svd(rows / np.abs(rows).max(axis=1, keepdims=True))
    unseen = directions[(strengths > _ROUNDING * strengths[0]).sum() :]
    members = (np.flatnonzero(np.abs(row) > _ROUNDING) for row in unseen.T @ unseen)
    return list(
        dict.fromkeys(tuple(model.state[i] for i in own) for own in members if len(own) > 1)
    )


def _unfelt(changes: list[Expr], group: tuple[Expr, ...]) -> bool:
    @functools.cache
    def gain(value: Expr) -> Expr:
        """What it gains for each unit of the shift; NaN unless that is in proportion."""
        if value.is_Atom:
            return sympy.Integer(value in group)
        gains = {each: own for each in value.args if (own := gain(each)) != 0}
        if not gains:
            return sympy.S.Zero
        if value.is_Add or name_of(value) == "total":
            total = sympy.Add(*gains.values())
            return total.expand() if len(parts([total])) < _MOST_PARTS else total
        if value.is_Mul and len(gains) == 1:
            return sympy.Mul(*(gains.get(each, each) for each in value.args))
        return sympy.nan

    return all(gain(change) == 0 for change in changes)
