"""What a kW of panels delivers in each hour, from measured sunshine or from monthly means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.signal import lfilter

from hkgis.arrays import Floats
from hkgis.digits import rounded
from hkgis.economics import Assumption
from hkgis.errors import InputError
from hkgis.hydrology.seasons import MONTH_NAMES
from hkgis.notices import Notice
from hkgis.siting.demand import DAYS, HOURS, MONTH_OF_DAY

USUAL_CLEARNESS = 0.5  # The share of the sunshine above the air that reaches the ground.
_CLEAREST_MONTH = 0.85
_DULLEST_DAY = 0.05
_PERSISTENCE = 0.3  # The correlation of one day's clearness with the next.
_LEAST_TILT, _MOST_TILT = 10.0, 60.0  # Degrees; rain cleans a panel from about the first.
_SAME_SUN = 2.0  # Places within so many degrees of latitude share one year of sunshine.
_AIR_C = 25.0
_POWER_PER_KELVIN = -0.004
_INVERTER, _AGEING = 0.96, 0.95
_ODD_NOON, _WRONG_NOON = 1.5, 2.5  # Hours from 12:00.
_DAY = np.arange(HOURS) // 24 + 1

PANEL_ASSUMPTION = Assumption(
    "Yield of panels",
    f"tilted at the latitude ({_LEAST_TILT:g}° to {_MOST_TILT:g}°); PVWatts' losses of 14 %, "
    f"{100 - 100 * _INVERTER:.0f} % in the inverter, and {100 - 100 * _AGEING:.0f} % for their age",
    "pvlib's models of Erbs, Hay and Davies, Faiman and PVWatts; the last two figures are assumed",
)


@dataclass(frozen=True, eq=False)
class Sunshine:
    """W/m² on level ground and the air's °C in each hour of a year, and the clock's solar noon."""

    ghi_wm2: Floats
    air_c: Floats | float = _AIR_C
    noon: float = 12.0

    @property
    def daily_kwh_m2(self) -> float:
        return float(self.ghi_wm2.sum()) / DAYS / 1000


def shared_latitudes(degrees: Floats) -> Floats:
    """Rounded, so that one year of sunshine serves many villages."""
    return _SAME_SUN * np.round(degrees / _SAME_SUN)


def noon_of(ghi_wm2: Floats, starts: ArrayLike) -> float:
    """The time of day on which the sunshine is centred, of hours that start at those times."""
    turns = np.exp(2j * np.pi * (np.asarray(starts) + 0.5) / 24)
    return float(np.angle(ghi_wm2 @ turns) * 12 / np.pi % 24)


def measured_sunshine(
    ghi_wm2: Floats, air_c: Floats | None, source: str
) -> tuple[Sunshine, list[Notice]]:
    """From a year of hours on the local clock. Their own noon places the sun in the sky."""
    ghi = np.maximum(ghi_wm2, 0)
    daily = ghi.sum() / DAYS / 1000
    if not 0.5 <= daily <= 10:
        raise InputError(
            f"{source}: its sunshine comes to {rounded(daily, 3)} kWh/m² a day, where 2 to 7 is "
            f"usual. The column must be the irradiance on level ground, in W/m² unless its header "
            'gives another unit, as in "GHI (kJ/m²)".'
        )
    noon = noon_of(ghi, np.arange(HOURS))
    found = f"{source}: the sun is highest at about {int(noon)}:{int(noon % 1 * 6)}0 local time"
    if abs(noon - 12) > _WRONG_NOON:
        message = f"{found}, so its times are in the wrong time zone, probably UTC."
        raise InputError.coded("sun_time_zone", message, shift=round(12 - noon))
    notices = []
    if abs(noon - 12) > _ODD_NOON:
        message = f"{found}. Its times may be in the wrong time zone."
        notices.append(Notice("sun_time_zone", message, shift=round(12 - noon)))
    if air_c is not None and not -40 <= air_c.mean() <= 40:
        raise InputError(
            f"{source}: the mean temperature is {air_c.mean():.0f}. It must be in °C, not °F or K."
        )
    return Sunshine(ghi, _AIR_C if air_c is None else air_c, noon), notices


def synthetic_sunshine(daily_kwh_m2: ArrayLike | None, latitude: float) -> Sunshine:
    """A year with these means, one or twelve; with None, that of a half-clouded sky.

    One mean is shared among the months as the sunshine above the air is. Days differ as Bendt and
    others (1981) found, and dull ones come several in a row, since such periods set the size of a
    battery.
    """
    from pvlib.irradiance import get_extra_radiation

    zenith, _ = _sun_angles(latitude, 12.0)
    above = get_extra_radiation(_DAY) * np.maximum(np.cos(np.radians(zenith)), 0)
    by_day = above.reshape(DAYS, 24).sum(axis=1) / 1000
    by_month = np.bincount(MONTH_OF_DAY, by_day) / np.bincount(MONTH_OF_DAY)
    if daily_kwh_m2 is None:
        clearness = np.full(12, USUAL_CLEARNESS)
    else:
        means = np.asarray(daily_kwh_m2, float)
        most = by_month if means.ndim else by_day.mean()
        # In the polar night twilight gives more than the sun does.
        excess = np.broadcast_to(means - _CLEAREST_MONTH * np.maximum(most, 0.5), 12)
        clearness = np.broadcast_to(np.minimum(means / (most + 1e-12), _CLEAREST_MONTH), 12)
        if excess.max() > 0:
            month = int(excess.argmax())
            when = f" in {MONTH_NAMES[month]}" if means.ndim else ""
            raise InputError.coded(
                "sun_too_strong",
                f"Sunshine of {np.broadcast_to(means, 12)[month]:g} kWh/m² a day{when} is more "
                f"than a clear sky gives at latitude {latitude:.0f}°.",
            )
    weather = lfilter([1], [1, -_PERSISTENCE], np.random.default_rng(0).normal(size=DAYS))
    days = np.zeros(DAYS)
    for month in np.flatnonzero(clearness * by_month > 0).tolist():
        own = np.flatnonzero(month == MONTH_OF_DAY)
        days[own[np.argsort(weather[own])]] = daily_clearness(clearness[month], len(own))
        days[own] *= clearness[month] / np.average(days[own], weights=by_day[own])
    return Sunshine(above * np.repeat(days, 24))


def daily_clearness(mean: float, days: int) -> Floats:
    """The clearness of a month's days, ascending: Bendt's law, with Hollands and Huget's limit."""
    highest = 0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8
    if not 2 * _DULLEST_DAY < mean < highest - 0.02:
        return np.full(days, mean)
    shares, span = (np.arange(days) + 0.5) / days, highest - _DULLEST_DAY

    def quantiles(skew: float) -> Floats:
        return _DULLEST_DAY + span * np.log1p(shares * np.expm1(skew)) / skew

    return quantiles(brentq(lambda skew: quantiles(skew).mean() - mean, -200, 201))


