"""Tables of cross-sections: chainage, offset and elevation; or section, x, y and elevation."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from shapely import LineString

from hkgis.arrays import Floats, Ints
from hkgis.bed.cross_sections.course import (
    Axis,
    Course,
    check_count,
    check_points,
    course_of,
    curve_through,
    runs_leftward,
    usual_width,
)
from hkgis.bed.cross_sections.section import CrossSection
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.geofiles import is_in_feet, is_vector, read_points
from hkgis.notices import Notice
from hkgis.tables import QUANTITIES, Table, TableFormat, read_table
from hkgis.tables.headers import ROLES, matching
from hkgis.tables.stated import stated_units
from hkgis.units import METRES_PER

Project = Callable[[Floats], Floats]  # From the file's coordinates to the working CRS.

_SECTION = (
    *("section", "cross section", "xs", "transect", "profile", "secao", "seccion", "perfil"),
    *("profil", "querprofil", "section id", "section name", "xs id"),
)
# These headers may name each point, and not each section.
_MAYBE_SECTION = ("line", "name", "id", *ROLES["chainage"], "station", "sta")
# Each of these headers means the chainage if there is an offset column, and the reverse.
_EITHER = ("station", "sta", "distance", "distancia", "dist", "abscisa", "abscisse")
# A share of a centreline's length: a drawn line is seldom as long as the chainage says.
_SLACK = 0.02
# A share of a section's length: points that stray no further lie on one straight line.
_STRAIGHT = 0.1
_LEAN = 0.02  # A share of a section's length: a surveyed wall may seem to overhang by this much.
# A share of a centreline. Sections on less of it may count kilometres, or stakes.
_SMALL_PART = 0.1


@dataclass(frozen=True, eq=False)
class OffsetTable:
    """Rows of `chainage`, `offset` and `height` (m). Its centreline gives it a place."""

    source: str
    chainage: Floats
    offset: Floats
    height: Floats
    warnings: tuple[str, ...]
    states_unit: bool
    xy: None = None
    crs: None = None
    local_unit: float = 1.0

    def course(self, project: Project, centreline: LineString | None) -> Course:
        if centreline is None:
            raise needs_centreline(self.source)
        chainages = np.unique(self.chainage)
        check_count(self.source, len(chainages))
        unplaced = [self._section(chainage) for chainage in chainages]
        axis = Axis.of(centreline, usual_width(unplaced))
        along, told = fitted_to(centreline, chainages, self.source)
        if (span := np.ptp(chainages)) < _SMALL_PART * centreline.length:
            message = (
                f"The chainages of {self.source} span only {rounded(span, 3)} m of a centreline "
                f"of {centreline.length:,.0f} m. Are they in kilometres, or are they the numbers "
                "of survey stakes?"
            )
            if span < usual_width(unplaced):
                raise InputError.coded("chainage_short", message)
            told += (Notice("chainage_short", message, "note" if self.states_unit else "grave"),)
        # Offsets from a peg on one bank leave no point on the other side of the centreline.
        if all(one.tops[0, 0] >= 0 or one.tops[1, 0] <= 0 for one in unplaced):
            unplaced = [replace(one, station=one.station - one.middle[0]) for one in unplaced]
            message = (
                f"In {self.source} the offset 0 is outside the channel, so each section is laid "
                "with its middle on the centreline."
            )
            told += (Notice("offsets_from_bank", message, "note"),)
        sections = [
            replace(one, xy=axis.across(where, one.station))
            for one, where in zip(unplaced, along, strict=True)
        ]
        return course_of(self.source, sections, axis, (*self.warnings, *told))

    def _section(self, chainage: float) -> CrossSection:
        rows, name = self.chainage == chainage, f"the section at chainage {chainage:.10g} m"
        offset, height = self.offset[rows], self.height[rows]
        check_points(self.source, name, offset)
        offset, height = _across(self.source, name, offset, height)
        return CrossSection(name, offset, height, np.outer(offset, [1, 0]))


@dataclass(frozen=True, eq=False)
class PointTable:
    """Rows of a section's name, `xy` in the file's coordinates, and `height` (m).

    `local_unit` is the metres in one unit of `xy`, where no CRS says. With no `names`, the
    order of the rows tells the sections apart.
    """

    source: str
    names: tuple[str, ...]
    xy: Floats
    height: Floats
    crs: CRS | None
    warnings: tuple[str, ...]
    local_unit: float

    def course(self, project: Project, centreline: LineString | None) -> Course:
        xy, told = project(self.xy), self.warnings
        names = np.array(self.names or _numbered(self.source, xy))
        listed = list(dict.fromkeys(names.tolist()))
        if not self.names:
            message = (
                f"{self.source} has no column for the section. By the order of its rows it has "
                f"{len(listed)} sections, which are numbered from 1."
            )
            told += (Notice("sections_numbered", message, "note"),)
        check_count(self.source, len(listed))
        sections = [
            self._section(f"section {name}", xy[names == name], self.height[names == name])
            for name in listed
        ]
        axis = Axis.of(centreline, usual_width(sections)) if centreline else None
        middles = np.array([section.middle for section in sections])
        order = np.argsort(axis.locate(middles)) if axis else _in_order(listed, middles)
        sections, guide = [sections[k] for k in order], axis
        guide = guide or curve_through(sections)
        _, headings = guide.at(guide.locate(middles[order]))
        # A crew may cross from either bank, and the coordinates show which.
        sections = [
            section.mirrored() if runs_leftward(section, heading) else section
            for section, heading in zip(sections, headings, strict=True)
        ]
        return course_of(self.source, sections, axis, told)

    def _section(self, name: str, xy: Floats, height: Floats) -> CrossSection:
        """The points are moved onto the section's line, from which a boat or a staff strays."""
        centre = xy.mean(axis=0)
        direction = np.linalg.svd(xy - centre, full_matrices=False)[2][0]
        station = (xy - centre) @ direction
        check_points(self.source, name, station.round(6))
        points = xy[np.argsort(station)]
        line = LineString(points).simplify(_STRAIGHT * np.ptp(station))
        if len(line.coords) > 4:
            raise InputError(
                f"{self.source}: the points of {name}, about ({centre[0]:.0f}, {centre[1]:.0f}), "
                "do not lie on a line. Do two sections have that name?"
            )
        if len(line.coords) == 2:
            line = LineString(centre + np.outer([station.min(), station.max()], direction))
        station = shapely.line_locate_point(line, shapely.points(xy)).round(6)
        station, height = _across(self.source, name, station, height)
        placed = shapely.get_coordinates(line.interpolate(station))
        return CrossSection(name, station, height, placed)


