"""What can be measured of an orbit that slides along a jump.

It spends a share of its time on each side, by Filippov's rule, and so does any function of it.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from diagnostics._late import sympy
from diagnostics.solvers.base import Solver
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of, opened, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System

Observer = Callable[[Array, Array], Array]
# A reference slides within this share of the variables' sizes of its surface.
_ON = 1e-10
# Across a mere kink, a difference grows if it is taken this many times as far out.
_FURTHER = 100
# Two surfaces are one if their slopes are in proportion to this share.
_PARALLEL = 1e-6
_TRIED, _NEWTON_STEPS = 64, 12


@dataclass(frozen=True)
class _Slides:
    """The `rows` at which an orbit slides on one jump, and the jump's `normals` there.

    For each of the two sides there are `states` just off it, and the `rates` at which they cross.
    """

    rows: np.ndarray
    normals: Array
    states: Array
    rates: Array


def _slides(system: System, times: Array, states: Array, sizes: Array) -> Iterator[_Slides]:
    for surface in _surfaces(system.model):
        rows = surface.rows(times, states, system.vector)
        across = _ON * np.sign(rows[:, 2:]) * (np.abs(states) + sizes)
        on = np.flatnonzero(np.abs(rows[:, 0]) < (across * rows[:, 2:]).sum(axis=1))
        sides = np.array([states[on] + way * 2 * across[on] for way in (-1, 1)])
        rates = np.array([_rates(system, times[on], side, rows[on]) for side in sides])
        held = (rates[0] >= 0) & (rates[1] <= 0) & rates.any(axis=0)
        yield _Slides(on[held], rows[on[held], 2:], sides[:, held], rates[:, held])


def blended(system: System, observe: Observer, sizes: Array) -> Observer:
    """`sizes` are how far the variables range."""

    def blend(times: Array, states: Array) -> Array:
        values = np.array(observe(times, states))
        for each in _slides(system, times, states, sizes):
            below, above = (observe(times[each.rows], side) for side in each.states)
            rising, falling = each.rates
            with np.errstate(all="ignore"):
                values[each.rows] = below + (above - below) * rising / (rising - falling)
        return values

    return blend


def observer(system: System, solver: Solver, of: str, sizes: Array) -> Observer:
    """A formula's values, blended wherever that solver's orbit slides along one of its jumps."""
    plain = functools.partial(system.along, of)
    blends = can_hold(system, solver) and has_jumps([system.model.expression(of)])
    return blended(system, plain, sizes) if blends else plain


def can_hold(system: System, solver: Solver) -> bool:
    """Any solver but a reference goes to and fro across a jump, and so blends the sides itself."""
    return solver.reference and not system.kind.discrete and has_jumps(system.model.sides)


def is_held(system: System, times: Array, states: Array, sizes: Array) -> bool:
    return any(len(each.rows) for each in _slides(system, times, states, sizes))


def is_two_valued(system: System, value: Expr, times: Array, states: Array, sizes: Array) -> bool:
    """Whether it jumps at any of the states that a slide holds."""
    if not has_jumps([value]):
        return False

    def gap(at: Array, below: Array, above: Array) -> Array:
        function = _compiled(system.model, value)
        low, high = (function.rows(at, side, system.vector) for side in (below, above))
        return np.asarray(np.abs(high - low))

    for each in _slides(system, times, states, sizes):
        at, (below, above) = times[each.rows], each.states
        wider = _FURTHER * (above - below)
        if len(at) and (gap(at, below, above) > gap(at, below - wider, above + wider) / 2).any():
            return True
    return False


def keeps_to(system: System, surface: str, times: Array, states: Array, sizes: Array) -> bool:
    """Whether at any of those states, which lie on the surface, the orbit slides along it."""
    height = system.model.surface(surface)
    slopes = _compiled(system.model, *(derivative(height, x) for x in system.model.state))
    for each in _slides(system, times, states, sizes):
        own = slopes.rows(times[each.rows], states[each.rows], system.vector)
        with np.errstate(invalid="ignore"):
            one, other = (x / np.abs(x).max(axis=1, keepdims=True) for x in (own, each.normals))
        if any(np.isclose(one, way * other, _PARALLEL, 0).all(axis=1).any() for way in (1, -1)):
            return True
    return False


def may_slide(system: System) -> bool:
    """Whether it is a flow with a jump that pushes back, at any of some points of its surface."""
    if system.is_map or chart(system.model).field().smooth:
        return False
    sizes, times = np.abs(system.start) + (np.array(system.start) == 0), np.ones(_TRIED)
    for surface in _surfaces(system.model):
        states = sizes * np.random.default_rng(0).uniform(-1, 3, (_TRIED, len(sizes)))
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                rows = surface.rows(times, states, system.vector)
                normals = rows[:, 2:] * sizes**2
                states -= normals * rows[:, :1] / (normals * rows[:, 2:]).sum(1, keepdims=True)
            across = _ON * np.sign(normals) * (np.abs(states) + sizes)
            near, far = (
                _rates(system, times, states - way, rows)
                - _rates(system, times, states + way, rows)
                for way in (across, _FURTHER * across)
            )
        if (near > np.abs(far) / 2).any():
            return True
    return False


def _rates(system: System, times: Array, states: Array, rows: Array) -> Array:
    velocities = chart(system.model).field().rows(times, states, system.vector)
    return np.asarray(rows[:, 1] + (velocities * rows[:, 2:]).sum(axis=1))


@functools.lru_cache(maxsize=64)
def _compiled(model: Model, *values: Expr) -> Function:
    return chart(model).compile(values)


@functools.lru_cache(maxsize=64)
def _surfaces(model: Model) -> list[Function]:
    """Each gives a value that is zero on a jump, and its slopes by time and by the variables."""
    guards = {each for part in parts(model.sides) for each in _apart(_guard(part))}
    by = (time_symbol(), *model.state)
    return [
        chart(model).compile([guard, *(derivative(guard, each) for each in by)])
        for guard in sorted(guards, key=str)
        if guard.has(*model.state)
    ]


def _apart(guard: Expr) -> list[Expr]:
    """The comparisons of an `and` or an `or`."""
    if name_of(guard) not in ("min", "max"):
        return [opened(guard)]
    return [each for part in guard.args for each in _apart(part)]


def _guard(part: Expr) -> Expr:
    name = name_of(part)
    if name == "sign":
        return part.args[0]
    if name not in ("floor", "ceil", "mod"):
        return sympy.S.Zero
    turns = part.args[0] / part.args[1] if name == "mod" else part.args[0]
    return turns - call("floor", turns + 0.5)
