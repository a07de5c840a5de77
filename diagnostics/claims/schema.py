"""The shape of a case file. What needs the system or the measure to check is left to `loading`."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
)

from diagnostics._errors import InputError, PartError, quoted, unknown
from diagnostics._wording import shown
from diagnostics.claims.document import Where
from diagnostics.measures.settings import Formula, Number, Positive
from diagnostics.systems.data.time_series import Decimal, Gaps
from diagnostics.systems.syntax import FRACTIONAL, NOISE

FORMATS = (1, 2)
_Model = TypeVar("_Model", bound=BaseModel)
Known = Literal["confirmed", "consistent", "imprecise", "refuted", "artifact", "undecided", "error"]
Whose = Literal["paper", "cited", "ours"]
_VERDICT = {"enum": list(get_args(Known))}
_KNOWN = WithJsonSchema({"anyOf": [_VERDICT, {"type": "array", "items": _VERDICT}]})
Table = dict[str, Formula]
_REFUSED = dict.fromkeys(("noise", "diffusion", "wiener", "sde"), NOISE)
_REFUSED |= dict.fromkeys(("order", "orders", "fractional"), FRACTIONAL)


def _id(text: str) -> str:
    if not re.fullmatch(r"\w[\w.+=-]{0,119}", text):
        raise InputError(
            f"{quoted(text)} cannot be an id. Use up to 120 letters, digits, - _ and dots."
        )
    return text


def _listed(known: Any) -> Any:
    return [known] if isinstance(known, str) else known


def _says(text: str, default: Any = None) -> Any:
    return Field(default, description=text)


class _Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class ResetEntry(_Strict):
    """A jump of the state."""

    when: str = _says("the condition that fires it, as it turns true", ...)
    set: Table = _says("new values, from the state just before", ...)


class SystemEntry(_Strict):
    """A flow, a map or a data column."""

    title: str = _says("what the system is", "")
    flow: Table | None = _says("each variable's rate of change; `t` is time")
    map: Table | None = _says("each variable's next value")
    indices: dict[str, Any] = _says("the range of each index, as in {i: 1 .. 40}", {})
    resets: list[ResetEntry] = _says("jumps of a flow's state", [])
    where: Table = _says("helper expressions", {})
    parameters: Table = _says("numbers, or formulas of other parameters", {})
    start: Table = _says("each variable's first value; with delays, its history", {})
    domain: list[str] = _says("conditions that the state must keep", [])
    data: str | None = _says("a CSV or TSV file, from this file's folder")
    column: Formula | None = _says("the column that holds the series, by name or number")
    time: Formula | None = _says("the time column; found by its name if not given")
    interval: Positive | None = _says("the time between samples")
    gaps: Gaps = _says("what to do about missing values and uneven steps", "refuse")
    decimal: Decimal | None = _says("the decimal mark, where the file leaves it open")


class SweepEntry(_Strict):
    """Repeat the measure over one or two parameters."""

    over: dict[str, Any] = _says(
        "values: a list, `2 .. 6 step 0.1`, `2 .. 6 in 41`, or all of `2 .. 6`", ...
    )
    follow: Literal["fresh", "up", "down"] = _says("where each run starts", "fresh")
    where: dict[str, Any] = _says("expectations that a value must meet to be counted", {})
    show: list[str] = _says("quantities to draw", [])


class SolvedWith(_Strict):
    """The solver that the authors used. What is left out is that tool's own default."""

    solver: str = _says("its name, such as RK4, ode45 or odeint", ...)
    rtol: Number | None = _says("its relative tolerance")
    atol: Number | None = _says("its absolute tolerance")
    step: Number | None = _says("the step of Euler, Heun or RK4")
    output: Number | None = _says("the time between the outputs asked of odeint or deSolve")
    settings: dict[str, Any] = _says("settings of the measure that only its runs take", {})


def _solver_entry(written: Any) -> Any:
    if not isinstance(written, str):
        return written
    return None if written.lower() in ("none", "null", "~") else {"solver": written}


def _system_schema() -> dict[str, Any]:
    """With no reference in it, which pydantic could not follow from inside another schema."""
    found = SystemEntry.model_json_schema()
    found["properties"]["resets"]["items"] = found.pop("$defs")["ResetEntry"]
    return found


class _NameOr:
    """A text, or what `schema` describes. That is worked out only if an editor's schema is."""

    def __init__(self, schema: Callable[[], dict[str, Any]]) -> None:
        self.schema = schema

    def __get_pydantic_json_schema__(self, *_: object) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, self.schema()]}


