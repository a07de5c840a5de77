"""The figures of a swept claim, made from the readings at all of its values."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.judgement import Truth
from diagnostics.claims.tally import quantity_at
from diagnostics.measures import views
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.measures.sweep import Sweep
from diagnostics.numerics.quantity import is_number

_MOST_LINES = 6
_ANSWERS = (True, False, None)


def sweep_figures(
    reference: Answer, grid: Sequence[Answer], theirs: Sequence[Answer], sweep: Sweep
) -> list[Figure]:
    moving = [axis for axis in sweep.axes if len(axis[1]) > 1] or sweep.axes[:1]
    figures = [_line(reference, *moving[0]) if len(moving) == 1 else _plane(reference, sweep)]
    if len(sweep.axes) == 1 and any(reading.dots for reading in reference.readings):
        figures.insert(0, _diagram(reference, theirs, sweep))
    if broken := [
        answer for answer in (*theirs, *grid) if any(f.time is not None for f in answer.failures)
    ]:
        figures.append(_breakdowns(broken, sweep))
    return figures


def _values(answer: Answer, name: str) -> list[Any]:
    found = (quantity_at(reading, name) for reading in answer.readings)
    return [
        each.plain if not each.unsure or _numeric([each.plain]) else "undecided" for each in found
    ]


def _numeric(values: Sequence[Any]) -> bool:
    return any(
        is_number(v) or (isinstance(v, list) and _numeric(v[:1]) and not isinstance(v[0], list))
        for v in values
    )


def _number(value: Any, index: int = 0) -> float:
    value = (
        value[index] if isinstance(value, list) and index < len(value) else None if index else value
    )
    return float(value) if is_number(value) else math.nan


def _diagram(reference: Answer, theirs: Sequence[Answer], sweep: Sweep) -> Figure:
    name, values = sweep.axes[0]
    of = str(getattr(reference.claim.question.settings, "of", ""))
    iterates = reference.claim.question.system.kind.discrete
    ylabel, panels = of if iterates else f"{reference.claim.measure_name} of {of}", []
    for answer in (reference, *theirs):
        dots = views.diagram(values, [reading.dots for reading in answer.readings])
        empty = [at for at, own in zip(values, answer.readings, strict=True) if not own.dots]
        floor = min((y for y in dots.y if y is not None), default=0.0)
        gaps = layer(
            "points", empty, [floor] * len(empty), label=f"no values ({len(empty)})", tone="alert"
        )
        title = ("True" if answer is reference else f"With {answer.label}") * bool(theirs)
        panels.append(Panel(name, ylabel, (dots, gaps), title=title))
    caption = (
        f"The orbit diagram. Above each {name} stand the values that {of} keeps returning to. One "
        "branch is a simple cycle or rest; a branch that splits is a cycle that now takes two "
        "turns to repeat; a filled band never repeats."
    )
    caption += " Beside it is the diagram that the authors' solver gives." * bool(theirs)
    figure = Figure(caption, tuple(panels))
    return figure if theirs else _with_strip(figure, reference, name, values)


def _line(reference: Answer, name: str, x: Sequence[float]) -> Figure:
    claim = reference.claim
    own = claim.measure.quantities(claim.question.system.variables, claim.question.settings)
    lines: dict[str, list[Layer]] = defaultdict(list)
    panels = []
    for quantity in claim.shown:
        values = _values(reference, quantity)
        if not _numeric(values):
            panels.append(Panel(name, quantity, (views.words(x, [0], values),)))
            continue
        width = min(_MOST_LINES, max(len(v) if isinstance(v, list) else 1 for v in values))
        for index in range(width):
            label = f"{quantity} {index + 1}" if own[quantity].listed else quantity
            y = [_number(value, index) for value in values]
            lines[own[quantity].kind].append(
                layer("line" if len(x) > 12 else "points", x, y, label=label)
            )
    for layers in lines.values():
        ylabel = layers[0].label if len(layers) == 1 else "value"
        crosses = any(
            min(y) < 0 < max(y) for each in layers if (y := [v for v in each.y if v is not None])
        )
        panels.append(
            Panel(name, ylabel, (*layers, *[layer("hline", y=[0], tone="guide")] * crosses))
        )
    figure = Figure(f"What the references measure at each {name}.", tuple(panels))
    return _with_strip(figure, reference, name, x) if lines else figure


def _with_strip(figure: Figure, reference: Answer, name: str, x: Sequence[float]) -> Figure:
    """With where the sweep's condition is met, if it has one."""
    if not (claim := reference.claim).where:
        return figure
    strip = Panel(name, "condition", (_condition(x, [0], claim.truths(reference.readings)),))
    caption = f"{figure.caption} The strip shows where {claim.condition}."
    return Figure(caption, (*figure.panels, strip))


def _condition(x: Sequence[float], y: Sequence[float], truths: Sequence[Truth]) -> Layer:
    """Each answer keeps its colour, whichever others there are."""
    codes = [_ANSWERS.index(each) for each in truths]
    return layer("image", x, y, codes, names=("met", "not met", "undecided")[: max(codes) + 1])


def _plane(reference: Answer, sweep: Sweep) -> Figure:
    (across, x), (up, y) = sweep.axes
    rows = [i * len(y) + j for j in range(len(y)) for i in range(len(x))]
    panels = []
    for quantity in reference.claim.shown:
        found = _values(reference, quantity)
        values = [found[index] for index in rows]
        image = views.words(x, y, values)
        if any(isinstance(v, float) for v in values) or (
            _numeric(values) and "other" in image.names
        ):
            image = layer("image", x, y, [_number(value) for value in values], label=quantity)
        panels.append(Panel(across, up, (image,), title=quantity))
    if reference.claim.where:
        truths = reference.claim.truths(reference.readings)
        met = _condition(x, y, [truths[index] for index in rows])
        # A map of regimes says it all, but one of numbers does not.
        place = 0 if _numeric(_values(reference, reference.claim.shown[0])) else len(panels)
        panels.insert(place, Panel(across, up, (met,), title=reference.claim.condition))
    caption = (
        f"What the references find at each {across} and {up}. The borders are where the behaviour "
        "changes."
    )
    return Figure(caption, tuple(panels))


def _breakdowns(broken: Sequence[Answer], sweep: Sweep) -> Figure:
    name, points = sweep.names[0], sweep.points()
    layers = []
    loosest = {each.solver.name: each for each in sorted(broken, key=lambda each: each.solver.rtol)}
    for answer in loosest.values():
        pairs = zip(points, answer.readings, strict=True)
        found = np.array(
            [(p[name], f.time) for p, r in pairs for f in r.failures if f.time is not None]
        )
        layers.append(layer("points", *found.T, label=f"{answer.label} ({len(found)})"))
    caption = (
        "Runs that broke down, at each solver's loosest such tolerance: each mark is "
        "one run, at the time when it failed. The list of failed runs says how."
    )
    return Figure(caption, (Panel(name, "time of breakdown", tuple(layers), logy=True),))
