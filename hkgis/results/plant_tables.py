"""The plant's tables."""

from pandas import DataFrame

from hkgis.results.fields import Field, Layer, picked
from hkgis.results.plant_fields import SITE_FIELDS
from hkgis.results.plant_summary import FIGURES
from hkgis.results.steps import Step, result, table

_PER_KWH = "{currency}/kWh"
_RANK = {"rank": Field("Rank", "", "The site.")}
_DESIGN = {"design": Field("Design", "", "Its number, from that of the best site.")}
_DURATION = {
    "exceedance": Field(
        "Exceedance", "", "Share of the time that each value is equalled or exceeded."
    ),
    "discharge_m3s": Field("Discharge", "m³/s", "The river's."),
    "power_kw": Field("Power", "kW", "Delivered while the turbines are in working order."),
}
_MONTHLY = {
    "month": Field("Month", "", "1 is January."),
    "energy_kwh": Field("Energy", "kWh", "Delivered in that month of a mean year."),
}
_SOURCE = {"source": Field("Source", "", "Where the figure comes from.")}

ASSUMPTIONS = Layer(
    "Assumptions",
    "The assumptions behind the plant's figures.",
    {
        "name": Field("Assumption", "", "What is assumed."),
        "value": Field("Value", "", "With its unit."),
        **_SOURCE,
    },
)


@result
class ArrayTables(Step):
    """The tables of the units, if any has a site."""

    duration: DataFrame = table("Duration curves", "Of the river and the whole plant.", _DURATION)
    site_duration: DataFrame = table(
        "Duration curves at each site",
        "Each column is ranked by itself.",
        {
            **_RANK,
            **_DURATION,
            "depth_m": Field("Depth", "m", "At the site."),
            "speed_ms": Field("Speed", "m/s", "The depth mean, without turbines."),
        },
    )
    monthly: DataFrame = table(
        "Monthly energy",
        "Of the whole plant, with the demand if there is one.",
        {
            **_MONTHLY,
            "demand_kwh": Field("Demand", "kWh", "Wanted in that month."),
            "served_kwh": Field("Served", "kWh", "The part of it that the plant supplies."),
        },
    )
    site_monthly: DataFrame = table(
        "Monthly energy at each site", "After wakes and losses.", _RANK | _MONTHLY
    )
    costs: DataFrame = table(
        "Costs",
        "Items that add up to the plant's CAPEX and OPEX.",
        {
            "name": Field("Item", "", "What is paid for."),
            "kind": Field("Kind", "", '"capex", or "opex" for a yearly cost.'),
            "shared": Field("Shared", "", "Whether it is paid once for the whole plant."),
            "amount": Field("Amount", "{currency}", "For the whole plant."),
        },
    )
    site_costs: DataFrame = table(
        "Costs of each site",
        "Items that add up to each site's CAPEX, OPEX and replacements.",
        {
            **_RANK,
            "name": Field("Item", "", "What is paid for."),
            "kind": Field("Kind", "", '"capex", "opex" for a yearly cost, or "replacement".'),
            "shared": Field("Shared", "", "Whether it is an equal share of a common cost."),
            "year": Field("Year", "", "When a replacement is bought; otherwise 0."),
            "amount": Field("Amount", "{currency}", "For this site, not discounted."),
        },
    )
    turbines: DataFrame = table(
        "Turbines built",
        "A row for each design that the plant has.",
        {
            **_DESIGN,
            "sites": Field("Sites", "", "The ranks that have it."),
            "turbine": Field("Turbine", "", "The model."),
            **picked(SITE_FIELDS, "mounting", "rotors", "diameter_m", "rated_kw", "life_years"),
            "swept_area_m2": Field("Swept area", "m²", "Of all the unit's rotors."),
            "has_curve": Field("Curve given", "", "Whether power follows a given curve, not Cp."),
            "cp": Field("Power coefficient, Cp", "", "The rotor's share of the water's power."),
            "efficiency": Field("Drivetrain efficiency", "", "From the shaft to the terminals."),
            "ct": Field("Thrust coefficient, Ct", "", "Below rated speed. It sets the wake."),
            "cut_in_ms": Field("Cut-in speed", "m/s", "In slower water it gives nothing."),
            "rated_speed_ms": Field("Rated speed", "m/s", "Where it reaches its rating."),
            "cut_out_ms": Field("Cut-out speed", "m/s", "In faster water it stops."),
            "price_law": Field("Price law", "", "How the turbines themselves are priced."),
            "price_scale": Field(
                "Factor on the price", "", "Above 1 for a machine larger than that law covers."
            ),
            "source": Field(
                "Source", "", "Where its turbine file says that the figures come from."
            ),
        },
    )
    power_curves: DataFrame = table(
        "Power curves",
        "Of those designs, from cut-in to cut-out.",
        {
            **_DESIGN,
            "speed_ms": Field("Speed", "m/s", "Of the undisturbed flow at the rotor."),
            "power_kw": Field("Power", "kW", "Electrical, of the unit, before losses."),
        },
    )
    sensitivity: DataFrame = table(
        "Sensitivity",
        "Each input 20 % lower and higher, counting the energy that is used.",
        {
            "name": Field("Input", "", "What is changed."),
            "lcoe_low": Field("LCOE at −20 %", _PER_KWH, "With the input lower."),
            "lcoe_high": Field("LCOE at +20 %", _PER_KWH, "With the input higher."),
            "npv_low": Field("NPV at −20 %", "{currency}", "With the input lower."),
            "npv_high": Field("NPV at +20 %", "{currency}", "With the input higher."),
        },
    )
    comparison: DataFrame = table(
        "Other sources",
        "Diesel, solar and wind beside the plant's cost per kWh used.",
        {
            "name": Field("Source of power", "", "What the plant is compared with."),
            "low_per_kwh": Field("Low", _PER_KWH, "The low end of its cost."),
            "high_per_kwh": Field("High", _PER_KWH, "The high end."),
            "verdict": Field(
                "The plant is", "", "`cheaper`, `similar` or `dearer` (more expensive)."
            ),
            **_SOURCE,
        },
    )


