"""Soundings, and which of them can be used."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from hkgis.arrays import Bools, Floats, Ints, Times
from hkgis.bathymetry import spikes
from hkgis.bed.levels import Reduction, RiverDay
from hkgis.bed.water import ReachWater
from hkgis.errors import InputError
from hkgis.hydrology import Levels
from hkgis.notices import Notice


@dataclass(frozen=True, eq=False)
class Soundings:
    """Measured points: `values` (m) at `xy` are depths below the surface, or heights of the bed.

    `day` is the state of the river during the survey. With `times`, a `gauge` gives the level at
    each time. `transducer_depth` is already in the depths: a reading equal to it is a lost echo. A
    sounding with a `discharge` (m³/s, else NaN) was made at that flow, and not on `day`.
    """

    xy: Floats
    values: Floats
    day: RiverDay = field(default_factory=RiverDay)
    are_elevations: bool = False
    times: Times | None = None
    gauge: Levels | None = None
    transducer_depth: float = 0.0
    name: str = "Soundings"
    warnings: tuple[str, ...] = ()
    discharge: Floats | None = None

    @property
    def of_the_day(self) -> Bools:
        """Which soundings have no discharge of their own."""
        return np.ones(len(self.xy), bool) if self.discharge is None else np.isnan(self.discharge)

    def joined(self, others: "Soundings") -> "Soundings":
        """With `others`, which are dated depths that each have a discharge."""
        assert others.times is not None and others.discharge is not None
        if self.are_elevations:
            message = f"{others.name} give no depths, since {self.name} holds the bed's heights."
            return replace(
                self, warnings=(*self.warnings, Notice("depths_unused", message, "note"))
            )
        undated = np.full(len(self.xy), "NaT", "datetime64[s]")
        return replace(
            self,
            xy=np.r_[self.xy, others.xy],
            values=np.r_[self.values, others.values],
            times=np.concatenate([undated if self.times is None else self.times, others.times]),
            discharge=np.r_[np.full(len(self.xy), np.nan), others.discharge],
            warnings=(*self.warnings, *others.warnings),
        )

    def subset(self, keep: Bools) -> "Soundings":
        times = None if self.times is None or np.isnat(self.times[keep]).all() else self.times[keep]
        flows = None if self.discharge is None else self.discharge[keep]
        return replace(
            self, xy=self.xy[keep], values=self.values[keep], times=times, discharge=flows
        )

    def only(self, keep: Bools, why: str) -> "Soundings":
        """The soundings to `keep`, with a notice of how many were left out, and `why`."""
        if keep.all():
            return self
        message = f"{self.name}: left out {np.sum(~keep):,} of {len(keep):,} soundings {why}."
        told = (*self.warnings, Notice("soundings_left_out", message, "note"))
        return replace(self.subset(keep), warnings=told)

    def gauged_levels(self) -> Floats | None:
        """The level at the time of each sounding, where the survey has its own gauge."""
        if self.gauge is None:
            return None
        if self.times is None or np.isnat(self.times).any():
            message = f"{self.name}: the water levels are dated, but not all the soundings are."
            raise InputError.coded("soundings_undated", message)
        levels = self.gauge.at(self.times)
        if (missing := np.isnan(levels)).any():
            raise InputError.coded(
                "soundings_without_level",
                f"{self.name}: the table of water levels has no level for {missing.sum():,} of the "
                f"soundings, the first at {self.times[missing].min()}.",
            )
        return levels


def in_reach(soundings: Soundings, water: ReachWater) -> Soundings:
    """The soundings in the reach or just beside it, without spikes and lost echoes."""
    outline, width, name = water.reach.outline, water.channel.width, soundings.name
    slack = max(water.image.grid.pixel if water.image else 0.0, 0.05 * width)
    near = outline.buffer(slack)
    shapely.prepare(near)
    keep = shapely.contains_xy(near, *soundings.xy.T)
    if not keep.any():
        gap = shapely.distance(outline, shapely.multipoints(soundings.xy[:2000]))
        raise InputError.coded(
            "soundings_miss_reach",
            f"{name}: none of the soundings lies in the reach; the nearest is {gap:,.0f} m away.",
        )
    kept = soundings.only(keep, "that lie outside the water of the reach")
    ashore = ~keep & shapely.contains_xy(outline.buffer(10 * slack), *soundings.xy.T)
    if ashore.sum() > 0.15 * keep.sum():
        message = (
            f"{name}: many soundings lie just beyond the bank. The river was higher than the "
            "outline shows, or the two are shifted; compare them on the map."
        )
        kept = replace(kept, warnings=(*kept.warnings, Notice("soundings_ashore", message)))
    if kept.are_elevations:
        depth: Floats = np.quantile(kept.values, 0.99) - kept.values
    else:
        offshore = water.reach.bank_distance(kept.xy) > 0.1 * width
        lost = offshore & (kept.values == kept.transducer_depth)
        kept = kept.only(~lost, "of exactly zero in open water, where the echo was lost")
        depth = kept.values
    wild = spikes(kept.xy, depth, 0.25 * width)
    return kept.only(~wild, "that are spikes, unlike all their neighbours")


def on_main_day(soundings: Soundings, reduction: Reduction) -> tuple[RiverDay, Floats]:
    """The survey's own day, or else that with the most soundings, and each depth on it."""
    own, depth, day = soundings.of_the_day, soundings.values.astype(float), None
    if own.any():
        part = soundings.subset(own)
        day, shift = reduction.one_day(part.day, part.values, part.times, part.gauged_levels())
        depth[own] += shift
    others = defaultdict(list)
    for row in np.flatnonzero(~own):
        assert soundings.discharge is not None
        date = None if soundings.times is None else soundings.times[row].astype("M8[D]").item()
        others[RiverDay(None, float(soundings.discharge[row]), date, "transects")].append(row)
    main = depth[own]
    for other, rows in sorted(others.items(), key=lambda item: -len(item[1])):
        if day is None:
            day, main = reduction.looked_up(other), depth[rows]
        depth[rows] -= reduction.rise_to(reduction.looked_up(other), day, main)
    assert day is not None
    return day, depth


def soundings_layer(
    xy: Floats, count: Ints, depth: Floats, fitted: Floats, held_out: Floats, crs: CRS | None
) -> gpd.GeoDataFrame:
    columns = {"depth_m": depth, "fitted_m": fitted, "held_out_m": held_out, "count": count}
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*xy.T), crs=crs)
