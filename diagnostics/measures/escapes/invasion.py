"""The rate at which a rare species grows on the attractor that the others reach without it."""

import dataclasses

import numpy as np
from pydantic import ValidationInfo, field_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.orbits._averaging import SHARPENED_BY, Span, averaged
from diagnostics.measures.reading import Reading
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.chart import chart
from diagnostics.systems.conservation import handed_over
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.system import System

_UNDEFINED = (
    "the invader's growth is zero or undefined somewhere on the orbit, so it has no rate; "
    "start the others where it is finite"
)
_NO_ROOM = "the others cannot take up the invader's share of a conserved total; start it at 0"


class Settings(Span):
    of: settings.Variable = settings.setting(
        ..., "the invader; the others take its share of any total"
    )

    @field_validator("of")
    @classmethod
    def _stays_absent(cls, name: str, info: ValidationInfo) -> str:
        model = settings.system_of(info).model
        index = model.variables.index(name)
        side, system = chart(model).field(), settings.system_of(info)
        states = np.random.default_rng(0).uniform(0.1, 1.0, (8, len(model.variables)))
        states[:, index] = 0.0
        if np.nan_to_num(side.rows(1.0, states, system.vector)[:, index]).any():
            raise InputError(f"{name} does not stay at zero. Name a variable that does.")
        return name


def invasion(system: System, solver: Solver, chosen: Settings) -> Reading:
    """The transverse Lyapunov exponent, as the average of the invader's own growth rate."""
    size, index = len(system.variables), system.variables.index(chosen.of)

    def growth(times: Array, states: Array) -> Array:
        rows = chart(system.model).linearised(None).rows(times, states, system.vector)
        own = rows[:, size + index * size + index]
        return np.asarray(system.kind.rates(own))

    def scale(run: Trace) -> float:
        states = np.vstack([without.start, run.samples[:, 1:]])
        rates = growth(np.append(0.0, run.samples[:, 0]), states)
        return float(np.abs(rates[np.isfinite(rates)]).max(initial=0.0))

    if (start := handed_over(system, index)) is None:
        return Reading({}, doubt=_NO_ROOM)
    without, jumps = _without(system, start), has_jumps([system.model.sides[index]])
    return averaged(
        without, solver, chosen, growth, name="rate", scale=scale, undefined=_UNDEFINED, jumps=jumps
    )


def _without(system: System, start: Array) -> System:
    """Also without a condition of the domain that asks for some of the invader."""
    absent = system.starting(start)
    kept = [
        text
        for text in system.model.domain
        if absent.starts_within(text) or not system.starts_within(text)
    ]
    return dataclasses.replace(absent, model=dataclasses.replace(system.model, domain=tuple(kept)))


MEASURE = Measure(
    "invasion",
    "How fast a variable grows from near zero, on the attractor that the others reach without it.",
    Settings,
    {
        "rate": Yields(
            "number",
            "natural log per unit time; below zero, the invader dies out",
            sharpened_by=SHARPENED_BY,
        )
    },
    invasion,
)
