"""Say where a search for equilibria has looked, and what it may have missed."""

from diagnostics.measures.bifurcations._steady import CROWDED, OVERFLOW, SPECKS
from diagnostics.numerics import roots
from diagnostics.numerics.quantity import Search
from diagnostics.numerics.sliding import may_slide
from diagnostics.proofs.census import Coverage
from diagnostics.proofs.equilibria import Findings
from diagnostics.systems import angles
from diagnostics.systems.conservation import LevelSet, conserves_amounts
from diagnostics.systems.system import System

_EACH_TURN = "they come again with each turn of an angle. Give a `box` that holds one turn"
_OFF_ZERO = "Give a `box` that begins above zero, where the equations are singular"
_OFF_THE_EDGE = "The equations nearly balance at a jump or an end: leave that out of the `box`"
_ON_A_LEVEL = Search(
    "where the system's conserved sums have their starting values",
    open_ended=True,
    remedy="Other values of those sums have equilibria too: test the family with `closed_form`",
)
ON_A_SIMPLEX = Search(
    "only where the frequencies add up to 1, and in the directions that keep them so",
    open_ended=True,
    remedy="To take them as free variables, give a `start` that does not add up to 1",
)
_OFF_THE_JUMPS = Search(
    "where the equations are zero as written, and not where a jump holds the orbit from both sides",
    open_ended=True,
    remedy="Ask `regime` and `state` about rest on a jump, or smooth it with `tanh`",
)
_ONLY_ON_A_JUMP = Search(
    _OFF_THE_JUMPS.effort,
    loss="a jump may hold the orbit, as friction does. Ask `regime`, or smooth it with `tanh`",
)
_EFFORT = "by Newton's method from ever more starts, until no new one appeared"


def of_findings(found: Findings, level: LevelSet) -> Search | None:
    """None if they are proved to be all."""
    search = _search(found, level.system)
    if search and search.loss:
        return search
    if may_slide(level.original):
        # To find none is a sign that the orbit rests on the jump.
        return _OFF_THE_JUMPS if found.equilibria else _ONLY_ON_A_JUMP
    if level.game:
        return ON_A_SIMPLEX
    return _ON_A_LEVEL if level.eliminated and not conserves_amounts(level.original) else search


def of_endless(system: System) -> Search:
    return Search(_EFFORT, loss=_EACH_TURN * bool(len(angles.shifts(system))), open_ended=True)


def _search(found: Findings, system: System) -> Search | None:
    if found.coverage == Coverage.COMPLETE:
        return None
    if found.coverage == Coverage.ALL_BUT_SPECKS:
        blind = found.blind_at_zero and roots.steep_at_zero(system.model)
        remedy = _OFF_ZERO if blind else _OFF_THE_EDGE
        return Search(SPECKS, open_ended=blind or found.nearly_solved, remedy=remedy)
    if found.coverage == Coverage.ALL_BUT_OVERFLOW:
        return OVERFLOW
    if found.coverage == Coverage.CROWDED or not all(each.regular for each in found.equilibria):
        return Search(_EFFORT, loss=f"of the equilibria, {CROWDED}")
    unchecked = "a point where the equations nearly balance could not be checked. Give a `box`"
    return Search(_EFFORT, loss=unchecked if found.rejected else "", open_ended=True)
