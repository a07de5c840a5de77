"""The folds or Hopf points of a flow's equilibria, as curves in two parameters."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.base import Bands, Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.continuation.curve import LostError
from diagnostics.numerics.continuation.events import Point
from diagnostics.numerics.continuation.steady import Equilibria
from diagnostics.numerics.continuation.two_parameters import Locus, Special
from diagnostics.numerics.normal_form import ON_A_KINK
from diagnostics.numerics.quantity import Quantity, Search, unsure
from diagnostics.numerics.roots import Region
from diagnostics.solvers.base import Solver
from diagnostics.systems.conservation import on_level_set
from diagnostics.systems.jit import Array
from diagnostics.systems.kinks import on_a_kink
from diagnostics.systems.system import System

_KINDS = {"cusp": "cusp", "bogdanov_takens": "BT", "bautin": "Bautin", "zero_hopf": "ZH"}
# Curves are looked for along lines across each range, at these shares of the other. The twin takes
# other lines and other steps.
_LINES = ((0.004, 0.27, 0.52, 0.77, 0.996), (0.008, 0.17, 0.39, 0.62, 0.86, 0.992))
_STEPS = (0.02, 0.013)
# Lines pass a claimed point on both sides, at this share of the range.
_BESIDE = 0.01
# Points within this share of the ranges are one, and each is located to the second.
_SAME, _LOCATED = 1e-6, 1e-8
# The bialternate product of a larger Jacobian takes too long.
_MOST_VARIABLES = 20


class Settings(settings.Settings):
    type: Literal["fold", "hopf"] = settings.setting(..., "the kind of point to follow")
    over: dict[settings.Parameter, settings.Between] = settings.setting(
        ..., "two parameters, each with its range"
    )
    box: settings.Box = settings.setting({}, "where to look for equilibria")
    near: list[tuple[settings.Number, settings.Number]] = settings.setting(
        [], "pairs of the parameters to look at closely; an audit adds those claimed"
    )

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        system = settings.system_of(info)
        settings.autonomous(system, self.over)
        if len(self.over) != 2:
            raise InputError("`over` takes two parameters. Write it as {a: [0, 1], b: [2, 5]}.")
        if len(system.variables) > _MOST_VARIABLES:
            raise InputError(
                f"a curve needs at most {_MOST_VARIABLES} variables. Sweep `bifurcation`."
            )
        if self.type == "hopf" and len(system.variables) < 2:
            raise InputError("one variable has no Hopf point. Use `type: fold`.")
        return self


@dataclass
class _Diagram:
    system: System
    chosen: Settings
    twin: bool
    curves: list[list[Point]] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)
    lines: int = 0

    def seeds(self) -> tuple[list[tuple[Array, int]], Array]:
        """Each point met on a line, with the parameter that was held; and all equilibria seen."""
        seeds, seen, over = [], [np.empty((0, len(self.system.start)))], self.chosen.over
        for held, (name, (low, high)) in enumerate(over.items()):
            moving = list(over)[1 - held]
            beside = [
                pair[held] + way * _BESIDE * (high - low)
                for pair in self.chosen.near
                for way in (-1, 1)
            ]
            for value in [low + share * (high - low) for share in _LINES[self.twin]] + beside:
                system = self.system.changed({name: value})
                line = Equilibria(system, moving, over[moving], Region.of(system, self.chosen.box))
                found, self.lines = line.branches(self.twin), self.lines + 1
                self.losses += [f"at {name} = {value:.6g}, {found.loss}"] * bool(found.loss)
                met = [
                    e.point
                    for e in found.events
                    if e.kind == self.chosen.type and line.inside(e.point)
                ]
                seeds += [(np.insert(each.u, len(each.u) - 1 + held, value), held) for each in met]
                seen += [
                    each.u[None, :-1] for branch in found.branches for each in branch.points[::8]
                ]
        return seeds, np.vstack(seen)

    def follow(self, locus: Locus, seed: Array, held: int) -> None:
        try:
            start = locus.correct(seed, np.eye(len(seed))[held - 2])
        except LostError:
            self.lose(seed)
            return
        if not locus.inside(start) or any(_passes(locus, each, start) for each in self.curves):
            return
        points, between, step = [start], list(self.chosen.over.values())[1], _STEPS[self.twin]
        for way in (start, start.reversed()):
            more, end = locus.march(way, between, longest=step, first=step / 8)
            points = more if way is start else [*(each.reversed() for each in more[:0:-1]), *points]
            if end == "lost" and locus.inside(more[-1], -1e-4):
                self.lose(more[-1].u)
            if end == "closed":
                break
        self.curves.append(points)

    def lose(self, u: Array) -> None:
        at = " and ".join(
            f"{name} = {x:.6g}" for name, x in zip(self.chosen.over, u[-2:], strict=True)
        )
        self.losses.append(f"a curve was lost at {at}. Leave that out of `over`, or of the `box`")


def _passes(locus: Locus, points: list[Point], seed: Point) -> bool:
    for a, b in pairwise(points):
        before, after = ((each.u - seed.u) / locus.scale @ seed.tangent for each in (a, b))
        if before * after <= 0 < abs(before - after) and locus.distance(
            a.u, seed.u
        ) < 2 * locus.distance(a.u, b.u):
            with contextlib.suppress(LostError):
                there = locus.correct(a.u + before / (before - after) * (b.u - a.u), seed.tangent)
                if locus.distance(there.u, seed.u) < 100 * _SAME:
                    return True
    return False


def curve(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Pseudo-arclength continuation of a minimally extended system (Kuznetsov 2004)."""
    system = settings.autonomous(system, chosen.over)
    first, second = (on_level_set(system, name, chosen.box) for name in chosen.over)
    if first.system.model != second.system.model:
        return Reading({}, doubt="a conserved total changes with `over`; eliminate it with `where`")
    chosen = chosen.model_copy(update={"box": first.box(chosen.box)})
    diagram, region = (
        _Diagram(first.system, chosen, solver.twin),
        Region.of(first.system, chosen.box),
    )
    seeds, seen = diagram.seeds()
    own = np.array([u[:-2] for u, _ in seeds]).reshape(-1, seen.shape[1])
    centre = np.median(own, axis=0) if seeds else np.zeros(seen.shape[1])
    sizes = np.maximum(region.spread(first.system, np.vstack([own, seen])), 1e-3 * np.abs(centre))
    locus = Locus(first.system, chosen.type, chosen.over, region, sizes, centre)
    with np.errstate(all="ignore"):
        for seed in seeds:
            diagram.follow(locus, *seed)
        specials = [each for points in diagram.curves for each in locus.specials(points)]
        reach = _reach(locus, diagram.curves)
    for point in locus.lost:
        diagram.lose(point.u)
    effort = f"along the curves that cross {diagram.lines} lines through the two ranges"
    search = Search(effort, next(iter(diagram.losses), ""), open_ended=not chosen.near)
    quantities = _points(locus, specials, search) | _extremes(locus, reach, search)
    places = (point.u for points in diagram.curves for point in points)
    if chosen.type == "hopf" and any(on_a_kink(locus.at(u), u[:-2], sizes) for u in places):
        quantities["bautin"] = unsure(f"on the curve {ON_A_KINK}. Smooth it, or use `branch`")
    return Reading(quantities, draw=lambda: [_figure(locus, diagram.curves, specials)])


