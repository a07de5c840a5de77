"""A forced orbit's period, where the forcing is too slow for a look to hold several of its turns.

So it is with a year of hours, or a booster among daily doses.
"""

import dataclasses

import numpy as np

from diagnostics._late import sympy
from diagnostics.numerics import settling
from diagnostics.numerics.orbit_runs import Orbit, Regime, undecided
from diagnostics.numerics.quantity import Quantity
from diagnostics.numerics.recurrence import REPEATS, Look
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.forcing import (
    forcing_period,
    only_waves,
    slowest_wave,
    steps_to_repeat,
    wave_periods,
)
from diagnostics.systems.uneven import ODD

TOO_LONG = "the forcing repeats too seldom to tell a cycle from a torus"
_BROKEN = "the orbit repeats only between the turns of a slower forcing"
# Turns of the forcing to follow: enough for a cycle of eight, or if they are dear, of three.
_TURNS, _FEW_TURNS = 24, 9
# That many turns of this many iterations take about a second.
LONGEST = 1_000_000
# A slower wave is followed for one turn if that is at most so many spans.
_MOST_SPANS = 16
# These show how far each variable ranges. It is a prime, so as not to keep step with the forcing.
_SAMPLES = 16381
# A flow's orbit is shifted by a period that was measured, and so misses itself by up to this share
# of its range, or by so many times the tolerance.
_SHIFTED, _TOLERANCES = 1e-4, 30


def under_slow_waves(orbit: Orbit, found: Regime) -> Regime:
    """The regime of an orbit that was periodic within a look."""
    system, seen = orbit.system, found.period
    slowest = slowest_wave(system) if system.model.forced else 0.0
    if not (slowest and seen) or (not seen.unsure and slowest <= seen.value * (1 + _SHIFTED)):
        return found
    if not seen.unsure and slowest > _MOST_SPANS * orbit.watch.time:
        return undecided(found.run, TOO_LONG)
    if not seen.unsure and _repeats(orbit, found.run, slowest, seen.value):
        return found
    turn = steps_to_repeat(system) if system.kind.discrete else forcing_period(system)
    # A map's has been tried, and a shorter period that nearly fits needs a longer run.
    untried = not seen.unsure or (seen.value is None and not system.kind.discrete)
    followed = untried and only_waves(system.model) and 0 < turn <= 2 * orbit.watch.time
    if followed and (whole := period(orbit, found.run, turn)):
        return dataclasses.replace(found, period=whole)
    return found if seen.unsure else undecided(found.run, _BROKEN)


def period(orbit: Orbit, after: Trace, turn: float) -> Quantity | None:
    """From the states a `turn` of the forcing apart, if they repeat."""
    turns = _TURNS if orbit.system.kind.discrete or turn < orbit.glance else _FEW_TURNS
    run, strobed = (_onwards(orbit, after, turns * turn, n) for n in (_SAMPLES, turns + 1))
    if not run.ok:
        return None
    seen = _look(orbit, after, run, strobed)
    if (lag := seen.lag()) is None or not settling.closed(seen, lag):
        return None
    found = settling.period(seen, lag)
    if found.unsure:
        return found
    return dataclasses.replace(found, value=_least(orbit, run, found.value))


def _onwards(orbit: Orbit, after: Trace, span: float, samples: int, skipped: float = 0) -> Trace:
    system = orbit.system
    if system.kind.discrete:
        samples = min(samples, int(span) + 1)
    else:
        # No sample may fall on a scheduled reset, which has two states.
        skipped += ODD * wave_periods(system).min()
    watch = Watch(span, skipped, samples=samples, begin=after.time, budget=orbit.watch.budget)
    run = trace(after.resumed(system), orbit.solver, watch)
    orbit.steps += run.steps
    return run


def _look(orbit: Orbit, after: Trace, run: Trace, strobed: Trace) -> Look:
    rows, travel = strobed.samples, np.maximum(after.extent, run.extent)
    return Look(orbit.system, orbit.solver, run, rows[:, 0], rows[:, 1:], travel)


def _repeats(orbit: Orbit, after: Trace, span: float, shift: float) -> bool:
    """Whether the orbit is the same after that shift, all through the span."""
    span = orbit.system.kind.at_least(span)
    here, there = (_onwards(orbit, after, span, _SAMPLES, skipped) for skipped in (0, shift))
    if not (here.ok and there.ok):
        return False
    seen = _look(orbit, after, here, here)
    loose = max(_SHIFTED, _TOLERANCES * orbit.solver.rtol)
    allowed = REPEATS if orbit.system.kind.discrete else loose
    gaps = np.abs(angles.reduced(here.samples[:, 1:] - there.samples[:, 1:], seen.shifts))
    return bool((gaps <= allowed * seen.ranges(0, 1) + seen.arrival).all())


def _least(orbit: Orbit, after: Trace, whole: float) -> float:
    """The orbit may repeat sooner than a wave does, as it does under that wave's square."""
    kind = orbit.system.kind
    unit = 1 if kind.discrete else wave_periods(orbit.system).min()
    for prime, power in sympy.factorint(max(round(whole / unit), 1)).items():
        for _ in range(power):
            if not _repeats(orbit, after, whole, part := kind.stated(whole / prime)):
                break
            whole = part
    return whole
