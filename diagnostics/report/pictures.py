"""Panels as images that a page can embed. Each is drawn once and then kept on disk."""

import base64
import contextlib
import functools
import importlib
import json
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from diagnostics._files import cache_folder, stamp_of
from diagnostics._store import Store, digest, digest_of_numbers
from diagnostics.audit.running.pool import Pool
from diagnostics.measures.figure import Panel
from diagnostics.report import downloads, overlay

# A panel, whether it is animated, and whether it is a thumbnail.
Picture = tuple[Panel, bool, bool]
# Fewer are drawn sooner here than workers could load matplotlib.
_FEWEST_FOR_WORKERS, _PICTURES_A_CLAIM = 24, 3
# After this many seconds an audit is not merely reading the cache.
_SURELY_COMPUTING = 1.0
_DRAWING = "diagnostics.report.drawing"


@contextlib.contextmanager
def preparing(claims: int) -> Iterator[None]:
    """Load matplotlib while the workers compute, if the pictures will be drawn here."""
    loading = threading.Timer(_SURELY_COMPUTING, importlib.import_module, [_DRAWING])
    if claims * _PICTURES_A_CLAIM < _FEWEST_FOR_WORKERS:
        loading.start()
    try:
        yield
    finally:
        loading.cancel()


def _draw(picture: Picture) -> bytes:
    """A line for its axes, one for its packed data, and then the SVG."""
    from diagnostics.report import drawing

    panel, _, small = picture
    try:
        svg, *axes = drawing.svg(*picture)
        packed = "" if small else downloads.packed(panel)
        return f"{json.dumps(axes)}\n{packed}\n".encode() + svg
    except (ValueError, IndexError, OverflowError, TypeError):
        # Plot data comes from stored records and from users' measures, and must not cost the page.
        return b""


@functools.cache
def _artist() -> str:
    sources = (
        Path(__file__).with_name(f"{name}.py")
        for name in ("drawing", "downloads", "overlay", "pictures")
    )
    return digest([each.read_text("utf-8") for each in sources], stamp_of("matplotlib"))


class Drawn(NamedTuple):
    address: str
    data: str


def pictures(
    wanted: Iterable[Picture], pool: Pool | None = None, *, cache: bool = True
) -> dict[Picture, Drawn]:
    """Those that could be drawn."""
    store = Store(cache_folder() / "figures" if cache else None)
    plain = {each: (overlay.unmarked(each[0]), *each[1:]) for each in wanted}
    keys = {picture: digest_of_numbers(_artist(), picture) for picture in plain.values()}
    drawn = {picture: data for picture, key in keys.items() if (data := store.get(key))}
    missing = [picture for picture in keys if picture not in drawn]
    if pool and len(missing) >= _FEWEST_FOR_WORKERS:
        fresh: Iterable[tuple[Picture, object]] = pool.calls(_draw, [[each] for each in missing])
    else:
        fresh = ((each, _draw(each)) for each in missing)
    for picture, made in fresh:
        if isinstance(made, bytes) and made:
            store.put(keys[picture], made)
            drawn[picture] = made
    return {each: _finished(drawn[own], each[0]) for each, own in plain.items() if own in drawn}


def _finished(stored: bytes, panel: Panel) -> Drawn:
    axes, data, svg = stored.split(b"\n", 2)
    svg = overlay.marked(svg, panel, *(overlay.Axis(*each) for each in json.loads(axes)))
    address = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return Drawn(address, downloads.with_marks(data.decode(), panel))
