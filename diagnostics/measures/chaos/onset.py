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
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.catalogue import sketching
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.system import System

_DRAWN, _DRAWN_SPAN = 160, 6000.0
# A picture decides nothing, so each of its values gets no more steps than this.
_DRAWN_STEPS = 50_000
_SWINGING = {"periodic", "quasiperiodic", "chaotic", "undecided"}
_BETWEEN = " The change lies between the two lines."


def onset(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Scan and halve. At a crisis, allow for long transients (Grebogi et al. 1987)."""
    search = Bracketing(system, solver, chosen)
    value = search.run()
    if search.out_of_phase:
        return Reading({}, search.steps, doubt=OUT_OF_PHASE)
    low, high = value.bounds or (-math.inf, math.inf)
    inside = (trial.regime for at, trial in search.trials.items() if low <= at <= high)
    # One value on the edge may be the very threshold.
    if noisy := [each.doubt for each in inside if each.lasting][1:]:
        value = unsure(noisy[0], value.value)
    found = Quantity(value.value is not None, search=value.search)
    return Reading(
        {"value": value, "found": unsure(value.unsure) if value.unsure else found},
        steps=search.steps,
        failures=breakdowns(system, (trial.regime.run for trial in search.trials.values())),
        draw=lambda: _figures(search, value),
        fading=bool(noisy),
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
        (_orbit_diagram if _SWINGING & {*words} else _resting_values)(search, bracket, where),
    ]
    return figures[::-1] if "chaotic" in words else figures


def _resting_values(search: Bracketing, bracket: Layer, where: str) -> Figure:
    """With no swing to show, the runs that were made are diagram enough."""
    name, tried = search.system.variables[-1], sorted(search.trials)
    rests = (search.trials[value].regime.rest for value in tried)
    dots = [() if each is None else (float(each[-1]),) for each in rests]
    panel = Panel(search.chosen.parameter, f"{name} at rest", (views.diagram(tried, dots), bracket))
    return Figure(f"Where {name} comes to rest, at each value that was tried.{where}", (panel,))


def _orbit_diagram(search: Bracketing, bracket: Layer, where: str) -> Figure:
    system, chosen = search.system, search.chosen
    every, name = np.linspace(*chosen.between, _DRAWN).tolist(), system.variables[-1]
    values = [value for value in every if not _escapes_near(search, value)]
    axes = ((chosen.parameter, tuple(values)),)
    sweep = Sweep(axes)
    if chosen.follow:
        sweep = Sweep(axes, "up" if every[0] < every[-1] else "down")
    readings = []
    if values:
        drawn = _affordable(search, name, values[0])
        readings = swept(_diagram.DOTS, system, sketching(search.solver), drawn, sweep)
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


def _affordable(search: Bracketing, of: str, first: float) -> _diagram.Settings:
    """The diagram's spans, cut to what its `first` value gets through in the steps allowed."""
    kind, chosen = search.system.kind, search.chosen
    span = min(kind.at_least(chosen.time / 3), max(_DRAWN_SPAN, chosen.transient))
    watch = Watch(chosen.transient + span, budget=_DRAWN_STEPS)
    run = trace(search.system.changed({chosen.parameter: first}), sketching(search.solver), watch)
    share = run.time / watch.time if run.status == Status.OUT_OF_STEPS and run.time else 1.0
    return _diagram.Settings.model_construct(
        of=of, transient=kind.nearest(share * chosen.transient), time=kind.at_least(share * span)
    )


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
