"""Speed over the width and depth of a section, with the rotors that stand in it."""

from types import SimpleNamespace
from typing import Any

import contourpy
import numpy as np
from geopandas import GeoDataFrame

from hkgis.arrays import Floats
from hkgis.export.figures.chart import (
    INK,
    LETTER,
    WHITE,
    Areas,
    Axis,
    Chart,
    Lines,
    Mark,
    Note,
    Panel,
    Scale,
    box,
    path,
)
from hkgis.export.figures.wording import amount, number
from hkgis.export.scales import colours, round_steps
from hkgis.results import Results
from hkgis.sections import Section

_GROUND = "#ddd5c6"
_WIDE, _CLOSE, _HEIGHT = 520, 260, 200
_ACROSS = "Distance from the left bank (m)"
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 49))


def site_of(section: Section, sites: GeoDataFrame | None) -> Any:
    """The row of the site that `section` was cut through, or None."""
    units = units_in(section, sites) if section.kind == "site" else []
    rows = [unit for unit in units if unit.geometry.distance(section.line) < 0.01]
    named = [row for row in rows if section.name == f"site {row.rank}"]
    return next(iter(named or rows), None)


def section_chart(results: Results, section: Section) -> Chart:
    site = site_of(section, results.sites)
    # One scale serves all sections, so that their colours can be compared.
    limits = round_steps(0, max(other.speeds.max() for other in results.sections), 12)
    scale = Scale("Speed (m/s)", limits, colours("speed", len(limits) - 1))
    units = units_in(section, results.sites)
    marks = [*_water(section, scale), *_rotors(section, units)]
    floor, width = 1.08 * float(section.depth.max()), float(section.offset[-1])
    wide = _WIDE if site else _WIDE + _CLOSE + 60
    stretch = number(_HEIGHT / floor / (wide / width), 2)
    whole = Panel(
        Axis.between(_ACROSS, 0, width, 7),
        Axis.between("Depth (m)", floor, 0),
        [*marks, *_ranks(section, units, floor, width / wide)],
        wide,
        _HEIGHT,
        f"Looking downstream; vertical scale × {stretch}",
    )
    caption = (
        f"At the design flow, without turbines: {amount(section.wet_width_m, 'm')} wide, "
        f"{amount(section.depth.max(), 'm')} at the deepest, mean speed "
        f"{amount(section.discharge_m3s / section.area_m2, 'm/s')}."
    )
    if site is None:
        return Chart(f"Section “{section.name}”", caption, [whole], scale)
    caption += (
        f" The {site.diameter_m:g} m rotor ({site.turbine}, {site.mounting}) has its hub "
        f"{amount(site.hub_depth_m, 'm')} down, in {amount(site.rotor_speed_ms, 'm/s')}."
    )
    panels = [whole, _close_up(section, site, marks)]
    return Chart(f"Section through site {site.rank}", caption, panels, scale)


def _close_up(section: Section, site: Any, marks: list[Mark]) -> Panel:
    metres_per_pixel = max(1.15 * site.depth_m / _HEIGHT, 1.3 * site.width_m / _CLOSE)
    middle, half = section.line.project(site.geometry), metres_per_pixel * _CLOSE / 2
    across = Axis.between(_ACROSS, middle - half, middle + half, 4)
    down = Axis.between("", metres_per_pixel * _HEIGHT, 0)
    ground = Areas([box(across.start, 0, across.end, down.start)], _GROUND)
    return Panel(across, down, [ground, *marks], _CLOSE, _HEIGHT, "Close up, to true scale")


def _water(section: Section, scale: Scale) -> list[Mark]:
    below_surface = section.depth - section.heights
    offset = np.broadcast_to(section.offset, below_surface.shape)
    contours = contourpy.contour_generator(
        offset, below_surface, section.speeds, fill_type="OuterOffset"
    )
    bed, width = path(section.offset, section.depth), section.offset[-1]
    marks: list[Mark] = [
        Areas([box(0, 0, width, 2 * section.depth.max())], _GROUND),
        Areas([np.vstack([[0, 0], bed, [width, 0]])], scale.colours[0]),
    ]
    # Each class is also drawn under the faster ones, so that no gaps show between them.
    for limit, colour in zip(scale.limits[1:-1], scale.colours[1:], strict=True):
        pieces: Any = zip(*contours.filled(limit, np.inf), strict=True)
        rings = [ring for xy, at in pieces for ring in np.split(xy, at[1:-1])]
        if rings:
            marks.append(Areas(rings, colour))
    return [*marks, Lines([bed], INK, 1.2)]


def units_in(section: Section, sites: GeoDataFrame | None) -> list[Any]:
    """The units within one of their diameters of the section."""
    if sites is None or sites.empty:
        return []
    near = section.line.distance(sites.geometry.to_numpy()) <= sites["diameter_m"].to_numpy()
    # Picking rows from a table of so many columns, as `itertuples` does, is ten times slower.
    return [SimpleNamespace(**dict(zip(sites, row, strict=True))) for row in sites.to_numpy()[near]]


def _rotors(section: Section, units: list[Any]) -> list[Mark]:
    if not units:
        return []
    rings, hubs = [], []
    for unit in units:
        spread = (unit.width_m - unit.diameter_m) / 2 if unit.rotors > 1 else 0
        for x in section.line.project(unit.geometry) + np.linspace(-spread, spread, unit.rotors):
            ring = _swept(unit) + np.array([x, unit.hub_depth_m])
            (left, top), (right, bottom) = ring.min(axis=0), ring.max(axis=0)
            rings.append(ring)
            hubs += [path(x, [top, bottom]), path([left, right], unit.hub_depth_m)]
    return [Areas(rings, WHITE, INK, 1.5, 0.55, "Swept by a rotor"), Lines(hubs, INK, 0.5)]


def _swept(unit: Any) -> Floats:
    radius, half = unit.diameter_m / 2, unit.rotor_height_m / 2
    if unit.rotor_shape == "disc":
        return path(radius * _CIRCLE.real, radius * _CIRCLE.imag)
    return box(-radius, -half, radius, half)


def _ranks(section: Section, units: list[Any], floor: float, metres_per_pixel: float) -> list[Note]:
    """Units that stand too close for a number each share one note."""
    notes: list[Note] = []
    for unit in sorted(units, key=lambda unit: section.line.project(unit.geometry)):
        across, text = section.line.project(unit.geometry), str(unit.rank)
        if notes:
            last = notes[-1]
            if across - last.x < LETTER * (len(last.text + text) / 2 + 1) * metres_per_pixel:
                across, text = (notes.pop().x + across) / 2, f"{last.text}, {text}"
        under = min(unit.hub_depth_m + unit.rotor_height_m / 2, floor)
        notes.append(Note(across, under, text, "center", (0, -11)))
    return notes
