"""Panels made to show what a claim is about. Only their marks depend on an expected value."""

import dataclasses

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.report import claimed

# So many periods still show the shape of each.
_PERIODS = 6
_MOST_NUMBERS = 2


def panels(claim: ClaimRecord, own: tuple[Panel, ...]) -> list[Panel]:
    if claim.sweep:
        return [_titled(claim, each) for each in own]
    return [*_sum(claim, own), *(_a_few_periods(claim, each) for each in own)]


def number_lines(claim: ClaimRecord) -> list[Figure]:
    """For a claim whose numbers are no places in its own figure."""
    numbers = [name for name in claim.expect if isinstance(claim.measured.get(name), float)]
    lines = [_number_line(claim, name) for name in numbers if claimed.on_a_line(claim, name)]
    caption = "What is claimed beside what was found, with the span that was graded."
    return [Figure(caption, tuple(lines[:_MOST_NUMBERS]))] if lines else []


def _number_line(claim: ClaimRecord, name: str) -> Panel:
    value, ends = claim.measured[name], claim.intervals.get(name)
    span = [each for each in ends if isinstance(each, float)] if isinstance(ends, list) else []
    layers = (
        layer("vline", [0], tone="guide"),
        layer("band", span, [-1] * len(span), [1] * len(span), tone="guide"),
        layer("points", [float(str(value))], [0], label="found"),
        *claimed.on_a_line(claim, name),
    )
    return Panel(str(claim.noun(name)).rstrip(","), "", layers)


def _titled(claim: ClaimRecord, panel: Panel) -> Panel:
    """An axis has the name that the case file uses, and the title says what that is."""
    words = str(claim.naming.noun(name := panel.title or panel.ylabel))
    return panel if words == name else dataclasses.replace(panel, title=words)


def _sum(claim: ClaimRecord, own: tuple[Panel, ...]) -> list[Panel]:
    """The running sum of the exponents, if all of them are drawn."""
    curves = [each for panel in own for each in panel.layers if each.label.startswith("exponent ")]
    spectrum = claim.measured.get("spectrum")
    if not ("sum" in claim.expect and isinstance(spectrum, list) and len(spectrum) == len(curves)):
        return []
    rows = zip(*(each.y for each in curves), strict=True)
    sums = [None if None in row else sum(row) for row in rows]
    line = Layer("line", curves[0].x, tuple(sums), label="sum of the exponents")
    return [Panel(own[0].xlabel, "sum", (line, layer("hline", y=[0], tone="guide")))]


def _a_few_periods(claim: ClaimRecord, panel: Panel) -> Panel:
    name = claimed.period_name(claim)
    period = claim.measured.get(name) if name and panel.xlabel in claimed.CLOCKS else None
    times = [each for each in panel.layers[0].x if each is not None] if panel.layers else []
    if not (isinstance(period, int | float) and times):
        return panel
    end = times[0] + (_PERIODS + 1) * period
    return dataclasses.replace(panel, layers=tuple(_until(each, end) for each in panel.layers))


def _until(whole: Layer, end: float) -> Layer:
    if whole.kind not in ("line", "points"):
        return whole
    kept = sum(each is not None and each <= end for each in whole.x)
    return dataclasses.replace(whole, x=whole.x[:kept], y=whole.y[:kept])
