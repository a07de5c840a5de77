"""The share of starts in a box whose orbit meets a condition."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.measures.base import EVERY_KIND, TRAITS, Measure, Yields
from diagnostics.measures.escapes import _ensemble, _regimes
from diagnostics.measures.escapes._ensemble import Ensemble
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

_PIXELS = 340
# Starts that stay are drawn at this multiple of the latest escape.
_ABOVE = 1.2


class Settings(_ensemble.Settings):
    regime: (
        Literal["equilibrium", "periodic", "quasiperiodic", "regular", "chaotic", "escaped"] | None
    ) = settings.setting(
        None, "count the starts whose orbit has this regime; `regular` is any of the first three"
    )
    transient: settings.Wait = settings.setting(0, "with `regime`, time discarded before measuring")

    @model_validator(mode="before")
    @classmethod
    def _longer_and_fewer(cls, given: Any) -> Any:
        """To tell a regime takes far longer than to see an escape."""
        told = isinstance(given, dict) and given.get("regime")
        return {"transient": 500, "time": 5000, "samples": 200} | given if told else given

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        if self.transient and not self.regime:
            raise InputError("an escape is timed from the start. Remove `transient`.")
        if self.regime and settings.system_of(info).model.large:
            raise InputError(f"`regime` cannot serve {TRAITS['large']}. Use `when`.")
        return self


def basin(system: System, solver: Solver, chosen: Settings) -> Reading:
    if chosen.regime:
        return _regimes.by_regime(system, solver, chosen)
    found = _ensemble.ensemble(system, solver, chosen)
    if untold := found.nothing_told():
        return untold
    bounds = (found.escapes, found.escapes + found.unknown)
    quantities = {
        "share": found.share(chosen),
        "count": Quantity(found.escapes, bounds=bounds, scatter=0.0, search=found.search(chosen)),
    }

    def draw() -> list[Figure]:
        return [
            _picture(system, chosen, found),
            _ensemble.survival_curve(found, chosen, system.kind.clock),
        ]

    rising = found.unfinished(system, solver, chosen)
    return Reading(quantities, found.steps, found.failures, draw=draw, unfinished=rising)


def _picture(system: System, chosen: Settings, found: Ensemble) -> Figure:
    names = chosen.axes
    columns = [found.starts[:, system.variables.index(name)] for name in names]
    if chosen.grid and len(names) == 2:
        caption = (
            "The escape time of each start. Blank starts never escaped or were not tried. Times "
            "beyond the top of the scale take its last colour."
        )
        return Figure(caption, (Panel(names[0], names[1], (_image(chosen, found, columns),)),))
    gone = np.isfinite(found.times)
    across = columns[0][found.kept]
    if len(names) == 1 and not gone.any():
        dots = layer("points", across, np.full(len(across), chosen.time))
        caption = "No start escapes. Each is drawn at the time for which it was followed."
        return Figure(caption, (Panel(names[0], "time followed", (dots,)),))
    if len(names) == 1:
        dots = layer("points", across[gone], found.times[gone], label="escapes", tone="alert")
        top = np.full((~gone).sum(), _ABOVE * found.times[gone].max() or 1.0)
        staying = layer("points", across[~gone], top, label="does not")
        caption = "The escape time of each start. Those that do not escape are drawn above all."
        return Figure(caption, (Panel(names[0], "escape time", (dots, staying)),))
    up = columns[-1][found.kept]
    layers = (
        layer("points", across[~gone], up[~gone], label="does not meet it"),
        layer("points", across[gone], up[gone], label="meets the condition", tone="alert"),
    )
    return Figure(
        "The starts that were tried, by their fate.", (Panel(names[0], names[-1], layers),)
    )


def _image(chosen: Settings, found: Ensemble, columns: list[np.ndarray]) -> Layer:
    times = np.full(len(found.starts), np.nan)
    gone = np.isfinite(found.times)
    # A few very long lives would wash out the rest of the scale.
    top = np.quantile(found.times[gone], 0.98) if gone.any() else 0.0
    times[found.kept] = np.where(gone, np.minimum(found.times, top), np.nan)
    stride, shape = -(-chosen.side // _PIXELS), (chosen.side, chosen.side)
    x, y, z = (values.reshape(shape)[::stride, ::stride] for values in (*columns, times))
    return layer("image", x[0], y[:, 0], z, label="escape time")


MEASURE = Measure(
    "basin",
    "The share of starts in a box whose orbit meets a condition within the time, or has a regime.",
    Settings,
    {
        "share": Yields(
            "share", "of the starts, with a Clopper-Pearson interval", sharpened_by=("samples",)
        ),
        "count": Yields("count", "how many of the starts tried do"),
    },
    basin,
    serves=EVERY_KIND,
)
