"""Packs: doubles that a kernel adds or multiplies all at once, whatever the processor's width.

Every function here takes plain doubles too, and a double beside a pack stands for all its entries.
Entry for entry, the results are the same at any width. `pack_types` defines them for numba.
"""

import functools
import importlib
from typing import Any

from diagnostics.systems.jit import Deferred


def _defined(name: str) -> Any:
    return getattr(importlib.import_module("diagnostics.solvers.pack_types"), name)


def _deferred(*names: str) -> list[Deferred]:
    return [Deferred(functools.partial(_defined, name)) for name in names]


def zeros(width: int) -> Deferred:
    """A function that gives a pack of that many."""
    return Deferred(lambda: _defined("zeros")(width))


load, store, summed, total = _deferred("load", "store", "summed", "total")
gathered, greatest = _deferred("gathered", "greatest")
fused, larger, smaller, if_less = _deferred("fused", "larger", "smaller", "if_less")
magnitude, square_root, rough_power = _deferred("magnitude", "square_root", "rough_power")
