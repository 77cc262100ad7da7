"""Each village's cheapest supply with and without the river, its verdict and its rank."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pandas import DataFrame
from scipy.spatial import KDTree

from hkgis.arrays import Floats, Ints, Map
from hkgis.economics.verdict import CostRange, Grounds, Verdict, Yardstick, decide
from hkgis.hydrology import Regime, plan_regime
from hkgis.plant import PlantSettings
from hkgis.river.defaults import LONGEST_CABLE
from hkgis.river.joining import Screening
from hkgis.river.other_flows import ShownFlow
from hkgis.river.pricing import allowed
from hkgis.river.profile import IN_A_POOL, LEVEL_WATER
from hkgis.river.village_plants import Sites, plant_of, worthwhile_choices
from hkgis.river.yields import CAUTIOUS, HOPEFUL, TurbinePlaces, priced_machines
from hkgis.supply import Supply, Village, plan_supply
from hkgis.supply.river import RiverYears

_DETOUR = 1.2  # A cable's length over the straight line's.
_SEARCHED_WIDTHS = (2.0, 4.0, 8.0)  # How far past the nearest water a survey would look.
_LEAST_SQUARES = 8
_CONDITIONS = 32

NUMBERS = (
    *("daily_kwh", "cost_per_kwh", "cost_without_river_per_kwh", "saving_per_year", "units"),
    *("cable_m", "cost_with_turbines_per_kwh", "saving_hopeful_per_year"),
    *("saving_cautious_per_year", "rated_kw", "solar_kw", "battery_kwh", "diesel_kw", "km"),
    *("distance_m", "site_km", "site_speed_ms", "site_depth_m"),
)


@dataclass(frozen=True, eq=False)
class Settlement:
    """A named place. `village` is its load, sun and prices, or None if its load is not known."""

    name: str
    xy: tuple[float, float]
    village: Village | None


@dataclass(frozen=True, eq=False)
class VillageCase:
    """All that one village is judged on. With no `sites`, `lack` is the verdict."""

    village: Village
    settings: PlantSettings
    regime: Regime
    sites: Sites | None = None
    site_figures: tuple[dict[str, float], ...] = ()
    lack: Verdict | None = None


def judge_villages(
    screening: Screening,
    settlements: Sequence[Settlement],
    settings: PlantSettings,
    *,
    longest_cable: float = LONGEST_CABLE,
    map: Map = map,
) -> DataFrame:
    """A row for each village, the best first, indexed by its place in `settlements`."""
    xy = np.array([settlement.xy for settlement in settlements])
    along, away = screening.river.course.locate(xy)
    squares = np.flatnonzero(allowed(screening, settings))
    tree, cases = KDTree(screening.xy[squares]), {}
    for index, settlement in enumerate(settlements):
        if settlement.village is not None:
            reach = longest_cable / _DETOUR * float(screening.river.course.scale_at(along[index]))
            near = squares[
                np.array(tree.query_ball_point(xy[index], reach, return_sorted=True), int)
            ]
            place = _Place(xy[index], float(along[index]), float(away[index]), near, longest_cable)
            cases[index] = _case(screening, settlement.village, settings, place)
    judged = dict(zip(cases, map(judge_village, list(cases.values())), strict=True))
    unknown = {"decision": "measure_first", "units": 0, "reason": "Its load is not given."}
    table = DataFrame([judged.get(index, unknown) for index in range(len(settlements))])
    table = table.assign(name=[s.name for s in settlements], km=along / 1000, distance_m=away)
    table = table.reindex(columns=["name", "decision", *NUMBERS, "turbine", "reason"])
    order = table.assign(is_out=table["decision"] == "not_viable").sort_values(
        ["is_out", "saving_per_year", "saving_hopeful_per_year", "distance_m"],
        ascending=[True, False, False, True],
        kind="stable",
    )
    table = table.loc[order.index].astype({"units": int, "turbine": "string"})
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    return table


@dataclass(frozen=True, eq=False)
class _Place:
    """Where a village is, and the map's squares that are `near` enough for its cable."""

    xy: Floats
    along: float
    away: float
    near: Ints
    longest_cable: float


