"""Water levels over time, as below a reservoir or during a survey."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats, Times
from hkgis.errors import InputError
from hkgis.hydrology.files.gauges import read_series
from hkgis.hydrology.files.series import Request
from hkgis.hydrology.pairs import usual_levels
from hkgis.hydrology.rating import Rating
from hkgis.hydrology.record import Record
from hkgis.hydrology.seasons import HOUR
from hkgis.tables import AS_FOUND, TableFormat

# a time without values that is longer than this many usual steps, and than a week, is a gap
_BRIDGED_STEPS = 3
_BRIDGED_HOURS = 7 * 24
_LOWEST_FLOW = 0.03  # A share of the mean. Lower flows are not solved.
_ONE_FLOW = 1.15  # Discharges within this factor show no rating.
_READINGS_A_STEP = 5


@dataclass(frozen=True, eq=False)
class Levels:
    """Water levels in metres, at ascending, distinct times."""

    times: Times
    level_m: Floats
    warnings: tuple[str, ...] = ()

    def at(self, times: ArrayLike) -> Floats:
        """The level at each time, linear between readings; NaN in a long gap or beyond the ends.

        A reading with a date but no time of day applies to its whole day. The first and last
        readings apply to the rest of their own days.
        """
        when = np.asarray(times, "datetime64[s]")
        known, wanted = ((stamps - self.times[0]) / HOUR for stamps in (self.times, when))
        days, day = self.times.astype("datetime64[D]"), when.astype("datetime64[D]")
        if (self.times == days).all():
            wanted = (day - self.times[0]) / HOUR
        inside = (day >= days[0]) & (day <= days[-1])
        if len(known) > 1:
            steps = np.diff(known)
            index = np.clip(np.searchsorted(known, wanted) - 1, 0, len(steps) - 1)
            bridged = steps[index] <= max(_BRIDGED_STEPS * np.median(steps), _BRIDGED_HOURS)
            inside &= bridged | (day == days[index]) | (day == days[index + 1])
        return np.where(inside, np.interp(wanted, known, self.level_m), np.nan)

    def mean_over(self, starts: Times, hours: Floats) -> Floats:
        """The mean level of each period, so that a day's discharge is not paired with the midnight
        tide.
        """
        lengths = (hours * 3600).round().astype("timedelta64[s]")
        first, end = (np.searchsorted(self.times, edge) for edge in (starts, starts + lengths))
        sums = np.r_[0, np.cumsum(self.level_m - self.level_m[0])]
        means = self.level_m[0] + (sums[end] - sums[first]) / np.maximum(end - first, 1)
        return np.where(end - first > 1, means, self.at(starts))

    def usual_rating(self, record: Record | None) -> Rating:
        """The usual level at each discharge, from the times that it shares with the `record`."""
        if record is None or record.times is None:
            raise InputError.coded(
                "levels_need_record", "Dated levels need a dated record, to give their discharge."
            )
        level, discharge = self.mean_over(record.times, record.hours), record.discharge_m3s
        known = np.isfinite(level) & (discharge > _LOWEST_FLOW * max(record.mean_m3s, 0))
        if not known.any():
            first, last = self.times[[0, -1]].astype("datetime64[D]")
            raise InputError(
                f"The levels ({first} to {last}) share no day of flow with the record "
                f"({record.first} to {record.last})."
            )
        level, discharge = level[known], discharge[known]
        low, high = discharge.min(), discharge.max()
        if high < _ONE_FLOW * low:
            return Rating(np.array([low, 1.01 * high]), np.full(2, level.mean()), self.warnings)
        steps = min(np.log(high / low) / np.log(_ONE_FLOW), len(level) / _READINGS_A_STEP, 8)
        flows = np.geomspace(low, high, max(round(steps), 1) + 1)
        usual = np.maximum.accumulate(usual_levels(flows, discharge, level))
        return Rating(flows, usual, self.warnings)


def read_levels(
    path: Path | str,
    *,
    units: str | None = None,
    vertical_offset: float = 0.0,
    columns: Mapping[str, str | int | None] | None = None,
    station: str | None = None,
    format: TableFormat = AS_FOUND,
    default_units: str | None = None,
) -> Levels:
    """Read water levels from any table of time and level, or from an agency's stage record.

    The file's levels are in `units`, else in the unit that the file states, else in
    `default_units`, else in metres. `vertical_offset` (m) is added to them. `columns` names the
    "time" and "level" where their headers are unusual, and `station` picks one of several in a
    file. The result is in metres.
    """
    request = Request(Path(path), "level", units, columns or {}, station, format, default_units)
    series = read_series(request)
    known = np.isfinite(series.values)
    return Levels(series.times[known], series.values[known] + vertical_offset, series.warnings)
