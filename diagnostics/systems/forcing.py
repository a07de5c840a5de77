"""The time scales of a forced flow: its period, and its briefest feature."""

import dataclasses
import functools
import math
from collections.abc import Collection, Sequence
from fractions import Fraction

import numpy as np

from diagnostics._errors import InputError
from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.derivatives import derivative, rounding_bound
from diagnostics.systems.functions import Expr, name_of, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.parity import signs_after
from diagnostics.systems.system import System
from diagnostics.systems.uneven import uneven

# Periods in a ratio with a larger denominator are taken to have no common multiple.
_MOST_TURNS = 64
# Typed frequencies, such as 1 and 1.013, are in a ratio with no larger denominator, to that share.
_MOST_TYPED, _TYPED = 100_000, 1e-14
# A forcing that takes so many steps to repeat is an irrational one, typed to four digits.
_MOST_STEPS = 10_000
# A map is tried at no more steps than this.
_MOST_TIMES = 400_000
# The forcing is looked at this often over a span; a briefer pulse can still be missed.
_LOOKS, _SEEN = 2**15, 0.8
# The field repeats if it comes back to this share of its swing, or to this many roundings.
_REPEATS, _ROUNDINGS = 1e-9, 1e3 * 2.0**-52
# A start of zero tells nothing of a variable's units, so each of these is tried.
_UNITS = (1e-12, 1e-6, 1.0, 1e6, 1e12)
# Unrelated periods come back within this share of a turn, mostly after fewer than so many.
_IN_PHASE, _MOST_WAITED = 1e-3, 2000
_WAVES = ("sin", "cos", "tan", "mod")
_HALF_A_TURN = {"sin": -1, "cos": -1, "tan": 1}
_PHASES = np.array([0.083, 0.41, 0.67, 0.894])


def unforced(system: System, moving: Collection[str] = ()) -> System:
    """With 0 written for its parameters that are zero and not `moving`, if that takes t out."""
    zeros = tuple(name for name, x in system.parameters.items() if not (x or name in moving))
    if not (zeros and system.model.forced):
        return system
    return dataclasses.replace(system, model=_without_forcing(system.model, zeros))


@functools.lru_cache(maxsize=64)
def _without_forcing(model: Model, zeros: tuple[str, ...]) -> Model:
    plainer = model.with_zeros(zeros)
    try:
        return model if plainer.forced else plainer
    except InputError:
        # It divides by one of them.
        return model


def forcing_period(system: System) -> float:
    """The least common period of the sines, cosines and `mod`s of time; NaN if there is none."""
    every = _periods_of(system)
    periods = every[np.isfinite(every)]
    if not len(periods):
        return math.nan
    ratios = [Fraction(each / periods.min()).limit_denominator(_MOST_TURNS) for each in periods]
    common = float(periods.min() * math.lcm(*(ratio.numerator for ratio in ratios)))
    turns = np.nan_to_num(common / every)
    # The field shows nothing of what only times a reset.
    if system.model.resets and not np.allclose(turns, turns.round(), rtol=_REPEATS, atol=0):
        return math.nan
    if not _repeats(system, common):
        return math.nan
    return common / 2 if _halves(system.model, tuple(turns.round() % 2 == 1)) else common


def never_repeats(system: System) -> bool:
    """Whether it is forced by waves alone, of which two have periods in no ratio that was typed."""
    if not (system.model.forced and only_waves(system.model)):
        return False
    periods = _periods_of(system)
    ratios = periods[np.isfinite(periods)] / periods.min(initial=math.inf)
    nearest = [float(Fraction(each).limit_denominator(_MOST_TYPED)) for each in ratios]
    return not np.allclose(ratios, nearest, rtol=_TYPED, atol=0)


def steps_to_repeat(system: System) -> int:
    """Of a map's forcing, such as one of weeks and years; 0 if it is meant never to repeat."""
    if not (system.kind.discrete and system.model.forced and only_waves(system.model)):
        return 0
    periods = wave_periods(system)
    nearest = [Fraction(each).limit_denominator(_MOST_STEPS) for each in periods]
    if not np.allclose(periods, list(map(float, nearest)), rtol=_TYPED, atol=0):
        return 0
    steps = math.lcm(*(each.numerator for each in nearest))
    round_periods = all(each.denominator <= _MOST_TURNS for each in nearest)
    return steps if round_periods or steps < _MOST_STEPS else 0


