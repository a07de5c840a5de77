"""Peaks of the amplitude spectrum."""

import numpy as np

from diagnostics.measures import settings, views
from diagnostics.measures.base import EVERY_KIND, Measure, Yields
from diagnostics.measures.orbits._sizes import UNDEFINED, noise_of
from diagnostics.measures.reading import Reading, reading
from diagnostics.numerics.distinct import dies_away
from diagnostics.numerics.outset import shifting
from diagnostics.numerics.peaks import Peaks, peaks
from diagnostics.numerics.quantity import Quantity
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Watch, trace
from diagnostics.systems.jit import Array
from diagnostics.systems.system import System

# A high-order step covers under half a period of anything that it resolves.
_SAMPLES_PER_STEP, _LEAST_PER_STEP = 8, 2
# The twin's fewest is no multiple of the other's, so that they never alias a line alike.
_FEWEST, _FEWEST_OF_TWIN, _MOST = 4096, 4999, 2**22
# A spectrum that ends above this share of the least height has more lines beyond, folded back.
_FOLDED = 0.1
# An oscillation is dying away if each quarter of the span keeps less than this of its swing.
_FADING = 0.9
# The swings of so many parts of the span show whether they fall to nothing.
_PARTS = 9
_AT_REST = {"count": Quantity(0), "frequencies": Quantity([]), "dominant": Quantity(None)}


class Settings(settings.Running):
    of: settings.Expression = settings.of()
    transient: settings.Wait = settings.transient()
    time: settings.Span = settings.time(2000, 8192)
    height: settings.Share = settings.setting(0.05, "least amplitude, as a share of the tallest")


def fft_peaks(system: System, solver: Solver, chosen: Settings) -> Reading:
    """Peaks of the Fourier transform under a Kaiser window, each placed by a parabola."""
    count = _samples(system, solver, chosen)
    while True:
        samples = min(count, _MOST)
        watch = Watch(chosen.time, chosen.transient, samples=samples, budget=chosen.max_steps)
        run = trace(system, solver, watch)
        if not run.ok:
            return reading(system, run, {})
        if count > _MOST:
            doubt = f"the span needs over {_MOST} samples; shorten `time` or raise `height`"
            return reading(system, run, {}, doubt=doubt, fading=True)
        times, states = run.samples[:, 0], run.samples[:, 1:]
        values = system.along(chosen.of, times, states)
        if not np.isfinite(values).all():
            return reading(system, run, {}, doubt=UNDEFINED)
        noise = noise_of(system, solver, run, chosen.of, times, states)
        found = peaks(values, chosen.time / (count - 1), chosen.height, noise)
        if system.kind.discrete or not (solver.reference and _folded(found)):
            break
        count *= 4
    # Their differences show a ripple that lasts on a falling baseline.
    fall = (dies_away(_swings(each, _PARTS), noise) for each in (values, np.diff(values)))
    dying = solver.reference and len(found.found) > 0 and all(fall)
    return reading(
        system,
        run,
        found.quantities,
        draw=lambda: [views.amplitude_spectrum(found, chosen.of)],
        fading=_fading(values),
        under_way=len(found.found) > 1 and shifting(values),
        eventual=_AT_REST if dying else {},
    )


def _swings(values: Array, parts: int) -> Array:
    return np.array([np.ptp(part) for part in np.array_split(values, min(parts, len(values)))])


def _fading(values: Array) -> bool:
    swings = _swings(values, 4)
    return bool((swings[1:] < _FADING * swings[:-1]).all())


def _samples(system: System, solver: Solver, chosen: Settings) -> int:
    if system.kind.discrete:
        return int(chosen.time) + 1
    # A formula may swing far faster than the state that it is made of.
    turns = None if chosen.of in system.variables else chosen.of
    watch = Watch(chosen.time, chosen.transient, turns=turns, budget=chosen.max_steps)
    run = trace(system, solver, watch)
    steps = max(run.steps * chosen.time / (chosen.time + chosen.transient), len(run.events) / 2)
    fewest = _FEWEST_OF_TWIN if solver.twin else _FEWEST
    # Stiffness shortens the steps too. If fewer samples do not do, the spectrum shows it.
    affordable = max(_MOST - fewest, _LEAST_PER_STEP * steps)
    return max(fewest, int(min(_SAMPLES_PER_STEP * steps, affordable)))


def _folded(found: Peaks) -> bool:
    upper = found.amplitudes[len(found.amplitudes) // 2 :]
    return bool(len(found.found) and upper.max() > max(_FOLDED * found.cut, found.floor))


MEASURE = Measure(
    "fft_peaks",
    "Peaks in the amplitude spectrum, with leakage and rounding noise left out.",
    Settings,
    {
        "count": Yields(
            "count", "peaks at least `height` tall", sharpened_by=("time", "transient")
        ),
        "frequencies": Yields(
            "number", "cycles per unit time, tallest first", listed=True, sharpened_by=("time",)
        ),
        "dominant": Yields(
            "number",
            "the tallest peak's frequency; it can be told of a broad spectrum too",
            sharpened_by=("time",),
        ),
    },
    fft_peaks,
    serves=EVERY_KIND,
)
