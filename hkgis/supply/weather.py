"""Weather files with a layout of their own, read by pvlib: PVGIS, EPW and TMY3."""

import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.errors import InputError
from hkgis.supply.sun import noon_of
from hkgis.tables import is_workbook, read_text

_SIGNS = {
    "EPW": r"\ALOCATION,",
    "TMY3": r"\A.*\nDate \(MM/DD/YYYY\),Time \(HH:MM\),",
    "PVGIS TMY": r"\ALatitude \(decimal degrees\):(?s:.*)\ntime\(UTC\),",
    "PVGIS hourly": r"\ALatitude \(decimal degrees\):(?s:.*)\ntime,",
    "PVGIS JSON": r'\A\s*\{(?s:.*)"(?:inputs|outputs)"',
}
PLAIN_TABLES = ("TMY3", "PVGIS TMY")  # These can be read as any table is, too.
_EPW_GAPS = {"ghi": 9999, "temp_air": 99.9}


@dataclass(frozen=True, eq=False)
class Weather:
    """W/m² on level ground and °C in the hours from `starts`, with the file's names for them.

    `zone` is the hours by which the file's clock is ahead of UTC, or None if it keeps UTC itself.
    """

    starts: Times
    ghi: Floats
    air: Floats
    columns: tuple[str, str]
    zone: float | None
    latitude: float
    longitude: float
    ghi_unit: str = "W/m2"


def weather_layout(path: Path) -> str | None:
    """By the file's content, whatever its name."""
    start = "" if is_workbook(path) else _as_downloaded(read_text(path)[:5000])
    return next((name for name, sign in _SIGNS.items() if re.search(sign, start)), None)


def read_weather(path: Path, layout: str) -> Weather | None:
    """None if the file was changed, and has to be read as a plain table."""
    readers = {"EPW": _epw, "TMY3": _tmy3}
    text = read_text(path) if layout == "PVGIS JSON" else _as_downloaded(read_text(path))
    try:
        weather = readers[layout](text) if layout in readers else _pvgis(text, layout, path)
        if len(weather.starts) and not np.isnat(weather.starts).any():
            return weather
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        pass
    if layout in PLAIN_TABLES:
        return None
    raise InputError(
        f"{path} starts as a file of {layout} does, but its hours of sunshine cannot be read. It "
        "may be cut short, or changed in a spreadsheet. Download it again, and use it as it comes."
    )


def _as_downloaded(text: str) -> str:
    """Without the semicolons, decimal commas and empty cells that a spreadsheet saves it with."""
    if re.search(r"(?m)^(?:LOCATION|Date \(MM/DD/YYYY\)|time(?:\(UTC\))?);", text[:5000]):
        text = text.replace(",", ".").replace(";", ",")
    return re.sub(r"(?m),+$", "", text)


def _epw(text: str) -> Weather:
    """Its hours are counted from 1, and pvlib labels each by its start."""
    from pvlib.iotools import read_epw

    data, place = read_epw(io.StringIO(text))
    ghi, air = (_numbers(data[name].where(data[name] < gap)) for name, gap in _EPW_GAPS.items())
    starts, zone = _clock_times(data), place["TZ"]
    if place["data_type"] == "ECMWF/ERA":
        # PVGIS names the local zone here, above rows that it has left in UTC. The time of noon
        # shows which.
        hours = (starts - starts.astype("datetime64[D]")) / np.timedelta64(1, "h")
        ahead = noon_of(np.nan_to_num(ghi), hours) - 12 + place["longitude"] / 15
        from_utc, from_zone = (abs((ahead - clock + 12) % 24 - 12) for clock in (0, zone))
        zone = None if from_utc < from_zone else zone
    columns = "Global Horizontal Radiation", "Dry Bulb Temperature"
    return Weather(starts, ghi, air, columns, zone, place["latitude"], place["longitude"], "Wh/m2")


def _tmy3(text: str) -> Weather:
    """Each hour is labelled by its end."""
    from pvlib.iotools import read_tmy3

    data, place = read_tmy3(io.StringIO(text), coerce_year=2021, map_variables=False)
    columns = "GHI (W/m^2)", "Dry-bulb (C)"
    ghi, air = (_numbers(data[name]) for name in columns)
    starts = _clock_times(data) - np.timedelta64(1, "h")
    return Weather(starts, ghi, air, columns, place["TZ"], place["latitude"], place["longitude"])


def _pvgis(text: str, layout: str, path: Path) -> Weather:
    """Its times are UTC. Each value is of a moment within its hour, such as 10 minutes past."""
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    form = "json" if layout == "PVGIS JSON" else "csv"
    if layout == "PVGIS TMY" or '"tmy_hourly"' in text:
        data, about = read_pvgis_tmy(io.BytesIO(text.encode()), form, map_variables=False)
        parts = ["G(h)"]
    else:
        data, about = read_pvgis_hourly(io.StringIO(text), form, map_variables=False)
        parts = ["G(i)"] if "G(i)" in data else ["Gb(i)", "Gd(i)", "Gr(i)"]
        if not _is_level(about["inputs"]) or parts[0] not in data:
            raise InputError(
                f"{path} holds the sunshine on tilted or tracking panels, or only their power. "
                "hkgis needs the sunshine on level ground, and tilts the panels itself. From "
                "PVGIS, download the typical year (TMY), or the hourly data of a fixed plane of "
                "slope 0."
            )
    place = about["inputs"].get("location", about["inputs"])
    ghi, air = _numbers(data[parts].sum(axis=1, skipna=False)), _numbers(data["T2m"])
    starts = _clock_times(data).astype("datetime64[h]").astype("datetime64[s]")
    columns = " + ".join(parts), "T2m"
    return Weather(starts, ghi, air, columns, None, place["latitude"], place["longitude"])


def _is_level(inputs: dict[str, Any]) -> bool:
    if "mounting_system" in inputs:
        return bool(inputs["mounting_system"].get("fixed", {}).get("slope", {}).get("value") == 0)
    return bool(re.match(r"0(?:\.0*)? deg", inputs.get("Slope", "")))


def _clock_times(data: Any) -> Times:
    return np.asarray(data.index.tz_localize(None), "datetime64[s]")


def _numbers(column: Any) -> Floats:
    return np.asarray(column, float)
