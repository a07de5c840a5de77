"""Find a claim's system, inline or in a shared file, and apply the claim's changes to it."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from diagnostics._errors import InputError, PartError, unknown
from diagnostics._shipped import shipped_cases
from diagnostics.claims.document import Document, Where, read_document
from diagnostics.claims.schema import FORMATS, ClaimEntry, SolvedWith, SystemEntry, validated
from diagnostics.systems.data.time_series import TimeSeries
from diagnostics.systems.definition import define
from diagnostics.systems.indices import spelled
from diagnostics.systems.model_files.draft import Draft
from diagnostics.systems.model_files.reading import is_model_file, read_model
from diagnostics.systems.system import System

SUFFIXES = (".yaml", ".yml")
_DATA_KEYS = {"data", "column", "time", "interval", "gaps", "decimal"}


@dataclass(frozen=True)
class Definition:
    """A system as written, and where. A model file may name a solver, and give rise to notes."""

    entry: SystemEntry
    document: Document
    where: Where
    solved_with: SolvedWith | None = None
    notes: tuple[str, ...] = ()
    firsts: Mapping[str, str] = field(default_factory=dict)

    @functools.cached_property
    def system(self) -> System | TimeSeries:
        entry = self.entry
        try:
            if entry.data is None:
                return _defined(entry)
            path = self.document.path.parent / entry.data
            if not _is_file(path):
                raise PartError(
                    f"there is no data file {path}. Give its path from this file's folder.", "data"
                )
            from diagnostics.systems.data.series_file import read_series

            return read_series(
                path, entry.column, entry.time, entry.interval, entry.gaps, entry.decimal
            )
        except PartError as error:
            raise self.document.refuse((*self.where, *error.path), error.cause) from None

    def changed(self, claim: ClaimEntry) -> System | TimeSeries:
        """With the claim's helpers, parameters and start. Errors point into the claim."""
        base, changes = self.system, {}
        claim = self._through_first_values(claim)
        for key in ("where", "parameters", "start"):
            own = {spelled(name): text for name, text in getattr(self.entry, key).items()}
            for name, text in getattr(claim, key).items():
                if isinstance(base, TimeSeries):
                    raise PartError(f"a data series has no `{key}`. Remove it.", key)
                if key == "parameters" and spelled(name) not in (*own, *base.parameters):
                    raise PartError(unknown("parameter", name, own), key, name)
                changes[key] = own = own | {spelled(name): text}
        return _defined(self.entry.model_copy(update=changes)) if changes else base

    def _through_first_values(self, claim: ClaimEntry) -> ClaimEntry:
        """A model's initial assignments and first events follow the start that a claim gives."""
        firsts = {self.firsts[x]: text for x, text in claim.start.items() if x in self.firsts}
        start = {x: text for x, text in claim.start.items() if x not in self.firsts}
        return claim.model_copy(update={"parameters": claim.parameters | firsts, "start": start})


def _defined(entry: SystemEntry) -> System:
    return define(
        "flow" if entry.map is None else "map",
        entry.flow or entry.map or {},
        where=entry.where,
        parameters=entry.parameters,
        start=entry.start,
        domain=entry.domain,
        indices=entry.indices,
        resets=[each.model_dump() for each in entry.resets],
    )


def definition(document: Document, where: Where, written: object) -> Definition:
    """The system that stands at `where`, or in the file that is named there."""
    if isinstance(written, str):
        try:
            path = system_file(written, document.path.parent)
        except InputError as error:
            raise document.refuse(where, error.cause) from None
        return in_file(path)
    try:
        entry = validated(SystemEntry, written)
        _check_kind(entry)
    except PartError as error:
        raise document.refuse((*where, *error.path), error.cause) from None
    return Definition(entry, document, where)


@dataclass
class _ModelFile(Document):
    draft: Draft = field(kw_only=True)

    def refuse(self, where: Where, cause: str) -> InputError:
        return self.draft.place_of(where).refuse(cause)


def of_model(draft: Draft) -> Definition:
    solved_with = validated(SolvedWith, draft.solved_with) if draft.solved_with else None
    document = _ModelFile(draft.place.file, "", draft=draft)
    entry = validated(SystemEntry, draft.entries())
    return Definition(entry, document, (), solved_with, tuple(draft.notes), draft.firsts)


def in_file(path: Path) -> Definition:
    if is_model_file(path):
        return of_model(read_model(path))
    document = read_document(path)
    if not isinstance(document.data, dict):
        raise document.refuse((), "this is not a system file. It needs `flow:` or `map:`.")
    check_format(document)
    if isinstance(document.data.get("system"), dict):
        return definition(document, ("system",), document.data["system"])
    return definition(document, (), {k: v for k, v in document.data.items() if k != "format"})


def check_format(document: Document) -> None:
    """Refuse a wrong `format`. A system file may leave it out; the schema requires a case's."""
    version = document.data.get("format", str(FORMATS[-1]))
    if isinstance(version, str) and version.isdecimal() and int(version[:9]) > FORMATS[-1]:
        raise document.refuse(
            ("format",),
            f"format {version} is newer than this release reads. Upgrade chaos-diagnostics.",
        )
    if version not in map(str, FORMATS):
        raise document.refuse(
            ("format",), f"the file must say `format: {FORMATS[-1]}`. Put that on its first line."
        )


def system_file(name: str, folder: Path) -> Path:
    shared = (folder / "systems", folder.parent / "systems", shipped_cases() / "systems")
    for place in (folder, *shared):
        for path in (place / f"{name}{suffix}" for suffix in ("", *SUFFIXES)):
            # A case is often named after its system, and must not be taken for it.
            if _is_file(path) and not (place == folder and path.name != name and _has_claims(path)):
                return path
    if is_model_file(Path(name)):
        raise InputError(f"there is no model file {folder / name}. Give its path from {folder}.")
    names = (path.stem for place in shared for path in sorted(place.glob("*.y*ml")))
    raise InputError(unknown("system or file", name, names))


def _has_claims(path: Path) -> bool:
    data = None if is_model_file(path) else read_document(path).data
    return isinstance(data, dict) and "claims" in data


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _check_kind(entry: SystemEntry) -> None:
    kinds = [key for key in ("flow", "map", "data") if getattr(entry, key) is not None]
    if len(kinds) != 1:
        raise PartError("a system needs exactly one of `flow`, `map` and `data`.", *kinds[-1:])
    given = entry.model_fields_set - {"title"}
    if stray := sorted(given - _DATA_KEYS if entry.data else given & _DATA_KEYS):
        raise PartError(f"`{stray[0]}` does not go with `{kinds[0]}`. Remove it.", stray[0])
