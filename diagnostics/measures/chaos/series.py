"""Whether a recorded series is chaotic or only noisy.

An exponent estimated from data can be positive for noise too, so it never decides alone. Chaos
needs a series more predictable than its surrogates, fitted maps that stretch, and neighbours that
part at the rate which those maps give.
"""

import dataclasses
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from diagnostics._wording import counted
from diagnostics.measures import settings, views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.reading import Reading
from diagnostics.numerics import peaks
from diagnostics.numerics.quantity import NEGLIGIBLE, Quantity, Search, unsure
from diagnostics.numerics.timeseries import surrogates
from diagnostics.numerics.timeseries.dimension import correlation_dimension
from diagnostics.numerics.timeseries.embedding import Embedding, decorrelation, embed, standardised
from diagnostics.numerics.timeseries.exponent import Exponent, largest_exponent
from diagnostics.numerics.timeseries.parting import Parting, parting
from diagnostics.numerics.timeseries.zero_one import zero_one
from diagnostics.solvers.base import Solver
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.jit import Array

# Below these, too few close returns occur for any of the estimates.
_FEWEST_SAMPLES, _FEWEST_DELAYS = 400, 100
# A series that varies by less than this share of its size holds only rounding.
_ROUNDING = 1e-14
# Prediction error over the best surrogate's: chaos is below the first, noise above the second.
_DETERMINISTIC, _LINEAR = 0.75, 0.95
# The e-foldings that chaos must give over the series, as for a model's orbit.
_FEWEST_FOLDINGS = 15
# Regular motion keeps neighbours within this many e-foldings, and this many below strangers.
_LEVEL, _TOGETHER = 0.3, 0.4
# Maps that miss by more standard deviations than this are too rough to show stretching.
_ROUGHEST = 0.25
# Noise keeps neighbours about twice a map's mean error apart. Any farther, something else does.
_NOISE_APART = 3.0
# Chaos carries neighbours this many e-foldings beyond the noise, and keeps them there.
_CARRIED = 1.0
# The rate at which neighbours part lies within this many errors of the exponent.
_COVERED = 2.0
# A flow stretches unevenly along a swing, so a doubling is first reached up to this much sooner.
_HASTE = 1.6
# A value lies far out if it is this many ranges from the middle, with that share cut at each end.
_FAR, _FEW = 2.0, 0.02
# A score of the 0-1 test within this of 0 is printed as 0.
_NEAR_AN_END = 0.1
_ESTIMATES = ("largest", "dimension", "zero_one", "surrogate_p", "embedding", "delay", "used")
_NOT_CHAOTIC = (
    "the series is not shown to be chaotic, and noise gives a number too; "
    "record a longer series, or one with less noise"
)


class Settings(settings.Settings):
    height: settings.Share = settings.setting(0.05, "least height of a peak, as in `fft_peaks`")
    surrogates: Annotated[int, *settings.whole(19, 9999)] = settings.setting(39, "how many to make")
    seed: settings.Seed = settings.setting(0, "of the surrogates and the 0-1 test")


@dataclass(frozen=True)
class _Evidence:
    """`own` is the series' prediction error, and `others` are its surrogates'."""

    embedding: Embedding
    neighbours: Parting
    exponent: Exponent
    own: float
    others: Array

    @property
    def ratio(self) -> float:
        return self.own / max(float(self.others.min()), 1e-300)

    @property
    def direct(self) -> float | None:
        """The rate at which neighbours part, if they keep to one near the exponent."""
        rates = self.neighbours.steady_rates(self.exponent.value, self.exponent.residual)
        if not len(rates):
            return None
        rate = float(np.median(rates))
        if self.embedding.smooth and rate > self.exponent.value:
            return max(self.exponent.value, rate / _HASTE)
        return rate

    @property
    def together(self) -> bool:
        return self.neighbours.closeness > _TOGETHER

    @property
    def samples(self) -> int:
        return len(self.embedding.values) * self.embedding.stride


