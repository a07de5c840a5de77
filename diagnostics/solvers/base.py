"""The contract between measures and back ends."""

import ctypes
import dataclasses
import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from diagnostics._wording import tolerance
from diagnostics.solvers.interpolation import shifted
from diagnostics.systems.chart import Chart, chart, logarithmic
from diagnostics.systems.forcing import longest_step
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.system import System

# Steps in a piece: enough to hide the cost of Python, few enough to stay in the processor's cache.
PIECE_STEPS = 4096
# A stepper's call spans a handful of steps, so one that takes this many has broken down.
SEGMENT_STEPS = 100_000
NO_SERIES = np.empty((0, 0, 0))


class Status(StrEnum):
    """How a run ended."""

    OK = "ok"
    LEFT_DOMAIN = "left_domain"
    BLEW_UP = "blew_up"
    OUT_OF_STEPS = "out_of_steps"
    STALLED = "stalled"
    SLIDING = "sliding"
    ENDLESS = "endless"
    TIED = "tied"
    UNDERFLOWED = "underflowed"
    CRASHED = "crashed"


MEANINGS = {
    Status.OK: "reached the end",
    Status.LEFT_DOMAIN: "left the domain",
    Status.BLEW_UP: "grew without bound",
    Status.OUT_OF_STEPS: "ran out of steps (raise `max_steps` or shorten `time`)",
    Status.STALLED: "stalled",
    Status.SLIDING: (
        "slid along, grazed or chattered at a jump of the equations (smooth the jump, as with "
        "tanh(100*x) for sign(x), or end `time` before it)"
    ),
    Status.ENDLESS: (
        "met resets that fire without end, or over 500,000 times (end `time` before that, or make "
        "the reset leave its condition behind; a cap belongs in the equation, as in "
        "if(x < K, rate, min(rate, 0)))"
    ),
    Status.TIED: (
        "met two resets at once whose order matters (start the units a little apart, or let each "
        "reset say what both become)"
    ),
    Status.UNDERFLOWED: (
        "took a variable below 1e-308, the least number there is, where its logarithm or a ratio "
        "is watched (end `time` before that, or give the ratio an equation of its own)"
    ),
    Status.CRASHED: "crashed",
}


@dataclass(frozen=True)
class Gate:
    """Where a variable passes a level, or where its slope passes zero."""

    variable: int
    of_slope: bool = False
    level: float = 0.0


@dataclass(frozen=True)
class Leg:
    """Go from `state` at `begin` to `end` in at most `budget` steps.

    A `dense` leg gives series. The solvers that serve as references take no step over `longest`.
    If it has `gates`, the series are wanted only of the steps that may pass one, or that hold one
    of the times in `samples`. A delayed flow has a `past`, and our engine then puts the address of
    its orbit and the terms of its series in `shown`.
    """

    parameters: Array
    begin: float
    state: Array
    end: float
    budget: int
    dense: bool = False
    longest: float = math.inf
    gates: tuple[Gate, ...] = ()
    samples: Array | None = None
    past: Any = None
    shown: np.ndarray | None = None


@dataclass(frozen=True)
class Piece:
    """Consecutive steps: k + 1 times and states, starting where the last piece ended.

    For a dense leg of a flow, `series[i, v]` holds the coefficients of variable v over step i, in
    rising powers of the time since `times[i]`. `stuck` says that the solver cannot go on. The
    arrays may be overwritten by the next piece. For a leg with gates, a solver may give the series
    of only some steps, with the first and the last, and then lists them in `detailed`.

    If it ends in a reset, the orbit goes on from `after`. `why` it is stuck may be known. A delayed
    flow's `past` reaches to its end. One that has `switched` ends on a jump of the equations.
    """

    times: Array
    states: Array
    series: Array
    stuck: bool = False
    detailed: np.ndarray | None = None
    after: Array | None = None
    why: Status | None = None
    past: Any = None
    switched: bool = False

    def head(self, steps: int) -> "Piece":
        """Its first steps."""
        if steps + 1 >= len(self.times):
            return self
        kept = steps if self.detailed is None else int(self.detailed.searchsorted(steps))
        detailed = None if self.detailed is None else self.detailed[:kept]
        rows = slice(steps + 1)
        return Piece(self.times[rows], self.states[rows], self.series[:kept], detailed=detailed)

    def split(self, time: float) -> tuple["Piece", "Piece"]:
        """A dense piece up to a time before its end, and from there on."""
        step = int(self.times.searchsorted(time, "right")) - 1
        times, states, series = (
            each[step:].copy() for each in (self.times, self.states, self.series)
        )
        if inside := bool(time > times[0]):
            series[0] = shifted(series[0], time - times[0])
            times[0], states[0] = time, series[0, :, 0]
        kept = step + inside
        before = Piece(
            np.append(self.times[:kept], time),
            np.vstack([self.states[:kept], states[0]]),
            self.series[:kept],
        )
        return dataclasses.replace(before, past=self.past), dataclasses.replace(
            self, times=times, states=states, series=series
        )


