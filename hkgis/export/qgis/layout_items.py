"""The items of a print layout. Places and sizes are in millimetres, and text sizes in points."""

import math
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, tostring

from hkgis.export.qgis import symbols
from hkgis.export.qgis.markup import corners, font, node, options, rgba, text_style
from hkgis.export.qgis.tree import MapLayer
from hkgis.grid import Bounds
from hkgis.language import Language

# QGIS's numbers for the types of item.
_PAGE, _MAP, _LABEL, _LEGEND, _POLYGON = 65638, 65639, 65641, 65642, 65644
_SCALE_BAR, _FRAME, _TABLE = 65646, 65647, 65652
_LEFT, _RIGHT, _CENTRE, _MIDDLE = 1, 2, 4, 128  # Qt's alignments.
_GRID_MM = 45  # The widest spacing of the lines.
_SEGMENT_MM = 16  # The longest half of a scale bar.
ROW_MM = 4.0


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Column(NamedTuple):
    """A table's column. Numbers are aligned to the right, and `words` to the left."""

    heading: str
    cells: Sequence[str]
    words: bool = False


def page(width: float, height: float) -> Element:
    return node("PageCollection", _item(_PAGE, "page", Box(0, 0, width, height), ground="#ffffff"))


def map_item(
    name: str, box: Box, extent: Bounds, *overlays: Element, layers: Sequence[MapLayer] = ()
) -> Element:
    """A map of `layers`, or else of the ticked layers. Labels keep clear of its scale bar."""
    chosen = node("LayerSet", *(node("Layer", layer.id) for layer in layers))
    blocking = node("labelBlockingItems", node("item", uuid=_id(f"{name} inset")))
    content = node("Extent", corners(extent)), *overlays, blocking, chosen
    flags = {"frame": "true", "keepLayerSet": "true" if layers else "false"}
    return _item(_MAP, name, box, *content, flags, ground="#ffffff")


def coordinate_grid(of_map: str, box: Box, metres_per_mm: float) -> Element:
    """Faint lines at round coordinates, which are written to the left of the map and below it."""
    step = _round_length(min(_GRID_MM, min(box[2:]) / 2.3) * metres_per_mm)
    outside, upward, hidden = 1, 1, 3
    return node(
        "ComposerMapGrid",
        node("lineStyle", symbols.line("#1a1a1a55", 0.1)),
        text_style(6),
        {
            "name": "Coordinates",
            "uuid": _id(f"{of_map} grid"),
            "show": 1,
            "gridStyle": 0,
            "unit": 0,
        },
        {"intervalX": step, "intervalY": step, "gridFrameStyle": 0, "position": 3},
        {"showAnnotation": 1, "annotationFormat": 0, "annotationPrecision": int(step % 1 > 0)},
        {"leftAnnotationPosition": outside, "bottomAnnotationPosition": outside},
        {"leftAnnotationDirection": upward, "frameAnnotationDistance": 1},
        {"rotatedAnnotationsMarginToCorner": 5},
        {"topAnnotationDisplay": hidden, "rightAnnotationDisplay": hidden},
    )


def frame_of(other_map: str) -> Element:
    """The outline of another map, drawn on this one."""
    outline = symbols.outline("#000000", 0.3, casing="#ffffff")
    where = {"name": other_map, "uuid": _id(f"{other_map} frame"), "frameMap": _id(other_map)}
    return node("ComposerMapOverview", outline, where, show=1, position=3)


def plain(text: str) -> str:
    """`text` for a label, in which QGIS would run [% %] and fill in $CURRENT_DATE."""
    return re.sub(r"[\[$]", lambda found: f"[% char({ord(found[0])}) %]", text)


def label(
    name: str, box: Box, text: str, size: float, *, bold: bool = False, ground: str | None = None
) -> Element:
    """Text that wraps within its box, and is centred if the box has a `ground` colour."""
    return _item(
        _LABEL,
        name,
        box,
        text_style(size, bold=bold),
        font("LabelFont", size, bold=bold),  # Before QGIS 3.24.
        {"labelText": text, "htmlState": 0, "valign": _MIDDLE},
        {"halign": _CENTRE if ground else _LEFT},
        {"marginX": 0, "marginY": 0},
        ground=ground,
    )


def legend(name: str, box: Box, layers: Iterable[MapLayer], of_map: str) -> Element:
    """A legend of those `layers` that are ticked and can be seen on the map `of_map`."""
    styles = (
        node("style", font("styleFont", 7, bold=bold), text_style(7, bold=bold), margins)
        for bold, margins in (
            (True, {"name": "subgroup", "marginTop": 2.5, "marginBottom": 0.5}),
            (False, {"name": "symbol", "marginTop": 0.8}),
            (False, {"name": "symbolLabel", "marginTop": 0.8, "marginLeft": 1.5}),
        )
    )
    return _item(
        _LEGEND,
        name,
        box,
        node("styles", *styles),
        node("layer-tree-group", *map(_legend_entry, layers)),
        {"map_uuid": _id(of_map), "legendFilterByMap": 1, "resizeToContents": 1, "title": ""},
        {
            "symbolWidth": 6,
            "symbolHeight": 3,
            "boxSpace": 0,
            "rasterBorder": 0,
        },
        {"wrapChar": ": ", "lineSpacing": 0},
    )


def inset_size(metres_per_mm: float) -> tuple[float, float]:
    return 18 + 2 * _round_length(_SEGMENT_MM * metres_per_mm) / metres_per_mm, 7.5


