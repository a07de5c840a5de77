"""Whether expressions are equal: by exact algebra where that settles it, and at random values.

An analytic identity that holds at dozens of random points holds everywhere, which leaves little
doubt about the formulas with roots and free powers that algebra leaves open.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from diagnostics._late import mpmath, sympy
from diagnostics.measures import settings
from diagnostics.measures.algebra._outlying import outlying
from diagnostics.measures.base import Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.proofs.formulas import Differences, settle
from diagnostics.systems.cancellation import bound
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.functions import BUILTINS, Expr
from diagnostics.systems.jit import Array
from diagnostics.systems.symbolic import ARITHMETIC, translate
from diagnostics.systems.system import System

# Relative to the size of the terms: far above rounding, and far below any slip in a formula.
_EQUAL, _UNEQUAL = 1e-10, 1e-7
_FEWEST = 8
# The share of what cancels that counts as a term: its rounding then lies well below `_EQUAL`.
_CANCELLED = 1e-4
# Without a range, a value is tried within this share of itself.
_AROUND = 0.2
# What holds within this share holds up to a kink, and not by a coincidence of the values.
_CLOSE_BY = 0.005
_ONLY_NEARBY = "it holds around the parameters given, but not at"
_ONLY_AT_FIRST = "it holds around the start, but not at"
YIELDS = {
    "holds": Yields("flag", "whether the two sides agree at every point tried"),
    "residual": Yields("number", "their largest difference, as a share of the terms' size"),
}


class Settings(settings.Settings):
    over: dict[settings.Symbol, settings.Range] = settings.setting(
        {}, "ranges of parameters, variables or t; other parameters move by up to 20%, unless zero"
    )
    samples: Annotated[int, *settings.whole(_FEWEST, 10_000)] = settings.setting(40, "points tried")
    seed: settings.Seed = settings.setting(0, "of the random points")


def size_of(value: Expr, by: Sequence[Expr]) -> list[Expr]:
    """Terms whose absolute values add up to the scale of an expression's rounding error."""
    return [*sympy.Add.make_args(value), *(derivative(value, each) * each for each in by)]


def compared(
    system: System,
    chosen: Settings,
    sides: Mapping[str, Sequence[Expr]],
    exact: Differences,
    *,
    precise: bool,
    paces: Mapping[str, Sequence[Expr]] | None = None,
) -> Reading:
    """Each entry of `sides` is a difference that should vanish, then the terms that size it.

    `exact` gives the same differences for a proof. A map may move by less than the rounding of its
    terms, and so has `paces`, which size each difference by that movement alone.
    """
    # Where a side is zero by cancelling, rounding is all that its terms show.
    sides = {name: [*terms, _CANCELLED * bound(terms[0])] for name, terms in sides.items()}
    test = _Test(system, chosen, sides, exact, precise)
    residuals = test.residuals(points := test.drawn(_AROUND))
    worst = np.max(list(residuals.values()), axis=0)
    if (defined := np.isfinite(worst)).sum() < _FEWEST:
        return Reading({}, doubt="the formulas are undefined at most points tried. Give `over`")
    points, worst = points[defined], worst[defined]
    largest, witness = float(worst.max()), points[worst.argmax()]
    holds = _holds(largest, len(points), proof := test.settled(witness))
    if paces and proof is False and holds.value is not False:
        slow = replace(test, sides={name: [sides[name][0], *own] for name, own in paces.items()})
        if (residual := float(slow.worst(witness[None], precise=True)[0])) > _UNEQUAL:
            test, largest = replace(slow, precise=True), min(residual, 1.0)
            residuals, holds = test.residuals(points), Quantity(False, proved=True)
    if holds.value is False and (doubt := test.only_nearby(witness) or test.only_if_equal()):
        return Reading({}, doubt=doubt)
    if holds.search and (failure := test.far_failure(points)):
        largest, witness, doubt = failure
        if doubt:
            return Reading({}, doubt=doubt)
        holds = Quantity(False, proved=test.settled(witness) is False)

    def draw() -> list[Figure]:
        dots = [
            layer("points", np.arange(len(r)), np.maximum(r, 1e-18), label=f"equation of {n}")
            for n, r in residuals.items()
        ]
        line = layer("hline", y=[_EQUAL], label="rounding lies below this", tone="guide")
        caption = (
            "How far each equation is from balancing, at random points. A true identity leaves "
            "only rounding."
        )
        return [
            Figure(caption, (Panel("point tried", "relative residual", (*dots, line), logy=True),))
        ]

    return Reading(
        {"holds": holds, "residual": Quantity(largest, scatter=0.0, scale=_UNEQUAL)}, draw=draw
    )


