"""The parameter at which the regime changes, as a bracket."""

import math

import numpy as np

from diagnostics.measures import views
from diagnostics.measures.base import Measure, Yields, aimed_along_parameter
from diagnostics.measures.chaos._bracketing import Bracketing, Settings
from diagnostics.measures.figure import Figure, Layer, Panel, layer
from diagnostics.measures.orbits import _diagram
from diagnostics.measures.reading import Reading, breakdowns
from diagnostics.measures.sweep import Sweep, swept
from diagnostics.numerics.following import OUT_OF_PHASE
from diagnostics.numerics.quantity import Quantity, unsure
from diagnostics.solvers.base import Solver
from diagnostics.solvers.catalogue import sketching
from diagnostics.systems.system import System

_DRAWN, _DRAWN_SPAN = 160, 6000.0
_BETWEEN = " The change lies between the two lines."


def onset(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Scan and halve. At a crisis, allow for long transients (Grebogi et al. 1987)."""
    search = Bracketing(system, solver, chosen)
    value = search.run()
    if search.out_of_phase:
        return Reading({}, search.steps, doubt=OUT_OF_PHASE)
    found = Quantity(value.value is not None, search=value.search)
    return Reading(
        {"value": value, "found": unsure(value.unsure) if value.unsure else found},
        steps=search.steps,
        failures=breakdowns(system, (trial.regime.run for trial in search.trials.values())),
        draw=lambda: _figures(search, value),
    )


def _figures(search: Bracketing, value: Quantity) -> list[Figure]:
    """An orbit diagram shows where chaos begins or ends, but few other changes."""
    tried = sorted(search.trials)
    words = [search.trials[each].regime.word or "broke down" for each in tried]
    ends = [end for end in value.bounds or () if math.isfinite(end)]
    bracket = layer("vline", ends, label="the bracket", tone="alert")
    where = ("", " The change lies to one side of the line.", _BETWEEN)[len(ends)]
    name, strip = search.chosen.parameter, views.words(tried, [0], words)
    caption = f"The regime at each {name} that was tried.{where}"
    figures = [
        Figure(caption, (Panel(name, "regime", (strip, bracket)),)),
        _orbit_diagram(search, bracket, where),
    ]
    return figures[::-1] if "chaotic" in words else figures


def _orbit_diagram(search: Bracketing, bracket: Layer, where: str) -> Figure:
    system, chosen = search.system, search.chosen
    every, name = np.linspace(*chosen.between, _DRAWN).tolist(), system.variables[-1]
    values = [value for value in every if not _escapes_near(search, value)]
    span = min(system.kind.at_least(chosen.time / 3), max(_DRAWN_SPAN, chosen.transient))
    drawn = _diagram.Settings.model_construct(of=name, transient=chosen.transient, time=span)
    axes = ((chosen.parameter, tuple(values)),)
    sweep = Sweep(axes)
    if chosen.follow:
        sweep = Sweep(axes, "up" if every[0] < every[-1] else "down")
    readings = (
        swept(_diagram.DOTS, system, sketching(search.solver), drawn, sweep) if values else []
    )
    found = {value: each.dots for value, each in zip(values, readings, strict=True)}
    dots = [found.get(value, ()) for value in every]
    shown = f"{'iterates' if system.kind.discrete else 'maxima'} of {name}"
    caption = (
        f"The {shown} at each {chosen.parameter}: one curve is a simple cycle, a split is a "
        f"doubling, and a filled band never repeats.{where}"
    )
    caption += " Values beside or beyond an escape are left out." * (values != every)
    panel = Panel(chosen.parameter, shown, (views.diagram(every, dots), bracket))
    return Figure(caption, (panel,))


def _escapes_near(search: Bracketing, value: float) -> bool:
    nearest = min(search.trials, key=lambda each: abs(each - value))
    return search.trials[nearest].regime.word == "escaped"


MEASURE = Measure(
    "onset",
    "The first parameter value at which a regime begins or ends: onset of chaos, crisis, "
    "extinction.",
    Settings,
    {
        "value": Yields(
            "number",
            "where the runs change; the whole bracket is graded, with room for long transients",
            sharpened_by=("resolution", "time"),
        ),
        "found": Yields("flag", "whether the scan met such a change", sharpened_by=("time",)),
    },
    onset,
    aimed=aimed_along_parameter,
    serves=("delays", "resets"),
)
