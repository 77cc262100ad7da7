"""The figures of the plant as a whole."""

import numpy as np

from hkgis.economics import Appraisal, annuity_factor, diesel_per_kwh
from hkgis.plant.array import TurbineArray
from hkgis.plant.backwater import Backwater
from hkgis.plant.cable_outputs import cable_figures
from hkgis.plant.drag_check import DragCheck
from hkgis.results import ArrayFigures, DemandFigures, LostEnergy
from hkgis.siting import monthly_hours
from hkgis.siting.demand import DemandMet
from hkgis.units import HOURS_PER_YEAR


def array_figures(
    array: TurbineArray,
    appraisal: Appraisal,
    met: DemandMet | None,
    drag: DragCheck | None,
    backwater: Backwater | None,
) -> ArrayFigures:
    """`appraisal` counts only the energy that is used."""
    basis, energy, rated = array.basis, array.aep_kwh, array.rated_kw.sum()
    total = array.power.sum(axis=1, keepdims=True)
    net, (gross, lost) = array.net_kwh, _losses(array)
    opex_part = appraisal.opex_per_year / net if net > 0 else np.nan
    by_drag = backwater.by_drag if backwater and basis.settings.dam else None
    return ArrayFigures(
        rated_kw=rated,
        mean_kw=energy / HOURS_PER_YEAR,
        firm_kw=basis.settings.losses.firm_power(total, basis.conditions)[0] / 1000,
        capacity_factor=energy / HOURS_PER_YEAR / rated,
        gross_kwh=gross,
        losses_kwh=lost,
        aep_drag_kwh=drag.unit_kwh.sum() if drag else None,
        level_rise_m=drag.level_rise_m.max() if drag else None,
        level_rise_discharge_m3s=drag.discharge_m3s[drag.level_rise_m.argmax()] if drag else None,
        backwater_decay_m=backwater.decay_m if backwater else None,
        dam_at_inlet_loss_kwh=backwater.at_the_inlet_kwh if backwater else None,
        dam_loss_drag_kwh=by_drag * array.dam_loss_kwh if by_drag else None,
        cable_m=array.cable_m,
        cable=cable_figures(array),
        cable_costed=array.cable is not None,
        price_quoted=array.price_quoted,
        capex=appraisal.capex,
        opex_per_year=appraisal.opex_per_year,
        annuity_factor=annuity_factor(basis.settings.finance),
        capex_per_kw=appraisal.capex_per_kw,
        lcoe_capex_per_kwh=array.cost_per(net) - opex_part,
        lcoe_opex_per_kwh=opex_part,
        npv=appraisal.npv,
        irr=appraisal.irr,
        payback_years=appraisal.payback_years,
        discounted_payback_years=appraisal.discounted_payback_years,
        break_even_per_kw=appraisal.break_even_per_kw,
        avoided_co2_kg_per_year=appraisal.avoided_co2_kg_per_year,
        embodied_co2_kg_per_year=appraisal.embodied_co2_kg_per_year,
        demand=_demand(array, met) if met else None,
    )


def _losses(array: TurbineArray) -> tuple[float, LostEnergy]:
    """The gross energy, and what is lost of it."""
    conditions, losses = array.basis.conditions, array.basis.settings.losses
    hours = monthly_hours(conditions)
    gross = hours.sum(axis=0) @ array.operation.without_wakes().power(conditions).sum(axis=1)
    power = array.power.sum(axis=1)
    waked, monthly = hours @ power, monthly_hours(conditions, losses.open_days) @ power
    clear = losses.clear @ monthly
    left = np.array([gross, waked.sum(), monthly.sum(), clear, clear * losses.availability]) / 1000
    wakes, closed, ice, down, cable = (-np.diff([*left, array.aep_kwh])).round(6)
    return left[0], LostEnergy(
        wakes=wakes, closures=closed + 0.0, debris_ice=ice, availability=down, transmission=cable
    )


def _demand(array: TurbineArray, met: DemandMet) -> DemandFigures:
    wanted, served = met.demand_kwh.sum(), met.served_kwh.sum()
    diesel_low, diesel_high = diesel_per_kwh(array.basis.settings.finance)
    shares = np.nan_to_num(met.served_share, nan=np.inf)
    # Where all months are alike, none is the worst.
    differ = np.ptp(shares[np.isfinite(shares)]) > 1e-9 if wanted > 0 else False
    return DemandFigures(
        demand_kwh=wanted,
        served_kwh=served,
        served_share=served / wanted if wanted > 0 else None,
        spilled_kwh=max(array.net_kwh - served, 0.0),
        worst_month=int(shares.argmin()) + 1 if differ else None,
        worst_month_served_share=shares.min(),
        longest_outage_days=met.longest_outage_days,
        longest_shortfall_days=met.longest_shortfall_days,
        cost_per_kwh_served=array.cost_per(served),
        diesel_low_per_kwh=diesel_low,
        diesel_high_per_kwh=diesel_high,
    )
