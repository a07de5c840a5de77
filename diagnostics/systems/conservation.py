"""Find the linear totals that a system conserves, and solve them for some of its variables.

With a conserved total, equilibria and cycles come in families, one for each value of the total.
On the level set of the start they are isolated again.
"""

import dataclasses
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from diagnostics._late import sympy
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import BUILTINS, Expr, time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.simplices import is_a_game, simplices
from diagnostics.systems.symbolic import ARITHMETIC
from diagnostics.systems.system import System
from diagnostics.systems.values import value_of

# A sum this small beside its own terms is rounding. No solver could see so slow a leak either.
_CANCELLED = 1e-13
# Totals within this share of each other differ only by a solver's error.
_SAME_TOTAL = 1e-9
# A product is multiplied out only while that gives fewer terms than this.
_MOST_TERMS = 200
# Unrelated factors by which a moving parameter is changed, to see how a total depends on it.
_TRIALS = (1.37, 0.59, 2.23)
_MOST_NAMED = 8

Box = Mapping[str, tuple[float, float]]
# For each eliminated variable, the weights of the others in its total; its own weight is 1.
_Totals = dict[int, dict[int, float]]


@dataclass(frozen=True)
class LevelSet:
    """`system` is `original` with the eliminated variables turned into helpers.

    In a `game`, some of them are frequencies that add up to 1.
    """

    original: System
    system: System
    game: bool = False

    @property
    def eliminated(self) -> tuple[str, ...]:
        return tuple(x for x in self.original.variables if x not in self.system.variables)

    def box(self, box: Box) -> dict[str, tuple[float, float]]:
        return {name: ends for name, ends in box.items() if name in self.system.variables}

    def whole(self, states: Array, system: System) -> Array:
        """States of `system`, a changed copy of our own, with all of the original variables."""
        times = np.zeros(1)
        return np.column_stack([system.along(x, times, states) for x in self.original.variables])


def on_level_set(system: System, moving: str | None = None, box: Box | None = None) -> LevelSet:
    """The totals must hold for every value of the parameter `moving`.

    What `box` asks of the eliminated variables becomes part of the domain.
    """
    model = system.model
    if model.lags or model.resets:
        return LevelSet(system, system)
    weights = _weights(system, moving)
    games = _games(system, moving, weights)
    if not 0 < len(weights) + len(games) < len(system.variables):
        return LevelSet(system, system)
    names, rules = system.variables, dict(system.rules)
    starts = [
        f"({rules.get(x, repr(value))})" for x, value in zip(names, system.start, strict=True)
    ]
    solved = {
        names[own]: " + ".join(
            [starts[own], *(f"({w})*({starts[i]} - {names[i]})" for i, w in row.items())]
        )
        for own, row in weights.items()
    }
    solved |= {names[own[-1]]: " - ".join(["1", *(names[i] for i in own[:-1])]) for own in games}
    limits = [
        f"{low!r} <= {x} <= {high!r}" for x, (low, high) in (box or {}).items() if x in solved
    ]
    model = dataclasses.replace(
        system.model,
        equations=tuple(pair for pair in system.model.equations if pair[0] not in solved),
        helpers=(*system.model.helpers, *solved.items()),
        domain=(*system.model.domain, *limits),
    )
    reduced = dataclasses.replace(
        system,
        model=model,
        start=tuple(value for x, value in zip(names, system.start, strict=True) if x not in solved),
        rules=tuple(rule for rule in system.rules if rule[0] not in solved),
    )
    return LevelSet(system, reduced, bool(games))


def _games(
    system: System, moving: str | None, weights: Mapping[int, Iterable[int]]
) -> list[list[int]]:
    """The variables of each game's simplex, where they are in no total."""
    taken, found = {*weights, *itertools.chain(*weights.values())}, []
    tried = [system.changed({moving: x}) for x in _trials(system, moving)] if moving else [system]
    for own in simplices(tried[0]):
        places = np.flatnonzero(own).tolist()
        if taken.isdisjoint(places) and all(is_a_game(each, own) for each in tried):
            taken.update(places)
            found.append(places)
    return found


