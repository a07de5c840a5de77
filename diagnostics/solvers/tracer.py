"""Turn the pieces of one orbit into its events, samples and status."""

import math

import numpy as np

from diagnostics.solvers import grazing, probes
from diagnostics.solvers.base import Gate, Leg, Piece, Sink, Solver, Status
from diagnostics.solvers.budgets import Allowance
from diagnostics.solvers.failures import all_but_on, breakdown, only_nears_zero
from diagnostics.solvers.interpolation import states_at
from diagnostics.solvers.past import past_of
from diagnostics.solvers.watch import Trace, Watch
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr
from diagnostics.systems.jit import Array, kernel_brief
from diagnostics.systems.native import Function
from diagnostics.systems.resets import holds_on_arrival
from diagnostics.systems.system import System
from diagnostics.systems.underflow import hinging

# The square of a larger number overflows.
_HUGE = 1e150


def held_at(system: System, piece: Piece, times: Array) -> Array:
    """The states, in the solver's chart, at ascending times inside a piece."""
    if system.is_map:
        return np.asarray(piece.states[(times - piece.times[0]).astype(int)])
    starts = piece.times if piece.detailed is None else piece.times[piece.detailed]
    return states_at(starts, piece.series, times)


@kernel_brief
def _first_unsound(states: Array, lowest: Array, highest: Array, reach: Array) -> int:
    """The first row out of bounds. `reach` keeps the least and greatest values before it."""
    for row in range(len(states)):
        for v in range(states.shape[1]):
            if not lowest[v] <= states[row, v] <= highest[v]:
                return row
        for v in range(states.shape[1]):
            reach[0, v] = min(reach[0, v], states[row, v])
            reach[1, v] = max(reach[1, v], states[row, v])
    return len(states)


