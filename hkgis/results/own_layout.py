"""The user's own layout beside hkgis's best."""

from hkgis.results.steps import Step, figure, result

_PER_KWH = "{currency}/kWh"


@result
class LayoutFigures:
    units: int = figure("Units", "", "How many units the layout has.")
    rated_kw: float = figure("Rated power", "kW", "Of all the units.")
    aep_kwh: float = figure("Yearly energy", "kWh", "After wakes and losses.")
    net_aep_kwh: float = figure("Net yearly energy", "kWh", "Minus a dam's loss, if any.")
    cable_m: float = figure("Cable", "m", "From the connection point to every unit.")
    capex: float = figure("CAPEX", "{currency}", "Spent at the start.")
    lcoe_per_kwh: float = figure("LCOE", _PER_KWH, "Of the net energy.")
    cautious_lcoe_per_kwh: float = figure(
        "Ranking LCOE",
        _PER_KWH,
        "The LCOE with speed and depth lowered to allow for their errors. Sites are ranked by it.",
    )
    supply_per_kwh: float | None = figure(
        "Village's supply",
        _PER_KWH,
        "The cost of the cheapest `[supply]` with these units.",
        default=None,
    )


@result
class BesideTheBest(Step):
    own_layout: LayoutFigures = figure(
        "Your layout", "", "Only with `[plant] sites`: the plant's figures, to compare."
    )
    best_layout: LayoutFigures | None = figure(
        "hkgis's layout",
        "",
        "The same keys for hkgis's best layout of as many units, or of as many as have room. It is "
        "null if no unit has a site.",
    )
