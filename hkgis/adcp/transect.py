"""A crossing of the river: its depths, velocities and discharge."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hkgis.adcp.boat import LEAST_ACROSS, Boat
from hkgis.adcp.recording import RECTANGULAR, Edge, Vectors, pairs, turned
from hkgis.adcp.run import Run
from hkgis.adcp.series import bridged
from hkgis.adcp.verticals import fill_columns
from hkgis.arrays import Bools, Floats, Times
from hkgis.errors import InputError

_FEWEST_ENSEMBLES = 3
_BEYOND_ANY_RIVER = (1e5, 600, 1e7, 20, 720)  # Width, depth, discharge, draft and declination.
# A gap is longer than this many usual time steps. An instrument's own pace varies by less.
_GAP = 2.5


@dataclass(frozen=True)
class DischargeParts:
    """In m³/s. `left` and `right` are the edges, looking downstream."""

    top: float
    middle: float
    bottom: float
    left: float
    right: float


@dataclass(frozen=True, eq=False)
class Transect:
    """One run of an ADCP across the river: its depths, velocities and discharge.

    It has one row for each ensemble, in SI units, with NaN where nothing was measured.

    lonlat: WGS 84, or None without GPS. `track` is metres east and north of the start.
    offset: distance from the left bank, along the straight line between the track's ends.
    velocity: the depth mean, east and north.
    heights, speeds: (ensembles, cells) above the bed, and along the depth-mean velocity.
    is_crossing: False for a run along the river, there and back, or on the spot.
    reference: "bottom" or "gps", for the boat's velocity.
    declination: degrees east, or None if unknown.
    bed_share: the speed of a moving bed divided by that of the water.
    bridged_share: the part of the discharge that was interpolated between ensembles.
    damaged: how many ensembles of the file could not be read.
    gap_share: the part of the discharge that was interpolated across the largest gap.
    is_doubtful: whether a check finds that its discharge may be very wrong.
    """

    file: Path
    name: str
    times: Times
    lonlat: Floats | None
    track: Floats
    offset: Floats
    depth: Floats
    velocity: Floats
    heights: Floats
    speeds: Floats
    parts: DischargeParts
    width_m: float
    area_m2: float
    is_crossing: bool
    reference: str
    declination: float | None
    draft_m: float
    bed_share: float
    bridged_share: float
    damaged: int
    gap_share: float = 0.0
    is_doubtful: bool = False

    @property
    def discharge_m3s(self) -> float:
        return sum(vars(self.parts).values())

    @property
    def max_depth_m(self) -> float:
        return float(np.nanmax(self.depth))

    @property
    def mean_speed_ms(self) -> float:
        """Discharge over area."""
        return self.discharge_m3s / self.area_m2 if self.area_m2 else 0.0

    @property
    def date(self) -> datetime.date:
        """By the instrument's clock."""
        return self.times[0].astype("datetime64[D]").item()


