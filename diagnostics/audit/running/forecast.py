"""How long the tasks that are left will take, judged by those that are done."""

import math
from collections import defaultdict
from collections.abc import Iterable

from diagnostics.audit.running.tasks import OPINION, Task

# Seconds for a unit of effort before any is timed: an iteration, and a unit of a flow's time.
_MAP_PACE, _FLOW_PACE = 2e-7, 4e-6
# What a task costs whatever its span, and a value that needs no orbit, in seconds.
_SETTING_UP, _SOLVING = 1e-3, 0.02
# An implicit step costs this many explicit ones.
_IMPLICIT = 4
# To follow something along a parameter takes about this many seconds, whatever the spans.
_FOLLOWING = 1.0
# nolds compares every pair of a fixed number of points.
_OPINING = 1.5
# The guess counts for this many seconds of timing, lest compiling be taken for the pace.
_TRUST = 15.0


def effort(task: Task) -> float:
    """A guess at its seconds."""
    solver, count = task.solver, len(task.points or [0])
    if task.measure == OPINION:
        return _OPINING
    if not hasattr(task.settings, "max_steps"):
        return count * _SOLVING
    fineness = 1 if solver.reference else min(1.0, float((1e-9 / solver.rtol) ** 0.15))
    pace = _MAP_PACE if task.system.kind.discrete else _FLOW_PACE * fineness
    work = min(task.settings.work, 1e8)
    least = _FOLLOWING * fineness if hasattr(task.settings, "parameter") else _SETTING_UP
    return count * (least + work * pace * (_IMPLICIT if solver.implicit else 1))


class Forecast:
    """Guesses are corrected by the timings of the same measure, and then of the same solver."""

    def __init__(self) -> None:
        self.spent: dict[object, float] = defaultdict(float)
        self.guessed: dict[object, float] = defaultdict(float)

    def note(self, task: Task, seconds: float) -> None:
        for key in (None, task.measure, _kind(task)):
            self.spent[key] += seconds
            self.guessed[key] += effort(task)

    def share_done(self, left: Iterable[Task]) -> float:
        to_come = math.fsum(effort(task) * self._correction(task) for task in left)
        return self.spent[None] / (self.spent[None] + to_come or 1.0)

    def _correction(self, task: Task) -> float:
        factor = 1.0
        for key in (task.measure, _kind(task)):
            factor = (self.spent[key] + _TRUST * factor) / (self.guessed[key] + _TRUST)
        return factor


def _kind(task: Task) -> object:
    return task.measure, task.system.kind.name, task.solver.name
