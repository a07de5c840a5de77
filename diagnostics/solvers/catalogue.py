"""The solvers by name, and which of them serve as references."""

import dataclasses
import math
from typing import Any

from diagnostics._errors import InputError, unknown
from diagnostics._facts import fact
from diagnostics.solvers import taylor_link
from diagnostics.solvers.base import Solver, Status
from diagnostics.solvers.budgets import MOST_STEPS
from diagnostics.solvers.cyrk import CyRK
from diagnostics.solvers.engine.solver import STEPPED as STEPPED
from diagnostics.solvers.engine.solver import Engine
from diagnostics.solvers.iterate import Iterate
from diagnostics.solvers.odepack import Odepack
from diagnostics.solvers.scipy_ivp import SciPy
from diagnostics.solvers.taylor import Taylor
from diagnostics.systems import delays, screening
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import FUNCTIONS
from diagnostics.systems.jumps import has_jumps
from diagnostics.systems.model import Model
from diagnostics.systems.native import Function
from diagnostics.systems.system import System

GRID_SOLVERS: dict[str, tuple[type[Solver], str]] = {
    "Tsit5": (Engine, "explicit Runge-Kutta 5(4)"),
    "RK45": (Engine, "explicit Runge-Kutta 5(4), by Dormand and Prince"),
    "DOP853": (Engine, "explicit Runge-Kutta of order 8"),
    "Vern7": (Engine, "Verner's explicit Runge-Kutta 7(6)"),
    "Vern8": (Engine, "Verner's explicit Runge-Kutta 8(7)"),
    "LSODA": (Engine, "Adams or BDF by stiffness"),
    "BDF": (Engine, "implicit backward differences, Gear's method"),
    "Radau": (CyRK, "implicit Runge-Kutta of order 5"),
    "Taylor": (Taylor, "Taylor series, from heyoka (Linux only)"),
    "RK4": (Engine, "classical Runge-Kutta with a fixed step, by default rtol^(1/4)/4"),
    "SciPy": (SciPy, "SciPy's solve_ivp with RK45; hundreds of times slower"),
}
SOLVERS: dict[str, tuple[type[Solver], str]] = GRID_SOLVERS | {
    "Euler": (Engine, "Euler's method with a fixed step"),
    "Heun": (Engine, "Heun's method with a fixed step"),
    "ode45": (Engine, "MATLAB's default, with its own step control"),
    "AutoTsit5": (Engine, "Julia's default: Tsit5, or Rosenbrock23 where it is stiff"),
    "odeint": (Odepack, "SciPy's odeint, which is LSODA"),
    "deSolve": (Odepack, "the default of R's deSolve, which is LSODA"),
}
# Each tool's own rtol and atol, where they are not the common ones.
_COMMON_DEFAULTS = (1e-3, 1e-6)
_DEFAULTS = {"odeint": (1.49012e-8, 1.49012e-8), "deSolve": (1e-6, 1e-6)}
_ALIASES = {"solve_ivp": "SciPy"}
# A fixed step makes a map, whose iterates hold as many digits as a tight solver's.
_STEPPED_NOISE = (1e-9, 1e-12)
# The common default is rtol 1e-3 with atol 1e-6; every tolerance keeps that ratio.
_ATOL_PER_RTOL = 1e-3
# CyRK and SciPy silently raise any rtol below 100 roundings.
TIGHTEST = 2.3e-14
_LOOSEST = 0.5
_ROUNDING = 2.0**-52
# Far finer than a picture shows.
_SKETCHED = 1e-9
# Restarts that take a library some seconds.
_MOST_DELAYS = 10_000
# The tolerance that the rounding of t calls for, for each delay in the span, and at most.
_BLUR_A_DELAY, _MOST_BLUR = 1.1e-16, 1e-9


def named(name: str) -> str:
    """A solver's name, from any letter case."""
    spelled = {known.lower(): known for known in SOLVERS} | _ALIASES
    if name.lower() not in spelled:
        raise InputError(unknown("solver", name, SOLVERS))
    return spelled[name.lower()]


