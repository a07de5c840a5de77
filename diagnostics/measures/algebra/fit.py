"""The least-squares fit of one curve to another."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError, unknown
from diagnostics._late import sympy
from diagnostics.measures import settings
from diagnostics.measures.base import Bands, Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import SIGMAS, Quantity
from diagnostics.solvers.base import Solver
from diagnostics.systems import symbolic
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.system import System
from diagnostics.systems.tokens import canonical
from diagnostics.systems.uneven import ODD

# Beyond this, some combination of the unknowns makes no difference to the curve.
_WORST_CONDITION = 1e8
# Other guesses lie within this factor of the one given.
_OTHER_GUESSES, _SPREAD = 12, 5.0
# Another minimum must cost less than this share of the first's, and by more than rounding.
_BETTER, _EXACT = 0.999, 1e-20
# One that costs under this multiple of the best is as good, as with two terms swapped.
_TIED = 1 + 1e-9
# So many points stand for the whole curve, which must not fit this much worse between them.
_POINTS, _ALIASED = 201, 10.0
# This many times as many show what those few change, unless it is under that share of the scale.
_FINER, _SAME_FIT = 20, 1e-9
# A fit is poor if it leaves this share of the target's spread. If the guesses also end in more than
# a few minima, whose costs differ beyond that ratio, the best of all is probably not among them.
_POOR, _FEW_MINIMA, _SAME = 0.5, 2, 1 - 1e-6
_RUGGED = "each guess ends in another poor fit, so a better one may exist; give a closer `guess`"


class Settings(settings.Settings):
    target: settings.Expression = settings.setting(..., "the curve to be matched")
    form: settings.Formula = settings.setting(..., "the curve to fit, with the unknowns in it")
    guess: dict[str, settings.Number] = settings.setting(..., "each unknown, with a first guess")
    of: settings.Variable = settings.of("the variable that both curves depend on")
    between: settings.Between = settings.setting(..., "its range")
    beside: list[settings.Expression] = settings.setting([], "other curves to draw for comparison")
    points: Annotated[int, *settings.whole(3, 1_000_000)] = settings.setting(
        _POINTS, "evenly spaced"
    )
    near: dict[str, settings.Number] = settings.setting(
        {}, "values of unknowns to prefer among equally good fits; an audit adds those claimed"
    )

    @model_validator(mode="after")
    def _readable(self, info: ValidationInfo) -> Self:
        if not 0 < len(self.guess) < self.points:
            raise InputError("`guess` needs at least one unknown, and fewer than `points`.")
        if strangers := sorted(self.near.keys() - self.guess.keys()):
            raise InputError(unknown("unknown", strangers[0], self.guess))
        _function(settings.system_of(info), self)
        return self


def _function(system: System, chosen: Settings) -> Function:
    """The form and its derivatives, taking the unknowns after the state."""
    unknowns = {canonical(name): sympy.Symbol(f"#{name}") for name in chosen.guess}
    form = symbolic.expression(chosen.form, {**system.model.names, **unknowns})
    slopes = [derivative(form, each) for each in unknowns.values()]
    return chart(system.model).compile([form, *slopes], unknowns.values())


def _curves(
    system: System, chosen: Settings, function: Function, along: Array
) -> tuple[Array, Array, Callable[[Array], Array]]:
    """The states at those places, the target there, and the form's rows for given unknowns."""
    states = np.tile(system.start, (len(along), 1))
    states[:, system.variables.index(chosen.of)] = along

    def rows(unknowns: Array) -> Array:
        return function.rows(
            0.0, np.hstack([states, np.tile(unknowns, (len(states), 1))]), system.vector
        )

    return states, system.along(chosen.target, np.zeros(1), states), rows


def _unit(target: Array) -> float:
    return float(np.abs(target).max()) or 1.0


def _fitted(rows: Callable[[Array], Array], target: Array, first: Array, **options: Any) -> Any:
    """In units of the target, and of each unknown's effect, or tolerances would depend on both."""
    from scipy.optimize import least_squares

    unit = _unit(target)
    return least_squares(
        lambda unknowns: (rows(unknowns)[:, 0] - target) / unit,
        first,
        lambda unknowns: rows(unknowns)[:, 1:] / unit,
        x_scale="jac",
        **options,
    )


