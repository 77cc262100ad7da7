"""Why there is no plant, and the warnings about one."""

from collections.abc import Iterator

import numpy as np

from hkgis.digits import rounded
from hkgis.economics import capex_factors, published_per_kw
from hkgis.notices import Notice
from hkgis.plant.array import TurbineArray
from hkgis.plant.drag_check import DragCheck
from hkgis.siting import HIGHEST_FROUDE, LEAST_DEPTH, Limit, Sizing
from hkgis.units import HOURS_PER_YEAR

_LOW_CAPACITY_FACTOR = 0.1
_DRAG_DISAGREES = 0.1
_NOTABLE_RISE = 0.05  # m
_MOST_ALIKE = 3
_NOTABLE_SPILL = 0.1
_REASONS = {
    Limit.RAPIDS: Notice(
        "no_site_rapids",
        "Where it is deep and fast enough, the river has rapids (a Froude number over "
        f"{HIGHEST_FROUDE}), and modelled speeds cannot be trusted.",
    ),
    Limit.NEAR_AN_OPEN_END: Notice(
        "no_site_open_end",
        "The only water that is deep and fast enough lies by an inlet or outlet, where the "
        "boundary distorts the flow.",
    ),
    Limit.EXCLUDED: Notice(
        "no_site_excluded", "All water that is deep and fast enough is excluded."
    ),
    Limit.DISTANCE_FROM_THE_BANK: Notice(
        "no_site_bank",
        "No water that is deep and fast enough lies at a distance from the bank that suits these "
        "turbines' mounting.",
    ),
    Limit.BLOCKAGE: Notice("no_site_blockage", "Even one unit would block too much of the river."),
    Limit.TOO_LITTLE_HEAD: Notice(
        "no_site_head",
        "Even one unit would take more power than the river loses to friction over the whole "
        "reach. Lengthen the reach, or try a smaller turbine.",
    ),
}


def no_site_reason(sizing: Sizing) -> Notice:
    """What stops the spot that comes nearest to being a site."""
    limit, spots, designs = sizing.limit.max(initial=0), sizing.spots, sizing.problem.designs
    if limit == Limit.TOO_SHALLOW:
        needed = max(min(d.clearance.sizing_depth for d in designs), LEAST_DEPTH)
        deepest = spots.low_depth.max(initial=0)
        return Notice(
            "no_site_too_shallow",
            f"The river is too shallow. The smallest turbine needs {needed:.2f} m, "
            f"and at low water ({rounded(spots.low_discharge)} m³/s) the deepest point has "
            f"{deepest:.2f} m.",
            needed=needed,
            discharge=spots.low_discharge,
            deepest=deepest,
        )
    if limit in _REASONS:
        return _REASONS[limit]
    fastest = spots.water.speed[:, sizing.limit >= min(limit, Limit.NEVER_RUNS)].max()
    cut_in, cut_out = min(d.cut_in for d in designs), max(d.cut_out for d in designs)
    return Notice(
        "no_site_never_turns",
        "No turbine would ever turn. Where one fits, the fastest of the solved flows reaches "
        f"{fastest:.2f} m/s, and the turbines run from {rounded(cut_in, 2)} to "
        f"{rounded(cut_out, 2)} m/s.",
        fastest=fastest,
        cut_in=cut_in,
        cut_out=cut_out,
    )


def reach_warnings(sizing: Sizing, reason: Notice | None) -> Iterator[Notice]:
    if reason:
        yield reason.reworded(f"There is no viable site. {reason}")
    if sizing.problem.losses.seasonal and sizing.problem.conditions.monthly_weight is None:
        yield Notice(
            "closure_without_seasons",
            "The units are out of the water for a part of the year, but the record does not show "
            "which flows come then. So the lost time is spread evenly over all flows, and the "
            "units are sized for the whole year's low water and flood. Give a dated record of a "
            "year or more, or twelve monthly means.",
        )
    # An exclusion that touches nothing is more likely misplaced than harmless.
    excludes = sizing.problem.rules.exclude is not None
    if excludes and sizing.spots.exclusion_gap.min(initial=np.inf) > 0:
        yield Notice("exclusion_off_river", "No excluded polygon lies on the water of this reach.")


