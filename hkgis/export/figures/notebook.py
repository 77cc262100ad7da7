"""A chart as a matplotlib figure, with real axes in the units of its data."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from hkgis.arrays import Floats
from hkgis.export.figures import chart as described
from hkgis.export.figures.chart import GREY, INK, LAND, RULE, Chart, Mark, Panel, Scale

_DPI = 96  # CSS pixels to the inch.
_POINTS = 72 / _DPI
_FONT = described.FONT * _POINTS
_PAD, _TITLE, _KEY, _SCALE = 8, 30, 26, 46


class ShownFigure(Figure):
    """A figure that a notebook displays even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=self.dpi)
        return file.getvalue()


def figure_of(chart: Chart, title: str) -> Figure:
    """Panel k is `axes[k]`; a colour scale comes after the panels."""
    foot = _PAD + _KEY * bool(chart.key) + _SCALE * bool(chart.scale)
    widths, heights = np.transpose([panel.size for panel in chart.panels])
    width = 2 * _PAD + (widths.max() if chart.is_stacked else widths.sum())
    height = foot + _TITLE + (heights.sum() if chart.is_stacked else heights.max())
    figure = ShownFigure((width / _DPI, height / _DPI), dpi=_DPI, facecolor="white")

    def add_axes(left: float, bottom: float, wide: float, high: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, wide / width, high / height))

    start, above = float(_PAD), float(_TITLE)
    drawn: dict[Mark, Artist] = {}
    for panel in chart.panels:
        left, top, _, _ = panel.margins
        bottom = height - above - top - panel.height
        axes = add_axes(start + left, bottom, panel.width, panel.height)
        for order, mark in enumerate(panel.marks, 2):
            drawn[mark] = _artist(axes, mark)
            drawn[mark].set_zorder(order)
        _dress(axes, panel)
        if chart.is_stacked:
            above += panel.size[1]
        else:
            start += panel.size[0]
    if chart.scale:
        _draw_scale(add_axes(width / 2 - 190, foot - 28, 380, 10), chart.scale)
    if key := chart.key:
        handles, labels = [drawn[mark] for mark in key], [mark.label for mark in key]
        figure.legend(
            handles, labels, loc="lower center", ncols=len(key), frameon=False, fontsize=_FONT
        )
    size = min(_FONT * 1.15, _FONT * (width - 2 * _PAD) / (1.05 * described.LETTER * len(title)))
    figure.suptitle(
        title, x=_PAD / width, y=1 - _PAD / height, ha="left", size=size, weight="bold", color=INK
    )
    for text in figure.findobj(Text):
        text.set_parse_math(False)  # "R$" is money, not the start of a formula.
    return figure


def _artist(axes: Axes, mark: Mark) -> Artist:
    match mark:
        case described.Lines():
            gap = np.full((1, 2), np.nan)
            x, y = np.concatenate([gap, *(np.vstack([xy, gap]) for xy in mark.paths)])[1:-1].T
            style = "--" if mark.dashed else "-"
            return axes.plot(x, y, style, color=mark.colour, linewidth=mark.width * _POINTS)[0]
        case described.Areas():
            face, width = to_rgba(mark.colour, mark.opacity), mark.width * _POINTS
            patch = PathPatch(_closed(mark.rings), fc=face, ec=mark.edge, linewidth=width)
            return axes.add_artist(patch)
        case described.Dots():
            x, y = mark.xy.T
            area = (mark.size * _POINTS) ** 2
            return axes.scatter(x, y, area, mark.colour, alpha=mark.opacity, linewidths=0)
        case described.Note():
            shift = (mark.shift[0] * _POINTS, mark.shift[1] * _POINTS)
            note = axes.annotate(mark.text, (mark.x, mark.y), shift, textcoords="offset points")
            note.set(ha=mark.align, va="center", size=_FONT, color=INK)
            note.set_path_effects([withStroke(linewidth=2, foreground="white")] * mark.halo)
            return note
        case described.Cells():
            left, bottom, right, top = mark.bounds
            palette = (255 * to_rgba_array(["none", *mark.colours])).round().astype(np.uint8)
            return axes.imshow(
                palette[mark.classes], extent=(left, right, bottom, top), aspect="auto"
            )


def _closed(rings: Sequence[Floats]) -> Path:
    return Path.make_compound_path(*(Path(np.vstack([xy, xy[:1]]), closed=True) for xy in rings))


def _dress(axes: Axes, panel: Panel) -> None:
    sides = (axes.xaxis, panel.x, panel.x_ticks), (axes.yaxis, panel.y, panel.y.ticks)
    for side, axis, ticks in sides:
        side.set_ticks([value for value, _ in ticks], [text for _, text in ticks])
        side.set_label_text(axis.label, size=_FONT, color=GREY)
        side.grid(axis.grid)
    axes.set(xlim=(panel.x.start, panel.x.end), ylim=(panel.y.start, panel.y.end), axisbelow=True)
    axes.set_facecolor(LAND if panel.is_map else "white")
    axes.set_title(panel.title, loc="left", size=_FONT, color=INK)
    axes.tick_params(labelsize=_FONT, colors=GREY, length=3, grid_color=RULE)
    axes.spines[:].set(color=RULE if panel.is_map else GREY, zorder=len(panel.marks) + 2)
    axes.spines[["top", "right"]].set_visible(panel.is_map)


def _draw_scale(axes: Axes, scale: Scale) -> None:
    count = len(scale.colours)
    colours = ListedColormap(list(scale.colours))
    axes.imshow([range(count)], cmap=colours, extent=(0, count, 0, 1), aspect="auto")
    axes.set_xticks(range(1, count) if count > 1 else [0.5], scale.ticks)
    axes.set_yticks([])
    axes.set_title(scale.label, size=_FONT, color=GREY, pad=4)
    axes.tick_params(labelsize=_FONT * 0.9, colors=GREY, length=2)
    axes.spines[:].set_visible(False)
