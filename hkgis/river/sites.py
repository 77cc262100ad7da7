"""Turning a screening's water into the spots, units and errors that a reach's code takes."""

from dataclasses import dataclass

import numpy as np
import shapely

from hkgis.arrays import Bools, Floats
from hkgis.decision import Prospect
from hkgis.hydrology import Regime, plan_regime
from hkgis.plant import Basis, PlantSettings, TurbineArray
from hkgis.river.joining import Screening
from hkgis.river.layout import River
from hkgis.river.other_flows import ShownFlow, stretch_levels
from hkgis.siting import CableTree, PointFlow, Spots, checked_flow, low_water, operate_alone
from hkgis.siting.units import Unit, row_pitch
from hkgis.supply import Supply
from hkgis.uncertainty import Draws, Ensemble, EnsembleSettings, OtherFlows, Years, normals

# In standard errors. The real plant is chosen after a survey, which may find faster and shallower
# water than the estimate, or slower and deeper. So a second plant is chosen for such water, and it
# may set the optimistic end (P10).
AS_ESTIMATED, OTHER_WATERS = np.zeros(1), np.array([1.0, -1.0])


def gauge_regime(river: River, gauge: int, count: int = 15) -> Regime:
    """About `count` flows that represent a gauge's record, including the design flow."""
    discharges = river.discharges
    (design,) = discharges.along_with(river.design, discharges.gauged[[gauge]]).tolist()
    return plan_regime(discharges.records[gauge], design, count=count)


def allowed(screening: Screening, settings: PlantSettings) -> Bools:
    """The squares whose centres are not excluded."""
    if (excluded := settings.rules.exclude) is None:
        return np.ones(len(screening.xy), bool)
    return ~shapely.intersects_xy(excluded, *screening.xy.T)


def spots_in(
    screening: Screening,
    water: ShownFlow,
    gauge: int,
    regime: Regime,
    settings: PlantSettings,
    faster: Floats = AS_ESTIMATED,
) -> Spots:
    """The places of `water` in each flow of the `regime` of a `gauge`.

    Each place appears once for each value of `faster`: the standard errors by which its water is
    faster, and so shallower. Units on the bank are not tried, because a screening cannot estimate
    the water that close to a bank.
    """
    river, flows, design = screening.river, regime.discharge_m3s, regime.design
    count, water = len(water.depth), water[np.repeat(np.arange(len(water.depth)), len(faster))]
    error = river.stretches.error[water.stretch]
    factor = np.exp(np.tile(faster, count) * error)
    local = river.discharges.from_gauge(gauge, flows, river.stretches.middle)
    depth, speed = screening.at_flows(water, local)
    depth, area = (
        depth / factor,
        stretch_levels(river.stretches, local).area[water.stretch].T / factor,
    )
    losses, history = settings.losses, regime.history
    low = low_water(flows, design, losses.in_water(history), settings.rules.low_water_exceedance)
    met = losses.flows_met(history)
    checked = checked_flow(design, flows, low, met)
    nowhere, far = np.zeros((len(error), 2)), np.full(len(error), np.inf)
    manning, sigma = np.full(len(error), river.manning), error * depth[design]
    return Spots(
        xy=nowhere,
        water=PointFlow(depth, speed * factor, manning, settings.profile, error, sigma, met),
        design=checked,
        low_discharge=float(low @ flows),
        low_depth=np.minimum(low @ depth, depth[checked]),
        across=nowhere,
        section_area=np.minimum(low @ area, area[design]),
        section_reach=nowhere,
        bank_gap=far,
        end_gap=far,
        exclusion_gap=far,
    )


def row_of(
    basis: Basis,
    unit: Unit,
    water: PointFlow,
    count: int = 1,
    cable_m: tuple[float, float] | None = None,
) -> TurbineArray:
    """`count` units side by side in the `water` of one place, with no wakes.

    `cable_m` (m) is the cable's length over land and in water, to the first unit. The cable then
    continues along the row.
    """
    operation = operate_alone((unit,) * count, water.take(np.zeros(count, int)))
    if cable_m is None:
        return basis.wired(operation, None)
    pitch = row_pitch(unit.design.sweep, basis.settings.rules)
    along = np.r_[0, sum(cable_m) + pitch * np.arange(count)]
    in_water = np.r_[cable_m[1], np.full(count - 1, pitch)]
    return basis.wired(operation, CableTree(np.c_[along, 0 * along], np.arange(count), in_water))


@dataclass(frozen=True, eq=False)
class UnsoundedWater:
    """The `water` at the units. It is `faster` standard errors faster than the estimate."""

    water: PointFlow
    faster: float
    other_flows: OtherFlows | None = None

    def draws(self, count: int, rng: np.random.Generator) -> Draws:
        logs: Floats = np.outer(self.water.speed_error, normals(count, rng) - self.faster)
        logs = np.broadcast_to(logs, (*self.water.speed.shape, count))
        rise = self.other_flows
        speed, depth = rise.drawn(self.water.depth, count, rng) if rise else (0.0, 0.0)
        return Draws(count, speed=logs + speed, depth=depth - logs, movable=True)


def other_flows_in(river: River, stretch: int, gauge: int, regime: Regime) -> OtherFlows:
    """How a stretch's level, and its error, change over the flows of a gauge's `regime`."""
    along, curve = river.stretches.middle[[stretch]], river.stretches.curves[stretch]
    assert curve
    return OtherFlows(curve, river.discharges.from_gauge(gauge, regime.discharge_m3s, along)[0])


def prospect_of(
    array: TurbineArray,
    faster: float,
    other_flows: OtherFlows,
    years: Years,
    uncertainty: EnsembleSettings,
    supply: Supply | None = None,
) -> Prospect:
    """The range of cost of an array that was chosen for water `faster` standard errors faster."""
    water = UnsoundedWater(array.operation.water, faster, other_flows)
    return Prospect.of(Ensemble(array, years, uncertainty).together(water).outcomes, supply)
