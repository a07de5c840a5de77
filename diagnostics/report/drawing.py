"""Draw one panel as SVG."""

import io
import itertools
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import colors, ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from diagnostics._wording import printable
from diagnostics.measures.figure import Layer, Panel
from diagnostics.report.overlay import RULE, SHADE, SHADE_OPACITY, Axis, is_mark

# Okabe and Ito's colours, which most colour-blind readers can tell apart; shapes repeat the signal.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", (0, (1, 1)))
_MARKERS = "os^Dvx+"
_FILLS = ("#cfe3f3", "#f3c9a0", "#bfe3d0", "#e8c4dc", "#f5eea3", "#d9d9d9", "#8fb8de")
_HATCHES = ("", "///", "...", "\\\\\\", "xx", "--", "||", "++")
# These look the same in every panel, and like nothing else.
_ANSWERS = {"met": ("#7f93a8", ""), "not met": ("#ffffff", "//"), "undecided": ("#ececec", "oo")}
# More points than this are stored as pixels, which keeps the file small and quick to show.
_MOST_VECTOR_POINTS, _FEW, _FEW_COLUMNS = 1500, 12, 80
# A strip of no more values than this has a dot at each, lest it pass for a continuum.
_MOST_TICKED = 40
_WIDTH, _LEGEND_ROW = 4.6, 0.17
_THUMB, _POINTS = (1.7, 1.05), 72
_AXES_POINTS = (250, 170)
# In sizes of the font: a digit's width, and that of the ticks and the axis' name.
_DIGIT, _BESIDE_DIGITS, _MOST_MARGIN = 0.62, 2.4, 0.5
_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "chaos",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
}


def svg(panel: Panel, animate: bool, small: bool = False) -> tuple[bytes, Axis, Axis]:
    """With room for the panel's marks, and the axes by which to put them on."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        figure, axes = _drawn(panel)
        if small:
            _shrink(figure, axes, panel)
        if not panel.zlabel:
            _fit_labels(figure, axes)
        stream = io.BytesIO()
        figure.savefig(
            stream,
            format="svg",
            dpi=170,
            metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")),
        )
    drawn = stream.getvalue()
    if animate:
        drawn = drawn.replace(b"</svg>", _traveller(figure, axes, panel) + b"</svg>")
    box, (width, height) = axes.get_position(), _POINTS * figure.get_size_inches()
    across = Axis._make([*axes.get_xlim(), *width * box.intervalx])
    return drawn, across, Axis._make([*axes.get_ylim(), *height * (1 - box.intervaly)])


def _shrink(figure: Figure, axes: Any, panel: Panel) -> None:
    """Keep what can be read at the size of a thumb: the data, a few ticks and the axes' names."""
    for extra in (*figure.legends, *axes.child_axes, *axes.texts):
        extra.remove()
    figure.set_size_inches(*_THUMB)
    axes.set_title("")
    axes.set_position((0, 0, 1, 1) if panel.zlabel else (0.25, 0.27, 0.71, 0.69))
    axes.tick_params(labelsize=7, length=2, pad=1)
    axes.set_xlabel(_text(panel.xlabel, 22), fontsize=8, labelpad=1)
    axes.set_ylabel(_text(panel.ylabel, 14), fontsize=8, labelpad=1)
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "linear" and len(axis.get_majorticklocs()):
            axis.set_major_locator(ticker.MaxNLocator(2))
    for line in axes.lines:
        line.set(markersize=0.55 * line.get_markersize(), linewidth=0.7 * line.get_linewidth())


def _fit_labels(figure: Figure, axes: Any) -> None:
    """Move the left edge in for long numbers, which would lose their sign and the axis' name."""
    axis, box = axes.yaxis, axes.get_position()
    labels = axis.get_major_formatter().format_ticks(axis.get_majorticklocs())
    letters = _DIGIT * max(map(len, labels), default=0) + _BESIDE_DIGITS
    needed = letters * axis.label.get_size() / (_POINTS * figure.get_figwidth())
    left = max(box.x0, min(needed, _MOST_MARGIN))
    axes.set_position((left, box.y0, box.x1 - left, box.height))


def _text(text: str, most: int = 60) -> str:
    return printable(text if len(text) <= most else text[: most - 3] + "...").replace("\n", " ")


