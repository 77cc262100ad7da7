"""What a run found, as plain data."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.grid import Picture
    from hkgis.results.decision_fields import DECISION_WORDS, Investment, Judgement
    from hkgis.results.fields import Field, Layer
    from hkgis.results.freeboard import Freeboard
    from hkgis.results.measuring import BeforeMeasuring, Unmeasured
    from hkgis.results.own_layout import BesideTheBest, LayoutFigures
    from hkgis.results.permits import Permits
    from hkgis.results.plant_fields import PERCENTS, with_every_site_field
    from hkgis.results.plant_range import (
        OtherSeason,
        Outcomes,
        Percentiles,
        PlantRange,
        SeasonShift,
    )
    from hkgis.results.plant_summary import (
        ArrayFigures,
        CableFigures,
        DemandFigures,
        LostEnergy,
        PlantFigures,
    )
    from hkgis.results.plant_tables import ArrayTables, ReachTables
    from hkgis.results.results import RESULTS_FORMAT, Flows, Results
    from hkgis.results.river_fields import VillageFigures, has_loads
    from hkgis.results.seasons import Seasons
    from hkgis.results.steps import (
        AVAILABILITY_RANGE,
        CAUTION,
        DAM_PLACE,
        DAM_REACHED,
        DRAWS,
        MESH_BED,
        OPTIMISTIC_END,
        PILOT_PLANTS,
        PROBABLE_SITE,
        Step,
        values,
    )
    from hkgis.results.supply_fields import SupplyHours

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Flows", "Picture", "Results"]