def as_used(
    name: str,
    rtol: float | None = None,
    atol: float | None = None,
    step: float | None = None,
    output: float | None = None,
) -> Solver:
    """A solver as a paper's authors ran it: what is not given is that tool's own default."""
    name = named(name)
    if output is not None and SOLVERS[name][0] is not Odepack:
        raise InputError(f"the times of output do not change a run of {name}. Remove `output`.")
    if output is not None and not 0 < output < math.inf:
        raise InputError(f"`output` {output:g} is not a positive time. Give one, such as 0.1.")
    if name in STEPPED:
        return _stepped(name, step, tolerant=(rtol, atol) != (None, None))
    if step is not None:
        fixed = ", ".join(STEPPED)
        raise InputError(f"{name} chooses its own steps. Remove `step`, or use one of {fixed}.")
    usual = _DEFAULTS.get(name, _COMMON_DEFAULTS)
    found = solver(name, usual[0] if rtol is None else rtol, usual[1] if atol is None else atol)
    return dataclasses.replace(found, output=output) if isinstance(found, Odepack) else found


def _stepped(name: str, step: float | None, *, tolerant: bool) -> Solver:
    if tolerant:
        raise InputError(
            f"{name} takes a fixed `step`, and no tolerance. Remove `rtol` and `atol`."
        )
    if step is None:
        raise InputError(f"{name} needs a step. Give one, such as 0.01, with `step` or `--step`.")
    if not 0 < step < math.inf:
        raise InputError(f"the step {step:g} is not a positive number. Give one, such as 0.01.")
    return Engine(name, *_STEPPED_NOISE, step=step)


def check_span(chosen: Solver, span: float) -> None:
    """Refuse a fixed step, or a spacing of outputs, that is absurdly small for a run."""
    step = chosen.step or getattr(chosen, "output", None)
    if step and span / step > MOST_STEPS:
        raise InputError(
            f"a step of {step:g} takes {span / step:.1e} steps to t = {span:g}, and the limit is "
            f"{MOST_STEPS:.0e}. Give one of {span / MOST_STEPS:.1e} or more, or shorten `time`."
        )


def solver(name: str, rtol: float = 1e-9, atol: float | None = None) -> Solver:
    """A solver that works on the equations as written."""
    name = named(name)
    if name in STEPPED and name not in GRID_SOLVERS:
        return _stepped(name, None, tolerant=False)
    if name == "Taylor" and not taylor_link.available():
        raise InputError("the Taylor solver needs heyoka. Install it, or choose Vern8.")
    if not (_ROUNDING if name == "Taylor" else TIGHTEST) <= rtol <= _LOOSEST:
        raise InputError(f"{name} cannot honour rtol {rtol:g}. Use {TIGHTEST} to {_LOOSEST}.")
    if atol is not None and not 0 < atol < math.inf:
        raise InputError(f"atol {atol:g} is not a positive number. Give one, such as 1e-9.")
    return SOLVERS[name][0](name, rtol, atol or float(f"{rtol * _ATOL_PER_RTOL:.12g}"))


def references(system: System | None, *, integrates: bool = True) -> tuple[Solver, Solver]:
    """The two independent computations that decide a claim."""
    if system is None or not integrates or system.is_map:
        names = ("iteration", "rounded otherwise") if integrates else ("direct", "second method")
        return Iterate(names[0], _ROUNDING, 0.0, True), Iterate(
            names[1], _ROUNDING, 0.0, True, True
        )
    return flow_references(smooth=_is_smooth(system.model))


@fact
def _is_smooth(model: Model) -> bool:
    rough = [name for name, function in FUNCTIONS.items() if not function.smooth]
    return screening.does_without(model, rough) or (chart(model).field().smooth and not model.lags)


@fact
def meets_events(model: Model) -> bool:
    """Whether a reference of the flow stops at resets or jumps."""
    return bool(model.resets) or (not _is_smooth(model) and has_jumps(model.sides))


def serves(chosen: Solver, system: Any) -> bool:
    """Whether the solver belongs on that kind of system's grid."""
    if system.model.lags:
        return isinstance(chosen, Engine) and chosen.shows_its_steps
    return not (system.model.large and chosen.implicit)


