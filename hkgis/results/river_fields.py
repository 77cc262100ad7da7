"""Descriptions of what the screening of a whole river gives."""

from math import nan

from pandas import DataFrame

from hkgis.results.fields import Field, Layer
from hkgis.results.steps import described, figure, result

_MONEY, _YEARLY = "{currency}/kWh", "{currency}/year"
_MID_CHANNEL = "Of the middle of the main channel at `site_km`, where a survey should start."


def has_loads(villages: DataFrame | None) -> bool:
    """Without a load in any village, their order says nothing of turbines."""
    return villages is not None and bool(villages["daily_kwh"].notna().any())


@result
class VillageFigures:
    name: str = figure("Name", "", "As given.", default="")
    decision: str = figure(
        "Decision", "", "`measure_first` or `not_viable`. A screening is never `promising`."
    )
    daily_kwh: float = figure("Load", "kWh/day", "As given, or from its households.", default=nan)
    cost_per_kwh: float = figure(
        "Cost", _MONEY, "Of its cheapest supply, with turbines if they pay.", default=nan
    )
    cost_without_river_per_kwh: float = figure(
        "Cost without the river",
        _MONEY,
        "Of the cheapest mix of sun, battery and diesel.",
        default=nan,
    )
    saving_per_year: float = figure(
        "Saving",
        _YEARLY,
        "Of its cheapest supply, against the cheapest without turbines. It is never below 0.",
        default=nan,
    )
    tie: bool = figure(
        "Tie",
        "",
        "Whether the costs with and without turbines are too close to tell apart.",
        default=False,
    )
    units: int = figure("Units", "", "Turbines in its cheapest supply.", default=0)
    cable_m: float = figure("Cable", "m", "From the village to its units.", default=nan)
    cost_with_turbines_per_kwh: float = figure(
        "Cost with turbines",
        _MONEY,
        "Of the cheapest mix that has turbines, even if they lose money.",
        default=nan,
    )
    saving_estimate_per_year: float = figure(
        "Saving, estimated",
        _YEARLY,
        "Of the cheapest mix that has turbines. Negative is a loss. Empty if none would run.",
        default=nan,
    )
    saving_hopeful_per_year: float = figure(
        "Saving, optimistic", _YEARLY, "P10: one outcome in ten is better.", default=nan
    )
    saving_cautious_per_year: float = figure(
        "Saving, conservative",
        _YEARLY,
        "P90: one outcome in ten is worse. Negative is a loss.",
        default=nan,
    )
    rated_kw: float = figure("Turbines", "kW", "Rated power of all the units.", default=nan)
    solar_kw: float = figure("Panels", "kW", "In its cheapest supply.", default=nan)
    battery_kwh: float = figure("Battery", "kWh", "In its cheapest supply.", default=nan)
    diesel_kw: float = figure("Diesel set", "kW", "In its cheapest supply.", default=nan)
    km: float = figure(
        "Distance", "km", "The river kilometre of the water nearest to it.", default=nan
    )
    distance_m: float = figure("From the water", "m", "In a straight line.", default=nan)
    site_km: float = figure("Site", "km", "The river kilometre of its probable site.", default=nan)
    site_speed_ms: float = figure(
        "Site's speed",
        "m/s",
        "The mean of the best quarter of the water searched, at the design flow.",
        default=nan,
    )
    site_depth_m: float = figure("Site's depth", "m", "The mean depth of that water.", default=nan)
    turbine: str | None = figure("Turbine", "", "The model, its size and its rating.", default=None)
    reason: str = figure("Reason", "", "Why it got that decision.")
    missing: str = figure(
        "Missing",
        "",
        "The [codes](report.md#what-promising-needs) of what it lacks for `promising`.",
        default="",
    )


LAYERS = {
    "stretches": Layer(
        "Stretches",
        "A whole river in pieces of a kilometre or two widths, at the design flow.",
        {
            "km": Field(
                "Distance", "km", "From the upstream end to its middle, along the main channel."
            ),
            "length_m": Field("Length", "m", "Along the main channel."),
            "width_m": Field("Width", "m", "Of all the arms together."),
            "slope": Field("Slope", "m/m", "Of the water surface, without dams and falls."),
            "discharge_m3s": Field("Discharge", "m³/s", "Here, at the design flow."),
            "mean_speed_ms": Field("Mean speed", "m/s", "Discharge divided by the section's area."),
            "speed_sigma_ms": Field("Speed error", "m/s", "The standard error of that speed."),
            "lcoe_per_kwh": Field(
                "LCOE", _MONEY, "Of one unit, without a cable, in the best quarter of its water."
            ),
            "mean_depth_m": Field("Mean depth", "m", "Area divided by width."),
            "site_speed_ms": Field(
                "Probable site's speed", "m/s", "The mean of its fastest quarter."
            ),
            "level_m": Field(
                "Water level",
                "m",
                "As fitted. With one `slope`, it is the height above the downstream end.",
            ),
            "lcoe_hopeful_per_kwh": Field(
                "LCOE, optimistic", _MONEY, "P10: one outcome in ten is better."
            ),
            "lcoe_cautious_per_kwh": Field(
                "LCOE, conservative", _MONEY, "P90. Empty if one outcome in ten has no energy."
            ),
            "reason": Field("Reason", "", "Why it has no estimate, or no LCOE."),
            "dam_loss_share": Field(
                "Dam's loss for each kWh",
                "kWh/kWh",
                "Roughly, if the dam or fall above is a hydropower dam. No cost counts it.",
            ),
        },
    ),
    "villages": Layer(
        "Villages",
        "Every village along a river, in order of rank.",
        {
            "rank": Field(
                "Rank",
                "",
                "Villages that would save money come first, by their saving. The others follow by "
                "their optimistic saving. Those that are not viable come last.",
            ),
            **described(Field, VillageFigures),
            "study": Field("Study", "", "Its folder in `studies/`, if it has one."),
            "latitude": Field("Latitude", "°", "Of the village, in WGS 84. None in a local CRS."),
            "longitude": Field("Longitude", "°", "Of the village, in WGS 84. None in a local CRS."),
            "site_latitude": Field("Site's latitude", "°", _MID_CHANNEL),
            "site_longitude": Field("Site's longitude", "°", _MID_CHANNEL),
        },
    ),
}

SUMMARY = {
    "river": Field(
        "River",
        "",
        "Of a whole river: `length_km`, `fall_m`, `median_width_m`, and the `estimated_share` of "
        "its length. `median_speed_ms` is the mean speed of the median stretch, which lies at "
        "`median_speed_km` and carries `median_speed_discharge_m3s`. If no village has a load, "
        "`judged_per_kwh` is the LCOE that the verdict judges: its `estimate`, and its optimistic "
        "(`hopeful`) and conservative (`cautious`) ends. `price_quoted` says whether every turbine "
        "has a price of its own. Then come the numbers of `stretches`, "
        "`reaches`, `failed_reaches` and `triangles`, the side of the maps' squares (`cell_m`), "
        "`dams_or_falls_km`, `villages`, `villages_to_measure` and their `saving_per_year`.",
    ),
}
