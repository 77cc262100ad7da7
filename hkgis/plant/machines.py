"""The designs that are built, and what each site pays: enough to work an LCOE out by hand."""

from dataclasses import asdict

import numpy as np
from pandas import DataFrame, concat

from hkgis.arrays import Floats
from hkgis.economics import price_law, reference_of, with_contingency_apart
from hkgis.plant.array import TurbineArray
from hkgis.turbines import Design

_CURVE_STEP = 0.1  # m/s
_ITEM = ["name", "kind", "shared"]


def machine_tables(array: TurbineArray) -> tuple[DataFrame, DataFrame]:
    """The designs, and their power curves."""
    ranks: dict[Design, list[int]] = {}
    for rank, unit in enumerate(array.units, 1):
        ranks.setdefault(unit.design, []).append(rank)
    rows, curves = [], []
    for number, (design, own) in enumerate(ranks.items(), 1):
        rows.append({"design": number, "sites": " ".join(map(str, own)), **_described(design)})
        speed = _curve_speeds(design)
        curve = {"design": number, "speed_ms": speed, "power_kw": design.power(speed) / 1000}
        curves.append(DataFrame(curve))
    return DataFrame(rows), concat(curves, ignore_index=True)


def _described(design: Design) -> dict[str, object]:
    return {
        "turbine": design.name,
        "mounting": design.mounting,
        "rotors": design.sweep.count,
        "diameter_m": design.sweep.diameter,
        "swept_area_m2": design.sweep.area,
        "rated_kw": design.rated_kw,
        "has_curve": design.curve is not None,
        "cp": design.cp,
        "efficiency": design.efficiency,
        "ct": design.ct,
        "cut_in_ms": design.cut_in,
        "rated_speed_ms": design.rated_speed,
        "cut_out_ms": design.cut_out,
        "life_years": design.life_years,
        "price_law": price_law(design),
        "price_scale": reference_of(design, design.cost.range).scale,
        "source": design.source,
    }


def _curve_speeds(design: Design) -> Floats:
    """From cut-in to cut-out: the points of a given curve, or else even steps up to the rating."""
    steps = np.arange(0, min(design.rated_speed, design.cut_out), _CURVE_STEP).round(6)
    between = design.curve.speed if design.curve else [*steps, design.rated_speed]
    speed = np.unique([design.cut_in, *between, design.cut_out])
    return speed[(speed >= design.cut_in) & (speed <= design.cut_out)]


def site_costs(array: TurbineArray) -> DataFrame:
    """Each site's own items, its equal share of the common ones, and its replacements."""
    count, prices, finance = len(array.units), array.prices, array.basis.settings.finance
    dearest = {
        "capex": max(prices, key=lambda price: float(price.shared.capex)),
        "opex": max(prices, key=lambda price: float(price.shared.opex_per_year)),
    }
    transformers = float(array.cable.size.transformers) if array.cable else 0.0
    common = [
        (item.name, kind, True, item.amount / count)
        for kind, price in dearest.items()
        for item in price.items
        if item.shared and item.kind == kind
    ]
    cable = {"cable": array.cable_capex - transformers, "transformers": transformers}
    cable = with_contingency_apart(cable, finance)
    common += [(name, "capex", True, amount / count) for name, amount in cable.items()]
    rows = []
    for rank, (price, mooring) in enumerate(zip(prices, array.moorings, strict=True), 1):
        own = [tuple(asdict(item).values()) for item in price.items if not item.shared]
        added = with_contingency_apart(
            {"deeper or stronger mooring": float(mooring.capex)}, finance
        )
        own += [(name, "capex", False, amount) for name, amount in added.items()]
        rows += [(rank, *item, 0) for item in (*own, *common)]
        renewals = array.unit_costs[rank - 1].replacements
        rows += [(rank, "unit", "replacement", False, amount, year) for year, amount in renewals]
    table = DataFrame(rows, columns=["rank", *_ITEM, "amount", "year"])
    return table.groupby(["rank", *_ITEM, "year"], as_index=False, sort=False).sum()


def summed_costs(by_site: DataFrame) -> DataFrame:
    """Items that add up to the plant's CAPEX and OPEX."""
    items = by_site[by_site["kind"] != "replacement"]
    table = items.groupby(_ITEM, as_index=False)[["amount"]].sum()
    return table.sort_values(["kind", "amount"], ascending=[True, False], ignore_index=True)
