"""SciPy's `solve_ivp`: its default method, which is what most papers run, and its stiff ones."""

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.solvers import interpolation, sizes
from diagnostics.solvers.base import NO_SERIES, Leg, Piece
from diagnostics.solvers.flows import FlowSolver
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function

# It runs Python on every step, so short pieces cost nothing and stop a broken run sooner.
_PIECE_STEPS = 256
_DEGREES = {"SciPy": 4, "Radau": 3, "LSODA": 12}
# A reference begins again once a variable's size has changed by this factor.
_OUTGROWN = 100


@dataclass(frozen=True)
class SciPy(FlowSolver):
    """Steps the solver class as `solve_ivp` does, which itself has no step budget."""

    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        from scipy.integrate import RK45

        return stepped(
            field,
            leg,
            lambda slope: RK45(
                slope, leg.begin, leg.state, leg.end, rtol=self.rtol, atol=self.atol
            ),
            _DEGREES[self.name],
        )


@dataclass(frozen=True)
class StiffSciPy(FlowSolver):
    """Radau and LSODA, for where CyRK is missing."""

    @property
    def implicit(self) -> bool:
        return True

    def march(self, field: Function, leg: Leg) -> Iterator[Piece]:
        gauge, pace = sizes.gauge(self, field, leg.parameters), (leg.end - leg.begin) / _PIECE_STEPS

        def tolerances() -> Array:
            atols = sizes.fixed_atols(self, field)
            if gauge:
                sizes.loosest(gauge.context, float(leg.begin), leg.state, pace, atols)
            return atols

        while leg.begin < leg.end and leg.budget > 0:
            atols = tolerances()
            for piece in self._run(field, leg, atols):
                yield piece
                if piece.stuck:
                    return
                steps = len(piece.times) - 1
                pace = float(piece.times[-1] - piece.times[0]) / steps
                leg = dataclasses.replace(
                    leg, begin=piece.times[-1], state=piece.states[-1], budget=leg.budget - steps
                )
                if np.abs(np.log(tolerances() / atols)).max() > np.log(_OUTGROWN):
                    break

    def _run(self, field: Function, leg: Leg, atols: Array) -> Iterator[Piece]:
        from scipy import integrate

        method = getattr(integrate, self.name)
        options = {"rtol": self.rtol, "atol": atols, "max_step": leg.longest}
        return stepped(
            field,
            leg,
            lambda slope: method(slope, leg.begin, leg.state, leg.end, **options),
            _DEGREES[self.name],
        )


def stepped(field: Function, leg: Leg, begin: Callable[[Any], Any], degree: int) -> Iterator[Piece]:
    """The pieces of one of SciPy's solver classes, which may step past the end of the leg."""
    if not np.isfinite([*leg.state, *field(leg.begin, leg.state, leg.parameters)]).all():
        empty = np.empty((0, len(leg.state), degree + 1))
        yield Piece(np.array([leg.begin]), leg.state[None].copy(), empty, stuck=True)
        return
    solver = begin(lambda t, y: field(t, y, leg.parameters))
    points, left, going = interpolation.nodes(degree)[1:-1], leg.budget, True
    while going and solver.t < leg.end and left > 0:
        times, states, inner = [solver.t], [solver.y], []
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            while solver.t < leg.end and len(times) <= min(left, _PIECE_STEPS):
                try:
                    solver.step()
                except ValueError:
                    # Radau factorises a Jacobian that is not finite.
                    solver.status = "failed"
                if not (going := solver.status != "failed" and solver.t > times[-1]):
                    break
                reached = min(solver.t, leg.end)
                if leg.dense:
                    inner.append(
                        solver.dense_output()(times[-1] + points * (reached - times[-1])).T
                    )
                times.append(reached)
                states.append(solver.y if reached == solver.t else solver.dense_output()(reached))
        left -= len(times) - 1
        t, y = np.array(times, dtype=float), np.array(states)
        values = np.array(inner, order="C").reshape(-1, len(points), len(leg.state))
        yield Piece(t, y, interpolation.fit(t, y, values) if leg.dense else NO_SERIES, not going)