def read_section_table(
    path: Path, columns: Mapping[str, str], format: TableFormat, crs: CRS | None
) -> OffsetTable | PointTable:
    """Reads a table of cross-sections. Offsets are used where there are no coordinates.

    `crs` is for a file that states none.
    """
    if not is_vector(path):
        table = read_table(path, format=format)
        is_placed = all(table.column(r, name=columns.get(r), required=False) for r in "xy")
        if "offset" in columns or not (table.has_header and is_placed):
            return _offset_table(table, columns, path.name, crs)
    points = read_points(path, columns=columns, format=format)
    table = points.table
    names = _section_names(table, columns.get("section"))
    column = table.column("elevation", name=columns.get("z"), aliases=("level", "rl"))
    height = table.measure(column, "elevation")
    named = [np.where(names == "", np.nan, 0)] if len(names) else []
    keep, warnings = table.complete(points.xy, height, *named)
    own = points.crs or crs
    doubts = points.unit_doubts(column, own) if own else ()
    stated = (table.unit(header) for header in matching(table.columns, ROLES["x"]))
    unit = METRES_PER.get(next(stated, None) or "m", 1.0)
    rows = tuple(names[keep].tolist()) if named else (), points.xy[keep], height[keep]
    return PointTable(path.name, *rows, points.crs, (*warnings, *doubts), unit)


