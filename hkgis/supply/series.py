"""A measured load or sunshine, of any step and span, as the hours of one year."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.hydrology.seasons import MONTH_DAYS, MONTH_NAMES, month_of
from hkgis.notices import Notice
from hkgis.siting.demand import DAYS, MONTH_OF_DAY
from hkgis.tables import OverTime

_LONGEST_STEP = 3.0  # hours; a longer one hides the evening peak and the night.
_NOTABLE_GAP = 0.05
_FEW_DAYS = 5  # A month with fewer is not known.
_LARGE_KW, _TOWN_KW = 300.0, 2000.0  # Mean loads.
_NEARBY_DAYS = 15
_TWILIGHT = 50.0  # W/m²
_FIRST_DAYS = np.cumsum(MONTH_DAYS, dtype=int) - MONTH_DAYS.astype(int)


def hours_of_a_year(logged: OverTime, source: str) -> Floats:
    """The mean in each hour (365, 24), NaN where there is none.

    Of several years, each hour comes from the latest that has it: a mean would hide the peaks of a
    load and the dull days of the sun.
    """
    year = np.full((DAYS, 24), np.nan)
    if not len(logged.values):
        return year
    if logged.step > _LONGEST_STEP:
        raise InputError(
            f"{source} has a value every {logged.step:g} hours. It needs one for each hour or so, "
            "with the time of day beside the date."
        )
    means = logged.hourly(*logged.days)
    dates = logged.days[0] + np.arange(len(means))
    months, days = month_of(dates), (dates - dates.astype("datetime64[M]")).astype(int)
    known = np.isfinite(means)
    for date in np.flatnonzero((days < MONTH_DAYS[months]) & known.any(axis=1)):  # No leap day.
        np.copyto(year[_FIRST_DAYS[months[date]] + days[date]], means[date], where=known[date])
    return year


def year_of_sun(year: Floats, source: str) -> tuple[Floats, list[Notice]]:
    """The 8,760 hours of an irradiance, which must have every month."""
    year = _dark_at_night(year)
    if months := unknown_months(year):
        raise InputError.coded(
            "sun_part_of_a_year",
            f"{source} covers only part of a year, and the seasons set the size of panels "
            f"and battery. It lacks {', '.join(months)}.",
        )
    return filled(np.maximum(year, 0), source)


def year_of_air(year: Floats) -> Floats | None:
    """The 8,760 hours of a temperature, with its mean in the gaps; None if it is all gaps."""
    known = np.isfinite(year)
    return np.where(known, year, year[known].mean()).ravel() if known.any() else None


def unknown_months(year: Floats) -> list[str]:
    days = np.bincount(MONTH_OF_DAY, np.isfinite(year).mean(axis=1))
    return [MONTH_NAMES[month] for month in np.flatnonzero(days < _FEW_DAYS)]


def filled(year: Floats, source: str) -> tuple[Floats, list[Notice]]:
    """The 8,760 hours, with each gap filled by the same hours of the days before it."""
    known = np.isfinite(year)
    if not known.any(axis=0).all():
        raise InputError(
            f"{source} has no value at {known.any(axis=0).argmin()}:00 on any day. It needs every "
            "hour of the day, with 0 where there is nothing."
        )
    whole, days = year.copy(), np.arange(DAYS)
    for hour in range(24):
        have, lack = days[known[:, hour]], days[~known[:, hour]]
        before = np.searchsorted(have, lack) - 1
        # Going back by the length of the gap so far means that no single day is repeated.
        whole[lack, hour] = year[
            have[(before + 1 - (lack - have[before]) % DAYS) % len(have)], hour
        ]
    if known.mean() > 1 - _NOTABLE_GAP:
        return whole.ravel(), []
    months = unknown_months(year)
    seasons = f" It has few or no values for {', '.join(months)}." if months else ""
    message = (
        f"{source} covers only part of a year: {known.sum() / 24:.0f} of its {DAYS} days.{seasons} "
        "The missing days are filled by repeating the days that it has."
    )
    return whole.ravel(), [Notice("part_of_a_year", message)]


def load_warnings(load_kw: Floats, source: str, *, confirmed: bool) -> list[Notice]:
    """A load far beyond a village's is refused, unless its daily energy was `confirmed`."""
    mean = float(load_kw.mean())
    if mean <= _LARGE_KW:
        return []
    notice = Notice(
        "load_too_large",
        f"{source} gives a mean load of {mean:,.0f} kW, or {24 * mean:,.0f} kWh a day, which is "
        "the load of a town. Are the values in W and not kW, or in Wh and not kWh?",
    )
    if mean > _TOWN_KW and not confirmed:
        raise InputError(notice)
    return [notice]


def _dark_at_night(year: Floats) -> Floats:
    """Sunshine with 0 before each day's first value and after its last, if nights are left out.

    Where the days around it have sun at that hour, it stays a gap: the station was not working.
    """
    known = np.isfinite(year)
    days = known.any(axis=1, keepdims=True)
    after_dawn, before_dusk = known.cumsum(axis=1) > 0, known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    lit, logged = (
        uniform_filter1d(hours.astype(float), _NEARBY_DAYS, axis=0, mode="wrap")
        for hours in (year > _TWILIGHT, days)
    )
    return np.where(days & ~(after_dawn & before_dusk) & (lit < logged / 2), 0, year)


def without_gap_codes(values: Floats) -> Floats:
    """Weather files mark a gap with −99 or less, which no irradiance or temperature reaches."""
    return np.where(values <= -99, np.nan, values)
