"""An A4 sheet with the verdict, the map, a close-up and a table, ready to print from QGIS."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from hkgis.export.legend import Legend
from hkgis.export.qgis import layout_items as items
from hkgis.export.qgis import sheet_text
from hkgis.export.qgis.layout_items import ROW_MM, Box, plain
from hkgis.export.qgis.markup import node
from hkgis.export.qgis.tree import Group, MapLayer
from hkgis.export.qgis.views import View, close_up
from hkgis.export.spoken import language_of, translation_note
from hkgis.grid import Bounds
from hkgis.results import Results

_MARGIN, _HEADER, _FOOTER, _HEADING = 10, 33, 17, 7  # mm
_GUTTER = 7
_CAPTION = 13  # Between the close-up and the legends.
_COORDINATES = 4  # Room for the grid's numbers.
_SIDEBAR, _NARROW_SIDEBAR, _LEGEND_HEIGHT = 84, 50, 74
# What a close-up shows of a reach, and of a whole river. Arrows and sections would hide the rotors.
_NEAR_PLANT = ("sites", "connection", "cable", "excluded", "reach", "plant_depth", "image")
_NEAR_VILLAGE = ("villages", "survey", "stretches", "power")
_DECISION_COLOURS = {"promising": "#a6e3c0", "measure_first": "#ffe58a", "not_viable": "#f6b8b8"}


@dataclass(frozen=True)
class _Sheet:
    """Where each item goes on a page. With `rows` in a table, there is a close-up too."""

    width: float
    height: float
    rows: int

    @property
    def table(self) -> Box:
        """Under the map; on an upright page, under the legend too."""
        height = (self.rows + 1) * ROW_MM + 2
        right = self.map_right if self.width > self.height else self.width - _MARGIN
        return Box(_MARGIN, self.height - _FOOTER - height, right - _MARGIN, height)

    @property
    def map_right(self) -> float:
        return self.width - _MARGIN - (_SIDEBAR if self.rows else _NARROW_SIDEBAR) - _GUTTER

    @property
    def map(self) -> Box:
        bottom = self.table.top - _HEADING if self.rows else self.height - _FOOTER
        left = _MARGIN + _COORDINATES
        return Box(left, _HEADER, self.map_right - left, bottom - _COORDINATES - _HEADER)

    @property
    def sidebar(self) -> Box:
        bottom = self.height - _FOOTER if self.width > self.height else self.map.bottom
        left = self.map_right + _GUTTER
        return Box(left, _HEADER, self.width - _MARGIN - left, bottom - _HEADER)

    @property
    def close_up(self) -> Box:
        side = self.sidebar
        return side._replace(height=min(side.height - _LEGEND_HEIGHT - _CAPTION, 1.25 * side.width))

    @property
    def legends(self) -> tuple[Box, Box]:
        """The map's and the close-up's, side by side."""
        side, top = self.sidebar, self.close_up.bottom + _CAPTION
        first = Box(side.left, top, side.width / 2 + 4, _LEGEND_HEIGHT)
        return first, first._replace(left=first.right, width=side.right - first.right)


def print_layout(
    results: Results, groups: Sequence[Group], bounds: Bounds, legend: Legend
) -> Element:
    """Portrait or landscape, whichever shows `bounds` larger. The map shows the ticked layers."""
    table = sheet_text.table_of(results)
    rows = len(table.columns[0].cells) if table else 0
    sheet = min(
        (_Sheet(297, 210, rows), _Sheet(210, 297, rows)),
        key=lambda sheet: View.around(bounds, sheet.map[2:]).metres_per_mm,
    )
    view = View.around(bounds, sheet.map[2:])
    overlays = [items.coordinate_grid("map", sheet.map, view.metres_per_mm)]
    parts = [*_header(results, sheet, legend), _footer(results, sheet, legend)]
    legend_box = sheet.sidebar
    if table:
        heading = sheet.table._replace(top=sheet.table.top - _HEADING, height=_HEADING)
        parts.append(items.label("heading", heading, plain(table.heading), 7))
        parts += items.table("table", sheet.table, table.columns)
        parts += _close_up(results, groups, sheet, view)
        overlays.append(items.frame_of("close-up"))
        legend_box = sheet.legends[0]
    return node(
        "Layout",
        items.page(sheet.width, sheet.height),
        items.map_item("map", sheet.map, view.extent, *overlays),
        *_inset("map", sheet.map, view, results),
        *parts,
        items.legend("legend", legend_box, _needing_a_key(groups), "map"),
        # Arrows are spaced in pixels, and at 300 dpi would crowd together.
        {"name": "Map", "units": "mm", "printResolution": 150},
    )


def _close_up(
    results: Results, groups: Sequence[Group], sheet: _Sheet, whole: View
) -> list[Element]:
    box, keys = sheet.close_up, _NEAR_VILLAGE if results.sites is None else _NEAR_PLANT
    view, caption = close_up(results, box[2:], whole.metres_per_mm)
    layers = [layer for group in groups for layer in group.layers if layer.key in keys]
    its_own = [layer for layer in layers if layer.hidden_beyond or layer.key == "plant_depth"]
    grid = items.coordinate_grid("close-up", box, view.metres_per_mm)
    below = box._replace(top=box.bottom + _COORDINATES, height=_CAPTION - _COORDINATES)
    return [
        items.map_item("close-up", box, view.extent, grid, layers=layers),
        *_inset("close-up", box, view, results),
        items.label("caption", below, plain(caption), 6.5),
        items.legend("close-up legend", sheet.legends[1], its_own, "close-up"),
    ]


def _header(results: Results, sheet: _Sheet, legend: Legend) -> list[Element]:
    across = sheet.width - 2 * _MARGIN
    # A letter is at most about a quarter of a millimetre wide for each point of its size.
    size = np.clip(across / (0.25 * max(len(legend.title(results.name)), 1)), 7, 15).round()
    decision, words, reason = sheet_text.verdict_of(results)
    # Its box holds four lines at 8 points, and more and longer ones in smaller type.
    small = min(8.0, round(8 * (2.3 * (across - 35) / max(len(reason), 1)) ** 0.5, 1))
    colour = _DECISION_COLOURS.get(decision, "#e8ecf0")
    # The title is the project's, so that a change to that shows here.
    return [
        items.label("title", Box(_MARGIN, 8, across, 9), "[% @project_title %]", size, bold=True),
        items.label("verdict", Box(_MARGIN, 20, 32, 9), words, 9, bold=True, ground=colour),
        items.label("reason", Box(_MARGIN + 35, 17, across - 35, 15), plain(reason), small),
    ]


def _footer(results: Results, sheet: _Sheet, legend: Legend) -> Element:
    language = legend.language
    crs = language.say("Coordinates: local, in metres.")
    if not results.crs.is_engineering:
        name = plain(results.crs.name).replace("UTM zone", language.say("UTM zone"))
        crs = language.say("Coordinates: {name}, in m.", name=name)
    pattern = language.date_pattern.replace("'", "''")  # Some patterns quote a word.
    date = f"[% format_date(now(), '{pattern}') %]"
    made = language.say("N is grid north. Made with hkgis; printed on {name}.", name=date)
    text = f"{crs} {made} {translation_note(language)}"
    box = Box(_MARGIN, sheet.height - _FOOTER + 1, sheet.width - 2 * _MARGIN, 9)
    return items.label("footer", box, legend.note(text), 6.5)


def _inset(name: str, frame: Box, view: View, results: Results) -> list[Element]:
    """The scale bar and north arrow, in the corner where they hide least."""
    width, height = items.inset_size(view.metres_per_mm)
    tops, lefts = (
        (frame.bottom - height - 1, frame.top + 1),
        (frame.left + 1, frame.right - width - 1),
    )
    boxes = [Box(left, top, width, height) for top, left in product(tops, lefts)]

    def hidden(box: Box) -> tuple[int, float]:
        x = view.extent[0] + view.metres_per_mm * (np.array([box.left, box.right]) - frame.left)
        y = view.extent[3] - view.metres_per_mm * (np.array([box.bottom, box.top]) - frame.top)
        ground = shapely.box(x[0], y[0], x[1], y[1]).buffer(3 * view.metres_per_mm)
        points = (results.layers.get(key) for key in ("sites", "connection", "villages"))
        covered = sum(layer.intersects(ground).sum() for layer in points if layer is not None)
        return covered, results.layers["reach"].intersection(ground).area.sum()

    return items.inset(name, min(boxes, key=hidden), view.metres_per_mm, language_of(results))


def _needing_a_key(groups: Sequence[Group]) -> list[MapLayer]:
    """All but the image, the arrows and the mesh."""
    return [
        layer
        for group in groups
        for layer in group.layers
        if layer.key != "image" and (layer.provider != "mdal" or group.exclusive)
    ]