def _located(value: float, width: float, search: Search | None = None) -> Quantity:
    reach = _LOCATED * width
    shown = value * (abs(value) > reach)
    return Quantity(shown, bounds=(value - reach, value + reach), scale=width, search=search)


def _points(locus: Locus, specials: list[Special], search: Search) -> dict[str, Any]:
    """Mirror images have the same parameters, and count once."""
    found: dict[str, Any] = {}
    for kind in _KINDS:
        pairs: list[Array] = []
        for pair in (each.point.u[-2:] for each in specials if each.kind == kind):
            pairs += [pair] * all(
                (np.abs(pair - each) > _SAME * locus.scale[-2:]).any() for each in pairs
            )
        pairs.sort(key=lambda pair: tuple((pair / locus.scale[-2:]).round(5)))
        listed = [list(map(_located, pair.tolist(), locus.scale[-2:].tolist())) for pair in pairs]
        found[kind] = Quantity(listed, search=search)
    other = {"fold": ("bautin", "hopf"), "hopf": ("cusp", "fold")}[locus.kind]
    return found | {other[0]: unsure(f"such points lie on another curve; use `type: {other[1]}`")}


def _reach(locus: Locus, curves: list[list[Point]]) -> list[Point]:
    """The points at which a curve turns back in a parameter, or ends."""

    def extremes(a: Point, b: Point) -> Iterator[Point | None]:
        for place in (-2, -1):
            if a.tangent[place] * b.tangent[place] < 0:
                yield locus.root(a, b, lambda point, place=place: point.tangent[place])  # type: ignore[misc]
        if _on_it(locus, a) != _on_it(locus, b):
            inside, outside = (a, b) if _on_it(locus, a) else (b.reversed(), a.reversed())
            while middle := locus.halfway(inside, outside):
                inside, outside = (middle, outside) if _on_it(locus, middle) else (inside, middle)
            yield inside

    found = (
        each
        for points in curves
        for step in pairwise(points)
        for each in (step[0], *extremes(*step))
    )
    return [each for each in found if each and _on_it(locus, each)]


