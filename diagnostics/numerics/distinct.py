"""How many different heights a sequence of maxima settles on."""

import dataclasses

import numpy as np

from diagnostics.numerics.outset import shifting
from diagnostics.numerics.quantity import Quantity
from diagnostics.systems.jit import Array, kernel_brief

# The periods at which heights are looked at for convergence, and the turns that takes.
_LAGS = (1, 2, 3, 4, 6, 8)
_FEWEST_TURNS = 5
# Two limits may lie this much nearer together than Aitken's rule says, in units of the way that it
# extrapolates.
_UNDERRATED = 1.2
# A split may be dying if its inverse square still gains this share of what it gained before.
_UNBRAKED = 0.9
# Movement below this share of the width cannot change the count.
_SLACK = 0.01
# A spiral whose last quarter keeps more of its spread than this is taken to be near its limit.
_SHRUNK = 0.9
# Aitken's rule leaves a damped swing less than this share of its last size.
_LEFT = 0.25
# Heights that fall at random leave no gap of this many times their usual spacing.
_CHANCE = 100
# Heights that repeat are told apart down to this many times the solver's noise, up to this period.
_CLEAR, _LONGEST = 1e4, 64
# Heights that come again within the noise differ if they are this many times as far apart.
_UNCHANGED = 1e3
# Limits this many times the extrapolated way apart surely differ, and may do so.
_SURELY, _POSSIBLY = 3.0, 0.3


@kernel_brief
def _covering(ascending: Array, width: float) -> int:
    """How many intervals of that width it takes to cover the values."""
    count, edge = 0, -np.inf
    for value in ascending:
        if value > edge:
            count, edge = count + 1, value + width
    return count


@kernel_brief
def _monotone(heights: Array, lag: int, slack: float) -> bool:
    """Whether every subsequence of that stride keeps to one direction."""
    for first in range(lag):
        rose = fell = False
        for i in range(first + lag, len(heights), lag):
            rose |= heights[i] - heights[i - lag] > slack
            fell |= heights[i - lag] - heights[i] > slack
            if rose and fell:
                return False
    return True


@kernel_brief
def _first_monotone(heights: Array, longest: int, slack: float) -> int:
    """The shortest such stride, or 0."""
    for lag in range(1, longest + 1):
        if _monotone(heights, lag, slack):
            return lag
    return 0


def distinct(heights: Array, span: float, resolution: float) -> Quantity:
    """The count, where heights within `resolution` times the `span` are the same.

    Heights that are still converging look like many, so they are carried to their limits. Where
    new heights keep coming, the count is only a lower bound.
    """
    width, half = resolution * span, len(heights) // 2
    seen, early, late = (
        _covering(np.sort(part), width) for part in (heights, heights[:half], heights[half:])
    )
    most = seen if early == seen else max(seen, int(1 / resolution) + 1)
    for lag in (lag for lag in _LAGS if 1 < seen >= lag and _shows_a_trend(heights, lag)):
        if not _monotone(heights, lag, _SLACK * width):
            continue
        turns = heights[len(heights) % lag :].reshape(-1, lag)
        limits = _limits(turns, width)
        if limits is None:
            return Quantity(seen, bounds=(1, most), scatter=0.0)
        # A limit is known only as well as the way that was extrapolated.
        doubt = _UNDERRATED * np.abs(limits - turns[-1]).max()
        count = _covering(np.sort(limits), width)
        fewest = _covering(np.sort(limits[~_dying(turns, width)]), width + doubt)
        return Quantity(count, bounds=(fewest, count), scatter=0.0)
    unsettled = seen > 1 and (
        len(heights) < _FEWEST_TURNS or _closing_in(heights, width) or shifting(heights)
    )
    return Quantity(seen, bounds=(1 if unsettled else late, most), scatter=0.0)


