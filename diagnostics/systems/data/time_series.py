"""A recorded series: one evenly sampled column of a data file."""

import hashlib
import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from diagnostics._errors import InputError
from diagnostics.systems.jit import Array
from diagnostics.systems.kinds import DATA, Kind

Gaps = Literal["refuse", "longest", "interpolate"]
Decimal = Literal["point", "comma"]


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Values `interval` apart. `notes` say what was done to the file's rows to get them."""

    values: Array = field(repr=False)
    interval: float = 1.0
    name: str = "value"
    unit: str = ""
    notes: tuple[str, ...] = ()
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        values = np.ascontiguousarray(self.values, dtype=float)
        if values.ndim != 1 or not np.isfinite(values).all() or not 0 < self.interval < math.inf:
            raise InputError("a series is one column of finite numbers, a positive interval apart.")
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "fingerprint", hashlib.sha256(values.tobytes()).hexdigest())

    @property
    def kind(self) -> Kind:
        return DATA

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.name,)
