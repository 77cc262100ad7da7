"""An array's figures with an allowance for the flow's error, by which its units are ranked."""

import numpy as np

from hkgis.arrays import Floats
from hkgis.plant.array import TurbineArray
from hkgis.siting import confidence


def unit_confidence(array: TurbineArray) -> Floats:
    water, conditions = array.operation.water, array.basis.in_water
    each = (
        confidence(unit.mount, water.take(np.array([index])), conditions)
        for index, unit in enumerate(array.units)
    )
    return np.concatenate(list(each))


def cautious_lcoe(array: TurbineArray) -> Floats:
    return array.unit_lcoe / unit_confidence(array)


def cautious_share(array: TurbineArray) -> float:
    """The share of its estimated energy that the whole array is credited with."""
    return float(np.average(unit_confidence(array), weights=array.unit_kwh + 1e-12))
