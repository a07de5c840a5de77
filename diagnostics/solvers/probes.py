"""Probes: what to look for along an orbit, found piece by piece."""

import math
from typing import Protocol

import numpy as np

from diagnostics.solvers import scan
from diagnostics.solvers.base import Gate, Piece
from diagnostics.solvers.dividing import divided
from diagnostics.solvers.interpolation import states_at
from diagnostics.systems.cancellation import cancellation
from diagnostics.systems.chart import Chart, chart
from diagnostics.systems.functions import Expr, opened
from diagnostics.systems.heralds import heralds
from diagnostics.systems.jit import Array
from diagnostics.systems.native import Function
from diagnostics.systems.underflow import UNDERFLOW

# The scan ignores 500 roundings of the largest value; of what cancels, it ignores ten.
_CANCELLED = 0.02
# States of a piece that show how much cancels.
_LOOKS = 16
# A reset within this share of a function's largest value of its zero is on its surface.
_ON_THE_SURFACE = 1e-9
# The share of the last step over which the orbit is seen to arrive there.
_JUST_BEFORE, _ROUNDINGS_BEFORE = 0.01, 16
# A reset's root is off by fewer roundings than this, and the orbit came so many times as far to it.
_ROUNDINGS, _AT_SPEED = 32, 1e4


class Probe(Protocol):
    def find(self, piece: Piece) -> Array:
        """A row of (time, new sign, state in the chart) for each sign change in the piece."""

    def leap(self, time: float, before: Array, after: Array) -> Array:
        """The same for a reset."""

    @property
    def unresolved(self) -> bool:
        """Whether some step held more sign changes than could be told apart."""

    @property
    def gate(self) -> Gate | None:
        """What it looks for, if that concerns only one variable."""


def turning(within: Chart, text: str, parameters: Array, time: float, state: Array) -> Probe:
    """The maxima (sign -1) and minima (sign +1) of an expression."""
    if within.model.kind == "map":
        return _MapTurning(within.observer(text), parameters)
    if within.model.lags and text not in within.model.variables:
        return _VelocityProbe(within.slope_by_velocity(text), parameters)
    probe = _FlowProbe(within.slope(text), parameters)
    probe.turning = within.observer(text) if within.model.resets else None
    if text in within.model.variables:
        probe.memory[[scan.VARIABLE, scan.OF_SLOPE]] = within.model.variables.index(text), 1
    if within.model.lags:
        # Only the solver knows the slope.
        return probe
    return probe.starting(within.slope(text)(time, within.enter(state), parameters)[0])


def crossing(within: Chart, text: str, parameters: Array, time: float, state: Array) -> Probe:
    """The crossings of a surface by a flow."""
    plain = chart(within.model).surface(text)
    probe = _FlowProbe(within.surface(text), parameters).on_plane(within, plain)
    probe.memory[scan.SKIP_JUMPS] = 1
    return probe.starting(plain(time, state, parameters)[0])


def meeting(
    within: Chart,
    margins: tuple[Function, Function],
    parameters: Array,
    time: float,
    state: Array,
    *,
    by_touch: bool = False,
) -> Probe:
    """The first time that a margin turns positive. It is given in the chart, and plain.

    A reset on its surface meets it only `by_touch`.
    """
    margin, plain = margins
    if within.model.kind == "map":
        return _MapMeeting(margin, parameters)
    probe = _FlowMeeting(within, margin, parameters, by_touch).on_plane(within, plain)
    if opened(plain.outputs[0]) != plain.outputs[0]:
        # A reset or a slide can put a variable exactly on the level, which then counts.
        level, scale = probe.memory[[scan.LEVEL, scan.SCALE]]
        probe.memory[scan.LEVEL] = math.nextafter(level, -math.copysign(math.inf, scale))
    probe.starting(min(plain(time, state, parameters)[0], 0.0))
    probe.memory[[scan.IS_CONDITION, scan.SIGN]] = 1, -1
    return probe


def alerted(probe: Probe, within: Chart, value: Expr) -> Probe:
    """The probe of that value, made to look wherever the value may do something brief."""
    if isinstance(probe, _FlowProbe) and not isinstance(probe, _VelocityProbe):
        probe.heralds = heralds(within, value)
    return probe


