"""Find case files, load them, and select claims. Nothing is integrated here."""

import dataclasses
import fnmatch
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from diagnostics._errors import InputError, PartError, quoted, under, unknown
from diagnostics._shipped import gallery, shipped_cases
from diagnostics.claims.authors import their_solver
from diagnostics.claims.building import build, with_authors
from diagnostics.claims.claim import Case, Claim
from diagnostics.claims.document import Document, read_document
from diagnostics.claims.schema import CaseEntry, ClaimEntry, SolvedWith, validated
from diagnostics.claims.system_files import (
    SUFFIXES,
    Definition,
    check_format,
    definition,
)
from diagnostics.systems.model_files.reading import is_model_file

# After this many mistakes, more would only bury the first.
_MOST_MISTAKES = 10


def case_files(paths: Sequence[Path]) -> list[Path]:
    """The files named, and the case files in the folders named: calibration first."""
    if not paths:
        paths = [Path("cases") if Path("cases").is_dir() else shipped_cases()]
    found: dict[Path, Path] = {}
    for path in paths:
        files = _in_folder(path) if path.is_dir() else _shipped(path) or [path]
        if not files:
            raise InputError("there is no case file here. Write one with `chaos-audit new`.", path)
        found |= {file.resolve(): file for file in files}
    return list(found.values())


def _shipped(path: Path) -> list[Path]:
    """A bare name that is no file here may be that of a shipped case, or `gallery`."""
    if path.exists() or len(path.parts) != 1 or path.suffix:
        return []
    if path.name == "gallery":
        return list(gallery().values())
    files = (*_in_folder(shipped_cases()), *gallery().values())
    return [file for file in files if file.stem == path.name][:1]


def _in_folder(folder: Path) -> list[Path]:
    files = (file for file in folder.rglob("*") if is_case_file(file, folder))
    return sorted(files, key=lambda file: (file.parent.name != "calibration", file))


def is_case_file(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    if (
        file.suffix.lower() not in SUFFIXES
        or "systems" in parts[:-1]
        or any(p.startswith(".") for p in parts)
    ):
        return False
    try:
        data = read_document(file).data
    except InputError:
        return True
    return not (
        isinstance(data, dict) and "claims" not in data and {"flow", "map", "data"} & set(data)
    )


def load(paths: Sequence[Path], pattern: str | None = None) -> list[Case]:
    """The cases at those paths, with the claims that match. One error lists all mistakes."""
    files = case_files(paths)
    stems, mistakes = Counter(file.stem for file in files), []
    cases: list[Case] = []
    for file in files:
        name = file.stem if stems[file.stem] == 1 else f"{file.resolve().parent.name}.{file.name}"
        try:
            if any(case.name == name for case in cases):
                raise InputError("another case file has this name. Rename one of them.", file)
            cases.append(load_case(file, name))
        except InputError as error:
            mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(dict.fromkeys(mistakes)))
    return cases if pattern is None else _selected(cases, pattern)


def load_case(path: Path, name: str | None = None) -> Case:
    if is_model_file(path):
        raise InputError("this is a model. Make a case of it with `chaos-audit import`.", path)
    document, name = read_document(path), name or path.stem
    entry = _header(document)
    shared = None if entry.system is None else definition(document, ("system",), entry.system)
    if shared:
        shared.system  # noqa: B018
    claims: dict[str, Claim] = {}
    mistakes: dict[str, None] = {}
    for index, written in enumerate(entry.claims):
        try:
            claim = _claim(name, document, index, written, shared, entry)
            if earlier := claims.get(claim.entry.id):
                cause = (
                    f"the id {quoted(claim.entry.id)} is already on line {earlier.line}. Rename "
                    "one."
                )
                raise document.refuse(("claims", index, "id"), cause)
            claims[claim.entry.id] = claim
        except InputError as error:
            mistakes[str(error)] = None
        if len(mistakes) == _MOST_MISTAKES:
            break
    if mistakes:
        raise InputError("\n".join(mistakes))
    for index, question in enumerate(entry.questions):
        if stray := [each for each in question.see if each not in claims]:
            raise document.refuse(("questions", index, "see"), unknown("claim", stray[0], claims))
    source = {
        key: text if isinstance(text, str) else ", ".join(text)
        for key, text in entry.source.items()
    }
    return Case(
        name,
        entry.title or name,
        source,
        entry.note,
        entry.calibration,
        tuple(claims.values()),
        entry.questions,
    )


def _header(document: Document) -> CaseEntry:
    if not isinstance(document.data, dict):
        raise document.refuse((), "this is not a case file. Start from `chaos-audit new`.")
    check_format(document)
    try:
        entry = validated(CaseEntry, document.data)
        with under("solved_with"):
            _check_shared(entry.solved_with)
    except PartError as error:
        raise document.refuse(error.path, error.cause) from None
    if not entry.claims:
        raise document.refuse(("claims",), "there are no claims. Add one.")
    return entry


def _check_shared(solved_with: SolvedWith | None) -> None:
    if solved_with and solved_with.settings:
        raise PartError("`settings` are those of one measure. Move them to a claim.", "settings")
    if solved_with:
        their_solver(solved_with)


def _claim(
    case: str,
    document: Document,
    index: int,
    written: object,
    shared: Definition | None,
    header: CaseEntry,
) -> Claim:
    where = ("claims", index)
    try:
        entry = validated(ClaimEntry, written)
        own = (
            shared
            if entry.system is None
            else definition(document, (*where, "system"), entry.system)
        )
        if own is None:
            raise PartError("this claim has no system. Give it one, or give the file one.")
        stated = "solved_with" in header.model_fields_set
        solved_with = header.solved_with if stated else own.solved_with
        return with_authors(build(case, entry, own, document, where), solved_with)
    except PartError as error:
        raise document.refuse((*where, *error.path), error.cause) from None


def _selected(cases: list[Case], pattern: str) -> list[Case]:
    """A claim's whole `case/id` selects it alone; anything else is looked for in names and tags."""
    claims = [claim for case in cases for claim in case.claims]
    chosen: set[str] = set()
    for word in re.split(r"\s+or\s+", pattern):
        exact = {claim.name for claim in claims if claim.name == word}
        chosen |= exact or {claim.name for claim in claims if _matches(claim, word.lower())}
    if not chosen:
        raise InputError(
            "-k selects nothing: " + unknown("claim", pattern, (c.entry.id for c in claims))
        )
    kept = (
        dataclasses.replace(case, claims=tuple(c for c in case.claims if c.name in chosen))
        for case in cases
    )
    return [case for case in kept if case.claims]


def _matches(claim: Claim, word: str) -> bool:
    return fnmatch.fnmatchcase(claim.name.lower(), f"*{word}*") or word in map(
        str.lower, claim.entry.tags
    )
