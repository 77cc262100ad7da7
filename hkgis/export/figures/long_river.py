"""A whole river's map and long profile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame

from hkgis.export.figures import maps
from hkgis.export.figures.chart import (
    INK,
    ORANGE,
    PALE_BLUE,
    Areas,
    Axis,
    Chart,
    Dots,
    Lines,
    Mark,
    Panel,
    Scale,
    path,
)
from hkgis.export.figures.plant_maps import fieldwork
from hkgis.export.qgis.river_styles import DECISIONS, NO_ESTIMATE
from hkgis.export.scales import colours, even_limits
from hkgis.grid import Bounds
from hkgis.results import Results

_NAMED = 10
_CLOSE_UP = 8  # Widths of the river, round the lines.
_TALLEST = 800
_NINETY = 1.645  # Standard errors to either side that hold nine in ten.
_WIDE, _LOW, _TICK = 820, 130, len("100,000")


def river_map(results: Results, stretches: GeoDataFrame) -> Chart:
    caption = "Each stretch's discharge over its area, at the design flow."
    if "villages" in results.layers:
        caption += f" The first {_NAMED} villages are numbered by rank."
    return _map(results, "The whole river", caption, tuple(stretches.total_bounds))


def river_close_up(results: Results, stretches: GeoDataFrame) -> Chart | None:
    """Round the first lines to sound."""
    if not len(survey := results.layers.get("survey", ())):
        return None
    study = survey["study"].iloc[0]
    lines = survey.geometry[survey["study"] == study]
    around = shapely.box(*lines.total_bounds).buffer(_CLOSE_UP * stretches["width_m"].median())
    caption = f"The first reach to survey, that of the study “{study}”."
    return _map(results, "Where to start", caption, around.bounds, fieldwork(results))


def _map(
    results: Results, title: str, caption: str, bounds: Bounds, more: Sequence[Mark] = ()
) -> Chart:
    stretches = results.layers["stretches"]
    speed = stretches["mean_speed_ms"].to_numpy()
    known = np.isfinite(speed)
    limits = even_limits(np.r_[0, speed[known]]) if known.any() else [0.0, 1.0]
    scale = Scale("Mean speed (m/s)", limits, colours("speed", len(limits) - 1))
    classes = np.where(known, np.searchsorted(limits[1:-1], speed), -1)

    def panel(width: int, tallest: int) -> Panel:
        view = maps.view_of(bounds, 0.05, width, tallest)
        window = shapely.box(view.x.start, view.y.start, view.x.end, view.y.end)
        shown, tolerance = stretches.intersects(window), maps.metres_per_pixel(view) / 3
        marks: list[Mark] = []
        for index, colour in [*enumerate(scale.colours), (-1, NO_ESTIMATE)]:
            parts = shapely.get_parts(stretches.geometry[shown & (classes == index)].to_numpy())
            if len(parts):
                areas = shapely.orient_polygons(shapely.simplify(parts, tolerance))
                rings = maps.paths_of(list(shapely.get_rings(areas)))
                marks.append(Areas(rings, colour, colour, 1.5, label="No estimate" * (index < 0)))
        marks += more
        if (villages := results.layers.get("villages")) is not None:
            marks += _village_marks(villages, view)
        return replace(view, marks=[*marks, *maps.bearings(results, view)])

    # The maps of a river that runs north and south stand side by side.
    left, bottom, right, top = stretches.total_bounds
    wide = (maps.HALF, _TALLEST) if top - bottom > right - left else (maps.WIDTH, _TALLEST // 2)
    return Chart(title, caption, [panel(*wide)], scale, panel(maps.PHONE, _TALLEST))


def _village_marks(villages: GeoDataFrame, view: Panel) -> list[Mark]:
    xy = shapely.get_coordinates(villages.geometry)
    across, up = view.x.part(xy[:, 0]), view.y.part(xy[:, 1])
    shown = (np.abs(across - 0.5) < 0.5) & (np.abs(up - 0.5) < 0.5)
    kind = np.select(
        [villages["decision"] == "not_viable", villages["saving_per_year"] > 0],
        ["not", "saves"],
        "may",
    )
    marks: list[Mark] = []
    for name, (colour, label) in reversed(DECISIONS.items()):
        if len(own := xy[shown & (kind == name)]):
            marks += [
                Dots(own, INK, 8),
                Dots(own, colour.replace("#ffffff", "#c3ccd4"), 6, label=label),
            ]
    first = np.flatnonzero(shown[:_NAMED])
    return [*marks, *(maps.callouts(view, xy[first], (first + 1).tolist()) if len(first) else ())]


def long_profile(results: Results, stretches: GeoDataFrame) -> Chart:
    km, river = stretches["km"].to_numpy(), results.summary["river"]
    along = Axis.between("Distance from the upstream end (km)", 0, river["length_km"], 8)
    level, speed = stretches["level_m"].to_numpy(), stretches["mean_speed_ms"].to_numpy()
    spread = _NINETY * stretches["speed_sigma_ms"].to_numpy()
    runs = np.flatnonzero(np.diff(np.r_[0, np.isfinite(speed), 0])).reshape(-1, 2)
    half = stretches["length_m"].to_numpy() / 2000

    def stepped(values: np.ndarray, run: slice) -> np.ndarray:
        return path(np.c_[km - half, km + half][run].ravel(), np.repeat(values[run], 2))

    parts = [slice(*run) for run in runs]
    band = [
        np.vstack([stepped(speed + spread, run), stepped(speed - spread, run)[::-1]])
        for run in parts
    ]
    steps = np.array(river["dams_or_falls_km"])
    dams = [Dots(path(steps, np.interp(steps, km, level)), ORANGE, 8, label="Dam or fall")] * bool(
        len(steps)
    )
    rows: list[tuple[str, list[np.ndarray], list[Mark]]] = [
        ("Level (m)", [level], [Lines([path(km, level)]), *dams]),
        (
            "Mean speed (m/s)",
            [np.zeros(1), speed + spread],
            [
                Areas(band, PALE_BLUE, label="Range of speed, nine times in ten"),
                Lines([stepped(speed, run) for run in parts], width=1),
            ],
        ),
    ]
    for label, name in (("Width (m)", "width_m"), ("Discharge (m³/s)", "discharge_m3s")):
        values = stretches[name].to_numpy()
        rows.append(
            (label, [np.zeros(1), values], [Lines([stepped(values, slice(None))], width=1)])
        )
    panels = [
        Panel(
            replace(along, label=along.label * (index == len(rows) - 1)),
            _padded(Axis.around(label, *values, count=3)),
            marks,
            _WIDE,
            _LOW,
        )
        for index, (label, values, marks) in enumerate(rows)
    ]
    caption = "At the design flow. Where the speed is blank there is no estimate."
    return Chart("Level, speed, width and discharge along the river", caption, panels)


def _padded(axis: Axis) -> Axis:
    """Ticks of one length, which keep panels in line that stand one over another."""
    return replace(axis, ticks=tuple((at, text.rjust(_TICK)) for at, text in axis.ticks))
