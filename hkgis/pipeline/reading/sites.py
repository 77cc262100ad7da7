"""The user's own sites: points, each with as much of its machine as the user cares to give."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from hkgis.arrays import Floats
from hkgis.crs import transform_points
from hkgis.economics import Finance, price_design
from hkgis.errors import InputError
from hkgis.geofiles import Points, lie_on, likely_slip, read_points, with_layer
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame
from hkgis.siting import OwnSite
from hkgis.study import MOST_UNITS, NamedTable, Study
from hkgis.tables import Table, TableFormat, places, words_of
from hkgis.turbines import Design, TurbineModel, designs_sized, load_models, model_named

_NEAR_THE_REACH = 1000.0  # m. A site further from the reach than this has a wrong coordinate.
_TEXT_HEADERS = {
    "name": ("name", "site name", "nome", "nombre", "nom", "label", "site", "id"),
    "turbine": ("turbine", "turbine model", "turbine type", "turbina", "model", "modelo"),
}
_POWERS = ("power", "potencia", "puissance", "leistung")
_OF_A_MACHINE = re.compile(
    r"\b(kw|w|watts?|capacity|rotors?|radius|size|hub|machine|maquina)\b|^d( m)?$"
)
_SAME_PLACE = 1e-3  # m
_OF_A_SITES_LAYER = "lcoe_per_k"  # As much of the field's name as a shapefile keeps.


def read_own_sites(
    study: Study, frame: Frame, finance: Finance
) -> tuple[tuple[OwnSite, ...], tuple[str, ...]]:
    """The sites, and the notices about their file."""
    named = study.plant.table("sites")
    assert named
    return _read(named, study, frame, finance)


def holds_sites(
    layer: Path, sites: Sequence[OwnSite], study: Study, frame: Frame, finance: Finance
) -> bool:
    """Whether `layer` says the same as the study's `sites`, as it does if they are its copy."""
    try:
        found = _read(NamedTable(layer, {}, TableFormat()), study, frame, finance)[0]
    except InputError:
        return False
    return len(found) == len(sites) and all(
        np.hypot(one.x - site.x, one.y - site.y) < _SAME_PLACE
        and replace(one, x=site.x, y=site.y) == site
        for one, site in zip(found, sites, strict=True)
    )


def _read(
    named: NamedTable, study: Study, frame: Frame, finance: Finance
) -> tuple[tuple[OwnSite, ...], tuple[str, ...]]:
    columns, points = named.columns, _points(named)
    table = points.table
    if len(table) > MOST_UNITS:
        raise InputError(f"{table.source} has {len(table):,} sites; the limit is {MOST_UNITS}.")
    xy = _placed(points, frame)
    # hkgis's own layer has a power that is not a rating, and a hub height even for floating units.
    is_ours = any(column.startswith(_OF_A_SITES_LAYER) for column in table.columns)
    powers = () if is_ours else _POWERS
    of_text = [_text_column(table, role, columns.get(role)) for role in ("turbine", "name")]
    across = table.column("diameter", name=columns.get("diameter_m"), required=False)
    rating = table.column("rating", name=columns.get("rated_kw"), aliases=powers, required=False)
    height = table.column("hub_height", name=columns.get("hub_height_m"), required=False)
    makes, names = (_texts(table, column) for column in of_text)
    diameter, watts = _sizes(table, across, "diameter", "m"), _sizes(table, rating, "rating", "kW")
    hubs = _sizes(table, height, "hub_height", "m")
    models, sites, other_size = load_models(study.turbines.models), [], []
    known: dict[object, tuple[tuple[Design, ...], bool]] = {}
    for row, (x, y) in enumerate(xy.tolist()):
        wanted = makes[row], diameter[row], (watts[row] or 0) / 1000 or None
        try:
            if wanted not in known:
                known[wanted] = _designs(models, *wanted, study.turbines.beyond_range, finance)
        except InputError as error:
            place = f"{table.source}, {table.row_word} {table.lines[row]}"
            raise InputError(error.notice.reworded(f"{place}: {error}")) from error
        designs, is_as_asked = known[wanted]
        other_size += [] if is_as_asked else [row]
        sites.append(OwnSite(x, y, designs, hubs[row], names[row]).suiting_its_hub())
    held = [row for row, site in enumerate(sites) if site.hub_goes_unused and not is_ours]
    unread = () if is_ours else _unread(table, (*of_text, across, rating, height))
    return tuple(sites), (*table.all_warnings, *unread, *_not_taken(table, other_size, held))


