"""A plant's figures: the keys of summary.json's `plant`. A figure that does not exist is null."""

from hkgis.results.fields import Field
from hkgis.results.own_layout import LayoutFigures
from hkgis.results.steps import Step, described, figure, result
from hkgis.siting import Dam

_PER_KWH = "{currency}/kWh"


@result
class LostEnergy:
    """Each loss is taken from what the one before it leaves."""

    wakes: float = figure("Wakes", "kWh", "Taken by the units upstream.")
    closures: float = figure("Closures", "kWh", "Lost on the days of a closure.")
    debris_ice: float = figure(
        "Debris and ice", "kWh", "Lost while units are fouled or lifted out."
    )
    availability: float = figure("Availability", "kWh", "Lost to faults and maintenance.")
    transmission: float = figure("Transmission", "kWh", "Lost in the cable.")


@result
class CableFigures:
    land_m: float = figure("Over land", "m", "Length outside the water of the design flow.")
    water_m: float = figure("In water", "m", "Length in that water.")
    excluded_m: float = figure(
        "In exclusions", "m", "Length in excluded areas that have no way round."
    )
    volts: float = figure("Voltage", "V", "Between phases.")
    section_mm2: float = figure("Section", "mm²", "Of one phase's aluminium conductor.")
    circuits: int = figure("Circuits", "", "How many such cables run side by side.")
    land_per_m: float = figure("Price over land", "{currency}/m", "Of all the circuits.")
    water_per_m: float = figure("Price in water", "{currency}/m", "Of all the circuits.")
    transformers: float = figure(
        "Transformers", "{currency}", "The price of both, if there are any."
    )
    capex: float = figure(
        "Cable's CAPEX", "{currency}", "The lengths at their prices, and transformers."
    )
    loss: float = figure(
        "Cable's loss", "", "The share of the energy that the plant's figures lose."
    )
    voltage_drop: float = figure("Voltage drop", "", "At rated power, from the furthest unit.")


@result
class DemandFigures:
    demand_kwh: float = figure("Demand", "kWh", "Energy wanted in a year.")
    served_kwh: float = figure("Energy served", "kWh", "The part of it that the plant supplies.")
    served_share: float | None = figure("Share served", "", "The same as a fraction.")
    spilled_kwh: float = figure("Energy spilled", "kWh", "Made in a year, but not used.")
    worst_month: int | None = figure(
        "Worst month", "", "The month, 1 to 12, with the smallest share served."
    )
    worst_month_served_share: float = figure(
        "Share served in the worst month", "", "As a fraction."
    )
    longest_outage_days: float | None = figure(
        "Longest outage", "days", "The record's longest period with no power."
    )
    longest_shortfall_days: float | None = figure(
        "Longest shortfall", "days", "The record's longest period with less power than the demand."
    )
    cost_per_kwh_served: float = figure(
        "Cost per kWh served", _PER_KWH, "The LCOE, counting only the energy that is used."
    )
    diesel_low_per_kwh: float = figure(
        "Diesel, low", _PER_KWH, "The low end of what diesel power costs."
    )
    diesel_high_per_kwh: float = figure("Diesel, high", _PER_KWH, "The high end.")


