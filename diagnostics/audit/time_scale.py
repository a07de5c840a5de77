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
from diagnostics.audit.running.cache import Results
from diagnostics.audit.running.plan import tasks_of
from diagnostics.audit.running.tasks import Task
from diagnostics.claims.claim import Claim
from diagnostics.numerics.roots import jacobian
from diagnostics.solvers.base import MEANINGS, Status
from diagnostics.solvers.catalogue import meets_events
from diagnostics.systems import delays
from diagnostics.systems.forcing import only_waves, slowest_wave
from diagnostics.systems.frames import free_shifts
from diagnostics.systems.system import System

# Between these rates the defaults do, with the longer runs that an audit makes anyway.
_SLOW, _FAST = 1e-3, 10.0
# What a system does at first is looked for over so many of its units.
_BRIEF = 1000.0
# A default span holds some twenty of a delay so long, and so about ten swings.
_LONG_DELAY = 50.0


class TimeScale:
    """`kept` are the references to go on with, and `spans` the defaults that they replace."""

    def __init__(self, claim: Claim, results: Results) -> None:
        self.defaults = _free(claim) if _has_rates(claim) else {}
        # Events are so dear that no run is made only to find that there are too many.
        dear = self.defaults and any(meets_events(each.model) for each in _systems(claim))
        unit = _between_events(claim) if dear else self._of_many_starts(claim)
        self.spans = _in(self.defaults, unit) or _in(_free(claim), _of_delays(claim))
        self.kept = References(claim.with_settings(self.spans), results)

    def _of_many_starts(self, claim: Claim) -> float:
        """Nor is an ensemble run, to find that each of its orbits is far too long."""
        chosen = claim.question.settings
        if not (self.defaults and getattr(chosen, "box", None) and hasattr(chosen, "samples")):
            return 1.0
        unit = _shorter(claim, {})
        return unit if unit <= _SLOW else 1.0

    def course(self) -> Iterator[list[Task]]:
        yield tasks_of(self.kept.jobs)
        if self.spans or not self.defaults:
            return
        if not (spans := _in(self.defaults, _unit(self.kept.first()))):
            return
        other = References(self.kept.claim.with_settings(spans), self.kept.results)
        yield tasks_of(other.jobs)
        if other.first().measured:
            self.kept, self.spans = other, spans


def briefer(claim: Claim) -> dict[str, float]:
    """A default `time` in which what a fast system does at first is not lost."""
    time = claim.default_spans.get("time")
    if not (time and _has_rates(claim)) or (unit := _shorter(claim, {})) == 1:
        return {}
    return {"time": min(time, float(f"{_BRIEF * unit:.6g}"))}


def _in(defaults: dict[str, float], unit: float) -> dict[str, float]:
    return {name: float(f"{x * unit:.6g}") for name, x in defaults.items() if unit != 1}


def _of_delays(claim: Claim) -> float:
    """The power of ten that makes the default spans hold dozens of the longest delay."""
    system = claim.question.system
    flows = isinstance(system, System) and not (system.kind.discrete or claim.no_solver)
    longest = max(map(_longest_delay, _systems(claim))) if flows and claim.default_spans else 0.0
    return 10.0 ** math.ceil(math.log10(longest / _LONG_DELAY)) if longest > _LONG_DELAY else 1.0


@fact
def _longest_delay(system: System) -> float:
    return float(delays.lengths(system).max()) if system.model.lags else 0.0


def _free(claim: Claim) -> dict[str, float]:
    """The default spans, unless `time` is part of what is claimed, as it is of a count."""
    spans = claim.default_spans
    free = "time" in claim.sharpened_by or hasattr(claim.question.settings, "parameter")
    return spans if free or "time" not in spans else {}


def _has_rates(claim: Claim) -> bool:
    system = claim.question.system
    if not isinstance(system, System) or system.kind.discrete or claim.no_solver:
        return False
    return not (system.model.lags or system.model.large)


def _systems(claim: Claim) -> list[System]:
    """At the two ends of any sweep."""
    system, points = claim.question.system, claim.sweep.points() if claim.sweep else [{}]
    return [system.changed(points[end]) for end in (0, -1) if isinstance(system, System)]


def _unit(found: Answer) -> float:
    """A power of ten."""
    early = all(each.under_way for each in found.readings)
    if found.holds or (found.holds is False and not early):
        return 1.0
    if (place := _spent_at(found)) is not None:
        return _shorter(found.claim, place)
    fastest = max(_rates(each)[1] for each in _systems(found.claim))
    return 10.0 ** math.floor(-math.log10(fastest)) if 0 < fastest < _SLOW else 1.0


def _shorter(claim: Claim, place: dict[str, float]) -> float:
    """No mode may be slow, at the start or in that place."""
    slowest = min(_rates(each.changed(own))[0] for each in _systems(claim) for own in ({}, place))
    return 10.0 ** math.ceil(-math.log10(slowest)) if slowest > _FAST else 1.0


def _between_events(claim: Claim) -> float:
    """A clock that is far faster than the modes, as a converter's is, takes it one power lower."""
    unit = _shorter(claim, {})
    ticking = unit != 1 and all(0 < _tick(each) < unit for each in _systems(claim))
    return unit / 10 if ticking else unit


@fact
def _tick(system: System) -> float:
    return slowest_wave(system)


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
    # A position that nothing depends on has no pace of its own.
    free = [group[0] for group in free_shifts(system.model) if len(group) == 1]
    felt = ~np.isin(system.variables, free)
    rates = np.abs(np.linalg.eigvals(slopes[felt][:, felt]))
    slowest, fastest = float(rates.min()), float(rates.max())
    if system.model.forced:
        period = slowest_wave(system) if only_waves(system.model) else math.inf
        if period:
            slowest, fastest = min(slowest, math.tau / period), max(fastest, math.tau / period)
    return slowest, fastest