def series(data: TimeSeries, solver: Solver, chosen: Settings) -> Reading:
    """Schreiber and Schmitz's surrogate test, then two independent views of stretching."""
    if reason := _too_little(data.values):
        rest = dict.fromkeys((*_ESTIMATES, "peaks", "frequencies"), unsure(reason))
        return Reading({"regime": unsure(reason, "undecided")} | rest)
    generator = np.random.default_rng([chosen.seed, solver.twin])
    seen = _evidence(data.values, generator, solver, chosen)
    embedding, own, others = seen.embedding, seen.own, seen.others
    regime, used = _regime(seen), min(seen.samples, len(data.values))
    if regime.search and (reason := _drowned(data.values, regime.value, solver, chosen)):
        regime = unsure(reason, "undecided")
    if used < len(data.values):
        part = f"at {used} of the {len(data.values)} samples, from each end"
        effort = f"{part}, and {regime.search.effort}" if regime.search else part
        regime = dataclasses.replace(regime, search=Search(effort))
    noise = _ROUNDING * float(np.abs(data.values).max())
    lines = peaks.peaks(data.values, data.interval, chosen.height, noise)
    quantities: dict[str, Any] = {
        "regime": regime,
        **_estimates(seen, data.interval, chaotic=regime.value == "chaotic"),
        "zero_one": _scored(zero_one(embedding, generator), regime.value),
        "surrogate_p": Quantity((1 + (others <= own).sum()) / (1 + len(others)), scatter=0.0),
        "peaks": lines.quantities["count"],
        "frequencies": lines.quantities["frequencies"].value[:10],
        "embedding": Quantity(embedding.dimension, scatter=0.0),
        "delay": embedding.lag * embedding.stride,
        "used": used,
    }
    return Reading(
        quantities, draw=lambda: [_figure(data, seen), views.amplitude_spectrum(lines, data.name)]
    )


def _evidence(
    values: Array, generator: "np.random.Generator", solver: Solver, chosen: Settings
) -> _Evidence:
    embedding = embed(values, from_end=solver.twin)
    own, others = surrogates.prediction_errors(embedding, chosen.surrogates, generator)
    exponent = largest_exponent(embedding, generator)
    return _Evidence(embedding, parting(embedding), exponent, own=own, others=others)


def _drowned(values: Array, word: str, solver: Solver, chosen: Settings) -> str:
    """Why an absence cannot be trusted, if it rests on a few values that dwarf the others."""
    low, high = np.quantile(values, [_FEW, 1 - _FEW])
    far = np.flatnonzero(np.abs(values - (low + high) / 2) > _FAR * (high - low))
    if not len(far) or low == high:
        return ""
    generator = np.random.default_rng([chosen.seed, solver.twin])
    if _regime(_evidence(np.clip(values, low, high), generator, solver, chosen)).value == word:
        return ""
    return (
        f"it seems {word} only beside {counted(len(far), 'outlying value')}, such as "
        f"{values[far[0]]:g} at sample {far[0] + 1}; if that is a slip or a code, leave its cell "
        "empty and choose `gaps`"
    )


def _too_little(values: Array) -> str:
    if len(values) < _FEWEST_SAMPLES:
        return f"{len(values)} samples are too few; at least {_FEWEST_SAMPLES} are needed"
    if np.ptp(values / 2) <= _ROUNDING * np.abs(values).max():
        return "the series is constant; choose a column that varies"
    if len(values) < _FEWEST_DELAYS * decorrelation(standardised(values)):
        return (
            f"the series is too short or drifts: it spans under {_FEWEST_DELAYS} correlation "
            "times; record for longer, or remove the trend"
        )
    return ""


def _estimates(seen: _Evidence, interval: float, *, chaotic: bool) -> dict[str, Quantity]:
    rate = seen.exponent.value
    # Where neighbours part at another rate than the maps give, either may be right.
    direct = seen.direct or rate
    error = max(seen.exponent.error, abs(direct - rate) / _COVERED)
    largest = Quantity(rate / interval, error / interval, scale=abs(rate) / interval)
    if chaotic:
        return {"largest": largest, "dimension": correlation_dimension(seen.embedding)}
    doubted = dataclasses.replace(largest, unsure=_NOT_CHAOTIC)
    return {"largest": doubted, "dimension": unsure(_NOT_CHAOTIC)}


