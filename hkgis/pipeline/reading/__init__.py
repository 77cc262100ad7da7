"""Every input of a study, read once into SI units on one CRS and one datum."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.pipeline.reading.adcp import StudyTransects as StudyTransects
    from hkgis.pipeline.reading.adcp import read_adcp as read_adcp
    from hkgis.pipeline.reading.adcp import with_design_flow as with_design_flow
    from hkgis.pipeline.reading.model import frame_of_models as frame_of_models
    from hkgis.pipeline.reading.model import model_warnings as model_warnings
    from hkgis.pipeline.reading.model import read_models as read_models
    from hkgis.pipeline.reading.model import river_of as river_of
    from hkgis.pipeline.reading.river import RiverInputs as RiverInputs
    from hkgis.pipeline.reading.river import read_river as read_river
    from hkgis.pipeline.reading.sites import holds_sites as holds_sites
    from hkgis.pipeline.reading.sites import read_own_sites as read_own_sites
    from hkgis.pipeline.reading.supply import read_demand as read_demand

__getattr__, __dir__ = on_first_use(__name__)
