"""How large an expression is along a run, and how finely the solver knows it."""

import functools
from decimal import Decimal

import numpy as np

from diagnostics._late import sympy
from diagnostics.solvers.base import Solver
from diagnostics.solvers.trace import Trace
from diagnostics.systems.cancellation import cancellation
from diagnostics.systems.chart import chart, derivative
from diagnostics.systems.functions import time_symbol
from diagnostics.systems.jit import Array
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.system import System
from diagnostics.systems.underflow import UNDERFLOW

# A reference's orbit strays by up to this many times its error in one step.
_STRAY = 100
# At rest its steps grow so long that the curve between them trembles by this many tolerances of
# the way that it came.
_TREMBLE = 1e5
# Rounding alone, gathered over the steps in which a slow contraction forgets it, gives this share.
_ROUNDING = 1e-12
# Terms that range over less than this share of what one variable would do to them are conserved.
_CONSERVED = 1e-8
# A term drifts if each quarter of the run takes it between these shares of its way. Then this share
# of its range still keeps a scale well above the term's error.
_QUARTER, _OF_A_DRIFT = (0.125, 0.5), 1e-7
# Enough states for a typical size.
_LOOKS = 64
UNDEFINED = (
    "`of` is undefined on part of the orbit, or hinges on a variable below 1e-308; choose one that "
    "is finite wherever the orbit goes, or end the span sooner"
)


def variable_noise(system: System, solver: Solver, run: Trace, states: Array) -> Array:
    """For each of the states, the least change in each variable that is not the solver's error."""
    # A variable that has come to rest at zero keeps the error of the terms that brought it there.
    reach = np.tile(run.extent, (len(states), 1))
    sizes = np.fmax(np.abs(states), reach)
    logged = list(solver.chart(system).logged)
    reach[:, logged] = own = np.abs(states[:, logged]) + UNDERFLOW
    sizes[:, logged] = own * np.maximum(1.0, np.abs(np.log(own)))
    errors = solver.atol + solver.rtol * sizes
    if solver.reference:
        errors = solver.rtol * (_STRAY * sizes + _TREMBLE * reach)
    return np.asarray(np.maximum(errors, _ROUNDING * sizes + UNDERFLOW))


def noise_of(
    system: System, solver: Solver, run: Trace, of: str, times: Array, states: Array
) -> float:
    """The least swing of an expression about these states that is not the solver's error."""
    if of in system.variables:
        index = system.variables.index(of)
        largest = states[[np.abs(states[:, index]).argmax()]]
        return float(variable_noise(system, solver, run, largest)[0, index])
    stride = max(1, len(times) // _LOOKS)
    times, states = times[::stride], states[::stride]
    slopes = _finite(_gradient(system.model, of).rows(times, states, system.vector))
    carried = (np.abs(slopes) * variable_noise(system, solver, run, states)).sum(axis=1)
    cancelled = cancellation(chart(system.model).observer(of)).rows(times, states, system.vector)
    own = _STRAY * np.finfo(float).eps * _finite(cancelled[:, 0])
    return float(np.median(carried + own)) + UNDERFLOW


def scale_of(system: System, run: Trace, of: str, times: Array, states: Array) -> float:
    """How far an expression ranges from the start on, or the widest of its terms if they cancel.

    If they cancel further in, as in a conserved norm, it is how far one variable would move it.
    """
    if of in system.variables:
        return float(run.extent[system.variables.index(of)])
    times, states = np.append(0.0, times), np.vstack([system.start, states])
    terms = _finite(_terms(system.model, of).rows(times, states, system.vector))
    shares = np.where(np.append(False, _drifting(terms[1:, 1:])), _OF_A_DRIFT, 1.0)
    widest = float((shares * np.ptp(terms, axis=0)).max())
    stride = max(1, len(times) // _LOOKS)
    slopes = _gradient(system.model, of).rows(times[::stride], states[::stride], system.vector)
    sizes = np.minimum(np.abs(states[::stride]), run.extent)
    moved = float(np.median((np.abs(_finite(slopes)) * sizes).max(axis=1)))
    return widest if widest > _CONSERVED * moved else moved


def last_digit(system: System, of: str) -> float:
    """Its unit, in a constant term with decimals. That may be rounded, as in `x - 0.3047`."""
    if of in system.variables:
        return 0.0
    terms = sympy.Add.make_args(system.model.expression(of))
    values = _terms(system.model, of)(0.0, system.start, system.vector)[1:].tolist()
    places = (
        int(Decimal(repr(value)).as_tuple().exponent)
        for term, value in zip(terms, values, strict=True)
        if value % 1 > 0 and not term.has(time_symbol(), *system.model.state)
    )
    return max((10.0**each for each in places), default=0.0)


def _drifting(values: Array) -> np.ndarray:
    """Whether each column goes on one way, so that its range tells only the length of the run."""
    if len(values) < _LOOKS:
        return np.zeros(values.shape[1], bool)
    quarters = np.array([np.ptp(each, axis=0) for each in np.array_split(values, 4)])
    least, most = np.outer(_QUARTER, np.abs(values[-1] - values[0]))
    return np.asarray(((quarters > least) & (quarters < most)).all(axis=0))


def _finite(values: Array) -> Array:
    return np.nan_to_num(values, posinf=0.0, neginf=0.0)


@functools.lru_cache(maxsize=64)
def _gradient(model: Model, of: str) -> Function:
    return chart(model).compile(derivative(model.expression(of), each) for each in model.state)


@functools.lru_cache(maxsize=64)
def _terms(model: Model, of: str) -> Function:
    value = model.expression(of)
    return chart(model).compile([value, *sympy.Add.make_args(value)])
