"""A record, or a comparison of two, as one self-contained page."""

import base64
import functools
import hashlib
import re
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from jinja2.bccache import Bucket
from markupsafe import Markup

from diagnostics import _wording
from diagnostics._files import cache_folder, stamp, stamp_of
from diagnostics._store import Store, digest
from diagnostics.audit.judging.record import Record
from diagnostics.audit.running.pool import Pool
from diagnostics.measures.figure import Panel
from diagnostics.report import cards, marks, mathml, summary
from diagnostics.report.pictures import Drawn, Picture, pictures

if TYPE_CHECKING:
    from diagnostics.audit.judging.comparison import Comparison


def _clean(value: Any) -> Any:
    return _wording.printable(value) if type(value) is str else value


def _unbroken(text: str) -> Markup:
    """A line would otherwise break at the minus of 7.6e-06."""
    escaped = str(Markup.escape(_wording.printable(text)))
    return Markup(re.sub(r"[0-9.]+e-[0-9]+", r'<span class="whole">\g<0></span>', escaped))


@dataclass(frozen=True)
class _Compiled(jinja2.BytecodeCache):
    """Compiling the templates takes longer than filling them in. Jinja checks their source."""

    store: Store

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self.store.get(self._key(bucket)) or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.store.put(self._key(bucket), bucket.bytecode_to_string())

    def _key(self, bucket: Bucket) -> str:
        return digest(bucket.key, stamp_of("jinja2"), stamp(Path(__file__)))


@functools.cache
def _templates(folder: Path | None = None) -> jinja2.Environment:
    templates = jinja2.Environment(
        bytecode_cache=_Compiled(Store(folder)),
        loader=jinja2.PackageLoader("diagnostics.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_clean,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    own = resources.files("diagnostics.report") / "templates"
    style, script = ((own / name).read_text("utf-8") for name in ("report.css", "report.js"))
    seal = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    templates.globals |= {
        "style": Markup(style),
        "script": Markup(script),
        "seal": seal,
        "summary": summary,
        "equations": mathml.equations,
        "our_number": cards.our_number,
        "their_number": cards.their_number,
    }
    templates.filters |= {"shown": _wording.shown, "tolerance": _wording.tolerance}
    templates.filters["unbroken"] = _unbroken
    return templates


@dataclass(frozen=True)
class Gallery:
    """The page holds each picture once, under a key. A claim's thumbnail may be empty."""

    keys: dict[Picture, str]
    drawn: dict[str, Drawn]
    thumbnails: dict[str, str]

    def key(self, panel: Panel, animate: bool) -> str:
        return self.keys.get((panel, animate, False), "")


def report_page(record: Record, pool: Pool | None = None, *, cache: bool = True) -> bytes:
    papers = summary.papers(record)
    alone = len([paper for paper in papers if not paper.case.calibration] or papers) == 1
    first = {paper.case.name: cards.cards(paper, alone=alone) for paper in papers}
    figures = {claim.name: marks.figures(claim) for claim in record.claims}
    large = [
        (panel, figure.animate, False)
        for leading, rest in figures.values()
        for figure in (*leading, *rest)
        for panel in figure.panels
    ]
    fronts = [card.claims[0].name for own in first.values() for card in own]
    small = {
        name: (panel, False, not alone)
        for name in fronts
        for figure in figures[name][0][:1]
        for panel in figure.panels[:1]
    }
    drawn = pictures([*large, *small.values()], pool, cache=cache)
    keys = {each: str(key) for key, each in enumerate(dict.fromkeys(large), 1) if each in drawn}
    gallery = Gallery(
        keys=keys,
        drawn={key: drawn[each] for each, key in keys.items()},
        thumbnails=dict.fromkeys(fronts, "")
        | {name: drawn[each].address for name, each in small.items() if each in drawn},
    )
    page = _templates(cache_folder() / "figures" if cache else None).get_template("report.html")
    parts = {"papers": papers, "cards": first, "figures": figures, "gallery": gallery}
    return page.render(record=record, **parts).encode()


def comparison_page(comparison: "Comparison", before: str, after: str) -> bytes:
    page = _templates().get_template("comparison.html")
    return page.render(comparison=comparison, before=before, after=after).encode()
