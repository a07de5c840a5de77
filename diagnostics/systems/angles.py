"""Find the variables that are angles, and so may wind for ever on a closed orbit.

The periodic functions in the equations propose shifts, and evaluating the equations tests them.
"""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems import screening
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.functions import Expr, name_of, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.system import System
from diagnostics.systems.uneven import ODD
from diagnostics.systems.wrapping import modulus

_PERIODS = {"sin": 2 * math.pi, "cos": 2 * math.pi, "tan": math.pi, "floor": 1.0, "ceil": 1.0}
# Periods in a ratio with a larger denominator are taken to have no common multiple.
_MOST_TURNS = 64
# Powers and products repeat sooner than their factors, as sin(x)^2 does.
_MOST_PARTS = 12
# Enough for some to fall on a pulse that lasts a hundredth of a turn.
_PROBES = 1024
# Probes span these powers of ten, so that in any units some show each term.
_DECADES = 12
# Some are shifted by up to this power of ten in turns.
_FARTHEST = 6
# The equations repeat when they do to this share of how much they vary over the shift.
_REPEATS = 1e-8
# A relative change of the state by this much shows what rounding can do to the equations.
_NUDGE = 1e-12


def turns(system: System) -> Array:
    """For each variable, the least shift after which the equations repeat; 0 if there is none.

    A map repeats if its image moves by whole turns. The turn of a variable that a map wraps in
    `mod` is that modulus.
    """
    return _lattice(system.model, system.values)[0].copy()


def wraps(system: System) -> Array:
    """The turn of each angle that a map brings back into one range; 0 for the others."""
    found = turns(system)
    if not (system.is_map and found.any()):
        return 0 * found
    return np.where(_moduli(system.model)(0.0, found, system.vector), found, 0.0)


def unwrapped(system: System) -> Array:
    """The turn of each angle that winds on; 0 for the others."""
    return np.where(wraps(system), 0.0, turns(system))


def shifts(system: System) -> Array:
    """A row for each independent shift of the state that leaves the equations as they were.

    Beside each angle's own turn, these are the turns that several variables of a flow must make
    together, as two pendulums joined by a spring do.
    """
    return _lattice(system.model, system.values)[1].copy()


def reduced(differences: Array, rows: Array) -> Array:
    """Differences of states, less the whole turns in them. `rows` are the system's `shifts`."""
    for row in rows:
        differences = differences - np.round(wound(differences, row))[..., None] * row
    return differences


def reach(rows: Array) -> Array:
    """The most that each variable can range before it comes round; infinite if it never does."""
    longest = np.abs(rows).max(axis=0, initial=0.0)
    return np.where(longest > 0, longest, np.inf)


def wound(states: Array, row: Array) -> Array:
    """The states' positions along one of the `shifts`, in turns."""
    leading = np.flatnonzero(row)[0]
    return np.asarray(states[..., leading] / row[leading])


@dataclass(frozen=True)
class _Trial:
    """Tests shifts at `states`. `rates` are the periodic parts' turns per unit of a variable."""

    model: Model
    parameters: Array
    rates: Array
    states: Array

    def sides(self, states: Array) -> Array:
        times = np.arange(len(states)) % 7 * (1.0 if self.model.kind == "map" else ODD)
        return chart(self.model).field().rows(times, states, self.parameters)

    def repeats(self, shift: Array, whole: Array) -> bool:
        """Whether the sides change by nothing, or by multiples of `whole` where that is not 0."""
        moved = self.states + _leaps() * shift
        here, there = self.sides(self.states), self.sides(moved)
        varies = np.abs(self.sides(self.states + ODD * shift) - here)
        rounding = _NUDGE * np.abs(here)
        for index in range(len(shift)):
            nudged = moved.copy()
            nudged[:, index] *= 1 + _NUDGE
            rounding += np.abs(self.sides(nudged) - there)
        missed = np.abs(reduced(there - here, np.diag(whole)[whole > 0]))
        allowed = _REPEATS * np.abs(_leaps()) * (varies + whole) + rounding
        return bool(np.isfinite(missed).all(axis=1).any() and not (missed > allowed).any())

    def counts(self, index: int, turn: float) -> bool:
        """Whether that side takes only values whole turns apart, as floor(x + 10.5) does."""
        values = self.sides(self.states)[::2, index] / turn
        gaps = np.diff(values[np.isfinite(values)])
        return bool((np.abs(gaps - np.round(gaps)) <= _REPEATS).all())

    def least(self, direction: Array, images: Array | None = None) -> float:
        """The least multiple of `direction` that repeats. `images` are a map's other turns."""

        def fits(length: float) -> bool:
            shift = length * direction
            if images is None:
                return self.repeats(shift, np.zeros(len(shift)))
            return self.repeats(shift, np.where(shift != 0, shift, images))

        found = next(filter(fits, _proposed(self.rates, direction)), 0.0)
        # With its amplitude at zero a term repeats after anything, and keeps the turn as written.
        if not found or fits(ODD * found):
            return found
        return next(found / k for k in range(_MOST_PARTS, 0, -1) if fits(found / k))


@functools.cache
def _leaps() -> Array:
    """How often each probe is shifted. Some go far, since a threshold may lie many turns away."""
    found, generator = np.ones((_PROBES, 1)), np.random.default_rng(1)
    far = np.round(10 ** generator.uniform(0, _FARTHEST, found[::3].shape))
    found[::3] = far * generator.choice([-1, 1], far.shape)
    return found


