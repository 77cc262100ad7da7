"""The user's own layout: its names and broken rules, and hkgis's best beside it."""

from hkgis.export.figures.wording import number
from hkgis.export.report.blocks import Block, Tabular
from hkgis.export.report.dam import has_dam
from hkgis.results import Results
from hkgis.results.catalogue import PLANT_SUMMARY

_NO_BEST = "hkgis finds no site for a turbine in this reach that keeps all the rules."
_HOW_TO_COMPARE = (
    "hkgis's layout keeps all the rules, and chooses among the study's turbines. A search tends to "
    "choose places where the map shows too high a speed, so compare the ranking LCOE too."
)


def own_layout_tables(results: Results) -> list[Block]:
    assert results.sites is not None
    sites = results.sites[["rank", "name", "broken_rules"]].to_numpy().tolist()
    rows = [(str(rank), name, rules or "none") for rank, name, rules in sites if name or rules]
    note = "A unit that breaks a rule stays in the plant, but the verdict cannot be “Promising”."
    note *= any(rules for _, _, rules in sites)
    named = Tabular("Your sites", ("Site", "Name", "Broken rules"), "lll", rows, note)
    return [named, _beside_the_best(results)]


def _beside_the_best(results: Results) -> Block:
    plant = results.summary["plant"]
    own, best = plant["own_layout"], plant["best_layout"]
    if best is None:
        return _NO_BEST
    applies = {
        "net_aep_kwh": has_dam(results),
        "cable_m": plant["cable_costed"],
        "supply_per_kwh": own["supply_per_kwh"] is not None,
    }
    rows = []
    for key in (key for key in own if applies.get(key, True)):
        field = PLANT_SUMMARY[f"own_layout.{key}"]
        unit = field.unit.replace("{currency}", results.currency)
        shown = (str(one[key]) if key == "units" else number(one[key]) for one in (own, best))
        rows.append((field.label + f" ({unit})" * bool(unit), *shown))
    fewer = f" It finds room for only {best['units']}." * (best["units"] < own["units"])
    header, title = ("", "Yours", "hkgis's"), "Your layout beside hkgis's best of the same number"
    return Tabular(title, header, "lrr", rows, _HOW_TO_COMPARE + fewer)
