"""Where each entry of a small orbit's state is held while a step is taken."""

from dataclasses import dataclass
from typing import Any

from diagnostics.solvers.engine.run import GROUP
from diagnostics.systems.native import Function
from diagnostics.systems.symbolic import translate


@dataclass(frozen=True)
class Arrangement:
    """The `plain` entries are taken one by one.

    Each of the `bundles` lists a few tangent vectors by their first entry. They are taken side by
    side, so that their equation is worked out once for all.
    """

    plain: list[int]
    bundles: list[list[int]]
    size: int

    @property
    def leading(self) -> list[int]:
        """The plain entries, and then those of each bundle's first vector."""
        return self.plain + [own[0] + i for own in self.bundles for i in range(self.size)]

    @property
    def packs(self) -> list[list[int]]:
        wide = [[first + i for first in own] for own in self.bundles for i in range(self.size)]
        return in_groups(self.plain) + wide


def in_groups(entries: list[int]) -> list[list[int]]:
    return [entries[at : at + GROUP] for at in range(0, len(entries), GROUP)]


def plainly(field: Function) -> Arrangement:
    return Arrangement(list(range(len(field.state))), [], 0)


def bundled(field: Function) -> Arrangement:
    """Vectors share a bundle only if their equations round alike."""
    size, count = (field.layout.size, field.layout.vectors) if field.layout else (0, 0)
    firsts = [size * (1 + vector) for vector in range(count)]
    model = _operations(field, size, size)
    alike = [first for first in firsts if _operations(field, first, size) == model]
    bundles = [own for own in in_groups(alike) if len(own) > 1]
    taken = {first + i for own in bundles for first in own for i in range(size)}
    return Arrangement([k for k in range(len(field.state)) if k not in taken], bundles, size)


def _operations(field: Function, first: int, size: int) -> list[Any]:
    """One vector's equations in the order of their arithmetic, with its entries as numbers."""
    own = slice(first, first + size)
    known = {each: each for each in (field.time, *field.parameters, *field.state[:size])}
    known |= {each: ("entry", i) for i, each in enumerate(field.state[own])}
    return [translate(each, known, repr, lambda *parts: parts) for each in field.outputs[own]]
