"""Where on a panel the values lie that a claim gives."""

import functools
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from diagnostics.audit.judging.record import ClaimRecord
from diagnostics.measures.figure import Layer, Panel, layer
from diagnostics.systems.tokens import NUMBER

CLOCKS, REAL_PART = ("t", "iteration", "time"), "real part"
_ALONG_A_PARAMETER = ("value", "values", "lowest", "highest", "first", "last")
# A tolerance narrower than this share of its middle is drawn as one line.
_NARROW = 0.05
_MOST_LINES = 8
_PERIODS = {"cycle": "period", "regime": "period", "maxima": "interval"}
_WRITTEN = re.compile(f"-?{NUMBER}")
_COMPLEX = re.compile(f"(-?{NUMBER})(?:([-+]{NUMBER})i)?")
_BOUNDS = re.compile(rf"(?:above|below|at \w+) (-?{NUMBER})|(-?{NUMBER}) *\.\. *(-?{NUMBER})")
_Place = tuple[float, float]
# One for a value or a bound, and two for a range.
_Edges = list[float]


def layers(claim: ClaimRecord, panel: Panel) -> list[Layer]:
    if places := _places(claim, panel):
        return [layer("points", *zip(*places, strict=True), label="claimed", tone="claimed")]
    if (name := period_name(claim)) and panel.xlabel in CLOCKS:
        return _periods(claim, name, panel)
    across, up = (list(_on_axis(claim, panel, label)) for label in (panel.xlabel, panel.ylabel))
    found = [
        at
        for name in ("first", "last")
        if claim.sweep and name in claim.expect and panel.xlabel in _axes(claim, name)
        if isinstance(at := claim.measured.get(name), float)
    ]
    every = (
        layer("vline", found, label="found", tone="alert"),
        *_lines(across, up),
    )
    return [each for each in every if each.x or each.y]


def _lines(across: list[_Edges], up: list[_Edges]) -> list[Layer]:
    """A range is shaded, lest its two edges be taken for two values."""
    band = functools.partial(layer, "band", label="within the claim", tone="claimed")
    return [
        *(band(x=each) for each in across if len(each) == 2),
        *(band(y=each[:1], z=each[1:]) for each in up if len(each) == 2),
        layer("vline", [*chain(*across)], label="claimed", tone="claimed"),
        layer("hline", y=[*chain(*up)], label="claimed", tone="claimed"),
    ]


def misses(band: Any, span: Any) -> bool:
    """Whether a number's span lies outside its band, or that of an entry of a list does."""
    if not (isinstance(band, list) and isinstance(span, list)):
        return False
    if any(isinstance(each, list) for each in (*band, *span)) or len(band) != 2 or len(span) != 2:
        return any(map(misses, band, span))
    pairs = (span[1], band[0]), (band[1], span[0])
    return any(None not in pair and pair[0] < pair[1] for pair in pairs)


def on_a_line(claim: ClaimRecord, name: str) -> list[Layer]:
    values = _values(claim.bands.get(name), claim.expect[name])
    return [each for each in _lines(list(values), []) if each.x]


def period_name(claim: ClaimRecord) -> str:
    """That of a period, if the claim begins with one."""
    name = next(iter(claim.expect), "") if claim.measure != "regime" else "period"
    return name * (name in claim.expect and name == _PERIODS.get(claim.measure) and not claim.sweep)


def _periods(claim: ClaimRecord, name: str, panel: Panel) -> list[Layer]:
    """Lines a claimed period apart, from the first high point on, so that a wrong one slips."""
    period, line = _middle(claim.bands.get(name), claim.expect[name]), panel.layers[0]
    found = claim.measured.get(name)
    course = [
        (t, y) for t, y in zip(line.x, line.y, strict=False) if t is not None and y is not None
    ]
    if not (period and period > 0 and course):
        return []
    first, last = course[0][0], course[-1][0]
    if isinstance(found, int | float) and claim.measure != "cycle":
        triples = zip(course, course[1:], course[2:], strict=False)
        tops = [(b[1], b[0]) for a, b, c in triples if a[1] < b[1] >= c[1] and a[0] < first + found]
        first = max(tops, default=(0.0, first))[1]
    count = min(max(int((last - first) / period), 1), _MOST_LINES)
    times = [first + each * period for each in range(count + 1)]
    return [layer("vline", times, label="a claimed period apart", tone="claimed")]


def _on_axis(claim: ClaimRecord, panel: Panel, label: str) -> Iterator[_Edges]:
    for name, band in claim.bands.items():
        if label in _axes(claim, name):
            shown = _of_its_exponents(panel, name, band) if label == "estimate" else band
            yield from _values(shown, claim.expect.get(name, ""))
    where = claim.sweep.get("where") if claim.sweep else None
    for name, text in where.items() if isinstance(where, dict) and label != panel.xlabel else ():
        diagram = name in ("min", "max") and label in _diagram_of(claim)
        if label == name or diagram:
            yield _levels(str(text))


def _of_its_exponents(panel: Panel, name: str, band: Any) -> list[Any]:
    labels = {each.label for each in panel.layers}
    ranked = band if name == "spectrum" and isinstance(band, list) else [band]
    return [each for rank, each in enumerate(ranked, 1) if f"exponent {rank}" in labels]


