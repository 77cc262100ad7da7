"""A plant as a script or an output folder sees it: the typed steps under their released names."""

from dataclasses import dataclass, field, replace
from typing import Any

from geopandas import GeoDataFrame
from pandas import DataFrame

from hkgis.arrays import Floats
from hkgis.economics import Assumption, Costs
from hkgis.grid import Raster
from hkgis.json_values import json_value
from hkgis.notices import Notice
from hkgis.plant.settings import PlantSettings
from hkgis.results import Field, Layer, PlantFigures, PlantRange, Step, values
from hkgis.siting.units import Unit


@dataclass(frozen=True, eq=False)
class Plant:
    """The maps and the plant. docs/outputs.md describes each field.

    `power` has a square for each wet cell, and `lcoe` for each that can hold a turbine. The two
    rasters hold their main fields on the same cells, NaN elsewhere; below a dam,
    `dam_loss_raster` holds its loss for each kWh made. `sites` and `units` are in
    order of rank; with no viable site they are empty, and `summary["reason"]` says why.
    `layers` holds `cable`, `connection` and `excluded`, if any. `unit_costs` is the part of
    `costs` that the installed units make. `speed_change` is what their drag adds to the design
    flow's speed at each node, m/s.

    `summary`, which is ready for JSON, and `tables` are views of `figures`, `range` and the later
    steps. hkgis itself computes nothing from them.
    """

    settings: PlantSettings
    power: GeoDataFrame
    lcoe: GeoDataFrame
    sites: GeoDataFrame
    power_density_raster: Raster
    lcoe_raster: Raster
    summary: dict[str, Any]
    tables: dict[str, DataFrame]
    units: tuple[Unit, ...] = ()
    warnings: tuple[Notice, ...] = ()
    layers: dict[str, GeoDataFrame] = field(default_factory=dict)
    costs: Costs = field(default_factory=Costs)
    unit_costs: Costs = field(default_factory=Costs)
    figures: PlantFigures | None = field(default=None, kw_only=True)
    range: PlantRange | None = field(default=None, kw_only=True)
    dam_loss_raster: Raster | None = field(default=None, kw_only=True)
    speed_change: Floats | None = field(default=None, kw_only=True)


def showing(plant: Plant, *steps: Step | None) -> Plant:
    """`plant` with the figures, tables, assumptions and warnings of those steps that were taken."""
    for step in filter(None, steps):
        stated = plant.tables.get("assumptions", DataFrame()).itertuples(index=False)
        rows = dict.fromkeys([*map(Assumption._make, stated), *step.assumptions])
        plant = replace(
            plant,
            summary=plant.summary | json_value(values(Field, step)),
            tables=plant.tables | values(Layer, step) | {"assumptions": DataFrame(list(rows))},
            warnings=(*plant.warnings, *step.warnings),
        )
        if isinstance(step, PlantRange):
            plant = replace(
                plant, range=step, sites=plant.sites.assign(**values(Field, step.sites))
            )
    return plant