def _case(
    screening: Screening, village: Village, settings: PlantSettings, place: _Place
) -> VillageCase:
    river, near = screening.river, place.near
    gauge = int(river.discharges.nearest(np.array([place.along]))[0])
    record = river.discharges.records[gauge]
    regime = plan_regime(record, float(record.exceeded(50)))
    if len(near) < _LEAST_SQUARES:
        return VillageCase(village, settings, regime, lack=_lack(screening, place))
    apart = np.linalg.norm(screening.xy[near] - place.xy, axis=1) / river.course.scale_at(
        place.along
    )
    width = min(
        river.stretches.width[screening.water.stretch[near[apart.argmin()]]], river.course.arm_width
    )
    radii = np.r_[apart.min() + width * np.array(_SEARCHED_WIDTHS), apart.max()]
    rows = []
    for count in np.unique(np.maximum((apart <= radii[:, None]).sum(axis=1), _LEAST_SQUARES)):
        within = np.argsort(apart, kind="stable")[:count]
        chosen = within[screening.water[near[within]].probable()]
        water = screening.water[near[chosen]]
        along = np.quantile(screening.along[near[chosen]], 0.5, method="lower")
        rows.append((water.depth.mean(), water.speed.mean(), along, np.median(apart[chosen])))
    depth, speed, along, distance = np.array(rows).T
    water = ShownFlow(depth, speed, river.stretches.index_at(along))
    land = np.minimum(place.away, distance) * _DETOUR
    places = TurbinePlaces.of(screening, water, gauge, regime, settings)
    sites = Sites(places, river.stretches.error[water.stretch], land, _DETOUR * distance - land)
    at_design = screening.at_flows(water, river.design_discharge[:, None])
    figures = tuple(
        {"site_km": km, "site_depth_m": deep, "site_speed_ms": fast}
        for km, deep, fast in np.c_[along / 1000, at_design[0][0], at_design[1][0]].tolist()
    )
    return VillageCase(village, settings, regime, sites, figures)


def _lack(screening: Screening, place: _Place) -> Verdict:
    stretches = screening.river.stretches
    why = stretches.reason[int(stretches.index_at(np.array(place.along)))]
    if why is None or _DETOUR * place.away > place.longest_cable:
        return Verdict(
            "not_viable",
            f"It is {place.away / 1000:,.1f} km from the river, too far from any water where a "
            f"turbine may stand for a cable of {place.longest_cable / 1000:g} km.",
        )
    decision = "not_viable" if why in (IN_A_POOL, LEVEL_WATER) else "measure_first"
    return Verdict(decision, f"The river within a cable's reach has no estimate: {why}.")  # type: ignore[arg-type]


def judge_village(case: VillageCase) -> dict[str, Any]:
    """The fields of one village's row."""
    village, finance, sites = case.village, case.settings.finance, case.sites
    if sites is None:
        assert case.lack
        return _figures(plan_supply(village, [], None, finance)) | vars(case.lack)
    machines, history = priced_machines(case.settings), case.regime.history
    years, few = RiverYears.of(history), case.regime.condensed(_CONDITIONS)

    def supplied(choices: Any, luck: float) -> Supply:
        plants = (plant_of(choice, sites, machines, history, luck) for choice in choices)
        return plan_supply(village, [plant for plant in plants if plant], years, finance)

    mean_kw = float(village.load_kw.mean())
    choices, hoped = (
        worthwhile_choices(sites, machines, few, mean_kw, luck) for luck in (0, HOPEFUL)
    )
    supply, hopeful = supplied(choices, 0), supplied(hoped, HOPEFUL)
    row, cautious = _figures(supply) | case.site_figures[0], None
    if (mix := supply.with_turbines) and mix.plant is not None:
        choice = choices[mix.plant]
        design, cautious = machines[choice.machine].design, supplied([choice], CAUTIOUS)
        row |= case.site_figures[choice.site] | {"cost_with_turbines_per_kwh": mix.cost_per_kwh}
        row["saving_cautious_per_year"] = cautious.saving_per_year
        if row["units"]:
            cable = float(sites.land_m[choice.site] + sites.water_m[choice.site])
            row |= {
                "turbine": design.label,
                "rated_kw": mix.units * design.rated_kw,
                "cable_m": cable,
            }
    costs = [
        s.with_turbines.cost_per_kwh if s and s.with_turbines else math.inf
        for s in (hopeful, supply, cautious)
    ]
    # Faster water is shallower, so the hopeful end is at least the estimate.
    savings = [s.saving_per_year for s in (hopeful, supply) if s.saving_per_year is not None]
    row["saving_hopeful_per_year"] = max(savings, default=None)
    yardstick = Yardstick.of(finance, supply.without_turbines.cost_per_kwh)
    spread = CostRange(min(costs[:2]), costs[1], max(costs[1:]))
    return row | vars(decide(spread, yardstick, Grounds(screening=True), finance.currency))


def _figures(supply: Supply) -> dict[str, Any]:
    cheapest = supply.options[-1]
    return {
        "daily_kwh": float(supply.village.load_kw.mean() * 24),
        "cost_per_kwh": cheapest.cost_per_kwh,
        "cost_without_river_per_kwh": supply.without_turbines.cost_per_kwh,
        "saving_per_year": max(supply.saving_per_year or 0.0, 0.0),
        **{
            name: getattr(cheapest, name)
            for name in ("units", "solar_kw", "battery_kwh", "diesel_kw")
        },
    }
