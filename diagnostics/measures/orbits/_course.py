"""An orbit as the solver's own pieces, for what must see all of it and not only samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from diagnostics.solvers.base import Leg, Piece, Solver
from diagnostics.solvers.budgets import budget
from diagnostics.solvers.interpolation import states_at
from diagnostics.solvers.past import past_of
from diagnostics.solvers.tracer import held_at
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System


@dataclass(frozen=True)
class Course:
    """One computation of an orbit. Nothing here checks it: a trace of the same span does that."""

    label: str
    system: System
    solver: Solver

    def pieces(self, begin: float, end: float, max_steps: int | None) -> Iterator[Piece]:
        """From the system's start, taken as the state at `begin`."""
        within = self.solver.chart(self.system)
        leg = Leg(
            parameters=self.system.vector,
            begin=begin,
            state=within.enter(np.array(self.system.start)),
            end=end,
            budget=budget(self.system, self.solver, end - begin, max_steps),
            dense=True,
            longest=self.solver.longest(self.system, begin, end),
            past=past_of(self.system, begin),
        )
        return (piece for piece in self.solver.pieces(within.field(), leg) if len(piece.times) > 1)

    def states(self, piece: Piece, times: Array, only: Sequence[int] | None = None) -> Array:
        """The states at ascending times inside a piece. Variables not in `only` may be left out."""
        if only is not None and len(piece.series) and 2 * len(only) < len(self.system.start):
            held = np.zeros((len(times), len(self.system.start)), order="F")
            held[:, only] = states_at(
                piece.times, np.ascontiguousarray(piece.series[:, only]), times
            )
            within = self.solver.chart(self.system)
            return within.leave(held) if within.logged else held
        return self.solver.chart(self.system).leave(held_at(self.system, piece, times))

    def values(self, of: str, piece: Piece, times: Array) -> Array:
        return self.system.along(of, times, self.states(piece, times))
