"""The figure of a claim's value against tolerance, for each solver."""

from typing import Any

import numpy as np

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.report import summary

_CAPTION = (
    "The value from each solver at each tolerance, tighter to the left. The dotted line is the "
    "reference, and the shading is what the claim allows. A missing mark is a run with no value."
)


def _first(value: Any) -> Any:
    return _first(value[0]) if isinstance(value, list) and value else value


def _number(value: Any) -> float:
    first = _first(value)
    return (
        float(first) if isinstance(first, int | float) and not isinstance(first, bool) else np.nan
    )


def against_tolerance(claim: ClaimRecord) -> Figure | None:
    """For the first number that the claim is about. The grid's table already shows a word."""
    grid = claim.grid
    names = [n for n in claim.shown if any(np.isfinite(_number(r.measured.get(n))) for r in grid)]
    rtols = sorted({run.cell[1] for run in grid})
    if not names or len(rtols) < 2:
        return None
    name, layers = names[0], []
    reference = _number(claim.measured.get(name))
    for solver in dict.fromkeys(run.cell[0] for run in grid):
        runs = [run for run in grid if run.cell[0] == solver]
        values = [_number(run.measured.get(name)) for run in runs]
        layers.append(layer("line", [run.cell[1] for run in runs], values, label=solver))
    layers.append(layer("hline", y=[reference], label="reference", tone="guide"))
    band = claim.bands.get(name)
    while isinstance(band, list) and band and isinstance(band[0], list):
        band = band[0]
    ends = (
        np.array([_number(end) for end in band])
        if isinstance(band, list) and len(band) == 2
        else np.array([])
    )
    if np.isfinite(ends).any():
        seen = [value for each in layers for value in each.y if value is not None] + [
            *ends[np.isfinite(ends)]
        ]
        spare = (np.ptp(seen) or abs(seen[0]) or 1.0) / 10
        low, high = np.where(np.isfinite(ends), ends, [min(seen) - spare, max(seen) + spare])
        layers.append(
            layer("band", y=[low], z=[high], label="expected", tone="claimed")
            if low < high
            else layer("hline", y=[low], label="expected", tone="claimed")
        )
    listed = isinstance(claim.measured.get(name), list)
    return Figure(
        _CAPTION,
        (
            Panel(
                summary.fineness([claim]),
                f"{name} (first)" if listed else name,
                tuple(layers),
                logx=True,
            ),
        ),
    )
