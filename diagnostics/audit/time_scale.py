"""Put the default spans in the system's own unit of time, where they tell nothing as they are.

The defaults are for a time scale near 1. A laser in seconds would need 1e12 steps for them, and a
climate in seconds does not move.
"""

import math
from collections.abc import Iterator

import numpy as np

from diagnostics._facts import fact
from diagnostics.audit.judging.answer import Answer
from diagnostics.audit.references import References
from diagnostics.audit.running.plan import tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims.claim import Claim
from diagnostics.numerics.roots import jacobian
from diagnostics.solvers.base import MEANINGS, Status
from diagnostics.systems.forcing import only_waves
from diagnostics.systems.system import System

# Between these rates the defaults do, with the longer runs that an audit makes anyway.
_SLOW, _FAST = 1e-3, 10.0


class TimeScale:
    """`kept` are the references to go on with, and `spans` the defaults that they replace."""

    def __init__(self, references: References) -> None:
        self.kept = references
        self.spans: dict[str, float] = {}

    def course(self) -> Iterator[list[Task]]:
        yield tasks_of(self.kept.jobs)
        if not (defaults := _movable(self.kept.claim)) or (unit := _unit(self.kept.first())) == 1:
            return
        spans = {name: float(f"{span * unit:.6g}") for name, span in defaults.items()}
        other = References(self.kept.claim.with_settings(spans), self.kept.results)
        yield tasks_of(other.jobs)
        if other.first().measured:
            self.kept, self.spans = other, spans


def _movable(claim: Claim) -> dict[str, float]:
    """The default spans, unless `time` is part of what is claimed, as it is of a count."""
    system, spans = claim.question.system, claim.default_spans
    if not (spans and isinstance(system, System)) or system.kind.discrete or claim.no_solver:
        return {}
    free = "time" in claim.sharpened_by or hasattr(claim.question.settings, "parameter")
    fixed = "time" in spans and not free
    return {} if fixed or system.model.lags or system.model.large else spans


def _unit(found: Answer) -> float:
    """A power of ten. A span is shortened only if it is out of reach and no mode is slow."""
    system, sweep = found.claim.question.system, found.claim.sweep
    early = all(each.under_way for each in found.readings)
    if not isinstance(system, System) or found.holds or (found.holds is False and not early):
        return 1.0
    points = sweep.points() if sweep else [{}]
    tried = [system.changed(point) for point in (points[0], points[-1])]
    if (place := _spent_at(found)) is None:
        fastest = max(_rates(each)[1] for each in tried)
        return 10.0 ** math.floor(-math.log10(fastest)) if 0 < fastest < _SLOW else 1.0
    slowest = min(_rates(each.changed(own))[0] for each in tried for own in ({}, place))
    return 10.0 ** math.ceil(-math.log10(slowest)) if slowest > _FAST else 1.0


def _spent_at(found: Answer) -> dict[str, float] | None:
    """The state in which a run's steps ran out. The search for a cycle only says that they did."""
    places = [dict(each.place) for each in found.failures if each.status == Status.OUT_OF_STEPS]
    places += [{} for each in found.readings if MEANINGS[Status.OUT_OF_STEPS] in each.doubt]
    return next(iter(places), None)


@fact
def _rates(system: System) -> tuple[float, float]:
    """Of the slowest and the fastest mode at the start. A forcing with no period has no pace."""
    with np.errstate(all="ignore"):
        slopes = jacobian(system, np.array(system.start))
    if not np.isfinite(slopes).all():
        return 0.0, math.inf
    rates = np.abs(np.linalg.eigvals(slopes))
    steady = not system.model.forced or only_waves(system.model)
    return float(rates.min()) * steady, float(rates.max())
