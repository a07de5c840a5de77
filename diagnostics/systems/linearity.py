"""Tell equations that are linear in the state, whose tangent vectors owe nothing to the orbit."""

import functools

from diagnostics.systems.functions import Expr
from diagnostics.systems.model import Model


@functools.lru_cache(maxsize=256)
def is_linear(model: Model) -> bool:
    """As written. There may be terms without a variable, and t anywhere."""
    state = set(model.state)

    def linear(part: Expr) -> bool:
        if part in state or part.free_symbols.isdisjoint(state):
            return True
        varying = [each for each in part.args if not each.free_symbols.isdisjoint(state)]
        return (part.is_Add or (part.is_Mul and len(varying) == 1)) and all(map(linear, varying))

    return not (model.lags or model.resets) and all(map(linear, model.sides))


def is_homogeneous(model: Model) -> bool:
    """Whether it is linear, and every term has a variable."""
    origin = dict.fromkeys(model.state, 0)
    return is_linear(model) and all(side.xreplace(origin) == 0 for side in model.sides)
