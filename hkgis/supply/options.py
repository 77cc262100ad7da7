"""The cheapest supply of each kind: diesel alone, with panels, with turbines, and any mix."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from pandas import DataFrame

from hkgis.arrays import Floats, Ints
from hkgis.economics import Assumption, Finance, source_of, yearly_cost
from hkgis.economics.verdict import SUPPLY_NOISE
from hkgis.errors import InputError
from hkgis.hydrology import Conditions
from hkgis.siting.demand import HOURS, MONTH_HOURS
from hkgis.supply.costs import PARTS, first_costs, yearly_parts
from hkgis.supply.dispatch import hourly
from hkgis.supply.equipment import LIFE_LEFT, Sizes, equipment_assumptions, fuel_litres, fuel_span
from hkgis.supply.river import RiverPlant, RiverYears
from hkgis.supply.search import Found, SizeSearch, cost_of
from hkgis.supply.village import Village

# Every plant is tried in one typical year. The best few are sized in several, and the best of
# those is adjusted and judged in the record's own years.
_SIZING_YEARS, _MOST_YEARS = 5, 60
_FINALISTS, _CLOSE = 4, 1.05


@dataclass(frozen=True)
class Option:
    """A supply and its mean year. `plant` is its place among the plants tried, if it has one.

    `cost_per_kwh` is the levelized `cost_per_year` divided by `served_kwh`. `capex` includes the
    plant's. `diesel_kwh` is what the set makes.
    """

    name: str
    units: int
    solar_kw: float
    battery_kwh: float
    diesel_kw: float
    fuel_litres: float
    unmet_share: float
    cost_per_kwh: float
    cost_per_year: float
    served_kwh: float
    capex: float
    plant: int | None = None
    parts_per_year: dict[str, float] = field(default_factory=dict, compare=False)
    diesel_kwh: float = 0.0

    @property
    def sizes(self) -> Floats:
        return np.array([self.solar_kw, self.battery_kwh, self.diesel_kw])

    @property
    def parts(self) -> list[str]:
        """What it is made of. The diesel set comes first if it makes most of the energy."""
        sizes = self.units, self.solar_kw, self.battery_kwh, self.diesel_kw
        names = ("turbines", "panels", "battery", "diesel_set")
        parts = [name for name, size in zip(names, sizes, strict=True) if size]
        mostly_diesel = self.diesel_kwh > self.served_kwh / 2
        return parts[-1:] + parts[:-1] if mostly_diesel else parts


@dataclass(frozen=True, eq=False)
class Supply:
    """A village's possible supplies, and the cheapest mix that has turbines.

    The `options` are diesel, solar, river and hybrid. `plant` is the plant of `with_turbines`; both
    are None where there was no plant to try. `today` is what the village owns and no more, which
    may serve too little; None if it owns nothing.
    """

    options: tuple[Option, ...]
    with_turbines: Option | None
    plant: RiverPlant | None
    village: Village
    river: RiverYears | None
    finance: Finance
    today: Option | None = None

    @property
    def without_turbines(self) -> Option:
        return replace(self.options[1], name="without_turbines")

    @property
    def saving_per_year(self) -> float | None:
        """What the turbines save on the energy that is served with them; negative if they lose."""
        return self.saving_at(self.with_turbines.cost_per_kwh) if self.with_turbines else None

    def saving_at(self, cost_per_kwh: float) -> float:
        """The yearly saving if a kWh with turbines cost that much. NaN if it has no finite cost."""
        served = (self.with_turbines or self.without_turbines).served_kwh
        gain = self.without_turbines.cost_per_kwh - cost_per_kwh
        return gain * served if math.isfinite(gain) else math.nan

    @property
    def is_tie(self) -> bool:
        """Whether that saving, or loss, is too small to tell the two costs apart."""
        mix, without = self.with_turbines, self.without_turbines.cost_per_kwh
        return mix is not None and abs(mix.cost_per_kwh / without - 1) <= SUPPLY_NOISE

    @property
    def span_to_beat(self) -> tuple[float, float]:
        """The cost of a kWh without turbines, as a range.

        Where the price of fuel is assumed, the range is as wide as the uncertain value of the fuel
        that turbines would save.
        """
        without, mix, village = self.without_turbines, self.with_turbines, self.village
        saved = without.fuel_litres / without.served_kwh
        saved -= mix.fuel_litres / mix.served_kwh if mix else 0.0
        change = np.subtract(fuel_span(self.finance), village.equipment.fuel_per_litre)
        ends = without.cost_per_kwh + village.fuel_assumed * change * saved
        return float(ends.min()), float(ends.max())

    def saving_against_today(self, option: Option | None) -> float | None:
        """The yearly saving.

        Energy that today's supply serves beyond `option` is not counted as saved.
        """
        if self.today is None or option is None:
            return None
        served, now = option.served_kwh, self.today.served_kwh
        share = served / now if now > served else 1.0
        return share * self.today.cost_per_year - option.cost_per_year

    def with_turbines_at(
        self,
        power: float = 1.0,
        cost: float = 1.0,
        working: float = 1.0,
        shifted_w: Floats | float = 0.0,
    ) -> Option | None:
        """The same turbines with their power, costs and availability multiplied by these factors.

        The rest of the supply is sized again. `shifted_w` is added to the turbines' power in each
        of the river's conditions.
        """
        chosen, plant = self.with_turbines, self.plant
        if (
            chosen is None
            or plant is None
            or (power == cost == working == 1 and not np.any(shifted_w))
        ):
            return chosen
        losses = replace(plant.losses, availability=min(plant.losses.availability * working, 1))
        power_w = np.maximum(plant.power_w * power + shifted_w, 0)
        changed = RiverPlant(plant.units, plant.costs * cost, power_w, losses)
        return replace(cheapest_mix(self, [changed]), name=chosen.name, plant=chosen.plant)

    def dispatch(self) -> DataFrame:
        """The cheapest mix by the hour, in a typical year of the river."""
        mix, village, river = self.options[-1], self.village, np.zeros(HOURS)
        if mix.units and self.plant and self.river:
            river = self.plant.delivered_kw(self.river.typical(1))[0]
        flows = hourly(village.load_kw - river, village.solar_yield, mix.sizes, village.equipment)
        hours = [np.arange(month.stop - month.start) for month in MONTH_HOURS]
        return DataFrame(
            {
                "month": np.repeat(np.arange(1, 13), [len(month) for month in hours]),
                "day": np.concatenate(hours) // 24 + 1,
                "hour": np.arange(HOURS) % 24,
                "load_kw": village.load_kw,
                "river_kw": river,
                "solar_kw": mix.solar_kw * village.solar_yield,
                **dict(
                    zip(("battery_kw", "diesel_kw", "unmet_kw", "spilled_kw"), flows, strict=True)
                ),
            }
        )

    def summary(self) -> dict[str, Any]:
        """Ready for JSON. docs/outputs.md describes each key."""

        def figures(option: Option) -> dict[str, Any]:
            own = {key: value for key, value in asdict(option).items() if key != "plant"}
            saving = self.saving_against_today(option)
            return own | {"parts": option.parts, "saving_against_today_per_year": saving}

        return {
            "options": [figures(option) for option in (self.today, *self.options) if option],
            "without_turbines": figures(self.without_turbines),
            "with_turbines": self.with_turbines and figures(self.with_turbines),
            "saving_per_year": self.saving_per_year,
            "tie": self.is_tie,
            "saving_against_today_per_year": self.saving_against_today(self.with_turbines),
            "load_kwh": self.village.yearly_kwh,
            "peak_kw": self.village.peak_kw,
            "served_kwh": self.options[-1].served_kwh,
            "reliability": self.village.reliability,
        }

    def assumptions(self) -> list[Assumption]:
        village = self.village
        least = f"{100 * village.reliability:g} %"
        outages = "one stop of all units for debris or ice, and one breakdown of each, in a month"
        left_out = "the village's own network, its staff, and any growth of its load"
        owned = (
            f"{100 * LIFE_LEFT:g} % of its life is left; only its running and renewal are paid for"
        )
        noise = f"{100 * SUPPLY_NOISE:g} % of the cost of a supply; a smaller saving is a tie"
        return [
            *village.assumptions,
            *[Assumption("What the village owns", owned, "assumption")] * bool(self.today),
            Assumption(
                "Noise of a saving", noise, "the search for sizes, and the order of the hours"
            ),
            Assumption("Least share of the load served", least, source_of(village, "reliability")),
            *equipment_assumptions(village.equipment, self.finance),
            Assumption("Outages of the turbines", outages, "assumption"),
            Assumption("Outages of panels, battery and diesel set", "none", "assumption"),
            Assumption("Left out of every supply", left_out, "assumption"),
        ]


def plan_supply(
    village: Village,
    plants: Sequence[RiverPlant],
    conditions: Conditions | RiverYears | None,
    finance: Finance,
) -> Supply:
    """The cheapest supply of each kind for a village that may build one of `plants`.

    The option "diesel" has only a diesel set. "solar" has no turbines and "river" has no panels,
    but either may have a battery and a diesel set. "river" has turbines whether they pay or not,
    unless there are no `plants`. Each keeps the panels and battery that the village owns.
    """
    years = RiverYears.of(conditions) if isinstance(conditions, Conditions) else conditions
    trials, indices = _Trials.of(village, plants, years, finance), range(len(plants))
    alone, owned = trials.search(None, 1), np.array(village.existing)
    today = replace(trials.option(None, alone, owned), name="today") if owned.any() else None
    diesel = trials.option(None, alone, alone.with_best_diesel(owned).sizes)
    stored = _cheaper(diesel, trials.cheapest([None], panels=False))
    solar = _cheaper(stored, trials.cheapest([None], panels=True))
    river, mix = stored, None
    if plants:
        river = trials.cheapest(indices, panels=False)
        mix = replace(_cheaper(river, trials.cheapest(indices, panels=True)), name="with_turbines")
    kinds = {"diesel": diesel, "solar": solar, "river": river}
    kinds["hybrid"] = _cheaper(solar, mix or solar)
    options = tuple(replace(option, name=name) for name, option in kinds.items())
    plant = None if mix is None or mix.plant is None else plants[mix.plant]
    return Supply(options, mix, plant, village, years, finance, today)


def cheapest_mix(supply: Supply, plants: Sequence[RiverPlant]) -> Option:
    """For the village and the river of `supply`, with one of these other `plants`."""
    trials = _Trials.of(supply.village, plants, supply.river, supply.finance)
    return trials.cheapest(range(len(plants)), panels=True)


def _cheaper(simpler: Option, other: Option) -> Option:
    return other if other.cost_per_kwh < simpler.cost_per_kwh else simpler


@dataclass(frozen=True, eq=False)
class _Trials:
    """The plants to try, by their index or None for no plant, in `years` by their most number."""

    village: Village
    plants: Sequence[RiverPlant]
    years: dict[int, Ints]
    finance: Finance

    @classmethod
    def of(
        cls,
        village: Village,
        plants: Sequence[RiverPlant],
        river: RiverYears | None,
        finance: Finance,
    ) -> "_Trials":
        if not plants:
            return cls(village, plants, {}, finance)
        if river is None or any(p.power_w.shape != river.discharge_m3s.shape for p in plants):
            raise InputError("Each plant needs its power in each of the river's conditions.")
        years = {count: river.typical(count) for count in (1, _SIZING_YEARS, _MOST_YEARS)}
        return cls(village, plants, years, finance)

    def cost(self, index: int | None) -> float:
        return 0.0 if index is None else float(yearly_cost(self.plants[index].costs, self.finance))

    def search(self, index: int | None, years: int) -> SizeSearch:
        net = self.village.load_kw[None]
        if index is not None:
            net = net - self.plants[index].delivered_kw(self.years[years])
        return SizeSearch(self.village, self.finance, net, self.cost(index))

    def cheapest(self, indices: Sequence[int | None], *, panels: bool) -> Option:
        tried: dict[int | None, Found] = {}
        lowest = np.inf
        for index in sorted(indices, key=self.cost):
            if self.cost(index) > lowest * self.village.yearly_kwh:
                break  # This plant alone costs more than the best whole supply.
            search = self.search(index, 1)
            found = search.on_grid(panels=panels)
            if panels and found.cost_per_kwh < 1.25 * lowest:
                found = search.refined(found.sizes, 0.4, 0.15, panels=True)
            tried[index], lowest = found, min(lowest, found.cost_per_kwh)
        sized = {
            index: self.search(index, _SIZING_YEARS).refined(
                tried[index].sizes, 0.3, 0.015, panels=panels
            )
            for index in sorted(tried, key=lambda index: cost_of(tried[index]))[:_FINALISTS]
            if cost_of(tried[index]) <= _CLOSE * lowest
        }
        best = min(sized, key=lambda index: cost_of(sized[index]))
        search, found = self.search(best, _MOST_YEARS), sized[best]
        if len(search.net_kw) > _SIZING_YEARS:
            found = search.refined(found.sizes, 0.06, 0.06, panels=panels)
        return self.option(best, search, search.with_best_diesel(found.sizes).sizes)

    def option(self, index: int | None, search: SizeSearch, chosen: Floats) -> Option:
        sizes, load = Sizes(*chosen[:, None]), self.village.yearly_kwh
        _, use = search.judge(sizes)
        served = max(load - float(use.unmet_kwh[0]), 0.0)
        capex = float(first_costs(sizes, self.village, self.finance).sum())
        plant = None if index is None else self.plants[index]
        parts = yearly_parts(sizes, use, self.village, self.finance)[:, 0].tolist()
        solar_kw, battery_kwh, diesel_kw = chosen.tolist()
        yearly = search.river_cost + sum(parts)
        return Option(
            name="",
            units=plant.units if plant else 0,
            solar_kw=solar_kw,
            battery_kwh=battery_kwh,
            diesel_kw=diesel_kw,
            fuel_litres=float(fuel_litres(sizes, use)[0]),
            unmet_share=float(use.unmet_kwh[0]) / load,
            cost_per_kwh=yearly / served if served > 1e-9 * load else math.inf,
            cost_per_year=yearly,
            served_kwh=served,
            capex=capex + (float(plant.costs.capex) if plant else 0.0),
            plant=index,
            parts_per_year={"turbines": search.river_cost, **dict(zip(PARTS, parts, strict=True))},
            diesel_kwh=float(use.diesel_kwh[0]),
        )
