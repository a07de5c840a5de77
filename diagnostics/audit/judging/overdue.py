"""A claim that fails from a start at which a reset is due already, and so does not fire."""

import numpy as np

from diagnostics._facts import fact
from diagnostics.claims.claim import Claim
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import TINY, time_symbol
from diagnostics.systems.native import parts
from diagnostics.systems.system import System


def overdue_reset(claim: Claim) -> str:
    """A script would fire it at once, so the paper's orbit may be another."""
    system = claim.question.system
    if claim.no_solver or not (isinstance(system, System) and system.model.resets):
        return ""
    when = _overdue(system)
    return when and (
        f"{when} holds at the start, so that reset does not fire there. If the paper's does, start "
        "from the state after it"
    )


@fact
def _overdue(system: System) -> str:
    model, plain, start = system.model, chart(system.model), np.array(system.start)
    read = parts(model.sides)
    for reset in model.resets:
        if model.margin(reset.when).has(time_symbol()) or not system.starts_within(reset.when):
            continue
        margin = plain.condition(reset.when)
        depth, rate = (each(0.0, start, system.vector)[0] for each in (margin, plain.rate(margin)))
        after = map(system.at_start, model.image(reset))
        moved = (x for x, old, new in zip(model.state, start, after, strict=True) if old != new)
        # A ball that is thrown up from the floor has had its bounce, and a counter is not felt.
        if (depth > TINY or rate > 0) and any(x in read or margin.outputs[0].has(x) for x in moved):
            return reset.when
    return ""
