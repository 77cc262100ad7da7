"""Moving-boat ADCP files made into transects: depths, velocities and discharge."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.adcp.fieldwork import Fieldwork, read_transects
    from hkgis.adcp.files.read import matching as matching
    from hkgis.adcp.placing import Placed as Placed
    from hkgis.adcp.summary import figures_of as figures_of
    from hkgis.adcp.transect import Transect

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Fieldwork", "Transect", "read_transects"]
