"""A flow that jumps, as smooth flows between which it switches.

Each `sign`, `floor`, `ceil`, `mod` and `atan2` gives way to a mode: a parameter that keeps its
value while a guard stays between two levels. On a surface that attracts from both sides the orbit
slides, with the convex blend of the two fields that stays on it (Filippov's rule).
"""

import dataclasses
import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from diagnostics._late import sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr, call, name_of
from diagnostics.systems.native import Function, Layout, parts

_JUMPS = ("sign", "floor", "ceil", "mod", "atan2")
_KINKS = ("abs", "min", "max")


@dataclass(frozen=True)
class Jump:
    """The mode is the floor of the guard if `whole`, and otherwise its sign."""

    guard: Expr
    mode: Expr
    whole: bool


@dataclass(frozen=True, eq=False)
class Switched:
    """`held` is the field with its modes as last parameters. Inner jumps come before outer ones.

    The functions made here take the parameters, the modes, and then what their docstrings say.
    """

    held: Function
    layout: Layout
    jumps: tuple[Jump, ...]

    @property
    def _orbit(self) -> tuple[Expr, ...]:
        return self.held.state[: self.layout.size]

    @functools.cached_property
    def _others(self) -> dict[Expr, Expr]:
        return {jump.mode: sympy.Symbol(f"{jump.mode}+") for jump in self.jumps}

    def _compiled(self, outputs: Iterable[Expr], *more: Expr) -> Function:
        parameters = (*self.held.parameters, *more)
        return Function(tuple(outputs), self.held.time, self._orbit, parameters)

    def _rate(self, value: Expr) -> Expr:
        pairs = zip(self._orbit, self.held.outputs, strict=False)
        terms = (derivative(value, variable) * side for variable, side in pairs)
        return sympy.Add(derivative(value, self.held.time), *terms)

    def _gradient(self, value: Expr) -> list[Expr]:
        parameter = self.layout.parameter
        by_parameter = sympy.S.Zero if parameter is None else derivative(value, parameter)
        return [*(derivative(value, variable) for variable in self._orbit), by_parameter]

    @functools.cached_property
    def moves_vectors(self) -> bool:
        """Whether neighbouring orbits can switch at different times."""
        return any(slope != 0 for jump in self.jumps for slope in self._gradient(jump.guard))

    @functools.cached_property
    def nested(self) -> list[bool]:
        return [jump.guard.has(*self._others) for jump in self.jumps]

    @functools.cached_property
    def sides(self) -> Function:
        return self._compiled(self.held.outputs[: self.layout.size])

    @functools.cached_property
    def guards(self) -> Function:
        """Each guard's value, its rate, and its slopes by each variable and the parameter."""
        rows = ((j.guard, self._rate(j.guard), *self._gradient(j.guard)) for j in self.jumps)
        return self._compiled(entry for row in rows for entry in row)

    @functools.cached_property
    def margins(self) -> list[Function]:
        """How far each guard has passed a level. They take a heading of 1 or -1, and the level."""
        return [self._margin(jump.guard) for jump in self.jumps]

    @functools.cached_property
    def rates(self) -> list[Function]:
        """As `margins`, for the rate of each guard."""
        return [self._margin(self._rate(jump.guard)) for jump in self.jumps]

    def _margin(self, value: Expr) -> Function:
        heading, level = sympy.symbols("#heading #level")
        return self._compiled([heading * (value - level)], heading, level)

    def blended(self, index: int) -> Function:
        """The field that slides along one guard's surface. It takes the modes of the other side."""
        near = self._rate(self.jumps[index].guard)
        share = near / (near - near.xreplace(self._others))
        gaps = [side.xreplace(self._others) - side for side in self.held.outputs]
        outputs = [side + share * gap for side, gap in zip(self.held.outputs, gaps, strict=True)]
        size, (*slopes, by_parameter) = self.layout.size, self._gradient(share)
        for first in range(size, size * (self.layout.vectors + 1), size):
            vector = self.held.state[first : first + size]
            change = sympy.Add(*(a * b for a, b in zip(slopes, vector, strict=True)))
            if first == size * self.layout.vectors:
                change += by_parameter
            for i in range(size):
                outputs[first + i] += gaps[i] * change
        parameters = (*self.held.parameters, *self._others.values())
        return dataclasses.replace(self.held, outputs=tuple(outputs), parameters=parameters)


def has_jumps(sides: Sequence[Expr]) -> bool:
    return _has_jumps(tuple(sides))


# Each look at an orbit asks, as does each start of an ensemble.
@functools.lru_cache(maxsize=256)
def _has_jumps(sides: tuple[Expr, ...]) -> bool:
    return any(name_of(part) in _JUMPS for part in parts(sides))


@functools.lru_cache(maxsize=256)
def sliding(system: Switched, index: int) -> Function:
    return system.blended(index)


