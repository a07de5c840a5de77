"""The attractors that starts in a box lead to, and which of them are hidden."""

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from diagnostics.measures import settings, starts
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.escapes import _edge
from diagnostics.measures.escapes._regimes import by_name
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading, breakdowns
from diagnostics.numerics import roots
from diagnostics.numerics.attractors import ESCAPES, ORDER, UNKNOWN, Atlas
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.rest import slowest_rate
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems import angles
from diagnostics.systems.forcing import forcing_period
from diagnostics.systems.jit import Array
from diagnostics.systems.restated import unclocked
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

# More than this are taken for a continuum, as in a conservative system.
_MOST_ATTRACTORS = 30
# A coordinate below this share of its size is drawn as 0.
_ROUNDING = 1e-9
# Orbits leave each equilibrium from this share of the sizes away, and in so many directions.
_BESIDE, _DIRECTIONS = 1e-4, 8
# So many that one start each has reached are tried from this share of the sizes to either side.
_MOST_PROBED, _NEIGHBOUR = 4, 0.03
_ENDLESS = (
    "new attractors kept appearing, as they do without friction or along a symmetry. Use `basin` "
    "with `regime`"
)
_NEUTRAL = (
    "an equilibrium is neutral, and orbits may leave it too slowly to see. Ask `regime` about a "
    "start beside it, with a long `transient`"
)
# A box of so many turns may be meant to hold an attractor and its copy.
_TURNS = 1.5
_UNSETTLED = "some orbits had not settled; lengthen `transient` and `time`"


class Settings(starts.Starts, settings.Running):
    samples: Annotated[int, *settings.whole(1, 100_000)] = settings.setting(
        100, "how many starts, beside the equilibria and the system's own in the box", for_maps=200
    )
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(2000, 5000)
    when: settings.Condition | None = settings.setting(
        None, "a condition that counts as escape, besides leaving the domain or blowing up"
    )

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        starts.require_room(self)
        return self


