"""Follow what a claim names along its parameter: all equilibria, or one family of cycles."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

from diagnostics.measures.bifurcations._diagram import Diagram
from diagnostics.measures.bifurcations._request import Along
from diagnostics.measures.bifurcations._steady import Asked, Ends, steady
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading, breakdowns
from diagnostics.numerics.continuation import births, family, orbits
from diagnostics.numerics.continuation.curve import Branch, LostError
from diagnostics.numerics.continuation.events import Event
from diagnostics.numerics.continuation.family import Course, Family
from diagnostics.numerics.continuation.loops import Work
from diagnostics.numerics.continuation.shooting import cycle_at
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems.system import System

# In scaled coordinates. The twin takes other steps, so that both do not skip the same thing.
_STEPS = (0.06, 0.045)
SHORTER = "end `between` before that"


@dataclass
class Survey:
    """`near` lists the ranges of the parameter in which cycles are followed in fine steps."""

    system: System
    solver: Solver
    chosen: Along
    steady: list[Branch] = field(default_factory=list)
    steady_events: list[Event] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    near: Sequence[tuple[float, float]] = ()

    @property
    def width(self) -> float:
        return abs(self.chosen.between[1] - self.chosen.between[0])

    @functools.cached_property
    def task(self) -> orbits.Task:
        work = Work(self.chosen.max_steps)
        return orbits.Task(self.solver, work, self.chosen.parameter, self.width)

    @property
    def steps(self) -> int:
        return self.task.work.steps

    @property
    def hopfs(self) -> list[Event]:
        return [event for event in self.steady_events if event.kind == "hopf"]

    def within(self, events: list[Event]) -> list[Event]:
        """The events in the range, in the order met."""
        first, (low, high) = self.chosen.between[0], sorted(self.chosen.between)
        inside = (event for event in events if low <= event.point.parameter <= high)
        return sorted(inside, key=lambda event: abs(event.point.parameter - first))

    def follow_equilibria(self) -> None:
        chosen = self.chosen
        asked = (chosen.parameter, chosen.between, tuple(chosen.box.items()))
        self.steady, events, loss = _equilibria(self.system, *asked, self.solver.twin)
        self.steady_events = self.within(events)
        if loss:
            raise LostError(loss)

    def course(self, *, to_doubling: bool = False, most: int = family.MOST_POINTS) -> Course:
        longest = _STEPS[self.solver.twin]
        return Course(self.chosen.between, longest, self.near, to_doubling=to_doubling, most=most)

    def follow_cycles(self, course: Course) -> Family:
        """The family that the setting `origin` names."""
        chosen = self.chosen
        if chosen.origin == "hopf":
            self.follow_equilibria()
            if not self.hopfs:
                raise LostError("there is no Hopf point in the range to start from; widen it")
            return self.follow_from(self.hopfs[0], course)
        system = self.system.changed({chosen.parameter: chosen.between[0]})
        watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
        cycle = orbits.from_attractor(system, self.task, watch)
        rising = chosen.between[0] < chosen.between[1]
        return self._kept(family.follow(cycle if rising else cycle.reversed(), course))

    def follow_from(self, hopf: Event, course: Course) -> Family:
        system = self.system.changed({self.chosen.parameter: hopf.point.parameter})
        born = births.from_hopf(system.starting(hopf.point.u[:-1]), self.task, hopf.value)
        return self._kept(family.follow(born.cycle, course, born.first_step))

    def follow_doubled(self, doubling: Event, course: Course) -> Family:
        born = births.doubled(cycle_at(doubling.point))
        return self._kept(family.follow(born.cycle, course, born.first_step))

    def _kept(self, found: Family) -> Family:
        self.families.append(found)
        return found

    def place(self, value: float) -> str:
        return f"{self.chosen.parameter} = {value:.8g}"

    def unfinished(self, found: Family) -> str:
        """Why the family was not followed to its end, if it was not."""
        if found.finished:
            return ""
        at = self.place(found.points[-1].parameter)
        if self.task.work.spent:
            return f"the solver's steps ran out at {at}; raise `max_steps`"
        if found.end == "capped":
            return f"the branch still goes on at {at}, after {len(found.points)} steps; {SHORTER}"
        return f"the cycle was lost at {at}; {SHORTER}"

    def unlocated(self, found: Family) -> str:
        if not found.unlocated:
            return ""
        at = self.place(found.unlocated[0][0].parameter)
        return (
            f"a multiplier meets the unit circle past {at}, at no point that was found; {SHORTER}"
        )

    @property
    def effort(self) -> str:
        count = sum(len(each.points) for each in self.families)
        return f"at {count} cycles along the branch, and closer wherever a multiplier bends"

    def draw(self, notes: Sequence[str] = ()) -> list[Figure]:
        diagram = Diagram(self.system, self.chosen.parameter, self.chosen.between)
        diagram.add_equilibria(self.steady, self.steady_events)
        for each in self.families:
            diagram.add_cycles(each)
        return [diagram.figure(notes)]


@functools.lru_cache(maxsize=16)
def _equilibria(
    system: System, parameter: str, between: Ends, box: tuple[tuple[str, Ends], ...], twin: bool
) -> tuple[list[Branch], list[Event], str]:
    """The branches, their events and what was lost. Each solver of a grid asks for the same."""
    found = steady(system, Asked("hopf", parameter, between, dict(box)), twin=twin)
    return *found.drawn("hopf"), found.search.loss if found.search else ""


def lost(error: LostError, steps: int) -> Reading:
    """A grid run that broke down is that solver's failure. A reference's leaves the claim open."""
    if isinstance(error, orbits.BrokenError) and not (seen := error.seen).solver.reference:
        return Reading({}, steps + seen.run.steps, breakdowns(seen.system, [seen.run]))
    doubt = str(error) or "the cycle was lost at its start; move `start`, or a parameter"
    return Reading({}, steps, doubt=doubt)
