"""What a claim asks of `bifurcation` or `branch`."""

from typing import Annotated, Any, Literal, Self

from pydantic import ValidationInfo, model_validator

from diagnostics._errors import InputError
from diagnostics.measures import settings
from diagnostics.numerics.quantity import Quantity, Search
from diagnostics.systems.forcing import unforced

OF_A_FOLD = Quantity(None, instead="a fold has none. Expect `value`")
NO_EQUILIBRIA = Search(
    "for equilibria, and found none at all",
    open_ended=True,
    remedy="If a variable drifts or turns for ever, leave it out, or use its gap from another",
)


class Along(settings.Running):
    parameter: settings.Parameter = settings.setting(..., "the parameter to move")
    between: settings.Between = settings.setting(..., "its range, in the order to go through it")
    box: settings.Box = settings.setting({}, "where to look for equilibria")
    origin: Literal["attractor", "hopf"] = settings.setting(
        "attractor",
        "the cycle reached from `start` at `between[0]`, or born at the first Hopf point",
    )
    transient: settings.Wait = settings.setting(5000, "time allowed to reach the attractor")
    time: settings.Span = settings.setting(
        2000, "time over which it must repeat; six periods or more"
    )


class Settings(Along):
    type: Literal["fold", "branch", "hopf", "period_doubling", "neimark_sacker", "homoclinic"] = (
        settings.setting(
            ...,
            "`branch` covers transcritical and pitchfork points; `homoclinic` is the "
            "end of a branch of cycles",
        )
    )
    of: Literal["equilibrium", "cycle"] = settings.setting("equilibrium", "what bifurcates")
    cascade: Annotated[int, *settings.whole(0, 8)] = settings.setting(
        0, "how many times to go on to the doubled cycle at a doubling; it implies `of: cycle`"
    )

    near: list[settings.Range] = settings.near()

    @model_validator(mode="before")
    @classmethod
    def _of_a_cycle(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        cascades = given.get("type") == "period_doubling" and given.get("cascade")
        return {"of": "cycle"} | given if cascades or given.get("type") == "homoclinic" else given

    @model_validator(mode="after")
    def _possible(self, info: ValidationInfo) -> Self:
        system = unforced(settings.system_of(info), [self.parameter])
        if self.of == "equilibrium" or self.origin == "hopf":
            settings.autonomous(system, [self.parameter])
        if self.type == "homoclinic" and (self.of != "cycle" or not system.slides):
            raise InputError("a homoclinic end is that of a cycle of a flow without t. Check `of`.")
        if self.of == "cycle" and system.model.lags:
            raise InputError("the cycles of a flow with delays cannot be followed. Use `onset`.")
        discrete = system.is_map or self.of == "cycle"
        if self.type == "hopf" and discrete:
            raise InputError("for a map or a cycle, a Hopf point is `type: neimark_sacker`.")
        if self.type in ("period_doubling", "neimark_sacker") and not discrete:
            raise InputError(f"a flow's equilibrium has no {self.type}. Add `of: cycle`.")
        return self
