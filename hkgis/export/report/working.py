"""An LCOE worked out with its numbers, so that a reviewer can repeat it."""

from collections import defaultdict
from collections.abc import Iterator

from pandas import DataFrame

from hkgis.digits import rounded
from hkgis.export.figures.wording import MISSING, amount, fixed, heading, listed, money_unit
from hkgis.export.report.blocks import Block, Fact, Tabular
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.results import Results

_SITE_COLUMNS = 10
_FORMULA = "(CAPEX + replacements + annuity factor × OPEX) / (annuity factor × energy)"


def working_blocks(results: Results) -> list[Block]:
    assert results.sites is not None
    plant, economics = results.summary["plant"], results.summary["settings"]["economics"]
    growth, first = _growth(results), economics["first_year"]
    text = (
        f"LCOE = {_FORMULA}. A replacement in year n counts as its price / {growth}^n. The "
        f"annuity factor, {plant['annuity_factor']:.3f}, is the sum of 1 / {growth}^n from "
        f"n = {first} to {economics['years'] + first - 1}. The LCOE leaves out tax and debt."
    )
    text += " The energy is net of the dam's loss." * has_dam(results)
    items, sites = results.tables["site_costs"], results.sites.to_dict("records")
    rows = [
        (f"Site {rank}", formula(results, own, net_kwh(site)))
        for (rank, own), site in zip(items.groupby("rank"), sites, strict=False)
    ]
    rows.append(("Plant", formula(results, items, net_kwh(plant))))
    if plant["demand"] and (used := plant["demand"]["served_kwh"]):
        rows.append(("Plant, energy used", formula(results, items, used)))
    header = ("", f"{_FORMULA} = cost of a kWh")
    return [text, _budget(results), Tabular("The LCOE worked out", header, "nf", rows)]


def formula(results: Results, items: DataFrame, kwh: float) -> str:
    """For these rows of the table `site_costs`."""
    factor, growth = results.summary["plant"]["annuity_factor"], _growth(results)
    capex, opex = (_of(items, kind)["amount"].sum() for kind in ("capex", "opex"))
    again = _of(items, "replacement").groupby("year")["amount"].sum()
    terms = [
        _whole(capex),
        *(f"{_whole(price)} / {growth}^{year}" for year, price in again.items()),
        f"{factor:.3f} × {_whole(opex)}",
    ]
    present = capex + (again / float(growth) ** again.index.to_numpy()).sum() + factor * opex
    cost = amount(present / (factor * kwh) if kwh > 0 else None, f"{results.currency}/kWh")
    return f"({' + '.join(terms)}) / ({factor:.3f} × {_whole(kwh)}) = {cost}"


def site_working(results: Results, items: DataFrame, kwh: float) -> list[Fact]:
    """One site's costs by part, and its formula."""
    money, economics = results.currency, results.summary["settings"]["economics"]

    def by_part(kind: str, unit: str) -> str:
        parts = _parts(items, kind)
        terms = " + ".join(f"{name} {_whole(price)}" for name, price in parts.items())
        return f"{_whole(sum(parts.values()))} {unit}" + f" = {terms}" * bool(terms)

    again = [
        f"{_whole(row.amount)} {money} in year {row.year}"
        for row in _of(items, "replacement").itertuples()
    ]
    rate = f"{100 * economics['discount_rate']:g} % a year for {economics['years']} years"
    return [
        Fact("CAPEX", by_part("capex", money)),
        Fact("Replacements", listed(again) or "The unit lasts as long as the project"),
        Fact("OPEX", by_part("opex", f"{money} a year")),
        Fact("Annuity factor", f"{results.summary['plant']['annuity_factor']:.3f}, at {rate}"),
        Fact(_energy_name(results), f"{_whole(kwh)} kWh a year"),
        Fact("LCOE", formula(results, items, kwh)),
    ]


def _budget(results: Results) -> Tabular:
    assert results.sites is not None
    items, sites = results.tables["site_costs"], results.sites[:_SITE_COLUMNS]
    columns = [items, *(items[items["rank"] == rank] for rank in sites["rank"])]
    priced = results.summary["plant"], *sites.to_dict("records")
    energies = [_whole(net_kwh(one)) for one in priced]
    size, money = money_unit(_of(columns[1], "capex")["amount"].sum(), results.currency)
    columns = [column.assign(amount=column["amount"] / size) for column in columns]
    rows = [*_budget_rows(columns), (f"{_energy_name(results)}, kWh a year", *energies, "total")]
    header = ("", "Plant", *(f"Site {rank}" for rank in sites["rank"]))
    note = "Each site pays an equal share of the common costs."
    if len(results.sites) > len(sites):
        note += " For the costs of any other site, choose it on the map."
    totals = [place for place, row in enumerate(rows) if row[-1]]
    align = "l" + "r" * len(columns)
    title = f"Costs by part, in {money}"
    return Tabular(title, header, align, [row[:-1] for row in rows], note, totals=totals)


def _budget_rows(columns: list[DataFrame]) -> Iterator[tuple[str, ...]]:
    """Each ends in a cell that says whether it is a total."""
    for kind, total in (("capex", "CAPEX"), ("opex", "OPEX, a year")):
        parts = [_parts(column, kind) for column in columns]
        for name in parts[0]:
            yield heading(name), *(_whole(part.get(name)) for part in parts), ""
        yield total, *(_whole(sum(part.values())) for part in parts), "total"
    again = [_of(column, "replacement").groupby("year")["amount"].sum() for column in columns]
    for year in again[0].index:
        yield f"Bought again in year {year}", *(_whole(own.get(year)) for own in again), "total"


def _energy_name(results: Results) -> str:
    return "Net energy" if has_dam(results) else "Energy"


def _of(items: DataFrame, kind: str) -> DataFrame:
    return items[items["kind"] == kind]


def _parts(items: DataFrame, kind: str) -> dict[str, float]:
    """The units' own items and then the common ones, each the most costly first.

    The contingency on both is one item, which comes last.
    """
    parts: dict[tuple[int, str], float] = defaultdict(float)
    for row in _of(items, kind).itertuples():
        is_margin = row.name == "contingency"
        name = row.name + " (common)" * (row.shared and not is_margin)
        parts[2 if is_margin else int(row.shared), name] += row.amount
    order = sorted(parts, key=lambda key: (key[0], -parts[key]))
    return {name: parts[group, name] for group, name in order}


def _growth(results: Results) -> str:
    return rounded(1 + results.summary["settings"]["economics"]["discount_rate"], 7)


def _whole(value: float | None) -> str:
    """To the unit, or to three digits if it is small."""
    if value is None:
        return MISSING
    return fixed(value, 0) if abs(value) >= 100 else rounded(value, 3)
