"""The figures that a permit and the design of a mooring ask for."""

from pandas import DataFrame

from hkgis.results.fields import Field, picked
from hkgis.results.plant_fields import SITE_FIELDS
from hkgis.results.steps import Step, result, table

_LEAST = "in the lowest flow that the unit meets, stopped or not"
_UNITS = {
    **picked(SITE_FIELDS, "rank", "name", "turbine"),
    "rated_speed_ms": Field("Rated speed", "m/s", "Over the rotor."),
    "rated_thrust_kn": Field("Thrust at rated speed", "kN", "On all the unit's rotors."),
    "flood_discharge_m3s": Field(
        "Flood",
        "m³/s",
        "The highest flow that the units meet, outside closures. It may be the design flow.",
    ),
    **picked(SITE_FIELDS, "flood_depth_m", "flood_speed_ms"),
    "flood_rotor_speed_ms": Field(
        "Greatest speed at the rotor", "m/s", "In any flow that the unit meets, with no wakes."
    ),
    "flood_thrust_kn": Field(
        "Thrust in flood", "kN", "At that speed, if the rotor neither sheds load nor stops."
    ),
    "tip_speed_ms": Field("Tip speed", "m/s", "At rated speed and above. Empty if unknown."),
    "rotor_rpm": Field("Rotor speed", "rpm", "At that tip speed."),
    "tip_speed_assumed": Field(
        "Tip speed is assumed", "", "Whether the turbine's file gives no tip speed ratio."
    ),
    "bed_clearance_m": Field(
        "Least clearance to the bed", "m", f"Under the rotor, {_LEAST}. Negative: aground."
    ),
    "surface_clearance_m": Field(
        "Least clearance to the surface", "m", f"Over the rotor, {_LEAST}. Negative: exposed."
    ),
    "running_bed_clearance_m": Field(
        "Least clearance to the bed, running", "m", "In water that is deep enough to run in."
    ),
    "running_surface_clearance_m": Field(
        "Least clearance to the surface, running", "m", "In water that is deep enough to run in."
    ),
    "section_area_m2": Field("Section", "m²", "Wetted area across the unit, at low water."),
    "blocked_area_m2": Field("Blocked", "m²", "Frontal area of the unit and those beside it."),
    "blockage": Field("Blockage", "", "The share of that section which they block."),
}
_RISE = {
    "discharge_m3s": Field("Discharge", "m³/s", "A solved flow."),
    "outlet_level_m": Field(
        "Outlet level", "m", "The mean of the outlets'. With dated levels, a discharge has several."
    ),
    "thrust_kn": Field("Thrust", "kN", "Of all the units that run in it, after wakes."),
    "rise_m": Field("Rise", "m", "At the inlet, from the flow's linear response to that thrust."),
    "rise_by_drag_m": Field("Rise, solved", "m", "In the flows that were solved again with drag."),
}


@result
class Permits(Step):
    permits: DataFrame = table(
        "Figures for permits", "Each unit's loads, tip speed, clearances and blockage.", _UNITS
    )
    level_rise: DataFrame | None = table(
        "Rise in level",
        "What the plant adds to the level at the inlet. Not for another model's flow.",
        _RISE,
        default=None,
    )