def solar_yield(sunshine: Sunshine, latitude: float) -> Floats:
    """kW from a kW of panels that face the equator, in each hour."""
    from pvlib import irradiance, pvsystem, temperature  # Slow to import, and seldom needed.

    ghi, (zenith, azimuth) = sunshine.ghi_wm2, _sun_angles(latitude, sunshine.noon)
    parts = irradiance.erbs(ghi, zenith, _DAY)
    above = irradiance.get_extra_radiation(_DAY)
    on_panel = irradiance.get_total_irradiance(
        np.clip(abs(latitude), _LEAST_TILT, _MOST_TILT),
        180 if latitude >= 0 else 0,
        zenith,
        azimuth,
        np.minimum(parts["dni"], above),
        ghi,
        parts["dhi"],
        dni_extra=above,
        model="haydavies",
    )["poa_global"]
    cell_c = temperature.faiman(on_panel, sunshine.air_c)
    direct = pvsystem.pvwatts_dc(on_panel, cell_c, 1.0, _POWER_PER_KELVIN)
    kept = (1 - pvsystem.pvwatts_losses() / 100) * _INVERTER * _AGEING
    return kept * np.maximum(np.nan_to_num(direct), 0)


def _sun_angles(latitude: float, noon: float) -> tuple[Floats, Floats]:
    """The zenith and azimuth, in degrees, in the middle of each hour."""
    from pvlib import solarposition

    declination, place = solarposition.declination_spencer71(_DAY), np.radians(latitude)
    hours = np.arange(HOURS) % 24 + 0.5 - noon + solarposition.equation_of_time_spencer71(_DAY) / 60
    hour_angle = (hours * np.pi / 12 + np.pi) % (2 * np.pi) - np.pi
    zenith = solarposition.solar_zenith_analytical(place, hour_angle, declination)
    azimuth = solarposition.solar_azimuth_analytical(place, hour_angle, declination, zenith)
    return np.degrees(zenith), np.degrees(azimuth)
