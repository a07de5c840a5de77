"""A model in the coordinates that a solver works in, and the functions compiled for them."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems import symbolic
from diagnostics.systems.derivatives import along
from diagnostics.systems.derivatives import derivative as derivative
from diagnostics.systems.factors import exponential, rates, rates_at_zero, unfed
from diagnostics.systems.functions import Expr, call, name_of, opened, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, Layout, parts, swapped
from diagnostics.systems.removable import regular
from diagnostics.systems.sentinels import gates
from diagnostics.systems.underflow import LEAST, LOGARITHMS, may_hinge

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _kept(method: _Method) -> _Method:
    """Remember a method's results for as long as its chart lives."""

    @functools.wraps(method)
    def remembered(self: Any, *arguments: Any) -> Any:
        memory = self.__dict__.setdefault("_memory", {})
        key = (method.__name__, *arguments)
        if key not in memory:
            memory.setdefault(key, method(self, *arguments))
        return memory[key]

    return cast(_Method, remembered)


@dataclass(frozen=True)
class Chart:
    """The variables whose index is in `logged` are held as their logarithms."""

    model: Model
    logged: tuple[int, ...]

    def enter(self, states: Array) -> Array:
        held = np.array(states, dtype=float)
        if self.logged:
            held[..., self.logged] = np.log(held[..., self.logged])
        return held

    def leave(self, held: Array) -> Array:
        """A variable held as its logarithm is positive even where its value would underflow."""
        states = np.array(held, dtype=float)
        if self.logged:
            with np.errstate(over="ignore"):
                states[..., self.logged] = np.maximum(np.exp(states[..., self.logged]), LEAST)
        return states

    def compile(
        self, outputs: Iterable[Expr], extra: Iterable[Expr] = (), layout: Layout | None = None
    ) -> Function:
        """Compile expressions that are already in this chart's coordinates."""
        parameters = tuple(map(sympy.Symbol, self.model.parameters))
        return Function(
            tuple(outputs), time_symbol(), (*self.model.state, *extra), parameters, layout
        )

    def layout(
        self, vectors: int = 0, *, volume: bool = False, parameter: str | None = None
    ) -> Layout:
        """What solvers need to know of a field that carries that many vectors."""
        model = self.model
        return Layout(
            size=len(model.state),
            logged=self.logged,
            gates=() if model.large or model.lags else self._gates(),
            vectors=vectors,
            volume=volume,
            parameter=sympy.Symbol(parameter) if parameter else None,
            resets=tuple(
                (regular(model.margin(own.when)), tuple(map(regular, model.image(own))))
                for own in model.resets
            ),
            delayed=model if model.lags else None,
        )

    def _gates(self) -> tuple[Expr, ...]:
        return tuple(
            map(self.rewritten, gates(self.model.sides, (*self.model.state, time_symbol())))
        )

    def rewritten(self, value: Expr, *, floored: bool = False) -> Expr:
        """An expression of the model's variables, in this chart's coordinates.

        If `floored`, a variable that is held as its logarithm does not underflow to zero.
        """
        return self._entered(regular(value), floored=floored)

    def _entered(self, value: Expr, *, floored: bool = False) -> Expr:
        if not self.logged:
            return value
        logged = [self.model.state[index] for index in self.logged]
        rules = {
            variable: call("exp", call("max", variable, math.log(LEAST)) if floored else variable)
            for variable in logged
        }
        # A power or the logarithm of an exponential that has underflowed would be undefined.
        for part in parts([value]):
            if part.is_Pow and part.base in logged and not part.exp.has(*logged) and not floored:
                rules[part] = call("exp", part.exp * part.base)
            elif name_of(part) in LOGARITHMS and part.args[0] in logged:
                rules[part] = part.args[0] / LOGARITHMS[name_of(part)]
        return value.xreplace(rules)

    @_kept
    def field(self) -> Function:
        """The right-hand side."""
        model, sides = self.model, []
        for index, (variable, side) in enumerate(zip(model.state, model.sides, strict=True)):
            if index not in self.logged:
                sides.append(self.rewritten(side))
            elif model.kind == "map":
                sides.append(variable + self.rewritten(exponential(model)[index]))
            else:
                sides.append(self.rewritten(rates(model)[index]))
        return self.compile(sides, layout=self.layout())

    @_kept
    def observer(self, text: str) -> Function:
        return self.compile([self.rewritten(self.model.expression(text))])

    @_kept
    def condition(self, text: str) -> Function:
        """Positive where the condition holds."""
        return self.compile([self.rewritten(self.model.margin(text), floored=True)])

    @_kept
    def surface(self, text: str) -> Function:
        return self.compile([self.rewritten(self.model.surface(text))])

    @_kept
    def delicate(self, value: Expr) -> Function | None:
        """Of the model's own variables, if the value may hinge on one that has underflowed.

        The logarithm of one that is held so is exact, and is left out.
        """
        logged = [self.model.state[index] for index in self.logged]
        exact = (p for p in parts([value]) if name_of(p) in LOGARITHMS and p.args[0] in logged)
        rest = value.xreplace(dict.fromkeys(exact, sympy.S.One))
        return self.compile([regular(rest)]) if may_hinge(rest, self.model.state) else None

    def slope(self, text: str) -> Function:
        return self.rate(self.observer(text))

    @_kept
    def rate(self, function: Function) -> Function:
        """The rate of change of a function along the flow."""
        value = function.outputs[0]
        pairs, used = zip(self.model.state, self.field().outputs, strict=True), parts([value])
        terms = (derivative(value, variable) * side for variable, side in pairs if variable in used)
        return self.compile([sympy.Add(derivative(value, time_symbol()), *terms)])

    @_kept
    def slope_by_velocity(self, text: str) -> Function:
        """As `slope`, of a state that is followed by its own rates of change."""
        value, (speeds,) = self.observer(text).outputs[0], _vectors(1, len(self.model.state))
        direction = dict(zip(self.model.state, speeds, strict=True)) | {time_symbol(): sympy.S.One}
        return self.compile(along([value], direction), speeds)

    @_kept
    def outside(self, conditions: tuple[str, ...]) -> Function:
        """Positive where any of the conditions fails; with no conditions, negative."""
        margins = [self.model.margin(text, negated=True) for text in conditions] or [-sympy.S.One]
        return self.compile([self.rewritten(symbolic.fold("max", margins), floored=True)])

    @_kept
    def plane(self, function: Function) -> tuple[int, Function] | None:
        """For a function a + b·x of one variable x: the index of x, and a function giving a, b."""
        value = opened(function.outputs[0])
        used = [x for x in (*self.model.state, time_symbol()) if value.has(x)]
        if len(used) != 1 or used[0] == time_symbol():
            return None
        slope = derivative(value, used[0])
        if slope.has(used[0]) or not self.compile([value]).smooth:
            return None
        return self.model.state.index(used[0]), self.compile([value, slope])

    @_kept
    def linearised(self, parameter: str | None) -> Function:
        """The right-hand side, then its Jacobian row by row, with a last column for `parameter`."""
        sides = self.field().outputs
        by = [*self.model.state, *([sympy.Symbol(parameter)] if parameter else [])]
        return self.compile([*sides, *(derivative(side, each) for side in sides for each in by)])

    @_kept
    def tangent(self, count: int, among: tuple[int, ...] | None = None) -> Function:
        """The orbit, `count` tangent vectors, and for a flow the integral of the divergence.

        The vectors are in the model's own coordinates: in logarithms, a species on its way to
        extinction would give an exponent of zero in place of its rate of decline. A map holds as
        logarithms only species that come back, and there the model's own Jacobian would underflow.

        With `among`, the vectors lie in those variables, and the others are taken as given.
        """
        model = self.model
        if model.large:
            return self._large_tangent(count, among)
        if model.kind == "map":
            sides = self.field().outputs
            jacobian = [[derivative(side, each) for each in model.state] for side in sides]
        else:
            jacobian = [
                [self._entered(derivative(regular(side), each)) for each in model.state]
                for side in model.sides
            ]
        for i, j in itertools.product(range(len(jacobian)), repeat=2) if among else ():
            jacobian[i][j] = jacobian[i][j] if {i, j} <= {*(among or ())} else sympy.S.Zero
        vectors = _vectors(count, len(jacobian))
        carried = [row for vector in vectors for row in _applied(jacobian, vector)]
        trace = sympy.Add(*(row[index] for index, row in enumerate(jacobian)))
        entries = [entry for vector in vectors for entry in vector]
        if model.kind == "map":
            return self.compile([*self.field().outputs, *carried], entries, self.layout(count))
        outputs = [*self.field().outputs, *carried, trace]
        return self.compile(
            outputs, [*entries, sympy.Symbol("#volume")], self.layout(count, volume=True)
        )

    def _large_tangent(self, count: int, among: tuple[int, ...] | None) -> Function:
        """With no Jacobian written out, and so no divergence. Nothing is held as a logarithm."""
        state, sides = self.model.state, self.field().outputs
        vectors, free = _vectors(count, len(state)), set(among or range(len(state)))
        first = along(sides, {state[i]: vectors[0][i] for i in free})
        first = [row if i in free else sympy.S.Zero for i, row in enumerate(first)]
        swaps = (dict(zip(vectors[0], vector, strict=True)) for vector in vectors[1:])
        carried = [*first, *(row for swap in swaps for row in swapped(first, swap))]
        volume = [] if self.model.kind == "map" else [sympy.Symbol("#volume")]
        entries = [*(entry for vector in vectors for entry in vector), *volume]
        outputs = [*sides, *carried, *[sympy.S.Zero] * len(volume)]
        return self.compile(outputs, entries, self.layout(count, volume=bool(volume)))

    @_kept
    def variational(self, parameter: str | None) -> Function:
        """The orbit, then its derivatives by each starting coordinate and by `parameter`."""
        sides, state = self.field().outputs, self.model.state
        jacobian = [[derivative(side, each) for each in state] for side in sides]
        vectors = _vectors(len(state) + 1, len(state))
        carried = [_applied(jacobian, vector) for vector in vectors]
        if parameter:
            pushes = (derivative(side, sympy.Symbol(parameter)) for side in sides)
            carried[-1] = [row + push for row, push in zip(carried[-1], pushes, strict=True)]
        outputs = [*sides, *(row for vector in carried for row in vector)]
        entries = [entry for vector in vectors for entry in vector]
        return self.compile(outputs, entries, self.layout(len(vectors), parameter=parameter))

    @_kept
    def directional(self, order: int) -> Function:
        """The right-hand side's derivative of that order along as many vectors, given after it."""
        vectors = _vectors(order, len(self.model.state))
        sides = list(self.field().outputs)
        for vector in vectors:
            rows = [[derivative(side, each) for each in self.model.state] for side in sides]
            sides = _applied(rows, vector)
        return self.compile(sides, [entry for vector in vectors for entry in vector])

    @_kept
    def own_rates(self) -> Function:
        """Each variable's own rate, for where it is zero; NaN if it is no factor."""
        return self.compile(rates_at_zero(self.model))

    @_kept
    def bounds(self) -> tuple[tuple[int, ...], tuple[str, ...]]:
        """The domain, split into walls (by variable) and fences (by condition).

        A wall is `x >= 0` for a variable that is a factor of its own equation: only a solver's
        error can cross it, and in logarithms nothing can. The true orbit can cross a fence.
        """
        model = self.model
        if model.kind == "map":
            return (), model.domain
        factors = [x for x, rate in zip(model.state, rates(model), strict=True) if rate is not None]
        walls, fences = [], []
        for text in model.domain:
            bare = opened(model.margin(text))
            if bare not in factors:
                fences.append(text)
            elif model.state.index(bare) not in self.logged:
                walls.append(model.state.index(bare))
        return tuple(walls), tuple(fences)


