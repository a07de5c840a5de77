"""When two nearby starts part."""

import math
from dataclasses import replace

from pydantic import field_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.chaos import _parting
from diagnostics.measures.orbits._course import Course
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import SIGMAS
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

# An offset that rounding changes by more than this share is not the one asked for.
_ROUNDED = 0.01
# What the first steps add to the rounding of the start.
_ROUNDINGS = 16


class Settings(_parting.Settings):
    offset: settings.Offset = settings.setting(
        ..., "what is added to the start to make the second one"
    )

    @field_validator("offset")
    @classmethod
    def _moves(cls, offset: dict[str, float]) -> dict[str, float]:
        if not any(offset.values()):
            raise InputError("the two starts are the same. Move a variable, as in {x: 0.01}.")
        return offset


def divergence_time(system: System, solver: Solver, chosen: Settings) -> Reading:
    moved = system.moved(chosen.offset)
    blur = math.inf
    for name, before, after in zip(system.variables, system.start, moved.start, strict=True):
        if asked := chosen.offset.get(name, 0.0):
            blur = min(blur, _ROUNDINGS * math.ulp(before) / abs(asked))
        if abs(after - before - asked) > _ROUNDED * abs(asked):
            return Reading({}, doubt=f"the offset of {name} is lost in rounding; give a larger one")
    courses = Course("start", system, solver), Course("moved start", moved, solver)
    found = _parting.parting(*courses, chosen)
    time = found.quantities.get("time")
    if time is None or not isinstance(time.value, float):
        return found
    # Rounding changes the offset by that share, and so the e-foldings that it has to grow by.
    foldings = math.log(chosen.threshold / max(map(abs, chosen.offset.values())))
    error = blur * time.value / max(foldings, 1.0) / SIGMAS
    return replace(found, quantities={"time": replace(time, error=error, definite=True)})


MEASURE = Measure(
    "divergence_time",
    "When the orbits of two nearby starts first differ by a threshold.",
    Settings,
    {"time": Yields("number", "when they do; null if they do not")},
    divergence_time,
    serves=EVERY_KIND,
)
