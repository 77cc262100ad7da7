"""Transects on the map: by their GPS positions, or along a line that the user has drawn."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pyproj import CRS
from shapely import LineString

from hkgis.adcp.cautions import few_of
from hkgis.adcp.recording import pairs, vectors_of
from hkgis.adcp.transect import Transect
from hkgis.arrays import Floats
from hkgis.crs import LONLAT, transform_points
from hkgis.digits import rounded
from hkgis.flow import Observations
from hkgis.notices import Notice
from hkgis.reach import Channel

_POINTS_ACROSS = 25
_SAME_SECTION = 0.25  # A share of the width, between two tracks at their furthest.
_MOST_OF_THE_RIVER = 0.75
_STRETCHED = 0.2
_FAR_FROM_GAUGE = 0.2


@dataclass(frozen=True, eq=False)
class Placed:
    """A transect with its positions and depth-mean velocities in a projected CRS."""

    transect: Transect
    xy: Floats
    velocity: Floats
    is_drawn: bool = False

    @property
    def line(self) -> LineString:
        return LineString(self.xy).simplify(self.transect.width_m / 500)

    def averaged(self) -> tuple[Floats, Floats]:
        """Positions and velocities over steps of at least a depth, since single pings are noisy."""
        known = np.isfinite(self.velocity[:, 0])
        offset, one = self.transect.offset, self.transect
        step = max(np.nanmedian(one.depth), np.ptp(offset) / _POINTS_ACROSS)
        ahead = np.exp(1j * np.angle(vectors_of(one.track[-1] - one.track[0])))
        aside = (vectors_of(one.track) / ahead).imag
        boxes = np.column_stack([offset - offset.min(), aside / 4 + step / 2]) // step
        _, box, counts = np.unique(boxes[known], axis=0, return_inverse=True, return_counts=True)
        columns = np.column_stack([self.xy, self.velocity])[known].T
        means = np.column_stack([np.bincount(box.ravel(), column) / counts for column in columns])
        return means[:, :2], means[:, 2:]


def by_gps(transect: Transect, crs: CRS) -> Placed:
    assert transect.lonlat is not None
    xy = transform_points(transect.lonlat, LONLAT, crs)
    north = vectors_of(transform_points(transect.lonlat + np.array([0, 1e-5]), LONLAT, crs) - xy)
    return Placed(transect, xy, pairs(vectors_of(transect.velocity) * north / np.abs(north) / 1j))


def on_line(transect: Transect, line: LineString) -> Placed:
    """`line` runs from the left bank to the right, and the transect is stretched to fit it."""
    shares = np.clip(transect.offset / transect.width_m, 0, 1)
    xy, before, after = (
        shapely.get_coordinates(line.interpolate(np.clip(shares + step, 0, 1), normalized=True))
        for step in (0, -0.01, 0.01)
    )
    chord = vectors_of(transect.track[-1] - transect.track[0])
    rightward = chord * np.sign(transect.offset[-1] - transect.offset[0])
    turn = np.exp(1j * (np.angle(vectors_of(after - before)) - np.angle(rightward)))
    return Placed(transect, xy, pairs(vectors_of(transect.velocity) * turn), is_drawn=True)


def stretch_warnings(transect: Transect, line: LineString) -> Iterator[Notice]:
    if abs(line.length / transect.width_m - 1) > _STRETCHED:
        message = (
            f"{transect.name} measured a width of {rounded(transect.width_m)} m, and is stretched "
            f"onto a line of {rounded(line.length)} m. On that line, its depths and velocities no "
            "longer add up to the discharge that it measured."
        )
        yield Notice("adcp_line_length", message, "grave")


def observations_of(
    placed: Sequence[Placed], discharges: Mapping[datetime.date, float]
) -> Observations:
    """Crossings of one section share a number, so that they are left out of a fit together."""
    lines = [one.line for one in placed]
    sections = []
    for one, line in zip(placed, lines, strict=True):
        apart = shapely.hausdorff_distance(line, lines)
        sections.append(int(np.argmax(apart <= _SAME_SECTION * one.transect.width_m)))
    xy, velocities = zip(*(one.averaged() for one in placed), strict=True)
    counts = [len(points) for points in xy]
    flows = [discharges.get(one.transect.date, np.nan) for one in placed]
    return Observations(
        velocity_xy=np.concatenate(xy),
        velocities=np.concatenate(velocities),
        velocity_discharge=np.repeat(flows, counts),
        transect=np.repeat(np.unique(sections, return_inverse=True)[1], counts),
    )


def joined(others: Observations | None, own: Observations) -> Observations:
    """`others` with the velocities of `observations_of`. A speed with no direction gets NaN."""
    assert own.velocity_xy is not None and own.velocities is not None and own.transect is not None
    assert own.velocity_discharge is not None
    if others is None or others.velocity_xy is None:
        names = ("velocity_xy", "velocities", "velocity_discharge", "transect")
        return replace(others or own, **{name: getattr(own, name) for name in names})
    unknown = np.full((len(others.velocity_xy), 2), np.nan)
    vectors = unknown if others.velocities is None else others.velocities
    speeds = np.hypot(*vectors.T) if others.speeds is None else others.speeds
    flows = unknown[:, 0] if others.velocity_discharge is None else others.velocity_discharge
    numbers = np.full(len(unknown), -1) if others.transect is None else others.transect
    return replace(
        others,
        velocity_xy=np.r_[others.velocity_xy, own.velocity_xy],
        velocities=np.r_[vectors, own.velocities],
        speeds=np.r_[speeds, np.hypot(*own.velocities.T)],
        velocity_discharge=np.r_[flows, own.velocity_discharge],
        transect=np.r_[numbers, numbers.max(initial=-1) + 1 + own.transect],
    )


def direction_warnings(placed: Sequence[Placed], channel: Channel) -> Iterator[Notice]:
    for one in _inside(placed, channel):
        xy, velocity = one.averaged()
        if np.sum(velocity * channel.abreast(xy).direction) < 0:
            message = f"The water of {one.transect.name} flows toward the inlet."
            place = (float(xy[:, 0].mean()), float(xy[:, 1].mean()))
            if one.is_drawn:
                yield Notice("adcp_line_reversed", message, "grave", place)
            else:
                yield Notice("adcp_flows_upstream", message, "grave", place)


def coverage_warnings(
    gaugings: Mapping[datetime.date, Sequence[Transect]], placed: Sequence[Placed], channel: Channel
) -> Iterator[Notice]:
    """For each day whose discharge comes from crossings of only a part of the river."""
    inside = {one.transect: one for one in _inside(placed, channel)}
    for date, crossings in gaugings.items():
        if not all(crossing in inside for crossing in crossings):
            continue
        covered = max(_covered(inside[crossing], channel) for crossing in crossings)
        if covered < _MOST_OF_THE_RIVER:
            message = (
                f"The discharge of {date} comes from {few_of(one.name for one in crossings)}, "
                f"across only about {covered:.0%} of the river, so it is too low."
            )
            yield Notice("adcp_part_of_river", message, "grave")


def gauge_warnings(date: datetime.date, measured: float, gauged: float | None) -> Iterator[Notice]:
    if gauged and abs(measured / gauged - 1) > _FAR_FROM_GAUGE:
        message = (
            f"On {date} the transects give {rounded(measured)} m³/s, and the record "
            f"{rounded(gauged)}. The discharge of the transects is used for that day."
        )
        yield Notice("adcp_differs_from_record", message)


def _inside(placed: Sequence[Placed], channel: Channel) -> list[Placed]:
    outline = channel.reach.outline
    within = (one for one in placed if shapely.intersects_xy(outline, *one.xy.T).mean() > 0.5)
    return [] if channel.is_open else list(within)


def _covered(one: Placed, channel: Channel) -> float:
    """The share of the flow between the track's ends and in its edges, by the reach's shape."""
    across = np.ptp(channel.coordinates(one.xy)[:, 1]) / channel.width
    return float(across * one.transect.width_m / (np.ptp(one.transect.offset) + 1e-9))
