"""What counts as an escape."""

from dataclasses import replace

import numpy as np

from diagnostics.measures import settings
from diagnostics.solvers.base import Status
from diagnostics.solvers.trace import Trace, Watch
from diagnostics.systems.chart import chart
from diagnostics.systems.system import System

OVERFLOWED = (
    "the orbit grows steadily until its numbers overflow, at a time that says nothing of the "
    "system; give a `when`"
)
# A blow-up is over within a moment, so its last doubling takes under this share of the time gone.
_SUDDEN = 1e-7
# So many samples show where an orbit is heading.
_SAMPLES = 257


class Settings(settings.Running):
    when: settings.Condition | None = settings.setting(
        None, "the condition; without it, leaving the domain or blowing up"
    )
    time: settings.Span = settings.time(1000, 1000)


def watch(_: System, chosen: Settings) -> Watch:
    return Watch(chosen.time, until=chosen.when, budget=chosen.max_steps)


def sampled(system: System, chosen: Settings) -> Watch:
    return replace(watch(system, chosen), samples=_SAMPLES)


def escaped(chosen: Settings, run: Trace) -> bool:
    return run.met or (not chosen.when and run.left)


def overflowed(system: System, run: Trace) -> bool:
    """Whether a flow has left the range of numbers with no blow-up in sight."""
    if system.kind.discrete or run.status != Status.BLEW_UP or system.model.lags:
        return False
    largest = np.abs(run.state).argmax()
    speed = chart(system.model).field()(run.time, run.state, system.vector)[largest]
    return bool(abs(run.state[largest]) > _SUDDEN * run.time * abs(speed))