def needs_centreline(source: str) -> InputError:
    message = f"{source} does not say where its sections lie on the map."
    return InputError.coded("sections_need_centreline", message)


def fitted_to(line: LineString, chainages: Floats, source: str) -> tuple[Floats, tuple[str, ...]]:
    """The distances along `line`. It starts at chainage 0, or else at the first section."""
    first, last, slack = chainages[0], chainages[-1], _SLACK * line.length
    if first >= -slack and last <= line.length + slack:
        return chainages, ()
    if last - first > line.length + slack:
        message = (
            f"The chainages of {source} span {last - first:,.0f} m, but the centreline is only "
            f"{line.length:,.0f} m long."
        )
        raise InputError.coded("centreline_too_short", message)
    message = f"The centreline is taken to start at the first section, at chainage {first:,.0f} m."
    fits = last - first > line.length - slack
    return chainages - first, (Notice("chainage_shifted", message, "note" if fits else "warning"),)


def _offset_table(
    table: Table, columns: Mapping[str, str], source: str, crs: CRS | None
) -> OffsetTable:
    if not table.has_header and len(table.columns) == 3:
        columns = {"chainage": "1", "offset": "2", "z": "3", **columns}
    found = {
        role: table.column(role, name=columns.get(role), required=False)
        for role in ("chainage", "offset")
    }
    is_named = any(found.values())
    spare = [header for header in table.columns if header not in found.values()]
    for role, header in found.items():
        if header is None and (either := matching(spare, _EITHER, lambda _: False)):
            found[role] = either[0]
            spare.remove(either[0])
    chainage, offset = (header or table.column(role) for role, header in found.items())
    if not is_named:  # The chainage is the one that stays the same from row to row.
        chainage, offset = sorted((chainage, offset), key=lambda header: _runs(table.text(header)))
    column = table.column("elevation", name=columns.get("z"), aliases=("level", "rl"))
    table = table.with_text(chainage, list(_without_plus(table, chainage)))
    read = {chainage: "chainage", offset: "offset", column: "elevation"}
    values = [table.measure(header, quantity) for header, quantity in read.items()]
    if len(values) < 3:
        raise InputError(f"{source}: chainage, offset and elevation each need their own column.")
    keep, warnings = table.complete(*values)
    along, across, height = (one[keep] for one in values)
    warnings = (*warnings, *_unit_doubts(table, read, crs))
    states_unit = bool(_unit(table, chainage, "chainage"))
    return OffsetTable(source, along, across, height, warnings, states_unit)


def _section_names(table: Table, given: str | None) -> np.ndarray:
    """The section's name for each row. Empty if no column gives one name to several points."""
    if named := table.column("section", name=given, aliases=_SECTION, required=False):
        return np.array(_filled_down(table.text(named)))
    for alias in _MAYBE_SECTION:
        for header in matching(table.columns, [alias]):
            names = np.array(_filled_down(table.text(header)))
            if 1 < len(set(names)) <= len(names) / 3 and _runs(list(names)) < len(names) / 2:
                return names
    return np.array([], str)


def _numbered(source: str, xy: Floats) -> list[str]:
    """A section ends where the next point lies beside its line, or back along it."""
    points, starts = xy @ [1, 1j], [0]
    for row in range(2, len(points)):
        run, step = points[row - 1] - points[starts[-1]], points[row] - points[row - 1]
        is_step = abs(run) > _LEAN * abs(step) and abs(step) > _LEAN * abs(run)
        if is_step and row - starts[-1] > 2 and abs(np.angle(step / run)) > np.pi / 3:
            starts.append(row)
    for start, run in zip(starts, np.split(points, starts[1:]), strict=True):
        chord = run[-1] - run[0]
        aside = np.abs(((run - run[0]) * chord.conj()).imag).max()
        if len(run) < 3 or aside >= _STRAIGHT * abs(chord) ** 2:
            raise InputError(
                f"{source} has no column for the section, and its rows do not run straight across "
                f"the channel from ({xy[start, 0]:.0f}, {xy[start, 1]:.0f}) on. Add a column "
                '"section", or name it with the key columns.'
            )
    return np.searchsorted(starts, np.arange(len(points)), "right").astype(str).tolist()


