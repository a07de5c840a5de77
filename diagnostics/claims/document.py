"""Read YAML into plain text, lists and dictionaries, remembering the line of every part.

Scalars stay as typed, so that `2.30` keeps its last digit and nothing is ever constructed.
"""

import re
import textwrap
import warnings
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode

from diagnostics._errors import InputError, quoted
from diagnostics._files import read_text

# Fifty times the largest shipped case file.
MOST_BYTES = 1_000_000
# A case file nests seven deep.
MOST_DEPTH = 30
# Parts of a file once its aliases are written out.
MOST_PARTS = 200_000
_STANDARD_TAG = re.compile(
    r"tag:yaml.org,2002:(str|int|float|bool|null|seq|map|merge|timestamp|value)"
)
_QUOTE_IT = 'YAML reads a leading > as the start of a text block. Put it in quotes: "> 0".'
_REMEDIES = (
    (r"^ *\t", "a tab is used to indent. Use spaces."),
    (r"(:|-|\[|,)\s*>=?\s*[-−\d.]", _QUOTE_IT),
    (r": [^\"'{\[].*: ", "the text holds a colon. Put the whole text in quotes."),
    (r"\{.*: - ", "inside {}, YAML reads a minus sign and a space as a list. Remove the space."),
    (r": \*", "YAML reads a leading * as an alias. Define its anchor first, or use quotes."),
)

Where = tuple[str | int, ...]


@dataclass
class Document:
    path: Path
    text: str
    data: Any = None
    lines: dict[Where, int] = field(default_factory=dict)

    def line(self, where: Where) -> int:
        """The line of that part, or of the nearest part that holds it."""
        while where and where not in self.lines:
            where = where[:-1]
        return self.lines.get(where, 1)

    def refuse(self, where: Where, cause: str) -> InputError:
        return InputError(cause, self.path, self.line(where))

    def excerpt(self, where: Where) -> str:
        """The text of a list's item."""
        lines = self.text.split("\n")[self.line(where) - 1 :]
        indent = len(lines[0]) - len(lines[0].lstrip())
        ends = (n for n, line in enumerate(lines) if n and line[: indent + 1].strip())
        return textwrap.dedent("\n".join(lines[: next(ends, None)])).rstrip()


def read_document(path: Path) -> Document:
    text = re.sub("[\u00a0\u2007\u2009\u202f]", " ", read_text(path, MOST_BYTES))
    document = Document(path, re.sub("[\u200b\ufeff\u00ad]", "", text).replace("\f", " "))
    root = _composed(document)
    document.data = None if root is None else _Reader(document).read(root, ())
    return document


def _composed(document: Document) -> Any:
    too_deep = f"nested more than {MOST_DEPTH} deep. Flatten it."
    # The scanner takes minutes over a long run of brackets, before any depth could be counted.
    if run := re.search(r"(?:[\[{][\s\w:]*+){%d}" % MOST_DEPTH, document.text):  # noqa: UP031
        raise InputError(too_deep, document.path, document.text.count("\n", 0, run.start()) + 1)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return YAML(typ="safe", pure=True).compose(document.text)
    except RecursionError:
        raise InputError(too_deep, document.path, 1) from None
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise _explained(document, error) from None


