"""Whether expressions are equal: by exact algebra where that settles it, and at random values.

An analytic identity that holds at dozens of random points holds everywhere, which leaves little
doubt about the formulas with roots and free powers that algebra leaves open.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from diagnostics._late import mpmath, sympy
from diagnostics.measures import settings
from diagnostics.measures.base import Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.proofs.formulas import Differences, settle
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.functions import BUILTINS, Expr, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.symbolic import ARITHMETIC, translate
from diagnostics.systems.system import System

# Relative to the size of the terms: far above rounding, and far below any slip in a formula.
_EQUAL, _UNEQUAL = 1e-10, 1e-7
_FEWEST = 8
# Without a range, a value is tried within this share of itself.
_AROUND = 0.2
# What holds within this share holds up to a kink, and not by a coincidence of the values.
_CLOSE_BY = 0.005
_ONLY_NEARBY = "it holds around the parameters given, but not at"
YIELDS = {
    "holds": Yields("flag", "whether the two sides agree at every point tried"),
    "residual": Yields("number", "their largest difference, as a share of the terms' size"),
}


class Settings(settings.Settings):
    over: dict[settings.Parameter, settings.Range] = settings.setting(
        {}, "ranges to try the parameters in; others move by up to 20%, and a zero stays zero"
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
) -> Reading:
    """Each entry of `sides` is a difference that should vanish, then the terms that size it.

    `exact` gives the same differences for a proof.
    """
    model = system.model
    symbols = [*map(sympy.Symbol, model.parameters), *model.state, time_symbol()]

    def residuals_at(points: Array) -> dict[str, Array]:
        return {
            name: _relative(
                _precisely(terms, symbols, points) if precise else _compiled(system, terms, points)
            )
            for name, terms in sides.items()
        }

    ranges = _ranges(system, chosen, _AROUND)
    residuals = residuals_at(points := _drawn(ranges, chosen))
    worst = np.max(list(residuals.values()), axis=0)
    defined = np.isfinite(worst)
    if defined.sum() < _FEWEST:
        return Reading({}, doubt="the formulas are undefined at most points tried. Give `over`")
    largest = float(worst[defined].max())
    witness = dict(
        zip(
            (symbol.name for symbol in symbols),
            points[np.nanargmax(np.where(defined, worst, np.nan))],
            strict=True,
        )
    )
    free = [name for name, ends in zip(model.parameters, ranges, strict=False) if ends[0] < ends[1]]
    holds = _holds(
        largest, int(defined.sum()), settle(system.changed(witness), free, exact, witness)
    )
    if holds.value is False:
        close = residuals_at(_drawn(_ranges(system, chosen, _CLOSE_BY), chosen))
        if np.max(list(close.values())) < _EQUAL:
            there = ", ".join(f"{k} = {witness[k]:.4g}" for k in free if k not in chosen.over)
            return Reading({}, doubt=f"{_ONLY_NEARBY} {there}. Give the ranges meant in `over`")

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


def _ranges(system: System, chosen: Settings, around: float) -> list[Sequence[float]]:
    """Of the parameters, the variables and time."""
    return [
        *(
            chosen.over.get(name, sorted((value * (1 - around), value * (1 + around))))
            for name, value in system.parameters.items()
        ),
        *(sorted((0.5 * (value or 1.0), 1.5 * (value or 1.0))) for value in (*system.start, 1.0)),
    ]


def _drawn(ranges: list[Sequence[float]], chosen: Settings) -> Array:
    low, high = np.array(ranges).T
    return np.random.default_rng(chosen.seed).uniform(low, high, (chosen.samples, len(ranges)))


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
