"""From a plant's draws to the cost that is judged, and the verdict: in a reach or on a river."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from hkgis.economics import Finance, statement
from hkgis.economics.verdict import CostRange, Grounds, Verdict, Yardstick, decide
from hkgis.notices import Notice
from hkgis.results import Outcomes
from hkgis.supply import Supply

# Assumed: with no record, the year may have twice the design flow. Speed in gauged rivers grows
# roughly as the square root of the discharge, so that is three times the power.
POWER_IN_A_BETTER_YEAR = 3.0
_ENDS = (0.9, 0.1)  # The optimistic and the conservative quantile of kWh per unit of money.
_NEAR_AN_END = 0.025
_NO_ENERGY = CostRange(math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Prospect:
    """The cost of a kWh: of the `turbines`' energy that is used, and of a village's `supply`."""

    turbines: CostRange = _NO_ENERGY
    supply: CostRange = _NO_ENERGY
    outcomes: Outcomes | None = field(default=None, compare=False)

    @classmethod
    def of(cls, outcomes: Outcomes, supply: Supply | None = None) -> "Prospect":
        worth = outcomes.used_kwh / outcomes.cost
        planned = outcomes.used(outcomes.planned_kwh) / outcomes.planned_cost
        with np.errstate(divide="ignore"):
            costs = 1 / np.append(np.quantile(worth, _ENDS, method="hazen"), planned)
        whole = _of_supply(outcomes, supply) if supply and supply.with_turbines else None
        return cls(_around_last(costs.tolist()), whole or _NO_ENERGY, outcomes)

    def or_at_best(self, other: "Prospect") -> "Prospect":
        """With the optimistic costs of `other`, a plant that could be built instead, if they are
        lower.
        """
        pairs = (self.turbines, other.turbines), (self.supply, other.supply)
        turbines, supply = (replace(a, hopeful=min(a.hopeful, b.hopeful)) for a, b in pairs)
        return replace(self, turbines=turbines, supply=supply)

    def in_a_better_year(self, supply: Supply | None) -> float:
        """The optimistic cost with more water: of a village's `supply`, or else of the turbines."""
        if self.outcomes is None:
            return math.inf if supply else self.turbines.hopeful / POWER_IN_A_BETTER_YEAR
        if not self.outcomes.use.any():
            return math.inf
        # With still more energy, the part that the demand uses is taken to grow at its last rate.
        use = self.outcomes.use
        step = use[:, -1] - use[:, -3]
        further = use[:, -1] + step / step[0] * use[0, -1] * POWER_IN_A_BETTER_YEAR
        kwh = POWER_IN_A_BETTER_YEAR * self.outcomes.kwh
        better = Prospect.of(replace(self.outcomes, kwh=kwh, use=np.c_[use, further]), supply)
        return (better.supply if supply else better.turbines).hopeful


def _of_supply(outcomes: Outcomes, supply: Supply) -> CostRange:
    """Panels, battery and diesel are sized again for the optimistic and conservative draws."""
    # Draws are ranked by what they save: where a kWh is worth little, the price decides.
    worth = max(outcomes.planned_cost + (supply.saving_per_year or 0.0), 0.0)
    worth /= float(outcomes.used(outcomes.planned_kwh)) or 1.0
    saving = worth * outcomes.used_kwh - outcomes.cost
    rank = (saving.argsort().argsort() + 0.5) / len(saving)
    ends = (np.abs(rank - end) <= max(_NEAR_AN_END, 1 / len(rank)) for end in _ENDS)
    factors = np.c_[outcomes.power, outcomes.cost / outcomes.planned_cost, outcomes.working]
    options = []
    for near in ends:
        power, cost, working = factors[near].mean(axis=0)
        options.append(supply.with_turbines_at(power, cost, working, outcomes.shifted_w(near)))
    return _around_last([one.cost_per_kwh for one in (*options, supply.with_turbines) if one])


def _around_last(costs: list[float]) -> CostRange:
    return CostRange(min(costs), costs[-1], max(costs))


def judges_supply(supply: Supply | None, finance: Finance) -> bool:
    """With a tariff the turbines sell their energy, and are judged by themselves."""
    return supply is not None and finance.tariff is None


def weigh(
    prospect: Prospect, supply: Supply | None, finance: Finance, grounds: Grounds
) -> tuple[CostRange, Yardstick, Verdict]:
    """The cost that is judged, the price to beat, and the verdict."""
    village = supply if judges_supply(supply, finance) else None
    cost = prospect.supply if village else prospect.turbines
    yardstick = price_to_beat(supply, finance)
    remarks = []
    if supply and supply.is_tie:
        remarks = [statement("tie")]
    elif supply and not village and (saving := supply.saving_per_year or 0) < 0:
        remarks = [statement("cheaper_without", extra=-saving, currency=finance.currency)]
    told = {one.code: one for one in map(Notice.of, grounds.notices)}
    if of_dam := told.get("dam_takes_much"):
        remarks.append(statement(of_dam.code, **of_dam.values))
    in_doubt = cost.hopeful > yardstick.high and grounds.lacks("record")
    at_best = prospect.in_a_better_year(village) if in_doubt else math.inf
    verdict = decide(cost, yardstick, grounds, finance.currency, at_best=at_best, remarks=remarks)
    return cost, yardstick, verdict


def price_to_beat(supply: Supply | None, finance: Finance) -> Yardstick:
    if not (supply and judges_supply(supply, finance)):
        return Yardstick.of(finance)
    village, (low, high) = supply.village, supply.span_to_beat
    assumed = ("fuel_price",) * village.fuel_assumed + ("sunshine",) * village.sun_assumed
    return replace(Yardstick.of(finance, low), high=high, assumed=assumed)
