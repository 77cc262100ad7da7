"""The fields of the `power`, `lcoe` and `sites` layers."""

from geopandas import GeoDataFrame

from hkgis.hydrology.seasons import MONTH_NAMES
from hkgis.results.fields import Field, Layer, picked
from hkgis.results.flow_fields import RASTERS
from hkgis.results.plant_range import PERCENTILES
from hkgis.results.plant_summary import FIGURES, CableFigures
from hkgis.results.steps import described
from hkgis.siting import CAUTIOUS_WATER

PERCENTS = (5, 25, 50, 75, 95)  # The points of each cell's duration curves.
_CABLE = described(Field, CableFigures)
_WATER = {
    "depth_m": Field("Depth", "m", "Depth at the design flow."),
    "speed_ms": Field("Speed", "m/s", "Depth-mean speed at the design flow, without turbines."),
    "speed_sigma_ms": Field("Speed error", "m/s", "Standard error of that speed."),
}
_DURATIONS = {
    name.format(f"q{percent}"): Field(
        f"{label}, {percent} % of the time",
        unit,
        f"{label} that is equalled or exceeded {percent} % of the time.",
    )
    for name, label, unit in (
        ("depth_{}_m", "Depth", "m"),
        ("speed_{}_ms", "Speed", "m/s"),
        ("power_{}_wm2", "Power density", "W/m²"),
    )
    for percent in PERCENTS
}
_UNIT = {
    "turbine": Field("Turbine", "", "The model with the lowest ranking LCOE here."),
    "cautious_lcoe_per_kwh": Field(
        "Ranking LCOE", "{currency}/kWh", f"The LCOE in water that is {CAUTIOUS_WATER}."
    ),
    "diameter_m": Field("Diameter", "m", "Diameter of one rotor."),
    "hub_height_m": Field("Hub height", "m", "Height of the hub above the bed at the design flow."),
    "rated_kw": Field("Rated power", "kW", "Electrical rating of the whole unit."),
    "capacity_factor": Field("Capacity factor", "", "Mean delivered power divided by rated power."),
    "firm_kw": FIGURES["firm_kw"],
}
_MONTHS = {
    f"month_{month:02}_kwh": Field(f"Energy in {name}", "kWh", f"Delivered in a mean {name}.")
    for month, name in enumerate(MONTH_NAMES, 1)
}

