"""A whole river's map and long profile."""

from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame

from hkgis.arrays import Floats
from hkgis.export.figures import maps
from hkgis.export.figures.chart import (
    INK,
    ORANGE,
    PALE_BLUE,
    WHITE,
    Areas,
    Axis,
    Chart,
    Dots,
    Lines,
    Mark,
    Note,
    Panel,
    Scale,
    path,
)
from hkgis.export.figures.labels import labels
from hkgis.export.figures.plant_maps import fieldwork
from hkgis.export.figures.river_places import Survey, points_at, surveys_of
from hkgis.export.qgis.river_styles import DECISIONS, NO_ESTIMATE
from hkgis.export.scales import colours, even_limits
from hkgis.grid import Bounds
from hkgis.results import Results

_ON_THE_MAP = (
    "The colour is each stretch's mean speed at the design flow. Each arrowhead marks a river "
    "kilometre, counted from the upstream end, and points downstream."
)
KM_APART = 110  # The least number of pixels along the river between two kilometre marks.
# White, as in QGIS, would not show in the key.
_KINDS = DECISIONS | {"not": ("#c3ccd4", DECISIONS["not"][1])}
_ARROWHEAD = np.array([9, -6 + 6j, -3, -6 - 6j])
_NEAR = 0.5  # Of the river's extent. A map does not grow to hold a village that is farther off.
_ALWAYS_NAMED = 10  # The names of the first villages may cover the river.
_TALLEST = 800
_NINETY = 1.645  # Standard errors to each side of a 90 % interval.
_WIDE, _LOW, _TICK = 820, 130, len("100,000")


