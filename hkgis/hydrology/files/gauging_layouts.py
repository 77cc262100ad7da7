"""The layouts of a file of gaugings, each read into one row for a gauging."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.errors import InputError
from hkgis.hydrology.files.series import Request, plain_numbers
from hkgis.notices import Notice
from hkgis.tables import QUANTITIES, Table, code_in_cell, fold, places

# Each role is the name of its quantity. A header that fits two goes to the earlier.
_ALIASES = {
    "discharge": ("measured discharge", "total q"),
    "level": ("gauge", "gage ht", "gauge reading", "staff gauge", "escala", "regua"),
    "area": ("a",),
    "width": ("top width", "w", "b"),
    "speed": ("mean velocity", "mean speed", "vel media", "mean vel", "v", "vm", "u"),
    "depth": ("mean depth", "hydraulic depth", "prof media", "d"),
}
# An agency's header for each role, with the unit that it always uses.
_Layout = Mapping[str, tuple[str, str | None]]
_ANA: _Layout = {
    "time": ("data", None),
    "discharge": ("vazao", "m3/s"),
    "level": ("cota", "cm"),
    "area": ("areamolhada", "m2"),
    "width": ("largura", "m"),
    "speed": ("velmedia", "m/s"),
    "depth": ("profundidade", "m"),
}
_USGS_RDB: _Layout = {
    "time": ("measurement_dt", None),
    "discharge": ("discharge_va", "cfs"),
    "level": ("gage_height_va", "ft"),
    "area": ("chan_area", "ft2"),
    "width": ("chan_width", "ft"),
    "speed": ("chan_velocity", "ft/s"),
}
_USGS_CHANNELS: _Layout = {
    "time": ("time", None),
    "discharge": ("channel_flow", "cfs"),
    "area": ("channel_area", "ft2"),
    "width": ("channel_width", "ft"),
    "speed": ("channel_velocity", "ft/s"),
}
_ICE = re.compile(r"(?i)^[acs]?ice")  # IceCover, IceShore and IceAnchor, or CICE, SICE and AICE


@dataclass(frozen=True, eq=False)
class Rows:
    """`values` by role, in SI. `lines` are those of the `table` that they were read from."""

    table: Table
    lines: Ints
    values: dict[str, Floats]
    times: Times | None
    warnings: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, role: str) -> Floats:
        return self.values.get(role, np.full(len(self), np.nan))

    def only(self, rows: Bools | Ints) -> "Rows":
        return replace(
            self,
            lines=self.lines[rows],
            values={role: values[rows] for role, values in self.values.items()},
            times=None if self.times is None else self.times[rows],
        )

    def without(self, rows: Bools, code: str, cause: str) -> "Rows":
        """`cause` completes "left out 3 of 40 gaugings"."""
        if not rows.any():
            return self
        message = (
            f"{self.table.source}: left out {rows.sum():,} of {len(self):,} gaugings {cause} "
            f"({places(self.lines[rows], self.table.row_word)})."
        )
        if rows.all():
            raise InputError(f"{message} None is left.")
        return replace(self.only(~rows), warnings=(*self.warnings, Notice(code, message, "note")))


def rows_in(table: Table, request: Request) -> Rows:
    names = {fold(column): column for column in table.columns}
    if {"nivelconsistencia", "data", "vazao"} <= set(names):
        return _of_ana(table, request, names)
    if {"measurement_dt", "discharge_va"} <= set(names):
        rows = _channels_joined(_read(table, request, _USGS_RDB), "measurement_nu", adds_flow=False)
    elif "channel_flow" in names:
        rows = _read(table, request, _USGS_CHANNELS)
        rows = _channels_joined(rows, "field_visit_id", "measurement_number", adds_flow=True)
    elif {"field_visit_id", "parameter_code", "value"} <= set(names):
        rows = _of_field_visits(table, request, names)
    else:
        return _read(table, request, None)
    unused = np.char.lower(_cells(rows, "q_meas_used_fg")) == "no"
    rows = rows.without(unused, "gaugings_not_used", "that the USGS marks as not used")
    controls = _cells(rows, "control_type_cd", "control_condition")
    frozen = np.array([bool(_ICE.match(cell)) for cell in controls])
    return rows.without(frozen, "gaugings_under_ice", "in which ice held the level up")


def _read(table: Table, request: Request, layout: _Layout | None) -> Rows:
    values, assumed = {}, []
    columns = _columns(table, request, layout)
    time = columns.pop("time", None)
    for role, column in columns.items():
        own = table.with_unit(column, layout[role][1] if layout and role in layout else None)
        found = own.converted(column, role)
        values[role] = own.accept(column, role, found.unit, found.values)
        if not found.unit and np.isfinite(found.values).any():
            assumed.append(f'"{column}" in {QUANTITIES[role].unit}')
    warnings = table.all_warnings
    if assumed:
        message = f"{table.source} does not give all its units: {', '.join(assumed)} is assumed."
        warnings += (Notice("units_assumed", message, "note", role="gaugings"),)
    return Rows(table, table.lines, values, table.times(time) if time else None, warnings)


def _columns(table: Table, request: Request, layout: _Layout | None) -> dict[str, str]:
    """The user's column names override an agency's, and no column has two roles."""
    roles = ("time", *_ALIASES)
    named = {role: name for role in roles if (name := request.named(role)) is not None}
    found = {role: table.column(role, name=name) for role, name in named.items()}
    for role in (role for role in roles if role not in found):
        free = {name: cells for name, cells in table.cells.items() if name not in found.values()}
        rest = replace(table, cells=free)
        if layout:
            header = layout[role][0] if role in layout else None
            column = next((name for name in free if fold(name) == header), None)
        elif role == "time":
            column = rest.column(role, required=False)
            column = column if column and table.is_dated(column) else None
        elif table.has_header or role == "discharge":
            column = rest.column(role, aliases=_ALIASES[role], required=role == "discharge")
        else:
            column = None
        found |= {role: column} if column else {}
    if not {"level", "area", "speed"} & set(found) and not {"width", "depth"} <= set(found):
        raise InputError(
            f"{table.source} has a discharge, but no column for the stage, the area or the mean "
            "speed that went with it. Is it a discharge record, and not a file of gaugings? If it "
            "does have such a column, name the column with the key columns."
        )
    return found


def _cells(rows: Rows, *headers: str) -> Sequence[str]:
    """Each row's cell under the first of those headers that the table has; else empty cells."""
    table = rows.table
    column = next((column for column in table.columns if fold(column) in headers), None)
    cells = dict(zip(table.lines, table.text(column), strict=True)) if column else {}
    return [cells.get(line, "") for line in rows.lines]