def map_repeats(system: System, period: int) -> bool:
    """Whether a forced map is the same so many steps later, all through its slowest wave."""
    if (turn := steps_to_repeat(system)) and period % turn == 0:
        return True
    times = np.arange(min(math.ceil(slowest_wave(system)) + 1, _MOST_TIMES), dtype=float)
    return _same_later(system, times, period)


def slowest_wave(system: System) -> float:
    """The longest period among them; 0 if there is none."""
    return float(wave_periods(system).max(initial=0.0))


def wave_periods(system: System) -> Array:
    """Of the waves that move."""
    periods = _periods_of(system)
    return np.asarray(periods[np.isfinite(periods)])


def _periods_of(system: System) -> Array:
    return np.abs(_periods(system.model)(0.0, system.start, system.vector))


@functools.lru_cache(maxsize=64)
def _halves(model: Model, odd: tuple[bool, ...]) -> bool:
    """Whether the equations repeat in half the time, in which the `odd` waves make half a turn."""
    turned = {wave for wave, own in zip(_waves(model), odd, strict=True) if own}
    signs = {
        wave: _HALF_A_TURN.get(wave.builtin, 0) * turned.isdisjoint(parts(wave.args))
        for wave in turned
    }
    return all(sign == 1 for sign in signs_after(model.laws, signs))


def shows_all_within(system: System, span: float) -> bool:
    """Whether the equations do nothing later that they do not do within any span so long."""
    return not system.model.forced or (only_waves(system.model) and forcing_period(system) <= span)


@functools.lru_cache(maxsize=64)
def only_waves(model: Model) -> bool:
    """Whether time enters only as the steady phase of a sine or a `mod`."""
    time = time_symbol()

    def steady(phase: Expr) -> bool:
        if phase == time or not bare(phase):
            return True
        timed = [each for each in phase.args if each.has(time)]
        return bool(phase.is_Add or (phase.is_Mul and len(timed) == 1)) and all(map(steady, timed))

    @functools.cache
    def bare(part: Expr) -> bool:
        if name_of(part) in _WAVES and steady(part.args[0]):
            return any(map(bare, part.args[1:]))
        return bool(part == time) or any(map(bare, part.args))

    return not any(map(bare, model.laws))


def may_be_parted(system: System) -> bool:
    """Whether a pulse or the past may truly part two units, between any two samples."""
    model = system.model
    return bool(model.lags or model.resets or (model.forced and not only_waves(model)))


def back_in_phase(system: System, time: float, state: Array) -> float:
    """The next time at which the forcing is as at t = 0, or as near to that as it soon comes.

    It is `time` if the forcing has died away, and NaN if it goes on and has no periods.
    """
    periods = wave_periods(system)
    if not len(periods):
        times = time * (1 + np.append(0, _PHASES))
        states = np.tile(state, (len(times), 1))
        sides = chart(system.model).field().rows(times, states, system.vector)
        return time if np.allclose(sides, sides[0], rtol=_REPEATS, atol=0) else math.nan
    stride = 1.0 if system.kind.discrete else periods.max()
    times = (math.ceil(time / stride - _REPEATS) + np.arange(_MOST_WAITED)) * stride
    turns = times[:, None] / periods
    off = np.abs(turns - turns.round()).max(axis=1)
    return float(times[np.argmax(off <= max(off.min(), _IN_PHASE))])


def _repeats(system: System, period: float) -> bool:
    return _same_later(system, _PHASES * period, period)


def _same_later(system: System, moments: Array, period: float) -> bool:
    field, start = chart(system.model).field(), np.array(system.start)
    probes = np.array([uneven(len(start)) * np.where(start == 0, unit, start) for unit in _UNITS])
    states, times = np.repeat(probes, len(moments), axis=0), np.tile(moments, len(probes))
    now, later, bound = (
        function.rows(times + shift, states, system.vector).reshape(len(probes), len(moments), -1)
        for function, shift in ((field, 0), (field, period), (rounding_bound(field), period))
    )
    with np.errstate(invalid="ignore"):
        allowed = _REPEATS * np.ptp(now, axis=1, keepdims=True) + _ROUNDINGS * bound
        return not (np.abs(now - later) > allowed).any()