def _proposed(rates: Array, direction: Array) -> list[float]:
    """The common period of the periodic parts along a direction, and then their own periods."""
    along = np.abs(rates @ direction)
    periods = np.unique(1 / along[along > _REPEATS * (np.abs(rates) @ np.abs(direction))])[::-1]
    if not len(periods):
        return []
    ratios = [Fraction(periods[0] / each).limit_denominator(_MOST_TURNS) for each in periods]
    common = periods[0] * math.lcm(*(ratio.denominator for ratio in ratios))
    return list(dict.fromkeys([float(common), *periods.tolist()]))


@functools.lru_cache(maxsize=256)
def _lattice(model: Model, values: tuple[float, ...]) -> tuple[Array, Array]:
    size, parameters = len(model.variables), np.array(values, dtype=float)
    plain = model.resets or model.large or screening.does_without(model, [*_PERIODS, "mod"])
    if plain or not _periodic(model):
        return np.zeros(size), np.empty((0, size))
    rates = _rates(model)(0.0, np.zeros(size), parameters).reshape(-1, size)
    rates = np.nan_to_num(rates, posinf=0.0, neginf=0.0)
    longest = np.array([max(_proposed(rates, axis), default=0.0) for axis in np.eye(size)])
    trial = _Trial(model, parameters, rates, _probes(longest))
    with np.errstate(all="ignore"):
        if model.kind == "map":
            own, joint = _of_map(trial, longest), []
        else:
            own = np.array([trial.least(axis) for axis in np.eye(size)])
            joint = [trial.least(each) * each for each in _unresisted(trial, own == 0)]
    rows = np.array([*joint, *np.diag(own)])
    return own, rows[rows.any(axis=1)]


def _probes(periods: Array) -> Array:
    generator, shape = np.random.default_rng(0), (_PROBES, len(periods))
    decades = generator.uniform(-_DECADES, _DECADES, shape)
    decades[::2] = 0
    decades[1::4] = decades[1::4, :1]
    sizes = np.where(periods > 0, periods, 10**decades)
    states = sizes * generator.uniform(-1, 1, shape)
    # Roots and logarithms are defined only on one side.
    states[: _PROBES // 2] = np.abs(states[: _PROBES // 2])
    return np.asarray(states)


def _of_map(trial: _Trial, longest: Array) -> Array:
    axes = np.eye(len(longest))
    moduli = np.abs(_moduli(trial.model)(0.0, longest, trial.parameters))
    found = np.where(moduli > 0, moduli, longest)

    def turn(index: int) -> float:
        others = found * (1 - axes[index])
        if moduli[index] > 0:
            return float(moduli[index] * trial.repeats(moduli[index] * axes[index], others))
        least = trial.least(axes[index], found)
        # An image that stays put, as in x -> sin(x), lies on an interval and not on a circle.
        if not least or trial.repeats(least * axes[index], others):
            return 0.0
        return least * (not trial.counts(index, least))

    # A variable that proves to be no angle takes with it those whose turns moved it.
    for _ in range(len(found) + 1):
        before, found = found, np.array([turn(index) for index in range(len(found))])
        if (before == found).all():
            break
    return found


def _unresisted(trial: _Trial, among: np.ndarray) -> list[Array]:
    """Directions of several variables along which only the periodic parts of a flow change."""
    from scipy.linalg import null_space

    size = len(among)
    if among.sum() < 2 or not trial.rates[:, among].any():
        return []
    rows = _secular(trial.model).rows(ODD, trial.states[: 8 * size : 2], trial.parameters)
    rows = rows.reshape(-1, size)[:, among]
    rows = rows[np.isfinite(rows).all(axis=1) & rows.any(axis=1)]
    if not len(rows):
        return []
    rows /= np.abs(rows).max(axis=1, keepdims=True)
    units = np.abs(rows).max(axis=0)
    basis = null_space(rows[:, units > 0] / units[units > 0], _NUDGE)
    # The projector's distinct columns part groups that turn independently of each other.
    projector = basis @ basis.T
    projector[np.abs(projector) < _REPEATS] = 0.0
    leading = np.unique([np.flatnonzero(row)[0] for row in projector if row.any()]).astype(int)
    directions = np.zeros((len(leading), size))
    directions[:, np.flatnonzero(among)[units > 0]] = projector[leading] / units[units > 0]
    return list(directions)


@functools.lru_cache(maxsize=256)
def _periodic(model: Model) -> tuple[Expr, ...]:
    found = (part for part in parts(model.sides) if name_of(part) in (*_PERIODS, "mod"))
    return tuple(sorted((part for part in found if part.has(*model.state)), key=str))


def _frozen(model: Model, value: Expr) -> Expr:
    """The expression with a constant in place of each periodic part."""
    held = {part: sympy.Float(ODD + k) for k, part in enumerate(_periodic(model))}
    return value.xreplace(held)


def _constant(model: Model, value: Expr) -> Expr:
    return sympy.S.Zero if value.has(time_symbol(), *model.state) else value


@functools.lru_cache(maxsize=64)
def _rates(model: Model) -> Function:
    found = []
    for part in _periodic(model):
        period = part.args[1] if name_of(part) == "mod" else _PERIODS[name_of(part)]
        phase = _frozen(model, part.args[0])
        found += [_constant(model, derivative(phase, each) / period) for each in model.state]
    return chart(model).compile(found)


@functools.lru_cache(maxsize=64)
def _secular(model: Model) -> Function:
    sides = [_frozen(model, side) for side in model.sides]
    return chart(model).compile(derivative(side, each) for side in sides for each in model.state)


@functools.lru_cache(maxsize=64)
def _moduli(model: Model) -> Function:
    return chart(model).compile(modulus(model, index) for index in range(len(model.state)))
