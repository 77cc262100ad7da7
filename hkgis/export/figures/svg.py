"""A panel as inline SVG, which takes a millisecond where matplotlib takes a hundred."""

import base64
import io
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from markupsafe import Markup, escape
from PIL import Image

from hkgis.arrays import Floats
from hkgis.export.figures.chart import LAND, Areas, Cells, Dots, Lines, Mark, Note, Panel

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def panel_svg(panel: Panel, description: str) -> Markup:
    """Text and rules take their look from the page's style sheet, by class."""
    left, top, _, _ = panel.margins
    width, height = panel.size
    marks = "".join(mark_svg(mark, panel) for mark in panel.marks if not isinstance(mark, Note))
    notes = "".join(mark_svg(mark, panel) for mark in panel.marks if isinstance(mark, Note))
    return Markup(
        f'<svg class="plot" viewBox="{-left:.0f} {-top:.0f} {width:.0f} {height:.0f}" role="img" '
        f'aria-label="{escape(description)}">{"".join(_axes(panel))}'
        f'<svg width="{panel.width:.0f}" height="{panel.height:.0f}">{marks}</svg>{notes}</svg>'
    )


def pixels(panel: Panel, xy: Floats) -> Floats:
    """Points of the data as pixels from the plot's top left corner."""
    x, y = np.reshape(xy, (-1, 2)).T
    return np.column_stack([panel.x.part(x) * panel.width, (1 - panel.y.part(y)) * panel.height])


def outline(panel: Panel, paths: Iterable[Floats], end: str = "", decimals: int = 1) -> str:
    """SVG path data; `end` closes each path."""
    point = f"%.{decimals}f %.{decimals}f "
    return "".join(
        "M" + (point * len(xy) % tuple(pixels(panel, xy).ravel())).rstrip() + end
        for xy in paths
        if len(xy)
    )


def mark_svg(mark: Mark, panel: Panel, decimals: int = 1) -> str:
    match mark:
        case Lines():
            dashes = ' stroke-dasharray="5 4"' if mark.dashed else ""
            return (
                f'<path d="{outline(panel, mark.paths, "", decimals)}" fill="none" '
                f'stroke="{mark.colour}" stroke-width="{mark.width}"{dashes}/>'
            )
        case Areas():
            return (
                f'<path d="{outline(panel, mark.rings, "z", decimals)}" fill="{mark.colour}" '
                f'fill-opacity="{mark.opacity}" stroke="{mark.edge}" stroke-width="{mark.width}"/>'
            )
        case Dots():
            return _dots(mark, panel, decimals)
        case Note():
            x, y = pixels(panel, np.array([mark.x, mark.y]))[0]
            kind = "label halo" if mark.halo else "label"
            return _text(x + mark.shift[0], y - mark.shift[1], mark.text, mark.align, kind)
        case Cells():
            image = Image.fromarray(mark.classes)
            image.putpalette(bytes.fromhex("ffffff" + "".join(c[1:] for c in mark.colours)))
            return image_svg(panel, mark.bounds, data_uri(image, "png", transparency=0), "cells")


def image_svg(panel: Panel, bounds: tuple[float, ...], uri: str, kind: str) -> str:
    (left, bottom), (right, top) = pixels(panel, np.array(bounds))
    return (
        f'<image class="{kind}" x="{left:.3f}" y="{top:.3f}" width="{right - left:.3f}" '
        f'height="{bottom - top:.3f}" preserveAspectRatio="none" href="{uri}"/>'
    )


def data_uri(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"


def _dots(mark: Dots, panel: Panel, decimals: int) -> str:
    # A dot is a line of no length with round ends. Dots that coincide are drawn once.
    step = max(mark.size / 6, 0.5) if len(mark.xy) < 5000 else mark.size
    centres = pixels(panel, mark.xy)
    centres = centres[np.unique(np.round(centres / step) @ [1, 1j], return_index=True)[1]]
    data = f"M%.{decimals}f %.{decimals}fh0" * len(centres) % tuple(centres.ravel())
    return (
        f'<path d="{data}" stroke="{mark.colour}" stroke-width="{mark.size}" '
        f'stroke-opacity="{mark.opacity}" stroke-linecap="round"/>'
    )


def _axes(panel: Panel) -> Iterator[str]:
    width, height = panel.width, panel.height
    if panel.title:
        yield _text(0, -13, panel.title, "left", "title")
    if panel.is_map:
        yield f'<rect class="rule" fill="{LAND}" width="{width:.0f}" height="{height:.0f}"/>'
        return
    for value, text in panel.x_ticks:
        x = panel.x.part(value) * width
        yield f'<path class="rule" d="M{x:.1f} {height + 4:.0f}V{0 if panel.x.grid else height}"/>'
        yield _text(x, height + 15, text, "center")
    for value, text in panel.y.ticks:
        y = (1 - panel.y.part(value)) * height
        yield f'<path class="rule" d="M-4 {y:.1f}H{width if panel.y.grid else 0}"/>'
        yield _text(-7, y, text, "right")
    yield f'<path class="axis" d="M0 0V{height:.0f}H{width:.0f}"/>'
    yield _text(width / 2, height + 34, panel.x.label, "center")
    upright = _text(-height / 2, 9 - panel.margins[0], panel.y.label, "center")
    yield f'<g transform="rotate(-90)">{upright}</g>'


def _text(x: Any, y: Any, text: str, align: str, kind: str = "") -> str:
    classes = f"{_ANCHORS[align]} {kind}".strip()
    return f'<text class="{classes}" x="{x:.1f}" y="{y + 4:.1f}">{escape(text)}</text>'
