"""An explicit step as machine code. A loop over a table of weights takes several times as long."""

from typing import Any

from llvmlite import ir

from diagnostics.solvers.engine import run
from diagnostics.solvers.engine.emitting import FIELD, Body, Rows, extra_stages, stages
from diagnostics.solvers.engine.tableaus import Tableau
from diagnostics.systems import machine_code


def compiled(formula: Tableau, stride: int, lanes: int) -> tuple[dict[str, int], Any]:
    """The addresses of two functions of a run's context, and what keeps them alive.

    `attempt` takes the stages of a step. `extend` takes those that only the dense output needs.
    """
    module = ir.Module()
    width = run.GROUP if lanes == 1 and stride <= run.MOST_IN_GROUPS else run.LANES
    parts = {"attempt": stages(formula), "extend": extra_stages(formula)}
    for name, own in parts.items():
        body = Body(module, name, lanes)
        rows = Rows(body, body.address("work"), stride, stride, width)
        for stage, weights, state in own:
            rows.advance(weights, state)
            body.evaluate(body.address("field", FIELD.as_pointer()), rows, stage, weights, state)
        if name == "attempt":
            rows.estimate(formula)
        body.builder.ret_void()
    return machine_code.addresses(module, *parts, kept=True)
