"""A forced map's period, where it is too long to look at every iterate, as a year of hours is."""

import dataclasses

import numpy as np

from diagnostics._late import sympy
from diagnostics.numerics import settling
from diagnostics.numerics.quantity import Quantity
from diagnostics.numerics.recurrence import REPEATS, Look
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems.uneven import ODD

# Turns of the forcing to follow: enough for a cycle of eight of them.
_TURNS = 24
# That many turns of this length take about a second.
LONGEST = 1_000_000
# These show how far each variable ranges. It is a prime, so as not to keep step with the forcing.
_SAMPLES = 1021


def period(late: Look, turn: int) -> tuple[Quantity | None, int]:
    """From the states a `turn` of the forcing apart, if they repeat; and the steps taken."""
    run, strobed = (_onwards(late, _TURNS * turn, count) for count in (_SAMPLES, _TURNS + 1))
    steps, rows = run.steps + strobed.steps, strobed.samples
    if not run.ok:
        return None, steps
    seen = Look(
        late.system, late.solver, run, rows[:, 0], rows[:, 1:], np.maximum(late.travel, run.extent)
    )
    if (lag := seen.lag()) is None or not settling.closed(seen, lag):
        return None, steps
    found = settling.period(seen, lag)
    return found if found.unsure else dataclasses.replace(
        found, value=_least(seen, found.value)
    ), steps


def _onwards(seen: Look, span: int, samples: int, skipped: int = 0) -> Trace:
    watch = Watch(span, skipped, samples=samples, begin=seen.run.time)
    return trace(seen.run.resumed(seen.system), seen.solver, watch)


def _least(seen: Look, whole: int) -> int:
    """The orbit may repeat sooner than a wave does, as it does under that wave's square."""

    def repeats(part: int) -> bool:
        runs = (_onwards(seen, part, 2, int(whole * (k * ODD % 1))) for k in range(3))
        return all(seen.apart(run.samples[0, 1:], run.samples[1, 1:]) <= REPEATS for run in runs)

    for prime in sympy.primefactors(whole):
        while whole > prime and whole % prime == 0 and repeats(whole // prime):
            whole //= prime
    return whole