class Tracer:
    def __init__(self, system: System, solver: Solver, watch: Watch) -> None:
        within = solver.chart(system)
        self.system, self.solver, self.chart, self.watch = system, solver, within, watch
        self.parameters, self.first = system.vector, np.array(system.start)
        self.time, self.held = watch.begin, within.enter(self.first)
        self.status, self.met, self.steps, self.end = Status.OK, False, 0, watch.begin
        last = watch.begin + watch.transient + watch.time
        self.allowance = Allowance(system, solver, watch.begin, last, watch.budget)
        size = len(self.first)
        self.events, self.samples = [np.empty((0, size + 2))], [np.empty((0, size + 1))]
        self.stepped = [np.array([[self.time, *self.first]])[: watch.last_steps]]
        self.wanted, self.reach = np.empty(0), np.array([self.held, self.held])
        self.probe: probes.Probe | None = None
        walls, fences = within.bounds() if watch.confined else ((), ())
        self.lowest, self.highest = np.full(size, -_HUGE), np.full(size, _HUGE)
        self.lowest[list(walls)], self.highest[list(within.logged)] = 0.0, np.log(_HUGE)
        self.delicate: list[Function] = []
        self.stops, self.past = self._stops(fences), past_of(system, watch.begin)

    def _careful(self, probe: probes.Probe, value: Expr) -> probes.Probe:
        """A solver on the grid meets a pulse or an underflow of the value as its users would."""
        if not self.solver.reference or probe.gate:
            return probe
        self.delicate += filter(None, [self.chart.delicate(value)])
        return probes.alerted(probe, self.chart, value)

    def _stops(self, fences: tuple[str, ...]) -> list[tuple[probes.Probe, tuple[str, ...]]]:
        """Each probe, with the fences that it watches; that of `until` has none."""
        plain, until = chart(self.system.model), self.watch.until
        stops: list[tuple[probes.Probe, tuple[str, ...]]] = []
        at = (self.parameters, self.time, self.first)
        if not np.isfinite(self.first).all():
            self.status = Status.BLEW_UP
        elif until and plain.condition(until)(self.time, self.first, self.parameters)[0] > 0:
            self.met = True
        elif self.watch.confined and self._starts_outside():
            self.status = Status.LEFT_DOMAIN
            start = np.array([[self.time, *self.first]])
            self._doubt_edge(start, self.system.model.domain, 0 * self.first)
        if until:
            margins = (self.chart.condition(until), plain.condition(until))
            by_touch = holds_on_arrival(self.system.model, until)
            probe = probes.meeting(self.chart, margins, *at, by_touch=by_touch)
            stops.append((self._careful(probe, plain.model.margin(until)), ()))
        for group in [fences] if self.system.is_map and fences else [(text,) for text in fences]:
            margins = self.chart.outside(group), plain.outside(group)
            probe = probes.meeting(self.chart, margins, *at)
            stops.append((self._careful(probe, margins[1].outputs[0]), group))
        return stops

    def _starts_outside(self) -> bool:
        model = self.system.model
        outside = chart(model).outside(model.domain)
        return bool(model.domain and outside(self.time, self.first, self.parameters)[0] > 0)

    @property
    def running(self) -> bool:
        return self.status == Status.OK and not self.met

    def leg(self, end: float, watching: bool) -> Leg | None:
        if not self.running:
            return None
        self.end = end
        if watching:
            self._begin_watching()
        if self.time >= end:
            return None
        return Leg(
            parameters=self.parameters,
            begin=self.time,
            state=self.held,
            end=end,
            budget=self.allowance.most - self.steps,
            dense=bool(self.stops or self.probe or self.wanted.size),
            longest=self.solver.longest(self.system, self.time, end, self.watch.begin),
            gates=self._gates(),
            samples=self.wanted if self.wanted.size else None,
            past=self.past,
        )

    @property
    def _probes(self) -> list[probes.Probe]:
        return [probe for probe, _ in self.stops] + ([self.probe] if self.probe else [])

    def _gates(self) -> tuple[Gate, ...]:
        """None unless they tell of all events that are watched for."""
        gates = [probe.gate for probe in self._probes]
        return () if None in gates else tuple(filter(None, gates))

    def _begin_watching(self) -> None:
        watch, model = self.watch, self.system.model
        self.first = self.chart.leave(self.held) if self.time > watch.begin else self.first
        at = (self.parameters, self.time, self.first)
        if watch.turns:
            probe = probes.turning(self.chart, watch.turns, *at)
            self.probe = self._careful(probe, model.expression(watch.turns))
        elif watch.surface:
            probe = probes.crossing(self.chart, watch.surface, *at)
            self.probe = self._careful(probe, model.surface(watch.surface))
        self.wanted = np.linspace(self.time, self.end, watch.samples)
        if self.system.is_map:
            self.wanted = np.unique(np.round(self.wanted))

    def feeding_past(self, settled: float) -> Sink:
        """For one leg that goes on through the end of the transient."""
        waiting = True

        def feed(piece: Piece) -> bool:
            nonlocal waiting
            if waiting and piece.times[-1] > settled:
                before, after = piece.split(settled)
                if not self.feed(before):
                    return False
                # A step that was cut in two counts once.
                self.steps -= len(before.times) + len(after.times) - len(piece.times) - 1
                self._begin_watching()
                waiting, piece = False, after
            return self.feed(piece)

        return feed

    def feed(self, piece: Piece) -> bool:
        reached = self.reach.copy() if self.stops else self.reach
        sound = max(_first_unsound(piece.states, self.lowest, self.highest, self.reach), 1)
        # The step that crosses a wall is still a solution; an overflowed one of a flow is not.
        usable = sound < len(piece.times) and np.abs(piece.states[sound]).max() < _HUGE
        whole = piece.head(sound - 1 + bool(usable or self.system.is_map))
        self.steps += len(whole.times) - 1
        self.time, self.held = float(piece.times[sound - 1]), piece.states[sound - 1].copy()
        if sound < len(piece.times):
            self._break(piece.times[sound], piece.states[sound])
        elif piece.stuck:
            self.status = piece.why or breakdown(
                self.system, self.time, self.chart.leave(self.held)
            )
        self._stop(whole, reached)
        if self.status in (Status.STALLED, Status.BLEW_UP) and not self.system.is_map:
            self._arrive(stuck=piece.stuck)
        self._mind_underflow(whole)
        if self.stops and not self.running:
            # What the solver did past the stop is no part of the orbit.
            taken = np.vstack([whole.states[whole.times < self.time], self.held])
            _first_unsound(taken, self.lowest, self.highest, reached)
            self.reach = reached
        self._record(whole)
        self.past = piece.past
        if piece.after is not None and self.running:
            self._leap(piece.after)
        if self.running and self.time < self.end and self._spent(whole):
            self.status = Status.OUT_OF_STEPS
        return self.running

    def _leap(self, after: Array) -> None:
        before, self.held = self.held, after
        _first_unsound(after[None], self.lowest, self.highest, self.reach)
        for probe, fences in self.stops:
            if self.running and len(probe.leap(self.time, before, after)):
                self._stopped(fences)
        if self.probe:
            found = self.probe.leap(self.time, before, after)
            found[:, 2:] = self.chart.leave(found[:, 2:])
            self.events.append(found)

    def _break(self, time: float, state: Array) -> None:
        if np.isnan(state).any():
            self.status = breakdown(self.system, self.time, self.chart.leave(self.held))
        elif ((state > self.highest) | (state < -_HUGE)).any():
            self.status = Status.BLEW_UP
            if self.system.is_map:
                self.time, self.held = float(time), state.copy()
            elif (over := (state > self.highest) & (state < _HUGE)).any():
                # A logarithm may have gone a long way in one step.
                share = ((self.highest - self.held)[over] / (state - self.held)[over]).min()
                self.time += float(share * (time - self.time))
                self.held = self.held + share * (state - self.held)
        else:
            below = state < self.lowest
            share = (self.held[below] / (self.held[below] - state[below])).min()
            self.time += float(share * (time - self.time))
            self.status, self.held = Status.LEFT_DOMAIN, state.copy()
            self._doubt_zero(int(below.argmax()))

    def _stop(self, piece: Piece, reached: Array) -> None:
        for probe, fences in self.stops:
            found = probe.find(piece)
            if len(found) and (
                found[0, 0] < self.time or (found[0, 0] == self.time and not self.met)
            ):
                self.time, self.held = float(found[0, 0]), found[0, 2:]
                self._stopped(fences)
                if (gate := probe.gate) and abs(gate.level) <= math.ulp(0):
                    self._doubt_zero(gate.variable)
                if self.status == Status.LEFT_DOMAIN:
                    self._doubt_step(piece, reached, fences)

    def _doubt_step(self, piece: Piece, reached: Array, fences: tuple[str, ...]) -> None:
        last = max(int(piece.times.searchsorted(self.time)), 1)
        states = self.chart.leave(np.vstack([reached, piece.states[: last + 1]]))
        step = np.column_stack([piece.times[last - 1 : last + 1], states[-2:]])
        # A jump on a closed edge may stop the orbit there, however fast it came.
        stopped = piece.switched and last == len(piece.times) - 1
        stopped = stopped and all(holds_on_arrival(self.system.model, each) for each in fences)
        self._doubt_edge(step[int(stopped) :], fences, np.ptp(states[:-1], axis=0))

    def _stopped(self, fences: tuple[str, ...]) -> None:
        self.status, self.met = Status.LEFT_DOMAIN if fences else Status.OK, not fences

    def _arrive(self, *, stuck: bool) -> None:
        """A tank that drains as sqrt(h) stops a solver just as `h <= 0` comes true."""
        model, until = self.system.model, self.watch.until
        at = self.system, self.watch.begin, self.time, self.chart.leave(self.held)
        fences = self.chart.bounds()[1] if stuck and self.watch.confined else ()
        open_ones = tuple(each for each in fences if not holds_on_arrival(model, each))
        closed = until and holds_on_arrival(model, until) and chart(model).condition(until)
        if closed and all_but_on(closed, *at):
            self.status, self.met = Status.OK, True
        elif any(all_but_on(chart(model).outside((each,)), *at) for each in open_ones):
            self.status = Status.LEFT_DOMAIN

    def _mind_underflow(self, piece: Piece) -> None:
        for function in self.delicate:
            lost = hinging(function, piece.times, self.chart.leave(piece.states), self.parameters)
            if lost[row := int(lost.argmax())] and piece.times[row] <= self.time:
                self.time, self.held = float(piece.times[row]), piece.states[row].copy()
                self.status, self.met = Status.UNDERFLOWED, False

    def _doubt_zero(self, index: int) -> None:
        """A reference that takes a variable through zero by its own error has shown nothing."""
        if not self.solver.reference or index in self.chart.logged:
            return
        if only_nears_zero(self.system, self.time, self.chart.leave(self.held), index):
            self.status, self.met, self.held[index] = Status.STALLED, False, 0.0

    def _doubt_edge(self, step: Array, fences: tuple[str, ...], extent: Array) -> None:
        """Nor has one whose whole step out of the domain lay within its error of the edge."""
        if not self.solver.reference:
            return
        fences = grazing.broken(self.system, fences, step[-1]) if len(fences) > 1 else fences
        at = step[0] if self.system.is_map else np.append(self.time, self.chart.leave(self.held))
        if grazing.only_strayed(self.system, fences, step, at, extent):
            self.status = Status.STALLED
        elif fences and not self.system.is_map:
            index = grazing.sank(self.system, fences[0], at, extent)
            if index is not None:
                self.status, self.held[index] = Status.STALLED, 0.0

    def _record(self, piece: Piece) -> None:
        if self.watch.last_steps:
            taken = slice(1, piece.times.searchsorted(self.time) + 1)
            rows = np.column_stack([piece.times[taken], self.chart.leave(piece.states[taken])])
            self.stepped.append(rows)
            if self.steps > self.watch.last_steps:
                self.stepped = [self._last_steps()]
        if self.probe:
            found = self.probe.find(piece)
            found = found[found[:, 0] <= self.time]
            found[:, 2:] = self.chart.leave(found[:, 2:])
            self.events.append(found)
            if self.watch.thin:
                self.events = [self.watch.thin(np.concatenate(self.events))]
        if self.wanted.size and len(piece.times) > 1:
            times, self.wanted = np.split(
                self.wanted, [self.wanted.searchsorted(self.time, "right")]
            )
            held = held_at(self.system, piece, times)
            self.samples.append(np.column_stack([times, self.chart.leave(held)]))

    def _last_steps(self) -> Array:
        return np.concatenate(self.stepped)[-self.watch.last_steps :]

    def _spent(self, piece: Piece) -> bool:
        if not self.watch.until and self.allowance.hopeless(self.steps, self.time):
            return True
        return self.allowance.spent(self.steps, piece, self.chart, self.reach[1] - self.reach[0])

    def result(self) -> Trace:
        finished = self.met or self.time >= self.end or not self.running
        least, greatest = self.chart.leave(self.reach)
        with np.errstate(invalid="ignore"):
            extent = greatest - least
        return Trace(
            status=self.status if finished else Status.OUT_OF_STEPS,
            time=self.time,
            state=self.chart.leave(self.held) if self.steps else np.array(self.system.start),
            steps=self.steps,
            met=self.met,
            first=self.first,
            events=np.concatenate(self.events),
            samples=np.concatenate(self.samples),
            extent=extent,
            stepped=self._last_steps(),
            unresolved=any(probe.unresolved for probe in self._probes),
            past=self.past and self.past.until(self.time),
        )
