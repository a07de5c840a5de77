"""A claim that fails only for the way in which an angle's turns are counted."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np

from diagnostics._facts import fact
from diagnostics.audit.judging.answer import Answer
from diagnostics.claims.claim import Claim
from diagnostics.systems import angles
from diagnostics.systems.forcing import forcing_period, wave_periods
from diagnostics.systems.restated import unclocked
from diagnostics.systems.syntax import height_above
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD

# The quantities that are a value of the setting `of`.
_VALUES_OF = ("mean", "plain", "min", "max")


def whole_turns_apart(answer: Answer, name: str) -> bool:
    """Whether that quantity would hold, were it counted from another turn."""
    want, found = answer.claim.expect[name], answer.quantities[name]
    if not (isinstance(found.value, float) and math.isfinite(want.high - want.low)):
        return False
    if not (turn := _turn(answer.claim, name)):
        return False
    claimed = (want.low + want.high) / 2
    # An angle that is claimed to lie beyond one turn is meant with its turns.
    if abs(claimed) > turn and name != "number":
        return False
    shift = turn * round((claimed - found.value) / turn)
    low, high = found.interval or (found.value, found.value)
    moved = replace(found, value=found.value + shift, bounds=(low + shift, high + shift))
    return bool(want.holds(moved))


def passes_on_other_turns(answer: Answer, name: str) -> bool:
    """Whether more crossings are claimed of a surface that the orbit passes on another turn."""
    claim, want, end = answer.claim, answer.claim.expect[name], answer.readings[0].end
    system, surface = claim.question.system, getattr(claim.question.settings, "surface", "")
    if claim.sweep or not (surface and end and isinstance(system, System)):
        return False
    claimed = {"count": want.low, "times": len(want.items)}.get(name, 0)
    height = height_above(surface)
    more = claimed and claimed > answer.quantities["count"].value
    if not (more and (turn := _turn_of(system, height))):
        return False
    low, high = np.sort(system.along(height, np.zeros(2), np.array([system.start, end])) / turn)
    first, last = math.ceil(low), math.floor(high)
    return first <= last and bool(first or last)


def in_other_units(answer: Answer, name: str) -> bool:
    """Whether a flow's rotation number would hold per unit of time or wave, or in turns of 2 pi."""
    claim, found = answer.claim, answer.quantities[name]
    system, of = claim.question.system, getattr(claim.question.settings, "of", "")
    if (claim.measure_name, name) != ("rotation", "number") or not isinstance(system, System):
        return False
    want = claim.expect[name]
    if system.kind.discrete or not (found.interval and math.isfinite(want.high - want.low)):
        return False
    parts = math.tau / (_turn_of(system, of) or math.tau) if "turn" in claim.defaults else 1.0
    turns = {1.0, parts if math.isclose(parts, round(parts)) else 1.0}
    timed = unclocked(system).system
    whole = float(np.nan_to_num(forcing_period(timed), nan=1.0))
    periods = {1.0, whole, *(whole / wave_periods(timed)).tolist()}
    low, high = found.interval
    return any(
        want.holds(replace(found, value=found.value / unit, bounds=(low / unit, high / unit)))
        for unit in map(math.prod, itertools.product(turns, periods))
    )


def _turn(claim: Claim, name: str) -> float:
    system, of = claim.question.system, getattr(claim.question.settings, "of", "")
    if claim.sweep or not isinstance(system, System):
        return 0.0
    if claim.measure_name == "rotation":
        return float(name == "number" and system.kind.discrete and of not in system.variables)
    variable = re.sub("^(min|max)_", "", name) if claim.measure_name == "crossings" else name
    if variable in system.variables and claim.measure_name in ("state", "crossings"):
        return _turn_of(system, variable)
    return _turn_of(system, of) if of and name in _VALUES_OF else 0.0


@fact
def _turn_of(system: System, formula: str) -> float:
    """The least that a formula gains with a turn of the angles, if it gains in proportion."""
    shares, start = np.array([0.0, ODD, 1.0]), np.array(system.start)
    values = (
        system.along(formula, 0 * shares, start + np.outer(shares, row))
        for row in angles.shifts(system)
    )
    gains = (abs(c - a) for a, b, c in values if math.isclose(b - a, ODD * (c - a)))
    return float(min(filter(None, gains), default=0.0))