@result
class ReachTables(Step):
    """The tables of the reach, whether it has a site or not."""

    lcoe_by_units: DataFrame = table(
        "LCOE by number of units",
        "The best layout found for each number.",
        {
            **picked(FIGURES, "units", "rated_kw", "aep_kwh", "capex", "lcoe_per_kwh"),
            "used_kwh": Field(
                "Energy used", "kWh", "Net of a dam's loss: all, or what a demand takes."
            ),
            "cost_per_kwh_used": Field(
                "Cost per kWh used", _PER_KWH, "The LCOE, counting only that."
            ),
        },
    )
    models: DataFrame = table(
        "Turbine models",
        "Each model's cheapest single unit anywhere in the reach; empty if it has no spot.",
        {
            "turbine": Field("Turbine", "", "The model."),
            **picked(SITE_FIELDS, "diameter_m", "rated_kw"),
            "aep_kwh": Field(
                "Yearly energy", "kWh", "Of one unit standing alone, net of a dam's loss."
            ),
            "lcoe_per_kwh": Field("LCOE", _PER_KWH, "The stand-alone LCOE, of one unit."),
            "common_per_kwh": Field(
                "Common costs", _PER_KWH, "The part of that LCOE which a plant's units would share."
            ),
            "best_share": Field(
                "Share of the map", "", "The part of the LCOE map where it is the cheapest."
            ),
        },
    )
    limits: DataFrame = table(
        "Limits",
        "How much of the river each rule keeps turbines from.",
        {
            "limit": Field(
                "Limit", "", 'The first rule that stops them; "none" where one can stand.'
            ),
            "area_m2": Field("Area", "m²", "Of the cells with that limit."),
            "share": Field("Share", "", "Of all wet cells."),
        },
    )
