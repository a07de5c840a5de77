"""The settings of the measures that tell an orbit's regime, and their patience."""

import dataclasses
from typing import Annotated

from diagnostics.measures import settings
from diagnostics.measures.escapes import _edge
from diagnostics.numerics.orbit_runs import Regime, undecided
from diagnostics.numerics.regimes import classify
from diagnostics.numerics.unsettled import GROWING
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems.system import System

Patience = Annotated[int, *settings.whole(0, 8)]
PATIENCE = "how often a reference that cannot tell may go on for twice as long"
_LONGER = "lengthen `transient` and `time`"
_FOR_GROWTH = (
    "give a `when` that the growth passes, measure a drifting variable from what it tracks, or "
    f"{_LONGER}"
)


class Settings(settings.Running):
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(10_000, 100_000)
    when: settings.Condition | None = settings.setting(
        None, "a condition that counts as escape, besides leaving the domain or blowing up"
    )
    patience: Patience = settings.setting(0, PATIENCE)

    @property
    def watch(self) -> Watch:
        return Watch(self.time, self.transient, until=self.when, budget=self.max_steps)


def patiently(system: System, solver: Solver, chosen: Settings) -> tuple[Regime, Settings]:
    """The regime, and the settings of the last attempt."""
    found = classify(system, solver, chosen.watch)
    spent = found.run.steps
    for _ in range(chosen.patience * solver.reference):
        if found.lasting or found.doomed or not found.doubt:
            break
        half = float(system.kind.nearest(chosen.time / 2))
        longer = {"transient": chosen.transient + half, "time": 2 * chosen.time}
        chosen = chosen.model_copy(update=longer)
        found = classify(system, solver, chosen.watch)
        spent += found.run.steps
    found = _truly(system, solver, chosen.watch, found)
    return dataclasses.replace(found, run=dataclasses.replace(found.run, steps=spent)), chosen


def remedy(doubt: str) -> str:
    """For one that a longer run might settle."""
    return _FOR_GROWTH if doubt == GROWING else _LONGER


def _truly(system: System, solver: Solver, watch: Watch, found: Regime) -> Regime:
    """Undecided, if only noise may have met the condition that counts as escape."""
    doubt = solver.reference and found.run.met and _edge.doubt(system, solver, watch, found.run)
    return undecided(found.run, doubt, lasting=True) if doubt else found
