"""The two maps: what the river carries everywhere, and what one unit would make of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pandas import DataFrame
from pyproj import CRS

from hkgis.arrays import Bools, Floats
from hkgis.grid import Grid, Raster
from hkgis.hydrology import exceeded
from hkgis.results import PERCENTS
from hkgis.siting import LIMIT_WORDS, BestUnits, Currents, Sizing
from hkgis.turbines import rotor_power
from hkgis.units import HOURS_PER_YEAR

MOST_CELLS = 25_000
_MOST_PIXELS = 8_000_000  # A long, winding reach fills little of its bounding box.
_CELLS_PER_EDGE = 1.5
_ROUND_SIZES = np.outer(10.0 ** np.arange(-2, 5), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).ravel().round(3)


@dataclass(frozen=True, eq=False)
class MapCells:
    """The squares of `grid` whose centres are `wet` in some flow."""

    grid: Grid
    wet: Bools

    @classmethod
    def over(cls, currents: Currents) -> "MapCells":
        """A little finer than the mesh, unless that would be too many."""
        mesh = currents.mesh
        area = mesh.node_areas[currents.depth.max(axis=0) > 0].sum()
        low, high = mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)
        size = max(
            np.median(np.sqrt(2 * mesh.face_areas)) / _CELLS_PER_EDGE,
            np.sqrt(area / MOST_CELLS),
            np.sqrt(np.prod(high - low) / _MOST_PIXELS),
        )
        pixel = float(_ROUND_SIZES[np.searchsorted(_ROUND_SIZES, size)])
        grid = Grid.covering((*low.tolist(), *high.tolist()), pixel)
        wet = grid.mask(mesh.outline)
        wet[wet] = currents.at(grid.centres(wet)).depth.max(axis=0) > 0
        return cls(grid, wet)

    @cached_property
    def xy(self) -> Floats:
        return self.grid.centres(self.wet)

    @cached_property
    def squares(self) -> Any:
        half = self.grid.pixel / 2
        return shapely.box(*(self.xy - half).T, *(self.xy + half).T)

    def raster(self, values: Floats) -> Raster:
        pixels = np.full(self.grid.shape, np.nan, np.float32)
        pixels[self.wet] = values
        return Raster(self.grid, pixels)


def power_map(cells: MapCells, sizing: Sizing, crs: CRS | None) -> GeoDataFrame:
    problem = sizing.problem
    water, conditions, design = sizing.spots.water, problem.conditions, problem.currents.design
    depth, speed = water.during(conditions)
    depths, speeds = (
        exceeded(values, conditions.weight, np.divide(PERCENTS, 100)) for values in (depth, speed)
    )
    fields = {
        "depth_m": water.depth[design],
        "speed_ms": water.speed[design],
        "speed_sigma_ms": water.speed[design]
        * (water.speed_error if problem.currents.error else np.nan),
        "power_density_wm2": conditions.weight @ rotor_power(1, speed),
        "low_depth_m": sizing.spots.low_depth,
        "limit": LIMIT_WORDS[sizing.limit],
    }
    if problem.currents.dam:
        fields["dam_loss_share"] = sizing.dam_loss_share
    curves = {"depth_{}_m": depths, "speed_{}_ms": speeds, "power_{}_wm2": rotor_power(1, speeds)}
    for name, curve in curves.items():
        fields |= {name.format(f"q{p}"): row for p, row in zip(PERCENTS, curve, strict=True)}
    return GeoDataFrame(fields, geometry=cells.squares, crs=crs)


def unit_table(best: BestUnits) -> DataFrame:
    """The best unit of each spot that has one, by the spot's index, in a reach or a river."""
    spots, rows = best.viable, [(d.name, d.sweep.diameter, d.rated_kw) for d in best.designs]
    designs = DataFrame(rows, columns=["turbine", "diameter_m", "rated_kw"])
    table = designs.iloc[best.choice[spots]].set_axis(spots)
    table = table.assign(aep_kwh=best.aep_kwh[spots], lcoe_per_kwh=best.lcoe[spots])
    return table.assign(capacity_factor=table["aep_kwh"] / HOURS_PER_YEAR / table["rated_kw"])


def lcoe_map(cells: MapCells, sizing: Sizing, crs: CRS | None) -> GeoDataFrame:
    spots, problem = sizing.viable, sizing.problem
    conditions, losses, blend = problem.conditions, problem.losses, problem.conditions.blend
    power, hub = np.zeros((len(blend), len(spots))), np.zeros(len(spots))
    for places, design, mount in sizing.groups(spots):
        water = sizing.spots.water.take(spots[places])
        speed = mount.running_speed(mount.rotor_speed(water), water, conditions)
        power[:, places] = design.power(speed)
        hub[places] = mount.hub_height(water.depth[problem.currents.design])
    # Each cell's own cable has its own loss.
    power *= sizing.aep_kwh[spots] / (problem.kwh_per_watt @ power)
    monthly = losses.kwh_per_watt(conditions) @ power
    fields = {
        "cautious_lcoe_per_kwh": sizing.cautious_lcoe[spots],
        "hub_height_m": hub,
        "firm_kw": losses.firm_power(power, conditions) / 1000,
    } | {f"month_{month:02}_kwh": row for month, row in enumerate(monthly, 1)}
    table = unit_table(sizing).assign(**fields).reset_index(drop=True)
    return GeoDataFrame(table, geometry=cells.squares[spots], crs=crs)