def transect_of(run: Run, boat: Boat, declination: float | None) -> Transect:
    recording, verticals, depth = run.recording, run.verticals, run.verticals.depth
    cells = turned(verticals.water, boat.turn) + boat.velocity[:, None]
    columns = fill_columns(verticals, cells)
    velocity = np.sum(columns, axis=0) / depth
    measured = np.isfinite(velocity)
    if measured.sum() < _FEWEST_ENSEMBLES:
        raise InputError(f"{recording.file}: {_lack(run, boat)}.")

    seconds, sailed = recording.seconds, bridged(boat.velocity, recording.seconds)
    steps = sailed * recording.durations
    # Between ensembles, speed varies less than discharge per unit width does.
    top, middle, bottom = (
        depth * (bridged(part / depth, seconds).conj() * steps).imag for part in columns
    )
    strips = top + middle + bottom
    leftward = 1.0 if strips.sum() >= 0 else -1.0  # Whether the boat ran toward the left bank.
    ahead = np.exp(1j * np.angle(steps.sum()))
    progress = (steps / ahead).real
    edges = recording.edges or (Edge(), Edge())
    across = leftward * (velocity.conj() * ahead).imag
    (first, first_area), (last, last_area) = (
        _edge(edge, velocity[rows], across[rows], depth[rows])
        for edge, order in zip(edges, (1, -1), strict=True)
        for rows in [np.flatnonzero(measured)[::order][: edge.ensembles]]
    )
    width = progress.sum() + edges[0].distance + edges[1].distance
    moves = (sailed[1:] + sailed[:-1]) / 2 * np.diff(seconds)
    track = np.r_[0, np.cumsum(moves * (recording.durations[1:] > 0))]
    from_start = edges[0].distance + (track / ahead).real
    square = np.sum(np.abs(bridged(velocity, seconds) * steps) * depth)
    gaps = _gap_shares(run, strips, measured)
    transect = Transect(
        file=recording.file,
        name=recording.name,
        times=recording.start + np.rint(1000 * seconds).astype("timedelta64[ms]"),
        lonlat=run.lonlat_of(track + bridged(run.fixes - track, seconds)) if run.origin else None,
        track=pairs(track),
        offset=width - from_start if leftward > 0 else from_start,
        depth=np.where(verticals.is_sounded, depth, np.nan),
        velocity=np.where(measured[:, None], pairs(velocity), np.nan),
        heights=np.where(np.isfinite(cells), verticals.height, np.nan),
        speeds=(cells * np.exp(-1j * np.angle(velocity))[:, None]).real,
        parts=DischargeParts(
            top=float(leftward * top.sum()),
            middle=float(leftward * middle.sum()),
            bottom=float(leftward * bottom.sum()),
            left=last if leftward > 0 else first,
            right=first if leftward > 0 else last,
        ),
        width_m=float(width),
        area_m2=float(abs(progress @ depth) + first_area + last_area),
        is_crossing=bool(abs(strips.sum()) > LEAST_ACROSS * square),
        reference=boat.reference,
        declination=declination,
        draft_m=run.draft,
        bed_share=boat.bed_share,
        bridged_share=float(gaps.sum()),
        gap_share=float(gaps.max()),
        damaged=recording.damaged,
    )
    sizes = (transect.width_m, transect.max_depth_m, transect.discharge_m3s, run.draft, boat.turn)
    if not (np.abs(sizes) < _BEYOND_ANY_RIVER).all():
        raise InputError(f"{recording.file} is damaged: its values are impossible for a river.")
    return transect


def _gap_shares(run: Run, strips: Floats, measured: Bools) -> Floats:
    """The share of the discharge in each stretch with no velocity, or with no ensembles at all."""
    recording = run.recording
    steps, usual = np.diff(recording.seconds), recording.usual_step
    rates = np.nan_to_num(np.abs(strips) / recording.durations)
    skipped = np.where(steps > _GAP * usual, steps - usual, 0) / 2
    before, after = rates * np.r_[0, skipped], rates * np.r_[skipped, 0]
    stretch = np.cumsum(measured)  # An ensemble with a velocity starts the next.
    flows = np.bincount(stretch, np.where(measured, after, np.abs(strips)))
    flows[:-1] += before[measured]
    return flows / (np.abs(strips).sum() or 1)


def _edge(edge: Edge, velocity: Vectors, across: Floats, depth: Floats) -> tuple[float, float]:
    """Its discharge, which is negative in an eddy, and its area."""
    rectangle = float(depth.mean()) * edge.distance
    speed = float(abs(velocity.mean()) * np.sign(across.mean()))
    discharge = edge.coefficient * speed * rectangle if edge.discharge is None else edge.discharge
    return discharge, rectangle * (1.0 if edge.coefficient >= RECTANGULAR else 0.5)


def _lack(run: Run, boat: Boat) -> str:
    if len(run.recording.times) < _FEWEST_ENSEMBLES:
        return f"only {len(run.recording.times)} of its ensembles are whole"
    if not run.verticals.is_sounded.any():
        return (
            "the instrument never detected the bed, so the file is not from a moving boat with "
            "bottom track switched on"
        )
    if np.isfinite(boat.velocity).sum() < _FEWEST_ENSEMBLES:
        source = "GPS" if boat.reference == "gps" else "bottom track"
        return f"it has no {source} to give the boat's velocity"
    return "it has almost no velocities between the transducer and the bed"
