"""Which source meets the load in each hour. The diesel follows the load, and runs only if it must.

River and sun come first, then the battery, then the diesel. If the diesel's minimum load is more
than is needed, the surplus replaces power from the battery, or charges it.
"""

import numpy as np

from hkgis.arrays import Floats
from hkgis.compiled import inline, kernel
from hkgis.siting.demand import HOURS
from hkgis.supply.equipment import BATTERY_KW_PER_KWH, USABLE_SHARE, Equipment, Sizes, Use

BATCH = 32  # Supplies that go through the hours side by side, in the processor's vector lanes.
_WARM_UP = 7 * 24  # The last week is run first, uncounted, to find the battery's charge.
_TRACE = 1e-9  # kW; less is rounding.


def simulate(net_kw: Floats, solar_yield: Floats, sizes: Sizes, equipment: Equipment) -> Use:
    """A mean year of each supply. `net_kw` (years, 8760) is the load minus the river's power."""
    count = len(sizes.solar_kw)
    padded = np.zeros((3, -(-count // BATCH) * BATCH))
    padded[:, :count] = sizes
    rule = float(equipment.battery_loss), float(equipment.diesel_least_load)
    batches = (padded[:, start : start + BATCH].copy() for start in range(0, count, BATCH))
    totals = np.hstack([_totals(net_kw.ravel(), solar_yield, batch, *rule) for batch in batches])
    totals[:-1] /= len(net_kw)
    return Use(*totals[:, :count])


def hourly(net_kw: Floats, solar_yield: Floats, sizes: Floats, equipment: Equipment) -> Floats:
    """One supply's hours in one year (4, 8760): battery (positive out), diesel, unmet,
    spilled kW.
    """
    solar_kw, battery_kwh, diesel_kw = map(float, sizes)
    rule = float(equipment.battery_loss), float(equipment.diesel_least_load)
    return _hours(net_kw - solar_kw * solar_yield, battery_kwh, diesel_kw, *rule)


@inline
def _hour(
    need: float, stored: float, battery_kwh: float, diesel_kw: float, loss: float, least: float
) -> tuple[float, float, float, float]:
    """The battery's and the diesel's power, what the battery alone lacks, and its new charge."""
    limit = BATTERY_KW_PER_KWH * battery_kwh
    most_out = min(stored / (1 + loss), limit)
    most_in = min((USABLE_SHARE * battery_kwh - stored) / (1 - loss), limit)
    lack = need - most_out
    diesel = min(max(lack, least * diesel_kw), diesel_kw) if lack > _TRACE else 0.0
    battery = min(max(need - diesel, -most_in), most_out)
    return battery, diesel, lack, stored - battery - loss * abs(battery)


@kernel
def _totals(net: Floats, solar_yield: Floats, sizes: Floats, loss: float, least: float) -> Floats:
    """The sums (6, BATCH) over all the hours, in the order of `Use`."""
    # One array of fixed shape lets the compiler see that its rows do not overlap.
    rows = np.zeros((10, BATCH))
    for lane in range(BATCH):
        for part in range(3):
            rows[7 + part, lane] = sizes[part, lane]
    for hour in range(-_WARM_UP, len(net)):
        if hour == 0:
            rows[:6] = 0.0
        load, sun = net[hour], solar_yield[hour % HOURS]
        for lane in range(sizes.shape[1]):
            need = load - rows[7, lane] * sun
            battery, diesel, lack, rows[6, lane] = _hour(
                need, rows[6, lane], rows[8, lane], rows[9, lane], loss, least
            )
            unmet = lack - diesel
            rows[0, lane] += unmet if unmet > _TRACE else 0.0
            rows[1, lane] += 1.0 if unmet > _TRACE else 0.0
            rows[2, lane] += diesel
            rows[3, lane] += 1.0 if diesel > 0 else 0.0
            rows[4, lane] += abs(battery) / 2
            rows[5, lane] = max(rows[5, lane], lack)
    return rows[:6]


@kernel
def _hours(need: Floats, battery_kwh: float, diesel_kw: float, loss: float, least: float) -> Floats:
    flows, stored = np.zeros((4, len(need))), 0.0
    for hour in range(-_WARM_UP, len(need)):
        battery, diesel, _, stored = _hour(need[hour], stored, battery_kwh, diesel_kw, loss, least)
        rest = need[hour] - battery - diesel
        flows[0, hour], flows[1, hour] = battery, diesel
        flows[2, hour], flows[3, hour] = max(rest, 0.0), max(-rest, 0.0)
    return flows
