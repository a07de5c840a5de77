"""A claim's figures as the page shows them: the lead first, with the claimed value marked."""

import dataclasses
import re
from collections.abc import Iterator
from typing import Any

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.report.sensitivity import against_tolerance
from diagnostics.systems.tokens import NUMBER

_ALONG_A_PARAMETER = ("value", "values", "lowest", "highest", "first", "last")
_CLOCKS = ("t", "iteration", "time")
# A band narrower than this share of its middle is drawn as one line.
_NARROW = 0.05


def figures(claim: ClaimRecord) -> tuple[list[Figure], list[Figure]]:
    """Those that make the point, and the rest."""
    every = [*claim.figures, *filter(None, [against_tolerance(claim)])]
    leading = [each for each in every if each.lead] or every[:1]
    rest = [each for each in every if not any(each is own for own in leading)]
    return [_marked(claim, each) for each in leading], rest


def _marked(claim: ClaimRecord, figure: Figure) -> Figure:
    return dataclasses.replace(figure, panels=tuple(_with_marks(claim, p) for p in figure.panels))


def _with_marks(claim: ClaimRecord, panel: Panel) -> Panel:
    if panel.zlabel or any(each.label in ("claimed", "expected") for each in panel.layers):
        return panel
    across, up = (
        [
            value
            for name, band in claim.bands.items()
            if label in _axes(claim, name)
            for value in _claimed(
                band, claim.expect.get(name, ""), most=1 if name == "spectrum" else 8
            )
        ]
        for label in (panel.xlabel, panel.ylabel)
    )
    if claim.measure == "lyapunov" and not _shows_first_exponent(panel):
        up = []
    marks = (
        *[layer("vline", across, label="claimed", tone="claimed")] * bool(across),
        *[layer("hline", y=up, label="claimed", tone="claimed")] * bool(up),
    )
    return dataclasses.replace(panel, layers=(*panel.layers, *marks))


def _shows_first_exponent(panel: Panel) -> bool:
    return any(each.label == "exponent 1" for each in panel.layers)


def _axes(claim: ClaimRecord, name: str) -> tuple[object, ...]:
    """The labels of the axes on which that quantity is a place."""
    settings, (edge, _, variable) = claim.settings, name.partition("_")
    swept = claim.sweep.get("over") if claim.sweep else None
    if name in _ALONG_A_PARAMETER:
        return (next(iter(swept)) if isinstance(swept, dict) else settings.get("parameter"),)
    if name in ("mean", "number", "rate"):
        return (name, settings.get("of")) if name == "mean" else (name,)
    if name in ("time", "median"):
        return _CLOCKS
    if name in ("min", "max"):
        return () if settings.get("read") else (settings.get("of"),)
    if name in ("largest", "spectrum"):
        return ("estimate",)
    if name in ("frequencies", "dominant"):
        return ("cycles per unit time",)
    return (variable,) if edge in ("min", "max", "each") else (name,) * (claim.measure == "state")


def _claimed(band: Any, text: str, most: int) -> Iterator[float]:
    """The number of a narrow band, or else its finite edges; of a list, those of its first few."""
    if not isinstance(band, list):
        return
    if any(isinstance(each, list) for each in band):
        for each in band[:most]:
            yield from _claimed(each, text, most)
        return
    edges = [float(each) for each in band if each is not None]
    narrow = len(edges) == 2 and edges[1] - edges[0] <= _NARROW * abs(sum(edges) / 2)
    if not narrow:
        yield from edges
        return
    # A printed number may have been truncated, and then is not the middle of its band.
    written = map(float, re.findall(f"-?{NUMBER}", text.replace("−", "-")))
    yield next((each for each in written if edges[0] < each < edges[1]), sum(edges) / 2)
