"""Check the entries that define a system, and make the system of them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from diagnostics._errors import InputError, PartError, quoted, under, unknown
from diagnostics._facts import fact
from diagnostics.systems import delays, screening
from diagnostics.systems.functions import CONSTANTS, FUNCTIONS, time_symbol
from diagnostics.systems.indices import Ends, Indices, element, spelled
from diagnostics.systems.model import MOST_PLAIN, Model, Pairs, Reset
from diagnostics.systems.native import parts
from diagnostics.systems.symbolic import number
from diagnostics.systems.syntax import FRACTIONAL, parse
from diagnostics.systems.system import System
from diagnostics.systems.tokens import canonical, is_name

MOST_VARIABLES = 1_000
# Parameters, helpers, domain conditions and resets, each.
MOST_NAMES = 5_000
# Terms in the sums of all equations together: some seconds of algebra.
_MOST_TERMS = 25_000

Entries = Mapping[str, str | float]
_Tables = dict[str, dict[str, str]]


def define(
    kind: Literal["flow", "map"],
    equations: Entries,
    *,
    where: Entries | None = None,
    parameters: Entries | None = None,
    start: Entries | None = None,
    domain: Sequence[str] = (),
    indices: Mapping[str, Any] | None = None,
    resets: Sequence[Mapping[str, Any]] = (),
) -> System:
    """With no start at all, it starts at zero."""
    sections = {kind: equations, "where": where or {}, "parameters": parameters or {}}
    known, sizes = _indices(indices or {}, sections)
    keys: dict[tuple[str, str], str] = {}
    tables = _tables(sections, known, keys)
    if not 0 < len(tables[kind]) <= MOST_VARIABLES:
        raise PartError(f"a system needs 1 to {MOST_VARIABLES} equations, one a variable.", kind)
    if max(len(domain), len(resets)) > MOST_NAMES:
        raise PartError(
            f"more than {MOST_NAMES} entries. Use fewer.", "domain" if domain else "resets"
        )
    try:
        values, derived = _parameters(tables["parameters"], sizes)
        model = Model(
            kind=kind,
            equations=tuple(tables[kind].items()),
            helpers=tuple((tables["where"] | derived).items()),
            parameters=tuple(values),
            domain=tuple(_conditions(domain, known)),
            indices=known,
            resets=tuple(_resets(resets, known, tuple(tables[kind]))),
        )
        _check(model, derived)
    except PartError as error:
        raise PartError(error.cause, *_as_written(error.path, keys)) from None
    return _started(model, tuple(values.values()), start or {})


def _as_written(path: Sequence[Any], keys: Mapping[tuple[str, str], str]) -> Sequence[Any]:
    return (path[0], keys.get((path[0], path[1]), path[1]), *path[2:]) if path[1:] else path


def _indices(
    written: Mapping[str, Any], sections: Mapping[str, Entries]
) -> tuple[Indices, set[str]]:
    """With the parameters that set their ranges."""
    plain = {canonical(name): str(text) for name, text in sections["parameters"].items()}
    ranges, sizes = {}, set[str]()
    for name, text in written.items():
        with under("indices", name):
            if not is_name(name) or canonical(name) in ("t", *CONSTANTS, *FUNCTIONS):
                raise InputError(f"{quoted(name)} cannot be an index. Use a letter such as i.")
            ranges[canonical(name)] = _range(text, plain, sizes)
    found = Indices(tuple(ranges.items()))
    for section, entries in sections.items():
        for key in (key for key in entries if "[" in key):
            with under(section, key):
                found = found.declaring(key)
                if own := element(parse(key).text):
                    found = found.covering(own[0], [(place, place) for place in own[1]])
    return found, sizes


def _range(text: Any, parameters: Mapping[str, str], sizes: set[str]) -> Ends:
    ends = re.split(r"\.\.+|…", text) if isinstance(text, str) else text
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{quoted(text)} is not a range. Write one such as 1 .. 40.")
    sizes |= (used := {name for end in ends for name in parse(str(end)).names()} & {*parameters})
    low, high = (
        number(str(end), {name: number(parameters[name]) for name in used}) for end in ends
    )
    if low % 1 or high % 1 or low > high:
        raise InputError(f"{quoted(text)} is no range of whole numbers. Write one such as 1 .. 40.")
    return int(low), int(high)


def _written_out(entries: Entries, indices: Indices, *path: Any) -> dict[str, tuple[str, str]]:
    """Each name's key and text. An element that is named by itself wins over `x[i]`."""
    found: dict[str, tuple[str, str]] = {}
    for key, value in entries.items():
        with under(*path, key):
            single = element(spelled(key)) or "[" not in key
            pairs = [(spelled(key), str(value))] if single else indices.elements(key, str(value))
            for name, text in pairs:
                if name in found and bool(single) == (spelled(found[name][0]) == name):
                    raise InputError(f"'{name}' is given twice. Remove one of them.")
                if single or name not in found:
                    found[name] = key, text
    return found


def _tables(
    sections: Mapping[str, Entries], indices: Indices, keys: dict[tuple[str, str], str]
) -> _Tables:
    tables: _Tables = {}
    homes = dict.fromkeys(dict(indices.ranges), "indices")
    for section, entries in sections.items():
        found = _written_out(entries, indices, section)
        if len(found) > MOST_NAMES:
            raise PartError(f"more than {MOST_NAMES} entries. Use fewer.", section)
        tables[section] = {}
        for name, (key, text) in found.items():
            with under(section, key):
                _require_free(name, key, homes)
            homes[name], keys[section, name], tables[section][name] = section, key, text
    return tables


