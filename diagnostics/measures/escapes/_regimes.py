"""The share of starts whose orbit has a given regime."""

from typing import Any

import numpy as np

from diagnostics.measures import starts
from diagnostics.measures.chaos import _classifying
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.measures.reading import Reading, breakdowns
from diagnostics.numerics import threads
from diagnostics.numerics.orbit_runs import Regime
from diagnostics.numerics.quantity import Quantity, Search
from diagnostics.solvers.base import Solver
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

_REGULAR = ("equilibrium", "periodic", "quasiperiodic")
# The regime does not tell a thin chain of islands from a torus, but both stretch no more than this.
_CALM_FOLDINGS = 8.0


def by_regime(system: System, solver: Solver, chosen: Any) -> Reading:
    every, kept = starts.starts(system, chosen)
    if not kept.any():
        return Reading({}, doubt=starts.NONE_LEFT)
    asked = _classifying.Settings.model_construct(
        transient=chosen.transient, time=chosen.time, when=chosen.when, max_steps=chosen.max_steps
    )

    def work(batch: Array) -> list[Regime]:
        return [_classifying.patiently(system.starting(row), solver, asked)[0] for row in batch]

    found = [each for part in threads.spread(work, threads.batches(every[kept])) for each in part]
    if all(each.lasting for each in found):
        return Reading({}, sum(each.run.steps for each in found), doubt=found[0].doubt)
    truths = [_is(chosen.regime, each) for each in found]
    hits, unknown = truths.count(True), truths.count(None)
    search = Search(f"from {len(found)} {chosen.described}")
    quantities = {
        "share": starts.share_of(chosen, hits, len(found), unknown),
        "count": Quantity(hits, bounds=(hits, hits + unknown), scatter=0.0, search=search),
    }
    words = [each.word or "undecided" for each in found]
    caption = "The starts that were tried, by the regime of their orbit."
    return Reading(
        quantities,
        steps=sum(each.run.steps for each in found),
        failures=breakdowns(system, (each.run for each in found if each.word is None)),
        draw=lambda: [Figure(caption, (by_name(system, chosen, every, kept, words),))],
    )


def _is(wanted: str, found: Regime) -> bool | None:
    if found.word not in (None, "undecided"):
        return found.word in (_REGULAR if wanted == "regular" else (wanted,))
    if found.doomed:
        return None if wanted == "escaped" else False
    growth = found.stretching.vectors[:, 0] if found.stretching else None
    calm = growth is not None and growth[len(growth) // 4 :].sum() < _CALM_FOLDINGS / 2
    return wanted == "regular" if calm and wanted in ("regular", "chaotic") else None


def by_name(
    system: System, chosen: starts.Starts, every: Array, kept: np.ndarray, names: list[str]
) -> Panel:
    """The kept starts, each marked by its name."""
    axes, distinct = chosen.axes, list(dict.fromkeys(sorted(names)))
    columns = [every[:, system.variables.index(name)] for name in axes]
    codes = np.full(len(every), np.nan)
    codes[kept] = [distinct.index(name) for name in names]
    layers: list[Layer] = []
    if chosen.grid and len(axes) == 2:
        x, y = (each.reshape(chosen.side, -1) for each in columns)
        layers = [layer("image", x[0], y[:, 0], codes, names=tuple(distinct))]
    for code, name in enumerate(distinct if not layers else ()):
        own = codes == code
        layers.append(
            layer(
                "points", columns[0][own], columns[1][own] if axes[1:] else codes[own], label=name
            )
        )
    return Panel(axes[0], "".join(axes[1:2]), tuple(layers))
