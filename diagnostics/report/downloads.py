"""A panel's data as CSV, packed for a page to unpack when it is asked for."""

import base64
import gzip
from collections.abc import Iterable, Iterator
from itertools import product, zip_longest

from diagnostics.measures.figure import Layer, Panel
from diagnostics.report.overlay import is_mark
from diagnostics.report.tables import csv_of


def packed(panel: Panel) -> str:
    """A row for each point. The third number is a third axis, a band's top or a cell's value."""
    rows = [row for each in panel.layers if not is_mark(each) for row in _rows(each)]
    return _pack([("layer", "kind", panel.xlabel, panel.ylabel, panel.zlabel or "value"), *rows])


def with_marks(data: str, panel: Panel) -> str:
    """The page joins the parts that a space divides."""
    rows = [row for each in panel.layers if is_mark(each) for row in _rows(each)]
    return f"{data} {_pack(rows)}" if data and rows else data


def _pack(rows: Iterable[Iterable[object]]) -> str:
    return base64.b64encode(gzip.compress(csv_of(rows), 6, mtime=0)).decode()


def _rows(layer: Layer) -> Iterator[tuple[object, ...]]:
    points: Iterable[tuple[object, ...]]
    if layer.kind == "image":
        values = [z if z is None or not layer.names else layer.names[int(z)] for z in layer.z]
        points = ((x, y, z) for (y, x), z in zip(product(layer.y, layer.x), values, strict=False))
    else:
        points = zip_longest(layer.x, layer.y, layer.names if layer.kind == "marks" else layer.z)
    return ((layer.label, layer.kind, *point) for point in points)
