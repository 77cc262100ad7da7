"""How many units: grow the plant one at a time, and stop where the goal says."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from hkgis.arrays import Floats, Ints
from hkgis.economics.verdict import Yardstick
from hkgis.plant.array import ReachBasis, TurbineArray
from hkgis.plant.ranking import cautious_lcoe, cautious_share
from hkgis.plant.settings import Goal
from hkgis.siting import Choices, Sizing, best_layout, growing_layouts, layout_choices, totals
from hkgis.siting.units import Unit

_STEP = 1.1  # A large plant gets a row of the table each time that it has grown this much.
_NEAR_TARGET = 0.95  # From here on, the search's own estimate of energy is not close enough.
_PAST_THE_BEST = 1.25  # A plant for a village stops growing once its cost has risen this much.
COLUMNS = ["units", "rated_kw", "aep_kwh", "used_kwh", "capex", "lcoe_per_kwh", "cost_per_kwh_used"]

Builder = Callable[[Ints], TurbineArray]


def grow_plant(basis: ReachBasis, sizing: Sizing) -> tuple[TurbineArray | None, DataFrame]:
    """The plant in order of rank, if any unit yields energy, and LCOE by number of units."""
    goal = basis.settings.goal
    if len(sizing.viable) == 0:
        return None, DataFrame(columns=COLUMNS, dtype=float)
    choices, build = _layout_problem(basis, sizing, goal.most_units)
    layouts, rows, plants = {}, {}, []
    for members, step in _steps(goal, choices, build):
        layouts[len(members)], rows[len(members)] = members, _row(step)
        plants.append(_Worth.of(step))
        if goal.kind == "lcoe" and _is_overbuilt(plants):
            break
    count = max(rows, default=0)
    if goal.kind == "lcoe" and plants:
        count = _best(plants).units
    array = _gaining(basis, _polished(choices, build, layouts[count])) if count else None
    array = array and _ranked(basis, array)
    if array is None:
        return None, DataFrame(columns=COLUMNS, dtype=float)
    rows[len(array.units)] = _row(array)
    return array, DataFrame([rows[n] for n in sorted(rows)], columns=COLUMNS)


def given_plant(
    basis: ReachBasis, units: tuple[Unit, ...]
) -> tuple[TurbineArray | None, DataFrame]:
    """The same for units that were chosen elsewhere."""
    rank = _in_order if basis.settings.goal.kind == "sites" else _ranked
    array = rank(basis, basis.array(units))
    return array, DataFrame([_row(array)] if array else [], columns=COLUMNS)


def growing_plants(basis: ReachBasis, sizing: Sizing, goal: Goal) -> Iterator[TurbineArray]:
    """Ever larger plants, up to the goal's most units or its energy."""
    if len(sizing.viable):
        choices, build = _layout_problem(basis, sizing, goal.most_units)
        yield from (array for _, array in _steps(goal, choices, build))


class _Worth(NamedTuple):
    """A plant's cost per kWh used, and what it saves a village in a year at the price to beat."""

    units: int
    cost_per_kwh: float
    saving: float | None

    @classmethod
    def of(cls, array: TurbineArray) -> "_Worth":
        settings, saving = array.basis.settings, None
        cost = float(np.nan_to_num(array.cost_per(array.used_kwh), nan=np.inf, posinf=np.inf))
        if settings.daily_kwh is not None:
            rival = Yardstick.of(settings.finance)
            price = (rival.low + rival.high) / 2
            saving = price * array.used_kwh - array.basis.yearly(array.costs)
        return cls(len(array.units), cost, saving)


def _best(plants: list[_Worth]) -> _Worth:
    """The one that saves the most; where none saves, the one with the cheapest kWh."""
    return min(plants, key=lambda plant: (-max(plant.saving or 0, 0), plant.cost_per_kwh))


def _is_overbuilt(plants: list[_Worth]) -> bool:
    """Whether a village's last plant is well past the best."""
    last = plants[-1]
    return (
        last.saving is not None and last.cost_per_kwh > _PAST_THE_BEST * _best(plants).cost_per_kwh
    )


def _layout_problem(basis: ReachBasis, sizing: Sizing, most_units: int) -> tuple[Choices, Builder]:
    candidates, choices = layout_choices(sizing, most_units, basis.cable)
    return choices, lambda members: basis.array(tuple(candidates[member] for member in members))


def _steps(goal: Goal, choices: Choices, build: Builder) -> Iterator[tuple[Ints, TurbineArray]]:
    """The growing layouts that are worth judging in full, the last among them."""
    target, judged, skipped, near = goal.target_kwh or np.inf, 0, None, 0.0
    for members in growing_layouts(choices, goal.most_units):
        skipped = members
        if len(members) < _STEP * judged and totals(choices, members)[0] < near:
            continue
        array, judged, skipped = build(members), len(members), None
        near = _NEAR_TARGET * target * cautious_share(array)
        yield members, array
        if array.net_kwh >= target:
            return
    if skipped is not None:
        yield skipped, build(skipped)


def _polished(choices: Choices, build: Builder, members: Ints) -> TurbineArray:
    """A thorough search at the chosen count; a cheaper layout must still meet the target."""
    quick, thorough = build(members), build(best_layout(choices, len(members), start=members))
    target = quick.basis.settings.goal.target_kwh or 0
    meets = thorough.net_kwh >= min(target, quick.net_kwh)
    new, old = (one.cost_per(one.used_kwh * cautious_share(one)) for one in (thorough, quick))
    return thorough if meets and new <= old else quick


def _gaining(basis: ReachBasis, array: TurbineArray) -> TurbineArray | None:
    """Without any unit that the full record shows to cost a dam all that it makes."""
    return _only(basis, array, lambda left: left.unit_net_kwh)


def _only(
    basis: ReachBasis, array: TurbineArray, kwh: Callable[[TurbineArray], Floats]
) -> TurbineArray | None:
    while len(kept := np.flatnonzero(kwh(array) > 0)) < len(array.units):
        if len(kept) == 0:
            return None
        array = basis.array(tuple(array.units[index] for index in kept))
    return array


def _ranked(basis: ReachBasis, given: TurbineArray) -> TurbineArray | None:
    """Without any unit that the full record shows never to turn."""
    array = _only(basis, given, lambda left: left.unit_kwh)
    return array and _in_order(basis, array)


def _in_order(basis: ReachBasis, array: TurbineArray) -> TurbineArray:
    """Orders by ranking LCOE. Units that gain nothing have none, and come last."""
    order = np.argsort(cautious_lcoe(array), kind="stable")
    return basis.array(tuple(array.units[index] for index in order))


def _row(array: TurbineArray) -> tuple[float, ...]:
    return (
        len(array.units),
        array.rated_kw.sum(),
        array.aep_kwh,
        array.used_kwh,
        float(array.costs.capex),
        array.cost_per(array.net_kwh),
        array.cost_per(array.used_kwh),
    )
