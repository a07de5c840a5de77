"""Tell where the orbits that were followed up and down a parameter truly stay apart."""

import functools
import itertools
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from diagnostics.measures import settings
from diagnostics.measures.orbits import _diagram
from diagnostics.measures.reading import Breakdown, Reading, breakdowns
from diagnostics.measures.sweep import handing_on
from diagnostics.numerics.attractors import Atlas
from diagnostics.numerics.following import NUDGE, eased, nudged
from diagnostics.numerics.orbit_runs import Regime
from diagnostics.numerics.quantity import SIGMAS, Quantity
from diagnostics.numerics.regimes import classify
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.chart import chart
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# The spans for which two orbits that differ may go on to settle, one attempt after another.
_SETTLING = (2, 8, 32)
_MORE_MAXIMA = 4
# Where no value differs, this many jumps of the diagram are halved this often.
MOST_JUMPS, _HALVINGS = 4, 8
# Two runs of fewer steps than this are cheap enough to halve an edge for, as those at rest are.
_CHEAP = 2000
# The second reference nudges an orbit by this share of what the first does, to locate an edge.
_GENTLER = 1e-3
# The very middle may be a round value at which every state rests.
_OFF_CENTRE = 0.4937
# A state that moves by this share of itself is at rest.
_AT_REST = 1e-15
# Two values are alike within the first share, and zero within the second of a state's largest.
_ALIKE, _NOUGHT = 1e-3, 1e-9
# The default share of the diagram's height, which the roughness of chaos stays under.
GAP = 0.05


class Settings(_diagram.Settings):
    parameter: settings.Parameter = settings.setting(..., "the parameter to move")
    between: settings.Between = settings.setting(..., "its range")
    points: Annotated[int, *settings.whole(2, 10_000)] = settings.setting(41, "values in the range")
    gap: settings.Share = settings.setting(
        GAP, "the two differ where their highest maxima do by this share of the diagram's height"
    )


def are_mirrored(one: Array, other: Array) -> bool:
    """Whether two states differ only in signs and order, as those of a broken symmetry do."""
    own, theirs = np.sort(np.abs([one, other]))
    alike = functools.partial(np.allclose, rtol=_ALIKE, atol=_NOUGHT * own[-1])
    return alike(own, theirs) and not alike(one, other)