class _FlowProbe:
    """`turning` is the function whose slope this one is, if resets can make it jump."""

    def __init__(self, function: Function, parameters: Array, capacity: int = 1024) -> None:
        self.function, self.parameters, self.capacity = function, parameters, capacity
        self.work = scan.workspace(len(function.state))
        self.memory = np.zeros(scan.FIELDS)
        self.memory[scan.VARIABLE] = -1
        self.turning: Function | None = None
        self.started, self.approach = False, math.nan
        self.heralds: tuple[Function, ...] = ()

    @property
    def unresolved(self) -> bool:
        return bool(self.memory[scan.UNRESOLVED])

    @property
    def gate(self) -> Gate | None:
        variable, of_slope, level = self.memory[[scan.VARIABLE, scan.OF_SLOPE, scan.LEVEL]].tolist()
        return Gate(int(variable), bool(of_slope), level) if variable >= 0 else None

    def on_plane(self, within: Chart, plain: Function) -> "_FlowProbe":
        """Where the function is zero at one level of one variable, watch that variable alone."""
        if plane := chart(within.model).plane(plain):
            index, line = plane
            offset, slope = line(0.0, np.zeros(len(line.state)), self.parameters)
            level = -offset / slope if slope else math.nan
            if index in within.logged:
                level = np.log(level) if level > 0 else math.nan
            if math.isfinite(level):
                self.memory[[scan.VARIABLE, scan.LEVEL, scan.SCALE]] = index, level, np.sign(slope)
        return self

    def starting(self, value: float) -> "_FlowProbe":
        self.memory[[scan.SIGN, scan.VALUE]] = np.sign(value), value
        self.started = True
        if self.memory[scan.VARIABLE] < 0:
            self.memory[scan.ADDRESS] = self.function.address
        return self

    def _allow_for_rounding(self, piece: Piece) -> None:
        """A function that cancels to nothing is all rounding, whose roots are not worth parting."""
        floor = UNDERFLOW
        if self.memory[scan.VARIABLE] < 0 and not self.memory[scan.IS_CONDITION]:
            some = slice(None, None, len(piece.times) // _LOOKS + 1)
            bound = cancellation(self.function)
            sizes = bound.rows(piece.times[some], piece.states[some], self.parameters)
            floor += _CANCELLED * float(np.median(np.nan_to_num(sizes, posinf=0.0)))
        self.memory[scan.LARGEST] = max(self.memory[scan.LARGEST], floor)

    def _at(self, time: float, state: Array) -> float:
        variable = int(self.memory[scan.VARIABLE])
        if variable < 0 or self.memory[scan.OF_SLOPE]:
            return float(self.function(time, state, self.parameters)[0])
        return float(self.memory[scan.SCALE] * (state[variable] - self.memory[scan.LEVEL]))

    def _approach(self, piece: Piece) -> float:
        """The value a step before the end, by its last slope: the step may begin on the surface."""
        end = piece.times[-1]
        # A spike's last step may be only a few roundings of the time long.
        back = max(_JUST_BEFORE * (end - piece.times[-2]), _ROUNDINGS_BEFORE * np.spacing(end))
        time = max(end - back, piece.times[0])
        state = states_at(piece.times, piece.series, np.array([time]))[0]
        return self._at(time, state) / _JUST_BEFORE

    def leap(self, time: float, before: Array, after: Array) -> Array:
        """A jump turns a function if it goes against the slope. It crosses no surface."""
        sign, value, rows = self.memory[scan.SIGN], self._at(time, after), []
        if self.turning:
            ends = [self.turning(time, each, self.parameters)[0] for each in (before, after)]
            for new, state in ((np.sign(ends[1] - ends[0]), before), (np.sign(value), after)):
                rows += [[time, new, *state]] * int(new not in (0, sign))
                sign = new or sign
        else:
            near = _ON_THE_SURFACE * max(self.memory[scan.LARGEST], abs(self.approach))
            arrived = abs(self._at(time, before)) <= near
            # A reset on the surface itself may stop the orbit a rounding short of it.
            if arrived and sign * self.approach > 0:
                sign = -sign
                rows.append([time, sign, *before])
            # An orbit that it leaves on the surface has crossed already.
            value = value * (abs(value) > near)
            sign = np.sign(value) or sign * arrived
        self.memory[[scan.SIGN, scan.VALUE]] = sign, value
        return np.array(rows).reshape(-1, 2 + len(after))

    def find(self, piece: Piece) -> Array:
        if len(piece.series) and not self.started:
            variable = int(self.memory[scan.VARIABLE])
            first = (piece.times[0], piece.states[0])
            self.starting(piece.series[0, variable, 1] if variable >= 0 else self._at(*first))
        if len(piece.times) > 1 and piece.after is not None:
            self.approach = self._approach(piece)
        self._allow_for_rounding(piece)
        piece = divided(piece, self.heralds, self.parameters)
        while True:
            memory, found = self.memory.copy(), np.empty((self.capacity, 2 + piece.states.shape[1]))
            count = scan.scan(memory, self.parameters, scan.steps_of(piece), found, self.work)
            if count < self.capacity or memory[scan.IS_CONDITION]:
                self.memory = memory
                # Rounding must not put a root past the step that holds it.
                found[:count, 0] = np.minimum(found[:count, 0], piece.times[-1])
                return found[:count].copy()
            self.capacity *= 8


class _FlowMeeting(_FlowProbe):
    """Where an event lies on the margin's surface, rounding must not decide whether it is met."""

    def __init__(self, within: Chart, margin: Function, parameters: Array, by_touch: bool) -> None:
        super().__init__(margin, parameters, capacity=1)
        self.within, self.by_touch, self.slack = within, by_touch, 0.0

    def find(self, piece: Piece) -> Array:
        found = super().find(piece)
        time, state = piece.times[-1], piece.states[-1]
        if piece.after is None:
            caught = self.by_touch and piece.switched and not len(found) and self._lands(piece)
            return np.array([[time, 1.0, *state]]) if caught else found
        self.slack, rate = self._arrival(piece)
        if not self.slack or (rate * (time - found[:, 0]) > 2 * self.slack).any():
            return found
        self.memory[scan.SIGN] = -1
        return np.array([[time, 1.0, *state]])[: int(self.by_touch)]

    def _lands(self, piece: Piece) -> bool:
        """Whether a jump on the margin's surface has stopped the orbit a rounding short of it."""
        if len(piece.times) < 2:
            return False
        gap = -self._at(piece.times[-1], piece.states[-1])
        return bool(gap < _ON_THE_SURFACE * -self._approach(piece))

    def _arrival(self, piece: Piece) -> tuple[float, float]:
        """The margin's rounding and rate, if the piece ends by running into its surface."""
        time, state = piece.times[-1], piece.states[-1]
        rate, bound = (
            float(each(time, state, self.parameters)[0])
            for each in (self.within.rate(self.function), cancellation(self.function))
        )
        slack = _ROUNDINGS * (math.ulp(bound) + rate * math.ulp(time))
        arrives = rate * (time - piece.times[0]) > _AT_SPEED * slack > 0
        return (slack, rate) if arrives and abs(self._at(time, state)) <= slack else (0.0, 0.0)

    def leap(self, time: float, before: Array, after: Array) -> Array:
        value = self._at(time, after)
        self.memory[scan.VALUE] = min(value, 0.0)
        return np.array([[time, 1.0, *after]])[: int(value > self.slack)]


class _VelocityProbe(_FlowProbe):
    """For a function of the state and its rate of change, which is read off the series."""

    def find(self, piece: Piece) -> Array:
        size, terms = piece.series.shape[1:]
        if not len(piece.series):
            return np.empty((0, 2 + size))
        slopes = np.roll(piece.series * np.arange(terms), -1, axis=2)
        last = slopes[-1] @ (piece.times[-1] - piece.times[-2]) ** np.arange(terms)
        states = np.hstack([piece.states, np.vstack([slopes[:, :, 0], last])])
        series = np.concatenate([piece.series, slopes], axis=1)
        return super().find(Piece(piece.times, states, series))[:, : 2 + size]


class _OfMap:
    unresolved, gate = False, None

    def leap(self, time: float, before: Array, after: Array) -> Array:
        raise NotImplementedError("a map has no resets")


class _MapMeeting(_OfMap):
    def __init__(self, margin: Function, parameters: Array) -> None:
        self.margin, self.parameters = margin, parameters

    def find(self, piece: Piece) -> Array:
        first = np.flatnonzero(self.margin.rows(piece.times, piece.states, self.parameters) > 0)[:1]
        return np.column_stack([piece.times[first], np.ones(len(first)), piece.states[first]])


class _MapTurning(_OfMap):
    def __init__(self, observer: Function, parameters: Array) -> None:
        self.observer, self.parameters, self.sign = observer, parameters, 0.0

    def find(self, piece: Piece) -> Array:
        values = self.observer.rows(piece.times, piece.states, self.parameters)[:, 0]
        with np.errstate(invalid="ignore"):
            signs = np.sign(np.diff(values))
        moving = np.flatnonzero(signs)
        turns = moving[signs[moving] != np.append(self.sign, signs[moving][:-1])]
        self.sign = signs[moving[-1]] if moving.size else self.sign
        return np.column_stack([piece.times[turns], signs[turns], piece.states[turns]])
