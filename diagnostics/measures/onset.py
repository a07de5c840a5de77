"""The parameter at which the regime changes, as a bracket."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from diagnostics._errors import InputError
from diagnostics.measures import regime, settings, views
from diagnostics.measures.base import Measure, Yields
from diagnostics.measures.figure import Figure, Panel, layer
from diagnostics.measures.maxima import diagram_dots
from diagnostics.measures.reading import Quantity, Reading, unsure
from diagnostics.solvers.base import Solver
from diagnostics.systems.system import System

_Regime = Literal["equilibrium", "periodic", "quasiperiodic", "chaotic", "escaped"]
# Where in the bracket to look, in turn, when a look cannot tell.
_SHARES = (0.5, 0.2, 0.8)
_DRAWN = 160


class Settings(regime.Settings):
    parameter: settings.Parameter = settings.setting(..., "the parameter to move")
    between: settings.Between = settings.setting(..., "its range, in the order to go through it")
    becomes: _Regime | None = settings.setting(None, "the regime that begins")
    stops: _Regime | None = settings.setting(None, "or the regime that ends")
    points: Annotated[int, *settings.whole(2, 10_000)] = settings.setting(
        9, "values scanned before halving; a narrower window can be missed"
    )
    resolution: settings.Share = settings.setting(
        0.01, "the bracket sought, as a share of the range"
    )
    follow: bool = settings.setting(
        False, "start each run where the last one before the change ended"
    )

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if (self.becomes is None) == (self.stops is None):
            raise InputError("say which change to look for: give either `becomes` or `stops`.")
        return self


class _Search:
    def __init__(self, system: System, solver: Solver, chosen: Settings) -> None:
        self.system, self.solver, self.chosen = system, solver, chosen
        self.seen: dict[float, Reading] = {}

    def changed(self, value: float) -> bool | None:
        chosen, system = self.chosen, self.system.changed({self.chosen.parameter: value})
        found = self.seen[value] = regime.regime(system, self.solver, chosen)
        word = found.quantities.get("regime")
        # A solver that falls out of the domain has failed; the orbit has not escaped.
        if word is None or word.unsure or (found.failures and not self.solver.reference):
            return None
        changed = word.value == chosen.becomes if chosen.becomes else word.value != chosen.stops
        if chosen.follow and not changed and word.value != "escaped":
            self.system = self.system.starting(found.end)
        return bool(changed)

    def scan(self) -> tuple[float | None, float | None]:
        """The last value surely before the change and the first surely after it."""
        before = None
        for value in np.linspace(*self.chosen.between, self.chosen.points).tolist():
            changed = self.changed(value)
            if changed:
                return before, value
            before = value if changed is False else before
        return before, None

    def narrow(self, before: float, after: float) -> tuple[float, float]:
        sought = max(self.chosen.resolution, 1e-12) * abs(np.ptp(self.chosen.between))
        while abs(after - before) > sought:
            trials = (before + share * (after - before) for share in _SHARES)
            told = (
                (value, changed) for value in trials if (changed := self.changed(value)) is not None
            )
            if (trial := next(told, None)) is None:
                break
            before, after = (before, trial[0]) if trial[1] else (trial[0], after)
        return before, after


def onset(system: System, solver: Solver, chosen: Settings) -> Reading:
    search = _Search(system, solver, chosen)
    before, after = search.scan()
    value = Quantity(None)
    if before is not None and after is not None:
        before, after = search.narrow(before, after)
        value = Quantity(
            (before + after) / 2, abs(after - before) / 6, (min(before, after), max(before, after))
        )
    elif after is not None:
        value = unsure("the change has already happened where the range begins")
    elif any(each.failures or each.quantities["regime"].unsure for each in search.seen.values()):
        value = unsure("no change was seen, but the regime was unclear at some values")

    def draw() -> list[Figure]:
        values, name = np.linspace(*chosen.between, _DRAWN), system.variables[-1]
        systems = [system.changed({chosen.parameter: each}) for each in values]
        dots = diagram_dots(
            systems, solver, name, chosen.transient, chosen.time / 3, follow=chosen.follow
        )
        bracket = layer("vline", value.bounds or (), label="the bracket", tone="alert")
        caption = (
            f"The maxima of {name} at each {chosen.parameter}: one curve is a simple cycle, a split "
            "is a doubling, and a filled band is chaos. The change lies between the two lines."
        )
        return [
            Figure(
                caption,
                (
                    Panel(
                        chosen.parameter,
                        f"maxima of {name}",
                        (views.diagram(values.tolist(), dots), bracket),
                    ),
                ),
            )
        ]

    seen = search.seen.values()
    failures = tuple(failure for each in seen for failure in each.failures)
    found = unsure(value.unsure) if value.unsure else value.value is not None
    return Reading(
        {"value": value, "found": found}, sum(each.steps for each in seen), failures, draw=draw
    )


MEASURE = Measure(
    "onset",
    "The first parameter value at which a regime begins or ends: onset of chaos, crisis, extinction.",
    Settings,
    {
        "value": Yields("number", "the middle of the bracket; the whole bracket is graded"),
        "found": Yields("flag", "whether the scan met such a change"),
    },
    onset,
)