def _drawn(panel: Panel) -> tuple[Figure, Any]:
    figure = Figure()
    axes: Any = figure.add_axes((0, 0, 1, 1), projection="3d" if panel.zlabel else None)
    legend: dict[str, Any] = {}
    series = itertools.count()
    for each in panel.layers:
        if each.kind == "image":
            legend |= _image(figure, axes, each)
        elif is_mark(each):
            legend[each.label] = _room(axes, each)
        elif artist := _layer(axes, each, next(series) if each.tone == "series" else 0, panel):
            legend |= {each.label: artist} if each.label else {}
    _label(axes, panel)
    longest = max(map(len, legend), default=0)
    columns = 3 if longest < 18 else 2 if longest < 30 else 1
    below = _LEGEND_ROW * -(-len(legend) // columns)
    inner, above = 0.45 if _is_strip(panel) else 2.6, 0.3 if panel.title else 0.15
    height = below + 0.55 + inner + above
    figure.set_size_inches(_WIDTH, height)
    scaled = any(each.kind == "image" and not each.names for each in panel.layers)
    box = (0.15, (below + 0.55) / height, 0.68 if scaled else 0.81, inner / height)
    axes.set_position(
        (0, (below + 0.15) / height, 0.95, 1 - (below + 0.15) / height) if panel.zlabel else box
    )
    if legend:
        labels = [_text(label, 70) for label in legend]
        figure.legend(
            list(legend.values()),
            labels,
            loc="lower center",
            ncols=columns,
            fontsize=8,
            borderpad=0,
            labelspacing=0.4,
            columnspacing=1.2,
        )
    for handle in (handle for each in figure.legends for handle in each.get_lines()):
        handle.set_markersize(4.5)
    return figure, axes


def _is_strip(panel: Panel) -> bool:
    return not panel.ylabel or any(
        each.kind == "image" and len(each.y) == 1 for each in panel.layers
    )


def _label(axes: Any, panel: Panel) -> None:
    if _is_strip(panel):
        axes.set_yticks([])
    axes.set(xlabel=_text(panel.xlabel), ylabel=_text(panel.ylabel, 40))
    axes.set_title(_text(panel.title), fontsize=9, y=1.0)
    if panel.zlabel:
        axes.set_zlabel(_text(panel.zlabel))
        axes.view_init(22, -55)
        axes.zaxis.set_major_locator(ticker.MaxNLocator(4))
    for axis, logarithmic, name in (
        (axes.xaxis, panel.logx, "xscale"),
        (axes.yaxis, panel.logy, "yscale"),
    ):
        if logarithmic:
            axes.set(**{name: "log"})
            narrow = np.ptp(np.log10(axis.get_view_interval())) < 2
            axis.set_major_locator(
                ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=8)
            )
            axis.set_major_formatter(_power)
            axis.set_minor_locator(ticker.NullLocator())
        elif len(axis.get_majorticklocs()):
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    low, high = axes.get_ylim()
    # Labels with many digits would run off the edge, so a narrow range is drawn about an offset.
    if not panel.logy and not panel.zlabel and high - low < 1e-3 * abs(high):
        axes.yaxis.get_major_formatter().set_useOffset(True)


def _room(axes: Any, mark: Layer) -> Any:
    """Its entry in the legend."""
    axes.update_datalim([(x, 1) for x in mark.x], updatey=False)
    axes.update_datalim([(1, y) for y in mark.y], updatex=False)
    axes.autoscale()
    if mark.kind == "band":
        return Patch(color=SHADE, alpha=SHADE_OPACITY, lw=0)
    if mark.kind == "points":
        return Line2D([], [], color=RULE, ls="", marker="x", mew=1.6)
    return Line2D([], [], color=RULE, ls="-.", lw=1)


def _layer(axes: Any, layer: Layer, rank: int, panel: Panel) -> Any:
    x, y, z = (np.array(column, dtype=float) for column in (layer.x, layer.y, layer.z))
    colour, dash = {
        "series": (_COLOURS[rank % len(_COLOURS)], _DASHES[rank % len(_DASHES)]),
        "stable": (_COLOURS[2 * ("cycle" in layer.label)], "-"),
        "unstable": (_COLOURS[1 + 3 * ("cycle" in layer.label)], "--"),
        "guide": ("#666666", (0, (1, 2))),
        "alert": (_COLOURS[1], "--"),
        "claimed": (RULE, "-."),
    }[layer.tone]
    marker = {"alert": "^", "guide": "x"}.get(layer.tone, _MARKERS[rank % len(_MARKERS)])
    columns, dense = (x, y, z) if panel.zlabel else (x, y), len(x) > _MOST_VECTOR_POINTS
    if layer.kind in ("hline", "vline"):
        rule = axes.axhline if layer.kind == "hline" else axes.axvline
        rules = [
            rule(at, color=colour, ls=dash, lw=1)
            for at in (y if layer.kind == "hline" else x)[:200]
            if np.isfinite(at)
        ]
        return rules[0] if rules else None
    if not len(x):
        return None
    if layer.kind == "band":
        return axes.fill_between(x, y, z, color="#dfe6ec", lw=0, zorder=0)
    if layer.kind == "marks":
        _names(axes, x, y, layer.names[:40])
        axes.margins(0.08)
        return axes.plot(x, y, "o", color="black", ms=4, mfc="white", zorder=5)[0]
    if layer.kind == "points":
        # Those of a coarse orbit diagram lie on top of each other.
        crowded = dense and len(np.unique(x)) > _FEW_COLUMNS
        size = 0.9 if crowded else 2.5 if len(x) > 150 else 4.5
        return axes.plot(
            *columns,
            ls="",
            marker=marker,
            ms=size,
            mew=float(marker in "x+" and not dense) or 0.4 * (marker in "x+"),
            color=colour,
            rasterized=dense,
        )[0]
    few = (
        {"marker": marker, "ms": 5, "mfc": "none"}
        if len(x) <= _FEW and layer.tone == "series"
        else {}
    )
    steps = {"drawstyle": "steps-post"} if layer.kind == "steps" else {}
    long = len(x) > 3 * _MOST_VECTOR_POINTS
    return axes.plot(
        *columns,
        color=colour,
        ls=dash,
        lw=0.35 if long else 0.9 if dense else 1.3,
        rasterized=long,
        **few,
        **steps,
    )[0]


