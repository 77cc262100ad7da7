"""What the simulation and the search are held to: the package microgrids, and brute force."""

import microgrids
import numpy as np

from hkgis.economics import yearly_cost
from hkgis.supply.equipment import (
    BATTERY_KW_PER_KWH,
    LITRES_PER_KWH,
    LITRES_PER_RATED_KWH,
    SMALLEST_DIESEL_KW,
    USABLE_SHARE,
    Sizes,
)
from hkgis.supply.river import RiverYears
from hkgis.supply.search import SizeSearch


def microgrid(village, river_kw, solar_kw, battery_kwh, diesel_kw):
    """The same supply in that package, whose diesel has no least load."""
    diesel = microgrids.DispatchableGenerator(
        diesel_kw, LITRES_PER_RATED_KWH, LITRES_PER_KWH, 1.0, 1.0, 1.0, 1.0
    )
    rate = BATTERY_KW_PER_KWH / USABLE_SHARE
    battery = microgrids.Battery(
        USABLE_SHARE * battery_kwh, 1.0, 1.0, 1.0, 1.0, rate, rate, village.equipment.battery_loss
    )
    sources = {
        "sun": microgrids.Photovoltaic(solar_kw, village.solar_yield, 1.0, 1.0, 1.0, 1.0),
        "river": microgrids.WindPower(1.0, river_kw, 1.0, 1.0, 1.0),
    }
    return microgrids.Microgrid(microgrids.Project(), village.load_kw, diesel, battery, sources)


def brute_force(village, plants, conditions, finance, steps=20):
    """The lowest cost of each option on a grid of sizes, and on a finer one around its best."""
    years, load = RiverYears.of(conditions).states, village.load_kw
    tops = np.array([3 * load.sum() / village.solar_yield.sum(), 2 * load.sum() / 365, load.max()])

    def lowest(plant, kinds):
        net = load[None] - (plant.delivered_kw(years) if plant else 0)
        search = SizeSearch(
            village, finance, net, yearly_cost(plant.costs, finance) if plant else 0
        )
        least = np.array([*village.existing[:2], 0])
        low, high, best = least, least + tops * kinds, np.inf
        for _ in range(2):
            axes = [np.unique(np.linspace(*ends, steps)) for ends in zip(low, high, strict=True)]
            axes[2] = np.where(axes[2] > 0, np.maximum(axes[2], SMALLEST_DIESEL_KW), 0)
            axes[2] = np.union1d(axes[2], village.existing.diesel_kw)
            grid = np.array(np.meshgrid(*axes)).reshape(3, -1)
            cost, _ = search.judge(Sizes(*grid))
            centre, reach = grid[:, cost.argmin()], 2 * (high - low) / steps
            low, high, best = (
                np.maximum(centre - reach, least),
                centre + reach,
                min(best, cost.min()),
            )
        return best

    solar = lowest(None, (1, 1, 1))
    return {
        "diesel": lowest(None, (0, 0, 1)),
        "solar": solar,
        "river": min(lowest(plant, (0, 1, 1)) for plant in plants),
        "hybrid": min(solar, *(lowest(plant, (1, 1, 1)) for plant in plants)),
    }
