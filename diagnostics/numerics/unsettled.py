"""The regime of an orbit that has neither rested nor repeated, by its two leading exponents."""

import math
from dataclasses import replace

import numpy as np

from diagnostics.numerics import settling, strobing, tori
from diagnostics.numerics.orbit_runs import Orbit, Regime, undecided
from diagnostics.numerics.quantity import unsure
from diagnostics.numerics.recurrence import Look
from diagnostics.numerics.signs import CHAOTIC_FOLDINGS, Sign, sign_of
from diagnostics.numerics.tangents import Stretching
from diagnostics.systems.forcing import forcing_period, steps_to_repeat
from diagnostics.systems.jit import Array

# An orbit that misses by less than this may be a cycle whose start was rounded.
_ALL_BUT_CLOSED = 1e-5
_UNSETTLED = "the orbit contracts but has not settled"
GROWING = "the orbit is still growing, and no `when` calls that an escape"


def from_exponents(orbit: Orbit, early: Look, late: Look, found: Stretching) -> Regime:
    if settling.growing(early, late):
        gone = settling.runs_away(late)
        return Regime("escaped", late.run) if gone else undecided(late.run, GROWING)
    signs = [sign_of(found, column) for column in found.vectors.T]
    if signs[0] == Sign.POSITIVE:
        return _stretching(orbit, late, found, signs)
    largest = found.vectors[:, 0].sum() / found.span if signs[0] == Sign.NEGATIVE else math.inf
    if (point := settling.destination(early, late, largest)) is not None:
        # Beside its last look alone, an orbit that creeps to rest would seem to be on its way.
        return Regime("equilibrium", replace(late.run, extent=late.travel), rest=point)
    if not (early.turning and late.turning):
        return undecided(late.run, "the orbit neither rests nor turns often enough to tell")
    if late.jumps_unlocated:
        return _neutral(orbit, late, found, circle=False)
    # The direction of motion gives an autonomous flow one zero exponent that says nothing.
    telling = signs[1:] if orbit.system.slides else signs
    if telling[:1] == [Sign.NEGATIVE]:
        return _contracting(orbit, early, late, found, signs[0])
    if found.vectors[len(found.vectors) // 2 :, 0].sum() > CHAOTIC_FOLDINGS / 2:
        return undecided(late.run, "the orbit neither repeats nor clearly stretches")
    circle = signs == [Sign.ZERO, Sign.NEGATIVE][: len(signs)] and not orbit.system.slides
    return _neutral(orbit, late, found, circle=circle and settling.steady(early, late))


def _stretching(orbit: Orbit, late: Look, found: Stretching, signs: list[Sign]) -> Regime:
    if not late.moving.any():
        return undecided(late.run, "the orbit stays too close to an unstable point to tell")
    recent = found.vectors[-len(found.vectors) // 4 :, 0].sum()
    if not late.turning or recent < CHAOTIC_FOLDINGS / 4:
        return undecided(late.run, "the orbit stretched at first but may be settling")
    # A fixed step makes a map, which can be chaotic where its flow cannot.
    flowing = orbit.system.slides and not orbit.solver.step
    if flowing and (orbit.cramped or Sign.NEGATIVE in signs):
        return undecided(late.run, "one exponent is positive but none is zero")
    return Regime("chaotic", late.run)


def _contracting(orbit: Orbit, early: Look, late: Look, found: Stretching, first: Sign) -> Regime:
    system = orbit.system
    if system.model.forced and (system.kind.discrete or math.isnan(forcing_period(system))):
        return _driven(orbit, late, found)
    across = found.vectors[:, int(system.slides)]
    closing = settling.steady(early, late) and settling.converges(across)
    if (system.slides and first != Sign.ZERO) or not closing:
        return undecided(late.run, _UNSETTLED)
    return _closing(late)


def _closing(late: Look) -> Regime:
    """An orbit that contracts onto a steady loop."""
    lag = late.lag()
    period = settling.period(late, lag) if lag else unsure("the orbit has not closed yet")
    return Regime("periodic", late.run, period=period)


def _driven(orbit: Orbit, late: Look, found: Stretching) -> Regime:
    """It has forgotten its start, and so repeats only if its forcing does."""
    if not (turn := steps_to_repeat(orbit.system)):
        return _neutral(orbit, late, found, circle=False)
    if turn > strobing.LONGEST:
        return undecided(late.run, strobing.TOO_LONG)
    if period := strobing.period(orbit, late.run, turn):
        return Regime("periodic", late.run, period=period)
    told = _neutral(orbit, late, found, circle=False)
    return undecided(late.run, _UNSETTLED) if told.word == "quasiperiodic" else told


def _neutral(orbit: Orbit, late: Look, found: Stretching, *, circle: bool) -> Regime:
    """Weak chaos, the end of a cascade and slow settling have exponents near zero too.

    A `circle` has one neutral direction, and so no sticky chaos beside it.
    """
    seen = orbit.next_look(late, late.run, found.span)
    if seen.run.ok and (settled := orbit.settled(seen)):
        slow = undecided(late.run, "the orbit settles only after the span has ended")
        return slow if orbit.system.slides else settled
    lags, gaps = tori.closest_returns(seen)
    if not len(lags):
        return undecided(late.run, "the orbit turns too seldom to tell whether it repeats")
    flat = orbit.system.slides and orbit.cramped and len(seen.shifts) < 2
    foldings = found.vectors[:, 0].sum()
    if flat or seen.lag(_ALL_BUT_CLOSED):
        if tori.follows_its_tones(seen, foldings):
            return Regime("quasiperiodic", late.run)
        return undecided(late.run, "the orbit nearly repeats, and may be settling slowly")
    calm = found.span if foldings < CHAOTIC_FOLDINGS / 2 else 0.0
    if (circle and tori.on_a_circle(seen, lags, gaps, calm)) or _winds(orbit, seen, lags, gaps):
        return Regime("quasiperiodic", late.run)
    return undecided(late.run, "the orbit neither repeats nor stretches, and has not settled")


def _winds(orbit: Orbit, seen: Look, lags: np.ndarray, gaps: Array) -> bool:
    if tori.cascading(lags) or settling.trending(seen):
        return False
    if not tori.keeps_its_gap(seen, lags[-1], gaps[-1]):
        return False
    converge, run = tori.averages_converge(seen)
    orbit.steps += run.steps
    if not converge:
        return False
    # They converge too once a slow transient is over, and on a cycle of many turns.
    last = orbit.next_look(seen, run, max(orbit.glance, tori.span_for_long_cycles(seen)))
    return not (last.resting or last.lag(_ALL_BUT_CLOSED))
