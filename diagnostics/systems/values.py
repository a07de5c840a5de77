"""An expression's value for given numbers, without compiling anything."""

import functools
from collections.abc import Callable, Mapping

from diagnostics.systems.functions import Expr
from diagnostics.systems.native import parts
from diagnostics.systems.symbolic import translate

# An operation's name and the places of its arguments; or no name, and a symbol's name or a number.
_Step = tuple[str, tuple[int, ...]] | tuple[None, str | float]


def value_of(value: Expr, known: Mapping[str, float], apply: Callable[..., float]) -> float:
    """`apply` is as for `translate`. A name that is not `known` is NaN."""
    found: list[float] = []
    for step in _steps(value):
        if step[0] is not None:
            found.append(apply(step[0], *[found[place] for place in step[1]]))
        else:
            found.append(known.get(step[1], float("nan")) if isinstance(step[1], str) else step[1])
    return float(found[-1])


@functools.lru_cache(maxsize=4096)
def _steps(value: Expr) -> list[_Step]:
    """A sweep asks at each of its values, and walking SymPy's tree costs more than the sums."""
    steps: list[_Step] = []

    def added(step: _Step) -> int:
        steps.append(step)
        return len(steps) - 1

    places = {each: added((None, each.name)) for each in parts([value]) if each.is_Symbol}
    last = translate(value, places, lambda x: added((None, x)), lambda op, *at: added((op, at)))
    return steps[: last + 1]