def river_map(results: Results, stretches: GeoDataFrame) -> Chart:
    left, bottom, right, top = bounds = river_bounds(results)
    size = (maps.HALF, _TALLEST) if top - bottom > right - left else (maps.WIDTH, _TALLEST // 2)
    wide, narrow = (river_panel(results, bounds, *one) for one in (size, (maps.PHONE, _TALLEST)))
    caption = _ON_THE_MAP
    if "villages" in results.layers:
        caption += " A village's number is its rank. A name with no room is left out."
    return Chart("The whole river", caption, [wide], speed_scale(stretches), narrow)


def river_close_up(results: Results, stretches: GeoDataFrame) -> Chart | None:
    """Around the first lines to measure."""
    if not (surveys := surveys_of(results)):
        return None
    caption = f"The first reach to survey, that of the study “{surveys[0].study}”."
    panel = survey_panel(results, surveys[0], maps.HALF, maps.HALF)
    return Chart("Where to start", caption, [panel], speed_scale(stretches))


def river_bounds(results: Results) -> Bounds:
    """Of the river and the villages near it."""
    corners = results.layers["stretches"].total_bounds.reshape(2, 2)
    if (villages := results.layers.get("villages")) is not None:
        xy, room = shapely.get_coordinates(villages.geometry), np.ptp(corners, axis=0).max()
        corners = np.vstack([corners, xy[villages["distance_m"] < _NEAR * room]])
    return (*corners.min(axis=0), *corners.max(axis=0))


def survey_panel(results: Results, survey: Survey, width: int, tallest: int) -> Panel:
    """A close-up of a survey's numbered lines and its village. The sizes are in pixels."""
    shown = [*survey.lines.geometry, *([survey.village["geometry"]] if survey.village else [])]
    around = shapely.union_all(shown).envelope.buffer(1.5 * survey.lines.length.median())
    return river_panel(results, around.bounds, width, tallest, survey.lines)


def river_panel(
    results: Results, bounds: Bounds, width: int, tallest: int, lines: GeoDataFrame | None = None
) -> Panel:
    """A still map of `bounds`, with names, kilometres and any survey `lines`.

    Its `width` and its greatest height are in pixels. Its text is the same in any language.
    """
    view, stretches = maps.view_of(bounds, 0.05, width, tallest), results.layers["stretches"]
    window = shapely.box(view.x.start, view.y.start, view.x.end, view.y.end)
    pixel, shown = maps.metres_per_pixel(view), stretches[stretches.intersects(window)]
    marks = [*stretch_marks(shown, speed_scale(stretches), pixel / 3)]
    avoid = [shapely.get_coordinates(shown.simplify(pixel).segmentize(2 * pixel))]
    symbols, places, texts = _kilometres(stretches, view)
    if lines is not None:
        marks += fieldwork(replace(results, layers={"survey": lines}))
        x, y = np.meshgrid(
            *(np.arange(axis.start, axis.end, 4 * pixel) for axis in (view.x, view.y))
        )
        wet = shapely.contains_xy(shown.union_all(), x, y)
        avoid.append(path(x[wet], y[wet]))
        places = np.vstack([[line.coords[0] for line in lines.geometry], places])
        texts = [*map(str, lines["rank"]), *texts]
    needed = len(texts) + _ALWAYS_NAMED
    if (villages := results.layers.get("villages")) is not None:
        near = villages[villages.intersects(window)]
        symbols += village_dots(near)
        places = np.vstack([places, shapely.get_coordinates(near.geometry)])
        texts += [f"{row.rank}. {row.name}" for row in near.itertuples()]
    bearings = maps.bearings(results, view)
    for note in (mark for mark in bearings if isinstance(mark, Note)):
        avoid.append([note.x, note.y] + pixel * np.mgrid[-40:41:4, -4:32:4].reshape(2, -1).T)
    named = labels(view, places, texts, np.vstack(avoid), needed)
    return replace(view, marks=[*marks, *named, *symbols, *bearings])


def speed_scale(stretches: GeoDataFrame) -> Scale:
    """From zero, since differences far inside the error would otherwise look large."""
    speed = stretches["mean_speed_ms"].dropna().to_numpy()
    limits = even_limits(np.r_[0, speed]) if len(speed) else [0.0, 1.0]
    return Scale("Mean speed (m/s)", limits, colours("speed", len(limits) - 1))


def stretch_marks(stretches: GeoDataFrame, scale: Scale, tolerance: float) -> list[Mark]:
    """The stretches in the colours of `scale`, without detail smaller than `tolerance` (m)."""
    speed = stretches["mean_speed_ms"].to_numpy()
    classes = np.where(np.isfinite(speed), np.searchsorted(scale.limits[1:-1], speed), -1)
    marks: list[Mark] = []
    for index, colour in [*enumerate(scale.colours), (-1, NO_ESTIMATE)]:
        parts = shapely.get_parts(stretches.geometry[classes == index].to_numpy())
        if len(parts):
            areas = shapely.orient_polygons(shapely.simplify(parts, tolerance))
            rings = maps.paths_of(list(shapely.get_rings(areas)))
            marks.append(Areas(rings, colour, colour, 1.5, label="No estimate" * (index < 0)))
    return marks


def village_kinds(villages: GeoDataFrame) -> list[tuple[str, str]]:
    """Each village's colour, and what that colour means."""
    tests = [villages["decision"] == "not_viable", villages["saving_per_year"] > 0]
    return [_KINDS[kind] for kind in np.select(tests, ["not", "saves"], "may")]


def village_dots(villages: GeoDataFrame) -> list[Mark]:
    xy, kinds = shapely.get_coordinates(villages.geometry), village_kinds(villages)
    marks: list[Mark] = []
    for colour, label in reversed(_KINDS.values()):
        if len(own := xy[np.array([kind == (colour, label) for kind in kinds], bool)]):
            marks += [Dots(own, INK, 8), Dots(own, colour, 6, label=label)]
    return marks


def _kilometres(stretches: GeoDataFrame, view: Panel) -> tuple[list[Mark], Floats, list[str]]:
    """Arrowheads at round kilometres, their places and their texts."""
    pixel = maps.metres_per_pixel(view)
    steps = np.outer(10 ** np.arange(5), [1, 2, 5]).ravel()
    step = steps[np.searchsorted(steps[:-1], KM_APART * pixel / 1000)]
    length = stretches["length_m"].sum() / 1000
    km = np.arange(0, length, step)
    # The heading is taken over many pixels, so that bends too small to see do not turn it.
    span = max(0.025 * pixel, 0.2)
    behind, at, ahead = points_at(stretches, np.clip(km + np.c_[[-span, 0, span]], 0, length))
    heading = np.exp(1j * np.angle((ahead - behind) @ [1, 1j]))
    shown = (np.abs(np.c_[view.x.part(at[:, 0]), view.y.part(at[:, 1])] - 0.5) < 0.5).all(axis=1)
    heads = ((at @ [1, 1j])[:, None] + pixel * heading[:, None] * _ARROWHEAD)[shown]
    arrows = Areas([path(head.real, head.imag) for head in heads], INK, WHITE)
    return [arrows] * len(heads[:1]), at[shown], [f"km {one:.0f}" for one in km[shown]]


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
                Areas(band, PALE_BLUE, label="90 % interval of the speed"),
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
    """Pad the ticks to one length, so that stacked panels line up."""
    return replace(axis, ticks=tuple((at, text.rjust(_TICK)) for at, text in axis.ticks))