@functools.lru_cache(maxsize=256)
def chart(model: Model, logged: tuple[int, ...] = ()) -> Chart:
    return Chart(model, logged)


def logarithmic(model: Model, start: tuple[float, ...], parameters: Array) -> Chart:
    """The chart that holds as logarithms the variables which start positive and must stay so."""
    if model.kind == "map" or model.large:
        return chart(model)
    if not (parameters.all() or model.lags):
        model = unfed(model, tuple(itertools.compress(model.parameters, parameters == 0)))
    factors = [i for i, rate in enumerate(rates(model)) if rate is not None and start[i] > 0]
    own = chart(model).own_rates() if factors else None
    logged = []
    for index in factors:
        # With a rate that is infinite at zero, as in x' = -x^a for a < 1, zero can be reached.
        state = (*start[:index], 0.0, *start[index + 1 :])
        if own and np.isfinite(own(0.0, state, parameters)[index]):
            logged.append(index)
    return chart(model, tuple(logged))


def _vectors(count: int, size: int) -> list[list[Expr]]:
    return [[sympy.Symbol(f"#{k}.{i}") for i in range(size)] for k in range(count)]


def _applied(matrix: list[list[Expr]], vector: list[Expr]) -> list[Expr]:
    return [
        sympy.Add(*(a * b for a, b in zip(row, vector, strict=True) if a != 0)) for row in matrix
    ]
