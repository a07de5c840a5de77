"""Whether following the attractor up a parameter and back down gives the same diagram."""

import dataclasses
import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.orbits import _diagram
from diagnostics.measures.reading import Reading
from diagnostics.measures.sweep import Sweep, batch, handing_on
from diagnostics.numerics.following import OUT_OF_PHASE, eased, nudged
from diagnostics.numerics.quantity import SIGMAS, Quantity, Search, unsure
from diagnostics.numerics.regimes import Regime, classify
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems import angles
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A diagram lower than this share of the values passed through is flat.
_FLAT = 1e-3
# Heights closer than this many times a reference's error in a step are the same.
_NOISE = 1e4
# The spans for which two orbits that differ may go on to settle, one attempt after another.
_SETTLING = (2, 8, 32)
_MORE_MAXIMA = 4
# Where no value differs, this many jumps of the diagram are halved this often.
_MOST_JUMPS, _HALVINGS = 4, 8
# The very middle may be a round value at which every state rests.
_OFF_CENTRE = 0.4937


class Settings(_diagram.Settings):
    parameter: settings.Parameter = settings.setting(..., "the parameter to move")
    between: settings.Between = settings.setting(..., "its range")
    points: Annotated[int, *settings.whole(2, 10_000)] = settings.setting(41, "values in the range")
    gap: settings.Share = settings.setting(
        0.05, "the two differ where their highest maxima do by this share of the diagram's height"
    )