def for_span(chosen: Solver, system: System, span: float) -> Solver:
    """A library stops after each delay. Where that is too often, the engine stands in.

    Late in a run the rounding of t blurs the past, which Vern8 takes for its own error. So it is
    asked for no more digits than t has left.
    """
    if not (chosen.reference and chosen.name == "Vern8" and system.model.lags):
        return chosen
    lengths = delays.lengths(system)
    if not (span and len(counts := span / lengths[lengths > 0])):
        return chosen
    blur = min(_BLUR_A_DELAY * counts.min(), _MOST_BLUR)
    rtol = max(chosen.rtol, float(f"1e{math.floor(math.log10(blur))}"))
    kind = Engine if counts.max() > _MOST_DELAYS else type(chosen)
    return dataclasses.replace(kind(**dataclasses.asdict(chosen)), rtol=rtol)


def flow_references(*, smooth: bool = True) -> tuple[Solver, Solver]:
    second = Engine("DOP853", 1e-13, 1e-15, reference=True, twin=True)
    if smooth and taylor_link.available():
        return Taylor("Taylor", _ROUNDING, _ROUNDING, reference=True), second
    return CyRK("Vern8", 1e-13, 1e-15, reference=True), second


def loosened(reference: Solver, rtol: float, *, vectors: bool = True) -> Solver:
    """For runs that need fewer digits. With `vectors`, Taylor's method is slow to compile."""
    if isinstance(reference, Iterate) or reference.rtol >= rtol:
        return reference
    gives_way = vectors and isinstance(reference, Taylor)
    kind, name = (CyRK, "Vern8") if gives_way else (type(reference), reference.name)
    return kind(name, rtol, rtol / 100, reference=True, twin=reference.twin)


def for_vectors(chosen: Solver, field: Function) -> Solver:
    """Tangent equations too long to unroll make Taylor's method several times slower than Vern8."""
    gives_way = chosen.reference and isinstance(chosen, Taylor) and not taylor_link.unrolls(field)
    return flow_references(smooth=False)[0] if gives_way else chosen


def sketching(reference: Solver) -> Solver:
    """For the many runs of a picture, which decide nothing."""
    if not isinstance(reference, Taylor):
        return reference
    return Engine("DOP853", _SKETCHED, _SKETCHED / 100, reference=True)


def successor(failed: Solver, status: str, system: System) -> Solver | None:
    """The reference to try when one fails for a reason of its own, not of the orbit's."""
    if not failed.reference or isinstance(failed, Iterate) or failed.implicit:
        return None
    if status == Status.OUT_OF_STEPS and not system.model.large:
        # An explicit method crawls on a stiff system. Newton's iteration needs more room above
        # rounding than an explicit step does.
        return CyRK("LSODA" if failed.twin else "Radau", 1e-12, 1e-12, True, failed.twin)
    rough = not _is_smooth(system.model)
    if status == Status.STALLED and rough and failed.rtol < 1e-9:
        # The step that crosses a jump so accurately would be shorter than time can resolve.
        return dataclasses.replace(failed, rtol=failed.rtol * 100, atol=failed.rtol * 100)
    if status == Status.STALLED and isinstance(failed, Taylor):
        # A root or a real power has no series at zero, though the orbit may be sound.
        return flow_references(smooth=False)[0]
    return None


def as_run(chosen: Solver, system: Any) -> Solver:
    """The reference that did the work: Vern8, where Taylor's step failed to link."""
    if (
        isinstance(chosen, Taylor)
        and chosen.reference
        # Asking about a field compiles its step, which a measure may have had no need of.
        and taylor_link.FAILED.is_set()
        and not taylor_link.links(chart(system.model).field(), chosen.rtol, 1)
    ):
        return dataclasses.replace(chosen.stand_in(), rtol=TIGHTEST)
    return chosen


def yardstick(system: System, judged: Solver) -> Solver:
    """The reference to hold a solver against: the first, or for that one, the second."""
    first, second = references(system)
    return second if judged.reference and not judged.twin else first