@functools.lru_cache(maxsize=256)
def switched(field: Function) -> Switched | None:
    """The field taken apart at its jumps; None if it has none."""
    layout = field.layout
    if layout is None or field.smooth:
        return None
    holder = _Holder(field, layout.size)
    for side in field.outputs[: layout.size]:
        holder.held(side)
    if not holder.jumps:
        return None
    # A step across a kink of the forcing could take the orbit off a surface that holds it.
    holder.timed_kinks, holder.done = True, {}
    for side in field.outputs[: layout.size]:
        holder.held(side)
    # What only the Jacobian adds is the slope of a kink.
    holder.closed = True
    jumps = tuple(holder.jumps.values())
    held = Function(
        tuple(map(holder.held, field.outputs)),
        field.time,
        field.state,
        (*field.parameters, *(jump.mode for jump in jumps)),
        dataclasses.replace(layout, gates=tuple(map(holder.held, layout.gates))),
    )
    return Switched(held, layout, jumps)


def held_apart(function: Function) -> tuple[list[Expr], list[Jump]]:
    """Its outputs with a mode in the place of each jump, and those jumps."""
    holder = _Holder(function, max(len(function.state), len(function.outputs)))
    return list(map(holder.held, function.outputs)), list(holder.jumps.values())


class _Holder:
    """Rewrites expressions with a mode in the place of each jump."""

    def __init__(self, field: Function, size: int) -> None:
        self.moving, self.sides = (*field.state[:size], field.time), field.outputs[:size]
        self.jumps: dict[tuple[Expr, bool], Jump] = {}
        self.done: dict[tuple[Expr, bool], Expr] = {}
        self.closed = self.timed_kinks = False

    def held(self, part: Expr, in_guard: bool = False) -> Expr:
        if part.is_Atom:
            return part
        if (part, in_guard) not in self.done:
            self.done[part, in_guard] = self._rewritten(part, in_guard)
        return self.done[part, in_guard]

    def _rewritten(self, part: Expr, in_guard: bool) -> Expr:
        name = name_of(part)
        if name == "sign" and name_of(part.args[0]) in ("min", "max"):
            return self._sign_by_parts(part.args[0])
        # A kink can hold a guard level on a surface, where no root would show it arrive.
        switches = name in _JUMPS or (name in _KINKS and (in_guard or self._is_timed(part)))
        if name == "sign" and not in_guard and self._is_kink(part):
            switches = False
        arguments = [self.held(each, in_guard or switches) for each in part.args]
        return self._by_mode(name, *arguments) if switches else part.func(*arguments)

    def _is_timed(self, kink: Expr) -> bool:
        *state, time = self.moving
        return self.timed_kinks and kink.has(time) and not kink.has(*state)

    def _sign_by_parts(self, guard: Expr) -> Expr:
        """Each comparison of an `and` or an `or` has a surface of its own to slide along."""
        if (joint := name_of(guard)) in ("min", "max"):
            return call(joint, *map(self._sign_by_parts, guard.args))
        return self._by_mode("sign", self.held(guard, in_guard=True))

    def _by_mode(self, name: str, a: Expr, b: Expr = None) -> Expr:
        match name:
            case "sign":
                return self._mode(a, whole=False)
            case "floor":
                return self._mode(a, whole=True)
            case "ceil":
                return -self._mode(-a, whole=True)
            case "mod":
                return a - b * self._mode(a / b, whole=True)
            case "abs":
                return a * self._side(a)
            case "atan2":
                # Turned by a right angle, so that the cut lies far from this half of the plane.
                side = self._side(a)
                return side * sympy.pi.evalf(17) / 2 + call("atan2", -side * b, side * a)
        first = (1 + self._side(a - b if name == "max" else b - a)) / 2
        return first * a + (1 - first) * b

    def _side(self, guard: Expr) -> Expr:
        return call("sign", call("closed", self._mode(guard, whole=False)))

    def _mode(self, guard: Expr, *, whole: bool) -> Expr:
        if (guard, whole) not in self.jumps:
            if self.closed or not guard.has(*self.moving):
                return call("floor" if whole else "sign", guard)
            self.jumps[guard, whole] = Jump(guard, sympy.Symbol(f"#m{len(self.jumps)}"), whole)
        return self.jumps[guard, whole].mode

    def _is_kink(self, sign: Expr) -> bool:
        """Whether the equations are plainly the same on both sides where this sign changes."""
        guard = sign.args[0]
        for variable in self.moving:
            slope = derivative(guard, variable)
            if slope == 0 or slope.has(*self.moving):
                continue
            rest = guard - sympy.expand_mul(slope * variable)
            if not rest.has(variable):
                root = {variable: -rest / slope}
                sides = (
                    [side.xreplace({sign: value}).xreplace(root) for side in self.sides]
                    for value in (sympy.S.One, sympy.S.NegativeOne)
                )
                return all(up - down == 0 for up, down in zip(*sides, strict=True))
        return False
