"""Moving-boat ADCP files made into transects: depths, velocities and discharge."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.adcp.cautions import few_of
    from hkgis.adcp.fieldwork import Fieldwork, read_transects
    from hkgis.adcp.files.axes import SHIP
    from hkgis.adcp.files.ensembles import BOTTOM, FIXED, NO_VALUE, VARIABLE, VELOCITY
    from hkgis.adcp.files.read import matching
    from hkgis.adcp.profile import measured_profile
    from hkgis.adcp.recording import pairs, turned
    from hkgis.adcp.summary import figures_of
    from hkgis.adcp.transect import Transect

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Fieldwork", "Transect", "read_transects"]