def _trials(system: System, moving: str) -> list[float]:
    return [(system.parameters[moving] or 1.0) * factor for factor in _TRIALS]


def totals_in_words(system: System, moving: str | None) -> list[str]:
    """Each that its level set keeps, as in `S + I + R = 1`."""
    if system.model.large or not on_level_set(system, moving).eliminated:
        return []
    found = []
    for row in _rows(system):
        used = np.flatnonzero(row)
        weights = ({1: "", -1: "-"}.get(round(row[i], 9), f"{row[i]:.4g}*") for i in used)
        terms = (weight + system.variables[i] for weight, i in zip(weights, used, strict=True))
        total = " + ".join(terms).replace("+ -", "- ") if len(used) <= _MOST_NAMED else "a long sum"
        found.append(f"{total} = {row @ system.start:.6g}")
    return found


def conserves_amounts(system: System) -> bool:
    """Whether its totals add up what cannot turn negative, so that a paper takes them as given.

    Other sums, such as a memristor's, are seldom noticed, and a paper counts the whole family.
    """
    start, weights = np.array(system.start), _rows(system)
    summed = np.flatnonzero(weights.any(axis=0))
    if (weights < 0).any():
        from scipy.optimize import linprog

        mixes = linprog(np.ones(len(weights)), -weights.T, 0 * start, bounds=(1, None))
        if not mixes.success:
            return False
    usual = np.where(start != 0, start, np.abs(start[summed]).max(initial=0.0) or 1.0)
    emptied = np.where(np.eye(len(start))[summed], 0.0, usual)
    sides = chart(system.model).field().rows(0.0, emptied, system.vector)
    return not (sides[np.arange(len(summed)), summed] < 0).any()


def _rows(system: System) -> Array:
    """The weights of each total."""
    size = len(system.start)
    totals = {} if system.model.resets else _totals(_coefficients(system), range(size))
    rows = [[row.get(i, float(i == own)) for i in range(size)] for own, row in totals.items()]
    return np.array(rows).reshape(-1, size)


def handed_over(system: System, index: int) -> Array | None:
    """The start without that variable. The others make up each total in proportion, if they can."""
    start, size = np.array(system.start), len(system.start)
    shares = [own for own in simplices(system) if own[index]]
    weights = np.array([*_rows(system), *shares]).reshape(-1, size)
    left, owed = np.where(np.arange(size) == index, 0.0, start), weights[:, index] * start[index]
    return _made_up(left, weights, owed)


def levelled(system: System, state: Array) -> Array:
    """The state with the totals of the start, in its own proportions if it can keep them."""
    start, weights = np.array(system.start), _rows(system)
    owed = weights @ (start - state)
    owed[np.abs(owed) <= _SAME_TOTAL * (np.abs(weights) @ np.abs(start))] = 0.0
    found = _made_up(state, weights, owed)
    return state + np.linalg.lstsq(weights, owed)[0] if found is None else found


def _made_up(left: Array, weights: Array, owed: Array) -> Array | None:
    """With what is `owed` to each total shared out in proportion, unless that changes a sign."""
    if not owed.any():
        return left
    factors = np.linalg.lstsq(weights * np.abs(left) @ weights.T, owed)[0]
    found = left + np.abs(left) * (factors @ weights)
    kept = np.allclose(weights @ (found - left), owed, rtol=0, atol=1e-9 * np.abs(owed).max())
    return found if kept and (found * left >= 0).all() else None


def _weights(system: System, moving: str | None) -> dict[int, dict[int, str]]:
    """The totals, with each weight as a formula."""
    # The last in this order are eliminated. A small variable would lose its digits in a total.
    order = np.argsort(np.abs(system.start), kind="stable").tolist()
    if moving is None:
        return _written(_totals(_coefficients(system), order))
    values = _trials(system, moving)
    tables = [_coefficients(system.changed({moving: value})) for value in values]
    each = [_totals(table, order) for table in tables]
    return _with_powers(each, moving, values) or _written(_totals(np.vstack(tables), order))


