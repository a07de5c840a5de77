"""How fast an angle winds."""

import functools
import math
from typing import Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.orbits._averaging import SHARPENED_BY, Span, averaged
from diagnostics.measures.orbits._sizes import UNDEFINED
from diagnostics.measures.reading import Reading
from diagnostics.numerics.sliding import Observer
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period
from diagnostics.systems.functions import Expr, time_symbol
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.removable import regular
from diagnostics.systems.restated import unclocked
from diagnostics.systems.system import System


class Settings(Span):
    of: settings.Expression = settings.of("an angle: a variable, or one such as atan2(y, x)")
    turn: settings.Positive | None = settings.setting(
        None, "one turn of it; by default the shift after which the equations repeat"
    )

    @model_validator(mode="after")
    def _winds(self, info: ValidationInfo) -> Self:
        if not _turn(settings.system_of(info), self):
            raise InputError(
                f"the equations do not show {self.of} to be an angle. Give its `turn`, or use an "
                "angle such as `of: atan2(y, x)`."
            )
        return self


def _name(value: Expr) -> str:
    return getattr(value, "builtin", "")


def _turn(system: System, chosen: Settings) -> float:
    if chosen.turn or _name(system.model.expression(chosen.of)) == "atan2":
        return chosen.turn or 2 * math.pi
    if chosen.of not in system.variables:
        return 0.0
    return float(angles.turns(system)[system.variables.index(chosen.of)])


def _lifted(side: Expr) -> Expr:
    """Without the `mod` that wraps it."""
    if _name(side) == "mod":
        return _lifted(side.args[0])
    return side.func(*map(_lifted, side.args)) if side.is_Add or side.is_Mul else side


@functools.lru_cache(maxsize=64)
def _advance(model: Model, of: str) -> Function:
    """How far one iteration moves it."""
    value = model.expression(of)
    if of in model.variables:
        later = _lifted(model.sides[model.variables.index(of)])
    else:
        later = value.xreplace(
            dict(zip(model.state, model.sides, strict=True)) | {time_symbol(): time_symbol() + 1}
        )
    return chart(model).compile([regular(later - value)])


def _observer(system: System, chosen: Settings, turn: float) -> Observer:
    if system.kind.discrete:
        advance, wrapped = _advance(system.model, chosen.of), chosen.of not in system.variables

        def turned(times: np.ndarray, states: np.ndarray) -> np.ndarray:
            turns = advance.rows(times, states, system.vector)[:, 0] / turn
            return turns % 1 if wrapped else turns

        return turned
    period, slope = forcing_period(unclocked(system).system), chart(system.model).slope(chosen.of)
    unit = (1.0 if math.isnan(period) else period) / turn
    return lambda times, states: unit * slope.rows(times, states, system.vector)[:, 0]


def rotation(system: System, solver: Solver, chosen: Settings) -> Reading:
    """The weighted Birkhoff average of the angle's advance (Das, Saiki, Sander and Yorke)."""
    if not (turn := _turn(system, chosen)):
        return Reading({}, doubt=f"{chosen.of} is no angle at these parameters; give its `turn`")
    observe = _observer(system, chosen, turn)

    def scale(run: Trace) -> float:
        rates = observe(run.samples[:, 0], run.samples[:, 1:])
        counted = system.kind.discrete or unclocked(system).system.model.forced
        return 1.0 if counted else max(float(np.abs(rates).max()), 1 / chosen.time)

    return averaged(
        system, solver, chosen, observe, name="number", scale=scale, undefined=UNDEFINED
    )


MEASURE = Measure(
    "rotation",
    "The rotation number of an angle.",
    Settings,
    {
        "number": Yields(
            "number",
            "turns for each iteration, forcing period or unit of time; for an expression of a "
            "map, between 0 and 1",
            sharpened_by=SHARPENED_BY,
        )
    },
    rotation,
)
