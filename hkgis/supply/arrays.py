"""A village's cheapest supply, when it may build one of several arrays of turbines."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from hkgis.economics import Finance
from hkgis.hydrology import Conditions
from hkgis.plant import TurbineArray
from hkgis.supply.options import Supply, cheapest_mix, plan_supply
from hkgis.supply.river import RiverPlant, RiverYears
from hkgis.supply.village import Village


def supply_among(
    arrays: Iterable[TurbineArray], village: Village, years: RiverYears, finance: Finance
) -> tuple[Supply, TurbineArray | None]:
    """The supply, and the array of its cheapest mix that has turbines."""
    turning = _turning(arrays)
    supply = plan_supply(village, [river_plant(array) for array in turning], years, finance)
    chosen = supply.with_turbines.plant if supply.with_turbines else None
    return supply, None if chosen is None else turning[chosen]


def with_other_turbines(
    supply: Supply, arrays: Iterable[TurbineArray]
) -> tuple[Supply, TurbineArray | None]:
    """The same, but quicker, where only the mix with turbines must be found again."""
    if not (turning := _turning(arrays)):
        return supply, None
    mix = cheapest_mix(supply, plants := [river_plant(array) for array in turning])
    assert mix.plant is not None
    return replace(supply, with_turbines=mix, plant=plants[mix.plant]), turning[mix.plant]


def _turning(arrays: Iterable[TurbineArray]) -> list[TurbineArray]:
    return [array for array in arrays if (array.unit_kwh > 0).all() and array.net_kwh > 0]


def river_plant(array: TurbineArray) -> RiverPlant:
    """Below a dam, the village is credited only with the net share of every kWh."""
    power, losses = array.net_share * array.power.sum(axis=1), array.basis.settings.losses
    return RiverPlant(len(array.units), array.costs, power, losses)


def record_years(history: Conditions, conditions: Conditions) -> RiverYears:
    """The record's hours, as `conditions`: those are fewer than its samples if it is very long."""
    years = RiverYears.of(history)
    if len(conditions.weight) == len(history.weight):
        return years
    samples, places = np.unique(years.states, return_inverse=True)
    _, nearest = KDTree(conditions.blend).query(history.blend[samples])
    return RiverYears(nearest[places].reshape(years.states.shape), conditions.discharge_m3s)
