"""The unit of work: one measure with one solver, on one system or one batch of a sweep."""

import dataclasses
import functools
import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics._store import digest
from diagnostics.audit.running import environment
from diagnostics.measures import registry, sweep
from diagnostics.measures.base import Measure
from diagnostics.measures.chaos import opinion
from diagnostics.measures.figure import Figure
from diagnostics.measures.orbits import misstep
from diagnostics.measures.provisos import proviso
from diagnostics.measures.reading import Breakdown, Reading
from diagnostics.measures.settings import Settings
from diagnostics.numerics import threads
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import as_run
from diagnostics.solvers.memory import Memory
from diagnostics.solvers.trace import sharing
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.system import System

# Evidence beside a claim. Neither can be the name of an entry point.
OPINION, MISSTEP = "=opinion", "=misstep"
_BESIDE: dict[str, Measure[Any]] = {OPINION: opinion.MEASURE, MISSTEP: misstep.MEASURE}
_RECENT = threading.local()


@dataclass(frozen=True)
class Task:
    """`points` are a batch of a sweep. With `draw`, the result carries the evidence too."""

    measure: str
    system: System | TimeSeries
    settings: Settings
    solver: Solver
    draw: bool = False
    points: tuple[dict[str, float], ...] | None = None
    follow: str = "fresh"

    @functools.cached_property
    def orbits(self) -> str:
        """Tasks that are alike in this may follow the very same orbits."""
        return digest(self.system, self.solver, self.points, self.follow)

    @functools.cached_property
    def key(self) -> str:
        """Changes with anything that could change the result."""
        made_by = (environment.code(), environment.versions(), environment.machine())
        asked = (
            self.measure,
            "" if self.measure in _BESIDE else environment.measure_code(self.measure),
            self.settings.model_dump(),
            self.draw,
        )
        return digest(made_by, asked, self.orbits)


@dataclass(frozen=True)
class Result:
    """`solver` is the one that answered, which differs if a reference had to hand over."""

    readings: tuple[Reading, ...]
    solver: Solver
    figures: tuple[Figure, ...] = ()
    seconds: float = 0.0

    @property
    def crashed(self) -> bool:
        return self.readings[0].status == Status.CRASHED


def crash(task: Task, detail: str) -> Result:
    failed = Reading({}, failures=(Breakdown(Status.CRASHED, detail=detail),))
    return Result((failed,) * len(task.points or [0]), task.solver)


def perform(task: Task, spare_threads: int = 1) -> Result:
    """A fault in a measure or a library gives a crashed result, not an exception."""
    began, recent = time.thread_time(), vars(_RECENT).setdefault("runs", Memory())
    try:
        with threads.using(spare_threads), sharing(recent), np.errstate(all="ignore"):
            result = _computed(task)
    except Exception as error:
        return crash(task, f"{type(error).__name__}: {error}")
    return dataclasses.replace(result, seconds=time.thread_time() - began)


def _computed(task: Task) -> Result:
    measure = _BESIDE.get(task.measure) or registry.find(task.measure)
    if task.points and isinstance(task.system, System):
        readings = sweep.batch(
            measure, task.system, task.solver, task.settings, task.points, task.follow
        )
        slim = (each.without_figures(dots=task.draw) for each in readings)
        return Result(tuple(slim), as_run(task.solver, task.system))
    reading, solver = sweep.measured(measure, task.system, task.solver, task.settings)
    if task.draw and reading.quantities and isinstance(task.system, System):
        clause = reading.proviso or proviso(task.measure, task.system, task.settings)
        reading = dataclasses.replace(reading, proviso=clause)
    return Result(
        (reading.without_figures(dots=False),),
        as_run(solver, task.system),
        _drawn(reading) if task.draw else (),
    )


def _drawn(reading: Reading) -> tuple[Figure, ...]:
    try:
        return tuple(reading.draw()) if reading.draw else ()
    except Exception as error:
        # A measurement is not thrown away for want of its picture.
        return (Figure(f"The figure could not be made ({type(error).__name__}: {error}).", ()),)