@dataclass(frozen=True)
class Stepper:
    """`intp advance(double *context, double begin, double end, double *state)` at `address`.

    It moves the state in place and returns the steps taken, or -1 if it cannot. `keep` holds what
    the addresses point into.
    """

    address: int
    context: Array
    keep: object = None

    def __call__(self, begin: float, end: float, state: Array) -> int:
        return self._advance(begin, end, state.ctypes.data)

    @functools.cached_property
    def _advance(self) -> Callable[..., int]:
        return functools.partial(_ADVANCE(self.address), self.context.ctypes.data)


ADVANCE = "intp(CPointer(float64), float64, float64, CPointer(float64))"
_ADVANCE = ctypes.CFUNCTYPE(
    ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_double, ctypes.c_double, ctypes.c_void_p
)
Sink = Callable[[Piece], bool]


@dataclass(frozen=True)
class Solver(ABC):
    """A method and its tolerances. It holds no state, so threads and processes can share it.

    A back end implements `pieces`, and may override `stepper` and `drive` with faster forms.
    Numerical failure is `Piece.stuck`, never an exception.

    A `reference` solver holds positive variables as logarithms, and takes `atol` as a share of each
    variable's size. The `twin` is the second of the two references:
    measures that need no integration vary their own method for it. With a fixed `step`, the
    tolerances say only what counts as noise.
    """

    name: str
    rtol: float
    atol: float
    reference: bool = False
    twin: bool = False
    step: float | None = None

    @property
    def label(self) -> str:
        fineness = f"with step {self.step:g}" if self.step else f"at {tolerance(self.rtol)}"
        return f"{self.name} {fineness}"

    @property
    def unbroken(self) -> bool:
        """Whether it stands for one call of a tool, which must not stop where a transient ends."""
        return False

    @property
    def implicit(self) -> bool:
        """Whether stiffness leaves its steps long."""
        return False

    @abstractmethod
    def pieces(self, field: Function, leg: Leg) -> Iterator[Piece]:
        """The leg in pieces of bounded size, until its end, its budget, or a stuck piece."""

    def drive(self, field: Function, legs: Sequence[Leg], sinks: Sequence[Sink]) -> None:
        """Feed each leg's pieces to its sink, for as long as the sink returns true."""
        for leg, sink in zip(legs, sinks, strict=True):
            for piece in self.pieces(field, leg):
                if not sink(piece):
                    break

    def stepper(self, field: Function, parameters: Array, longest: float = math.inf) -> Stepper:
        """A way for compiled code to advance a state over many short spans."""
        return self.callback_stepper(self.pieces, field, parameters, longest)

    @staticmethod
    def callback_stepper(
        march: Callable[[Function, Leg], Iterator[Piece]],
        field: Function,
        parameters: Array,
        longest: float,
    ) -> Stepper:
        """A stepper that calls back into Python for the pieces of each span."""

        def advance(_: int, begin: float, end: float, address: int) -> int:
            doubles = ctypes.cast(address, ctypes.POINTER(ctypes.c_double))
            state = np.ctypeslib.as_array(doubles, (len(field.state),))
            steps, reached = 0, begin
            leg = Leg(parameters, begin, state.copy(), end, SEGMENT_STEPS, longest=longest)
            for piece in march(field, leg):
                if piece.stuck:
                    return -1
                steps, reached, state[:] = steps + len(piece.times) - 1, *_last(piece)
            return steps if reached == end else -1

        callback = _ADVANCE(advance)
        return Stepper(ctypes.cast(callback, ctypes.c_void_p).value or 0, np.zeros(1), callback)

    def chart(self, system: System) -> Chart:
        if self.reference:
            return logarithmic(system.model, system.start, system.vector)
        return chart(system.model)

    def longest(self, system: System, begin: float, end: float, started: float = 0.0) -> float:
        """A reference must not step over a pulse. A grid run may, as its users' would."""
        return longest_step(system, begin, end, started) if self.reference else math.inf

    def noise(self, size: float) -> float:
        """The size of this solver's error in one step, for a quantity of that size."""
        return self.rtol * abs(size) + (0.0 if self.reference else self.atol)


def _last(piece: Piece) -> tuple[float, Array]:
    return piece.times[-1], piece.states[-1] if piece.after is None else piece.after
