"""Open an SBML file and those that it is composed of, within limits, and flatten them.

libsbml sees only copies that were checked here. Each begins on a later line than the last one ends,
so that the line of any element also tells its file.
"""

import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

import libsbml

from diagnostics._errors import InputError
from diagnostics._files import read_text
from diagnostics.systems.model_files.draft import Place, inside

# A model with 1,000 variables and its annotations takes a few megabytes.
MOST_BYTES, MOST_FILES = 20_000_000, 50
# Some programs write a sum of a hundred terms as that many nested pairs.
MOST_DEPTH = 200
# Elements of a composed model, counting each copy of a submodel.
MOST_ELEMENTS = 1_000_000
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_SOURCE = re.compile(rb"""(?<=[\s:])source\s*=\s*("[^"]*"|'[^']*')""")
_TAG = re.compile(rb"""(?:[^>"']|"[^"]*"|'[^']*')*+>""")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w+)/version\d")
# The last two only draw a model, and the one before them only sorts its parts.
_PACKAGES = ("comp", "groups", "layout", "render")
# Mistakes in what only describes a model.
_HARMLESS = re.compile("annotation|notes|xhtml|metaid|sbo|unit", re.IGNORECASE)
_DRAWING = re.compile("(^|package '?)(layout|render)", re.IGNORECASE)


@dataclass
class _Part:
    """A model in a file, or else a reference to the one in `source` whose id is in `uses`."""

    place: Place
    uses: list[str] = field(default_factory=list)
    size: int = 0
    source: str = ""
    offset: int = 0


class _Outline:
    """What expat finds in one file."""

    def __init__(self, path: Path) -> None:
        text = read_text(path, MOST_BYTES)
        head = _DECLARATION.match(text)
        self.data = ("\n" * head[0].count("\n") + text[head.end() :] if head else text).encode()
        self.path, self.depth, self.part = path, 0, _Part(Place(path))
        self.parts: dict[str, _Part] = {}
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        try:
            self.parser.Parse(self.data, True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}. Export it again."
            raise InputError(cause, path, error.lineno) from None

    @property
    def _here(self) -> Place:
        return Place(self.path, self.parser.CurrentLineNumber)

    def _doctype(self, *_: object) -> None:
        raise self._here.refuse("a DOCTYPE and its entities are not read. Remove it.")

    def _open(self, qualified: str, attributes: dict[str, str]) -> None:
        tag, own = (
            qualified.split()[-1],
            {key.split()[-1]: text for key, text in attributes.items()},
        )
        self.depth += 1
        self.part.size += 1
        if self.depth > MOST_DEPTH:
            raise self._here.refuse(f"nested more than {MOST_DEPTH} deep. Split the formula.")
        if self.depth == 1 and tag != "sbml":
            raise self._here.refuse(f"this is not SBML, but <{tag}>. Export the model as SBML.")
        self._require_known(qualified, *attributes)
        if tag == "submodel":
            self.part.uses.append(own.get("modelRef", ""))
        elif (tag, self.depth) in (("model", 2), ("modelDefinition", 3)):
            self.part = self.parts[own.get("id", "")] = _Part(self._here)
            self.parts |= {"": self.part} if tag == "model" else {}
        elif tag == "externalModelDefinition":
            if own.get("id", "") in (*self.parts, "") or not own.get("source"):
                raise self._here.refuse("an external model needs a source and its own id. Add it.")
            self.parts[own["id"]] = _Part(
                self._here,
                [own.get("modelRef", "")],
                0,
                own["source"],
                self.parser.CurrentByteIndex,
            )

    def _require_known(self, *names: str) -> None:
        for found in filter(None, map(_PACKAGE.match, names)):
            if found[1] not in _PACKAGES and not found.string.endswith(" required"):
                cause = (
                    f"the SBML package {found[1]} is not supported. Export the model without it."
                )
                raise self._here.refuse(cause)

    def _close(self, _: str) -> None:
        self.depth -= 1