@dataclass(frozen=True)
class _Test:
    """A point is a row of the parameters, the variables and time."""

    system: System
    chosen: Settings
    sides: Mapping[str, Sequence[Expr]]
    exact: Differences
    precise: bool

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.system.parameters, *self.system.variables, "t")

    @property
    def free(self) -> list[str]:
        """The parameters that are tried at several values."""
        ranges = zip(self.system.parameters, self._ranges(_AROUND), strict=False)
        return [name for name, (low, high) in ranges if low < high]

    def _ranges(self, around: float) -> list[Sequence[float]]:
        usual = [(value * (1 - around), value * (1 + around)) for value in self.system.values]
        usual += [(0.5 * (x or 1.0), 1.5 * (x or 1.0)) for x in (*self.system.start, 1.0)]
        pairs = zip(self.names, usual, strict=True)
        return [self.chosen.over.get(name, sorted(ends)) for name, ends in pairs]

    def drawn(self, around: float) -> Array:
        low, high = np.array(self._ranges(around)).T
        shape = self.chosen.samples, len(low)
        return np.random.default_rng(self.chosen.seed).uniform(low, high, shape)

    def residuals(self, points: Array) -> dict[str, Array]:
        symbols = list(map(sympy.Symbol, self.names))
        return {
            name: _relative(
                _precisely(terms, symbols, points)
                if self.precise
                else _compiled(self.system, terms, points)
            )
            for name, terms in self.sides.items()
        }

    def worst(self, points: Array, *, precise: bool) -> Array:
        return np.asarray(np.max([*replace(self, precise=precise).residuals(points).values()], 0))

    def settled(self, point: Array) -> bool | None:
        witness = dict(zip(self.names, point.tolist(), strict=True))
        return settle(self.system.changed(witness), self.free, self.exact, witness)

    def only_nearby(self, point: Array) -> str:
        """The doubt, if it fails only as the parameters leave the values given."""
        if not self.worst(self.drawn(_CLOSE_BY), precise=self.precise).max() < _EQUAL:
            return ""
        moved = (name for name in self.free if name not in self.chosen.over)
        there = ", ".join(f"{name} = {point[self.names.index(name)]:.4g}" for name in moved)
        return f"{_ONLY_NEARBY} {there}. Give the ranges meant in `over`"

    def only_if_equal(self) -> str:
        """The doubt, if it fails only as parameters of one value part, as those of like units."""
        moved = [self.names.index(name) for name in self.free if name not in self.chosen.over]
        points, first, values = self.drawn(_AROUND), dict[float, int](), self.system.values
        pairs = [(k, first[values[k]]) for k in moved if first.setdefault(values[k], k) != k]
        for own, leader in pairs:
            points[:, own] = points[:, leader]
        if not (pairs and self.worst(points, precise=self.precise).max() < _EQUAL):
            return ""
        equal = ", ".join(f"{self.names[own]} = {self.names[leader]}" for own, leader in pairs)
        return f"it holds only while {equal}. If that is meant, write it under `where`"

    def far_failure(self, points: Array) -> tuple[float, Array, str] | None:
        """The residual and the point, with a doubt if the claim may not be meant to reach there."""
        over, count = self.chosen.over, len(self.system.values)
        reach = dict.fromkeys(self.system.variables, (-math.inf, math.inf)) | {"t": (0.0, math.inf)}
        differences = [terms[0] for terms in self.sides.values()]
        far = outlying(self.system, differences, points, reach | over)
        far = far[self.worst(far, precise=False) > _UNEQUAL] if len(far) else far
        low, high = np.array(self._ranges(_AROUND))[count:-1].T
        unasked = ~np.isin(self.system.variables, list(over))
        strayed = ((far[:, count:-1] < low) | (far[:, count:-1] > high)) & unasked
        for index in np.argsort(strayed.any(axis=1), kind="stable"):
            # Far out, doubles may cancel.
            if (residual := float(self.worst(far[[index]], precise=True)[0])) > _UNEQUAL:
                place = count + int(strayed[index].argmax())
                there = f"{self.names[place]} = {far[index, place]:.4g}"
                doubt = f"{_ONLY_AT_FIRST} {there}. Give the range meant in `over`"
                return residual, far[index], doubt * bool(strayed[index].any())
        return None


def _relative(values: Array) -> Array:
    sizes = np.abs(np.nan_to_num(values[:, 1:], posinf=0, neginf=0)).sum(axis=1)
    return np.asarray(np.abs(values[:, 0]) / (sizes + np.finfo(float).tiny))


def _holds(largest: float, tried: int, proof: bool | None) -> Quantity:
    if proof:
        return Quantity(True, proved=True)
    if largest > _UNEQUAL:
        return Quantity(False, proved=proof is False)
    if largest < _EQUAL:
        return Quantity(True, search=Search(f"at {tried} random points"))
    return unsure(
        f"the two sides differ by {largest:.1g}, which may be rounding. Write constants exactly"
    )


def _compiled(system: System, terms: Sequence[Expr], points: Array) -> Array:
    function, count = chart(system.model).compile(terms), len(system.values)
    return np.array([function(row[-1], row[count:-1], row[:count].copy()) for row in points])


def _precisely(terms: Sequence[Expr], symbols: Sequence[Expr], points: Array) -> Array:
    """The same values by an independent route: mpmath with 40 digits."""
    context = mpmath.MPContext()
    context.dps = 40

    def apply(name: str, *values: Any) -> Any:
        try:
            function = ARITHMETIC.get(name) or getattr(context, name, None) or BUILTINS[name].value
            result = function(*values)
        except (ArithmeticError, ValueError, TypeError):
            return context.nan
        # Unbounded exponents would let a tower of powers run for ever.
        sound = not isinstance(result, context.mpc) and math.isfinite(result)
        return result if sound else context.nan

    rows = []
    for point in points:
        done = dict(zip(symbols, map(context.mpf, point.tolist()), strict=True))
        rows.append([float(translate(term, done, context.mpf, apply)) for term in terms])
    return np.array(rows)
