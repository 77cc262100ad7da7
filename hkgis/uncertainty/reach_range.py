"""The range of a reach's plant, and what moves it most."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from geopandas import GeoDataFrame
from pandas import DataFrame

from hkgis.arrays import Map
from hkgis.bathymetry import SURVEY_ERROR, Riverbed
from hkgis.bed import depths_measured
from hkgis.economics import Assumption
from hkgis.hydrology import SolvedFlows
from hkgis.notices import Notice
from hkgis.plant import Plant, PlantSettings, ReachBasis, TurbineArray, showing
from hkgis.results import MESH_BED, Percentiles, PlantRange
from hkgis.siting.units import Unit
from hkgis.uncertainty.availability import availability_assumptions
from hkgis.uncertainty.belief import Belief
from hkgis.uncertainty.costs import capex_assumption
from hkgis.uncertainty.ensemble import Ensemble, UnitDraws, ensemble_assumptions
from hkgis.uncertainty.evidence import belief_about
from hkgis.uncertainty.given import GivenBelief, GivenWater
from hkgis.uncertainty.next_step import other_season, season_notice
from hkgis.uncertainty.other_flows import OTHER_FLOWS, rise_assumption
from hkgis.uncertainty.probable import PROBABLE_SPEED
from hkgis.uncertainty.profile import profile_assumption
from hkgis.uncertainty.settings import EnsembleSettings
from hkgis.uncertainty.site_water import SiteWater
from hkgis.uncertainty.years import Years

_DRAWS_OF_ONE_INPUT = 200
_FEW_MEMBERS = 20


def run_ensemble(
    flows: SolvedFlows,
    plant: Plant,
    settings: EnsembleSettings,
    *,
    riverbed: Riverbed | None = None,
    belief: Belief | GivenBelief | None = None,
) -> Plant:
    """Add the range (P10 to P90) to a plant's sites, summary and tables.

    `plant` was laid out in `flows`. Give `belief` for flows that measurements have corrected. With
    no `riverbed`, the bed has the small error of a good survey. No flow is solved again.
    """
    if not plant.units:
        return plant
    design = flows.problems[flows.regime.design], flows.design_field
    belief = belief or belief_about(*design, None, riverbed, settings, flows.rise)
    laid_out = plant.settings, plant.units, plant.sites
    return showing(plant, plant_range(flows, *laid_out, settings, riverbed, belief))


def plant_range(
    flows: SolvedFlows,
    planned_with: PlantSettings,
    units: tuple[Unit, ...],
    sites: GeoDataFrame,
    settings: EnsembleSettings,
    riverbed: Riverbed | None,
    belief: Belief | GivenBelief,
    *,
    map: Map = map,
) -> PlantRange:
    basis = ReachBasis.of(flows, planned_with, map)
    array = basis.array(units)
    water: SiteWater | GivenWater
    if isinstance(belief, GivenBelief):
        water = GivenWater(array, flows, belief)
        of_bed, is_measured = belief.assumptions, belief.depths_measured
    else:
        water = SiteWater(array, flows, belief, map)
        surveyed = Assumption(MESH_BED, SURVEY_ERROR, "assumption: that of a good survey")
        of_bed, is_measured = (surveyed,) * (riverbed is None), depths_measured(riverbed, sites)
    years = Years(flows.regime, array.basis.settings.losses)
    ensemble = Ensemble(array, years, settings, basis.currents.dam)
    drawn = ensemble.together(water)
    of_water = water.by_cause(_DRAWS_OF_ONE_INPUT, ensemble.rng)
    inputs = _importance(array, dict(ensemble.alone(of_water, _DRAWS_OF_ONE_INPUT)))
    whole, each, outcomes = (
        drawn.units.whole().percentiles(),
        drawn.units.percentiles(),
        drawn.outcomes,
    )
    cable_share = array.cable_capex / (float(array.costs.capex) or 1.0)
    capex_factor = drawn.factors[:, :2] @ [1 - cable_share, cable_share]
    capex = float(array.costs.capex) * np.quantile(capex_factor, [0.1, 0.9], method="hazen")
    draws = {
        "aep_kwh": outcomes.kwh,
        "lcoe_per_kwh": outcomes.cost / np.where(outcomes.kwh > 0, outcomes.kwh, np.nan),
        "aep_one_year_kwh": drawn.one_year_kwh,
        "capex_factor": capex_factor,
        "opex_factor": drawn.factors[:, 2],
    }
    assumed = ensemble_assumptions(settings, roughness="Manning's n", model="the model's speeds")
    assumed.append(profile_assumption(planned_with.profile, settings))
    assumed += availability_assumptions(planned_with.losses, settings)
    if flows.rise:
        assumed.append(rise_assumption(flows.rise))
    if flows.error and flows.error.probable is not None:
        assumed.append(PROBABLE_SPEED)
    assumed += of_bed
    if not (settings.fixes_capex or array.price_quoted):
        assumed.append(capex_assumption(planned_with.finance))
    one_year = float(np.quantile(drawn.one_year_kwh, 0.1, method="hazen"))
    by_rise = of_water[OTHER_FLOWS]
    assert by_rise.speed is not None
    log_speed, used = by_rise.speed.mean(axis=1), ensemble.used(by_rise)
    season = other_season(inputs, log_speed, used, flows, planned_with.losses)
    warnings = (
        *_warnings(years, settings, each, array),
        *([season_notice(season)] if season else ()),
    )
    whole = replace(whole, assumptions=tuple(assumed), warnings=warnings)
    return PlantRange(
        **vars(whole),
        sites=each,
        outcomes=outcomes,
        aep_p90_one_year_kwh=min(one_year, float(whole.aep_p90_kwh)),
        firm_p90_kw=float(np.quantile(drawn.firm, 0.1, method="hazen")) / 1000,
        capex_p10=float(capex[0]),
        capex_p90=float(capex[1]),
        other_season=season,
        depths_measured=is_measured,
        members=settings.members,
        most_important=_leader(inputs, "lcoe_share"),
        most_important_for_energy=_leader(inputs, "aep_share"),
        importance=inputs,
        draws=DataFrame(draws),
    )


def _importance(array: TurbineArray, alone: dict[str, UnitDraws]) -> DataFrame:
    """Each input's share of the variance that all of them cause when varied alone."""
    rows, net = [], abs(array.net_kwh) or array.aep_kwh or 1.0
    for name, draws in alone.items():
        whole = draws.whole()
        worth, ends = whole.energy / whole.cost * array.cost_per(net), whole.percentiles()
        rows.append(
            {
                "input": name,
                "aep_deviation": round((whole.energy / net).std(), 9),
                "lcoe_deviation": round(worth.std(), 9),
                "aep_p90_kwh": ends.aep_p90_kwh,
                "lcoe_p90_per_kwh": ends.lcoe_p90_per_kwh,
            }
        )
    table = DataFrame(rows)
    for figure in ("aep", "lcoe"):
        variance = table[f"{figure}_deviation"] ** 2
        table[f"{figure}_share"] = variance / (variance.sum() or 1)
    return table.sort_values("lcoe_share", ascending=False, kind="stable", ignore_index=True)