def _regime(seen: _Evidence) -> Quantity:
    if _chaotic(seen):
        return Quantity("chaotic")
    if _regular(seen):
        apart = np.exp(seen.neighbours.late)
        effort = f"for neighbours that part by more than {apart:.1g} standard deviations"
        return Quantity("regular", search=Search(effort))
    if seen.ratio > _LINEAR and seen.exponent.least <= 0 and not seen.together:
        effort = f"for more order than in {len(seen.others)} surrogates of linear noise"
        return Quantity("noise", search=Search(effort))
    return unsure(
        "it is not linear noise, but it is too noisy or short to show exponential parting; "
        "record a longer series, or one with less noise",
        "undecided",
    )


def _chaotic(seen: _Evidence) -> bool:
    exponent, curve = seen.exponent, seen.neighbours.curve
    floor = max(curve[0], np.log(exponent.residual + 1e-300))
    return bool(
        seen.ratio < _DETERMINISTIC
        and exponent.residual < _ROUGHEST
        and exponent.least > 0
        and exponent.value * seen.samples > _FEWEST_FOLDINGS
        and seen.neighbours.late > floor + _CARRIED
        and not seen.neighbours.diffuses
        and seen.direct is not None
    )


def _regular(seen: _Evidence) -> bool:
    curve, late = seen.neighbours.curve, seen.neighbours.late
    # Where noise explains the distance, only what follows its first jump is a rise.
    noisy = np.exp(late) < np.hypot(np.exp(curve[0]), _NOISE_APART * seen.exponent.residual)
    before = curve[seen.neighbours.fresh] if noisy else curve[0]
    return bool(seen.together and max(late - before, seen.neighbours.spreading) < _LEVEL)


def _figure(data: TimeSeries, seen: _Evidence) -> Figure:
    embedding, curve = seen.embedding, seen.neighbours.curve
    shown = data.values[:: embedding.stride][: 300 * embedding.lag]
    step, clock = data.interval * embedding.stride, data.unit or "time"
    errors = (
        layer("points", np.arange(1, len(seen.others) + 1), seen.others, label="surrogates"),
        layer("hline", y=[seen.own], label="the series", tone="alert"),
    )
    # The climb is the evidence, so not much of the level stretch after it is shown.
    risen = int(np.argmax(curve >= curve.max() - _LEVEL))
    climb = curve[: max(3 * risen, 60)]
    times = data.interval * seen.neighbours.stride * np.arange(len(climb))
    portrait = layer("points", *embedding.points[:5000, :2].T)
    panels = (
        Panel(clock, data.name, (layer("line", step * np.arange(len(shown)), shown),)),
        Panel("scaled value", "a delay later", (portrait,)),
        Panel(clock, "log distance of neighbours", (layer("line", times, climb),)),
        Panel("surrogate", "prediction error", errors),
    )
    caption = (
        "The start of the series, its delay portrait, how neighbours part, and the surrogate test. "
        "Chaos shows a thin portrait, a straight climb, and an error far below the surrogates'."
    )
    return Figure(caption, panels)


def _scored(score: float, regime: str) -> Quantity:
    """The 0-1 test's, which depends on the thinning wherever it is not near the end that fits."""
    astray = abs(score - {"regular": 0.0, "chaotic": 1.0}.get(regime, score)) > 2 * _NEAR_AN_END
    doubt = f"it does not fit a {regime} series, and depends on the thinning; expect `regime`"
    return Quantity(score, scatter=0.0, scale=_NEAR_AN_END / NEGLIGIBLE, unsure=doubt * astray)


MEASURE = Measure(
    "series",
    "Whether a recorded series is chaotic or only noisy.",
    Settings,
    {
        "regime": Yields(
            "word",
            "`regular` repeats, perhaps under noise; `noise` cannot be told from linear noise",
            words=("chaotic", "regular", "noise", "undecided"),
        ),
        "largest": Yields("number", "the largest Lyapunov exponent per unit time"),
        "dimension": Yields("number", "the correlation dimension, where there is a scaling region"),
        "zero_one": Yields("number", "the 0-1 test: near 1 for chaos or noise; under 0.1 is `0`"),
        "surrogate_p": Yields("number", "the chance that linear noise is as predictable"),
        "peaks": Yields("count", "in the amplitude spectrum"),
        "frequencies": Yields("number", "of the ten tallest", listed=True),
        "embedding": Yields("count", "the number of delay coordinates chosen"),
        "delay": Yields("count", "the delay chosen, in samples"),
        "used": Yields("count", "samples that the estimates span; of a long series, only a part"),
    },
    series,
    accepts=("data",),
    integrates=False,
)
