"""Which measurement would narrow the range most: a level in another season, or more lines."""

import numpy as np
from geopandas import GeoDataFrame
from pandas import DataFrame

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.economics.verdict import Verdict
from hkgis.hydrology import SolvedFlows, exceeded
from hkgis.hydrology.seasons import MONTH_NAMES
from hkgis.notices import Notice
from hkgis.results import OtherSeason, PlantRange
from hkgis.siting import Losses
from hkgis.uncertainty.other_flows import OTHER_FLOWS

_BY_LINES = ["bed", "roughness", "model"]  # The causes that lines on the same day can narrow.
_NEXT_TO_NOTHING = 0.01  # A share of the variance of the plant's energy.
_ONE_DAY = 0.03  # Assumed: the relative error of the area that one day's level and discharge give.
_USUAL = (0.95, 0.05)  # Shares of the time exceeded. A boat cannot wait for a rarer flow.
_ALIKE = 0.25  # In the logarithm: a day within this of the flow that is wanted is as useful.


def other_season(
    importance: DataFrame, log_speed: Floats, used: Floats, solved: SolvedFlows, losses: Losses
) -> OtherSeason | None:
    """None unless the level at other flows is the greatest error of the water.

    `log_speed` (flows, draws) and the energy that is `used` (draws,) are with that cause alone.
    """
    shares, regime = importance.set_index("input")["aep_share"], solved.regime
    if shares[OTHER_FLOWS] <= max(shares[_BY_LINES].sum(), _NEXT_TO_NOTHING) or not np.ptp(used):
        return None
    # A level under ice says nothing about the level in summer.
    history = losses.in_water(regime.history)
    low, high = exceeded(history.discharge_m3s[:, None], history.weight, _USUAL)[:, 0]
    flows = np.unique(regime.discharge_m3s.clip(max(low, regime.discharge_m3s[0]), high))
    seen = np.array([np.interp(flows, regime.discharge_m3s, draw) for draw in log_speed.T]).T
    covariance = seen @ (used - used.mean()) / len(used)
    removed = covariance**2 / (seen.var(axis=1) + _ONE_DAY**2) / used.var()
    best = float(flows[removed.argmax()])
    if not solved.rise or np.linalg.norm(solved.rise.log_area_errors(best)) < _ONE_DAY:
        return None  # Gaugings already say more about that flow than another day could.
    months: tuple[int, ...] = ()
    if history.monthly_weight is not None:
        is_alike = np.abs(np.log(history.discharge_m3s.clip(1e-9) / best)) < _ALIKE
        often = history.monthly_weight @ is_alike
        months = tuple((1 + np.flatnonzero(often > often.max() / 2)).tolist())
    return OtherSeason(best, months if len(months) < 12 else (), float(removed.max()))


def season_notice(wanted: OtherSeason) -> Notice:
    months = ", ".join(MONTH_NAMES[month - 1] for month in wanted.months)
    message = (
        "The largest uncertainty about this river is how its level changes with the flow. Measure "
        "the level and the discharge when the river carries about "
        f"{rounded(wanted.discharge_m3s, 2)} m³/s{f' (most often in {months})' * bool(months)}. "
        f"That would remove about {100 * wanted.variance_removed:.0f} % of the variance that this "
        "uncertainty causes."
    )
    return Notice("measure_other_season", message)


def worth_measuring(lines: GeoDataFrame, spread: PlantRange, verdict: Verdict) -> GeoDataFrame:
    """The first of `lines`, as many as could change the decision."""
    if verdict.decision == "not_viable":
        return lines.iloc[:0]
    if not spread.depths_measured:
        return lines
    if spread.other_season:
        return lines.iloc[:1]  # For the crossing in that season.
    share = spread.importance.set_index("input")["aep_share"][_BY_LINES].sum()
    useful = np.flatnonzero(share * lines["variance_removed"] >= _NEXT_TO_NOTHING)
    return lines.iloc[: useful.max(initial=-1) + 1]
