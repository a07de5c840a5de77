"""Lay out a run's memory, put orbits into its lanes, and take their pieces out."""

import math

import numpy as np

from diagnostics.solvers import sizes
from diagnostics.solvers.base import NO_SERIES, Leg, Piece
from diagnostics.solvers.engine import julia, layouts, march, matlab, run
from diagnostics.solvers.engine.run import ORBIT, RUN
from diagnostics.solvers.flows import FlowSolver
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function

# Doubles in the series of one orbit's piece: 2 MB.
_MOST_DOUBLES = 2**18
_NO_SAMPLES = np.array([math.inf])


class Fleet:
    """Orbits of one field, in one lane or in `run.LANES`.

    `like` says what their pieces are to hold. Without it there are none, as for a stepper.
    """

    def __init__(
        self, solver: FlowSolver, control: int, field: Function, lanes: int, like: Leg | None
    ) -> None:
        method = (
            layouts.implicit(solver, control, field, lanes) if control in run.IMPLICIT else None
        )
        if control == run.HAIRER and lanes == 1:
            method = layouts.carrying(solver, field) if like is None else None
            method = method or layouts.tuned(solver, field, dense=like is not None)
        method = method or layouts.explicit(solver, field, lanes)
        self.solver, self.control, self.field, self.method = solver, control, field, method
        self.dense = bool(like and like.dense)
        self.gates = like.gates if like and control in (run.HAIRER, *run.IMPLICIT) else ()
        size, terms = len(field.state), method.numbers["degree"] + 1
        work = layouts.aligned(method.rows, method.stride)
        work[run.ATOL] = 1.0
        self.work = work[:, : size * lanes].reshape(len(work), size, lanes)
        self.parameters = np.zeros((len(field.parameters) + 1, lanes))
        self.levels = np.zeros((len(self.gates), lanes))
        self.owned: dict[int, object] = {}
        room = max(min(solver.piece_steps, int(_MOST_DOUBLES / (size * terms))), 16) if like else 0
        self._make_room(lanes, room, int(terms))
        self.addressed = method.arrays | {
            "work": work,
            "orbits": self.orbits,
            "parameters": self.parameters,
            "levels": self.levels,
            "gated": np.array([(gate.variable, gate.of_slope) for gate in self.gates], np.int64),
        }
        self.context = RUN.new(
            **{name: array.ctypes.data for name, array in self.addressed.items()},
            **method.numbers,
            control=control,
            field=field.in_lanes(lanes),
            size=size,
            lanes=lanes,
            stride=method.stride,
            carrying=bool(field.layout and field.layout.vectors),
            dense=self.dense,
            gates=len(self.gates),
            room=room,
            rtol=solver.rtol,
            atol=solver.atol,
        )

    def _make_room(self, lanes: int, steps: int, terms: int) -> None:
        size, detailed = len(self.field.state), steps * self.dense
        self.times, self.states = np.empty((lanes, steps + 1)), np.empty((lanes, steps + 1, size))
        self.series = np.empty((lanes, detailed, size, terms))
        self.details = np.empty((lanes, detailed), np.int64)
        self.empty = np.zeros(lanes, ORBIT.dtype)
        self.empty["lane"] = np.arange(lanes)
        for name in ("times", "states", "series", "details"):
            array = getattr(self, name)
            self.empty[name] = array.ctypes.data + array.strides[0] * self.empty["lane"]
        self.empty["samples"] = _NO_SAMPLES.ctypes.data
        self.orbits = self.empty.copy()
        self.status = self.orbits["status"]

    def prepare(self, lane: int, parameters: Array, step: float, longest: float) -> None:
        self.orbits[lane] = self.empty[lane]
        orbit, gauge = self.orbits[lane], sizes.gauge(self.solver, self.field, parameters)
        values, slopes = np.append(parameters, 0.0), np.empty(self.method.block**2)
        self.parameters[:, lane], self.owned[lane] = values, (gauge, values, slopes)
        orbit["values"], orbit["slopes"] = values.ctypes.data, slopes.ctypes.data
        self.work[run.ATOL, :, lane] = sizes.fixed_atols(self.solver, self.field)
        orbit["gauge"] = gauge.context.ctypes.data if gauge else 0
        orbit["step"], orbit["longest"] = step, longest if self.control == run.HAIRER else math.inf

    def load(self, lane: int, leg: Leg, step: float) -> None:
        self.prepare(lane, leg.parameters, step, leg.longest)
        orbit, self.work[run.OLD, :, lane] = self.orbits[lane], leg.state
        orbit["time"], orbit["origin"], orbit["end"] = leg.begin, leg.begin, leg.end
        orbit["budget"], orbit["fresh"] = leg.budget, 1
        if self.control in (run.MATLAB, run.JULIA):
            share = matlab.LONGEST_SHARE if self.control == run.MATLAB else 1
            orbit["longest"] = share * (leg.end - leg.begin)
        if self.gates:
            self.levels[:, lane] = [gate.level for gate in leg.gates]
        if self.gates and leg.samples is not None:
            samples = np.append(leg.samples[leg.samples >= leg.begin], _NO_SAMPLES)
            self.owned[lane], orbit["samples"] = (self.owned[lane], samples), samples.ctypes.data
        if leg.shown is not None and self.control in (run.HAIRER, run.FIXED):
            leg.shown[:] = self.orbits[lane:].ctypes.data, self.series.shape[-1]
        march.begin_piece(self.context, lane)

    def advance(self) -> list[int]:
        """The lanes that have a piece to take."""
        march.march(self.context)
        return [lane for lane, status in enumerate(self.status.tolist()) if status > run.MOVING]

    def piece(self, lane: int) -> Piece:
        orbit = self.orbits[lane]
        rows, detailed = int(orbit["count"]) + 1, int(orbit["detailed"])
        spent = self.control == run.JULIA and orbit["attempts"] >= julia.MOST_ATTEMPTS
        piece = Piece(
            self.times[lane, :rows],
            self.states[lane, :rows],
            self.series[lane, :detailed] if self.dense else NO_SERIES,
            stuck=bool(orbit["status"] == run.STUCK and not spent),
            detailed=self.details[lane, :detailed] if self.gates else None,
        )
        return _advancing(piece) if self.control in run.IMPLICIT and orbit["origin"] else piece

    def go_on(self, lane: int, wanted: bool = True) -> bool:
        """Begin the orbit's next piece, if it has one; otherwise the lane is free."""
        orbit = self.orbits[lane]
        unfinished = orbit["time"] < orbit["end"] and orbit["taken"] < orbit["budget"]
        if wanted and unfinished and orbit["status"] == run.WAITING:
            march.begin_piece(self.context, lane)
            return True
        orbit["status"] = run.IDLE
        return False


def _advancing(piece: Piece) -> Piece:
    """Without the steps that were too short to move the time. With no other, it is stuck."""
    moved = np.diff(piece.times) > 0
    rows = np.r_[moved, True] if moved.any() else np.arange(1)
    listed = np.arange(len(piece.series)) if piece.detailed is None else piece.detailed
    return Piece(
        piece.times[rows],
        piece.states[rows],
        piece.series[moved[listed]],
        stuck=piece.stuck or not moved.any(),
        detailed=None if piece.detailed is None else (moved.cumsum() - 1)[listed[moved[listed]]],
    )


def asked_of(leg: Leg) -> object:
    """The kind of piece. Legs that ask for the same can share a fleet."""
    return leg.dense, tuple((gate.variable, gate.of_slope) for gate in leg.gates)
