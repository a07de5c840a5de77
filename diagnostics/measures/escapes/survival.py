"""The distribution of escape times, which tells transient chaos from lasting chaos."""

import dataclasses
import math

import numpy as np

from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.escapes import _ensemble
from diagnostics.measures.escapes._ensemble import Settings
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics.quantity import SIGMAS, TAIL, Quantity, unsure
from diagnostics.solvers.base import Solver
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# Fewer escapes than this say nothing about the shape of their distribution.
_FEWEST = 10
# Survivors too many to be chance at this level may be lasting.
_UNLIKELY = 0.01
# A tail that begins later than this share from the end is too short to show a change of rate.
_LATEST = 0.1
_MORE = ("time", "samples")
_AT_ONCE = "every start escapes at once; move the box to where they linger"
_UNKNOWN = "the fate of some starts is unknown; leave out with `among` those that break down"


def survival(system: System, solver: Solver, chosen: Settings) -> Reading:
    found = _ensemble.ensemble(system, solver, chosen)
    if untold := found.nothing_told():
        return untold
    times = np.sort(found.times[~np.isnan(found.times)])
    # Starts whose fate is unknown could move the rate by more than its error, and any word.
    too_many = found.unknown**2 > found.escapes
    fate = unsure(_UNKNOWN) if found.unknown else _fate(times, chosen.time)
    rate = unsure(_UNKNOWN) if too_many else _tail_rate(times, chosen.time)
    quantities = {
        "share": found.share(chosen),
        "median": _median(times, found.unknown, chosen.time),
        "rate": _compounded(rate) if system.kind.discrete else rate,
        "fate": dataclasses.replace(fate, search=found.search(chosen)),
    }

    def draw() -> list[Figure]:
        counts, edges = np.histogram(times[np.isfinite(times)], 30)
        bars = layer("steps", edges, np.append(counts, counts[-1]))
        histogram = Figure(
            "How many starts escape when.", (Panel("escape time", "starts", (bars,)),)
        )
        curve = _ensemble.survival_curve(found, chosen, system.kind.clock)
        return [curve, histogram] if found.escapes else [curve]

    rising = found.unfinished(system, solver, chosen)
    return Reading(quantities, found.steps, found.failures, draw=draw, unfinished=rising)


def _median(times: Array, unknown: int, span: float) -> Quantity:
    """The median, between the order statistics that hold it with 99.7% confidence."""
    from scipy.special import bdtr

    total = len(times) + unknown
    rank = int((bdtr(np.arange(total), total, 0.5) <= TAIL).sum()) - unknown
    low, high = (times[rank - 1], times[-rank]) if rank > 0 else (0.0, math.inf)
    middle = float(np.median(times))
    if not math.isfinite(middle):
        return Quantity(None, bounds=(min(low, span), high))
    error = (high - low) / (2 * SIGMAS) if math.isfinite(high) else 0.0
    return Quantity(middle, error, (min(low, span), high), scale=middle or span)


def _tail_rate(times: Array, span: float) -> Quantity:
    """The rate of an exponential tail, from the earliest time at which the later tail agrees."""
    gone = times[np.isfinite(times)]
    if len(gone) < _FEWEST:
        return _rate_since(0.0, times, span)
    # The first third are still finding their way to the tail.
    left = len(gone) - len(gone) // 3
    found = _rate_since(gone[-left], times, span)
    while left >= max(2 * _FEWEST, _LATEST * len(gone)):
        left //= 2
        later = _rate_since(gone[-left], times, span)
        if not (later.bounds and found.bounds) or later.bounds[0] <= found.value <= later.bounds[1]:
            return found
        found = later
    if len(gone) < 3 * _FEWEST:
        return found
    return unsure(
        "the rate keeps changing, so the tail is not exponential; leave out lasting starts with "
        "`among`, or raise `samples`",
        found.value,
    )


def _rate_since(since: float, times: Array, span: float) -> Quantity:
    """The maximum-likelihood rate of the starts alive after that time, with Poisson's interval."""
    from scipy.special import gammaincinv

    alive = times[times > since]
    late, exposure = int(np.isfinite(alive).sum()), (np.minimum(alive, span) - since).sum()
    if not exposure > 0:
        return unsure(_AT_ONCE)
    low = gammaincinv(late, TAIL) / exposure if late else 0.0
    high = gammaincinv(late + 1, 1 - TAIL) / exposure
    return Quantity(late / exposure, math.sqrt(late) / exposure, (low, high), scale=1 / span)


def _compounded(chance: Quantity) -> Quantity:
    """The rate of a map, from the chance of escaping in one iteration."""
    if chance.bounds is None:
        return chance
    if chance.value >= 1:
        return unsure(_AT_ONCE)
    low, value, high = (
        -math.log1p(-each) if each < 1 else math.inf
        for each in (chance.bounds[0], chance.value, chance.bounds[1])
    )
    error = chance.error / (1 - chance.value)
    return dataclasses.replace(chance, value=value, error=error, bounds=(low, high))


def _fate(times: Array, span: float) -> Quantity:
    """Compare the starts alive at half time with those that then escape."""
    from scipy.special import bdtrc

    gone, half = int(np.isfinite(times).sum()), int((times > span / 2).sum())
    left = len(times) - gone
    if not left or not gone:
        return Quantity("lasting" if left else "transient")
    kept = half / max(int((times > span / 4).sum()), 1)
    # At a steady rate, every escape would come as early as these only by this chance.
    early = (times[gone - 1] / span) ** gone
    if half == left and kept == 1 and early < TAIL:
        return Quantity("mixed")
    # At a steady rate, the second half keeps the square of the share that the quarter before kept.
    steady = bdtrc(left - 1, half, kept**2) > _UNLIKELY
    if gone >= _FEWEST and half >= 2 * left and steady:
        return Quantity("transient")
    return unsure(
        "the survival curve has neither levelled nor kept falling; raise `time` and `samples`"
    )


MEASURE = Measure(
    "survival",
    "The distribution of escape times from a box of starts, and their survival curve.",
    Settings,
    {
        "share": Yields(
            "share", "of the starts that escape within `time`", sharpened_by=("samples",)
        ),
        "median": Yields("number", "the median escape time", sharpened_by=_MORE),
        "rate": Yields(
            "number", "the survivors fall as exp(-rate*t), in the tail", sharpened_by=("samples",)
        ),
        "fate": Yields(
            "word",
            "transient if all escape or keep escaping; lasting if none does; mixed if the curve "
            "levels",
            words=("transient", "lasting", "mixed"),
            sharpened_by=_MORE,
        ),
    },
    survival,
    serves=EVERY_KIND,
)