_POWER = {
    **_WATER,
    "power_density_wm2": Field("Power density", "W/m²", "Long-term mean of ½ρU³."),
    "low_depth_m": Field("Depth at low water", "m", "The depth that turbines are sized for."),
    "limit": Field("Limit", "", 'What keeps turbines from this cell; "none" where one can stand.'),
    "dam_loss_share": RASTERS["dam_loss_share"],
    **_DURATIONS,
}
_LCOE = {
    "lcoe_per_kwh": Field(
        "LCOE", "{currency}/kWh", "The stand-alone LCOE: of one unit that pays all common costs."
    ),
    "aep_kwh": Field("Yearly energy", "kWh", "What that unit delivers in a mean year."),
    **_UNIT,
    **_MONTHS,
}
SITE_FIELDS = {
    "rank": Field("Rank", "", "1 is the site with the lowest ranking LCOE."),
    "lcoe_per_kwh": Field(
        "LCOE",
        "{currency}/kWh",
        "Cost of energy after wakes, with an equal share of the plant's common costs.",
    ),
    "aep_kwh": FIGURES["aep_kwh"],
    **picked(FIGURES, "dam_loss_kwh", "net_aep_kwh"),
    **_UNIT,
    **_WATER,
    "rotor_speed_ms": Field(
        "Speed at the rotor", "m/s", "Cubic mean over the rotor at the design flow, before wakes."
    ),
    "hub_depth_m": Field(
        "Hub depth", "m", "Depth of the hub below the surface at the design flow."
    ),
    "mean_kw": FIGURES["mean_kw"],
    "capex": Field("CAPEX", "{currency}", "The unit's own, and its share of the plant's."),
    "opex_per_year": Field(
        "OPEX", "{currency}/year", "The unit's own, and its share of the plant's."
    ),
    "mooring_capex": Field(
        "Added mooring", "{currency}", "The part of CAPEX that the site's depth and flood add."
    ),
    "cable_capex": Field("Share of the cable", "{currency}", "The part of CAPEX that is cable."),
    "life_years": Field("Life", "years", "After this the unit and its mooring are bought again."),
    "replacements": Field("Replacements", "{currency}", "The present value of buying them again."),
    "flood_depth_m": Field("Flood depth", "m", "The greatest while the unit is in the water."),
    "flood_speed_ms": Field("Flood speed", "m/s", "The greatest depth-mean speed in that time."),
    "npv": Field("NPV", "{currency}", "Net present value; empty without a tariff."),
    "mounting": Field("Mounting", "", "Floating, or fixed to the bed or the bank."),
    "rotor_shape": Field("Swept shape", "", "A disc, or a rectangle for a cross-flow rotor."),
    "rotors": Field("Rotors", "", "How many rotors the unit has, side by side."),
    "rotor_height_m": Field("Rotor height", "m", "Height that one rotor sweeps."),
    "width_m": Field("Width", "m", "Overall width of the unit across the flow."),
    "flow_bearing_deg": Field(
        "Flow bearing", "°", "Where the design flow heads, clockwise from grid north."
    ),
    "least_depth_m": Field(
        "Least depth", "m", "In shallower water the unit does not fit, and stops."
    ),
    "running_share": Field(
        "Running time", "", "Share of the year that the unit is in the water and can run."
    ),
    "wake_loss": Field("Wake loss", "", "Share of the unit's energy that the others' wakes take."),
    "aep_drag_kwh": FIGURES["aep_drag_kwh"],
    "power_kw": Field("Power", "kW", "Electrical power at the design flow, after wakes."),
    "rotor_power_kw": Field(
        "Rotor power",
        "kW",
        "½ρACp u³ at the design flow, with u³ averaged over the rotor; no rating or losses.",
    ),
    "surface_power_kw": Field(
        "Rotor power by surface speed",
        "kW",
        "The same with u = 1.2 U over the whole rotor, as Silva and others take it.",
    ),
    "depth_sigma_m": Field("Depth error", "m", "Standard error of the depth at the site."),
    "name": Field("Name", "", "That of your own site; empty for one that hkgis chose."),
    "broken_rules": Field(
        "Broken rules", "", "The rules that your own unit breaks, with commas; empty if none."
    ),
}

_RUN = {
    "length_m": Field("Length", "m", "Of this run."),
    **picked(_CABLE, "water_m", "excluded_m", "volts", "section_mm2", "circuits"),
    "rated_kw": Field("Rated power", "kW", "Of the units whose power it carries."),
    "capex": Field("CAPEX", "{currency}", "Of this run, without transformers."),
}

LAYERS = {
    "cable": Layer("Cable", "A line for each straight run, drawn towards the connection.", _RUN),
    "connection": Layer("Connection", "Where the cable ends.", {"cable_m": FIGURES["cable_m"]}),
    "excluded": Layer(
        "Excluded",
        "Where the study allows no turbine, and which the cable goes round.",
        {"area_m2": Field("Area", "m²", "Of this polygon.")},
    ),
    "power": Layer("Power density", "What the river carries in each cell.", _POWER),
    "lcoe": Layer("LCOE", "The cheapest single unit, in each cell that can hold one.", _LCOE),
    "sites": Layer("Sites", "The plant: one point for each unit.", SITE_FIELDS | PERCENTILES),
}
_NOT_FLOAT: dict[str, type] = {"rank": int, "rotors": int}
_NOT_FLOAT |= dict.fromkeys(("turbine", "mounting", "rotor_shape", "name", "broken_rules"), str)


def with_every_site_field(sites: GeoDataFrame) -> GeoDataFrame:
    """The fields in their listed order and types, even where there is no site."""
    table = sites.reindex(columns=list(dict.fromkeys([*SITE_FIELDS, *sites])))
    return table.astype({name: _NOT_FLOAT.get(name, float) for name in SITE_FIELDS})