_SOLVER = _NameOr(SolvedWith.model_json_schema)
SolverOrName = Annotated[SolvedWith | None, BeforeValidator(_solver_entry), _SOLVER]
SystemOrName = Annotated[Any, _NameOr(_system_schema)]


class ClaimEntry(_Strict):
    """One statement of the paper, and how to test it."""

    id: Annotated[Formula, AfterValidator(_id)] = _says("a short name, unique in the file", ...)
    says: str = _says("the claim in a sentence", "")
    at: Formula = _says("where the paper makes it", "")
    whose: Whose = _says("the paper's, `cited` from another paper, or `ours`", "paper")
    note: str = _says("what is true instead, or anything else that a reader should know", "")
    tags: list[str] = _says("words that `-k` can select by", [])
    system: SystemOrName = _says("a system in place of the file's")
    where: Table = _says("helpers to add or replace", {})
    parameters: Table = _says("parameters to change", {})
    start: Table = _says("starting values to change", {})
    measure: Any = _says("one measure with its settings", ...)
    solved_with: SolverOrName = _says("the authors' solver, in place of the file's; or `none`")
    sweep: SweepEntry | None = _says("repeat the measure over parameters")
    vary: dict[str, list[Any]] = _says("other values of settings, parameters or `start`", {})
    expect: dict[str, Any] = _says("what each quantity should be", {})
    known: Annotated[list[Known], BeforeValidator(_listed), _KNOWN] = _says(
        "the verdict on record, or a list of them; by default confirmed or consistent",
        [],
    )


class QuestionEntry(_Strict):
    """A reader's question about the paper, answered in the report."""

    asks: str = _says("the question", ...)
    answer: str = _says("its answer", ...)
    see: list[str] = _says("ids of the claims that show it", [])


class CaseEntry(_Strict):
    """A case file: one paper's claims."""

    format: Annotated[str, WithJsonSchema({"enum": list(FORMATS)})] = _says(
        "the file must say `format: 2`, or 1 for the first reading of numbers", ...
    )
    title: Formula = _says("the paper's title", "")
    source: dict[str, Formula | list[str]] = _says("authors, year, doi and the like", {})
    note: str = _says("what a reader should know of the whole case", "")
    calibration: bool = _says("the claims test the instruments, not a paper", False)
    questions: list[QuestionEntry] = _says("readers' questions, with answers", [])
    anchors: Any = _says("a place for YAML anchors; it is not read")
    system: SystemOrName = _says("inline, or the name or path of a system file, SBML or .ode file")
    solved_with: SolverOrName = _says("the solver that the authors used")
    claims: list[Any] = _says("the claims", ...)


def validated(model: type[_Model], data: Any, context: Mapping[str, Any] | None = None) -> _Model:
    """The model, or a `PartError` in plain words about the first thing wrong."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        # A misspelt key also leaves its right spelling missing, and is the one to report.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        where = tuple(part for part in first["loc"] if part != "[key]")
        raise PartError(_plainly(model, first, where), *where) from None


def _plainly(model: type[BaseModel], error: Any, where: Where) -> str:
    kind, given, facts = error["type"], error["input"], error.get("ctx", {})
    key = next((str(part) for part in reversed(where) if isinstance(part, str)), "this")
    if kind == "extra_forbidden" and model is SystemEntry and key in _REFUSED:
        return _REFUSED[key]
    if kind == "extra_forbidden":
        return unknown("key", key, _owner(model, where).model_fields)
    if kind == "missing":
        return f"`{key}` is missing. Add it: {_owner(model, where).model_fields[key].description}."
    if kind == "value_error":
        return f"{key}: {facts['error']}" if where else str(facts["error"])
    if kind == "literal_error":
        return unknown(key, str(given), re.findall("'([^']*)'", facts["expected"]))
    if given is None:
        return f"`{key}` is empty. Give it a value, or remove it."
    wanted = {
        "dict": "keys with values, as in {x: 1}",
        "model": "keys with values",
        "list": "a list, as in [1, 2]",
        "string": "text; put it in quotes",
        "bool": "true or false",
        "int": "a whole number",
        "float": "a number",
    }.get(kind.split("_")[0])
    need = f"must be {wanted}" if wanted else error["msg"].replace("Input should", "must")
    return f"`{key}` {need}. It is {quoted(shown(given))}."


def _owner(model: type[BaseModel], where: Where) -> type[BaseModel]:
    for part in where[:-1]:
        if field := model.model_fields.get(str(part)):
            model = next(_models(field.annotation), model)
    return model


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models(inner)