def _of_ana(table: Table, request: Request, names: Mapping[str, str]) -> Rows:
    """Most gaugings come twice, raw and checked. A day that has checked ones keeps only those."""
    if table.format.date_order is None:
        try:
            table.times(names["data"])
        except InputError:  # No day is over 12, and HidroWeb writes the day first.
            table = replace(table, format=replace(table.format, date_order="dmy"))
    rows = _read(table, request, _ANA)
    assert rows.times is not None
    days = rows.times.astype("datetime64[D]")
    is_checked = (plain_numbers(table, names["nivelconsistencia"]) == 2) & (rows["discharge"] > 0)
    return rows.only(is_checked | ~np.isin(days, days[is_checked]))


def _channels_joined(rows: Rows, *labels: str, adds_flow: bool) -> Rows:
    """A river with several channels has a row for each, and their sections add up."""
    known = [cells for label in labels if any(cells := _cells(rows, label))]
    if not known or rows.times is None:
        return rows
    channels = _cells(rows, "chan_nu", "channel_name")
    alike = np.column_stack([*known, rows.times.astype("datetime64[D]").astype(str)])
    # The same row twice is an overlap of two downloads, not a second channel.
    whole = np.column_stack([alike, channels, *(v.astype(str) for v in rows.values.values())])
    once = np.sort(np.unique(whole, axis=0, return_index=True)[1])
    rows = rows.only(once)
    _, first, group = np.unique(alike[once], axis=0, return_index=True, return_inverse=True)
    added = ("area", "width", "discharge") if adds_flow else ("area", "width")
    sums = {role: np.bincount(group, rows[role]).astype(float) for role in added}
    area = np.where(sums["area"] > 0, sums["area"], np.nan)
    speed = np.bincount(group, rows["area"] * rows["speed"]) / area
    speed = np.where(np.bincount(group) > 1, speed, rows["speed"][first])
    joined = rows.only(first)
    return replace(joined, values=joined.values | sums | {"speed": speed})


def _of_field_visits(table: Table, request: Request, names: Mapping[str, str]) -> Rows:
    """A row for each reading. A discharge takes the stage of its visit that is nearest in time."""
    header, value = names["parameter_code"], names["value"]
    codes = [code_in_cell(header, cell) for cell in table.text(header)]
    times = table.times(table.column("time", name=request.named("time")))
    found = {}
    for role in ("discharge", "level"):
        # A visit may give the level on two datums, each under its own code.
        ranks = np.array([c.rank if c and c.quantity == role else np.inf for c in codes])
        if np.isinf(ranks).all():
            raise InputError(
                f"{table.source} holds no {role}. Ask the service for the parameter codes 00060 "
                "and 00065 together, or for its channel measurements."
            )
        part = table.only(own := ranks == ranks.min())
        found[role] = Rows(table, part.lines, {role: part.measure(value, role)}, times[own], ())
    flows, stages = found["discharge"], found["level"]
    stages = stages.only(np.isfinite(stages["level"]))
    assert flows.times is not None and stages.times is not None
    visits = np.array(_cells(stages, "field_visit_id"))
    is_mean = np.array(_cells(stages, "reading_type")) == "MeanGageHeight"
    level = np.full(len(flows), np.nan)
    for row, visit in enumerate(_cells(flows, "field_visit_id")):
        if visit and (own := visits == visit).any():
            own = own & is_mean if (own & is_mean).any() else own
            apart = np.abs((stages.times[own] - flows.times[row]).astype(np.int64))
            level[row] = np.median(stages["level"][own][apart == apart.min()])
    return replace(flows, values=flows.values | {"level": level}, warnings=table.all_warnings)