def _written(totals: _Totals) -> dict[int, dict[int, str]]:
    return {own: {i: _number(w) for i, w in row.items()} for own, row in totals.items()}


def _with_powers(
    each: Sequence[_Totals], name: str, values: Sequence[float]
) -> dict[int, dict[int, str]] | None:
    """Weights that go as a whole power of the parameter, as with a volume or a yield."""
    shapes = [{own: set(row) for own, row in totals.items()} for totals in each]
    if any(shape != shapes[0] for shape in shapes):
        return None
    found: dict[int, dict[int, str]] = {own: {} for own in each[0]}
    for own, index in ((own, index) for own, row in each[0].items() for index in row):
        weights = np.array([totals[own][index] for totals in each])
        power = round(math.log(abs(weights[1] / weights[0]), values[1] / values[0]))
        factors = weights / np.array(values) ** power
        if np.ptp(factors) > _CANCELLED * abs(factors[0]):
            return None
        found[own][index] = _number(factors[0]) + f"*{name}^({power})" * bool(power)
    return found


def _number(value: float) -> str:
    """The simple fraction or short decimal that the value is a rounding of, if there is one."""
    for simple in (Fraction(value).limit_denominator(1000), f"{value:.10g}"):
        if math.isclose(float(simple), value, rel_tol=_CANCELLED):
            return str(simple)
    return repr(float(value))


def _coefficients(system: System) -> Array:
    """A row for each different term, with its coefficient in each variable's change."""
    terms = _terms(system.model, system.kind.rest)
    known = system.parameters
    table = np.zeros((len(terms), len(system.variables)))
    for row, uses in enumerate(terms):
        for index, factors in uses.items():
            values = [_value(factor, known) for factor in factors]
            if not abs(sum(values)) <= _CANCELLED * sum(map(abs, values)):
                table[row, index] = sum(values)
    return table


def _value(factor: Expr, known: dict[str, float]) -> float:
    def applied(name: str, *values: float) -> float:
        return float((ARITHMETIC.get(name) or BUILTINS[name].value)(*values))

    try:
        return value_of(factor, known, applied)
    except (ArithmeticError, ValueError, TypeError):
        return math.nan


@functools.lru_cache(maxsize=128)
def _terms(model: Model, rest: float) -> list[dict[int, list[Expr]]]:
    found: dict[Expr, dict[int, list[Expr]]] = defaultdict(lambda: defaultdict(list))
    for index, (side, variable) in enumerate(zip(model.sides, model.state, strict=True)):
        for product in _multiplied_out(side - int(rest) * variable):
            factor, term = product.as_independent(time_symbol(), *model.state, as_Add=False)
            found[term][index].append(factor)
    return list(found.values())


def _multiplied_out(value: Expr) -> list[Expr]:
    if value.is_Add:
        return [term for part in value.args for term in _multiplied_out(part)]
    factors = [_multiplied_out(part) for part in value.args] if value.is_Mul else [[value]]
    if math.prod(map(len, factors)) > _MOST_TERMS:
        return [value]
    return [sympy.Mul(*choice) for choice in itertools.product(*factors)]


def _totals(table: Array, order: Sequence[int]) -> _Totals:
    """The table's null vectors by Gauss-Jordan elimination.

    Each entry is judged against the terms that made it, so no choice of units can matter.
    """
    if not np.isfinite(table).all():
        return {}
    table, sizes = table.copy(), np.abs(table)
    pivots: dict[int, int] = {}
    for column in order:
        rows = [
            row for row in np.flatnonzero(table[:, column]).tolist() if row not in pivots.values()
        ]
        if not rows:
            continue
        pivot = pivots[column] = max(rows, key=lambda r: abs(table[r, column]) / sizes[r, column])
        shares = table[:, column] / table[pivot, column]
        shares[pivot] = 0.0
        table -= np.outer(shares, table[pivot])
        sizes += np.outer(np.abs(shares), sizes[pivot])
        table[np.abs(table) <= _CANCELLED * sizes] = 0.0
    return {
        own: {i: -table[row, own] / table[row, i] for i, row in pivots.items() if table[row, own]}
        for own in order
        if own not in pivots
    }
