"""A claim's figures as the page shows them: the lead first, with the claimed value marked."""

import dataclasses
import math
import re

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Figure, Panel
from diagnostics.report import claimed, framing
from diagnostics.report.sensitivity import against_tolerance

# A claim on these is about the panel of the complex plane.
_OF_A_SPECTRUM = {"eigenvalues", "imaginary", "multipliers", "stable", "types", "unstable"}
# These draw a number that settles, which would be taken for the one that is claimed.
_OF_ANOTHER_NUMBER = ("average", "lyapunov")
_CROSSES = ("points", "claimed")
# Points that differ by this share can be told apart by eye.
_SEEN = 0.01


def figures(claim: ClaimRecord) -> tuple[list[Figure], list[Figure]]:
    """Those that make the point, and the rest."""
    every = [*claim.figures, *filter(None, [against_tolerance(claim)])]
    leading = [each for each in every if each.lead] or every[:1]
    rest = [each for each in every if not any(each is own for own in leading)]
    marked = [_marked(claim, each) for each in leading]
    layers = (own for each in marked for panel in each.panels for own in panel.layers)
    unmarked = marked and not any(each.tone == "claimed" for each in layers)
    lines = framing.number_lines(claim) if unmarked else []
    misleads = claim.measure in _OF_ANOTHER_NUMBER and not claim.sweep
    return (lines + marked if misleads else marked + lines), rest


def _marked(claim: ClaimRecord, figure: Figure) -> Figure:
    panels = (_with_marks(claim, each) for each in framing.panels(claim, figure.panels))
    ranked = sorted(panels, key=lambda panel: (_rank(claim, panel), -_miss(panel)))
    return dataclasses.replace(figure, panels=tuple(ranked))


def _miss(panel: Panel) -> bool:
    """Whether a claimed point can be seen to lie apart from all that were found."""
    found, crosses = (
        [at for each in panel.layers if keep(each) for at in zip(each.x, each.y, strict=True)]
        for keep in (lambda own: own.kind == "marks", lambda own: (own.kind, own.tone) == _CROSSES)
    )

    def near(a: float | None, b: float | None) -> bool:
        return math.isclose(a or 0.0, b or 0.0, rel_tol=_SEEN)

    return bool(found) and any(not any(all(map(near, a, b)) for b in found) for a in crosses)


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
        return -2 if _fails(claim, "sum") or [*claim.expect] == ["sum"] else 1
    watched = " ".join(str(claim.settings.get(key) or "") for key in ("when", "surface"))
    if panel.ylabel == "estimate":
        return -any(
            f"exponent {rank}" == each.label for rank in _missed(claim) for each in panel.layers
        )
    failing = sorted(claim.expect, key=lambda name: not _fails(claim, name))
    names = [*failing, *re.findall(r"\w+(?:\[[^]]*\])*", watched)]
    spoken_of = panel.xlabel in claimed.CLOCKS and panel.ylabel in names
    return names.index(panel.ylabel) - len(names) if spoken_of else 0


def _fails(claim: ClaimRecord, name: str) -> bool:
    return claimed.misses(claim.bands.get(name), claim.intervals.get(name))


def _missed(claim: ClaimRecord) -> list[int]:
    """The ranks of the exponents that are not as claimed."""
    bands, spans = claim.bands.get("spectrum"), claim.intervals.get("spectrum")
    if not (isinstance(bands, list) and isinstance(spans, list)):
        return []
    return [rank for rank, missed in enumerate(map(claimed.misses, bands, spans), 1) if missed]
