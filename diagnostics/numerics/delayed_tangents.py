"""Tangent vectors of a delayed flow, each of which is a stretch of history (Farmer 1982)."""

import dataclasses
import math

import numpy as np

from diagnostics.solvers.base import Leg, Solver, Status
from diagnostics.solvers.budgets import budget
from diagnostics.solvers.past import Past, past_of
from diagnostics.solvers.trace import Trace, Watch, trace
from diagnostics.systems import delays
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A vector's length is taken over this many even samples of the longest delay, and more for many.
_SAMPLES, _SAMPLES_A_VECTOR = 32, 4
# An interval is made again this much shorter if the vectors spread too far, down to this share.
_SHORTER, _SHORTEST = 3.0, 1e-9
_LEAST = 1e-150


class Carrier:
    """An orbit and its vectors, from where a run ended. `spread` is the e-foldings allowed."""

    def __init__(
        self, system: System, solver: Solver, count: int, lead: Trace, spread: float
    ) -> None:
        self.system, self.solver, self.count, self.spread = system, solver, count, spread
        self.size, self.reach = len(system.start), float(delays.lengths(system).max())
        self.now, self.steps, self.interval = lead.time, lead.steps, self.reach or 1.0
        self.offsets = np.linspace(-self.reach, 0, _SAMPLES + _SAMPLES_A_VECTOR * count)
        past = past_of(lead.resumed(system), lead.time)
        assert past
        self.past, self.state = self._with_vectors(past, lead.state)
        self._renormalise()

    def _with_vectors(self, past: Past, state: Array) -> tuple[Past, Array]:
        """Each vector begins as a random broken line."""
        knots = self.now + self.offsets[:: 2 if self.reach else len(self.offsets)]
        knots = np.union1d(knots, [past.times[0], self.now])
        past = past.divided(knots)
        corners = np.random.default_rng(0).normal(size=(self.count * self.size, len(knots)))
        values = np.column_stack([np.interp(past.times, knots, each) for each in corners])
        series = np.zeros((len(past.series), values.shape[1], past.series.shape[2]))
        series[:, :, 0] = values[:-1]
        series[:, :, 1] = np.diff(values, axis=0) / np.diff(past.times)[:, None]
        joined = np.concatenate([past.series, series], axis=1)
        return dataclasses.replace(past, series=joined), np.concatenate([state, values[-1]])

    def _renormalise(self) -> Array:
        """The vectors' log lengths, after which they are orthonormal."""
        size, count, past = self.size, self.count, self.past.since(self.now - self.reach)
        samples = past.states(self.now + self.offsets)[:, size:].reshape(-1, count, size)
        upper = np.array(np.linalg.qr(samples.transpose(0, 2, 1).reshape(-1, count), mode="r"))
        lengths = np.maximum(np.abs(upper.diagonal()), _LEAST)
        np.fill_diagonal(upper, np.copysign(lengths, upper.diagonal()))
        mixing = math.sqrt(len(samples)) * np.linalg.inv(upper).T
        series = past.series.copy()
        vectors = series[:, size:].reshape(len(series), count, -1)
        series[:, size:] = (mixing @ vectors).reshape(series[:, size:].shape)
        self.past = dataclasses.replace(past, series=series)
        self.state = np.append(self.state[:size], mixing @ self.state[size:].reshape(count, size))
        return np.asarray(np.log(lengths / math.sqrt(len(samples))))

    def carry(self, mark: float, allowed: int) -> Array | None:
        """The growth up to that time; None if the run cannot get there."""
        growth = np.zeros(self.count)
        while self.now < mark:
            saved, end = (self.now, self.state, self.past), self._next_end(mark)
            if not self._advance(end, allowed - self.steps):
                return None
            lengths = self._renormalise()
            spread, span = np.ptp([0, *lengths]), end - saved[0]
            if spread > 1.5 * self.spread and span > max(_SHORTEST * mark, self.solver.step or 0):
                (self.now, self.state, self.past), self.interval = saved, span / _SHORTER
                continue
            growth += lengths
            self.interval = min(span * self.spread / max(spread, 1e-3), 2 * self.interval)
        return growth

    def _next_end(self, mark: float) -> float:
        grain = self.solver.step
        span = max(round(self.interval / grain), 1) * grain if grain else self.interval
        return mark if self.now + 1.001 * span > mark else self.now + span

    def _advance(self, end: float, allowed: int) -> bool:
        leg = Leg(self.system.vector, self.now, self.state, end, allowed, past=self.past)
        leg = dataclasses.replace(leg, longest=self.solver.longest(self.system, self.now, end))
        for piece in self.solver.pieces(chart(self.system.model).field(), leg):
            self.now, self.state = float(piece.times[-1]), piece.states[-1].copy()
            self.past, self.steps = piece.past, self.steps + len(piece.times) - 1
        return self.now == end and bool(np.isfinite(self.state).all())

    def run(self, lead: Trace) -> Trace:
        """The orbit alone, as far as it has got."""
        past = dataclasses.replace(self.past, series=self.past.series[:, : self.size])
        return dataclasses.replace(
            lead,
            time=self.now,
            state=self.state[: self.size],
            steps=self.steps,
            first=lead.state,
            past=past,
        )


def stretched(
    carrier: Carrier, lead: Trace, marks: Array, watch: Watch
) -> tuple[Trace, Array, Array]:
    """The run, and at each mark the growth since the last and the state."""
    system, solver = carrier.system, carrier.solver
    growth, states = np.zeros((len(marks), carrier.count + 1)), np.zeros((len(marks), carrier.size))
    allowed = budget(system, solver, 2 * (watch.transient + watch.time), watch.budget)
    for row, mark in enumerate(marks.tolist()):
        if (found := carrier.carry(mark, allowed)) is None:
            # The orbit alone tells when and how, unless only the vectors failed.
            alone = trace(system, solver, watch)
            status = Status.OUT_OF_STEPS if carrier.steps >= allowed else Status.STALLED
            return dataclasses.replace(alone, status=status) if alone.ok else alone, growth, states
        growth[row, :-1], states[row] = found, carrier.state[: carrier.size]
    return carrier.run(lead), growth, states