def array_warnings(array: TurbineArray) -> Iterator[Notice]:
    priced = list(dict.fromkeys(warning for price in array.prices for warning in price.warnings))
    if more := priced[_MOST_ALIKE:]:
        rest = f"The plant's other designs carry {len(more)} more warnings of this kind."
        priced[_MOST_ALIKE:] = [rest]
    yield from (text if isinstance(text, Notice) else Notice("turbine", text) for text in priced)
    if not array.price_quoted:
        yield _price_notice(array)
    goal, count, energy = array.basis.settings.goal, len(array.units), array.aep_kwh
    if goal.kind == "count" and count < goal.most_units:
        yield Notice(
            "no_room_for_units",
            f"There is room for only {count} of the {goal.most_units} units asked for, under the "
            "limits on spacing, blockage and the power that the river can give.",
        )
    if (target := goal.target_kwh) and array.net_kwh < target:
        made = f"{array.net_kwh:,.0f} kWh a year{' net' * bool(array.dam_loss_kwh)}"
        short = f"The plant makes {made}, short of the target of {target:,.0f}"
        if count == goal.most_units:
            yield Notice("target_needs_more_units", f"{short}: it may have only {count} units.")
        else:
            yield Notice("no_room_for_target", f"{short}: the river has room for {count} units.")
    if 0 < (factor := energy / HOURS_PER_YEAR / array.rated_kw.sum()) < _LOW_CAPACITY_FACTOR:
        yield Notice(
            "low_capacity_factor",
            f"The plant averages only {factor:.1%} of its rated power: the "
            "river is slow for these turbines, and its LCOE is very sensitive to errors in speed.",
        )
    if array.basis.conditions.monthly_weight is None:
        even = "The record does not show the seasons, so the monthly figures are spread evenly."
        yield Notice("months_spread_evenly", even, "note")


def spill_warnings(array: TurbineArray) -> Iterator[Notice]:
    if array.net_kwh > 0 and (used := array.used_kwh / array.net_kwh) < 1 - _NOTABLE_SPILL:
        yield Notice(
            "energy_spilled",
            f"The demand uses only {used:.0%} of the plant's energy. "
            "Judge it by the cost per kWh served, not by the LCOE.",
        )


def _price_notice(array: TurbineArray) -> Notice:
    finance, per_kw = array.basis.settings.finance, array.installed_per_kw
    low, high = published_per_kw(finance)
    least, most = capex_factors([0.1, 0.9])
    where = "at the low end of" if per_kw < np.sqrt(low * high) else "against"
    return Notice(
        "price_not_quoted",
        f"The turbines' price is not a quote. The estimate is {per_kw:,.0f} {finance.currency}/kW "
        f"installed, {where} the published {low:,.0f} to {high:,.0f}. By default the range takes "
        f"{least:.1f} to {most:.1f} times the estimate.",
        per_kw=per_kw,
    )


def drag_warnings(array: TurbineArray, drag: DragCheck) -> Iterator[Notice]:
    energy, rise = drag.unit_kwh.sum(), drag.level_rise_m.max()
    if array.aep_kwh and abs(change := energy / array.aep_kwh - 1) > _DRAG_DISAGREES:
        yield Notice(
            "drag_disagrees",
            f"With the turbines' drag in the flow, the plant makes {abs(change):.0%} "
            f"{'less' if change < 0 else 'more'} than the wake model says "
            f"({energy:,.0f} against {array.aep_kwh:,.0f} kWh a year). Plan on the lower figure.",
            "grave" if change < 0 else "warning",
        )
    if rise > _NOTABLE_RISE:
        uncounted = " If a dam lies just upstream, its turbines lose that much head."
        message = f"The plant raises the water at the inlet by {rise:.2f} m."
        yield Notice("plant_raises_level", message + uncounted * (not array.basis.settings.dam))