def _on_it(locus: Locus, point: Point) -> bool:
    past = locus.kind == "hopf" and locus.test("bogdanov_takens", point, point) < 0
    return locus.inside(point, 1e-9) and not past


def _extremes(locus: Locus, points: list[Point], search: Search) -> dict[str, Quantity]:
    found = {}
    for place, name in zip((-2, -1), locus.over, strict=True):
        for edge, pick in (("min", min), ("max", max)):
            value = pick((float(each.u[place]) for each in points), default=None)
            own = (
                Quantity(None, search=search)
                if value is None
                else _located(value, 4 * locus.scale[place], search)
            )
            found[f"{edge}_{name}"] = unsure(search.loss) if search.loss else own
    return found


def _figure(locus: Locus, curves: list[list[Point]], specials: list[Special]) -> Figure:
    rows = [np.array([each.u[-2:] for each in points]) for points in curves]
    lines = [layer("line", *each.T, label=locus.kind, tone="stable") for each in rows]
    places = np.array([each.point.u[-2:] for each in specials]).reshape(-1, 2)
    marks = layer("marks", *places.T, names=tuple(_KINDS[each.kind] for each in specials))
    (left, right), (low, high) = locus.over.values()
    frame = layer(
        "line", [left, right, right, left, left], [low, low, high, high, low], tone="guide"
    )
    caption = f"The {locus.kind} points in the two parameters, inside the dotted ranges."
    caption += " None was found." * (not curves)
    caption += " BT marks a Bogdanov-Takens point, and ZH a zero-Hopf point." * bool(specials)
    across, up = locus.over
    return Figure(caption, (Panel(across, up, (frame, *lines, marks)),))


def _aimed(chosen: Settings, bands: Bands) -> Settings | None:
    pairs = [pair for kind in _KINDS for pair in bands.get(kind) or [] if isinstance(pair, list)]
    bounded = (
        p for p in pairs if len(p) == 2 and all(isinstance(b, list) and None not in b for b in p)
    )
    middles = [tuple(sum(band) / 2 for band in pair) for pair in bounded]
    return chosen.model_copy(update={"near": [*chosen.near, *middles]}) if middles else None


def _ranges(chosen: Settings) -> Mapping[str, Yields]:
    says = {"min": "the least value of that parameter on the curves", "max": "the greatest"}
    return {f"{edge}_{name}": Yields("number", says[edge]) for name in chosen.over for edge in says}


def _pairs(says: str) -> Yields:
    return Yields("number", says, listed=True, unordered=True)


MEASURE = Measure(
    "curve",
    "Folds or Hopf points of equilibria as curves in two parameters, with their special points. "
    "`min_p` and `max_p` give how far the curves reach in each parameter p.",
    Settings,
    {
        "cusp": _pairs("each cusp of a fold curve, as a pair of the parameters"),
        "bogdanov_takens": _pairs("each point with a double zero eigenvalue"),
        "bautin": _pairs("each point at which a Hopf point changes its criticality"),
        "zero_hopf": _pairs("each point with a zero eigenvalue and an imaginary pair"),
    },
    curve,
    accepts=("flow",),
    integrates=False,
    extra=_ranges,
    aimed=_aimed,
)