@functools.lru_cache(maxsize=64)
def _periods(model: Model) -> Function:
    return chart(model).compile(
        (wave.args[1] if wave.builtin == "mod" else 2 * math.pi) / _pace(wave)
        for wave in _waves(model)
    )


def _waves(model: Model) -> list[Expr]:
    return sorted((each for each in _periodic_parts(model.laws) if _pace(each) != 0), key=str)


def _periodic_parts(values: Sequence[Expr]) -> set[Expr]:
    return {part for part in parts(values) if name_of(part) in _WAVES}


def _pace(wave: Expr) -> Expr:
    """The rate of its phase, less any wavering."""
    phase, time = wave.args[0], time_symbol()
    inner = (each for each in _periodic_parts([phase]) if each.has(time))
    return derivative(phase.xreplace(dict.fromkeys(inner, sympy.S.One)), time)


@functools.lru_cache(maxsize=64)
def clocks(model: Model) -> tuple[int, ...]:
    """The variables that move at a constant rate and drive others."""
    used, fixed = parts(model.sides), {time_symbol(), *model.state}
    reset = {name for own in model.resets for name, _ in own.changes}
    return tuple(
        index
        for index, (variable, side) in enumerate(zip(model.state, model.sides, strict=True))
        if side != 0
        and not (model.large or model.lags or variable.name in reset)
        and parts([side]).isdisjoint(fixed)
        and variable in used
    )


@functools.lru_cache(maxsize=64)
def _pushes(model: Model) -> Function:
    """The right-hand sides, and their parts that depend on time and clocks alone."""
    timers = (time_symbol(), *(model.state[index] for index in clocks(model)))
    others = [variable for variable in model.state if variable not in timers]
    found: set[Expr] = set()
    for part in parts(model.sides):
        own = [each for each in part.args if each.has(*timers) and not each.has(*others)]
        if own and part.has(*others):
            found |= {part.func(*own)} if part.is_Add or part.is_Mul else set(own)
    found |= {side for side in model.sides if side.has(*timers)}
    return chart(model).compile(sorted(found, key=str))


def longest_step(system: System, begin: float, end: float, started: float = 0.0) -> float:
    """The longest step that cannot pass over a pulse of the forcing unseen.

    `started` is the time of the system's start, from which its clocks run.
    """
    model = system.model
    if system.is_map or not (model.forced or clocks(model)) or not begin < end:
        return math.inf
    start, timers = np.array(system.start), list(clocks(model))
    # Only the order of magnitude, so that the starts of an ensemble share one answer.
    probe = uneven(len(start)) * np.ldexp(0.5, np.round(np.frexp(start)[1] / 8).astype(int) * 8)
    rates = np.zeros(len(start))
    if timers:
        rates[timers] = chart(model).field()(0.0, start, system.vector)[timers]
        probe[timers] = start[timers] - rates[timers] * started
    return _longest_step(model, system.values, (tuple(probe), tuple(rates)), begin, end)


@functools.lru_cache(maxsize=256)
def _longest_step(
    model: Model,
    values: tuple[float, ...],
    line: tuple[tuple[float, ...], tuple[float, ...]],
    begin: float,
    end: float,
) -> float:
    times = np.linspace(begin, end, _LOOKS + 1)
    states = line[0] + np.outer(times, line[1])
    push = _pushes(model).rows(times, states, np.array(values, dtype=float))
    push = np.ascontiguousarray(np.nan_to_num(push, posinf=0, neginf=0).T)

    def travel(stride: int) -> Array:
        # From two offsets, since a pulse at a round time falls on every coarse grid from one.
        grids = (np.r_[0, first:_LOOKS:stride, _LOOKS] for first in (0, stride // 2))
        return np.asarray(
            np.min([np.abs(np.diff(push[:, at])).sum(axis=1) for at in grids], axis=0)
        )

    # Look ever more coarsely, until some of the ups and downs go missing.
    whole, stride = travel(1) - 1e-9 * np.abs(push).max(axis=1), 1
    while stride < _LOOKS and (travel(2 * stride) >= _SEEN * whole).all():
        stride *= 2
    return math.inf if stride == _LOOKS else stride * (end - begin) / _LOOKS / 2
