"""The types that measures build their settings from. Each checks itself against the system."""

import re
from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from diagnostics._errors import InputError, quoted, unknown
from diagnostics.systems import screening, symbolic
from diagnostics.systems.forcing import unforced
from diagnostics.systems.indices import element, spelled
from diagnostics.systems.system import System

# A flow's work is bounded by its steps, so its span only has to allow for small units of time.
_LONGEST = 1e20
# Hours of work for one run of a map.
_MOST_ITERATIONS = 1e10


def system_of(info: ValidationInfo) -> System:
    system: System = (info.context or {})["system"]
    return system


def autonomous(system: System, moving: Collection[str] = ()) -> System:
    """The system without a forcing that is switched off. Any other is refused."""
    if (system := unforced(system, moving)).model.forced:
        raise InputError(
            "a system that depends on t has no equilibria. Take t out with `where`, or ask about "
            "its cycle: the measure `cycle`, or `of: cycle` in `bifurcation`."
        )
    return system


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError("this must be a number. Write one such as 0.5, 1e-9 or 8/3.")
    return symbolic.number(value) if isinstance(value, str) else value


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _expression(text: str, info: ValidationInfo) -> str:
    system = system_of(info)
    if not screening.is_sound(system.model, text):
        system.model.expression(text)
    return spelled(text) if spelled(text) in system.variables else text


def _condition(text: str, info: ValidationInfo) -> str:
    system_of(info).model.margin(text)
    return text


def _surface(text: str, info: ValidationInfo) -> str:
    system_of(info).model.surface(text)
    return text


def _variable(name: str, info: ValidationInfo) -> str:
    return _known("variable", name, system_of(info).variables)


def _parameter(name: str, info: ValidationInfo) -> str:
    return _known("parameter", name, system_of(info).model.parameters)


def _changeable(name: str, info: ValidationInfo) -> str:
    system = system_of(info)
    return _known("variable or parameter", name, (*system.variables, *system.model.parameters))


def _symbol(name: str, info: ValidationInfo) -> str:
    return name if name == "t" else _changeable(name, info)


def _known(kind: str, name: str, valid: tuple[str, ...]) -> str:
    if spelled(name) not in valid:
        raise InputError(unknown(kind, name, valid))
    return spelled(name)


def _for_each_element(given: Any, info: ValidationInfo) -> Any:
    """With a key such as `x[i]` written out. An element that is named by itself wins over it."""
    if not isinstance(given, dict):
        return given
    general = [key for key in given if "[" in str(key) and not element(spelled(str(key)))]
    found: dict[str, Any] = {}
    for key in general:
        indices = system_of(info).model.indices.declaring(key)
        found |= {name: given[key] for name, _ in indices.elements(key, "0")}
    own = {key: value for key, value in given.items() if key not in general}
    named = {spelled(str(key)) for key in own}
    return {name: value for name, value in found.items() if name not in named} | own


def _pair(value: Any) -> Any:
    ends = re.split(r"\.\.+|…", value) if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{quoted(value)} is not a range. Write two numbers, as in [0, 1.5].")
    return ends


def _apart(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] == ends[1]:
        raise InputError("the range is empty. Give two different numbers.")
    return ends


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise InputError("the range is empty. Put the lower number first.")
    return ends


