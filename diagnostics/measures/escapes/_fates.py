"""The escape times of a batch of starts, by iteration or by integration."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from diagnostics._late import sympy
from diagnostics.measures.escapes import _edge, _escape
from diagnostics.measures.reading import Breakdown, breakdowns
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.iterate import first_met, rounding
from diagnostics.solvers.trace import Trace, traces
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr, call
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function, parts
from diagnostics.systems.symbolic import fold
from diagnostics.systems.system import System

# An orbit that passes this size has blown up, as in a trace.
_HUGE = 1e150


@dataclass(frozen=True)
class Fates:
    """`times` are infinite where a start never escaped, and NaN where a solver could not tell."""

    times: Array
    steps: int
    failures: tuple[Breakdown, ...]


def iterated(system: System, solver: Solver, chosen: _escape.Settings, starts: Array) -> Fates:
    plain = chart(system.model)
    outside = plain.outside(system.model.domain)
    condition = plain.condition(chosen.when) if chosen.when else outside
    span = int(min(chosen.time, chosen.max_steps or math.inf))

    def first(met: Function, rows: Array, *, overflow_counts: bool) -> Array:
        addresses = (plain.field().address, met.address, outside.address)
        memory = rounding(solver, plain.field())
        return first_met(*addresses, system.vector, rows, span, memory, overflow_counts)

    # A polynomial is defined everywhere, so only by overflow does it give no number.
    if span == chosen.time and _is_polynomial(system.model):
        times = first(condition, starts, overflow_counts=not chosen.when)
        return Fates(times, int(np.minimum(times, span).sum()), ())
    ends = first(condition, starts, overflow_counts=True)
    ended = np.isfinite(ends)
    times, undefined = ends.copy(), np.zeros(len(starts), dtype=bool)
    stops = _sound_stop(system.model, chosen.when)
    undefined[ended] = np.isinf(first(stops, starts[ended], overflow_counts=False))
    if chosen.when:
        times[ended] = first(condition, starts[ended], overflow_counts=False)
    spent = ~ended & (span < chosen.time)
    times[undefined | spent] = math.nan
    failures = [Breakdown(Status.STALLED, end) for end in ends[undefined].tolist()]
    failures += [Breakdown(Status.OUT_OF_STEPS, span)] * int(spent.sum())
    return Fates(times, int(np.minimum(ends, span).sum()), tuple(failures))


@functools.lru_cache(maxsize=64)
def _is_polynomial(model: Model) -> bool:
    return all(
        part.is_Atom or part.is_Add or part.is_Mul or _is_whole_power(part)
        for part in parts(model.sides)
        if part.has(*model.state)
    )


def _is_whole_power(part: Expr) -> bool:
    return bool(part.is_Pow and part.exp.is_Integer and part.exp > 0)


@functools.lru_cache(maxsize=64)
def _sound_stop(model: Model, when: str | None) -> Function:
    """Positive where an orbit meets the condition, is outside the domain or has blown up."""
    margins = [model.margin(text, negated=True) for text in model.domain]
    margins += [call("abs", variable) - _HUGE for variable in model.state]
    margins += [model.margin(when)] if when else []
    # Each is reduced to a sign, so that one which is undefined cannot hide the others.
    signs = (fold("max", [call("sign", margin), sympy.S.Zero]) for margin in margins)
    return chart(model).compile([sympy.Add(*signs)])


def integrated(system: System, solver: Solver, chosen: _escape.Settings, starts: Array) -> Fates:
    runs = traces([system.starting(row) for row in starts], solver, _escape.watch(system, chosen))
    times = [
        _escape_time(system.starting(row), solver, chosen, run)
        for row, run in zip(starts, runs, strict=True)
    ]
    failed = [run for run, time in zip(runs, times, strict=True) if math.isnan(time)]
    return Fates(np.array(times), sum(run.steps for run in runs), breakdowns(system, failed))


def _escape_time(system: System, solver: Solver, chosen: _escape.Settings, run: Trace) -> float:
    if run.unresolved:
        return math.nan
    if _escape.escaped(chosen, run):
        doubted = _edge.doubt(system, solver, _escape.watch(system, chosen), run)
        return math.nan if doubted else run.time
    if run.ok or (not run.steps and run.status == Status.LEFT_DOMAIN):
        return math.inf
    # Only a solver's error takes an orbit through a wall, and then its fate is unknown.
    walled = bool(chart(system.model).bounds()[0]) and not solver.reference
    return math.inf if run.left and not walled else math.nan
