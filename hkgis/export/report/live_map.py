"""The map that one can pan, zoom and click, and what it says of the point under the pointer."""

import base64
import zlib
from dataclasses import dataclass

import numpy as np
import shapely
from markupsafe import Markup
from PIL import Image
from pyproj import Transformer

from hkgis.export.figures import maps, plant_maps, svg
from hkgis.export.figures.chart import LAND, Areas, Chart, Dots, Lines, Panel
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.themes import MOST_PIXELS, Theme, thinned
from hkgis.export.report.sites import Site, shown_sections, site_cards
from hkgis.grid import Picture
from hkgis.results import Results
from hkgis.results.catalogue import RASTERS

_MOST_VALUES = 350_000  # Of all the rasters together, for the pointer.
_LONGEST_CABLE = 1.0  # As a multiple of the reach's length. A longer cable runs off the map.


@dataclass(frozen=True)
class Values:
    """A raster for the pointer. `box` is its left, top, width and height on the map.

    `packed` is base64 of deflated 16-bit codes, row by row: 0 for no value, and k for the k-th
    of `levels`.
    """

    unit: str
    box: str
    columns: int
    levels: str
    packed: str


@dataclass(frozen=True)
class LiveMap:
    """Everything is drawn in the pixels of `view`, which the page's script then moves.

    `on_earth` holds the six terms of a quadratic from those pixels to longitude, then latitude.
    """

    view: Panel
    metres_per_pixel: float
    scale_bar: tuple[float, str]
    photo: Markup
    themes: list[tuple[Theme, Markup, Values]]
    banks: str
    sections: str
    overlays: Markup
    key: list[Lines | Areas | Dots]
    sites: list[Site]
    plant_box: str
    on_earth: str


def live_map(gallery: Gallery) -> LiveMap:
    results = gallery.results
    water = maps.water_of(results)
    view = maps.view_of(plant_maps.with_cable(results, water.bounds, _LONGEST_CABLE))
    pixel = maps.metres_per_pixel(view)
    banks = maps.paths_of(list(shapely.get_rings(shapely.get_parts(water))), pixel / 20)
    cuts = maps.paths_of([section.line for section in shown_sections(gallery).values()])
    marks = [*plant_maps.fieldwork(results), *plant_maps.works(results)]
    sites = site_cards(gallery, view)
    corners = svg.pixels(view, np.array(plant_maps.plant_bounds(results))).ravel() if sites else ()
    each = _MOST_VALUES // max(len(gallery.themes), 1)
    return LiveMap(
        view=view,
        metres_per_pixel=pixel,
        scale_bar=maps.scale_bar(view),
        photo=Markup(_photo(results.image, view) if results.image else ""),
        themes=[
            (theme, Markup(svg.mark_svg(theme.cells, view)), _values(results, name, view, each))
            for name, theme in gallery.themes.items()
        ],
        banks=svg.outline(view, banks, "z", 2),
        sections=svg.outline(view, cuts, "", 2),
        overlays=Markup("".join(svg.mark_svg(mark, view, 3) for mark in marks)),
        key=Chart("", "", [Panel(view.x, view.y, marks)]).key,
        sites=sites,
        plant_box=" ".join(f"{value:.2f}" for value in corners),
        on_earth=_on_earth(results, view),
    )


def _values(results: Results, name: str, view: Panel, most_values: int) -> Values:
    raster, unit = results.rasters[name], RASTERS[name].unit
    most = most_values / np.isfinite(raster.values).mean()
    chosen, bounds = thinned(raster.grid, int(min(most, MOST_PIXELS)))
    values = raster.values[chosen, chosen].astype(float)
    known = values[np.isfinite(values)]
    # Lengths and speeds to the hundredth, and all else to three digits.
    step = np.full(len(known), 0.01 * max(1, np.ceil(np.ptp(np.r_[known, known[:1].sum()]) / 600)))
    if unit not in ("m", "m/s"):
        step = 10 ** (np.floor(np.log10(np.maximum(known, 1e-3))) - 2)
    levels, places = np.unique((np.round(known / step) * step).round(6), return_inverse=True)
    codes = np.zeros(values.shape, "<u2")
    codes[np.isfinite(values)] = places + 1
    (left, bottom), (right, top) = svg.pixels(view, np.array(bounds))
    return Values(
        unit.replace("{currency}", results.currency),
        f"{left:.4f} {top:.4f} {right - left:.4f} {bottom - top:.4f}",
        values.shape[1],
        " ".join(f"{level:.8g}" for level in levels),
        base64.b64encode(zlib.compress(codes.tobytes())).decode(),
    )


def _on_earth(results: Results, view: Panel) -> str:
    if results.crs.is_engineering:
        return ""
    ends = (np.linspace(axis.start, axis.end, 5) for axis in (view.x, view.y))
    xy = np.reshape(np.meshgrid(*ends), (2, -1))
    degrees = np.array(Transformer.from_crs(results.crs, 4326, always_xy=True).transform(*xy))
    x, y = svg.pixels(view, xy.T).T
    terms = np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])
    fitted = np.linalg.lstsq(terms, np.unwrap(degrees, period=360).T)[0]
    return " ".join(map(repr, fitted.T.ravel().tolist()))


def _photo(picture: Picture, view: Panel) -> str:
    chosen, bounds = thinned(picture.grid)
    image = Image.fromarray(picture.rgba[chosen, chosen])
    flat = Image.alpha_composite(Image.new("RGBA", image.size, LAND), image).convert("RGB")
    quality = 92 if flat.width * flat.height < MOST_PIXELS / 10 else 60
    return svg.image_svg(view, bounds, svg.data_uri(flat, "jpeg", quality=quality), "photo")
