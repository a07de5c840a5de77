"""The long-run average of a variable or an expression, on one orbit or over a box of starts."""

import math
from dataclasses import replace

import numpy as np

from diagnostics.measures import settings, starts
from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.orbits._averaging import SHARPENED_BY, Span, averaged, plain_moments
from diagnostics.measures.orbits._sizes import UNDEFINED, scale_of
from diagnostics.measures.reading import Reading
from diagnostics.numerics import threads
from diagnostics.numerics.quantity import SIGMAS, Quantity
from diagnostics.numerics.statistics import block_error
from diagnostics.solvers.base import Solver
from diagnostics.systems.jit import Array
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.system import System

_BINS = 40
# So many starts of a box go on for another span. Their mean has changed if it has by so many
# standard errors, to which this share of an orbit's deviation is added for its part of a swing.
_FOLLOWED, _CLEARLY, _UNSEEN = 8, 6.0, 1e-3
# Below the first share of its size at the starts a falling mean dies out, and below the second any.
_NEGLIGIBLE, _GONE = 1e-9, 1e-20


class Settings(starts.Starts, Span):
    of: settings.Expression = settings.of()
    box: settings.Box = settings.setting({}, "if given, average over starts in this box too")
    samples: starts.Samples = settings.setting(200, "how many starts in the box", for_maps=2000)

    @property
    def work(self) -> float:
        return (self.transient + self.time) * (self.samples if self.axes else 1)


def average(system: System, solver: Solver, chosen: Settings) -> Reading:
    """The weighted Birkhoff average of Das, Saiki, Sander and Yorke."""
    if chosen.axes:
        return _over_the_box(system, solver, chosen)
    formula = system.model.expression(chosen.of)
    used = formula.free_symbols
    return averaged(
        system.changed({name: low for name, (low, _) in chosen.box.items()})
        if chosen.box
        else system,
        solver,
        chosen,
        lambda times, states: system.along(chosen.of, times, states),
        name="mean",
        scale=lambda run: scale_of(system, run, chosen.of, run.samples[:, 0], run.samples[:, 1:]),
        undefined=UNDEFINED,
        spread="deviation",
        uses=[index for index, symbol in enumerate(system.model.state) if symbol in used],
        jumps=has_jumps([formula]),
        of=chosen.of,
    )


def _over_the_box(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Each start gives its plain average over `time`, so that the claim may be of a finite time."""
    every, kept = starts.starts(system, chosen)
    if kept.sum() < 2:
        return Reading({}, doubt=starts.NONE_LEFT)

    def work(batch: Array) -> list[tuple[float, float, int]]:
        return [plain_moments(system.starting(row), solver, chosen, chosen.of) for row in batch]

    parts = threads.spread(work, threads.batches(every[kept]))
    means, variances, steps = np.array([each for part in parts for each in part]).T
    if lost := int((~np.isfinite(means + variances)).sum()):
        doubt = f"from {lost} starts the orbit breaks down or `of` is undefined; narrow the `box`"
        return Reading({}, int(steps.sum()), doubt=doubt)
    squares = variances + (means - means.mean()) ** 2
    deviation = math.sqrt(squares.mean())
    scale = deviation or abs(float(means.mean()))
    quantities = {
        "mean": (mean := Quantity(means.mean(), block_error(means), scale=scale)),
        "deviation": Quantity(
            deviation, block_error(squares) / (2 * deviation or 1.0), scale=scale
        ),
        "plain": mean,
    }

    def draw() -> list[Figure]:
        counts, edges = np.histogram(means, _BINS)
        layers = (
            layer("steps", edges, np.append(counts, 0)),
            layer("vline", [means.mean()], label="mean", tone="guide"),
        )
        return [
            Figure(
                "How the starts' own averages are spread.", (Panel(chosen.of, "starts", layers),)
            )
        ]

    found = Reading(quantities, int(steps.sum()), draw=draw)
    return _looked_beyond(system, solver, chosen, every[kept], means, found)


def _looked_beyond(
    system: System, solver: Solver, chosen: Settings, rows: Array, means: Array, found: Reading
) -> Reading:
    """A few starts go on for another span, to show a mean that dies out or has yet to settle."""
    if not solver.reference:
        return found
    few = slice(0, None, max(1, len(rows) // _FOLLOWED))
    after = chosen.model_copy(update={"transient": chosen.transient + chosen.time})
    moments = (plain_moments(system.starting(row), solver, after, chosen.of) for row in rows[few])
    later, variances, _ = np.array(list(moments)).T
    size = float(np.abs(system.along(chosen.of, np.zeros(len(rows)), rows)).mean())
    reach, left = abs(found["mean"]) + found["deviation"], np.abs(later).mean()
    # Noise may take what has died out over the edge of its domain, and then nothing is left.
    lasts = left > max(np.abs(means[few]).mean() / 2, _GONE * size)
    if reach < _NEGLIGIBLE * size and not lasts:
        gone = {
            name: Quantity(own.value, bounds=(-reach, reach), scale=size, dying=True)
            for name, own in found.quantities.items()
        }
        return replace(found, quantities=gone)
    blur = block_error(means) + _UNSEEN * math.sqrt(variances.mean())
    chance = math.hypot(later.std() / math.sqrt(len(later)), blur)
    moved, apart = (abs(later.mean() - each.mean()) for each in (means[few], means))
    moving = moved > SIGMAS * blur and apart > _CLEARLY * chance
    return replace(found, unfinished=("mean", "deviation") * bool(moving))


def _over_starts(chosen: Settings) -> dict[str, Yields]:
    """There a longer run would be another claim."""
    own = {
        name: Yields("number", each.says, sharpened_by=("samples",))
        for name, each in _YIELDS.items()
    }
    return own if chosen.axes else {}


_YIELDS = {
    "mean": Yields(
        "number", "the long-run average, with its standard error", sharpened_by=SHARPENED_BY
    ),
    "deviation": Yields("number", "the standard deviation about it", sharpened_by=SHARPENED_BY),
    "plain": Yields("number", "the plain average over just `time`, as for an area under a curve"),
}
MEASURE = Measure(
    "average",
    "The long-run average of a variable or an expression, on one orbit or over a box of starts.",
    Settings,
    _YIELDS,
    average,
    extra=_over_starts,
    serves=EVERY_KIND,
)