def attractors(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Hidden in the sense of Leonov and Kuznetsov (2013)."""
    every, kept = starts.starts(system, chosen)
    if not kept.any():
        return Reading({}, doubt=starts.NONE_LEFT)
    written = unclocked(system)
    sizes = np.ptp(every[kept], axis=0)
    sizes = np.where(sizes > 0, sizes, np.where(system.start, np.abs(system.start), sizes.max()))
    watch = Watch(chosen.time, chosen.transient, until=chosen.when, budget=chosen.max_steps)
    atlas, fates = Atlas(written.system, solver, watch, sizes[written.kept], _edge.doubt), []
    if any(name in chosen.axes for name in np.array(system.variables)[~written.kept]):
        return Reading({}, doubt="the box moves a clock variable; leave that out of it")
    # A grid may be its own sample, but the paper's start may be the only one in a small basin.
    own = [np.array(system.start)[written.kept]] * _within(system.start, system, chosen)
    for row in itertools.chain(every[kept][:, written.kept], own, _at_equilibria(atlas, chosen)):
        fates.append(atlas.fate(row))
        if len(atlas.attractors) > _MOST_ATTRACTORS:
            return Reading({}, atlas.steps, doubt=_ENDLESS)
    if _in_a_family(atlas, fates):
        return Reading({}, atlas.steps, doubt=_ENDLESS)
    count, sampled = len(atlas.attractors), fates[: int(kept.sum())]
    order = sorted(range(count), key=lambda index: _rank(atlas, index))
    effort = f"from {len(sampled)} {chosen.described}"
    remedy = _copies(system, every[kept], 1.0) or (
        "A sample cannot show that an attractor is not there. To find one that is, raise "
        "`samples`, or put `start` on it and in the `box`"
    )
    loss = (
        _UNSETTLED * (UNKNOWN in fates)
        or "two attractors may be one; lengthen `time`" * bool(atlas.unclear)
        or _copies(system, every[kept], _TURNS)
    )
    search, unknown = Search(effort, loss, open_ended=True, remedy=remedy), sampled.count(UNKNOWN)
    words = [atlas.attractors[index].regime.word for index in order]
    quantities = {
        "count": Quantity(count, bounds=(count - atlas.unclear, count), search=search),
        "regimes": Quantity(words, search=search),
        "shares": Quantity(
            [starts.share_of(chosen, sampled.count(k), len(sampled), unknown) for k in order],
            search=search,
        ),
        "hidden": _hidden(atlas, count, search),
    }
    names = {k: f"{rank}: {words[rank - 1]}" for rank, k in enumerate(order, 1)}
    names |= {ESCAPES: "escapes", UNKNOWN: "not settled"}

    def draw() -> list[Figure]:
        basins = by_name(system, chosen, every, kept, [names[each] for each in sampled])
        caption = "The starts by the attractor that they reach, and those attractors."
        if system.model.forced and not system.is_map and math.isfinite(forcing_period(system)):
            caption += " Each is seen once a period of the forcing, so a cycle shows as dots."
        return [Figure(caption, (basins, _portraits(atlas, {k: names[k] for k in order})))]

    return Reading(quantities, atlas.steps, breakdowns(atlas.system, atlas.broken), draw=draw)


def _copies(system: System, starts: Array, most: float) -> str:
    turns = np.where(angles.wraps(system), 0.0, angles.turns(system))
    wide = np.flatnonzero((turns > 0) & (np.ptp(starts, axis=0) > most * turns))
    if not len(wide):
        return ""
    return (
        f"{system.variables[wide[0]]} is taken for an angle, so attractors that are whole turns "
        "apart count as one; give a `box` of one turn"
    )


def _in_a_family(atlas: Atlas, fates: list[int]) -> bool:
    """Whether some that only one start has reached attract nothing from beside them either."""
    lone = [each for index, each in enumerate(atlas.attractors) if fates.count(index) == 1]
    step = _NEIGHBOUR * atlas.sizes * uneven(len(atlas.sizes))

    def finds_another(start: Array) -> bool:
        known = len(atlas.attractors)
        return atlas.fate(start) >= known

    return len(lone) > 1 and any(
        all(finds_another(each.cloud.states[-1] + way * step) for way in (1, -1))
        for each in lone[:_MOST_PROBED]
    )


def _in_box(state: Array, system: System, chosen: Settings) -> bool:
    ranges = (chosen.box.get(name, (-np.inf, np.inf)) for name in system.variables)
    return all(min(ends) <= x <= max(ends) for x, ends in zip(state, ranges, strict=True))


def _within(state: Sequence[float], system: System, chosen: Settings) -> bool:
    """A variable that the box leaves out has its starting value."""
    triples = zip(system.variables, state, system.start, strict=True)
    boxed = all(
        min(ends := chosen.box.get(name, (own, own))) <= x <= max(ends) for name, x, own in triples
    )
    return boxed and not (chosen.among or chosen.placing)


def _at_equilibria(atlas: Atlas, chosen: Settings) -> Iterator[Array]:
    """Starts at and beside those in the box, whose basins may be too small for a sample."""
    if atlas.system.model.forced:
        return
    points, dry = _equilibria(atlas)
    for point in points if dry else ():
        if _within(point.tolist(), atlas.system, chosen):
            beside = (each for each in _around(atlas, point) if _in_box(each, atlas.system, chosen))
            yield from [*beside][:2] or [point]


def _rank(atlas: Atlas, index: int) -> tuple[float, ...]:
    found = atlas.attractors[index]
    middle = found.cloud.states.max(axis=0) / 2 + found.cloud.states.min(axis=0) / 2
    wound = np.abs(angles.shifts(atlas.system)).any(axis=0)
    place = np.where(wound, 0.0, middle / atlas.sizes)
    return (ORDER.index(found.regime.word or ""), *place.round(2), *place)


def _hidden(atlas: Atlas, count: int, search: Search) -> Quantity:
    """Of the first `count`. Equilibria are looked for everywhere, and not only in the box."""
    system = atlas.system
    if system.model.forced:
        return unsure("a forced system has no equilibria to lead anywhere; expect `count`")
    points, dry = _equilibria(atlas)
    if not dry:
        return unsure("the equilibria form a curve or repeat without end; expect `count`")
    reached = {k for k, each in enumerate(atlas.attractors) if each.regime.word == "equilibrium"}
    for start in (start for point in points for start in _around(atlas, point)):
        if reached >= set(range(count)):
            break
        reached.add(atlas.fate(start))
    hidden = count - len(reached & set(range(count)))
    if hidden and UNKNOWN in reached:
        return unsure(f"beside an equilibrium, {_UNSETTLED}", hidden)
    if hidden and any(slowest_rate(system, 0.0, point) == 0 for point in points):
        return unsure(_NEUTRAL, hidden)
    effort = f"{search.effort}, and from beside each equilibrium"
    return Quantity(
        hidden, search=Search(effort, search.loss, open_ended=True, remedy=search.remedy)
    )


def _equilibria(atlas: Atlas) -> tuple[Array, bool]:
    """Newton's method starts all over, and above all among and inside the attractors."""
    system, seed = atlas.system, int(atlas.solver.twin)
    clouds = [each.cloud.states for each in atlas.attractors] or [np.array([system.start])]
    states = np.vstack(clouds)
    ends = zip(states.min(axis=0) - atlas.sizes, states.max(axis=0) + atlas.sizes, strict=True)
    near = roots.Region.of(system, dict(zip(system.variables, ends, strict=True)))
    middles = [each.mean(axis=0) for each in clouds]
    inside = roots.equilibria(system, near, seed, middles)[0]
    everywhere = dataclasses.replace(roots.Region.of(system, {}), scale=near.scale)
    return roots.equilibria(system, everywhere, seed, [*middles, *inside])


def _around(atlas: Atlas, point: Array) -> list[Array]:
    """Starts on its unstable directions. They are as good as any in its neighbourhood."""
    system, sizes = atlas.system, atlas.sizes
    matrix = roots.jacobian(system, point) * sizes / sizes[:, None]
    ways = np.eye(len(point))
    if np.isfinite(matrix).all():
        values, vectors = np.linalg.eig(matrix)
        leaving = vectors[:, system.kind.rates(values) > -1e-9 * np.abs(values).max()]
        ways = np.hstack([leaving.real, leaving.imag])
    rank = int(np.linalg.matrix_rank(ways)) if ways.size else 0
    mixes = np.random.default_rng(0).normal(
        size=(ways.shape[1], min(rank, 2) ** 2 * _DIRECTIONS // 8)
    )
    steps = [_BESIDE * sizes * each / np.linalg.norm(each) for each in (ways @ mixes).T]
    return [point + side * step for step in steps for side in (1, -1)]


def _portraits(atlas: Atlas, names: dict[int, str]) -> Panel:
    variables = atlas.system.variables
    clouds = {name: atlas.attractors[index].cloud.states[:2000] for index, name in names.items()}
    layers = []
    for name, states in clouds.items():
        x, *rest = np.where(np.abs(states) > _ROUNDING * atlas.sizes, states, 0.0).T
        layers.append(layer("points", x, rest[0] if rest else 0 * x, label=name))
    return Panel(variables[0], "".join(variables[1:2]), tuple(layers))


_LONGER = ("transient", "time")
MEASURE = Measure(
    "attractors",
    "The attractors that starts in a box reach: points first, then cycles, tori and chaos, each "
    "in order of their coordinates.",
    Settings,
    {
        "count": Yields("count", "how many there are", sharpened_by=_LONGER),
        "regimes": Yields(
            "word",
            "what each one is",
            listed=True,
            words=ORDER,
            sharpened_by=_LONGER,
            unordered=True,
        ),
        "shares": Yields(
            "share",
            "of the starts that reach each, in that order",
            listed=True,
            sharpened_by=("samples",),
        ),
        "hidden": Yields(
            "count", "how many no equilibrium's neighbourhood leads to", sharpened_by=_LONGER
        ),
    },
    attractors,
    serves=("resets",),
)
