"""Numbers and `@` options, as XPPAUT reads them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from diagnostics._errors import quoted
from diagnostics.systems.model_files.draft import Draft, Place
from diagnostics.systems.model_files.xpp.statements import Statement
from diagnostics.systems.tokens import NUMBER

# XPPAUT knows an option by how it begins, and a method by its first letter.
_DEFAULTS = {
    "dtm": 0.0,
    "dt": 0.05,
    "total": 20.0,
    "trans": 0.0,
    "t0": 0.0,
    "tol": 1e-3,
    "atol": 1e-3,
}
_STEPPED = {"e": "Euler", "m": "Heun", "r": "RK4"}
_ADAPTIVE = {"5": "RK45", "8": "DOP853"}
_METHODS = "demragvbqsc582y"


def leading_number(text: str, draft: Draft) -> float:
    """XPPAUT reads a value as far as it is a number, and takes 0 if it is none."""
    found = re.match(f"[-+]?{NUMBER}", text)
    value = float(found[0]) if found else 0.0
    if text.rstrip(";") != (found[0] if found else ""):
        draft.note(f"XPPAUT reads {quoted(text)} as {value:g}, and so do we.")
    return value


def pairs(text: str) -> Iterator[tuple[str, str]]:
    """The names and values of a list such as `a=1, b = 2 c`."""
    for item in re.findall(r"[^\s,]+", re.sub(r"\s*=\s*", "=", text)):
        name, _, value = item.partition("=")
        yield name, value


@dataclass
class Options:
    method: str = "rungekutta"
    method_place: Place | None = None
    numbers: dict[str, float] = field(default_factory=lambda: dict(_DEFAULTS))


def read_options(statements: Sequence[Statement], draft: Draft) -> Options:
    found = Options()
    for statement in (each for each in statements if each.kind == "@"):
        with draft.at(statement.place):
            # The first word is taken for the @ itself.
            words = re.split(r"[\s,]+", statement.rest.lower())[1:]
            for name, value in pairs(statement.rest.lower()):
                if f"{name}={value}" in words:
                    _set(found, name, value, draft)
                elif name.startswith((*_DEFAULTS, "meth")):
                    draft.note(
                        f"XPPAUT passes over {name}, and so do we. An option needs a space after "
                        "the @, and none beside its =."
                    )
    return found


def _set(found: Options, name: str, value: str, draft: Draft) -> None:
    if name.startswith("meth") and value.startswith(tuple(_METHODS)):
        found.method, found.method_place = value, draft.place
    elif name.startswith("fold"):
        draft.note(f"{value} is not folded here, which matters unless it is an angle.")
    elif key := next((key for key in _DEFAULTS if name.startswith(key)), None):
        found.numbers[key] = leading_number(value, draft)


def describe_run(options: Options, draft: Draft) -> None:
    """Give the draft the file's span and solver."""
    numbers, letter = options.numbers, options.method[0]
    total, transient = abs(numbers["total"]) or 1.0, numbers["trans"] - numbers["t0"]
    draft.transient = transient if 0 < transient < total else 0.0
    draft.time = total - draft.transient
    if draft.kind == "map":
        return
    with draft.at(options.method_place or draft.place):
        if numbers["dt"] <= 0:
            draft.note("its step is not positive, but here time runs forward.")
        elif letter in _STEPPED:
            draft.solved_with = {"solver": _STEPPED[letter], "step": repr(numbers["dt"])}
        elif letter in _ADAPTIVE:
            tolerances = {"rtol": repr(numbers["tol"]), "atol": repr(numbers["atol"])}
            draft.solved_with = {"solver": _ADAPTIVE[letter], **tolerances}
        else:
            draft.note(f"we have no replica of the method {options.method}, so no `solved_with`.")
