"""Duration curves, and energy through the year."""

from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

from hkgis.export.figures.chart import (
    BLUE,
    GREY,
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
    columns,
    path,
)
from hkgis.export.figures.wording import MONTHS, amount, energy_unit
from hkgis.results import Results

_DESIGN_COLOURS = (BLUE, ORANGE, "#2a7a4b", "#8a4f9e", GREY, PALE_BLUE)
_EXCEEDED = Axis.between("Time equalled or exceeded (%)", 0, 100)


def flow_duration(results: Results, record: dict[str, Any]) -> Chart:
    if "duration" in results.tables:
        table = results.tables["duration"]
        curve = path(100 * table["exceedance"], table["discharge_m3s"])
    else:
        points = record["duration_curve"]
        curve = np.array([[at["exceedance_percent"], at["discharge_m3s"]] for at in points], float)
    panel = _duration("Discharge (m³/s)", [Lines([curve])], curve[:, 1])
    return Chart("Flow duration", f"The river's discharge, from {record['name']}.", [panel])


def power_duration(results: Results, table: DataFrame) -> Chart | None:
    if not results.summary["record"]:
        return None
    power = table["power_kw"]
    panel = _duration("Power (kW)", [Lines([path(100 * table["exceedance"], power)])], power)
    caption = "The whole plant, after wakes, while its turbines are in working order."
    return Chart("Power duration", caption, [panel])


def speed_duration(results: Results, table: DataFrame) -> Chart | None:
    if not results.summary["record"]:
        return None
    points = np.column_stack([100 * table["exceedance"], table["speed_ms"]])
    best, *others = (points[rows] for rows in table.groupby("rank").indices.values())
    marks = [Lines(others, PALE_BLUE, 1, label="Other sites")] if others else []
    panel = _duration("Speed (m/s)", [*marks, Lines([best], label="Site 1")], table["speed_ms"])
    return Chart("Velocity duration", "Depth-mean speed at each site, without turbines.", [panel])


def monthly_energy(results: Results, table: DataFrame) -> Chart | None:
    if not ("demand_kwh" in table or seasons_known(results)):
        return None
    size, unit = energy_unit(table["energy_kwh"].max())
    energy = table.drop(columns="month") / size
    marks: list[Mark] = [Areas(columns(energy["energy_kwh"]))]
    if "demand_kwh" in table:
        steps = path(np.repeat(np.arange(13) - 0.5, 2)[1:-1], np.repeat(energy["demand_kwh"], 2))
        marks = [
            Areas(columns(energy["energy_kwh"]), PALE_BLUE, label="Spilled"),
            Areas(columns(energy["served_kwh"]), BLUE, label="Used"),
            Lines([steps], ORANGE, label="Demand"),
        ]
    caption = "Delivered in a mean year, after wakes and losses."
    if results.summary.get("supply"):
        caption += " What is spilled here may charge the supply's battery."
    if not seasons_known(results):
        caption += " The river's seasons are not known, so all months have the same flows."
    up = Axis.around(f"Energy ({unit})", 0, 1.02 * energy)
    return Chart("Monthly energy", caption, [Panel(Axis.of_columns("Month", MONTHS), up, marks)])


def power_curves(results: Results, table: DataFrame) -> Chart:
    designs = results.tables["turbines"]
    marks: list[Mark] = []
    for design, colour in zip(designs.itertuples(), cycle(_DESIGN_COLOURS)):
        speed, power = table[table["design"] == design.design][["speed_ms", "power_kw"]].values.T
        curve = path(np.r_[speed[0], speed, speed[-1]], np.r_[0, power, 0])
        label = f"{design.turbine}, {design.diameter_m:g} m, {amount(design.rated_kw, 'kW')}"
        marks.append(Lines([curve], colour, label=label))
    sites = path(results.layers["sites"]["rotor_speed_ms"], results.layers["sites"]["power_kw"])
    marks.append(Dots(sites, INK, 6, label="Sites at the design flow"))
    across = Axis.around("Speed at the rotor (m/s)", 0, 1.02 * table["speed_ms"], sites[:, 0])
    up = Axis.around("Power (kW)", 0, 1.02 * table["power_kw"])
    caption = "Electrical power of one unit. A site lies below its curve if it stands in a wake."
    return Chart("Power curve", caption, [Panel(across, up, marks)])


def site_curves(results: Results, rank: int) -> Chart:
    """One site's duration curves and monthly energy."""
    table = results.tables["site_duration"]
    rows, panels = table[table["rank"] == rank], []
    for name, label in (("speed_ms", "Speed (m/s)"), ("power_kw", "Power (kW)")):
        curve = Lines([path(100 * rows["exceedance"], rows[name])])
        panels.append(Panel(_EXCEEDED, Axis.around(label, 0, 1.02 * rows[name]), [curve], 230, 150))
    if seasons_known(results):
        monthly = results.tables["site_monthly"]
        energy = monthly["energy_kwh"][monthly["rank"] == rank]
        months = Axis.of_columns("Month", [month[0] for month in MONTHS])
        up = Axis.around("Energy (kWh)", 0, energy)
        panels.append(Panel(months, up, [Areas(columns(energy))], 230, 150))
    caption = "Speed is the depth mean without turbines; power and energy are after wakes."
    return Chart(f"Site {rank} through the year", caption, panels)


def seasons_known(results: Results) -> bool:
    """Whether the record covers all twelve months."""
    months = (results.summary["record"] or {}).get("months", [])
    return len(months) == 12


def _duration(label: str, marks: list[Lines], values: ArrayLike) -> Panel:
    return Panel(_EXCEEDED, Axis.around(label, 0, 1.02 * np.asarray(values, float)), marks)
