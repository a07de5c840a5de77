"""A system as it is being written out from a model file, with where each entry came from."""

import contextlib
import functools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from diagnostics._errors import InputError, quoted
from diagnostics.systems.functions import CONSTANTS, FUNCTIONS
from diagnostics.systems.model_files import terms
from diagnostics.systems.model_files.terms import Term

Section = Literal["equations", "where", "parameters", "start"]
# A longer or deeper part of a formula becomes a helper, which keeps each within our limits.
_LONGEST, _DEEPEST = 800, 14
# Operations in all formulas, with functions and sums written out: a few seconds of work.
MOST_OPERATIONS = 500_000
_RESERVED = {"t", "and", "or", *CONSTANTS, *FUNCTIONS}
_NOT_FINITE = ("nan", "inf", "infinity")


class Place(NamedTuple):
    """`subject` says what stands there, as in "the reaction R1"."""

    file: Path
    line: int | None = None
    subject: str = ""

    def refuse(self, cause: str) -> InputError:
        return InputError(f"{self.subject}: " * bool(self.subject) + cause, self.file, self.line)


def _is_usable(name: str) -> bool:
    return not (name in _RESERVED or name.lower() in _NOT_FINITE or name[0].isdigit())


def inside(folder: Path, beside: Path, name: str) -> Path:
    """The file that another names, if it lies in the model's own folder."""
    with contextlib.suppress(OSError, ValueError, RuntimeError):
        path = beside.parent / name
        if ":" not in name and path.resolve().is_relative_to(folder.resolve()) and path.is_file():
            return path
    raise InputError(
        f"{quoted(name)} is no file in the model's folder, and nothing else is read. Copy it "
        "there, and give its path from this file."
    )


@dataclass
class Draft:
    """`notes` tell what a user would not guess. `labels` are the longer names that some have.

    `solved_with`, `transient` and `time` are how the file says that it should be run. `firsts`
    name the parameter that holds a variable's first value, where other values follow from it.
    """

    place: Place
    title: str = ""
    kind: Literal["flow", "map"] = "flow"
    tables: dict[Section, dict[str, str]] = field(
        default_factory=lambda: {"equations": {}, "where": {}, "parameters": {}, "start": {}}
    )
    resets: list[dict[str, Any]] = field(default_factory=list)
    domain: list[str] = field(default_factory=list)
    places: dict[tuple[str, str | int], Place] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    firsts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    solved_with: dict[str, str] = field(default_factory=dict)
    transient: float = 0.0
    time: float = 100.0
    _taken: set[str] = field(default_factory=set)
    _parts: dict[str, Term] = field(default_factory=dict)
    _operations: int = 0

    @contextlib.contextmanager
    def at(self, place: Place) -> Iterator[None]:
        """Entries, notes and errors inside the block belong to that place."""
        outer, self.place = self.place, place
        try:
            yield
        except RecursionError:
            raise place.refuse(
                "it is nested too deep, or defined by itself. Simplify it."
            ) from None
        except InputError as error:
            raise error if error.placed else place.refuse(error.cause) from None
        finally:
            self.place = outer

    def note(self, text: str) -> None:
        named = self.place._replace(file=Path(self.place.file.name))
        if (placed := str(named.refuse(text))) not in self.notes:
            self.notes.append(placed)

    def adopt(self, names: Iterable[str]) -> dict[str, str]:
        """Our spelling of each of the model's names. Only one that we cannot use changes."""
        found = {name: name for name in names}
        self._taken |= set(found)
        for name in found:
            if not _is_usable(name):
                found[name] = self.fresh(name)
                self.note(f"{name} cannot be a name here, so it is {found[name]}.")
        return found

    def fresh(self, wanted: str) -> str:
        wanted = "_" * wanted[0].isdigit() + wanted
        while wanted in self._taken or not _is_usable(wanted):
            wanted += "_"
        self._taken.add(wanted)
        return wanted

    def define(self, section: Section, name: str, term: Term) -> Term:
        self.tables[section][name] = term.text
        self.places[section, name] = self.place
        return Term(name)

    def reset(self, when: Term, changes: Mapping[str, Term]) -> None:
        self.places["resets", len(self.resets)] = self.place
        self.resets.append({"when": when.condition, "set": {x: v.text for x, v in changes.items()}})

    def confine(self, condition: Term) -> None:
        self.places["domain", len(self.domain)] = self.place
        self.domain.append(condition.condition)

    def named(self, term: Term) -> Term:
        """As a helper, unless it is a name."""
        if term.text.isidentifier():
            return term
        if term.text not in self._parts:
            name = self.fresh(f"part{len(self._parts) + 1}")
            self._parts[term.text] = self.define("where", name, term)
        return self._parts[term.text]

    def short(self, term: Term) -> Term:
        """Every operation of a formula passes through here."""
        self._operations += 1
        if self._operations > MOST_OPERATIONS:
            raise InputError(
                f"the formulas have over {MOST_OPERATIONS} operations once their functions and "
                "sums are written out. Simplify them."
            )
        unwieldy = len(term.text) > _LONGEST or term.depth > _DEEPEST
        return self.named(term) if unwieldy and not term.holds else term

    def chain(self, sign: str, parts: Iterable[Term]) -> Term:
        """A sum or a product of any number of parts."""
        neutral = terms.ZERO if sign == "+" else terms.ONE
        kept = [part for part in parts if part.text != neutral.text] or [neutral]
        return functools.reduce(lambda a, b: self.short(terms.joined(a, sign, b)), kept)

    def entries(self) -> dict[str, Any]:
        """As the `system` of a case file has them."""
        found = {self.kind if key == "equations" else key: own for key, own in self.tables.items()}
        every = found | {"resets": self.resets, "domain": self.domain}
        return {key: own for key, own in every.items() if own}

    def place_of(self, path: tuple[str | int, ...]) -> Place:
        """Of the entry that those keys lead to."""
        section = "equations" if path[:1] == (self.kind,) else str(path[0] if path else "")
        return self.places.get((section, path[1]), self.place) if path[1:] else self.place
