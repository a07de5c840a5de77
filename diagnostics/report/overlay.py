"""Put what a claim expects on a finished picture, so that a new expectation needs no new one."""

import dataclasses
import math
from typing import NamedTuple

from diagnostics.measures.figure import Layer, Numbers, Panel

RULE, SHADE, SHADE_OPACITY = "#cc79a7", "#5f82a0", 0.2
# A picture makes room beyond its data in doublings of this share of their range.
_LEAST_ROOM = 1 / 16


class Axis(NamedTuple):
    """It shows the values from `low` to `high`, between those two places of the picture."""

    low: float
    high: float
    first: float
    last: float

    def place(self, value: float, logarithmic: bool) -> float:
        low, high, at = (_scaled(each, logarithmic) for each in (self.low, self.high, value))
        return self.first + (self.last - self.first) * (at - low) / (high - low)


def is_mark(layer: Layer) -> bool:
    """A band that is a mark crosses the whole panel: level, or upright if it has only x."""
    return layer.tone == "claimed" and layer.kind in ("hline", "vline", "band", "points")


def unmarked(panel: Panel) -> Panel:
    """Each mark keeps its place in the legend, and says only how far the axes must reach."""
    if not any(map(is_mark, panel.layers)):
        return panel
    return dataclasses.replace(
        panel, layers=tuple(_room(panel, each) if is_mark(each) else each for each in panel.layers)
    )


def _room(panel: Panel, mark: Layer) -> Layer:
    x = _reach(panel, mark, across=True) if mark.kind in ("vline", "points") else ()
    y = _reach(panel, mark, across=False) if mark.kind != "vline" else ()
    return dataclasses.replace(mark, x=x, y=y, z=())


def _reach(panel: Panel, mark: Layer, *, across: bool) -> Numbers:
    logarithmic = panel.logx if across else panel.logy
    data = (each for each in panel.layers if not is_mark(each))
    shown = [v for each in data for v in _usable(_values(each, across), logarithmic)]
    reach = _usable(_values(mark, across), logarithmic)
    if shown:
        low, high = (_scaled(end(shown), logarithmic) for end in (min, max))
        beyond = {_outwards(_scaled(value, logarithmic), low, high) for value in reach}
        ends = sorted(each for each in beyond if each is not None)
        reach = [10 ** min(each, 308.0) if logarithmic else each for each in ends]
    return tuple(reach)


def _outwards(value: float, low: float, high: float) -> float | None:
    if low <= value <= high:
        return None
    distance = max(low - value, value - high)
    least = _LEAST_ROOM * (high - low) or distance
    room = least * 2.0 ** math.ceil(min(math.log2(max(distance / least, 1)), 1000))
    found = low - room if value < low else high + room
    return found if distance <= room < math.inf else value


def _values(layer: Layer, across: bool) -> Numbers:
    if across and layer.kind in ("line", "points") and not is_mark(layer):
        # Where there is no value, the axis does not reach.
        return tuple(x for x, y in zip(layer.x, layer.y, strict=False) if y is not None)
    return layer.x if across else layer.y + (layer.z if layer.kind == "band" else ())


def _usable(values: Numbers, logarithmic: bool) -> list[float]:
    return [each for each in values if each is not None and (each > 0 or not logarithmic)]


def _scaled(value: float, logarithmic: bool) -> float:
    return math.log10(value) if logarithmic else value


def marked(svg: bytes, panel: Panel, across: Axis, up: Axis) -> bytes:
    shapes = []
    for mark in filter(is_mark, panel.layers):
        xs = [across.place(x, panel.logx) for x in _usable(mark.x, panel.logx)]
        ys = [up.place(y, panel.logy) for y in _usable(_values(mark, False), panel.logy)]
        if mark.kind == "band" and (xs or ys):
            shapes.append(_shade(xs or [across.first, across.last], ys or [up.first, up.last]))
        elif mark.kind == "vline":
            shapes += [_rule(f"M{x:.2f} {up.first:.2f}V{up.last:.2f}") for x in xs]
        elif mark.kind == "hline":
            shapes += [_rule(f"M{across.first:.2f} {y:.2f}H{across.last:.2f}") for y in ys]
        elif mark.kind == "points" and len(xs) == len(ys):
            shapes += map(_cross, xs, ys)
    return svg.replace(b"</svg>", "".join(shapes).encode() + b"</svg>")


def _shade(xs: list[float], ys: list[float]) -> str:
    path = f"M{min(xs):.2f} {min(ys):.2f}H{max(xs):.2f}V{max(ys):.2f}H{min(xs):.2f}z"
    return f'<path class="claimed" d="{path}" fill="{SHADE}" fill-opacity="{SHADE_OPACITY}"/>'


def _rule(path: str) -> str:
    return f'<path class="claimed" d="{path}" stroke="{RULE}" stroke-dasharray="6.4 1.6 1 1.6"/>'


def _cross(x: float, y: float) -> str:
    path = f"M{x - 4:.2f} {y - 4:.2f}l8 8m0 -8l-8 8"
    return f'<path class="claimed" d="{path}" stroke="{RULE}" stroke-width="1.6"/>'
