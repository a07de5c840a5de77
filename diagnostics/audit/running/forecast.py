"""How long the tasks that are left will take, judged by those that are done."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from diagnostics.audit.running.tasks import OPINION, Task

# Seconds for a unit of effort before any is timed: an iteration, and a unit of a flow's time.
_MAP_PACE, _FLOW_PACE = 2e-7, 2e-6
# These carry tangent vectors, one orbit at a time. Plain orbits of a flow cost the first share of
# that, and those of an ensemble, which often end early, the second.
_CARRYING = ("lyapunov", "regime", "onset")
_PLAIN, _AMONG_MANY = 0.2, 0.02
# What a task costs whatever its span, and a value that needs no orbit, in seconds.
_SETTING_UP, _SOLVING = 1e-3, 0.006
# An implicit step costs this many explicit ones, and so does a reference's with vectors.
_DEARER = 3
# To follow something along a parameter takes about this many seconds, whatever the spans.
_FOLLOWING = 1.0
# nolds compares every pair of a fixed number of points.
_OPINING = 1.5
# The guess counts for this many seconds of timing, lest compiling be taken for the pace.
_TRUST = 15.0
# About this share of the grid's tighter cells turns out to be needed.
_NEEDED = 0.5


def effort(task: Task) -> float:
    """A guess at its seconds."""
    solver, count = task.solver, len(task.points or [0])
    if task.measure == OPINION:
        return _OPINING
    if not hasattr(task.settings, "max_steps"):
        return count * _SOLVING
    fineness = 1 if solver.reference else min(1.0, float((1e-9 / solver.rtol) ** 0.15))
    work = min(task.settings.work, 1e8)
    least = _FOLLOWING * fineness if hasattr(task.settings, "parameter") else _SETTING_UP
    return count * (least + work * fineness * _pace(task))


def _pace(task: Task) -> float:
    solver, carrying = task.solver, task.measure in _CARRYING
    ensemble = not carrying and getattr(task.settings, "samples", 1) > 1
    if task.system.kind.discrete:
        return _MAP_PACE * (_AMONG_MANY if ensemble else 1)
    share = 1 if carrying else _AMONG_MANY if ensemble else _PLAIN
    dear = solver.implicit or (carrying and solver.reference)
    return _FLOW_PACE * share * (_DEARER if dear else 1)


class _Kind(NamedTuple):
    measure: str
    system: str
    solver: str


class Forecast:
    """Guesses are corrected by the timings of the same measure, and then of the same solver."""

    def __init__(self) -> None:
        self.spent: dict[object, float] = defaultdict(float)
        self.guessed: dict[object, float] = defaultdict(float)
        self.guesses: dict[str, tuple[_Kind, float]] = {}

    def note(self, task: Task, seconds: float) -> None:
        kind, guess = self._guess(task)
        for key in (None, kind.measure, kind):
            self.spent[key] += seconds
            self.guessed[key] += guess

    def share_done(self, left: Iterable[Task], possible: Iterable[Task]) -> float:
        to_come = self._seconds(left) + _NEEDED * self._seconds(possible)
        return self.spent[None] / (self.spent[None] + to_come or 1.0)

    def _guess(self, task: Task) -> tuple[_Kind, float]:
        if task.key not in self.guesses:
            kind = _Kind(task.measure, task.system.kind.name, task.solver.name)
            self.guesses[task.key] = kind, effort(task)
        return self.guesses[task.key]

    def _seconds(self, tasks: Iterable[Task]) -> float:
        totals: dict[_Kind, float] = defaultdict(float)
        for kind, guess in map(self._guess, tasks):
            totals[kind] += guess
        return sum(total * self._correction(kind) for kind, total in totals.items())

    def _correction(self, kind: _Kind) -> float:
        factor = 1.0
        for key in (kind.measure, kind):
            factor = (self.spent[key] + _TRUST * factor) / (self.guessed[key] + _TRUST)
        return factor
