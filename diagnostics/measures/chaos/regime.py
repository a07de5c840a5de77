"""What an orbit does in the long run."""

import dataclasses
from collections.abc import Sequence

from diagnostics.measures import views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.chaos._classifying import Settings, patiently, remedy
from diagnostics.measures.figure import Figure
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.orbit_runs import Regime
from diagnostics.numerics.quantity import Quantity
from diagnostics.numerics.regimes import begun
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

REGIMES = ("equilibrium", "periodic", "quasiperiodic", "chaotic", "escaped", "undecided")
_SPANS = ("transient", "time")


def regime(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Rest and repetition, then the leading exponents, then weighted Birkhoff averages."""
    found, chosen = patiently(system, solver, chosen)

    def draw() -> list[Figure]:
        if found.word in ("escaped", None):
            whole = views.orbit(system, solver, 0, chosen.transient + chosen.time)
            caption = "Each variable from the start, for as long as the run went on."
            return [Figure(caption, views.each_variable(system, *whole))]
        caption = (
            "The orbit after the transient, in state space and against time. A point is an "
            "equilibrium; a closed loop, or for a map a few points, is periodic."
        )
        figures = [views.attractor(system, solver, chosen.transient, chosen.time, caption)]
        if found.stretching:
            caption = "The leading Lyapunov exponents. Chaos needs one to settle above zero."
            figures.append(Figure(caption, views.exponents(system, found.stretching)))
        return figures

    told = _quantities(found)
    return reading(
        system, found.run, told, draw=draw, under_way=found.under_way, fading=found.lasting
    )


def _many(systems: Sequence[System], solver: Solver, chosen: Settings) -> list[Reading]:
    with begun(systems, solver, chosen.watch):
        return [regime(system, solver, chosen) for system in systems]


def _quantities(found: Regime) -> dict[str, Quantity | None]:
    if found.word is None:
        return {}
    word = Quantity(found.word, unsure=found.doubt)
    if found.lasting:
        return {"regime": word, "period": found.period}
    return {"regime": _with_remedy(word), "period": found.period and _with_remedy(found.period)}


def _with_remedy(told: Quantity) -> Quantity:
    if not told.unsure:
        return told
    return dataclasses.replace(told, unsure=f"{told.unsure}; {remedy(told.unsure)}")


MEASURE = Measure(
    "regime",
    "Whether the orbit rests, repeats, winds on a torus, is chaotic or escapes.",
    Settings,
    {
        "regime": Yields(
            "word", "what the orbit does at the end of the span", words=REGIMES, sharpened_by=_SPANS
        ),
        "period": Yields(
            "number", "of a periodic orbit; in iterations for a map", sharpened_by=_SPANS
        ),
    },
    regime,
    many=_many,
    serves=("delays", "resets"),
)