def _leader(inputs: DataFrame, share: str) -> str | None:
    return inputs["input"][inputs[share].idxmax()] if inputs[share].any() else None


def _warnings(
    years: Years, settings: EnsembleSettings, sites: Percentiles, array: TurbineArray
) -> Iterator[Notice]:
    if years.count == 1:
        message = (
            "P90 leaves out the change from year to year, since no record of several years "
            "shows it."
        )
        yield Notice("years_not_varied", message, "note")
    if settings.members < _FEW_MEMBERS:
        few = (
            f"The speed's error is estimated from only {settings.members} random beds, so it is "
            "not precise."
        )
        yield Notice("few_ensemble_beds", few, "note")
    gains = array.unit_net_kwh > 0  # Any other unit already has a warning.
    if idle := np.sum(gains & (sites.aep_p90_kwh == 0)):
        yield Notice(
            "site_may_yield_nothing",
            f"At {idle} of the sites, there is more than one chance in ten that the unit does not "
            "fit or does not turn, so they have no P90 of LCOE. Measure the depths there first.",
            "grave",
        )
    if losing := np.sum(gains & (sites.aep_p90_kwh < 0)):
        yield Notice(
            "site_may_cost_the_dam_more",
            f"At {losing} of the sites, there is more than one chance in ten that the dam loses "
            "more than the unit makes, so they have no P90 of LCOE.",
        )