def hysteresis(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Follow the attractor both ways, and where the two differ let both settle."""
    values = np.linspace(min(chosen.between), max(chosen.between), chosen.points)
    axes = ((chosen.parameter, tuple(values.tolist())),)
    along = functools.partial(batch, _diagram.DOTS, system, solver, chosen, Sweep(axes).points())
    up = along("up")
    down = along("down", () if up[-1].failures else up[-1].end)
    steps = sum(each.steps for each in up + down)
    if failures := tuple(failure for each in up + down for failure in each.failures):
        return Reading({}, steps, failures)
    if any(each.doubt == OUT_OF_PHASE for each in up):
        return Reading({}, steps, doubt=OUT_OF_PHASE)
    if _winds(system, chosen.of, np.array([each.end for each in up + down])):
        doubt = f"{chosen.of} winds on and has no height; give another variable as `of`"
        return Reading({}, steps, doubt=doubt)
    pairs = _Pairs(system, solver, chosen, _least_gap(system, solver, chosen, up + down), steps)
    told = pairs.differ(values, up, down)
    pairs.prolong(values, up, down, told)
    differing = values[[each is True for each in told]]
    unsettled = values[[each is None for each in told]]
    if solver.reference and not len(differing):
        differing = np.array(pairs.inside_jumps(values, up, down))

    def draw() -> list[Figure]:
        ways = {"going up": up, "going down": down}
        layers = [
            views.diagram(axes[0][1], [r.dots for r in way], label, 10_000)
            for label, way in ways.items()
        ]
        layers.append(layer("vline", differing, label="they differ", tone="guide"))
        caption = "The orbit diagram followed both ways. Where they differ, two attractors coexist."
        return [
            Figure(caption, (Panel(chosen.parameter, f"maxima of {chosen.of}", tuple(layers)),))
        ]

    return Reading(_quantities(chosen, differing, unsettled), pairs.steps, draw=draw)


def _winds(system: System, of: str, ends: Array) -> bool:
    """Whether `of` counts the turns of an angle that has gone round."""
    times = np.zeros(len(ends))
    return any(
        np.ptp(angles.wound(ends, row)) > 1
        and not np.allclose(system.along(of, times, ends + row), system.along(of, times, ends))
        for row in angles.shifts(system)
    )


def _least_gap(system: System, solver: Solver, chosen: Settings, columns: list[Reading]) -> float:
    dots = np.concatenate([each.dots for each in columns])
    ends = np.array([system.start, *(each.end for each in columns)])
    passed = system.along(chosen.of, np.zeros(len(ends)), ends)
    swing = np.ptp(np.concatenate([dots, passed[np.isfinite(passed)]]))
    noise = solver.noise(np.abs(dots).max()) * (_NOISE if solver.reference else chosen.gap)
    return float(max(chosen.gap * max(np.ptp(dots), _FLAT * swing), noise))


@dataclass
class _Pairs:
    """Compares the two directions, and counts the steps."""

    system: System
    solver: Solver
    chosen: Settings
    least_gap: float
    steps: int

    def differ(self, values: Array, up: list[Reading], down: list[Reading]) -> list[bool | None]:
        """At each value, whether the two differ; None if they do but have not settled.

        A stretch where they differ is checked from each end inwards, until they truly do.
        """
        gaps = np.array([max(a.dots) - max(b.dots) for a, b in zip(up, down, strict=True)])
        apart = np.flatnonzero(np.abs(gaps) > self.least_gap)
        told: list[bool | None] = [index in apart for index in range(len(values))]

        @functools.cache
        def checked(index: int) -> bool | None:
            told[index] = self._stay_apart(values[index], up[index], down[index])
            return told[index]

        if self.solver.reference:
            for stretch in np.split(apart, np.flatnonzero(np.diff(apart) > 1) + 1):
                for inwards in (stretch, stretch[::-1]):
                    any(map(checked, inwards.tolist()))
        return told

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

    def _eased(self, last: Reading, origin: float, value: float) -> Reading | None:
        name, watch = self.chosen.parameter, Watch(self.chosen.time, budget=self.chosen.max_steps)
        system, steps = eased(self._from(last.end, value), self.solver, name, origin, watch)
        found = self._dots(self._from(system.start, value)) if system else None
        self.steps += steps + (found.steps if found else 0)
        return None if found is None or found.failures else found

    def _apart(self, value: float, up: Reading, down: Reading) -> bool:
        if abs(max(up.dots) - max(down.dots)) <= self.least_gap:
            return False
        return not self.solver.reference or bool(self._stay_apart(value, up, down))

    def inside_jumps(self, values: Array, up: list[Reading], down: list[Reading]) -> list[float]:
        """Values with two attractors, in the widest jumps that both directions made together."""
        jumps = np.abs(np.diff([max(each.dots) for each in up]))
        widest = [i for i in np.argsort(-jumps)[:_MOST_JUMPS] if jumps[i] > self.least_gap]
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
        return nudged(fresh.starting(end), fresh)

    def _dots(self, system: System) -> Reading:
        return handing_on(system, _diagram.DOTS.run(system, self.solver, self.chosen), self.solver)

    def _stay_apart(self, value: float, up: Reading, down: Reading) -> bool | None:
        first, second = (self._settled_height(self._from(each.end, value)) for each in (up, down))
        if first is None or second is None:
            return None
        return abs(first - second) > self.least_gap

    def _settled_height(self, system: System) -> float | None:
        chosen, span = self.chosen, self.chosen.transient + self.chosen.time
        for spans in _SETTLING:
            watch = Watch(spans * span, spans * span, budget=chosen.max_steps)
            found = classify(system, self.solver, watch)
            self.steps += found.run.steps
            if found.word in (None, "escaped"):
                return None
            if not (found.doubt or (found.period and found.period.value is None)):
                return self._height(system, found)
        return None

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


def _quantities(chosen: Settings, differing: Array, unsettled: Array) -> dict[str, Quantity]:
    width, name = abs(chosen.between[1] - chosen.between[0]), chosen.parameter
    loss = ""
    if len(unsettled):
        loss = f"the orbits at {name} = {unsettled[0]:.6g} have not settled; lengthen `transient`"
    effort = f"at {chosen.points} values of {name}, following one attractor each way"
    if not len(differing):
        effort += f", and inside the diagram's {_MOST_JUMPS} widest jumps"
        effort += f", for a `gap` of {chosen.gap:g} of its height"
    search = Search(effort, loss)

    def end(pick: Callable[[Array], float]) -> Quantity:
        if len(unsettled) and pick(np.append(differing, unsettled)) not in differing:
            return unsure(loss)
        if not len(differing):
            return Quantity(None, search=search)
        step = width / (chosen.points - 1)
        return Quantity(pick(differing), step / SIGMAS, scale=width, definite=True)

    # Values that surely differ refute a lower count, whatever the unsettled ones do.
    count = Quantity(
        len(differing), scatter=0.0, search=Search(effort) if len(differing) else search
    )
    if len(unsettled):
        count = dataclasses.replace(count, bounds=(count.value, count.value + len(unsettled)))
    return {"count": count, "first": end(np.min), "last": end(np.max)}


MEASURE = Measure(
    "hysteresis",
    "Where the orbit diagram followed up a parameter differs from the one followed back down.",
    Settings,
    {
        "count": Yields(
            "count", "parameter values at which they differ", sharpened_by=("transient",)
        ),
        "first": Yields("number", "the lowest of them"),
        "last": Yields("number", "the highest"),
    },
    hysteresis,
    serves=("resets",),
)
