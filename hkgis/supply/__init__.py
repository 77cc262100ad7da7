"""A village's load, met at least cost by river, sun, battery and diesel."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.supply.arrays import record_years, supply_among, with_other_turbines
    from hkgis.supply.equipment import Equipment, Existing, equipment_assumptions
    from hkgis.supply.files import read_load, read_sunshine
    from hkgis.supply.options import Option, Supply, plan_supply
    from hkgis.supply.reach import supply_from_reach, supply_hours
    from hkgis.supply.river import RiverPlant
    from hkgis.supply.village import Village

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Equipment", "Option", "RiverPlant", "Supply", "Village", "plan_supply"]