_SCALAR = WithJsonSchema({"type": ["number", "string"]})
_PAIR = WithJsonSchema({"type": ["array", "string"], "minItems": 2, "maxItems": 2})

Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_number), _SCALAR]
Whole = Annotated[int, BeforeValidator(_number), _SCALAR]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_number), _SCALAR]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_number), _SCALAR]
Span = Annotated[float, Field(gt=0, le=_LONGEST), BeforeValidator(_number), _SCALAR]
Wait = Annotated[float, Field(ge=0, le=_LONGEST), BeforeValidator(_number), _SCALAR]
Formula = Annotated[str, BeforeValidator(_text), _SCALAR]
Expression = Annotated[Formula, AfterValidator(_expression)]
Condition = Annotated[str, AfterValidator(_condition)]
Surface = Annotated[str, AfterValidator(_surface)]
Variable = Annotated[str, AfterValidator(_variable)]
Parameter = Annotated[str, AfterValidator(_parameter)]
Symbol = Annotated[str, AfterValidator(_symbol)]
Between = Annotated[tuple[Number, Number], BeforeValidator(_pair), AfterValidator(_apart), _PAIR]
Range = Annotated[tuple[Number, Number], BeforeValidator(_pair), AfterValidator(_rising), _PAIR]
Box = Annotated[dict[Variable, Range], BeforeValidator(_for_each_element)]
Offset = Annotated[dict[Variable, Number], BeforeValidator(_for_each_element)]
Changes = dict[Annotated[str, AfterValidator(_changeable)], Number]


def whole(least: int, most: int) -> Any:
    """Metadata for a whole number within limits: `Annotated[int, *whole(1, 10)]`."""
    return Field(ge=least, le=most), BeforeValidator(_number), _SCALAR


Seed = Annotated[int, *whole(0, 2**32)]
FIRST_VARIABLE = "the first variable"


def setting(default: Any, says: str, *, for_maps: Any = None) -> Any:
    """A field with its description. `...` makes it required."""
    extra = None if for_maps is None else {"default_for_maps": for_maps}
    return Field(default, description=says, json_schema_extra=extra)


def transient(flows: float = 1000, maps: int = 1000) -> Any:
    return setting(flows, "time discarded before measuring", for_maps=maps)


def time(flows: float = 1000, maps: int = 10_000) -> Any:
    return setting(flows, "time measured, after any transient", for_maps=maps)


def of(says: str = "the variable or expression to follow") -> Any:
    return setting(FIRST_VARIABLE, says)


def near() -> Any:
    return setting([], "ranges of the parameter to look at closely; an audit adds those claimed")


class Settings(BaseModel):
    """The base of every measure's settings. It is validated with the system as its context."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)
    # Settings that count iterations when the system is a map.
    _spans: ClassVar[tuple[str, ...]] = ("time", "transient", "period")

    @model_validator(mode="before")
    @classmethod
    def _defaults_for_the_system(cls, given: Any, info: ValidationInfo) -> Any:
        system = (info.context or {}).get("system")
        if not isinstance(system, System) or not isinstance(given, dict):
            return given
        found: dict[str, Any] = {}
        for name, field in cls.model_fields.items():
            if field.default == FIRST_VARIABLE:
                found[name] = system.variables[0]
            elif system.is_map and isinstance(field.json_schema_extra, dict):
                found[name] = field.json_schema_extra["default_for_maps"]
        return found | given

    @field_validator("*")
    @classmethod
    def _whole_iterations(cls, value: Any, info: ValidationInfo) -> Any:
        system = (info.context or {}).get("system")
        is_map = isinstance(system, System) and system.is_map
        if is_map and info.field_name in cls._spans and isinstance(value, float) and value % 1:
            raise InputError("a map counts whole iterations. Give a whole number.")
        return value

    @property
    def work(self) -> float:
        """Roughly the time units or iterations that one measurement follows."""
        span = getattr(self, "transient", 0) + getattr(self, "time", 1)
        return float(span * getattr(self, "samples", 1) * getattr(self, "points", 1))


class Running(Settings):
    """The base for measures that follow an orbit."""

    max_steps: Annotated[int, *whole(1, 10**10)] | None = setting(
        None, "step budget of one run; for a flow 10 million, and up to 200 if it is merely long"
    )

    @field_validator("time", "transient", check_fields=False)
    @classmethod
    def _feasible_iterations(cls, value: Any, info: ValidationInfo) -> Any:
        system = (info.context or {}).get("system")
        if isinstance(system, System) and system.is_map and (value or 0) > _MOST_ITERATIONS:
            raise InputError(f"a map is iterated at most {_MOST_ITERATIONS:.0e} times. Give fewer.")
        return value
