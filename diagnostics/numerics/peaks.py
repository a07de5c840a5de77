"""The amplitude spectrum of evenly spaced values, and its peaks."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics.numerics.quantity import SIGMAS, Quantity, Search, unsure
from diagnostics.systems.jit import Array

# This Kaiser window leaks under a millionth of a peak; its main lobe is five bins to each side.
_KAISER, LEAKAGE, _LOBE = 16.0, 2e-6, 3
# Zero padding, so that a parabola finds a peak to a small part of a bin.
_PADDING = 4
# An oscillation that has fallen to this share of its first swing has died away.
_DECAYED = 1e-6
# A peak within this share of the height asked for may fall on either side of it.
_BORDERLINE = 0.005
# A lone steady line is placed to this share of a bin.
_PLACED = 1 / 300
# The parabola leaves a lone line this far from the shape that it should have.
_MISFIT = 1e-4
# A peak whose flanks differ from a lone line's by this share may be two lines, or a broad one.
_BLURRED = 0.05
# Bins to each side at which a peak is compared with a lone line.
_FLANKS = np.array([-2, -1, 1, 2])
# The height of a broad spectrum's peak is random, so one with this share of the tallest's may lead.
_RIVAL = 0.5
# So many means keep a swing of under three periods in the span.
_BASELINE_PARTS = 12
# Rivals that spread over more than this share of its frequency are no one band.
_ONE_BAND = 0.5
_UNRESOLVED = "some peaks are too close, too slow or too near `height` to count; raise `time`"
_BROAD = "Raise `time`. Of a broad spectrum, as chaos has, expect only `dominant`"
_SLOW = "a swing too slow for the span may be the tallest; raise `time`"
_BRIEF = Search("for periods under a third of the span", open_ended=True, remedy="Raise `time`")
_RUNG_DOWN = Search(
    "for swings that last to the end of the span",
    open_ended=True,
    remedy="End `time` before they die away",
)


@dataclass(frozen=True)
class Peaks:
    """`found` and `tops` place the peaks that reach `cut`. Below `floor` is only noise."""

    frequencies: Array
    amplitudes: Array
    found: Array
    tops: Array
    cut: float
    floor: float
    quantities: dict[str, Any]


def peaks(values: Array, interval: float, height: float, noise: float) -> Peaks:
    """The peaks that reach `height` times the tallest and stand above the `noise`."""
    amplitudes = _amplitudes(values)
    padded = 2 * (len(amplitudes) - 1)
    width, step = padded / len(values), 1 / (padded * interval)
    logs = np.log(amplitudes + 1e-300)
    places, tops = _summits(logs, _LOBE * width)
    # At the highest frequency a line and its mirror image coincide.
    tops = np.where(places > len(amplitudes) - 1.5, tops / 2, tops)
    alive = np.ptp(values[-max(len(values) // 4, 2) :]) > max(noise, _DECAYED * np.ptp(values))
    # A drift leaks too, though it has no peak of its own.
    floor = max(noise, LEAKAGE * np.ptp(values) / 2)
    cut = max(floor, max(height, LEAKAGE) * tops.max(initial=0.0)) if alive else np.inf
    order = np.argsort(-tops, kind="stable")[: int((tops >= cut).sum())]
    blur = _blur(logs, places[order], width)
    drifts = amplitudes[: int(_LOBE * width) + 1].max() >= cut
    slow = drifts and _turns_back(values, cut)
    count = _count(tops, cut, hidden=int((blur > _BLURRED).sum() + slow))
    errors = step * _misplaced(blur, width)
    lines = [
        Quantity(frequency, error, scale=frequency, definite=True)
        for frequency, error in zip(places[order] * step, errors, strict=True)
    ]
    search = None
    if count.bounds != (len(order), len(order)):
        search = Search("in the spectrum of the span", _UNRESOLVED, remedy=_BROAD)
    if drifts and not len(order):
        count = dataclasses.replace(count, search=_BRIEF)
    if not alive and _turns_back(values, max(noise, height * np.ptp(values))):
        count = dataclasses.replace(count, search=_RUNG_DOWN)
    if not len(order):
        dominant = Quantity(None, search=count.search)
    elif _rivalled_by_a_slow_swing(values, amplitudes[: int(_LOBE * width) + 1], tops.max()):
        dominant = unsure(_SLOW)
    else:
        dominant = _dominant(logs, places, tops, width, step)
    return Peaks(
        frequencies=np.asarray(np.arange(len(amplitudes)) * step, dtype=float),
        amplitudes=amplitudes,
        found=places[order] * step,
        tops=tops[order],
        cut=cut if alive else noise,
        floor=noise,
        quantities={
            "count": count,
            "frequencies": Quantity(lines, search=search or count.search),
            "dominant": dominant,
        },
    )


def _dominant(logs: Array, places: Array, tops: Array, width: float, step: float) -> Quantity:
    """The tallest peak's frequency, between those of all that another stretch might make so."""
    tall = tops >= _RIVAL * tops.max()
    places, tops = places[tall], tops[tall]
    blur = _blur(logs, places, width)
    broad = (blur > _BLURRED).any()
    rivals = broad | (tops >= (1 - _BORDERLINE) * tops.max())
    # By chance all of them may lie to one side of the band's middle.
    margins = SIGMAS * _misplaced(blur, width) + broad * (np.ptp(places) / 4 + width)
    low = max((places - margins)[rivals].min() * step, 0.0)
    high = (places + margins)[rivals].max() * step
    value, error = places[tops.argmax()] * step, (high - low) / (2 * SIGMAS)
    if np.ptp(places[rivals]) * step > _ONE_BAND * value:
        ends = f"{places[rivals].min() * step:.3g} to {places[rivals].max() * step:.3g}"
        return unsure(f"no peak leads: some from {ends} are about as tall", value)
    return Quantity(value, error, bounds=(low, high), scale=value, definite=True)


