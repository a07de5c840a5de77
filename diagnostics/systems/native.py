"""Expressions as functions that compiled code and Python can call."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diagnostics.systems.functions import BUILTINS, Expr
from diagnostics.systems.jit import Array, call_void, kernel, kernel_brief

# The last parameters of a field that fetches delayed values: see `delays`.
LOOKING_BACK = ("#recall", "#past")


@dataclass(frozen=True)
class Layout:
    """What the state of a field holds: an orbit of `size` variables, then `vectors`.

    With `volume`, the logarithm of a volume comes last and the vectors are in the model's own
    coordinates. The last vector is the derivative by `parameter`, if there is one. `gates` are the
    arguments of the functions that saturate, and `sentinels` counts the last variables, which watch
    them. Each of the `resets` is a margin that fires it as it turns positive, and the state after
    it. If the flow is `delayed`, this is its model, and the field only stands for the true one.
    """

    size: int
    logged: tuple[int, ...] = ()
    gates: tuple[Expr, ...] = ()
    vectors: int = 0
    volume: bool = False
    parameter: Expr | None = None
    sentinels: int = 0
    resets: tuple[tuple[Expr, tuple[Expr, ...]], ...] = ()
    delayed: Any = None


@dataclass(frozen=True, eq=False)
class Function:
    """Outputs as expressions of time, state and parameters.

    At `address` stands `void f(double *out, double t, double *state, double *parameters)`. It reads
    all of its input before it writes, so `out` may be `state`.
    """

    outputs: tuple[Expr, ...]
    time: Expr
    state: tuple[Expr, ...]
    parameters: tuple[Expr, ...]
    layout: Layout | None = None

    @property
    def address(self) -> int:
        return self._compiled(0)

    def in_lanes(self, lanes: int) -> int:
        """The address of `void f(double *out, double *t, double *state, double *parameters)`.

        Each array has a column for each lane. `out` is not `state`, and for one lane it is filled
        up with zeros to a multiple of four. A lane's result does not depend on how many there are.
        """
        return self._compiled(lanes)

    @functools.cached_property
    def smooth(self) -> bool:
        heads = {getattr(part, "builtin", "exp") for part in parts(self.outputs)}
        return all(BUILTINS[head].smooth for head in heads)

    @functools.cached_property
    def forced(self) -> bool:
        return self.time in parts(self.outputs)

    def __call__(self, t: float, state: ArrayLike, parameters: Array) -> Array:
        out = np.empty(len(self.outputs))
        _evaluate(self.address, out, float(t), np.array(state, dtype=float), parameters)
        return out

    def rows(self, times: ArrayLike, states: Array, parameters: Array) -> Array:
        """The outputs for each row of `states`."""
        out = np.empty((len(states), len(self.outputs)))
        each = np.array(np.broadcast_to(times, len(states)), dtype=float)
        _evaluate_rows(self.address, out, each, np.array(states, float, order="C"), parameters)
        return out

    @functools.cached_property
    def _code(self) -> dict[int, tuple[int, Any]]:
        return {}

    def _compiled(self, lanes: int) -> int:
        if lanes not in self._code:
            from diagnostics.systems import machine_code

            self._code.setdefault(lanes, machine_code.compiled(self, lanes))
        return self._code[lanes][0]


def parts(outputs: Sequence[Expr]) -> set[Expr]:
    """Every distinct part of the expressions."""
    seen: set[Expr] = set()
    waiting = list(outputs)
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting.extend(part.args)
    return seen


def swapped(outputs: Sequence[Expr], swaps: dict[Expr, Expr]) -> list[Expr]:
    """As `xreplace` on each, but visiting a part that they share only once."""

    @functools.cache
    def visit(part: Expr) -> Expr:
        arguments = tuple(map(visit, part.args))
        return swaps.get(part, part) if arguments == part.args else part.func(*arguments)

    return list(map(visit, outputs))


@kernel_brief
def _evaluate(address: int, out: Array, t: float, state: Array, parameters: Array) -> None:
    call_void(address, (out, t, state, parameters))


@kernel
def _evaluate_rows(
    address: int, out: Array, times: Array, states: Array, parameters: Array
) -> None:
    for row in range(len(times)):
        call_void(address, (out[row], times[row], states[row], parameters))
