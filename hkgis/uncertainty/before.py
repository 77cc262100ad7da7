"""What measurements changed: the same plant, in the flow that was solved without them."""

from geopandas import GeoDataFrame

from hkgis.arrays import Map
from hkgis.plant import PlantSettings, ReachBasis
from hkgis.results import BeforeMeasuring, Unmeasured
from hkgis.siting.units import Unit
from hkgis.uncertainty.evidence import Evidence
from hkgis.uncertainty.reach_range import plant_range
from hkgis.uncertainty.settings import EnsembleSettings


def before_measuring(
    uncorrected: Evidence,
    planned_with: PlantSettings,
    units: tuple[Unit, ...],
    sites: GeoDataFrame,
    settings: EnsembleSettings,
    *,
    map: Map = map,
) -> BeforeMeasuring:
    """`units` stay as they are. A new search would mix the change of sites with that of the flow.

    The measurements only check the `uncorrected` flows, which gives the fit that those had.
    """
    flows, known = uncorrected.flows, (uncorrected.riverbed, uncorrected.belief)
    array = ReachBasis.of(flows, planned_with, map).array(units)
    spread = plant_range(flows, planned_with, units, sites, settings, *known, map=map)
    misfits = flows.comparison.misfits if flows.comparison else ()
    figures = Unmeasured(
        speed_ms=float(array.operation.water.speed[flows.regime.design].mean()),
        net_aep_kwh=array.net_kwh,
        aep_p10_kwh=float(spread.aep_p10_kwh),
        aep_p90_kwh=float(spread.aep_p90_kwh),
        lcoe_per_kwh=array.cost_per(array.net_kwh),
        lcoe_p10_per_kwh=float(spread.lcoe_p10_per_kwh),
        lcoe_p90_per_kwh=float(spread.lcoe_p90_per_kwh),
        fit={one.quantity: {"rmse": one.rmse, "bias": one.bias} for one in misfits},
    )
    return BeforeMeasuring(before_measuring=figures)
