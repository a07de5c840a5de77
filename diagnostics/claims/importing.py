"""Write a model file out as a case to start from."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path

from diagnostics.claims.system_files import of_model
from diagnostics.systems.model_files.draft import Draft
from diagnostics.systems.model_files.reading import read_model

# What YAML reads back as it stands, in the place of a value.
_PLAIN = re.compile(r"(?:\w|-?[\w(.])[\w ()+*/^,.<>=-]*(?<! )", re.ASCII)
_WIDTH = 96


def case_text(path: Path) -> tuple[str, list[str]]:
    """With the notes on how the model was read."""
    draft = read_model(path)
    of_model(draft).system  # noqa: B018
    lines = [
        "# Add the paper's claims, and run it with `chaos-audit run FILE`.",
        *(line for note in draft.notes for line in _comment(note)),
        "format: 2",
        f"title: {_scalar(draft.title or path.stem)}",
        f"source: {{model: {json.dumps(_tidy(path.name), ensure_ascii=False)}}}",
    ]
    if draft.solved_with:
        lines.append(f"solved_with: {{{', '.join(map(': '.join, draft.solved_with.items()))}}}")
    return "\n".join([*lines, "", "system:", *_system(draft), "", *_claims(draft), ""]), draft.notes


def _tidy(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_tidy(text), _WIDTH, initial_indent="# ", subsequent_indent="#   ")


def _scalar(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(_tidy(text), ensure_ascii=False)


def _table(table: Mapping[str, str], indent: int, labels: Mapping[str, str]) -> Iterator[str]:
    for name, text in table.items():
        label = f"  # {_tidy(labels[name])}" if name in labels else ""
        yield f"{' ' * indent}{name}: {_scalar(text)}{label}"


def _system(draft: Draft) -> Iterator[str]:
    for key, table in draft.tables.items():
        if table:
            yield f"  {draft.kind if key == 'equations' else key}:"
            yield from _table(table, 4, {} if key == "start" else draft.labels)
    yield from ["  resets:"] * bool(draft.resets)
    for reset in draft.resets:
        yield from (f"    - when: {_scalar(reset['when'])}", "      set:")
        yield from _table(reset["set"], 8, {})
    yield from ["  domain:"] * bool(draft.domain)
    yield from (f"    - {_scalar(condition)}" for condition in draft.domain)


def _claims(draft: Draft) -> list[str]:
    first = next(iter(draft.tables["equations"]))
    spans = (draft.transient, draft.time)
    transient, time = (
        max(round(each), k) if draft.kind == "map" else each for k, each in enumerate(spans)
    )
    return [
        "claims:",
        f"  - id: range-of-{first[:100]}",
        "    whose: ours",
        "    measure:",
        f"      range: {{of: {first}, transient: {transient:.10g}, time: {time:.10g}}}",
        "    # expect: {max: 1.5 ± 10%}    # with no `expect`, it is only measured",
    ]
