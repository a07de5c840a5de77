"""Equilibria and cycles are looked for only where any conserved totals are those of the start."""

from diagnostics._facts import fact
from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.claim import Claim
from diagnostics.systems.conservation import totals_in_words
from diagnostics.systems.system import System

_ON_A_LEVEL_SET = ("equilibria", "bifurcation", "branch", "cycle")
_MOST_NAMED = 3
_in_words = fact(totals_in_words)


def remark(claim: Claim) -> str:
    return f" This is only where {named}, as at `start`." if (named := _named(claim)) else ""


def on_another_level(answer: Answer) -> str:
    """Why none is found, if it is asked for in a place that may lie off the start's totals."""
    claim, chosen = answer.claim, answer.claim.question.settings
    placed = getattr(chosen, "when", None) or getattr(chosen, "box", None)
    if claim.measure_name != "equilibria" or claim.sweep or not placed:
        return ""
    named = "" if answer.quantities["count"].value else _named(claim)
    return named and (
        f"we look only where {named}, as at `start`. For other totals, move `start` or ask "
        "`closed_form`"
    )


def _named(claim: Claim) -> str:
    system = claim.question.system
    if claim.measure_name not in _ON_A_LEVEL_SET or not isinstance(system, System):
        return ""
    moved = getattr(claim.question.settings, "parameter", None)
    totals = [] if claim.sweep else _in_words(system, moved)
    more = len(totals) > _MOST_NAMED
    return "the conserved totals keep their values" if more else " and ".join(totals)