def fit(system: System, solver: Solver, chosen: Settings) -> Reading:
    along, function = np.linspace(*chosen.between, chosen.points), _function(system, chosen)
    states, target, rows = _curves(system, chosen, function, along)
    _, between, rows_between = _curves(system, chosen, function, along[:-1] + ODD * np.diff(along))
    guess = np.array(list(chosen.guess.values()))
    if not (np.isfinite(rows(guess)).all() and np.isfinite(target).all()):
        return Reading({}, doubt="a curve is undefined somewhere in the range")
    options: dict[str, Any] = {
        "method": "lm" if solver.twin else "trf",
        "xtol": 1e-15,
        "ftol": 1e-15,
        "gtol": 1e-15,
    }
    unit = _unit(target)

    def best_from(first: Array) -> Any:
        return _fitted(rows, target, first, **options)

    def aliased(found: Any) -> bool:
        misses = (rows_between(found.x)[:, 0] - between) / unit
        worse = misses @ misses / 2 > _ALIASED * found.cost + _EXACT
        return chosen.points >= _POINTS and bool(worse)

    # Both methods would find the same local minimum from one guess, so others are tried too.
    generator = np.random.default_rng(int(solver.twin))
    others = guess * _SPREAD ** generator.uniform(-1, 1, (_OTHER_GUESSES, len(guess)))
    best = best_from(guess)
    tried = [best_from(first) for first in others if np.isfinite(rows(first)).all()]
    for other in tried:
        best = other if other.cost < _BETTER * best.cost - _EXACT else best
    claimed = np.array(list((chosen.guess | chosen.near).values()))
    if chosen.near and np.isfinite(rows(claimed)).all():
        other = best_from(claimed)
        tied = other.cost < _TIED * best.cost + _EXACT
        best = other if tied and not aliased(other) else best
    if aliased(best):
        return Reading({}, doubt="the curves agree at the points but not between; raise `points`")
    if np.std(best.fun) > _POOR * np.std(target / unit) and _minima(tried) > _FEW_MINIMA:
        return Reading({}, doubt=_RUGGED)
    best.fun, best.jac = unit * best.fun, unit * best.jac
    columns = best.jac / np.maximum(np.linalg.norm(best.jac, axis=0), 1e-300)
    if not (best.success and np.linalg.cond(columns) < _WORST_CONDITION):
        return Reading({}, doubt="the fit did not settle on one answer; try another `guess`")

    def draw() -> list[Figure]:
        curves = (
            layer("line", along, target, label="target"),
            layer("line", along, target + best.fun, label="best fit"),
            *(
                layer("line", along, system.along(text, np.zeros(1), states), label=text)
                for text in chosen.beside
            ),
        )
        panels = (
            Panel(chosen.of, "value", curves),
            Panel(chosen.of, "fit - target", (layer("line", along, best.fun),)),
        )
        return [Figure("The target with its best fit, and what is left between them.", panels)]

    size = float(np.abs(target).max())
    # An unknown is negligible if the curve would be the same without it.
    scales = size / np.abs(best.jac).max(axis=0)
    whole = _of_whole_curves(system, chosen, best.x) if chosen.points == _POINTS else best.x
    quantities = dict(zip(chosen.guess, map(_between, best.x, whole, scales), strict=True))
    rms = Quantity(np.sqrt(np.mean(best.fun**2)), scale=float(np.ptp(target)) or size)
    return Reading(quantities | {"rms": rms}, draw=draw)


def _of_whole_curves(system: System, chosen: Settings, first: Array) -> Array:
    """The fit that ever more points tend to. Even ones give the two ends too much weight."""
    along = np.linspace(*chosen.between, 2 * _FINER * _POINTS + 1)[1::2]
    _, target, rows = _curves(system, chosen, _function(system, chosen), along)
    if not (np.isfinite(rows(first)).all() and np.isfinite(target).all()):
        return first
    return np.asarray(_fitted(rows, target, first).x)


def _between(value: float, whole: float, scale: float) -> Quantity:
    """With no grid given, a paper may mean ours or the whole curves."""
    if (gap := abs(whole - value)) <= _SAME_FIT * scale:
        return Quantity(value, scale=scale)
    ends = min(value, whole) - gap / _FINER, max(value, whole) + gap / _FINER
    return Quantity(value, gap / (2 * SIGMAS), ends, scale=scale, definite=True)


def _minima(fits: Sequence[Any]) -> int:
    costs = np.sort([each.cost for each in fits])
    return 1 + int((costs[:-1] < _SAME * costs[1:]).sum())


def _aimed(chosen: Settings, bands: Bands) -> Settings | None:
    claimed = {
        name: sum(band) / 2
        for name, band in bands.items()
        if name in chosen.guess and band and None not in band
    }
    return chosen.model_copy(update={"near": chosen.near | claimed}) if claimed else None


MEASURE = Measure(
    "fit",
    "The least-squares fit of a form to a curve. Each unknown is a quantity under its own name.",
    Settings,
    {"rms": Yields("number", "the root mean square of what is left")},
    fit,
    integrates=False,
    aimed=_aimed,
    extra=lambda chosen: {name: Yields("number", "a fitted value") for name in chosen.guess},
)
