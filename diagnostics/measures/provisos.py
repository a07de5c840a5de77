"""What a reader must know of how a built-in measure has understood a system."""

from typing import Any

from diagnostics.systems import angles
from diagnostics.systems.conservation import totals_in_words
from diagnostics.systems.functions import name_of
from diagnostics.systems.native import parts
from diagnostics.systems.system import System

_ON_A_LEVEL_SET = ("equilibria", "bifurcation", "branch", "cycle")
_OF_REPEATS = ("regime", "cycle", "attractors")
_MOST_NAMED = 3


def proviso(measure: str, system: System, chosen: Any) -> str:
    """A clause that begins with "this", or nothing."""
    moved = getattr(chosen, "parameter", None)
    clauses = (
        _totals(system, moved) if measure in _ON_A_LEVEL_SET else "",
        _sawtooth(system) if measure in _OF_REPEATS else "",
    )
    return "; ".join(filter(None, clauses))


def _totals(system: System, moved: str | None) -> str:
    totals = totals_in_words(system, moved)
    more = len(totals) > _MOST_NAMED
    named = "the conserved totals keep their values" if more else " and ".join(totals)
    return named and f"this is only where {named}, as at `start`"


def _sawtooth(system: System) -> str:
    """A stock that enters only through `mod` or `floor` repeats as an angle does, yet grows."""
    turns = angles.unwrapped(system)
    if not turns.any() or {"sin", "cos", "tan"} & {*map(name_of, parts(system.model.sides))}:
        return ""
    name, turn = system.variables[turns.argmax()], turns.max()
    return f"this counts {name} as an angle, which need only come back by whole turns of {turn:g}"