def _diagram_of(claim: ClaimRecord) -> tuple[object, ...]:
    of = claim.settings.get("of")
    return of, f"{claim.measure} of {of}"


def _levels(text: str) -> _Edges:
    """Those of a sweep's condition, of which the record keeps only the words."""
    bounds = _BOUNDS.fullmatch(text)
    return [float(each) for each in bounds.groups() if each] if bounds else []


def _axes(claim: ClaimRecord, name: str) -> tuple[object, ...]:
    """The labels of the axes on which that quantity is a place."""
    settings, (edge, _, variable) = claim.settings, name.partition("_")
    swept = claim.sweep.get("over") if claim.sweep else None
    if name in _ALONG_A_PARAMETER:
        return (next(iter(swept)) if isinstance(swept, dict) else settings.get("parameter"),)
    if name in ("mean", "number", "rate", "sum"):
        return (name, settings.get("of")) if name == "mean" else (name,)
    if name in ("time", "times", "median"):
        return CLOCKS
    if name in ("min", "max"):
        return (settings.get("read") or settings.get("of"),)
    if name in ("largest", "spectrum"):
        return ("estimate",)
    if name in ("frequencies", "dominant"):
        return ("cycles per unit time",)
    if name == "eigenvalues":
        return (REAL_PART,) * bool(claim.system and claim.system.kind == "flow")
    if edge in ("min", "max", "each"):
        return variable, *_diagram_of(claim) * (variable in ("min", "max"))
    return (name,) * (claim.measure == "state")


def _values(band: Any, text: str) -> Iterator[_Edges]:
    """A band's number, or else its finite edges; of a list, those of its first few."""
    if not isinstance(band, list):
        return
    if any(isinstance(each, list) for each in band):
        for each in band[:_MOST_LINES]:
            yield from _values(each, text)
        return
    edges = [float(each) for each in band if each is not None]
    if len(edges) < 2 or ".." in text:
        yield edges
        return
    printed = not re.search(r"±|\+-|\+/-|about", text)
    narrow = edges[1] - edges[0] <= _NARROW * abs(sum(edges) / 2)
    yield [_number(edges, text)] if printed or narrow else edges


def _number(edges: list[float], text: str) -> float:
    """A printed number may have been truncated, and then is not the middle of its band."""
    written = map(float, _WRITTEN.findall(text.replace("−", "-")))
    return next((each for each in written if edges[0] < each < edges[1]), sum(edges) / 2)


def _middle(band: Any, text: str) -> float | None:
    edges = (
        [each for each in band if isinstance(each, int | float)] if isinstance(band, list) else []
    )
    return _number(edges, text) if len(edges) == 2 else None


def _places(claim: ClaimRecord, panel: Panel) -> list[_Place]:
    """The points that it gives in the panel's plane."""
    found: list[tuple[float | None, float | None]] = []
    for name, text in claim.expect.items():
        band = claim.bands.get(name)
        rows = band if isinstance(band, list) else []
        if name in claim.complex and panel.xlabel == REAL_PART:
            found += [(float(real), float(other or 0)) for real, other in _COMPLEX.findall(text)]
        elif panel.xlabel == REAL_PART and name == "multipliers":
            found += _by_modulus(rows, text, panel.layers[1])
        elif panel.xlabel == REAL_PART and name == "eigenvalues" and claim.naming.discrete:
            for row, dots in zip(rows, panel.layers[1:], strict=False):
                found += _by_modulus(row, text, dots)
        elif claim.sweep and name == f"each_{panel.ylabel}":
            found += zip(panel.layers[0].x, (_middle(each, text) for each in rows), strict=False)
        elif name == "points" and not panel.ylabel:
            lone = (row[0] if isinstance(row, list) and len(row) == 1 else row for row in rows)
            found += [(_middle(each, text), 0.0) for each in lone]
        elif columns := _columns(claim, name, panel):
            whole = (row for row in rows if isinstance(row, list) and len(row) > max(columns))
            i, j = columns
            found += [(_middle(row[i], text), _middle(row[j], text)) for row in whole]
    return [(x, y) for x, y in found if x is not None and y is not None]


def _by_modulus(bands: Any, text: str, dots: Layer) -> Iterator[_Place]:
    """A real one is claimed with its sign. A complex one's modulus lies on the ray through it."""
    every = (complex(x or 0.0, y or 0.0) for x, y in zip(dots.x, dots.y, strict=True))
    ranked = sorted(every, key=abs, reverse=True)
    listed = isinstance(bands, list) and any(isinstance(each, list) for each in bands)
    for band, own in zip(bands if listed else [bands], ranked, strict=False):
        if (size := _middle(band, text)) is not None:
            at = size * own / abs(own) if own.imag else complex(size)
            yield at.real, at.imag


def _columns(claim: ClaimRecord, name: str, panel: Panel) -> list[int]:
    """Which of the coordinates are the panel's, if it is a list of points."""
    start = claim.system.start if name == "points" and claim.system else None
    named = claim.settings.get("over") if claim.measure == "curve" else start
    every, axes = [*named] if isinstance(named, dict) else [], (panel.xlabel, panel.ylabel)
    return [every.index(each) for each in axes] if {*axes} <= {*every} else []