def _points(named: NamedTable) -> Points:
    """A GPS saves the boat's track in the same file as the places that were marked."""
    if named.path.suffix.lower() == ".gpx" and not named.format.sheet:
        with suppress(InputError):
            return read_points(with_layer(named.path, "waypoints"))
    return read_points(named.path, columns=named.columns, format=named.format)


def _unread(table: Table, used: Sequence[str | None]) -> Iterator[Notice]:
    """Finds sizes that were not read. Without a warning, the user would get another machine."""
    others = (column for column in table.columns if column not in used)
    if passed := [f'"{column}"' for column in others if _OF_A_MACHINE.search(words_of(column))]:
        message = (
            f"{table.source}: hkgis does not read {', '.join(passed)}. It chooses whatever a site "
            "does not give."
        )
        yield Notice("site_columns_unread", message)


def _placed(points: Points, frame: Frame) -> Floats:
    table, crs = points.table, points.crs or frame.typed_crs
    if not (known := np.isfinite(points.xy).all(axis=1)).all():
        where = places(table.lines[~known], table.row_word)
        raise InputError(f"{table.source}, {where}: a site needs both x and y.")
    xy = transform_points(points.xy, crs, frame.crs)
    river = shapely.GeometryCollection([*frame.inlets, *frame.outlets, frame.extent]).convex_hull
    cover = river.buffer(_NEAR_THE_REACH)
    if (away := ~lie_on(cover, xy)).any():
        message = (
            f"{table.source}, {places(table.lines[away], table.row_word)}: these sites are more "
            f"than {_NEAR_THE_REACH / 1000:g} km from the reach. "
            f"{likely_slip(points.xy[away], crs, frame.crs, cover)}"
        )
        raise InputError(Notice("sites_elsewhere", message))
    return xy


def _text_column(table: Table, role: str, name: str | None) -> str | None:
    """Matches a plain header only: text has no unit to rule out "River name" or "Turbine cost"."""
    usual = (c for header in _TEXT_HEADERS[role] for c in table.columns if words_of(c) == header)
    return table.column(role, name=name) if name else next(usual, None)


def _texts(table: Table, column: str | None) -> list[str]:
    cells = table.text(column) if column else [""] * len(table)
    return ["" if cell.lower() in ("null", "nan") else cell for cell in map(str.strip, cells)]


def _sizes(table: Table, column: str | None, quantity: str, unit: str) -> list[float | None]:
    """None where a cell is empty, or has the 0 that some programs write in its place."""
    if column is None:
        return [None] * len(table)
    values = table.measure(column, quantity, default=unit)
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), column, "is negative.")
    return [value if value > 0 else None for value in values.tolist()]


def _designs(
    models: tuple[TurbineModel, ...],
    make: str,
    diameter: float | None,
    rated_kw: float | None,
    beyond_range: bool,
    finance: Finance,
) -> tuple[tuple[Design, ...], bool]:
    """The designs that a site may have, and whether they are of the size that it gives."""
    models = (model_named(make, models),) if make else models
    designs = designs_sized(models, diameter, rated_kw, beyond_range=beyond_range)
    fixed = tuple(model.all_designs[0] for model in models)
    for design in {design.name: design for design in designs or fixed}.values():
        price_design(design, finance)  # So that a missing exchange rate is found before a solve.
    return designs or fixed, bool(designs)


def _not_taken(table: Table, sizes: list[int], hubs: list[int]) -> Iterator[Notice]:
    of_size = "the turbine comes in one size only, so the size that you gave is not used."
    of_hub = "the hub height is not used, as the turbine floats or has a frame of its own."
    told = (Notice("site_size_fixed", of_size), sizes), (Notice("site_hub_fixed", of_hub), hubs)
    for said, rows in told:
        if rows:
            where = places(table.lines[rows], table.row_word)
            yield said.reworded(f"{table.source}, {where}: {said}")
