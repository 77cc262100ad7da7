"""What a plant's range means for those who pay: the verdict, the break-even price, the loan."""

from collections.abc import Iterable
from dataclasses import fields, replace

import numpy as np
from pandas import DataFrame

from hkgis.decision.no_site import without_a_site
from hkgis.decision.prospects import Prospect, judges_supply, weigh
from hkgis.economics import (
    CashFlow,
    Finance,
    cash_flow,
    is_financed,
    lending_assumptions,
    lending_warnings,
    statement,
    yearly_cost,
)
from hkgis.economics.verdict import Grounds, Verdict
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.plant import Plant, showing
from hkgis.results import Investment, Judgement, PlantRange
from hkgis.supply import Supply

_PRICE_ASSUMED = Notice(
    "price_to_beat_assumed",
    "The price to beat is a default for diesel power off the grid. On a grid it is far lower.",
)


def judge_plant(
    plant: Plant,
    supply: Supply | None = None,
    *,
    screening: bool = False,
    speeds_measured: bool = False,
    has_record: bool = True,
    notices: Iterable[str] = (),
) -> tuple[Plant, Verdict]:
    """The verdict on a plant, and the plant with the figures behind that verdict.

    The plant must have its range, from `run_ensemble`. `supply` is that of the village which it
    serves. `screening` means that no depths were measured. `has_record` means a record of a year or
    more. `notices` are those of the steps before the plant. A serious notice, there or of the plant
    itself, bars "promising".
    """
    told = (*notices, *plant.warnings, *(plant.range.warnings if plant.range else ()))
    grounds = Grounds(
        screening, speeds_measured=speeds_measured, has_record=has_record, notices=told
    )
    judgement, verdict = judge(plant, plant.range, supply, grounds)
    return showing(plant, judgement), verdict


def judge(
    plant: Plant, spread: PlantRange | None, supply: Supply | None, grounds: Grounds
) -> tuple[Judgement | None, Verdict]:
    """The plant and its range complete the `grounds`. With no site there is only the verdict."""
    finance, figures = plant.settings.finance, plant.figures
    if figures and figures.reason:
        return None, without_a_site(Notice.of(figures.reason), grounds)
    if not (figures and figures.array and spread):
        raise InputError("A plant needs its range to be judged: call run_ensemble first.")
    # A script may judge the same plant and range on other financial terms.
    yearly = float(yearly_cost(plant.costs, finance))
    costs = spread.outcomes.cost * (yearly / spread.outcomes.planned_cost)
    outcomes = replace(spread.outcomes, planned_cost=yearly, cost=costs)
    grounds = replace(
        grounds,
        depths_measured=spread.depths_measured,
        price_quoted=figures.array.price_quoted,
        cable_costed=figures.array.cable_costed,
        leading_error=spread.most_important,
    )
    supply = supply if supply and supply.with_turbines else None
    of_village = supply if judges_supply(supply, finance) else None
    cost, yardstick, verdict = weigh(Prospect.of(outcomes, of_village), supply, finance, grounds)
    if plant.settings.goal.kind == "sites":
        verdict = _of_own_sites(verdict, plant, spread, grounds)

    def cash(kwh: float) -> CashFlow:
        return cash_flow(plant.costs, float(outcomes.used(kwh)), finance)

    flow = cash(outcomes.planned_kwh)
    margin = yardstick.low * float(outcomes.used(outcomes.planned_kwh)) - outcomes.planned_cost
    margin = (of_village.saving_per_year or 0.0) if of_village else margin
    break_even = _break_even_per_unit(plant, margin)
    judgement = Judgement(
        yardstick=yardstick,
        judged_per_kwh=cost,
        saving_per_year=margin,
        saving_p10_per_year=of_village.saving_at(cost.hopeful) if of_village else None,
        saving_p90_per_year=of_village.saving_at(cost.cautious) if of_village else None,
        break_even_per_unit=break_even,
        investment=_investment(plant, spread, of_village, break_even),
        cash_flow=_table(flow, finance),
        assumptions=tuple(lending_assumptions(finance)),
        warnings=(
            *[_PRICE_ASSUMED] * bool(yardstick.source),
            *lending_warnings(plant.costs, finance),
        ),
    )
    if is_financed(finance):
        judgement = replace(
            judgement,
            equity_irr=flow.equity_irr,
            equity_npv=flow.present(flow.equity_cash, finance).sum(),
            debt_cover_p50=cash(float(spread.aep_p50_kwh)).least_debt_cover,
            debt_cover_p90_one_year=cash(spread.aep_p90_one_year_kwh).least_debt_cover,
        )
    return judgement, verdict


def _of_own_sites(verdict: Verdict, plant: Plant, spread: PlantRange, grounds: Grounds) -> Verdict:
    """The verdict on the user's own sites.

    A poor layout must not make the reach look poor, and a layout that makes no energy must not be
    rejected too soon.
    """
    # With no energy to scale, the cost of a kWh cannot show what better water would give.
    is_idle = plant.sites["flood_depth_m"].any() and not plant.sites["aep_kwh"].any()
    if is_idle and (grounds.lacks("record") or grounds.lacks("depths") or spread.aep_p10_kwh > 0):
        steps = [statement("own_sites_may_turn"), *grounds.lacking()]
        verdict = Verdict.of("measure_first", steps, verdict.lacking)
    said = [*verdict.statements, statement("own_sites")]
    if any(Notice.of(one).code == "better_sites" for one in grounds.notices):
        said.append(statement("better_sites"))
    return Verdict.of(verdict.decision, said, verdict.lacking)


def _break_even_per_unit(plant: Plant, margin: float) -> float:
    """The mean price of an installed unit that would use up the yearly `margin`; 0 if none would.

    Replacements change with that price. OPEX, the cable and the shared works do not.
    """
    capital = plant.unit_costs.scaled(opex=0.0)
    factor = 1 + margin / float(yearly_cost(capital, plant.settings.finance) or np.nan)
    return max(factor, 0.0) * float(capital.capex) / len(plant.units)


def _investment(
    plant: Plant, spread: PlantRange, village: Supply | None, break_even_per_unit: float
) -> Investment:
    """Only the river plant's price is drawn, so the rest of a village's supply adds a fixed sum."""
    capex, whole = float(plant.costs.capex), village.with_turbines if village else None
    rest = whole.capex - capex if whole else 0.0
    margin = break_even_per_unit * len(plant.units) - float(plant.unit_costs.capex)
    return Investment(
        covers="supply" if whole else "plant",
        estimate=capex + rest,
        p10=spread.capex_p10 + rest,
        p90=spread.capex_p90 + rest,
        break_even=capex + rest + margin if break_even_per_unit > 0 else None,
    )


def _table(flow: CashFlow, finance: Finance) -> DataFrame:
    names = [*(field.name for field in fields(flow)), "project_cash", "equity_cash", "debt_cover"]
    columns = {name: getattr(flow, name) + 0.0 for name in names}  # Not −0.
    present = flow.present(flow.project_cash, finance)
    return DataFrame({"year": np.arange(len(present)), **columns, "present_value": present})