def inset(of_map: str, box: Box, metres_per_mm: float, language: Language) -> list[Element]:
    """A scale bar and an arrow to grid north, on a white background."""
    segment = _round_length(_SEGMENT_MM * metres_per_mm)
    unit, metres = ("km", 1000) if segment >= 1000 else ("m", 1)
    marks = zip(("thousand_separator", "decimal_separator"), language.separators, strict=True)
    chars = (node("Option", type="QChar", name=name, value=mark) for name, mark in marks)
    bar = _item(
        _SCALE_BAR,
        f"{of_map} scale",
        Box(box.left + 7, box.top + 0.6, box.width - 7, box.height - 0.6),
        text_style(6),
        node("numericFormat", node("Option", *chars, type="Map"), id="basic"),
        {"mapUuid": _id(of_map), "style": "Single Box", "height": 1.2, "labelBarSpace": 1},
        {"unitType": "meters", "unitLabel": unit, "numMapUnitsPerScaleBarUnit": metres},
        {"numSegments": 2, "numSegmentsLeft": 0, "numUnitsPerSegment": segment},
        {"segmentMillimeters": segment / metres_per_mm, "outlineWidth": 0.15, "boxContentSpace": 1},
        {"zValue": 3},
    )
    # A polygon, since QGIS's own arrows are SVG files whose path depends on the computer.
    points = (node("node", x=x, y=y) for x, y in ((1.3, 0), (2.6, 5), (1.3, 3.8), (0, 5)))
    arrow = _item(
        _POLYGON,
        f"{of_map} north",
        Box(box.left + 1.2, box.top + 1, 2.6, 5),
        symbols.fill("#000000"),
        node("nodes", *points),
        {"zValue": 3},
    )
    letter = label(f"{of_map} N", Box(box.left + 3.8, box.top + 0.8, 4, 4), "N", 7, bold=True)
    letter.set("zValue", "3")
    return [label(f"{of_map} inset", box, "", 6, ground="#ffffffe0"), bar, arrow, letter]


def table(name: str, box: Box, columns: Sequence[Column]) -> list[Element]:
    """Cells of plain text, in columns as wide as their contents need. Rows are `ROW_MM` high."""
    margin = 0.7
    letters = [2 + max(1.1 * len(c.heading), *map(len, c.cells)) for c in columns]
    widths = [(box.width - 1) * count / sum(letters) - 2 * margin for count in letters]
    sides = [_LEFT if column.words else _RIGHT for column in columns]
    # The headings are an ordinary row, since QGIS's own headings cannot be aligned right.
    bold = {"has_format": 1, "text_format": tostring(text_style(6.5, bold=True), "unicode")}
    rows = [
        node(
            "row",
            *(
                options({"content": cell, "halign": side, "valign": _MIDDLE, **({} if n else bold)})
                for cell, side in zip(cells, sides, strict=True)
            ),
        )
        for n, cells in enumerate(zip(*([c.heading, *c.cells] for c in columns), strict=True))
    ]
    whole = node(
        "LayoutMultiFrame",
        node("childFrame", uuid=_id(name)),
        node("headerTextFormat", text_style(6.5)),
        node("contentTextFormat", text_style(6.5)),
        node("cellStyles", node("firstRow", enabled=1, cellBackgroundColor="232,236,240,255")),
        node("contents", *rows),
        node("rowHeights", *(node("row", height=ROW_MM - 2 * margin - 0.1) for _ in rows)),
        node("columnWidths", *(node("column", width=width) for width in widths)),
        {"type": _TABLE, "uuid": _id(f"{name} cells"), "resizeMode": 0, "cellMargin": margin},
        {"includeHeader": 0, "headerMode": 2, "wrapBehavior": 0},
        {"showGrid": 1, "horizontalGrid": 1, "verticalGrid": 0, "gridStrokeWidth": 0.1},
        {"gridColor": "170,176,182,255", "backgroundColor": "255,255,255,255"},
    )
    section = {"sectionX": 0, "sectionY": 0, "sectionWidth": box.width, "sectionHeight": box.height}
    return [whole, _item(_FRAME, name, box, {"multiFrame": whole.attrib["uuid"]}, section)]


def _legend_entry(layer: MapLayer) -> Element:
    entry = node("layer-tree-layer", id=layer.id, name=layer.caption.label, checked="Qt::Checked")
    classes = [e for part in layer.style for e in part.iter() if e.tag in ("item", "paletteEntry")]
    if classes:  # Entry 0 of a raster is a line such as "Band 1 (Gray)", so it is left out.
        order = ",".join(str(n) for n, e in enumerate(classes, 1) if e.get("alpha") != "0")
        entry.append(node("customproperties", options({"legend/node-order": order})))
    elif layer.key == "sites":  # Its one symbol has a label, so it needs no title.
        entry.append(node("customproperties", options({"legend/title-style": "hidden"})))
    return entry


def _round_length(most: float) -> float:
    """The greatest of 1, 2, 2.5 or 5 times a power of ten that is no more than `most`."""
    decade = 10 ** math.floor(math.log10(most))
    return float(decade * max(f for f in (1, 2, 2.5, 5) if f * decade <= 1.001 * most))


def _id(name: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, name)}}}"


def _item(
    kind: int,
    name: str,
    box: Box,
    *content: Element | Mapping[str, object],
    ground: str | None = None,
) -> Element:
    red, green, blue, alpha = rgba(ground or "#ffffff").split(",")
    place = f"{box.left},{box.top},mm"
    return node(
        "LayoutItem",
        {"type": kind, "id": name, "uuid": _id(name), "position": place, "positionOnPage": place},
        {"size": f"{box.width},{box.height},mm", "referencePoint": 0, "visibility": 1},
        {"zValue": {_PAGE: 0, _MAP: 1}.get(kind, 2), "frame": "false", "outlineWidthM": "0.2,mm"},
        {"background": "true" if ground else "false", "opacity": 1},
        node("BackgroundColor", red=red, green=green, blue=blue, alpha=alpha),
        *content,
    )
