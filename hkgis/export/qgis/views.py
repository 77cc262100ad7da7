"""What ground the map and its close-up show."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame

from hkgis.export.figures.wording import fixed
from hkgis.export.qgis import river_styles, site_styles
from hkgis.export.qgis.sheet_text import best_stretches, shortened
from hkgis.export.spoken import language_of, ranked_villages
from hkgis.grid import Bounds
from hkgis.language import Language
from hkgis.results import Results

Size = tuple[float, ...]  # Width and height on paper, mm.

_MARGIN = 0.05
_LABELS_MM = 8  # Kept free round the sites of a close-up.
_LARGEST_ROTOR_MM = 5
_FRAME_MM = 6  # The least width at which a close-up's frame is clear on the main map.
_RIVER_WIDTHS = 8  # The least that a whole river's close-up spans.


@dataclass(frozen=True)
class View:
    """The `extent` of ground that fills a frame on paper."""

    extent: Bounds
    metres_per_mm: float

    @classmethod
    def around(cls, bounds: Bounds, size: Size, metres_per_mm: float | None = None) -> "View":
        """Centred on `bounds`; by default just large enough to hold them."""
        low, high = np.reshape(bounds, (2, 2))
        scale = metres_per_mm or float(((high - low) / size).max())
        middle, half = (low + high) / 2, scale * np.array(size) / 2
        return cls((*(middle - half), *(middle + half)), scale)


def whole_bounds(results: Results) -> Bounds:
    """The reach and a margin, with the cable and the villages unless they are far away."""
    low, high = np.reshape(results.layers["reach"].total_bounds, (2, 2))
    reach_m = (high - low).max() / 2
    for name in {"cable", "connection", "villages"} & set(results.layers):
        xy = shapely.get_coordinates(results.layers[name].geometry)
        near = xy[((xy > low - reach_m) & (xy < high + reach_m)).all(axis=1)]
        low, high = np.vstack([low, near]).min(axis=0), np.vstack([high, near]).max(axis=0)
    margin = _MARGIN * (high - low).max()
    return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


def close_up(results: Results, size: Size, map_metres_per_mm: float) -> tuple[View, str]:
    """The view of the plant, or of a whole river's best place, and its caption."""
    language = language_of(results)
    if results.sites is None:
        return _best_place(results, size, language)
    return _plant(results.sites, size, _FRAME_MM * map_metres_per_mm / size[0], language)


def _plant(
    sites: GeoDataFrame, size: Size, preferred: float, language: Language
) -> tuple[View, str]:
    """As many units as fit while rotors can be seen, taken in order of rank.

    The view of a small plant is widened toward the `preferred` scale (m/mm).
    """
    xy, room = shapely.get_coordinates(sites.geometry), np.array(size) - 2 * _LABELS_MM
    coarsest = 0.98 * site_styles.rotor_scale(sites) / 1000
    low = high = xy[0]
    for point in xy:
        wider = np.minimum(low, point), np.maximum(high, point)
        if (wider[1] - wider[0] <= coarsest * room).all():
            low, high = wider
    finest = coarsest * site_styles.SMALLEST_ROTOR_MM / _LARGEST_ROTOR_MM
    scale = max(*(high - low) / room, float(np.clip(preferred, finest, 2 * finest)))
    view = View.around((*low, *high), size, scale)
    seen = int(sites.intersects(shapely.box(*view.extent)).sum())
    caption = language.say("Close-up of the plant, framed on the map.")
    if seen < len(sites):
        caption = language.count(
            "Close-up of site 1, with {count} of the {units} units, framed on the map.",
            "Close-up of site 1, with {count} of the {units} units, framed on the map.",
            seen,
            units=len(sites),
        )
    rotors = language.say("Rotors are to scale, seen from above, and their tails point downstream.")
    return view, f"{caption} {rotors}"


def _best_place(results: Results, size: Size, language: Language) -> tuple[View, str]:
    stretches, villages = results.layers["stretches"], ranked_villages(results)
    if villages is not None:
        first = villages.iloc[0]
        name, parts = shortened(first["name"]), [first.geometry]
        caption = language.say("Close-up of {name}, framed on the map.", name=name)
        km = first["km"] if np.isnan(first["site_km"]) else first["site_km"]
        if np.isfinite(km):
            parts.append(stretches.geometry.iloc[np.argmin(abs(stretches["km"] - km))])
    else:
        first = best_stretches(stretches).iloc[0]
        km, parts = fixed(first["km"], 1), [first.geometry]
        caption = language.say(
            "Close-up of the best stretch, at km {km}, framed on the map.", km=km
        )
    bounds = tuple(shapely.total_bounds(parts))
    fitting = 1.4 * View.around(bounds, size).metres_per_mm
    least = _RIVER_WIDTHS * float(stretches["width_m"].median()) / min(size)
    scale = min(max(fitting, least), 0.98 * river_styles.close_up(stretches) / 1000)
    return View.around(bounds, size, scale), caption
