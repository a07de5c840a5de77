"""A claim's figures as the page shows them: the lead first, with the claimed value marked."""

import dataclasses
import re

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Figure, Panel
from diagnostics.report import claimed, framing
from diagnostics.report.sensitivity import against_tolerance

# A claim on these is about the panel of the complex plane.
_OF_A_SPECTRUM = {"eigenvalues", "imaginary", "multipliers", "types", "unstable"}


def figures(claim: ClaimRecord) -> tuple[list[Figure], list[Figure]]:
    """Those that make the point, and the rest."""
    every = [*claim.figures, *filter(None, [against_tolerance(claim)])]
    leading = [each for each in every if each.lead] or every[:1]
    rest = [each for each in every if not any(each is own for own in leading)]
    return [_marked(claim, each) for each in leading], rest


def _marked(claim: ClaimRecord, figure: Figure) -> Figure:
    panels = sorted(framing.panels(claim, figure.panels), key=lambda panel: _rank(claim, panel))
    return dataclasses.replace(figure, panels=tuple(_with_marks(claim, each) for each in panels))


def _with_marks(claim: ClaimRecord, panel: Panel) -> Panel:
    if panel.zlabel or any(each.label in ("claimed", "expected") for each in panel.layers):
        return panel
    return dataclasses.replace(panel, layers=(*panel.layers, *claimed.layers(claim, panel)))


def _rank(claim: ClaimRecord, panel: Panel) -> int:
    """What the claim speaks of comes first, since a card shows only one panel."""
    if panel.xlabel == claimed.REAL_PART:
        return -bool(_OF_A_SPECTRUM & {*claim.expect} and "points" not in claim.expect)
    if claimed.period_name(claim):
        return -(panel.xlabel in claimed.CLOCKS)
    if panel.ylabel == "sum" and claim.measure == "lyapunov":
        return int(next(iter(claim.expect)) != "sum")
    watched = " ".join(str(claim.settings.get(key) or "") for key in ("when", "surface"))
    names = [*claim.expect, *re.findall(r"\w+(?:\[[^]]*\])*", watched)]
    spoken_of = panel.xlabel in claimed.CLOCKS and panel.ylabel in names
    return names.index(panel.ylabel) - len(names) if spoken_of else 0
