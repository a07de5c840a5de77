"""The equilibria of a flow, or the fixed points of a map, with their stability."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import ValidationInfo, field_validator, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings, views
from diagnostics.measures.base import Bands, Measure, Yields
from diagnostics.measures.bifurcations import _reach
from diagnostics.measures.bifurcations._steady import TOO_LARGE
from diagnostics.measures.bifurcations._types import Typed, of_delays, typed
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics import roots, stability
from diagnostics.numerics.quantity import Quantity, Search
from diagnostics.proofs.census import Coverage
from diagnostics.proofs.equilibria import Equilibrium, Findings, find_equilibria
from diagnostics.proofs.exclusion import BUDGET
from diagnostics.solvers.base import Solver
from diagnostics.systems.conservation import LevelSet, on_level_set
from diagnostics.systems.jit import Array
from diagnostics.systems.resets import set_only
from diagnostics.systems.seams import seamless
from diagnostics.systems.system import System

_ENDLESS = "new equilibria kept appearing: they may form a curve or repeat. Narrow the `box`"
_IN_A_TAIL = "far out the equations round to zero, which may hide roots. End a `box` before that"
_MODE = (
    "only resets change {}, so the flow alone rests at any value of it. Make it a parameter, and "
    "ask about each value that it takes"
)
_BEYOND = (
    "an equilibrium lies beyond the reset at {}, which turns the orbit back. Say with `when` "
    "which ones count"
)
# Coordinates that agree to this many places of their spread are tied, and the next one decides.
_TIED = 9
_ROOTS = 6
# Of endlessly many, so many are checked.
_SAMPLED = 12


class Settings(settings.Settings):
    box: settings.Box = settings.setting({}, "where to look; a variable left out is unbounded")
    when: settings.Condition | None = settings.setting(None, "keep only those that meet this")
    near: list[list[settings.Number]] = settings.setting(
        [], "states to look at closely; an audit adds those claimed"
    )

    roots: Annotated[int, *settings.whole(1, 100)] | None = settings.setting(
        None, f"with delays, how many leading eigenvalues to give; by default {_ROOTS}"
    )

    @field_validator("roots")
    @classmethod
    def _of_delays(cls, count: int | None, info: ValidationInfo) -> int | None:
        delayed = bool(settings.system_of(info).model.lags)
        if count and not delayed:
            raise InputError("without delays, all eigenvalues are given. Remove it.")
        return count or (_ROOTS if delayed else None)

    @field_validator("near")
    @classmethod
    def _whole_states(cls, near: list[list[float]], info: ValidationInfo) -> list[list[float]]:
        names = settings.system_of(info).variables
        if any(len(state) != len(names) for state in near):
            raise InputError(
                f"each state needs a value for {', '.join(names)}. Give them in order."
            )
        return near

    @model_validator(mode="after")
    def _autonomous(self, info: ValidationInfo) -> "Settings":
        settings.autonomous(settings.system_of(info))
        return self


def equilibria(system: System, solver: Solver, chosen: Settings) -> Reading:
    return _Sweep(solver, chosen).measured(system, BUDGET)


def _many(systems: Sequence[System], solver: Solver, chosen: Settings) -> list[Reading]:
    """A batch of a sweep shares one budget, of which each value may take a quarter of the rest."""
    sweep = _Sweep(solver, chosen)
    return [sweep.measured(system, max(BUDGET - sweep.work, 0) // 4) for system in systems]


@dataclasses.dataclass
class _Sweep:
    """`last` are the equilibria of the value before, if they were proved to be all."""

    solver: Solver
    chosen: Settings
    work: int = 0
    last: Array | None = None

    def measured(self, system: System, budget: int) -> Reading:
        system = settings.autonomous(system)
        system = dataclasses.replace(system, model=seamless(system.model))
        level = on_level_set(system, box=self.chosen.box)
        region = roots.Region.of(level.system, level.box(self.chosen.box))
        found, last, self.last = None, self.last, None
        # Where the proof goes through, it finds whatever a search would have.
        if last is not None and last.shape[1] == len(region.scale):
            guesses = roots.distinct(level.system, last, region)
            found = self._proved(level, region, guesses, budget)
        if not (found and found.coverage == Coverage.COMPLETE):
            guesses, dry = roots.equilibria(level.system, region, int(self.solver.twin))
            guesses = guesses if dry else _nearest(guesses, level.system, region)
            found = self._proved(level, region, guesses, budget * dry)
            spurious = bool(found and (found.rejected or not found.equilibria))
            if not dry and found and spurious:
                # Far out along an angle or a tail, Newton's method stops where there is no root.
                guesses = np.array([each.state for each in found.equilibria] or guesses[:0])
                found = self._proved(level, region, guesses, budget)
                dry = bool(found and found.coverage == Coverage.COMPLETE)
            if not dry:
                return _endless(system, found, spurious=spurious and np.inf in region.high)
        if found is None:
            return Reading({}, doubt=TOO_LARGE)
        if found.coverage == Coverage.COMPLETE:
            self.last = np.vstack([guesses, *(each.state for each in found.equilibria)])
        return _reading(level, found, self.chosen, self.solver.twin)

    def _proved(
        self, level: LevelSet, region: roots.Region, guesses: Array, budget: int
    ) -> Findings | None:
        hinted = _hinted(level, region, self.chosen)
        guesses = np.vstack([guesses, hinted, roots.minute(level.system, region)])
        found = find_equilibria(
            level.system,
            guesses,
            region.spread(level.system, guesses),
            box=level.box(self.chosen.box),
            when=self.chosen.when,
            shown=level.original.variables,
            budget=budget,
            twin=self.solver.twin,
        )
        self.work += found.work if found else 0
        return found


def _nearest(guesses: Array, system: System, region: roots.Region) -> Array:
    distances = np.abs((guesses - system.start) / region.scale).max(axis=1)
    return np.asarray(guesses[distances.argsort(kind="stable")[:_SAMPLED]])


def _endless(system: System, found: Findings | None, *, spurious: bool) -> Reading:
    """Those that were checked bound the count from below."""
    if modes := set_only(system.model):
        return Reading({}, doubt=_MODE.format(modes[0]))
    search = _reach.of_endless(system)
    why = _IN_A_TAIL if spurious and not search.loss else _ENDLESS
    if not (found and found.equilibria):
        return Reading({}, doubt=why)
    count = len(found.equilibria)
    untold = dict.fromkeys(MEASURE.yields, Quantity(None, unsure=why, search=search))
    return Reading(untold | {"count": Quantity(count, bounds=(count, np.inf), search=search)})


def _reading(level: LevelSet, found: Findings, chosen: Settings, twin: bool) -> Reading:
    system, reduced = level.original, level.system
    kept = _in_order(found.equilibria)
    points = np.array([np.mean(each.ends, axis=1) for each in kept]).reshape(-1, len(system.start))
    if not chosen.when and (barrier := _barrier(system, points)):
        return Reading({}, doubt=_BEYOND.format(barrier))
    types = [
        of_delays(reduced, each, chosen.roots, twin) if chosen.roots else typed(reduced, each)
        for each in kept
    ]
    search = _reach.of_findings(found, level)
    quantities = _counts(types, search, _reach.ON_A_SIMPLEX if level.game else None)
    quantities["points"] = _points(kept, system, chosen, search)
    return Reading(quantities, draw=lambda: [_figure(system, points, types)])


def _barrier(system: System, points: Array) -> str:
    """The condition of a reset that turns the orbit back before it comes to one of them."""
    for reset, point in itertools.product(system.model.resets, points):
        there = system.starting(point)
        after = system.starting([there.at_start(each) for each in system.model.image(reset)])
        if [each.starts_within(reset.when) for each in (system, there, after)] == [0, 1, 0]:
            return reset.when
    return ""


def _hinted(level: LevelSet, region: roots.Region, chosen: Settings) -> Array:
    names = level.original.variables
    whole = [state for state in chosen.near if len(state) == len(names)]
    states = np.array(whole, dtype=float).reshape(-1, len(names))
    own = states[:, [names.index(name) for name in level.system.variables]]
    return roots.polished(level.system, own, region.scale)


def _aimed(chosen: Settings, bands: Bands) -> Settings | None:
    states = [state for state in bands.get("points") or [] if isinstance(state, list)]
    bounded = [s for s in states if all(isinstance(band, list) and None not in band for band in s)]
    middles = [[sum(band) / 2 for band in state] for state in bounded]
    return chosen.model_copy(update={"near": [*chosen.near, *middles]}) if middles else None


def _in_order(found: list[Equilibrium]) -> list[Equilibrium]:
    if not found:
        return []
    points = np.array([np.mean(each.ends, axis=1) for each in found])
    spread = np.ptp(points, axis=0) + 1e-6 * np.abs(points).max(axis=0) + 1e-40
    return [found[i] for i in np.lexsort(((points - points[0]) / spread).round(_TIED).T[::-1])]


def _counts(types: list[Typed], search: Search | None, along: Search | None) -> dict[str, Any]:
    """Eigenvalues that are taken only `along` some directions refute no longer list."""

    def listed(items: list[Any]) -> Quantity:
        return Quantity(items, search=search, proved=not search)

    kinds = [each.kind for each in types]
    doubt = next((each.doubt for each in types if each.doubt), "")
    stable = sum(max(each.sides) < 0 and not each.doubt for each in types)
    # Eigenvalues cannot tell whether a non-hyperbolic point with none unstable attracts.
    possibly = sum(max(each.sides) <= 0 or bool(each.doubt) for each in types)
    return {
        "summary": Quantity(
            ", ".join(each.value for each in kinds) or "none",
            unsure=doubt,
            search=search,
            proved=not search and all(each.proved for each in kinds),
        ),
        "count": Quantity(len(types), search=search, proved=not search),
        "stable": Quantity(
            stable,
            bounds=(stable, possibly),
            search=search,
            proved=not search and all(each.enclosed for each in types),
        ),
        "types": listed(kinds),
        "unstable": listed([each.unstable for each in types]),
        "eigenvalues": listed([Quantity(each.printed(), search=along) for each in types]),
        "imaginary": listed([Quantity(each.imaginary(), search=along) for each in types]),
    }


def _points(
    found: list[Equilibrium], system: System, chosen: Settings, search: Search | None
) -> Quantity:
    ends = np.array([each.ends for each in found]).reshape(-1, len(system.start), 2)
    sizes = np.maximum(np.abs(ends).max(axis=(0, 2), initial=0.0), np.abs(system.start))
    # A box can only narrow the scale: in a generous one, everything would be negligible.
    scales = np.where(sizes > 0, np.minimum(sizes, _widths(system, chosen)), 0.0)

    def coordinate(low: float, high: float, scale: float, proved: bool) -> Quantity:
        value = 0.0 if low <= 0 <= high else (low + high) / 2
        return Quantity(value, bounds=(low, high), scale=scale, proved=proved)

    states = [
        [
            coordinate(*pair, scale, each.proved)
            for pair, scale in zip(each.ends, scales, strict=True)
        ]
        for each in found
    ]
    looked = dataclasses.replace(search, open_ended=False) if search and chosen.near else search
    return Quantity(states, search=looked, proved=not search)


def _widths(system: System, chosen: Settings) -> Array:
    return np.diff([chosen.box.get(name, (0, np.inf)) for name in system.variables]).ravel()


def _figure(system: System, points: Array, types: list[Typed]) -> Figure:
    labels = tuple(str(n) for n in range(1, len(points) + 1))
    dots = [
        layer("points", own.values.real, own.values.imag, label=f"{label}: {own.kind.value}")
        for label, own in zip(labels[:8], types, strict=False)
    ]
    edge = layer("vline", [0], tone="guide")
    if system.kind.discrete:
        edge = views.unit_circle()
    spectra = Panel("real part", "imaginary part", (edge, *dots))
    caption = (
        "Where each equilibrium lies, and its eigenvalues. It is stable when all of them lie "
        + ("inside the dotted circle." if system.kind.discrete else "left of the dotted line.")
    )
    return Figure(caption, (*views.places(system, points, labels), spectra))


def _of_delays(chosen: Settings) -> dict[str, Yields]:
    words, own = ("stable", "unstable", "non-hyperbolic"), MEASURE.yields
    found = {
        name: dataclasses.replace(own[name], leading=True) for name in ("eigenvalues", "imaginary")
    }
    return found | {"types": dataclasses.replace(own["types"], words=words)} if chosen.roots else {}


MEASURE: Measure[Settings] = Measure(
    "equilibria",
    "Every equilibrium or fixed point in a box and in the domain, in order of its coordinates.",
    Settings,
    {
        "summary": Yields("word", "the types in one phrase; swept, it draws a stability map"),
        "count": Yields("count", "how many there are"),
        "stable": Yields("count", "how many of them are stable"),
        "points": Yields("number", "each one's coordinates", listed=True),
        "types": Yields(
            "word",
            "each one's type; with delays, `stable` or `unstable`",
            listed=True,
            words=stability.TYPES,
        ),
        "unstable": Yields("count", "each one's number of unstable directions", listed=True),
        "eigenvalues": Yields(
            "number",
            "each one's, most unstable first; of a complex one the real part, or for a map the "
            "modulus, unless it is claimed as in `-0.97 ± 2.13i`",
            listed=True,
        ),
        "imaginary": Yields("number", "their imaginary parts", listed=True),
    },
    equilibria,
    integrates=False,
    many=_many,
    extra=_of_delays,
    aimed=_aimed,
    serves=("delays", "resets"),
)
