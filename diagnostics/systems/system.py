"""A system: a model with values for its parameters and its start."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from diagnostics._facts import fact
from diagnostics.systems import screening
from diagnostics.systems.chart import chart
from diagnostics.systems.functions import Expr
from diagnostics.systems.jit import Array
from diagnostics.systems.kinds import FLOW, MAP, Kind
from diagnostics.systems.model import Model, Pairs
from diagnostics.systems.removable import regular
from diagnostics.systems.symbolic import applied
from diagnostics.systems.underflow import hinging
from diagnostics.systems.values import value_of


@dataclass(frozen=True)
class System:
    """A flow or a map, ready to run. `rules` are the starts that follow the parameters.

    With delays they also give the time before the start, unless it has a `past` from another run.
    """

    model: Model
    values: tuple[float, ...]
    start: tuple[float, ...]
    rules: Pairs = ()
    past: Any = None

    @property
    def fingerprint(self) -> object:
        """All but its `past`."""
        return self.model.fingerprint, self.values, self.start, self.rules

    @property
    def variables(self) -> tuple[str, ...]:
        return self.model.variables

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.model.parameters, self.values, strict=True))

    @property
    def kind(self) -> Kind:
        return MAP if self.is_map else FLOW

    @property
    def is_map(self) -> bool:
        return self.model.kind == "map"

    @property
    def slides(self) -> bool:
        """Whether a shift along an orbit gives another orbit, and so a neutral direction."""
        return not (self.is_map or self.model.forced)

    @property
    def vector(self) -> Array:
        """The parameters as compiled functions take them."""
        return np.array(self.values, dtype=float)

    def changed(self, values: Mapping[str, float]) -> "System":
        """The same system with other values for some parameters or starting variables."""
        merged = tuple(float(values.get(k, v)) for k, v in self.parameters.items())
        rules = tuple(rule for rule in self.rules if rule[0] not in values)
        start = dict(zip(self.variables, self.start, strict=True))
        if rules:
            start |= _by_rules(System(self.model, merged, self.start, rules))
        chosen = tuple(float(values.get(name, value)) for name, value in start.items())
        return System(self.model, merged, chosen, rules)

    def moved(self, offsets: Mapping[str, float]) -> "System":
        """With its start, and any history before it, moved by those amounts."""
        pairs = zip(self.variables, self.start, strict=True)
        start = tuple(value + offsets.get(name, 0.0) for name, value in pairs)
        rules = tuple((x, f"{text} + ({offsets.get(x, 0.0)!r})") for x, text in self.rules)
        return System(self.model, self.values, start, rules)

    def starting(self, state: Sequence[float] | Array, past: Any = None) -> "System":
        return System(self.model, self.values, tuple(map(float, state)), past=past)

    @fact
    def evaluate(self, text: str) -> float:
        """An expression's value at the start."""
        return self.at_start(self.model.expression(text))

    @fact
    def starts_within(self, condition: str) -> bool:
        return self.at_start(self.model.margin(condition)) > 0

    @fact
    def first_change(self) -> list[float]:
        """The right-hand side at the start."""
        known = self._known()
        return [_value(side, known) for side in self.model.sides]

    @fact
    def plainly_starts(self) -> bool:
        """If so, it is in its domain with a finite `first_change`. If not, it may yet be."""
        return screening.can_start(self.model, self._known())

    def at_start(self, value: Expr) -> float:
        return _value(value, self._known())

    def _known(self) -> dict[str, float]:
        return {"t": 0.0, **self.parameters, **dict(zip(self.variables, self.start, strict=True))}

    def along(self, text: str, times: Array, states: Array) -> Array:
        """An expression's value at each of the states; NaN where it hinges on an underflow."""
        if text in self.variables:
            return states[:, self.variables.index(text)]
        plain, vector = chart(self.model), self.vector
        values = plain.observer(text).rows(times, states, vector)[:, 0]
        if delicate := plain.delicate(self.model.expression(text)):
            values[hinging(delicate, times, states, vector)] = np.nan
        return values

    def meets(self, condition: str, times: Array, states: Array) -> np.ndarray:
        return chart(self.model).condition(condition).rows(times, states, self.vector)[:, 0] > 0


# Each solver of a grid asks for the same values of a sweep.
@fact
@functools.lru_cache(maxsize=1024)
def _by_rules(system: System) -> dict[str, float]:
    known = system._known()
    return {name: _value(system.model.expression(text), known) for name, text in system.rules}


def _value(value: Expr, known: dict[str, float]) -> float:
    return value_of(regular(value), known, applied)
