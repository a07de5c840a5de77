"""Libraries that load when first used, since a check or a run from the cache may need none."""

import importlib
from typing import Any


class _Late:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        found = getattr(importlib.import_module(self._name), attribute)
        setattr(self, attribute, found)
        return found


flint: Any = _Late("flint")
mpmath: Any = _Late("mpmath")
sympy: Any = _Late("sympy")
