"""Sort the statements of an .ode file by what they declare."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from diagnostics._errors import InputError, quoted
from diagnostics.systems.model_files.draft import Draft, Place
from diagnostics.systems.model_files.xpp.options import pairs
from diagnostics.systems.model_files.xpp.statements import NAME, Statement
from diagnostics.systems.syntax import NOISE

_ALGEBRAIC = "algebraic equations are not supported. Solve it for its variable, as name=formula."
_INTEGRAL = "integral equations are not supported. Write it as a rate."
_REFUSED = {
    "wiener": NOISE,
    "markov": NOISE,
    "table": "tables are not supported. Write it as a function, as in f(x)=formula.",
    "special": "special sums are not supported. Write it with sum(a,b)of(...) and shift.",
    "vector": "vectors are not supported. Write it as an array, as in x[1..5].",
    "group": "groups are not supported. Write out each equation.",
    "export": "a model file runs no code. Write what the library computes as formulas.",
    "options": "files of options are not read. Give them on a line that begins with @.",
    "volterra": _INTEGRAL,
    "solve": _ALGEBRAIC,
}
_UNUSED = {
    "boundary": "boundary conditions have no part in a run from a start.",
    "set": "named sets are not applied. Give their values in a claim's `parameters`.",
}
_LISTS = ("par", "number", "init")
_DECLARING = ("rate", "next", "fixed", "derived", "function", "par", "number")
_GLOBAL = re.compile(r"([-+]?[01])(?:\s*\{([^{}]*)\}|\s+([^{}]+))\s*\{([^{}]*)\}\s*;?")


@dataclass(frozen=True)
class Flag:
    """A `global`: its `changes` are made in order as `condition` passes zero towards `sign`."""

    sign: int
    condition: str
    changes: tuple[tuple[str, str], ...]
    place: Place


@dataclass(frozen=True)
class Declarations:
    """`named` holds the statement that declares each name, in lower case."""

    statements: list[Statement]
    named: dict[str, Statement]
    flags: list[Flag]

    def of(self, *kinds: str) -> dict[str, Statement]:
        return {name: each for name, each in self.named.items() if each.kind in kinds}


def declarations(statements: Sequence[Statement], draft: Draft) -> Declarations:
    found, noted = Declarations([], {}, []), set()
    for whole in statements:
        with draft.at(whole.place):
            _require_supported(whole)
            if whole.kind in _UNUSED and whole.kind not in noted:
                noted.add(whole.kind)
                draft.note(_UNUSED[whole.kind])
            if whole.kind == "global":
                found.flags.append(_flag(whole))
            for statement in _single(whole):
                _declare(found, statement)
    return found


def _require_supported(statement: Statement) -> None:
    if re.search(r"\bint\s*[{\[]", statement.rest, re.IGNORECASE):
        raise InputError(f"{statement.name}: {_INTEGRAL}")
    if statement.kind == "algebraic":
        raise InputError(f"{quoted(f'0={statement.rest}')}: {_ALGEBRAIC}")
    if statement.kind in _REFUSED:
        what = " ".join([statement.name, *re.findall(NAME, statement.rest)[:1]])
        raise InputError(f"{what}: {_REFUSED[statement.kind]}")


def _single(whole: Statement) -> Iterator[Statement]:
    if whole.kind not in (*_LISTS, "aux"):
        yield whole
        return
    name, _, formula = whole.rest.partition("=")
    for own, rest in [(name.strip(), formula)] if whole.kind == "aux" else pairs(whole.rest):
        if whole.kind == "aux":
            own = re.sub(r"[^A-Za-z0-9_]|^(?=\d+$)", "_", own)
        if not re.fullmatch(NAME, own):
            raise InputError(f"{quoted(own)} is not a name. Write each entry as name=value.")
        yield dataclasses.replace(whole, name=own, rest=rest)


def _declare(found: Declarations, statement: Statement) -> None:
    found.statements.append(statement)
    if statement.kind not in _DECLARING:
        return
    key = statement.name.lower()
    if key in ("t", "pi"):
        raise InputError(f"{statement.name} is built in. Choose another name.")
    if earlier := found.named.get(key):
        raise InputError(
            f"{statement.name} is already defined on line {earlier.place.line}, and letter case "
            "does not count. Rename one of them."
        )
    found.named[key] = statement


def _flag(statement: Statement) -> Flag:
    found = _GLOBAL.fullmatch(statement.rest)
    changes = [each.partition("=") for each in found[4].split(";") if each.strip()] if found else []
    if not (found and changes and all(sign for _, sign, _ in changes)):
        raise InputError("cannot read this global. Write it as: global 1 v-30 {v=c; u=u+d}")
    own = tuple((name.strip().lower(), formula) for name, _, formula in changes)
    # This one only asks for a row of output.
    kept = tuple(pair for pair in own if pair[0] != "out_put")
    return Flag(int(found[1]), found[2] or found[3] or "", kept, statement.place)
