"""From solved flows to a plant: its maps, layout, energy and cost."""

from hkgis.plant.planning import plan_plant
from hkgis.plant.plant import Plant
from hkgis.plant.settings import Goal, PlantSettings
from hkgis.siting.losses import Losses
from hkgis.siting.rules import Rules

__all__ = ["Goal", "Losses", "Plant", "PlantSettings", "Rules", "plan_plant"]
