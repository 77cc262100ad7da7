"""The chapter on loads, clearances, and what the plant does to the river."""

from pandas import DataFrame

from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import discharge, fixed, number, percent
from hkgis.export.report.blocks import Block, Chapter, Tabular
from hkgis.results import Results

_ABOVE_THE_RECORD = 1.005  # A smaller difference would not show in three digits.
_NEEDS_A_SOLVE = (
    "There is no map of the change in speed, and no rise in level by discharge. Both need the flow "
    "solved with the turbines in it, and this flow is another model's."
)
_SPREAD = (
    "Each unit's drag is spread over a few cells of the mesh, so the real wake just behind a rotor "
    "is narrower and much slower. To look closer, choose this theme in the map at the top."
)
_NOT_FOUND = (
    "There is no map of the change in speed: the flow with the turbines' drag in it was not solved."
)


def permits_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if (units := results.tables.get("permits")) is None:
        return None
    blocks: list[Block] = [_the_flood(results, units), _loads(units), _room(units)]
    if (rise := results.tables.get("level_rise")) is None:
        blocks.append(_NEEDS_A_SOLVE)
    elif maps := gallery.charts("speed_change_map"):
        blocks += [_rise(rise), *maps, _SPREAD]
    else:
        blocks += [_rise(rise), _NOT_FOUND]
    return Chapter("permits", "Permits and moorings", blocks)


def _the_flood(results: Results, units: DataFrame) -> str:
    most, record = units["flood_discharge_m3s"].iloc[0], results.summary["record"]
    flood = discharge(most)
    if not record:
        return (
            f"The study has no flow record, so these figures are for the design flow, {flood}."
            " A real flood gives higher loads, and real low water gives less clearance."
        )
    if most > _ABOVE_THE_RECORD * record["max_m3s"]:
        return (
            f"The flood here is {flood}: the study's highest flow. The record's highest is only "
            f"{discharge(record['max_m3s'])}."
        )
    return (
        f"The flood here is {flood}: the highest flow in the record while the units are in the "
        "water. A rarer flood may be higher, and a record of mean flows hides the peaks."
    )


def _loads(units: DataFrame) -> Tabular:
    header = (
        *("Site", "Rated speed (m/s)", "Thrust at rated speed (kN)"),
        *("Speed at the rotor in flood (m/s)", "Thrust in flood (kN)", "Tip speed (m/s)"),
    )
    rows = [
        (
            str(unit.rank),
            *(fixed(unit.rated_speed_ms), number(unit.rated_thrust_kn)),
            *(fixed(unit.flood_rotor_speed_ms), number(unit.flood_thrust_kn)),
            fixed(unit.tip_speed_ms, 1) + " (assumed)" * unit.tip_speed_assumed,
        )
        for unit in units.itertuples()
    ]
    note = (
        "The thrust in flood assumes that the rotor keeps working at full load. These are loads "
        "on the rotors alone: add the drag of floats, frames and debris, and a safety factor."
    )
    return Tabular("Loads and tip speed", header, "rrrrrr", rows, note, of_sites=True)


def _room(units: DataFrame) -> Tabular:
    header = (
        *("Site", "To the bed (m)", "To the surface (m)"),
        *("To the bed, running (m)", "To the surface, running (m)", "Section (m²)", "Blockage"),
    )
    rows = [
        (
            str(unit.rank),
            *map(fixed, (unit.bed_clearance_m, unit.surface_clearance_m)),
            *map(fixed, (unit.running_bed_clearance_m, unit.running_surface_clearance_m)),
            *(number(unit.section_area_m2), percent(unit.blockage)),
        )
        for unit in units.itertuples()
    ]
    note = (
        "The first two clearances are in the lowest flow, when a unit may have stopped. Blockage "
        "is the share of the site's section, at low water, that all the units in it take up."
    )
    if (units[["bed_clearance_m", "surface_clearance_m"]] < 0).any(axis=None):
        note += " Where a clearance is negative, the rotor would be aground or out of the water."
    return Tabular("Least clearances, and blockage", header, "rrrrrrr", rows, note, of_sites=True)


def _rise(rise: DataFrame) -> Tabular:
    has_levels = bool(rise["discharge_m3s"].duplicated().any())
    header = (
        *("Discharge (m³/s)", *["Outlet level (m)"] * has_levels),
        *("Thrust of the plant (kN)", "Rise (mm)", "Solved with drag (mm)"),
    )
    rows = [
        (
            *(number(flow.discharge_m3s), *[fixed(flow.outlet_level_m)] * has_levels),
            number(flow.thrust_kn),
            *(fixed(1000 * metres, 1) for metres in (flow.rise_m, flow.rise_by_drag_m)),
        )
        for flow in rise.itertuples()
    ]
    note = (
        "All units are in the water. The rise is greater just upstream of them, most of all in a "
        "steep river. A unit that has stopped is taken to have no drag, though debris would give "
        "it some."
    )
    return Tabular("Rise in level at the inlet", header, "r" * len(header), rows, note)