def _explained(document: Document, error: Exception) -> InputError:
    marks = [
        mark for name in ("problem_mark", "context_mark") if (mark := getattr(error, name, None))
    ]
    numbers = [mark.line for mark in marks] or [
        document.text.count("\n", 0, getattr(error, "position", 0))
    ]
    lines = [*document.text.split("\n"), ""]
    for number in numbers:
        for pattern, remedy in _REMEDIES:
            if re.search(pattern, lines[number][:1000]):
                return InputError(remedy, document.path, number + 1)
    problem = getattr(error, "problem", None) or str(error).split("\n")[0]
    begun = (
        f" It concerns what begins on line {numbers[-1] + 1}." if numbers[-1] != numbers[0] else ""
    )
    cause = f"this is not valid YAML: {problem}.{begun} Check the indentation, brackets and quotes."
    return InputError(cause, document.path, numbers[0] + 1)


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.parts, self.characters = document, 0, 0

    def refuse(self, node: Any, cause: str) -> InputError:
        return InputError(cause, self.document.path, node.start_mark.line + 1)

    def read(self, node: Any, where: Where, depth: int = 0) -> Any:
        self.parts += 1
        self.characters += len(node.value)
        self.document.lines.setdefault(where, node.start_mark.line + 1)
        if depth > MOST_DEPTH:
            raise self.refuse(
                node, f"nested more than {MOST_DEPTH} deep, or an alias of itself. Flatten it."
            )
        if self.parts > MOST_PARTS or self.characters > 10 * MOST_BYTES:
            raise self.refuse(
                node, f"aliases expand to over {MOST_PARTS} parts or 10 MB. Use fewer."
            )
        if not _STANDARD_TAG.fullmatch(str(node.tag)):
            raise self.refuse(node, f"the tag {quoted(node.tag)} is not allowed. Remove it.")
        if isinstance(node, ScalarNode):
            return self._scalar(node)
        self._check_commas(node, where)
        if isinstance(node, MappingNode):
            return self._mapping(node, where, depth + 1)
        return [
            self.read(item, (*where, index), depth + 1) for index, item in enumerate(node.value)
        ]

    def _scalar(self, node: Any) -> str | None:
        if node.style == ">" and not node.value.strip():
            raise self.refuse(node, _QUOTE_IT)
        if re.search("[\ud800-\udfff]", node.value):
            raise self.refuse(node, "an escape gives half a character. Type the character itself.")
        return None if not node.style and not node.value else str(node.value)

    def _mapping(self, node: Any, where: Where, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, ScalarNode):
                raise self.refuse(key, "a key must be a plain word. Check the brackets.")
            if key.value in own:
                first = self.document.line((*where, key.value))
                raise self.refuse(
                    key, f"the key {quoted(key.value)} is already on line {first}. Remove one."
                )
            if node.flow_style and value.value == "" and not getattr(value, "style", None):
                cause = (
                    f"{quoted(key.value)} has no value. Inside {{}}, put a space after each "
                    "colon, and quotes around any text with a comma."
                )
                raise self.refuse(key, cause)
            self.document.lines[(*where, key.value)] = key.start_mark.line + 1
            own[self._scalar(key) or ""] = self.read(value, (*where, key.value), depth)
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.document.refuse(
                    (*where, "<<"), "only a mapping can be merged. Check the alias."
                )
            own = own | other | own if isinstance(merged, list) else other | own
        return own

    def _check_commas(self, node: Any, where: Where) -> None:
        """Refuse `0,5` where a comma also separates items, unless it can only be a separator."""
        if not node.flow_style:
            return
        is_mapping = isinstance(node, MappingNode)
        items = [part for pair in node.value for part in pair] if is_mapping else node.value
        tight = [
            (a, b)
            for a, b in pairwise(items)
            if self.document.text[a.end_mark.index : b.start_mark.index] == ","
            and all(isinstance(each, ScalarNode) and not each.style for each in (a, b))
            and re.search(r"(?<![\w.])\d+$", a.value)
            and re.match(r"\d+(?![\d.])", b.value)
        ]
        if not tight:
            return
        is_range = {"box", "between"} & set(where[-2:]) or (
            where[-2:-1] == ("over",) and "measure" in where
        )
        spaced = re.search(r",\s", self.document.text[node.start_mark.index : node.end_mark.index])
        padded = any(re.match(r"0\d", b.value) for _, b in tight)
        if is_mapping or spaced or padded or (len(items) == 2 and not is_range):
            a, b = (each.value for each in tight[0])
            cause = (
                f"{quoted(f'{a},{b}')} may have a decimal comma. Write {a}.{b}, or for two values "
                f"{a}, {b}."
            )
            raise self.refuse(tight[0][0], cause)
