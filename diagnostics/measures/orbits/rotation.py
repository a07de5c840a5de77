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
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.chart import chart
from diagnostics.systems.forcing import forcing_period
from diagnostics.systems.functions import name_of, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.removable import regular
from diagnostics.systems.restated import unclocked
from diagnostics.systems.system import System
from diagnostics.systems.wrapping import lifted

# So many iterations show which shares of a turn the steps take. Chance leaves no such gap in them.
_LOOKED_AT, _CLEAR_GAP = 2000, 0.05
# Steps that agree to this share of a turn are the same.
_SAME = 1e-6
_ALL_ROUND = (
    "its steps take every share of a turn, so the whole turns in them are a matter of convention; "
    "write the map without wrapping, and give the angle as a variable"
)


class Settings(Span):
    of: settings.Expression = settings.of(
        "an angle: a variable, or one such as b - a or atan2(y, x)"
    )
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


def _turn(system: System, chosen: Settings) -> float:
    if chosen.turn:
        return chosen.turn
    terms = system.model.expression(chosen.of).as_coefficients_dict()
    turns = dict(zip(system.model.state, angles.turns(system).tolist(), strict=True))
    turns |= {part: 2 * math.pi for part in terms if name_of(part) == "atan2"}
    own = [turns.get(part, 0.0) * (float(times) % 1 == 0) for part, times in terms.items()]
    # Whole multiples of like angles, as in a phase difference, add up to such an angle.
    return own[0] if np.allclose(own, own[0], rtol=_SAME, atol=0) else 0.0


@functools.lru_cache(maxsize=64)
def _advance(model: Model, of: str) -> Function:
    """How far one iteration moves it."""
    value = model.expression(of)
    if of in model.variables:
        later = lifted(model, model.variables.index(of))
    else:
        later = value.xreplace(
            dict(zip(model.state, model.sides, strict=True)) | {time_symbol(): time_symbol() + 1}
        )
    return chart(model).compile([regular(later - value)])


def _of_map(system: System, solver: Solver, chosen: Settings, turn: float) -> Observer | None:
    """None if the steps could be counted with whole turns more or less."""
    advance, span = _advance(system.model, chosen.of), min(chosen.time, _LOOKED_AT)

    def turned(times: Array, states: Array) -> Array:
        return advance.rows(times, states, system.vector)[:, 0] / turn

    watch = Watch(span, chosen.transient, samples=int(span) + 1, budget=chosen.max_steps)
    samples = trace(system, solver, watch).samples
    times, states = samples[:, 0], samples[:, 1:]
    steps = turned(times, states)
    if not (len(steps) and np.isfinite(steps).all()):
        return turned
    if chosen.of in system.variables:
        moved = (turned(times, states + shift) for shift in _wrapping(system, chosen.of, turn))
        if all(np.allclose(each, steps, rtol=0, atol=_SAME) for each in moved):
            return turned
    if (least := _least_step(steps)) is None:
        return None
    # Whole turns that every step shows are kept.
    whole = np.unique(np.floor(steps - least))
    kept = whole[0] if len(whole) == 1 and chosen.of in system.variables else 0.0
    return lambda times, states: (turned(times, states) - least) % 1 + least + kept


def _wrapping(system: System, of: str, turn: float) -> Array:
    """A row for each shift that a jump of the map may take off the state."""
    turns = np.where(np.equal(system.variables, of), turn, angles.turns(system))
    jumping = np.array([has_jumps([side]) for side in system.model.sides])
    return np.asarray(np.diag(turns)[jumping & (turns > 0)])


def _least_step(steps: Array) -> float | None:
    """Where to cut the circle of steps: in a gap between them, and if possible about zero."""
    shares = np.sort(steps % 1)
    gaps = np.diff(shares, append=shares[0] + 1)
    if gaps.max() < _CLEAR_GAP:
        return None
    index = -1 if gaps[-1] > gaps.max() / 2 and shares[-1] < 1 - _SAME else gaps.argmax()
    return float(shares[index] + gaps[index] / 2 - 1 - (shares[0] > 1 - _SAME))


def _of_flow(system: System, chosen: Settings, turn: float) -> Observer:
    period, slope = forcing_period(unclocked(system).system), chart(system.model).slope(chosen.of)
    unit = (1.0 if math.isnan(period) else period) / turn
    return lambda times, states: unit * slope.rows(times, states, system.vector)[:, 0]


def rotation(system: System, solver: Solver, chosen: Settings) -> Reading:
    """The weighted Birkhoff average of the angle's advance (Das, Saiki, Sander and Yorke)."""
    if not (turn := _turn(system, chosen)):
        return Reading({}, doubt=f"{chosen.of} is no angle at these parameters; give its `turn`")
    discrete = system.kind.discrete
    observe = _of_map(system, solver, chosen, turn) if discrete else _of_flow(system, chosen, turn)
    if observe is None:
        return Reading({}, doubt=_ALL_ROUND)

    def scale(run: Trace) -> float:
        rates = observe(run.samples[:, 0], run.samples[:, 1:])
        counted = discrete or unclocked(system).system.model.forced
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
            "turns for each iteration, forcing period or unit of time; where a map does not show "
            "whole turns, between 0 and 1, or about 0 if it steps both ways",
            sharpened_by=SHARPENED_BY,
            locks=True,
        )
    },
    rotation,
)
