"""Split an .ode file into statements, with its arrays written out and its includes read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from diagnostics._errors import InputError, quoted
from diagnostics._files import read_text
from diagnostics.systems.model_files.draft import Draft, Place, inside

MOST_BYTES, MOST_INCLUDES, MOST_STATEMENTS = 1_000_000, 20, 20_000
# XPPAUT's own buffer holds 1,024.
MOST_CHARACTERS = 5_000
# A name may begin with digits, as 5HT does.
NAME = "[0-9]*+[A-Za-z_][A-Za-z0-9_]*+"
_RANGE = re.compile(r"\[\s*(-?\d{1,9})\s*\.\.\.?\s*(-?\d{1,9})\s*\]")
_INDEX = re.compile(r"\[\s*(?:(-?\d{1,9})|j\s*(?:([-+*])\s*(\d{1,9}))?)\s*\]", re.IGNORECASE)
_FORMS = {
    kind: re.compile(pattern + r"\s*=(?P<rest>.*)", re.IGNORECASE | re.ASCII)
    for kind, pattern in (
        ("rate", rf"(?:d(?P<name>{NAME})\s*/\s*dt)"),
        ("prime", rf"(?P<name>{NAME})\s*'"),
        ("next", rf"(?P<name>{NAME})\(\s*t\s*\+\s*1\s*\)"),
        ("start", rf"(?P<name>{NAME})\(\s*0\s*\)"),
        ("function", rf"(?P<name>{NAME})\((?P<arguments>\s*{NAME}\s*(?:,\s*{NAME}\s*)*)\)"),
        ("derived", rf"!\s*(?P<name>{NAME})"),
        ("fixed", rf"(?P<name>{NAME})"),
        ("algebraic", r"(?P<name>0)"),
    )
}
# XPPAUT knows a command by its first letters.
_COMMANDS = {
    "au": "aux",
    "b": "boundary",
    "d": "done",
    "ex": "export",
    "gr": "group",
    "g": "global",
    "i": "init",
    "ma": "markov",
    "n": "number",
    "on": "only",
    "o": "options",
    "p": "par",
    "se": "set",
    "so": "solve",
    "spec": "special",
    "ta": "table",
    "vec": "vector",
    "v": "volterra",
    "w": "wiener",
}


@dataclass(frozen=True)
class Statement:
    """`kind` is one of the forms or commands above, or `@`. An `element` is one of an array."""

    kind: str
    name: str
    rest: str
    place: Place
    arguments: tuple[str, ...] = ()
    element: bool = False


def statements(path: Path, draft: Draft) -> list[Statement]:
    """Up to `done`. The first comment becomes the draft's title."""
    found: list[Statement] = []
    for text, place, element in _written_out(_lines(path, path, draft, [])):
        if len(found) == MOST_STATEMENTS:
            raise place.refuse(f"there are over {MOST_STATEMENTS} statements. Use smaller arrays.")
        with draft.at(place):
            statement = _statement(text, place, element)
            if statement is None:
                draft.note(f"XPPAUT passes over {quoted(text)}, and so do we.")
            elif statement.kind != "done":
                found.append(statement)
            else:
                if not "done".startswith(statement.name.lower()):
                    draft.note(f"XPPAUT takes {quoted(text)} for `done`, so the file ends here.")
                break
    return found


def _lines(main: Path, path: Path, draft: Draft, read: list[Path]) -> Iterator[tuple[str, Place]]:
    for text, place in _joined(path):
        if included := re.fullmatch(r"#include\s+(\S.*)", text):
            with draft.at(place):
                read.append(inside(main.parent, path, included[1]))
                if len(read) > MOST_INCLUDES:
                    raise InputError(f"over {MOST_INCLUDES} files are included. Include fewer.")
            yield from _lines(main, read[-1], draft, read)
        elif text == "#done" and path != main:
            return
        elif text.startswith(("#", '"')):
            draft.title = draft.title or text.strip('#" \t')
        elif text := text.partition("#")[0].strip():
            yield text, place


def _joined(path: Path) -> Iterator[tuple[str, Place]]:
    """A backslash ends a line, and the next one goes on with it."""
    text, first = "", 1
    for number, line in enumerate([*read_text(path, MOST_BYTES).split("\n"), ""], 1):
        kept, goes_on, _ = line.partition("\\")
        text += kept
        if not goes_on:
            if len(text) > MOST_CHARACTERS:
                raise InputError(
                    f"the line has over {MOST_CHARACTERS} characters. Split it.", path, first
                )
            yield text.strip(), Place(path, first)
            text, first = "", number + 1


def _written_out(lines: Iterator[tuple[str, Place]]) -> Iterator[tuple[str, Place, bool]]:
    for text, place in lines:
        ends = _RANGE.search(text)
        if text.startswith("%") and not (ends and not text[1 : ends.start()].strip()):
            continue
        if not ends:
            yield _indexed(text, None, place), place, False
            continue
        block = _block(lines, place) if text.startswith("%") else [(_RANGE.sub("[j]", text), place)]
        first, last = map(int, ends.groups())
        if abs(last - first) >= MOST_STATEMENTS:
            raise place.refuse(f"the array has over {MOST_STATEMENTS} elements. Use fewer.")
        for index in range(first, last + 1) if first <= last else range(first, last - 1, -1):
            yield from ((_indexed(own, index, at), at, True) for own, at in block)


def _block(lines: Iterator[tuple[str, Place]], begun: Place) -> list[tuple[str, Place]]:
    found: list[tuple[str, Place]] = []
    for text, place in lines:
        if text.startswith("%"):
            return found
        found.append((text, place))
    raise begun.refuse("this block has no end. Close it with a line that holds %.")


def _indexed(text: str, index: int | None, place: Place) -> str:
    def worked_out(found: re.Match[str]) -> str:
        plain, sign, other = found.groups()
        if plain:
            return str(int(plain))
        if index is None:
            raise place.refuse("[j] stands outside an array. Give a range, as in x[1..5].")
        return str(index * int(other) if sign == "*" else index + int(f"{sign or ''}{other or 0}"))

    return _INDEX.sub(worked_out, text)


def _statement(text: str, place: Place, element: bool) -> Statement | None:
    if text.startswith("@"):
        return Statement("@", "", text[1:], place)
    for kind, form in _FORMS.items():
        if found := form.fullmatch(text):
            arguments = tuple(re.findall(NAME, found.groupdict().get("arguments", "").lower()))
            own = "rate" if kind == "prime" else kind
            return Statement(own, found["name"], found["rest"].strip(), place, arguments, element)
    word, *rest = text.split(None, 1)
    if re.search("[=/'(]", word):
        raise InputError(
            f"cannot read {quoted(text)}. Write x'=..., f(x)=..., name=... or a command."
        )
    commands = (own for key, own in _COMMANDS.items() if word.lower().startswith(key))
    return next((Statement(own, word, "".join(rest), place) for own in commands), None)
