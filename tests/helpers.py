"""Systems with known answers, and short ways to audit them."""

import json
import sys
from pathlib import Path

from trials import records

from diagnostics import define_system, load_system
from diagnostics.audit.runner import InProcess, run_audit
from diagnostics.audit.running.profiles import profile
from diagnostics.claims.loading import load

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "diagnostics"]
LORENZ, HENON, LOGISTIC = map(load_system, ("lorenz", "henon", "logistic"))
FOOD_CHAIN = load_system("hastings-powell")


def flow(start, domain=(), parameters=None, **equations):
    start = dict(zip(equations, start, strict=True))
    return define_system(flow=equations, start=start, domain=domain, parameters=parameters)


def iterated(start, domain=(), parameters=None, **equations):
    start = dict(zip(equations, start, strict=True))
    return define_system(map=equations, start=start, domain=domain, parameters=parameters)


def reset(flow, start, *resets, domain=(), **parameters):
    rules = [{"when": when, "set": changes} for when, changes in resets]
    return define_system(flow=flow, start=start, resets=rules, domain=domain, parameters=parameters)


def one(equation):
    return flow((0.1,), x=equation, parameters={"p": 0})


def radial(growth, start=1.2):
    """A rotation at unit speed whose radius grows at that rate, with s the squared radius."""
    rate = f"({growth})".replace("s", "(x^2 + y^2)")
    return flow((start, 0), x=f"{rate}*x - y", y=f"x + {rate}*y", parameters={"p": 0})


def planar(kind, start=(0, 0), **equations):
    return (flow if kind == "flow" else iterated)(start, parameters={"p": 0}, **equations)


OSCILLATOR = flow((0, 1), x="y", y="-x")
DECAY = """
format: 1
system:
  flow: {x: -k*x}
  parameters: {k: 1}
  start: {x: 1}
claims:
  - id: decays
    says: x falls to 1/e.
    measure:
      state: {time: 1}
    expect: {x: 0.3679}
"""


def audit(path, name="standard", solvers=("RK45",), rtols=(1e-3, 1e-9), cache=False, select=None):
    """The record of an audit on a small grid, in this process."""
    return run_audit(load([path], select), profile(name, solvers, rtols), InProcess(), cache=cache)


def case_text(system, *claims, format=1):
    numbered = [{"id": f"c{index}"} | claim for index, claim in enumerate(claims)]
    return json.dumps({"format": format, "system": system, "claims": numbered}, indent=1)


def judged(system, measure, expect, format=2, **rest):
    """The record of one claim, by the references alone."""
    claim = {"system": system, "measure": measure, "expect": expect, **rest}
    return next(records([claim], InProcess(), format))