def _require_free(name: str, key: str, homes: Mapping[str, str]) -> None:
    if re.fullmatch(r"[Dd]\s*\^.+", key.strip()):
        raise InputError(FRACTIONAL)
    if not is_name(key.strip().partition("[")[0].strip()) or name in ("and", "or"):
        raise InputError(f"{quoted(key)} is not a name. Write the variable alone, as in x or b1.")
    if name == "t" or name in CONSTANTS or name in FUNCTIONS:
        raise InputError(f"'{name}' is built in. Choose another name.")
    if name in homes:
        raise InputError(f"'{name}' is already defined in `{homes[name]}`. Rename one of them.")


def _is_formula(text: str) -> bool:
    tree = parse(text.strip().removeprefix("."))
    names = {name.lower() for name in tree.names()}
    return bool(names - set(CONSTANTS) - {"nan", "inf", "infinity"})


def _parameters(
    table: Mapping[str, str], sizes: set[str]
) -> tuple[dict[str, float], dict[str, str]]:
    """The free parameters, and those that are formulas of others or the sizes of a range."""
    values, derived = {}, {}
    for name, text in table.items():
        with under("parameters", name):
            if _is_formula(text) or name in sizes:
                derived[name] = text
            else:
                values[name] = number(text)
    return values, derived


def _conditions(domain: Sequence[str], indices: Indices) -> list[str]:
    found = []
    for place, text in enumerate(domain):
        with under("domain", place):
            found += [own[0] for own in indices.for_each([text])]
    return found


def _resets(
    written: Sequence[Mapping[str, Any]], indices: Indices, variables: tuple[str, ...]
) -> list[Reset]:
    found = []
    for place, entry in enumerate(written):
        with under("resets", place):
            if set(entry) != {"when", "set"} or not entry["set"]:
                raise InputError("write a reset as {when: v >= 30, set: {v: c}}.")
            texts = [str(each) for pair in entry["set"].items() for each in pair]
            for when, *own in indices.for_each([str(entry["when"]), *texts]):
                changes = _written_out(dict(zip(own[::2], own[1::2], strict=True)), indices, "set")
                for name in set(changes) - set(variables):
                    raise PartError(unknown("variable", name, variables), "set")
                pairs = tuple((name, text) for name, (_, text) in changes.items())
                found.append(Reset(when, pairs, place))
    return found


@fact
def _check(model: Model, derived: Mapping[str, str]) -> None:
    _require_few_terms(model)
    if screening.passes(model) and all(_is_plainly_constant(model, name) for name in derived):
        return
    try:
        model.sides  # noqa: B018
    except PartError as error:
        if error.path[1] in derived:
            raise PartError(error.cause, "parameters", error.path[1]) from None
        raise
    for name in derived:
        _require_constant(model, name, "parameters", name)
    for index, condition in enumerate(model.domain):
        with under("domain", index):
            model.margin(condition)
    for reset in model.resets:
        with under("resets", reset.place):
            if model.kind == "map":
                raise InputError(
                    "a map needs no resets. Write if(condition, a, b) in its equations."
                )
            if model.lags:
                raise InputError("resets and delays cannot be combined. Remove one of them.")
            model.image(reset)
            if not model.margin(reset.when).has(time_symbol(), *model.state):
                raise InputError("this condition never turns true. Use a variable or t in it.")
    if len(model.variables) > MOST_PLAIN and (model.resets or model.lags):
        cause = f"resets and delays need a system of at most {MOST_PLAIN} variables. Use fewer."
        raise PartError(cause, model.kind)


def _require_few_terms(model: Model) -> None:
    total = 0
    for section, pairs in (("where", model.helpers), (model.kind, model.equations)):
        for name, text in pairs if model.indices.ranges else ():
            with under(section, name):
                if (total := total + model.tree(text).terms) > _MOST_TERMS:
                    raise InputError(
                        f"the sums have over {_MOST_TERMS} terms in all. Name a sum that is the "
                        "same for each equation once, in `where`."
                    )


def _is_plainly_constant(model: Model, text: str) -> bool:
    return screening.is_sound(model, text, without={*model.variables, "t"})


@fact
def _require_constant(model: Model, text: str, *path: str, timed: bool = False) -> None:
    if _is_plainly_constant(model, text):
        return
    used = parts([model.expression(text)])
    if not used.isdisjoint((*model.state, *[time_symbol()] * (not timed))):
        what = "a variable" if timed else "time or on a variable"
        raise PartError(f"this must not depend on {what}. Use parameters.", *path)


def _started(model: Model, values: tuple[float, ...], start: Entries) -> System:
    numbers, rules = _start(model, start)
    system = System(model, values, (0.0,) * len(model.variables), rules).changed(numbers)
    for name, value in zip(model.variables, system.start, strict=True):
        if not math.isfinite(value):
            raise PartError(f"the start of {name} is not finite. Check its formula.", "start", name)
    with under("parameters"):
        delays.lengths(system)
    return system


def _start(model: Model, start: Entries) -> tuple[dict[str, float], Pairs]:
    numbers, rules, variables = {}, [], set(model.variables)
    for key in (key for key in start if "[" in key):
        with under("start", key):
            model.indices.declaring(key)
    for name, (key, text) in _written_out(start, model.indices, "start").items():
        with under("start", key):
            if name not in variables:
                model.tree(name if element(name) else "0")
                raise InputError(unknown("variable", name, model.variables))
            if _is_formula(text):
                _require_constant(model, text, timed=bool(model.lags))
                rules.append((name, text))
            else:
                numbers[name] = number(text)
    if start and (missing := sorted(variables - set(numbers) - set(dict(rules)))):
        listed = ", ".join(missing[:8]) + ", ..." * (len(missing) > 8)
        raise PartError(f"there is no start for {listed}. Give one.", "start")
    return numbers, tuple(rules)
