"""Each village's cheapest supply with and without the river, its verdict and its rank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from pandas import DataFrame
from scipy.spatial import KDTree

from hkgis.arrays import Bools, Floats, Map
from hkgis.decision import Prospect, weigh
from hkgis.economics import statement
from hkgis.economics.verdict import Grounds, Verdict
from hkgis.hydrology import Regime
from hkgis.plant import Basis, PlantSettings, TurbineArray, judged_conditions
from hkgis.results import VillageFigures
from hkgis.river.defaults import LONGEST_CABLE
from hkgis.river.joining import Screening
from hkgis.river.sites import (
    AS_ESTIMATED,
    OTHER_WATERS,
    allowed,
    gauge_regime,
    other_flows_in,
    prospect_of,
    spots_in,
)
from hkgis.river.village_plants import worthwhile_rows
from hkgis.river.village_sites import (
    DETOUR,
    Place,
    screening_grounds,
    village_sites,
    without_a_site,
)
from hkgis.siting import Spots
from hkgis.siting.demand import daily_by_month
from hkgis.supply import (
    Supply,
    Village,
    plan_supply,
    record_years,
    supply_among,
    with_other_turbines,
)
from hkgis.uncertainty import EnsembleSettings, OtherFlows, Years

_CONDITIONS = 32


@dataclass(frozen=True, eq=False)
class Settlement:
    """A named place at `xy` (m). `village` has its load, sun and prices, or is None if unknown."""

    name: str
    xy: tuple[float, float]
    village: Village | None


@dataclass(frozen=True, eq=False)
class _Sites:
    """A village's sites in the flows of `regime`.

    `spots` are as estimated, and `other_waters` are faster or slower. `along` and `cable_m` are in
    metres. `other_flows` say how well the change of level is known at each.
    """

    regime: Regime
    spots: Spots
    other_waters: Spots
    along: Floats
    cable_m: Floats
    other_flows: list[OtherFlows]
    grounds: Grounds


def judge_villages(
    screening: Screening,
    settlements: Sequence[Settlement],
    settings: PlantSettings,
    *,
    longest_cable: float = LONGEST_CABLE,
    uncertainty: EnsembleSettings | None = None,
    map: Map = map,
) -> DataFrame:
    """A row for each village, the best first, indexed by its place in `settlements`.

    `longest_cable` (m) limits the distance from a village to its turbines. `uncertainty` sets the
    random draws that give each range. `map` may be a parallel map. docs/outputs.md gives each
    column's unit.
    """
    course, xy = screening.river.course, np.array([settlement.xy for settlement in settlements])
    (along, away), is_open = course.locate(xy), allowed(screening, settings)
    tree, cases = KDTree(screening.xy), {}
    for index, settlement in enumerate(settlements):
        if settlement.village is not None:
            reach = longest_cable / DETOUR * float(course.scale_at(along[index]))
            near = np.array(tree.query_ball_point(xy[index], reach, return_sorted=True), int)
            place = Place(xy[index], float(along[index]), float(away[index]), near, longest_cable)
            sites = _sites(screening, place, is_open, settings)
            cases[index] = settlement.village, sites, settings, uncertainty or EnsembleSettings()
    judged = dict(zip(cases, map(judge_village, list(cases.values())), strict=True))
    lacking = [*screening_grounds(screening.river).lacking(), statement("load")]
    unknown = _row(Verdict.of("measure_first", [statement("load")], lacking))
    rows = (
        replace(judged.get(at, unknown), name=one.name, km=along[at] / 1000, distance_m=away[at])
        for at, one in enumerate(settlements)
    )
    table = DataFrame([vars(row) for row in rows])
    table["reason"] += [screening.river.below_dams.remark(1000 * km) for km in table["site_km"]]
    order = table.assign(is_out=table["decision"] == "not_viable").sort_values(
        ["is_out", "saving_per_year", "saving_hopeful_per_year", "distance_m"],
        ascending=[True, False, False, True],
        kind="stable",
    )
    table = table.loc[order.index].astype({"turbine": "string"})
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table


def _sites(
    screening: Screening, place: Place, is_open: Bools, settings: PlantSettings
) -> _Sites | Verdict:
    if (found := village_sites(screening, place, is_open)) is None:
        return without_a_site(screening, place)
    gauge = int(screening.river.discharges.nearest(np.array([place.along]))[0])
    regime = gauge_regime(screening.river, gauge)
    given = screening, found[0], gauge, regime, settings
    waters = spots_in(*given), spots_in(*given, OTHER_WATERS)
    rises = [other_flows_in(screening.river, own, gauge, regime) for own in found[0].stretch]
    return _Sites(regime, *waters, *found[1:], rises, screening_grounds(screening.river))


def judge_village(
    case: tuple[Village, _Sites | Verdict, PlantSettings, EnsembleSettings],
) -> VillageFigures:
    village, sites, settings, uncertainty = case
    finance, load = settings.finance, village.load_kw
    if isinstance(sites, Verdict):
        return _figures(plan_supply(village, [], None, finance), sites)
    regime, spots = sites.regime, sites.spots
    settings = replace(settings, daily_kwh=daily_by_month(load, None), load_profile=tuple(load))
    basis = Basis(judged_conditions(regime), settings)
    hours, years = record_years(regime.history, basis.conditions), Years(regime, settings.losses)
    few, mean_kw = regime.condensed(_CONDITIONS), float(load.mean())

    def rows_in(among: Spots, faster: Floats) -> dict[TurbineArray, tuple[int, float]]:
        """Each row with its site, and the standard errors by which its water is faster."""
        found = worthwhile_rows(basis, few, among, sites.cable_m.repeat(len(faster), 0), mean_kw)
        return {row: (spot // len(faster), faster[spot % len(faster)]) for row, spot in found}

    rows, others = rows_in(spots, AS_ESTIMATED), rows_in(sites.other_waters, OTHER_WATERS)
    supply, array = supply_among(rows, village, hours, finance)
    prospect, site = Prospect(), 0
    if array:
        site = rows[array][0]
        prospect = prospect_of(array, 0, sites.other_flows[site], years, uncertainty, supply)
    instead, other = with_other_turbines(supply, others)
    if other:
        place, faster = others[other]
        at_best = prospect_of(other, faster, sites.other_flows[place], years, uncertainty, instead)
        prospect = prospect.or_at_best(at_best)
    grounds = replace(sites.grounds, price_quoted=bool(array and array.price_quoted))
    mix, saving = supply.with_turbines, supply.saving_at
    row = replace(
        _figures(supply, weigh(prospect, supply, finance, grounds)[2]),
        cost_with_turbines_per_kwh=mix.cost_per_kwh if mix else math.nan,
        saving_estimate_per_year=saving(mix.cost_per_kwh) if mix else math.nan,
        saving_hopeful_per_year=saving(prospect.supply.hopeful),
        saving_cautious_per_year=saving(prospect.supply.cautious),
        site_km=sites.along[site] / 1000,
        site_speed_ms=spots.water.speed[regime.design, site],
        site_depth_m=spots.water.depth[regime.design, site],
    )
    if not (array and row.units):
        return row
    turbine, rated_kw = array.units[0].design.label, float(array.rated_kw.sum())
    return replace(row, turbine=turbine, rated_kw=rated_kw, cable_m=array.cable_m)


def _row(verdict: Verdict) -> VillageFigures:
    missing = ", ".join(verdict.missing)
    return VillageFigures(decision=verdict.decision, reason=verdict.reason, missing=missing)


def _figures(supply: Supply, verdict: Verdict) -> VillageFigures:
    cheapest = supply.options[-1]
    return replace(
        _row(verdict),
        daily_kwh=float(supply.village.load_kw.mean() * 24),
        cost_per_kwh=cheapest.cost_per_kwh,
        cost_without_river_per_kwh=supply.without_turbines.cost_per_kwh,
        saving_per_year=max(supply.saving_per_year or 0.0, 0.0),
        tie=supply.is_tie,
        units=cheapest.units,
        solar_kw=cheapest.solar_kw,
        battery_kwh=cheapest.battery_kwh,
        diesel_kw=cheapest.diesel_kw,
    )
