"""The correlation dimension of a model's attractor."""

import math
from typing import Annotated

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.clouds import cloud
from diagnostics.numerics.correlation import correlation
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.numerics.regimes import classify
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch
from diagnostics.systems.forcing import forcing_period, unforced
from diagnostics.systems.system import System

# A variable that spreads by less than this share of its travel has died out.
_FADED = 1e-7


class Settings(settings.Running):
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(40_000, 40_000)
    samples: Annotated[int, *settings.whole(5_000, 700_000)] = settings.setting(
        40_000, "points on the attractor, spread over `time`"
    )

    @property
    def work(self) -> float:
        return self.transient + self.time


def dimension(system: System, solver: Solver, chosen: Settings) -> Reading:
    """From the state itself, with each variable in units of its own spread."""
    system = unforced(system)
    watch = Watch(chosen.time, chosen.transient, budget=chosen.max_steps)
    regime = classify(system, solver, watch)
    if not regime.run.ok:
        return reading(system, regime.run, {})
    forced = system.model.forced and not system.kind.discrete
    if forced and (system.model.lags or math.isnan(forcing_period(system))):
        return reading(system, regime.run, {}, doubt="the forcing gives no section; use `series`")

    def orbit() -> Figure:
        return views.attractor(system, solver, chosen.transient, chosen.time, "The attractor.")

    if regime.word not in ("chaotic", "quasiperiodic"):
        exact = {"equilibrium": 0.0, "periodic": float(not (system.kind.discrete or forced))}
        doubt = regime.doubt or "the orbit escapes"
        told = (
            Quantity(exact[regime.word], scale=1.0)
            if regime.word in exact
            else unsure(f"{doubt}; lengthen `transient` and `time`")
        )
        return reading(system, regime.run, {"correlation": told}, draw=lambda: [orbit()])
    found = cloud(system, solver, watch, chosen.samples)
    if not found.run.ok:
        return reading(system, found.run, {})
    spreads = found.points.std(axis=0)
    travel = np.abs(found.points).max(axis=0)
    travel[: len(system.start)] = np.maximum(travel[: len(system.start)], found.run.extent)
    moving = spreads > _FADED * travel
    sums = correlation(
        found.points[:, moving] / spreads[moving], torus=regime.word == "quasiperiodic"
    )

    def draw() -> list[Figure]:
        dots = layer("points", sums.radii, sums.shares)
        caption = "The share of pairs of points within each distance. Its slope is the dimension."
        panel = Panel("distance, in spreads", "share of pairs", (dots,), logx=True, logy=True)
        return [Figure(caption, (panel,)), orbit()]

    return reading(system, found.run, {"correlation": sums.dimension}, draw=draw)


MEASURE = Measure(
    "dimension",
    "The correlation dimension of the attractor. With forcing by t, that of its section.",
    Settings,
    {"correlation": Yields("number", "the dimension", sharpened_by=("time", "samples"))},
    dimension,
    serves=("delays", "resets"),
)