class Files:
    """A model's file, and all that it refers to."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.outlines: dict[Path, _Outline] = {}
        self.first_lines: dict[int, Path] = {}
        self._sizes: dict[int, int] = {}
        self.main = self._outline(path)
        if "" not in self.main.parts:
            raise InputError("there is no model in this file. Export it again.", path)
        try:
            self._size(self.main, self.main.parts[""])
        except RecursionError:
            raise InputError("a submodel holds itself. Remove that reference.", path) from None

    def place(self, line: int, subject: str = "") -> Place:
        first = max((each for each in self.first_lines if each < line), default=0)
        return Place(self.first_lines[first], line - first or None, subject)

    def _outline(self, path: Path) -> _Outline:
        if path.resolve() not in self.outlines:
            if len(self.outlines) == MOST_FILES:
                raise InputError(f"it is made of over {MOST_FILES} files. Flatten it.", self.path)
            outline = self.outlines[path.resolve()] = _Outline(path)
            for part in outline.parts.values():
                self._source(outline, part)
        return self.outlines[path.resolve()]

    def _source(self, outline: _Outline, part: _Part) -> _Outline:
        if not part.source:
            return outline
        try:
            path = inside(self.path.parent, outline.path, part.source.removeprefix("file:"))
        except InputError as error:
            raise part.place.refuse(error.cause) from None
        return self._outline(path)

    def _size(self, outline: _Outline, part: _Part) -> int:
        if id(part) not in self._sizes:
            home = self._source(outline, part)
            for name in set(part.uses) - set(home.parts):
                raise part.place.refuse(f"there is no model '{name}' to use. Check its modelRef.")
            size = part.size + sum(self._size(home, home.parts[name]) for name in part.uses)
            if size > MOST_ELEMENTS:
                cause = f"with its submodels it has over {MOST_ELEMENTS} elements. Use fewer."
                raise part.place.refuse(cause)
            self._sizes[id(part)] = size
        return self._sizes[id(part)]

    def flattened(self) -> Any:
        """libsbml's document."""
        with tempfile.TemporaryDirectory() as folder:
            copies = {o: Path(folder) / f"{n}.xml" for n, o in enumerate(self.outlines.values())}
            first = 0
            for outline, copy in copies.items():
                self.first_lines[first] = outline.path
                head = b'<?xml version="1.0" encoding="UTF-8"?>' + b"\n" * first
                copy.write_bytes(head + self._redirected(outline, copies))
                first += outline.data.count(b"\n") + 1
            document = libsbml.readSBMLFromFile(str(copies[self.main]))
            self._require_sound(document)
            if self.main.parts[""].uses:
                self._flatten(document)
        return document

    def _redirected(self, outline: _Outline, copies: dict[_Outline, Path]) -> bytes:
        """libsbml would look for a relative path in the working directory first."""
        data = outline.data
        for part in reversed([part for part in outline.parts.values() if part.source]):
            new = f"source={quoteattr(copies[self._source(outline, part)].as_posix())}".encode()
            tag = _TAG.match(data, part.offset)
            end = tag.end() if tag else part.offset
            changed = new.join(_SOURCE.split(data[part.offset : end])[::2])
            data = data[: part.offset] + changed + data[end:]
        return data

    def _flatten(self, document: Any) -> None:
        options = libsbml.ConversionProperties()
        options.addOption("flatten comp", True)
        options.addOption("performValidation", False)
        if document.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS:
            self._require_sound(document)
            raise InputError("its submodels cannot be put together. Check them.", self.path)

    def _require_sound(self, document: Any) -> None:
        for error in map(document.getError, range(document.getNumErrors())):
            grave = error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR
            drawn = _DRAWING.search(f"{error.getPackage()} {error.getMessage()}")
            if grave and not (drawn or _HARMLESS.search(error.getShortMessage())):
                detail = " ".join(error.getMessage().strip().split("\n")[-1].split())[:300]
                raise self.place(error.getLine()).refuse(
                    f"this is not valid SBML. {error.getShortMessage()}: {detail} Mend it, or "
                    "export the model again."
                )
