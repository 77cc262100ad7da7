"""Size a turbine everywhere, lay out a plant, and work out its figures."""

from dataclasses import replace

from geopandas import GeoDataFrame
from pyproj import CRS

from hkgis.arrays import Map
from hkgis.economics import Costs, appraise
from hkgis.errors import ConvergenceError
from hkgis.hydrology import SolvedFlows
from hkgis.notices import Notice
from hkgis.plant import cautions, tables
from hkgis.plant.array import ReachBasis, TurbineArray
from hkgis.plant.assumptions import plant_assumptions
from hkgis.plant.backwater import dam_assumptions, dam_warnings, no_gain_reason, plant_backwater
from hkgis.plant.cable_outputs import cable_layers, cable_notices
from hkgis.plant.drag_check import DragCheck, check_by_drag
from hkgis.plant.growth import given_plant, grow_plant
from hkgis.plant.maps import lcoe_map, power_map
from hkgis.plant.own_layout import layout_figures, rule_warnings, rules_broken
from hkgis.plant.permits import permit_figures
from hkgis.plant.plant import Plant, showing
from hkgis.plant.reach_sizing import for_layout, size_reach
from hkgis.plant.settings import PlantSettings
from hkgis.plant.sites import sites_layer
from hkgis.plant.summary import array_figures
from hkgis.results import PlantFigures, ReachTables
from hkgis.siting import Currents
from hkgis.siting.demand import demand_met
from hkgis.siting.units import Unit


def plan_plant(
    flows: SolvedFlows,
    settings: PlantSettings,
    *,
    crs: CRS | None = None,
    map: Map = map,
    units: tuple[Unit, ...] = (),
    alone: bool = True,
) -> Plant:
    """The maps of power and LCOE, and the plant that meets the goal of `settings`.

    `crs` is the mesh's, and only labels the layers. `map` runs the slow tasks, which do not depend
    on prices. If `units` are given, they are the plant, and there is no search. With `alone=False`
    the turbines are part of a village's supply, and are not compared with the demand or with
    published prices.
    """
    basis = ReachBasis.of(flows, settings, map)
    cells, sizing = size_reach(flows.regime, basis, map)
    if units:
        array, by_count = given_plant(basis, units)
    else:
        array, by_count = grow_plant(basis, for_layout(basis, cells, sizing))
    power, sites = power_map(cells, sizing, crs), GeoDataFrame(geometry=[], crs=crs)
    built, built_tables, backwater, layout, warnings = None, None, None, None, []
    drag, permits = None, None
    if array:
        rated_kw, history, met = float(array.rated_kw.sum()), flows.regime.history, None
        appraisal = appraise(array.costs, array.used_kwh, settings.finance, rated_kw=rated_kw)
        if settings.daily_kwh is not None:
            made = array.net_share * array.operation.total_power(history)
            losses = array.basis.settings.losses
            met = demand_met(made, settings.daily_kwh, history, losses, settings.load_profile)
        drag, of_drag = _drag(array, basis.currents, map)
        backwater = plant_backwater(array, basis.currents, drag, map)
        spilled = cautions.spill_warnings(array) if alone else ()
        warnings = [*cautions.array_warnings(array), *spilled, *cable_notices(array), *of_drag]
        sites = sites_layer(array, basis.currents, drag, crs)
        if settings.goal.kind == "sites":
            broken = rules_broken(array, basis, sizing.problem)
            sites["broken_rules"] = [", ".join(rules) for rules in broken]
            warnings[:0] = rule_warnings(array.units, broken)
            layout = layout_figures(array)
        built = array_figures(array, appraisal, met, drag, backwater)
        built_tables = tables.array_tables(array, appraisal, met, alone=alone)
        permits = permit_figures(array, sizing.problem, backwater, drag)
    warnings[:0] = dam_warnings(sizing, array, backwater)
    reason = None if array else no_gain_reason(sizing) or cautions.no_site_reason(sizing)
    made_kwh, lost_kwh = (array.aep_kwh, array.dam_loss_kwh) if array else (0.0, 0.0)
    figures = PlantFigures(
        units=len(sites),
        aep_kwh=made_kwh,
        backwater_kwh=backwater.kwh if backwater else None if array else 0.0,
        dam_loss_kwh=lost_kwh if settings.dam else None,
        net_aep_kwh=made_kwh - lost_kwh if settings.dam else None,
        lcoe_per_kwh=array.cost_per(array.net_kwh) if array else None,
        reason=reason,
        currency=settings.finance.currency,
        price_year=settings.finance.price_year,
        goal=settings.goal.kind,
        most_units=settings.goal.most_units,
        low_flow_m3s=sizing.spots.low_discharge,
        cell_m=cells.grid.pixel,
        array=built,
        own_layout=layout,
        assumptions=(
            *plant_assumptions(basis, array),
            *dam_assumptions(basis.currents, basis.conditions),
        ),
        warnings=(*warnings, *cautions.reach_warnings(sizing, reason)),
    )
    reach_tables = ReachTables(
        lcoe_by_units=by_count,
        models=tables.models_table(sizing),
        limits=tables.limits_table(sizing, cells.grid.pixel**2),
    )
    plant = Plant(
        settings=settings,
        power=power,
        lcoe=lcoe_map(cells, sizing, crs),
        sites=sites,
        power_density_raster=cells.raster(power["power_density_wm2"].to_numpy()),
        lcoe_raster=cells.raster(sizing.lcoe),
        summary={},
        tables={},
        layers=cable_layers(settings, array, crs),
        figures=figures,
        dam_loss_raster=cells.raster(sizing.dam_loss_share) if settings.dam else None,
        speed_change=drag.speed_change if drag else None,
    )
    if array:
        own = sum([price.unit for price in array.prices] + array.moorings, Costs())
        plant = replace(plant, units=array.units, costs=array.costs, unit_costs=own)
    return showing(plant, figures, built, built_tables, permits, reach_tables)


def _drag(
    array: TurbineArray, currents: Currents, map: Map
) -> tuple[DragCheck | None, list[Notice]]:
    if not currents.fields[currents.design].solved:
        return None, []
    try:
        drag = check_by_drag(array, currents, map)
    except ConvergenceError as error:
        message = (
            "The flow with the turbines' drag could not be solved, so the energy from the wake "
            f"model is not checked, and the rise in level is unknown. {error}"
        )
        return None, [Notice("drag_not_solved", message)]
    return drag, list(cautions.drag_warnings(array, drag))