def dies_away(swings: Array, noise: float) -> bool:
    """Whether they keep shrinking, towards a limit that may be none.

    Beside a Hopf point they shrink like a power of time, as a split does beside a doubling.
    """
    if len(swings) >= _FEWEST_TURNS**2 and (np.diff(swings) >= 0).any():
        # Two modes beat, but their envelope still falls.
        swings = swings[len(swings) % _FEWEST_TURNS :].reshape(_FEWEST_TURNS, -1).max(axis=1)
        noise = max(noise, swings[0] / 2 / _CLEAR)
    if len(swings) < _FEWEST_TURNS or (np.diff(swings) >= 0).any():
        return False
    late = swings[len(swings) // 3 :, None]
    earlier, later = np.diff((_three(late)[:, 0] / swings[-1]) ** -2.0)
    if swings[0] - swings[-1] > _CLEAR * noise and later > _UNBRAKED * earlier:
        return True
    limit = _limits(late, 0.0)
    return limit is not None and bool(limit[0] < _LEFT * swings[-1])


def with_close_ones(found: Quantity, heights: Array, width: float, noise: float) -> Quantity:
    """The count, raised where the heights repeat and some lie closer together than `width`.

    Down a cascade the splits shrink geometrically, so any fixed width merges some.
    """
    late = heights[len(heights) // 2 :]
    fewest, most = _repeating(late, width, noise)
    exact = _repeating_exactly(late, noise)
    fewest, most = max(fewest, exact), max(most, exact)
    low, high = found.bounds or (found.value, found.value)
    bounds = max(low, fewest), max(high, most)
    return dataclasses.replace(found, value=max(found.value, fewest), bounds=bounds)


def _repeating(heights: Array, widest: float, noise: float) -> tuple[int, int]:
    """The fewest and the most limits, at the finest width at which the heights have settled."""
    width = _CLEAR * noise
    while 0 < width < widest:
        if lag := _first_monotone(
            heights, min(_LONGEST, len(heights) // _FEWEST_TURNS), _SLACK * width
        ):
            turns = heights[len(heights) % lag :].reshape(-1, lag)
            if (limits := _limits(turns, width)) is None:
                return 0, 0
            way = np.abs(limits - turns[-1]).max()
            return (
                _covering(np.sort(limits[~_dying(turns, width)]), width + _SURELY * way),
                _covering(np.sort(limits), width + _POSSIBLY * way),
            )
        width *= 10
    return 0, 0


def _repeating_exactly(heights: Array, noise: float) -> int:
    """How many there are if they come again unchanged, for which two turns are enough; else 0."""
    longest = min(_LONGEST, (len(heights) - 1) // 2)
    misses = np.abs(heights[-1 - np.arange(1, longest + 1)] - heights[-1:])
    for lag in (1 + np.flatnonzero(misses <= noise)).tolist():
        turns = heights[len(heights) % lag :].reshape(-1, lag)
        if np.ptp(turns, axis=0).max() <= noise:
            return _covering(np.sort(turns[-1]), _UNCHANGED * noise)
    return 0


def _shows_a_trend(heights: Array, lag: int) -> bool:
    """Whether there are enough turns that they would not keep to one direction by chance."""
    return len(heights) >= 3 * lag and len(heights) - 2 * lag >= _FEWEST_TURNS - 2


def bands(heights: Array, span: float, resolution: float) -> Quantity:
    """The groups that gaps of `resolution` times the `span` part. A longer run may fill a gap.

    So the least count is of the gaps that the second half of the run has left as wide as it found.
    """
    if not len(heights):
        return Quantity(0, scatter=0.0)
    gaps, lasting = _gaps(
        np.sort(heights), np.sort(heights[: (len(heights) + 1) // 2]), resolution * span
    )
    return Quantity(gaps + 1, bounds=(lasting + 1, gaps + 1), scatter=0.0)


@kernel_brief
def _gaps(ascending: Array, early: Array, width: float) -> tuple[int, int]:
    """How many are wider than that, and how many of those last."""
    steps, count, lasting, above = ascending[1:] - ascending[:-1], 0, 0, 0
    for index, gap in enumerate(steps):
        while above < len(early) and early[above] < ascending[index + 1]:
            above += 1
        if gap > width:
            before = early[above] - early[above - 1] if 0 < above < len(early) else np.inf
            count += 1
            lasting += gap > _SHRUNK * before and _dwarfs(gap / _CHANCE, steps)
    return count, lasting


@kernel_brief
def _dwarfs(length: float, steps: Array) -> bool:
    """Whether it is longer than most of the steps."""
    shorter = 0
    for step in steps:
        shorter += step < length
    return 2 * shorter > len(steps)


@kernel_brief
def _closing_in(heights: Array, width: float) -> bool:
    """Whether at some stride the heights spiral in: each quarter lies inside the one before."""
    for lag in _LAGS:
        if len(heights) < 8 * lag:
            break
        first, length = len(heights) % (4 * lag), len(heights) // (4 * lag) * lag
        nested, earliest, latest = True, 0.0, 0.0
        for phase in range(lag):
            low, high = -np.inf, np.inf
            for quarter in range(4):
                begin = first + quarter * length
                part = heights[begin + phase : begin + length : lag]
                # The arrays' own methods would make numba load SciPy's linear algebra.
                nested &= min(min(part) - low, high - max(part)) > _SLACK * width
                low, high = min(part), max(part)
                earliest = max(earliest, (high - low) * (quarter == 0))
            latest = max(latest, high - low)
        if nested and latest < _SHRUNK * earliest:
            return True
    return False


def _limits(turns: Array, width: float) -> Array | None:
    """Each column's limit by Aitken's rule, or None if one is not slowing down."""
    earlier, later = np.diff(_three(turns), axis=0)
    moving = np.abs(later) > _SLACK * width
    if (np.abs(later) >= np.abs(earlier))[moving].any():
        return None
    return np.asarray(turns[-1] + np.divide(later**2, earlier - later, out=0 * later, where=moving))


def _dying(turns: Array, width: float) -> np.ndarray:
    """The columns that may yet join the one half a period before them.

    Beside a doubling a split shrinks like a power of time, and Aitken's rule stops short. By the
    normal form, it is the split's inverse square that moves geometrically.
    """
    dying = np.zeros(turns.shape[1], dtype=bool)
    if len(dying) % 2 == 0:
        splits = np.abs(np.subtract(*np.hsplit(_three(turns), 2)))
        earlier, later = np.diff(np.maximum(splits, _SLACK * width) ** -2.0, axis=0)
        shrinking = splits[1] - splits[2] > _SLACK * width
        dying[len(dying) // 2 :] = shrinking & (later > _UNBRAKED * earlier)
    return dying


def _three(turns: Array) -> Array:
    """Evenly spaced turns, as far apart as they can be, up to the last."""
    stride = (len(turns) - 1) // 2
    return turns[[-1 - 2 * stride, -1 - stride, -1]]