def _unit_doubts(table: Table, read: Mapping[str, str], crs: CRS | None) -> Iterator[Notice]:
    units = {header: _unit(table, header, quantity) for header, quantity in read.items()}
    if not (bare := " and ".join(f'"{header}"' for header, unit in units.items() if not unit)):
        return
    message = f"{Path(table.source).name} does not give the unit of {bare}: metres are assumed."
    if is_in_feet(crs) or {"ft", "us-ft"} & set(units.values()):
        yield Notice("sections_may_be_feet", f"{message} Other lengths are in feet.", "grave")
    else:
        yield Notice("units_assumed", message, "note")


def _unit(table: Table, header: str, quantity: str) -> str | None:
    of = QUANTITIES[quantity]
    return table.format.unit_for(of) or next(iter(stated_units(table, header, of)), None)


def _without_plus(table: Table, column: str) -> Iterator[str]:
    """1+250 is 1,250 m, and 12+50 is 1,250 ft. In metres, 12+15 may count stakes of 20 m."""
    cells = _filled_down(table.text(column))
    digits = 2 if _unit(table, column, "chainage") in ("ft", "us-ft") else 3
    for row, cell in enumerate(cells):
        if parts := re.fullmatch(r"(?i)(?:p?km?|ch|sta)?\.? ?(\d+) ?\+ ?(\d+)([.,]\d+)?", cell):
            if len(parts[2]) != digits or _unit(table, column, "chainage") == "km":
                problem = "can be read in more than one way. Write it as one number, in metres."
                raise table.error(row, column, problem)
            cell = (
                "".join(parts.groups("")).lstrip("0")
                if int(parts[1] + parts[2])
                else "0" + (parts[3] or "")
            )
        yield cell


def _runs(cells: Sequence[str]) -> int:
    return sum(1 for _ in groupby(_filled_down(cells)))


def _filled_down(cells: Sequence[str]) -> list[str]:
    """A field book names a section on its first row alone."""
    return list(accumulate(cells, lambda above, cell: cell.strip() or above, initial=""))[1:]


def _across(source: str, name: str, station: Floats, height: Floats) -> tuple[Floats, Floats]:
    """A section's points in order. A wall's points keep their order, or run toward the floor."""
    for way in (1, -1):
        upright = np.maximum.accumulate(station[::way])
        if (upright - station[::way]).max() <= _LEAN * np.ptp(station):
            return upright, height[::way]
    floor = station[height <= height.min() + 0.1 * np.ptp(height)].mean()
    order = np.lexsort((np.where(station < floor, -height, height), station))
    twice = (np.diff(station[order]) == 0) & (np.diff(height[order]) != 0)
    if twice.sum() > 2 and twice.sum() >= len(np.unique(station)) / 2:
        raise InputError(
            f"{source}: {name} has two different heights at most of its points. If these are two "
            "sections, as above and below a drop, give each its own place."
        )
    return station[order], height[order]


def _in_order(names: Sequence[str], middles: Floats) -> Ints:
    """The file's order, unless the numbers in the names give a shorter path.

    A file that was sorted as text has the order 1, 10, 2.
    """
    numbers = [[float(part) for part in re.findall(r"\d+(?:\.\d+)?", name)] for name in names]
    orders = np.arange(len(names)), np.array(sorted(range(len(names)), key=numbers.__getitem__))
    listed, numbered = (np.hypot(*np.diff(middles[order], axis=0).T).sum() for order in orders)
    return orders[int(numbered < 0.999 * listed)]