@result
class ArrayFigures(Step):
    """What the units make and cost, if any has a site."""

    rated_kw: float = figure("Rated power", "kW", "Of all the units.")
    mean_kw: float = figure("Mean power", "kW", "Yearly energy divided by the hours of a year.")
    firm_kw: float = figure(
        "Firm power", "kW", "Delivered power that the river gives 95 % of the time."
    )
    capacity_factor: float = figure("Capacity factor", "", "Mean power divided by rated power.")
    gross_kwh: float = figure("Gross energy", "kWh", "Yearly energy before wakes and losses.")
    losses_kwh: LostEnergy = figure(
        "Losses", "kWh", "What lies between gross and delivered energy, by name."
    )
    aep_drag_kwh: float | None = figure(
        "Yearly energy by drag",
        "kWh",
        "From the flow solved with the turbines' drag in it, in place of the wake model.",
    )
    level_rise_m: float | None = figure(
        "Rise in level",
        "m",
        "The most that the plant raises an inlet, among the flows solved with drag.",
    )
    level_rise_discharge_m3s: float | None = figure(
        "Flow at that rise", "m³/s", "The discharge at which that rise occurs."
    )
    backwater_decay_m: float | None = figure(
        "Decay length of the rise",
        "m",
        "The distance upstream in which the rise falls to 37 %, in a river like this reach. It is "
        "for the flow below which the plant makes half of its energy.",
    )
    dam_at_inlet_loss_kwh: float | None = figure(
        "Loss of a dam at the inlet",
        "kWh",
        "In a year, if all the flow passed through its turbines at an efficiency of "
        f"{Dam.efficiency:g}.",
    )
    dam_loss_drag_kwh: float | None = figure(
        "Dam's loss by drag",
        "kWh",
        "The dam's loss, scaled to the rise in the flows solved with drag. Given if that rise is "
        "large enough for a solve to show.",
    )
    cable_m: float = figure("Cable", "m", "As routed from the connection point to every unit.")
    cable: CableFigures | None = figure(
        "Cable's size", "", "Given if there is a connection point.", default=None
    )
    cable_costed: bool = figure("Cable costed", "", "False if the study gives no connection point.")
    price_quoted: bool = figure(
        "Price quoted", "", "Whether every unit has a price of its own, not a published one."
    )
    capex: float = figure("CAPEX", "{currency}", "Spent at the start.")
    opex_per_year: float = figure("OPEX", "{currency}/year", "Spent each year.")
    annuity_factor: float = figure(
        "Annuity factor", "years", "The present value of 1 a year over the project's life."
    )
    capex_per_kw: float = figure("CAPEX per kW", "{currency}/kW", "CAPEX divided by rated power.")
    lcoe_capex_per_kwh: float = figure(
        "LCOE from CAPEX", _PER_KWH, "The part that pays for CAPEX and replacements."
    )
    lcoe_opex_per_kwh: float = figure("LCOE from OPEX", _PER_KWH, "The part that pays for OPEX.")
    npv: float = figure("NPV", "{currency}", "Net present value of the energy used, at the tariff.")
    irr: float = figure("IRR", "", "Internal rate of return, as a fraction.")
    payback_years: float = figure("Payback", "years", "Until the cash spent has come back.")
    discounted_payback_years: float = figure(
        "Discounted payback", "years", "The same in present value."
    )
    break_even_per_kw: float = figure(
        "Break-even CAPEX", "{currency}/kW", "The CAPEX at which NPV is zero."
    )
    avoided_co2_kg_per_year: float = figure(
        "Avoided CO2",
        "kg/year",
        "The CO2 of the supply that is replaced, minus the CO2 of making the turbines.",
    )
    embodied_co2_kg_per_year: float = figure("Embodied CO2", "kg/year", "Of making the turbines.")
    demand: DemandFigures | None = figure(
        "Demand", "", "How well a `[demand]` is met.", default=None
    )


@result
class PlantFigures(Step):
    """What is known of a reach, whether it has a site or not."""

    units: int = figure("Units", "", "How many units the plant has.")
    aep_kwh: float = figure(
        "Yearly energy", "kWh", "Delivered in a mean year, after wakes and losses."
    )
    backwater_kwh: float | None = figure(
        "Head taken",
        "kWh",
        "The yearly ρ g Q Δh of the rise that the units cause at the inlet while they run.",
    )
    dam_loss_kwh: float | None = figure(
        "Dam's loss", "kWh", "How much less the dam makes in a mean year.", default=None
    )
    net_aep_kwh: float | None = figure(
        "Net yearly energy", "kWh", "The yearly energy minus the dam's loss.", default=None
    )
    lcoe_per_kwh: float | None = figure(
        "LCOE", _PER_KWH, "Levelized cost of the yearly energy, net of a dam's loss."
    )
    reason: str | None = figure("Why there is no site", "", "Given only when there is none.")
    currency: str = figure("Currency", "", "Of all the money in the results.")
    price_year: int = figure("Price year", "", "The year of the prices in the results.")
    goal: str = figure(
        "Goal", "", 'What set the number of units: "count", "energy", "lcoe" or "sites".'
    )
    most_units: int = figure("Limit on units", "", "As given, or by default.")
    low_flow_m3s: float = figure(
        "Low flow", "m³/s", "The discharge at the low water used for sizing."
    )
    cell_m: float = figure("Cell size", "m", "Side of the maps' cells.")
    array: ArrayFigures | None
    own_layout: LayoutFigures | None = None


FIGURES = described(Field, PlantFigures, ArrayFigures)