def _misplaced(blur: Array, width: float) -> Array:
    """Two lines this blurred, of any heights, lie within twice its root of their common peak."""
    return np.asarray(width * (_PLACED + 2 * np.sqrt(blur) / SIGMAS))


def _amplitudes(values: Array) -> Array:
    from scipy.fft import next_fast_len

    window = np.kaiser(len(values), _KAISER)
    padded = 2 * next_fast_len(_PADDING * len(values) // 2 + 1)
    shifted = values - values[0]
    centred = (shifted - np.average(shifted, weights=window)) * window
    return np.asarray(2 * np.abs(np.fft.rfft(centred, padded)) / window.sum())


def _turns_back(values: Array, swing: float) -> bool:
    """Whether the values both rise and fall by that much, as a mere drift does not."""
    rise = (values - np.minimum.accumulate(values)).max()
    fall = (np.maximum.accumulate(values) - values).max()
    return bool(min(rise, fall) > swing)


def _rivalled_by_a_slow_swing(values: Array, lowest: Array, tallest: float) -> bool:
    """A baseline that only rises or falls fills the `lowest` bins too, but is no swing."""
    if lowest.max() < _RIVAL * tallest:
        return False
    parts = np.array_split(values, min(_BASELINE_PARTS, len(values)))
    baseline = [np.average(each, weights=np.hanning(len(each) + 2)[1:-1]) for each in parts]
    return _turns_back(np.array(baseline), _RIVAL * tallest)


def _count(tops: Array, cut: float, hidden: int) -> Quantity:
    """`hidden` is how many more lines there may be, which the span is too short to show."""
    count = int((tops >= cut).sum())
    fewest, most = (int((tops >= cut * (1 + side * _BORDERLINE)).sum()) for side in (1, -1))
    # A broad spectrum's peaks are random, and their number scatters as a count of them would.
    scatter = np.sqrt(count) if count > 1 else 0.0
    return Quantity(count, bounds=(max(fewest, min(count, 1)), most + hidden), scatter=scatter)


def _blur(logs: Array, places: Array, width: float) -> Array:
    """How far each peak's shape is from the window's own, in logarithms of amplitude."""
    last = len(logs) - 1
    bins = np.round(places[:, None] + np.append(0, _FLANKS) * width).astype(int)
    root = np.sqrt(_KAISER**2 - (np.pi * (bins - places[:, None]) / width) ** 2)
    excess = logs[last - np.abs(last - bins)] - np.log(np.sinh(root) / root)
    misfit = np.abs(excess[:, 1:] - excess[:, :1]).max(axis=1)
    # The window is discrete, so it differs from the formula by about one part in its length.
    return np.asarray(np.maximum(misfit - 2 * width / last - _MISFIT, 0.0))


def _summits(logs: Array, lowest: float) -> tuple[Array, Array]:
    """The place and amplitude of each local maximum above bin `lowest`, by a parabola."""
    mirrored = np.append(logs, logs[-2])
    left, middle, right = mirrored[:-2], mirrored[1:-1], mirrored[2:]
    at = np.flatnonzero((middle > left) & (middle >= right))
    # A slow drift leaves a bump beside zero that is no oscillation.
    at = at[at + 1 >= lowest]
    shift = (left[at] - right[at]) / (2 * (left[at] - 2 * middle[at] + right[at]))
    return at + 1 + shift, np.exp(middle[at] - (left[at] - right[at]) * shift / 4)
