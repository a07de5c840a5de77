"""What is asked of a run, and what comes of it."""

from collections.abc import Callable
from dataclasses import dataclass

from diagnostics.solvers.base import Status
from diagnostics.solvers.past import Past
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System


@dataclass(frozen=True)
class Watch:
    """What to record over `time`, after `transient`.

    Events are the turning points of the expression `turns`, or else the crossings of `surface`.
    `thin` may drop events as they come. `samples` are evenly spaced and include both ends. The run
    stops when `until` holds, and, if `confined`, when it leaves the domain. Of the solver's own
    points, the `last_steps` are kept.
    """

    time: float
    transient: float = 0.0
    turns: str | None = None
    surface: str | None = None
    thin: Callable[[Array], Array] | None = None
    samples: int = 0
    until: str | None = None
    confined: bool = True
    budget: int | None = None
    begin: float = 0.0
    last_steps: int = 0


@dataclass(frozen=True)
class Trace:
    """One run. `time` and `state` are where it ended, and `first` where the transient did.

    `events` has a row of (time, new sign, state) each, and `samples` a row of (time, state).
    So has `stepped`, which ends with the step on which the run stopped.
    `extent` is how far each variable ranged over the whole run, transient included.
    `past` is what a delayed flow remembers at the end.
    """

    status: Status
    time: float
    state: Array
    steps: int
    met: bool
    first: Array
    events: Array
    samples: Array
    extent: Array
    stepped: Array
    unresolved: bool = False
    past: Past | None = None

    def resumed(self, system: System) -> System:
        """The system, to go on from where this run ended."""
        return system.starting(self.state, self.past)

    @property
    def ok(self) -> bool:
        return self.status == Status.OK

    @property
    def left(self) -> bool:
        """Whether the orbit left the domain or blew up."""
        return self.status in (Status.LEFT_DOMAIN, Status.BLEW_UP)
