"""The rows of units that a village could build in the water within a cable's reach."""

from collections.abc import Iterator

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Costs, yearly_cost
from hkgis.hydrology import Conditions
from hkgis.plant import Basis, TurbineArray
from hkgis.river.sites import row_of
from hkgis.siting import Spots, moored_cost, try_designs
from hkgis.siting.units import Unit

_COUNTS = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150, 200, 300, 500])
_SERVED = np.array([0, 0.3, 0.5, 0.65, 0.8, 0.9, 0.97])  # Shares of the most that any plant serves.
_BATTERY_HEADROOM = 1.2  # With a battery, power up to this many times the mean load is useful.


def worthwhile_rows(
    basis: Basis, few: Conditions, spots: Spots, cable_m: Floats, mean_kw: float
) -> Iterator[tuple[TurbineArray, int]]:
    """The cheapest row for each of several shares of the load, and the best value for money.

    Each row comes with its index among the `spots`. `cable_m` (spots, 2) is each spot's cable (m)
    over land and in water. This is only a shortlist, made with a steady load of `mean_kw` (kW) in a
    `few` conditions. The hourly supply then chooses among the rows.
    """
    settings, (costs, moorings) = basis.settings, basis.design_costs
    most, rules, finance = settings.goal.most_units, settings.rules, settings.finance
    trials = try_designs(settings.designs, spots, few, rules, settings.losses, None).each
    counts = np.union1d(_COUNTS[most > _COUNTS], most)[:, None]
    cables = np.asarray(yearly_cost(Costs(cable_m @ settings.cable.per_m(finance)), finance))
    hours, rows = settings.losses.kwh_per_watt(few).sum(axis=0), [np.empty((0, 6))]
    for number, trial in enumerate(trials):
        water, mount = spots.water.take(trial.spots), trial.mount
        speed = mount.running_speed(mount.rotor_speed(water), water, few)
        room = rules.max_blockage * spots.section_area[trial.spots] / mount.sweep.frontal_area
        for index in trial.designs:
            kw = counts[:, None] * settings.designs[index].power(speed) / 1000
            served = hours @ np.minimum(kw, _BATTERY_HEADROOM * mean_kw)
            cost = counts * moored_cost(costs, moorings, index, trial.mooring) + costs[index, 1]
            cautious = (cost + cables[trial.spots]) / trial.confidence
            at = np.nonzero((served > 0) & (counts <= room))
            same = np.full((len(at[0]), 2), [number, index])
            rows.append(np.c_[same, at[1], counts[at[0]], served[at], cautious[at]])
    table = np.vstack(rows)
    if not len(table):
        return
    served, cost = table[:, 4:].T
    enough = served >= _SERVED[:, None] * served.max()
    picks = np.union1d(np.argmin(cost / served), np.where(enough, cost, np.inf).argmin(axis=1))
    for number, index, place, count in table[picks, :4].astype(int).tolist():
        hubs, site = trials[number].mount.hub, trials[number].spots[[place]]
        hub = None if hubs is None else float(np.asarray(hubs)[place])
        unit, (land, wet) = Unit(settings.designs[index], 0.0, 0.0, hub), cable_m[site[0]].tolist()
        yield row_of(basis, unit, spots.water.take(site), count, (land, wet)), int(site[0])
