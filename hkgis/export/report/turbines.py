"""The chapter on the machines: those that are built, and those that were only tried."""

from typing import Any

from hkgis.digits import rounded
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, counted, listed, number
from hkgis.export.report.blocks import Block, Chapter, Fact, Facts, Tabular, facts_of
from hkgis.results import Results
from hkgis.results.catalogue import TABLES
from hkgis.units import WATER_DENSITY

_KEYS = (
    *("rated_kw", "diameter_m", "swept_area_m2", "cp", "efficiency", "ct", "cut_in_ms"),
    *("rated_speed_ms", "cut_out_ms"),
)
_LISTED_SITES = 12


def turbines_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if "turbines" not in results.tables:
        return None
    blocks: list[Block] = []
    for design in results.tables["turbines"].to_dict("records"):
        blocks += [
            _design_facts(results, design),
            _power_and_price(results, design),
            _source(design),
        ]
    blocks += [*gallery.charts("power_curve"), models_table(results), *_not_built(results)]
    return Chapter("turbines", "Turbines", blocks)


def _design_facts(results: Results, design: dict[str, Any]) -> Facts:
    ranks = design["sites"].split()
    where = f"site{'s' * (len(ranks) > 1)} {listed(ranks)}"
    where = counted(len(ranks), "site") if len(ranks) > _LISTED_SITES else where
    keys = [key for key in _KEYS if not (design["has_curve"] and key == "efficiency")]
    life, years = design["life_years"], results.summary["settings"]["economics"]["years"]
    again = listed([str(year) for year in range(life, years, life)])
    note = f"It is bought again in year {again}." if again else "It lasts as long as the project."
    facts = facts_of(design, keys, TABLES["turbines"].fields)
    facts.append(Fact("Life", counted(life, "year"), note))
    kind = f"{design['mounting']}, {counted(design['rotors'], 'rotor')}"
    return Facts(f"{design['turbine']} ({kind}), at {where}", facts)


def _power_and_price(results: Results, design: dict[str, Any]) -> str:
    power = (
        f"Its power in W is ½ × {WATER_DENSITY:,.0f} kg/m³ × {rounded(design['swept_area_m2'])} m² "
        f"× {rounded(design['cp'], 3)} × {rounded(design['efficiency'], 3)} × the cube of the "
        "speed at the rotor, up to its rating."
    )
    if design["has_curve"]:
        curves = results.tables["power_curves"]
        points = "; ".join(
            f"{rounded(row.power_kw)} kW at {rounded(row.speed_ms)} m/s"
            for row in curves[curves["design"] == design["design"]].itertuples()
        )
        power = f"Its power follows the given curve, with straight lines between: {points}."
    price = f"The price of the turbine itself is {design['price_law'].removesuffix('.')}."
    if design["price_scale"] > 1.005:
        scale = rounded(design["price_scale"], 3)
        price += (
            " That price holds only for smaller turbines, so this one is taken to cost "
            f"{scale} times as much as the largest of them."
        )
    return f"{power} {price}"


def _source(design: dict[str, Any]) -> str:
    if not (source := design["source"].strip()):
        return "Its turbine file names no source for these figures."
    return f"Its turbine file gives this source: {source.removesuffix('.')}."


def models_table(results: Results) -> Tabular:
    built = [] if results.sites is None else list(results.sites.get("turbine", []))
    rows = [
        (
            row.turbine,
            *map(number, (row.diameter_m, row.rated_kw, row.aep_kwh or None, row.lcoe_per_kwh)),
            str(built.count(row.turbine)),
        )
        for row in results.tables["models"].itertuples()
    ]
    header = (
        *("Model", "Rotor (m)", "Rated (kW)", "Energy (kWh/yr)"),
        *(f"Stand-alone LCOE ({results.currency}/kWh)", "Built"),
    )
    note = (
        "Each row is the cheapest single unit of that model. It stands alone, so it pays all the "
        "costs that a plant's units would share. A dash means that the model fits nowhere. The "
        "units that are built may be of another size."
    )
    return Tabular("Turbines tried", header, "lrrrrr", rows, note)


def _not_built(results: Results) -> list[str]:
    """Why the first of the models tried is not in the plant, if it is not."""
    plant, first = results.summary["plant"], results.tables["models"].iloc[0]
    keys = ["turbine", "diameter_m", "rated_kw"]
    is_built = (results.tables["turbines"][keys] == first[keys]).all(axis=1).any()
    if is_built or plant["goal"] == "sites":  # The user chose the units, not hkgis.
        return []
    per_kwh, units = f"{results.currency}/kWh", plant["units"]
    shared = first["lcoe_per_kwh"] - first["common_per_kwh"] * (1 - 1 / units)
    if results.summary.get("supply"):
        reason = (
            "The turbine is chosen together with the rest of the village's supply. Energy that the "
            "village cannot use has no value, and the whole supply costs least with the turbine "
            "that is built."
        )
    elif units > 1 and shared > plant["lcoe_per_kwh"]:
        reason = (
            f"In a plant of {units} units the common costs are shared. Even at its best place it "
            f"would then cost {amount(shared, per_kwh)}, against {number(plant['lcoe_per_kwh'])} "
            "for the plant that is built."
        )
    elif not first["best_share"]:
        reason = (
            "Turbines are compared by their ranking LCOE, which assumes slower and shallower water "
            "than the map shows. By that measure, another turbine is cheaper at every place."
        )
    else:
        reason = (
            "The layout is chosen by the cost of the whole plant, with its wakes, spacing and any "
            "cable, in slower and shallower water than the map shows. By that measure, the units "
            "that are built are cheaper."
        )
    size = f"{first['turbine']} ({first['diameter_m']:g} m, {amount(first['rated_kw'], 'kW')})"
    return [f"Standing alone, {size} is the cheapest, yet it is not built. {reason}"]
