"""Power and the cost of energy all along a river: in each square, and in each stretch."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
from pandas import DataFrame, concat

from hkgis.arrays import Bools, Ints
from hkgis.decision import Prospect
from hkgis.hydrology import Regime
from hkgis.plant import Basis, PlantSettings, unit_table
from hkgis.river.joining import Screening
from hkgis.river.other_flows import ShownFlow
from hkgis.river.sites import (
    AS_ESTIMATED,
    OTHER_WATERS,
    allowed,
    gauge_regime,
    other_flows_in,
    prospect_of,
    row_of,
    spots_in,
)
from hkgis.siting import BestUnits, Spots, best_units, try_designs
from hkgis.turbines import rotor_power
from hkgis.uncertainty import EnsembleSettings, Years

_FLOWS, _CONDITIONS = 9, 24
_BATCH = 10_000  # Squares at a time, to bound the memory.


@dataclass(frozen=True, eq=False)
class RiverCosts:
    """Tables with a row for each square of a screening, and for each stretch."""

    cells: DataFrame
    stretches: DataFrame


def price_river(
    screening: Screening, settings: PlantSettings, *, uncertainty: EnsembleSettings | None = None
) -> RiverCosts:
    """Power density (W/m²) and LCOE (the settings' currency per kWh) in each square and stretch.

    A stretch's LCOE is that of one unit, without a cable, in the best quarter of its water.
    `uncertainty` sets the random draws that give its range.
    """
    is_open = allowed(screening, settings)
    prospects = _stretch_prospects(screening, is_open, settings, uncertainty or EnsembleSettings())
    ends = np.array([astuple(prospect.turbines) for prospect in prospects])
    hopeful, estimate, cautious = np.where(np.isfinite(ends), ends, np.nan).T
    stretches = {
        "lcoe_per_kwh": estimate,
        "lcoe_hopeful_per_kwh": hopeful,
        "lcoe_cautious_per_kwh": cautious,
    }
    return RiverCosts(_cells(screening, is_open, settings), DataFrame(stretches))


def _cells(screening: Screening, is_open: Bools, settings: PlantSettings) -> DataFrame:
    water, tables = screening.water, []
    power = np.full(len(water.depth), np.nan)
    for gauge, regime, rows in _by_gauge(screening, water):
        basis = Basis(regime.condensed(_CONDITIONS), settings)
        for batch in np.array_split(rows, len(rows) // _BATCH + 1):
            spots = spots_in(screening, water[batch], gauge, regime, settings)
            speed = spots.water.during(basis.conditions)[1]
            power[batch] = basis.conditions.weight @ rotor_power(1, speed)
            units = unit_table(_best(basis, spots))
            tables.append(units.set_axis(batch[units.index]))
    units = concat(tables) if tables else DataFrame(columns=["lcoe_per_kwh"], dtype=float)
    units = units[is_open[units.index]].reindex(range(len(power)))
    return units.assign(power_density_wm2=power)


def _stretch_prospects(
    screening: Screening, is_open: Bools, settings: PlantSettings, uncertainty: EnsembleSettings
) -> list[Prospect]:
    water = screening.water
    quarters = (pair for own in water.by_stretch() for pair in water.open_quarters(own, is_open))
    sites = water.means([quarter for quarter, _ in quarters])
    prospects = [Prospect()] * len(screening.river.stretches.error)
    for gauge, regime, rows in _by_gauge(screening, sites):
        years = Years(regime, settings.losses)
        basis = Basis(years.conditions, settings)
        for faster in (AS_ESTIMATED, OTHER_WATERS):
            best = _best(basis, spots_in(screening, sites[rows], gauge, regime, settings, faster))
            stretch = np.repeat(sites.stretch[rows], len(faster))
            ranked = best.viable[np.argsort(best.lcoe[best.viable], kind="stable")]
            for spot in ranked[np.unique(stretch[ranked], return_index=True)[1]].tolist():
                array = row_of(basis, best.unit(spot), best.spots.water.take(np.array([spot])))
                own = stretch[spot]
                others = other_flows_in(screening.river, own, gauge, regime)
                found = prospect_of(array, faster[spot % len(faster)], others, years, uncertainty)
                prospects[own] = prospects[own].or_at_best(found) if faster.any() else found
    return prospects


def _best(basis: Basis, spots: Spots) -> BestUnits:
    designs, rules, losses = basis.settings.designs, basis.settings.rules, basis.settings.losses
    trials = try_designs(designs, spots, basis.conditions, rules, losses, None)
    return best_units(trials, designs, *basis.design_costs)


def _by_gauge(screening: Screening, water: ShownFlow) -> Iterator[tuple[int, Regime, Ints]]:
    """The rows of `water` that take their flows and seasons from each gauge."""
    river = screening.river
    nearest = river.discharges.nearest(river.stretches.middle)[water.stretch]
    for gauge in np.unique(nearest).tolist():
        yield gauge, gauge_regime(river, gauge, _FLOWS), np.flatnonzero(nearest == gauge)
