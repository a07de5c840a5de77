"""An expression at its turning points and at the two ends of a span, which hold its extremes."""

from dataclasses import dataclass

import numpy as np

from diagnostics.measures.orbits._sizes import UNDEFINED, noise_of, scale_of
from diagnostics.numerics.quantity import Quantity
from diagnostics.numerics.sliding import can_hold, is_two_valued
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The spread of the record values shows how far another stretch of orbit might go. More of them
# show it better, as long as they are a small part of all the values.
_FEWEST_RECORDS, _MOST_RECORDS, _VALUES_A_RECORD = 4, 8, 32
# Values at each end that give the same extremes as all of them.
KEPT = _MOST_RECORDS * _VALUES_A_RECORD // 2
# Even samples that check the turning points. It is a prime, so as not to keep step with a period.
_CHECKS = 2003
# A sample may pass the extremes by this share of their range, as a conserved quantity drifts.
_OVERSHOOT = 1e-3
_TWO_VALUED = (
    "the orbit slides along a jump of `of`, which has two values there; ask `average` or `state` "
    "for their blend"
)
_JUMPS = (
    "`of` jumps or has a pole, so its extremes are not at turning points; "
    "measure the continuous expression inside it"
)


@dataclass(frozen=True)
class Turns:
    """Swings within `noise` are the solver's error. `doubt` says why extremes may lie elsewhere."""

    times: Array
    states: Array
    values: Array
    noise: float
    scale: float
    doubt: str


def checks(system: System, of: str) -> int:
    """How many samples a run needs for `turns`. A flow's variable is continuous, and needs none."""
    return 0 if of in system.variables or system.kind.discrete else _CHECKS


def turns(system: System, solver: Solver, run: Trace, of: str, begin: float) -> Turns:
    times = np.concatenate([[begin], run.events[:, 0], [run.time]])
    states = np.vstack([run.first, run.events[:, 2:], run.state])
    values = np.array(system.along(of, times, states))
    seen = (run.samples[:, 0], run.samples[:, 1:]) if len(run.samples) else (times, states)
    noise = noise_of(system, solver, run, of, *seen)
    two_valued = can_hold(system, solver) and is_two_valued(
        system, system.model.expression(of), seen[0], seen[1], run.extent
    )
    drift = noise * max(run.steps, 1) ** 0.5
    return Turns(
        times=times,
        states=states,
        values=values,
        noise=noise,
        scale=scale_of(system, run, of, *seen),
        doubt=_TWO_VALUED if two_valued else _doubt(values, system.along(of, *seen), drift),
    )


def stepped(system: System, run: Trace, of: str) -> Turns:
    """The solver's own steps in place of the turning points, with every wiggle taken as real."""
    times, states = run.stepped[:, 0], run.stepped[:, 1:]
    values = np.array(system.along(of, times, states))
    scale = scale_of(system, run, of, times, states)
    return Turns(times=times, states=states, values=values, noise=0.0, scale=scale, doubt="")


def _doubt(values: Array, samples: Array, drift: float) -> str:
    if not (np.isfinite(values).all() and np.isfinite(samples).all()):
        return UNDEFINED
    beyond = max(samples.max() - values.max(), values.min() - samples.min())
    return _JUMPS if beyond > _OVERSHOOT * np.ptp(values) + drift else ""


def extremes(values: Array, scale: float) -> tuple[Quantity | None, Quantity | None]:
    """The least and the greatest of the values, if there are any."""
    if not len(values):
        return None, None
    ascending = np.sort(values)
    count = int(np.clip(len(values) // _VALUES_A_RECORD, _FEWEST_RECORDS, _MOST_RECORDS))
    lowest, highest = ascending[:count], ascending[-count:]
    return (
        Quantity(lowest[0], scatter=(lowest[-1] - lowest[0]) / 2, scale=scale),
        Quantity(highest[-1], scatter=(highest[-1] - highest[0]) / 2, scale=scale),
    )
