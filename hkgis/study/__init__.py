"""The study file: its schema, and reading it."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.study.adcp import AdcpSection
    from hkgis.study.base import NamedTable, TableKeys
    from hkgis.study.depth import BedSection, ImageSection, SoundingsSection
    from hkgis.study.flow import (
        MANNING_RANGE,
        InletSection,
        MeshSection,
        ObservationsSection,
        OutletSection,
        RecordSection,
    )
    from hkgis.study.gaugings import GaugingsSection
    from hkgis.study.handover import folder_names, study_files
    from hkgis.study.load import listed, load_study, parse_study, unused_units
    from hkgis.study.model import ModelSection, unused_with_model
    from hkgis.study.plant import MOST_UNITS, PlantSection
    from hkgis.study.river import GaugeSection, RiverSection
    from hkgis.study.schema import Study
    from hkgis.study.sections import SectionsSection
    from hkgis.study.supply import DemandSection, SupplySection

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Study", "load_study"]
