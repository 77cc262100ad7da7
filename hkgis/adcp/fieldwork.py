"""From a crew's files to transects, and the discharge of each day."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np

from hkgis.adcp import cautions, gauging, quality
from hkgis.adcp.boat import (
    Reference,
    bed_share_by_gps,
    bed_share_by_tests,
    boat_of,
    compare,
    gps_errs_more,
)
from hkgis.adcp.declination import Declination, find_declination
from hkgis.adcp.files.read import Reader
from hkgis.adcp.recording import Recording
from hkgis.adcp.run import Run, by_section
from hkgis.adcp.transect import Transect, transect_of
from hkgis.errors import InputError
from hkgis.notices import Notice

_SAME_START = np.timedelta64(5, "s")
_BETWEEN_OUTINGS = np.timedelta64(6, "h")


@dataclass(frozen=True, eq=False)
class Fieldwork:
    """Transects in the order of their files, and the warnings about them."""

    transects: tuple[Transect, ...]
    warnings: tuple[Notice, ...] = ()

    @property
    def gaugings(self) -> dict[datetime.date, list[Transect]]:
        """Each day's crossings of the whole river."""
        days = defaultdict(list)
        for transect in self.transects:
            if transect.is_crossing and transect.discharge_m3s > 0:
                days[transect.date].append(transect)
        return {date: gauging.of_whole_river(days[date]) for date in sorted(days)}

    @property
    def discharges(self) -> dict[datetime.date, float]:
        """Each day's discharge (m³/s): the mean of its crossings of the whole river."""
        return {
            date: float(np.mean([one.discharge_m3s for one in crossings]))
            for date, crossings in self.gaugings.items()
        }


def read_transects(
    paths: Iterable[PathLike[str] | str] | PathLike[str] | str,
    *,
    declination: float | None = None,
    draft: float | None = None,
    reference: Reference = "auto",
) -> Fieldwork:
    """The transects in these ADCP files and folders. docs/adcp.md has the formats and methods.

    declination (degrees east of true north): by default that of the files, or else it is found from
        the data.
    draft (m): the depth of the transducer below the surface; by default that of the files.
    reference: the source of the boat's velocity. "auto" is bottom track, or GPS on a moving bed.
    """
    _check_options(declination, draft, reference)
    paths = [paths] if isinstance(paths, str | PathLike) else paths
    reader = Reader()
    with np.errstate(all="ignore"):  # NaN stands for no value throughout.
        recordings = _each_once(reader.read(map(Path, paths)))
        role = "transect" if any(one.role == "transect" for one in recordings) else "unchecked"
        used = [one for one in recordings if one.role in (role, "bed_test")]
        runs = [Run(one, draft) for one in used]
        made: dict[Run, Transect] = {}
        for outing in _outings(runs):
            made |= _transects(outing, declination, reference, reader)
    made = {run: made[run] for run in runs if run in made}
    # With no positions, a run that does not cross the river is a moving-bed test or of no use.
    kept = {run: one for run, one in made.items() if one.is_crossing or one.lonlat is not None}
    left_out = [one for one in recordings if one.role != role]
    idle = [one.name for run, one in made.items() if run not in kept]
    told = list(cautions.of_left_out(left_out, idle, reader.errors))
    if not kept:
        raise InputError(" ".join(reader.errors or ["There is no transect.", *told]))
    told += quality.of_wholeness(kept)
    told += cautions.of_transects(kept)
    transects = tuple(kept.values())
    told += gauging.of_days(transects, Fieldwork(transects).gaugings)
    return Fieldwork(transects, tuple(dict.fromkeys([*reader.warnings, *told])))


def _check_options(declination: float | None, draft: float | None, reference: str) -> None:
    if not -180 <= (declination or 0) <= 180:
        raise InputError(f"A declination of {declination}° is impossible; west is negative.")
    if not 0 <= (draft or 0) <= 10:
        raise InputError(f"A draft of {draft} m is impossible: it is the transducer's depth.")
    if reference not in get_args(Reference):
        raise InputError(f'The reference is "auto", "bottom" or "gps", not "{reference}".')


def _each_once(recordings: list[Recording]) -> list[Recording]:
    """Leaves out a file that was exported from a PD0 file, if that PD0 file is there too."""
    raw = [one.start for one in recordings if one.format == "PD0"]
    return [
        one
        for one in recordings
        if one.format != "WinRiver" or all(abs(one.start - start) > _SAME_START for start in raw)
    ]


def _outings(runs: list[Run]) -> Iterator[list[Run]]:
    """Runs that share a compass: those of one format, with no night between them."""
    for format in dict.fromkeys(run.recording.format for run in runs):
        alike = [run for run in runs if run.recording.format == format]
        alike.sort(key=lambda run: run.recording.start)
        pauses = np.diff([run.recording.start for run in alike]) > _BETWEEN_OUTINGS
        for numbers in np.split(np.arange(len(alike)), np.flatnonzero(pauses) + 1):
            yield [alike[number] for number in numbers]


def _transects(
    outing: list[Run], given: float | None, reference: Reference, reader: Reader
) -> dict[Run, Transect]:
    runs = [run for run in outing if run.recording.role != "bed_test"]
    by_tests = bed_share_by_tests([run for run in outing if run not in runs])
    found = find_declination(outing)
    angles = {run: _declination(run.recording, given, found) for run in runs}
    compared = {run: both for run in runs if (both := compare(run, angles[run]))}
    made = {}
    for section in by_section(runs):
        is_gps_worse = gps_errs_more([compared[run] for run in section if run in compared])
        by_gps = None if is_gps_worse else bed_share_by_gps(section, angles)
        for run in section:
            angle, share = angles[run], by_tests if by_gps is None else by_gps
            try:
                boat = boat_of(run, reference, angle, share, is_gps_worse)
                one = transect_of(run, boat, angle.degrees if angle else None)
                made[run] = replace(one, is_doubtful=quality.is_doubtful(run, one))
            except InputError as error:
                reader.errors.append(str(error))
    reader.warnings += cautions.of_compass(made, angles, found, given)
    reader.warnings += cautions.of_references(made, compared)
    reader.warnings += quality.of_drafts(made)
    return made


def _declination(
    recording: Recording, given: float | None, found: Declination | None
) -> Declination | None:
    if given is not None and not recording.is_corrected:
        return Declination(given, "given")
    if recording.declination is not None:
        return Declination(recording.declination, "the file")
    return found
