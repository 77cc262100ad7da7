"""The description of every layer, raster, table and summary key."""

from dataclasses import replace

from hkgis.results import (
    adcp_fields,
    decision_fields,
    depth_fields,
    flow_fields,
    plant_fields,
    plant_summary,
    plant_tables,
    river_fields,
    supply_fields,
)
from hkgis.results.fields import Field, Layer
from hkgis.results.freeboard import Freeboard
from hkgis.results.measuring import BeforeMeasuring, Unmeasured
from hkgis.results.own_layout import BesideTheBest, LayoutFigures
from hkgis.results.permits import Permits
from hkgis.results.plant_range import PlantRange
from hkgis.results.seasons import Seasons
from hkgis.results.steps import described

# Layers whose numbers depend on the depth, and so say whether that was only estimated.
MARKED_LAYERS = ("reach", "reaches", "sections", "power", "lcoe", "sites", "stretches", "villages")

LAYERS: dict[str, Layer] = flow_fields.LAYERS | depth_fields.LAYERS | plant_fields.LAYERS
LAYERS |= decision_fields.LAYERS | river_fields.LAYERS
LAYERS |= adcp_fields.LAYERS
LAYERS |= {
    name: replace(LAYERS[name], fields=LAYERS[name].fields | {"screening": flow_fields.SCREENING})
    for name in MARKED_LAYERS
}
RASTERS: dict[str, Field] = depth_fields.RASTERS | flow_fields.RASTERS
TABLES = described(Layer, plant_tables.ArrayTables, Permits, PlantRange, plant_tables.ReachTables)
TABLES |= {"assumptions": plant_tables.ASSUMPTIONS}
TABLES |= described(Layer, supply_fields.SupplyHours, decision_fields.Judgement, Seasons)
SUMMARY: dict[str, Field] = decision_fields.SUMMARY | flow_fields.SUMMARY | depth_fields.SUMMARY
SUMMARY |= supply_fields.SUMMARY | river_fields.SUMMARY
SUMMARY |= adcp_fields.SUMMARY
PLANT_KEYS = plant_summary.FIGURES | described(Field, PlantRange, decision_fields.Judgement)
PLANT_KEYS |= described(Field, Freeboard, BesideTheBest, BeforeMeasuring)
# A dotted name is a key inside another.
PLANT_SUMMARY = PLANT_KEYS | {
    f"{outer}.{key}": field
    for outer, kind in (
        ("losses_kwh", plant_summary.LostEnergy),
        ("cable", plant_summary.CableFigures),
        ("demand", plant_summary.DemandFigures),
        ("own_layout", LayoutFigures),
        ("before_measuring", Unmeasured),
    )
    for key, field in described(Field, kind).items()
}
