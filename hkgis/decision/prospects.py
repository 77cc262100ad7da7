"""From a plant's draws to the cost that is judged, and the verdict: in a reach or on a river."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.economics import Finance
from hkgis.economics.verdict import CostRange, Grounds, Verdict, Yardstick, decide
from hkgis.results import Outcomes
from hkgis.supply import Supply

_ENDS = (0.9, 0.1)  # The optimistic and the conservative quantile of kWh for the money.
_NEAR_AN_END = 0.025
_NO_ENERGY = CostRange(math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Prospect:
    """The cost of a kWh: of the `turbines`' energy that is used, and of a village's `supply`."""

    turbines: CostRange = _NO_ENERGY
    supply: CostRange = _NO_ENERGY

    @classmethod
    def of(cls, outcomes: Outcomes, supply: Supply | None = None) -> "Prospect":
        worth = outcomes.used_kwh / outcomes.cost
        planned = outcomes.used(outcomes.planned_kwh) / outcomes.planned_cost
        with np.errstate(divide="ignore"):
            costs = 1 / np.append(np.quantile(worth, _ENDS, method="hazen"), planned)
        whole = _of_supply(outcomes, worth, supply) if supply and supply.with_turbines else None
        return cls(_around_last(costs.tolist()), whole or _NO_ENERGY)

    def or_at_best(self, other: "Prospect") -> "Prospect":
        """With the optimistic ends of `other`, a plant that could be built instead, if lower."""
        pairs = (self.turbines, other.turbines), (self.supply, other.supply)
        return Prospect(*(replace(a, hopeful=min(a.hopeful, b.hopeful)) for a, b in pairs))


def _of_supply(outcomes: Outcomes, worth: Floats, supply: Supply) -> CostRange:
    """Panels, battery and diesel are sized again beside the turbines of the draws at each end."""
    rank = (worth.argsort().argsort() + 0.5) / len(worth)
    ends = (np.abs(rank - end) <= max(_NEAR_AN_END, 1 / len(rank)) for end in _ENDS)
    factors = np.c_[outcomes.power, outcomes.cost / outcomes.planned_cost, outcomes.working]
    options = [*(supply.with_turbines_at(*factors[near].mean(axis=0)) for near in ends)]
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
    cost, without, remark = prospect.turbines, None, ""
    if supply and judges_supply(supply, finance):
        cost, without = prospect.supply, supply.without_turbines.cost_per_kwh
    elif supply and (saving := supply.saving_per_year or 0) < 0:
        money = f"{rounded(-saving, 2)} {finance.currency}"
        remark = f" The village's cheapest supply has no turbines: they would add {money} a year."
    yardstick = Yardstick.of(finance, without)
    verdict = decide(cost, yardstick, grounds, finance.currency)
    return cost, yardstick, replace(verdict, reason=verdict.reason + remark)