@dataclass
class Pairs:
    """Compares the two directions. It counts the steps, and keeps the runs that broke down."""

    system: System
    solver: Solver
    chosen: Settings
    least_gap: float
    steps: int
    nudge: float = NUDGE
    failures: tuple[Breakdown, ...] = ()

    def differ(self, values: Array, up: list[Reading], down: list[Reading]) -> list[bool | None]:
        """At each value, whether the two differ; None if they do but have not settled.

        A stretch where they differ is checked from each end inwards, until they truly do.
        """
        gaps = np.array([max(a.dots) - max(b.dots) for a, b in zip(up, down, strict=True)])
        apart = np.flatnonzero(np.abs(gaps) > self.least_gap)
        told: list[bool | None] = [index in apart for index in range(len(values))]

        @functools.cache
        def checked(index: int) -> bool | None:
            # At a lone value every state may rest, as without selection. That is no hysteresis.
            here, beside = (self._all_rest(values[k], up[index]) for k in (index, abs(index - 1)))
            lone = here and not beside
            told[index] = not lone and self._stay_apart(values[index], up[index], down[index])
            return told[index]

        if self.solver.reference:
            for stretch in np.split(apart, np.flatnonzero(np.diff(apart) > 1) + 1):
                for inwards in (stretch, stretch[::-1]):
                    any(map(checked, inwards.tolist()))
        return told

    def _all_rest(self, value: float, found: Reading) -> bool:
        system = self.system.changed({self.chosen.parameter: value})
        if system.model.forced or system.model.lags or system.model.resets:
            return False
        states = np.array([found.end, system.start, np.add(found.end, system.start) / 2])
        sides = chart(system.model).field().rows(0.0, states, system.vector)
        return bool((np.abs(sides - system.kind.rest * states) <= _AT_REST * np.abs(states)).all())

    def prolong(
        self, values: Array, up: list[Reading], down: list[Reading], told: list[bool | None]
    ) -> None:
        """Go on slowly from the ends of each stretch, where a long step may have cut it short."""
        for order in (range(len(values)), range(len(values))[::-1]):
            for last, index in itertools.pairwise(order):
                if not told[last] or told[index] is not False:
                    continue
                pair = [self._eased(way[last], values[last], values[index]) for way in (up, down)]
                if pair[0] and pair[1] and self._apart(values[index], pair[0], pair[1]):
                    up[index], down[index], told[index] = pair[0], pair[1], True

    def edges(
        self, values: Array, up: list[Reading], down: list[Reading], told: list[bool | None]
    ) -> dict[str, Quantity]:
        """`first` and `last`, where halving can narrow them."""
        found = {}
        # Beside an edge a basin may be narrower than the nudge. Then the two references differ.
        self.nudge *= _GENTLER if self.solver.twin else 1
        for name, way in (("first", -1), ("last", 1)):
            index = way * max(way * i for i, each in enumerate(told) if each)
            beyond = told[index + 1 :] if way > 0 else told[:index][::-1]
            # The nearest value may lie right on the bifurcation, where nothing settles.
            passed = 1 + (beyond[:1] == [None])
            if len(beyond) >= passed and None not in beyond[passed - 1 :]:
                ends = values[index], values[index + way * passed]
                found[name] = self._edge(*ends, up[index], down[index])
        return {name: edge for name, edge in found.items() if edge}

    def have_one_height(self, *columns: Reading) -> bool:
        """Each, as at rest or on a cycle with one peak."""
        return all(np.ptp(each.dots) <= self.least_gap for each in columns)

    def _edge(self, inner: float, outer: float, up: Reading, down: Reading) -> Quantity | None:
        resting = self.have_one_height(up, down)
        if up.steps + down.steps > _CHEAP and not (resting and self.system.kind.discrete):
            return None
        step, stride = abs(outer - inner), _OFF_CENTRE
        for _ in range(_HALVINGS):
            middle = inner + stride * (outer - inner)
            one, other = (self._eased(each, inner, middle) for each in (up, down))
            if not (one and other):
                break
            if (apart := self._apart(middle, one, other)) is None:
                # Right beside the edge nothing settles, so that value is approached from inside.
                stride /= 2
            elif apart:
                inner, up, down = middle, one, other
            else:
                outer, stride = middle, _OFF_CENTRE
        # As wide again on either side, for an orbit that a step threw off or that had yet to fall.
        error, width = min(1.5 * abs(outer - inner), step) / SIGMAS, np.ptp(self.chosen.between)
        return Quantity((inner + outer) / 2, error, scatter=0.0, scale=width, definite=True)

    def _eased(self, last: Reading, origin: float, value: float) -> Reading | None:
        name, watch = self.chosen.parameter, Watch(self.chosen.time, budget=self.chosen.max_steps)
        system, steps = eased(self._from(last.end, value), self.solver, name, origin, watch)
        found = self._dots(self._from(system.start, value)) if system else None
        self.steps += steps + (found.steps if found else 0)
        return None if found is None or found.failures else found

    def _apart(self, value: float, up: Reading, down: Reading) -> bool | None:
        if abs(max(up.dots) - max(down.dots)) <= self.least_gap:
            return False
        return not self.solver.reference or self._stay_apart(value, up, down)

    def inside_jumps(self, values: Array, up: list[Reading], down: list[Reading]) -> list[float]:
        """Values with two attractors, in the widest jumps that both directions made together."""
        jumps = np.abs(np.diff([max(each.dots) for each in up]))
        widest = [i for i in np.argsort(-jumps)[:MOST_JUMPS] if jumps[i] > self.least_gap]
        found = (self._inside(values[i], up[i], values[i + 1], down[i + 1]) for i in widest)
        return sorted(value for value in found if value is not None)

    def _inside(self, low: float, below: Reading, high: float, above: Reading) -> float | None:
        """Halve a jump, entering from both sides, until the two differ or the jump is gone."""
        for _ in range(_HALVINGS):
            middle = low + _OFF_CENTRE * (high - low)
            up, down = (self._dots(self._from(each.end, middle)) for each in (below, above))
            self.steps += up.steps + down.steps
            if up.failures or down.failures:
                return None
            left, here, there, right = (max(each.dots) for each in (below, up, down, above))
            if self._apart(middle, up, down):
                return middle
            if max(abs(here - left), abs(right - there)) <= self.least_gap:
                return None
            if abs(here - left) > abs(right - there):
                high, above = middle, down
            else:
                low, below = middle, up
        return None

    def _from(self, end: tuple[float, ...], value: float) -> System:
        fresh = self.system.changed({self.chosen.parameter: value})
        return nudged(fresh.starting(end), fresh, self.nudge)

    def _dots(self, system: System) -> Reading:
        return handing_on(system, _diagram.DOTS.run(system, self.solver, self.chosen), self.solver)

    def _stay_apart(self, value: float, up: Reading, down: Reading) -> bool | None:
        pair = [self._from(each.end, value) for each in (up, down)]
        (first, one), (second, other) = map(self._late_height, pair)
        if first is None or second is None:
            return None
        # Right on a bifurcation neither settles, but they may have met all the same.
        if abs(first - second) <= self.least_gap:
            return False
        if not (one and other and one.word):
            return None
        if one.rest is not None and other.rest is not None and are_mirrored(one.rest, other.rest):
            return False
        extent = np.fmax(up.extent, down.extent)
        return one.word != other.word or self._on_two_attractors(pair, one.word, extent)

    def _on_two_attractors(self, pair: list[System], word: str, extent: Array) -> bool | None:
        """One gives two heights on an angle's seam, in bursts of chaos, and as a torus grows."""
        chosen, starts = self.chosen, np.array([each.start for each in pair])
        sizes, torus = np.fmax(np.ptp(starts, axis=0), extent), word == "quasiperiodic"
        wait = (chosen.transient + chosen.time) * _SETTLING[-1 if torus else 0]
        watch = Watch(chosen.time, wait, budget=chosen.max_steps)
        atlas = Atlas(pair[0], self.solver, watch, np.where(sizes > 0, sizes, 1.0))
        first, second = map(atlas.fate, starts)
        self.steps += atlas.steps
        if min(first, second) < 0:
            return None if torus else True
        if first != second:
            return None if atlas.unclear else True
        # Two chaotic ones may lie so close that they pass for one.
        return None if word == "chaotic" else False

    def _late_height(self, system: System) -> tuple[float | None, Regime | None]:
        """And the regime, if the orbit has settled there."""
        chosen, span = self.chosen, self.chosen.transient + self.chosen.time
        for spans in _SETTLING:
            watch = Watch(spans * span, spans * span, budget=chosen.max_steps)
            found = classify(system, self.solver, watch)
            self.steps += found.run.steps
            if found.word is None:
                self.failures += breakdowns(system, [found.run])
            if found.word in (None, "escaped"):
                return None, None
            if not (found.doubt or (found.period and found.period.value is None)):
                return self._height(system, found), found
        return self._height(system, found), None

    def _height(self, system: System, found: Regime) -> float | None:
        chosen, run = self.chosen, found.run
        if found.rest is not None:
            return float(system.along(chosen.of, np.array([run.time]), found.rest[None])[0])
        # The highest of a chaotic orbit's maxima needs more of them than a diagram does.
        watch = Watch(_MORE_MAXIMA * chosen.time, turns=chosen.of, begin=run.time)
        more = trace(system.starting(run.state), self.solver, watch)
        self.steps += more.steps
        tops = more.events[more.events[:, 1] < 0]
        times, states = np.append(tops[:, 0], more.time), np.vstack([tops[:, 2:], more.state])
        return float(system.along(chosen.of, times, states).max()) if more.ok else None