def _names(axes: Any, x: Any, y: Any, names: tuple[str, ...]) -> None:
    """Label marks from the top down, lowering any label that would cover an earlier one."""
    axes.update_datalim(np.column_stack([x, y]))
    points = np.column_stack([x, y]) / np.maximum(axes.dataLim.size, 1e-300) * _AXES_POINTS
    taken: list[Any] = []
    for index in np.argsort(-y[: len(names)]):
        for rise in (5, -12, -22, -32, 15):
            if all((np.abs(points[index] + (0, rise) - other) > (34, 9)).any() for other in taken):
                break
        taken.append(points[index] + (0, rise))
        axes.annotate(
            _text(names[index]),
            (x[index], y[index]),
            (0, rise),
            textcoords="offset points",
            fontsize=8,
            ha="center",
        )


def _power(value: float, _: object) -> str:
    digit, _, exponent = f"{value:.0e}".partition("e")
    power = "10" + str(int(exponent)).translate(_RAISED)
    return f"{value:g}" if 0.01 <= value <= 1000 else power if digit == "1" else f"{digit}×{power}"


def _edges(centres: Any) -> Any:
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def _image(figure: Figure, axes: Any, layer: Layer) -> dict[str, Any]:
    x, y = np.array(layer.x, dtype=float), np.array(layer.y, dtype=float)
    z = np.array(layer.z, dtype=float).reshape(len(y), len(x))[np.argsort(y)][:, np.argsort(x)]
    if len(y) == 1 and len(x) <= _MOST_TICKED:
        axes.plot(x, y.repeat(len(x)), "o", color="black", ms=2.5, zorder=3)
    x, y = _edges(np.sort(x)), _edges(np.sort(y))
    if not layer.names:
        positive = np.nanmin(z, initial=np.inf) > 0 and np.nanmax(z, initial=0) > 50 * np.nanmin(
            z, initial=np.inf
        )
        mesh = axes.pcolormesh(
            x, y, z, cmap="viridis", rasterized=True, norm=colors.LogNorm() if positive else None
        )
        bar = figure.colorbar(
            mesh, axes.inset_axes((1.03, 0, 0.04, 1)), label=_text(layer.label), format="{x:g}"
        )
        bar.minorticks_off()
        return {}
    legend = {}
    for code, name in enumerate(layer.names):
        usual = _FILLS[code % len(_FILLS)], _HATCHES[code % len(_HATCHES)]
        fill, hatch = _ANSWERS.get(name, usual)
        look = {"facecolor": fill, "hatch": hatch, "edgecolor": "#444444"}
        # Each cell's value at its own two edges, so that borders follow the cells exactly.
        mask = np.repeat(np.repeat(z == code, 2, axis=0), 2, axis=1).astype(float)
        region = axes.contourf(
            np.repeat(x, 2)[1:-1],
            np.repeat(y, 2)[1:-1],
            mask,
            [0.5, 2],
            colors=[look["facecolor"]],
            hatches=[look["hatch"]],
        )
        region.set(edgecolor=look["edgecolor"], linewidth=0.3)
        legend[name] = Patch(**look, lw=0.3)  # type: ignore[arg-type]
    return legend


def _traveller(figure: Figure, axes: Any, panel: Panel) -> bytes:
    """A dot that runs along the first layer, at the orbit's own pace."""
    from mpl_toolkits.mplot3d import proj3d

    first = panel.layers[0]
    x, y, z = (np.array(column[:4000:2], dtype=float) for column in (first.x, first.y, first.z))
    flat = proj3d.proj_transform(x, y, z, axes.get_proj())[:2] if panel.zlabel else (x, y)
    across, up = axes.transData.transform(np.column_stack(flat)).T * _POINTS / figure.dpi
    path = ";".join(
        f"{a:.1f},{figure.get_figheight() * _POINTS - b:.1f}"
        for a, b in zip(across, up, strict=True)
    )
    motion = (
        f'<animateMotion dur="40s" repeatCount="indefinite" calcMode="linear" values="{path}"/>'
    )
    return f'<circle r="4" fill="{_COLOURS[1]}" stroke="black">{motion}</circle>'.encode()
