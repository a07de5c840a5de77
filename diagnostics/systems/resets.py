"""A flow's resets, as the functions that a run needs of them."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass

from diagnostics._late import sympy
from diagnostics.systems.derivatives import derivative
from diagnostics.systems.functions import Expr
from diagnostics.systems.native import Function, Layout


@dataclass(frozen=True)
class Resets:
    """A row is a value, then its slopes by each variable, by time and by the layout's parameter.

    `guards` gives a row for each reset's margin, and each of `images` one for each variable that
    it has `changed`. Each of `margins` takes a level after the parameters, and gives how far its
    margin is above that.
    """

    layout: Layout
    sides: Function
    guards: Function
    margins: tuple[Function, ...]
    images: tuple[Function, ...]
    changed: tuple[list[int], ...]


@functools.lru_cache(maxsize=256)
def resets(field: Function) -> Resets | None:
    layout = field.layout
    if layout is None or not layout.resets:
        return None
    orbit, level = field.state[: layout.size], sympy.Symbol("#level")

    def compiled(outputs: Iterable[Expr], *more: Expr) -> Function:
        return Function(tuple(outputs), field.time, orbit, (*field.parameters, *more))

    def rows(values: Iterable[Expr]) -> Function:
        by = (*orbit, field.time, layout.parameter or level)
        return compiled(
            entry for value in values for entry in (value, *(derivative(value, x) for x in by))
        )

    images = [image for _, image in layout.resets]
    changed = [[k for k, x in enumerate(orbit) if image[k] != x] or [0] for image in images]
    return Resets(
        layout=layout,
        sides=compiled(field.outputs[: layout.size]),
        guards=rows(margin for margin, _ in layout.resets),
        margins=tuple(compiled([margin - level], level) for margin, _ in layout.resets),
        images=tuple(rows(own[k] for k in at) for own, at in zip(images, changed, strict=True)),
        changed=tuple(changed),
    )
